#include "orchagent-ext/ledger/durable.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/base/util.h"
#include "orchagent-ext/ledger/file.h"

#define RETRY_DELAY_S 1
#define STOP_TIMEOUT_S 5

struct durable {
    char *path;
    pthread_t thread;
    bool started;

    pthread_mutex_t lock; /* For the rest. Never held over a system call that may wait. */
    pthread_cond_t wake;
    char *text;
    uint64_t wanted; /* Counts the texts. */
    uint64_t written;
    int error;
    bool stopping;
};

static struct timespec seconds_from_now(clockid_t clock, time_t seconds)
{
    struct timespec time;

    clock_gettime(clock, &time);
    time.tv_sec += seconds;
    return time;
}

/* Called, and returns, with the lock held. */
static void write_latest(struct durable *durable)
{
    char *text = durable->text ? xstrdup(durable->text) : NULL;
    uint64_t number = durable->wanted;

    pthread_mutex_unlock(&durable->lock);
    int error = file_replace(durable->path, text, true);
    free(text);
    pthread_mutex_lock(&durable->lock);
    durable->error = error;
    if (!error)
        durable->written = number;
}

static void *keep_writing(void *arg)
{
    struct durable *durable = arg;

    pthread_mutex_lock(&durable->lock);
    for (bool last = false; !last;) {
        last = durable->stopping;
        if (durable->written != durable->wanted)
            write_latest(durable);

        struct timespec retry = seconds_from_now(CLOCK_MONOTONIC, RETRY_DELAY_S);
        if (!durable->stopping && durable->error)
            pthread_cond_clockwait(&durable->wake, &durable->lock, CLOCK_MONOTONIC, &retry);
        else if (!durable->stopping && durable->written == durable->wanted)
            pthread_cond_wait(&durable->wake, &durable->lock);
    }
    pthread_mutex_unlock(&durable->lock);
    return NULL;
}

void durable_write(struct durable *durable, char *text)
{
    pthread_mutex_lock(&durable->lock);
    if (!durable->wanted || strcmp(text ? text : "", durable->text ? durable->text : "") != 0) {
        durable->wanted++;
        pthread_cond_signal(&durable->wake);
    }
    free(durable->text);
    durable->text = text;
    if (!durable->started) {
        durable->error = pthread_create(&durable->thread, NULL, keep_writing, durable);
        durable->started = !durable->error;
    }
    pthread_mutex_unlock(&durable->lock);
}

bool durable_is_written(struct durable *durable, int *error)
{
    pthread_mutex_lock(&durable->lock);
    bool written = durable->written == durable->wanted;
    *error = durable->error;
    pthread_mutex_unlock(&durable->lock);
    return written;
}

struct durable *durable_create(const char *path)
{
    struct durable *durable = xzalloc(sizeof *durable);

    durable->path = xstrdup(path);
    pthread_mutex_init(&durable->lock, NULL);
    pthread_cond_init(&durable->wake, NULL);
    return durable;
}

bool durable_destroy(struct durable *durable)
{
    struct timespec deadline = seconds_from_now(CLOCK_REALTIME, STOP_TIMEOUT_S);

    pthread_mutex_lock(&durable->lock);
    durable->stopping = true;
    pthread_cond_signal(&durable->wake);
    pthread_mutex_unlock(&durable->lock);
    /* A thread that is stuck on the disk keeps its memory, and ends with the process. */
    if (durable->started && pthread_timedjoin_np(durable->thread, NULL, &deadline) != 0)
        return false;

    bool written = durable->written == durable->wanted;
    pthread_cond_destroy(&durable->wake);
    pthread_mutex_destroy(&durable->lock);
    free(durable->text);
    free(durable->path);
    free(durable);
    return written;
}
