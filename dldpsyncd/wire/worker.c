#include "dldpsyncd/wire/worker.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/base/util.h"

struct worker {
    const struct worker_ops *ops;
    void *context;
    pthread_t thread;
    bool has_thread;
    _Atomic bool stopping;
    sem_t wanted;
    int done_fd;
    struct event *done;
};

static void do_job(struct worker *worker)
{
    worker->ops->work(worker->context);
    eventfd_write(worker->done_fd, 1);
}

static void *serve(void *context)
{
    struct worker *worker = context;

    for (;;) {
        if (sem_wait(&worker->wanted) < 0)
            continue;
        if (worker->stopping)
            return NULL;
        do_job(worker);
    }
}

static bool start_thread(struct worker *worker)
{
    sigset_t all;
    sigset_t previous;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);

    int error = pthread_create(&worker->thread, NULL, serve, worker);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return error == 0;
}

void worker_start(struct worker *worker)
{
    if (!worker->has_thread)
        worker->has_thread = start_thread(worker);
    /* At the limit on tasks, a wait is better than a job left undone. */
    if (worker->has_thread)
        sem_post(&worker->wanted);
    else
        do_job(worker);
}

static void on_done(evutil_socket_t fd, short what, void *arg)
{
    struct worker *worker = arg;
    eventfd_t count = 0;

    (void)what;
    if (eventfd_read(fd, &count) == 0)
        worker->ops->done(worker->context);
}

struct worker *worker_create(struct event_base *base, const struct worker_ops *ops, void *context)
{
    int fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);

    if (fd < 0)
        return NULL;

    struct worker *worker = xzalloc(sizeof *worker);
    worker->ops = ops;
    worker->context = context;
    worker->done_fd = fd;
    sem_init(&worker->wanted, 0, 0);
    worker->done = xcheck(event_new(base, fd, EV_READ | EV_PERSIST, on_done, worker));
    event_add(worker->done, NULL);
    return worker;
}

void worker_destroy(struct worker *worker)
{
    if (!worker)
        return;
    if (worker->has_thread) {
        worker->stopping = true;
        sem_post(&worker->wanted);
        pthread_join(worker->thread, NULL);
    }
    sem_destroy(&worker->wanted);
    event_free(worker->done);
    close(worker->done_fd);
    free(worker);
}
