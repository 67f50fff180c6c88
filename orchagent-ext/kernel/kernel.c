/* The kernel back end: the dormant state, so that traffic goes round a port, and an nftables
 * filter, so that none goes through it. */
#include <netlink/socket.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/port-name.h"
#include "common/base/timer.h"
#include "common/netlink/links.h"
#include "common/settings/settings.h"
#include "orchagent-ext/backend.h"
#include "orchagent-ext/kernel/dormant.h"
#include "orchagent-ext/kernel/filter.h"

#define RETRY_DELAY SECOND

/* Two programs that both insist on the table must not take the CPU with them. */
#define REPAIR_SPACING (250 * MILLISECOND)
#define REPAIR_BURST 8

struct port {
    enum order order;
    int ifindex;         /* The netdev that the filter should be hooked to, or 0. */
    int hooked_ifindex;  /* The one that it is. */
    bool owns_dormant;   /* We set the link mode, or are about to. */
    int dormant_ifindex; /* Where we set it; the netdev may have been renamed since. */
    bool in_set[FILTER_SET_COUNT];
    const char *dormant_error;
};

struct kernel {
    struct enforcer *enforcer;
    struct links *links;
    struct filter *filter;
    struct nl_sock *rtnetlink;
    struct map ports; /* name -> struct port */
    struct map dirty; /* Names to reconcile. */
    bool committed;
    bool wants_replace;
    char *filter_error;
    struct timer work_timer;
    usec_t repair_debt;
};

static struct port *get_port(struct kernel *kernel, const char *name)
{
    struct port *port = map_get(&kernel->ports, name);

    if (!port)
        map_put(&kernel->ports, name, port = xzalloc(sizeof *port));
    return port;
}

static bool belongs_in(const struct port *port, enum filter_set set)
{
    if (set == FILTER_DORMANT)
        return port->owns_dormant;
    return set == FILTER_BLOCKED ? port->order == ORDER_BLOCK : port->order != ORDER_NONE;
}

static const char *replace_table(struct kernel *kernel)
{
    struct filter_contents contents = {0};

    MAP_FOR_EACH (node, &kernel->ports) {
        const struct port *port = node->value;

        for (enum filter_set set = 0; set < FILTER_SET_COUNT; set++) {
            if (belongs_in(port, set))
                map_add(&contents.sets[set], node->key);
        }
        if (port->ifindex)
            map_add(&contents.hooked, node->key);
    }

    const char *error = filter_replace(kernel->filter, &contents);
    filter_contents_clear(&contents);
    return error;
}

static bool update_sets(struct kernel *kernel)
{
    struct filter_contents add = {0};
    struct filter_contents remove = {0};

    MAP_FOR_EACH (node, &kernel->dirty) {
        const struct port *port = get_port(kernel, node->key);

        for (enum filter_set set = 0; set < FILTER_SET_COUNT; set++) {
            if (belongs_in(port, set) != port->in_set[set])
                map_add(port->in_set[set] ? &remove.sets[set] : &add.sets[set], node->key);
        }
    }

    bool done = filter_update(kernel->filter, &add, &remove);
    filter_contents_clear(&add);
    filter_contents_clear(&remove);
    return done;
}

/* Makes the table match the dirty ports. Returns whether it does. */
static bool sync_filter(struct kernel *kernel)
{
    const char *error = NULL;

    if (kernel->wants_replace || !update_sets(kernel))
        error = replace_table(kernel);
    kernel->wants_replace = error != NULL;
    free(kernel->filter_error);
    kernel->filter_error = error ? xstrdup(error) : NULL;
    if (error)
        return false;

    MAP_FOR_EACH (node, &kernel->dirty) {
        struct port *port = get_port(kernel, node->key);

        for (enum filter_set set = 0; set < FILTER_SET_COUNT; set++)
            port->in_set[set] = belongs_in(port, set);
        port->hooked_ifindex = port->ifindex;
    }
    return true;
}

static void undo_dormant(struct kernel *kernel, struct port *port)
{
    if (port->dormant_ifindex)
        port->dormant_error = dormant_change(kernel->rtnetlink, port->dormant_ifindex, false);
    if (!port->dormant_error) {
        port->owns_dormant = false;
        port->dormant_ifindex = 0;
    }
}

/* Works out what the table should say of a port. */
static void plan(struct kernel *kernel, const char *name, struct port *port)
{
    const struct link *link = links_find(kernel->links, name);
    int ifindex = link ? link->ifindex : 0;

    port->dormant_error = NULL;
    if (port->dormant_ifindex && port->dormant_ifindex != ifindex)
        undo_dormant(kernel, port);
    /* A link mode that is dormant already is another program's, and we leave it alone. (Should it
     * be our own, cleared a moment ago, the link event that says so brings us back here.) */
    if (port->order == ORDER_BLOCK && link && !link->mode_dormant)
        port->owns_dormant = true;

    port->ifindex = port->order == ORDER_NONE ? 0 : ifindex;
    kernel->wants_replace |= port->ifindex != port->hooked_ifindex ||
                             belongs_in(port, FILTER_PORTS) != port->in_set[FILTER_PORTS];
}

static void sync_dormant(struct kernel *kernel, const char *name, struct port *port)
{
    const struct link *link = links_find(kernel->links, name);

    if (!port->owns_dormant)
        return;
    if (port->order != ORDER_BLOCK) {
        undo_dormant(kernel, port);
    } else if (link && (!port->dormant_ifindex || !link->mode_dormant ||
                        (link->carrier && !link->dormant))) {
        port->dormant_ifindex = link->ifindex;
        port->dormant_error = dormant_change(kernel->rtnetlink, link->ifindex, true);
    }
}

/* The table records that a link mode is ours before we set it, and until after we have reset it, so
 * that being killed at any point loses nothing. */
static void work(void *context)
{
    struct kernel *kernel = context;

    if (!kernel->committed)
        return;
    MAP_FOR_EACH (node, &kernel->dirty)
        plan(kernel, node->key, get_port(kernel, node->key));

    bool synced = sync_filter(kernel);
    MAP_FOR_EACH (node, &kernel->dirty)
        sync_dormant(kernel, node->key, get_port(kernel, node->key));
    if (synced) {
        /* The last port's record may have been all that kept the table. */
        MAP_FOR_EACH (node, &kernel->dirty) {
            const struct port *port = get_port(kernel, node->key);

            kernel->wants_replace |= port->order == ORDER_NONE && port->in_set[FILTER_DORMANT];
        }
        synced = sync_filter(kernel);
    }

    MAP_FOR_EACH (node, &kernel->dirty) {
        struct port *port = get_port(kernel, node->key);

        enforcer_outcome_changed(kernel->enforcer, node->key);
        if (!synced || port->dormant_error)
            continue;
        if (port->order == ORDER_NONE)
            free(map_remove(&kernel->ports, node->key));
        map_remove(&kernel->dirty, node->key);
    }
    if (!synced || map_count(&kernel->dirty))
        timer_start(&kernel->work_timer, RETRY_DELAY);
}

static void set(void *backend, const char *name, enum order order)
{
    struct kernel *kernel = backend;
    const struct port *port = map_get(&kernel->ports, name);

    if (port ? port->order == order : order == ORDER_NONE)
        return;
    get_port(kernel, name)->order = order;
    map_add(&kernel->dirty, name);
}

static void commit(void *backend)
{
    struct kernel *kernel = backend;

    kernel->committed = true;
    if (map_count(&kernel->dirty) || kernel->wants_replace)
        work(kernel);
}

static enum outcome outcome(void *backend, const char *name, const char **error)
{
    const struct kernel *kernel = backend;
    const struct port *port = map_get(&kernel->ports, name);

    if (!port || !map_contains(&kernel->dirty, name))
        return OUTCOME_DONE;
    *error = kernel->filter_error ? kernel->filter_error : port->dormant_error;
    return *error ? OUTCOME_FAILED : OUTCOME_DONE;
}

static bool is_settled(void *backend)
{
    const struct kernel *kernel = backend;

    return !map_count(&kernel->dirty) && !kernel->wants_replace;
}

static void on_link_changed(void *context, const char *name)
{
    struct kernel *kernel = context;

    if (!map_contains(&kernel->ports, name))
        return;
    map_add(&kernel->dirty, name);
    timer_soon(&kernel->work_timer);
}

static void on_tampered(void *context)
{
    struct kernel *kernel = context;

    if (!map_count(&kernel->ports))
        return;
    log_info("our nftables table was changed from outside; restoring it");
    kernel->wants_replace = true;
    MAP_FOR_EACH (node, &kernel->ports)
        map_add(&kernel->dirty, node->key);
    if (rate_allows(&kernel->repair_debt, REPAIR_SPACING, REPAIR_BURST, monotonic_now()))
        timer_soon(&kernel->work_timer);
    else if (!timer_pending(&kernel->work_timer))
        timer_start(&kernel->work_timer, REPAIR_SPACING);
}

static void find_earlier_work(struct kernel *kernel)
{
    struct filter_contents found = {0};

    filter_read(kernel->filter, &found);
    for (enum filter_set set = 0; set < FILTER_SET_COUNT; set++) {
        MAP_FOR_EACH (node, &found.sets[set]) {
            const struct link *link = links_find(kernel->links, node->key);

            if (!port_name_is_valid(node->key))
                continue;

            struct port *port = get_port(kernel, node->key);
            map_add(&kernel->dirty, node->key);
            if (set == FILTER_DORMANT) {
                port->owns_dormant = true;
                port->dormant_ifindex = link ? link->ifindex : 0;
            } else {
                port->order = set == FILTER_BLOCKED ? ORDER_BLOCK : ORDER_FORWARD;
                enforcer_found(kernel->enforcer, node->key, set == FILTER_BLOCKED);
            }
        }
    }
    filter_contents_clear(&found);
    kernel->wants_replace = true;
}

static void destroy(void *backend)
{
    struct kernel *kernel = backend;

    timer_destroy(&kernel->work_timer);
    filter_destroy(kernel->filter);
    links_destroy(kernel->links);
    nl_socket_free(kernel->rtnetlink);
    map_clear(&kernel->ports, free);
    map_clear(&kernel->dirty, NULL);
    free(kernel->filter_error);
    free(kernel);
}

static void *create(struct daemon *daemon, struct enforcer *enforcer)
{
    struct kernel *kernel = xzalloc(sizeof *kernel);

    kernel->enforcer = enforcer;
    timer_init(&kernel->work_timer, daemon->base, work, kernel);
    kernel->links = links_create(daemon->base, on_link_changed, kernel);
    kernel->filter = filter_create(daemon->base, on_tampered, kernel);
    kernel->rtnetlink = dormant_open();
    if (!kernel->links || !kernel->filter || !kernel->rtnetlink) {
        destroy(kernel);
        return NULL;
    }
    find_earlier_work(kernel);
    enforcer_backend_ready(enforcer, &KERNEL_BACKEND);
    return kernel;
}

const struct backend_class KERNEL_BACKEND = {"kernel", create,  destroy,   set,
                                             commit,   outcome, is_settled};
