/* One port on which the protocol is enabled, whether or not its netdev exists. It joins the netdev,
 * the timer and the keys to the port's speaker, stamps its verdicts, and keeps the view that the
 * report reads. */
#ifndef DLDPSYNCD_SESSION_H
#define DLDPSYNCD_SESSION_H

#include "common/netlink/links.h"
#include "dldpsyncd/credentials.h"
#include "dldpsyncd/enforcement.h"
#include "dldpsyncd/errors/ratio.h"
#include "dldpsyncd/report/report.h"
#include "dldpsyncd/report/saved.h"
#include "dldpsyncd/silence.h"
#include "dldpsyncd/wire/errands.h"
#include "dldpsyncd/wire/receiver.h"
#include "dldpsyncd/wire/schedule.h"
#include "dldpsyncd/wire/sender.h"

struct session;

/* What sessions use. It outlives them. */
struct session_tools {
    struct sender *sender;
    struct schedule *schedule;
    struct receiver *receiver;
    struct errands *errands;
    struct links *links;
    struct credentials *credentials;
    struct enforcement *enforcement;
    struct report *report;
    struct silence *silence;
    const struct box_view *box;
    const struct map *sessions; /* name -> struct session */
};

/* For the tools' receiver and errands, and for their schedule, whose context is the tools. */
extern const struct receiver_ops SESSION_RECEIVER_OPS;
extern const struct errands_ops SESSION_ERRANDS_OPS;
extern const struct schedule_ops SESSION_SCHEDULE_OPS;

/* What a port was before this process started. */
struct session_past {
    struct saved_port saved;
    const struct row *history; /* May be NULL. */
};

/* Starts the protocol. 'past' is NULL for a port that is enabled while we run. */
struct session *session_create(const struct session_tools *tools, const char *name,
                               const struct settings *settings, const struct session_past *past);

/* Says goodbye, takes the port's rows away, and frees it. */
void session_turn_off(struct session *session);

/* For a planned stop: says goodbye, so that peers keep forwarding. A port in Disable stays as it
 * is, and so blocked. Only session_free() may follow, when the process ends. */
void session_suspend(struct session *session);
void session_free(struct session *session);

void session_configure(struct session *session, const struct settings *settings);

/* Each looks again at something that may have changed. */
void session_follow_link(struct session *session);
void session_follow_keys(struct session *session);
void session_follow_enforcement(struct session *session);

/* A reading of the counters of the port itself. */
void session_count_errors(struct session *session, const struct error_counts *counts);

/* The operator's requests. */
void session_reset(struct session *session);
void session_clear_counters(struct session *session);

#endif
