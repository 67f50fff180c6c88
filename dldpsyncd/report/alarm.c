#include "dldpsyncd/report/alarm.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/base/log.h"
#include "dldpsyncd/report/words.h"

/* The wire can make a port change as often as it likes; the log must not follow. */
#define LOG_SPACING (10 * SECOND)
#define LOG_BURST 20

static const struct {
    const char *word; /* For the history. */
    const char *text;
} CAUSES[] = {
    [CAUSE_PROTOCOL] = {"recovered", "the link is two-way again"},
    [CAUSE_OPERATOR] = {"reset", "reset by an operator"},
    [CAUSE_LEDGER] = {"reset", "the saved block had already been lifted"},
};

void alarm_log(struct alarm *alarm, int priority, const char *format, ...)
{
    char text[512];
    char skipped[48] = "";
    va_list args;

    if (!rate_allows(&alarm->log_debt, LOG_SPACING, LOG_BURST, monotonic_now())) {
        alarm->logs_suppressed++;
        return;
    }
    if (alarm->logs_suppressed)
        snprintf(skipped, sizeof skipped, " (%u earlier lines left out)", alarm->logs_suppressed);
    alarm->logs_suppressed = 0;

    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    log_message(priority, "%s: %s%s", alarm->view->name, text, skipped);
}

static void log_disabled(struct alarm *alarm)
{
    const struct port_status *status = &alarm->view->status;
    const char *action = "port blocked until the link is proven two-way";
    bool lossy = strcmp(status->memory.reason, "lossy") == 0;

    if (!status->blocked)
        action = "port NOT blocked (shutdown_mode manual): shut it down yourself";
    else if (status->memory.awaits_operator)
        action = "port blocked until an operator shuts it down and starts it up";
    else if (lossy)
        action = "port blocked until the link is clean";
    alarm_log(alarm, LOG_ERR, "%s link: neighbor %s, reason %s (%s); %s",
              lossy ? "lossy" : "one-way", remote_text(&status->memory.neighbor).text,
              status->memory.reason, status->explanation, action);
}

static void log_released(struct alarm *alarm, const struct port_status *before, enum cause cause,
                         usec_t down_for)
{
    alarm_log(alarm, LOG_NOTICE, "%s: neighbor %s, after %.1f s of %s; %s",
              alarm->view->status.state == STATE_INITIAL ? "DLDP was turned off"
                                                         : CAUSES[cause].text,
              remote_text(&before->memory.neighbor).text, (double)down_for / SECOND,
              before->memory.reason, before->blocked ? "port released" : "alarm cleared");
}

static bool is_down(enum port_state state)
{
    return state == STATE_DISABLE || state == STATE_DELAYDOWN || state == STATE_INACTIVE;
}

/* Why the state changed, or NULL for the routine steps between Active, Probe and Advertisement. */
static const char *transition_reason(const struct port_status *status, enum port_state from,
                                     enum cause cause)
{
    if (status->state == STATE_DISABLE)
        return status->memory.reason;
    if (status->state == STATE_INITIAL)
        return "stopped";
    if (from == STATE_INITIAL)
        return "started";
    if (from == STATE_DISABLE)
        return CAUSES[cause].word;
    if (is_down(status->state))
        return "link_down";
    return is_down(from) ? "link_up" : NULL;
}

bool alarm_on_change(struct alarm *alarm, const struct port_status *before, enum cause cause,
                     struct transition *transition)
{
    const struct port_status *status = &alarm->view->status;

    if (status->state == before->state) {
        if (status->blocked != before->blocked)
            log_disabled(alarm); /* shutdown_mode changed under it. */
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
        log_released(alarm, before, cause, down_for);

    *transition = (struct transition){0, state_word(before->state), state_word(status->state),
                                      transition_reason(status, before->state, cause), down_for};
    return transition->reason != NULL;
}
