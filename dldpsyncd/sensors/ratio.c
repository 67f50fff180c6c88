#include "dldpsyncd/sensors/ratio.h"

#define SETTLE_TIME (10 * SECOND) /* A link that is still training damages frames. */
#define MILLION 1000000

/* A period is bad if one frame in so many is damaged. Less keeps the warning than raises it. */
#define RAISING_ONE_IN MILLION
#define KEEPING_ONE_IN (10 * MILLION)

#define BAD_PERIODS_TO_RAISE 3
#define RAISING_WINDOW ((1U << 6) - 1)
#define CLEARING_WINDOW ((1U << 12) - 1)

void error_ratio_restart(struct error_ratio *ratio, usec_t now)
{
    *ratio = (struct error_ratio){.settled_at = now + SETTLE_TIME};
}

static void add_period(struct error_ratio *ratio, uint64_t good, uint64_t damaged)
{
    bool bad = damaged && damaged >= good / (ratio->raised ? KEEPING_ONE_IN : RAISING_ONE_IN);

    ratio->bad_periods = (ratio->bad_periods << 1 | bad) & CLEARING_WINDOW;
    if (bad) {
        ratio->recent.good = ratio->recent.good / 2 + (double)good;
        ratio->recent.damaged = ratio->recent.damaged / 2 + (double)damaged;
    }
    if (__builtin_popcount(ratio->bad_periods & RAISING_WINDOW) >= BAD_PERIODS_TO_RAISE) {
        ratio->raised = true;
    } else if (!ratio->bad_periods) {
        ratio->raised = false;
        ratio->recent.good = ratio->recent.damaged = 0;
    }
}

uint32_t error_ratio_add(struct error_ratio *ratio, const struct error_counts *counts, usec_t now)
{
    /* Counters that fall have been cleared. */
    if (ratio->has_last && counts->good >= ratio->last.good &&
        counts->damaged >= ratio->last.damaged)
        add_period(ratio, counts->good - ratio->last.good, counts->damaged - ratio->last.damaged);
    ratio->last = *counts;
    ratio->has_last = now >= ratio->settled_at;
    if (!ratio->raised)
        return 0;

    double ppm = MILLION * ratio->recent.damaged / (ratio->recent.damaged + ratio->recent.good);
    return ppm > 1 ? (uint32_t)ppm : 1;
}
