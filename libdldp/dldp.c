#include "libdldp/dldp.h"

#include <stdlib.h>

#include "libdldp/ext/ext.h"
#include "libdldp/fsm.h"
#include "libdldp/loop.h"
#include "libdldp/neighbors.h"
#include "libdldp/receive.h"
#include "libdldp/timers.h"
#include "libdldp/transmit.h"

_Static_assert(DLDP_FRAME_MAX <= FRAME_LEN_MAX, "the wire must carry the longest frame");

static void *create(struct link_port *link, uint64_t seed)
{
    struct dldp_port *port = xzalloc(sizeof *port);

    port->link = link;
    port->seed = seed;
    port->tx_at = port->probe_at = port->delaydown_at = NEVER;
    dldp_choose_alias(port);
    dldp_ext_init(port);
    return port;
}

static void destroy(void *instance)
{
    struct dldp_port *port = instance;

    dldp_auth_destroy(port->auth);
    free(port->replay);
    free(port);
}

static bool set_keys(void *instance, const struct keys *keys)
{
    struct dldp_port *port = instance;
    struct dldp_auth *auth = NULL;

    if (dldp_auth_create(keys, &auth) == DLDP_AUTH_BAD_KEY)
        return false;
    /* Neighbours would wait for a port that can no longer speak, and then blame its silence. */
    if (!auth && port->link->instance == port)
        dldp_send_goodbye(port, port_setting(port->link, SETTING_HOLD_TIME));
    /* A kernel goes on answering for a neighbour whose key we no longer accept. */
    if (auth && port->auth && port->link->instance == port && !dldp_auth_covers(auth, port->auth))
        dldp_ext_distrust_kernels(port);

    dldp_auth_destroy(port->auth);
    port->auth = auth;
    port->uses_hmac = auth && keys->mode == AUTH_HMAC_SHA256;
    if (port->uses_hmac && !port->replay)
        port->replay = replay_create(port->seed);
    port->link->has_keys = auth != NULL;
    return auth != NULL;
}

static bool has_changed(const struct link_port *link, const struct port_config *old,
                        enum setting setting)
{
    return port_setting(link, setting) != old->settings.values[setting];
}

static void configure(void *instance, const struct port_config *old)
{
    struct dldp_port *port = instance;
    const struct link_port *link = port->link;

    if (!has_changed(link, old, SETTING_INTERVAL) && !has_changed(link, old, SETTING_EXTENSIONS) &&
        !has_changed(link, old, SETTING_FAST_INTERVAL_MS) &&
        strcmp(link->config.hostname, old->hostname) == 0)
        return;
    dldp_ext_configure(port, has_changed(link, old, SETTING_EXTENSIONS));
    /* Tell the neighbours now, as hardware does, not one old interval from now. */
    if (link->state == STATE_ADVERTISEMENT || link->state == STATE_PROBE)
        port->tx_at = link->now;
}

static void handle(void *instance, enum port_event event)
{
    struct dldp_port *port = instance;
    struct dldp_identity identity;

    switch (event) {
    case EVENT_START:
        identity = dldp_own_identity(port);
        dldp_identity_digest(&identity, port->digest);
        dldp_ext_start_afresh(port);
        dldp_ext_negotiate(port);
        dldp_fsm(port, DLDP_ENABLED);
        break;
    case EVENT_STOP:
        dldp_fsm(port, DLDP_TURNED_OFF);
        dldp_ext_negotiate(port);
        break;
    case EVENT_LINK:
        dldp_ext_start_afresh(port);
        dldp_fsm(port, DLDP_LINK_CHANGED);
        break;
    case EVENT_DISABLE:
        dldp_fsm(port, DLDP_VERDICT);
        break;
    case EVENT_RELEASE:
        dldp_fsm(port, DLDP_RELEASED);
        break;
    case EVENT_RESUME:
        dldp_fsm(port, DLDP_HOLD_ENDED);
        break;
    case EVENT_NEIGHBORS:
        FOR_EACH_PEER (peer, port) {
            if (!peer->base.listed)
                dldp_neighbor_unlist(port, peer);
        }
        dldp_review(port);
        break;
    case EVENT_FRAMES_MISSED:
        dldp_ext_missed_frames(port);
        if (port_is_running(port->link))
            dldp_restart_timers(port);
        break;
    case EVENT_NEIGHBOR_TIMERS:
        dldp_run_neighbor_timers(port);
        break;
    case EVENT_TX_TIMERS:
        dldp_run_tx_timers(port);
        break;
    }
}

static void receive(void *instance, const uint8_t *frame, size_t len, uint16_t vlan_id)
{
    dldp_receive(instance, frame, len, vlan_id);
}

/* Even a frame that we would refuse shows that the neighbour runs DLDP. */
static bool overhear(void *instance, const uint8_t *frame, size_t len, uint16_t vlan_id)
{
    (void)instance;
    (void)frame;
    (void)len;
    return !vlan_id;
}

static void say_goodbye(void *instance, unsigned hold_s)
{
    dldp_send_goodbye(instance, hold_s);
}

static void postpone_timers(void *instance, usec_t delay)
{
    dldp_postpone_timers(instance, delay);
}

static usec_t settle(void *instance)
{
    dldp_ext_negotiate(instance);
    return dldp_next_timer(instance);
}

static void status(const void *instance, struct port_status *status)
{
    const struct dldp_port *port = instance;

    status->extended = port->ext.extended;
    status->interval_ms = port->ext.tx_interval_ms
                              ? port->ext.tx_interval_ms
                              : 1000 * port_setting(port->link, SETTING_INTERVAL);
    memcpy(status->address, port->digest, DLDP_DIGEST_LEN);
}

static void diagnose(const void *instance, struct diag_report *report)
{
    const struct dldp_port *port = instance;
    enum auth_mode peer_mode = dldp_auth_mode_of_type(port->peer_auth_type);

    if (diag_has(report, SEEN_GOOD_FRAME)) {
        const struct dldp_neighbor *peer = dldp_neighbor_find(port, &port->heard);

        report->heard = peer ? peer->base.remote : dldp_remote(&port->heard);
    }
    if (diag_has(report, SEEN_INTERVAL_MISMATCH) &&
        port->peer_interval_s != port_setting(port->link, SETTING_INTERVAL))
        report->peer_interval_s = port->peer_interval_s;
    if (diag_has(report, SEEN_AUTH_MISMATCH))
        report->peer_auth_mode =
            peer_mode == AUTH_MODE_COUNT ? "unknown" : setting_word(SETTING_AUTH_MODE, peer_mode);
    if (diag_has(report, SEEN_STRAY_ECHO))
        memcpy(report->stray_address, port->stray_digest, DLDP_DIGEST_LEN);
    dldp_ext_diagnose(port, &report->quality);
}

static void counters(const void *instance, struct row *row)
{
    const struct dldp_counters *counters = &((const struct dldp_port *)instance)->counters;

    for (enum dldp_kind kind = 0; kind < DLDP_KIND_COUNT; kind++) {
        if (kind != DLDP_RETURNED) /* Only the kernel sends those. */
            port_add_counter(row, "tx_", dldp_kind_name(kind), counters->sent[kind]);
        port_add_counter(row, "rx_", dldp_kind_name(kind), counters->received[kind]);
    }
    for (enum dldp_drop drop = DLDP_ACCEPTED + 1; drop < DLDP_DROP_COUNT; drop++)
        port_add_counter(row, "drop_", dldp_drop_name(drop), counters->dropped[drop]);
    row_add_uint(row, "replies_suppressed", counters->replies_suppressed);
    row_add_uint(row, "arrived_rx", counters->rx.arrived);
    row_add_uint(row, "lost_rx", counters->rx.lost);
    row_add_uint(row, "arrived_tx", counters->tx.arrived);
    row_add_uint(row, "lost_tx", counters->tx.lost);
}

static void clear_counters(void *instance)
{
    ((struct dldp_port *)instance)->counters = (struct dldp_counters){0};
}

const struct protocol DLDP_PROTOCOL = {
    .id = PROTOCOL_DLDP,
    .uses_port_id = true,
    .answer_time = ECHO_TIMEOUT,
    .probe_time = ECHO_TIMEOUT,
    .resumes_after_delaydown = true,
    .create = create,
    .destroy = destroy,
    .set_keys = set_keys,
    .configure = configure,
    .handle = handle,
    .receive = receive,
    .overhear = overhear,
    .say_goodbye = say_goodbye,
    .postpone = postpone_timers,
    .settle = settle,
    .status = status,
    .diagnose = diagnose,
    .counters = counters,
    .clear_counters = clear_counters,
};
