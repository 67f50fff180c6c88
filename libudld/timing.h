/* Cisco's numbers. Private to libudld. */
#ifndef LIBUDLD_TIMING_H
#define LIBUDLD_TIMING_H

#include "libudld/types.h"

#define LINK_UP_PROBES 8 /* A second apart. Also aggressive mode's tries. */
#define DETECTION_ECHOES 5
#define FAST_INTERVAL_S 7 /* The message time of a link that is not known to be two-way, */
#define FAST_GAPS 4       /* and the first gaps of one that is. */
#define INTERVAL_MAX_S 90
#define HOLD_INTERVALS 3

/* The least that require_neighbor waits. A lone Cisco port probes every 7 s. */
#define NEIGHBOR_GRACE (10 * UDLD_SEC)

static inline udld_usec earlier(udld_usec a, udld_usec b)
{
    return a < b ? a : b;
}

static inline udld_usec later(udld_usec a, udld_usec b)
{
    return a > b ? a : b;
}

/* How long to remember a port that promises this interval. A lone Cisco port may promise 1 s and
 * send every 7 s. */
static inline udld_usec hold_time(unsigned interval_s, bool two_way)
{
    return HOLD_INTERVALS * UDLD_SEC * (two_way ? interval_s : later(interval_s, FAST_INTERVAL_S));
}

#endif
