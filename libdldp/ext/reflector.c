#include "libdldp/ext/reflector.h"

#include "libdldp/ext/negotiation.h"

/* A shorter pause of a daemon is not worth an operator's attention. */
#define DAEMON_SILENT_AFTER (500 * MILLISECOND)

/* A strand that loses the daemon's frames can still pass its kernel's. */
#define DAEMON_SILENT_INTERVALS 4
#define DAEMON_SILENT_INTERVALS_IF_LOSSY 20

static bool has_address(const struct dldp_neighbor *peer, const uint8_t *mac, const char *name)
{
    return memcmp(peer->base.mac, mac, MAC_LEN) == 0 && strcmp(peer->base.remote.port, name) == 0;
}

static void set_flag(struct dldp_port *port, bool *flag, bool value)
{
    port_note_change(port->link, *flag != value);
    *flag = value;
}

void dldp_reflector_distrust(struct dldp_port *port, struct dldp_neighbor *peer)
{
    peer->ext.kernel_offered = peer->ext.request_pending = false;
    set_flag(port, &peer->base.kernel_answers, false);
    set_flag(port, &peer->base.daemon_silent, false);
}

/* A kernel that lets a request expire must show again that it answers. */
static void expire_request(struct dldp_port *port, struct dldp_neighbor *peer)
{
    if (!peer->ext.request_pending || port->link->now < peer->ext.request_expires_at)
        return;
    peer->ext.request_pending = false;
    set_flag(port, &peer->base.kernel_answers, false);
}

void dldp_reflector_learn(struct dldp_port *port, struct dldp_neighbor *peer,
                          const struct dldp_frame *frame)
{
    usec_t interval = neighbor_interval(port->link, &peer->base);

    if (!frame->ext.kernel_answers || interval != peer->ext.kernel_interval ||
        memcmp(peer->base.mac, frame->src_mac, MAC_LEN) != 0) {
        dldp_reflector_distrust(port, peer);
        peer->ext.kernel_interval = interval;
        memcpy(peer->base.mac, frame->src_mac, MAC_LEN);
    }
    expire_request(port, peer);
    set_flag(port, &peer->base.daemon_silent, false);
    peer->ext.kernel_offered = frame->ext.kernel_answers;
    peer->ext.request_unicast = false;
    peer->ext.daemon_heard_at = port->link->now;

    /* The sender has a new identity, and its kernel must not keep the old one alive. */
    FOR_EACH_PEER (other, port) {
        if (other != peer && has_address(other, frame->src_mac, peer->base.remote.port))
            dldp_reflector_distrust(port, other);
    }
}

bool dldp_reflector_is_usable(const struct dldp_port *port, const struct dldp_neighbor *peer)
{
    const struct port_config *config = &port->link->config;
    const char *name = peer->base.remote.port;

    /* If a clone of this box had our address, our own kernel would answer for it over a loop. */
    return peer->ext.kernel_offered && peer->base.listed && peer->base.state != NEIGHBOR_ONE_WAY &&
           dldp_allows_reflector(port) && *name && strlen(name) < DLDP_RETURN_NAME_LEN &&
           !has_address(peer, config->mac, config->name);
}

void dldp_reflector_request(struct dldp_port *port, struct dldp_neighbor *peer,
                            struct dldp_frame *frame)
{
    struct dldp_return *request = &frame->ext.request;

    if (!dldp_reflector_is_usable(port, peer))
        return;
    expire_request(port, peer);
    if (!peer->ext.request_pending) {
        peer->ext.request_pending = true;
        peer->ext.request_serial = ++port->ext.request_serial;
        peer->ext.request_expires_at = port->link->now + neighbor_interval(port->link, &peer->base);
    }

    frame->ext.has_request = true;
    *request = (struct dldp_return){.nonce = port->seed + peer->ext.request_serial};
    memcpy(request->mac, peer->base.mac, MAC_LEN);
    memcpy(request->port, peer->base.remote.port, strlen(peer->base.remote.port));
    memcpy(request->reply_to, frame->dst_mac, MAC_LEN);
}

void dldp_reflector_request_either_way(struct dldp_port *port, struct dldp_neighbor *peer,
                                       struct dldp_frame *frame)
{
    peer->ext.request_unicast ^= peer->ext.request_pending;
    dldp_reflector_request(port, peer, frame);
    if (frame->ext.has_request && peer->ext.request_unicast)
        memcpy(frame->dst_mac, peer->base.mac, MAC_LEN);
}

struct dldp_neighbor *dldp_reflector_find_unproven(const struct dldp_port *port)
{
    struct dldp_neighbor *next = NULL;

    FOR_EACH_PEER (peer, port) {
        if (!peer->base.kernel_answers && dldp_reflector_is_usable(port, peer) &&
            (!next || peer->ext.request_serial < next->ext.request_serial))
            next = peer;
    }
    return next;
}

struct dldp_neighbor *dldp_reflector_accept(struct dldp_port *port, const struct dldp_frame *frame)
{
    const struct link_port *link = port->link;
    uint64_t serial = frame->ext.request.nonce - port->seed;
    int intervals = loss_is_recent(&port->ext.partner.rx) ? DAEMON_SILENT_INTERVALS_IF_LOSSY
                                                          : DAEMON_SILENT_INTERVALS;

    if (!frame->ext.has_request || !dldp_is_own_identity(port, &frame->sender))
        return NULL;
    FOR_EACH_PEER (peer, port) {
        if (!peer->ext.request_pending || peer->ext.request_serial != serial ||
            link->now >= peer->ext.request_expires_at ||
            memcmp(frame->src_mac, peer->base.mac, MAC_LEN) != 0 ||
            !dldp_reflector_is_usable(port, peer))
            continue;

        usec_t patience =
            later(DAEMON_SILENT_AFTER, intervals * neighbor_interval(link, &peer->base));
        peer->ext.request_pending = false;
        set_flag(port, &peer->base.kernel_answers, true);
        set_flag(port, &peer->base.daemon_silent,
                 link->now - peer->ext.daemon_heard_at >= patience);
        return peer;
    }
    return NULL;
}
