/* One Redis database, kept connected and never waited for.
 *
 * An error, BUSY and LOADING included, drops the connection and starts again; clients then hear
 * 'reset', and read or write everything anew. A flush sends no keyspace event, and is noticed from
 * the server's command statistics. A server that only refuses writes stays connected. */
#ifndef COMMON_REDIS_DB_H
#define COMMON_REDIS_DB_H

#include "common/base/row.h"
#include "common/redis/connection.h"

struct db;

/* Any member may be NULL. */
struct db_client_ops {
    /* The database is usable, and anything in it may have changed. */
    void (*reset)(void *client);
    /* Keys may have gone without an event, or writes were refused and are now taken again. If this
     * is NULL, reset() is called instead. */
    void (*recheck)(void *client);
    /* Once a second while it is usable. */
    void (*tick)(void *client);
    /* 'event' is Redis's word for what happened: "hset", "del", "evicted"... */
    void (*key_changed)(void *client, const char *key, const char *event);
    /* Keys may have changed without key_changed() being called. */
    void (*events_missed)(void *client);
    void (*message)(void *client, const char *channel, const char *text);
    /* Called by db_close(), after the last reply. */
    void (*destroy)(void *client);
};

/* Connects once the event loop runs. 'client_name' is what CLIENT LIST shows; it must be static. */
struct db *db_open(struct event_base *base, const struct db_address *address,
                   const char *client_name);
void db_close(struct db *db);

/* Call these three before the event loop runs. */
void db_add_client(struct db *db, const struct db_client_ops *ops, void *client);
void db_watch_keys(struct db *db, const char *pattern);
void db_subscribe(struct db *db, const char *channel);

struct event_base *db_event_base(const struct db *db);
const struct db_address *db_address(const struct db *db);
bool db_is_ready(const struct db *db);
/* Ready, and not known to refuse writes. */
bool db_takes_writes(const struct db *db);

/* A server that restarts may load an old snapshot. A row that vouches for other rows therefore
 * names the run of the server that it was written to, in this field. */
#define SERVER_ID_FIELD "server_id"
const char *db_server_id(const struct db *db);
bool db_row_is_from_snapshot(const struct db *db, const struct row *row);

/* Whether key_changed() can be relied on. If not, readers must poll. */
bool db_has_events(const struct db *db);

/* Whether flushes can be noticed. If not, any change might be one. */
bool db_sees_flushes(const struct db *db);

/* The callback runs exactly once, perhaps before these return. It gets NULL if the connection is
 * being given up or a write is refused; a 'reset' or 'recheck' then follows some time later. The
 * only error reply that it can get is WRONGTYPE. */
void db_command(struct db *db, db_reply_fn *done, void *context, size_t argc, const char **argv);

/* DB_COMMAND(db, NULL, NULL, "DEL", key) */
#define DB_COMMAND(db, done, context, ...) db_command(db, done, context, WORDS(__VA_ARGS__))

/* HSET of every field of 'row'. */
void db_write_row(struct db *db, const char *key, const struct row *row);

/* Calls 'done' with a reply if nothing was flushed before the commands sent so far were answered;
 * otherwise with NULL, and 'reset' or 'recheck' follows. */
void db_confirm_unflushed(struct db *db, db_reply_fn *done, void *context);

/* Gives the connection up, and starts again. */
void db_fail(struct db *db, const char *why);

#endif
