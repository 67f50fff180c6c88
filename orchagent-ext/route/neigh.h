/* Nexthop groups, and multipath routes under fib_multipath_use_neigh, avoid a gateway whose
 * neighbour entry has failed. This back end fails the entries behind a block at once, where the
 * kernel would take half a minute. It deletes the failed ones afterwards, since the kernel does not
 * retry a gateway that it avoids.
 *
 * Not for SONiC, where it can leave orchagent a task that fails a warm restart. */
#ifndef ORCHAGENT_EXT_ROUTE_NEIGH_H
#define ORCHAGENT_EXT_ROUTE_NEIGH_H

#include "orchagent-ext/backend.h"

extern const struct backend_class NEIGH_BACKEND;

#endif
