/* The writer of some tables of one database. The database owns the publisher.
 *
 * Callers say what each row should be and never wait. The publisher writes what changed, one
 * transaction at a time, so a slow or absent server costs no more memory than the rows themselves.
 * Once a second it puts back the rows that others have removed or changed, and removes those that
 * nobody asked for.
 */
#ifndef COMMON_REDIS_PUBLISHER_H
#define COMMON_REDIS_PUBLISHER_H

#include "common/base/map.h"
#include "common/redis/db.h"

#define PUBLISHER_TABLES_MAX 4

struct publisher;

struct publisher_spec {
    const char *const *tables; /* Must be static. A table is known by its index here. */
    size_t table_count;
    /* A row in the last table tells readers that the other tables are complete, and so is only ever
     * written together with all that they lack. */
    bool last_table_vouches;
    /* Only the fields that changed are written, unless the row has gained one. */
    bool by_field;
    /* A bit for each table whose rows get SERVER_ID_FIELD: 1 << index. */
    unsigned stamped_tables;
};

/* Call before the event loop runs. Nothing is written or removed until publisher_start(). */
struct publisher *publisher_create(struct db *db, const struct publisher_spec *spec);
void publisher_start(struct publisher *publisher);

/* Takes the contents of 'row' and leaves it empty. A row may gain fields, and never lose one. */
void publisher_set(struct publisher *publisher, size_t table, const char *name, struct row *row);
void publisher_remove(struct publisher *publisher, size_t table, const char *name);
/* Removes every row whose name is not a key of 'names'. */
void publisher_keep_only(struct publisher *publisher, size_t table, const struct map *names);

/* False once everything has been written, or while it cannot be. */
bool publisher_is_busy(const struct publisher *publisher);

#endif
