#include "common/redis/connection.h"

#include <errno.h>
#include <hiredis/adapters/libevent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/base/map.h"
#include "common/base/timer.h"

#define RECONNECT_DELAY (100 * MILLISECOND)
/* After an error that will probably recur. Each new connection lists the database again. */
#define ERROR_DELAY SECOND

struct connection {
    struct event_base *base;
    const struct db_address *address;
    const char *client_name;
    const struct connection_ops *ops;
    void *context;
    struct map key_patterns;
    struct map channels;

    enum { DOWN, OPENING, OPEN } state;
    redisAsyncContext *commands;
    redisAsyncContext *events;
    size_t subscriptions_awaited;
    struct timer reconnect;
    struct timer write_soon;
    usec_t log_debt;
    bool failure_logged;
};

struct request {
    db_reply_fn *done;
    void *context;
    enum fatal_errors fatal;
};

void connection_fail(struct connection *connection, const char *why)
{
    const struct db_address *address = connection->address;

    if (connection->state == DOWN)
        return;
    connection->state = DOWN;
    if (!connection->failure_logged &&
        rate_allows(&connection->log_debt, 10 * SECOND, 5, monotonic_now())) {
        log_warning("%s at %s is unavailable (%s); keeping the last known state and retrying",
                    address->name, *address->socket_path ? address->socket_path : address->hostname,
                    why);
        connection->failure_logged = true;
    }
    timer_start(&connection->reconnect, RECONNECT_DELAY);
    connection->ops->lost(connection->context);
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool connection_is_refusal(const redisReply *reply)
{
    static const char *const codes[] = {"OOM", "MISCONF", "READONLY", "NOREPLICAS", "EXECABORT"};

    for (size_t i = 0; reply->type == REDIS_REPLY_ERROR && i < ARRAY_SIZE(codes); i++) {
        if (starts_with(reply->str, codes[i]))
            return true;
    }
    return false;
}

/* Returns whether the callback may see the reply. */
static bool handle_error(struct connection *connection, const redisReply *reply,
                         enum fatal_errors fatal)
{
    if (connection->state == DOWN)
        return false;
    if (starts_with(reply->str, "BUSY") || starts_with(reply->str, "LOADING")) {
        connection_fail(connection, reply->str);
    } else if (fatal == FATAL_IF_NOT_NOW || starts_with(reply->str, "WRONGTYPE")) {
        return true;
    } else if (connection->state == OPEN && connection_is_refusal(reply)) {
        connection->ops->refused(connection->context, reply->str);
    } else {
        connection_fail(connection, reply->str);
        timer_start(&connection->reconnect, ERROR_DELAY);
    }
    return false;
}

static void on_reply(redisAsyncContext *redis, void *arg, void *privdata)
{
    struct connection *connection = redis->data;
    struct request *request = privdata;
    redisReply *reply = arg;

    if (!reply)
        connection_fail(connection, redis->err ? redis->errstr : "connection closed");
    else if (reply->type == REDIS_REPLY_ERROR && !handle_error(connection, reply, request->fatal))
        reply = NULL;
    if (request->done)
        request->done(request->context, connection->state == DOWN ? NULL : reply);
    free(request);
}

/* hiredis would first wait to be told that the socket has room, which it nearly always has. */
static void write_now(void *context)
{
    struct connection *connection = context;

    if (connection->state == OPEN)
        redisAsyncHandleWrite(connection->commands);
}

void connection_send(struct connection *connection, enum fatal_errors fatal, db_reply_fn *done,
                     void *context, size_t argc, const char **argv)
{
    struct request *request = xzalloc(sizeof *request);

    *request = (struct request){done, context, fatal};
    if (connection->state != DOWN && connection->commands &&
        redisAsyncCommandArgv(connection->commands, on_reply, request, (int)argc, argv, NULL) ==
            REDIS_OK) {
        timer_soon(&connection->write_soon);
        return;
    }

    free(request);
    connection_fail(connection, "cannot send");
    if (done)
        done(context, NULL);
}

static void become_open(struct connection *connection)
{
    if (connection->failure_logged)
        log_notice("%s is available again", connection->address->name);
    connection->failure_logged = false;
    connection->state = OPEN;
    connection->ops->opened(connection->context);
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
    struct connection *connection = redis->data;
    const redisReply *reply = arg;

    (void)privdata;
    if (!reply || connection->state == DOWN)
        return;

    const char *kind = element_text(reply, 0);
    const char *colon = strchr(element_text(reply, 2), ':');
    if (strcmp(kind, "pmessage") == 0 && colon) {
        connection->ops->key_changed(connection->context, colon + 1, element_text(reply, 3));
    } else if (strcmp(kind, "message") == 0) {
        connection->ops->message(connection->context, element_text(reply, 1),
                                 element_text(reply, 2));
    } else if (connection->subscriptions_awaited && --connection->subscriptions_awaited == 0) {
        /* Reading starts only now, so that no change can fall between reading and listening. */
        become_open(connection);
    }
}

/* hiredis frees the context after this. */
static void on_disconnect(const redisAsyncContext *redis, int status)
{
    struct connection *connection = redis->data;

    if (connection->commands == redis)
        connection->commands = NULL;
    if (connection->events == redis)
        connection->events = NULL;
    connection_fail(connection, status == REDIS_OK ? "connection closed" : redis->errstr);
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

static redisAsyncContext *connect_to_server(struct connection *connection)
{
    const struct db_address *address = connection->address;
    bool local = use_unix_socket(address);
    redisAsyncContext *redis = xcheck(local ? redisAsyncConnectUnix(address->socket_path)
                                            : redisAsyncConnect(address->hostname, address->port));

    if (redis->err || redisLibeventAttach(redis, connection->base) != REDIS_OK) {
        connection_fail(connection, redis->errstr);
        redisAsyncFree(redis);
        return NULL;
    }
    if (!local)
        redisEnableKeepAlive(&redis->c);
    redis->data = connection;
    redisAsyncSetConnectCallback(redis, on_connect);
    redisAsyncSetDisconnectCallback(redis, on_disconnect);
    return redis;
}

/* The server has answered a real command, so it is neither loading nor busy. */
static void on_server_answered(void *context, redisReply *reply)
{
    struct connection *connection = context;

    if (!reply)
        return;
    connection->subscriptions_awaited =
        map_count(&connection->key_patterns) + map_count(&connection->channels);
    if (!connection->subscriptions_awaited) {
        become_open(connection);
        return;
    }

    connection->events = connect_to_server(connection);
    if (!connection->events)
        return;
    MAP_FOR_EACH (node, &connection->key_patterns)
        redisAsyncCommand(connection->events, on_subscription, NULL,
                          "PSUBSCRIBE __keyspace@%d__:%s", connection->address->id, node->key);
    MAP_FOR_EACH (node, &connection->channels)
        redisAsyncCommand(connection->events, on_subscription, NULL, "SUBSCRIBE %s", node->key);
}

void connection_close(struct connection *connection)
{
    redisAsyncContext *contexts[] = {connection->commands, connection->events};

    connection->state = DOWN;
    connection->commands = connection->events = NULL;
    for (size_t i = 0; i < ARRAY_SIZE(contexts); i++) {
        if (contexts[i])
            redisAsyncFree(contexts[i]);
    }
}

static void reconnect(void *context)
{
    struct connection *connection = context;
    char id[16];

    connection_close(connection);
    connection->state = OPENING;
    connection->commands = connect_to_server(connection);

    snprintf(id, sizeof id, "%d", connection->address->id);
    connection_send(connection, FATAL_UNLESS_WRONG_TYPE, NULL, NULL, WORDS("SELECT", id));
    connection_send(connection, FATAL_IF_NOT_NOW, NULL, NULL,
                    WORDS("CLIENT", "SETNAME", connection->client_name));
    connection_send(connection, FATAL_UNLESS_WRONG_TYPE, on_server_answered, connection,
                    WORDS("DBSIZE"));
}

struct connection *connection_create(struct event_base *base, const struct db_address *address,
                                     const char *client_name, const struct connection_ops *ops,
                                     void *context)
{
    struct connection *connection = xzalloc(sizeof *connection);

    *connection = (struct connection){base, address, client_name, ops, context};
    timer_init(&connection->reconnect, base, reconnect, connection);
    timer_init(&connection->write_soon, base, write_now, connection);
    timer_soon(&connection->reconnect);
    return connection;
}

void connection_destroy(struct connection *connection)
{
    timer_destroy(&connection->reconnect);
    timer_destroy(&connection->write_soon);
    map_clear(&connection->key_patterns, NULL);
    map_clear(&connection->channels, NULL);
    free(connection);
}

void connection_watch_keys(struct connection *connection, const char *pattern)
{
    map_add(&connection->key_patterns, pattern);
}

void connection_subscribe(struct connection *connection, const char *channel)
{
    map_add(&connection->channels, channel);
}

bool connection_watches_keys(const struct connection *connection)
{
    return map_count(&connection->key_patterns) != 0;
}
