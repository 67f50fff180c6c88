/* A thread for system calls that may wait, one job at a time. */
#ifndef DLDPSYNCD_WIRE_WORKER_H
#define DLDPSYNCD_WIRE_WORKER_H

#include <event2/event.h>
#include <stdbool.h>

struct worker;

struct worker_ops {
    void (*work)(void *context); /* On the thread. */
    void (*done)(void *context); /* Afterwards, on the event loop. */
};

/* Returns NULL with errno set. 'ops' must be static. */
struct worker *worker_create(struct event_base *base, const struct worker_ops *ops, void *context);
/* Waits for the job that is under way, and does not call done(). */
void worker_destroy(struct worker *worker);

/* Leave alone what work() uses until done() is called, and only then start the next job. The first
 * call makes the thread, which thus gets the caller's priority and privileges as they are then. */
void worker_start(struct worker *worker);

#endif
