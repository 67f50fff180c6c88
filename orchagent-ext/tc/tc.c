#include "orchagent-ext/tc/tc.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "common/nftables/table.h"
#include "orchagent-ext/tc/classifier.h"

/* Failures are retried this often, and blocks put back in case another program removed them. */
#define REVIEW_PERIOD (2 * SECOND)

/* Each holds the ifindex that we changed, since the netdev may be renamed. */
#define CLASSIFIER_MARK "tc_classifier"
#define QDISC_MARK "tc_qdisc"

struct port {
    enum order order;
    char error[120];
};

struct tc {
    const struct backend_host *host;
    struct map ports; /* name -> struct port */
    struct map dirty; /* Names to reconcile. */
    struct timer review;
    bool announced;
};

static int marked_ifindex(const struct tc *tc, const char *name, const char *mark)
{
    const char *text = ledger_mark(tc->host->ledger, name, mark);

    return text ? (int)strtol(text, NULL, 10) : 0;
}

static void save_mark(struct tc *tc, const struct link *link, const char *mark)
{
    char text[16];

    snprintf(text, sizeof text, "%d", link->ifindex);
    ledger_set_mark(tc->host->ledger, link->name, mark, text);
    store_save(tc->host->store);
}

/* Undoes one mark, unless it is about the netdev 'kept'. */
static int undo(struct tc *tc, const char *name, const char *mark, int (*revert)(int), int kept)
{
    int ifindex = marked_ifindex(tc, name, mark);

    if (!ifindex || ifindex == kept)
        return 0;

    /* These say that it has gone, or that another program's has its place. */
    int error = revert(ifindex);
    if (error && error != ENODEV && error != ENOENT && error != EINVAL)
        return error;
    ledger_set_mark(tc->host->ledger, name, mark, NULL);
    return 0;
}

static int attach(struct tc *tc, const struct link *link, bool blocked)
{
    struct program program = program_for(blocked);
    int error = qdisc_find(link->ifindex);

    if (error == ENOENT) {
        save_mark(tc, link, QDISC_MARK);
        error = qdisc_add(link->ifindex);
    }
    if (error)
        return error;
    save_mark(tc, link, CLASSIFIER_MARK);
    return classifier_set(link->ifindex, &program);
}

static const struct link *link_to_filter(const struct tc *tc, const char *name)
{
    const struct port *port = map_get(&tc->ports, name);

    return port->order == ORDER_NONE ? NULL : links_find(tc->host->links, name);
}

static void note(struct port *port, int error)
{
    port->error[0] = '\0';
    if (error && error != ENODEV)
        snprintf(port->error, sizeof port->error,
                 "the kernel has no nftables egress hook, and refuses our classifier: %s",
                 error == EINVAL ? "an ingress qdisc or a classifier is in the way"
                                 : strerror(error));
}

static void commit(void *backend)
{
    struct tc *tc = backend;
    struct map names = map_take(&tc->dirty);

    /* First, since a renamed netdev may be another port's by now. */
    MAP_FOR_EACH (node, &names) {
        const struct link *link = link_to_filter(tc, node->key);
        int kept = link ? link->ifindex : 0;
        int error = undo(tc, node->key, CLASSIFIER_MARK, classifier_remove, kept);

        note(map_get(&tc->ports, node->key),
             error ? error : undo(tc, node->key, QDISC_MARK, qdisc_remove_if_unused, kept));
    }
    MAP_FOR_EACH (node, &names) {
        struct port *port = map_get(&tc->ports, node->key);
        const struct link *link = link_to_filter(tc, node->key);

        if (link && !port->error[0])
            note(port, attach(tc, link, port->order == ORDER_BLOCK));
        if ((port->error[0] || port->order == ORDER_BLOCK) && !timer_pending(&tc->review))
            timer_start(&tc->review, REVIEW_PERIOD);
        if (port->order == ORDER_NONE && !port->error[0])
            free(map_remove(&tc->ports, node->key));
        tc->host->changed(tc->host->context, node->key);
    }
    map_clear(&names, NULL);
}

static void on_review(void *context)
{
    struct tc *tc = context;

    MAP_FOR_EACH (node, &tc->ports) {
        const struct port *port = node->value;

        if (port->error[0] || port->order == ORDER_BLOCK)
            map_add(&tc->dirty, node->key);
    }
    commit(tc);
}

static void set(void *backend, const char *name, enum order order)
{
    struct tc *tc = backend;
    struct port *port = map_get(&tc->ports, name);

    if (nft_has_egress_hook() || (port && port->order == order))
        return;
    if (!tc->announced)
        log_notice("this kernel has no nftables egress hook, so tc filters what leaves a port; "
                   "a bond that spreads traffic will go on using a blocked member");
    tc->announced = true;
    if (!port)
        map_put(&tc->ports, name, port = xzalloc(sizeof *port));
    port->order = order;
    map_add(&tc->dirty, name);
}

static void link_changed(void *backend, const char *name)
{
    struct tc *tc = backend;
    const struct link *link = links_find(tc->host->links, name);

    if (map_contains(&tc->ports, name) &&
        marked_ifindex(tc, name, CLASSIFIER_MARK) != (link ? link->ifindex : 0))
        map_add(&tc->dirty, name);
}

/* Without the classifier a healthy port still carries its traffic. */
static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct tc *tc = backend;
    const struct port *port = map_get(&tc->ports, name);

    if (port && port->error[0]) {
        reading->outcome = port->order == ORDER_BLOCK ? OUTCOME_FAILED : OUTCOME_DONE;
        reading->error = reading->warning_detail = port->error;
        reading->warning = "no_egress_hook";
    }
    return port;
}

static bool is_settled(void *backend)
{
    const struct tc *tc = backend;

    MAP_FOR_EACH (node, &tc->ports) {
        if (((const struct port *)node->value)->error[0])
            return false;
    }
    return !map_count(&tc->dirty);
}

static void destroy(void *backend)
{
    struct tc *tc = backend;

    timer_destroy(&tc->review);
    map_clear(&tc->ports, free);
    map_clear(&tc->dirty, NULL);
    free(tc);
}

static void *create(const struct backend_host *host)
{
    struct tc *tc = xzalloc(sizeof *tc);

    tc->host = host;
    timer_init(&tc->review, host->daemon->base, on_review, tc);
    host->ready(host->context);
    return tc;
}

const struct backend_class TC_BACKEND = {
    "tc", create, destroy, set, commit, link_changed, read_back, is_settled,
};
