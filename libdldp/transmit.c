#include "libdldp/transmit.h"

#include "libdldp/timing.h"

/* A full table of neighbours probes 32 times a second. */
#define REPLY_SPACING (20 * DLDP_MSEC)
#define REPLY_BURST 32

/* Copies of a Flush that announces a hold. In fast mode, losing a lone one would block the link. */
#define GOODBYE_COPIES 3

void transmit_prepare(const struct transmitter *tx, struct dldp_frame *frame, enum dldp_kind kind,
                      const uint8_t *digest)
{
    const struct dldp_settings *settings = &tx->local->settings;

    memset(frame, 0, offsetof(struct dldp_frame, ext));
    memcpy(frame->dst_mac, settings->dst_mac, DLDP_MAC_LEN);
    memcpy(frame->src_mac, settings->src_mac, DLDP_MAC_LEN);
    frame->kind = kind;
    frame->sender = settings->identity;
    if (digest)
        memcpy(frame->digest, digest, DLDP_DIGEST_LEN);
    dldp_extension_clear(&frame->ext);
}

/* Returns the length, or 0 if the frame cannot be sent. */
static size_t seal(struct transmitter *tx, struct dldp_frame *frame, uint8_t data[DLDP_FRAME_MAX])
{
    if (!tx->keyring->auth)
        return 0;
    terms_declare(tx->terms, frame);
    if (self_uses_alias(tx->self)) {
        memcpy(frame->src_mac, tx->self->alias, DLDP_MAC_LEN);
        frame->ext.kernel_answers = false; /* It knows only the port's own MAC. */
    }
    if (frame->extended)
        quality_declare(tx->quality, frame);

    size_t len = keyring_seal(tx->keyring, frame, data, tx->local->now);
    tx->counters->sent[frame->kind] += len != 0;
    return len;
}

void transmit_frame(struct transmitter *tx, struct dldp_frame *frame)
{
    uint8_t data[DLDP_FRAME_MAX];
    size_t len = seal(tx, frame, data);

    if (len)
        tx->send(tx->context, data, len);
}

void transmit_padded(struct transmitter *tx, struct dldp_frame *frame, size_t len)
{
    uint8_t data[DLDP_PADDED_MAX];

    memset(data, 0, len);
    if (seal(tx, frame, data))
        tx->send(tx->context, data, len);
}

void transmit(struct transmitter *tx, enum dldp_kind kind, const uint8_t *digest)
{
    struct dldp_frame frame;

    transmit_prepare(tx, &frame, kind, digest);
    transmit_frame(tx, &frame);
}

bool transmit_may_reply(struct transmitter *tx, struct peer *peer)
{
    const struct local *local = tx->local;
    dldp_usec *debt = peer && peer->confirmed ? &peer->reply_debt : &tx->reply_debt;
    dldp_usec spacing = REPLY_SPACING;

    if (local->settings.fast_interval_ms)
        spacing = earlier(spacing, local->settings.fast_interval_ms * DLDP_MSEC / 4);
    if (*debt - local->now >= REPLY_BURST * spacing) {
        tx->counters->replies_suppressed++;
        return false;
    }
    *debt = later(*debt, local->now) + spacing;
    return true;
}

void transmit_answer(struct transmitter *tx, enum dldp_kind kind, const struct dldp_identity *to,
                     struct peer *peer, unsigned hold_s)
{
    struct dldp_frame frame;
    uint8_t computed[DLDP_DIGEST_LEN];

    if (!transmit_may_reply(tx, peer))
        return;
    if (!peer)
        dldp_identity_digest(to, computed);
    transmit_prepare(tx, &frame, kind, peer ? peer_digest(peer) : computed);
    frame.ext.hold_s = (uint16_t)earlier(hold_s, UINT16_MAX);
    transmit_frame(tx, &frame);
}

void transmit_goodbye(struct transmitter *tx, unsigned hold_s)
{
    struct dldp_frame frame;
    int copies = tx->terms->extended ? GOODBYE_COPIES : 1;

    /* From Disable, a Flush would make the peer forget us and forward into a blocked port. */
    if (!local_is_running(tx->local) && tx->local->state != DLDP_STATE_DELAYDOWN)
        return;
    while (copies--) {
        transmit_prepare(tx, &frame, DLDP_FLUSH, NULL);
        frame.ext.hold_s = (uint16_t)hold_s;
        transmit_frame(tx, &frame);
    }
}
