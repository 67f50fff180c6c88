#include "libdldp/packets.h"

#include "libdldp/pleas.h"
#include "libdldp/timing.h"
#include "libdldp/verdict.h"

static bool is_for_us(const struct fsm *fsm, const struct dldp_frame *frame)
{
    return local_has_digest(&fsm->local, frame->digest);
}

static bool is_unlisted_twin(const struct fsm *fsm, const struct peer *peer)
{
    return !peer->listed && dldp_identity_equal(&peer->identity, &fsm->local.settings.identity);
}

static void on_flush(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame)
{
    if (peer)
        peer_remove(&fsm->peers, peer);
    evidence_note_goodbye(&fsm->evidence);
    if (local_is_running(&fsm->local)) {
        /* Whoever comes next must be told about the extensions again. */
        offers_refill(&fsm->offers);
        self_excuse(&fsm->self, frame->ext.hold_s * DLDP_SEC);
        bounces_vouch(&fsm->bounces);
        fsm_review(fsm, frame->ext.hold_s * DLDP_SEC);
    }
}

/* A kernel's answer does all that its daemon's Echo would. */
static void on_returned(struct fsm *fsm, const struct dldp_frame *frame)
{
    struct peer *peer = reflection_accept(&fsm->reflection, frame);

    if (!peer)
        return;
    evidence_note(&fsm->evidence, CLUE_ANY_FRAME, frame);
    terms_resume_rate(&fsm->terms, peer);
    probing_end_silence(&fsm->probing, peer);
    probing_succeed(&fsm->probing, peer);
    peer_restart_entry_timer(&fsm->peers, peer);
    if (fsm->local.changed)
        fsm_review(fsm, 0);
}

/* A Probe for another port's kernel. These go on for as long as that port's daemon is silent. */
static bool asks_another(const struct fsm *fsm, const struct dldp_frame *frame)
{
    static const uint8_t everyone[DLDP_DIGEST_LEN];

    return frame->kind == DLDP_PROBE && frame->ext.has_request && !is_for_us(fsm, frame) &&
           memcmp(frame->digest, everyone, DLDP_DIGEST_LEN) != 0;
}

/* An Advertisement, RSY, Probe or Echo from a sender that is not a neighbour. */
static void on_stranger(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame)
{
    /* Adding a dismissed neighbour at each Advertisement would send the port round Probe for ever.
     * Ask it quietly; if it can hear us by now, its Echo brings it back. */
    bool news = frame->kind == DLDP_ECHO
                    ? is_for_us(fsm, frame)
                    : frame->kind != DLDP_ADVERTISEMENT && !asks_another(fsm, frame);

    if (!peer->dismissed || news || !peers_count(&fsm->peers).two_way)
        probing_start(&fsm->probing, peer);
    else if (frame->kind == DLDP_ADVERTISEMENT)
        probing_ask_quietly(&fsm->probing);
}

/* The same frames from a neighbour. 'was_fast' is how we timed it before this frame. */
static void on_neighbor(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame,
                        bool was_fast)
{
    struct probing *probing = &fsm->probing;
    bool was_silent = probing_end_silence(probing, peer);

    if (frame->kind == DLDP_ECHO && is_for_us(fsm, frame)) {
        probing_succeed(probing, peer);
        if (!peer->terms.capable)
            offers_start(&fsm->offers);
    } else if (frame->kind == DLDP_RSY) {
        /* It has started afresh. Further RSYs must not keep pushing the verdict back. */
        if (peer->state == DLDP_TWO_WAY && !peer->terms.capable)
            offers_start(&fsm->offers);
        if (peer->state != DLDP_UNKNOWN || was_silent || (was_fast && !peer->terms.rate_ms))
            probing_start(probing, peer);
    } else if (peer->state == DLDP_UNKNOWN &&
               (was_silent || (was_fast && !peer_fast_interval(&fsm->peers, peer)))) {
        /* Back from silence, or no longer fast: it is owed a full chance to answer. */
        probing_start(probing, peer);
    } else if (frame->kind == DLDP_ADVERTISEMENT) {
        probing_recheck(probing, peer);
    }
}

/* A twin that is a vendor's switch, or release 1.0.0, takes our frames for its own and answers
 * none, on a good link. So a twin is blamed for nothing until it has answered once. */
static void on_unlisted_twin(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame)
{
    if (frame->kind == DLDP_ECHO && is_for_us(fsm, frame)) {
        on_neighbor(fsm, peer, frame, false);
        peer_restart_entry_timer(&fsm->peers, peer);
    } else if (frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RSY ||
               frame->kind == DLDP_PROBE) {
        probing_ask_quietly(&fsm->probing);
    }
}

static void apply_packet_table(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame,
                               bool was_fast)
{
    pleas_note(&fsm->tx, peer, frame);
    switch (frame->kind) {
    case DLDP_ADVERTISEMENT:
    case DLDP_RSY:
    case DLDP_PROBE:
    case DLDP_ECHO:
        if (peer->listed)
            on_neighbor(fsm, peer, frame, was_fast);
        else
            on_stranger(fsm, peer, frame);
        peer_restart_entry_timer(&fsm->peers, peer);
        break;
    case DLDP_DISABLE:
        verdict_blame(&fsm->peers, peer, DLDP_REASON_PEER_DISABLED);
        break;
    case DLDP_LINK_DOWN:
        if (fsm->local.settings.work_mode == DLDP_ENHANCED)
            verdict_blame(&fsm->peers, peer, DLDP_REASON_PEER_LINK_DOWN);
        break;
    case DLDP_RECOVER_PROBE:
        /* Its sender is blocked, so it keeps no neighbour alive. */
        if (pleas_duration(&fsm->peers) < PLEAS_TIMEOUT)
            break;
        FOR_EACH_PEER (each, &fsm->peers)
            verdict_blame(&fsm->peers, each, DLDP_REASON_NO_ECHO);
        break;
    default:
        break;
    }
}

/* For a port in Active, Advertisement or Probe. */
static void handle_running(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame,
                           bool was_fast)
{
    if (is_unlisted_twin(fsm, peer))
        on_unlisted_twin(fsm, peer, frame);
    else
        apply_packet_table(fsm, peer, frame, was_fast);
    if (fsm->local.changed)
        fsm_review(fsm, 0);
}

/* Its RecoverProbes say so too, since its one Disable may well be among the frames that are lost.
 */
static bool partner_is_held(const struct fsm *fsm, const struct dldp_frame *frame)
{
    return (frame->kind == DLDP_DISABLE || frame->kind == DLDP_RECOVER_PROBE) &&
           quality_partner(&fsm->quality, true) && fsm->quality.far.report.holding;
}

static void judge_quality(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame,
                          bool is_new)
{
    quality_learn(&fsm->quality, frame);
    if (fsm->recovery.reason == DLDP_REASON_LOSSY) {
        lossguard_review_hold(&fsm->lossguard, is_new);
        /* If both ends have restarted, neither knows that the other can measure. */
        if (fsm->quality.holding && !peer->terms.capable)
            offers_start(&fsm->offers);
    } else if (local_is_running(&fsm->local) &&
               (partner_is_held(fsm, frame) ||
                (fsm->local.settings.max_loss_percent && lossguard_trips(&fsm->lossguard)))) {
        peer_remember(&fsm->peers, peer);
        fsm_enter_disable(fsm, DLDP_REASON_LOSSY);
    }
    sizing_on_frame(&fsm->sizing, frame);
}

/* Whoever answered may be in Disable for a while yet, behind a hub that returns our frames. */
static void release(struct fsm *fsm)
{
    self_excuse(&fsm->self, ECHO_TIMEOUT);
    fsm_leave_disable(fsm);
}

/* A sender that we have no room for is still answered, or it would blame a good link. */
static void answer(struct fsm *fsm, struct peer *peer, const struct dldp_frame *frame)
{
    if (frame->kind == DLDP_PROBE && local_is_running(&fsm->local) && !asks_another(fsm, frame))
        transmit_answer(&fsm->tx, DLDP_ECHO, &frame->sender, peer, 0);
    else if (frame->kind == DLDP_RECOVER_PROBE)
        recovery_on_probe(&fsm->recovery, peer, frame);
    else if (frame->kind == DLDP_OFFER && frame->ext.reply_requested)
        offers_reply(&fsm->offers, frame);
    else if (frame->kind == DLDP_RECOVER_ECHO && is_for_us(fsm, frame) &&
             recovery_on_echo(&fsm->recovery, peer, frame))
        release(fsm);
}

void packets_handle(struct fsm *fsm, const struct dldp_frame *frame)
{
    struct peers *peers = &fsm->peers;
    struct peer *peer = peer_find(peers, &frame->sender);
    bool is_new = !peer;
    bool was_fast = peer && peer_fast_interval(peers, peer);

    if (frame->kind == DLDP_RETURNED) {
        on_returned(fsm, frame);
        return;
    }
    if (frame->kind == DLDP_FLUSH) {
        on_flush(fsm, peer, frame);
        return;
    }

    if (!peer)
        peer = peer_add(peers, &frame->sender);
    /* A twin that merely ignores us is not a port that keeps its end blocked. */
    if (!peer || !is_unlisted_twin(fsm, peer) || frame->kind == DLDP_RECOVER_PROBE)
        evidence_note_accepted(&fsm->evidence, frame);
    if (peer) {
        terms_learn(&fsm->terms, peer, frame);
        reflection_learn(&fsm->reflection, peer, frame);
        if (!peer->listed)
            peer_restart_entry_timer(peers, peer);
        judge_quality(fsm, peer, frame, is_new);
        if (local_is_running(&fsm->local))
            handle_running(fsm, peer, frame, was_fast);
        fsm_review_terms(fsm);
    } else {
        fsm->counters.dropped[DLDP_DROP_NEIGHBOR_LIMIT]++;
        evidence_note(&fsm->evidence, CLUE_NEIGHBOR_LIMIT, frame);
    }
    if (recovery_allows_answers(&fsm->recovery))
        answer(fsm, peer, frame);
}
