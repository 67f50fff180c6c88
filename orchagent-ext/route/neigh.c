#include "orchagent-ext/route/neigh.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/job.h"
#include "common/base/log.h"
#include "common/base/timer.h"
#include "orchagent-ext/route/cutoff.h"
#include "orchagent-ext/route/neigh-cache.h"

#define RETRY_DELAY SECOND

/* The ifindexes of the netdevs whose entries we failed for this port, with spaces between. */
#define MARK "neigh"

/* The keys of the maps are ifindexes. */
struct task {
    struct map to_fail;
    struct map to_heal;
    int error;
};

struct neighs {
    const struct backend_host *host;
    struct map blocked; /* Names. */
    struct map marked;  /* The names that have a mark. */
    struct map applied; /* Those whose mark this run has carried out. */
    struct map healing; /* Those whose mark the task undoes. */
    bool dirty;
    struct timer plan_soon;
    struct job *job;
    struct task task;
    usec_t log_debt;
};

static void work(void *arg, const atomic_bool *cancelled)
{
    struct task *task = arg;
    bool healing = map_count(&task->to_heal);
    struct map entries = {0};

    task->error = neigh_read(healing ? &task->to_heal : &task->to_fail, &entries);
    MAP_FOR_EACH (node, &entries) {
        const struct neigh *entry = node->value;
        int error = 0;

        if (entry->dynamic && entry->valid != healing && !*cancelled)
            error = healing ? neigh_forget(&entry->hop) : neigh_fail(&entry->hop);
        if (error && error != ENOENT && error != ENODEV)
            task->error = error;
    }
    map_clear(&entries, free);
}

static void add_devices(struct map *devices, const char *mark)
{
    char *end = NULL;

    for (long ifindex = 0; (ifindex = strtol(mark, &end, 10)) > 0; mark = end)
        map_put_int(devices, (int)ifindex, devices);
}

/* port -> the mark that it should have. Clear it with free(). */
static struct map wanted_marks(const struct neighs *neighs)
{
    struct map devices = cutoff_devices(neighs->host->links, &neighs->blocked);
    struct map marks = {0};

    MAP_FOR_EACH (node, &devices) {
        const struct device *device = node->value;
        const char *start = map_get(&marks, device->port);

        free(map_put(&marks, device->port,
                     xasprintf("%s%s%d", start ? start : "", start ? " " : "", device->ifindex)));
    }
    map_clear(&devices, free);
    return marks;
}

static void plan_healing(struct neighs *neighs, const struct map *wanted)
{
    MAP_FOR_EACH (node, &neighs->marked) {
        const char *mark = ledger_mark(neighs->host->ledger, node->key, MARK);
        const char *next = map_get(wanted, node->key);

        if (!mark || !next || strcmp(mark, next) != 0) {
            map_add(&neighs->healing, node->key);
            add_devices(&neighs->task.to_heal, mark ? mark : "");
        }
    }
}

static void plan_failing(struct neighs *neighs, const struct map *wanted)
{
    MAP_FOR_EACH (node, wanted) {
        if (map_contains(&neighs->applied, node->key))
            continue;
        ledger_set_mark(neighs->host->ledger, node->key, MARK, node->value);
        map_add(&neighs->marked, node->key);
        map_add(&neighs->applied, node->key);
        add_devices(&neighs->task.to_fail, node->value);
    }
    store_save(neighs->host->store);
}

/* A task does one or the other, and a mark that is outdated is undone before the next is made. */
static void plan(void *context)
{
    struct neighs *neighs = context;

    if (job_is_running(neighs->job))
        return;
    neighs->dirty = false;

    struct map wanted = wanted_marks(neighs);
    plan_healing(neighs, &wanted);
    if (!map_count(&neighs->healing))
        plan_failing(neighs, &wanted);
    map_clear(&wanted, free);
    if (map_count(&neighs->healing) || map_count(&neighs->task.to_fail))
        job_start(neighs->job, &neighs->task);
}

static void clear_task(struct neighs *neighs)
{
    map_clear(&neighs->healing, NULL);
    map_clear(&neighs->task.to_fail, NULL);
    map_clear(&neighs->task.to_heal, NULL);
}

static void on_done(void *context)
{
    struct neighs *neighs = context;
    int error = neighs->task.error;

    if (error) {
        if (rate_allows(&neighs->log_debt, 60 * SECOND, 1, monotonic_now()))
            log_warning("cannot change neighbour entries: %s; retrying", strerror(error));
        map_clear(&neighs->applied, NULL);
        clear_task(neighs);
    }
    MAP_FOR_EACH (node, &neighs->healing) {
        ledger_set_mark(neighs->host->ledger, node->key, MARK, NULL);
        map_remove(&neighs->marked, node->key);
        map_remove(&neighs->applied, node->key);
    }
    clear_task(neighs);
    store_save(neighs->host->store);
    neighs->dirty = true;
    timer_start(&neighs->plan_soon, error ? RETRY_DELAY : 0);
}

static void set(void *backend, const char *name, enum order order)
{
    struct neighs *neighs = backend;

    if (ledger_mark(neighs->host->ledger, name, MARK))
        map_add(&neighs->marked, name);
    if (order == ORDER_BLOCK) {
        map_add(&neighs->blocked, name);
    } else {
        map_remove(&neighs->blocked, name);
        map_remove(&neighs->applied, name);
    }
    neighs->dirty |= order == ORDER_BLOCK || map_contains(&neighs->marked, name);
}

static void link_changed(void *backend, const char *name)
{
    struct neighs *neighs = backend;

    (void)name;
    neighs->dirty |= map_count(&neighs->blocked) > 0;
}

static void commit(void *backend)
{
    struct neighs *neighs = backend;

    if (neighs->dirty && !timer_pending(&neighs->plan_soon))
        timer_start(&neighs->plan_soon, 0);
}

/* Whether it helped is the route back end's to say. */
static bool read_back(void *backend, const char *name, struct reading *reading)
{
    (void)backend;
    (void)name;
    (void)reading;
    return false;
}

static bool is_settled(void *backend)
{
    const struct neighs *neighs = backend;

    return !neighs->dirty && !job_is_running(neighs->job);
}

static void destroy(void *backend)
{
    struct neighs *neighs = backend;

    job_destroy(neighs->job);
    clear_task(neighs);
    timer_destroy(&neighs->plan_soon);
    map_clear(&neighs->blocked, NULL);
    map_clear(&neighs->marked, NULL);
    map_clear(&neighs->applied, NULL);
    free(neighs);
}

static void *create(const struct backend_host *host)
{
    struct neighs *neighs = xzalloc(sizeof *neighs);

    neighs->host = host;
    neighs->job = job_create(host->daemon->base, work, on_done, neighs);
    timer_init(&neighs->plan_soon, host->daemon->base, plan, neighs);
    host->ready(host->context);
    return neighs;
}

const struct backend_class NEIGH_BACKEND = {
    "neigh", create, destroy, set, commit, link_changed, read_back, is_settled,
};
