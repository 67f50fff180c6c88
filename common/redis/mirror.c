#include "common/redis/mirror.h"

#include <assert.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/timer.h"
#include "common/redis/fetch.h"
#include "common/redis/listing.h"

/* A bound on what another program can make us hold. */
#define ROWS_MAX 200000

/* A server that must be polled gets this many steps of a listing each second, on average. */
#define POLL_STEPS_PER_TICK 10

struct table {
    struct mirror *mirror;
    char *pattern;
    size_t prefix_len;
    enum key_type type;
    struct map rows;
    struct map dirty;   /* Names to read. */
    struct map fetched; /* The read in progress. An empty row stands for a missing key. */

    /* With 'keeps_lost_rows', sets of names of rows. */
    struct map deleted; /* Its last event was somebody's deletion. */
    struct map dropped; /* Its last event was an eviction or an expiry. */
    struct map lost;    /* It was dropped, and then found missing. */
};

struct mirror {
    struct db *db;
    struct mirror_spec spec;
    void *context;
    struct table tables[MIRROR_TABLES_MAX];
    struct timer read_soon;
    bool keeps_lost_rows;

    bool loaded;
    bool wants_listing; /* The next read looks for keys that we have not heard of. */
    bool was_reset;     /* Since the last update that we delivered. */
    bool reading;
    bool read_is_listing;
    bool read_is_void; /* The database may have been flushed under it. */
    bool read_has_gap; /* It found a row missing. */
    bool overflow_logged;
    unsigned ticks_to_rest;
};

#define FOR_EACH_TABLE(it, of)                                                                     \
    for (struct table *it = (of)->tables; it < (of)->tables + (of)->spec.table_count; it++)

static bool is_present(const struct row *row)
{
    return row->count || row->wrong_type;
}

static char *key_of(const struct table *table, const char *name)
{
    return xasprintf("%.*s%s", (int)table->prefix_len, table->pattern, name);
}

static void mark_dirty(struct table *table, const char *name)
{
    if (map_contains(&table->rows, name) ||
        map_count(&table->rows) + map_count(&table->dirty) < ROWS_MAX) {
        map_add(&table->dirty, name);
    } else if (!table->mirror->overflow_logged) {
        log_error("more than %d keys match %s; ignoring the rest", ROWS_MAX, table->pattern);
        table->mirror->overflow_logged = true;
    }
}

static void mark_known_rows_dirty(struct mirror *mirror)
{
    FOR_EACH_TABLE (table, mirror) {
        MAP_FOR_EACH (node, &table->rows)
            map_add(&table->dirty, node->key);
    }
}

static void forget_events(struct table *table, const char *name)
{
    map_remove(&table->deleted, name);
    map_remove(&table->dropped, name);
}

static void remove_row(struct table *table, const char *name, struct map *changed)
{
    map_add(changed, name);
    row_free(map_remove(&table->rows, name));
    forget_events(table, name);
    map_remove(&table->lost, name);
}

/* A row of ours was found missing. Returns true if nothing but a wipe explains that. */
static bool commit_absence(struct table *table, const char *name, struct map *changed)
{
    struct mirror *mirror = table->mirror;

    if (!mirror->keeps_lost_rows || map_contains(&table->deleted, name)) {
        remove_row(table, name, changed);
    } else if (map_contains(&table->dropped, name)) {
        if (map_contains(&table->lost, name))
            return false;
        map_add(&table->lost, name);
        map_add(changed, name);
        log_warning("Redis has evicted or expired %.*s%s in %s; keeping its last contents",
                    (int)table->prefix_len, table->pattern, safe_text(name).text,
                    db_address(mirror->db)->name);
    } else if (mirror->was_reset || mirror->read_is_listing || !db_sees_flushes(mirror->db)) {
        remove_row(table, name, changed);
        return mirror->was_reset;
    }
    /* Otherwise the event that explains it is on its way. */
    return false;
}

/* Moves the fetched rows into the table, and notes the names whose rows differ. Returns true if it
 * found the traces of a wipe. */
static bool commit_table(struct table *table, struct map *changed, bool *reloaded)
{
    bool wiped = false;

    MAP_FOR_EACH (node, &table->fetched) {
        const struct row *old = map_get(&table->rows, node->key);
        bool was_lost = map_contains(&table->lost, node->key);

        if (!is_present(node->value)) {
            if (old)
                wiped |= commit_absence(table, node->key, changed);
            else
                forget_events(table, node->key);
            continue;
        }
        if (!map_contains(&table->dirty, node->key))
            forget_events(table, node->key);
        if (!old || was_lost || !row_equal(old, node->value)) {
            map_add(changed, node->key);
            row_free(map_put(&table->rows, node->key, node->value));
            node->value = NULL;
            map_remove(&table->lost, node->key);
            /* It may be coming back a field at a time. */
            *reloaded |= was_lost;
        }
    }
    return wiped;
}

static void deliver(struct mirror *mirror)
{
    struct mirror_update update = {.reloaded = mirror->was_reset || !db_sees_flushes(mirror->db)};
    bool news = mirror->was_reset;
    bool wiped = false;

    for (size_t i = 0; i < mirror->spec.table_count; i++)
        wiped |= commit_table(&mirror->tables[i], &update.changed[i], &update.reloaded);
    for (size_t i = 0; i < mirror->spec.table_count; i++) {
        struct map lost = wiped ? map_take(&mirror->tables[i].lost) : (struct map){0};

        MAP_FOR_EACH (node, &lost)
            remove_row(&mirror->tables[i], node->key, &update.changed[i]);
        map_clear(&lost, NULL);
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
    bool good = reply && !mirror->read_is_void;

    if (good)
        deliver(mirror);
    FOR_EACH_TABLE (table, mirror) {
        /* What a void read found is read again, without another listing. */
        MAP_FOR_EACH (node, &table->fetched) {
            if (!good && is_present(node->value))
                mark_dirty(table, node->key);
        }
        map_clear(&table->fetched, row_free);
    }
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

static void on_fetched(void *context, const char *key, struct row *row)
{
    struct table *table = context;

    if (table->mirror->spec.scrub)
        table->mirror->spec.scrub(row);
    table->mirror->read_has_gap |= !row->count;
    row_free(map_put(&table->fetched, key + table->prefix_len, row_clone(row)));
}

static void fetch_dirty_rows(struct table *table)
{
    MAP_FOR_EACH (node, &table->dirty) {
        char *key = key_of(table, node->key);

        fetch_row(table->mirror->db, key, table->type, on_fetched, table);
        free(key);
    }
    map_clear(&table->dirty, NULL);
}

/* Single keys are read before the rest, and before any listing: one that says "complete" must never
 * be seen without the rows that it vouches for. */
static void fetch_single_keys(struct mirror *mirror)
{
    FOR_EACH_TABLE (table, mirror) {
        if (!listing_is_needed(table->pattern))
            fetch_dirty_rows(table);
    }
}

static void fetch_everything_dirty(struct mirror *mirror)
{
    fetch_single_keys(mirror);
    FOR_EACH_TABLE (table, mirror)
        fetch_dirty_rows(table);
    if (mirror->spec.whole_rows && !mirror->read_is_listing && !mirror->was_reset)
        fetch_barrier(mirror->db, on_rows_fetched, mirror);
    else
        db_confirm_unflushed(mirror->db, on_read_done, mirror);
}

static void on_listed_key(void *context, const char *key)
{
    struct mirror *mirror = context;

    FOR_EACH_TABLE (table, mirror) {
        if (listing_is_needed(table->pattern) && fnmatch(table->pattern, key, 0) == 0)
            mark_dirty(table, key + table->prefix_len);
    }
}

static void on_listing_ended(void *context, unsigned steps)
{
    struct mirror *mirror = context;

    mirror->ticks_to_rest = steps / POLL_STEPS_PER_TICK;
    if (steps)
        fetch_everything_dirty(mirror);
    else
        on_read_done(mirror, NULL);
}

static void start_listing(struct mirror *mirror)
{
    static const struct listing_ops ops = {on_listed_key, on_listing_ended};
    const char *patterns[MIRROR_TABLES_MAX];
    size_t count = 0;

    mark_known_rows_dirty(mirror);
    FOR_EACH_TABLE (table, mirror) {
        if (listing_is_needed(table->pattern))
            patterns[count++] = table->pattern;
        else
            mark_dirty(table, table->pattern + table->prefix_len);
    }
    fetch_single_keys(mirror);
    if (count)
        listing_start(mirror->db, patterns, count, &ops, mirror);
    else
        fetch_everything_dirty(mirror);
}

static void start_read(void *context)
{
    struct mirror *mirror = context;
    bool work = mirror->wants_listing || mirror->was_reset;

    FOR_EACH_TABLE (table, mirror)
        work |= map_count(&table->dirty) != 0;
    if (mirror->reading || !db_is_ready(mirror->db) || !work ||
        (mirror->spec.once && mirror->loaded))
        return;

    mirror->reading = true;
    mirror->read_is_void = mirror->read_has_gap = false;
    mirror->read_is_listing = mirror->wants_listing;
    mirror->wants_listing = false;
    if (mirror->read_is_listing)
        start_listing(mirror);
    else
        fetch_everything_dirty(mirror);
}

static void read_everything(void *client)
{
    struct mirror *mirror = client;

    mirror->wants_listing = true;
    timer_soon(&mirror->read_soon);
}

/* A flush only takes keys away, and events announce those that follow it. */
static void on_recheck(void *client)
{
    struct mirror *mirror = client;

    mirror->was_reset = mirror->read_is_void = true;
    mirror->wants_listing |= !db_has_events(mirror->db);
    mark_known_rows_dirty(mirror);
    timer_soon(&mirror->read_soon);
}

static void on_reset(void *client)
{
    on_recheck(client);
    read_everything(client);
}

static void on_tick(void *client)
{
    struct mirror *mirror = client;

    if (mirror->reading || (db_has_events(mirror->db) && db_sees_flushes(mirror->db)))
        return;
    if (mirror->ticks_to_rest)
        mirror->ticks_to_rest--;
    else
        read_everything(mirror);
}

static void note_event(struct table *table, const char *name, const char *event)
{
    forget_events(table, name);
    /* A read in progress may be about to add the row. */
    if (!map_contains(&table->rows, name) &&
        (!table->mirror->reading ||
         map_count(&table->deleted) + map_count(&table->dropped) >= ROWS_MAX))
        return;
    if (strcmp(event, "evicted") == 0 || strcmp(event, "expired") == 0)
        map_add(&table->dropped, name);
    else if (strcmp(event, "del") == 0 || strcmp(event, "rename_from") == 0 ||
             strcmp(event, "move_from") == 0)
        map_add(&table->deleted, name);
}

static void on_key_changed(void *client, const char *key, const char *event)
{
    struct mirror *mirror = client;

    FOR_EACH_TABLE (table, mirror) {
        if (mirror->spec.once || fnmatch(table->pattern, key, 0) != 0)
            continue;
        if (mirror->keeps_lost_rows)
            note_event(table, key + table->prefix_len, event);
        mark_dirty(table, key + table->prefix_len);
        timer_soon(&mirror->read_soon);
    }
}

static void destroy(void *client)
{
    struct mirror *mirror = client;

    FOR_EACH_TABLE (table, mirror) {
        free(table->pattern);
        map_clear(&table->rows, row_free);
        map_clear(&table->dirty, NULL);
        map_clear(&table->deleted, NULL);
        map_clear(&table->dropped, NULL);
        map_clear(&table->lost, NULL);
    }
    timer_destroy(&mirror->read_soon);
    free(mirror);
}

struct mirror *mirror_create(struct db *db, const struct mirror_spec *spec, void *context)
{
    static const struct db_client_ops ops = {
        .reset = on_reset,
        .recheck = on_recheck,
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
    /* The one database whose rows no program puts back. */
    mirror->keeps_lost_rows = strcmp(db_address(db)->name, "CONFIG_DB") == 0;
    timer_init(&mirror->read_soon, db_event_base(db), start_read, mirror);
    for (size_t i = 0; i < spec->table_count; i++) {
        const struct mirror_table *wanted = &spec->tables[i];
        struct table *table = &mirror->tables[i];

        table->mirror = mirror;
        table->type = wanted->names ? KEY_HASH : KEY_STRING;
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

bool mirror_is_lost(const struct mirror *mirror, size_t table, const char *name)
{
    return map_contains(&mirror->tables[table].lost, name);
}
