/* The netdevs that a route could name, and that lead only into a block: a blocked port, a bond with
 * no other member, and the VLANs and the like on those. */
#ifndef ORCHAGENT_EXT_ROUTE_CUTOFF_H
#define ORCHAGENT_EXT_ROUTE_CUTOFF_H

#include "common/netlink/links.h"

struct device {
    int ifindex;
    char name[PORT_NAME_SIZE];
    char port[PORT_NAME_SIZE]; /* The blocked one below it. */
};

/* 'blocked' has port names. Returns ifindex -> struct device; clear it with free(). */
struct map cutoff_devices(const struct links *links, const struct map *blocked);

#endif
