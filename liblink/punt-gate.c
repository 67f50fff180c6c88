#include "liblink/punt-gate.h"

#include "liblink/neighbors.h"

/* Well within the 10 s that a neighbour waits for an answer. */
#define PUNT_GRACE (3 * SECOND)

/* Whether a port that has not yet spoken may try without a ready punt. After a crash the neighbour
 * is still timing us, and would blame our silence. A goodbye alone would not do: under hmac-sha256
 * a neighbour believes only those who have answered it. */
static bool deserves_grace(const struct punt_gate *gate)
{
    return gate->group == GROUP_JOINED && (gate->punt == PUNT_KEPT || gate->had_neighbor);
}

/* A punt is also pending while dldporchd or swss merely restarts, and then the neighbour's frames
 * are proof enough of it. */
static bool hears(const struct punt_gate *gate, const struct link_port *port)
{
    struct census census = neighbors_count(port);

    return !gate->muted && !port_is_disabled(port) && census.two_way &&
           census.silent < census.listed;
}

usec_t punt_gate_review(struct punt_gate *gate, struct link_port *port)
{
    if (!gate->grace_ends && gate->punt == PUNT_READY)
        gate->grace_ends = port->now;
    else if (!gate->grace_ends && deserves_grace(gate))
        gate->grace_ends = port->now + PUNT_GRACE;

    bool in_grace = port->now < gate->grace_ends;
    gate->muted =
        gate->punt == PUNT_REFUSED || (gate->punt != PUNT_READY && !in_grace && !hears(gate, port));
    port->punt_in_doubt = !gate->muted && gate->punt != PUNT_READY;
    return port->punt_in_doubt && in_grace ? gate->grace_ends : NEVER;
}
