#include "libdldp/recovery.h"

#include "libdldp/transmit.h"
#include "liblink/hold.h"

#define HELD_ANSWER_DELAY (500 * MILLISECOND)

/* Until when a RecoverEcho that comes now counts as proof. */
static usec_t proof_expiry(const struct dldp_port *port)
{
    usec_t fast = port->ext.tx_interval_ms * MILLISECOND;

    return port->link->now +
           (fast ? FAST_VERDICT_INTERVALS * fast : ENTRY_INTERVALS * RECOVER_PERIOD);
}

void dldp_send_recover_probe(struct dldp_port *port)
{
    port->recover_probe_sent = true;
    dldp_send(port, DLDP_RECOVER_PROBE, NULL);
    dldp_schedule_tx(port);
}

void dldp_send_held_answer(struct dldp_port *port, struct dldp_neighbor *peer)
{
    peer->held_answer_at = NEVER;
    dldp_send_answer(port, DLDP_RECOVER_ECHO, &peer->identity, peer, 0);
}

/* While we hold the port, the neighbour must not recover, or it would forward into our block. One
 * that knows the extensions is told so in the answer. Any other can only be refused an answer. */
void dldp_on_recover_probe(struct dldp_port *port, struct dldp_neighbor *peer,
                           const struct dldp_frame *frame)
{
    struct link_port *link = port->link;
    usec_t wait = hold_time_left(link);

    if (port_reads_backlog(link))
        return;
    /* Our answer may start its damping, and so end its answers. Ours must stay served meanwhile. */
    if (!wait && !port->ext.extended && hold_has_proof(link))
        policy_report_proof(link, proof_expiry(port));
    if (!wait || port->ext.extended) {
        dldp_send_answer(port, DLDP_RECOVER_ECHO, &frame->sender, peer,
                         (unsigned)((wait + SECOND - 1) / SECOND));
    } else if (hold_has_proof(link)) {
        /* It answered once and stopped, so it is damped too. Its RecoverProbes must do as proof. */
        if (port->recover_echoes == 1)
            policy_report_proof(link, proof_expiry(port));
    } else if (peer && peer->held_answer_at == NEVER && dldp_may_reply(port, peer)) {
        /* If it is damped too, refusing for good would leave both without proof. So ask it first,
         * and answer only if it does not answer promptly. */
        peer->held_answer_at = link->now + HELD_ANSWER_DELAY;
        port->tx_at = link->now;
    }
}

static bool every_neighbor_answers(const struct dldp_port *port)
{
    FOR_EACH_PEER (peer, port) {
        if (peer->proven_until <= port->link->now)
            return false;
    }
    return true;
}

void dldp_on_recover_echo(struct dldp_port *port, struct dldp_neighbor *peer,
                          const struct dldp_frame *frame)
{
    struct link_port *link = port->link;

    if (link->state != STATE_DISABLE || !port->recover_probe_sent || port_reads_backlog(link))
        return;
    port->recover_echoes = hold_has_proof(link) ? port->recover_echoes + 1 : 1;
    policy_report_proof(link, proof_expiry(port));
    if (peer) {
        peer->proven_until = proof_expiry(port);
        if (peer->held_answer_at - link->now > HELD_ANSWER_DELAY / 2)
            peer->held_answer_at = NEVER;
    }

    bool is_running = peer && link->now < peer->runs_until;
    if (!frame->ext.hold_s &&
        (!policy_needs_every_neighbor(link, is_running) || every_neighbor_answers(port)))
        policy_report_recovery(link);
}

static void add_recover_probe(struct dldp_port *port, struct dldp_neighbor *peer)
{
    usec_t now = port->link->now;
    usec_t before = peer->remote_disable_time;

    /* Frames that queued while we were away had no answer, and so add one period between them. */
    if (peer->recover_probe_at)
        peer->remote_disable_time += earlier(now - peer->recover_probe_at, RECOVER_PERIOD);
    peer->recover_probe_at = now;

    /* It may hear us and be held by something else: flap damping, or a third port. Were we to
     * block, its answer would then release us, again and again. So we ask for that answer first. */
    if (peer->remote_disable_time / SECOND != before / SECOND)
        dldp_send(port, DLDP_RECOVER_PROBE, NULL);
}

void dldp_time_remote_disable(struct dldp_port *port, struct dldp_neighbor *peer,
                              const struct dldp_frame *frame)
{
    bool has_recovered = frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RSY ||
                         frame->kind == DLDP_PROBE || frame->kind == DLDP_ECHO;

    if (has_recovered)
        peer->runs_until = port->link->now + ENTRY_INTERVALS * RECOVER_PERIOD;
    if (!port_is_running(port->link))
        return;
    if (frame->kind == DLDP_RECOVER_PROBE)
        add_recover_probe(port, peer);
    else if (has_recovered || (frame->kind == DLDP_RECOVER_ECHO && dldp_is_for_us(port, frame)))
        peer->remote_disable_time = peer->recover_probe_at = 0;
}

usec_t dldp_remote_disable_time(const struct dldp_port *port)
{
    usec_t shortest = NEVER;

    FOR_EACH_PEER (peer, port) {
        if (dldp_is_heard(peer))
            shortest = earlier(shortest, peer->remote_disable_time);
    }
    return shortest == NEVER ? 0 : shortest;
}
