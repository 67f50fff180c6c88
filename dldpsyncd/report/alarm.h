/* A port's transitions, for the log and the history. */
#ifndef DLDPSYNCD_REPORT_ALARM_H
#define DLDPSYNCD_REPORT_ALARM_H

#include "dldpsyncd/report/history.h"
#include "dldpsyncd/view.h"

/* Zero it, and set 'view'. */
struct alarm {
    const struct port_view *view;
    usec_t since; /* Of the state. */
    usec_t down_since;
    usec_t log_debt;
    unsigned logs_suppressed;
    usec_t debug_debt;
    unsigned debug_suppressed;
};

/* Logs the change from 'before'. Returns whether the history should have it, as '*transition',
 * whose time is left to the caller. */
bool alarm_on_change(struct alarm *alarm, const struct port_status *before,
                     struct transition *transition);

/* A line about the port, within the port's limit. */
void alarm_log(struct alarm *alarm, int priority, const char *format, ...) PRINTF_FORMAT(3, 4);

/* A line of the port's debug log, which has a limit of its own. */
void alarm_debug(struct alarm *alarm, const char *text);

#endif
