#include "libdldp/transmit.h"

#include "libdldp/ext/negotiation.h"
#include "libdldp/ext/quality.h"
#include "libdldp/loop.h"
#include "libdldp/neighbors.h"
#include "libdldp/wire/bytes.h"

/* A full table of neighbours probes 32 times a second. */
#define REPLY_SPACING (20 * MILLISECOND)
#define REPLY_BURST 32

/* Copies of a Flush that has a trailer. In fast mode, losing a lone one would block the link. */
#define GOODBYE_COPIES 3

void dldp_prepare(const struct dldp_port *port, struct dldp_frame *frame, enum dldp_kind kind,
                  const uint8_t *digest)
{
    const struct link_port *link = port->link;
    uint64_t dst_mac = link->config.settings.values[SETTING_DST_MAC];

    memset(frame, 0, offsetof(struct dldp_frame, ext));
    put_be16(frame->dst_mac, (uint16_t)(dst_mac >> 32));
    put_be32(frame->dst_mac + 2, (uint32_t)dst_mac);
    memcpy(frame->src_mac, link->config.mac, MAC_LEN);
    frame->kind = kind;
    frame->interval_s = (uint16_t)port_setting(link, SETTING_INTERVAL);
    frame->sender = dldp_own_identity(port);
    if (digest)
        memcpy(frame->digest, digest, DLDP_DIGEST_LEN);
    dldp_extension_clear(&frame->ext);
}

/* Returns the length, or 0 if the frame cannot be sent. */
static size_t seal(struct dldp_port *port, struct dldp_frame *frame, uint8_t data[DLDP_FRAME_MAX])
{
    if (!port->auth)
        return 0;
    dldp_negotiation_declare(port, frame);
    if (dldp_uses_alias(port)) {
        memcpy(frame->src_mac, port->alias, MAC_LEN);
        frame->ext.kernel_answers = false; /* The kernel knows only the port's own MAC. */
    }
    if (frame->extended)
        dldp_quality_declare(port, frame);
    if (port->uses_hmac)
        replay_stamp(port->replay, &frame->ext, port->link->now);

    size_t len = dldp_auth_seal(port->auth, frame, data);
    port->counters.sent[frame->kind] += len != 0;
    TRACE(port->link, "tx %s%s", dldp_kind_name(frame->kind), frame->extended ? " + trailer" : "");
    return len;
}

void dldp_send_frame(struct dldp_port *port, struct dldp_frame *frame)
{
    uint8_t data[DLDP_FRAME_MAX];
    size_t len = seal(port, frame, data);

    if (len)
        port_send(port->link, data, len);
}

void dldp_send_padded(struct dldp_port *port, struct dldp_frame *frame, size_t len)
{
    uint8_t data[DLDP_PADDED_MAX];

    memset(data, 0, len);
    if (seal(port, frame, data))
        port_send(port->link, data, len);
}

void dldp_send(struct dldp_port *port, enum dldp_kind kind, const uint8_t *digest)
{
    struct dldp_frame frame;

    dldp_prepare(port, &frame, kind, digest);
    dldp_send_frame(port, &frame);
}

bool dldp_may_reply(struct dldp_port *port, struct dldp_neighbor *peer)
{
    usec_t *debt = peer && peer->base.confirmed ? &peer->reply_debt : &port->reply_debt;
    usec_t fast = port_setting(port->link, SETTING_FAST_INTERVAL_MS) * MILLISECOND;
    bool allowed = rate_allows(debt, fast ? earlier(REPLY_SPACING, fast / 4) : REPLY_SPACING,
                               REPLY_BURST, port->link->now);

    port->counters.replies_suppressed += !allowed;
    return allowed;
}

void dldp_send_answer(struct dldp_port *port, enum dldp_kind kind, const struct dldp_identity *to,
                      struct dldp_neighbor *peer, unsigned hold_s)
{
    struct dldp_frame frame;
    uint8_t computed[DLDP_DIGEST_LEN];

    if (!dldp_may_reply(port, peer))
        return;
    if (!peer)
        dldp_identity_digest(to, computed);
    dldp_prepare(port, &frame, kind, peer ? dldp_neighbor_digest(peer) : computed);
    frame.ext.hold_s = (uint16_t)earlier(hold_s, UINT16_MAX);
    dldp_send_frame(port, &frame);
}

void dldp_send_goodbye(struct dldp_port *port, unsigned hold_s)
{
    struct dldp_frame frame;
    int copies = port->ext.extended ? GOODBYE_COPIES : 1;

    /* From Disable, a Flush would make the neighbour forget us and forward into a blocked port. */
    if (!port_is_running(port->link) && port->link->state != STATE_DELAYDOWN)
        return;
    while (copies--) {
        dldp_prepare(port, &frame, DLDP_FLUSH, NULL);
        frame.ext.hold_s = (uint16_t)hold_s;
        dldp_send_frame(port, &frame);
    }
}

void dldp_schedule_tx(struct dldp_port *port)
{
    const struct link_port *link = port->link;
    usec_t period = port_seconds(link, SETTING_INTERVAL);

    if (port->ext.tx_interval_ms)
        period = port->ext.tx_interval_ms * MILLISECOND;
    else if (link->state == STATE_DISABLE)
        period = RECOVER_PERIOD;

    port->tx_at = link->now + period;
    if (link->phase != PHASE_NONE)
        port->tx_at -= (port->tx_at - port_phase_of(link, period)) % period;
}
