/* Reads the kernel's receive counters every ERRORS_PERIOD: on a thread, since that takes the RTNL
 * lock, and a driver may ask its firmware. */
#ifndef DLDPSYNCD_SENSORS_NETDEVS_H
#define DLDPSYNCD_SENSORS_NETDEVS_H

#include "common/netlink/links.h"
#include "dldpsyncd/sensors/ratio.h"

struct netdev_errors;

/* The keys of 'ports' are the names to report on. It and 'links' must outlive the result. */
struct netdev_errors *netdev_errors_create(struct event_base *base, const struct links *links,
                                           const struct map *ports, error_counts_fn *counted,
                                           void *context);
void netdev_errors_destroy(struct netdev_errors *errors);

#endif
