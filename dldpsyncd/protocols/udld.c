#include "dldpsyncd/protocols/udld.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/frames.h"
#include "libudld/frame.h"
#include "libudld/port.h"

SAME(SPEAKER_NO_CARRIER, UDLD_LINK_NO_CARRIER);
SAME(SPEAKER_UP, UDLD_LINK_UP);
SAME(SHUTDOWN_MANUAL, UDLD_MANUAL);
SAME(SHUTDOWN_HYBRID, UDLD_HYBRID);
SAME(NEIGHBORS_MAX, UDLD_NEIGHBORS_MAX);
SAME(PORT_ADDRESS_LEN, PORT_NAME_SIZE);
_Static_assert(UDLD_FRAME_MAX <= FRAME_LEN_MAX, "the wire must carry the longest frame");

struct machine {
    struct udld_port *port;
    struct udld_names names;
};

static const enum port_state STATES[] = {
    [UDLD_STATE_STOPPED] = STATE_INITIAL,     [UDLD_STATE_NO_LINK] = STATE_INACTIVE,
    [UDLD_STATE_LINK_UP] = STATE_ACTIVE,      [UDLD_STATE_STEADY] = STATE_ADVERTISEMENT,
    [UDLD_STATE_DETECTING] = STATE_PROBE,     [UDLD_STATE_DISABLED] = STATE_DISABLE,
    [UDLD_STATE_LINK_LOST] = STATE_DELAYDOWN,
};

static const struct {
    const char *word;
    const char *explanation;
} REASONS[UDLD_REASON_COUNT] = {
    [UDLD_REASON_NONE] = {"", NULL},
    [UDLD_REASON_EMPTY_ECHO] = {"no_echo", "UDLD: we hear the neighbor, and it hears nobody"},
    [UDLD_REASON_MISMATCH] = {"neighbor_mismatch",
                              "UDLD: we hear the neighbor, and it hears only other ports"},
    [UDLD_REASON_LOOP] = {"loopback", "UDLD: the port hears its own frames"},
    [UDLD_REASON_SILENCE] = {"neighbor_silent",
                             "UDLD: the neighbor fell silent and answered no probe"},
    [UDLD_REASON_NO_NEIGHBOR] = {"no_neighbor", EXPLAIN_NO_NEIGHBOR},
    [UDLD_REASON_RESTORED] = {VERDICT_RESTORED, EXPLAIN_RESTORED},
};

static struct udld_port *port_of(const struct speaker *speaker)
{
    return ((struct machine *)speaker->machine)->port;
}

static void create(struct speaker *speaker, uint16_t phase)
{
    static const struct udld_port_ops ops = {speaker_send, speaker_changed,
                                             speaker_may_blame_silence};
    struct machine *machine = xzalloc(sizeof *machine);

    machine->port = xcheck(udld_port_create(&ops, speaker, arc4random(), phase));
    speaker->machine = machine;
}

static void destroy(struct speaker *speaker)
{
    udld_port_destroy(port_of(speaker));
    free(speaker->machine);
}

static struct udld_names import_names(const char *device, const char *port, const char *host)
{
    struct udld_names names = {0};

    copy_text(names.device, sizeof names.device, device);
    copy_text(names.port, sizeof names.port, port);
    copy_text(names.host, sizeof names.host, host);
    return names;
}

/* The selector keeps UDLD from a port that has keys. */
static bool configure(struct speaker *speaker, const struct speaker_setup *setup,
                      const struct speaker_keys *keys, usec_t now)
{
    const struct settings *in = setup->settings;
    struct machine *machine = speaker->machine;
    struct udld_settings out = {
        .names =
            import_names(mac_text(setup->box->bridge_mac).text, setup->name, setup->box->hostname),
        .interval_s = (unsigned)settings_get(in, SETTING_INTERVAL),
        .delaydown_s = (unsigned)settings_get(in, SETTING_DELAYDOWN),
        .aggressive = settings_get(in, SETTING_WORK_MODE) == WORK_ENHANCED,
        .disable_on_any = settings_get(in, SETTING_DISABLE_ON) == DISABLE_ON_ANY,
        .shutdown_mode = (enum udld_shutdown_mode)settings_get(in, SETTING_SHUTDOWN_MODE),
        .flap_damping_s = (unsigned)settings_get(in, SETTING_FLAP_DAMPING),
        .require_neighbor = settings_get(in, SETTING_REQUIRE_NEIGHBOR),
        .initial_delay_s = (unsigned)settings_get(in, SETTING_INITIAL_DELAY),
        .hold_s = (unsigned)settings_get(in, SETTING_HOLD_TIME),
    };

    (void)keys;
    memcpy(out.src_mac, setup->mac, MAC_LEN);
    machine->names = out.names;
    udld_port_configure(machine->port, &out, now);
    return true;
}

static void set_link(struct speaker *speaker, enum speaker_link link, usec_t now)
{
    udld_port_set_link(port_of(speaker), (enum udld_link)link, now);
}

static enum udld_reason import_reason(const char *word)
{
    enum udld_reason reason = UDLD_REASON_NONE;

    while (reason < UDLD_REASON_RESTORED && strcmp(word, REASONS[reason].word) != 0)
        reason++;
    return reason;
}

static void start(struct speaker *speaker, const struct port_memory *memory, usec_t now)
{
    struct udld_verdict saved = {0};

    if (memory)
        saved = (struct udld_verdict){
            import_reason(memory->reason), memory->awaits_operator, memory->flaps,
            import_names(memory->neighbor.device, memory->neighbor.port_id, memory->neighbor.host)};
    udld_port_start(port_of(speaker), &saved, now);
}

static void stop(struct speaker *speaker, unsigned hold_s, usec_t now)
{
    (void)hold_s; /* A Flush cannot say it. */
    udld_port_stop(port_of(speaker), now);
}

static void reset(struct speaker *speaker, usec_t now)
{
    udld_port_reset(port_of(speaker), now);
}

static void adopt_block(struct speaker *speaker, const char *reason, usec_t now)
{
    udld_port_adopt_block(port_of(speaker), import_reason(reason), now);
}

static void missed_frames(struct speaker *speaker, usec_t now)
{
    udld_port_missed_frames(port_of(speaker), now);
}

static usec_t wake_time(const struct speaker *speaker)
{
    return udld_port_wake_time(port_of(speaker));
}

static usec_t receive(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id,
                      usec_t now)
{
    udld_port_receive(port_of(speaker), frame, len, vlan_id, now);
    return wake_time(speaker);
}

static bool overhear(struct speaker *speaker, const uint8_t *frame, size_t len, uint16_t vlan_id)
{
    (void)vlan_id;
    return udld_port_overhear(port_of(speaker), frame, len);
}

static usec_t run(struct speaker *speaker, usec_t now)
{
    udld_port_run(port_of(speaker), now);
    return wake_time(speaker);
}

static void export_remote(struct remote *out, const struct udld_names *names)
{
    if (!*names->device)
        return;
    copy_text(out->device, sizeof out->device, names->device);
    copy_text(out->port_id, sizeof out->port_id, names->port);
    copy_text(out->host, sizeof out->host, names->host);
    copy_text(out->port, sizeof out->port, names->port);
}

static void get_status(const struct speaker *speaker, struct port_status *out)
{
    const struct machine *machine = speaker->machine;
    struct udld_status in;

    udld_port_get_status(machine->port, &in);
    *out = (struct port_status){
        .state = STATES[in.state],
        .since = in.since,
        .blocked = in.blocked,
        .has_credentials = true,
        .two_way = in.two_way,
        .falling_silent = in.falling_silent,
        .interval_ms = 1000 * in.interval_s,
        .damping_s = in.damping_s,
        .explanation = REASONS[in.verdict.reason].explanation,
        .memory = {.protocol = PROTOCOL_UDLD,
                   .awaits_operator = in.verdict.awaits_operator,
                   .flaps = in.verdict.flaps},
    };
    copy_text((char *)out->address, sizeof out->address, machine->names.port);
    copy_text(out->memory.reason, sizeof out->memory.reason, REASONS[in.verdict.reason].word);
    export_remote(&out->memory.neighbor, &in.verdict.neighbor);
}

static void get_evidence(const struct speaker *speaker, bool two_way, struct evidence *out,
                         usec_t now)
{
    const struct machine *machine = speaker->machine;
    struct udld_evidence in;

    udld_port_get_evidence(machine->port, &in, now);
    out->any_frame = in.any_frame;
    out->own_frames = in.own_frames;
    out->duplicate_identity = in.duplicate_identity;
    out->neighbor_limit = in.neighbor_limit;
    out->one_way_neighbor = in.one_way_neighbor;
    if (two_way)
        return;
    out->peer_left = in.peer_left;
    out->stray_echo = *in.instead.device;
    if (strcmp(in.instead.device, machine->names.device) == 0)
        copy_text((char *)out->stray_address, sizeof out->stray_address, in.instead.port);
    export_remote(&out->heard, &in.heard);
}

static size_t get_neighbors(const struct speaker *speaker, struct neighbor out[NEIGHBORS_MAX])
{
    static const char *const states[] = {
        [UDLD_UNKNOWN] = "unknown", [UDLD_TWO_WAY] = "two_way", [UDLD_ONE_WAY] = "one_way"};
    struct udld_neighbor in[UDLD_NEIGHBORS_MAX];
    size_t count = udld_port_get_neighbors(port_of(speaker), in);

    for (size_t i = 0; i < count; i++) {
        out[i] = (struct neighbor){.state = states[in[i].state],
                                   .since = in[i].since,
                                   .interval_ms = 1000 * in[i].interval_s};
        export_remote(&out[i].remote, &in[i].names);
    }
    return count;
}

static void get_counters(const struct speaker *speaker, struct row *row)
{
    static const char *const opcodes[UDLD_OPCODE_END] = {
        [UDLD_PROBE] = "probe", [UDLD_ECHO] = "echo", [UDLD_FLUSH] = "flush"};
    static const char *const drops[UDLD_DROP_COUNT] = {
        [UDLD_DROP_LENGTH] = "length",       [UDLD_DROP_PROTOCOL] = "protocol",
        [UDLD_DROP_VERSION] = "version",     [UDLD_DROP_OPCODE] = "opcode",
        [UDLD_DROP_CHECKSUM] = "checksum",   [UDLD_DROP_TLV] = "tlv",
        [UDLD_DROP_OWN_FRAME] = "own_frame", [UDLD_DROP_NEIGHBOR_LIMIT] = "neighbor_limit",
    };
    const struct udld_counters *counters = udld_port_counters(port_of(speaker));

    for (enum udld_opcode opcode = UDLD_PROBE; opcode < UDLD_OPCODE_END; opcode++) {
        speaker_add_counter(row, "tx_udld_", opcodes[opcode], counters->sent[opcode]);
        speaker_add_counter(row, "rx_udld_", opcodes[opcode], counters->received[opcode]);
    }
    for (enum udld_drop drop = UDLD_ACCEPTED + 1; drop < UDLD_DROP_COUNT; drop++)
        speaker_add_counter(row, "drop_udld_", drops[drop], counters->dropped[drop]);
    row_add_uint(row, "transitions", counters->transitions);
    row_add_uint(row, "disables", counters->disables);
}

static void clear_counters(struct speaker *speaker)
{
    udld_port_clear_counters(port_of(speaker));
}

const struct protocol UDLD_ADAPTER = {
    .id = PROTOCOL_UDLD,
    .group = UDLD_GROUP,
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
