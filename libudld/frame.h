/* UDLD's frames, as Cisco's devices send them: docs/udld-protocol.md. Nothing here allocates. */
#ifndef LIBUDLD_FRAME_H
#define LIBUDLD_FRAME_H

#include "libudld/types.h"

/* The longest that we send. It limits how many neighbours a port can list. */
#define UDLD_FRAME_MAX 380

#define UDLD_FLAG_RT 0x01
#define UDLD_FLAG_RSY 0x02

extern const uint8_t UDLD_GROUP[UDLD_MAC_LEN];

/* Any bytes, which belong to someone else. */
struct udld_bytes {
    const uint8_t *data;
    size_t len;
};

/* Who a port is on the wire. */
struct udld_id {
    struct udld_bytes device;
    struct udld_bytes port;
};

struct udld_frame {
    uint8_t src_mac[UDLD_MAC_LEN];
    enum udld_opcode opcode;
    uint8_t flags;
    struct udld_id sender;
    struct udld_bytes echo; /* The ids that the sender hears, for udld_echo_take(). */
    uint8_t interval_s;
    uint8_t timeout_s; /* This and the next two are 0 if the frame lacks them. */
    uint32_t sequence;
    struct udld_bytes name;
};

/* 'frame' points into 'data'. */
enum udld_drop udld_frame_decode(const uint8_t *data, size_t len, struct udld_frame *frame);

size_t udld_frame_len(const struct udld_frame *frame);

/* 'out' must hold udld_frame_len(), which is returned. */
size_t udld_frame_encode(const struct udld_frame *frame, uint8_t *out);

/* Takes the first id off 'echo'. Returns false if there is no whole one. */
bool udld_echo_take(struct udld_bytes *echo, struct udld_id *id);

/* An id as it stands in an echo. 'out' must hold udld_echo_len(), which is returned. */
size_t udld_echo_len(const struct udld_id *id);
size_t udld_echo_put(const struct udld_id *id, uint8_t *out);

bool udld_id_equal(const struct udld_id *a, const struct udld_id *b);

/* Points into 'names'. */
struct udld_id udld_id_from_names(const struct udld_names *names);

struct udld_names udld_names_from_id(const struct udld_id *id, struct udld_bytes host);

#endif
