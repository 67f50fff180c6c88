/* How much one direction of a link loses. It is fed counts of frames, and knows nothing else. */
#ifndef LIBDLDP_EXT_LOSS_H
#define LIBDLDP_EXT_LOSS_H

#include "liblink/types.h"

/* A zeroed struct has seen nothing. */
struct loss {
    unsigned clean;  /* Frames that have arrived since the last gap, until there are enough. */
    unsigned span;   /* Frames from the gap before that one to its end; 0 if they are far apart. */
    unsigned frames; /* Recent ones, from the gap that began the trouble, */
    unsigned lost;   /* and how many of them were lost. */
    unsigned excess; /* Hundredths of a frame that were lost beyond the limit. */
    bool lossy;
    usec_t gap_at;
};

/* 'lost' frames went missing together, and then 'arrived' came. A 'limit_percent' of 0 is none. */
void loss_add(struct loss *loss, unsigned lost, unsigned arrived, unsigned limit_percent,
              usec_t now);

/* Time in which we did not run does not count as clean. */
void loss_postpone(struct loss *loss, usec_t delay);

/* 0 unless it is lossy; then 1 to 100. */
unsigned loss_percent(const struct loss *loss);

/* Whether a frame was lost lately, be that enough for a warning or not. */
bool loss_is_recent(const struct loss *loss);

/* Whether it loses more than the limit, by more than chance would explain. */
bool loss_is_excessive(const struct loss *loss);

/* Whether enough frames have arrived in a row to say so, and none was lost for 'duration'. */
bool loss_is_clean(const struct loss *loss, usec_t duration, usec_t now);

#endif
