/* Asking the server what keyspace events cannot tell: which run of it this is, whether it was
 * flushed, and whether it sends them at all. */
#ifndef COMMON_REDIS_AUDIT_H
#define COMMON_REDIS_AUDIT_H

#include "common/redis/connection.h"

struct audit;

struct audit_ops {
    /* The first audit of this connection has ended. */
    void (*begun)(void *context);
    /* One of the server's databases was emptied, or two were swapped. It does not say which. */
    void (*flushed)(void *context);
    void (*swapped)(void *context);
    void (*events_missed)(void *context);
};

/* 'name' is the database's, and like 'ops' must be static. Release the audit with free(). */
struct audit *audit_create(struct connection *connection, const char *name,
                           const struct audit_ops *ops, void *context);

/* Call when the connection has opened. */
void audit_begin(struct audit *audit);

/* Checks for flushes and for keyspace notifications. False if the last one has yet to end. */
bool audit_repeat(struct audit *audit);

/* Calls 'done' with a reply if nothing was flushed before the commands sent so far were answered;
 * otherwise with NULL. */
void audit_confirm_unflushed(struct audit *audit, db_reply_fn *done, void *context);

const char *audit_server_id(const struct audit *audit);
bool audit_has_events(const struct audit *audit);
bool audit_sees_flushes(const struct audit *audit);

#endif
