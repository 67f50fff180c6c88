#include "common/redis/publisher.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/map.h"
#include "common/base/timer.h"

struct table {
    char *prefix; /* The table's name and the separator. */
    struct map rows;
    /* Names to write, or to delete if they have no row. With 'by_field', a value is the row that
     * the server has, if it has one. */
    struct map dirty;
};

struct publisher {
    struct db *db;
    struct publisher_spec spec;
    struct table tables[PUBLISHER_TABLES_MAX];
    struct timer write_soon;
    bool started;
    bool writing;
    bool wants_rewrite;
    size_t amendments; /* The transaction begins with this many HSETs that should add no field. */
};

static bool has_work(const struct publisher *publisher)
{
    bool work = publisher->wants_rewrite;

    for (size_t i = 0; i < publisher->spec.table_count; i++)
        work |= map_count(&publisher->tables[i].dirty) != 0;
    return work && publisher->started && db_is_ready(publisher->db);
}

static void rewrite_soon(struct publisher *publisher)
{
    publisher->wants_rewrite = true;
    timer_soon(&publisher->write_soon);
}

static void on_written(void *context, redisReply *reply)
{
    struct publisher *publisher = context;

    publisher->writing = false;
    /* Somebody put another type under one of our keys, or deleted a row that we only amended. */
    for (size_t i = 0; reply && i < reply->elements; i++) {
        publisher->wants_rewrite |= reply->element[i]->type == REDIS_REPLY_ERROR ||
                                    (i < publisher->amendments && reply->element[i]->integer);
    }
    timer_soon(&publisher->write_soon);
}

static bool vouches(const struct publisher *publisher, const struct table *table)
{
    return publisher->spec.last_table_vouches &&
           table == &publisher->tables[publisher->spec.table_count - 1];
}

static void amend_row(struct publisher *publisher, const struct table *table, const char *name,
                      const struct row *old)
{
    const struct row *row = map_get(&table->rows, name);
    struct row_field was = {0};
    struct row changes = {0};

    ROW_FOR_EACH (field, row) {
        if (!row_next(old, &was) || strcmp(was.value, field.value) != 0)
            row_add(&changes, field.name, field.value);
    }
    if (changes.count) {
        char *key = xasprintf("%s%s", table->prefix, name);

        db_write_row(publisher->db, key, &changes);
        publisher->amendments++;
        free(key);
    }
    row_clear(&changes);
}

/* Writes the changed fields of the dirty rows that the server has, and marks those rows clean. */
static void amend_table(struct publisher *publisher, struct table *table)
{
    MAP_FOR_EACH (node, &table->dirty) {
        if (node->value && map_contains(&table->rows, node->key)) {
            amend_row(publisher, table, node->key, node->value);
            row_free(map_remove(&table->dirty, node->key));
        }
    }
}

static void write_row(struct publisher *publisher, const struct table *table, const char *name,
                      bool replace)
{
    struct db *db = publisher->db;
    const struct row *row = map_get(&table->rows, name);
    char *key = xasprintf("%s%s", table->prefix, name);

    if (!row || replace)
        DB_COMMAND(db, NULL, NULL, "DEL", key);
    if (row)
        db_write_row(db, key, row);
    if (row && (vouches(publisher, table) ||
                publisher->spec.stamped_tables >> (table - publisher->tables) & 1))
        DB_COMMAND(db, NULL, NULL, "HSET", key, SERVER_ID_FIELD, db_server_id(db));
    free(key);
}

/* 'existing' is NULL to write what changed; else, for each table, the keys that the server has. */
static void write_transaction(struct publisher *publisher, const redisReply *existing)
{
    publisher->amendments = 0;
    DB_COMMAND(publisher->db, NULL, NULL, "MULTI");
    for (size_t i = 0; !existing && i < publisher->spec.table_count; i++)
        amend_table(publisher, &publisher->tables[i]);
    for (size_t i = 0; i < publisher->spec.table_count; i++) {
        struct table *table = &publisher->tables[i];

        if (existing) {
            const redisReply *keys = existing->element[i];

            map_clear(&table->dirty, row_free);
            for (size_t k = 0; k < keys->elements; k++)
                map_add(&table->dirty, keys->element[k]->str + strlen(table->prefix));
            MAP_FOR_EACH (node, &table->rows)
                map_add(&table->dirty, node->key);
        }
        MAP_FOR_EACH (node, &table->dirty)
            write_row(publisher, table, node->key, existing != NULL);
        map_clear(&table->dirty, row_free);
    }
    DB_COMMAND(publisher->db, on_written, publisher, "EXEC");
}

static void on_listed(void *context, redisReply *reply)
{
    struct publisher *publisher = context;

    if (reply && reply->type == REDIS_REPLY_ARRAY &&
        reply->elements == publisher->spec.table_count) {
        write_transaction(publisher, reply);
    } else {
        db_fail(publisher->db, "unexpected reply to KEYS");
        publisher->writing = false;
    }
}

static void start_write(void *context)
{
    struct publisher *publisher = context;

    if (publisher->writing || !has_work(publisher))
        return;
    publisher->writing = true;
    if (!publisher->wants_rewrite) {
        write_transaction(publisher, NULL);
        return;
    }

    publisher->wants_rewrite = false;
    DB_COMMAND(publisher->db, NULL, NULL, "MULTI");
    for (size_t i = 0; i < publisher->spec.table_count; i++) {
        char *pattern = xasprintf("%s*", publisher->tables[i].prefix);

        DB_COMMAND(publisher->db, NULL, NULL, "KEYS", pattern);
        free(pattern);
    }
    DB_COMMAND(publisher->db, on_listed, publisher, "EXEC");
}

/* Takes 'old', the row as it was, or NULL. */
static void mark_dirty(struct publisher *publisher, size_t index, const char *name, struct row *old)
{
    struct table *table = &publisher->tables[index];

    /* While the server is away, the rewrite to come covers it, and removed names cannot pile up. */
    if (!publisher->started || !db_is_ready(publisher->db)) {
        row_free(old);
        return;
    }
    if (vouches(publisher, table) || map_count(&table->dirty) > 2 * map_count(&table->rows) + 1024)
        publisher->wants_rewrite = true;

    bool is_news = !publisher->wants_rewrite && !map_contains(&table->dirty, name);
    if (is_news)
        map_put(&table->dirty, name, publisher->spec.by_field ? old : NULL);
    if (!is_news || !publisher->spec.by_field)
        row_free(old);
    timer_soon(&publisher->write_soon);
}

void publisher_set(struct publisher *publisher, size_t table, const char *name, struct row *row)
{
    struct map *rows = &publisher->tables[table].rows;
    const struct row *old = map_get(rows, name);

    if (!old || !row_equal(old, row))
        mark_dirty(publisher, table, name, map_put(rows, name, row_clone(row)));
    row_clear(row);
}

void publisher_remove(struct publisher *publisher, size_t table, const char *name)
{
    /* 'name' may be the key of the very node that goes. */
    if (!map_contains(&publisher->tables[table].rows, name))
        return;
    mark_dirty(publisher, table, name, NULL);
    row_free(map_remove(&publisher->tables[table].rows, name));
}

void publisher_keep_only(struct publisher *publisher, size_t table, const struct map *names)
{
    MAP_FOR_EACH (node, &publisher->tables[table].rows) {
        if (!map_contains(names, node->key))
            publisher_remove(publisher, table, node->key);
    }
}

void publisher_start(struct publisher *publisher)
{
    if (!publisher->started)
        rewrite_soon(publisher);
    publisher->started = true;
}

bool publisher_is_busy(const struct publisher *publisher)
{
    return publisher->writing || has_work(publisher);
}

static void on_reset(void *client)
{
    rewrite_soon(client);
}

static void on_sample(void *context, redisReply *reply)
{
    if (reply && reply->type == REDIS_REPLY_INTEGER && reply->integer == 0)
        rewrite_soon(context);
}

/* A wipe by key pattern, as in SONiC's warm reboot, is no flush. One missing key gives it away. */
static void on_tick(void *client)
{
    struct publisher *publisher = client;
    const struct table *table = &publisher->tables[publisher->spec.table_count - 1];

    if (!publisher->started || publisher_is_busy(publisher) || !table->rows.head)
        return;

    char *key = xasprintf("%s%s", table->prefix, table->rows.head->key);
    DB_COMMAND(publisher->db, on_sample, publisher, "EXISTS", key);
    free(key);
}

static void destroy(void *client)
{
    struct publisher *publisher = client;

    for (size_t i = 0; i < publisher->spec.table_count; i++) {
        free(publisher->tables[i].prefix);
        map_clear(&publisher->tables[i].rows, row_free);
        map_clear(&publisher->tables[i].dirty, row_free);
    }
    timer_destroy(&publisher->write_soon);
    free(publisher);
}

struct publisher *publisher_create(struct db *db, const struct publisher_spec *spec)
{
    static const struct db_client_ops ops = {
        .reset = on_reset, .tick = on_tick, .destroy = destroy};
    struct publisher *publisher = xzalloc(sizeof *publisher);

    assert(spec->table_count <= PUBLISHER_TABLES_MAX);
    publisher->db = db;
    publisher->spec = *spec;
    for (size_t i = 0; i < spec->table_count; i++)
        publisher->tables[i].prefix = xasprintf("%s%c", spec->tables[i], db_address(db)->separator);
    timer_init(&publisher->write_soon, db_event_base(db), start_write, publisher);
    db_add_client(db, &ops, publisher);
    return publisher;
}
