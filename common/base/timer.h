/* One-shot and deferred work on libevent, with plainer callbacks. */
#ifndef COMMON_BASE_TIMER_H
#define COMMON_BASE_TIMER_H

#include <event2/event.h>

#include "common/base/util.h"

/* Must not move in memory once initialised. Destroying a zeroed one is harmless. */
struct timer {
    struct event *event;
    void (*expired)(void *context);
    void *context;
};

void timer_init(struct timer *timer, struct event_base *base, void (*expired)(void *context),
                void *context);
void timer_destroy(struct timer *timer);

/* Starts the timer, or restarts it. */
void timer_start(struct timer *timer, usec_t delay);

/* Runs the callback once, after those that are already due, however often this is called. */
void timer_soon(struct timer *timer);

void timer_cancel(struct timer *timer);
bool timer_pending(const struct timer *timer);

#endif
