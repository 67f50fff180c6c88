#include "libdldp/terms.h"

#include "libdldp/timing.h"

#define NAMES_PERIOD DLDP_SEC

/* Plain periodic frames in a row after which a peer no longer counts as knowing the extensions. */
#define PLAIN_FRAMES_MAX 3

static void learn_from_trailer(struct terms *terms, struct peer *peer,
                               const struct dldp_extension *ext)
{
    bool news = !peer->terms.capable;

    peer->terms.capable = true;
    peer->terms.plain_frames = 0;
    if (ext->has_names && memcmp(&peer->names, &ext->names, sizeof ext->names) != 0) {
        peer->names = ext->names;
        news = true;
    }
    if (!news)
        return;
    local_note_change(terms->local, true);
    terms->names_at = 0;
    if (peers_remember(terms->peers, &peer->identity))
        peer_remember(terms->peers, peer);
}

void terms_learn(struct terms *terms, struct peer *peer, const struct dldp_frame *frame)
{
    bool periodic = frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RECOVER_PROBE;

    local_note_change(terms->local, peer->terms.interval_s != frame->interval_s ||
                                        peer->terms.rate_ms != frame->ext.rate_ms);
    peer->terms.interval_s = frame->interval_s;
    peer->terms.rate_ms = peer->terms.announced_ms = frame->ext.rate_ms;
    /* An Offer may come from a port that sends plain frames, and so cannot be fast yet. */
    if (frame->kind != DLDP_OFFER)
        peer->terms.wanted_ms = frame->ext.wanted_ms;

    if (frame->extended) {
        learn_from_trailer(terms, peer, &frame->ext);
    } else if (peer->terms.capable && terms->extended && periodic &&
               ++peer->terms.plain_frames == PLAIN_FRAMES_MAX) {
        peer->terms.capable = false;
        local_note_change(terms->local, true);
    }
}

void terms_declare(struct terms *terms, struct dldp_frame *frame)
{
    const struct local *local = terms->local;

    frame->interval_s = (uint16_t)local->settings.interval_s;
    frame->extended = terms->extended || frame->kind == DLDP_OFFER ||
                      frame->kind == DLDP_SIZE_PROBE || terms->keyring->uses_hmac;
    if (!frame->extended)
        return;

    /* Active's RSYs are a second apart whatever was agreed. */
    frame->ext.rate_ms = (uint16_t)(local->state == DLDP_STATE_ACTIVE ? 0 : terms->rate_ms);
    frame->ext.wanted_ms = (uint16_t)local->settings.fast_interval_ms;
    frame->ext.kernel_answers = terms_allow_reflection(terms);
    if (frame->kind != DLDP_ADVERTISEMENT || terms->names_at <= local->now) {
        frame->ext.has_names = true;
        frame->ext.names = local->settings.names;
        terms->names_at = local->now + NAMES_PERIOD;
    }
}

enum terms_change terms_update(struct terms *terms)
{
    const struct dldp_settings *settings = &terms->local->settings;
    bool disabled = terms->local->state == DLDP_STATE_DISABLE;
    bool extended = terms->peers->first != NULL;
    unsigned rate_ms = 0;
    bool all_want_fast = true;

    FOR_EACH_PEER (peer, terms->peers) {
        extended &= peer->terms.capable;
        if (peer->listed || disabled) {
            all_want_fast &= peer->terms.wanted_ms != 0;
            rate_ms = (unsigned)later(rate_ms, peer->terms.wanted_ms);
        }
    }
    /* With its receive strand cut, a port hears nobody. It keeps the terms, to recover fast. */
    if (disabled && !terms->peers->first) {
        extended = terms->extended;
        rate_ms = terms->rate_ms;
    }

    extended = (extended && settings->extensions) || terms->keyring->uses_hmac;
    if (extended && all_want_fast && rate_ms && settings->fast_interval_ms)
        rate_ms = (unsigned)later(rate_ms, settings->fast_interval_ms);
    else
        rate_ms = 0;
    if (extended == terms->extended && rate_ms == terms->rate_ms)
        return TERMS_SAME;

    bool announce = rate_ms != terms->rate_ms || (extended && settings->fast_interval_ms);
    terms->extended = extended;
    terms->rate_ms = rate_ms;
    local_note_change(terms->local, true);
    return announce ? TERMS_TO_ANNOUNCE : TERMS_CHANGED;
}

void terms_follow_settings(struct terms *terms)
{
    const struct dldp_settings *settings = &terms->local->settings;

    FOR_EACH_PEER (peer, terms->peers) {
        if (!settings->extensions) {
            peer->terms.capable = false;
            peer->terms.rate_ms = peer->terms.announced_ms = peer->terms.wanted_ms = 0;
        }
        if (!peer->terms.capable)
            peer->terms.interval_s = (uint16_t)settings->interval_s;
        if (peer->entry_at != DLDP_NEVER)
            peer_restart_entry_timer(terms->peers, peer);
    }
    terms->names_at = 0;
}

bool terms_suspend_rate(struct terms *terms, struct peer *peer)
{
    if (!peer->terms.rate_ms)
        return false;
    peer->terms.rate_ms = 0;
    peer_restart_entry_timer(terms->peers, peer);
    return true;
}

void terms_resume_rate(struct terms *terms, struct peer *peer)
{
    local_note_change(terms->local, peer->terms.rate_ms != peer->terms.announced_ms);
    peer->terms.rate_ms = peer->terms.announced_ms;
}

void terms_forget(struct terms *terms)
{
    terms->extended = false;
    terms->rate_ms = 0;
}
