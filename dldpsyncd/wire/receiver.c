#include "dldpsyncd/wire/receiver.h"

#include <errno.h>
#include <stdlib.h>

#include "common/base/map.h"
#include "common/base/timer.h"
#include "dldpsyncd/wire/filter.h"

/* 60 ms of 512 ports at 10 ms. An overflow is safe, and only delays detection. */
#define CALM_SLOTS 3072
#define NOISY_SLOTS 256

/* A flood is more than a full table of the fastest neighbours could send: it exceeds both. */
#define FLOOD_SPACING (SECOND / 4000)
#define FLOOD_FRAMES_PER_INTERVAL 32
#define FLOOD_BURST 512
#define FLOOD_OVER_AFTER (5 * SECOND)
#define NOISY_READ_PERIOD (10 * MILLISECOND)

/* Being woken costs more than handling a frame. While frames keep coming, the ring is therefore
 * read whenever a port's timer runs, and otherwise this often in the shortest interval. */
#define BUSY_READS_PER_INTERVAL 10
#define BUSY_MIN_PORTS 17

/* One overflow is ordinary loss, which probing covers. Were it an excuse for silence, a short burst
 * now and then would put off every port's verdict for ever. */
#define OVERFLOW_PERSISTS_WITHIN SECOND

#define CACHE_SLOTS 8192

/* A netdev that is attached, or that has sent us something. */
struct source {
    int ifindex;
    void *owner;
    bool noisy;
    usec_t interval;
    usec_t debt;
    usec_t flooded_at;
};

struct receiver {
    const struct receiver_ops *ops;
    struct map sources; /* ifindex -> struct source */
    size_t attached;
    usec_t shortest_interval; /* Of those attached; 0 if it must be found again. */
    usec_t now;

    struct ring calm;
    struct event *readable;
    struct timer busy_timer;
    bool polling; /* Rather than waiting on 'readable'. */
    usec_t overflowed_at;

    struct ring noisy;
    struct timer noisy_timer;
    bool noisy_listening;
    int noisy_ifindexes[FILTER_PORTS_MAX];
    size_t noisy_count;

    struct timer prune_timer;
    struct source *cache[CACHE_SLOTS]; /* By ifindex. The map costs several cache misses. */
};

static struct source *get_source(struct receiver *receiver, int ifindex)
{
    struct source **cached = &receiver->cache[(unsigned)ifindex % CACHE_SLOTS];

    if (*cached && (*cached)->ifindex == ifindex)
        return *cached;

    struct source *source = map_get_int(&receiver->sources, ifindex);
    if (!source) {
        source = xzalloc(sizeof *source);
        source->ifindex = ifindex;
        map_put_int(&receiver->sources, ifindex, source);
        if (!timer_pending(&receiver->prune_timer))
            timer_start(&receiver->prune_timer, FLOOD_OVER_AFTER);
    }
    *cached = source;
    return source;
}

static usec_t shortest_interval(struct receiver *receiver)
{
    if (receiver->shortest_interval)
        return receiver->shortest_interval;
    receiver->shortest_interval = SECOND;
    MAP_FOR_EACH (node, &receiver->sources) {
        const struct source *source = node->value;

        if (source->owner && source->interval < receiver->shortest_interval)
            receiver->shortest_interval = source->interval;
    }
    return receiver->shortest_interval;
}

/* A frame that waited for several intervals would pass for silence. */
static void read_noisy_later(struct receiver *receiver)
{
    usec_t interval = shortest_interval(receiver);

    timer_start(&receiver->noisy_timer,
                interval < NOISY_READ_PERIOD ? interval : NOISY_READ_PERIOD);
}

static bool filter_ring(const struct receiver *receiver, const struct ring *ring)
{
    return filter_attach(
        ring->fd, &(struct filter){FRAME_SIGNATURES, PROTOCOL_COUNT,
                                   ring == &receiver->noisy ? FILTER_ONLY : FILTER_ALL_EXCEPT,
                                   receiver->noisy_ifindexes, receiver->noisy_count});
}

/* The new ring takes a port before the old one lets go. A duplicate frame is harmless; a gap is
 * not. */
static void update_filters(struct receiver *receiver, bool noisy_grew)
{
    if (noisy_grew)
        filter_ring(receiver, &receiver->noisy);
    /* A listening socket taxes all traffic, so the second one starts only when it is first needed.
     */
    if (!receiver->noisy_listening)
        receiver->noisy_listening = ring_listen(&receiver->noisy);
    filter_ring(receiver, &receiver->calm);
    if (!noisy_grew)
        filter_ring(receiver, &receiver->noisy);
}

static void quarantine(struct receiver *receiver, struct source *source)
{
    source->flooded_at = receiver->now;
    if (source->noisy || receiver->noisy_count == FILTER_PORTS_MAX)
        return;
    source->noisy = true;
    receiver->noisy_ifindexes[receiver->noisy_count++] = source->ifindex;
    update_filters(receiver, true);
    if (receiver->noisy_count == 1)
        read_noisy_later(receiver);
}

static void on_frame(void *context, const struct ring_frame *frame)
{
    struct receiver *receiver = context;
    struct source *source = get_source(receiver, frame->ifindex);
    usec_t spacing = source->interval / FLOOD_FRAMES_PER_INTERVAL;

    if (!spacing || spacing > FLOOD_SPACING)
        spacing = FLOOD_SPACING;
    if (!rate_allows(&source->debt, spacing, FLOOD_BURST, receiver->now))
        quarantine(receiver, source);
    if (source->owner)
        receiver->ops->frame(source->owner, frame, receiver->now);
}

static size_t drain(struct receiver *receiver, struct ring *ring)
{
    bool lost = false;

    receiver->now = monotonic_now();

    size_t count = ring_drain(ring, on_frame, receiver, &lost);
    if (lost && ring == &receiver->calm) {
        lost = receiver->now - receiver->overflowed_at < OVERFLOW_PERSISTS_WITHIN;
        receiver->overflowed_at = receiver->now;
    }
    if (!lost)
        return count;
    MAP_FOR_EACH (node, &receiver->sources) {
        const struct source *source = node->value;

        if (source->owner && (source->noisy || ring == &receiver->calm))
            receiver->ops->lost(source->owner, receiver->now);
    }
    return count;
}

static void keep_polling(struct receiver *receiver)
{
    receiver->polling = true;
    timer_start(&receiver->busy_timer, shortest_interval(receiver) / BUSY_READS_PER_INTERVAL);
}

void receiver_drain(struct receiver *receiver)
{
    if (ring_is_empty(&receiver->calm))
        return;
    drain(receiver, &receiver->calm);
    if (receiver->polling)
        keep_polling(receiver);
}

static void on_readable(evutil_socket_t fd, short what, void *arg)
{
    struct receiver *receiver = arg;

    (void)fd;
    (void)what;
    drain(receiver, &receiver->calm);
    if (receiver->attached >= BUSY_MIN_PORTS) {
        event_del(receiver->readable);
        keep_polling(receiver);
    }
}

static void on_busy_timer(void *context)
{
    struct receiver *receiver = context;

    if (drain(receiver, &receiver->calm)) {
        keep_polling(receiver);
    } else {
        receiver->polling = false;
        event_add(receiver->readable, NULL);
    }
}

static void on_noisy_timer(void *context)
{
    struct receiver *receiver = context;
    size_t kept = 0;

    drain(receiver, &receiver->noisy);
    for (size_t i = 0; i < receiver->noisy_count; i++) {
        struct source *source = get_source(receiver, receiver->noisy_ifindexes[i]);

        source->noisy = receiver->now - source->flooded_at < FLOOD_OVER_AFTER;
        if (source->noisy)
            receiver->noisy_ifindexes[kept++] = source->ifindex;
    }
    if (kept != receiver->noisy_count) {
        receiver->noisy_count = kept;
        update_filters(receiver, false);
    }
    if (kept)
        read_noisy_later(receiver);
}

/* Netdevs come and go, so those that nobody owns are forgotten. */
static void prune_sources(void *context)
{
    struct receiver *receiver = context;

    MAP_FOR_EACH (node, &receiver->sources) {
        struct source *source = node->value;

        if (source->owner || source->noisy)
            continue;
        receiver->cache[(unsigned)source->ifindex % CACHE_SLOTS] = NULL;
        free(map_remove_int(&receiver->sources, source->ifindex));
    }
}

void receiver_attach(struct receiver *receiver, int ifindex, usec_t interval, void *owner)
{
    struct source *source = get_source(receiver, ifindex);

    receiver->attached += !source->owner;
    source->owner = owner;
    if (source->interval != interval) {
        source->interval = interval;
        receiver->shortest_interval = 0;
        if (receiver->polling)
            timer_start(&receiver->busy_timer, 0);
    }
}

void receiver_detach(struct receiver *receiver, int ifindex)
{
    struct source *source = map_get_int(&receiver->sources, ifindex);

    if (!source || !source->owner)
        return;
    source->owner = NULL;
    source->interval = receiver->shortest_interval = 0;
    receiver->attached--;
}

bool receiver_is_flooded(const struct receiver *receiver, int ifindex)
{
    const struct source *source =
        receiver->noisy_count ? map_get_int(&receiver->sources, ifindex) : NULL;

    return source && source->noisy;
}

struct receiver *receiver_create(struct event_base *base, const struct receiver_ops *ops)
{
    struct receiver *receiver = xzalloc(sizeof *receiver);

    receiver->ops = ops;
    if (!ring_open(&receiver->calm, CALM_SLOTS) || !ring_open(&receiver->noisy, NOISY_SLOTS) ||
        !filter_ring(receiver, &receiver->calm) || !ring_listen(&receiver->calm)) {
        int error = errno;

        receiver_destroy(receiver);
        errno = error;
        return NULL;
    }
    timer_init(&receiver->busy_timer, base, on_busy_timer, receiver);
    timer_init(&receiver->noisy_timer, base, on_noisy_timer, receiver);
    timer_init(&receiver->prune_timer, base, prune_sources, receiver);
    receiver->readable =
        xcheck(event_new(base, receiver->calm.fd, EV_READ | EV_PERSIST, on_readable, receiver));
    event_add(receiver->readable, NULL);
    return receiver;
}

void receiver_destroy(struct receiver *receiver)
{
    if (!receiver)
        return;
    if (receiver->readable)
        event_free(receiver->readable);
    timer_destroy(&receiver->busy_timer);
    timer_destroy(&receiver->noisy_timer);
    timer_destroy(&receiver->prune_timer);
    ring_close(&receiver->calm);
    ring_close(&receiver->noisy);
    map_clear(&receiver->sources, free);
    free(receiver);
}
