/* The lengths of the timers, and arithmetic on deadlines. */
#ifndef LIBDLDP_TIMING_H
#define LIBDLDP_TIMING_H

#include "libdldp/types.h"

/* The manuals' fixed timers. */
#define ACTIVE_PERIOD DLDP_SEC
#define ACTIVE_RSY_COUNT 5
#define PROBE_PERIOD (500 * DLDP_MSEC)
#define ECHO_TIMEOUT (10 * DLDP_SEC)
#define ENHANCED_PERIOD DLDP_SEC
#define ENHANCED_PROBE_COUNT 8
#define RECOVER_PERIOD (2 * DLDP_SEC)
#define ENTRY_INTERVALS 3
#define INTERVAL_MAX_S 100

/* The kernel may tell of a change of carrier this late. */
#define NOTICE_TIME DLDP_SEC

/* In fast mode, the intervals from the last frame heard to the verdict, if only a daemon can
 * answer. */
#define FAST_VERDICT_INTERVALS 5

/* A neighbour whose kernel answers gets this many Probes in the last interval of its entry timer.
 */
#define EARLY_PROBE_COUNT 4

static inline dldp_usec earlier(dldp_usec a, dldp_usec b)
{
    return a < b ? a : b;
}

static inline dldp_usec later(dldp_usec a, dldp_usec b)
{
    return a > b ? a : b;
}

/* A frame counts for long enough that its sender can send a few more. */
static inline dldp_usec frame_lifetime(unsigned interval_s)
{
    return ENTRY_INTERVALS * later(earlier(interval_s, INTERVAL_MAX_S) * DLDP_SEC, RECOVER_PERIOD);
}

static inline void postpone(dldp_usec *deadline, dldp_usec delay)
{
    if (*deadline != DLDP_NEVER)
        *deadline += delay;
}

#endif
