/* Reading one key into a row. */
#ifndef COMMON_REDIS_FETCH_H
#define COMMON_REDIS_FETCH_H

#include "common/redis/db.h"

/* A string becomes the one field "value". */
enum key_type { KEY_HASH, KEY_STRING };

/* Not called if the connection is lost. A missing key gives an empty row. The callback may edit
 * 'row', which is wiped when it returns. */
typedef void fetch_fn(void *context, const char *key, struct row *row);
void fetch_row(struct db *db, const char *key, enum key_type type, fetch_fn *done, void *context);

/* Calls 'done' once the commands sent so far have been answered. */
void fetch_barrier(struct db *db, db_reply_fn *done, void *context);

#endif
