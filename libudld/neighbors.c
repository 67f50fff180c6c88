#include "libudld/neighbors.h"

#include <string.h>

#include "libudld/phase.h"

/* A burst of our frames is one try. */
#define TRY_SPACING (SECOND * 9 / 10)

/* Each RSY opens the window anew, but a neighbour that sends nothing else must be judged too. */
#define RESTARTS_MAX (LINK_UP_PROBES + 2)

struct udld_neighbor *udld_neighbor_find(const struct udld_port *port, const struct udld_id *id)
{
    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        if (udld_id_equal(&neighbor->id, id))
            return neighbor;
    }
    return NULL;
}

size_t udld_write_echo(const struct udld_port *port, uint8_t out[UDLD_FRAME_MAX])
{
    size_t len = 0;

    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        if (!neighbor->base.silent && port->link->now < neighbor->echoed_until)
            len += udld_echo_put(&neighbor->id, out + len);
    }
    return len;
}

/* A foreign sender yields its place to anyone, and a neighbour that has never heard us to one that
 * does. A confirmed neighbour never yields, so forged senders cannot evict it. */
static bool make_room(struct udld_port *port, const struct udld_id *id, bool lists_us)
{
    size_t room = udld_echo_room(port);

    while (udld_echo_len(id) <= room) {
        struct neighbor *victim = NULL;
        size_t needed = udld_echo_len(id);
        unsigned count = 0;

        FOR_EACH_UDLD_NEIGHBOR (other, port) {
            needed += udld_echo_len(&other->id);
            count++;
            if (!victim && (other->base.foreign || (lists_us && !other->base.confirmed)))
                victim = &other->base;
        }
        if (needed <= room && count < NEIGHBORS_MAX)
            return true;
        if (!victim)
            break;
        neighbor_remove(port->link, victim);
    }
    return false;
}

static struct udld_neighbor *add(struct udld_port *port, const struct udld_id *id)
{
    size_t len = udld_echo_len(id);
    struct udld_neighbor *neighbor = xzalloc(sizeof *neighbor + len);
    struct neighbor **link = &port->link->neighbors;

    udld_echo_put(id, neighbor->echo);
    udld_echo_take(&(struct udld_bytes){neighbor->echo, len}, &neighbor->id);
    while (*link)
        link = &(*link)->next;
    *link = &neighbor->base;
    return neighbor;
}

static void restart_tries(struct udld_neighbor *neighbor)
{
    neighbor->tries = 0;
    neighbor->next_try_at = 0;
}

static void doubt(struct udld_port *port, struct udld_neighbor *neighbor, bool silent)
{
    neighbor_set_state(port->link, &neighbor->base, NEIGHBOR_UNKNOWN);
    restart_tries(neighbor);
    neighbor->restarts = 0;
    neighbor->base.silent = silent;
    port->link->changed = true;
}

static void renew(struct udld_port *port, struct udld_neighbor *neighbor)
{
    neighbor->expires_at =
        port->link->now +
        udld_hold_time(neighbor->base.interval_s, neighbor->base.state == NEIGHBOR_TWO_WAY);
}

bool udld_lists_us(const struct udld_port *port, const struct udld_frame *frame)
{
    struct udld_id us = udld_own_id(port);
    struct udld_bytes echo = frame->echo;
    struct udld_id id;

    while (udld_echo_take(&echo, &id)) {
        if (udld_id_equal(&id, &us))
            return true;
    }
    return false;
}

static void read_frame(struct udld_port *port, struct udld_neighbor *neighbor,
                       const struct udld_frame *frame, bool lists_us)
{
    struct link_port *link = port->link;
    struct remote remote = udld_remote(&frame->sender, frame->name);
    struct udld_bytes echo = frame->echo;
    struct udld_id first;

    port_note_change(link, neighbor->base.interval_s != frame->interval_s ||
                               memcmp(&neighbor->base.remote, &remote, sizeof remote) != 0);
    neighbor->base.remote = remote;
    neighbor->base.interval_s = frame->interval_s;
    memcpy(neighbor->base.mac, frame->src_mac, MAC_LEN);

    memset(neighbor->listed_port, 0, sizeof neighbor->listed_port);
    neighbor->lists_others = !lists_us && udld_echo_take(&echo, &first);
    if (!neighbor->lists_others)
        return;
    remote = udld_remote(&first, (struct udld_bytes){0});
    if (strcmp(remote.device, link->identity.device_id) == 0)
        copy_text(neighbor->listed_port, sizeof neighbor->listed_port, remote.port_id);
}

enum reason udld_fault_of(const struct udld_neighbor *neighbor)
{
    return neighbor->lists_others ? REASON_NEIGHBOR_MISMATCH : REASON_NO_ECHO;
}

/* A sender in a VLAN that has never heard us is foreign: it may be far away, where our untagged
 * frames cannot go. It is answered in case it is the neighbour, but only until we have one. */
struct udld_hearing udld_hear(struct udld_port *port, const struct udld_frame *frame, bool tagged)
{
    struct link_port *link = port->link;
    struct udld_neighbor *neighbor = udld_neighbor_find(port, &frame->sender);
    bool lists_us = udld_lists_us(port, frame);
    bool foreign = tagged && !lists_us && (!neighbor || neighbor->base.foreign);

    if (foreign && neighbors_count(link).listed)
        return (struct udld_hearing){.drop = UDLD_DROP_VLAN_TAGGED};
    if (!neighbor && !make_room(port, &frame->sender, lists_us))
        return (struct udld_hearing){.drop = UDLD_DROP_NEIGHBOR_LIMIT};
    if (!neighbor)
        neighbor = add(port, &frame->sender);
    read_frame(port, neighbor, frame, lists_us);

    bool is_news = !neighbor->base.listed || neighbor->base.silent ||
                   (!lists_us && neighbor->base.state == NEIGHBOR_TWO_WAY) ||
                   neighbor->base.foreign != foreign;
    neighbor->base.foreign = foreign;
    if (is_news)
        doubt(port, neighbor, false);
    policy_report_frame(link, &neighbor->base);

    if (lists_us) {
        policy_report_answer(link, &neighbor->base);
    } else if (frame->flags & UDLD_FLAG_RSY && neighbor->restarts < RESTARTS_MAX) {
        neighbor->restarts++;
        restart_tries(neighbor);
    } else if (neighbor->tries > DETECTION_ECHOES && !foreign && !policy_doubts_our_frames(link)) {
        /* The try after the last Echo ends the window. */
        policy_report_fault(link, &neighbor->base, udld_fault_of(neighbor));
    }
    renew(port, neighbor);
    if (!port_reads_backlog(link))
        neighbor->echoed_until = neighbor->expires_at;
    return (struct udld_hearing){UDLD_ACCEPTED, neighbor, is_news};
}

void udld_count_try(struct udld_port *port)
{
    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        if (neighbor->base.state == NEIGHBOR_UNKNOWN && port->link->now >= neighbor->next_try_at) {
            neighbor->tries++;
            neighbor->next_try_at = port->link->now + TRY_SPACING;
        }
    }
}

void udld_restart_neighbor_timers(struct udld_port *port)
{
    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        restart_tries(neighbor);
        if (!neighbor->base.silent)
            renew(port, neighbor);
    }
}

usec_t udld_next_expiry(const struct udld_port *port)
{
    usec_t first = NEVER;

    FOR_EACH_UDLD_NEIGHBOR (neighbor, port)
        first = earlier(first, neighbor->expires_at);
    return first;
}

/* Asking for a silent neighbour restarts everyone's detection, so it needs a purpose. */
static bool silence_matters(const struct udld_port *port, const struct udld_neighbor *neighbor)
{
    const struct link_port *link = port->link;
    unsigned others = neighbors_count(link).two_way - (neighbor->base.state == NEIGHBOR_TWO_WAY);

    return port_is_enhanced(link) && neighbor->base.confirmed &&
           (!others || policy_needs_every_neighbor(link, true));
}

bool udld_expire_neighbors(struct udld_port *port)
{
    bool expired = false;

    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        if (port->link->now < neighbor->expires_at)
            continue;
        TRACE(port->link, "timer: %s has expired", neighbor->base.remote.device);
        expired = true;
        neighbor->expires_at = NEVER;
        if (silence_matters(port, neighbor))
            doubt(port, neighbor, true);
        else
            neighbor_unlist(port->link, &neighbor->base);
    }

    struct census census = neighbors_count(port->link);
    return expired && (census.silent || !(census.listed + census.foreign));
}

void udld_judge_silence(struct udld_port *port)
{
    FOR_EACH_UDLD_NEIGHBOR (neighbor, port) {
        if (!neighbor->base.silent || neighbor->tries < LINK_UP_PROBES)
            continue;
        restart_tries(neighbor);
        if (!silence_matters(port, neighbor))
            neighbor_unlist(port->link, &neighbor->base);
        else if (policy_round_counts(port->link, &neighbor->base))
            policy_report_fault(port->link, &neighbor->base, REASON_NEIGHBOR_SILENT);
    }
}

void udld_purge_neighbors(struct udld_port *port)
{
    struct link_port *link = port->link;
    struct census census = neighbors_count(link);

    for (struct neighbor *neighbor = link->neighbors, *next; neighbor; neighbor = next) {
        bool is_judged =
            port_is_disabled(link) || (neighbor->state == NEIGHBOR_ONE_WAY && census.two_way);

        next = neighbor->next;
        if (!neighbor->listed || (neighbor->silent && is_judged) ||
            (neighbor->foreign && census.listed))
            neighbor_remove(link, neighbor);
    }
}
