/* The connections to one database. */
#include <assert.h>
#include <errno.h>
#include <hiredis/adapters/libevent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/db-private.h"

#define RECONNECT_DELAY (100 * MILLISECOND)
#define TICK_PERIOD SECOND

struct request {
    struct db *db;
    db_reply_fn *done;
    void *context;
    bool optional;
};

void db_fail(struct db *db, const char *why)
{
    if (db->state == DB_DOWN)
        return;
    db->state = DB_DOWN;
    if (!db->failure_logged && rate_allows(&db->log_debt, 10 * SECOND, 5, monotonic_now())) {
        log_warning("%s at %s is unavailable (%s); keeping the last known state and retrying",
                    db->address.name,
                    *db->address.socket_path ? db->address.socket_path : db->address.hostname, why);
        db->failure_logged = true;
    }
    timer_start(&db->reconnect, RECONNECT_DELAY);
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_fatal(const redisReply *reply, bool optional)
{
    if (reply->type != REDIS_REPLY_ERROR)
        return false;
    if (optional)
        return starts_with(reply->str, "BUSY") || starts_with(reply->str, "LOADING");
    return !starts_with(reply->str, "WRONGTYPE");
}

static void on_reply(redisAsyncContext *redis, void *arg, void *privdata)
{
    struct db *db = redis->data;
    struct request *request = privdata;
    redisReply *reply = arg;

    if (!reply)
        db_fail(db, redis->err ? redis->errstr : "connection closed");
    else if (is_fatal(reply, request && request->optional))
        db_fail(db, reply->str);
    if (request && request->done)
        request->done(request->context, db->state == DB_DOWN ? NULL : reply);
    free(request);
}

/* hiredis would first wait to be told that the socket has room, which it nearly always has. */
static void write_now(void *context)
{
    struct db *db = context;

    if (db->state == DB_READY)
        redisAsyncHandleWrite(db->commands);
}

static void send_request(struct request details, size_t argc, const char **argv)
{
    struct db *db = details.db;
    struct request *request = NULL;

    if (details.done || details.optional)
        request = memcpy(xzalloc(sizeof *request), &details, sizeof details);
    if (db->state != DB_DOWN && db->commands &&
        redisAsyncCommandArgv(db->commands, on_reply, request, (int)argc, argv, NULL) == REDIS_OK) {
        timer_soon(&db->write_soon);
        return;
    }

    free(request);
    db_fail(db, "cannot send");
    if (details.done)
        details.done(details.context, NULL);
}

void db_command(struct db *db, db_reply_fn *done, void *context, size_t argc, const char **argv)
{
    send_request((struct request){db, done, context, false}, argc, argv);
}

void db_optional_command(struct db *db, db_reply_fn *done, void *context, size_t argc,
                         const char **argv)
{
    send_request((struct request){db, done, context, true}, argc, argv);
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

void db_reset_clients(struct db *db)
{
    if (db->failure_logged)
        log_notice("%s is available again", db->address.name);
    db->failure_logged = false;
    db->state = DB_READY;
    for (size_t i = 0; i < db->client_count; i++) {
        if (db->clients[i].ops->reset)
            db->clients[i].ops->reset(db->clients[i].client);
    }
}

void db_events_missed(struct db *db)
{
    for (size_t i = 0; i < db->client_count; i++) {
        if (db->clients[i].ops->events_missed)
            db->clients[i].ops->events_missed(db->clients[i].client);
    }
}

static const char *element_text(const redisReply *reply, size_t index)
{
    if (reply->type != REDIS_REPLY_ARRAY || index >= reply->elements ||
        reply->element[index]->type != REDIS_REPLY_STRING)
        return "";
    return reply->element[index]->str;
}

static void on_subscription(redisAsyncContext *redis, void *arg, void *privdata)
{
    struct db *db = redis->data;
    const redisReply *reply = arg;

    (void)privdata;
    if (!reply || db->state == DB_DOWN)
        return;

    const char *kind = element_text(reply, 0);
    const char *colon = strchr(element_text(reply, 2), ':');
    if (strstr(kind, "subscribe")) {
        /* Reading starts only now, so that no change can fall between reading and listening. */
        if (db->subscriptions_awaited && --db->subscriptions_awaited == 0)
            db_audit(db);
        return;
    }
    if (strcmp(kind, "message") == 0 && strcmp(element_text(reply, 1), RESYNC_CHANNEL) == 0) {
        db_events_missed(db);
        return;
    }
    for (size_t i = 0; i < db->client_count; i++) {
        const struct db_client_ops *ops = db->clients[i].ops;

        if (ops->key_changed && colon && strcmp(kind, "pmessage") == 0)
            ops->key_changed(db->clients[i].client, colon + 1);
        else if (ops->message && strcmp(kind, "message") == 0)
            ops->message(db->clients[i].client, element_text(reply, 1), element_text(reply, 2));
    }
}

/* hiredis frees the context after this. */
static void on_disconnect(const redisAsyncContext *redis, int status)
{
    struct db *db = redis->data;

    if (db->commands == redis)
        db->commands = NULL;
    if (db->events == redis)
        db->events = NULL;
    db_fail(db, status == REDIS_OK ? "connection closed" : redis->errstr);
}

static void on_connect(const redisAsyncContext *redis, int status)
{
    if (status != REDIS_OK)
        on_disconnect(redis, status);
}

/* Having dropped our capabilities, we may be refused a socket that root could use. */
static bool use_unix_socket(const struct db_address *address)
{
    return *address->socket_path &&
           (!*address->hostname || access(address->socket_path, W_OK) == 0 || errno != EACCES);
}

static redisAsyncContext *connect_to_server(struct db *db)
{
    bool local = use_unix_socket(&db->address);
    redisAsyncContext *redis =
        xcheck(local ? redisAsyncConnectUnix(db->address.socket_path)
                     : redisAsyncConnect(db->address.hostname, db->address.port));

    if (redis->err || redisLibeventAttach(redis, db->base) != REDIS_OK) {
        db_fail(db, redis->errstr);
        redisAsyncFree(redis);
        return NULL;
    }
    if (!local)
        redisEnableKeepAlive(&redis->c);
    redis->data = db;
    redisAsyncSetConnectCallback(redis, on_connect);
    redisAsyncSetDisconnectCallback(redis, on_disconnect);
    return redis;
}

/* The server has answered a real command, so it is neither loading nor busy. */
static void on_server_answered(void *context, redisReply *reply)
{
    struct db *db = context;

    if (!reply)
        return;
    db->subscriptions_awaited = map_count(&db->key_patterns) + map_count(&db->channels);
    if (!db->subscriptions_awaited) {
        db_audit(db);
        return;
    }

    db->events = connect_to_server(db);
    if (!db->events)
        return;
    MAP_FOR_EACH (node, &db->key_patterns)
        redisAsyncCommand(db->events, on_subscription, NULL, "PSUBSCRIBE __keyspace@%d__:%s",
                          db->address.id, node->key);
    MAP_FOR_EACH (node, &db->channels)
        redisAsyncCommand(db->events, on_subscription, NULL, "SUBSCRIBE %s", node->key);
}

static void disconnect(struct db *db)
{
    redisAsyncContext *contexts[] = {db->commands, db->events};

    db->state = DB_DOWN;
    db->commands = db->events = NULL;
    for (size_t i = 0; i < ARRAY_SIZE(contexts); i++) {
        if (contexts[i])
            redisAsyncFree(contexts[i]);
    }
}

static void reconnect(void *context)
{
    struct db *db = context;
    char id[16];

    disconnect(db);
    db->state = DB_CONNECTING;
    db->commands = connect_to_server(db);

    snprintf(id, sizeof id, "%d", db->address.id);
    DB_COMMAND(db, NULL, NULL, "SELECT", id);
    db_optional_command(db, NULL, NULL, 3, (const char *[]){"CLIENT", "SETNAME", db->client_name});
    db_identify_server(db);
    DB_COMMAND(db, on_server_answered, db, "DBSIZE");
}

static void on_tick(void *context)
{
    struct db *db = context;

    /* On the whole second, so that all of a daemon's databases share one wake-up. */
    timer_start(&db->tick, TICK_PERIOD - monotonic_now() % TICK_PERIOD);
    if (db->state != DB_READY || db->auditing)
        return;
    db_audit(db);
    for (size_t i = 0; i < db->client_count; i++) {
        if (db->clients[i].ops->tick)
            db->clients[i].ops->tick(db->clients[i].client);
    }
}

struct db *db_open(struct event_base *base, const struct db_address *address,
                   const char *client_name)
{
    struct db *db = xzalloc(sizeof *db);

    db->base = base;
    db->address = *address;
    db->client_name = client_name;
    timer_init(&db->reconnect, base, reconnect, db);
    timer_init(&db->tick, base, on_tick, db);
    timer_init(&db->write_soon, base, write_now, db);
    timer_soon(&db->reconnect);
    timer_start(&db->tick, TICK_PERIOD);
    return db;
}

void db_close(struct db *db)
{
    if (!db)
        return;
    disconnect(db);
    for (size_t i = 0; i < db->client_count; i++) {
        if (db->clients[i].ops->destroy)
            db->clients[i].ops->destroy(db->clients[i].client);
    }
    timer_destroy(&db->reconnect);
    timer_destroy(&db->tick);
    timer_destroy(&db->write_soon);
    map_clear(&db->key_patterns, NULL);
    map_clear(&db->channels, NULL);
    free(db);
}

void db_add_client(struct db *db, const struct db_client_ops *ops, void *client)
{
    assert(db->client_count < DB_CLIENTS_MAX);
    db->clients[db->client_count].ops = ops;
    db->clients[db->client_count++].client = client;
}

void db_watch_keys(struct db *db, const char *pattern)
{
    map_add(&db->key_patterns, pattern);
    map_add(&db->channels, RESYNC_CHANNEL);
}

void db_subscribe(struct db *db, const char *channel)
{
    map_add(&db->channels, channel);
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
    return db->state == DB_READY;
}
