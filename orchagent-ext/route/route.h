/* The kernel goes on routing into a dormant port, and its routes are not ours to change. This back
 * end only names them, in still_used_by.
 *
 *   cutoff.c       the netdevs that a block cuts off
 *   survey.c       looks through the routes, on a thread
 *   paths.c        a route's next hops
 *   neigh-cache.c  the kernel's neighbour entries
 *   neigh.c        another back end, which makes multipath routes avoid a block
 */
#ifndef ORCHAGENT_EXT_ROUTE_ROUTE_H
#define ORCHAGENT_EXT_ROUTE_ROUTE_H

#include "orchagent-ext/backend.h"

extern const struct backend_class ROUTE_BACKEND;

#endif
