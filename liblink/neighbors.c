#include "liblink/neighbors.h"

#include <stdlib.h>

struct census neighbors_count(const struct link_port *port)
{
    struct census census = {0};

    FOR_EACH_NEIGHBOR (neighbor, port) {
        census.foreign += neighbor->listed && neighbor->foreign;
        if (!neighbor->listed || neighbor->foreign)
            continue;
        census.listed++;
        census.unknown += neighbor->state == NEIGHBOR_UNKNOWN;
        census.two_way += neighbor->state == NEIGHBOR_TWO_WAY;
        census.one_way += neighbor->state == NEIGHBOR_ONE_WAY;
        census.confirmed += neighbor->confirmed;
        census.silent += neighbor->silent;
    }
    return census;
}

/* One that we still hear says more than one that vanished: when fibres are crossed under a live
 * link, there is one of each. */
struct neighbor *neighbors_find_culprit(const struct link_port *port)
{
    struct neighbor *culprit = NULL;

    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (neighbor->listed && neighbor->state == NEIGHBOR_ONE_WAY &&
            (!culprit || culprit->silent))
            culprit = neighbor;
    }
    return culprit;
}

bool neighbors_include_one_way(const struct link_port *port)
{
    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (neighbor->dismissed)
            return port_is_running(port);
    }
    return neighbors_find_culprit(port) && neighbors_count(port).two_way;
}

void neighbor_set_state(struct link_port *port, struct neighbor *neighbor,
                        enum neighbor_state state)
{
    if (!neighbor->listed || neighbor->state != state) {
        TRACE(port, "neighbor %s port %s is %s", neighbor->remote.device, neighbor->remote.port_id,
              neighbor_state_word(state));
        neighbor->since = port->now;
        port->changed = true;
    }
    neighbor->listed = true;
    neighbor->dismissed = false;
    neighbor->state = state;
}

void neighbor_unlist(struct link_port *port, struct neighbor *neighbor)
{
    if (neighbor->listed) {
        TRACE(port, "neighbor %s port %s is forgotten", neighbor->remote.device,
              neighbor->remote.port_id);
        port->changed = true;
    }
    neighbor->listed = neighbor->confirmed = neighbor->silent = neighbor->daemon_silent = false;
}

void neighbor_remove(struct link_port *port, struct neighbor *neighbor)
{
    struct neighbor **link = &port->neighbors;

    while (*link != neighbor)
        link = &(*link)->next;
    *link = neighbor->next;
    port_note_change(port, neighbor->dismissed);
    neighbor_unlist(port, neighbor);
    free(neighbor);
}

void neighbors_clear(struct link_port *port)
{
    while (port->neighbors)
        neighbor_remove(port, port->neighbors);
}
