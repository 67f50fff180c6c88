/* What we need of a netdev that takes the kernel's RTNL lock, which another program can hold for
 * seconds. It is done on a thread, so that no port waits for it. */
#ifndef DLDPSYNCD_WIRE_RTNL_WORKER_H
#define DLDPSYNCD_WIRE_RTNL_WORKER_H

#include "common/base/frames.h"
#include "common/netlink/links.h"

struct rtnl_worker;

struct rtnl_worker_ops {
    /* The netdev's hardware accepts frames for the groups. */
    void (*joined)(void *owner);
    /* 'links' has reported the carrier as it was at some time since the request, if it changed. */
    void (*carrier_checked)(void *owner);
};

/* Needs CAP_NET_RAW. Returns NULL with errno set. 'ops' must be static. */
struct rtnl_worker *rtnl_worker_create(struct event_base *base, struct links *links,
                                       const struct rtnl_worker_ops *ops);
void rtnl_worker_destroy(struct rtnl_worker *worker);

/* Call it again to change the groups. A repeat does nothing, and is not answered. */
void rtnl_worker_join(struct rtnl_worker *worker, int ifindex, const struct groups *groups,
                      void *owner);
/* The owner is not called again. */
void rtnl_worker_leave(struct rtnl_worker *worker, int ifindex);

/* For a netdev that has an owner. The kernel announces a loss of carrier up to a second late. */
void rtnl_worker_check_carrier(struct rtnl_worker *worker, int ifindex);

#endif
