#include "orchagent-ext/ovs/ovs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/timer.h"
#include "orchagent-ext/ovs/ovsdb.h"

/* Open vSwitch's own programs look in $OVS_RUNDIR, or else here. */
#define RUN_DIRECTORY "/var/run/openvswitch"

/* We ask only while one of its ports is blocked. */
#define PERIOD SECOND

/* One that is blocked. Either text may be empty. */
struct port {
    char user[sizeof "ovs-bond " + sizeof(struct safe_text)];
    char problem[200];
};

struct ovs {
    const struct backend_host *host;
    struct map ports; /* name -> struct port */
    struct timer tick;
    struct job *job;
    struct ovsdb_query query;
};

static bool is_in_ovs(const struct ovs *ovs, const char *name)
{
    const struct links *links = ovs->host->links;

    return link_is_kind(links_master(links, links_find(links, name)), "openvswitch");
}

static void take_news(struct ovs *ovs, const char *name, const struct port *news)
{
    struct port *port = map_get(&ovs->ports, name);

    if (strcmp(port->user, news->user) != 0 || strcmp(port->problem, news->problem) != 0)
        ovs->host->changed(ovs->host->context, name);
    *port = *news;
}

static void on_answer(void *context)
{
    struct ovs *ovs = context;

    MAP_FOR_EACH (node, &ovs->ports) {
        const char *bond = map_get(&ovs->query.bonds, node->key);
        struct port news = {0};

        if (!is_in_ovs(ovs, node->key))
            continue;
        if (bond)
            snprintf(news.user, sizeof news.user, "ovs-bond %s", safe_text(bond).text);
        if (ovs->query.error)
            snprintf(news.problem, sizeof news.problem, "cannot read %s: %s",
                     ovs->query.socket_path, strerror(ovs->query.error));
        take_news(ovs, node->key, &news);
    }
}

static void on_tick(void *context)
{
    struct ovs *ovs = context;
    bool concerned = false;

    MAP_FOR_EACH (node, &ovs->ports) {
        if (is_in_ovs(ovs, node->key))
            concerned = true;
        else
            take_news(ovs, node->key, &(struct port){0});
    }
    if (!concerned)
        return;
    timer_start(&ovs->tick, PERIOD);
    if (!job_is_running(ovs->job))
        job_start(ovs->job, &ovs->query);
}

static void set(void *backend, const char *name, enum order order)
{
    struct ovs *ovs = backend;

    if (order != ORDER_BLOCK)
        free(map_remove(&ovs->ports, name));
    else if (!map_contains(&ovs->ports, name))
        map_put(&ovs->ports, name, xzalloc(sizeof(struct port)));
}

static void commit(void *backend)
{
    struct ovs *ovs = backend;

    if (map_count(&ovs->ports) && !timer_pending(&ovs->tick))
        timer_start(&ovs->tick, 0);
}

/* The commit that follows is all that it takes. */
static void link_changed(void *backend, const char *name)
{
    (void)backend;
    (void)name;
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct ovs *ovs = backend;
    const struct port *port = map_get(&ovs->ports, name);

    if (!port)
        return false;
    reading->still_used_by = port->user;
    if (port->problem[0]) {
        reading->warning = "ovs_unchecked";
        reading->warning_detail = port->problem;
    }
    return port->user[0] || port->problem[0];
}

static bool is_settled(void *backend)
{
    (void)backend;
    return true;
}

static void destroy(void *backend)
{
    struct ovs *ovs = backend;

    job_destroy(ovs->job);
    timer_destroy(&ovs->tick);
    map_clear(&ovs->query.bonds, free);
    free(ovs->query.socket_path);
    map_clear(&ovs->ports, free);
    free(ovs);
}

static void *create(const struct backend_host *host)
{
    struct ovs *ovs = xzalloc(sizeof *ovs);
    const char *directory = getenv("OVS_RUNDIR");

    ovs->host = host;
    ovs->query.socket_path =
        xasprintf("%s/db.sock", directory && directory[0] ? directory : RUN_DIRECTORY);
    ovs->job = job_create(host->daemon->base, ovsdb_query_run, on_answer, ovs);
    timer_init(&ovs->tick, host->daemon->base, on_tick, ovs);
    host->ready(host->context);
    return ovs;
}

const struct backend_class OVS_BACKEND = {
    "ovs", create, destroy, set, commit, link_changed, read_back, is_settled,
};
