#include "orchagent-ext/route/route.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/base/timer.h"
#include "orchagent-ext/route/cutoff.h"
#include "orchagent-ext/route/survey.h"

/* A routing daemon gets this long to withdraw its own routes. */
#define GRACE SECOND
#define TICK (500 * MILLISECOND)

/* After a survey we rest for so many times its cost. That bounds our share of a CPU whatever the
 * size of the tables, and small ones are surveyed at each tick. */
#define REST_BEFORE_NEW_PORT 4
#define REST_AFTER_CHANGES 50
#define REST_OTHERWISE 1000 /* Sysctls and neighbour entries matter too. */

/* Removing an address or a link removes IPv4 routes without a word. */
#define CHANGE_GROUPS                                                                              \
    (RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE | RTMGRP_IPV4_IFADDR | RTMGRP_LINK |                    \
     1U << (RTNLGRP_NEXTHOP - 1))

/* One that is blocked. */
struct port {
    usec_t grace_ends;
    bool surveyed;
    int error;
    struct route_list routes;
};

struct routes {
    const struct backend_host *host;
    struct map ports; /* name -> struct port */
    struct timer tick;
    struct job *job;
    struct survey survey;
    usec_t started; /* The last survey. */
    usec_t ended;
    int changes; /* A socket on which something is queued if a route changed since; or -1. */
};

/* Nothing reads it, so a storm of changes costs us nothing. */
static void watch_changes(struct routes *routes, bool watch)
{
    struct sockaddr_nl address = {.nl_family = AF_NETLINK, .nl_groups = CHANGE_GROUPS};

    if (routes->changes >= 0)
        close(routes->changes);
    routes->changes = watch ? socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE) : -1;
    if (routes->changes >= 0 &&
        bind(routes->changes, (struct sockaddr *)&address, sizeof address) < 0) {
        close(routes->changes);
        routes->changes = -1;
    }
}

static bool may_have_changed(const struct routes *routes)
{
    return routes->changes < 0 || recv(routes->changes, NULL, 0, MSG_DONTWAIT | MSG_PEEK) >= 0 ||
           errno != EAGAIN;
}

static void on_surveyed(void *context)
{
    struct routes *routes = context;

    routes->ended = monotonic_now();
    MAP_FOR_EACH (node, &routes->ports) {
        struct port *port = node->value;
        const struct route_list *found = map_get(&routes->survey.routes, node->key);
        struct route_list list = found ? *found : (struct route_list){0};

        if (port->grace_ends > routes->started)
            continue;
        if (port->error != routes->survey.error || strcmp(port->routes.text, list.text) != 0)
            routes->host->changed(routes->host->context, node->key);
        *port = (struct port){port->grace_ends, true, routes->survey.error, list};
    }
    survey_clear(&routes->survey);
}

static void start_survey(struct routes *routes, const struct map *names, usec_t now)
{
    struct survey *survey = &routes->survey;

    *survey = (struct survey){.devices = cutoff_devices(routes->host->links, names)};
    routes->started = now;
    watch_changes(routes, map_count(&survey->devices));
    if (map_count(&survey->devices))
        job_start(routes->job, survey);
    else
        on_surveyed(routes);
}

static void on_tick(void *context)
{
    struct routes *routes = context;
    usec_t now = monotonic_now();
    struct map names = {0};

    if (!map_count(&routes->ports)) {
        watch_changes(routes, false);
        return;
    }
    timer_start(&routes->tick, TICK);
    if (job_is_running(routes->job))
        return;

    int rest = may_have_changed(routes) ? REST_AFTER_CHANGES : REST_OTHERWISE;
    MAP_FOR_EACH (node, &routes->ports) {
        const struct port *port = node->value;

        if (port->grace_ends <= now) {
            map_add(&names, node->key);
            rest = port->surveyed ? rest : REST_BEFORE_NEW_PORT;
        }
    }
    if (map_count(&names) && now >= routes->ended + rest * routes->survey.cost)
        start_survey(routes, &names, now);
    map_clear(&names, NULL);
}

static void set(void *backend, const char *name, enum order order)
{
    struct routes *routes = backend;

    if (order != ORDER_BLOCK) {
        free(map_remove(&routes->ports, name));
    } else if (!map_contains(&routes->ports, name)) {
        struct port *port = xzalloc(sizeof *port);

        port->grace_ends = monotonic_now() + GRACE;
        map_put(&routes->ports, name, port);
    }
}

static void commit(void *backend)
{
    struct routes *routes = backend;

    if (map_count(&routes->ports) && !timer_pending(&routes->tick))
        timer_start(&routes->tick, GRACE + 10 * MILLISECOND);
}

static bool read_back(void *backend, const char *name, struct reading *reading)
{
    const struct routes *routes = backend;
    const struct port *port = map_get(&routes->ports, name);

    if (!port)
        return false;
    reading->still_used_by = port->routes.text;
    if (port->error) {
        reading->warning = "routes_unchecked";
        reading->warning_detail = strerror(port->error);
    }
    return port->routes.count || port->error;
}

static bool is_settled(void *backend)
{
    (void)backend;
    return true;
}

static void destroy(void *backend)
{
    struct routes *routes = backend;

    job_destroy(routes->job);
    survey_clear(&routes->survey);
    watch_changes(routes, false);
    timer_destroy(&routes->tick);
    map_clear(&routes->ports, free);
    free(routes);
}

static void *create(const struct backend_host *host)
{
    struct routes *routes = xzalloc(sizeof *routes);

    routes->host = host;
    routes->changes = -1;
    routes->job = job_create(host->daemon->base, survey_run, on_surveyed, routes);
    timer_init(&routes->tick, host->daemon->base, on_tick, routes);
    host->ready(host->context);
    return routes;
}

const struct backend_class ROUTE_BACKEND = {
    "route", create, destroy, set, commit, NULL, read_back, is_settled,
};
