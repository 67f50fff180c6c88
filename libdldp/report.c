/* What the caller may look at. Structures are zeroed whole, so that memcmp() can compare them. */
#include <string.h>

#include "libdldp/machine.h"

dldp_usec dldp_port_wake_time(const struct dldp_port *port)
{
    return port->wake_at;
}

void dldp_port_get_status(const struct dldp_port *port, struct dldp_status *status)
{
    struct census census = peers_count(port);

    memset(status, 0, sizeof *status);
    status->state = port->state;
    status->since = port->since;
    status->blocked =
        port->state == DLDP_STATE_DISABLE && port->settings.shutdown_mode != DLDP_MANUAL;
    status->has_credentials = port->auth != NULL;
    status->auth_refused = port->auth_refused;
    status->two_way = census.two_way != 0;
    status->falling_silent = census.silent && census.silent == census.listed;
    status->extended = port->extended;
    status->interval_ms = port->rate_ms ? port->rate_ms : port->settings.interval_s * 1000;
    status->damping_s = recovery_damping_s(port);
    status->verdict = port->verdict;
}

void dldp_port_get_evidence(const struct dldp_port *port, struct dldp_evidence *evidence,
                            dldp_usec now)
{
    const struct observations *seen = &port->seen;

    memset(evidence, 0, sizeof *evidence);
    evidence->any_frame = now < seen->any_frame_until;
    evidence->unverified = now < seen->unverified_until;
    evidence->own_frames = now < seen->own_frames_until;
    evidence->duplicate_identity = now < seen->duplicate_until;
    evidence->neighbor_limit = now < seen->limit_until;
    evidence->peer_left = seen->peer_left;
    if (now < seen->heard_until) {
        const struct peer *peer = peer_find(port, &seen->heard);

        evidence->heard.known = true;
        evidence->heard.identity = seen->heard;
        if (peer)
            evidence->heard.names = peer->names;
    }
    if (now < seen->interval_until && seen->peer_interval_s != port->settings.interval_s)
        evidence->peer_interval_s = seen->peer_interval_s;
    if (now < seen->auth_until) {
        evidence->auth_mismatch = true;
        evidence->peer_auth_mode = dldp_auth_mode_of_type(seen->peer_auth_type);
    }
    if (now < seen->stray_until) {
        evidence->stray_echo = true;
        memcpy(evidence->stray_digest, seen->stray_digest, DLDP_DIGEST_LEN);
    }
    FOR_EACH_PEER (peer, port)
        evidence->one_way_neighbor |= peer->dismissed && port_is_running(port);
}

size_t dldp_port_get_neighbors(const struct dldp_port *port,
                               struct dldp_neighbor out[DLDP_NEIGHBORS_MAX])
{
    size_t count = 0;

    FOR_EACH_PEER (peer, port) {
        dldp_usec fast = peer_fast_interval(port, peer);

        if (!peer->listed)
            continue;
        out[count++] = (struct dldp_neighbor){
            .identity = peer->identity,
            .names = peer->names,
            .state = peer->state,
            .since = peer->since,
            .extensions = peer->capable,
            .interval_ms = fast ? (unsigned)(fast / DLDP_MSEC) : peer->interval_s * 1000U,
        };
    }
    return count;
}

const uint8_t *dldp_port_digest(const struct dldp_port *port)
{
    return port->digest;
}

const struct dldp_counters *dldp_port_counters(const struct dldp_port *port)
{
    return &port->counters;
}

void dldp_port_clear_counters(struct dldp_port *port)
{
    memset(&port->counters, 0, sizeof port->counters);
}
