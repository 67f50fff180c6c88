/* Whether a port's carrier is lost often enough for a warning. */
#ifndef DLDPSYNCD_ERRORS_FLAPS_H
#define DLDPSYNCD_ERRORS_FLAPS_H

#include "common/base/util.h"

/* A zeroed struct has seen none. */
struct flaps {
    usec_t ends_at;
    unsigned losses;
};

void flaps_note_loss(struct flaps *flaps, usec_t now);

/* The losses in the present run of them, or 0 if they are too few. */
unsigned flaps_count(const struct flaps *flaps, usec_t now);

#endif
