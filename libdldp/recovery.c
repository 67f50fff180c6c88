#include "libdldp/recovery.h"

#include "libdldp/timing.h"

/* Flap damping: the wait doubles with each failure up to this many times, and a link that stays up
 * this long is forgiven. */
#define DAMPING_DOUBLINGS_MAX 6
#define DAMPING_FORGIVEN_AFTER (1800 * DLDP_SEC)
#define HELD_ANSWER_DELAY (500 * DLDP_MSEC)

unsigned recovery_damping_s(const struct recovery *recovery)
{
    const struct local *local = recovery->local;

    if (local->state != DLDP_STATE_DISABLE || recovery->flaps < 2)
        return 0;
    return local->settings.flap_damping_s << earlier(recovery->flaps - 2, DAMPING_DOUBLINGS_MAX);
}

/* Until when a RecoverEcho that comes now vouches for the link. */
static dldp_usec proof_expiry(const struct recovery *recovery)
{
    unsigned rate_ms = recovery->terms->rate_ms;

    return recovery->local->now + (rate_ms ? FAST_VERDICT_INTERVALS * DLDP_MSEC * rate_ms
                                           : ENTRY_INTERVALS * RECOVER_PERIOD);
}

static void count_flap(struct recovery *recovery)
{
    if (recovery->local->now - recovery->released_at >= DAMPING_FORGIVEN_AFTER)
        recovery_forgive(recovery);
    if (recovery->local->settings.flap_damping_s && recovery->flaps < 2 + DAMPING_DOUBLINGS_MAX)
        recovery->flaps++;
}

void recovery_forgive(struct recovery *recovery)
{
    recovery->flaps = 0;
}

void recovery_restore(struct recovery *recovery, const struct dldp_verdict *saved)
{
    recovery->reason = saved->reason;
    recovery->flaps = saved->flaps;
    recovery->awaits_operator = saved->awaits_operator && saved->reason != DLDP_REASON_NONE &&
                                recovery->local->settings.shutdown_mode == DLDP_HYBRID;
    recovery->released_at = recovery->local->now;
}

void recovery_begin(struct recovery *recovery, enum dldp_reason reason)
{
    const struct local *local = recovery->local;

    FOR_EACH_PEER (peer, recovery->peers)
        peer->recovery.answered_until = 0;
    count_flap(recovery);
    recovery->reason = reason;
    recovery->awaits_operator = local->settings.shutdown_mode == DLDP_HYBRID;
    recovery->shut_by_operator = local->link == DLDP_LINK_ADMIN_DOWN;
    recovery->probed = false;
    recovery->answers = 0;
    if (recovery_allows_answers(recovery))
        beacon_schedule(recovery->beacon);
}

void recovery_end(struct recovery *recovery)
{
    recovery->reason = DLDP_REASON_NONE;
    recovery->awaits_operator = false;
    recovery->released_at = recovery->local->now;
    recovery->answers = 0;
}

/* Probes at once, if the port may speak at all. */
static void resume(struct recovery *recovery)
{
    if (recovery_allows_answers(recovery))
        beacon_hasten(recovery->beacon);
    else
        beacon_stop(recovery->beacon);
}

void recovery_link_changed(struct recovery *recovery)
{
    if (recovery->local->link == DLDP_LINK_ADMIN_DOWN) {
        recovery->shut_by_operator = true;
    } else if (recovery->shut_by_operator) {
        recovery->shut_by_operator = false;
        recovery->awaits_operator = false;
    }
    recovery->answers = 0;
    resume(recovery);
}

void recovery_follow_settings(struct recovery *recovery)
{
    if (recovery->local->settings.shutdown_mode != DLDP_HYBRID && recovery->awaits_operator) {
        recovery->awaits_operator = false;
        resume(recovery);
    }
}

void recovery_postpone(struct recovery *recovery, dldp_usec delay)
{
    if (recovery->answers)
        postpone(&recovery->proven_until, delay);
}

void recovery_send_probe(struct recovery *recovery)
{
    recovery->probed = true;
    transmit(recovery->tx, DLDP_RECOVER_PROBE, NULL);
    beacon_schedule(recovery->beacon);
}

void recovery_send_held_answer(struct recovery *recovery, struct peer *peer)
{
    peer->recovery.answer_at = DLDP_NEVER;
    transmit_answer(recovery->tx, DLDP_RECOVER_ECHO, &peer->identity, peer, 0);
}

static bool proof_is_running(const struct recovery *recovery)
{
    return recovery->answers && recovery->local->now < recovery->proven_until;
}

/* How much longer flap damping, or the loss, wants proof. */
static dldp_usec damping_left(const struct recovery *recovery)
{
    dldp_usec needed = recovery_damping_s(recovery) * DLDP_SEC;

    if (recovery->quality->holding)
        return later(needed, LOSSGUARD_CLEAN_TIME);
    if (!proof_is_running(recovery))
        return needed;
    return later(0, recovery->proven_since + needed - recovery->local->now);
}

/* While we are damped the peer must not recover, or it would forward into our block. One that knows
 * the extensions is told so in the answer. Any other can only be refused one. */
void recovery_on_probe(struct recovery *recovery, struct peer *peer, const struct dldp_frame *frame)
{
    dldp_usec wait = damping_left(recovery);

    if (!wait || recovery->terms->extended) {
        transmit_answer(recovery->tx, DLDP_RECOVER_ECHO, &frame->sender, peer,
                        (unsigned)((wait + DLDP_SEC - 1) / DLDP_SEC));
    } else if (proof_is_running(recovery)) {
        /* It answered once and stopped, so it is damped too. Its RecoverProbes must do as proof. */
        if (recovery->answers == 1)
            recovery->proven_until = proof_expiry(recovery);
    } else if (peer && peer->recovery.answer_at == DLDP_NEVER &&
               transmit_may_reply(recovery->tx, peer)) {
        /* If it is damped too, refusing for good would leave both without proof. So ask it first,
         * and answer only if it does not answer promptly. */
        peer->recovery.answer_at = recovery->local->now + HELD_ANSWER_DELAY;
        beacon_hasten(recovery->beacon);
    }
}

/* Under any_neighbor, one good neighbour's answer is not enough while a bad one is still heard: the
 * port would be released only to be disabled again, for ever. */
static bool everyone_answers(const struct recovery *recovery)
{
    FOR_EACH_PEER (peer, recovery->peers) {
        if (peer->recovery.answered_until <= recovery->local->now)
            return false;
    }
    return true;
}

bool recovery_on_echo(struct recovery *recovery, struct peer *peer, const struct dldp_frame *frame)
{
    const struct local *local = recovery->local;

    if (local->state != DLDP_STATE_DISABLE || !recovery->probed)
        return false;

    if (!proof_is_running(recovery)) {
        recovery->answers = 0;
        recovery->proven_since = local->now;
    }
    recovery->answers++;
    recovery->proven_until = proof_expiry(recovery);
    if (peer) {
        peer->recovery.answered_until = recovery->proven_until;
        if (peer->recovery.answer_at - local->now > HELD_ANSWER_DELAY / 2)
            peer->recovery.answer_at = DLDP_NEVER;
    }

    return !damping_left(recovery) && !frame->ext.hold_s &&
           (local->settings.disable_on != DLDP_ANY_NEIGHBOR || everyone_answers(recovery));
}
