/* Shared by db.c (the connection) and db-audit.c (what the server can tell us). */
#ifndef COMMON_REDIS_DB_PRIVATE_H
#define COMMON_REDIS_DB_PRIVATE_H

#include "common/base/map.h"
#include "common/base/timer.h"
#include "common/redis/db.h"

#define DB_CLIENTS_MAX 8

struct db {
    struct event_base *base;
    struct db_address address;
    const char *client_name;

    struct {
        const struct db_client_ops *ops;
        void *client;
    } clients[DB_CLIENTS_MAX];
    size_t client_count;
    struct map key_patterns;
    struct map channels;

    enum { DB_DOWN, DB_CONNECTING, DB_READY } state;
    redisAsyncContext *commands;
    redisAsyncContext *events;
    size_t subscriptions_awaited;
    struct timer reconnect;
    struct timer tick;
    struct timer write_soon;
    usec_t log_debt;
    bool failure_logged;

    char server_id[48];
    bool auditing;
    bool no_events;
    bool no_statistics;
    unsigned long long flushes; /* Seen on this connection's server. */
};

/* Like db_command(), except that an error reply reaches the callback unless it says "later". */
void db_optional_command(struct db *db, db_reply_fn *done, void *context, size_t argc,
                         const char **argv);

/* Makes the database ready, and tells the clients. */
void db_reset_clients(struct db *db);

/* Tells the clients that keyspace events were lost. */
void db_events_missed(struct db *db);

/* Asks which run of the server this is. */
void db_identify_server(struct db *db);

/* Checks for flushes and for keyspace notifications. The first audit makes the database ready. */
void db_audit(struct db *db);

#endif
