/* What the extensions keep for a port, and for each of its neighbours. */
#ifndef LIBDLDP_EXT_STATE_H
#define LIBDLDP_EXT_STATE_H

#include "libdldp/ext/loss.h"
#include "libdldp/ext/seq-window.h"
#include "libdldp/wire/trailer.h"

struct dldp_neighbor_ext {
    /* negotiation.h */
    uint8_t plain_frames;  /* Periodic frames in a row that did not return our trailer. */
    uint16_t announced_ms; /* Its fast interval, even while we do not time it by that. */
    uint16_t wanted_ms;

    /* reflector.h */
    bool kernel_offered; /* Its last frame said that its kernel may be asked. */
    bool request_pending;
    bool request_unicast;
    unsigned early_probes; /* Sent before its entry timer expires. */
    usec_t early_probe_at;
    usec_t kernel_interval; /* Its interval, within which an answer had to come. */
    usec_t daemon_heard_at;
    usec_t request_expires_at;
    uint64_t request_serial;
};

/* quality.h: the one port that we hear, if it numbers its frames. These notes are the port's and
 * not the neighbour's, since a lossy link keeps losing its neighbour. */
struct dldp_partner {
    bool known;
    bool excused; /* We may have missed frames ourselves. */
    bool has_report;
    uint16_t run;
    struct dldp_identity identity;
    struct seq_window window;
    struct loss rx;
    struct loss tx;
    struct dldp_report report;
    usec_t excused_until;
    unsigned large_frame_lost; /* The length that does not reach it, or 0. */
};

/* mtu-probe.h */
struct dldp_mtu_probe {
    usec_t at;
    unsigned len;    /* Of the probes of this test. */
    unsigned rounds; /* In this test; 0 between tests. */
    unsigned streak; /* Rounds in a row that went against the finding in force. */
    uint8_t serial;
    bool twin_is_due;
    enum dldp_size_role answer; /* To this round. */
    uint8_t padded_serial;      /* Of the partner's last padded probe. */
};

struct dldp_ext {
    /* negotiation.h */
    bool extended;           /* Our frames carry the trailer. */
    unsigned tx_interval_ms; /* The fast interval in force, or 0. */
    usec_t names_at;         /* The next frame from then on carries our names. */

    /* offers.h */
    usec_t offer_at;
    usec_t offered_at;
    unsigned offers_left;

    /* quality.h */
    uint16_t run; /* A new one says that our numbers start afresh. */
    uint16_t number;
    uint16_t arrived; /* Totals for our reports. They wrap. */
    uint16_t lost;
    struct dldp_partner partner;

    struct dldp_mtu_probe mtu_probe;
    uint64_t request_serial; /* Of the last request to a kernel. Its nonce is this plus the seed. */
};

#endif
