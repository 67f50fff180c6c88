/* The caller's side of a port: its clock, its events and its reports.
 *
 * Inside, each file calls only those in later rows:
 *
 *   port                      this file
 *   admit, packets, timers    the checks on a frame; the manuals' packet table and timer table
 *   fsm                       the manuals' states, and the moves between them
 *   offers, sizing, bounces   extension discovery; trying large frames; verdicts across flaps
 *   recovery, probing         life in Disable; asking for an Echo
 *   beacon, pleas             the periodic frame; RecoverProbes that do not stop
 *   transmit, reflection      building frames, and limiting replies; a kernel's answers
 *   lossguard                 when loss disables a port
 *   quality                   counting lost frames, and telling the neighbour
 *   terms, verdict, evidence  the agreed rate; whom to blame; what to tell an operator
 *   self                      telling a loop from a twin
 *   peers, keyring            the ports that we hear; our credentials
 *   local, auth, replay       the time, settings and state; signing; freshness
 *   loss, tally               one direction's loss; gaps in a run of numbers
 *   frame, extension          the codecs */
#include "libdldp/port.h"

#include <stdlib.h>

#include "libdldp/admit.h"
#include "libdldp/packets.h"
#include "libdldp/timers.h"
#include "libdldp/timing.h"

struct dldp_port {
    const struct dldp_port_ops *ops;
    void *context;
    dldp_usec wake_at;
    struct fsm fsm;
};

struct dldp_port *dldp_port_create(const struct dldp_port_ops *ops, void *context, uint64_t seed)
{
    struct dldp_port *port = malloc(sizeof *port);

    if (!port)
        return NULL;
    port->ops = ops;
    port->context = context;
    port->wake_at = DLDP_NEVER;
    fsm_init(&port->fsm, ops, context, seed);
    return port;
}

void dldp_port_destroy(struct dldp_port *port)
{
    if (!port)
        return;
    fsm_free(&port->fsm);
    free(port);
}

/* Every event runs between begin() and end(). */
static struct fsm *begin(struct dldp_port *port, dldp_usec now)
{
    struct local *local = &port->fsm.local;

    /* Time without a link, or after we asked to be woken, is not the neighbours' silence. */
    dldp_usec deaf_since =
        local->state == DLDP_STATE_DELAYDOWN ? local->now : later(port->wake_at, local->now);

    local->now = now;
    if (now > deaf_since) {
        timers_postpone(&port->fsm, now - deaf_since);
        quality_note_delay(&port->fsm.quality, now - deaf_since);
    }
    return &port->fsm;
}

static void end(struct dldp_port *port)
{
    struct fsm *fsm = &port->fsm;

    fsm_review_terms(fsm);
    port->wake_at = timers_next(fsm);
    if (fsm->local.changed) {
        fsm->local.changed = false;
        port->ops->changed(port->context);
    }
}

bool dldp_port_configure(struct dldp_port *port, const struct dldp_settings *settings,
                         const struct dldp_credentials *credentials, dldp_usec now)
{
    bool taken = fsm_configure(begin(port, now), settings, credentials);

    end(port);
    return taken;
}

void dldp_port_set_phase(struct dldp_port *port, uint16_t phase)
{
    beacon_set_phase(&port->fsm.beacon, phase);
    sizing_set_phase(&port->fsm.sizing, phase);
}

void dldp_port_set_link(struct dldp_port *port, enum dldp_link link, dldp_usec now)
{
    if (link == port->fsm.local.link)
        return;
    fsm_set_link(begin(port, now), link);
    end(port);
}

void dldp_port_start(struct dldp_port *port, const struct dldp_verdict *saved, dldp_usec now)
{
    if (port->fsm.local.state != DLDP_STATE_INITIAL)
        return;
    fsm_start(begin(port, now), saved);
    end(port);
}

void dldp_port_stop(struct dldp_port *port, unsigned hold_s, dldp_usec now)
{
    fsm_stop(begin(port, now), hold_s);
    end(port);
}

void dldp_port_reset(struct dldp_port *port, dldp_usec now)
{
    fsm_reset(begin(port, now));
    end(port);
}

void dldp_port_adopt_block(struct dldp_port *port, enum dldp_reason reason, dldp_usec now)
{
    enum dldp_state state = port->fsm.local.state;
    bool known = reason > DLDP_REASON_NONE && reason < DLDP_REASON_COUNT;

    if (state == DLDP_STATE_INITIAL || state == DLDP_STATE_DISABLE)
        return;
    fsm_enter_disable(begin(port, now), known ? reason : DLDP_REASON_RESTORED);
    end(port);
}

void dldp_port_receive(struct dldp_port *port, const uint8_t *data, size_t len, uint16_t vlan_id,
                       dldp_usec now)
{
    struct fsm *fsm = &port->fsm;
    const struct local *local = &fsm->local;
    struct dldp_frame frame;

    if (!fsm->keyring.auth || local->link != DLDP_LINK_UP ||
        (!local_is_running(local) && local->state != DLDP_STATE_DISABLE))
        return;

    /* A tagged frame was tunnelled from elsewhere, and says nothing about this link. */
    enum dldp_drop drop = vlan_id
                              ? DLDP_DROP_VLAN_TAGGED
                              : dldp_frame_decode(data, len, local->settings.extensions, &frame);
    if (drop) {
        fsm->counters.dropped[drop]++;
        return;
    }

    drop = admit(begin(port, now), &frame, data);
    if (drop) {
        fsm->counters.dropped[drop]++;
        quality_note_refusal(&fsm->quality, &frame, drop);
    } else {
        fsm->counters.received[frame.kind]++;
        packets_handle(fsm, &frame);
    }
    end(port);
}

void dldp_port_missed_frames(struct dldp_port *port, dldp_usec now)
{
    quality_excuse(&port->fsm.quality);
    if (!local_is_running(&port->fsm.local))
        return;
    timers_start_over(begin(port, now));
    end(port);
}

void dldp_port_run(struct dldp_port *port, dldp_usec now)
{
    timers_run(begin(port, now), port->ops, port->context);
    end(port);
}

dldp_usec dldp_port_wake_time(const struct dldp_port *port)
{
    return port->wake_at;
}

/* Reports are zeroed whole, so that memcmp() can compare them. */
void dldp_port_get_status(const struct dldp_port *port, struct dldp_status *status)
{
    const struct fsm *fsm = &port->fsm;
    const struct local *local = &fsm->local;
    struct census census = peers_count(&fsm->peers);

    memset(status, 0, sizeof *status);
    status->state = local->state;
    status->since = local->since;
    status->blocked =
        local->state == DLDP_STATE_DISABLE && local->settings.shutdown_mode != DLDP_MANUAL;
    status->has_credentials = fsm->keyring.auth != NULL;
    status->auth_refused = fsm->keyring.refused;
    status->two_way = census.two_way != 0;
    status->falling_silent = census.silent && census.silent == census.listed;
    status->extended = fsm->terms.extended;
    status->interval_ms =
        fsm->terms.rate_ms ? fsm->terms.rate_ms : local->settings.interval_s * 1000;
    status->damping_s = recovery_damping_s(&fsm->recovery);
    status->verdict.reason = fsm->recovery.reason;
    status->verdict.awaits_operator = fsm->recovery.awaits_operator;
    status->verdict.flaps = fsm->recovery.flaps;
    status->verdict.neighbor = fsm->peers.remembered;
}

void dldp_port_get_evidence(const struct dldp_port *port, struct dldp_evidence *evidence,
                            dldp_usec now)
{
    evidence_report(&port->fsm.evidence, evidence, now);
    quality_report(&port->fsm.quality, &evidence->quality);
}

size_t dldp_port_get_neighbors(const struct dldp_port *port,
                               struct dldp_neighbor out[DLDP_NEIGHBORS_MAX])
{
    return peers_list(&port->fsm.peers, out);
}

const uint8_t *dldp_port_digest(const struct dldp_port *port)
{
    return port->fsm.local.digest;
}

const struct dldp_counters *dldp_port_counters(const struct dldp_port *port)
{
    return &port->fsm.counters;
}

void dldp_port_clear_counters(struct dldp_port *port)
{
    memset(&port->fsm.counters, 0, sizeof port->fsm.counters);
}
