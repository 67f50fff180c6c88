/* The ASIC back end: ACLs, written to APPL_DB for a stock orchagent.
 *
 *   acl.c       orders in, readings out
 *   room.c      which ports may be bound
 *   plan.c      the tables and rules that the orders call for
 *   proof.c     whether a port has them
 *   tables.c    all tables, and their types
 *   table.c     replacing a table without a gap
 *   copy.c      a table and its rules, in the order that orchagent needs
 *   objects.c   acknowledgements, time-outs and retries
 *   producer.c  writing to orchagent
 *   swss.c, asic.c, crm.c   reading from it
 */
#include "orchagent-ext/acl/acl.h"

#include <stdlib.h>

#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/mirror.h"
#include "common/settings/settings.h"
#include "orchagent-ext/acl/producer.h"
#include "orchagent-ext/acl/proof.h"
#include "orchagent-ext/acl/room.h"
#include "orchagent-ext/acl/tables.h"

/* How often the clock is looked at, while something waits. */
#define POLL_PERIOD (500 * MILLISECOND)

/* How long a doubt stands before it is a failure. */
#define PATIENCE (10 * SECOND)

enum { SETTINGS_GLOBAL, SETTINGS_PORTS };

struct port {
    enum order order;
    bool in_asic; /* Outlasts the readiness signal, which a warm reboot erases. */
    const char *no_room[STAGE_COUNT]; /* As in struct acl_need. */
    bool flushed;                     /* Its MACs, since its drop came into force. */
    usec_t doubted_since;             /* 0 if it is not. */
};

struct acl {
    const struct backend_host *host;
    struct db *state_db;
    struct swss *swss;
    struct asic *asic;
    struct crm *crm;
    struct mirror *settings;
    struct acl_objects objects;
    struct acl_room room;
    struct acl_table tables[ACL_ROLE_COUNT];
    struct map ports; /* name -> struct port */
    bool punt;
    bool egress;
    bool has_settings; /* Otherwise those two are guesses, from the tables that we found. */
    bool ready;
    bool committed;
    bool leaving;
    struct timer work_timer;
};

static struct port *get_port(struct acl *acl, const char *name)
{
    struct port *port = map_get(&acl->ports, name);

    if (!port)
        map_put(&acl->ports, name, port = xzalloc(sizeof *port));
    return port;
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
    acl_tables_survey(acl->tables);
    acl->punt = acl_table_exists(&acl->tables[ACL_PUNT]);
    acl->egress = acl_table_exists(&acl->tables[ACL_EGRESS]);

    /* A binding to a LAG does not say which of its members run DLDP. */
    MAP_FOR_EACH (node, mirror_rows(acl->settings, SETTINGS_PORTS)) {
        if (acl_table_binds(drop, node->key) ||
            acl_table_binds(drop, swss_bind_point_of(acl->swss, node->key)))
            report_found(acl, node->key, false);
    }
    for (size_t i = 0; i < ARRAY_SIZE(drop->copies); i++) {
        MAP_FOR_EACH (node, &drop->copies[i].rules)
            report_found(acl, acl_blocked_port(node->key), true);
    }
    acl->ready = true;
    acl->host->ready(acl->host->context);
}

/* A wiped APPL_DB changes no setting. */
static void read_settings(struct acl *acl)
{
    struct settings global;

    if (!settings_read(&global, mirror_get(acl->settings, SETTINGS_GLOBAL, GLOBAL_KEY)))
        return;
    acl->punt = settings_get(&global, SETTING_PUNT) == PUNT_ACL;
    acl->egress = settings_get(&global, SETTING_EGRESS_BLOCK);
    acl->has_settings = true;
}

static struct acl_need need_of(const struct acl *acl, const char *name, const struct port *port)
{
    unsigned protocols = ledger_protocols(acl->host->ledger, name);

    /* Stock SONiC traps UDLD. No egress rule can match it, so that block would never end. */
    return (struct acl_need){
        .port = name,
        .bind_point = swss_bind_point_of(acl->swss, name),
        .punt = acl->punt && protocols >> PROTOCOL_DLDP & 1,
        .egress = acl->egress && !(protocols >> PROTOCOL_UDLD & 1),
        .block = port->order == ORDER_BLOCK,
        .no_room = {port->no_room[STAGE_INGRESS], port->no_room[STAGE_EGRESS]},
    };
}

/* Every port's ingress comes before any port's egress, as they may draw on one pool. */
static void share_out_room(struct acl *acl)
{
    acl_room_survey(&acl->room, acl_objects_are_binding(&acl->objects));
    for (enum acl_stage stage = 0; stage < STAGE_COUNT; stage++) {
        MAP_FOR_EACH (node, &acl->ports) {
            struct port *port = node->value;
            bool asks = port->in_asic &&
                        (stage == STAGE_INGRESS ||
                         (need_of(acl, node->key, port).egress && !port->no_room[STAGE_INGRESS]));

            port->no_room[stage] = asks ? acl_room_admit(&acl->room, stage, node->key,
                                                         swss_bind_point_of(acl->swss, node->key))
                                        : NULL;
        }
    }
}

static void reconcile(struct acl *acl)
{
    struct acl_plan plans[ACL_ROLE_COUNT] = {0};

    acl_objects_observe(&acl->objects);
    acl_tables_survey(acl->tables);
    MAP_FOR_EACH (node, &acl->ports) {
        struct port *port = node->value;

        port->in_asic = !swss_port_is_removed(acl->swss, node->key) &&
                        (port->in_asic || swss_port_is_ready(acl->swss, node->key));
    }
    share_out_room(acl);

    MAP_FOR_EACH (node, &acl->ports) {
        const struct port *port = node->value;
        struct acl_need need = need_of(acl, node->key, port);

        if (port->in_asic)
            acl_plans_add_port(plans, &need);
    }
    if (acl->punt && acl_table_has(&acl->tables[ACL_PUNT], ACL_FRAMES_RULE))
        acl_plans_stop_flooding(plans);
    acl_tables_sync(acl->tables, plans);
    acl_plans_destroy(plans);
}

static struct acl_proof prove(const struct acl *acl, const char *name, const struct port *port)
{
    struct acl_need need = need_of(acl, name, port);
    struct acl_proof proof = {.whole.outcome = OUTCOME_PENDING,
                              .punt.outcome = need.punt ? OUTCOME_PENDING : OUTCOME_DONE};

    /* A removed port has nothing to wait for; any other is on its way into the ASIC. */
    if (swss_is_listening(acl->swss) && port->in_asic)
        proof = acl_prove(acl->tables, acl->swss, acl->asic, &need);
    else if (swss_is_listening(acl->swss) && swss_port_is_removed(acl->swss, name))
        proof.whole = acl_prove_unblocked(acl->tables, name);
    if (!acl->has_settings && !acl->punt)
        proof.punt.outcome = OUTCOME_PENDING;
    return proof;
}

static bool is_doubt(struct acl_result result)
{
    return result.outcome == OUTCOME_PENDING && result.error;
}

/* Returns whether it waits for the clock. */
static bool follow_up(struct acl *acl, const char *name, struct port *port)
{
    struct acl_proof proof = prove(acl, name, port);
    bool drops = proof.drops && db_is_ready(acl->objects.db);

    /* Any sooner, and the port would learn them again. */
    if (drops && !port->flushed)
        producer_flush_fdb(acl->objects.db, name);
    port->flushed = drops;

    if (!is_doubt(proof.whole) && !is_doubt(proof.punt))
        port->doubted_since = 0;
    else if (!port->doubted_since)
        port->doubted_since = monotonic_now();
    return port->doubted_since;
}

static bool is_loaded(const struct acl *acl)
{
    return swss_is_loaded(acl->swss) && mirror_is_loaded(acl->settings);
}

/* Deleting needs none of these, so a release does not wait for them. */
static bool can_plan(const struct acl *acl)
{
    return !map_count(&acl->ports) ||
           (swss_config_is_read(acl->swss) && asic_is_loaded(acl->asic) && crm_is_loaded(acl->crm));
}

static void work(void *context)
{
    struct acl *acl = context;
    bool waits = false;

    if (!acl->ready && is_loaded(acl))
        find_earlier_work(acl);
    if (!acl->committed || acl->leaving)
        return;
    read_settings(acl);

    /* While swss or a database is away, a mirror's next update is what brings us back. */
    if (!swss_is_listening(acl->swss)) {
        acl_objects_adopt(&acl->objects);
        acl_tables_survey(acl->tables);
    } else if (db_is_ready(acl->objects.db) && db_is_ready(acl->state_db) && can_plan(acl)) {
        reconcile(acl);
        waits = !acl_objects_are_steady(&acl->objects);
    }
    if (db_is_ready(acl->objects.db))
        acl_tables_unlist(acl->tables, false);

    MAP_FOR_EACH (node, &acl->ports)
        waits |= follow_up(acl, node->key, node->value);
    if (waits)
        timer_start(&acl->work_timer, POLL_PERIOD);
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

static enum outcome outcome_of(const struct port *port, struct acl_result result)
{
    bool is_overdue = port->doubted_since && monotonic_now() >= port->doubted_since + PATIENCE;

    return is_doubt(result) && is_overdue ? OUTCOME_FAILED : result.outcome;
}

/* swss is away, and has left the rule in ASIC_DB. */
static bool is_punt_kept(const struct acl *acl, const char *name, const struct port *port)
{
    return !swss_is_listening(acl->swss) && port->in_asic && need_of(acl, name, port).punt &&
           acl_table_exists(&acl->tables[ACL_PUNT]) && asic_is_loaded(acl->asic) &&
           !asic_lacks(acl->asic, name, ASIC_PUNTS);
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    static const char *const punts[] = {
        [OUTCOME_DONE] = "ready", [OUTCOME_PENDING] = "pending", [OUTCOME_FAILED] = "refused"};
    const struct acl *acl = backend;
    const struct port *port = map_get(&acl->ports, name);

    if (!port)
        return false;

    struct acl_proof proof = prove(acl, name, port);
    reading->outcome = outcome_of(port, proof.whole);
    reading->error = proof.whole.error;
    reading->punt = punts[outcome_of(port, proof.punt)];
    reading->punt_kept = is_punt_kept(acl, name, port);
    if (reading->outcome == OUTCOME_PENDING && swss_is_listening(acl->swss) &&
        !db_is_ready(acl->objects.db)) {
        reading->outcome = OUTCOME_FAILED;
        reading->error = "APPL_DB is unavailable";
    }
    return !swss_port_is_removed(acl->swss, name);
}

static bool is_settled(void *backend)
{
    struct acl *acl = backend;

    if (!map_count(&acl->ports))
        return acl_objects_are_gone(&acl->objects);
    MAP_FOR_EACH (node, &acl->ports) {
        if (prove(acl, node->key, node->value).whole.outcome != OUTCOME_DONE)
            return false;
    }
    return acl_objects_are_steady(&acl->objects);
}

/* Before a warm restart the rows must stay whole, or it would unbind the ports. */
static bool wind_up(void *backend)
{
    struct acl *acl = backend;

    acl->leaving = true;
    if (!swss_is_listening(acl->swss) || !db_is_ready(acl->objects.db))
        return false;
    acl_tables_survey(acl->tables);
    return acl_tables_unlist(acl->tables, !swss_restarts_warm(acl->swss));
}

static void on_news(void *context)
{
    struct acl *acl = context;

    timer_soon(&acl->work_timer);
}

static void on_settings(void *context, const struct mirror_update *update)
{
    (void)update;
    on_news(context);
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
    acl->swss = swss_create(daemon, on_news, acl);
    acl->asic = asic_create(daemon, on_news, acl);
    acl->crm = crm_create(daemon, on_news, acl);
    acl->settings = mirror_create(
        appl_db, &(struct mirror_spec){settings, ARRAY_SIZE(settings), .updated = on_settings},
        acl);
    acl->objects = (struct acl_objects){.db = appl_db, .swss = acl->swss};
    acl->room = (struct acl_room){.asic = acl->asic, .crm = acl->crm};
    acl_tables_init(acl->tables, &acl->objects);
    timer_init(&acl->work_timer, daemon->base, work, acl);
    return acl;
}

static void destroy(void *backend)
{
    struct acl *acl = backend;

    timer_destroy(&acl->work_timer);
    acl_tables_destroy(acl->tables);
    acl_room_destroy(&acl->room);
    acl_objects_destroy(&acl->objects);
    crm_destroy(acl->crm);
    asic_destroy(acl->asic);
    swss_destroy(acl->swss);
    map_clear(&acl->ports, free);
    free(acl);
}

const struct backend_class ACL_BACKEND = {
    .name = "acl",
    .create = create,
    .destroy = destroy,
    .set = set,
    .commit = commit,
    .read_back = read_back,
    .is_settled = is_settled,
    .wind_up = wind_up,
    .punts = true,
};
