#include "orchagent-ext/dormant/dormant.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "orchagent-ext/dormant/netdev.h"

#define RETRY_DELAY SECOND

/* Each holds the ifindex that we changed, since the netdev may be renamed. */
#define MODE_MARK "dormant_mode"
#define STATE_MARK "dormant_state"

struct port {
    enum order order;
    bool foreign; /* Another program keeps it dormant. */
    const char *error;
};

struct dormant {
    const struct backend_host *host;
    struct nl_sock *socket;
    struct map ports; /* name -> struct port */
    struct map dirty; /* Names to reconcile. */
    struct timer retry;
};

/* What we changed on a port's netdev. */
struct ours {
    int ifindex;
    unsigned parts;
};

static struct ours read_marks(const struct ledger *ledger, const char *name)
{
    const char *mode = ledger_mark(ledger, name, MODE_MARK);
    const char *state = ledger_mark(ledger, name, STATE_MARK);
    uint64_t ifindex = 0;

    if (mode || state)
        parse_uint(mode ? mode : state, INT_MAX, &ifindex);
    return (struct ours){(int)ifindex, (mode ? NETDEV_MODE : 0) | (state ? NETDEV_STATE : 0)};
}

static void write_marks(struct ledger *ledger, const char *name, struct ours ours)
{
    char text[16];

    snprintf(text, sizeof text, "%d", ours.ifindex);
    ledger_set_mark(ledger, name, MODE_MARK, ours.parts & NETDEV_MODE ? text : NULL);
    ledger_set_mark(ledger, name, STATE_MARK, ours.parts & NETDEV_STATE ? text : NULL);
}

void dormant_adopt(struct ledger *ledger, const struct link *link)
{
    write_marks(ledger, link->name, (struct ours){link->ifindex, NETDEV_MODE | NETDEV_STATE});
}

/* Returns whether there is a result to use. A netdev that has gone is no failure. */
static bool succeeded(struct port *port, int error)
{
    if (error && error != -NLE_NODEV)
        port->error = nl_geterror(error);
    return !error;
}

/* Wakes the netdev that we made dormant, unless it is still the blocked port's. */
static void undo(struct dormant *dormant, const char *name, struct port *port)
{
    const struct link *link = links_find(dormant->host->links, name);
    struct ours ours = read_marks(dormant->host->ledger, name);
    int error = -NLE_NODEV;

    if (!ours.parts || (port->order == ORDER_BLOCK && link && link->ifindex == ours.ifindex))
        return;
    if (ours.ifindex)
        error = netdev_set_dormant(dormant->socket, ours.ifindex, ours.parts, false);

    /* One that has moved to another namespace is still dormant when it comes back. */
    bool may_return = !link && port->order != ORDER_NONE;
    if (succeeded(port, error) || (error == -NLE_NODEV && !may_return))
        write_marks(dormant->host->ledger, name, (struct ours){0});
}

/* Marks what a block is about to change. Returns whether there is anything. */
static bool plan_block(struct dormant *dormant, const struct link *link, struct port *port)
{
    struct ours ours = {link->ifindex, read_marks(dormant->host->ledger, link->name).parts};
    struct netdev_state state;

    if (!succeeded(port, netdev_read(dormant->socket, link->ifindex, &state)))
        return false;
    if (!state.mode_dormant)
        ours.parts |= NETDEV_MODE;
    /* Without carrier the state is lost, and whoever set the mode decides the next one. */
    if (state.in_use || (!state.dormant && ours.parts & NETDEV_MODE))
        ours.parts |= NETDEV_STATE;
    else if (!state.dormant)
        ours.parts &= ~(unsigned)NETDEV_STATE;
    write_marks(dormant->host->ledger, link->name, ours);
    return !state.mode_dormant || state.in_use;
}

static void block(struct dormant *dormant, const struct link *link, struct port *port)
{
    struct netdev_state state;

    if (succeeded(port, netdev_set_dormant(dormant->socket, link->ifindex,
                                           NETDEV_MODE | NETDEV_STATE, true)) &&
        succeeded(port, netdev_read(dormant->socket, link->ifindex, &state)) && state.in_use)
        port->error = "the netdev is still up";
}

static bool is_kept_dormant(struct dormant *dormant, const struct link *link, struct port *port)
{
    struct netdev_state state;

    /* Our view of the links may predate our own release. */
    return link->dormant && succeeded(port, netdev_read(dormant->socket, link->ifindex, &state)) &&
           state.dormant;
}

/* A mark is saved before the change that it covers, and removed after that is undone, so being
 * killed at any point loses nothing. */
static void commit(void *backend)
{
    struct dormant *dormant = backend;
    const struct backend_host *host = dormant->host;
    struct map to_block = {0};

    /* First, since a renamed netdev may be another blocked port's by now. */
    MAP_FOR_EACH (node, &dormant->dirty) {
        struct port *port = map_get(&dormant->ports, node->key);

        port->error = NULL;
        undo(dormant, node->key, port);
    }
    MAP_FOR_EACH (node, &dormant->dirty) {
        struct port *port = map_get(&dormant->ports, node->key);
        const struct link *link = port->error ? NULL : links_find(host->links, node->key);

        port->foreign =
            link && port->order == ORDER_FORWARD && is_kept_dormant(dormant, link, port);
        if (link && port->order == ORDER_BLOCK && plan_block(dormant, link, port))
            map_put(&to_block, node->key, port);
    }
    if (map_count(&to_block))
        store_save(host->store);
    MAP_FOR_EACH (node, &to_block)
        block(dormant, links_find(host->links, node->key), node->value);
    map_clear(&to_block, NULL);

    MAP_FOR_EACH (node, &dormant->dirty) {
        const struct port *port = map_get(&dormant->ports, node->key);

        host->changed(host->context, node->key);
        if (port->error)
            continue;
        if (port->order == ORDER_NONE)
            free(map_remove(&dormant->ports, node->key));
        map_remove(&dormant->dirty, node->key);
    }
    if (map_count(&dormant->dirty) && !timer_pending(&dormant->retry))
        timer_start(&dormant->retry, RETRY_DELAY);
}

static void set(void *backend, const char *name, enum order order)
{
    struct dormant *dormant = backend;
    struct port *port = map_get(&dormant->ports, name);

    if (port && port->order == order)
        return;
    if (!port)
        map_put(&dormant->ports, name, port = xzalloc(sizeof *port));
    port->order = order;
    map_add(&dormant->dirty, name);
}

static void link_changed(void *backend, const char *name)
{
    struct dormant *dormant = backend;

    if (map_contains(&dormant->ports, name))
        map_add(&dormant->dirty, name);
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct dormant *dormant = backend;
    const struct port *port = map_get(&dormant->ports, name);

    if (!port)
        return false;
    if (port->error) {
        reading->outcome = OUTCOME_FAILED;
        reading->error = port->error;
    } else if (port->foreign) {
        reading->warning = "foreign_dormant";
        reading->warning_detail = "we do not block this port, but another program keeps it dormant";
    }
    return links_find(dormant->host->links, name) || port->error;
}

static bool is_settled(void *backend)
{
    const struct dormant *dormant = backend;

    return !map_count(&dormant->dirty);
}

static void destroy(void *backend)
{
    struct dormant *dormant = backend;

    timer_destroy(&dormant->retry);
    nl_socket_free(dormant->socket);
    map_clear(&dormant->ports, free);
    map_clear(&dormant->dirty, NULL);
    free(dormant);
}

static void *create(const struct backend_host *host)
{
    struct dormant *dormant = xzalloc(sizeof *dormant);

    dormant->host = host;
    dormant->socket = xcheck(nl_socket_alloc());
    timer_init(&dormant->retry, host->daemon->base, commit, dormant);

    int error = nl_connect(dormant->socket, NETLINK_ROUTE);
    if (error < 0) {
        log_error("cannot open rtnetlink: %s", nl_geterror(error));
        destroy(dormant);
        return NULL;
    }
    host->ready(host->context);
    return dormant;
}

const struct backend_class DORMANT_BACKEND = {
    "dormant", create, destroy, set, commit, link_changed, read_back, is_settled,
};
