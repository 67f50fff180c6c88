#include "libudld/udld.h"

#include <stdlib.h>
#include <string.h>

#include "libudld/neighbors.h"
#include "libudld/phase.h"
#include "libudld/recovery.h"

_Static_assert(UDLD_FRAME_MAX <= FRAME_LEN_MAX, "the wire must carry the longest frame");

static const char *const DROP_NAMES[UDLD_DROP_COUNT] = {
    [UDLD_DROP_LENGTH] = "length",           [UDLD_DROP_PROTOCOL] = "protocol",
    [UDLD_DROP_VERSION] = "version",         [UDLD_DROP_OPCODE] = "opcode",
    [UDLD_DROP_CHECKSUM] = "checksum",       [UDLD_DROP_TLV] = "tlv",
    [UDLD_DROP_OWN_FRAME] = "own_frame",     [UDLD_DROP_NEIGHBOR_LIMIT] = "neighbor_limit",
    [UDLD_DROP_VLAN_TAGGED] = "vlan_tagged",
};

/* UDLD has no states of its own, so the port's is worked out from the rest. */
static void update_state(struct udld_port *port)
{
    struct link_port *link = port->link;
    struct census census = neighbors_count(link);

    if (!port->started)
        port_set_state(link, STATE_INITIAL, "stopped");
    else if (port_is_disabled(link))
        port_set_state(link, STATE_DISABLE, reason_word(link->policy.reason));
    else if (link->link != LINK_UP)
        port_set_state(link, port->delaydown_at == NEVER ? STATE_INACTIVE : STATE_DELAYDOWN,
                       "no link");
    else if (census.unknown)
        port_set_state(link, STATE_PROBE, "a neighbor is in doubt");
    else if (!census.listed && port->phase == PHASE_LINK_UP)
        port_set_state(link, STATE_ACTIVE, "link-up");
    else
        port_set_state(link, STATE_ADVERTISEMENT, "no neighbor is in doubt");
}

static void review(struct udld_port *port)
{
    policy_review(port->link);
    udld_purge_neighbors(port);
    udld_review_proof(port);
}

static void forget_all(struct udld_port *port)
{
    neighbors_clear(port->link);
    port->salted = false;
    port->listed_since = 0;
    port->delaydown_at = NEVER;
}

/* Starts link-up, if the port may speak at all. Many links come up together, so their first frames
 * are 'spread' over a second. */
static void open_link(struct udld_port *port, bool spread)
{
    const struct link_port *link = port->link;

    if (link->link != LINK_UP || port_is_silenced(link)) {
        udld_fall_silent(port);
        return;
    }
    udld_begin_phase(port, PHASE_LINK_UP, link->now + (spread ? port_phase_of(link, SECOND) : 0));
    port->delaydown_at = NEVER;
    port->omitted_at = port->omitted_for = 0;
}

static void send_next_frame(struct udld_port *port)
{
    struct census census = neighbors_count(port->link);
    enum udld_phase next = PHASE_UNDETERMINED;
    uint8_t list[UDLD_FRAME_MAX];

    if (census.silent)
        next = PHASE_LINK_UP;
    else if (census.two_way && !port_is_disabled(port->link))
        next = PHASE_TWO_WAY;
    udld_send_next(port, next, (struct udld_bytes){list, udld_write_echo(port, list)});
    udld_count_try(port);
}

static void follow_link(struct udld_port *port)
{
    struct link_port *link = port->link;

    if (port_is_running(link)) {
        const struct udld_neighbor *first = (const struct udld_neighbor *)link->neighbors;

        policy_report_carrier_loss(link, link->neighbors, port->omitted_for,
                                   first ? udld_fault_of(first) : REASON_NO_ECHO);
        port->delaydown_at = link->now + port_seconds(link, SETTING_DELAYDOWN);
    }
    if (port_is_disabled(link))
        forget_all(port);
    udld_restart_neighbor_timers(port);
    open_link(port, true);
}

static void run_neighbor_timers(struct udld_port *port)
{
    struct link_port *link = port->link;

    if (link->now >= port->delaydown_at) {
        forget_all(port);
        link->diag = (struct diag){0};
    }
    if (port->phase == PHASE_SILENT)
        return;
    if (udld_expire_neighbors(port))
        udld_begin_phase(port, PHASE_LINK_UP, link->now);
    if (link->now >= port->send_at)
        udld_judge_silence(port);
    review(port);
}

/* With its last neighbour gone, the port looks for the next: it may otherwise be quiet for longer
 * than a far end with require_neighbor waits. The pause lets a port on `auto` leave first. */
static void follow_departure(struct udld_port *port)
{
    review(port);
    if (!port->link->neighbors && port->phase != PHASE_SILENT)
        udld_begin_phase(port, PHASE_LINK_UP, port->link->now + SECOND);
}

static void handle(void *instance, enum port_event event)
{
    struct udld_port *port = instance;
    struct link_port *link = port->link;

    switch (event) {
    case EVENT_START:
        port->started = true;
        open_link(port, !link->handing_over);
        break;
    case EVENT_STOP:
        port->started = false;
        forget_all(port);
        udld_fall_silent(port);
        break;
    case EVENT_LINK:
        follow_link(port);
        break;
    case EVENT_DISABLE:
        if (port_is_silenced(link)) {
            udld_fall_silent(port);
            forget_all(port);
        }
        udld_purge_neighbors(port);
        break;
    case EVENT_RELEASE:
        if (!neighbors_count(link).two_way) {
            forget_all(port);
            open_link(port, false);
        }
        break;
    case EVENT_RESUME:
        open_link(port, false);
        break;
    case EVENT_NEIGHBORS:
        follow_departure(port);
        break;
    case EVENT_FRAMES_MISSED:
        udld_restart_neighbor_timers(port);
        port->omitted_for = 0;
        break;
    case EVENT_NEIGHBOR_TIMERS:
        run_neighbor_timers(port);
        break;
    case EVENT_TX_TIMERS:
        if (link->now >= port->send_at)
            send_next_frame(port);
        break;
    }
    update_state(port);
}

/* An observation lasts for as long as a neighbour at our interval would. */
static void observe(struct udld_port *port, enum observation what)
{
    usec_t lifetime = udld_hold_time(port_setting(port->link, SETTING_INTERVAL), false);

    port_observe(port->link, what, lifetime);
    port_observe(port->link, SEEN_ANY_FRAME, lifetime);
}

static void hear_flush(struct udld_port *port, const struct udld_frame *frame)
{
    struct udld_neighbor *neighbor = udld_neighbor_find(port, &frame->sender);
    struct remote sender = udld_remote(&frame->sender, frame->name);

    policy_report_goodbye(port->link, &sender, neighbor ? &neighbor->base : NULL, HOLD_UNSTATED);
    if (!neighbor)
        return;
    follow_departure(port);
    if (!port->link->neighbors)
        port_observe_goodbye(port->link);
}

/* Frames that queued while we were away had no answer, and so add little. */
static void note_omission(struct udld_port *port)
{
    if (port->omitted_at)
        port->omitted_for += earlier(port->link->now - port->omitted_at, 2 * SECOND);
    port->omitted_at = port->link->now;
}

static enum udld_drop hear_neighbor(struct udld_port *port, const struct udld_frame *frame,
                                    bool tagged)
{
    struct link_port *link = port->link;
    struct udld_hearing hearing = udld_hear(port, frame, tagged);
    bool wants_proof = false;

    if (hearing.drop == UDLD_DROP_NEIGHBOR_LIMIT)
        observe(port, SEEN_NEIGHBOR_LIMIT);
    if (hearing.drop)
        return hearing.drop;

    struct neighbor *neighbor = &hearing.neighbor->base;
    port_observe(link, SEEN_ANY_FRAME, hearing.neighbor->expires_at - link->now);
    diag_withdraw(&link->diag, SEEN_GOODBYE);
    if (neighbor->state == NEIGHBOR_TWO_WAY)
        port->omitted_at = port->omitted_for = 0;
    else if (!neighbor->foreign)
        note_omission(port);
    if (neighbor->state == NEIGHBOR_TWO_WAY && port_is_disabled(link)) {
        wants_proof = udld_on_listing(port, frame->opcode);
        policy_report_answer(link, neighbor); /* It counts once the port is released. */
    }

    /* Whoever answers our RSY has begun detection, and awaits our Echoes in turn. */
    bool asking = port->phase == PHASE_LINK_UP;
    bool asked = frame->flags & UDLD_FLAG_RSY || (asking && frame->opcode == UDLD_ECHO);
    bool wants_echo = asked || hearing.wants_echo;
    if (wants_echo && !port_reads_backlog(link) && (asked || asking || !wants_proof))
        udld_begin_phase(port, PHASE_DETECTION, link->now);
    else if (!asking && (wants_echo || wants_proof))
        udld_begin_phase(port, PHASE_LINK_UP, link->now);
    return UDLD_ACCEPTED;
}

/* A twin that numbers its frames as we do is one of ours and has heard us, so it can be a
 * neighbour. */
static enum udld_drop hear_own_id(struct udld_port *port, const struct udld_frame *frame,
                                  bool tagged)
{
    enum udld_origin origin = udld_find_origin(port, frame->sequence);

    if (origin == UDLD_FROM_TWIN) {
        observe(port, SEEN_DUPLICATE_IDENTITY);
        return hear_neighbor(port, frame, tagged);
    }
    if (origin == UDLD_FROM_US) {
        observe(port, SEEN_OWN_FRAME);
        policy_report_loop(port->link);
    }
    return UDLD_DROP_OWN_FRAME;
}

static bool has_own_id(const struct udld_port *port, const struct udld_frame *frame)
{
    struct udld_id us = udld_own_id(port);

    return udld_id_equal(&frame->sender, &us);
}

static enum udld_drop hear(struct udld_port *port, const struct udld_frame *frame, bool tagged)
{
    enum udld_drop drop = UDLD_ACCEPTED;

    TRACE(port->link, "rx udld %s%s from %s", udld_opcode_name(frame->opcode),
          frame->flags & UDLD_FLAG_RSY ? " with RSY" : "",
          udld_remote(&frame->sender, frame->name).device);
    if (frame->opcode == UDLD_FLUSH)
        hear_flush(port, frame);
    else if (has_own_id(port, frame))
        drop = hear_own_id(port, frame, tagged);
    else
        drop = hear_neighbor(port, frame, tagged);
    review(port);
    if (port->link->now >= port->send_at && !port->sent)
        send_next_frame(port);
    update_state(port);
    return drop;
}

static void receive(void *instance, const uint8_t *data, size_t len, uint16_t vlan_id)
{
    struct udld_port *port = instance;
    struct udld_frame frame;
    enum udld_drop drop = udld_frame_decode(data, len, &frame);

    if (!drop)
        port->counters.received[frame.opcode]++;
    if (port->phase != PHASE_SILENT && drop)
        observe(port, SEEN_ANY_FRAME);
    else if (port->phase != PHASE_SILENT)
        drop = hear(port, &frame, vlan_id);
    if (drop) {
        TRACE(port->link, "rx udld dropped: %s", DROP_NAMES[drop]);
        port->counters.dropped[drop]++;
    }
}

static bool overhear(void *instance, const uint8_t *data, size_t len, uint16_t vlan_id)
{
    struct udld_port *port = instance;
    struct udld_frame frame;
    enum udld_drop drop = udld_frame_decode(data, len, &frame);

    (void)vlan_id;
    if (drop)
        port->counters.dropped[drop]++;
    /* An Echo that lists us answers what we said before we left. */
    return !drop && !has_own_id(port, &frame) &&
           (frame.opcode == UDLD_PROBE ||
            (frame.opcode == UDLD_ECHO && frame.echo.len && !udld_lists_us(port, &frame)));
}

static void say_goodbye(void *instance, unsigned hold_s)
{
    (void)hold_s; /* A Flush cannot say it. */
    udld_send_flush(instance);
}

static void configure(void *instance, const struct port_config *old)
{
    (void)old;
    udld_follow_interval(instance);
}

static void postpone_timers(void *instance, usec_t delay)
{
    struct udld_port *port = instance;

    FOR_EACH_UDLD_NEIGHBOR (neighbor, port)
        postpone(&neighbor->expires_at, delay);
    if (port->listed_since)
        port->listed_since += delay;
    /* An Echo is taken as proof, so none may answer what we heard before a stall. We ask afresh. */
    if (port_reads_backlog(port->link) && port->link->neighbors && port->phase != PHASE_SILENT)
        udld_begin_phase(port, PHASE_LINK_UP, port->link->backlog_until);
}

static usec_t settle(void *instance)
{
    const struct udld_port *port = instance;

    if (port->phase == PHASE_SILENT)
        return port->delaydown_at;
    return earlier(port->send_at, udld_next_expiry(port));
}

static void status(const void *instance, struct port_status *status)
{
    const struct link_port *link = ((const struct udld_port *)instance)->link;

    status->interval_ms =
        1000 * (unsigned)earlier(port_setting(link, SETTING_INTERVAL), MESSAGE_TIME_MAX_S);
    copy_text((char *)status->address, sizeof status->address, link->config.name);
}

static void diagnose(const void *instance, struct diag_report *report)
{
    const struct link_port *link = ((const struct udld_port *)instance)->link;
    const struct neighbor *heard = neighbors_find_culprit(link);

    if (!heard && port_is_disabled(link))
        heard = link->neighbors;
    if (!heard || heard->silent || heard->foreign)
        return;

    const struct udld_neighbor *neighbor = (const struct udld_neighbor *)heard;
    report->heard = heard->remote;
    diag_set(report, SEEN_STRAY_ECHO, neighbor->lists_others);
    memcpy(report->stray_address, neighbor->listed_port, PORT_ADDRESS_LEN);
}

static void counters(const void *instance, struct row *row)
{
    const struct udld_counters *counters = &((const struct udld_port *)instance)->counters;

    for (enum udld_opcode opcode = UDLD_PROBE; opcode < UDLD_OPCODE_END; opcode++) {
        port_add_counter(row, "tx_udld_", udld_opcode_name(opcode), counters->sent[opcode]);
        port_add_counter(row, "rx_udld_", udld_opcode_name(opcode), counters->received[opcode]);
    }
    for (enum udld_drop drop = UDLD_ACCEPTED + 1; drop < UDLD_DROP_COUNT; drop++)
        port_add_counter(row, "drop_udld_", DROP_NAMES[drop], counters->dropped[drop]);
}

static void clear_counters(void *instance)
{
    ((struct udld_port *)instance)->counters = (struct udld_counters){0};
}

static void *create(struct link_port *link, uint64_t seed)
{
    struct udld_port *port = xzalloc(sizeof *port);

    *port = (struct udld_port){link, .delaydown_at = NEVER, .seed = (uint32_t)seed};
    udld_fall_silent(port);
    return port;
}

const struct protocol UDLD_PROTOCOL = {
    .id = PROTOCOL_UDLD,
    .group = UDLD_GROUP,
    .explanations =
        {
            [REASON_NO_ECHO] = "UDLD: we hear the neighbor, and it hears nobody",
            [REASON_LOOPBACK] = "UDLD: the port hears its own frames",
            [REASON_NEIGHBOR_SILENT] = "UDLD: the neighbor fell silent and answered no probe",
        },
    .answer_time = (LINK_UP_PROBES + DETECTION_ECHOES) * SECOND,
    .probe_time = LINK_UP_PROBES * SECOND,
    .greeting_time = 10 * SECOND, /* A lone Cisco port probes every 7 s. */
    .create = create,
    .destroy = free,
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
