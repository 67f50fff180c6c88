#include "libdldp/lossguard.h"

/* The caller may have to look through all its ports. */
#define ASK_PERIOD DLDP_SEC

static bool ask(struct lossguard *guard, bool within_limit)
{
    guard->ask_at = guard->local->now + ASK_PERIOD;
    guard->spare = guard->has_spare && guard->has_spare(guard->context, within_limit);
    return guard->spare;
}

bool lossguard_trips(struct lossguard *guard)
{
    struct quality *quality = guard->quality;
    const struct peer *partner = quality_partner(quality, true);

    quality->holding =
        partner && partner->confirmed && guard->local->now >= guard->ask_at &&
        (loss_is_excessive(&quality->far.rx) || loss_is_excessive(&quality->far.tx)) &&
        ask(guard, true);
    return quality->holding;
}

static bool is_clean(const struct quality *quality, dldp_usec now)
{
    return loss_is_clean(&quality->far.rx, LOSSGUARD_CLEAN_TIME, now) &&
           loss_is_clean(&quality->far.tx, LOSSGUARD_CLEAN_TIME, now) &&
           !quality->far.large_frame_lost && !quality->far.report.large_frame_lost;
}

/* A neighbour that cannot measure could never show the link clean, and is waited for only as long
 * as one that can might need to say so. */
void lossguard_review_hold(struct lossguard *guard, bool neighbor_is_new)
{
    struct quality *quality = guard->quality;
    dldp_usec now = guard->local->now;
    bool measured = quality_partner(quality, true);

    if (measured || neighbor_is_new)
        guard->measured_at = now;

    bool suspect =
        measured ? !is_clean(quality, now) : now - guard->measured_at < LOSSGUARD_CLEAN_TIME;
    quality->holding = guard->local->settings.max_loss_percent && suspect &&
                       (now < guard->ask_at ? guard->spare : ask(guard, false));
}
