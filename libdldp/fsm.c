#include "libdldp/fsm.h"

#include "libdldp/timing.h"
#include "libdldp/verdict.h"

static void stop_timers(struct fsm *fsm)
{
    beacon_stop(&fsm->beacon);
    probing_stop(&fsm->probing);
    offers_stop(&fsm->offers);
    sizing_stop(&fsm->sizing);
    fsm->delaydown_at = fsm->require_at = DLDP_NEVER;
}

void fsm_init(struct fsm *fsm, const struct dldp_port_ops *ops, void *context, uint64_t seed)
{
    struct local *local = &fsm->local;
    struct peers *peers = &fsm->peers;
    struct terms *terms = &fsm->terms;
    struct quality *quality = &fsm->quality;
    struct transmitter *tx = &fsm->tx;

    *fsm = (struct fsm){
        .local = {.settings.interval_s = DLDP_DEFAULT_INTERVAL_S},
        .keyring = {.seed = seed},
        .peers = {.local = local},
        .evidence = {.local = local, .peers = peers},
        .self = {.local = local, .peers = peers, .keyring = &fsm->keyring},
        .bounces = {.local = local,
                    .peers = peers,
                    .may_blame_silence = ops->may_blame_silence,
                    .context = context},
        .terms = {.local = local, .peers = peers, .keyring = &fsm->keyring},
        .quality = {.local = local,
                    .peers = peers,
                    .counters = &fsm->counters,
                    .run = (uint16_t)(seed >> 48)},
        .lossguard = {.local = local,
                      .quality = quality,
                      .has_spare = ops->has_spare,
                      .context = context},
        .sizing = {.local = local, .recovery = &fsm->recovery, .quality = quality, .tx = tx},
        .tx = {.local = local,
               .self = &fsm->self,
               .keyring = &fsm->keyring,
               .terms = terms,
               .quality = quality,
               .counters = &fsm->counters,
               .send = ops->send,
               .context = context},
        .beacon = {.local = local, .terms = terms, .tx = tx},
        .reflection =
            {.local = local, .peers = peers, .terms = terms, .quality = quality, .seed = seed},
        .probing = {.local = local, .peers = peers, .tx = tx, .reflection = &fsm->reflection},
        .recovery = {.local = local,
                     .peers = peers,
                     .terms = terms,
                     .quality = quality,
                     .tx = tx,
                     .beacon = &fsm->beacon},
        .offers = {.local = local,
                   .peers = peers,
                   .evidence = &fsm->evidence,
                   .terms = terms,
                   .recovery = &fsm->recovery,
                   .tx = tx},
    };
    self_choose_alias(&fsm->self, seed);
    stop_timers(fsm);
}

void fsm_free(struct fsm *fsm)
{
    peers_clear(&fsm->peers);
    keyring_free(&fsm->keyring);
}

static void set_state(struct fsm *fsm, enum dldp_state state)
{
    struct local *local = &fsm->local;

    if (local->state == state)
        return;
    local->state = state;
    local->since = local->now;
    local_note_change(local, true);
    fsm->counters.transitions++;
}

/* How long require_neighbor waits on a link that starts afresh. */
static dldp_usec initial_grace(const struct fsm *fsm, dldp_usec at_least)
{
    return later(fsm->local.settings.initial_delay_s * DLDP_SEC, at_least);
}

/* 'neighbor_grace' is how long require_neighbor waits for a two-way neighbour from now on. */
static void enter_active(struct fsm *fsm, dldp_usec neighbor_grace, bool spread)
{
    set_state(fsm, DLDP_STATE_ACTIVE);
    fsm->had_neighbors = false;
    beacon_start_rsy(&fsm->beacon, spread);
    probing_stop(&fsm->probing);
    if (fsm->require_at == DLDP_NEVER)
        fsm->require_at = fsm->local.now + neighbor_grace;
}

/* Starts afresh on a link that has just come up, or that DLDP has just been turned on for. Many
 * links do so together, so their first frames are spread too. */
static void open_link(struct fsm *fsm, dldp_usec min_grace)
{
    offers_refill(&fsm->offers);
    enter_active(fsm, initial_grace(fsm, min_grace), true);
}

void fsm_call_for_neighbors(struct fsm *fsm)
{
    if (fsm->local.state == DLDP_STATE_ADVERTISEMENT && !peers_count(&fsm->peers).listed)
        enter_active(fsm, 0, false);
}

static void enter_idle_state(struct fsm *fsm, enum dldp_state state)
{
    peers_clear(&fsm->peers);
    stop_timers(fsm);
    evidence_clear(&fsm->evidence);
    fsm->self.excused_until = 0;
    set_state(fsm, state);
}

void fsm_enter_inactive(struct fsm *fsm)
{
    enter_idle_state(fsm, DLDP_STATE_INACTIVE);
}

void fsm_enter_advertisement(struct fsm *fsm)
{
    set_state(fsm, DLDP_STATE_ADVERTISEMENT);
}

void fsm_enter_disable(struct fsm *fsm, enum dldp_reason reason)
{
    if (fsm->local.link == DLDP_LINK_UP)
        transmit(&fsm->tx, DLDP_DISABLE, NULL);
    FOR_EACH_PEER (peer, &fsm->peers)
        peer_unlist(&fsm->peers, peer);
    if (reason == DLDP_REASON_NEIGHBOR_SILENT)
        evidence_note_silence(&fsm->evidence);

    stop_timers(fsm);
    set_state(fsm, DLDP_STATE_DISABLE);
    fsm->counters.disables++;
    quality_excuse(&fsm->quality);
    offers_refill(&fsm->offers);
    recovery_begin(&fsm->recovery, reason);
}

/* Something else may be plugged in by now. */
static void restart_disable(struct fsm *fsm)
{
    peers_clear(&fsm->peers);
    terms_forget(&fsm->terms);
    offers_stop(&fsm->offers);
    offers_refill(&fsm->offers);
    recovery_link_changed(&fsm->recovery);
}

void fsm_leave_disable(struct fsm *fsm)
{
    fsm->quality.holding = false;
    recovery_end(&fsm->recovery);
    bounces_forget(&fsm->bounces);
    /* The far end may be in Disable for one more RecoverProbe period, whatever initial_delay is. */
    if (fsm->local.link == DLDP_LINK_UP)
        enter_active(fsm, initial_grace(fsm, ECHO_TIMEOUT), false);
    else
        fsm_enter_inactive(fsm);
}

static void leave_inactive(struct fsm *fsm)
{
    bounces_begin_spell(&fsm->bounces);
    open_link(fsm, 0);
}

static void enter_delaydown(struct fsm *fsm)
{
    const struct local *local = &fsm->local;

    if (local->settings.work_mode == DLDP_ENHANCED)
        transmit(&fsm->tx, DLDP_LINK_DOWN, NULL);
    fsm->resume_state = local->state;
    set_state(fsm, DLDP_STATE_DELAYDOWN);
    fsm->delaydown_at = local->now + local->settings.delaydown_s * DLDP_SEC;
}

static void lose_link(struct fsm *fsm)
{
    enum dldp_reason reason = bounces_end_spell(&fsm->bounces);

    if (reason != DLDP_REASON_NONE && fsm->keyring.auth)
        fsm_enter_disable(fsm, reason);
    else
        enter_delaydown(fsm);
}

static void leave_delaydown(struct fsm *fsm)
{
    bounces_begin_spell(&fsm->bounces);
    fsm->delaydown_at = DLDP_NEVER;
    set_state(fsm, fsm->resume_state);

    /* The far end may learn of the carrier a second after us. No fast timer would survive that. */
    FOR_EACH_PEER (peer, &fsm->peers) {
        if (terms_suspend_rate(&fsm->terms, peer))
            probing_start_over(&fsm->probing, peer);
        /* Nor might what is left of an entry timer, which in normal mode no Probes follow. */
        if (fsm->local.settings.work_mode == DLDP_NORMAL)
            peer->entry_at = later(peer->entry_at, fsm->local.now + NOTICE_TIME + ACTIVE_PERIOD);
    }
}

void fsm_review(struct fsm *fsm, dldp_usec neighbor_grace)
{
    enum dldp_reason reason = verdict_reach(&fsm->peers, fsm->local.settings.disable_on);

    if (reason == DLDP_REASON_NEIGHBOR_SILENT &&
        evidence_holds(&fsm->evidence, CLUE_OWN_FRAME, fsm->local.now))
        reason = DLDP_REASON_LOOPBACK;
    if (reason != DLDP_REASON_NONE) {
        fsm_enter_disable(fsm, reason);
        return;
    }

    struct census census = peers_count(&fsm->peers);
    if (census.confirmed) {
        fsm->require_at = DLDP_NEVER;
        bounces_vouch(&fsm->bounces);
    } else if (fsm->require_at == DLDP_NEVER) {
        fsm->require_at = fsm->local.now + neighbor_grace;
    }

    if (census.listed) {
        bool was_active = fsm->local.state == DLDP_STATE_ACTIVE;

        set_state(fsm, census.unknown ? DLDP_STATE_PROBE : DLDP_STATE_ADVERTISEMENT);
        if (was_active)
            beacon_schedule(&fsm->beacon);
        if (!census.unknown)
            probing_stop(&fsm->probing);
    } else if (fsm->had_neighbors) {
        enter_active(fsm, neighbor_grace, false);
    }
    fsm->had_neighbors = census.listed != 0;
}

void fsm_set_link(struct fsm *fsm, enum dldp_link link)
{
    struct local *local = &fsm->local;
    bool up = link == DLDP_LINK_UP;

    local->link = link;
    quality_start_afresh(&fsm->quality);
    local_note_change(local, true);
    if (local->state == DLDP_STATE_DISABLE)
        restart_disable(fsm);
    else if (local_is_running(local) && !up)
        lose_link(fsm);
    else if (local->state == DLDP_STATE_DELAYDOWN && up)
        leave_delaydown(fsm);
    else if (local->state == DLDP_STATE_INACTIVE && up)
        leave_inactive(fsm);
}

void fsm_start(struct fsm *fsm, const struct dldp_verdict *saved)
{
    static const struct dldp_verdict none;
    const struct dldp_verdict *verdict = saved ? saved : &none;

    quality_start_afresh(&fsm->quality);
    bounces_forget(&fsm->bounces);
    recovery_restore(&fsm->recovery, verdict);
    peers_restore(&fsm->peers, &verdict->neighbor);
    if (verdict->reason != DLDP_REASON_NONE) {
        set_state(fsm, DLDP_STATE_DISABLE);
        restart_disable(fsm);
    } else if (fsm->local.link == DLDP_LINK_UP) {
        /* After a restart the port is forwarding, and must get the time to prove itself again. */
        open_link(fsm, saved ? ECHO_TIMEOUT : 0);
    } else {
        fsm_enter_inactive(fsm);
    }
}

void fsm_stop(struct fsm *fsm, unsigned hold_s)
{
    transmit_goodbye(&fsm->tx, hold_s);
    enter_idle_state(fsm, DLDP_STATE_INITIAL);
    fsm->quality.holding = false;
    recovery_end(&fsm->recovery);
}

void fsm_reset(struct fsm *fsm)
{
    recovery_forgive(&fsm->recovery);
    bounces_forget(&fsm->bounces);
    local_note_change(&fsm->local, true);
    if (fsm->local.state == DLDP_STATE_DISABLE)
        fsm_leave_disable(fsm);
}

/* Brings a started port in line with settings that have just replaced 'old'. */
static void follow_settings(struct fsm *fsm, const struct dldp_settings *old)
{
    const struct local *local = &fsm->local;
    const struct dldp_settings *settings = &local->settings;

    recovery_follow_settings(&fsm->recovery);
    if (settings->require_neighbor && !old->require_neighbor && fsm->require_at != DLDP_NEVER)
        fsm->require_at = local->now + initial_grace(fsm, ECHO_TIMEOUT);
    if (settings->extensions && !old->extensions) {
        offers_refill(&fsm->offers);
        if (fsm->peers.first)
            offers_start(&fsm->offers);
    }

    if (settings->interval_s == old->interval_s && settings->extensions == old->extensions &&
        settings->fast_interval_ms == old->fast_interval_ms &&
        strcmp(settings->names.host, old->names.host) == 0)
        return;
    terms_follow_settings(&fsm->terms);
    /* Tell the neighbours now, as hardware does, not one old interval from now. */
    if (local->state == DLDP_STATE_ADVERTISEMENT || local->state == DLDP_STATE_PROBE)
        beacon_hasten(&fsm->beacon);
}

bool fsm_configure(struct fsm *fsm, const struct dldp_settings *settings,
                   const struct dldp_credentials *credentials)
{
    struct local *local = &fsm->local;
    struct dldp_auth *auth = NULL;
    enum dldp_auth_result result =
        credentials ? keyring_prepare(&fsm->keyring, credentials, &auth) : DLDP_AUTH_READY;
    struct dldp_settings old = local->settings;
    bool renamed = !dldp_identity_equal(&old.identity, &settings->identity);
    bool got_voice = auth && !fsm->keyring.auth;
    bool lost_voice = result == DLDP_AUTH_REFUSED && fsm->keyring.auth;

    /* Neighbours would wait for a port that is gone, and then blame its silence. */
    if (renamed || lost_voice)
        transmit_goodbye(&fsm->tx, (unsigned)(ECHO_TIMEOUT / DLDP_SEC));
    /* A kernel goes on answering for a neighbour whose key we no longer accept. */
    if (auth && fsm->keyring.auth && !dldp_auth_covers(auth, fsm->keyring.auth))
        reflection_forget(&fsm->reflection);
    if (auth || result == DLDP_AUTH_REFUSED)
        keyring_replace(&fsm->keyring, auth);
    local_configure(local, settings);

    if (local->state != DLDP_STATE_INITIAL)
        follow_settings(fsm, &old);
    /* No timer may run on across a time in which the port could not hear. */
    if (renamed || got_voice || lost_voice)
        bounces_forget(&fsm->bounces);
    if ((renamed || got_voice || lost_voice) && local_is_running(local)) {
        peers_clear(&fsm->peers);
        stop_timers(fsm);
        open_link(fsm, ECHO_TIMEOUT);
    } else if ((got_voice || lost_voice) && local->state == DLDP_STATE_DELAYDOWN) {
        fsm_enter_inactive(fsm);
    } else if (lost_voice && local->state == DLDP_STATE_DISABLE) {
        restart_disable(fsm);
    }
    return result == DLDP_AUTH_READY;
}
