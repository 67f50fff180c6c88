#include "common/base/job.h"

#include <pthread.h>
#include <semaphore.h>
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
    bool is_urgent;
    /* The thread lasts: the loop would have to wait for one that ends to get the CPU again. */
    bool has_thread;
    pthread_t thread;
    sem_t wanted;
    atomic_bool cancelled;
};

static void run(struct job *job)
{
    job->work(job->task, &job->cancelled);
    eventfd_write(job->finished, 1);
}

static void *serve(void *arg)
{
    struct job *job = arg;

    if (!job->is_urgent)
        pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){0});
    for (;;) {
        if (sem_wait(&job->wanted) < 0)
            continue;
        if (job->cancelled)
            return NULL;
        run(job);
    }
}

static bool start_thread(struct job *job)
{
    sigset_t all;
    sigset_t previous;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);

    int error = pthread_create(&job->thread, NULL, serve, job);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return error == 0;
}

static void on_finished(evutil_socket_t fd, short what, void *arg)
{
    struct job *job = arg;
    eventfd_t count = 0;

    (void)what;
    eventfd_read(fd, &count);
    job->task = NULL;
    job->done(job->context);
}

void job_start(struct job *job, void *task)
{
    job->task = task;
    if (!job->has_thread)
        job->has_thread = start_thread(job);
    if (job->has_thread)
        sem_post(&job->wanted);
    else
        run(job); /* Late is better than never. */
}

void job_make_urgent(struct job *job)
{
    job->is_urgent = true;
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
    sem_init(&job->wanted, 0, 0);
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
    sem_post(&job->wanted);
    if (job->has_thread)
        pthread_join(job->thread, NULL);
    sem_destroy(&job->wanted);
    event_free(job->readable);
    close(job->finished);
    free(job);
}
