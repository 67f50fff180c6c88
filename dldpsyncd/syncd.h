/* dldpsyncd: runs libdldp on the port netdevs.
 *
 *   main.c         start-up and the planned stop
 *   config.c       APPL_DB's settings in, sessions out; resuming after a restart
 *   credentials.c  passkeys, straight from CONFIG_DB
 *   session.c      one port: its netdev, its timer, its state machine
 *   alarm.c        transitions, for the log and the history
 *   warning.c      standing problems
 *   report.c       STATE_DB
 *   counters.c     COUNTERS_DB
 *   request.c      reset, and clearing counters
 *
 * ring.c, receiver.c, sender.c, schedule.c, saved.c and history.c know nothing of the rest. */
#ifndef DLDPSYNCD_SYNCD_H
#define DLDPSYNCD_SYNCD_H

#include <sys/queue.h>

#include "common/base/timer.h"
#include "common/daemon/daemon.h"
#include "common/netlink/links.h"
#include "common/redis/mirror.h"
#include "common/redis/publisher.h"
#include "common/settings/settings.h"
#include "dldpsyncd/report/history.h"
#include "dldpsyncd/saved.h"
#include "dldpsyncd/wire/receiver.h"
#include "dldpsyncd/wire/schedule.h"
#include "dldpsyncd/wire/sender.h"
#include "libdldp/port.h"

/* A port on which DLDP is enabled, whether or not its netdev exists. */
struct session {
    /* What each frame touches comes first. */
    struct syncd *syncd;
    struct dldp_port *port;
    unsigned slot; /* In the schedule. */
    int ifindex;   /* 0 without a netdev. */
    uint64_t send_errors;

    char name[PORT_NAME_SIZE];
    struct dldp_settings settings;
    enum dldp_auth_mode wanted_auth_mode;
    enum dldp_auth_mode auth_mode; /* The one in force, if it has credentials. */
    bool has_credentials;
    unsigned hold_s;
    enum dldp_link link;
    bool link_was_up; /* This netdev has been administratively up. */
    bool verdict_known;

    struct dldp_status status;
    struct dldp_evidence evidence;
    bool flooded;
    const char *warning; /* Static; "" if none. */
    usec_t since;
    usec_t down_since;
    bool resetting; /* Inside the operator's reset. */
    struct history history;
    usec_t log_debt;
    unsigned logs_suppressed;

    TAILQ_ENTRY(session) in_unreported;
    bool unreported;
    bool history_changed;
    bool reported_blocked;
    usec_t report_debt;
    size_t reported_neighbor_count;
    struct dldp_identity reported_neighbors[DLDP_NEIGHBORS_MAX];
};

/* What warning.c concludes from all ports together. */
struct box_view {
    bool nothing_heard;
    bool mass_failure;
    uint64_t pps_needed;
    uint64_t pps_budget; /* 0: no limit. */
};

struct syncd {
    struct daemon daemon;
    struct links *links;
    struct receiver *receiver;
    struct sender *sender;
    struct schedule *schedule;

    struct mirror *appl;
    struct mirror *secrets;
    struct mirror *enforcement;
    struct mirror *previous; /* STATE_DB as we found it. */
    struct publisher *state;
    struct publisher *counters;

    bool started; /* The first settings have been applied. */
    bool stopping;
    bool appl_is_behind;        /* Changes were skipped while APPL_DB was incomplete. */
    struct map saved_ports;     /* name -> struct row, until 'started'. */
    struct map saved_histories; /* The same. */
    bool saved_is_snapshot;

    struct settings global;
    uint8_t bridge_mac[MAC_LEN];
    char hostname[DLDP_HOST_NAME_MAX + 1];

    struct map sessions; /* name -> struct session */
    size_t two_way_count;
    size_t silent_count;
    struct box_view box;

    TAILQ_HEAD(, session) unreported;
    struct timer report_timer;
    struct timer survey_timer;
    usec_t wall_offset; /* The wall clock less the monotonic one. */
    unsigned counter_turn;
    unsigned untrimmed_reports;
};

#define FOR_EACH_SESSION(var, syncd)                                                               \
    MAP_FOR_EACH (var##_node, &(syncd)->sessions)                                                  \
        for (struct session *var = var##_node->value; var; var = NULL)

/* config.c */
void config_open(struct syncd *syncd);

/* credentials.c */
void credentials_open(struct syncd *syncd);
bool credentials_find(const struct session *session, enum dldp_auth_mode mode,
                      struct dldp_credentials *credentials);

/* session.c */
extern const struct receiver_ops SESSION_RECEIVER_OPS;
extern const struct schedule_ops SESSION_SCHEDULE_OPS;
struct session *session_create(struct syncd *syncd, const char *name);
void session_configure(struct session *session, const struct settings *settings);
void session_apply(struct session *session);
void session_start(struct session *session, const struct saved_port *saved);
void session_follow_link(struct session *session);
void session_reset(struct session *session);
void session_adopt_block(struct session *session);
void session_stop(struct session *session, unsigned hold_s);
void session_destroy(struct session *session);

/* alarm.c */
void alarm_on_change(struct session *session, const struct dldp_status *before);
void session_log(struct session *session, int priority, const char *format, ...)
    PRINTF_FORMAT(3, 4);

struct remote_text {
    char text[160];
};
struct remote_text remote_text(const struct dldp_remote *remote);

/* warning.c */
struct warning {
    const char *name; /* Static; "" if none. */
    char detail[256];
};

bool warning_is_mass_failure(const struct syncd *syncd);
void warning_survey(struct syncd *syncd);
void warning_of_box(const struct syncd *syncd, struct warning *warning);
void warning_update(struct session *session, struct warning *warning);
const struct session *warning_crossed_with(const struct session *session);

/* report.c */
void report_open(struct syncd *syncd);
void report_later(struct session *session);
void report_box(struct syncd *syncd);
void report_flush(struct syncd *syncd);
void report_withdraw(struct session *session);

/* counters.c */
void counters_open(struct syncd *syncd);
void counters_publish(const struct session *session);
void counters_publish_share(struct syncd *syncd);

/* request.c */
void request_open(struct syncd *syncd);

#endif
