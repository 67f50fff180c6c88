/* Which of a route's next hops lead into a block, however the kernel describes them: one gateway, a
 * multipath list, or a nexthop object. */
#ifndef ORCHAGENT_EXT_ROUTE_PATHS_H
#define ORCHAGENT_EXT_ROUTE_PATHS_H

#include "orchagent-ext/route/neigh-cache.h"

struct path {
    struct hop *hops; /* Only those on a netdev that is cut off. */
    size_t count;
    bool has_way_out;   /* There is another. */
    bool avoids_failed; /* The kernel skips a gateway whose neighbour entry is not valid. */
};

struct paths;

/* Reads the nexthop objects. 'devices' is from cutoff_devices(), and must outlive the result.
 * '*error' is 0 or an errno value. */
struct paths *paths_create(const struct map *devices, int *error);
void paths_destroy(struct paths *paths);

/* 'attributes' are a route's, up to RTA_NH_ID. The result is valid until the next call. */
const struct path *paths_of_route(struct paths *paths, uint8_t family,
                                  struct nlattr *const *attributes);

#endif
