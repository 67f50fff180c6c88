/* max_loss_percent: when a link's loss takes it out of use, and for how long. */
#ifndef LIBDLDP_LOSSGUARD_H
#define LIBDLDP_LOSSGUARD_H

#include "libdldp/quality.h"

/* How long the link must be clean before it is released. */
#define LOSSGUARD_CLEAN_TIME (30 * DLDP_SEC)

struct lossguard {
    const struct local *local;
    struct quality *quality;
    bool (*has_spare)(void *context, bool within_limit); /* As in struct dldp_port_ops. */
    void *context;
    bool spare;
    dldp_usec ask_at;      /* Until then, 'spare' stands. */
    dldp_usec measured_at; /* When the loss was last known, or the neighbour was new. */
};

/* For a running port: whether it must now enter Disable. */
bool lossguard_trips(struct lossguard *guard);

/* For a port that is in Disable for its loss: decides whether it is still held there. */
void lossguard_review_hold(struct lossguard *guard, bool neighbor_is_new);

#endif
