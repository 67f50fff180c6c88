/* max_loss_percent: when a link's loss takes it out of use, and for how long. The protocol measures
 * the loss. docs/link-quality.md gives the rules. */
#ifndef LIBLINK_LOSS_GUARD_H
#define LIBLINK_LOSS_GUARD_H

#include "liblink/port.h"

/* What a protocol knows of the loss on its link, after a frame from 'neighbor'. */
struct loss_facts {
    const struct neighbor *neighbor;
    bool neighbor_is_new;
    bool measured;      /* Both directions are. Only then do the next three count. */
    bool excessive;     /* One loses more than the limit, by more than chance would explain. */
    bool clean;         /* Both have lost nothing for LOSS_CLEAN_TIME, large frames included. */
    bool far_end_holds; /* The neighbour has disabled the link for its loss. */
};

void loss_guard_report(struct link_port *port, const struct loss_facts *facts);

/* Asks again whether the block can be afforded, if that is due. */
void loss_guard_review(struct link_port *port);
usec_t loss_guard_wake_time(const struct link_port *port);

/* The port starts with a verdict of REASON_LOSSY, or was found with one. */
void loss_guard_restore(struct link_port *port);

#endif
