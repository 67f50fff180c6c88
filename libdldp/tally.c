#include "libdldp/tally.h"

/* A frame is lost once this many later numbers have been used. */
#define REORDER_DEPTH 4
#define ALL_SEEN ((1U << REORDER_DEPTH) - 1)

/* A longer one is an outage, which the timers judge. */
#define GAP_MAX 64

void tally_restart(struct tally *tally, uint16_t number)
{
    *tally = (struct tally){.newest = number, .seen = 1, .unjudged = REORDER_DEPTH};
}

static void advance(struct tally *tally, tally_settled_fn *settled, void *context)
{
    bool arrived = tally->seen >> (REORDER_DEPTH - 1);

    tally->seen = tally->seen << 1 & ALL_SEEN;
    if (tally->unjudged) {
        tally->unjudged--;
    } else if (arrived) {
        settled(context, tally->gap);
        tally->gap = 0;
    } else {
        tally->gap++;
    }
}

void tally_add(struct tally *tally, uint16_t number, tally_settled_fn *settled, void *context)
{
    uint16_t ahead = number - tally->newest;
    uint16_t behind = tally->newest - number;

    if (behind < REORDER_DEPTH) {
        tally->seen |= 1U << behind;
    } else if (ahead <= GAP_MAX) {
        while (ahead--)
            advance(tally, settled, context);
        tally->newest = number;
        tally->seen |= 1;
    } else if (behind > GAP_MAX) {
        tally_restart(tally, number);
    }
}
