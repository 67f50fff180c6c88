#include "libdldp/reflection.h"

#include "libdldp/timing.h"

/* A shorter pause of a daemon is not worth an operator's attention. */
#define DAEMON_SILENT_AFTER (500 * DLDP_MSEC)

/* A strand that loses the daemon's frames can still pass its kernel's. */
#define DAEMON_SILENT_INTERVALS 4
#define DAEMON_SILENT_INTERVALS_IF_LOSSY 20

static bool has_address(const struct peer *peer, const uint8_t *mac, const char *port)
{
    return memcmp(peer->reflection.mac, mac, DLDP_MAC_LEN) == 0 &&
           strcmp(peer->names.port, port) == 0;
}

static void set_flag(struct reflection *reflection, bool *flag, bool value)
{
    local_note_change(reflection->local, *flag != value);
    *flag = value;
}

static void distrust(struct reflection *reflection, struct peer *peer)
{
    peer->reflection.offered = peer->reflection.pending = false;
    set_flag(reflection, &peer->reflection.proven, false);
    set_flag(reflection, &peer->reflection.daemon_silent, false);
}

/* A kernel that lets a request expire must show again that it answers. */
static void expire_request(struct reflection *reflection, struct peer *peer)
{
    if (!peer->reflection.pending || reflection->local->now < peer->reflection.expires_at)
        return;
    peer->reflection.pending = false;
    set_flag(reflection, &peer->reflection.proven, false);
}

void reflection_learn(struct reflection *reflection, struct peer *peer,
                      const struct dldp_frame *frame)
{
    dldp_usec interval = peer_interval(reflection->peers, peer);

    if (!frame->ext.kernel_answers || interval != peer->reflection.interval ||
        memcmp(peer->reflection.mac, frame->src_mac, DLDP_MAC_LEN) != 0) {
        distrust(reflection, peer);
        peer->reflection.interval = interval;
        memcpy(peer->reflection.mac, frame->src_mac, DLDP_MAC_LEN);
    }
    expire_request(reflection, peer);
    set_flag(reflection, &peer->reflection.daemon_silent, false);
    peer->reflection.offered = frame->ext.kernel_answers;
    peer->reflection.unicast = false;
    peer->reflection.heard_at = reflection->local->now;

    /* The port has a new identity, and its kernel must not keep the old one alive. */
    FOR_EACH_PEER (other, reflection->peers) {
        if (other != peer && has_address(other, frame->src_mac, peer->names.port))
            distrust(reflection, other);
    }
}

bool reflection_is_usable(const struct reflection *reflection, const struct peer *peer)
{
    const struct dldp_settings *settings = &reflection->local->settings;
    size_t name_len = strlen(peer->names.port);

    /* If a clone of this box had our address, our own kernel would answer for it over a loop. */
    return peer->reflection.offered && peer->listed && peer->state != DLDP_ONE_WAY &&
           terms_allow_reflection(reflection->terms) && name_len &&
           name_len < DLDP_RETURN_NAME_LEN &&
           !has_address(peer, settings->src_mac, settings->names.port);
}

void reflection_request(struct reflection *reflection, struct peer *peer, struct dldp_frame *frame)
{
    struct dldp_return *request = &frame->ext.request;

    if (!reflection_is_usable(reflection, peer))
        return;
    expire_request(reflection, peer);
    if (!peer->reflection.pending) {
        peer->reflection.pending = true;
        peer->reflection.serial = ++reflection->serial;
        peer->reflection.expires_at =
            reflection->local->now + peer_interval(reflection->peers, peer);
    }

    frame->ext.has_request = true;
    *request = (struct dldp_return){.nonce = reflection->seed + peer->reflection.serial};
    memcpy(request->mac, peer->reflection.mac, DLDP_MAC_LEN);
    memcpy(request->port, peer->names.port, strlen(peer->names.port));
    memcpy(request->reply_to, reflection->local->settings.dst_mac, DLDP_MAC_LEN);
}

void reflection_request_either_way(struct reflection *reflection, struct peer *peer,
                                   struct dldp_frame *frame)
{
    peer->reflection.unicast ^= peer->reflection.pending;
    reflection_request(reflection, peer, frame);
    if (frame->ext.has_request && peer->reflection.unicast)
        memcpy(frame->dst_mac, peer->reflection.mac, DLDP_MAC_LEN);
}

void reflection_try_unproven(struct reflection *reflection, struct dldp_frame *frame)
{
    struct peer *next = NULL;

    FOR_EACH_PEER (peer, reflection->peers) {
        if (!peer->reflection.proven && reflection_is_usable(reflection, peer) &&
            (!next || peer->reflection.serial < next->reflection.serial))
            next = peer;
    }
    if (next)
        reflection_request(reflection, next, frame);
}

struct peer *reflection_accept(struct reflection *reflection, const struct dldp_frame *frame)
{
    const struct local *local = reflection->local;
    uint64_t serial = frame->ext.request.nonce - reflection->seed;
    int intervals = loss_is_recent(&reflection->quality->far.rx) ? DAEMON_SILENT_INTERVALS_IF_LOSSY
                                                                 : DAEMON_SILENT_INTERVALS;

    if (!frame->ext.has_request || !dldp_identity_equal(&frame->sender, &local->settings.identity))
        return NULL;
    FOR_EACH_PEER (peer, reflection->peers) {
        if (!peer->reflection.pending || peer->reflection.serial != serial ||
            local->now >= peer->reflection.expires_at ||
            memcmp(frame->src_mac, peer->reflection.mac, DLDP_MAC_LEN) != 0 ||
            !reflection_is_usable(reflection, peer))
            continue;

        dldp_usec patience =
            later(DAEMON_SILENT_AFTER, intervals * peer_interval(reflection->peers, peer));
        peer->reflection.pending = false;
        set_flag(reflection, &peer->reflection.proven, true);
        set_flag(reflection, &peer->reflection.daemon_silent,
                 local->now - peer->reflection.heard_at >= patience);
        return peer;
    }
    return NULL;
}

void reflection_forget(struct reflection *reflection)
{
    FOR_EACH_PEER (peer, reflection->peers)
        distrust(reflection, peer);
}

void reflection_postpone(struct peer *peer, dldp_usec delay)
{
    peer->reflection.expires_at += delay;
    peer->reflection.heard_at += delay;
}
