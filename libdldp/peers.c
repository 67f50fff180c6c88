/* The table of ports that we hear. */
#include <stdlib.h>
#include <string.h>

#include "libdldp/machine.h"

struct census peers_count(const struct dldp_port *port)
{
    struct census census = {0};

    FOR_EACH_PEER (peer, port) {
        if (!peer->listed)
            continue;
        census.listed++;
        census.unknown += peer->state == DLDP_UNKNOWN;
        census.two_way += peer->state == DLDP_TWO_WAY;
        census.one_way += peer->state == DLDP_ONE_WAY;
        census.confirmed += peer->confirmed;
        census.silent += peer->silent;
    }
    return census;
}

struct peer *peer_find(const struct dldp_port *port, const struct dldp_identity *identity)
{
    FOR_EACH_PEER (peer, port) {
        if (dldp_identity_equal(&peer->identity, identity))
            return peer;
    }
    return NULL;
}

/* Adds an unlisted peer. Returns NULL if the table is full of neighbours: a newcomer never evicts
 * one, so forged senders cannot. */
struct peer *peer_add(struct dldp_port *port, const struct dldp_identity *identity)
{
    struct peer *spare = NULL;
    unsigned count = 0;

    FOR_EACH_PEER (peer, port) {
        count++;
        if (!peer->listed && (!spare || peer->entry_at < spare->entry_at))
            spare = peer;
    }
    if (count == DLDP_NEIGHBORS_MAX) {
        if (!spare)
            return NULL;
        peer_remove(port, spare);
    }

    struct peer *peer = calloc(1, sizeof *peer);
    if (!peer)
        return NULL;
    peer->identity = *identity;
    peer->echo_at = peer->answer_at = DLDP_NEVER;
    if (port->verdict.neighbor.known &&
        dldp_identity_equal(identity, &port->verdict.neighbor.identity))
        peer->names = port->verdict.neighbor.names;
    peer->next = port->peers;
    port->peers = peer;
    return peer;
}

void peer_remove(struct dldp_port *port, struct peer *peer)
{
    struct peer **link = &port->peers;

    while (*link != peer)
        link = &(*link)->next;
    *link = peer->next;
    port->changed |= peer->listed;
    free(peer);
}

void peers_clear(struct dldp_port *port)
{
    while (port->peers)
        peer_remove(port, port->peers);
}

void peer_unlist(struct dldp_port *port, struct peer *peer)
{
    port->changed |= peer->listed;
    peer->listed = peer->confirmed = peer->silent = false;
    peer->echo_at = peer->answer_at = DLDP_NEVER;
    peer->probes_left = 0;
    peer_restart_entry_timer(port, peer);
}

/* Also lists the peer. */
void peer_set_state(struct dldp_port *port, struct peer *peer, enum dldp_neighbor_state state)
{
    if (!peer->listed || peer->state != state) {
        peer->since = port->now;
        port->changed = true;
    }
    peer->listed = true;
    peer->dismissed = false;
    peer->state = state;
    if (state != DLDP_UNKNOWN) {
        peer->echo_at = DLDP_NEVER;
        peer->probes_left = 0;
    }
}

/* The fast interval that we time 'peer' by, or 0. It is never shorter than the one that we asked
 * for, so no frame can make us hastier than the operator allowed. */
dldp_usec peer_fast_interval(const struct dldp_port *port, const struct peer *peer)
{
    if (!peer->rate_ms || !port->settings.fast_interval_ms)
        return 0;
    return later(peer->rate_ms, port->settings.fast_interval_ms) * DLDP_MSEC;
}

void peer_restart_entry_timer(struct dldp_port *port, struct peer *peer)
{
    dldp_usec interval = peer->interval_s * DLDP_SEC;
    dldp_usec fast = peer_fast_interval(port, peer);

    if (!peer->listed)
        interval = later(interval, RECOVER_PERIOD);
    else if (fast)
        interval = fast;
    peer->entry_at = port->now + ENTRY_INTERVALS * interval;
}

/* Computed on first use, so that a flood of senders costs no hashing. */
const uint8_t *peer_digest(struct peer *peer)
{
    if (!peer->has_digest)
        dldp_identity_digest(&peer->identity, peer->digest);
    peer->has_digest = true;
    return peer->digest;
}

/* Makes 'peer' the neighbour that is remembered after its entry has gone. */
void peer_remember(struct dldp_port *port, const struct peer *peer)
{
    port->verdict.neighbor.known = true;
    port->verdict.neighbor.identity = peer->identity;
    port->verdict.neighbor.names = peer->names;
    port->neighbor_capable = peer->capable;
}
