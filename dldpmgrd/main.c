/* dldpmgrd: from what CONFIG_DB says to the settings that each port runs with.
 *
 *   source      the tables that we read
 *   trust       when to believe them
 *   accept      validating entries, and keeping the last good ones
 *   status      saying which were rejected
 *   identity    port ids, the bridge MAC and the host name
 *   readiness   on SONiC, when a port may start
 *   appl        writing APPL_DB, and reading it back after a restart
 */
#include <stdlib.h>
#include <sys/prctl.h>
#include <sysexits.h>

#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/settings/describe.h"
#include "common/verdict/claim.h"
#include "dldpmgrd/accept.h"
#include "dldpmgrd/appl.h"
#include "dldpmgrd/readiness.h"
#include "dldpmgrd/source.h"
#include "dldpmgrd/status.h"
#include "dldpmgrd/trust.h"

/* The kernel announces a new host name only under /proc/sys, which a sandbox may hide. */
#define HOST_NAME_POLL (2 * SECOND)

struct manager {
    struct daemon *daemon;
    struct entries entries;
    struct identity identity;
    struct trust *trust;
    struct status *status;
    struct readiness *readiness;
    struct appl *appl;
    struct timer host_name_timer;
    bool is_current; /* CONFIG_DB has been applied in this run. */
};

static void publish(void *context)
{
    struct manager *manager = context;

    if (manager->entries.has_global &&
        readiness_admit_ports(manager->readiness, &manager->entries.ports,
                              appl_has_published(manager->appl)))
        appl_publish(manager->appl);
}

static void apply(void *context, const struct mirror *config)
{
    struct manager *manager = context;

    /* A whole configuration without DLDP turns it off, and so frees what an earlier one blocked. */
    if (manager->daemon->platform == PLATFORM_SONIC)
        manager->entries.has_global |= !mirror_get(config, CFG_GLOBAL, GLOBAL_KEY);
    status_publish(manager->status, accept_config(&manager->entries, config));
    identity_assign_port_ids(&manager->entries.ports);
    identity_update(&manager->identity, mirror_get(config, CFG_METADATA, "localhost"));
    publish(manager);
    manager->is_current = true;
}

static void poll_host_name(void *context)
{
    struct manager *manager = context;

    if (identity_follow_system_name(&manager->identity))
        publish(manager);
    timer_start(&manager->host_name_timer, HOST_NAME_POLL);
}

static void on_restored(void *context)
{
    struct manager *manager = context;

    trust_start(manager->trust);
}

static bool is_reconciled(void *context)
{
    const struct manager *manager = context;

    return manager->is_current && appl_has_published(manager->appl) && !appl_is_busy(manager->appl);
}

static int run(struct daemon *daemon)
{
    static const struct trust_ops trust_ops = {.believed = apply, .doubted = publish};
    struct manager manager = {daemon};
    struct claim *claim = claim_create(daemon->base, daemon->spec->name);

    if (!claim)
        return EX_TEMPFAIL;
    manager.trust = trust_create(daemon, &manager.entries, &trust_ops, &manager);
    manager.status = status_create(daemon_db(daemon, STATE_DB));
    manager.appl = appl_create(daemon_db(daemon, APPL_DB), &manager.entries, &manager.identity,
                               on_restored, &manager);
    manager.readiness = readiness_create(daemon, publish, &manager);
    timer_init(&manager.host_name_timer, daemon->base, poll_host_name, &manager);
    timer_start(&manager.host_name_timer, HOST_NAME_POLL);
    daemon_join_sonic(daemon, is_reconciled, &manager);

    daemon_confine(daemon, KEEP_NOTHING);
    prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* Passkeys pass through our memory. */
    daemon_run(daemon);

    timer_destroy(&manager.host_name_timer);
    trust_destroy(manager.trust);
    status_destroy(manager.status);
    free(manager.appl);
    free(manager.readiness);
    map_clear(&manager.entries.ports, free);
    claim_destroy(claim);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    static const struct daemon_spec spec = {
        .name = "dldpmgrd",
        .summary =
            "Validates the DLDP settings in CONFIG_DB, and publishes each port's to APPL_DB.",
        .flag = "describe-settings",
        .flag_help = "print every setting, its range and its default as JSON",
    };
    struct daemon daemon;
    int status = EXIT_SUCCESS;

    daemon_init(&daemon, &spec, argc, argv);
    if (daemon.flag_given)
        settings_describe(stdout);
    else
        status = run(&daemon);
    daemon_destroy(&daemon);
    return status;
}
