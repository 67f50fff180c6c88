/* One port: its netdev, its timer and its state machine. */
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "dldpsyncd/syncd.h"

/* Call after anything that may have moved the port's wake time. */
static void reschedule(struct session *session)
{
    schedule_run_by(session->syncd->schedule, session->slot, dldp_port_wake_time(session->port));
}

/* Every queued frame is read before any timer is acted on. */
static void before_timers(void *context)
{
    struct syncd *syncd = context;

    receiver_drain(syncd->receiver);
}

static void on_timer(void *owner, usec_t now)
{
    struct session *session = owner;

    dldp_port_run(session->port, now);
    reschedule(session);
}

const struct schedule_ops SESSION_SCHEDULE_OPS = {before_timers, on_timer};

static void on_frame(void *owner, const struct ring_frame *frame, usec_t now)
{
    struct session *session = owner;

    dldp_port_receive(session->port, frame->data, frame->len, frame->vlan_id, now);
    reschedule(session);
}

static void on_frames_lost(void *owner, usec_t now)
{
    struct session *session = owner;

    dldp_port_missed_frames(session->port, now);
    reschedule(session);
}

const struct receiver_ops SESSION_RECEIVER_OPS = {on_frame, on_frames_lost};

static void send_frame(void *context, const uint8_t *frame, size_t len)
{
    struct session *session = context;

    if (session->ifindex)
        sender_queue(session->syncd->sender, session->ifindex, frame, len, &session->send_errors);
}

static void on_changed(void *context)
{
    struct session *session = context;
    struct syncd *syncd = session->syncd;
    struct dldp_status before = session->status;

    dldp_port_get_status(session->port, &session->status);
    syncd->two_way_count += (size_t)session->status.two_way - before.two_way;
    syncd->silent_count += (size_t)session->status.falling_silent - before.falling_silent;
    session->verdict_known |=
        session->status.two_way || session->status.state == DLDP_STATE_DISABLE;
    alarm_on_change(session, &before);
    report_later(session);
}

static bool may_blame_silence(void *context)
{
    const struct session *session = context;

    return !warning_is_mass_failure(session->syncd);
}

struct session *session_create(struct syncd *syncd, const char *name)
{
    static const struct dldp_port_ops ops = {send_frame, on_changed, may_blame_silence};
    struct session *session = xzalloc(sizeof *session);
    uint64_t seed = 0;

    arc4random_buf(&seed, sizeof seed);
    session->syncd = syncd;
    session->port = xcheck(dldp_port_create(&ops, session, seed));
    session->warning = "";
    copy_text(session->name, sizeof session->name, name);
    session->slot = schedule_add(syncd->schedule, session);
    dldp_port_set_phase(session->port, schedule_phase(session->slot));
    map_put(&syncd->sessions, name, session);
    return session;
}

void session_destroy(struct session *session)
{
    struct syncd *syncd = session->syncd;

    sender_flush(syncd->sender);
    /* When the process ends, closing the socket leaves every group at once. */
    if (!syncd->stopping)
        receiver_detach(syncd->receiver, session->ifindex);
    if (session->unreported)
        TAILQ_REMOVE(&syncd->unreported, session, in_unreported);
    schedule_remove(syncd->schedule, session->slot);
    map_remove(&syncd->sessions, session->name);

    dldp_port_destroy(session->port);
    history_clear(&session->history);
    free(session);
}

/* Hands the settings to the state machine, with whatever credentials there are now. */
void session_apply(struct session *session)
{
    struct dldp_credentials credentials;
    usec_t now = monotonic_now();
    bool found = credentials_find(session, session->wanted_auth_mode, &credentials);

    if (!dldp_port_configure(session->port, &session->settings, found ? &credentials : NULL, now))
        session_log(session, LOG_ERR, "auth_mode %s cannot be used",
                    setting_word(SETTING_AUTH_MODE, session->wanted_auth_mode));
    else if (found)
        session->auth_mode = credentials.mode;
    session->has_credentials = session->status.has_credentials;
    explicit_bzero(&credentials, sizeof credentials);
    reschedule(session);
}

void session_configure(struct session *session, const struct settings *in)
{
    const struct syncd *syncd = session->syncd;
    struct dldp_settings *out = &session->settings;

    memcpy(out->identity.bridge_mac, syncd->bridge_mac, MAC_LEN);
    out->identity.port_id = (uint16_t)settings_get(in, SETTING_PORT_ID);
    copy_text(out->names.host, sizeof out->names.host, syncd->hostname);
    copy_text(out->names.port, sizeof out->names.port, session->name);
    settings_get_mac(in, SETTING_DST_MAC, out->dst_mac);
    out->interval_s = (unsigned)settings_get(in, SETTING_INTERVAL);
    out->delaydown_s = (unsigned)settings_get(in, SETTING_DELAYDOWN);
    out->work_mode = (enum dldp_work_mode)settings_get(in, SETTING_WORK_MODE);
    out->shutdown_mode = (enum dldp_shutdown_mode)settings_get(in, SETTING_SHUTDOWN_MODE);
    out->disable_on = (enum dldp_disable_on)settings_get(in, SETTING_DISABLE_ON);
    out->require_neighbor = settings_get(in, SETTING_REQUIRE_NEIGHBOR);
    out->initial_delay_s = (unsigned)settings_get(in, SETTING_INITIAL_DELAY);
    out->extensions = settings_get(in, SETTING_EXTENSIONS);
    out->fast_interval_ms = (unsigned)settings_get(in, SETTING_FAST_INTERVAL_MS);
    out->flap_damping_s = (unsigned)settings_get(in, SETTING_FLAP_DAMPING);
    session->hold_s = (unsigned)settings_get(in, SETTING_HOLD_TIME);
    session->wanted_auth_mode = (enum dldp_auth_mode)settings_get(in, SETTING_AUTH_MODE);
    /* Manual mode blocks nothing, so there is no block to hold on to. */
    session->verdict_known |= out->shutdown_mode == DLDP_MANUAL;

    session_apply(session);
    session_follow_link(session);
}

static usec_t shortest_interval(const struct dldp_settings *settings)
{
    return settings->fast_interval_ms ? settings->fast_interval_ms * MILLISECOND : SECOND;
}

void session_follow_link(struct session *session)
{
    struct syncd *syncd = session->syncd;
    const struct link *link = links_find(syncd->links, session->name);
    int ifindex = link ? link->ifindex : 0;
    usec_t now = monotonic_now();

    if (ifindex != session->ifindex) {
        receiver_detach(syncd->receiver, session->ifindex);
        session->ifindex = ifindex;
        /* A new netdev starts out down, which must not pass for an operator's shutdown. */
        session->link_was_up = session->status.state == DLDP_STATE_INITIAL;
        report_later(session);
    }
    if (link) {
        receiver_attach(syncd->receiver, ifindex, session->settings.dst_mac,
                        shortest_interval(&session->settings), session);
        session->link_was_up |= link->admin_up;
        if (memcmp(session->settings.src_mac, link->mac, MAC_LEN) != 0) {
            memcpy(session->settings.src_mac, link->mac, MAC_LEN);
            session_apply(session);
            now = monotonic_now();
        }
    }

    if (link && link->admin_up && link->carrier)
        session->link = DLDP_LINK_UP;
    else
        session->link = link && !link->admin_up && session->link_was_up ? DLDP_LINK_ADMIN_DOWN
                                                                        : DLDP_LINK_NO_CARRIER;
    dldp_port_set_link(session->port, session->link, now);
    reschedule(session);
}

/* 'saved' is NULL for a port that is enabled while we run. */
void session_start(struct session *session, const struct saved_port *saved)
{
    usec_t now = monotonic_now();

    session->verdict_known |= !saved || saved->verdict_known;
    dldp_port_start(session->port, saved ? &saved->verdict : NULL, now);
    if (saved && saved->verdict.reason && saved->since_s) {
        usec_t since = (usec_t)saved->since_s * SECOND - session->syncd->wall_offset;

        session->since = session->down_since = since < now ? since : now;
    }
    reschedule(session);
}

void session_reset(struct session *session)
{
    usec_t now = monotonic_now();

    session->verdict_known = true;
    session->resetting = true;
    dldp_port_reset(session->port, now);
    session->resetting = false;
    reschedule(session);
}

void session_adopt_block(struct session *session)
{
    usec_t now = monotonic_now();

    dldp_port_adopt_block(session->port, DLDP_REASON_RESTORED, now);
    reschedule(session);
}

void session_stop(struct session *session, unsigned hold_s)
{
    dldp_port_stop(session->port, hold_s, monotonic_now());
}
