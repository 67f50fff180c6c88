#include "common/redis/mirror.h"

#include <assert.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"

/* Bounds on what another program can make us hold. Longer values are cut, which leaves them far too
 * long for any setting. The longest that we write is a list of 10,000 port names. */
#define ROWS_MAX 200000
#define FIELDS_MAX 256
#define TEXT_MAX ((size_t)256 * 1024)

struct table {
    char *pattern;
    size_t prefix_len;
    struct map rows;
    struct map dirty;   /* Names to read. */
    struct map fetched; /* The read in progress. An empty row stands for a missing key. */
};

struct mirror {
    struct db *db;
    struct mirror_spec spec;
    void *context;
    struct table tables[MIRROR_TABLES_MAX];
    struct timer read_soon;

    bool loaded;
    bool wants_listing; /* The next read covers every key. */
    bool was_reset;     /* Since the last update that we delivered. */
    bool reading;
    bool read_is_listing;
    bool read_is_void; /* The database was reset under it. */
    bool read_has_gap; /* It found a row missing. */
    bool overflow_logged;
};

struct fetch {
    struct mirror *mirror;
    struct row *row;
};

static void mark_dirty(struct mirror *mirror, struct table *table, const char *key)
{
    const char *name = key + table->prefix_len;

    if (map_contains(&table->rows, name) ||
        map_count(&table->rows) + map_count(&table->dirty) < ROWS_MAX) {
        map_add(&table->dirty, name);
    } else if (!mirror->overflow_logged) {
        log_error("more than %d keys match %s; ignoring the rest", ROWS_MAX, table->pattern);
        mirror->overflow_logged = true;
    }
}

static size_t bounded_len(const redisReply *text)
{
    return text->len < TEXT_MAX ? text->len : TEXT_MAX;
}

static void fill_row(struct row *row, redisReply *reply)
{
    row->wrong_type = reply->type == REDIS_REPLY_ERROR;
    if (reply->type == REDIS_REPLY_STRING)
        row_add_bytes(row, "value", strlen("value"), reply->str, bounded_len(reply));

    for (size_t i = 0; reply->type == REDIS_REPLY_ARRAY && i + 1 < reply->elements; i += 2) {
        redisReply *name = reply->element[i];
        redisReply *value = reply->element[i + 1];

        if (!name->str || !value->str)
            continue;
        if (row->count < FIELDS_MAX)
            row_add_bytes(row, name->str, bounded_len(name), value->str, bounded_len(value));
        explicit_bzero(value->str, value->len);
    }
}

static void on_fetched(void *context, redisReply *reply)
{
    struct fetch *fetch = context;
    struct row row = {0};

    if (reply) {
        fill_row(&row, reply);
        if (fetch->mirror->spec.scrub)
            fetch->mirror->spec.scrub(&row);

        struct row *compact = row_clone(&row);
        *fetch->row = *compact;
        fetch->mirror->read_has_gap |= !row.count;
        free(compact);
        row_clear(&row);
    }
    free(fetch);
}

/* Moves the fetched rows into the table, and notes the names whose rows differ. */
static void commit_table(struct table *table, bool listing, struct map *changed)
{
    MAP_FOR_EACH (node, &table->rows) {
        if (!listing)
            break;
        if (!map_contains(&table->fetched, node->key))
            map_put(&table->fetched, node->key, xzalloc(sizeof(struct row)));
    }
    MAP_FOR_EACH (node, &table->fetched) {
        struct row *row = node->value;
        const struct row *old = map_get(&table->rows, node->key);
        bool exists = row->count || row->wrong_type;

        if (exists ? old && row_equal(old, row) : !old)
            continue;
        map_add(changed, node->key);
        if (exists) {
            row_free(map_put(&table->rows, node->key, row));
            node->value = NULL;
        } else {
            row_free(map_remove(&table->rows, node->key));
        }
    }
}

static void deliver(struct mirror *mirror)
{
    struct mirror_update update = {.reloaded = mirror->was_reset || !db_sees_flushes(mirror->db)};
    bool news = mirror->was_reset;

    for (size_t i = 0; i < mirror->spec.table_count; i++) {
        commit_table(&mirror->tables[i], mirror->read_is_listing, &update.changed[i]);
        news |= map_count(&update.changed[i]) != 0;
    }
    mirror->loaded = true;
    mirror->was_reset = false;
    if (news)
        mirror->spec.updated(mirror->context, &update);

    for (size_t i = 0; i < mirror->spec.table_count; i++) {
        map_clear(&update.changed[i], NULL);
        if (mirror->spec.once)
            map_clear(&mirror->tables[i].rows, row_free);
    }
}

static void on_read_done(void *context, redisReply *reply)
{
    struct mirror *mirror = context;

    if (reply && !mirror->read_is_void)
        deliver(mirror);
    for (size_t i = 0; i < mirror->spec.table_count; i++)
        map_clear(&mirror->tables[i].fetched, row_free);
    mirror->reading = false;
    timer_soon(&mirror->read_soon);
}

static void on_rows_fetched(void *context, redisReply *reply)
{
    struct mirror *mirror = context;

    if (reply && mirror->read_has_gap)
        db_confirm_unflushed(mirror->db, on_read_done, mirror);
    else
        on_read_done(mirror, reply);
}

static void fetch_dirty_rows(struct mirror *mirror)
{
    for (size_t i = 0; i < mirror->spec.table_count; i++) {
        struct table *table = &mirror->tables[i];

        MAP_FOR_EACH (node, &table->dirty) {
            char *key = xasprintf("%.*s%s", (int)table->prefix_len, table->pattern, node->key);
            struct fetch *fetch = xzalloc(sizeof *fetch);

            *fetch = (struct fetch){mirror, xzalloc(sizeof *fetch->row)};
            map_put(&table->fetched, node->key, fetch->row);
            DB_COMMAND(mirror->db, on_fetched, fetch,
                       mirror->spec.tables[i].names ? "HGETALL" : "GET", key);
            free(key);
        }
        map_clear(&table->dirty, NULL);
    }
    if (mirror->spec.whole_rows && !mirror->read_is_listing)
        DB_COMMAND(mirror->db, on_rows_fetched, mirror, "PING");
    else
        db_confirm_unflushed(mirror->db, on_read_done, mirror);
}

static void on_listed(void *context, redisReply *reply)
{
    struct mirror *mirror = context;

    if (!reply || reply->type != REDIS_REPLY_ARRAY || reply->elements != mirror->spec.table_count) {
        db_fail(mirror->db, "unexpected reply to KEYS");
        on_read_done(mirror, NULL);
        return;
    }
    for (size_t i = 0; i < reply->elements; i++) {
        const redisReply *keys = reply->element[i];

        for (size_t k = 0; k < keys->elements; k++)
            mark_dirty(mirror, &mirror->tables[i], keys->element[k]->str);
    }
    fetch_dirty_rows(mirror);
}

static void start_read(void *context)
{
    struct mirror *mirror = context;
    size_t dirty = 0;

    for (size_t i = 0; i < mirror->spec.table_count; i++)
        dirty += map_count(&mirror->tables[i].dirty);
    if (mirror->reading || !db_is_ready(mirror->db) || (!dirty && !mirror->wants_listing) ||
        (mirror->spec.once && mirror->loaded))
        return;

    mirror->reading = true;
    mirror->read_is_void = mirror->read_has_gap = false;
    mirror->read_is_listing = mirror->wants_listing;
    mirror->wants_listing = false;
    if (!mirror->read_is_listing) {
        fetch_dirty_rows(mirror);
        return;
    }

    /* KEYS in one transaction, not SCAN: a writer's "complete" row must never be seen without the
     * rows that it vouches for. */
    DB_COMMAND(mirror->db, NULL, NULL, "MULTI");
    for (size_t i = 0; i < mirror->spec.table_count; i++)
        DB_COMMAND(mirror->db, NULL, NULL, "KEYS", mirror->tables[i].pattern);
    DB_COMMAND(mirror->db, on_listed, mirror, "EXEC");
}

static void on_reset(void *client)
{
    struct mirror *mirror = client;

    mirror->was_reset = mirror->wants_listing = mirror->read_is_void = true;
    timer_soon(&mirror->read_soon);
}

static void read_everything(void *client)
{
    struct mirror *mirror = client;

    mirror->wants_listing = true;
    timer_soon(&mirror->read_soon);
}

static void on_tick(void *client)
{
    struct mirror *mirror = client;

    if (!db_has_events(mirror->db) || !db_sees_flushes(mirror->db))
        read_everything(mirror);
}

static void on_key_changed(void *client, const char *key)
{
    struct mirror *mirror = client;

    for (size_t i = 0; i < mirror->spec.table_count && !mirror->spec.once; i++) {
        if (fnmatch(mirror->tables[i].pattern, key, 0) == 0) {
            mark_dirty(mirror, &mirror->tables[i], key);
            timer_soon(&mirror->read_soon);
        }
    }
}

static void destroy(void *client)
{
    struct mirror *mirror = client;

    for (size_t i = 0; i < mirror->spec.table_count; i++) {
        free(mirror->tables[i].pattern);
        map_clear(&mirror->tables[i].rows, row_free);
        map_clear(&mirror->tables[i].dirty, NULL);
    }
    timer_destroy(&mirror->read_soon);
    free(mirror);
}

struct mirror *mirror_create(struct db *db, const struct mirror_spec *spec, void *context)
{
    static const struct db_client_ops ops = {
        .reset = on_reset,
        .tick = on_tick,
        .key_changed = on_key_changed,
        .events_missed = read_everything,
        .destroy = destroy,
    };
    struct mirror *mirror = xzalloc(sizeof *mirror);

    assert(spec->table_count <= MIRROR_TABLES_MAX);
    mirror->db = db;
    mirror->spec = *spec;
    mirror->context = context;
    timer_init(&mirror->read_soon, db_event_base(db), start_read, mirror);
    for (size_t i = 0; i < spec->table_count; i++) {
        const struct mirror_table *wanted = &spec->tables[i];
        struct table *table = &mirror->tables[i];

        table->pattern = wanted->names ? xasprintf("%s%c%s", wanted->table,
                                                   db_address(db)->separator, wanted->names)
                                       : xstrdup(wanted->table);
        table->prefix_len = strlen(wanted->table) + (wanted->names ? 1 : 0);
        if (!spec->once)
            db_watch_keys(db, table->pattern);
    }
    db_add_client(db, &ops, mirror);
    return mirror;
}

bool mirror_is_loaded(const struct mirror *mirror)
{
    return mirror->loaded;
}

const struct row *mirror_get(const struct mirror *mirror, size_t table, const char *name)
{
    return map_get(&mirror->tables[table].rows, name);
}

const struct map *mirror_rows(const struct mirror *mirror, size_t table)
{
    return &mirror->tables[table].rows;
}
