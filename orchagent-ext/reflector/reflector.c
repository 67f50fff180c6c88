#include "orchagent-ext/reflector/reflector.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "common/nftables/table.h"
#include "orchagent-ext/reflector/ruleset.h"

/* A replacement takes milliseconds, for which a block would wait. */
#define REPLACE_SPACING (250 * MILLISECOND)
#define REPLACE_BURST 8

#define RETRY_MIN SECOND
#define RETRY_MAX (64 * SECOND)

struct port {
    enum order order;
    /* As the kernel's table has it. */
    int ifindex; /* 0: not at all. */
    uint8_t mac[MAC_LEN];
    bool muted;
};

struct reflector {
    const struct backend_host *host;
    struct nft_table *table;
    struct map ports; /* name -> struct port */
    bool trusted;     /* The kernel's table is what 'ports' says. */
    bool outdated;
    struct timer replace_timer;
    usec_t replace_debt;
    usec_t retry_delay; /* 0 unless the last replacement failed. */
};

static const struct link *wanted_link(const struct reflector *reflector, const char *name,
                                      const struct port *port)
{
    return port->order == ORDER_NONE ? NULL : links_find(reflector->host->links, name);
}

static const char *write_table(struct reflector *reflector)
{
    struct map macs = {0};
    struct map muted = {0};

    MAP_FOR_EACH (node, &reflector->ports) {
        const struct port *port = node->value;
        const struct link *link = wanted_link(reflector, node->key, port);

        if (link)
            map_put(&macs, node->key, (void *)link->mac);
        if (link && port->order == ORDER_BLOCK)
            map_add(&muted, node->key);
    }

    char *body = ruleset_write(&macs, &muted);
    const char *error = nft_table_replace(reflector->table, body);
    free(body);
    map_clear(&macs, NULL);
    map_clear(&muted, NULL);
    return error;
}

static void note_written(struct reflector *reflector)
{
    MAP_FOR_EACH (node, &reflector->ports) {
        struct port *port = node->value;
        const struct link *link = wanted_link(reflector, node->key, port);

        port->ifindex = link ? link->ifindex : 0;
        port->muted = port->order == ORDER_BLOCK;
        if (link)
            memcpy(port->mac, link->mac, MAC_LEN);
        if (port->order == ORDER_NONE)
            free(map_remove(&reflector->ports, node->key));
    }
    reflector->trusted = true;
    reflector->outdated = false;
    reflector->retry_delay = 0;
}

static void replace(void *backend)
{
    struct reflector *reflector = backend;
    const char *error = write_table(reflector);

    if (!error) {
        note_written(reflector);
        return;
    }
    if (reflector->retry_delay == RETRY_MIN) /* Once is usually a netdev that has just gone. */
        log_warning("the kernel will not answer for a silent dldpsyncd: %s", error);
    /* No answers are better than some from a port that is blocked. */
    if (!reflector->trusted)
        nft_table_replace(reflector->table, "");
    if (reflector->retry_delay < RETRY_MAX)
        reflector->retry_delay = reflector->retry_delay ? 2 * reflector->retry_delay : RETRY_MIN;
    timer_start(&reflector->replace_timer, reflector->retry_delay);
}

/* Never at once, so that the other back ends have their turn first. */
static void replace_soon(struct reflector *reflector)
{
    if (timer_pending(&reflector->replace_timer) && !reflector->retry_delay)
        return;
    if (rate_allows(&reflector->replace_debt, REPLACE_SPACING, REPLACE_BURST, monotonic_now()))
        timer_soon(&reflector->replace_timer);
    else if (!timer_pending(&reflector->replace_timer))
        timer_start(&reflector->replace_timer, REPLACE_SPACING);
}

static void commit(void *backend)
{
    struct reflector *reflector = backend;

    if (!elements_commit(nft_table_elements(reflector->table))) {
        reflector->trusted = false;
        reflector->outdated = true;
    }
    if (reflector->outdated && !reflector->retry_delay)
        replace_soon(reflector);
}

static void set(void *backend, const char *name, enum order order)
{
    struct reflector *reflector = backend;
    struct port *port = map_get(&reflector->ports, name);

    /* A kernel that answered for a port which no longer speaks DLDP would keep a dead entry alive.
     */
    if (!(ledger_protocols(reflector->host->ledger, name) >> PROTOCOL_DLDP & 1))
        order = ORDER_NONE;
    if (port ? port->order == order : order == ORDER_NONE)
        return;
    if (!port)
        map_put(&reflector->ports, name, port = xzalloc(sizeof *port));
    if (port->order == ORDER_NONE || order == ORDER_NONE) {
        reflector->outdated = true;
        reflector->retry_delay = 0;
    }
    port->order = order;
    if (port->ifindex && port->muted != (order != ORDER_FORWARD)) {
        port->muted = !port->muted;
        elements_queue(nft_table_elements(reflector->table), port->muted, RULESET_MUTED_SET, name);
    }
}

static void link_changed(void *backend, const char *name)
{
    struct reflector *reflector = backend;
    const struct port *port = map_get(&reflector->ports, name);
    const struct link *link = links_find(reflector->host->links, name);

    if (port && (link ? link->ifindex != port->ifindex || memcmp(link->mac, port->mac, MAC_LEN) != 0
                      : port->ifindex != 0))
        reflector->outdated = true;
}

static void on_tampered(void *context)
{
    struct reflector *reflector = context;

    if (!map_count(&reflector->ports))
        return;
    reflector->trusted = false;
    reflector->outdated = true;
    replace_soon(reflector);
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    (void)backend;
    (void)name;
    (void)reading;
    return false;
}

static bool is_settled(void *backend)
{
    const struct reflector *reflector = backend;

    return !reflector->outdated;
}

static void destroy(void *backend)
{
    struct reflector *reflector = backend;

    timer_destroy(&reflector->replace_timer);
    nft_table_destroy(reflector->table);
    map_clear(&reflector->ports, free);
    free(reflector);
}

static void *create(const struct backend_host *host)
{
    struct reflector *reflector = xzalloc(sizeof *reflector);

    reflector->host = host;
    reflector->outdated = true; /* An earlier run may have left anything. */
    timer_init(&reflector->replace_timer, host->daemon->base, replace, reflector);
    reflector->table = nft_table_create(host->daemon->base, RULESET_TABLE, on_tampered, reflector);
    if (!reflector->table) {
        destroy(reflector);
        return NULL;
    }
    host->ready(host->context);
    return reflector;
}

const struct backend_class REFLECTOR_BACKEND = {
    "reflector", create, destroy, set, commit, link_changed, read_back, is_settled,
};
