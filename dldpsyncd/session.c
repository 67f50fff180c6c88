#include "dldpsyncd/session.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/timer.h"
#include "dldpsyncd/wire/filter.h"

struct session {
    /* What each frame touches comes first. */
    struct monitor *monitor;
    const struct session_tools *tools;
    unsigned slot;             /* In the schedule. */
    int ifindex;               /* 0 without a netdev. */
    uint64_t send_errors_seen; /* Those that the monitor has been told of. */

    struct port_view view;
    struct port_report *report;
    struct port_sensors *sensors;
    bool link_was_up; /* This netdev has been administratively up. */
};

static const struct port_config *config_of(const struct session *session)
{
    return &monitor_port(session->monitor)->config;
}

/* From the wire and the clock. */

/* Every queued frame is read before any timer is acted on. */
static void before_timers(void *context)
{
    const struct session_tools *tools = context;

    receiver_drain(tools->receiver);
}

static void on_timer(void *owner, usec_t now)
{
    struct session *session = owner;

    if (session->send_errors_seen != session->view.send_errors) {
        session->send_errors_seen = session->view.send_errors;
        monitor_send_failed(session->monitor, now);
    }
    monitor_run(session->monitor, now);
}

const struct schedule_ops SESSION_SCHEDULE_OPS = {before_timers, on_timer};

static void on_frame(void *owner, const struct ring_frame *frame, usec_t now)
{
    monitor_receive(((struct session *)owner)->monitor, filter_classify(frame->data, frame->len),
                    frame->data, frame->len, frame->vlan_id, now);
}

static void on_frames_lost(void *owner, usec_t now)
{
    monitor_missed_frames(((struct session *)owner)->monitor, now);
}

const struct receiver_ops SESSION_RECEIVER_OPS = {on_frame, on_frames_lost};

static void on_joined(void *owner)
{
    monitor_set_group(((struct session *)owner)->monitor, GROUP_JOINED, monotonic_now());
}

static void on_carrier_checked(void *owner)
{
    monitor_carrier_checked(((struct session *)owner)->monitor);
}

const struct rtnl_worker_ops SESSION_RTNL_OPS = {on_joined, on_carrier_checked};

/* Verdicts, to dldporchd and from its ledger. */

static void set_verdict(struct session *session, const struct verdict *verdict)
{
    session->view.verdict = *verdict;
    enforcement_send(session->tools->enforcement, session->view.name, verdict);
    report_later(session->report);
}

static void stamp(struct session *session, bool block)
{
    struct verdict verdict =
        verdict_make(generation_next(), block, reason_word(session->view.status->reason));

    set_verdict(session, &verdict);
}

/* Being unblocked is no ground for a release: a port that has just started is that too. */
static bool deserves_release(const struct session *session)
{
    return session->view.status->two_way ||
           settings_get(session->view.settings, SETTING_SHUTDOWN_MODE) == SHUTDOWN_MANUAL;
}

/* A port that is stopped is not judged. */
static void stamp_if_news(struct session *session, const struct port_status *before)
{
    const struct port_status *status = session->view.status;
    const struct verdict *verdict = &session->view.verdict;
    bool is_undated_release = !verdict->block && verdict->generation <= GENERATION_EARLIER;
    bool has_new_reason = before->blocked && status->blocked && before->reason != status->reason;

    if (status->state != STATE_INITIAL && (status->blocked != verdict->block || has_new_reason ||
                                           (is_undated_release && deserves_release(session))))
        stamp(session, status->blocked);
}

/* The ledger is ahead of us only when an earlier run's last word never reached STATE_DB, or has
 * been lost from it. So what this run has seen for itself is newer still. */
static void follow_ledger(struct session *session)
{
    struct verdict theirs = enforcement_verdict(session->tools->enforcement, session->view.name);

    if (session->view.status->state == STATE_INITIAL ||
        !verdict_supersedes(&theirs, &session->view.verdict))
        return;
    if (theirs.block && deserves_release(session)) {
        stamp(session, false);
        return;
    }
    set_verdict(session, &theirs);
    if (theirs.block)
        monitor_adopt_block(session->monitor, reason_parse(theirs.reason), monotonic_now());
    else if (session->view.status->blocked)
        monitor_reset(session->monitor, RELEASE_LEDGER, monotonic_now());
}

static void follow_punt(struct session *session)
{
    const struct session_tools *tools = session->tools;
    enum punt_state punt = settings_get(&tools->box->settings, SETTING_PUNT) == PUNT_NONE
                               ? PUNT_READY
                               : enforcement_punt(tools->enforcement, session->view.name);

    if (punt != session->view.punt)
        report_later(session->report);
    session->view.punt = punt;
    monitor_set_punt(session->monitor, punt, monotonic_now());
}

void session_follow_enforcement(struct session *session)
{
    follow_punt(session);
    follow_ledger(session);
}

/* From the monitor. */

static void join_groups(struct session *session)
{
    struct groups groups = monitor_groups(session->monitor);

    if (session->ifindex)
        rtnl_worker_join(session->tools->rtnl_worker, session->ifindex, &groups, session);
}

static void send_frame(void *owner, const uint8_t *frame, size_t len)
{
    struct session *session = owner;

    if (session->ifindex)
        sender_queue(session->tools->sender, session->ifindex, frame, len,
                     &session->view.send_errors);
}

static void on_changed(void *owner, const struct port_status *before)
{
    struct session *session = owner;
    const struct port_status *status = session->view.status;

    stamp_if_news(session, before);
    if (status->two_way && !before->two_way)
        credentials_confirm(session->tools->credentials, &session->view);
    if (status->protocol != before->protocol)
        join_groups(session);
    if (status->state == STATE_INITIAL)
        timer_soon(session->tools->port_stopped);
    report_status(session->report, before);
}

static void wake_at(void *owner, usec_t at)
{
    const struct session *session = owner;

    schedule_run_by(session->tools->schedule, session->slot, at);
}

static void check_carrier(void *owner)
{
    const struct session *session = owner;

    rtnl_worker_check_carrier(session->tools->rtnl_worker, session->ifindex);
}

static void trace(void *owner, const char *text)
{
    report_debug(((struct session *)owner)->report, text);
}

static void diagnose(const struct port_view *view, struct diag_report *report, usec_t now)
{
    const struct session *session = monitor_port(view->monitor)->owner;

    monitor_diagnose(session->monitor, report, now);
    diag_set(report, SEEN_FLOOD, receiver_is_flooded(session->tools->receiver, session->ifindex));
    sensors_read(session->sensors, &report->readings, now);
}

/* Settings, keys and the netdev. */

/* Hands 'config' to the monitor, with whatever keys there are now. */
static void apply(struct session *session, const struct port_config *config)
{
    struct port_view *view = &session->view;
    enum auth_mode mode = (enum auth_mode)settings_get(&config->settings, SETTING_AUTH_MODE);
    struct keys keys;
    enum keys_state state =
        credentials_find(session->tools->credentials, config->name, mode, view, &keys);

    if (!monitor_configure(session->monitor, config, state == KEYS_FOUND ? &keys : NULL,
                           monotonic_now()))
        state = KEYS_REFUSED;
    else if (state == KEYS_FOUND)
        view->auth_mode = mode;
    explicit_bzero(&keys, sizeof keys);
    view->keys = state;
}

void session_follow_keys(struct session *session)
{
    struct port_config config = *config_of(session);

    if (settings_get(&config.settings, SETTING_AUTH_MODE) != AUTH_NONE)
        apply(session, &config);
}

void session_follow_sensors(struct session *session)
{
    struct readings readings = {0};

    sensors_read(session->sensors, &readings, monotonic_now());
    monitor_set_readings(session->monitor, &readings, monotonic_now());
}

struct port_sensors *session_sensors(const struct session *session)
{
    return session->sensors;
}

static void detach(struct session *session)
{
    receiver_detach(session->tools->receiver, session->ifindex);
    rtnl_worker_leave(session->tools->rtnl_worker, session->ifindex);
}

static void attach(struct session *session, const struct link *link)
{
    struct port_config config = *config_of(session);
    usec_t fast = (usec_t)settings_get(&config.settings, SETTING_FAST_INTERVAL_MS) * MILLISECOND;
    uint16_t mtu = (uint16_t)earlier(link->mtu, UINT16_MAX);

    receiver_attach(session->tools->receiver, session->ifindex, fast ? fast : SECOND, session);
    join_groups(session);
    session->link_was_up |= link->admin_up;
    if (memcmp(config.mac, link->mac, MAC_LEN) != 0 || config.mtu != mtu) {
        memcpy(config.mac, link->mac, MAC_LEN);
        config.mtu = mtu;
        apply(session, &config);
    }
}

static enum netdev_state netdev_state(const struct link *link)
{
    if (!link)
        return NETDEV_ABSENT;
    if (!link->admin_up)
        return NETDEV_ADMIN_DOWN;
    return link->carrier ? NETDEV_UP : NETDEV_NO_CARRIER;
}

static enum link_state link_state(const struct session *session)
{
    if (session->view.netdev == NETDEV_ADMIN_DOWN && session->link_was_up)
        return LINK_ADMIN_DOWN;
    return session->view.netdev == NETDEV_UP ? LINK_UP : LINK_NO_CARRIER;
}

void session_follow_link(struct session *session)
{
    const struct link *link = links_find(session->tools->links, session->view.name);
    int ifindex = link ? link->ifindex : 0;

    if (ifindex != session->ifindex) {
        detach(session);
        session->ifindex = ifindex;
        monitor_set_group(session->monitor, link ? GROUP_JOINING : GROUP_NO_NETDEV,
                          monotonic_now());
        /* A new netdev starts out down, which must not pass for an operator's shutdown. */
        session->link_was_up = session->view.status->state == STATE_INITIAL;
    }
    if (link)
        attach(session, link);
    if (session->view.netdev != netdev_state(link)) {
        session->send_errors_seen = session->view.send_errors; /* The link explains those. */
        report_later(session->report);
    }
    session->view.netdev = netdev_state(link);
    sensors_follow_link(session->sensors, link, monotonic_now());
    session_follow_sensors(session);
    monitor_set_link(session->monitor, link_state(session), monotonic_now());
}

static void configure(struct session *session, const char *name, const struct settings *settings)
{
    const struct box_view *box = session->tools->box;
    struct port_config config = *config_of(session);

    config.settings = *settings;
    config.identity =
        identity_make(box->bridge_mac, (uint16_t)settings_get(settings, SETTING_PORT_ID));
    copy_text(config.name, sizeof config.name, name);
    copy_text(config.hostname, sizeof config.hostname, box->hostname);
    apply(session, &config);
    session_follow_link(session);
}

void session_configure(struct session *session, const struct settings *settings)
{
    configure(session, session->view.name, settings);
    /* It was turned off and on again before its session had ended. */
    if (session->view.status->state == STATE_INITIAL)
        monitor_start(session->monitor, NULL, monotonic_now());
}

/* The session's life. */

struct session *session_create(const struct session_tools *tools, const char *name,
                               const struct settings *settings, const struct saved_port *saved,
                               const struct row *history)
{
    static const struct port_ops ops = {send_frame, on_changed, wake_at, check_carrier, trace};
    struct session *session = xzalloc(sizeof *session);
    uint64_t seed = 0;

    arc4random_buf(&seed, sizeof seed);
    session->tools = tools;
    session->slot = schedule_add(tools->schedule, session);
    session->sensors = sensors_add_port();
    session->monitor =
        monitor_create(tools->device, &ops, session, seed, schedule_phase(session->slot));
    session->view = (struct port_view){session->monitor, config_of(session)->name,
                                       &config_of(session)->settings,
                                       monitor_status(session->monitor), .diagnose = diagnose};
    session->report = report_add_port(tools->report, &session->view, history);
    monitor_set_group(session->monitor, GROUP_NO_NETDEV, monotonic_now());
    configure(session, name, settings);
    follow_punt(session);

    if (saved)
        set_verdict(session, &saved->verdict);
    else
        stamp(session, false);
    monitor_start(session->monitor, saved ? &saved->status : NULL, monotonic_now());
    if (saved && saved->status.state == STATE_DISABLE && saved->since_s)
        report_backdate(session->report, saved->since_s);
    follow_ledger(session);
    report_counters(session->report);
    return session;
}

static void destroy(struct session *session, bool withdraw)
{
    sender_flush(session->tools->sender);
    schedule_remove(session->tools->schedule, session->slot);
    report_remove_port(session->report, withdraw);
    sensors_remove_port(session->sensors);
    monitor_destroy(session->monitor);
    free(session);
}

bool session_turn_off(struct session *session)
{
    struct port_config config = *config_of(session);

    settings_put(&config.settings, SETTING_ADMIN_MODE, false);
    monitor_configure(session->monitor, &config, NULL, monotonic_now());
    if (session->view.status->state != STATE_INITIAL)
        return false;
    detach(session);
    destroy(session, true);
    return true;
}

void session_suspend(struct session *session)
{
    monitor_suspend(session->monitor, monotonic_now());
}

/* It stays attached: closing the socket leaves every group at once. */
void session_free(struct session *session)
{
    destroy(session, false);
}

void session_reset(struct session *session)
{
    stamp(session, false);
    monitor_reset(session->monitor, RELEASE_RESET, monotonic_now());
}

void session_clear_counters(struct session *session)
{
    monitor_clear_counters(session->monitor);
    session->view.send_errors = session->send_errors_seen = 0;
    report_counters(session->report);
}

void session_start_debug(struct session *session)
{
    monitor_set_tracing(session->monitor, true);
    report_debug(session->report, "on");
}

void session_stop_debug(struct session *session)
{
    if (monitor_port(session->monitor)->tracing)
        report_debug(session->report, "off");
    monitor_set_tracing(session->monitor, false);
}
