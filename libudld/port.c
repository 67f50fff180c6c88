/* Events in, verdicts out. It calls down to:
 *
 *   spells.c      verdicts across losses of the carrier
 *   signs.c       what else was heard, for a diagnosis
 *   neighbors.c   who is heard, and whether each hears us
 *   phase.c       what is sent, and when
 *   errdisable.c  the verdict, and the proof that ends it
 *   frame.c       the bytes */
#include "libudld/port.h"

#include <stdlib.h>
#include <string.h>

#include "libudld/errdisable.h"
#include "libudld/neighbors.h"
#include "libudld/phase.h"
#include "libudld/signs.h"
#include "libudld/spells.h"
#include "libudld/timing.h"

struct udld_port {
    const struct udld_port_ops *ops;
    void *context;
    uint32_t seed;
    udld_usec first_delay;
    struct udld_settings settings;

    udld_usec now;
    bool started;
    enum udld_link link;
    udld_usec forget_at;  /* While the link is lost. */
    udld_usec require_at; /* While no neighbour is two-way. */
    enum udld_state state;
    udld_usec since;
    bool changed;

    struct neighbors neighbors;
    struct phase phase;
    struct errdisable errdisable;
    struct spells spells;
    struct signs signs;

    udld_usec peer_due_at; /* A neighbour that said goodbye should be back by then. */
    struct udld_counters counters;
};

static bool is_disabled(const struct udld_port *port)
{
    return port->errdisable.verdict.reason != UDLD_REASON_NONE;
}

/* A port that does not speak does not listen either. */
static bool speaks(const struct udld_port *port)
{
    return port->phase.kind != PHASE_SILENT;
}

static void note(struct udld_port *port, enum sign sign)
{
    port->changed |= signs_note(&port->signs, sign, port->settings.interval_s, port->now);
}

static void forget_all(struct udld_port *port)
{
    neighbors_clear(&port->neighbors);
    port->signs = (struct signs){0};
    port->peer_due_at = 0;
    port->phase.salted = false;
    port->forget_at = UDLD_NEVER;
}

static void wait_for_neighbor(struct udld_port *port, udld_usec grace)
{
    port->require_at = port->now + later(grace, NEIGHBOR_GRACE);
}

/* Starts link-up, if the port may speak at all. */
static void open_link(struct udld_port *port, udld_usec delay)
{
    if (!port->started || port->link != UDLD_LINK_UP || port->errdisable.verdict.awaits_operator) {
        phase_stop(&port->phase);
        return;
    }
    phase_begin(&port->phase, PHASE_LINK_UP, port->now + delay);
    wait_for_neighbor(port, port->settings.initial_delay_s * UDLD_SEC);
    port->forget_at = UDLD_NEVER;
}

static void say_goodbye(struct udld_port *port)
{
    uint8_t frame[UDLD_FRAME_MAX];

    if (speaks(port)) {
        port->counters.sent[UDLD_FLUSH]++;
        port->ops->send(port->context, frame, phase_flush_frame(&port->phase, frame));
    }
    forget_all(port);
}

static void disable(struct udld_port *port, enum udld_reason reason)
{
    errdisable_begin(&port->errdisable, reason, port->now);
    errdisable_follow_link(&port->errdisable, port->link);
    spells_forget(&port->spells, port->now);
    port->counters.disables++;
    if (port->errdisable.verdict.awaits_operator) {
        phase_stop(&port->phase);
        neighbors_clear(&port->neighbors);
    }
}

static bool neighbors_allow_release(const struct udld_port *port)
{
    struct census census = neighbors_count(&port->neighbors);

    return census.two_way && (census.two_way == census.all || !port->settings.disable_on_any);
}

/* Draws the consequences of what is now known of the neighbours. */
static void review(struct udld_port *port)
{
    struct census census = neighbors_count(&port->neighbors);
    const struct neighbor *culprit = neighbors_culprit(&port->neighbors);

    if (!is_disabled(port) && culprit &&
        (census.one_way == census.all || port->settings.disable_on_any)) {
        port->errdisable.verdict.neighbor = culprit->public.names;
        disable(port, neighbor_fault(culprit));
    }
    if (is_disabled(port))
        neighbors_forget_silent(&port->neighbors);
    if (!neighbors_allow_release(port))
        errdisable_lose_proof(&port->errdisable);

    if (census.two_way)
        port->require_at = UDLD_NEVER;
    else if (port->require_at == UDLD_NEVER)
        wait_for_neighbor(port, 0);
}

static void send_next_frame(struct udld_port *port)
{
    if (neighbors_tries_are_spent(&port->neighbors)) {
        neighbors_judge_silence(&port->neighbors, port->ops->may_blame_silence(port->context),
                                port->now);
        review(port);
        if (!speaks(port))
            return;
    }

    struct census census = neighbors_count(&port->neighbors);
    if (census.silent)
        phase_move_on(&port->phase, PHASE_LINK_UP);
    else
        phase_move_on(&port->phase,
                      census.two_way && !is_disabled(port) ? PHASE_TWO_WAY : PHASE_UNDETERMINED);

    uint8_t list[UDLD_FRAME_MAX];
    uint8_t frame[UDLD_FRAME_MAX];
    struct udld_bytes echo = {list, neighbors_list(&port->neighbors, list)};
    size_t len = phase_next_frame(&port->phase, echo, frame, port->now);
    port->counters.sent[port->phase.kind == PHASE_DETECTION ? UDLD_ECHO : UDLD_PROBE]++;
    port->ops->send(port->context, frame, len);
    neighbors_count_try(&port->neighbors, port->now);
}

static enum udld_state find_state(const struct udld_port *port)
{
    struct census census = neighbors_count(&port->neighbors);

    if (!port->started)
        return UDLD_STATE_STOPPED;
    if (is_disabled(port))
        return UDLD_STATE_DISABLED;
    if (port->link != UDLD_LINK_UP)
        return port->forget_at == UDLD_NEVER ? UDLD_STATE_NO_LINK : UDLD_STATE_LINK_LOST;
    if (census.two_way + census.one_way < census.all)
        return UDLD_STATE_DETECTING;
    return !census.all && port->phase.kind == PHASE_LINK_UP ? UDLD_STATE_LINK_UP
                                                            : UDLD_STATE_STEADY;
}

/* Ends every call that can change the port. */
static void finish(struct udld_port *port)
{
    enum udld_state state = find_state(port);

    if (state != port->state) {
        port->state = state;
        port->since = port->now;
        port->counters.transitions++;
    } else if (!port->changed && !port->neighbors.changed) {
        return;
    }
    port->changed = port->neighbors.changed = false;
    port->ops->changed(port->context);
}

static void hear_flush(struct udld_port *port, const struct udld_frame *frame)
{
    port->spells.vouched = true;
    if (!neighbors_forget(&port->neighbors, &frame->sender))
        return;
    port->signs.peer_left = !port->neighbors.first;
    port->peer_due_at = port->now + port->settings.hold_s * UDLD_SEC;
    wait_for_neighbor(port, port->settings.hold_s * UDLD_SEC);
}

static void hear_neighbor(struct udld_port *port, const struct udld_frame *frame, bool tagged)
{
    struct hearing hearing =
        neighbors_hear(&port->neighbors, frame, tagged, phase_echo_room(&port->phase), port->now);
    enum errdisable_step step = ERRDISABLE_WAIT;

    if (!hearing.neighbor) {
        port->counters.dropped[UDLD_DROP_NEIGHBOR_LIMIT]++;
        note(port, SIGN_NO_ROOM);
        return;
    }
    port->signs.peer_left = false;
    if (hearing.neighbor->public.state == UDLD_TWO_WAY) {
        port->spells.vouched = true;
        if (is_disabled(port) && neighbors_allow_release(port))
            step = errdisable_on_listing(&port->errdisable, frame->opcode, port->now);
        if (step == ERRDISABLE_DONE)
            errdisable_end(&port->errdisable, port->now);
        if (!is_disabled(port) && port->neighbors.changed)
            port->errdisable.verdict.neighbor = hearing.neighbor->public.names;
    } else if (!tagged) {
        spells_note_denial(&port->spells, port->now);
    }

    /* Whoever answers our RSY has begun detection, and awaits our Echoes in turn. */
    bool asking = port->phase.kind == PHASE_LINK_UP;
    bool asked = frame->flags & UDLD_FLAG_RSY || (asking && frame->opcode == UDLD_ECHO);
    if (!asked && !asking && step == ERRDISABLE_ASK)
        phase_begin(&port->phase, PHASE_LINK_UP, port->now);
    else if (asked || hearing.wants_echo)
        phase_begin(&port->phase, PHASE_DETECTION, port->now);
}

/* Our own frames are a loop only while no neighbour is heard, or expected back. */
static void hear_own_frame(struct udld_port *port)
{
    struct census census = neighbors_count(&port->neighbors);

    note(port, SIGN_LOOP);
    if (!is_disabled(port) && census.all == census.silent && port->now >= port->peer_due_at) {
        port->errdisable.verdict.neighbor = port->settings.names;
        disable(port, UDLD_REASON_LOOP);
    }
}

/* A twin that numbers its frames as we do is one of ours and has heard us, so it can be a
 * neighbour. */
static void hear_own_id(struct udld_port *port, const struct udld_frame *frame, bool tagged)
{
    enum origin origin = phase_find_origin(&port->phase, frame->sequence, port->seed);

    if (origin == ORIGIN_TWIN) {
        note(port, SIGN_TWIN);
        hear_neighbor(port, frame, tagged);
        return;
    }
    if (origin == ORIGIN_SELF)
        hear_own_frame(port);
    port->counters.dropped[UDLD_DROP_OWN_FRAME]++;
}

static bool has_own_id(const struct udld_port *port, const struct udld_frame *frame)
{
    struct udld_id us = udld_id_from_names(&port->settings.names);

    return udld_id_equal(&frame->sender, &us);
}

bool udld_port_overhear(struct udld_port *port, const uint8_t *data, size_t len)
{
    struct udld_frame frame;
    enum udld_drop drop = udld_frame_decode(data, len, &frame);

    if (drop)
        port->counters.dropped[drop]++;
    return !drop && frame.opcode == UDLD_PROBE && !has_own_id(port, &frame);
}

void udld_port_receive(struct udld_port *port, const uint8_t *data, size_t len, bool tagged,
                       udld_usec now)
{
    struct udld_frame frame;
    enum udld_drop drop = udld_frame_decode(data, len, &frame);

    if (drop)
        port->counters.dropped[drop]++;
    else
        port->counters.received[frame.opcode]++;
    if (!speaks(port))
        return;
    port->now = now;
    if (drop)
        note(port, SIGN_BAD_FRAME);
    else if (frame.opcode == UDLD_FLUSH)
        hear_flush(port, &frame);
    else if (has_own_id(port, &frame))
        hear_own_id(port, &frame, tagged);
    else
        hear_neighbor(port, &frame, tagged);
    review(port);
    if (now >= port->phase.send_at && !port->phase.sent)
        send_next_frame(port);
    finish(port);
}

static udld_usec require_deadline(const struct udld_port *port)
{
    return port->settings.require_neighbor && !is_disabled(port) ? port->require_at : UDLD_NEVER;
}

udld_usec udld_port_wake_time(const struct udld_port *port)
{
    if (!speaks(port))
        return port->forget_at;
    return earlier(earlier(port->phase.send_at, require_deadline(port)),
                   neighbors_next_expiry(&port->neighbors));
}

void udld_port_run(struct udld_port *port, udld_usec now)
{
    bool stalled = now - UDLD_SEC > udld_port_wake_time(port);

    port->now = now;
    if (now >= port->forget_at)
        forget_all(port);
    if (stalled)
        spells_forget(&port->spells, now);
    if (stalled && port->require_at < now + NEIGHBOR_GRACE)
        wait_for_neighbor(port, 0);

    if (speaks(port) && now >= require_deadline(port)) {
        if (port->ops->may_blame_silence(port->context))
            disable(port, UDLD_REASON_NO_NEIGHBOR);
        else
            wait_for_neighbor(port, 0);
    }
    if (speaks(port)) {
        if (neighbors_expire(&port->neighbors, now))
            phase_begin(&port->phase, PHASE_LINK_UP, now);
        review(port);
    }
    if (now >= port->phase.send_at)
        send_next_frame(port);
    finish(port);
}

void udld_port_missed_frames(struct udld_port *port, udld_usec now)
{
    port->now = now;
    neighbors_start_over(&port->neighbors, now);
    spells_forget(&port->spells, now);
    if (port->require_at < now + NEIGHBOR_GRACE)
        wait_for_neighbor(port, 0);
}

static void end_spell(struct udld_port *port)
{
    enum udld_reason reason = spells_end(&port->spells, &port->neighbors, port->link, port->now);
    bool blames_silence = reason == UDLD_REASON_SILENCE || reason == UDLD_REASON_NO_NEIGHBOR;

    if (!reason || (blames_silence && !port->ops->may_blame_silence(port->context)))
        return;
    if (!blames_silence)
        port->errdisable.verdict.neighbor = port->neighbors.first->public.names;
    disable(port, reason);
}

void udld_port_set_link(struct udld_port *port, enum udld_link link, udld_usec now)
{
    bool was_up = port->link == UDLD_LINK_UP;

    if (link == port->link)
        return;
    port->now = now;
    port->link = link;
    port->changed = port->started;
    errdisable_follow_link(&port->errdisable, link);
    errdisable_lose_proof(&port->errdisable);
    if (link == UDLD_LINK_UP)
        spells_begin(&port->spells, now);
    else if (was_up && port->started && !is_disabled(port))
        end_spell(port);

    if (is_disabled(port) || now >= port->forget_at)
        forget_all(port);
    else if (was_up && port->started)
        port->forget_at = now + port->settings.delaydown_s * UDLD_SEC;
    neighbors_start_over(&port->neighbors, now);
    open_link(port, port->first_delay);
    finish(port);
}

void udld_port_configure(struct udld_port *port, const struct udld_settings *settings,
                         udld_usec now)
{
    const struct udld_settings *old = &port->settings;
    bool renamed = strcmp(old->names.device, settings->names.device) != 0 ||
                   strcmp(old->names.port, settings->names.port) != 0;
    bool newly_required = settings->require_neighbor && !old->require_neighbor;

    port->now = now;
    if (renamed)
        say_goodbye(port);
    port->settings = *settings;
    port->changed = port->started;
    errdisable_follow_settings(&port->errdisable);
    phase_follow_settings(&port->phase, now);
    if (newly_required)
        wait_for_neighbor(port, settings->initial_delay_s * UDLD_SEC);
    if (renamed || !speaks(port))
        open_link(port, 0);
    if (speaks(port))
        review(port);
    finish(port);
}

void udld_port_start(struct udld_port *port, const struct udld_verdict *saved, udld_usec now)
{
    port->now = now;
    port->started = true;
    port->spells.began_at = now;
    errdisable_restore(&port->errdisable, saved ? saved : &(struct udld_verdict){0}, now);
    errdisable_follow_link(&port->errdisable, port->link);
    open_link(port, port->first_delay);
    finish(port);
}

void udld_port_stop(struct udld_port *port, udld_usec now)
{
    port->now = now;
    say_goodbye(port);
    port->started = false;
    phase_stop(&port->phase);
    errdisable_end(&port->errdisable, now);
    finish(port);
}

void udld_port_reset(struct udld_port *port, udld_usec now)
{
    port->now = now;
    port->errdisable.verdict.flaps = 0;
    spells_forget(&port->spells, now);
    port->changed = port->started;
    if (is_disabled(port)) {
        errdisable_end(&port->errdisable, now);
        forget_all(port);
        open_link(port, 0);
    }
    finish(port);
}

void udld_port_adopt_block(struct udld_port *port, enum udld_reason reason, udld_usec now)
{
    port->now = now;
    if (port->started && !is_disabled(port))
        disable(port, reason ? reason : UDLD_REASON_RESTORED);
    finish(port);
}

void udld_port_get_status(const struct udld_port *port, struct udld_status *status)
{
    struct census census = neighbors_count(&port->neighbors);

    *status = (struct udld_status){
        .state = port->state,
        .since = port->since,
        .blocked = is_disabled(port) && port->settings.shutdown_mode != UDLD_MANUAL,
        .two_way = census.two_way && !is_disabled(port),
        .falling_silent = census.silent && !census.two_way,
        .interval_s = (unsigned)earlier(port->settings.interval_s, INTERVAL_MAX_S),
        .damping_s = errdisable_damping_s(&port->errdisable),
        .verdict = port->errdisable.verdict,
    };
}

void udld_port_get_evidence(const struct udld_port *port, struct udld_evidence *evidence,
                            udld_usec now)
{
    signs_report(&port->signs, &port->neighbors, is_disabled(port), evidence, now);
}

size_t udld_port_get_neighbors(const struct udld_port *port,
                               struct udld_neighbor out[UDLD_NEIGHBORS_MAX])
{
    size_t count = 0;

    FOR_EACH_NEIGHBOR (neighbor, &port->neighbors)
        out[count++] = neighbor->public;
    return count;
}

const struct udld_counters *udld_port_counters(const struct udld_port *port)
{
    return &port->counters;
}

void udld_port_clear_counters(struct udld_port *port)
{
    port->counters = (struct udld_counters){0};
}

struct udld_port *udld_port_create(const struct udld_port_ops *ops, void *context, uint32_t seed,
                                   uint16_t phase)
{
    struct udld_port *port = calloc(1, sizeof *port);

    if (!port)
        return NULL;
    *port = (struct udld_port){
        .ops = ops,
        .context = context,
        .seed = seed,
        .first_delay = UDLD_SEC * phase / 65536,
        .link = UDLD_LINK_NO_CARRIER,
        .forget_at = UDLD_NEVER,
        .neighbors.settings = &port->settings,
        .phase.settings = &port->settings,
        .errdisable.settings = &port->settings,
        .spells.settings = &port->settings,
    };
    phase_stop(&port->phase);
    return port;
}

void udld_port_destroy(struct udld_port *port)
{
    if (port)
        neighbors_clear(&port->neighbors);
    free(port);
}
