/* The sockets to one database: one for commands, and one for subscriptions. They are opened again
 * whenever they fail, and never waited for. */
#ifndef COMMON_REDIS_CONNECTION_H
#define COMMON_REDIS_CONNECTION_H

#include <event2/event.h>
#include <hiredis/async.h>

#include "common/base/util.h"
#include "common/redis/dbconfig.h"

struct connection;

struct connection_ops {
    /* The server is neither loading nor busy, and every subscription is in place. */
    void (*opened)(void *context);
    void (*lost)(void *context);
    /* It answers, but would not take a write: it is full, say, or failed to save. */
    void (*refused)(void *context, const char *why);
    void (*key_changed)(void *context, const char *key, const char *event);
    void (*message)(void *context, const char *channel, const char *text);
};

/* Connects once the event loop runs. 'address', 'client_name' and 'ops' must outlive it. */
struct connection *connection_create(struct event_base *base, const struct db_address *address,
                                     const char *client_name, const struct connection_ops *ops,
                                     void *context);
/* Every callback that is still owed runs first, with NULL. */
void connection_close(struct connection *connection);
void connection_destroy(struct connection *connection);

/* Call these two before the event loop runs. */
void connection_watch_keys(struct connection *connection, const char *pattern);
void connection_subscribe(struct connection *connection, const char *channel);
bool connection_watches_keys(const struct connection *connection);

/* Which error replies give the connection up, rather than reach the callback. */
enum fatal_errors {
    FATAL_UNLESS_WRONG_TYPE, /* But a refused write only calls 'refused'. */
    FATAL_IF_NOT_NOW,        /* BUSY and LOADING. */
};

/* The callback may be NULL. It runs exactly once, perhaps before this returns, and gets NULL if the
 * connection is being given up or 'refused' was called. */
typedef void db_reply_fn(void *context, redisReply *reply);
void connection_send(struct connection *connection, enum fatal_errors fatal, db_reply_fn *done,
                     void *context, size_t argc, const char **argv);

/* Whether this is the reply of a server that takes no writes just now. */
bool connection_is_refusal(const redisReply *reply);

/* The last two arguments of connection_send(): WORDS("DEL", key) */
#define WORDS(...) ARRAY_SIZE(((const char *[]){__VA_ARGS__})), ((const char *[]){__VA_ARGS__})

/* Gives the connection up, and starts again. */
void connection_fail(struct connection *connection, const char *why);

#endif
