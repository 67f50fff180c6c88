#include "common/redis/db.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/audit.h"

#define CLIENTS_MAX 8
#define TICK_PERIOD SECOND

/* Ends the connection's name while its writes are refused, since no row can say so then. */
#define REFUSED_SUFFIX ":refused"

struct client {
    const struct db_client_ops *ops;
    void *context;
};

struct db {
    struct event_base *base;
    struct db_address address;
    const char *client_name;
    struct connection *connection;
    struct audit *audit;
    struct client clients[CLIENTS_MAX];
    size_t client_count;
    struct timer tick;
    bool ready;
    /* A nearly full server may take our probe and refuse the real writes, so they get a trial. */
    enum { WRITES_TAKEN, WRITES_REFUSED, WRITES_ON_TRIAL } writes;
};

/* Calls one member of every client's ops, with the arguments that follow the client. */
#define TELL_CLIENTS(db, member, ...)                                                              \
    for (const struct client *it = (db)->clients; it < (db)->clients + (db)->client_count; it++)   \
        if (it->ops->member)                                                                       \
    it->ops->member(it->context, ##__VA_ARGS__)

void db_command(struct db *db, db_reply_fn *done, void *context, size_t argc, const char **argv)
{
    connection_send(db->connection, FATAL_UNLESS_WRONG_TYPE, done, context, argc, argv);
}

void db_write_row(struct db *db, const char *key, const struct row *row)
{
    const char **argv = xzalloc((2 + 2 * row->count) * sizeof *argv);
    size_t argc = 0;

    argv[argc++] = "HSET";
    argv[argc++] = key;
    ROW_FOR_EACH (field, row) {
        argv[argc++] = field.name;
        argv[argc++] = field.value;
    }
    db_command(db, NULL, NULL, argc, argv);
    free(argv);
}

void db_confirm_unflushed(struct db *db, db_reply_fn *done, void *context)
{
    audit_confirm_unflushed(db->audit, done, context);
}

void db_fail(struct db *db, const char *why)
{
    connection_fail(db->connection, why);
}

static void on_opened(void *context)
{
    struct db *db = context;

    audit_begin(db->audit);
}

static void on_lost(void *context)
{
    struct db *db = context;

    db->ready = false;
    db->writes = WRITES_TAKEN;
}

static void on_reset(void *context)
{
    struct db *db = context;

    db->ready = true;
    TELL_CLIENTS(db, reset);
}

static void recheck(void *context)
{
    struct db *db = context;

    for (const struct client *it = db->clients; it < db->clients + db->client_count; it++) {
        if (it->ops->recheck)
            it->ops->recheck(it->context);
        else if (it->ops->reset)
            it->ops->reset(it->context);
    }
}

static void set_name(struct db *db, const char *suffix)
{
    char *name = xasprintf("%s%s", db->client_name, suffix);

    connection_send(db->connection, FATAL_IF_NOT_NOW, NULL, NULL, WORDS("CLIENT", "SETNAME", name));
    free(name);
}

static void on_refused(void *context, const char *why)
{
    struct db *db = context;
    bool is_news = db->writes == WRITES_TAKEN;

    db->writes = WRITES_REFUSED;
    if (!is_news)
        return;
    log_warning("%s refuses writes (%s); carrying on, and catching up once it takes them",
                db->address.name, why);
    set_name(db, REFUSED_SUFFIX);
}

static void on_probed(void *context, redisReply *reply)
{
    struct db *db = context;

    if (!reply || connection_is_refusal(reply) || db->writes != WRITES_REFUSED)
        return;
    db->writes = WRITES_ON_TRIAL;
    recheck(db);
}

static void on_trial_ended(void *context, redisReply *reply)
{
    struct db *db = context;

    if (!reply || db->writes != WRITES_ON_TRIAL)
        return;
    db->writes = WRITES_TAKEN;
    log_notice("%s takes writes again", db->address.name);
    set_name(db, "");
}

static void retry_writes(struct db *db)
{
    /* With XX and a key that never exists, this is a write that changes nothing. */
    if (db->writes == WRITES_REFUSED)
        connection_send(db->connection, FATAL_IF_NOT_NOW, on_probed, db,
                        WORDS("SET", "DLDP_PROBE", "", "XX"));
    else if (db->writes == WRITES_ON_TRIAL)
        DB_COMMAND(db, on_trial_ended, db, "ECHO", "");
}

static void on_events_missed(void *context)
{
    struct db *db = context;

    TELL_CLIENTS(db, events_missed);
}

static void on_key_changed(void *context, const char *key, const char *event)
{
    struct db *db = context;

    TELL_CLIENTS(db, key_changed, key, event);
}

static void on_message(void *context, const char *channel, const char *text)
{
    struct db *db = context;

    if (strcmp(channel, RESYNC_CHANNEL) == 0) {
        on_events_missed(db);
        return;
    }
    TELL_CLIENTS(db, message, channel, text);
}

static void on_tick(void *context)
{
    struct db *db = context;

    /* On the whole second, so that all of a daemon's databases share one wake-up. */
    timer_start(&db->tick, TICK_PERIOD - monotonic_now() % TICK_PERIOD);
    if (!db->ready || !audit_repeat(db->audit))
        return;
    retry_writes(db);
    TELL_CLIENTS(db, tick);
}

struct db *db_open(struct event_base *base, const struct db_address *address,
                   const char *client_name)
{
    static const struct connection_ops connection_ops = {on_opened, on_lost, on_refused,
                                                         on_key_changed, on_message};
    static const struct audit_ops audit_ops = {.begun = on_reset,
                                               .flushed = recheck,
                                               .swapped = on_reset,
                                               .events_missed = on_events_missed};
    struct db *db = xzalloc(sizeof *db);

    db->base = base;
    db->address = *address;
    db->client_name = client_name;
    db->connection = connection_create(base, &db->address, client_name, &connection_ops, db);
    db->audit = audit_create(db->connection, address->name, &audit_ops, db);
    timer_init(&db->tick, base, on_tick, db);
    timer_start(&db->tick, TICK_PERIOD);
    return db;
}

void db_close(struct db *db)
{
    if (!db)
        return;
    db->ready = false;
    connection_close(db->connection);
    TELL_CLIENTS(db, destroy);
    timer_destroy(&db->tick);
    free(db->audit);
    connection_destroy(db->connection);
    free(db);
}

void db_add_client(struct db *db, const struct db_client_ops *ops, void *client)
{
    assert(db->client_count < CLIENTS_MAX);
    db->clients[db->client_count++] = (struct client){ops, client};
}

void db_watch_keys(struct db *db, const char *pattern)
{
    connection_watch_keys(db->connection, pattern);
    connection_subscribe(db->connection, RESYNC_CHANNEL);
}

void db_subscribe(struct db *db, const char *channel)
{
    connection_subscribe(db->connection, channel);
}

struct event_base *db_event_base(const struct db *db)
{
    return db->base;
}

const struct db_address *db_address(const struct db *db)
{
    return &db->address;
}

bool db_is_ready(const struct db *db)
{
    return db->ready;
}

bool db_takes_writes(const struct db *db)
{
    return db->ready && db->writes != WRITES_REFUSED;
}

const char *db_server_id(const struct db *db)
{
    return audit_server_id(db->audit);
}

bool db_row_is_from_snapshot(const struct db *db, const struct row *row)
{
    return row_get(row, SERVER_ID_FIELD) && !row_is(row, SERVER_ID_FIELD, db_server_id(db));
}

bool db_has_events(const struct db *db)
{
    return audit_has_events(db->audit);
}

bool db_sees_flushes(const struct db *db)
{
    return audit_sees_flushes(db->audit);
}
