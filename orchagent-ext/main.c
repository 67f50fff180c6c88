/* dldporchd: owns the blocks.
 *
 *   intake.c    verdicts in, from the socket and STATE_DB
 *   ledger/     what stands, and the files that keep it
 *   enforcer.c  orders out, to the back ends: one folder each
 *   results.c   what they read back, to STATE_DB
 */
#include <stdlib.h>
#include <sysexits.h>

#include "common/base/log.h"
#include "orchagent-ext/acl/acl.h"
#include "orchagent-ext/bond/bond.h"
#include "orchagent-ext/dormant/dormant.h"
#include "orchagent-ext/eraser.h"
#include "orchagent-ext/filter/filter.h"
#include "orchagent-ext/inherit.h"
#include "orchagent-ext/ovs/ovs.h"
#include "orchagent-ext/reflector/reflector.h"
#include "orchagent-ext/results.h"
#include "orchagent-ext/route/neigh.h"
#include "orchagent-ext/route/route.h"
#include "orchagent-ext/tc/tc.h"

#define RELEASE_TIMEOUT (20 * SECOND)
#define ERASE_TIMEOUT (5 * SECOND)

/* The filter comes first, as it alone stops the traffic. The reflector must fall silent with it. */
static const struct backend_class *const BACKENDS[][BACKENDS_MAX + 1] = {
    [PLATFORM_LINUX] = {&FILTER_BACKEND, &REFLECTOR_BACKEND, &TC_BACKEND, &DORMANT_BACKEND,
                        &BOND_BACKEND, &NEIGH_BACKEND, &ROUTE_BACKEND, &OVS_BACKEND},
    [PLATFORM_SONIC] = {&FILTER_BACKEND, &REFLECTOR_BACKEND, &TC_BACKEND, &DORMANT_BACKEND,
                        &ACL_BACKEND, &ROUTE_BACKEND},
};

struct orchd {
    struct daemon daemon;
    struct claim *claim;
    struct ledger ledger;
    struct store *store;
    struct enforcer *enforcer;
    struct intake *intake;   /* NULL with --release. */
    struct results *results; /* The same. */
    bool leaving;            /* The last results stand. */
};

static void on_ledger_changed(void *context, const char *port)
{
    struct orchd *orchd = context;

    enforcer_review(orchd->enforcer, port);
    if (orchd->intake)
        intake_share(orchd->intake, port);
}

static void on_news(void *context, const char *port)
{
    struct orchd *orchd = context;

    if (orchd->results && !orchd->leaving)
        results_refresh(orchd->results, port);
}

static void on_store_problem(void *orchd)
{
    on_news(orchd, NULL);
}

static bool is_reconciled(void *context)
{
    const struct orchd *orchd = context;

    return intake_has_heard(orchd->intake) && results_are_final(orchd->results);
}

static bool start_enforcer(struct orchd *orchd)
{
    struct daemon *daemon = &orchd->daemon;

    orchd->enforcer = enforcer_create(&(struct enforcer_spec){
        daemon, &orchd->ledger, orchd->store, BACKENDS[daemon->platform], on_news, orchd});
    if (!orchd->enforcer)
        return false;
    orchd->ledger.changed = on_ledger_changed;
    orchd->ledger.context = orchd;
    if (!store_had_ledger(orchd->store)) {
        inherit_from_kernel(&orchd->ledger, enforcer_links(orchd->enforcer));
        MAP_FOR_EACH (node, &orchd->ledger.entries)
            enforcer_review(orchd->enforcer, node->key);
        store_save(orchd->store);
    }
    return true;
}

static int serve(struct orchd *orchd)
{
    struct daemon *daemon = &orchd->daemon;

    /* The blocks are back before anything can go wrong with Redis, or the network starts. */
    enforcer_apply(orchd->enforcer);
    daemon_notify_ready();

    struct db *state_db = daemon_db(daemon, STATE_DB);
    orchd->intake = intake_create(state_db, orchd->claim, &orchd->ledger, on_news, orchd);
    orchd->results =
        results_create(state_db, &(struct results_sources){&orchd->ledger, orchd->store,
                                                           orchd->enforcer, orchd->intake});
    daemon_join_sonic(daemon, is_reconciled, orchd);
    daemon_run(daemon);

    /* This runs the loop, and Redis's replies still reach the intake. */
    orchd->leaving = true;
    enforcer_wind_up(orchd->enforcer);

    results_destroy(orchd->results);
    orchd->results = NULL;
    intake_destroy(orchd->intake);
    orchd->intake = NULL;
    return EXIT_SUCCESS;
}

static bool is_releasing(void *enforcer)
{
    return !enforcer_is_settled(enforcer);
}

static bool is_erasing(void *eraser)
{
    return eraser && !eraser_is_done(eraser);
}

/* The operator's order: a roster without ports, newer than every verdict. */
static int release(struct orchd *orchd)
{
    struct eraser *eraser = eraser_create(&orchd->daemon);

    ledger_take_roster(&orchd->ledger, &(struct roster){.generation = generation_next()});
    enforcer_apply(orchd->enforcer);
    if (!daemon_run_while(&orchd->daemon, is_erasing, eraser, ERASE_TIMEOUT))
        log_warning("could not erase the verdicts from STATE_DB; they apply at the next start");
    if (daemon_run_while(&orchd->daemon, is_releasing, orchd->enforcer, RELEASE_TIMEOUT))
        return EXIT_SUCCESS;
    log_error("could not release every port");
    return EX_UNAVAILABLE;
}

static int run(struct orchd *orchd)
{
    bool releasing = orchd->daemon.flag_given;
    int status = EX_OSERR;

    orchd->store = store_open(orchd->daemon.base, &orchd->ledger, on_store_problem, orchd);
    if (releasing)
        store_include_service(orchd->store);
    else
        daemon_set_priority(
            PRIORITY_ENFORCEMENT); /* Waiting for a core is most of a block's delay. */
    daemon_confine(&orchd->daemon, releasing ? KEEP_NET_ADMIN_AND_FILES : KEEP_NET_ADMIN);

    if (start_enforcer(orchd))
        status = releasing ? release(orchd) : serve(orchd);
    daemon_set_priority(PRIORITY_ORDINARY);
    enforcer_destroy(orchd->enforcer);
    if (!store_close(orchd->store) && releasing && status == EXIT_SUCCESS)
        status = EX_CANTCREAT;
    ledger_clear(&orchd->ledger);
    return status;
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldporchd",
        .summary = "Blocks the ports that dldpsyncd finds one-way. Blocks outlast the process.",
        .flag = "release",
        .flag_help = "release every port, undo all that it ever did, and exit",
    };
    struct orchd orchd = {0};

    daemon_init(&orchd.daemon, &spec, argc, argv);
    orchd.claim = claim_create(orchd.daemon.base, spec.name);

    int status = orchd.claim ? run(&orchd) : EX_TEMPFAIL;
    claim_destroy(orchd.claim);
    daemon_destroy(&orchd.daemon);
    return status;
}
