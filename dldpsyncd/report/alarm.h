/* A port's transitions, for the log and the history. */
#ifndef DLDPSYNCD_REPORT_ALARM_H
#define DLDPSYNCD_REPORT_ALARM_H

#include "dldpsyncd/report/history.h"
#include "dldpsyncd/view.h"

/* Who made a port leave Disable. */
enum cause { CAUSE_PROTOCOL, CAUSE_OPERATOR, CAUSE_LEDGER };

/* Zero it, and set 'view'. */
struct alarm {
    const struct port_view *view;
    usec_t since; /* Of the state. */
    usec_t down_since;
    usec_t log_debt;
    unsigned logs_suppressed;
};

/* Logs the change from 'before'. Returns whether the history should have it, as '*transition',
 * whose time is left to the caller. */
bool alarm_on_change(struct alarm *alarm, const struct port_status *before, enum cause cause,
                     struct transition *transition);

/* A line about the port, within the port's limit. */
void alarm_log(struct alarm *alarm, int priority, const char *format, ...) PRINTF_FORMAT(3, 4);

#endif
