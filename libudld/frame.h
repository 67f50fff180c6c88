/* UDLD's frames, as Cisco's devices send them: docs/udld-protocol.md. Nothing here allocates. */
#ifndef LIBUDLD_FRAME_H
#define LIBUDLD_FRAME_H

#include "liblink/types.h"

/* The longest that we send. It limits how many neighbours a port can list. */
#define UDLD_FRAME_MAX 380

#define UDLD_FLAG_RT 0x01
#define UDLD_FLAG_RSY 0x02

enum udld_opcode { UDLD_PROBE = 1, UDLD_ECHO, UDLD_FLUSH, UDLD_OPCODE_END };

/* Why a received frame was not used. */
enum udld_drop {
    UDLD_ACCEPTED,
    UDLD_DROP_LENGTH,
    UDLD_DROP_PROTOCOL,
    UDLD_DROP_VERSION,
    UDLD_DROP_OPCODE,
    UDLD_DROP_CHECKSUM,
    UDLD_DROP_TLV,
    UDLD_DROP_OWN_FRAME,
    UDLD_DROP_NEIGHBOR_LIMIT,
    UDLD_DROP_VLAN_TAGGED,
    UDLD_DROP_COUNT
};

extern const uint8_t UDLD_GROUP[MAC_LEN];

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
    uint8_t src_mac[MAC_LEN];
    enum udld_opcode opcode;
    uint8_t flags;
    struct udld_id sender;
    struct udld_bytes echo; /* The ids that the sender hears, for udld_echo_take(). */
    uint8_t interval_s;
    uint8_t timeout_s; /* This and the next two are 0 if the frame lacks them. */
    uint32_t sequence;
    struct udld_bytes name;
    bool repeats_timeout; /* For encoding: that TLV is sent twice, which adds an odd length. */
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

/* Points into the texts. */
struct udld_id udld_id_make(const char *device, const char *port);

/* For people: printable ASCII, cut to fit. */
struct remote udld_remote(const struct udld_id *id, struct udld_bytes host);

#endif
