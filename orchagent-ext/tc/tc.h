/* On a kernel whose nftables has no egress hook, a traffic-control classifier does the outward half
 * of the filter's work. On any other kernel this back end does nothing.
 *
 *   program.c     which frames may leave, in classic BPF
 *   classifier.c  attaches that to a netdev
 */
#ifndef ORCHAGENT_EXT_TC_TC_H
#define ORCHAGENT_EXT_TC_TC_H

#include "orchagent-ext/backend.h"

extern const struct backend_class TC_BACKEND;

#endif
