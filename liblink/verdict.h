/* The one way into Disable, and the one way out. Only the policy's files call these. */
#ifndef LIBLINK_VERDICT_H
#define LIBLINK_VERDICT_H

#include "liblink/port.h"

/* The least that a port waits for a neighbour after a restart, a release or a goodbye. The far end
 * may stay in Disable for some seconds more, whatever initial_delay is. */
#define NEIGHBOR_GRACE (10 * SECOND)

enum ground {
    GROUND_LINK,   /* The link is one-way, or the far end blocks it. */
    GROUND_SETTING /* The link may be two-way, and a setting of ours wants it out of use. */
};

/* A port that only observes keeps a verdict on GROUND_SETTING to itself. */
void verdict_disable(struct link_port *port, enum reason reason, enum ground ground);
void verdict_release(struct link_port *port, enum release why);

/* Call when shutdown_mode may have changed under a verdict. */
void verdict_follow_mode(struct link_port *port);

/* Makes 'neighbor' the one that the port's status names. */
void verdict_remember(struct link_port *port, const struct neighbor *neighbor);

#endif
