#include "libdldp/probing.h"

#include <limits.h>

#include "libdldp/ext/ext.h"
#include "libdldp/neighbors.h"
#include "libdldp/transmit.h"

#define RECHECK_PERIOD (600 * SECOND)

void dldp_start_probing(struct dldp_port *port, struct dldp_neighbor *peer)
{
    usec_t now = port->link->now;
    usec_t fast = neighbor_fast_interval(port->link, &peer->base);

    neighbor_set_state(port->link, &peer->base, NEIGHBOR_UNKNOWN);
    peer->probed_since = now;
    peer->echo_at = now + (fast ? FAST_VERDICT_INTERVALS * fast : ECHO_TIMEOUT);
    peer->probe_period = fast ? fast / 2 : PROBE_PERIOD;
    peer->probes_left = UINT_MAX;
    /* The first Probe is a reply, and so is limited like one. */
    port->probe_at =
        earlier(port->probe_at, now + (dldp_may_reply(port, peer) ? 0 : peer->probe_period));
}

void dldp_start_enhanced_probing(struct dldp_port *port, struct dldp_neighbor *peer)
{
    usec_t now = port->link->now;
    usec_t fast = neighbor_fast_interval(port->link, &peer->base);

    neighbor_set_state(port->link, &peer->base, NEIGHBOR_UNKNOWN);
    peer->base.silent = true;
    peer->echo_at = now + (fast ? (FAST_VERDICT_INTERVALS - ENTRY_INTERVALS) * fast : ECHO_TIMEOUT);
    peer->probe_period = fast ? fast / 2 : ENHANCED_PERIOD;
    peer->probes_left = ENHANCED_PROBE_COUNT;
    port->probe_at = now;
}

void dldp_restart_probing(struct dldp_port *port, struct dldp_neighbor *peer)
{
    if (peer->echo_at != NEVER)
        dldp_start_probing(port, peer);
}

void dldp_probe_quietly(struct dldp_port *port)
{
    if (port->link->now < port->quiet_probe_at)
        return;
    port->quiet_probe_at = port->link->now + PROBE_PERIOD;
    dldp_send(port, DLDP_PROBE, NULL);
}

/* Advertisements prove only that we hear a neighbour. By the manuals we would never learn that it
 * had stopped hearing us if it stays up regardless: on a hub, for its other neighbours' sake, or
 * after a restart whose RSYs we missed. */
void dldp_recheck(struct dldp_port *port, struct dldp_neighbor *peer)
{
    const struct link_port *link = port->link;
    usec_t period = dldp_is_point_to_point(port)
                        ? RECHECK_PERIOD
                        : ENTRY_INTERVALS * port_seconds(link, SETTING_INTERVAL);

    if (peer->base.state != NEIGHBOR_TWO_WAY || link->now - peer->echoed_at < period)
        return;
    if (!peer->recheck_at) {
        peer->recheck_at = link->now;
        dldp_probe_quietly(port);
    } else if (link->now - peer->recheck_at >= PROBE_PERIOD) {
        dldp_start_probing(port, peer);
    }
}

/* One Probe serves every neighbour that is due one. Like hardware, we address it to a single new
 * neighbour, and otherwise to all. */
void dldp_on_probe_timer(struct dldp_port *port)
{
    struct dldp_frame frame;
    struct dldp_neighbor *target = NULL;
    unsigned targets = 0;

    port->probe_at = NEVER;
    FOR_EACH_PEER (peer, port) {
        if (!peer->probes_left)
            continue;
        target = peer;
        targets++;
        if (--peer->probes_left)
            port->probe_at = earlier(port->probe_at, port->link->now + peer->probe_period);
    }
    if (!target)
        return;
    dldp_prepare(port, &frame, DLDP_PROBE,
                 targets == 1 && !target->base.silent ? dldp_neighbor_digest(target) : NULL);
    if (targets == 1)
        dldp_ext_ask_kernel(port, target, &frame);
    dldp_send_frame(port, &frame);
}
