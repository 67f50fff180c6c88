#include "libdldp/neighbors.h"

#include <stdio.h>

struct remote dldp_remote(const struct dldp_identity *identity)
{
    struct remote remote = {0};

    copy_text(remote.device, sizeof remote.device, mac_text(identity->bridge_mac).text);
    snprintf(remote.port_id, sizeof remote.port_id, "%u", identity->port_id);
    return remote;
}

struct dldp_neighbor *dldp_neighbor_find(const struct dldp_port *port,
                                         const struct dldp_identity *identity)
{
    FOR_EACH_PEER (peer, port) {
        if (dldp_identity_equal(&peer->identity, identity))
            return peer;
    }
    return NULL;
}

static bool make_room(struct dldp_port *port)
{
    struct dldp_neighbor *stalest = NULL;
    unsigned count = 0;

    FOR_EACH_PEER (peer, port) {
        count++;
        if (!peer->base.listed && (!stalest || peer->entry_at < stalest->entry_at))
            stalest = peer;
    }
    if (count == NEIGHBORS_MAX && stalest)
        neighbor_remove(port->link, &stalest->base);
    return count < NEIGHBORS_MAX || stalest;
}

struct dldp_neighbor *dldp_neighbor_add(struct dldp_port *port,
                                        const struct dldp_identity *identity)
{
    struct link_port *link = port->link;

    if (!make_room(port))
        return NULL;

    struct dldp_neighbor *peer = xzalloc(sizeof *peer);
    peer->identity = *identity;
    peer->echo_at = peer->held_answer_at = peer->ext.early_probe_at = NEVER;
    peer->base.remote = dldp_remote(identity);
    if (remote_is_same(&peer->base.remote, &link->policy.neighbor))
        peer->base.remote = link->policy.neighbor; /* For its names. */
    peer->base.next = link->neighbors;
    link->neighbors = &peer->base;
    return peer;
}

/* Only an unknown neighbour is probed. */
static void stop_probing(struct dldp_neighbor *peer)
{
    peer->echo_at = NEVER;
    peer->probes_left = 0;
}

void dldp_neighbor_confirm(struct dldp_port *port, struct dldp_neighbor *peer)
{
    policy_report_answer(port->link, &peer->base);
    stop_probing(peer);
    peer->echoed_at = port->link->now;
    peer->recheck_at = 0;
}

void dldp_neighbor_blame(struct dldp_port *port, struct dldp_neighbor *peer, enum reason reason)
{
    policy_report_fault(port->link, &peer->base, reason);
    stop_probing(peer);
}

void dldp_neighbor_unlist(struct dldp_port *port, struct dldp_neighbor *peer)
{
    neighbor_unlist(port->link, &peer->base);
    peer->held_answer_at = NEVER;
    peer->ext.request_pending = false;
    peer->remote_disable_time = peer->recover_probe_at = 0;
    stop_probing(peer);
    dldp_restart_entry_timer(port, peer);
}

void dldp_restart_entry_timer(const struct dldp_port *port, struct dldp_neighbor *peer)
{
    usec_t interval = peer->base.listed ? neighbor_interval(port->link, &peer->base)
                                        : later(peer->base.interval_s * SECOND, RECOVER_PERIOD);

    peer->entry_at = port->link->now + ENTRY_INTERVALS * interval;
    peer->ext.early_probe_at = peer->base.kernel_answers ? peer->entry_at - interval : NEVER;
    peer->ext.early_probes = 0;
}

/* Computed on first use, so that a flood of senders costs no hashing. */
const uint8_t *dldp_neighbor_digest(struct dldp_neighbor *peer)
{
    if (!peer->has_digest)
        dldp_identity_digest(&peer->identity, peer->digest);
    peer->has_digest = true;
    return peer->digest;
}
