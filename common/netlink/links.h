/* The kernel's Ethernet netdevs, kept up to date from rtnetlink. */
#ifndef COMMON_NETLINK_LINKS_H
#define COMMON_NETLINK_LINKS_H

#include <event2/event.h>

#include "common/base/map.h"
#include "common/base/port-name.h"
#include "common/base/util.h"

struct links;

struct link {
    char name[PORT_NAME_SIZE];
    int ifindex;
    uint8_t mac[MAC_LEN];
    unsigned mtu;
    bool admin_up;
    bool carrier;      /* IFF_LOWER_UP. Not IFF_RUNNING, which our own block clears. */
    unsigned drops;    /* Of the carrier, ever. Events merge those that are brief. */
    bool mode_dormant; /* Each carrier-up lands in dormant. */
    bool dormant;      /* The operational state. */
    char kind[16];     /* "bond", "vlan" and so on; empty for hardware. */
    int master;        /* The ifindex of the bond, bridge or the like that it is in, or 0. */
    int parent;        /* The ifindex that a VLAN or the like sits on, or 0. */
    bool standby;      /* It is in a bond, which holds it in reserve or takes it to be down. */
    bool stale;        /* Private. */
};

/* The netdev of that name appeared, changed or went. A rename reports both names. */
typedef void links_changed_fn(void *context, const char *name);

/* Reads the present links without reporting them. Logs and returns NULL on failure. */
struct links *links_create(struct event_base *base, links_changed_fn *changed, void *context);
void links_destroy(struct links *links);

/* Has the kernel say how the netdev is now; it announces a loss of carrier up to a second late.
 * This waits for the RTNL lock, and is the one call that another thread may make. The answer is
 * reported like any event, at the latest by the next links_read_answers(). */
void links_ask(const struct links *links, int ifindex);
void links_read_answers(struct links *links);

/* NULL if there is none. Valid until control returns to the event loop. */
const struct link *links_find(const struct links *links, const char *name);
const struct link *links_find_index(const struct links *links, int ifindex);

/* name -> struct link */
const struct map *links_all(const struct links *links);

/* The link's master, or NULL. 'link' may be NULL. */
const struct link *links_master(const struct links *links, const struct link *link);

/* 'link' may be NULL. */
bool link_is_kind(const struct link *link, const char *kind);

#endif
