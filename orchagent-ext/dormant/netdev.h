/* Reads and sets a netdev's link mode and operational state (RFC 2863). It asks the kernel, which
 * sends no event for a netdev that is down. Errors are negative libnl codes; a netdev that has gone
 * gives -NLE_NODEV. */
#ifndef ORCHAGENT_EXT_DORMANT_NETDEV_H
#define ORCHAGENT_EXT_DORMANT_NETDEV_H

#include <netlink/netlink.h>
#include <stdbool.h>

struct netdev_state {
    bool in_use;       /* Up, as those above it see it. */
    bool dormant;      /* The operational state. */
    bool mode_dormant; /* Each carrier-up lands in dormant. */
};

enum { NETDEV_MODE = 1, NETDEV_STATE = 2 };

int netdev_read(struct nl_sock *socket, int ifindex, struct netdev_state *state);

/* 'parts' has NETDEV_MODE, NETDEV_STATE or both. The kernel ignores the state on a port without
 * carrier, so this never brings one up. */
int netdev_set_dormant(struct nl_sock *socket, int ifindex, unsigned parts, bool dormant);

#endif
