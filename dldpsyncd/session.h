/* One port on which the protocol is enabled, whether or not its netdev exists. It does the I/O of
 * the port's monitor: it joins the netdev, the timer, the sensors and the keys to it, dates its
 * verdicts for dldporchd, and keeps the view that the report reads. It decides nothing about the
 * link. */
#ifndef DLDPSYNCD_SESSION_H
#define DLDPSYNCD_SESSION_H

#include "dldpsyncd/credentials.h"
#include "dldpsyncd/enforcement.h"
#include "dldpsyncd/report/report.h"
#include "dldpsyncd/report/saved.h"
#include "dldpsyncd/sensors/sensors.h"
#include "dldpsyncd/wire/receiver.h"
#include "dldpsyncd/wire/rtnl-worker.h"
#include "dldpsyncd/wire/schedule.h"
#include "dldpsyncd/wire/sender.h"

struct session;

/* What sessions use. It outlives them. */
struct session_tools {
    struct sender *sender;
    struct schedule *schedule;
    struct receiver *receiver;
    struct rtnl_worker *rtnl_worker;
    struct links *links;
    struct credentials *credentials;
    struct enforcement *enforcement;
    struct report *report;
    struct device *device;
    const struct box_view *box;
    struct timer *port_stopped; /* Started when a port's state becomes Initial. */
};

/* For the tools' receiver and RTNL worker, and for their schedule, whose context is the tools. */
extern const struct receiver_ops SESSION_RECEIVER_OPS;
extern const struct rtnl_worker_ops SESSION_RTNL_OPS;
extern const struct schedule_ops SESSION_SCHEDULE_OPS;

/* Starts the protocol. 'saved' is NULL for a port that is enabled while we run. 'history' is the
 * port's row from before a restart, or NULL. */
struct session *session_create(const struct session_tools *tools, const char *name,
                               const struct settings *settings, const struct saved_port *saved,
                               const struct row *history);

void session_configure(struct session *session, const struct settings *settings);

/* Releases the port and says goodbye. Once that is done, which may be at once, it takes the port's
 * rows away, frees the session and returns true. Otherwise call it again after 'port_stopped'. */
bool session_turn_off(struct session *session);

/* For a planned stop: says goodbye, so that peers keep forwarding. A port in Disable stays as it
 * is, and so blocked. Only session_free() may follow, when the process ends. */
void session_suspend(struct session *session);
void session_free(struct session *session);

/* Each looks again at something that may have changed. */
void session_follow_link(struct session *session);
void session_follow_keys(struct session *session);
void session_follow_enforcement(struct session *session);
void session_follow_sensors(struct session *session);

struct port_sensors *session_sensors(const struct session *session);

/* The operator's requests. */
void session_reset(struct session *session);
void session_clear_counters(struct session *session);
void session_start_debug(struct session *session);
void session_stop_debug(struct session *session);

#endif
