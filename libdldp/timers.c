#include "libdldp/timers.h"

#include "libdldp/timing.h"
#include "libdldp/verdict.h"

void timers_postpone(struct fsm *fsm, dldp_usec delay)
{
    FOR_EACH_PEER (peer, &fsm->peers) {
        postpone(&peer->entry_at, delay);
        postpone(&peer->probing.began_at, delay);
        postpone(&peer->probing.echo_at, delay);
        postpone(&peer->probing.early_at, delay);
        reflection_postpone(peer, delay);
    }
    postpone(&fsm->require_at, delay);
    recovery_postpone(&fsm->recovery, delay);
    self_postpone(&fsm->self, delay);
    bounces_postpone(&fsm->bounces, delay);
}

void timers_start_over(struct fsm *fsm)
{
    FOR_EACH_PEER (peer, &fsm->peers) {
        if (peer->entry_at != DLDP_NEVER)
            peer_restart_entry_timer(&fsm->peers, peer);
        probing_start_over(&fsm->probing, peer);
    }
    fsm->require_at = later(fsm->require_at, fsm->local.now + ECHO_TIMEOUT);
    bounces_forget(&fsm->bounces);
}

static dldp_usec require_deadline(const struct fsm *fsm)
{
    return fsm->local.settings.require_neighbor && fsm->keyring.auth ? fsm->require_at : DLDP_NEVER;
}

dldp_usec timers_next(const struct fsm *fsm)
{
    if (fsm->local.state == DLDP_STATE_DELAYDOWN)
        return fsm->delaydown_at;

    dldp_usec next = earlier(earlier(fsm->beacon.at, earlier(fsm->probing.at, fsm->sizing.at)),
                             earlier(fsm->offers.at, require_deadline(fsm)));
    FOR_EACH_PEER (peer, &fsm->peers)
        next = earlier(earlier(next, earlier(peer->recovery.answer_at, peer->probing.early_at)),
                       earlier(peer->entry_at, peer->probing.echo_at));
    return next;
}

static void on_echo_timer(struct fsm *fsm, struct peer *peer, const struct dldp_port_ops *ops,
                          void *context)
{
    if (!peer->probing.silent) {
        verdict_blame(&fsm->peers, peer, DLDP_REASON_NO_ECHO);
        return;
    }

    /* Ports do not all hear again at the same moment, so one that was spared gets one more round
     * after the last refusal. */
    bool may_blame = !ops->may_blame_silence || ops->may_blame_silence(context);
    if (may_blame && !peer->probing.spared)
        verdict_blame(&fsm->peers, peer, DLDP_REASON_NEIGHBOR_SILENT);
    else
        probing_start_enhanced(&fsm->probing, peer, !may_blame);
}

static void on_entry_timer(struct fsm *fsm, struct peer *peer, const struct dldp_port_ops *ops,
                           void *context)
{
    struct peers *peers = &fsm->peers;
    enum dldp_work_mode mode = fsm->local.settings.work_mode;

    peer->entry_at = DLDP_NEVER;
    if (!peer->listed) {
        peer_remove(peers, peer);
    } else if (peer->state != DLDP_TWO_WAY) {
        /* Its echo timer decides. In normal mode, silence alone is no fault. */
        if (mode == DLDP_NORMAL && peer->state == DLDP_UNKNOWN)
            peer_remove(peers, peer);
    } else if (mode == DLDP_ENHANCED) {
        probing_start_enhanced(&fsm->probing, peer, false);
        if (probing_is_conclusive(&fsm->probing, peer))
            on_echo_timer(fsm, peer, ops, context);
    } else {
        peer_remove(peers, peer);
        /* With no neighbour left, Active sends the RSY. */
        if (peers_count(peers).listed)
            transmit(&fsm->tx, DLDP_RSY, NULL);
    }
}

/* Returns whether any expired. */
static bool run_peer_timers(struct fsm *fsm, const struct dldp_port_ops *ops, void *context)
{
    dldp_usec now = fsm->local.now;
    bool expired = false;

    for (struct peer *peer = fsm->peers.first, *next; peer; peer = next) {
        next = peer->next;
        if (peer->recovery.answer_at <= now)
            recovery_send_held_answer(&fsm->recovery, peer);
        if (peer->probing.early_at <= now)
            probing_on_early_timer(&fsm->probing, peer);
        if (peer->probing.echo_at <= now) {
            expired = true;
            on_echo_timer(fsm, peer, ops, context);
        }
        if (peer->entry_at <= now) {
            expired = true;
            on_entry_timer(fsm, peer, ops, context);
        }
    }
    return expired;
}

static void advertise(struct fsm *fsm)
{
    struct dldp_frame frame;

    transmit_prepare(&fsm->tx, &frame, DLDP_ADVERTISEMENT, NULL);
    reflection_try_unproven(&fsm->reflection, &frame);
    transmit_frame(&fsm->tx, &frame);
}

static void on_beacon_timer(struct fsm *fsm)
{
    const struct local *local = &fsm->local;

    if (local->state == DLDP_STATE_DISABLE) {
        recovery_send_probe(&fsm->recovery);
        return;
    }
    if (local->state == DLDP_STATE_ACTIVE) {
        if (beacon_send_rsy(&fsm->beacon))
            return;
        fsm_enter_advertisement(fsm);
    }
    /* In Probe, a neighbour that we once confirmed still times us, so it must still hear us. */
    if (local->state == DLDP_STATE_ADVERTISEMENT || peers_count(&fsm->peers).confirmed)
        advertise(fsm);
    beacon_schedule(&fsm->beacon);
}

void timers_run(struct fsm *fsm, const struct dldp_port_ops *ops, void *context)
{
    dldp_usec now = fsm->local.now;

    if (fsm->local.state == DLDP_STATE_DELAYDOWN) {
        if (fsm->delaydown_at <= now)
            fsm_enter_inactive(fsm);
        return;
    }

    if (run_peer_timers(fsm, ops, context) && local_is_running(&fsm->local))
        fsm_review(fsm, 0);
    if (require_deadline(fsm) <= now)
        fsm_enter_disable(fsm, DLDP_REASON_NO_NEIGHBOR);

    fsm_review_terms(fsm);
    if (fsm->probing.at <= now)
        probing_on_timer(&fsm->probing);
    if (fsm->beacon.at <= now)
        on_beacon_timer(fsm);
    if (fsm->offers.at <= now)
        offers_on_timer(&fsm->offers);
    if (fsm->sizing.at <= now)
        sizing_on_timer(&fsm->sizing);
}
