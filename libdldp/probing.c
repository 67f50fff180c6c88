#include "libdldp/probing.h"

#include <limits.h>

#include "libdldp/timing.h"

#define RECHECK_PERIOD (600 * DLDP_SEC)

void probing_start(struct probing *probing, struct peer *peer)
{
    dldp_usec now = probing->local->now;
    dldp_usec fast = peer_fast_interval(probing->peers, peer);

    peer_set_state(probing->peers, peer, DLDP_UNKNOWN);
    peer->probing.began_at = now;
    peer->probing.echo_at = now + (fast ? FAST_VERDICT_INTERVALS * fast : ECHO_TIMEOUT);
    peer->probing.period = fast ? fast / 2 : PROBE_PERIOD;
    peer->probing.left = UINT_MAX;
    /* The first Probe is a reply, and so is limited like one. */
    probing->at = earlier(probing->at,
                          now + (transmit_may_reply(probing->tx, peer) ? 0 : peer->probing.period));
}

void probing_start_enhanced(struct probing *probing, struct peer *peer, bool spared)
{
    dldp_usec now = probing->local->now;
    dldp_usec fast = peer_fast_interval(probing->peers, peer);

    peer_set_state(probing->peers, peer, DLDP_UNKNOWN);
    peer->probing.silent = true;
    peer->probing.spared = spared;
    peer->probing.echo_at =
        now + (fast ? (FAST_VERDICT_INTERVALS - ENTRY_INTERVALS) * fast : ECHO_TIMEOUT);
    peer->probing.period = fast ? fast / 2 : ENHANCED_PERIOD;
    peer->probing.left = ENHANCED_PROBE_COUNT;
    probing->at = now;
}

void probing_start_over(struct probing *probing, struct peer *peer)
{
    if (peer->probing.echo_at != DLDP_NEVER)
        probing_start(probing, peer);
}

bool probing_end_silence(struct probing *probing, struct peer *peer)
{
    bool was_silent = peer->probing.silent;

    peer->probing.silent = false;
    local_note_change(probing->local, was_silent);
    return was_silent;
}

void probing_succeed(struct probing *probing, struct peer *peer)
{
    peer_confirm(probing->peers, peer);
    peer->probing.echoed_at = probing->local->now;
    peer->probing.asked_at = 0;
}

void probing_ask_quietly(struct probing *probing)
{
    if (probing->local->now < probing->quiet_at)
        return;
    probing->quiet_at = probing->local->now + PROBE_PERIOD;
    transmit(probing->tx, DLDP_PROBE, NULL);
}

/* Advertisements prove only that we hear a neighbour. By the manuals we would never learn that it
 * had stopped hearing us if it stays up regardless: on a hub, for its other neighbours' sake, or
 * after a restart whose RSYs we missed. */
void probing_recheck(struct probing *probing, struct peer *peer)
{
    const struct local *local = probing->local;
    bool hub = probing->peers->first->next != NULL;
    dldp_usec period =
        hub ? ENTRY_INTERVALS * DLDP_SEC * local->settings.interval_s : RECHECK_PERIOD;

    if (peer->state != DLDP_TWO_WAY || local->now - peer->probing.echoed_at < period)
        return;
    if (!peer->probing.asked_at) {
        peer->probing.asked_at = local->now;
        probing_ask_quietly(probing);
    } else if (local->now - peer->probing.asked_at >= PROBE_PERIOD) {
        probing_start(probing, peer);
    }
}

static bool early_probes_decide(const struct probing *probing, const struct peer *peer)
{
    const struct dldp_settings *settings = &probing->local->settings;

    return settings->work_mode == DLDP_ENHANCED && !settings->patient &&
           peer_fast_interval(probing->peers, peer);
}

void probing_on_early_timer(struct probing *probing, struct peer *peer)
{
    struct dldp_frame frame;

    peer->probing.early_at = DLDP_NEVER;
    if (peer->state != DLDP_TWO_WAY || !reflection_is_usable(probing->reflection, peer))
        return;
    /* The caller is given notice of the verdict, once a Probe has gone unanswered. */
    if (peer->probing.early_sent == 1 && early_probes_decide(probing, peer)) {
        peer->probing.silent = true;
        local_note_change(probing->local, true);
    }

    transmit_prepare(probing->tx, &frame, DLDP_PROBE, peer_digest(peer));
    reflection_request_either_way(probing->reflection, peer, &frame);
    transmit_frame(probing->tx, &frame);
    if (++peer->probing.early_sent < EARLY_PROBE_COUNT)
        peer->probing.early_at =
            probing->local->now + peer_interval(probing->peers, peer) / EARLY_PROBE_COUNT;
}

bool probing_is_conclusive(const struct probing *probing, const struct peer *peer)
{
    return peer->probing.early_sent == EARLY_PROBE_COUNT && early_probes_decide(probing, peer);
}

/* One Probe serves every neighbour that is due one. Like hardware, we address it to a single new
 * neighbour, and otherwise to all. */
void probing_on_timer(struct probing *probing)
{
    struct dldp_frame frame;
    struct peer *target = NULL;
    unsigned targets = 0;

    probing->at = DLDP_NEVER;
    FOR_EACH_PEER (peer, probing->peers) {
        if (!peer->probing.left)
            continue;
        target = peer;
        targets++;
        if (--peer->probing.left)
            probing->at = earlier(probing->at, probing->local->now + peer->probing.period);
    }
    if (!target)
        return;
    transmit_prepare(probing->tx, &frame, DLDP_PROBE,
                     targets == 1 && !target->probing.silent ? peer_digest(target) : NULL);
    if (targets == 1)
        reflection_request(probing->reflection, target, &frame);
    transmit_frame(probing->tx, &frame);
}

void probing_stop(struct probing *probing)
{
    probing->at = DLDP_NEVER;
}
