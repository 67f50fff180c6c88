#include "orchagent-ext/enforcer.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/mirror.h"
#include "common/redis/publisher.h"
#include "common/settings/settings.h"

enum { VERDICT_PORTS, VERDICT_GLOBAL };

struct port {
    enum order order;
    bool held;    /* We found it blocked, and dldpsyncd has yet to say that it knows better. */
    bool failed;  /* As last published. */
    bool pending; /* The same. */
};

struct backend {
    const struct backend_class *class;
    void *state;
    bool ready;
    bool told; /* It has had every port's order. */
};

struct enforcer {
    struct daemon *daemon;
    bool release;
    struct mirror *verdicts;
    struct publisher *results;
    struct backend backends[BACKENDS_MAX];
    size_t backend_count;

    struct map ports;       /* name -> struct port */
    struct map unordered;   /* Names whose order must be worked out again. */
    struct map unpublished; /* Names whose outcome must be. */
    struct timer work_soon;
};

static void review_all(struct enforcer *enforcer)
{
    MAP_FOR_EACH (node, &enforcer->ports)
        map_add(&enforcer->unordered, node->key);
    if (enforcer->verdicts) {
        MAP_FOR_EACH (node, mirror_rows(enforcer->verdicts, VERDICT_PORTS))
            map_add(&enforcer->unordered, node->key);
    }
    timer_soon(&enforcer->work_soon);
}

void enforcer_found(struct enforcer *enforcer, const char *name, bool blocked)
{
    struct port *port = map_get(&enforcer->ports, name);

    if (!port_name_is_valid(name))
        return;
    if (!port) {
        port = xzalloc(sizeof *port);
        port->order = ORDER_FORWARD;
        map_put(&enforcer->ports, name, port);
    }
    if (blocked) {
        port->order = ORDER_BLOCK;
        port->held = true;
    }
}

void enforcer_backend_ready(struct enforcer *enforcer, const struct backend_class *class)
{
    for (size_t i = 0; i < enforcer->backend_count; i++)
        enforcer->backends[i].ready |= enforcer->backends[i].class == class;
    review_all(enforcer);
}

void enforcer_outcome_changed(struct enforcer *enforcer, const char *name)
{
    if (name) {
        map_add(&enforcer->unpublished, name);
    } else {
        MAP_FOR_EACH (node, &enforcer->ports)
            map_add(&enforcer->unpublished, node->key);
    }
    timer_soon(&enforcer->work_soon);
}

/* Only a word from dldpsyncd changes an order. A wiped STATE_DB, or an old snapshot of it, is none.
 */
static enum order decide(const struct enforcer *enforcer, const char *name, struct port *port)
{
    if (enforcer->release)
        return ORDER_NONE;

    const struct row *global = mirror_get(enforcer->verdicts, VERDICT_GLOBAL, GLOBAL_KEY);
    const struct row *row = mirror_get(enforcer->verdicts, VERDICT_PORTS, name);
    if (db_row_is_from_snapshot(daemon_db(enforcer->daemon, STATE_DB), global))
        return port->order;
    if (!row)
        return global ? ORDER_NONE : port->order;

    if (row_is(row, "dldp_down", "true")) {
        port->held = false;
        return ORDER_BLOCK;
    }
    if (!row_is(row, "dldp_down", "false"))
        return port->order;
    port->held = port->order == ORDER_BLOCK && row_is(row, "verdict_known", "false");
    return port->held ? ORDER_BLOCK : ORDER_FORWARD;
}

static void give_order(struct enforcer *enforcer, const char *name)
{
    struct port unmanaged = {ORDER_NONE};
    struct port *port = map_get(&enforcer->ports, name);

    if (!port_name_is_valid(name))
        return;

    enum order order = decide(enforcer, name, port ? port : &unmanaged);
    if (order == ORDER_NONE) {
        free(map_remove(&enforcer->ports, name));
    } else {
        if (!port)
            map_put(&enforcer->ports, name, port = xzalloc(sizeof *port));
        port->order = order;
    }
    for (size_t i = 0; i < enforcer->backend_count; i++) {
        if (enforcer->backends[i].ready)
            enforcer->backends[i].class->set(enforcer->backends[i].state, name, order);
    }
    map_add(&enforcer->unpublished, name);
}

/* The worst outcome among the back ends. '*error' is for the caller to free. */
static enum outcome combined_outcome(const struct enforcer *enforcer, const char *name,
                                     char **error)
{
    enum outcome worst = OUTCOME_DONE;

    for (size_t i = 0; i < enforcer->backend_count && worst != OUTCOME_FAILED; i++) {
        const struct backend *backend = &enforcer->backends[i];
        const char *cause = "";
        enum outcome outcome =
            backend->told ? backend->class->outcome(backend->state, name, &cause) : OUTCOME_PENDING;

        if (outcome == OUTCOME_FAILED)
            *error = xasprintf("%s: %s", backend->class->name, cause);
        if (outcome != OUTCOME_DONE)
            worst = outcome;
    }
    return worst;
}

static void publish(struct enforcer *enforcer, const char *name)
{
    struct port *port = map_get(&enforcer->ports, name);
    struct row row = {0};
    char *error = NULL;

    if (!port) {
        publisher_remove(enforcer->results, 0, name);
        return;
    }

    enum outcome outcome = combined_outcome(enforcer, name, &error);
    const char *goal = port->order == ORDER_BLOCK ? "blocked" : "forwarding";
    if (error && !port->failed)
        log_error("%s: should be %s, but that failed (%s); retrying", name, goal, error);
    else if (outcome == OUTCOME_DONE && port->failed)
        log_notice("%s: is %s now", name, goal);
    port->pending = outcome == OUTCOME_PENDING;
    if (!port->pending)
        port->failed = error != NULL;

    row_add(&row, "status", error ? "failed" : port->pending ? "pending" : goal);
    row_add(&row, "error", error ? error : "");
    row_add_bool(&row, "held", port->held);
    publisher_set(enforcer->results, 0, name, &row);
    free(error);
}

bool enforcer_is_settled(const struct enforcer *enforcer)
{
    for (size_t i = 0; i < enforcer->backend_count; i++) {
        const struct backend *backend = &enforcer->backends[i];

        if (!backend->told || !backend->class->is_settled(backend->state))
            return false;
    }
    return true;
}

bool enforcer_is_reconciled(const struct enforcer *enforcer)
{
    const struct row *global = mirror_get(enforcer->verdicts, VERDICT_GLOBAL, GLOBAL_KEY);

    if (!global || db_row_is_from_snapshot(daemon_db(enforcer->daemon, STATE_DB), global) ||
        map_count(&enforcer->unordered) || map_count(&enforcer->unpublished))
        return false;
    MAP_FOR_EACH (node, &enforcer->ports) {
        const struct port *port = node->value;

        if (port->pending)
            return false;
    }
    return true;
}

static void work(void *context)
{
    struct enforcer *enforcer = context;
    struct map names = map_take(&enforcer->unordered);

    MAP_FOR_EACH (node, &names)
        give_order(enforcer, node->key);
    for (size_t i = 0; i < enforcer->backend_count; i++) {
        struct backend *backend = &enforcer->backends[i];

        if (backend->ready && (map_count(&names) || !backend->told))
            backend->class->commit(backend->state);
        backend->told = backend->ready;
    }
    map_clear(&names, NULL);

    names = map_take(&enforcer->unpublished);
    MAP_FOR_EACH (node, &names) {
        if (enforcer->results)
            publish(enforcer, node->key);
    }
    map_clear(&names, NULL);

    if (enforcer->release && enforcer_is_settled(enforcer))
        daemon_stop(enforcer->daemon);
    else if (!enforcer->release && mirror_is_loaded(enforcer->verdicts))
        publisher_start(enforcer->results);
}

static void on_verdicts(void *context, const struct mirror_update *update)
{
    struct enforcer *enforcer = context;

    if (update->reloaded || map_count(&update->changed[VERDICT_GLOBAL]))
        review_all(enforcer);
    MAP_FOR_EACH (node, &update->changed[VERDICT_PORTS])
        map_add(&enforcer->unordered, node->key);
    timer_soon(&enforcer->work_soon);
}

static void open_state_db(struct enforcer *enforcer)
{
    static const struct mirror_table verdicts[] = {
        [VERDICT_PORTS] = {STATE_PORT_TABLE, "*"},
        [VERDICT_GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
    };
    static const char *const results[] = {STATE_ENFORCE_TABLE};
    struct db *db = daemon_db(enforcer->daemon, STATE_DB);

    enforcer->verdicts =
        mirror_create(db,
                      &(struct mirror_spec){verdicts, ARRAY_SIZE(verdicts), .updated = on_verdicts,
                                            .whole_rows = true},
                      enforcer);
    enforcer->results = publisher_create(db, &(struct publisher_spec){results, 1, false});
}

struct enforcer *enforcer_create(struct daemon *daemon, const struct backend_class *const *classes,
                                 size_t count, bool release)
{
    struct enforcer *enforcer = xzalloc(sizeof *enforcer);

    enforcer->daemon = daemon;
    enforcer->release = release;
    timer_init(&enforcer->work_soon, daemon->base, work, enforcer);
    if (!release)
        open_state_db(enforcer);

    for (size_t i = 0; i < count; i++) {
        struct backend *backend = &enforcer->backends[enforcer->backend_count++];

        backend->class = classes[i];
        backend->state = classes[i]->create(daemon, enforcer);
        if (!backend->state) {
            enforcer_destroy(enforcer);
            return NULL;
        }
    }
    return enforcer;
}

void enforcer_destroy(struct enforcer *enforcer)
{
    if (!enforcer)
        return;
    for (size_t i = 0; i < enforcer->backend_count; i++) {
        if (enforcer->backends[i].state)
            enforcer->backends[i].class->destroy(enforcer->backends[i].state);
    }
    timer_destroy(&enforcer->work_soon);
    map_clear(&enforcer->ports, free);
    map_clear(&enforcer->unordered, NULL);
    map_clear(&enforcer->unpublished, NULL);
    free(enforcer);
}
