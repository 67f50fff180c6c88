/* Slow work on a thread of its own, so that the event loop never waits for it. */
#ifndef COMMON_BASE_JOB_H
#define COMMON_BASE_JOB_H

#include <event2/event.h>
#include <stdatomic.h>
#include <stdbool.h>

struct job;

/* Runs on the thread. It may touch only 'task', and should end soon after '*cancelled' is set. */
typedef void job_work_fn(void *task, const atomic_bool *cancelled);

/* 'done' is called from the event loop after each run. */
struct job *job_create(struct event_base *base, job_work_fn *work, void (*done)(void *context),
                       void *context);

/* Call before the first run. The thread then keeps the loop's real-time priority, if it has one. */
void job_make_urgent(struct job *job);

/* Cancels a run and waits for it; 'done' is not called. */
void job_destroy(struct job *job);

/* One run at a time. 'task' belongs to the thread until 'done' is called. The first makes
 * the thread, which has the caller's privileges as they are then. */
void job_start(struct job *job, void *task);
bool job_is_running(const struct job *job);

#endif
