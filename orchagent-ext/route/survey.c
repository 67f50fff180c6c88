#include "orchagent-ext/route/survey.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/netlink/request.h"
#include "orchagent-ext/route/cutoff.h"
#include "orchagent-ext/route/paths.h"

#define ROUTES_NAMED 3

/* Of the routes that share one, only the best is used. The kernel lists that one first. */
struct destination {
    uint32_t table;
    uint8_t family;
    uint8_t prefix_len;
    uint8_t source_len;
    uint8_t tos;
    uint8_t prefix[sizeof(struct in6_addr)];
    uint8_t source[sizeof(struct in6_addr)];
};

struct walk {
    struct survey *survey;
    const atomic_bool *cancelled;
    struct paths *paths;
    struct map neighs;
    struct destination destination; /* The last route's. */
    uint32_t best_metric;           /* To it. */
};

static void describe(char *out, size_t size, const struct destination *to, const struct hop *hop,
                     const struct device *device)
{
    char address[INET6_ADDRSTRLEN] = "";
    char prefix[INET6_ADDRSTRLEN + sizeof "/128"] = "default";
    char table[sizeof " table 4294967295"] = "";

    if (to->prefix_len && inet_ntop(to->family, to->prefix, address, sizeof address))
        snprintf(prefix, sizeof prefix, "%s/%u", address, to->prefix_len);
    if (to->table != RT_TABLE_MAIN)
        snprintf(table, sizeof table, " table %u", to->table);

    bool via = inet_ntop(hop->family, hop->address, address, sizeof address);
    snprintf(out, size, "route %s%s%s dev %s%s", prefix, via ? " via " : "", via ? address : "",
             device->name, table);
}

static void report(struct walk *walk, const struct hop *hop)
{
    const struct device *device = map_get_int(&walk->survey->devices, hop->ifindex);
    struct route_list *list = map_get(&walk->survey->routes, device->port);
    char item[160] = "more routes"; /* Not how many, or every change would be news. */

    if (!list)
        map_put(&walk->survey->routes, device->port, list = xzalloc(sizeof *list));
    if (list->count > ROUTES_NAMED)
        return;
    if (list->count < ROUTES_NAMED)
        describe(item, sizeof item, &walk->destination, hop, device);

    size_t len = strlen(list->text);
    snprintf(list->text + len, sizeof list->text - len, "%s%s", list->count++ ? "; " : "", item);
}

static bool is_used(const struct walk *walk, const struct rtmsg *route, const struct path *path,
                    const struct hop *hop)
{
    /* A subnet's own route has nowhere else to go. One that an operator wrote may have. */
    if (hop->family == AF_UNSPEC)
        return route->rtm_protocol == RTPROT_BOOT || route->rtm_protocol == RTPROT_STATIC;
    if (!path->avoids_failed || !path->has_way_out)
        return true;

    const struct neigh *entry = map_get(&walk->neighs, hop_key(hop).text);
    return entry && entry->valid;
}

/* Returns whether the kernel would choose this route for its destination. */
static bool take_destination(struct walk *walk, const struct rtmsg *route,
                             struct nlattr *const *attributes)
{
    uint32_t metric = attribute_number(attributes[RTA_PRIORITY]);
    struct destination to = {.table = attribute_number(attributes[RTA_TABLE]),
                             .family = route->rtm_family,
                             .prefix_len = route->rtm_dst_len,
                             .source_len = route->rtm_src_len,
                             .tos = route->rtm_tos};

    nla_memcpy(to.prefix, attributes[RTA_DST], sizeof to.prefix);
    nla_memcpy(to.source, attributes[RTA_SRC], sizeof to.source);
    if (memcmp(&to, &walk->destination, sizeof to) == 0)
        return to.family == AF_INET6 && metric == walk->best_metric;
    walk->destination = to;
    walk->best_metric = metric;
    return true;
}

static bool on_route(void *context, struct nlmsghdr *reply)
{
    struct walk *walk = context;
    const struct rtmsg *route = nlmsg_data(reply);
    struct nlattr *attributes[RTA_NH_ID + 1];

    if (nlmsg_parse(reply, sizeof *route, attributes, RTA_NH_ID, NULL) == 0 &&
        (route->rtm_family == AF_INET || route->rtm_family == AF_INET6) &&
        !(route->rtm_flags & (RTM_F_CLONED | RTNH_F_DEAD)) &&
        take_destination(walk, route, attributes) && route->rtm_type == RTN_UNICAST) {
        const struct path *path = paths_of_route(walk->paths, route->rtm_family, attributes);

        for (size_t i = 0; i < path->count; i++) {
            if (is_used(walk, route, path, &path->hops[i]))
                report(walk, &path->hops[i]);
        }
    }
    return !*walk->cancelled;
}

static usec_t thread_cpu_time(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

void survey_run(void *task, const atomic_bool *cancelled)
{
    struct survey *survey = task;
    usec_t start = thread_cpu_time();
    struct rtmsg header = {.rtm_family = AF_UNSPEC};
    struct walk walk = {.survey = survey, .cancelled = cancelled};

    walk.paths = paths_create(&survey->devices, &survey->error);
    if (!survey->error)
        survey->error = neigh_read(&survey->devices, &walk.neighs);
    /* The kernel could filter by netdev, but would hold the RTNL lock, which a block needs, until
     * it had searched the whole table. Unfiltered, it lets go every few hundred routes. */
    if (!survey->error)
        survey->error = request_send(
            request_create(RTM_GETROUTE, NLM_F_DUMP, &header, sizeof header), on_route, &walk);
    map_clear(&walk.neighs, free);
    paths_destroy(walk.paths);
    survey->cost = thread_cpu_time() - start;
}

void survey_clear(struct survey *survey)
{
    map_clear(&survey->devices, free);
    map_clear(&survey->routes, free);
}
