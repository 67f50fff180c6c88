#include "orchagent-ext/ledger/store.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/boot.h"
#include "common/base/log.h"
#include "common/base/timer.h"
#include "orchagent-ext/ledger/durable.h"
#include "orchagent-ext/ledger/file.h"
#include "orchagent-ext/ledger/format.h"

#define RUNTIME_DIRECTORY "/run/dldporchd"
#define SERVICE_STATE_DIRECTORY "/var/lib/dldporchd"
#define LEDGER_FILE "/ledger.json"
#define BLOCKS_FILE "/blocks.json"

#define RETRY_DELAY SECOND

struct store {
    struct ledger *ledger;
    struct ledger_origin origin;
    bool had_ledger;

    char *parent;
    char *directory; /* Our namespace's own, so that daemons of several users can share 'parent'. */
    char *path;
    char *blocks_path; /* NULL if no block is to outlast the boot. */
    struct durable *blocks;

    bool saved;
    uint64_t saved_revision;
    int error;
    struct timer retry;
    char *problem;
    void (*problem_changed)(void *context);
    void *context;
};

static struct ledger_origin our_origin(void)
{
    struct ledger_origin origin = {0};
    struct stat status;
    socklen_t len = sizeof origin.namespace_cookie;
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    copy_text(origin.boot, sizeof origin.boot, boot_id());
    if (stat("/proc/self/ns/net", &status) == 0)
        origin.namespace_inode = status.st_ino;
#ifdef SO_NETNS_COOKIE
    getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &origin.namespace_cookie, &len);
#endif
    if (fd >= 0)
        close(fd);
    return origin;
}

/* The first directory that one of systemd's variables lists, or NULL. The caller frees it. */
static char *directory_in(const char *variable)
{
    const char *list = getenv(variable);

    return list && list[0] == '/' ? xcheck(strndup(list, strcspn(list, ":"))) : NULL;
}

static bool load(const char *path, struct ledger *ledger, struct ledger_origin *origin)
{
    char *text = NULL;
    size_t len = 0;
    int error = file_read(path, &text, &len);

    if (error == ENOENT || error == ENOTDIR)
        return false;

    const char *fault = error ? strerror(error) : ledger_from_text(text, len, ledger, origin);
    free(text);
    if (fault) {
        char *aside = xasprintf("%s.damaged", path);

        log_error("cannot use %s: %s%s", path, fault,
                  rename(path, aside) == 0 ? "; it now ends in .damaged" : "");
        free(aside);
    }
    return !fault;
}

static bool load_run_time_file(struct store *store)
{
    struct ledger_origin origin = {0};

    if (load(store->path, store->ledger, &origin) && strcmp(origin.boot, store->origin.boot) == 0 &&
        origin.namespace_cookie == store->origin.namespace_cookie)
        return true;
    ledger_clear(store->ledger);
    return false;
}

static void set_problem(struct store *store, const char *path, int error)
{
    char *problem = error ? xasprintf("cannot write %s: %s", path, strerror(error)) : NULL;
    bool is_news = !problem != !store->problem || (problem && strcmp(problem, store->problem) != 0);

    free(store->problem);
    store->problem = problem;
    if (!is_news)
        return;
    if (problem)
        log_error("%s; blocks work, but a restart may forget them", problem);
    else
        log_notice("the ledger is saved again");
    store->problem_changed(store->context);
}

static void make_directory(const struct store *store)
{
    mkdir(store->parent, 0755);
    mkdir(store->directory, 0755);
}

static void write_files(struct store *store)
{
    char *text = ledger_to_text(store->ledger, LEDGER_WHOLE, &store->origin);

    if (store->error)
        make_directory(store);
    store->error = file_replace(store->path, text, false);
    store->saved = !store->error;
    store->saved_revision = store->ledger->revision;
    free(text);
    if (store->blocks)
        durable_write(store->blocks, ledger_to_text(store->ledger, LEDGER_BLOCKS, &store->origin));
}

void store_save(struct store *store)
{
    int blocks_error = 0;

    if (!store->saved || store->saved_revision != store->ledger->revision)
        write_files(store);

    bool done =
        (!store->blocks || durable_is_written(store->blocks, &blocks_error)) && store->saved;
    if (store->error)
        set_problem(store, store->path, store->error);
    else
        set_problem(store, store->blocks_path, blocks_error);
    if (!done && !timer_pending(&store->retry))
        timer_start(&store->retry, RETRY_DELAY);
}

static void on_retry(void *store)
{
    store_save(store);
}

const char *store_problem(const struct store *store)
{
    return store->problem;
}

bool store_had_ledger(const struct store *store)
{
    return store->had_ledger;
}

static void keep_blocks_in(struct store *store, const char *directory)
{
    store->blocks_path = xasprintf("%s" BLOCKS_FILE, directory);
    store->blocks = durable_create(store->blocks_path);
}

void store_include_service(struct store *store)
{
    struct ledger saved = {0};
    struct ledger_origin origin = {0};

    if (!store->blocks && load(SERVICE_STATE_DIRECTORY BLOCKS_FILE, &saved, &origin) &&
        origin.namespace_inode == store->origin.namespace_inode)
        keep_blocks_in(store, SERVICE_STATE_DIRECTORY);
    ledger_clear(&saved);
}

struct store *store_open(struct event_base *base, struct ledger *ledger,
                         void (*problem_changed)(void *context), void *context)
{
    struct store *store = xzalloc(sizeof *store);
    char *run_time = directory_in("RUNTIME_DIRECTORY");
    char *state = directory_in("STATE_DIRECTORY");

    *store = (struct store){ledger, our_origin(), .problem_changed = problem_changed,
                            .context = context};
    timer_init(&store->retry, base, on_retry, store);
    store->parent = run_time ? run_time : xstrdup(RUNTIME_DIRECTORY);
    store->directory = xasprintf("%s/%" PRIu64, store->parent, store->origin.namespace_inode);
    store->path = xasprintf("%s" LEDGER_FILE, store->directory);
    make_directory(store);

    store->had_ledger = load_run_time_file(store);
    if (state) {
        keep_blocks_in(store, state);
        if (!store->had_ledger)
            load(store->blocks_path, ledger, &(struct ledger_origin){0});
    }
    free(state);
    return store;
}

bool store_close(struct store *store)
{
    store->saved = false; /* In case another program has removed the file. */
    store_save(store);

    bool saved = store->saved;
    if (store->blocks && !durable_destroy(store->blocks)) {
        log_error("cannot write %s", store->blocks_path);
        saved = false;
    }
    rmdir(store->directory); /* If it is empty. */
    timer_destroy(&store->retry);
    free(store->problem);
    free(store->blocks_path);
    free(store->path);
    free(store->directory);
    free(store->parent);
    free(store);
    return saved;
}
