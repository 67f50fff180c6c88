#include "libdldp/tally.h"

/* A frame is lost once this many later numbers have been used, */
#define REORDER_DEPTH 4

/* and the burst that used them is over. The answers to a queue of frames leave together, and any of
 * them may overtake any other. */
#define BURST_GAP DLDP_MSEC

/* A longer one is an outage, which the timers judge. It is also the width of 'seen'. */
#define GAP_MAX 64

void tally_restart(struct tally *tally, uint16_t number, dldp_usec now)
{
    *tally = (struct tally){.last_at = now, .newest = number};
}

static void settle_oldest(struct tally *tally, tally_settled_fn *settled, void *context)
{
    if (tally->seen >> --tally->unsettled & 1) {
        settled(context, tally->gap);
        tally->gap = 0;
    } else {
        tally->gap++;
    }
}

void tally_add(struct tally *tally, uint16_t number, dldp_usec now, tally_settled_fn *settled,
               void *context)
{
    uint16_t ahead = number - tally->newest;
    uint16_t behind = tally->newest - number;

    if (behind < GAP_MAX) {
        tally->seen |= UINT64_C(1) << behind;
    } else if (ahead <= GAP_MAX) {
        while (now - tally->last_at >= BURST_GAP && tally->unsettled >= REORDER_DEPTH)
            settle_oldest(tally, settled, context);
        for (; ahead; ahead--, tally->unsettled++) {
            if (tally->unsettled == GAP_MAX)
                settle_oldest(tally, settled, context);
            tally->seen <<= 1;
        }
        tally->newest = number;
        tally->seen |= 1;
    } else {
        tally_restart(tally, number, now);
    }
    tally->last_at = now;
}
