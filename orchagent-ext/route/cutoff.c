#include "orchagent-ext/route/cutoff.h"

#include <stdlib.h>

/* The kernel's own limit on stacking. */
#define DEPTH_MAX 8

/* A member of a bridge or an aggregate has no routes of its own. */
static bool is_routed(const struct links *links, const struct link *link)
{
    return !link->master || link_is_kind(links_master(links, link), "vrf");
}

/* ifindex -> the name of the blocked port */
static struct map find_roots(const struct links *links, const struct map *blocked)
{
    struct map roots = {0};

    MAP_FOR_EACH (node, blocked) {
        const struct link *link = links_find(links, node->key);
        const struct link *master = links_master(links, link);

        if (link)
            map_put_int(&roots, link->ifindex, node->key);
        /* A bridge or a team loses its carrier instead, as it would if the cable were pulled. */
        if (link_is_kind(master, "bond") && master->dormant)
            map_put_int(&roots, master->ifindex, node->key);
    }
    return roots;
}

static const char *port_below(const struct links *links, const struct map *roots,
                              const struct link *link)
{
    for (int depth = 0; link && depth <= DEPTH_MAX; depth++) {
        const char *port = map_get_int(roots, link->ifindex);

        if (port)
            return port;
        link = links_find_index(links, link->parent);
    }
    return NULL;
}

struct map cutoff_devices(const struct links *links, const struct map *blocked)
{
    struct map roots = find_roots(links, blocked);
    struct map devices = {0};

    if (!map_count(&roots))
        return devices;
    MAP_FOR_EACH (node, links_all(links)) {
        const struct link *link = node->value;
        const char *port = port_below(links, &roots, link);

        if (port && is_routed(links, link)) {
            struct device *device = xzalloc(sizeof *device);

            device->ifindex = link->ifindex;
            copy_text(device->name, sizeof device->name, link->name);
            copy_text(device->port, sizeof device->port, port);
            map_put_int(&devices, link->ifindex, device);
        }
    }
    map_clear(&roots, NULL);
    return devices;
}
