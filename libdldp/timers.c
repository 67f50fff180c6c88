#include "libdldp/timers.h"

#include "libdldp/ext/ext.h"
#include "libdldp/fsm.h"
#include "libdldp/neighbors.h"
#include "libdldp/probing.h"
#include "libdldp/recovery.h"
#include "libdldp/transmit.h"

void dldp_postpone_timers(struct dldp_port *port, usec_t delay)
{
    FOR_EACH_PEER (peer, port) {
        postpone(&peer->entry_at, delay);
        postpone(&peer->probed_since, delay);
        postpone(&peer->echo_at, delay);
    }
    port->alias_until += delay;
    port->alias_settled_at += delay;
    postpone(&port->loop_at, delay);
    dldp_ext_postpone(port, delay);
}

void dldp_restart_timers(struct dldp_port *port)
{
    FOR_EACH_PEER (peer, port) {
        if (peer->entry_at != NEVER)
            dldp_restart_entry_timer(port, peer);
        dldp_restart_probing(port, peer);
    }
}

usec_t dldp_next_timer(const struct dldp_port *port)
{
    if (port->link->state == STATE_DELAYDOWN)
        return port->delaydown_at;

    usec_t next = earlier(earlier(port->tx_at, port->probe_at), dldp_ext_next_timer(port));
    FOR_EACH_PEER (peer, port)
        next = earlier(earlier(next, earlier(peer->held_answer_at, peer->ext.early_probe_at)),
                       earlier(peer->entry_at, peer->echo_at));
    return next;
}

static void on_echo_timer(struct dldp_port *port, struct dldp_neighbor *peer)
{
    TRACE(port->link, "timer: echo, of %s", peer->base.remote.device);
    if (policy_round_counts(port->link, &peer->base))
        dldp_neighbor_blame(port, peer,
                            peer->base.silent ? REASON_NEIGHBOR_SILENT : REASON_NO_ECHO);
    else if (peer->base.silent)
        dldp_start_enhanced_probing(port, peer);
    else
        dldp_start_probing(port, peer);
}

static void on_entry_timer(struct dldp_port *port, struct dldp_neighbor *peer)
{
    struct link_port *link = port->link;

    TRACE(link, "timer: entry, of %s", peer->base.remote.device);
    peer->entry_at = NEVER;
    if (!peer->base.listed) {
        neighbor_remove(link, &peer->base);
    } else if (peer->base.state != NEIGHBOR_TWO_WAY) {
        /* Its echo timer decides. In normal mode, silence alone is no fault. */
        if (!port_is_enhanced(link) && peer->base.state == NEIGHBOR_UNKNOWN)
            neighbor_remove(link, &peer->base);
    } else if (port_is_enhanced(link)) {
        dldp_start_enhanced_probing(port, peer);
        if (dldp_ext_has_probed(port, peer))
            on_echo_timer(port, peer);
    } else {
        neighbor_remove(link, &peer->base);
        /* With no neighbour left, Active sends the RSY. */
        if (neighbors_count(link).listed)
            dldp_send(port, DLDP_RSY, NULL);
    }
}

void dldp_run_neighbor_timers(struct dldp_port *port)
{
    usec_t now = port->link->now;
    bool expired = false;

    if (port->link->state == STATE_DELAYDOWN) {
        if (port->delaydown_at <= now)
            dldp_fsm(port, DLDP_DELAYDOWN_EXPIRED);
        return;
    }
    for (struct dldp_neighbor *peer = dldp_first_neighbor(port), *next; peer; peer = next) {
        next = (struct dldp_neighbor *)peer->base.next;
        if (peer->held_answer_at <= now)
            dldp_send_held_answer(port, peer);
        if (peer->ext.early_probe_at <= now)
            dldp_ext_probe_early(port, peer);
        expired |= earlier(peer->echo_at, peer->entry_at) <= now;
        if (peer->echo_at <= now)
            on_echo_timer(port, peer);
        if (peer->entry_at <= now)
            on_entry_timer(port, peer);
    }
    if (expired && port_is_running(port->link))
        dldp_review(port);
}

static void on_tx_timer(struct dldp_port *port)
{
    const struct link_port *link = port->link;
    struct dldp_frame frame;

    if (link->state == STATE_DISABLE) {
        dldp_send_recover_probe(port);
        return;
    }
    if (link->state == STATE_ACTIVE && port->rsy_left) {
        port->rsy_left--;
        dldp_send(port, DLDP_RSY, NULL);
        port->tx_at = link->now + ACTIVE_PERIOD;
        return;
    }
    if (link->state == STATE_ACTIVE)
        dldp_fsm(port, DLDP_RSYS_SENT);
    /* In Probe, a neighbour that we once confirmed still times us, so it must still hear us. */
    if (link->state == STATE_ADVERTISEMENT || neighbors_count(link).confirmed) {
        dldp_prepare(port, &frame, DLDP_ADVERTISEMENT, NULL);
        dldp_ext_ask_kernel(port, NULL, &frame);
        dldp_send_frame(port, &frame);
    }
    dldp_schedule_tx(port);
}

void dldp_run_tx_timers(struct dldp_port *port)
{
    usec_t now = port->link->now;

    if (port->link->state == STATE_DELAYDOWN)
        return;
    dldp_ext_negotiate(port);
    if (port->probe_at <= now)
        dldp_on_probe_timer(port);
    if (port->tx_at <= now)
        on_tx_timer(port);
    if (dldp_ext_next_timer(port) <= now)
        dldp_ext_run_timers(port);
}
