/* The databases, and when to believe CONFIG_DB. */
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/sonic/sonic.h"
#include "dldpmgrd/manager.h"

/* After a wipe, CONFIG_DB counts as refilled once it has not changed for this long. */
#define REFILL_QUIET_TIME (3 * SECOND)

static void apply(void *context)
{
    struct manager *manager = context;

    manager->maybe_wiped = manager->wipe_logged = false;
    timer_cancel(&manager->refill_timer);
    accept_config(manager);
    identity_assign_port_ids(&manager->ports);
    identity_update_box(manager);
    appl_publish(manager);
    manager->is_current = true;
}

/* A wiped database is no order to turn DLDP off, and neither is one that is half refilled. */
static void wait_for_refill(struct manager *manager)
{
    if (!manager->wipe_logged)
        log_warning("CONFIG_DB has lost DLDP settings that were never deleted; the last good ones "
                    "keep running until it is filled again");
    manager->wipe_logged = true;

    if (mirror_get(manager->config, CFG_GLOBAL, GLOBAL_KEY))
        timer_start(&manager->refill_timer, REFILL_QUIET_TIME);
    else
        timer_cancel(&manager->refill_timer);
    appl_publish(manager);
}

/* SONiC says when CONFIG_DB is whole, so there is nothing to guess. */
static void evaluate_on_sonic(struct manager *manager)
{
    if (sonic_config_is_loaded(manager->config, CFG_SONIC_MARKER)) {
        /* A whole configuration without DLDP turns it off, and so frees what an earlier one
         * blocked.
         */
        manager->has_global |= !mirror_get(manager->config, CFG_GLOBAL, GLOBAL_KEY);
        apply(manager);
        return;
    }
    if (!manager->wipe_logged)
        log_notice("waiting for CONFIG_DB_INITIALIZED; nothing changes until then");
    manager->wipe_logged = true;
    appl_publish(manager);
}

void manager_evaluate(struct manager *manager)
{
    if (!manager->restored || !mirror_is_loaded(manager->config))
        return;
    if (manager->daemon.platform == PLATFORM_SONIC)
        evaluate_on_sonic(manager);
    else if (manager->maybe_wiped && accept_would_lose_settings(manager))
        wait_for_refill(manager);
    else
        apply(manager);
}

static void on_config(void *context, const struct mirror_update *update)
{
    struct manager *manager = context;

    manager->maybe_wiped |= update->reloaded;
    manager_evaluate(manager);
}

/* Validation needs only a secret's length and its forbidden characters, so keep no more. */
static void blank_secrets(struct row *row)
{
    char *secret = (char *)row_get(row, setting_name(SETTING_PASSKEY));

    for (; secret && *secret; secret++) {
        if ((unsigned char)*secret >= ' ' && *secret != '"' && *secret != '\x7f')
            *secret = 'x';
    }
}

static bool is_reconciled(void *context)
{
    const struct manager *manager = context;

    return manager->is_current && manager->has_published && !publisher_is_busy(manager->appl);
}

static void open_databases(struct manager *manager)
{
    static const struct mirror_table config_tables[] = {
        [CFG_GLOBAL] = {CONFIG_GLOBAL_TABLE, "*"},
        [CFG_PORTS] = {CONFIG_PORT_TABLE, "*"},
        [CFG_ACCEPT_KEYS] = {CONFIG_ACCEPT_KEY_TABLE, "*"},
        [CFG_METADATA] = {"DEVICE_METADATA", "localhost"},
        [CFG_SONIC_MARKER] = {SONIC_CONFIG_MARKER},
    };
    static const char *const status_tables[] = {STATE_CONFIG_STATUS_TABLE};
    const struct mirror_spec config = {config_tables, ARRAY_SIZE(config_tables),
                                       .updated = on_config, .scrub = blank_secrets};
    struct daemon *daemon = &manager->daemon;

    manager->config = mirror_create(daemon_db(daemon, CONFIG_DB), &config, manager);
    manager->status = publisher_create(daemon_db(daemon, STATE_DB),
                                       &(struct publisher_spec){status_tables, 1, false});
    manager->appl = appl_create_publisher(daemon_db(daemon, APPL_DB));
    appl_read_back(daemon_db(daemon, APPL_DB), manager);
    readiness_open(manager);
    daemon_join_sonic(daemon, is_reconciled, manager);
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
    struct manager manager = {0};

    daemon_init(&manager.daemon, &spec, argc, argv);
    if (manager.daemon.flag_given) {
        settings_describe(stdout);
    } else {
        open_databases(&manager);
        timer_init(&manager.refill_timer, manager.daemon.base, apply, &manager);
        daemon_confine(&manager.daemon, false);
        prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* Passkeys pass through our memory. */
        daemon_run(&manager.daemon);
    }

    timer_destroy(&manager.refill_timer);
    daemon_destroy(&manager.daemon);
    map_clear(&manager.ports, free);
    map_clear(&manager.errors, free);
    return EXIT_SUCCESS;
}
