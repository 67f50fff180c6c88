#include "dldpsyncd/saved-state.h"

#include <stdlib.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"

enum { PORTS, HISTORIES, GLOBAL };

struct saved_state {
    struct db *db;
    struct mirror *mirror;
    void (*loaded)(void *context);
    void *context;
    struct map ports;     /* name -> struct row */
    struct map histories; /* The same. */
    bool has_bridge_mac;
    uint8_t bridge_mac[MAC_LEN];
};

/* A snapshot's verdicts may have been overtaken, and the ledger knows better. But a release that
 * wrote no generations had no ledger either, so its snapshot is the one record of its blocks. */
static void on_loaded(void *context, const struct mirror_update *update)
{
    struct saved_state *saved = context;
    const struct row *global = mirror_get(saved->mirror, GLOBAL, GLOBAL_KEY);
    bool is_current = !db_row_is_from_snapshot(saved->db, global);

    (void)update;
    saved->has_bridge_mac = parse_mac(row_text(global, "bridge_mac"), saved->bridge_mac);
    MAP_FOR_EACH (node, mirror_rows(saved->mirror, PORTS)) {
        const struct row *row = node->value;

        if (is_current || (!row_get(row, "generation") && row_is(row, "dldp_down", "true")))
            map_put(&saved->ports, node->key, row_clone(row));
    }
    MAP_FOR_EACH (node, mirror_rows(saved->mirror, HISTORIES)) {
        if (is_current || !row_get(global, "generation"))
            map_put(&saved->histories, node->key, row_clone(node->value));
    }
    saved->loaded(saved->context);
}

bool saved_state_is_loaded(const struct saved_state *saved)
{
    return mirror_is_loaded(saved->mirror);
}

const struct map *saved_state_ports(const struct saved_state *saved)
{
    return &saved->ports;
}

struct saved_port saved_state_port(const struct saved_state *saved, const char *name)
{
    struct saved_port port;

    saved_port_read(&port, wall_clock_now() - monotonic_now(), map_get(&saved->ports, name));
    if (saved->has_bridge_mac)
        port.status.identity = identity_make(saved->bridge_mac, port.status.identity.port_id);
    return port;
}

const struct row *saved_state_history(const struct saved_state *saved, const char *name)
{
    return map_get(&saved->histories, name);
}

void saved_state_forget(struct saved_state *saved)
{
    map_clear(&saved->ports, row_free);
    map_clear(&saved->histories, row_free);
}

struct saved_state *saved_state_create(struct db *state_db, void (*loaded)(void *context),
                                       void *context)
{
    static const struct mirror_table tables[] = {
        [PORTS] = {STATE_PORT_TABLE, "*"},
        [HISTORIES] = {STATE_HISTORY_TABLE, "*"},
        [GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
    };
    const struct mirror_spec spec = {tables, ARRAY_SIZE(tables), .updated = on_loaded,
                                     .once = true};
    struct saved_state *saved = xzalloc(sizeof *saved);

    *saved = (struct saved_state){state_db, mirror_create(state_db, &spec, saved), loaded,
                                  .context = context};
    return saved;
}

void saved_state_destroy(struct saved_state *saved)
{
    saved_state_forget(saved);
    free(saved);
}
