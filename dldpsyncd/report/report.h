/* STATE_DB, COUNTERS_DB and the log. The report is told that a view changed, and reads it when the
 * frames have gone. Nothing that it concludes flows back into the protocol. */
#ifndef DLDPSYNCD_REPORT_REPORT_H
#define DLDPSYNCD_REPORT_REPORT_H

#include "common/daemon/daemon.h"
#include "dldpsyncd/report/alarm.h"

struct report;
struct port_report;

/* Call before the event loop runs. Remove every port before destroying it. */
struct report *report_create(struct daemon *daemon);
void report_destroy(struct report *report);

/* 'box' must outlive the report. Call this before adding a port, and when it changes. */
void report_box(struct report *report, const struct box_view *box);

/* Nothing is written before this. The first write removes the rows of ports that were not added. */
void report_start(struct report *report);

/* Renders every waiting row now, whatever the rate. */
void report_flush(struct report *report);
bool report_is_writing(const struct report *report);

/* 'view' must outlive the result. 'history' is the port's row from before a restart, or NULL. */
struct port_report *report_add_port(struct report *report, const struct port_view *view,
                                    const struct row *history);
/* Without 'withdraw' its rows stay, for the next run. */
void report_remove_port(struct port_report *port, bool withdraw);

/* The view's status changed; or anything else in it did. */
void report_status(struct port_report *port, const struct port_status *before);
void report_later(struct port_report *port);

/* A line of the port's debug log. */
void report_debug(struct port_report *port, const char *text);

/* The present state began at this Unix time, before a restart. */
void report_backdate(struct port_report *port, uint64_t since_s);

/* Writes them now, rather than in their turn. */
void report_counters(struct port_report *port);

#endif
