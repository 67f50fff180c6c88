#include "orchagent-ext/route/paths.h"

#include <errno.h>
#include <linux/nexthop.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/util.h"
#include "common/netlink/request.h"

#define USE_NEIGH_SYSCTL "/proc/sys/net/ipv4/fib_multipath_use_neigh"

struct paths {
    const struct map *devices;
    bool ipv4_uses_neigh;
    struct map objects; /* id -> struct path, for those that lead into a block */
    struct path scratch;
};

static void add_hop(struct paths *paths, struct path *path, const struct hop *hop)
{
    if (!map_get_int(paths->devices, hop->ifindex)) {
        path->has_way_out = true;
        return;
    }
    path->hops = xcheck(reallocarray(path->hops, path->count + 1, sizeof *hop));
    path->hops[path->count++] = *hop;
}

/* RTA_VIA is for a gateway of the other family, and begins with that family. */
static struct hop hop_through(int ifindex, const struct nlattr *gateway, const struct nlattr *via)
{
    const int skip = sizeof(struct rtvia);

    if (via)
        return hop_make(ifindex, (const char *)nla_data(via) + skip, nla_len(via) - skip);
    return hop_make(ifindex, gateway ? nla_data(gateway) : NULL, gateway ? nla_len(gateway) : 0);
}

static void add_multipath(struct paths *paths, struct path *path, const struct nlattr *list)
{
    int left = nla_len(list);

    for (struct rtnexthop *next = nla_data(list); left >= (int)sizeof *next && RTNH_OK(next, left);
         left -= RTNH_ALIGN(next->rtnh_len), next = RTNH_NEXT(next)) {
        const struct nlattr *first = (const struct nlattr *)(next + 1);
        int len = next->rtnh_len - (int)sizeof *next;
        struct hop hop = hop_through(next->rtnh_ifindex, nla_find(first, len, RTA_GATEWAY),
                                     nla_find(first, len, RTA_VIA));

        if (!(next->rtnh_flags & RTNH_F_DEAD))
            add_hop(paths, path, &hop);
    }
}

const struct path *paths_of_route(struct paths *paths, uint8_t family,
                                  struct nlattr *const *attributes)
{
    struct path *path = &paths->scratch;

    *path = (struct path){.hops = path->hops};
    if (attributes[RTA_NH_ID]) {
        const struct path *object =
            map_get_int(&paths->objects, (int)attribute_number(attributes[RTA_NH_ID]));

        return object ? object : path;
    }
    if (attributes[RTA_MULTIPATH]) {
        path->avoids_failed = family == AF_INET && paths->ipv4_uses_neigh;
        add_multipath(paths, path, attributes[RTA_MULTIPATH]);
    } else {
        struct hop hop = hop_through((int)attribute_number(attributes[RTA_OIF]),
                                     attributes[RTA_GATEWAY], attributes[RTA_VIA]);

        add_hop(paths, path, &hop);
    }
    return path;
}

static struct nlattr *object_attribute(struct nlmsghdr *reply, int type)
{
    return nlmsg_find_attr(reply, sizeof(struct nhmsg), type);
}

static void free_path(void *value)
{
    struct path *path = value;

    if (path)
        free(path->hops);
    free(path);
}

static void keep_object(struct paths *paths, struct nlmsghdr *reply, struct path *path)
{
    int id = (int)attribute_number(object_attribute(reply, NHA_ID));

    free_path(path->count ? map_put_int(&paths->objects, id, path) : path);
}

static bool on_single(void *context, struct nlmsghdr *reply)
{
    struct path *path = xzalloc(sizeof *path);
    struct hop hop = hop_through((int)attribute_number(object_attribute(reply, NHA_OIF)),
                                 object_attribute(reply, NHA_GATEWAY), NULL);

    add_hop(context, path, &hop);
    keep_object(context, reply, path);
    return true;
}

static bool on_group(void *context, struct nlmsghdr *reply)
{
    struct paths *paths = context;
    const struct nlattr *group = object_attribute(reply, NHA_GROUP);

    if (!group)
        return true;

    const struct nexthop_grp *members = nla_data(group);
    struct path *path = xzalloc(sizeof *path);
    /* A resilient group keeps each flow where it is. */
    path->avoids_failed =
        attribute_number(object_attribute(reply, NHA_GROUP_TYPE)) == NEXTHOP_GRP_TYPE_MPATH;
    for (size_t i = 0; i < nla_len(group) / sizeof *members; i++) {
        const struct path *member = map_get_int(&paths->objects, (int)members[i].id);

        if (member)
            add_hop(paths, path, &member->hops[0]);
        else
            path->has_way_out = true;
    }
    keep_object(paths, reply, path);
    return true;
}

static int read_objects(struct paths *paths, request_reply_fn *on_reply)
{
    struct nhmsg header = {0};
    int error = request_send(request_create(RTM_GETNEXTHOP, NLM_F_DUMP, &header, sizeof header),
                             on_reply, paths);

    return error == EOPNOTSUPP ? 0 : error;
}

static bool sysctl_is_on(const char *file)
{
    FILE *in = fopen(file, "re");
    bool on = in && fgetc(in) == '1';

    if (in)
        fclose(in);
    return on;
}

struct paths *paths_create(const struct map *devices, int *error)
{
    struct paths *paths = xzalloc(sizeof *paths);

    paths->devices = devices;
    paths->ipv4_uses_neigh = sysctl_is_on(USE_NEIGH_SYSCTL);
    /* Twice, since a group may be listed before its members. */
    *error = read_objects(paths, on_single);
    if (!*error && map_count(&paths->objects))
        *error = read_objects(paths, on_group);
    return paths;
}

void paths_destroy(struct paths *paths)
{
    map_clear(&paths->objects, free_path);
    free(paths->scratch.hops);
    free(paths);
}
