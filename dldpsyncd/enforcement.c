#include "dldpsyncd/enforcement.h"

#include <stdlib.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "common/verdict/client.h"

struct enforcement {
    struct db *db;
    struct mirror *table;
    struct verdict_client *client;
    struct map heard; /* port -> struct verdict, from the socket */
    struct map found; /* Ports whose rows are as we found them, perhaps from a dead dldporchd. */
    bool is_loaded;
    bool has_asic;
    enforcement_changed_fn *changed;
    void *context;
};

static const struct row *find_row(const struct enforcement *enforcement, const char *port)
{
    const struct row *row = mirror_get(enforcement->table, 0, port);

    return db_row_is_from_snapshot(enforcement->db, row) ? NULL : row;
}

struct verdict enforcement_verdict(const struct enforcement *enforcement, const char *port)
{
    const struct row *row = find_row(enforcement, port);
    const struct verdict *heard = map_get(&enforcement->heard, port);
    struct verdict stored = verdict_from_row(row);

    /* This is all that a dldporchd without a ledger says. */
    if (!stored.generation && row_is(row, "held", "true"))
        stored = verdict_make(GENERATION_EARLIER, true, VERDICT_RESTORED);
    return heard && verdict_supersedes(heard, &stored) ? *heard : stored;
}

enum punt_state enforcement_punt(const struct enforcement *enforcement, const char *port)
{
    if (!enforcement->has_asic)
        return PUNT_READY;

    const struct row *row = find_row(enforcement, port);
    /* The ASIC may have been reset since a dead dldporchd wrote it. */
    if (!row || (map_contains(&enforcement->found, port) &&
                 !verdict_client_has_met(enforcement->client, row_get(row, "run"))))
        return PUNT_PENDING;
    if (row_is(row, "punt", "pending"))
        return row_is(row, "punt_kept", "true") ? PUNT_KEPT : PUNT_PENDING;
    return row_is(row, "punt", "refused") ? PUNT_REFUSED : PUNT_READY;
}

static void on_heard(void *context, const char *port, const struct verdict *verdict)
{
    struct enforcement *enforcement = context;
    struct verdict *copy = xzalloc(sizeof *copy);

    *copy = *verdict;
    free(map_put(&enforcement->heard, port, copy));
    enforcement->changed(enforcement->context, port);
}

static void on_table(void *context, const struct mirror_update *update)
{
    struct enforcement *enforcement = context;

    MAP_FOR_EACH (node, &update->changed[0]) {
        if (enforcement->is_loaded)
            map_remove(&enforcement->found, node->key);
        else if (enforcement->has_asic)
            map_add(&enforcement->found, node->key);
        enforcement->changed(enforcement->context, node->key);
    }
    enforcement->is_loaded = true;
}

void enforcement_send(struct enforcement *enforcement, const char *port,
                      const struct verdict *verdict)
{
    verdict_client_send(enforcement->client, port, verdict);
}

void enforcement_send_roster(struct enforcement *enforcement, const struct roster *roster)
{
    verdict_client_send_roster(enforcement->client, roster);
    MAP_FOR_EACH (node, &enforcement->heard) {
        if (!map_contains(&roster->ports, node->key))
            free(map_remove(&enforcement->heard, node->key));
    }
}

struct enforcement *enforcement_create(struct daemon *daemon, enforcement_changed_fn *changed,
                                       void *context)
{
    static const struct mirror_table tables[] = {{STATE_ENFORCE_TABLE, "*"}};
    struct enforcement *enforcement = xzalloc(sizeof *enforcement);
    struct db *db = daemon_db(daemon, STATE_DB);

    *enforcement = (struct enforcement){
        .db = db,
        .table =
            mirror_create(db, &(struct mirror_spec){tables, 1, .updated = on_table}, enforcement),
        .client = verdict_client_create(daemon->base, db_address_text(db_address(db)).text,
                                        on_heard, enforcement),
        .has_asic = daemon->platform == PLATFORM_SONIC,
        .changed = changed,
        .context = context,
    };
    return enforcement;
}

void enforcement_destroy(struct enforcement *enforcement)
{
    if (!enforcement)
        return;
    verdict_client_destroy(enforcement->client);
    map_clear(&enforcement->heard, free);
    map_clear(&enforcement->found, NULL);
    free(enforcement);
}
