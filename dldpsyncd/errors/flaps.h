/* Whether a port's carrier is lost often enough for a warning. */
#ifndef DLDPSYNCD_ERRORS_FLAPS_H
#define DLDPSYNCD_ERRORS_FLAPS_H

#include "common/base/util.h"

/* A zeroed struct has seen none. */
struct flaps {
    usec_t ends_at;
    unsigned losses;
    int ifindex; /* Of the netdev that 'drops' was read from, if that was up; or 0. */
    unsigned drops;
};

/* Notes the losses that the kernel has counted since the last call, except by a shutdown of the
 * port. 'ifindex' is 0 unless there is a netdev that is administratively up. */
void flaps_follow(struct flaps *flaps, int ifindex, unsigned drops, usec_t now);

/* The losses in the present run of them, or 0 if they are too few. */
unsigned flaps_count(const struct flaps *flaps, usec_t now);

#endif
