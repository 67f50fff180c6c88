/* A port's neighbour table. The protocol fills it, and the policy reads it. */
#ifndef LIBLINK_NEIGHBORS_H
#define LIBLINK_NEIGHBORS_H

#include "liblink/port.h"

/* A neighbour expires after this many of its intervals. */
#define NEIGHBOR_HOLD_INTERVALS 3

#define FOR_EACH_NEIGHBOR(each, port)                                                              \
    for (struct neighbor *each = (port)->neighbors; each; each = each->next)

/* Of the entries that are listed. Foreign ones are counted in 'foreign' alone. */
struct census {
    unsigned listed, unknown, two_way, one_way, confirmed, silent, foreign;
};

struct census neighbors_count(const struct link_port *port);

/* The one-way neighbour that says most about the fault, or NULL. */
struct neighbor *neighbors_find_culprit(const struct link_port *port);

/* Whether some neighbour is one-way while others keep the port up. */
bool neighbors_include_one_way(const struct link_port *port);

/* Also lists the neighbour. */
void neighbor_set_state(struct link_port *port, struct neighbor *neighbor,
                        enum neighbor_state state);
void neighbor_unlist(struct link_port *port, struct neighbor *neighbor);

/* These free the entries. */
void neighbor_remove(struct link_port *port, struct neighbor *neighbor);
void neighbors_clear(struct link_port *port);

/* The fast interval that we time the neighbour by, or 0. It is never shorter than our own, so no
 * frame can make us hastier than the operator allowed. */
static inline usec_t neighbor_fast_interval(const struct link_port *port,
                                            const struct neighbor *neighbor)
{
    unsigned ours_ms = port_setting(port, SETTING_FAST_INTERVAL_MS);

    if (!neighbor->fast_interval_ms || !ours_ms)
        return 0;
    return later(neighbor->fast_interval_ms, ours_ms) * MILLISECOND;
}

/* That, or else its classic interval. */
static inline usec_t neighbor_interval(const struct link_port *port,
                                       const struct neighbor *neighbor)
{
    usec_t fast = neighbor_fast_interval(port, neighbor);

    return fast ? fast : neighbor->interval_s * SECOND;
}

#endif
