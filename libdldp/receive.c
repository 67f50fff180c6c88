#include "libdldp/receive.h"

#include "libdldp/ext/ext.h"
#include "libdldp/fsm.h"
#include "libdldp/loop.h"
#include "libdldp/neighbors.h"
#include "libdldp/probing.h"
#include "libdldp/recovery.h"
#include "libdldp/transmit.h"

/* The checks. */

/* For a frame with our identity. A twin's goes on like any other. Ours may disable the port. */
static bool is_from_twin(struct dldp_port *port, const struct dldp_frame *frame)
{
    enum dldp_origin origin = dldp_find_origin(port, frame);
    enum dldp_loop_finding loop = dldp_seek_loop(port, origin);

    if (origin == ORIGIN_TWIN) {
        dldp_observe(port, SEEN_DUPLICATE_IDENTITY, frame);
        dldp_observe(port, SEEN_ANY_FRAME, frame);
    } else if (origin == ORIGIN_US || origin == ORIGIN_LIKELY_US) {
        dldp_observe(port, SEEN_OWN_FRAME, frame);
    }
    if (loop == LOOP_SUSPECTED)
        dldp_fsm(port, DLDP_LOOP_SUSPECTED);
    else if (loop == LOOP_FOUND)
        policy_report_loop(port->link);
    return origin == ORIGIN_TWIN;
}

/* 'data' is what 'frame' was decoded from. */
static enum dldp_drop check(struct dldp_port *port, const struct dldp_frame *frame,
                            const uint8_t *data)
{
    bool own = dldp_is_own_identity(port, &frame->sender);
    enum dldp_drop drop = dldp_auth_check(port->auth, frame, data);

    /* A Returned frame names its first sender, and is no sign of a loop or of another daemon. */
    if (frame->kind == DLDP_RETURNED)
        return drop;
    if (!own)
        dldp_observe(port, SEEN_ANY_FRAME, frame);
    if (drop) {
        dldp_observe(port, SEEN_AUTH_MISMATCH, frame);
        port->peer_auth_type = frame->auth_type;
        return drop;
    }
    if (own && !is_from_twin(port, frame))
        return DLDP_DROP_OWN_FRAME;
    if (port->uses_hmac && !dldp_ext_is_fresh(port, frame))
        return DLDP_DROP_REPLAY;

    /* A sender that uses the trailer is timed by its own interval, whatever ours is. */
    if (frame->extended ? frame->interval_s >= 1 && frame->interval_s <= INTERVAL_MAX_S
                        : frame->interval_s == port_setting(port->link, SETTING_INTERVAL))
        return DLDP_ACCEPTED;
    dldp_observe(port, SEEN_INTERVAL_MISMATCH, frame);
    port->peer_interval_s = frame->interval_s;
    return DLDP_DROP_INTERVAL;
}

static void observe_good_frame(struct dldp_port *port, const struct dldp_frame *frame)
{
    struct diag *diag = &port->link->diag;

    dldp_observe(port, SEEN_GOOD_FRAME, frame);
    port->heard = frame->sender;
    diag_withdraw(diag, SEEN_GOODBYE);
    if ((frame->kind == DLDP_ECHO || frame->kind == DLDP_RECOVER_ECHO) &&
        !dldp_is_for_us(port, frame)) {
        dldp_observe(port, SEEN_STRAY_ECHO, frame);
        memcpy(port->stray_digest, frame->digest, DLDP_DIGEST_LEN);
    }
    /* With one sender on the link, a good frame means that the mismatch is over. */
    if (dldp_is_point_to_point(port)) {
        diag_withdraw(diag, SEEN_INTERVAL_MISMATCH);
        diag_withdraw(diag, SEEN_AUTH_MISMATCH);
        diag_withdraw(diag, SEEN_UNVERIFIED);
    }
}

/* The packet table. */

static bool is_unlisted_twin(const struct dldp_port *port, const struct dldp_neighbor *peer)
{
    return !peer->base.listed && dldp_is_own_identity(port, &peer->identity);
}

/* A Probe for another port's kernel. These go on for as long as that port's daemon is silent. */
static bool asks_another(const struct dldp_port *port, const struct dldp_frame *frame)
{
    static const uint8_t everyone[DLDP_DIGEST_LEN];

    return frame->kind == DLDP_PROBE && frame->ext.has_request && !dldp_is_for_us(port, frame) &&
           memcmp(frame->digest, everyone, DLDP_DIGEST_LEN) != 0;
}

/* Returns whether it had been silent. */
static bool end_silence(struct dldp_port *port, struct dldp_neighbor *peer)
{
    bool was_silent = peer->base.silent;

    peer->base.silent = false;
    port_note_change(port->link, was_silent);
    policy_report_frame(port->link, &peer->base);
    return was_silent;
}

static void on_flush(struct dldp_port *port, struct dldp_neighbor *peer,
                     const struct dldp_frame *frame)
{
    struct link_port *link = port->link;
    struct remote sender = dldp_remote(&frame->sender);

    policy_report_goodbye(link, &sender, peer ? &peer->base : NULL,
                          frame->extended ? frame->ext.hold_s * SECOND : HOLD_UNSTATED);
    if (peer)
        neighbor_remove(link, &peer->base);
    port_observe_goodbye(link);
    if (port_is_running(link)) {
        dldp_ext_forget_neighbor(port);
        dldp_review(port);
    }
}

/* A kernel's answer does all that its daemon's Echo would. */
static void on_returned(struct dldp_port *port, const struct dldp_frame *frame)
{
    struct dldp_neighbor *peer = dldp_ext_accept_returned(port, frame);

    if (!peer)
        return;
    dldp_observe(port, SEEN_ANY_FRAME, frame);
    end_silence(port, peer);
    dldp_neighbor_confirm(port, peer);
    dldp_restart_entry_timer(port, peer);
    if (port->link->changed)
        dldp_review(port);
}

/* An Advertisement, RSY, Probe or Echo from a sender that is not a neighbour. */
static void on_stranger(struct dldp_port *port, struct dldp_neighbor *peer,
                        const struct dldp_frame *frame)
{
    /* Adding a dismissed neighbour at each Advertisement would send the port round Probe for ever.
     * Ask it quietly; if it can hear us by now, its Echo brings it back. */
    bool news = frame->kind == DLDP_ECHO
                    ? dldp_is_for_us(port, frame)
                    : frame->kind != DLDP_ADVERTISEMENT && !asks_another(port, frame);

    if (!peer->base.dismissed || news || !neighbors_count(port->link).two_way)
        dldp_start_probing(port, peer);
    else if (frame->kind == DLDP_ADVERTISEMENT)
        dldp_probe_quietly(port);
}

/* The same frames from a neighbour. 'was_fast' is how we timed it before this frame. */
static void on_neighbor(struct dldp_port *port, struct dldp_neighbor *peer,
                        const struct dldp_frame *frame, bool was_fast)
{
    bool was_silent = end_silence(port, peer);
    enum neighbor_state state = peer->base.state;

    if (frame->kind == DLDP_ECHO && dldp_is_for_us(port, frame)) {
        dldp_neighbor_confirm(port, peer);
        dldp_ext_discover(port, peer);
    } else if (frame->kind == DLDP_RSY) {
        /* It has started afresh. Further RSYs must not keep pushing the verdict back. */
        if (state == NEIGHBOR_TWO_WAY)
            dldp_ext_discover(port, peer);
        if (state != NEIGHBOR_UNKNOWN || was_silent || (was_fast && !peer->base.fast_interval_ms))
            dldp_start_probing(port, peer);
    } else if (state == NEIGHBOR_UNKNOWN &&
               (was_silent || (was_fast && !neighbor_fast_interval(port->link, &peer->base)))) {
        /* Back from silence, or no longer fast: it is owed a full chance to answer. */
        dldp_start_probing(port, peer);
    } else if (frame->kind == DLDP_ADVERTISEMENT) {
        dldp_recheck(port, peer);
    }
}

/* A twin that is a vendor's switch, or release 1.0.0, takes our frames for its own and answers
 * none, on a good link. So a twin is blamed for nothing until it has answered once. */
static void on_unlisted_twin(struct dldp_port *port, struct dldp_neighbor *peer,
                             const struct dldp_frame *frame)
{
    if (frame->kind == DLDP_ECHO && dldp_is_for_us(port, frame)) {
        on_neighbor(port, peer, frame, false);
        dldp_restart_entry_timer(port, peer);
    } else if (frame->kind == DLDP_ADVERTISEMENT || frame->kind == DLDP_RSY ||
               frame->kind == DLDP_PROBE) {
        dldp_probe_quietly(port);
    }
}

/* For a port in Active, Advertisement or Probe. */
static void apply_packet_table(struct dldp_port *port, struct dldp_neighbor *peer,
                               const struct dldp_frame *frame, bool was_fast)
{
    switch (frame->kind) {
    case DLDP_ADVERTISEMENT:
    case DLDP_RSY:
    case DLDP_PROBE:
    case DLDP_ECHO:
        if (peer->base.listed)
            on_neighbor(port, peer, frame, was_fast);
        else
            on_stranger(port, peer, frame);
        dldp_restart_entry_timer(port, peer);
        break;
    case DLDP_DISABLE:
        dldp_neighbor_blame(port, peer, REASON_PEER_DISABLED);
        break;
    case DLDP_LINK_DOWN:
        if (port_is_enhanced(port->link))
            dldp_neighbor_blame(port, peer, REASON_PEER_LINK_DOWN);
        break;
    case DLDP_RECOVER_PROBE:
        /* Its sender is blocked, so it keeps no neighbour alive. */
        if (dldp_remote_disable_time(port) < REMOTE_DISABLE_TIMEOUT ||
            policy_doubts_our_frames(port->link))
            break;
        FOR_EACH_PEER (each, port) {
            if (dldp_is_heard(each))
                dldp_neighbor_blame(port, each, REASON_NO_ECHO);
        }
        break;
    default:
        break;
    }
}

/* A sender that we have no room for is still answered, or it would blame a good link. */
static void answer(struct dldp_port *port, struct dldp_neighbor *peer,
                   const struct dldp_frame *frame)
{
    if (frame->kind == DLDP_PROBE && port_is_running(port->link) && !asks_another(port, frame))
        dldp_send_answer(port, DLDP_ECHO, &frame->sender, peer, 0);
    else if (frame->kind == DLDP_RECOVER_PROBE)
        dldp_on_recover_probe(port, peer, frame);
    else if (frame->kind == DLDP_RECOVER_ECHO && dldp_is_for_us(port, frame))
        dldp_on_recover_echo(port, peer, frame);
    else if (frame->kind == DLDP_OFFER && frame->ext.reply_requested)
        dldp_ext_answer_offer(port, frame);
}

static void on_frame(struct dldp_port *port, struct dldp_neighbor *peer,
                     const struct dldp_frame *frame)
{
    struct link_port *link = port->link;
    bool is_new = !peer;
    bool was_fast = peer && neighbor_fast_interval(link, &peer->base);

    if (!peer)
        peer = dldp_neighbor_add(port, &frame->sender);
    /* A twin that merely ignores us is not a port that keeps its end blocked. */
    if (!peer || !is_unlisted_twin(port, peer) || frame->kind == DLDP_RECOVER_PROBE)
        observe_good_frame(port, frame);
    if (peer) {
        dldp_ext_receive(port, peer, frame, is_new);
        if (!peer->base.listed)
            dldp_restart_entry_timer(port, peer);
        if (!is_unlisted_twin(port, peer))
            dldp_time_remote_disable(port, peer, frame);
        if (port_is_running(link) && is_unlisted_twin(port, peer))
            on_unlisted_twin(port, peer, frame);
        else if (port_is_running(link))
            apply_packet_table(port, peer, frame, was_fast);
        if (link->changed && port_is_running(link))
            dldp_review(port);
        dldp_ext_negotiate(port);
    } else {
        port->counters.dropped[DLDP_DROP_NEIGHBOR_LIMIT]++;
        dldp_observe(port, SEEN_NEIGHBOR_LIMIT, frame);
    }
    if (dldp_may_answer(port))
        answer(port, peer, frame);
}

void dldp_receive(struct dldp_port *port, const uint8_t *data, size_t len, uint16_t vlan_id)
{
    struct link_port *link = port->link;
    struct dldp_frame frame;

    if (!port->auth || link->link != LINK_UP ||
        (!port_is_running(link) && link->state != STATE_DISABLE))
        return;

    /* A tagged frame was tunnelled from elsewhere, and says nothing about this link. */
    enum dldp_drop drop =
        vlan_id ? DLDP_DROP_VLAN_TAGGED
                : dldp_frame_decode(data, len, port_setting(link, SETTING_EXTENSIONS), &frame);
    if (!drop && (drop = check(port, &frame, data)))
        dldp_ext_refused(port, &frame, drop);
    if (drop) {
        TRACE(link, "rx dropped: %s", dldp_drop_name(drop));
        port->counters.dropped[drop]++;
        return;
    }

    TRACE(link, "rx %s%s from %s port %u", dldp_kind_name(frame.kind),
          frame.extended ? " + trailer" : "", mac_text(frame.sender.bridge_mac).text,
          frame.sender.port_id);
    port->counters.received[frame.kind]++;
    if (frame.kind == DLDP_RETURNED)
        on_returned(port, &frame);
    else if (frame.kind == DLDP_FLUSH)
        on_flush(port, dldp_neighbor_find(port, &frame.sender), &frame);
    else
        on_frame(port, dldp_neighbor_find(port, &frame.sender), &frame);
}
