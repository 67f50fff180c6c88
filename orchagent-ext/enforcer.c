#include "orchagent-ext/enforcer.h"

#include <stdlib.h>

#include "common/base/timer.h"

struct backend {
    struct enforcer *enforcer;
    const struct backend_class *class;
    struct backend_host host;
    void *state;
    bool ready;
    bool wants_commit;
    bool committed;       /* At least once. */
    struct map unordered; /* Ports whose order it has yet to be told. */
};

struct enforcer {
    struct enforcer_spec spec;
    struct links *links;
    struct backend backends[BACKENDS_MAX];
    size_t backend_count;
    struct timer apply_soon;
};

#define FOR_EACH_BACKEND(backend, enforcer)                                                        \
    for (__typeof__(&(enforcer)->backends[0]) backend = (enforcer)->backends;                      \
         backend < (enforcer)->backends + (enforcer)->backend_count; backend++)

static enum order order_of(const struct ledger *ledger, const char *port)
{
    const struct verdict *verdict = ledger_verdict(ledger, port);

    if (!verdict)
        return ORDER_NONE;
    return verdict->block ? ORDER_BLOCK : ORDER_FORWARD;
}

static void give_orders(struct backend *backend)
{
    const struct enforcer_spec *spec = &backend->enforcer->spec;
    struct map ports = map_take(&backend->unordered);

    MAP_FOR_EACH (node, &ports)
        backend->class->set(backend->state, node->key, order_of(spec->ledger, node->key));
    if (map_count(&ports) || backend->wants_commit) {
        backend->wants_commit = false;
        backend->committed = true;
        backend->class->commit(backend->state);
    }
    MAP_FOR_EACH (node, &ports)
        spec->changed(spec->context, node->key);
    map_clear(&ports, NULL);
}

void enforcer_apply(struct enforcer *enforcer)
{
    FOR_EACH_BACKEND (backend, enforcer) {
        if (backend->ready)
            give_orders(backend);
    }
    store_save(enforcer->spec.store);
}

static void on_apply(void *enforcer)
{
    enforcer_apply(enforcer);
}

void enforcer_review(struct enforcer *enforcer, const char *port)
{
    FOR_EACH_BACKEND (backend, enforcer)
        map_add(&backend->unordered, port);
    timer_soon(&enforcer->apply_soon);
}

static void on_link_changed(void *context, const char *name)
{
    struct enforcer *enforcer = context;

    FOR_EACH_BACKEND (backend, enforcer) {
        if (backend->committed && backend->class->link_changed) {
            backend->class->link_changed(backend->state, name);
            backend->wants_commit = true;
        }
    }
    timer_soon(&enforcer->apply_soon);
}

static void on_found(void *context, const char *port, bool blocked)
{
    struct backend *backend = context;

    ledger_take_finding(backend->host.ledger, port, blocked);
    map_add(&backend->unordered, port); /* The ledger may know better. */
}

static void on_ready(void *context)
{
    struct backend *backend = context;

    MAP_FOR_EACH (node, &backend->host.ledger->entries)
        map_add(&backend->unordered, node->key);
    backend->ready = backend->wants_commit = true;
    timer_soon(&backend->enforcer->apply_soon);
}

static void on_changed(void *context, const char *port)
{
    const struct backend *backend = context;
    struct enforcer *enforcer = backend->enforcer;

    enforcer->spec.changed(enforcer->spec.context, port);
    timer_soon(&enforcer->apply_soon); /* To save a mark that it has removed by itself. */
}

size_t enforcer_read_back(const struct enforcer *enforcer, const char *port,
                          struct backend_reading readings[BACKENDS_MAX])
{
    size_t count = 0;

    FOR_EACH_BACKEND (backend, enforcer) {
        struct backend_reading *next = &readings[count];

        *next = (struct backend_reading){.backend = backend->class->name};
        if (!backend->committed || map_contains(&backend->unordered, port)) {
            next->reading.outcome = OUTCOME_PENDING;
            next->reading.punt = backend->class->punts ? "pending" : NULL;
            count++;
        } else if (backend->class->read_back(backend->state, port, &next->reading) ||
                   next->reading.outcome != OUTCOME_DONE) {
            count++;
        }
    }
    return count;
}

bool enforcer_is_settled(const struct enforcer *enforcer)
{
    FOR_EACH_BACKEND (backend, enforcer) {
        if (!backend->committed || map_count(&backend->unordered) ||
            !backend->class->is_settled(backend->state))
            return false;
    }
    return true;
}

const struct links *enforcer_links(const struct enforcer *enforcer)
{
    return enforcer->links;
}

static bool add_backend(struct enforcer *enforcer, const struct backend_class *class)
{
    const struct enforcer_spec *spec = &enforcer->spec;
    struct backend *backend = &enforcer->backends[enforcer->backend_count++];

    backend->enforcer = enforcer;
    backend->class = class;
    backend->host = (struct backend_host){spec->daemon, spec->ledger, spec->store, enforcer->links,
                                          backend,      on_found,     on_ready,    on_changed};
    backend->state = class->create(&backend->host);
    return backend->state != NULL;
}

struct enforcer *enforcer_create(const struct enforcer_spec *spec)
{
    struct enforcer *enforcer = xzalloc(sizeof *enforcer);

    enforcer->spec = *spec;
    timer_init(&enforcer->apply_soon, spec->daemon->base, on_apply, enforcer);
    enforcer->links = links_create(spec->daemon->base, on_link_changed, enforcer);

    bool works = enforcer->links != NULL;
    for (size_t i = 0; works && spec->backends[i]; i++)
        works = add_backend(enforcer, spec->backends[i]);
    if (works)
        return enforcer;
    enforcer_destroy(enforcer);
    return NULL;
}

static bool wind_up(void *context)
{
    struct enforcer *enforcer = context;
    bool busy = false;

    FOR_EACH_BACKEND (backend, enforcer)
        busy |= backend->committed && backend->class->wind_up &&
                backend->class->wind_up(backend->state);
    return busy;
}

void enforcer_wind_up(struct enforcer *enforcer)
{
    daemon_linger(enforcer->spec.daemon, wind_up, enforcer);
}

void enforcer_destroy(struct enforcer *enforcer)
{
    if (!enforcer)
        return;
    FOR_EACH_BACKEND (backend, enforcer) {
        if (backend->state)
            backend->class->destroy(backend->state);
        map_clear(&backend->unordered, NULL);
    }
    links_destroy(enforcer->links);
    timer_destroy(&enforcer->apply_soon);
    free(enforcer);
}
