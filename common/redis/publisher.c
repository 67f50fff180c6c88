#include "common/redis/publisher.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/packed.h"
#include "common/base/timer.h"
#include "common/redis/fetch.h"
#include "common/redis/listing.h"

/* A bound on what another program can make us hold. */
#define SUSPECTS_MAX 200000

/* Rows that change all the time are not watched. This many are checked each second instead. */
#define PATROL_ROWS 8

struct table {
    struct publisher *publisher;
    char *pattern; /* The table's name, the separator and "*". */
    size_t prefix_len;
    struct shapes shapes;
    struct map rows; /* name -> struct packed_row */
    /* Names to write, or to delete if they have no row. With 'by_field', a value is the row that
     * the server has, if it has one. */
    struct map dirty;

    /* A name moves through these sets when the server may hold something else than we wrote. */
    struct map suspects;
    struct map checking;
    struct map spoiled;
};

struct publisher {
    struct db *db;
    struct publisher_spec spec;
    struct table tables[PUBLISHER_TABLES_MAX];
    struct timer work_soon;
    bool started;
    bool listing;
    bool checking;
    bool writing;
    bool wants_listing;
    bool wants_check;
    bool wants_rewrite;
    size_t amendments; /* The transaction begins with this many HSETs that should add no field. */
};

#define FOR_EACH_TABLE(it, of)                                                                     \
    for (struct table *it = (of)->tables; it < (of)->tables + (of)->spec.table_count; it++)

static char *key_of(const struct table *table, const char *name)
{
    char *key = xcheck(malloc(table->prefix_len + strlen(name) + 1));

    stpcpy(mempcpy(key, table->pattern, table->prefix_len), name);
    return key;
}

static bool vouches(const struct table *table)
{
    const struct publisher *publisher = table->publisher;

    return publisher->spec.last_table_vouches &&
           table == &publisher->tables[publisher->spec.table_count - 1];
}

static bool is_stamped(const struct table *table)
{
    return vouches(table) ||
           table->publisher->spec.stamped_tables >> (table - table->publisher->tables) & 1;
}

/* Finding what others have done to our tables. */

static void suspect(struct table *table, const char *name)
{
    if (map_contains(&table->rows, name) || map_count(&table->suspects) < SUSPECTS_MAX)
        map_add(&table->suspects, name);
}

static void suspect_key(void *context, const char *key)
{
    struct publisher *publisher = context;

    FOR_EACH_TABLE (table, publisher) {
        if (strncmp(key, table->pattern, table->prefix_len) == 0)
            suspect(table, key + table->prefix_len);
    }
}

static void suspect_all(struct publisher *publisher)
{
    FOR_EACH_TABLE (table, publisher) {
        MAP_FOR_EACH (node, &table->rows)
            map_add(&table->suspects, node->key);
    }
}

/* The rows that have had their turn go to the back. */
static void patrol(struct table *table)
{
    for (size_t i = 0; i < PATROL_ROWS && i < map_count(&table->rows); i++) {
        char *name = xstrdup(table->rows.head->key);

        suspect(table, name);
        map_put(&table->rows, name, map_remove(&table->rows, name));
        free(name);
    }
}

/* What the server should have, which is no field if there is no row. */
static struct row expected_row(const struct table *table, const char *name)
{
    const struct packed_row *packed = map_get(&table->rows, name);
    struct row row = {0};

    if (packed)
        packed_unpack(packed, NULL, &row);
    if (packed && is_stamped(table))
        row_add(&row, SERVER_ID_FIELD, db_server_id(table->publisher->db));
    return row;
}

static bool is_as_written(const struct table *table, const char *name, const struct row *found)
{
    struct row expected = expected_row(table, name);
    bool equal = row_equal(&expected, found);

    row_clear(&expected);
    return equal;
}

static void on_row_checked(void *context, const char *key, struct row *found)
{
    struct table *table = context;
    const char *name = key + table->prefix_len;

    if (map_contains(&table->checking, name) && !is_as_written(table, name, found))
        map_add(&table->spoiled, name);
}

static void on_check_ended(void *context, redisReply *reply)
{
    struct publisher *publisher = context;

    (void)reply;
    FOR_EACH_TABLE (table, publisher)
        map_clear(&table->checking, NULL);
    publisher->checking = false;
    timer_soon(&publisher->work_soon);
}

static void start_check(struct publisher *publisher)
{
    const struct table *last = &publisher->tables[publisher->spec.table_count - 1];

    /* A row that vouches is put back only with all else that is missing. */
    if (vouches(last) && map_count(&last->suspects))
        suspect_all(publisher);
    publisher->wants_check = false;
    FOR_EACH_TABLE (table, publisher) {
        MAP_FOR_EACH (node, &table->suspects) {
            if (map_contains(&table->dirty, node->key))
                continue;

            char *key = key_of(table, node->key);
            map_add(&table->checking, node->key);
            map_remove(&table->suspects, node->key);
            fetch_row(publisher->db, key, KEY_HASH, on_row_checked, table);
            free(key);
            publisher->checking = true;
        }
    }
    if (publisher->checking)
        fetch_barrier(publisher->db, on_check_ended, publisher);
}

static void check_all_soon(void *client)
{
    struct publisher *publisher = client;

    suspect_all(publisher);
    publisher->wants_check = true;
    timer_soon(&publisher->work_soon);
}

static void on_listing_ended(void *context, unsigned steps)
{
    struct publisher *publisher = context;

    (void)steps;
    publisher->listing = false;
    timer_soon(&publisher->work_soon);
}

static void start_listing(struct publisher *publisher)
{
    static const struct listing_ops ops = {suspect_key, on_listing_ended};
    const char *patterns[PUBLISHER_TABLES_MAX];

    for (size_t i = 0; i < publisher->spec.table_count; i++)
        patterns[i] = publisher->tables[i].pattern;
    publisher->wants_listing = false;
    publisher->listing = true;
    listing_start(publisher->db, patterns, publisher->spec.table_count, &ops, publisher);
}

/* Writing. */

static void on_written(void *context, redisReply *reply)
{
    struct publisher *publisher = context;
    bool surprised = false;

    publisher->writing = false;
    publisher->wants_rewrite |= !reply;
    /* Somebody put another type under one of our keys, or deleted a row that we only amended. */
    for (size_t i = 0; reply && i < reply->elements; i++) {
        surprised |= reply->element[i]->type == REDIS_REPLY_ERROR ||
                     (i < publisher->amendments && reply->element[i]->integer);
    }
    if (surprised)
        check_all_soon(publisher);
    timer_soon(&publisher->work_soon);
}

static void amend_row(const struct table *table, const char *name, const struct packed_row *row,
                      const struct packed_row *old)
{
    struct row changes = {0};

    packed_unpack(row, old, &changes);
    if (changes.count) {
        char *key = key_of(table, name);

        db_write_row(table->publisher->db, key, &changes);
        table->publisher->amendments++;
        free(key);
    }
    row_clear(&changes);
}

/* Writes the changed fields of the dirty rows that the server has, and marks those rows clean. */
static void amend_table(struct table *table)
{
    MAP_FOR_EACH (node, &table->dirty) {
        const struct packed_row *row = node->value ? map_get(&table->rows, node->key) : NULL;

        if (row && packed_same_names(row, node->value)) {
            amend_row(table, node->key, row, node->value);
            packed_free(map_remove(&table->dirty, node->key));
        }
    }
}

static void write_row(struct table *table, const char *name, bool replace)
{
    struct db *db = table->publisher->db;
    struct row row = expected_row(table, name);
    char *key = key_of(table, name);

    if (!row.count || replace)
        DB_COMMAND(db, NULL, NULL, "DEL", key);
    if (row.count)
        db_write_row(db, key, &row);
    else
        suspect(table, name); /* Should the server refuse, nothing else remembers it. */
    row_clear(&row);
    free(key);
}

/* Has every row replaced, and every other key that we know of removed. */
static void spoil_table(struct table *table)
{
    const struct map *sets[] = {&table->rows, &table->dirty, &table->suspects, &table->checking};

    for (size_t i = 0; i < ARRAY_SIZE(sets); i++) {
        MAP_FOR_EACH (node, sets[i])
            map_add(&table->spoiled, node->key);
    }
    map_clear(&table->dirty, packed_free);
    map_clear(&table->suspects, NULL);
    map_clear(&table->checking, NULL);
}

static void start_write(struct publisher *publisher)
{
    /* What a check has found is written when it has ended, all together. */
    bool heals = publisher->wants_rewrite || !publisher->checking;

    publisher->writing = true;
    publisher->amendments = 0;
    DB_COMMAND(publisher->db, NULL, NULL, "MULTI");
    FOR_EACH_TABLE (table, publisher) {
        if (publisher->wants_rewrite)
            spoil_table(table);
        amend_table(table);
    }
    publisher->wants_rewrite = false;
    FOR_EACH_TABLE (table, publisher) {
        struct map spoiled = heals ? map_take(&table->spoiled) : (struct map){0};

        MAP_FOR_EACH (node, &spoiled)
            packed_free(map_put(&table->dirty, node->key, NULL));
        MAP_FOR_EACH (node, &table->dirty)
            write_row(table, node->key, map_contains(&spoiled, node->key));
        map_clear(&table->dirty, packed_free);
        map_clear(&spoiled, NULL);
    }
    DB_COMMAND(publisher->db, on_written, publisher, "EXEC");
}

static bool has_writes(const struct publisher *publisher)
{
    bool writes = publisher->wants_rewrite;

    for (size_t i = 0; i < publisher->spec.table_count; i++) {
        const struct table *table = &publisher->tables[i];

        writes |= map_count(&table->dirty) || (map_count(&table->spoiled) && !publisher->checking);
    }
    return writes && publisher->started && db_takes_writes(publisher->db);
}

static void work(void *context)
{
    struct publisher *publisher = context;

    /* The rewrite that follows a listing removes what it found, so nothing is written before. */
    if (publisher->listing || !db_is_ready(publisher->db))
        return;
    if (publisher->wants_listing) {
        start_listing(publisher);
        return;
    }
    if (!publisher->writing && has_writes(publisher))
        start_write(publisher);
    if (publisher->wants_check && !publisher->checking && !publisher->wants_rewrite)
        start_check(publisher);
}

static void start_afresh(void *client)
{
    struct publisher *publisher = client;

    FOR_EACH_TABLE (table, publisher)
        map_clear(&table->dirty, packed_free);
    publisher->wants_listing = publisher->wants_rewrite = true;
    timer_soon(&publisher->work_soon);
}

/* Takes 'old', the row as it was, or NULL. */
static void mark_dirty(struct table *table, const char *name, struct packed_row *old)
{
    struct publisher *publisher = table->publisher;
    bool is_news = !map_contains(&table->dirty, name);

    /* Until then, the listing and the rewrite to come cover it. */
    if (!publisher->started || !db_is_ready(publisher->db)) {
        packed_free(old);
        return;
    }
    if (map_contains(&table->checking, name)) {
        map_remove(&table->checking, name);
        suspect(table, name);
    }
    if (is_news)
        map_put(&table->dirty, name, publisher->spec.by_field ? old : NULL);
    if (!is_news || !publisher->spec.by_field)
        packed_free(old);
    publisher->wants_rewrite |= vouches(table);
    /* Removed names must not pile up while the server takes no writes. */
    if (map_count(&table->dirty) > 2 * map_count(&table->rows) + 1024)
        start_afresh(publisher);
    timer_soon(&publisher->work_soon);
}

void publisher_set(struct publisher *publisher, size_t table, const char *name, struct row *row)
{
    struct map *rows = &publisher->tables[table].rows;
    const struct packed_row *old = map_get(rows, name);
    struct packed_row *packed = packed_create(&publisher->tables[table].shapes, row);

    if (old && packed_equal(old, packed))
        packed_free(packed);
    else
        mark_dirty(&publisher->tables[table], name, map_put(rows, name, packed));
    row_clear(row);
}

void publisher_remove(struct publisher *publisher, size_t table, const char *name)
{
    /* 'name' may be the key of the very node that goes. */
    if (!map_contains(&publisher->tables[table].rows, name))
        return;
    mark_dirty(&publisher->tables[table], name, NULL);
    packed_free(map_remove(&publisher->tables[table].rows, name));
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
        timer_soon(&publisher->work_soon);
    publisher->started = true;
}

bool publisher_is_busy(const struct publisher *publisher)
{
    return publisher->writing || has_writes(publisher);
}

/* Our own writes come here too. Reading them back is simpler than telling them apart. */
static void on_key_changed(void *client, const char *key, const char *event)
{
    (void)event;
    suspect_key(client, key);
}

/* Checks wait for the tick, so a program that fights over a row gets one write a second. */
static void on_tick(void *client)
{
    struct publisher *publisher = client;

    if (publisher->spec.by_field) {
        FOR_EACH_TABLE (table, publisher)
            patrol(table);
    } else if (!db_has_events(publisher->db) || !db_sees_flushes(publisher->db)) {
        suspect_all(publisher);
    }
    publisher->wants_check = true;
    timer_soon(&publisher->work_soon);
}

static void destroy(void *client)
{
    struct publisher *publisher = client;

    FOR_EACH_TABLE (table, publisher) {
        free(table->pattern);
        map_clear(&table->rows, packed_free);
        map_clear(&table->dirty, packed_free);
        map_clear(&table->suspects, NULL);
        map_clear(&table->spoiled, NULL);
    }
    timer_destroy(&publisher->work_soon);
    free(publisher);
}

struct publisher *publisher_create(struct db *db, const struct publisher_spec *spec)
{
    static const struct db_client_ops ops = {
        .reset = start_afresh,
        .recheck = check_all_soon,
        .tick = on_tick,
        .key_changed = on_key_changed,
        .events_missed = check_all_soon,
        .destroy = destroy,
    };
    struct publisher *publisher = xzalloc(sizeof *publisher);

    assert(spec->table_count <= PUBLISHER_TABLES_MAX);
    publisher->db = db;
    publisher->spec = *spec;
    for (size_t i = 0; i < spec->table_count; i++) {
        struct table *table = &publisher->tables[i];

        table->publisher = publisher;
        table->pattern = xasprintf("%s%c*", spec->tables[i], db_address(db)->separator);
        table->prefix_len = strlen(table->pattern) - 1;
        if (!spec->by_field)
            db_watch_keys(db, table->pattern);
    }
    timer_init(&publisher->work_soon, db_event_base(db), work, publisher);
    db_add_client(db, &ops, publisher);
    return publisher;
}
