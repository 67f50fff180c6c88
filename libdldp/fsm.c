#include "libdldp/fsm.h"

#include "libdldp/ext/ext.h"
#include "libdldp/neighbors.h"
#include "libdldp/probing.h"
#include "libdldp/recovery.h"
#include "libdldp/transmit.h"

static void stop_timers(struct dldp_port *port)
{
    port->tx_at = port->probe_at = port->delaydown_at = NEVER;
    dldp_ext_reset(port);
}

/* Initial or Inactive. */
static void enter_idle(struct dldp_port *port, enum port_state state, const char *cause)
{
    neighbors_clear(port->link);
    stop_timers(port);
    if (state == STATE_INACTIVE)
        port->link->diag = (struct diag){0};
    port_set_state(port->link, state, cause);
}

/* Many links come up together, so their first RSYs are 'spread' over a second. */
static void enter_active(struct dldp_port *port, bool spread, const char *cause)
{
    port_set_state(port->link, STATE_ACTIVE, cause);
    port->had_neighbors = false;
    port->rsy_left = ACTIVE_RSY_COUNT;
    port->tx_at = port->link->now + (spread ? port_phase_of(port->link, ACTIVE_PERIOD) : 0);
    port->probe_at = NEVER;
}

static void enter_active_or_inactive(struct dldp_port *port, bool spread, const char *cause)
{
    if (port->link->link == LINK_UP)
        enter_active(port, spread, cause);
    else
        enter_idle(port, STATE_INACTIVE, cause);
}

static void enter_disable(struct dldp_port *port)
{
    if (port->link->link == LINK_UP)
        dldp_send(port, DLDP_DISABLE, NULL);
    FOR_EACH_PEER (peer, port) {
        dldp_neighbor_unlist(port, peer);
        peer->proven_until = 0;
    }
    stop_timers(port);
    port_set_state(port->link, STATE_DISABLE, reason_word(port->link->policy.reason));
    port->recover_probe_sent = false;
    if (dldp_may_answer(port))
        dldp_schedule_tx(port);
}

/* Nothing but the policy ends Disable. Other events can only stop or start the search for proof. */
static void seek_proof(struct dldp_port *port)
{
    port->tx_at = dldp_may_answer(port) ? port->link->now : NEVER;
}

/* Tells the policy which port went longest without hearing us. That may end in Disable. */
static void report_carrier_loss(struct dldp_port *port)
{
    const struct dldp_neighbor *culprit = dldp_first_neighbor(port);
    usec_t longest = dldp_remote_disable_time(port);

    FOR_EACH_PEER (peer, port) {
        usec_t probed_for = port->link->now - peer->probed_since;

        if (peer->base.listed && peer->base.state == NEIGHBOR_UNKNOWN && !peer->base.confirmed &&
            probed_for > longest) {
            longest = probed_for;
            culprit = peer;
        }
    }
    policy_report_carrier_loss(port->link, culprit ? &culprit->base : NULL, longest,
                               REASON_NO_ECHO);
}

static void enter_delaydown(struct dldp_port *port)
{
    struct link_port *link = port->link;

    if (port_is_enhanced(link))
        dldp_send(port, DLDP_LINK_DOWN, NULL);
    port->resume_state = link->state;
    port_set_state(link, STATE_DELAYDOWN, "the link went down");
    port->delaydown_at = link->now + port_seconds(link, SETTING_DELAYDOWN);
}

static void leave_delaydown(struct dldp_port *port)
{
    struct link_port *link = port->link;

    port->delaydown_at = NEVER;
    port_set_state(link, port->resume_state, "the link is back");

    /* The far end may learn of the carrier a second after us. No fast timer would survive that, so
     * a neighbour is timed by its classic interval until its next frame. */
    FOR_EACH_PEER (peer, port) {
        if (peer->base.fast_interval_ms) {
            peer->base.fast_interval_ms = 0;
            dldp_restart_entry_timer(port, peer);
            dldp_restart_probing(port, peer);
        }
        /* Nor might what is left of an entry timer, which in normal mode no Probes follow. */
        if (!port_is_enhanced(link))
            peer->entry_at = later(peer->entry_at, link->now + CARRIER_NOTICE_TIME + ACTIVE_PERIOD);
    }
}

/* Between Active, Probe and Advertisement. */
static void follow_neighbors(struct dldp_port *port)
{
    struct link_port *link = port->link;
    bool has_two_way = neighbors_count(link).two_way;

    /* The manuals delete a one-way neighbour while another keeps the port up. */
    FOR_EACH_PEER (peer, port) {
        if (has_two_way && peer->base.listed && peer->base.state == NEIGHBOR_ONE_WAY) {
            dldp_neighbor_unlist(port, peer);
            peer->base.dismissed = true;
        }
    }

    struct census census = neighbors_count(link);
    if (census.listed) {
        bool was_active = link->state == STATE_ACTIVE;

        if (census.unknown)
            port_set_state(link, STATE_PROBE, "a neighbor is unknown");
        else
            port_set_state(link, STATE_ADVERTISEMENT, "no neighbor is unknown");
        if (was_active)
            dldp_schedule_tx(port);
        if (!census.unknown)
            port->probe_at = NEVER;
    } else if (port->had_neighbors) {
        enter_active(port, false, "the last neighbor has gone");
    }
    port->had_neighbors = census.listed != 0;
}

static void follow_link(struct dldp_port *port)
{
    struct link_port *link = port->link;
    bool up = link->link == LINK_UP;

    switch (link->state) {
    case STATE_INACTIVE:
        if (up)
            enter_active(port, true, "the link came up");
        break;
    case STATE_DELAYDOWN:
        if (up)
            leave_delaydown(port);
        break;
    case STATE_DISABLE:
        /* Something else may be plugged in by now. */
        neighbors_clear(link);
        seek_proof(port);
        break;
    default:
        report_carrier_loss(port);
        if (link->state != STATE_DISABLE)
            enter_delaydown(port);
    }
}

void dldp_fsm(struct dldp_port *port, enum dldp_event event)
{
    struct link_port *link = port->link;

    switch (event) {
    case DLDP_ENABLED:
        stop_timers(port);
        if (port_is_disabled(link)) {
            port_set_state(link, STATE_DISABLE, "started with a verdict");
            port->recover_probe_sent = false;
            seek_proof(port);
        } else {
            enter_active_or_inactive(port, !link->handing_over, "started");
        }
        break;
    case DLDP_TURNED_OFF:
        enter_idle(port, STATE_INITIAL, "stopped");
        break;
    case DLDP_LINK_CHANGED:
        follow_link(port);
        break;
    case DLDP_DELAYDOWN_EXPIRED:
        enter_idle(port, STATE_INACTIVE, "the DelayDown timer expired");
        break;
    case DLDP_RSYS_SENT:
        port_set_state(link, STATE_ADVERTISEMENT, "the RSYs are over");
        break;
    case DLDP_NEIGHBORS_CHANGED:
        if (port_is_running(link))
            follow_neighbors(port);
        break;
    case DLDP_LOOP_SUSPECTED:
        if (link->state == STATE_ADVERTISEMENT && !neighbors_count(link).listed)
            enter_active(port, false, "our own frames return");
        break;
    case DLDP_VERDICT:
        enter_disable(port);
        break;
    case DLDP_RELEASED:
        port->loop_at = NEVER;
        enter_active_or_inactive(port, false, "released");
        break;
    case DLDP_HOLD_ENDED:
        seek_proof(port);
        break;
    }
}

void dldp_review(struct dldp_port *port)
{
    policy_review(port->link);
    dldp_fsm(port, DLDP_NEIGHBORS_CHANGED);
}
