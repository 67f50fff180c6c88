#include "liblink/policy.h"

#include "liblink/device.h"
#include "liblink/excuse.h"
#include "liblink/flap-history.h"
#include "liblink/hold.h"
#include "liblink/loss-guard.h"
#include "liblink/verdict.h"

/* The longest that neighbours who are still being tested put off a verdict. Without a bound, a
 * stream of strangers would hide the fault. */
#define DEFERRAL_MAX (10 * SECOND)

/* Waiting for a neighbour: require_neighbor, and planned stops. */

static void expect_neighbor(struct link_port *port, usec_t within)
{
    port->policy.neighbor_due_at = later(port->policy.neighbor_due_at, port->now + within);
}

/* A hub may return our own frames. If it was seen to while the neighbour was there, they are no
 * sign of a loop until that is due back. Otherwise they get only the time for a quick return. */
static void excuse_returning_frames(struct link_port *port, usec_t duration)
{
    port->policy.loop_excused_until =
        port->now + (port_has_observed(port, SEEN_OWN_FRAME) ? duration : NEIGHBOR_GRACE);
}

/* The longest that a neighbour may take to notice us, in any protocol that the port may speak. */
static usec_t greeting_time(const struct link_port *port)
{
    unsigned allowed = settings_protocols(&port->config.settings);
    usec_t longest = 0;

    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (allowed >> id & 1)
            longest = later(longest, port->device->protocols[id]->greeting_time);
    }
    return longest;
}

/* In normal mode a neighbour expires unasked, perhaps only because both ends were paused. It gets
 * the time to answer the greeting that follows. */
static usec_t last_call_time(const struct link_port *port)
{
    return 2 * earlier(port->policy.heard_interval, SECOND);
}

/* initial_delay counts from the port's first frame, which waits for its place in the second. */
static void wait_for_first_neighbor(struct link_port *port)
{
    usec_t delay = port_seconds(port, SETTING_INITIAL_DELAY);
    usec_t first_frame = delay ? port_phase_of(port, SECOND) : 0;

    port->policy.require_at = port->now + first_frame + later(delay, greeting_time(port));
    port->policy.require_held = false;
}

static usec_t require_deadline(const struct link_port *port)
{
    if (!port_setting(port, SETTING_REQUIRE_NEIGHBOR) || !port_is_running(port) ||
        !port->has_keys || port->policy.reason || port->handing_over)
        return NEVER;
    return later(port->policy.require_at, port->policy.neighbor_due_at);
}

static void on_require_timer(struct link_port *port)
{
    struct policy *policy = &port->policy;

    TRACE(port, "timer: require_neighbor");
    if (silence_may_be_blamed(port, NULL, &policy->require_held))
        verdict_disable(port, REASON_NO_NEIGHBOR, GROUND_SETTING);
    else
        policy->require_at = port->now + (policy->require_held ? NEIGHBOR_GRACE : SECOND);
}

/* A goodbye counts once, and only from a port that has been two-way: a stranger's would hide that
 * the neighbour is missing. */
void policy_report_goodbye(struct link_port *port, const struct remote *sender,
                           struct neighbor *neighbor, usec_t hold)
{
    struct policy *policy = &port->policy;
    bool counts = (neighbor && neighbor->confirmed) ||
                  (!policy->parted && remote_is_same(sender, &policy->neighbor));

    if (neighbor)
        neighbor_unlist(port, neighbor);
    /* The link is proven, and whoever a hold needs for more proof is leaving for good. */
    if (!hold && hold_has_proof(port) && !port->hold.awaits_operator &&
        remote_is_same(sender, &policy->neighbor))
        verdict_release(port, RELEASE_CAUSE_GONE);
    if (!counts || port_is_disabled(port))
        return;

    usec_t wait =
        later(hold == HOLD_UNSTATED ? port_seconds(port, SETTING_HOLD_TIME) : hold, NEIGHBOR_GRACE);
    TRACE(port, "goodbye: a neighbor is expected within %d s", (int)(wait / SECOND));
    expect_neighbor(port, wait);
    excuse_returning_frames(port, wait);
    policy->parted = port->changed = true;
    policy->guard_held = false;
    policy->heard_at = 0;
    port->flap_history.neighbor_confirmed = true;
}

bool policy_hears_own_port(const struct link_port *port, const struct link_port *other)
{
    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (device_port_is(other, &neighbor->remote, port))
            return true;
    }
    return device_port_is(other, &port->policy.neighbor, port);
}

void policy_forget_own_port(struct link_port *port, const struct link_port *other)
{
    if (port_is_disabled(port))
        return;
    TRACE(port, "our port %s has lost its carrier", other->config.name);
    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (device_port_is(other, &neighbor->remote, port))
            policy_report_goodbye(port, &neighbor->remote, neighbor, HOLD_UNSTATED);
    }
    if (device_port_is(other, &port->policy.neighbor, port))
        policy_report_goodbye(port, &port->policy.neighbor, NULL, HOLD_UNSTATED);
    /* No frame has shown that the link still leads to that port. */
    port->policy.loop_excused_until =
        earlier(port->policy.loop_excused_until, port->now + NEIGHBOR_GRACE);
    port_handle(port, EVENT_NEIGHBORS);
}

/* Facts about neighbours, and the verdict that they add up to. */

void policy_report_frame(struct link_port *port, struct neighbor *neighbor)
{
    struct policy *policy = &port->policy;

    if (neighbor->guard_held || (neighbor->confirmed && policy->guard_held))
        port->device->guard_held_at = port->now;
    neighbor->guard_held = false;
    neighbor->heard_at = port->now;
    if (neighbor->confirmed && !port_is_disabled(port)) {
        policy->heard_at = port->now;
        policy->heard_interval = neighbor_interval(port, neighbor);
        policy->guard_held = false;
    }
}

void policy_report_answer(struct link_port *port, struct neighbor *neighbor)
{
    struct policy *policy = &port->policy;

    if (!neighbor->listed || neighbor->state != NEIGHBOR_TWO_WAY)
        policy->confirmed_at = port->now;
    neighbor_set_state(port, neighbor, NEIGHBOR_TWO_WAY);
    neighbor->confirmed = true;
    neighbor->foreign = false;
    port->flap_history.neighbor_confirmed = true;
    policy_report_frame(port, neighbor);
    if (port_is_disabled(port))
        return;
    port_note_change(port, policy->parted);
    policy->parted = false;
    policy->neighbor_due_at = policy->loop_excused_until = 0;
    if (!policy->local_only || policy->reason == REASON_NO_NEIGHBOR)
        verdict_remember(port, neighbor);
}

void policy_report_names(struct link_port *port, const struct neighbor *neighbor)
{
    port->changed = true;
    if (remote_is_same(&neighbor->remote, &port->policy.neighbor))
        verdict_remember(port, neighbor);
}

void policy_report_fault(struct link_port *port, struct neighbor *neighbor, enum reason reason)
{
    const struct link_port *own = device_find_own_port(port, &neighbor->remote);

    /* A frame that our own port sent before it lost its carrier may be read after that. */
    if (own && own->link != LINK_UP) {
        policy_report_goodbye(port, &neighbor->remote, neighbor, HOLD_UNSTATED);
    } else if (!neighbor->listed || neighbor->state != NEIGHBOR_ONE_WAY) {
        neighbor->fault = reason;
        neighbor_set_state(port, neighbor, NEIGHBOR_ONE_WAY);
    }
}

bool policy_doubts_our_frames(const struct link_port *port)
{
    return probes_may_be_unsent(port, NULL);
}

bool policy_round_counts(struct link_port *port, struct neighbor *neighbor)
{
    if (!neighbor->silent)
        return !probes_may_be_unsent(port, neighbor);
    return silence_may_be_blamed(port, neighbor, &neighbor->guard_held);
}

/* Whether a neighbour that is being tested may still turn out to keep the port up. */
static bool defers_verdict(struct link_port *port, unsigned being_tested)
{
    struct policy *policy = &port->policy;

    if (being_tested && policy->deferred_until == NEVER)
        policy->deferred_until = port->now + DEFERRAL_MAX;
    return being_tested && policy->deferred_until;
}

static void blame(struct link_port *port, const struct neighbor *culprit, enum reason reason,
                  enum ground ground)
{
    if (ground == GROUND_SETTING && port->policy.reason)
        return;
    /* A stranger does not displace the name of the link that was good. */
    if (culprit->confirmed || !neighbors_count(port).confirmed)
        verdict_remember(port, culprit);
    else
        port->policy.neighbor_had_extensions = culprit->extensions;
    if (reason == REASON_NEIGHBOR_SILENT && port_has_observed(port, SEEN_OWN_FRAME))
        reason = REASON_LOOPBACK;
    verdict_disable(port, reason, ground);
}

static void judge_neighbors(struct link_port *port, const struct census *census)
{
    const struct neighbor *culprit = neighbors_find_culprit(port);

    if (census->two_way || (!culprit && !port_has_observed(port, SEEN_OWN_FRAME)))
        port->policy.deferred_until = NEVER;
    if (!culprit)
        return;
    if (!census->two_way && !defers_verdict(port, census->unknown))
        blame(port, culprit, culprit->fault, GROUND_LINK);
    else if (port_setting(port, SETTING_DISABLE_ON) == DISABLE_ON_ANY)
        blame(port, culprit, culprit->fault, GROUND_SETTING);
}

/* A verdict that is only shown needs no proof: it ends when its cause does. */
static void review_local_verdict(struct link_port *port, const struct census *census)
{
    if (port->policy.reason == REASON_NO_NEIGHBOR) {
        if (census->confirmed)
            verdict_release(port, RELEASE_PROVEN);
    } else if (port->policy.reason != REASON_LOSSY) {
        if (port_setting(port, SETTING_DISABLE_ON) != DISABLE_ON_ANY ||
            !(census->one_way || neighbors_include_one_way(port)))
            verdict_release(port, RELEASE_CAUSE_GONE);
    }
}

void policy_review(struct link_port *port)
{
    struct policy *policy = &port->policy;
    struct census census = neighbors_count(port);

    if (port_is_disabled(port))
        return;
    if (census.confirmed) {
        policy->require_at = NEVER;
        policy->require_held = false;
    } else if (policy->require_at == NEVER) {
        policy->require_at = port->now + later(last_call_time(port), greeting_time(port));
    }
    if (policy->local_only)
        review_local_verdict(port, &census);
    judge_neighbors(port, &census);
}

bool policy_excuses_loop(const struct link_port *port)
{
    return port->now < port->policy.loop_excused_until;
}

void policy_report_loop(struct link_port *port)
{
    struct census census = neighbors_count(port);

    if (!policy_excuses_loop(port) && !census.two_way &&
        !defers_verdict(port, census.listed - census.silent))
        verdict_disable(port, REASON_LOOPBACK, GROUND_LINK);
}

void policy_report_carrier_loss(struct link_port *port, const struct neighbor *culprit,
                                usec_t unanswered, enum reason fault)
{
    enum reason reason = flap_history_end_period(port, culprit ? unanswered : 0);
    bool held = false;

    if (!reason || !port->has_keys)
        return;
    if (reason == REASON_NO_ECHO && culprit)
        blame(port, culprit, fault, GROUND_LINK);
    else if (silence_may_be_blamed(port, NULL, &held))
        verdict_disable(port, reason, reason == REASON_NO_NEIGHBOR ? GROUND_SETTING : GROUND_LINK);
}

/* Leaving Disable. */

void policy_report_proof(struct link_port *port, usec_t until)
{
    hold_note_proof(port, until);
}

/* Otherwise one good neighbour would release the port, and the bad one disable it, for ever. */
bool policy_needs_every_neighbor(const struct link_port *port, bool would_block_another)
{
    return port_setting(port, SETTING_DISABLE_ON) == DISABLE_ON_ANY &&
           !(would_block_another && port_only_observes(port));
}

void policy_report_recovery(struct link_port *port)
{
    if (!port_is_disabled(port) || hold_time_left(port))
        return;
    excuse_returning_frames(port, NEIGHBOR_GRACE);
    verdict_release(port, RELEASE_PROVEN);
}

void policy_reset(struct link_port *port, enum release why)
{
    port->hold.flaps = 0;
    port->changed = true;
    flap_history_forget(port);
    port->policy.require_at = later(port->policy.require_at, port->now + NEIGHBOR_GRACE);
    verdict_release(port, why);
}

/* With require_neighbor off, the lack of a neighbour is no cause. But a port that is heard and has
 * not answered is one, and that verdict stays until there is proof. */
static void end_wait_for_neighbor(struct link_port *port)
{
    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (port_is_disabled(port) && !neighbor->foreign && !port->hold.awaits_operator &&
            !port_has_observed(port, SEEN_DUPLICATE_IDENTITY) &&
            port_has_observed(port, SEEN_ANY_FRAME)) {
            port->policy.reason = REASON_NO_ECHO;
            port->policy.by_setting = false;
            verdict_remember(port, neighbor);
            hold_lift(port);
            return;
        }
    }
    verdict_release(port, RELEASE_CAUSE_GONE);
}

/* Every verdict for a setting needs that setting to stand. */
static void review_settings(struct link_port *port)
{
    if (port->policy.reason == REASON_NO_NEIGHBOR && !port_setting(port, SETTING_REQUIRE_NEIGHBOR))
        end_wait_for_neighbor(port);
    if (port->policy.by_setting && port->policy.reason != REASON_NO_NEIGHBOR &&
        port->policy.reason != REASON_LOSSY &&
        port_setting(port, SETTING_DISABLE_ON) != DISABLE_ON_ANY)
        hold_lift(port);
    if (port_is_running(port))
        policy_review(port);
    loss_guard_review(port);
    verdict_follow_mode(port);
}

/* The monitor's events. */

static enum ground ground_of(enum reason reason)
{
    return reason == REASON_NO_NEIGHBOR || reason == REASON_LOSSY ? GROUND_SETTING : GROUND_LINK;
}

void policy_start(struct link_port *port, const struct port_status *saved)
{
    struct policy *policy = &port->policy;

    *policy = (struct policy){.deferred_until = NEVER};
    port->hold = (struct hold){.released_at = port->now};
    flap_history_forget(port);
    wait_for_first_neighbor(port);
    if (!saved)
        return;

    policy->reason = saved->reason;
    policy->by_setting = ground_of(saved->reason) == GROUND_SETTING;
    policy->local_only = policy->by_setting && port_only_observes(port);
    policy->neighbor = saved->neighbor;
    policy->neighbor_had_extensions = *saved->neighbor.port;
    policy->parted = saved->neighbor_due_at;
    policy->neighbor_due_at = saved->neighbor_due_at;
    port->hold.flaps = saved->flaps;
    port->hold.awaits_operator = saved->awaits_operator && port_is_disabled(port) &&
                                 port_setting(port, SETTING_SHUTDOWN_MODE) == SHUTDOWN_HYBRID;
    port->hold.loss_suspected = policy->local_only;
    if (saved->reason == REASON_LOSSY)
        loss_guard_restore(port);

    /* The port is forwarding, and must get the time to prove itself again. If the neighbours of
     * many stay away, the guard must see that. */
    expect_neighbor(port, NEIGHBOR_GRACE);
    if (*saved->neighbor.device && !saved->reason && !policy->parted && port->link == LINK_UP) {
        policy->heard_at = port->now;
        policy->heard_interval = SECOND;
    }
}

void policy_restart(struct link_port *port, usec_t grace)
{
    port->hold.proof_until = 0;
    port->hold.loss_suspected = false;
    if (!grace)
        return;
    flap_history_forget(port);
    wait_for_first_neighbor(port);
    expect_neighbor(port, later(grace, NEIGHBOR_GRACE));
    port->policy.parted |= grace > NEIGHBOR_GRACE;
    port->policy.guard_held = false;
    if (grace > NEIGHBOR_GRACE)
        port->policy.heard_at = 0;
}

void policy_forget_neighbor(struct link_port *port)
{
    port->policy.neighbor = (struct remote){0};
    port->policy.neighbor_had_extensions = false;
}

void policy_follow_link(struct link_port *port, enum link_state old)
{
    port->hold.proof_until = 0;
    port->send_failed_at = 0; /* Sends fail for a second before we learn of a lost carrier. */
    if (old == LINK_ADMIN_DOWN)
        port->hold.awaits_operator = false;
    if (port->link != LINK_UP) {
        port->policy.heard_at = 0;
        port->policy.guard_held = false;
    } else if (!port_is_disabled(port)) {
        flap_history_begin_period(port);
        FOR_EACH_NEIGHBOR (neighbor, port) {
            if (neighbor->listed && neighbor->confirmed)
                port->policy.heard_at = later(port->policy.heard_at, neighbor->heard_at);
        }
        if (port->state == STATE_INACTIVE)
            wait_for_first_neighbor(port);
    }
}

void policy_follow_settings(struct link_port *port, const struct settings *old)
{
    struct policy *policy = &port->policy;

    if (port_setting(port, SETTING_REQUIRE_NEIGHBOR) &&
        !settings_get(old, SETTING_REQUIRE_NEIGHBOR))
        policy->require_at =
            later(policy->require_at,
                  port->now + later(port_seconds(port, SETTING_INITIAL_DELAY), NEIGHBOR_GRACE));
    if (port_setting(port, SETTING_MAX_LOSS_PERCENT) != settings_get(old, SETTING_MAX_LOSS_PERCENT))
        port->hold.loss_review_at = port->now;
    review_settings(port);
}

void policy_adopt_block(struct link_port *port, enum reason reason)
{
    if (port->policy.reason)
        return;
    if (reason == REASON_LOSSY)
        loss_guard_restore(port);
    verdict_disable(port, reason ? reason : REASON_RESTORED, ground_of(reason));
    review_settings(port);
}

void policy_missed_frames(struct link_port *port)
{
    port->policy.require_at = later(port->policy.require_at, port->now + NEIGHBOR_GRACE);
    flap_history_forget(port);
}

void policy_postpone(struct link_port *port, usec_t delay)
{
    struct policy *policy = &port->policy;

    postpone(&policy->require_at, delay);
    /* The delay is known only from when we should have woken, and may have begun long before. */
    if (delay > SECOND && port->state != STATE_DELAYDOWN) {
        policy->require_at = later(policy->require_at, port->now + NEIGHBOR_GRACE);
        policy->heard_at = policy->heard_at ? port->now : 0;
        FOR_EACH_NEIGHBOR (neighbor, port)
            neighbor->heard_at = port->now;
    }
    if (policy->loop_excused_until)
        policy->loop_excused_until += delay;
    if (policy->deferred_until)
        postpone(&policy->deferred_until, delay);
    port->flap_history.began_at += delay;
    hold_postpone(port, delay);
}

static usec_t deferral_deadline(const struct link_port *port)
{
    return port->policy.deferred_until && port_is_running(port) ? port->policy.deferred_until
                                                                : NEVER;
}

void policy_run(struct link_port *port)
{
    if (deferral_deadline(port) <= port->now) {
        TRACE(port, "timer: neighbors that are being tested no longer defer a verdict");
        port->policy.deferred_until = 0;
        policy_review(port);
    }
    if (require_deadline(port) <= port->now)
        on_require_timer(port);
    loss_guard_review(port);
}

usec_t policy_wake_time(const struct link_port *port)
{
    return earlier(earlier(require_deadline(port), deferral_deadline(port)),
                   loss_guard_wake_time(port));
}
