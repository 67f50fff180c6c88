#include "libdldp/ext/seq-window.h"

/* A frame is lost once this many later numbers have been used, */
#define REORDER_DEPTH 4

/* and the burst that used them is over. The answers to a queue of frames leave together, and any of
 * them may overtake any other. */
#define BURST_GAP MILLISECOND

/* A longer one is an outage, which the timers judge. It is also the width of 'seen'. */
#define GAP_MAX 64

void seq_window_restart(struct seq_window *window, uint16_t number, usec_t now)
{
    *window = (struct seq_window){.last_at = now, .newest = number};
}

static void settle_oldest(struct seq_window *window, seq_window_settled_fn *settled, void *context)
{
    if (window->seen >> --window->unsettled & 1) {
        settled(context, window->gap);
        window->gap = 0;
    } else {
        window->gap++;
    }
}

void seq_window_add(struct seq_window *window, uint16_t number, usec_t now,
                    seq_window_settled_fn *settled, void *context)
{
    uint16_t ahead = number - window->newest;
    uint16_t behind = window->newest - number;

    if (behind < GAP_MAX) {
        window->seen |= UINT64_C(1) << behind;
    } else if (ahead <= GAP_MAX) {
        while (now - window->last_at >= BURST_GAP && window->unsettled >= REORDER_DEPTH)
            settle_oldest(window, settled, context);
        for (; ahead; ahead--, window->unsettled++) {
            if (window->unsettled == GAP_MAX)
                settle_oldest(window, settled, context);
            window->seen <<= 1;
        }
        window->newest = number;
        window->seen |= 1;
    } else {
        seq_window_restart(window, number, now);
    }
    window->last_at = now;
}
