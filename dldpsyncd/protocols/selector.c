#include "dldpsyncd/protocols/selector.h"

#include <string.h>

#include "dldpsyncd/protocols/table.h"

/* After a restart the UDLD neighbour is asked for this long. Cisco's window is longer, and a Flush
 * follows, so this is safe even if we have become deaf. */
#define ANSWER_PATIENCE (3 * SECOND)

#define FOR_EACH_MACHINE(id, selector)                                                             \
    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++)                                       \
        if ((selector)->machines[id])

/* For a call into a machine, which calls back through the port's real speaker. */
static struct speaker speaker_of(const struct selector *selector, enum protocol_id id)
{
    return (struct speaker){PROTOCOLS[id], selector->speaker->host, selector->machines[id]};
}

static void make_machine(struct selector *selector, enum protocol_id id)
{
    void *speaking = selector->speaker->machine;

    PROTOCOLS[id]->create(selector->speaker, selector->phase);
    selector->machines[id] = selector->speaker->machine;
    selector->speaker->machine = speaking;
}

static struct port_status status_of(const struct selector *selector)
{
    struct port_status status;

    selector->speaker->protocol->status(selector->speaker, &status);
    return status;
}

static bool is_automatic(const struct selector *selector)
{
    return selector->allowed == PROTOCOLS_ALL;
}

static void select_protocol(struct selector *selector, enum protocol_id id)
{
    *selector->speaker = speaker_of(selector, id);
    selector->answering = is_automatic(selector) && id != PROTOCOL_DLDP;
}

static void start_speaker(struct selector *selector, const struct port_memory *memory, usec_t now)
{
    struct speaker *speaker = selector->speaker;
    struct port_memory own = memory ? *memory : (struct port_memory){0};

    if (PROTOCOLS[own.protocol] != speaker->protocol)
        own.neighbor = (struct remote){0};
    speaker->protocol->start(speaker, memory ? &own : NULL, now);
}

static void ignore_change(struct speaker *speaker)
{
    (void)speaker;
}

/* The host sees one change, and never the stop in between. */
static void turn_to(struct selector *selector, enum protocol_id id, usec_t now)
{
    struct speaker *speaker = selector->speaker;
    const struct speaker_host *host = speaker->host;
    struct speaker_host unaware = *host;
    struct port_status status = status_of(selector);

    unaware.changed = ignore_change;
    speaker->host = &unaware;
    speaker->protocol->stop(speaker, 0, now);
    select_protocol(selector, id);
    if (status.state != STATE_INITIAL)
        start_speaker(selector, &status.memory, now);
    speaker->host = host;
    host->changed(speaker);
}

static bool has_neighbors(const struct selector *selector)
{
    struct neighbor neighbors[NEIGHBORS_MAX];

    return selector->speaker->protocol->neighbors(selector->speaker, neighbors);
}

/* A port that hears no UDLD neighbour must not speak it, unless it is blocked and needs proof. */
static usec_t stop_answering_nobody(struct selector *selector, usec_t now)
{
    if (selector->answering && now >= selector->awaits_answer_until && !has_neighbors(selector) &&
        status_of(selector).state != STATE_DISABLE)
        turn_to(selector, PROTOCOL_DLDP, now);
    return selector->speaker->protocol->wake_time(selector->speaker);
}

bool selector_configure(struct selector *selector, const struct speaker_setup *setup,
                        const struct speaker_keys *keys, usec_t now)
{
    enum protocol_id speaking = status_of(selector).memory.protocol;
    unsigned was_allowed = selector->allowed;
    bool accepted = true;

    selector->allowed = settings_protocols(setup->settings);
    if (keys && keys->mode != AUTH_NONE)
        selector->allowed = PROTOCOLS_DEFAULT;

    for (enum protocol_id each = 0; each < PROTOCOL_COUNT; each++) {
        if (!selector->machines[each] && selector->allowed >> each & 1)
            make_machine(selector, each);
    }
    FOR_EACH_MACHINE(each, selector)
    {
        struct speaker speaker = speaker_of(selector, each);

        accepted &= speaker.protocol->configure(&speaker, setup, keys, now);
        speaker.protocol->set_link(&speaker, selector->link, now);
    }

    enum protocol_id first = (enum protocol_id)__builtin_ctz(selector->allowed);
    if (selector->allowed != was_allowed && speaking != first)
        turn_to(selector, first, now);
    selector->answering &= is_automatic(selector);
    return accepted;
}

void selector_set_link(struct selector *selector, enum speaker_link link, usec_t now)
{
    selector->link = link;
    FOR_EACH_MACHINE(id, selector)
    {
        struct speaker speaker = speaker_of(selector, id);

        speaker.protocol->set_link(&speaker, link, now);
    }
    stop_answering_nobody(selector, now);
}

void selector_start(struct selector *selector, const struct port_memory *memory, usec_t now)
{
    if (memory && is_automatic(selector))
        select_protocol(selector, memory->protocol);
    selector->awaits_answer_until = now + ANSWER_PATIENCE;
    start_speaker(selector, memory, now);
}

/* DLDP has the precedence, but a working UDLD neighbour keeps its answers: a Cisco switch floods
 * DLDP frames from far away. Unless it is that neighbour itself, one of our own, who sends them. */
static bool should_turn(const struct selector *selector, const uint8_t *source, usec_t now)
{
    const struct speaker *speaker = selector->speaker;
    struct evidence evidence = {0};

    if (selector->answering)
        return !status_of(selector).two_way || memcmp(source, selector->answered_mac, MAC_LEN) == 0;
    speaker->protocol->evidence(speaker, false, &evidence, now);
    return !has_neighbors(selector) && (!evidence.any_frame || evidence.peer_left);
}

usec_t selector_receive(struct selector *selector, enum protocol_id frames, const uint8_t *frame,
                        size_t len, uint16_t vlan_id, usec_t now)
{
    struct speaker *speaker = selector->speaker;
    const uint8_t *source = frame + MAC_LEN;

    if (speaker->protocol->id == frames && !selector->answering)
        return speaker->protocol->receive(speaker, frame, len, vlan_id, now);

    FOR_EACH_MACHINE(id, selector)
    {
        struct speaker other = speaker_of(selector, id);

        if (is_automatic(selector) && other.protocol != speaker->protocol && id == frames &&
            other.protocol->overhear(&other, frame, len, vlan_id) &&
            should_turn(selector, source, now))
            turn_to(selector, id, now);
    }
    if (speaker->protocol->id == frames) {
        memcpy(selector->answered_mac, source, MAC_LEN);
        speaker->protocol->receive(speaker, frame, len, vlan_id, now);
    }
    return stop_answering_nobody(selector, now);
}

usec_t selector_run(struct selector *selector, usec_t now)
{
    usec_t wake_time = selector->speaker->protocol->run(selector->speaker, now);

    return selector->answering ? stop_answering_nobody(selector, now) : wake_time;
}

struct groups selector_groups(const struct selector *selector, const struct settings *settings)
{
    struct groups groups = {0};

    for (enum protocol_id id = 0; id < PROTOCOL_COUNT; id++) {
        if (!(selector->allowed >> id & 1))
            continue;
        if (PROTOCOLS[id]->group)
            memcpy(groups.macs[id], PROTOCOLS[id]->group, MAC_LEN);
        else
            settings_get_mac(settings, SETTING_DST_MAC, groups.macs[id]);
    }
    return groups;
}

/* A counter that both have is their sum. */
void selector_counters(const struct selector *selector, struct row *row)
{
    struct speaker dldp = speaker_of(selector, PROTOCOL_DLDP);
    struct speaker udld = speaker_of(selector, PROTOCOL_UDLD);
    struct row first = {0};
    struct row second = {0};

    if (!udld.machine) {
        dldp.protocol->counters(&dldp, row);
        return;
    }
    dldp.protocol->counters(&dldp, &first);
    udld.protocol->counters(&udld, &second);
    ROW_FOR_EACH (field, &first)
        row_add_uint(row, field.name,
                     row_uint(&first, field.name, UINT64_MAX) +
                         row_uint(&second, field.name, UINT64_MAX));
    ROW_FOR_EACH (field, &second) {
        if (!row_get(&first, field.name))
            row_add(row, field.name, field.value);
    }
    row_clear(&first);
    row_clear(&second);
}

void selector_clear_counters(struct selector *selector)
{
    FOR_EACH_MACHINE(id, selector)
    {
        struct speaker speaker = speaker_of(selector, id);

        speaker.protocol->clear_counters(&speaker);
    }
}

void selector_init(struct selector *selector, struct speaker *speaker,
                   const struct speaker_host *host, uint16_t phase)
{
    *speaker = (struct speaker){.host = host};
    *selector = (struct selector){.speaker = speaker, .phase = phase, .link = SPEAKER_NO_CARRIER};
    make_machine(selector, PROTOCOL_DLDP);
    select_protocol(selector, PROTOCOL_DLDP);
}

void selector_destroy(struct selector *selector)
{
    FOR_EACH_MACHINE(id, selector)
    {
        struct speaker speaker = speaker_of(selector, id);

        speaker.protocol->destroy(&speaker);
    }
}
