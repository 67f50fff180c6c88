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
    bool is_snapshot;
};

static void on_loaded(void *context, const struct mirror_update *update)
{
    struct previous *previous = context;

    (void)update;
    MAP_FOR_EACH (node, mirror_rows(previous->mirror, PORTS))
        map_put(&previous->ports, node->key, row_clone(node->value));
    MAP_FOR_EACH (node, mirror_rows(previous->mirror, HISTORIES))
        map_put(&previous->histories, node->key, row_clone(node->value));
    previous->is_snapshot =
        db_row_is_from_snapshot(previous->db, mirror_get(previous->mirror, GLOBAL, GLOBAL_KEY));
    previous->loaded(previous->context);
}

bool previous_is_loaded(const struct previous *previous)
{
    return mirror_is_loaded(previous->mirror);
}

struct session_past previous_find(const struct previous *previous, const char *name)
{
    struct session_past past = {.history = map_get(&previous->histories, name)};

    saved_port_read(&past.saved, map_get(&previous->ports, name));
    /* An old snapshot's "forwarding" may have been overtaken. */
    if (previous->is_snapshot && past.saved.state != STATE_DISABLE)
        past.saved.verdict_known = false;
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
