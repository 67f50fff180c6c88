/* Building frames, and limiting how many a received frame can draw from us. */
#include <string.h>

#include "libdldp/machine.h"

/* A full table of neighbours probes 32 times a second. */
#define REPLY_SPACING (20 * DLDP_MSEC)
#define REPLY_BURST 32

#define NAMES_PERIOD DLDP_SEC

/* Fills in 'frame' up to the point where the caller may add extension items. */
void transmit_prepare(const struct dldp_port *port, struct dldp_frame *frame, enum dldp_kind kind,
                      const uint8_t *digest)
{
    const struct dldp_settings *settings = &port->settings;

    memset(frame, 0, offsetof(struct dldp_frame, ext));
    memcpy(frame->dst_mac, settings->dst_mac, DLDP_MAC_LEN);
    memcpy(frame->src_mac, settings->src_mac, DLDP_MAC_LEN);
    frame->kind = kind;
    frame->interval_s = (uint16_t)settings->interval_s;
    frame->sender = settings->identity;
    if (digest)
        memcpy(frame->digest, digest, DLDP_DIGEST_LEN);

    frame->extended = port->extended || kind == DLDP_OFFER || port_uses_hmac(port);
    dldp_extension_clear(&frame->ext);
    /* Active's RSYs are a second apart whatever was agreed. */
    frame->ext.rate_ms = (uint16_t)(port->state == DLDP_STATE_ACTIVE ? 0 : port->rate_ms);
    frame->ext.wanted_ms = (uint16_t)settings->fast_interval_ms;
}

void transmit_frame(struct dldp_port *port, struct dldp_frame *frame)
{
    uint8_t data[DLDP_FRAME_MAX];

    if (!port->auth)
        return;
    if (frame->extended && (frame->kind != DLDP_ADVERTISEMENT || port->names_at <= port->now)) {
        frame->ext.has_names = true;
        frame->ext.names = port->settings.names;
        port->names_at = port->now + NAMES_PERIOD;
    }
    if (port_uses_hmac(port))
        replay_stamp(port->replay, &frame->ext, port->now);

    size_t len = dldp_auth_seal(port->auth, frame, data);
    if (!len)
        return;
    port->counters.sent[frame->kind]++;
    port->ops->send(port->context, data, len);
}

void transmit(struct dldp_port *port, enum dldp_kind kind, const uint8_t *digest)
{
    struct dldp_frame frame;

    transmit_prepare(port, &frame, kind, digest);
    transmit_frame(port, &frame);
}

/* Takes one reply from the budget for 'peer', which may be NULL. A confirmed neighbour has a budget
 * of its own, so that a flood from strangers cannot leave its Probes unanswered. */
bool transmit_may_reply(struct dldp_port *port, struct peer *peer)
{
    dldp_usec *debt = peer && peer->confirmed ? &peer->reply_debt : &port->reply_debt;
    dldp_usec spacing = REPLY_SPACING;

    if (port->settings.fast_interval_ms)
        spacing = earlier(spacing, port->settings.fast_interval_ms * DLDP_MSEC / 4);
    if (*debt - port->now >= REPLY_BURST * spacing) {
        port->counters.replies_suppressed++;
        return false;
    }
    *debt = later(*debt, port->now) + spacing;
    return true;
}

/* Sends an Echo or a RecoverEcho, if the budget allows. */
void transmit_answer(struct dldp_port *port, enum dldp_kind kind, const struct dldp_identity *to,
                     unsigned hold_s)
{
    struct peer *peer = peer_find(port, to);
    struct dldp_frame frame;
    uint8_t computed[DLDP_DIGEST_LEN];

    if (!transmit_may_reply(port, peer))
        return;
    if (!peer)
        dldp_identity_digest(to, computed);
    transmit_prepare(port, &frame, kind, peer ? peer_digest(peer) : computed);
    frame.ext.hold_s = (uint16_t)earlier(hold_s, UINT16_MAX);
    transmit_frame(port, &frame);
}
