/* What we need of a netdev that takes the kernel's RTNL lock, which another program can hold for
 * seconds. It is done on a thread, so that no port waits for it. */
#ifndef DLDPSYNCD_WIRE_ERRANDS_H
#define DLDPSYNCD_WIRE_ERRANDS_H

#include "common/base/frames.h"
#include "common/netlink/links.h"

struct errands;

struct errands_ops {
    /* The netdev's hardware accepts frames for the groups. */
    void (*joined)(void *owner);
    /* 'links' has reported the carrier as it was at some time since the request, if it changed. */
    void (*carrier_checked)(void *owner);
};

/* Needs CAP_NET_RAW. Returns NULL with errno set. 'ops' must be static. */
struct errands *errands_create(struct event_base *base, struct links *links,
                               const struct errands_ops *ops);
void errands_destroy(struct errands *errands);

/* Call it again to change the groups. A repeat does nothing, and is not answered. */
void errands_join(struct errands *errands, int ifindex, const struct groups *groups, void *owner);
/* The owner is not called again. */
void errands_leave(struct errands *errands, int ifindex);

/* For a netdev that has an owner. The kernel announces a loss of carrier up to a second late. */
void errands_check_carrier(struct errands *errands, int ifindex);

#endif
