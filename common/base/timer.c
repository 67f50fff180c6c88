#include "common/base/timer.h"

static void on_event(evutil_socket_t fd, short what, void *arg)
{
    struct timer *timer = arg;

    (void)fd;
    (void)what;
    timer->expired(timer->context);
}

void timer_init(struct timer *timer, struct event_base *base, void (*expired)(void *context),
                void *context)
{
    timer->event = xcheck(evtimer_new(base, on_event, timer));
    timer->expired = expired;
    timer->context = context;
}

void timer_destroy(struct timer *timer)
{
    if (timer->event)
        event_free(timer->event);
    timer->event = NULL;
}

void timer_start(struct timer *timer, usec_t delay)
{
    struct timeval timeout = usec_to_timeval(delay);

    evtimer_add(timer->event, &timeout);
}

void timer_soon(struct timer *timer)
{
    event_active(timer->event, EV_TIMEOUT, 0);
}

void timer_cancel(struct timer *timer)
{
    evtimer_del(timer->event);
}

bool timer_pending(const struct timer *timer)
{
    return evtimer_pending(timer->event, NULL);
}
