#include "common/base/job.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/base/util.h"

struct job {
    job_work_fn *work;
    void (*done)(void *context);
    void *context;
    int finished; /* An eventfd. */
    struct event *readable;

    void *task; /* NULL between runs. */
    bool has_thread;
    pthread_t thread;
    atomic_bool cancelled;
};

static void *run(void *arg)
{
    struct job *job = arg;

    job->work(job->task, &job->cancelled);
    eventfd_write(job->finished, 1);
    return NULL;
}

static void join(struct job *job)
{
    if (job->has_thread)
        pthread_join(job->thread, NULL);
    job->has_thread = false;
    job->task = NULL;
}

static void on_finished(evutil_socket_t fd, short what, void *arg)
{
    struct job *job = arg;
    eventfd_t count = 0;

    (void)what;
    eventfd_read(fd, &count);
    join(job);
    job->done(job->context);
}

void job_start(struct job *job, void *task)
{
    sigset_t all;
    sigset_t previous;

    job->task = task;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    job->has_thread = pthread_create(&job->thread, NULL, run, job) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (!job->has_thread)
        run(job); /* Late is better than never. */
}

bool job_is_running(const struct job *job)
{
    return job->task != NULL;
}

struct job *job_create(struct event_base *base, job_work_fn *work, void (*done)(void *context),
                       void *context)
{
    struct job *job = xzalloc(sizeof *job);

    job->work = work;
    job->done = done;
    job->context = context;
    job->finished = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    job->readable = xcheck(
        job->finished < 0 ? NULL
                          : event_new(base, job->finished, EV_READ | EV_PERSIST, on_finished, job));
    event_add(job->readable, NULL);
    return job;
}

void job_destroy(struct job *job)
{
    if (!job)
        return;
    job->cancelled = true;
    join(job);
    event_free(job->readable);
    close(job->finished);
    free(job);
}
