/* Finds the gaps in a run of numbered frames, some of which may come late or twice. */
#ifndef LIBDLDP_EXT_SEQ_WINDOW_H
#define LIBDLDP_EXT_SEQ_WINDOW_H

#include "liblink/types.h"

struct seq_window {
    usec_t last_at;
    uint64_t seen; /* Bit n: 'newest' - n has come. */
    uint16_t newest;
    uint8_t unsettled; /* How many of those bits, from the lowest. */
    uint8_t gap;       /* Settled as lost, since the last that was settled as arrived. */
};

/* A frame that is settled as arrived, and how many just before it never came. */
typedef void seq_window_settled_fn(void *context, unsigned gap);

/* Counts from 'number' on. What was missing before it is not held against the link. */
void seq_window_restart(struct seq_window *window, uint16_t number, usec_t now);

void seq_window_add(struct seq_window *window, uint16_t number, usec_t now,
                    seq_window_settled_fn *settled, void *context);

#endif
