#include "dldpsyncd/session.h"

#include <stdlib.h>
#include <string.h>

#include "dldpsyncd/errors/flaps.h"
#include "dldpsyncd/protocols/selector.h"
#include "dldpsyncd/spare.h"
#include "dldpsyncd/voice.h"
#include "dldpsyncd/wire/filter.h"

/* The longest that a verdict which only an operator can undo waits for the RTNL lock. */
#define CARRIER_PATIENCE (5 * SECOND)

struct session {
    /* What each frame touches comes first. */
    struct speaker speaker;
    const struct session_tools *tools;
    unsigned slot; /* In the schedule. */
    int ifindex;   /* 0 without a netdev. */
    /* The speaker gets no frames and no runs, and what it sends is dropped. It counts that time
     * against nobody, and goes on from where it was. */
    bool frozen;
    bool voice_in_doubt; /* It speaks although its punt is not ready. */
    uint64_t send_errors;
    struct selector selector;

    struct port_view view;
    struct port_report *report;
    uint8_t mac[MAC_LEN];
    bool link_was_up;        /* This netdev has been administratively up. */
    bool joining;            /* Its hardware may not accept our frames yet. */
    usec_t carrier_asked_at; /* 0 once the kernel has answered. */
    usec_t trial_ends;       /* 0 until it first may speak. */
    enum port_state before_restart;
    struct error_ratio errors;
    struct flaps flaps;
    enum cause cause; /* Of the call into the speaker that is under way. */
};

#define SESSION_OF(pointer, member)                                                                \
    ((struct session *)((char *)(pointer)-offsetof(struct session, member)))

/* Calls an operation of the port's protocol that may move its wake time. */
#define SPEAK(session, operation, ...)                                                             \
    ((session)->speaker.protocol->operation(&(session)->speaker, __VA_ARGS__), reschedule(session))

static void run_by(struct session *session, usec_t at)
{
    schedule_run_by(session->tools->schedule, session->slot, at);
}

static void reschedule(struct session *session)
{
    run_by(session, session->speaker.protocol->wake_time(&session->speaker));
}

static uint64_t setting(const struct session *session, enum setting name)
{
    return settings_get(&session->view.settings, name);
}

/* Says that we mean to be back. A port in Disable stays as it is, and so blocked. */
static bool say_goodbye(struct session *session)
{
    enum port_state state = session->view.status.state;

    if (state == STATE_INITIAL || state == STATE_DISABLE)
        return false;
    SPEAK(session, stop, (unsigned)setting(session, SETTING_HOLD_TIME), monotonic_now());
    return true;
}

static void update_frozen(struct session *session)
{
    session->frozen = session->view.muted || session->joining;
    reschedule(session);
}

static void review_voice(struct session *session, usec_t now)
{
    struct port_view *view = &session->view;

    if (!session->trial_ends && view->punt == PUNT_READY)
        session->trial_ends = now;
    else if (!session->trial_ends && session->ifindex && !session->joining &&
             voice_deserves_trial(view, session->before_restart))
        session->trial_ends = now + VOICE_TRIAL_TIME;

    bool on_trial = now < session->trial_ends;
    bool muted = voice_must_be_muted(view, on_trial);

    session->voice_in_doubt = !muted && view->punt != PUNT_READY;
    if (session->voice_in_doubt && on_trial)
        run_by(session, session->trial_ends);
    if (muted == view->muted)
        return;

    struct port_memory memory = view->status.memory;
    bool stopped = muted && say_goodbye(session);

    view->muted = muted;
    update_frozen(session);
    if (stopped)
        SPEAK(session, start, &memory, now);
    report_later(session->report);
}

static void follow_punt(struct session *session)
{
    const struct session_tools *tools = session->tools;
    enum punt_state punt = settings_get(&tools->box->settings, SETTING_PUNT) == PUNT_NONE
                               ? PUNT_READY
                               : enforcement_punt(tools->enforcement, session->view.name);

    if (punt != session->view.punt && session->view.muted)
        report_later(session->report);
    session->view.punt = punt;
    review_voice(session, monotonic_now());
}

/* Every queued frame is read before any timer is acted on. */
static void before_timers(void *context)
{
    const struct session_tools *tools = context;

    receiver_drain(tools->receiver);
}

static void on_timer(void *owner, usec_t now)
{
    struct session *session = owner;

    if (session->voice_in_doubt)
        review_voice(session, now);
    if (!session->frozen)
        run_by(session, selector_run(&session->selector, now));
}

const struct schedule_ops SESSION_SCHEDULE_OPS = {before_timers, on_timer};

static void on_joined(void *owner)
{
    struct session *session = owner;

    session->joining = false;
    update_frozen(session);
    review_voice(session, monotonic_now());
}

static void on_frame(void *owner, const struct ring_frame *frame, usec_t now)
{
    struct session *session = owner;
    enum protocol_id protocol = filter_classify(frame->data, frame->len);

    /* The hardware evidently accepts them already. */
    if (session->joining && protocol == session->speaker.protocol->id)
        on_joined(session);
    if (!session->frozen)
        run_by(session, selector_receive(&session->selector, protocol, frame->data, frame->len,
                                         frame->vlan_id, now));
}

static void on_frames_lost(void *owner, usec_t now)
{
    SPEAK((struct session *)owner, missed_frames, now);
}

const struct receiver_ops SESSION_RECEIVER_OPS = {on_frame, on_frames_lost};

static void on_carrier_checked(void *owner)
{
    struct session *session = owner;

    session->carrier_asked_at = 0;
}

const struct errands_ops SESSION_ERRANDS_OPS = {on_joined, on_carrier_checked};

static void send_frame(struct speaker *speaker, const uint8_t *frame, size_t len)
{
    struct session *session = SESSION_OF(speaker, speaker);

    if (session->ifindex && !session->frozen)
        sender_queue(session->tools->sender, session->ifindex, frame, len, &session->send_errors);
}

static void set_verdict(struct session *session, const struct verdict *verdict)
{
    session->view.verdict = *verdict;
    enforcement_send(session->tools->enforcement, session->view.name, verdict);
    report_later(session->report);
}

static void stamp(struct session *session, bool block)
{
    struct verdict verdict =
        verdict_make(generation_next(), block, session->view.status.memory.reason);

    set_verdict(session, &verdict);
}

/* Being unblocked is no ground for a release: a port that has just started is that too. */
static bool deserves_release(const struct session *session)
{
    return session->view.status.two_way ||
           setting(session, SETTING_SHUTDOWN_MODE) == SHUTDOWN_MANUAL;
}

/* Stamps a verdict if the status calls for one. A port that is stopped is not judged. */
static void judge(struct session *session)
{
    const struct port_status *status = &session->view.status;
    const struct verdict *verdict = &session->view.verdict;
    bool is_undated_release = !verdict->block && verdict->generation <= GENERATION_EARLIER;

    if (status->state != STATE_INITIAL &&
        (status->blocked != verdict->block || (is_undated_release && deserves_release(session))))
        stamp(session, status->blocked);
}

static void on_changed(struct speaker *speaker)
{
    struct session *session = SESSION_OF(speaker, speaker);
    const struct session_tools *tools = session->tools;
    struct port_status *status = &session->view.status;
    struct port_status before = *status;

    speaker->protocol->status(speaker, status);
    judge(session);
    if (status->two_way && !before.two_way)
        credentials_confirm(tools->credentials, &session->view);
    if (status->falling_silent && !before.falling_silent && session->ifindex) {
        session->carrier_asked_at = monotonic_now();
        errands_check_carrier(tools->errands, session->ifindex);
    }
    silence_count(tools->silence, &before, status);
    report_mass_failure(tools->report, silence_is_mass_failure(tools->silence, tools->box));
    report_status(session->report, &before, session->cause);
    if (session->voice_in_doubt)
        run_by(session, monotonic_now());
}

/* The answer normally comes while the Probes are out. Without it, an unplugged cable may be called
 * one-way: that ends when it is plugged in, except in hybrid mode. */
static bool awaits_carrier(const struct session *session)
{
    return session->carrier_asked_at &&
           setting(session, SETTING_SHUTDOWN_MODE) == SHUTDOWN_HYBRID &&
           monotonic_now() - session->carrier_asked_at < CARRIER_PATIENCE;
}

static bool may_blame_silence(struct speaker *speaker)
{
    const struct session *session = SESSION_OF(speaker, speaker);
    const struct session_tools *tools = session->tools;

    return !session->voice_in_doubt && !awaits_carrier(session) &&
           !silence_is_mass_failure(tools->silence, tools->box);
}

static bool has_spare(struct speaker *speaker, bool within_limit)
{
    const struct session *session = SESSION_OF(speaker, speaker);

    MAP_FOR_EACH (node, session->tools->sessions) {
        if (is_spare_for(&((const struct session *)node->value)->view, &session->view,
                         within_limit))
            return true;
    }
    return false;
}

static void view_evidence(const struct port_view *view, struct evidence *evidence, usec_t now)
{
    const struct session *session = SESSION_OF(view, view);

    memset(evidence, 0, sizeof *evidence);
    evidence->flooded = receiver_is_flooded(session->tools->receiver, session->ifindex);
    evidence->carrier_losses = flaps_count(&session->flaps, now);
    session->speaker.protocol->evidence(&session->speaker, view->status.two_way, evidence, now);
}

static size_t view_neighbors(const struct port_view *view, struct neighbor out[NEIGHBORS_MAX])
{
    const struct speaker *speaker = &SESSION_OF(view, view)->speaker;

    return speaker->protocol->neighbors(speaker, out);
}

static void view_counters(const struct port_view *view, struct row *row)
{
    const struct session *session = SESSION_OF(view, view);

    selector_counters(&session->selector, row);
    row_add_uint(row, "send_errors", session->send_errors);
}

/* Hands the settings to the speaker, with whatever keys there are now. */
static void apply_settings(struct session *session)
{
    const struct session_tools *tools = session->tools;
    struct port_view *view = &session->view;
    struct speaker_setup setup = {tools->box,   view->name, &view->settings,
                                  session->mac, view->mtu,  view->error_ppm};
    struct speaker_keys keys;
    usec_t now = monotonic_now();
    enum keys_state state = credentials_find(tools->credentials, view, &keys);

    if (!selector_configure(&session->selector, &setup, state == KEYS_FOUND ? &keys : NULL, now))
        state = KEYS_REFUSED;
    else if (state == KEYS_FOUND)
        view->auth_mode = keys.mode;
    explicit_bzero(&keys, sizeof keys);
    if (state != view->keys)
        report_later(session->report);
    view->keys = state;
    reschedule(session);
}

void session_follow_keys(struct session *session)
{
    if (setting(session, SETTING_AUTH_MODE) != AUTH_NONE)
        apply_settings(session);
}

static void set_error_ppm(struct session *session, uint32_t ppm)
{
    if (ppm == session->view.error_ppm)
        return;
    session->view.error_ppm = ppm;
    apply_settings(session);
    report_later(session->report);
}

void session_count_errors(struct session *session, const struct error_counts *counts)
{
    if (session->view.netdev == NETDEV_UP)
        set_error_ppm(session, error_ratio_add(&session->errors, counts, monotonic_now()));
}

static void attach(struct session *session)
{
    usec_t fast = (usec_t)setting(session, SETTING_FAST_INTERVAL_MS) * MILLISECOND;
    struct groups groups = selector_groups(&session->selector, &session->view.settings);

    receiver_attach(session->tools->receiver, session->ifindex, fast ? fast : SECOND, session);
    errands_join(session->tools->errands, session->ifindex, &groups, session);
}

static void detach(struct session *session)
{
    receiver_detach(session->tools->receiver, session->ifindex);
    errands_leave(session->tools->errands, session->ifindex);
}

static enum netdev_state netdev_state(const struct link *link)
{
    if (!link)
        return NETDEV_ABSENT;
    if (!link->admin_up)
        return NETDEV_ADMIN_DOWN;
    return link->carrier ? NETDEV_UP : NETDEV_NO_CARRIER;
}

static enum speaker_link speaker_link(const struct session *session)
{
    if (session->view.netdev == NETDEV_ADMIN_DOWN && session->link_was_up)
        return SPEAKER_ADMIN_DOWN;
    return session->view.netdev == NETDEV_UP ? SPEAKER_UP : SPEAKER_NO_CARRIER;
}

void session_follow_link(struct session *session)
{
    const struct link *link = links_find(session->tools->links, session->view.name);
    int ifindex = link ? link->ifindex : 0;

    if (ifindex != session->ifindex) {
        detach(session);
        session->ifindex = ifindex;
        session->joining = link != NULL;
        update_frozen(session);
        /* A new netdev starts out down, which must not pass for an operator's shutdown. */
        session->link_was_up = session->view.status.state == STATE_INITIAL;
    }
    if (link) {
        uint16_t mtu = (uint16_t)(link->mtu < UINT16_MAX ? link->mtu : UINT16_MAX);

        attach(session);
        session->link_was_up |= link->admin_up;
        if (memcmp(session->mac, link->mac, MAC_LEN) != 0 || session->view.mtu != mtu) {
            session->view.mtu = mtu;
            report_later(session->report);
            memcpy(session->mac, link->mac, MAC_LEN);
            apply_settings(session);
        }
    }
    flaps_follow(&session->flaps, link && link->admin_up ? ifindex : 0, link ? link->drops : 0,
                 monotonic_now());
    if (session->view.netdev != netdev_state(link)) {
        error_ratio_restart(&session->errors, monotonic_now());
        set_error_ppm(session, 0);
        report_later(session->report);
    }
    session->view.netdev = netdev_state(link);
    selector_set_link(&session->selector, speaker_link(session), monotonic_now());
    reschedule(session);
}

void session_configure(struct session *session, const struct settings *settings)
{
    session->view.settings = *settings;
    apply_settings(session);
    session_follow_link(session);
}

struct session *session_create(const struct session_tools *tools, const char *name,
                               const struct settings *settings, const struct session_past *past)
{
    static const struct speaker_host host = {send_frame, on_changed, may_blame_silence, has_spare};
    static const struct view_ops view_ops = {view_evidence, view_neighbors, view_counters};
    struct session *session = xzalloc(sizeof *session);

    session->tools = tools;
    session->slot = schedule_add(tools->schedule, session);
    session->view.ops = &view_ops;
    session->frozen = session->view.muted = true;
    session->before_restart = past ? past->saved.state : STATE_INITIAL;
    copy_text(session->view.name, sizeof session->view.name, name);
    session->report = report_add_port(tools->report, &session->view, past ? past->history : NULL);
    selector_init(&session->selector, &session->speaker, &host, schedule_phase(session->slot));
    session_configure(session, settings);

    if (past)
        set_verdict(session, &past->saved.verdict);
    else
        stamp(session, false);
    selector_start(&session->selector, past ? &past->saved.memory : NULL, monotonic_now());
    reschedule(session);
    if (past && past->saved.state == STATE_DISABLE && past->saved.since_s)
        report_backdate(session->report, past->saved.since_s);
    session_follow_enforcement(session);
    report_counters(session->report);
    return session;
}

static void destroy(struct session *session, bool withdraw)
{
    sender_flush(session->tools->sender);
    schedule_remove(session->tools->schedule, session->slot);
    report_remove_port(session->report, withdraw);
    selector_destroy(&session->selector);
    free(session);
}

void session_turn_off(struct session *session)
{
    SPEAK(session, stop, 0, monotonic_now());
    detach(session);
    destroy(session, true);
}

void session_suspend(struct session *session)
{
    say_goodbye(session);
}

/* It stays attached: closing the socket leaves every group at once. */
void session_free(struct session *session)
{
    destroy(session, false);
}

static void leave_disable(struct session *session, enum cause cause)
{
    session->cause = cause;
    SPEAK(session, reset, monotonic_now());
    session->cause = CAUSE_PROTOCOL;
}

/* The ledger is ahead of us only when an earlier run's last word never reached STATE_DB, or has
 * been lost from it. So what this run has seen for itself is newer still. */
static void follow_ledger(struct session *session)
{
    struct verdict theirs = enforcement_verdict(session->tools->enforcement, session->view.name);

    if (session->view.status.state == STATE_INITIAL ||
        !verdict_supersedes(&theirs, &session->view.verdict))
        return;
    if (theirs.block && deserves_release(session)) {
        stamp(session, false);
        return;
    }
    set_verdict(session, &theirs);
    if (theirs.block)
        SPEAK(session, adopt_block, theirs.reason, monotonic_now());
    else if (session->view.status.blocked)
        leave_disable(session, CAUSE_LEDGER);
}

void session_follow_enforcement(struct session *session)
{
    follow_punt(session);
    follow_ledger(session);
}

void session_reset(struct session *session)
{
    stamp(session, false);
    leave_disable(session, CAUSE_OPERATOR);
}

void session_clear_counters(struct session *session)
{
    selector_clear_counters(&session->selector);
    session->send_errors = 0;
    report_counters(session->report);
}
