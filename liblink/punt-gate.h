/* A port that cannot hear does not speak: its neighbour would find the link one-way, and block it.
 * On a switch, a port hears only while the ASIC punts its frames to the CPU. */
#ifndef LIBLINK_PUNT_GATE_H
#define LIBLINK_PUNT_GATE_H

#include "liblink/port.h"

/* Whether the netdev's hardware accepts frames for our multicast groups. */
enum group_state { GROUP_JOINED, GROUP_JOINING, GROUP_NO_NETDEV };

/* Begin with 'muted' set. */
struct punt_gate {
    enum punt_state punt;
    enum group_state group;
    bool muted;
    bool had_neighbor; /* Before the restart. */
    usec_t grace_ends; /* 0 until the port first may speak. */
};

/* Sets 'muted', and the port's 'punt_in_doubt'. Returns when it is next due, if nothing changes. */
usec_t punt_gate_review(struct punt_gate *gate, struct link_port *port);

#endif
