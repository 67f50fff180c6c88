#include "libdldp/beacon.h"

#include "libdldp/timing.h"

void beacon_set_phase(struct beacon *beacon, uint16_t phase)
{
    beacon->has_phase = true;
    beacon->phase = phase;
}

void beacon_start_rsy(struct beacon *beacon, bool spread)
{
    beacon->rsy_left = ACTIVE_RSY_COUNT;
    beacon->at = beacon->local->now + (spread ? (ACTIVE_PERIOD * beacon->phase) >> 16 : 0);
}

bool beacon_send_rsy(struct beacon *beacon)
{
    if (!beacon->rsy_left)
        return false;
    beacon->rsy_left--;
    transmit(beacon->tx, DLDP_RSY, NULL);
    beacon->at = beacon->local->now + ACTIVE_PERIOD;
    return true;
}

void beacon_schedule(struct beacon *beacon)
{
    const struct local *local = beacon->local;
    dldp_usec period = local->settings.interval_s * DLDP_SEC;

    if (beacon->terms->rate_ms)
        period = beacon->terms->rate_ms * DLDP_MSEC;
    else if (local->state == DLDP_STATE_DISABLE)
        period = RECOVER_PERIOD;

    beacon->at = local->now + period;
    if (beacon->has_phase)
        beacon->at -= (beacon->at - ((period * beacon->phase) >> 16)) % period;
}

void beacon_hasten(struct beacon *beacon)
{
    beacon->at = beacon->local->now;
}

void beacon_stop(struct beacon *beacon)
{
    beacon->at = DLDP_NEVER;
}

void beacon_follow_terms(struct beacon *beacon, enum terms_change change)
{
    const struct local *local = beacon->local;
    unsigned rate_ms = beacon->terms->rate_ms;

    if (local->state == DLDP_STATE_ACTIVE || beacon->at == DLDP_NEVER)
        return;
    if (change == TERMS_TO_ANNOUNCE && transmit_may_reply(beacon->tx, NULL))
        beacon_hasten(beacon);
    else if (rate_ms)
        beacon->at = earlier(beacon->at, local->now + rate_ms * DLDP_MSEC);
}
