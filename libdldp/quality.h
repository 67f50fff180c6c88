/* What two of our own tell each other about the link between them: each numbers its frames, and
 * reports what it missed of the other's. docs/link-quality.md gives the rules.
 *
 * The notes are the port's and not the peer's, since a lossy link keeps losing its neighbour. */
#ifndef LIBDLDP_QUALITY_H
#define LIBDLDP_QUALITY_H

#include "libdldp/frame.h"
#include "libdldp/loss.h"
#include "libdldp/peers.h"
#include "libdldp/tally.h"

struct quality {
    const struct local *local;
    const struct peers *peers;
    struct dldp_counters *counters;
    uint16_t run; /* A new one says that our numbers start afresh. */
    uint16_t number;
    uint16_t arrived; /* Totals for our reports. They wrap. */
    uint16_t lost;

    /* Of the partner: the one port that we hear, if it numbers its frames. */
    struct {
        bool known;
        bool excused; /* We may have missed frames ourselves. */
        bool has_report;
        uint16_t run;
        struct dldp_identity identity;
        struct tally tally;
        struct loss rx;
        struct loss tx;
        struct dldp_report report;
        dldp_usec excused_until;
        unsigned large_frame_lost; /* sizing's: the length that does not reach it, or 0. */
    } far;

    bool holding; /* lossguard's: the port is kept in Disable for its loss. */
};

/* The link has changed, or DLDP has been started on it. */
void quality_start_afresh(struct quality *quality);

/* Frames that are missing now, or after a delay of ours, are not the link's fault. */
void quality_excuse(struct quality *quality);
void quality_note_delay(struct quality *quality, dldp_usec delay);

/* For a frame that is about to leave with a trailer. */
void quality_declare(struct quality *quality, struct dldp_frame *frame);

/* For an accepted frame, once its sender is in the table; and for one that was refused. */
void quality_learn(struct quality *quality, const struct dldp_frame *frame);
void quality_note_refusal(struct quality *quality, const struct dldp_frame *frame,
                          enum dldp_drop drop);

/* NULL if there is none. With 'mutual', also if it does not report on our frames. */
struct peer *quality_partner(const struct quality *quality, bool mutual);

/* Adds to a zeroed struct. */
void quality_report(const struct quality *quality, struct dldp_quality *out);

#endif
