/* The guard against mass failure: when many ports fall silent together, the fault is probably ours.
 */
#ifndef DLDPSYNCD_SILENCE_H
#define DLDPSYNCD_SILENCE_H

#include "dldpsyncd/view.h"

/* A zeroed struct has counted no port. */
struct silence {
    size_t two_way;
    size_t silent;
};

static inline void silence_count(struct silence *silence, const struct port_status *before,
                                 const struct port_status *after)
{
    silence->two_way += (size_t)after->two_way - before->two_way;
    silence->silent += (size_t)after->falling_silent - before->falling_silent;
}

static inline bool silence_is_mass_failure(const struct silence *silence,
                                           const struct box_view *box)
{
    uint64_t percent = settings_get(&box->settings, SETTING_MASS_FAILURE_PERCENT);

    return percent && silence->silent >= BOX_MIN_PORTS &&
           100 * silence->silent > percent * (silence->silent + silence->two_way);
}

#endif
