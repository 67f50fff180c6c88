#include "liblink/flap-history.h"

#include <string.h>

#include "liblink/neighbors.h"

/* A link that was down for longer is a new one. */
#define DOWN_TIME_MAX (60 * SECOND)

/* A neighbour that boots, or was replaced by one without the protocol, is silent too, and a block
 * for that would never end. So silence counts only in a run of brisk flaps, each up period long
 * enough for both ends to learn of the carrier and greet each other. */
#define SILENT_PERIODS_MIN 4
#define SILENT_PERIOD_MIN (2 * CARRIER_NOTICE_TIME + SECOND)
#define BRISK_MAX (10 * SECOND)

#define ALONE_MIN (10 * SECOND)

static void forget_silence(struct flap_history *history)
{
    memset(&history->silence, 0, sizeof history->silence);
}

void flap_history_forget(struct link_port *port)
{
    struct flap_history *history = &port->flap_history;

    history->began_at = port->now;
    history->unanswered = history->alone = 0;
    forget_silence(history);
}

void flap_history_begin_period(struct link_port *port)
{
    struct flap_history *history = &port->flap_history;
    usec_t down_time = port->now - history->ended_at;

    if (down_time > DOWN_TIME_MAX)
        flap_history_forget(port);
    if (down_time > BRISK_MAX)
        forget_silence(history);
    history->began_at = port->now;
    if (port->state == STATE_INACTIVE || !port->protocol->resumes_after_delaydown)
        history->neighbor_confirmed = false;
}

static bool add_unanswered(struct link_port *port, usec_t unanswered)
{
    struct flap_history *history = &port->flap_history;
    bool one_is_enough =
        port_setting(port, SETTING_DISABLE_ON) == DISABLE_ON_ANY && !port_only_observes(port);

    if (unanswered > CARRIER_NOTICE_TIME && (!history->neighbor_confirmed || one_is_enough)) {
        history->unanswered += unanswered;
        return history->unanswered >= port->protocol->answer_time;
    }
    if (history->neighbor_confirmed)
        history->unanswered = 0;
    return false;
}

/* The time that the present neighbours' silence would take to find on a steady link. A kernel that
 * answers for its daemon does not count, since it is not asked again after Inactive. */
static usec_t silence_allowed(const struct link_port *port)
{
    usec_t allowed = 0;

    FOR_EACH_NEIGHBOR (neighbor, port) {
        if (neighbor->confirmed && !neighbor->daemon_silent)
            allowed = later(allowed, NEIGHBOR_HOLD_INTERVALS * SECOND * neighbor->interval_s +
                                         port->protocol->probe_time);
    }
    return allowed;
}

static bool add_silence(struct link_port *port, usec_t up_time)
{
    struct flap_history *history = &port->flap_history;
    bool watched = port->link == LINK_NO_CARRIER && port_is_enhanced(port);

    if (history->neighbor_confirmed || up_time > BRISK_MAX || !watched) {
        forget_silence(history);
        history->silence.allowed = watched ? silence_allowed(port) : 0;
    } else if (history->silence.allowed && up_time >= SILENT_PERIOD_MIN) {
        history->silence.periods++;
        history->silence.duration += up_time;
    }
    return history->silence.periods >= SILENT_PERIODS_MIN &&
           history->silence.duration >= history->silence.allowed;
}

static bool add_alone(struct link_port *port, usec_t up_time)
{
    struct flap_history *history = &port->flap_history;

    if (history->neighbor_confirmed || !port_setting(port, SETTING_REQUIRE_NEIGHBOR) ||
        neighbors_count(port).confirmed ||
        (port->policy.parted && port->now < port->policy.neighbor_due_at))
        history->alone = 0;
    else if (up_time > CARRIER_NOTICE_TIME)
        history->alone += up_time;
    return history->alone >= later(port_seconds(port, SETTING_INITIAL_DELAY), ALONE_MIN);
}

enum reason flap_history_end_period(struct link_port *port, usec_t unanswered)
{
    usec_t up_time = port->now - port->flap_history.began_at;
    bool is_unanswered = add_unanswered(port, earlier(unanswered, up_time));
    bool is_silent = add_silence(port, up_time);
    bool is_alone = add_alone(port, up_time);

    port->flap_history.ended_at = port->now;
    if (is_unanswered)
        return REASON_NO_ECHO;
    if (is_alone && !port->policy.reason)
        return REASON_NO_NEIGHBOR;
    return is_silent ? REASON_NEIGHBOR_SILENT : REASON_NONE;
}
