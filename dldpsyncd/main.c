/* Start-up and the planned stop. */
#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sysexits.h>

#include "common/base/log.h"
#include "dldpsyncd/syncd.h"

static void on_link_changed(void *context, const char *name)
{
    struct syncd *syncd = context;
    struct session *session = map_get(&syncd->sessions, name);

    if (session)
        session_follow_link(session);
}

/* Our silence makes the peer block a good link, so busy neighbours on the CPU must not cause it.
 * This is safe because the work that the wire can cause is bounded. */
static void raise_priority(void)
{
    struct sched_param lowest_real_time = {.sched_priority = 1};

    if (sched_setscheduler(0, SCHED_RR | SCHED_RESET_ON_FORK, &lowest_real_time) < 0)
        log_info("running without real-time priority: %s", strerror(errno));
}

/* Tidying up is not urgent, and a leak checker spins while an ordinary thread does its work. */
static void restore_priority(void)
{
    sched_setscheduler(0, SCHED_OTHER | SCHED_RESET_ON_FORK, &(struct sched_param){0});
}

static bool open_wire(struct syncd *syncd)
{
    struct event_base *base = syncd->daemon.base;

    syncd->sender = sender_create(base);
    syncd->receiver = syncd->sender ? receiver_create(base, &SESSION_RECEIVER_OPS) : NULL;
    if (!syncd->receiver) {
        log_error("cannot open a packet socket%s: %s", errno == EPERM ? " (needs CAP_NET_RAW)" : "",
                  strerror(errno));
        return false;
    }
    syncd->links = links_create(base, on_link_changed, syncd);
    return syncd->links != NULL;
}

static bool is_writing(void *context)
{
    const struct syncd *syncd = context;

    return publisher_is_busy(syncd->state);
}

static bool is_reconciled(void *context)
{
    const struct syncd *syncd = context;

    return syncd->started && !is_writing(context);
}

/* Says goodbye, so that peers keep forwarding. A port in Disable stays as it is, and so blocked. */
static void stop(struct syncd *syncd)
{
    syncd->stopping = true;
    FOR_EACH_SESSION (session, syncd) {
        if (session->status.state != DLDP_STATE_DISABLE)
            session_stop(session, session->hold_s);
    }
    sender_flush(syncd->sender);
    report_flush(syncd);
    daemon_linger(&syncd->daemon, is_writing, syncd);
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldpsyncd",
        .summary =
            "Runs DLDP on the ports that dldpmgrd lists, and publishes verdicts to STATE_DB.",
        .precise_timers = true,
    };
    struct syncd syncd = {0};
    int status = EX_OSERR;

    daemon_init(&syncd.daemon, &spec, argc, argv);
    syncd.schedule = schedule_create(syncd.daemon.base, &SESSION_SCHEDULE_OPS, &syncd);
    config_open(&syncd);
    credentials_open(&syncd);
    report_open(&syncd);
    counters_open(&syncd);
    request_open(&syncd);
    daemon_join_sonic(&syncd.daemon, is_reconciled, &syncd);

    if (open_wire(&syncd)) {
        raise_priority();
        daemon_confine(&syncd.daemon, false);
        prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* We hold passkeys. */
        daemon_run(&syncd.daemon);
        stop(&syncd);
        restore_priority();
        status = EXIT_SUCCESS;
    }

    FOR_EACH_SESSION (session, &syncd)
        session_destroy(session);
    map_clear(&syncd.saved_ports, row_free);
    map_clear(&syncd.saved_histories, row_free);
    timer_destroy(&syncd.report_timer);
    timer_destroy(&syncd.survey_timer);
    schedule_destroy(syncd.schedule);
    links_destroy(syncd.links);
    receiver_destroy(syncd.receiver);
    sender_destroy(syncd.sender);
    daemon_destroy(&syncd.daemon);
    return status;
}
