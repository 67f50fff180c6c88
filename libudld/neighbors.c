#include "libudld/neighbors.h"

#include <stdlib.h>
#include <string.h>

#include "libudld/timing.h"

/* A burst of our frames is one try. */
#define TRY_SPACING (UDLD_SEC * 9 / 10)

/* Each RSY opens the window anew, but a neighbour that sends nothing else must be judged too. */
#define RESTARTS_MAX (LINK_UP_PROBES + 2)

static bool is_silent(const struct neighbor *neighbor)
{
    return neighbor->expires_at == UDLD_NEVER;
}

static void remove_at(struct neighbors *neighbors, struct neighbor **link)
{
    struct neighbor *neighbor = *link;

    *link = neighbor->next;
    free(neighbor);
    neighbors->changed = true;
}

void neighbors_clear(struct neighbors *neighbors)
{
    while (neighbors->first)
        remove_at(neighbors, &neighbors->first);
}

struct census neighbors_count(const struct neighbors *neighbors)
{
    struct census census = {0};

    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        census.all++;
        census.two_way += neighbor->public.state == UDLD_TWO_WAY;
        census.one_way += neighbor->public.state == UDLD_ONE_WAY;
        census.silent += is_silent(neighbor);
    }
    return census;
}

size_t neighbors_list(const struct neighbors *neighbors, uint8_t out[UDLD_FRAME_MAX])
{
    size_t len = 0;

    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        if (!is_silent(neighbor))
            len += udld_echo_put(&neighbor->id, out + len);
    }
    return len;
}

/* The link that points to this neighbour, or else the one at the end. */
static struct neighbor **find(struct neighbors *neighbors, const struct udld_id *id)
{
    struct neighbor **link = &neighbors->first;

    while (*link && !udld_id_equal(&(*link)->id, id))
        link = &(*link)->next;
    return link;
}

/* A newcomer never takes another's place. */
static struct neighbor *create(const struct neighbors *neighbors, const struct udld_id *id,
                               size_t room, udld_usec now)
{
    size_t len = udld_echo_len(id);
    size_t needed = len;

    FOR_EACH_NEIGHBOR (other, neighbors)
        needed += udld_echo_len(&other->id);
    if (needed > room || neighbors_count(neighbors).all == UDLD_NEIGHBORS_MAX)
        return NULL;

    struct neighbor *neighbor = calloc(1, sizeof *neighbor + len);
    if (neighbor) {
        udld_echo_put(id, neighbor->echo);
        udld_echo_take(&(struct udld_bytes){neighbor->echo, len}, &neighbor->id);
        neighbor->public.since = now;
        neighbor->expires_at = UDLD_NEVER;
    }
    return neighbor;
}

static void set_state(struct neighbors *neighbors, struct neighbor *neighbor,
                      enum udld_neighbor_state state, udld_usec now)
{
    if (neighbor->public.state == state)
        return;
    neighbor->public.state = state;
    neighbor->public.since = now;
    neighbors->changed = true;
}

static void restart_tries(struct neighbor *neighbor)
{
    neighbor->tries = 0;
    neighbor->next_try_at = 0;
}

static void doubt(struct neighbors *neighbors, struct neighbor *neighbor, udld_usec now)
{
    set_state(neighbors, neighbor, UDLD_UNKNOWN, now);
    restart_tries(neighbor);
    neighbor->restarts = 0;
    neighbor->excused = false;
    neighbors->changed = true;
}

static void renew(struct neighbor *neighbor, udld_usec now)
{
    neighbor->expires_at =
        now + hold_time(neighbor->public.interval_s, neighbor->public.state == UDLD_TWO_WAY);
}

/* Returns whether the frame lists us. */
static bool read_frame(struct neighbors *neighbors, struct neighbor *neighbor,
                       const struct udld_frame *frame)
{
    struct udld_names names = udld_names_from_id(&frame->sender, frame->name);
    struct udld_id us = udld_id_from_names(&neighbors->settings->names);
    struct udld_bytes echo = frame->echo;
    struct udld_id id;

    neighbors->changed |= neighbor->public.interval_s != frame->interval_s ||
                          memcmp(&neighbor->public.names, &names, sizeof names) != 0;
    neighbor->public.names = names;
    neighbor->public.interval_s = frame->interval_s;

    *neighbor->instead.device = '\0';
    while (udld_echo_take(&echo, &id)) {
        if (udld_id_equal(&id, &us))
            return true;
        if (!*neighbor->instead.device)
            neighbor->instead = udld_names_from_id(&id, (struct udld_bytes){0});
    }
    return false;
}

struct hearing neighbors_hear(struct neighbors *neighbors, const struct udld_frame *frame,
                              bool tagged, size_t room, udld_usec now)
{
    struct neighbor **link = find(neighbors, &frame->sender);

    if (!*link)
        *link = create(neighbors, &frame->sender, room, now);

    struct neighbor *neighbor = *link;
    if (!neighbor)
        return (struct hearing){0};

    bool lists_us = read_frame(neighbors, neighbor, frame);
    bool is_news = is_silent(neighbor) || (!lists_us && neighbor->public.state == UDLD_TWO_WAY);
    if (is_news)
        doubt(neighbors, neighbor, now);

    if (lists_us) {
        set_state(neighbors, neighbor, UDLD_TWO_WAY, now);
        neighbor->was_two_way = true;
    } else if (frame->flags & UDLD_FLAG_RSY && neighbor->restarts < RESTARTS_MAX) {
        neighbor->restarts++;
        restart_tries(neighbor);
    } else if (neighbor->tries > DETECTION_ECHOES && (neighbor->was_two_way || !tagged)) {
        /* The try after the last Echo ends the window. A sender in a VLAN may be far away, where
         * our untagged frames cannot go. */
        set_state(neighbors, neighbor, UDLD_ONE_WAY, now);
    }
    renew(neighbor, now);
    return (struct hearing){neighbor, is_news};
}

bool neighbors_forget(struct neighbors *neighbors, const struct udld_id *id)
{
    struct neighbor **link = find(neighbors, id);

    if (!*link)
        return false;
    remove_at(neighbors, link);
    return true;
}

void neighbors_count_try(struct neighbors *neighbors, udld_usec now)
{
    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        if (neighbor->public.state == UDLD_UNKNOWN && now >= neighbor->next_try_at) {
            neighbor->tries++;
            neighbor->next_try_at = now + TRY_SPACING;
        }
    }
}

void neighbors_start_over(struct neighbors *neighbors, udld_usec now)
{
    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        restart_tries(neighbor);
        if (!is_silent(neighbor))
            renew(neighbor, now);
    }
}

udld_usec neighbors_next_expiry(const struct neighbors *neighbors)
{
    udld_usec first = UDLD_NEVER;

    FOR_EACH_NEIGHBOR (neighbor, neighbors)
        first = earlier(first, neighbor->expires_at);
    return first;
}

static bool silence_counts(const struct neighbors *neighbors, const struct neighbor *neighbor)
{
    unsigned others = neighbors_count(neighbors).two_way - (neighbor->public.state == UDLD_TWO_WAY);

    return neighbors->settings->aggressive && neighbor->was_two_way &&
           (!others || neighbors->settings->disable_on_any);
}

bool neighbors_expire(struct neighbors *neighbors, udld_usec now)
{
    bool restart = false;

    for (struct neighbor **link = &neighbors->first; *link;) {
        struct neighbor *neighbor = *link;

        if (now < neighbor->expires_at) {
            link = &neighbor->next;
        } else if (silence_counts(neighbors, neighbor)) {
            doubt(neighbors, neighbor, now);
            neighbor->expires_at = UDLD_NEVER;
            restart = true;
        } else {
            remove_at(neighbors, link);
            restart |= !neighbors->first;
        }
    }
    return restart;
}

static bool has_had_its_tries(const struct neighbor *neighbor)
{
    return is_silent(neighbor) && neighbor->tries >= LINK_UP_PROBES;
}

bool neighbors_tries_are_spent(const struct neighbors *neighbors)
{
    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        if (has_had_its_tries(neighbor))
            return true;
    }
    return false;
}

void neighbors_judge_silence(struct neighbors *neighbors, bool may_blame, udld_usec now)
{
    for (struct neighbor **link = &neighbors->first; *link;) {
        struct neighbor *neighbor = *link;

        if (!has_had_its_tries(neighbor)) {
            link = &neighbor->next;
        } else if (!silence_counts(neighbors, neighbor)) {
            remove_at(neighbors, link);
        } else {
            if (may_blame && !neighbor->excused)
                set_state(neighbors, neighbor, UDLD_ONE_WAY, now);
            neighbor->excused = !may_blame;
            restart_tries(neighbor);
        }
    }
}

void neighbors_forget_silent(struct neighbors *neighbors)
{
    for (struct neighbor **link = &neighbors->first; *link;) {
        if (is_silent(*link))
            remove_at(neighbors, link);
        else
            link = &(*link)->next;
    }
}

/* When fibres are crossed under a live link, one neighbour vanishes and another appears. */
const struct neighbor *neighbors_culprit(const struct neighbors *neighbors)
{
    const struct neighbor *culprit = NULL;

    FOR_EACH_NEIGHBOR (neighbor, neighbors) {
        if (neighbor->public.state == UDLD_ONE_WAY && (!culprit || is_silent(culprit)))
            culprit = neighbor;
    }
    return culprit;
}

enum udld_reason neighbor_fault(const struct neighbor *neighbor)
{
    if (is_silent(neighbor))
        return UDLD_REASON_SILENCE;
    return *neighbor->instead.device ? UDLD_REASON_MISMATCH : UDLD_REASON_EMPTY_ECHO;
}
