#include "orchagent-ext/filter/filter.h"

#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "orchagent-ext/filter/table.h"

#define RETRY_DELAY SECOND

/* Two programs that both insist on the table must not take the CPU with them. */
#define REPAIR_SPACING (250 * MILLISECOND)
#define REPAIR_BURST 8

struct port {
    enum order order;
    unsigned protocols;
    bool blocked; /* In the table, as far as we know. */
    int ifindex;  /* The netdev that the table is hooked to, or 0. */
};

struct filter {
    const struct backend_host *host;
    struct nft_table *table;
    struct map ports; /* name -> struct port */
    struct map dirty; /* Names that the table may be wrong about. */
    bool wants_replace;
    const char *error;
    struct timer replace_timer;
    usec_t repair_debt;
};

/* The quick way to block and release. Returns whether the kernel now has what it should. */
static bool update_blocks(struct filter *filter)
{
    struct elements *elements = nft_table_elements(filter->table);

    MAP_FOR_EACH (node, &filter->dirty) {
        struct port *port = map_get(&filter->ports, node->key);

        if (port->blocked != (port->order == ORDER_BLOCK))
            elements_queue(elements, port->order == ORDER_BLOCK, TABLE_BLOCKED_SET, node->key);
        port->blocked = port->order == ORDER_BLOCK;
    }
    return elements_commit(elements);
}

static const char *replace_table(struct filter *filter)
{
    struct table_contents contents = {0};

    MAP_FOR_EACH (node, &filter->ports) {
        struct port *port = node->value;
        const struct link *link = links_find(filter->host->links, node->key);

        if (port->order == ORDER_NONE)
            continue;
        port->ifindex = link ? link->ifindex : 0;
        map_add(&contents.ports, node->key);
        if (port->order == ORDER_BLOCK)
            map_add(&contents.blocked, node->key);
        for (size_t i = 0; link && i < PROTOCOL_COUNT; i++) {
            if ((port->protocols | PROTOCOLS_DEFAULT) >> i & 1)
                map_add(&contents.hooked[i], node->key);
        }
    }

    const char *error = table_replace(filter->table, &contents);
    table_contents_clear(&contents);
    return error;
}

static bool kernel_agrees(const struct filter *filter)
{
    struct elements *elements = nft_table_elements(filter->table);

    MAP_FOR_EACH (node, &filter->dirty) {
        const struct port *port = map_get(&filter->ports, node->key);

        if (elements_contain(elements, TABLE_BLOCKED_SET, node->key) !=
            (port->order == ORDER_BLOCK))
            return false;
    }
    return true;
}

static void commit(void *backend)
{
    struct filter *filter = backend;

    if (!map_count(&filter->dirty) && !filter->wants_replace)
        return;

    /* A block does not wait for the replacement, which takes milliseconds. */
    filter->error = NULL;
    if (!update_blocks(filter) || filter->wants_replace || !kernel_agrees(filter)) {
        filter->error = replace_table(filter);
        if (!filter->error && !kernel_agrees(filter))
            filter->error = "another program keeps changing our nftables table";
    }
    filter->wants_replace = filter->error != NULL;
    if (filter->error)
        timer_start(&filter->replace_timer, RETRY_DELAY);

    MAP_FOR_EACH (node, &filter->dirty) {
        const struct port *port = map_get(&filter->ports, node->key);

        filter->host->changed(filter->host->context, node->key);
        if (filter->error)
            continue;
        if (port->order == ORDER_NONE)
            free(map_remove(&filter->ports, node->key));
        map_remove(&filter->dirty, node->key);
    }
}

static void set(void *backend, const char *name, enum order order)
{
    struct filter *filter = backend;
    struct port *port = map_get(&filter->ports, name);
    unsigned protocols = ledger_protocols(filter->host->ledger, name);

    if (port ? port->order == order && port->protocols == protocols : order == ORDER_NONE)
        return;
    if (!port)
        map_put(&filter->ports, name, port = xzalloc(sizeof *port));
    filter->wants_replace |= port->protocols != protocols;
    port->protocols = protocols;
    port->order = order;
    map_add(&filter->dirty, name);
}

/* A netdev loses its hooks when it leaves, even if it comes back with the same ifindex. */
static void link_changed(void *backend, const char *name)
{
    struct filter *filter = backend;
    const struct port *port = map_get(&filter->ports, name);
    const struct link *link = links_find(filter->host->links, name);

    if (port && port->ifindex != (link ? link->ifindex : 0)) {
        filter->wants_replace = true;
        map_add(&filter->dirty, name);
    }
}

static void on_tampered(void *context)
{
    struct filter *filter = context;

    if (!map_count(&filter->ports))
        return;
    log_info("our nftables table was changed from outside; restoring it");
    filter->wants_replace = true;
    MAP_FOR_EACH (node, &filter->ports)
        map_add(&filter->dirty, node->key);
    if (rate_allows(&filter->repair_debt, REPAIR_SPACING, REPAIR_BURST, monotonic_now()))
        commit(filter);
    else if (!timer_pending(&filter->replace_timer))
        timer_start(&filter->replace_timer, REPAIR_SPACING);
    filter->host->changed(filter->host->context, NULL);
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct filter *filter = backend;

    if (map_contains(&filter->dirty, name)) {
        reading->outcome = filter->error ? OUTCOME_FAILED : OUTCOME_PENDING;
        reading->error = filter->error;
    }
    return map_contains(&filter->ports, name);
}

static bool is_settled(void *backend)
{
    const struct filter *filter = backend;

    return !map_count(&filter->dirty) && !filter->wants_replace;
}

static void destroy(void *backend)
{
    struct filter *filter = backend;

    timer_destroy(&filter->replace_timer);
    nft_table_destroy(filter->table);
    map_clear(&filter->ports, free);
    map_clear(&filter->dirty, NULL);
    free(filter);
}

static void *create(const struct backend_host *host)
{
    struct filter *filter = xzalloc(sizeof *filter);

    filter->host = host;
    filter->wants_replace = true; /* Whatever is there may have been changed while we were away. */
    timer_init(&filter->replace_timer, host->daemon->base, commit, filter);
    filter->table = nft_table_create(host->daemon->base, TABLE_NAME, on_tampered, filter);
    if (!filter->table) {
        destroy(filter);
        return NULL;
    }
    host->ready(host->context);
    return filter;
}

const struct backend_class FILTER_BACKEND = {
    "filter", create, destroy, set, commit, link_changed, read_back, is_settled,
};
