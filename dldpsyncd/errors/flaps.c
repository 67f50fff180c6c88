#include "dldpsyncd/errors/flaps.h"

/* Each loss in a run follows the last within this time. */
#define GAP_MAX (60 * SECOND)
#define LOSSES_MIN 3

void flaps_note_loss(struct flaps *flaps, usec_t now)
{
    flaps->losses = now < flaps->ends_at ? flaps->losses + 1 : 1;
    flaps->ends_at = now + GAP_MAX;
}

unsigned flaps_count(const struct flaps *flaps, usec_t now)
{
    return now < flaps->ends_at && flaps->losses >= LOSSES_MIN ? flaps->losses : 0;
}
