/* A local copy of some tables of one database, kept up to date. The database owns the mirror.
 *
 * The copy is never half-read, and a flush never appears as ordinary deletions. A row of CONFIG_DB
 * that Redis evicts or expires was not deleted by anyone, so it stays in the copy. */
#ifndef COMMON_REDIS_MIRROR_H
#define COMMON_REDIS_MIRROR_H

#include "common/base/map.h"
#include "common/redis/db.h"

#define MIRROR_TABLES_MAX 8

struct mirror;

struct mirror_table {
    const char *table;
    /* A glob for the names within the table, such as "*". If NULL, 'table' is a plain string key,
     * which appears as the row "" with the field "value". */
    const char *names;
};

struct mirror_update {
    /* Everything was read anew, after connecting or a flush; or a lost row has returned. What is
     * missing now was not necessarily deleted on purpose. */
    bool reloaded;
    /* For each table, the names of the rows that were added, changed or removed. */
    struct map changed[MIRROR_TABLES_MAX];
};

struct mirror_spec {
    const struct mirror_table *tables; /* Must be static. A table is known by its index here. */
    size_t table_count;
    void (*updated)(void *context, const struct mirror_update *update);
    /* May be NULL. Edits each row as it arrives. */
    void (*scrub)(struct row *row);
    /* The writer never writes part of a row, so only a missing row can be the work of a flush. That
     * makes other changes quicker to read. */
    bool whole_rows;
    /* Read once, and drop the rows when 'updated' returns. */
    bool once;
};

/* Call before the event loop runs. */
struct mirror *mirror_create(struct db *db, const struct mirror_spec *spec, void *context);

bool mirror_is_loaded(const struct mirror *mirror);

/* Valid until control returns to the event loop. The map's values are 'struct row'. */
const struct row *mirror_get(const struct mirror *mirror, size_t table, const char *name);
const struct map *mirror_rows(const struct mirror *mirror, size_t table);

/* Whether the row is one that Redis has evicted or expired. */
bool mirror_is_lost(const struct mirror *mirror, size_t table, const char *name);

#endif
