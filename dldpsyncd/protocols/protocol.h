/* What a protocol must provide. Each is a small adapter round a library with no I/O and no clock:
 * events and the time go in; frames, a status and the next deadline come out. */
#ifndef DLDPSYNCD_PROTOCOLS_PROTOCOL_H
#define DLDPSYNCD_PROTOCOLS_PROTOCOL_H

#include "dldpsyncd/view.h"

/* One port's run of a protocol. The caller owns the memory, which must not move. */
struct speaker {
    const struct protocol *protocol;
    const struct speaker_host *host;
    void *machine; /* The adapter's. */
};

/* These may use the operations that take a 'const' speaker, and no others. */
struct speaker_host {
    void (*send)(struct speaker *speaker, const uint8_t *frame, size_t len);
    /* The status or a neighbour changed. */
    void (*changed)(struct speaker *speaker);
    /* Asked before silence alone disables the port. On false it keeps probing. */
    bool (*may_blame_silence)(struct speaker *speaker);
    /* Whether another port forwards to the same neighbour; with 'within_limit', one that loses no
     * more than this one's max_loss_percent. */
    bool (*has_spare)(struct speaker *speaker, bool within_limit);
};

enum speaker_link { SPEAKER_ADMIN_DOWN, SPEAKER_NO_CARRIER, SPEAKER_UP };

struct speaker_setup {
    const struct box_view *box;
    const char *name;
    const struct settings *settings;
    const uint8_t *mac;
    uint16_t mtu;
    uint32_t error_ppm;
};

struct passkey {
    size_t len; /* 0: none. */
    uint8_t bytes[PASSKEY_MAX];
};

struct speaker_keys {
    enum auth_mode mode;
    struct passkey key;        /* Sent and accepted. */
    struct passkey accept_key; /* Only accepted. */
};

struct protocol {
    enum protocol_id id;
    const uint8_t *group; /* Where its frames go, or NULL for the setting dst_mac. */

    /* Periodic frames go out 'phase' / 65536 of the way through each period. */
    void (*create)(struct speaker *speaker, uint16_t phase);
    void (*destroy)(struct speaker *speaker);

    /* NULL 'keys' keeps the present ones; a port that never had any is silent and deaf. Returns
     * false if the keys were not taken; the rest applies all the same. */
    bool (*configure)(struct speaker *speaker, const struct speaker_setup *setup,
                      const struct speaker_keys *keys, usec_t now);
    void (*set_link)(struct speaker *speaker, enum speaker_link link, usec_t now);
    /* 'memory' is NULL for a new port. A reason that the protocol lacks becomes "restored". */
    void (*start)(struct speaker *speaker, const struct port_memory *memory, usec_t now);
    /* Says goodbye. A non-zero 'hold_s' says that we mean to be back by then. */
    void (*stop)(struct speaker *speaker, unsigned hold_s, usec_t now);
    /* Leaves Disable without proof, and enters it without a fault. */
    void (*reset)(struct speaker *speaker, usec_t now);
    void (*adopt_block)(struct speaker *speaker, const char *reason, usec_t now);
    /* Frames may have been lost here, so the silence so far means nothing. */
    void (*missed_frames)(struct speaker *speaker, usec_t now);

    /* When run() is next due. Any operation above may move that. The two that each frame takes
     * return it themselves. */
    usec_t (*wake_time)(const struct speaker *speaker);
    usec_t (*receive)(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id,
                      usec_t now);
    usec_t (*run)(struct speaker *speaker, usec_t now);
    /* While it is stopped: whether the frame shows a neighbour who should be answered. */
    bool (*overhear)(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id);

    void (*status)(const struct speaker *speaker, struct port_status *status);
    /* Adds to a zeroed struct. */
    void (*evidence)(const struct speaker *speaker, bool two_way, struct evidence *evidence,
                     usec_t now);
    size_t (*neighbors)(const struct speaker *speaker, struct neighbor out[NEIGHBORS_MAX]);
    /* Adds the same fields each time, in the same order. */
    void (*counters)(const struct speaker *speaker, struct row *row);
    void (*clear_counters)(struct speaker *speaker);
};

/* For the adapters. All but the last are callbacks whose context is the speaker. */
void speaker_send(void *context, const uint8_t *frame, size_t len);
void speaker_changed(void *context);
bool speaker_may_blame_silence(void *context);
bool speaker_has_spare(void *context, bool within_limit);
void speaker_add_counter(struct row *row, const char *prefix, const char *name, uint64_t value);

#define SAME(ours, theirs) _Static_assert((int)(ours) == (int)(theirs), #ours " is " #theirs)
#define EXPLAIN_NO_NEIGHBOR "require_neighbor is on, and there is no two-way neighbor"
#define EXPLAIN_RESTORED "the port was found blocked, and the record of why is gone"

#endif
