#include "libdldp/ext/ext.h"

#include "libdldp/ext/mtu-probe.h"
#include "libdldp/ext/negotiation.h"
#include "libdldp/ext/offers.h"
#include "libdldp/ext/quality.h"
#include "libdldp/ext/reflector.h"
#include "libdldp/neighbors.h"
#include "libdldp/transmit.h"
#include "liblink/device.h"

/* A neighbour whose kernel answers gets this many Probes in its entry timer's last interval. */
#define EARLY_PROBE_COUNT 4

void dldp_ext_init(struct dldp_port *port)
{
    port->ext.run = (uint16_t)(port->seed >> 48);
    dldp_ext_reset(port);
}

void dldp_ext_start_afresh(struct dldp_port *port)
{
    dldp_quality_start_afresh(port);
    /* Something else may be plugged in by now. */
    if (port_is_disabled(port->link)) {
        port->ext.extended = false;
        port->ext.tx_interval_ms = 0;
        dldp_offers_reset(port);
    }
}

void dldp_ext_reset(struct dldp_port *port)
{
    dldp_offers_reset(port);
    dldp_mtu_probe_stop(port);
    dldp_quality_excuse(port);
}

void dldp_ext_configure(struct dldp_port *port, bool toggled)
{
    if (toggled)
        dldp_offers_refill(port);
    if (toggled && port->link->neighbors)
        dldp_offers_start(port);
    dldp_negotiation_follow_settings(port);
    dldp_ext_negotiate(port);
}

void dldp_ext_distrust_kernels(struct dldp_port *port)
{
    FOR_EACH_PEER (peer, port)
        dldp_reflector_distrust(port, peer);
}

void dldp_ext_negotiate(struct dldp_port *port)
{
    enum dldp_negotiation_result result = dldp_negotiation_update(port);
    usec_t now = port->link->now;

    if (result == NEGOTIATION_SAME || port->link->state == STATE_ACTIVE || port->tx_at == NEVER)
        return;
    if (result == NEGOTIATION_TO_ANNOUNCE && dldp_may_reply(port, NULL))
        port->tx_at = now;
    else if (port->ext.tx_interval_ms)
        port->tx_at = earlier(port->tx_at, now + port->ext.tx_interval_ms * MILLISECOND);
}

void dldp_ext_diagnose(const struct dldp_port *port, struct link_quality *quality)
{
    dldp_quality_report(port, quality);
}

/* How old the token of ours in a neighbour's frame may be. One that no longer hears us must still
 * be believed when it says Disable, which takes it the entry timer and the echo timer. */
static usec_t freshness_window(const struct dldp_port *port)
{
    if (port->ext.tx_interval_ms)
        return SECOND + (FAST_VERDICT_INTERVALS + 1) * MILLISECOND * port->ext.tx_interval_ms;
    return ECHO_TIMEOUT + (ENTRY_INTERVALS + 1) * port_seconds(port->link, SETTING_INTERVAL);
}

bool dldp_ext_is_fresh(struct dldp_port *port, const struct dldp_frame *frame)
{
    enum replay_verdict verdict =
        replay_check(port->replay, frame, freshness_window(port), port->link->now);

    if (verdict == REPLAY_UNPROVEN) {
        /* If the sender is live, this gives it a token to prove that with. */
        dldp_observe(port, SEEN_UNVERIFIED, frame);
        dldp_offers_reply(port, frame);
    }
    return verdict == REPLAY_FRESH;
}

void dldp_ext_refused(struct dldp_port *port, const struct dldp_frame *frame, enum dldp_drop drop)
{
    if (drop == DLDP_DROP_INTERVAL)
        dldp_offers_on_mismatch(port, frame);
    dldp_quality_note_refusal(port, frame, drop);
}

void dldp_ext_receive(struct dldp_port *port, struct dldp_neighbor *peer,
                      const struct dldp_frame *frame, bool peer_is_new)
{
    dldp_negotiation_learn(port, peer, frame);
    dldp_reflector_learn(port, peer, frame);
    dldp_quality_learn(port, frame);
    dldp_quality_tell_policy(port, peer, frame, peer_is_new);
    /* If both ends have restarted, neither knows that the other can measure. */
    if (port->link->policy.reason == REASON_LOSSY && port->link->hold.loss_affordable)
        dldp_ext_discover(port, peer);
    dldp_mtu_probe_receive(port, frame);
}

struct dldp_neighbor *dldp_ext_accept_returned(struct dldp_port *port,
                                               const struct dldp_frame *frame)
{
    struct dldp_neighbor *peer = dldp_reflector_accept(port, frame);

    /* The kernel will answer as fast as its daemon last said that it would send. */
    if (peer && peer->base.fast_interval_ms != peer->ext.announced_ms) {
        peer->base.fast_interval_ms = peer->ext.announced_ms;
        port->link->changed = true;
    }
    return peer;
}

void dldp_ext_answer_offer(struct dldp_port *port, const struct dldp_frame *frame)
{
    dldp_offers_reply(port, frame);
}

void dldp_ext_discover(struct dldp_port *port, const struct dldp_neighbor *peer)
{
    if (!peer->base.extensions)
        dldp_offers_start(port);
}

void dldp_ext_forget_neighbor(struct dldp_port *port)
{
    dldp_offers_refill(port);
}

void dldp_ext_ask_kernel(struct dldp_port *port, struct dldp_neighbor *peer,
                         struct dldp_frame *frame)
{
    if (!peer)
        peer = dldp_reflector_find_unproven(port);
    if (peer)
        dldp_reflector_request(port, peer, frame);
}

void dldp_ext_missed_frames(struct dldp_port *port)
{
    dldp_quality_excuse(port);
}

void dldp_ext_run_timers(struct dldp_port *port)
{
    if (port->ext.offer_at <= port->link->now)
        dldp_offers_on_timer(port);
    if (port->ext.mtu_probe.at <= port->link->now)
        dldp_mtu_probe_on_timer(port);
}

void dldp_ext_postpone(struct dldp_port *port, usec_t delay)
{
    FOR_EACH_PEER (peer, port) {
        postpone(&peer->ext.early_probe_at, delay);
        peer->ext.request_expires_at += delay;
        peer->ext.daemon_heard_at += delay;
    }
    dldp_quality_note_delay(port, delay);
}

/* The mass-failure guard needs the enhanced timer's two intervals, to see the other ports. */
static bool early_probes_decide(const struct dldp_port *port, const struct dldp_neighbor *peer)
{
    const struct link_port *link = port->link;

    return port_is_enhanced(link) && !link->device->mass_failure_percent &&
           neighbor_fast_interval(link, &peer->base);
}

void dldp_ext_probe_early(struct dldp_port *port, struct dldp_neighbor *peer)
{
    struct link_port *link = port->link;
    struct dldp_frame frame;

    peer->ext.early_probe_at = NEVER;
    if (peer->base.state != NEIGHBOR_TWO_WAY || !dldp_reflector_is_usable(port, peer))
        return;
    /* The daemon is given notice of the verdict, once a Probe has gone unanswered. */
    if (peer->ext.early_probes == 1 && early_probes_decide(port, peer))
        peer->base.silent = link->changed = true;

    TRACE(link, "timer: %s is late", peer->base.remote.device);
    dldp_prepare(port, &frame, DLDP_PROBE, dldp_neighbor_digest(peer));
    dldp_reflector_request_either_way(port, peer, &frame);
    dldp_send_frame(port, &frame);
    if (++peer->ext.early_probes < EARLY_PROBE_COUNT)
        peer->ext.early_probe_at =
            link->now + neighbor_interval(link, &peer->base) / EARLY_PROBE_COUNT;
}

bool dldp_ext_has_probed(const struct dldp_port *port, const struct dldp_neighbor *peer)
{
    return peer->ext.early_probes == EARLY_PROBE_COUNT && early_probes_decide(port, peer);
}
