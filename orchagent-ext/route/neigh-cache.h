/* The kernel's ARP and IPv6 neighbour entries. Any thread may call these. They return 0 or an errno
 * value. */
#ifndef ORCHAGENT_EXT_ROUTE_NEIGH_CACHE_H
#define ORCHAGENT_EXT_ROUTE_NEIGH_CACHE_H

#include <netinet/in.h>
#include <netlink/attr.h>

#include "common/base/map.h"

/* An IP address on a netdev. */
struct hop {
    int ifindex;
    uint8_t family; /* AF_UNSPEC for the netdev alone. */
    uint8_t address[sizeof(struct in6_addr)];
};

struct neigh {
    struct hop hop;
    bool valid;   /* Frames are sent to it. */
    bool dynamic; /* The kernel learnt it, and no program keeps it. */
};

/* Takes the family from the length. 'address' may be NULL. */
struct hop hop_make(int ifindex, const void *address, int len);

struct hop_key {
    char text[sizeof "2147483647 " + INET6_ADDRSTRLEN];
};
struct hop_key hop_key(const struct hop *hop);

/* Adds hop_key() -> struct neigh for the entries on 'devices', whose keys are ifindexes. Clear
 * 'entries' with free(). */
int neigh_read(const struct map *devices, struct map *entries);

int neigh_fail(const struct hop *hop);
int neigh_forget(const struct hop *hop);

#endif
