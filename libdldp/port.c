/* The caller's events, and the port's states. */
#include <stdlib.h>
#include <string.h>

#include "libdldp/machine.h"

/* Copies of a Flush that announces a hold. In fast mode, losing a single one would block the link.
 */
#define GOODBYE_COPIES 3

struct dldp_port *dldp_port_create(const struct dldp_port_ops *ops, void *context, uint64_t seed)
{
    struct dldp_port *port = calloc(1, sizeof *port);

    if (!port)
        return NULL;
    port->ops = ops;
    port->context = context;
    port->seed = seed;
    port->settings.interval_s = DLDP_DEFAULT_INTERVAL_S;
    port->wake_at = DLDP_NEVER;
    timers_stop(port);
    return port;
}

void dldp_port_destroy(struct dldp_port *port)
{
    if (!port)
        return;
    peers_clear(port);
    dldp_auth_destroy(port->auth);
    free(port->replay);
    free(port);
}

void port_begin(struct dldp_port *port, dldp_usec now)
{
    /* Time without a link, or after we asked to be woken, is not the neighbours' silence. */
    dldp_usec deaf_since =
        port->state == DLDP_STATE_DELAYDOWN ? port->now : later(port->wake_at, port->now);

    if (now > deaf_since)
        timers_postpone(port, now - deaf_since);
    port->now = now;
}

void port_end(struct dldp_port *port)
{
    negotiate_update(port);
    port->wake_at = timers_next(port);
    if (port->changed) {
        port->changed = false;
        port->ops->changed(port->context);
    }
}

void port_set_state(struct dldp_port *port, enum dldp_state state)
{
    if (port->state == state)
        return;
    port->state = state;
    port->since = port->now;
    port->counters.transitions++;
    port->changed = true;
}

/* 'neighbor_grace' is how long require_neighbor waits for a two-way neighbour from now on. */
void port_enter_active(struct dldp_port *port, dldp_usec neighbor_grace)
{
    port_set_state(port, DLDP_STATE_ACTIVE);
    port->had_neighbors = false;
    port->rsy_left = ACTIVE_RSY_COUNT;
    port->send_at = port->now;
    port->probe_at = DLDP_NEVER;
    if (port->require_at == DLDP_NEVER)
        port->require_at = port->now + neighbor_grace;
}

static void enter_idle_state(struct dldp_port *port, enum dldp_state state)
{
    peers_clear(port);
    timers_stop(port);
    memset(&port->seen, 0, sizeof port->seen);
    port_set_state(port, state);
}

/* Starts afresh on a link that has just come up, or that DLDP has just been turned on for. */
static void open_link(struct dldp_port *port, dldp_usec min_grace)
{
    negotiate_allow_offers(port);
    port_enter_active(port, later(port->settings.initial_delay_s * DLDP_SEC, min_grace));
    /* Many links come up together, so spread their first frames too. */
    port->send_at += (ACTIVE_PERIOD * port->phase) >> 16;
}

static void say_goodbye(struct dldp_port *port, unsigned hold_s)
{
    struct dldp_frame frame;
    int copies = port->extended ? GOODBYE_COPIES : 1;

    /* From Disable, a Flush would make the peer forget us and forward into a blocked port. */
    if (!port_is_running(port) && port->state != DLDP_STATE_DELAYDOWN)
        return;
    while (copies--) {
        transmit_prepare(port, &frame, DLDP_FLUSH, NULL);
        frame.ext.hold_s = (uint16_t)hold_s;
        transmit_frame(port, &frame);
    }
}

static enum dldp_auth_result prepare_auth(struct dldp_port *port,
                                          const struct dldp_credentials *credentials,
                                          struct dldp_auth **auth)
{
    if (credentials->mode == DLDP_AUTH_HMAC_SHA256 && !port->replay) {
        port->replay = replay_create(port->seed);
        if (!port->replay)
            return DLDP_AUTH_NO_MEMORY;
    }
    return dldp_auth_create(credentials, auth);
}

/* Brings a started port in line with settings that have just replaced 'old'. */
static void apply_changes(struct dldp_port *port, const struct dldp_settings *old)
{
    const struct dldp_settings *settings = &port->settings;

    if (settings->shutdown_mode != DLDP_HYBRID && port->verdict.awaits_operator) {
        port->verdict.awaits_operator = false;
        recovery_resume_disable(port);
    }
    if (settings->require_neighbor && !old->require_neighbor && port->require_at != DLDP_NEVER)
        port->require_at = port->now + later(settings->initial_delay_s * DLDP_SEC, ECHO_TIMEOUT);
    if (settings->extensions && !old->extensions) {
        negotiate_allow_offers(port);
        if (port->peers)
            negotiate_start_offers(port);
    }

    if (settings->interval_s == old->interval_s && settings->extensions == old->extensions &&
        settings->fast_interval_ms == old->fast_interval_ms &&
        strcmp(settings->names.host, old->names.host) == 0)
        return;
    FOR_EACH_PEER (peer, port) {
        if (!settings->extensions) {
            peer->capable = false;
            peer->rate_ms = peer->wanted_ms = 0;
        }
        if (!peer->capable)
            peer->interval_s = (uint16_t)settings->interval_s;
        if (peer->entry_at != DLDP_NEVER)
            peer_restart_entry_timer(port, peer);
    }
    /* Tell the neighbours now, as hardware does, not one old interval from now. */
    port->names_at = 0;
    if (port->state == DLDP_STATE_ADVERTISEMENT || port->state == DLDP_STATE_PROBE)
        port->send_at = port->now;
}

bool dldp_port_configure(struct dldp_port *port, const struct dldp_settings *settings,
                         const struct dldp_credentials *credentials, dldp_usec now)
{
    struct dldp_auth *auth = NULL;
    enum dldp_auth_result result =
        credentials ? prepare_auth(port, credentials, &auth) : DLDP_AUTH_READY;
    bool refused = result == DLDP_AUTH_REFUSED;

    port_begin(port, now);
    struct dldp_settings old = port->settings;
    bool renamed = !dldp_identity_equal(&old.identity, &settings->identity);
    bool got_voice = auth && !port->auth;
    bool lost_voice = refused && port->auth;

    /* Neighbours would wait for a port that is gone, and then blame its silence. */
    if (renamed || lost_voice)
        say_goodbye(port, (unsigned)(ECHO_TIMEOUT / DLDP_SEC));
    if (auth || refused) {
        dldp_auth_destroy(port->auth);
        port->auth = auth;
        port->auth_refused = refused;
    }
    port->settings = *settings;
    if (!settings->interval_s)
        port->settings.interval_s = DLDP_DEFAULT_INTERVAL_S;
    dldp_identity_digest(&settings->identity, port->digest);

    if (port->state != DLDP_STATE_INITIAL)
        apply_changes(port, &old);
    /* No timer may run on across a time in which the port could not hear. */
    if ((renamed || got_voice || lost_voice) && port_is_running(port)) {
        peers_clear(port);
        timers_stop(port);
        open_link(port, ECHO_TIMEOUT);
    } else if ((got_voice || lost_voice) && port->state == DLDP_STATE_DELAYDOWN) {
        port_enter_inactive(port);
    } else if (lost_voice && port->state == DLDP_STATE_DISABLE) {
        recovery_link_changed(port);
    }
    port->changed = true;
    port_end(port);
    return result == DLDP_AUTH_READY;
}

void dldp_port_set_phase(struct dldp_port *port, uint16_t phase)
{
    port->has_phase = true;
    port->phase = phase;
}

static void enter_delaydown(struct dldp_port *port)
{
    if (port->settings.work_mode == DLDP_ENHANCED)
        transmit(port, DLDP_LINK_DOWN, NULL);
    port->resume_state = port->state;
    port_set_state(port, DLDP_STATE_DELAYDOWN);
    port->delaydown_at = port->now + port->settings.delaydown_s * DLDP_SEC;
}

static void leave_delaydown(struct dldp_port *port)
{
    port->delaydown_at = DLDP_NEVER;
    port_set_state(port, port->resume_state);

    /* The far end may learn of the carrier a second after us, which a fast timer would not survive.
     * Its next frame restores the fast timing. */
    FOR_EACH_PEER (peer, port) {
        if (!peer->rate_ms)
            continue;
        peer->rate_ms = 0;
        peer_restart_entry_timer(port, peer);
        if (peer->echo_at != DLDP_NEVER)
            timers_start_probing(port, peer);
    }
}

void dldp_port_set_link(struct dldp_port *port, enum dldp_link link, dldp_usec now)
{
    if (link == port->link)
        return;

    port_begin(port, now);
    bool up = link == DLDP_LINK_UP;
    port->link = link;
    port->changed = true;
    if (port->state == DLDP_STATE_DISABLE)
        recovery_link_changed(port);
    else if (port_is_running(port) && !up)
        enter_delaydown(port);
    else if (port->state == DLDP_STATE_DELAYDOWN && up)
        leave_delaydown(port);
    else if (port->state == DLDP_STATE_INACTIVE && up)
        open_link(port, 0);
    port_end(port);
}

void port_enter_inactive(struct dldp_port *port)
{
    enter_idle_state(port, DLDP_STATE_INACTIVE);
}

void dldp_port_start(struct dldp_port *port, const struct dldp_verdict *saved, dldp_usec now)
{
    if (port->state != DLDP_STATE_INITIAL)
        return;

    port_begin(port, now);
    port->verdict = saved ? *saved : (struct dldp_verdict){0};
    port->verdict.awaits_operator &=
        port->verdict.reason != DLDP_REASON_NONE && port->settings.shutdown_mode == DLDP_HYBRID;
    port->neighbor_capable = port->verdict.neighbor.names.port[0] != '\0';
    port->released_at = now;

    if (port->verdict.reason != DLDP_REASON_NONE) {
        port_set_state(port, DLDP_STATE_DISABLE);
        recovery_link_changed(port);
    } else if (port->link == DLDP_LINK_UP) {
        /* After a restart the port is forwarding, and must get the time to prove itself again. */
        open_link(port, saved ? ECHO_TIMEOUT : 0);
    } else {
        port_enter_inactive(port);
    }
    port_end(port);
}

void dldp_port_stop(struct dldp_port *port, unsigned hold_s, dldp_usec now)
{
    port_begin(port, now);
    say_goodbye(port, hold_s);
    enter_idle_state(port, DLDP_STATE_INITIAL);
    port->verdict.reason = DLDP_REASON_NONE;
    port->verdict.awaits_operator = false;
    port_end(port);
}

void dldp_port_reset(struct dldp_port *port, dldp_usec now)
{
    port_begin(port, now);
    port->verdict.flaps = 0;
    port->changed = true;
    if (port->state == DLDP_STATE_DISABLE)
        recovery_leave_disable(port);
    port_end(port);
}

void dldp_port_adopt_block(struct dldp_port *port, enum dldp_reason reason, dldp_usec now)
{
    if (port->state == DLDP_STATE_INITIAL || port->state == DLDP_STATE_DISABLE)
        return;

    port_begin(port, now);
    bool known = reason > DLDP_REASON_NONE && reason < DLDP_REASON_COUNT;
    recovery_enter_disable(port, known ? reason : DLDP_REASON_RESTORED);
    port_end(port);
}
