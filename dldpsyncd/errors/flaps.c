#include "dldpsyncd/errors/flaps.h"

/* Each loss in a run follows the last within this time. */
#define GAP_MAX (60 * SECOND)
#define LOSSES_MIN 3

void flaps_follow(struct flaps *flaps, int ifindex, unsigned drops, usec_t now)
{
    if (ifindex && ifindex == flaps->ifindex && drops != flaps->drops) {
        flaps->losses = (now < flaps->ends_at ? flaps->losses : 0) + (drops - flaps->drops);
        flaps->ends_at = now + GAP_MAX;
    }
    flaps->ifindex = ifindex;
    flaps->drops = drops;
}

unsigned flaps_count(const struct flaps *flaps, usec_t now)
{
    return now < flaps->ends_at && flaps->losses >= LOSSES_MIN ? flaps->losses : 0;
}
