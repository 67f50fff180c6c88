#include "libdldp/ext/negotiation.h"

#include "libdldp/neighbors.h"

#define NAMES_PERIOD SECOND

/* After this many plain periodic frames in a row, a neighbour has lost the extensions. */
#define PLAIN_FRAMES_MAX 3

static void learn_from_trailer(struct dldp_port *port, struct dldp_neighbor *peer,
                               const struct dldp_extension *ext)
{
    struct remote *remote = &peer->base.remote;
    bool news = !peer->base.extensions;

    peer->base.extensions = true;
    peer->ext.plain_frames = 0;
    if (ext->has_names && (strcmp(remote->host, ext->names.host) != 0 ||
                           strcmp(remote->port, ext->names.port) != 0)) {
        memcpy(remote->host, ext->names.host, sizeof remote->host);
        memcpy(remote->port, ext->names.port, sizeof remote->port);
        news = true;
    }
    if (news) {
        port->ext.names_at = 0;
        policy_report_names(port->link, &peer->base);
    }
}

void dldp_negotiation_learn(struct dldp_port *port, struct dldp_neighbor *peer,
                            const struct dldp_frame *frame)
{
    bool periodic = frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RECOVER_PROBE;

    port_note_change(port->link, peer->base.interval_s != frame->interval_s ||
                                     peer->base.fast_interval_ms != frame->ext.rate_ms);
    peer->base.interval_s = frame->interval_s;
    peer->base.fast_interval_ms = peer->ext.announced_ms = frame->ext.rate_ms;
    /* An Offer may come from a port that sends plain frames, and so cannot be fast yet. */
    if (frame->kind != DLDP_OFFER)
        peer->ext.wanted_ms = frame->ext.wanted_ms;

    if (frame->extended) {
        learn_from_trailer(port, peer, &frame->ext);
    } else if (peer->base.extensions && port->ext.extended && periodic &&
               ++peer->ext.plain_frames == PLAIN_FRAMES_MAX) {
        peer->base.extensions = false;
        port->link->changed = true;
    }
}

void dldp_negotiation_declare(struct dldp_port *port, struct dldp_frame *frame)
{
    const struct link_port *link = port->link;
    struct dldp_extension *ext = &frame->ext;
    /* A neighbour that we have stopped hearing still needs the hold, and may have another interval.
     */
    bool is_late_goodbye = frame->kind == DLDP_FLUSH && !link->neighbors &&
                           link->policy.neighbor_had_extensions &&
                           port_setting(link, SETTING_EXTENSIONS);

    frame->extended = port->ext.extended || is_late_goodbye || frame->kind == DLDP_OFFER ||
                      frame->kind == DLDP_SIZE_PROBE || port->uses_hmac;
    if (!frame->extended)
        return;

    /* Active's RSYs are a second apart whatever was agreed. */
    ext->rate_ms = (uint16_t)(link->state == STATE_ACTIVE ? 0 : port->ext.tx_interval_ms);
    ext->wanted_ms = (uint16_t)port_setting(link, SETTING_FAST_INTERVAL_MS);
    ext->kernel_answers = dldp_allows_reflector(port);
    if (frame->kind != DLDP_ADVERTISEMENT || port->ext.names_at <= link->now) {
        ext->has_names = true;
        memcpy(ext->names.host, link->config.hostname, sizeof ext->names.host);
        memcpy(ext->names.port, link->config.name, sizeof link->config.name);
        port->ext.names_at = link->now + NAMES_PERIOD;
    }
}

enum dldp_negotiation_result dldp_negotiation_update(struct dldp_port *port)
{
    struct link_port *link = port->link;
    unsigned ours_ms = port_setting(link, SETTING_FAST_INTERVAL_MS);
    bool disabled = link->state == STATE_DISABLE;
    bool extended = link->neighbors != NULL;
    bool all_want_fast = true;
    unsigned interval_ms = 0;

    FOR_EACH_PEER (peer, port) {
        extended &= peer->base.extensions;
        if (peer->base.listed || disabled) {
            all_want_fast &= peer->ext.wanted_ms != 0;
            interval_ms = (unsigned)later(interval_ms, peer->ext.wanted_ms);
        }
    }
    /* With its receive strand cut, a port hears nobody. It keeps what was agreed, to recover fast.
     */
    if (disabled && !link->neighbors) {
        extended = port->ext.extended;
        interval_ms = port->ext.tx_interval_ms;
    }

    extended = (extended && port_setting(link, SETTING_EXTENSIONS)) || port->uses_hmac;
    interval_ms = extended && all_want_fast && interval_ms && ours_ms
                      ? (unsigned)later(interval_ms, ours_ms)
                      : 0;
    if (extended == port->ext.extended && interval_ms == port->ext.tx_interval_ms)
        return NEGOTIATION_SAME;

    bool announce = interval_ms != port->ext.tx_interval_ms || (extended && ours_ms);
    TRACE(link, "negotiated: %s trailer, fast interval %u ms", extended ? "a" : "no", interval_ms);
    port->ext.extended = extended;
    port->ext.tx_interval_ms = interval_ms;
    link->changed = true;
    return announce ? NEGOTIATION_TO_ANNOUNCE : NEGOTIATION_CHANGED;
}

void dldp_negotiation_follow_settings(struct dldp_port *port)
{
    FOR_EACH_PEER (peer, port) {
        if (!port_setting(port->link, SETTING_EXTENSIONS)) {
            peer->base.extensions = false;
            peer->base.fast_interval_ms = peer->ext.announced_ms = peer->ext.wanted_ms = 0;
        }
        if (!peer->base.extensions)
            peer->base.interval_s = (uint16_t)port_setting(port->link, SETTING_INTERVAL);
        if (peer->entry_at != NEVER)
            dldp_restart_entry_timer(port, peer);
    }
    port->ext.names_at = 0;
}
