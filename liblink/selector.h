/* Which protocol a port speaks, and under which identity. It speaks one at a time, and the
 * instances of the others wait here, stopped. The policy is not replaced, so a change neither
 * blocks nor releases, and a planned stop goes on counting.
 *
 * Every change goes the same way: a goodbye under the old protocol and identity, and a start under
 * the new. A goodbye counts only if the neighbour is listening for it. After a crash, or from
 * Disable, it may not be, so a handover comes first: the port speaks as before, and judges nothing,
 * until the link is two-way or a few seconds have passed.
 *
 * With `protocol auto` it speaks DLDP, and turns to UDLD only to answer a neighbour. */
#ifndef LIBLINK_SELECTOR_H
#define LIBLINK_SELECTOR_H

#include "liblink/port.h"

struct selector {
    unsigned allowed; /* A bit for each protocol, as in force. 0: the port is off. */
    bool answering;   /* It speaks one that it does not prefer, because a neighbour does. */
    usec_t handover_until;
    usec_t invite_at;
    usec_t turn_debt;
    uint64_t seed;
    void *instances[PROTOCOL_COUNT]; /* Each is made when it is first allowed. */
};

void selector_init(struct selector *selector, struct link_port *port, uint64_t seed);
void selector_destroy(struct selector *selector, struct link_port *port);

/* After policy_start(), with the same 'saved'. */
void selector_start(struct selector *selector, struct link_port *port,
                    const struct port_status *saved);

/* Says goodbye and stops, for a planned stop of the process or of the port's voice. A port in
 * Disable stays as it is, and so blocked. Returns whether it stopped. */
bool selector_suspend(struct selector *selector, struct link_port *port);

/* Starts the present protocol again, with no goodbye. */
void selector_restart(struct selector *selector, struct link_port *port);

/* A change of config takes these two. The first comes while the old one is in force. It stops the
 * protocol if 'next' does not let it go on, and returns whether it did. */
bool selector_leave(struct selector *selector, struct link_port *port,
                    const struct port_config *next);
void selector_enter(struct selector *selector, struct link_port *port, bool has_left);

/* For a frame of 'protocol', which the port is not speaking. It may turn to that. */
void selector_overhear(struct selector *selector, struct link_port *port, enum protocol_id protocol,
                       const uint8_t *frame, size_t len, uint16_t vlan_id);

/* Ends a handover, or the answering of a neighbour that has gone. Returns when it is next due. */
usec_t selector_review(struct selector *selector, struct link_port *port);

/* The multicast addresses of the protocols that the port speaks or may speak. */
struct groups selector_groups(const struct selector *selector, const struct link_port *port);

#endif
