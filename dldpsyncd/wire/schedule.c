#include "dldpsyncd/wire/schedule.h"

#include <stdlib.h>

#include "common/base/timer.h"
#include "common/base/util.h"

/* Enough to share a wake-up, too few to trouble a punt policer. */
#define BATCH_PORTS 16

struct batch {
    struct schedule *schedule;
    struct timer timer;
    usec_t timer_at;
    usec_t run_at[BATCH_PORTS];
    void *owners[BATCH_PORTS];
};

struct schedule {
    struct event_base *base;
    const struct schedule_ops *ops;
    void *context;
    struct batch **batches;
    unsigned batch_count;
    unsigned first_free; /* No slot below this is. */
};

static void set_timer(struct batch *batch, usec_t at)
{
    batch->timer_at = at;
    if (at != NEVER)
        timer_start(&batch->timer, at - monotonic_now());
}

static void run_batch(void *context)
{
    struct batch *batch = context;
    const struct schedule *schedule = batch->schedule;
    usec_t next = NEVER;

    batch->timer_at = INT64_MIN; /* It is set once, below. */
    schedule->ops->prepare(schedule->context);

    usec_t now = monotonic_now();
    for (size_t i = 0; i < BATCH_PORTS; i++) {
        if (batch->run_at[i] <= now) {
            batch->run_at[i] = NEVER;
            schedule->ops->run(batch->owners[i], now);
        }
    }
    for (size_t i = 0; i < BATCH_PORTS; i++)
        next = batch->run_at[i] < next ? batch->run_at[i] : next;
    set_timer(batch, next);
}

void schedule_run_by(struct schedule *schedule, unsigned slot, usec_t at)
{
    struct batch *batch = schedule->batches[slot / BATCH_PORTS];

    if (at >= batch->run_at[slot % BATCH_PORTS])
        return;
    batch->run_at[slot % BATCH_PORTS] = at;
    if (at < batch->timer_at)
        set_timer(batch, at);
}

/* Reversing the bits of the batch number spreads any count of batches evenly, and adding one never
 * moves another. */
uint16_t schedule_phase(unsigned slot)
{
    unsigned batch = slot / BATCH_PORTS;
    unsigned phase = 0;

    for (unsigned bit = 0x8000; batch && bit; batch >>= 1, bit >>= 1)
        phase |= batch & 1 ? bit : 0;
    return (uint16_t)phase;
}

static void add_batch(struct schedule *schedule)
{
    struct batch *batch = xzalloc(sizeof *batch);

    batch->schedule = schedule;
    batch->timer_at = NEVER;
    for (size_t i = 0; i < BATCH_PORTS; i++)
        batch->run_at[i] = NEVER;
    timer_init(&batch->timer, schedule->base, run_batch, batch);
    schedule->batches =
        xcheck(reallocarray(schedule->batches, schedule->batch_count + 1, sizeof(struct batch *)));
    schedule->batches[schedule->batch_count++] = batch;
}

unsigned schedule_add(struct schedule *schedule, void *owner)
{
    for (;;) {
        unsigned slot = schedule->first_free++;

        if (slot / BATCH_PORTS == schedule->batch_count)
            add_batch(schedule);

        void **place = &schedule->batches[slot / BATCH_PORTS]->owners[slot % BATCH_PORTS];
        if (!*place) {
            *place = owner;
            return slot;
        }
    }
}

void schedule_remove(struct schedule *schedule, unsigned slot)
{
    struct batch *batch = schedule->batches[slot / BATCH_PORTS];

    batch->owners[slot % BATCH_PORTS] = NULL;
    batch->run_at[slot % BATCH_PORTS] = NEVER;
    if (slot < schedule->first_free)
        schedule->first_free = slot;
}

struct schedule *schedule_create(struct event_base *base, const struct schedule_ops *ops,
                                 void *context)
{
    struct schedule *schedule = xzalloc(sizeof *schedule);

    *schedule = (struct schedule){base, ops, context};
    return schedule;
}

void schedule_destroy(struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->batch_count; i++) {
        timer_destroy(&schedule->batches[i]->timer);
        free(schedule->batches[i]);
    }
    free(schedule->batches);
    free(schedule);
}
