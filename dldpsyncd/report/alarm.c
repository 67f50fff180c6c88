#include "dldpsyncd/report/alarm.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/base/log.h"
#include "dldpsyncd/report/warning.h"

/* The wire can make a port change as often as it likes; the log must not follow. */
#define LOG_SPACING (10 * SECOND)
#define LOG_BURST 20
#define DEBUG_SPACING MILLISECOND
#define DEBUG_BURST 1000

static const struct {
    const char *word; /* For the history. */
    const char *text;
} RELEASES[] = {
    [RELEASE_PROVEN] = {"recovered", "the link is two-way again"},
    [RELEASE_RESET] = {"reset", "reset by an operator"},
    [RELEASE_LEDGER] = {"reset", "the saved block had already been lifted"},
    [RELEASE_CAUSE_GONE] = {"reset", "the cause of the verdict has gone"},
    [RELEASE_TURNED_OFF] = {"stopped", "DLDP was turned off"},
};

static void log_line(const struct alarm *alarm, int priority, const char *prefix, const char *text,
                     unsigned *suppressed)
{
    char skipped[48] = "";

    if (*suppressed)
        snprintf(skipped, sizeof skipped, " (%u earlier lines left out)", *suppressed);
    *suppressed = 0;
    log_message(priority, "%s: %s%s%s", alarm->view->name, prefix, text, skipped);
}

void alarm_log(struct alarm *alarm, int priority, const char *format, ...)
{
    char text[512];
    va_list args;

    if (!rate_allows(&alarm->log_debt, LOG_SPACING, LOG_BURST, monotonic_now())) {
        alarm->logs_suppressed++;
        return;
    }
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    log_line(alarm, priority, "", text, &alarm->logs_suppressed);
}

/* The operator has asked for these lines, so they have a priority that the log keeps by default. */
void alarm_debug(struct alarm *alarm, const char *text)
{
    if (rate_allows(&alarm->debug_debt, DEBUG_SPACING, DEBUG_BURST, monotonic_now()))
        log_line(alarm, LOG_NOTICE, "debug: ", text, &alarm->debug_suppressed);
    else
        alarm->debug_suppressed++;
}

static void log_disabled(struct alarm *alarm)
{
    const struct port_status *status = alarm->view->status;
    const char *action = "port blocked until the link is proven two-way";
    bool lossy = status->reason == REASON_LOSSY;

    if (!status->blocked)
        action = "port NOT blocked (shutdown_mode manual): shut it down yourself";
    else if (status->awaits_operator)
        action = "port blocked until an operator shuts it down and starts it up";
    else if (lossy)
        action = "port blocked until the link is clean";
    alarm_log(alarm, LOG_ERR, "%s link: neighbor %s, reason %s (%s); %s",
              lossy ? "lossy" : "one-way", remote_text(&status->neighbor).text,
              reason_word(status->reason), status->explanation, action);
}

static void log_released(struct alarm *alarm, const struct port_status *before, usec_t down_for)
{
    alarm_log(alarm, LOG_NOTICE, "%s: neighbor %s, after %.1f s of %s; %s",
              RELEASES[alarm->view->status->release].text, remote_text(&before->neighbor).text,
              (double)down_for / SECOND, reason_word(before->reason),
              before->blocked ? "port released" : "alarm cleared");
}

static bool is_down(enum port_state state)
{
    return state == STATE_DISABLE || state == STATE_DELAYDOWN || state == STATE_INACTIVE;
}

/* Why the state changed, or NULL for the routine steps between Active, Probe and Advertisement. */
static const char *transition_reason(const struct port_status *status, enum port_state from)
{
    if (status->state == STATE_DISABLE)
        return reason_word(status->reason);
    if (status->state == STATE_INITIAL)
        return "stopped";
    if (from == STATE_INITIAL)
        return "started";
    if (from == STATE_DISABLE)
        return RELEASES[status->release].word;
    if (is_down(status->state))
        return "link_down";
    return is_down(from) ? "link_up" : NULL;
}

bool alarm_on_change(struct alarm *alarm, const struct port_status *before,
                     struct transition *transition)
{
    const struct port_status *status = alarm->view->status;

    if (status->state == before->state) {
        if (status->blocked != before->blocked || status->reason != before->reason)
            log_disabled(alarm);
        return false;
    }

    usec_t down_for =
        is_down(before->state) && !is_down(status->state) ? status->since - alarm->down_since : 0;
    alarm->since = status->since;
    if (!is_down(before->state))
        alarm->down_since = status->since;

    if (status->state == STATE_DISABLE)
        log_disabled(alarm);
    else if (before->state == STATE_DISABLE)
        log_released(alarm, before, down_for);

    *transition = (struct transition){0, state_word(before->state), state_word(status->state),
                                      transition_reason(status, before->state), down_for};
    return transition->reason != NULL;
}
