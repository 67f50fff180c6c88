/* Finds the gaps in a run of numbered frames, some of which may come late or twice. */
#ifndef LIBDLDP_TALLY_H
#define LIBDLDP_TALLY_H

#include "libdldp/types.h"

struct tally {
    dldp_usec last_at;
    uint64_t seen; /* Bit n: 'newest' - n has come. */
    uint16_t newest;
    uint8_t unsettled; /* How many of those bits, from the lowest. */
    uint8_t gap;       /* Settled as lost, since the last that was settled as arrived. */
};

/* A frame that is settled as arrived, and how many just before it never came. */
typedef void tally_settled_fn(void *context, unsigned gap);

/* Counts from 'number' on. What was missing before it is not held against the link. */
void tally_restart(struct tally *tally, uint16_t number, dldp_usec now);

void tally_add(struct tally *tally, uint16_t number, dldp_usec now, tally_settled_fn *settled,
               void *context);

#endif
