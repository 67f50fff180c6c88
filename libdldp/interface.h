/* What passes between a port and its caller: the link's state, reports, and callbacks. */
#ifndef LIBDLDP_INTERFACE_H
#define LIBDLDP_INTERFACE_H

#include "libdldp/settings.h"
#include "libdldp/types.h"

#define DLDP_NEIGHBORS_MAX 16

enum dldp_link { DLDP_LINK_ADMIN_DOWN, DLDP_LINK_NO_CARRIER, DLDP_LINK_UP };

struct dldp_remote {
    bool known;
    struct dldp_identity identity;
    struct dldp_names names;
};

/* The part of a port's state that should outlive the process. */
struct dldp_verdict {
    enum dldp_reason reason;     /* DLDP_REASON_NONE unless the port is in Disable. */
    bool awaits_operator;        /* Hybrid mode: silent until a shutdown and startup. */
    unsigned flaps;              /* Recent failures, for flap damping. */
    struct dldp_remote neighbor; /* The last one confirmed, or the one that the verdict blames. */
};

struct dldp_neighbor {
    struct dldp_identity identity;
    struct dldp_names names;
    enum dldp_neighbor_state state;
    dldp_usec since;
    bool extensions;
    unsigned interval_ms; /* What we time it by. */
    bool kernel_answers;  /* Its kernel has shown that it returns our Probes. */
};

/* What is wrong with a link between two of our own. Zero is nothing. */
struct dldp_quality {
    bool measured;
    unsigned rx_loss_percent;
    unsigned tx_loss_percent;
    unsigned rx_large_frame_lost; /* The length that does not get through. */
    unsigned tx_large_frame_lost;
    unsigned peer_mtu;
    unsigned peer_error_ppm;
};

/* What has been heard lately, for telling an operator what is wrong. Each item fades. */
struct dldp_evidence {
    bool any_frame;           /* Something like DLDP arrives, usable or not. */
    struct dldp_remote heard; /* Whose frames arrive and pass every check. */
    unsigned peer_interval_s; /* Non-zero: frames are dropped for this different interval. */
    bool auth_mismatch;
    enum dldp_auth_mode peer_auth_mode; /* Equal to ours if only the key differs. */
    bool unverified;                    /* hmac-sha256: right key, no proof that it hears us. */
    bool own_frames;
    bool duplicate_identity; /* Another port claims our identity. */
    bool neighbor_limit;
    bool one_way_neighbor; /* Removed, because a two-way one keeps the port up. */
    bool peer_left;        /* The last neighbour said goodbye. */
    bool stray_echo;       /* We hear answers that were meant for another port. */
    uint8_t stray_digest[DLDP_DIGEST_LEN];
    bool daemon_silent; /* Of some neighbour, only the kernel answers. */
    struct dldp_quality quality;
};

struct dldp_status {
    enum dldp_state state;
    dldp_usec since;
    bool blocked;
    bool has_credentials; /* Without them a port neither sends nor judges. A block stays. */
    bool auth_refused;    /* It has none because libcrypto refused the last that it tried. */
    bool two_way;         /* Some neighbour is. */
    bool falling_silent;  /* It had two-way neighbours, and none of them answers now. */
    bool extended;        /* Our frames carry the trailer. */
    unsigned interval_ms; /* The sending rate in force. */
    unsigned damping_s;   /* How long the link must stay proven before it is released. */
    struct dldp_verdict verdict;
};

struct dldp_counters {
    uint64_t sent[DLDP_KIND_COUNT];
    uint64_t received[DLDP_KIND_COUNT];
    uint64_t dropped[DLDP_DROP_COUNT];
    uint64_t replies_suppressed;
    uint64_t transitions;
    uint64_t disables;
    struct {
        uint64_t arrived;
        uint64_t lost;
    } rx, tx; /* Numbered frames, as the receiving end counted them. */
};

struct dldp_port_ops {
    /* 'frame' is valid during the call only. */
    void (*send)(void *context, const uint8_t *frame, size_t len);
    /* The status or a neighbour changed. Called once, at the end of the call that changed it. */
    void (*changed)(void *context);
    /* Asked before silence alone disables the port. On false it keeps probing, until a whole round
     * of Probes has begun and ended on true. May be NULL. */
    bool (*may_blame_silence)(void *context);
    /* Whether another link to the same neighbour forwards; with 'within_limit', one that loses no
     * more than max_loss_percent. Without one, loss disables nothing. May be NULL. */
    bool (*has_spare)(void *context, bool within_limit);
};

#endif
