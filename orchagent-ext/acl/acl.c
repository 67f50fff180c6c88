/* The ASIC back end: ACLs, written to APPL_DB for a stock orchagent.
 *
 *   acl.c       orders in, outcomes out
 *   plan.c      the tables and rules that the orders call for
 *   table.c     replacing a table without a gap
 *   copy.c      a table and its rules, in the order that orchagent needs
 *   objects.c   acknowledgements, time-outs and retries
 *   producer.c  writing to orchagent
 *   swss.c      reading from it
 */
#include "orchagent-ext/acl/acl.h"

#include <stdlib.h>

#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/mirror.h"
#include "common/settings/settings.h"
#include "orchagent-ext/acl/plan.h"
#include "orchagent-ext/acl/table.h"

/* How often the clock is looked at, while something waits. */
#define POLL_PERIOD (500 * MILLISECOND)

enum { SETTINGS_GLOBAL, SETTINGS_PORTS };

struct port {
    enum order order;
    bool in_asic; /* Outlasts the readiness signal, which a warm reboot erases. */
};

struct acl {
    const struct backend_host *host;
    struct db *state_db;
    struct swss *swss;
    struct mirror *settings;
    struct acl_objects objects;
    struct acl_table tables[ACL_ROLE_COUNT];
    struct map ports; /* name -> struct port */
    bool punt;
    bool ready;
    bool committed;
    struct timer work_timer;
};

static struct port *get_port(struct acl *acl, const char *name)
{
    struct port *port = map_get(&acl->ports, name);

    if (!port)
        map_put(&acl->ports, name, port = xzalloc(sizeof *port));
    return port;
}

static const char *bind_point_of(const struct acl *acl, const char *port)
{
    const char *lag = swss_lag_of(acl->swss, port);

    return lag ? lag : port;
}

static void report_found(struct acl *acl, const char *name, bool blocked)
{
    if (!name || !port_name_is_valid(name))
        return;
    get_port(acl, name)->in_asic = true;
    acl->host->found(acl->host->context, name, blocked);
}

static void find_earlier_work(struct acl *acl)
{
    const struct acl_table *drop = &acl->tables[ACL_DROP];

    acl_objects_adopt(&acl->objects);
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        acl_table_survey(&acl->tables[role]);
    acl->punt = acl_table_exists(&acl->tables[ACL_PUNT]);

    /* A binding to a LAG does not say which of its members run DLDP. */
    MAP_FOR_EACH (node, mirror_rows(acl->settings, SETTINGS_PORTS)) {
        if (acl_table_binds(drop, node->key) ||
            acl_table_binds(drop, bind_point_of(acl, node->key)))
            report_found(acl, node->key, false);
    }
    for (size_t i = 0; i < ARRAY_SIZE(drop->copies); i++) {
        MAP_FOR_EACH (node, &drop->copies[i].rules)
            report_found(acl, acl_blocked_port(node->key), true);
    }
    acl->ready = true;
    acl->host->ready(acl->host->context);
}

static void make_plans(struct acl *acl, struct acl_plan plans[ACL_ROLE_COUNT])
{
    struct settings global;

    /* A wiped APPL_DB changes no setting. */
    if (settings_read(&global, mirror_get(acl->settings, SETTINGS_GLOBAL, GLOBAL_KEY)))
        acl->punt = settings_get(&global, SETTING_PUNT) == PUNT_ACL;

    acl_plans_init(plans);
    MAP_FOR_EACH (node, &acl->ports) {
        struct port *port = node->value;

        port->in_asic = !swss_port_is_removed(acl->swss, node->key) &&
                        (port->in_asic || swss_port_is_ready(acl->swss, node->key));
        if (port->in_asic)
            acl_plans_add_port(plans, node->key, bind_point_of(acl, node->key), acl->punt,
                               port->order == ORDER_BLOCK);
    }
}

static void reconcile(struct acl *acl)
{
    struct acl_plan plans[ACL_ROLE_COUNT];
    struct row type = {0};
    bool needs_type = false;

    acl_objects_observe(&acl->objects);
    make_plans(acl, plans);
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++) {
        acl_table_survey(&acl->tables[role]);
        needs_type |= acl_table_sync(&acl->tables[role], &plans[role]);
    }
    acl_plans_destroy(plans);

    acl_plan_type(&type);
    if (needs_type)
        acl_object_create(&acl->objects, ACL_TYPE, ACL_TYPE_NAME, &type);
    else
        acl_object_delete(&acl->objects, ACL_TYPE, ACL_TYPE_NAME);
    row_clear(&type);
}

static void work(void *context)
{
    struct acl *acl = context;

    if (!acl->ready && swss_is_loaded(acl->swss) && mirror_is_loaded(acl->settings))
        find_earlier_work(acl);
    if (!acl->committed)
        return;

    /* While swss or a database is away, a mirror's next update is what brings us back. */
    if (!swss_is_listening(acl->swss)) {
        acl_objects_adopt(&acl->objects);
    } else if (db_is_ready(acl->objects.db) && db_is_ready(acl->state_db)) {
        reconcile(acl);
        if (!acl_objects_are_steady(&acl->objects))
            timer_start(&acl->work_timer, POLL_PERIOD);
    }
    acl->host->changed(acl->host->context, NULL);
}

static void set(void *backend, const char *name, enum order order)
{
    struct acl *acl = backend;

    if (order == ORDER_NONE)
        free(map_remove(&acl->ports, name));
    else
        get_port(acl, name)->order = order;
}

static void commit(void *backend)
{
    struct acl *acl = backend;

    acl->committed = true;
    work(acl);
}

/* Keeps the worse outcome, and the first error. */
static void combine(enum outcome *worst, const char **error, enum outcome outcome,
                    const char *const *cause)
{
    if (*worst == OUTCOME_FAILED || outcome == OUTCOME_DONE)
        return;
    *worst = outcome;
    *error = *cause;
}

static enum outcome outcome_in_tables(const struct acl *acl, const char *name,
                                      const struct port *port, const char **error)
{
    const struct acl_table *drop = &acl->tables[ACL_DROP];
    const char *bind_point = bind_point_of(acl, name);
    struct acl_rule_name block = acl_block_rule(name);
    bool blocks = port->in_asic && port->order == ORDER_BLOCK;
    enum outcome worst = OUTCOME_DONE;
    const char *cause = NULL;

    if (!blocks)
        combine(&worst, error, acl_table_lacks(drop, block.text, &cause), &cause);
    if (port->in_asic)
        combine(&worst, error,
                acl_table_applies(drop, bind_point, blocks ? block.text : NULL, &cause), &cause);
    for (enum acl_role role = 0; port->in_asic && acl->punt && role < ACL_ROLE_COUNT; role++)
        combine(&worst, error,
                acl_table_applies(&acl->tables[role], bind_point, ACL_FRAMES_RULE, &cause), &cause);
    return worst;
}

static enum outcome outcome(void *backend, const char *name, const char **error)
{
    const struct acl *acl = backend;
    const struct port *port = map_get(&acl->ports, name);

    if (!port)
        return OUTCOME_DONE;
    if (!swss_is_listening(acl->swss))
        return OUTCOME_PENDING;

    /* A removed port has nothing to wait for; any other is on its way into the ASIC. */
    enum outcome result = port->in_asic || swss_port_is_removed(acl->swss, name)
                              ? outcome_in_tables(acl, name, port, error)
                              : OUTCOME_PENDING;
    if (result == OUTCOME_PENDING && !db_is_ready(acl->objects.db)) {
        *error = "APPL_DB is unavailable";
        return OUTCOME_FAILED;
    }
    return result;
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct acl *acl = backend;

    reading->outcome = outcome(backend, name, &reading->error);
    return map_contains(&acl->ports, name) && !swss_port_is_removed(acl->swss, name);
}

static bool is_settled(void *backend)
{
    struct acl *acl = backend;
    const char *error = NULL;

    if (!map_count(&acl->ports))
        return acl_objects_are_gone(&acl->objects);
    MAP_FOR_EACH (node, &acl->ports) {
        if (outcome(acl, node->key, &error) != OUTCOME_DONE)
            return false;
    }
    return acl_objects_are_steady(&acl->objects);
}

static void on_swss(void *context)
{
    struct acl *acl = context;

    timer_soon(&acl->work_timer);
}

static void on_settings(void *context, const struct mirror_update *update)
{
    (void)update;
    on_swss(context);
}

static void *create(const struct backend_host *host)
{
    static const struct mirror_table settings[] = {
        [SETTINGS_GLOBAL] = {APPL_GLOBAL_TABLE, GLOBAL_KEY},
        [SETTINGS_PORTS] = {APPL_PORT_TABLE, "*"},
    };
    struct daemon *daemon = host->daemon;
    struct acl *acl = xzalloc(sizeof *acl);
    struct db *appl_db = daemon_db(daemon, APPL_DB);

    acl->host = host;
    acl->state_db = daemon_db(daemon, STATE_DB);
    acl->swss = swss_create(daemon, on_swss, acl);
    acl->settings = mirror_create(
        appl_db, &(struct mirror_spec){settings, ARRAY_SIZE(settings), .updated = on_settings},
        acl);
    acl->objects = (struct acl_objects){.db = appl_db, .swss = acl->swss};
    acl_table_init(&acl->tables[ACL_PUNT], &acl->objects, "PUNT");
    acl_table_init(&acl->tables[ACL_DROP], &acl->objects, "DROP");
    timer_init(&acl->work_timer, daemon->base, work, acl);
    return acl;
}

static void destroy(void *backend)
{
    struct acl *acl = backend;

    timer_destroy(&acl->work_timer);
    for (enum acl_role role = 0; role < ACL_ROLE_COUNT; role++)
        acl_table_destroy(&acl->tables[role]);
    acl_objects_destroy(&acl->objects);
    swss_destroy(acl->swss);
    map_clear(&acl->ports, free);
    free(acl);
}

const struct backend_class ACL_BACKEND = {
    "acl", create, destroy, set, commit, NULL, read_back, is_settled,
};
