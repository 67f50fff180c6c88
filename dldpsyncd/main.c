/* dldpsyncd: runs a protocol on the port netdevs. Calls go down this list:
 *
 *   main.c          start-up and the planned stop
 *   appl.c          APPL_DB's settings in, sessions out
 *   request.c       reset, the debug log, and clearing counters
 *   saved-state.c   STATE_DB as we found it
 *   ports.c         the set of sessions, and the events that reach them
 *   session.c       the I/O of one port
 *   credentials.c   passkeys, straight from CONFIG_DB
 *   fingerprints.c  remembering keys without holding them
 *   enforcement.c   verdicts to dldporchd, and from its ledger
 *   sensors/        readings of the ports that no protocol gives
 *   report/         STATE_DB, COUNTERS_DB and the log, from view.h
 *   wire/           packet sockets, pacing, and calls that wait for the kernel
 *
 * All that is decided about a link is decided in liblink. */
#include <stdlib.h>
#include <sys/prctl.h>
#include <sysexits.h>

#include "common/verdict/claim.h"
#include "dldpsyncd/appl.h"
#include "dldpsyncd/request.h"

/* What SONiC's warm start waits for. */
struct progress {
    const struct appl *appl;
    const struct report *report;
};

static bool is_writing(void *report)
{
    return report_is_writing(report);
}

static bool is_reconciled(void *context)
{
    const struct progress *progress = context;

    return appl_is_applied(progress->appl) && !report_is_writing(progress->report);
}

static void serve(struct daemon *daemon, struct ports *ports, struct report *report)
{
    struct appl *appl = appl_create(daemon, ports, report);
    struct progress progress = {appl, report};

    request_listen(daemon_db(daemon, APPL_DB), ports);
    daemon_join_sonic(daemon, is_reconciled, &progress);
    /* Our silence makes the peer block a good link. The work that the wire can cause is bounded. */
    daemon_set_priority(PRIORITY_PROTOCOL);
    daemon_confine(daemon, KEEP_NOTHING);
    prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* We hold passkeys. */
    daemon_run(daemon);

    appl_stop(appl);
    ports_suspend(ports);
    report_flush(report);
    daemon_linger(daemon, is_writing, report);
    daemon_set_priority(PRIORITY_ORDINARY);
    appl_destroy(appl);
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldpsyncd",
        .summary = "Runs DLDP on the ports that dldpmgrd lists, and gives dldporchd its verdicts.",
        .precise_timers = true,
    };
    struct daemon daemon;

    daemon_init(&daemon, &spec, argc, argv);

    struct claim *claim = claim_create(daemon.base, spec.name);
    if (!claim) {
        daemon_destroy(&daemon);
        return EX_TEMPFAIL;
    }

    struct report *report = report_create(&daemon);
    struct ports *ports = ports_create(&daemon, report);
    int status = ports ? EXIT_SUCCESS : EX_OSERR;

    if (ports)
        serve(&daemon, ports, report);
    ports_destroy(ports);
    report_destroy(report);
    claim_destroy(claim);
    daemon_destroy(&daemon);
    return status;
}
