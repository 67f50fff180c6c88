/* Whether a port's receive errors are worth a warning, from readings of its counters. */
#ifndef DLDPSYNCD_SENSORS_RATIO_H
#define DLDPSYNCD_SENSORS_RATIO_H

#include "common/base/util.h"

#define ERRORS_PERIOD (5 * SECOND) /* Between readings. */

struct error_counts {
    uint64_t good;
    uint64_t damaged;
};

/* For the sources of readings. */
typedef void error_counts_fn(void *context, const char *port, const struct error_counts *counts);

struct error_ratio {
    usec_t settled_at;
    struct error_counts last;
    struct {
        double good;
        double damaged;
    } recent;             /* In the bad periods, the older ones weighing less. */
    uint16_t bad_periods; /* A bit for each, the latest lowest. */
    bool has_last;
    bool raised;
};

/* The link has just come up or gone down. What was counted so far no longer matters. */
void error_ratio_restart(struct error_ratio *ratio, usec_t now);

/* Returns the damaged frames in a million; 0 if they are too few, or do not last. */
uint32_t error_ratio_add(struct error_ratio *ratio, const struct error_counts *counts, usec_t now);

#endif
