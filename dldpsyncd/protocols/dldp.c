#include "dldpsyncd/protocols/dldp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/frames.h"
#include "libdldp/frame.h"
#include "libdldp/port.h"

SAME(STATE_INITIAL, DLDP_STATE_INITIAL);
SAME(STATE_INACTIVE, DLDP_STATE_INACTIVE);
SAME(STATE_ACTIVE, DLDP_STATE_ACTIVE);
SAME(STATE_ADVERTISEMENT, DLDP_STATE_ADVERTISEMENT);
SAME(STATE_PROBE, DLDP_STATE_PROBE);
SAME(STATE_DISABLE, DLDP_STATE_DISABLE);
SAME(STATE_DELAYDOWN, DLDP_STATE_DELAYDOWN);
SAME(STATE_COUNT, DLDP_STATE_COUNT);
SAME(SPEAKER_NO_CARRIER, DLDP_LINK_NO_CARRIER);
SAME(SPEAKER_UP, DLDP_LINK_UP);
SAME(NEIGHBORS_MAX, DLDP_NEIGHBORS_MAX);
SAME(PORT_ADDRESS_LEN, DLDP_DIGEST_LEN);
SAME(PASSKEY_MAX, DLDP_KEY_MAX);
_Static_assert(DLDP_FRAME_MAX <= FRAME_LEN_MAX, "the wire must carry the longest frame");

static const char *const EXPLANATIONS[DLDP_REASON_COUNT] = {
    [DLDP_REASON_NO_ECHO] = "we hear the neighbor, but it does not hear us",
    [DLDP_REASON_NEIGHBOR_SILENT] = "the neighbor fell silent and answered no probe",
    [DLDP_REASON_PEER_DISABLED] = "the neighbor found the link one-way",
    [DLDP_REASON_PEER_LINK_DOWN] = "the neighbor lost its signal",
    [DLDP_REASON_LOOPBACK] = "the port hears its own frames",
    [DLDP_REASON_NO_NEIGHBOR] = EXPLAIN_NO_NEIGHBOR,
    [DLDP_REASON_LOSSY] = "the link loses more frames than max_loss_percent allows",
    [DLDP_REASON_RESTORED] = EXPLAIN_RESTORED,
};

static void create(struct speaker *speaker, uint16_t phase)
{
    static const struct dldp_port_ops ops = {speaker_send, speaker_changed,
                                             speaker_may_blame_silence, speaker_has_spare};
    uint64_t seed = 0;

    arc4random_buf(&seed, sizeof seed);
    speaker->machine = xcheck(dldp_port_create(&ops, speaker, seed));
    dldp_port_set_phase(speaker->machine, phase);
}

static void destroy(struct speaker *speaker)
{
    dldp_port_destroy(speaker->machine);
}

static struct dldp_settings import_settings(const struct speaker_setup *setup)
{
    const struct settings *in = setup->settings;
    struct dldp_settings out = {
        .identity.port_id = (uint16_t)settings_get(in, SETTING_PORT_ID),
        .interval_s = (unsigned)settings_get(in, SETTING_INTERVAL),
        .delaydown_s = (unsigned)settings_get(in, SETTING_DELAYDOWN),
        .work_mode = (enum dldp_work_mode)settings_get(in, SETTING_WORK_MODE),
        .shutdown_mode = (enum dldp_shutdown_mode)settings_get(in, SETTING_SHUTDOWN_MODE),
        .disable_on = (enum dldp_disable_on)settings_get(in, SETTING_DISABLE_ON),
        .require_neighbor = settings_get(in, SETTING_REQUIRE_NEIGHBOR),
        .initial_delay_s = (unsigned)settings_get(in, SETTING_INITIAL_DELAY),
        .extensions = settings_get(in, SETTING_EXTENSIONS),
        .fast_interval_ms = (unsigned)settings_get(in, SETTING_FAST_INTERVAL_MS),
        .flap_damping_s = (unsigned)settings_get(in, SETTING_FLAP_DAMPING),
        .max_loss_percent = (unsigned)settings_get(in, SETTING_MAX_LOSS_PERCENT),
        .mtu = setup->mtu,
        .error_ppm = setup->error_ppm,
        .patient = settings_get(&setup->box->settings, SETTING_MASS_FAILURE_PERCENT) != 0,
    };

    memcpy(out.identity.bridge_mac, setup->box->bridge_mac, MAC_LEN);
    memcpy(out.src_mac, setup->mac, MAC_LEN);
    settings_get_mac(in, SETTING_DST_MAC, out.dst_mac);
    copy_text(out.names.host, sizeof out.names.host, setup->box->hostname);
    copy_text(out.names.port, sizeof out.names.port, setup->name);
    return out;
}

static void import_key(struct dldp_key *out, const struct passkey *in)
{
    out->len = in->len;
    memcpy(out->bytes, in->bytes, in->len);
}

static bool configure(struct speaker *speaker, const struct speaker_setup *setup,
                      const struct speaker_keys *keys, usec_t now)
{
    struct dldp_settings settings = import_settings(setup);

    if (!keys)
        return dldp_port_configure(speaker->machine, &settings, NULL, now);

    struct dldp_credentials credentials = {.mode = (enum dldp_auth_mode)keys->mode};
    import_key(&credentials.key, &keys->key);
    import_key(&credentials.accept_key, &keys->accept_key);

    bool accepted = dldp_port_configure(speaker->machine, &settings, &credentials, now);
    explicit_bzero(&credentials, sizeof credentials);
    return accepted;
}

static void set_link(struct speaker *speaker, enum speaker_link link, usec_t now)
{
    dldp_port_set_link(speaker->machine, (enum dldp_link)link, now);
}

static enum dldp_reason import_reason(const char *name)
{
    for (enum dldp_reason reason = 0; reason < DLDP_REASON_COUNT; reason++) {
        if (strcmp(name, dldp_reason_name(reason)) == 0)
            return reason;
    }
    return DLDP_REASON_RESTORED;
}

static struct dldp_remote import_remote(const struct remote *in)
{
    struct dldp_remote out = {.known = true};
    uint64_t port_id = 0;

    if (!parse_mac(in->device, out.identity.bridge_mac))
        return (struct dldp_remote){0};
    if (parse_uint(in->port_id, UINT16_MAX, &port_id))
        out.identity.port_id = (uint16_t)port_id;
    copy_text(out.names.host, sizeof out.names.host, in->host);
    copy_text(out.names.port, sizeof out.names.port, in->port);
    return out;
}

static void start(struct speaker *speaker, const struct port_memory *memory, usec_t now)
{
    struct dldp_verdict saved;

    if (memory)
        saved = (struct dldp_verdict){.reason = import_reason(memory->reason),
                                      .awaits_operator = memory->awaits_operator,
                                      .flaps = memory->flaps,
                                      .neighbor = import_remote(&memory->neighbor)};
    dldp_port_start(speaker->machine, memory ? &saved : NULL, now);
}

static void stop(struct speaker *speaker, unsigned hold_s, usec_t now)
{
    dldp_port_stop(speaker->machine, hold_s, now);
}

static void reset(struct speaker *speaker, usec_t now)
{
    dldp_port_reset(speaker->machine, now);
}

static void adopt_block(struct speaker *speaker, const char *reason, usec_t now)
{
    dldp_port_adopt_block(speaker->machine, import_reason(reason), now);
}

static void missed_frames(struct speaker *speaker, usec_t now)
{
    dldp_port_missed_frames(speaker->machine, now);
}

static usec_t wake_time(const struct speaker *speaker)
{
    return dldp_port_wake_time(speaker->machine);
}

static usec_t receive(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id,
                      usec_t now)
{
    dldp_port_receive(speaker->machine, frame, len, vlan_id, now);
    return wake_time(speaker);
}

/* Even a frame that we would refuse shows that the neighbour runs DLDP. */
static bool overhear(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id)
{
    (void)speaker;
    (void)frame;
    (void)len;
    return !vlan_id;
}

static usec_t run(struct speaker *speaker, usec_t now)
{
    dldp_port_run(speaker->machine, now);
    return wake_time(speaker);
}

static void export_remote(struct remote *out, const struct dldp_identity *identity,
                          const struct dldp_names *names)
{
    copy_text(out->device, sizeof out->device, mac_text(identity->bridge_mac).text);
    snprintf(out->port_id, sizeof out->port_id, "%u", identity->port_id);
    copy_text(out->host, sizeof out->host, names->host);
    copy_text(out->port, sizeof out->port, names->port);
}

static void get_status(const struct speaker *speaker, struct port_status *out)
{
    struct dldp_status in;

    dldp_port_get_status(speaker->machine, &in);
    *out = (struct port_status){
        .state = (enum port_state)in.state,
        .since = in.since,
        .blocked = in.blocked,
        .has_credentials = in.has_credentials,
        .two_way = in.two_way,
        .falling_silent = in.falling_silent,
        .extended = in.extended,
        .interval_ms = in.interval_ms,
        .damping_s = in.damping_s,
        .explanation = EXPLANATIONS[in.verdict.reason],
        .memory = {.awaits_operator = in.verdict.awaits_operator, .flaps = in.verdict.flaps},
    };
    memcpy(out->address, dldp_port_digest(speaker->machine), sizeof out->address);
    copy_text(out->memory.reason, sizeof out->memory.reason, dldp_reason_name(in.verdict.reason));
    if (in.verdict.neighbor.known)
        export_remote(&out->memory.neighbor, &in.verdict.neighbor.identity,
                      &in.verdict.neighbor.names);
}

static void export_quality(struct link_quality *out, const struct dldp_quality *in)
{
    out->measured = in->measured;
    out->rx_loss_percent = (uint8_t)in->rx_loss_percent;
    out->tx_loss_percent = (uint8_t)in->tx_loss_percent;
    out->rx_large_frame_lost = (uint16_t)in->rx_large_frame_lost;
    out->tx_large_frame_lost = (uint16_t)in->tx_large_frame_lost;
    out->peer_mtu = (uint16_t)in->peer_mtu;
    out->peer_error_ppm = in->peer_error_ppm;
}

static void get_evidence(const struct speaker *speaker, bool two_way, struct evidence *out,
                         usec_t now)
{
    struct dldp_evidence in;

    dldp_port_get_evidence(speaker->machine, &in, now);
    out->any_frame = in.any_frame;
    out->unverified = in.unverified;
    out->own_frames = in.own_frames;
    out->duplicate_identity = in.duplicate_identity;
    out->neighbor_limit = in.neighbor_limit;
    out->one_way_neighbor = in.one_way_neighbor;
    out->daemon_silent = in.daemon_silent;
    export_quality(&out->quality, &in.quality);
    out->peer_interval_s = in.peer_interval_s;
    if (in.auth_mismatch)
        out->peer_auth_mode = in.peer_auth_mode == DLDP_AUTH_MODE_COUNT
                                  ? "unknown"
                                  : setting_word(SETTING_AUTH_MODE, in.peer_auth_mode);
    if (two_way)
        return;
    out->peer_left = in.peer_left;
    out->stray_echo = in.stray_echo;
    memcpy(out->stray_address, in.stray_digest, sizeof out->stray_address);
    if (in.heard.known)
        export_remote(&out->heard, &in.heard.identity, &in.heard.names);
}

static size_t get_neighbors(const struct speaker *speaker, struct neighbor out[NEIGHBORS_MAX])
{
    struct dldp_neighbor in[DLDP_NEIGHBORS_MAX];
    size_t count = dldp_port_get_neighbors(speaker->machine, in);

    for (size_t i = 0; i < count; i++) {
        out[i] = (struct neighbor){.state = dldp_neighbor_state_name(in[i].state),
                                   .since = in[i].since,
                                   .extensions = in[i].extensions,
                                   .kernel_answers = in[i].kernel_answers,
                                   .interval_ms = in[i].interval_ms};
        export_remote(&out[i].remote, &in[i].identity, &in[i].names);
    }
    return count;
}

static void get_counters(const struct speaker *speaker, struct row *row)
{
    const struct dldp_counters *counters = dldp_port_counters(speaker->machine);

    for (enum dldp_kind kind = 0; kind < DLDP_KIND_COUNT; kind++) {
        if (kind != DLDP_RETURNED) /* Only the kernel sends those. */
            speaker_add_counter(row, "tx_", dldp_kind_name(kind), counters->sent[kind]);
        speaker_add_counter(row, "rx_", dldp_kind_name(kind), counters->received[kind]);
    }
    for (enum dldp_drop drop = DLDP_ACCEPTED + 1; drop < DLDP_DROP_COUNT; drop++)
        speaker_add_counter(row, "drop_", dldp_drop_name(drop), counters->dropped[drop]);
    row_add_uint(row, "replies_suppressed", counters->replies_suppressed);
    row_add_uint(row, "transitions", counters->transitions);
    row_add_uint(row, "disables", counters->disables);
    row_add_uint(row, "arrived_rx", counters->rx.arrived);
    row_add_uint(row, "lost_rx", counters->rx.lost);
    row_add_uint(row, "arrived_tx", counters->tx.arrived);
    row_add_uint(row, "lost_tx", counters->tx.lost);
}

static void clear_counters(struct speaker *speaker)
{
    dldp_port_clear_counters(speaker->machine);
}

const struct protocol DLDP_ADAPTER = {
    .id = PROTOCOL_DLDP,
    .create = create,
    .destroy = destroy,
    .configure = configure,
    .set_link = set_link,
    .start = start,
    .stop = stop,
    .reset = reset,
    .adopt_block = adopt_block,
    .missed_frames = missed_frames,
    .wake_time = wake_time,
    .receive = receive,
    .overhear = overhear,
    .run = run,
    .status = get_status,
    .evidence = get_evidence,
    .neighbors = get_neighbors,
    .counters = get_counters,
    .clear_counters = clear_counters,
};
