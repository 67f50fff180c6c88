#include "libdldp/admit.h"

#include "libdldp/timing.h"

/* How old the token of ours in a neighbour's frame may be. One that no longer hears us must still
 * be believed when it says Disable, which takes it the entry timer and the echo timer. */
static dldp_usec freshness_window(const struct fsm *fsm)
{
    if (fsm->terms.rate_ms)
        return DLDP_SEC + (FAST_VERDICT_INTERVALS + 1) * DLDP_MSEC * fsm->terms.rate_ms;
    return ECHO_TIMEOUT + (ENTRY_INTERVALS + 1) * DLDP_SEC * fsm->local.settings.interval_s;
}

/* For a frame with our identity. A twin's goes on like any other. */
static bool is_from_twin(struct fsm *fsm, const struct dldp_frame *frame)
{
    enum origin origin = self_trace(&fsm->self, frame);
    enum loop_finding loop = self_seek_loop(&fsm->self, origin);

    if (origin == ORIGIN_TWIN) {
        evidence_note(&fsm->evidence, CLUE_DUPLICATE, frame);
        evidence_note(&fsm->evidence, CLUE_ANY_FRAME, frame);
    } else if (origin == ORIGIN_US || origin == ORIGIN_LIKELY_US) {
        evidence_note(&fsm->evidence, CLUE_OWN_FRAME, frame);
    }
    if (loop == LOOP_SUSPECTED)
        fsm_call_for_neighbors(fsm);
    else if (loop == LOOP_FOUND)
        fsm_enter_disable(fsm, DLDP_REASON_LOOPBACK);
    return origin == ORIGIN_TWIN;
}

static bool is_fresh(struct fsm *fsm, const struct dldp_frame *frame)
{
    enum replay_verdict verdict =
        replay_check(fsm->keyring.replay, frame, freshness_window(fsm), fsm->local.now);

    if (verdict == REPLAY_UNPROVEN) {
        /* If the sender is live, this gives it a token to prove that with. */
        evidence_note(&fsm->evidence, CLUE_UNVERIFIED, frame);
        offers_reply(&fsm->offers, frame);
    }
    return verdict == REPLAY_FRESH;
}

enum dldp_drop admit(struct fsm *fsm, const struct dldp_frame *frame, const uint8_t *data)
{
    const struct dldp_settings *settings = &fsm->local.settings;
    bool own = dldp_identity_equal(&frame->sender, &settings->identity);
    enum dldp_drop drop = dldp_auth_check(fsm->keyring.auth, frame, data);

    /* It names its first sender, and is no sign of a loop or of another daemon. */
    if (frame->kind == DLDP_RETURNED)
        return drop;
    if (!own)
        evidence_note(&fsm->evidence, CLUE_ANY_FRAME, frame);
    if (drop) {
        evidence_note(&fsm->evidence, CLUE_AUTH, frame);
        return drop;
    }
    if (own && !is_from_twin(fsm, frame))
        return DLDP_DROP_OWN_FRAME;
    if (fsm->keyring.uses_hmac && !is_fresh(fsm, frame))
        return DLDP_DROP_REPLAY;

    /* A sender that uses the trailer is timed by its own interval, whatever ours is. */
    if (frame->extended ? frame->interval_s >= 1 && frame->interval_s <= INTERVAL_MAX_S
                        : frame->interval_s == settings->interval_s)
        return DLDP_ACCEPTED;
    evidence_note(&fsm->evidence, CLUE_INTERVAL, frame);
    offers_on_mismatch(&fsm->offers, frame);
    return DLDP_DROP_INTERVAL;
}
