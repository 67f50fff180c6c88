/* Timed observations, for telling an operator what is wrong. A protocol notes one when it sees it,
 * and it fades by itself. */
#ifndef LIBLINK_DIAG_H
#define LIBLINK_DIAG_H

#include "liblink/types.h"

enum observation {
    SEEN_ANY_FRAME,  /* Something of the protocol arrives, usable or not. */
    SEEN_GOOD_FRAME, /* It passes every check. */
    SEEN_GOODBYE,    /* The last frame was one. */
    SEEN_INTERVAL_MISMATCH,
    SEEN_AUTH_MISMATCH,
    SEEN_UNVERIFIED, /* The right key, and no proof that the frame is fresh. */
    SEEN_OWN_FRAME,
    SEEN_DUPLICATE_IDENTITY,
    SEEN_NEIGHBOR_LIMIT,
    SEEN_STRAY_ECHO, /* An answer that was meant for another port. */
    SEEN_ONE_WAY_NEIGHBOR,
    SEEN_DAEMON_SILENT, /* Of some neighbour, only the kernel answers. */
    SEEN_FLOOD,
    SEEN_COUNT
};

/* A zeroed struct has seen nothing. */
struct diag {
    usec_t until[SEEN_COUNT];
};

/* What is wrong with a link that works. Zero is nothing. */
struct link_quality {
    bool measured; /* The neighbour numbers its frames. */
    uint8_t rx_loss_percent;
    uint8_t tx_loss_percent;
    uint16_t rx_large_frame_lost; /* The length that does not get through. */
    uint16_t tx_large_frame_lost;
    uint16_t peer_mtu;
    uint32_t peer_error_ppm;
};

/* What stands at one moment. It is zeroed whole, so that memcmp() can compare it. */
struct diag_report {
    unsigned seen; /* A bit for each observation. */
    struct link_quality quality;
    struct readings readings;
    unsigned peer_interval_s;   /* Non-zero: frames are dropped for this different interval. */
    const char *peer_auth_mode; /* Static. Non-NULL: frames in this mode fail authentication. */

    /* On a working hub these change with every frame, so they, SEEN_GOODBYE and SEEN_STRAY_ECHO are
     * given only without a two-way neighbour. */
    uint8_t stray_address[PORT_ADDRESS_LEN];
    struct remote heard;
};

static inline bool diag_stands(const struct diag *diag, enum observation what, usec_t now)
{
    return now < diag->until[what];
}

static inline void diag_withdraw(struct diag *diag, enum observation what)
{
    diag->until[what] = 0;
}

static inline bool diag_has(const struct diag_report *report, enum observation what)
{
    return report->seen >> what & 1;
}

static inline void diag_set(struct diag_report *report, enum observation what, bool seen)
{
    report->seen = (report->seen & ~(1U << what)) | (unsigned)seen << what;
}

#endif
