#include "dldpsyncd/previous.h"

#include <stdlib.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"

enum { PORTS, HISTORIES, GLOBAL };

struct previous {
    struct db *db;
    struct mirror *mirror;
    void (*loaded)(void *context);
    void *context;
    struct map ports;     /* name -> struct row */
    struct map histories; /* The same. */
};

/* A snapshot's verdicts may have been overtaken, and the ledger knows better. But a release that
 * wrote no generations had no ledger either, so its snapshot is the one record of its blocks. */
static void on_loaded(void *context, const struct mirror_update *update)
{
    struct previous *previous = context;
    const struct row *global = mirror_get(previous->mirror, GLOBAL, GLOBAL_KEY);
    bool is_current = !db_row_is_from_snapshot(previous->db, global);

    (void)update;
    MAP_FOR_EACH (node, mirror_rows(previous->mirror, PORTS)) {
        const struct row *row = node->value;

        if (is_current || (!row_get(row, "generation") && row_is(row, "dldp_down", "true")))
            map_put(&previous->ports, node->key, row_clone(row));
    }
    MAP_FOR_EACH (node, mirror_rows(previous->mirror, HISTORIES)) {
        if (is_current || !row_get(global, "generation"))
            map_put(&previous->histories, node->key, row_clone(node->value));
    }
    previous->loaded(previous->context);
}

bool previous_is_loaded(const struct previous *previous)
{
    return mirror_is_loaded(previous->mirror);
}

const struct map *previous_ports(const struct previous *previous)
{
    return &previous->ports;
}

struct session_past previous_find(const struct previous *previous, const char *name)
{
    struct session_past past = {.history = map_get(&previous->histories, name)};

    saved_port_read(&past.saved, map_get(&previous->ports, name));
    return past;
}

void previous_forget(struct previous *previous)
{
    map_clear(&previous->ports, row_free);
    map_clear(&previous->histories, row_free);
}

struct previous *previous_create(struct db *state_db, void (*loaded)(void *context), void *context)
{
    static const struct mirror_table tables[] = {
        [PORTS] = {STATE_PORT_TABLE, "*"},
        [HISTORIES] = {STATE_HISTORY_TABLE, "*"},
        [GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
    };
    const struct mirror_spec spec = {tables, ARRAY_SIZE(tables), .updated = on_loaded,
                                     .once = true};
    struct previous *previous = xzalloc(sizeof *previous);

    *previous = (struct previous){state_db, mirror_create(state_db, &spec, previous), loaded,
                                  .context = context};
    return previous;
}

void previous_destroy(struct previous *previous)
{
    previous_forget(previous);
    free(previous);
}
