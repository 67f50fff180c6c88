#include "orchagent-ext/eraser.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "common/verdict/claim.h"

/* The first is ours, and the rest are dldpsyncd's. Its history is no verdict, and stays. */
static const struct mirror_table TABLES[] = {
    {STATE_ENFORCE_TABLE, "*"},
    {STATE_PORT_TABLE, "*"},
    {STATE_NEIGHBOR_TABLE, "*"},
    {STATE_GLOBAL_TABLE, "*"},
};

struct eraser {
    struct db *db;
    struct mirror *rows;
    size_t table_count;
};

static void on_rows(void *context, const struct mirror_update *update)
{
    struct eraser *eraser = context;

    (void)update;
    for (size_t i = 0; i < eraser->table_count; i++) {
        MAP_FOR_EACH (node, mirror_rows(eraser->rows, i)) {
            char *key =
                xasprintf("%s%c%s", TABLES[i].table, db_address(eraser->db)->separator, node->key);

            DB_COMMAND(eraser->db, NULL, NULL, "DEL", key);
            free(key);
        }
    }
}

bool eraser_is_done(const struct eraser *eraser)
{
    for (size_t i = 0; i < eraser->table_count; i++) {
        if (map_count(mirror_rows(eraser->rows, i)))
            return false;
    }
    return mirror_is_loaded(eraser->rows);
}

/* A Redis that is stopped can keep verdicts only in a snapshot, and those do not count. */
static bool has_redis(const char *config_path)
{
    struct dbconfig config;
    char *error = dbconfig_load(config_path, &config);
    const char *socket_path = config.databases[STATE_DB].socket_path;
    bool found = !error && (!*socket_path || access(socket_path, F_OK) == 0 || errno != ENOENT);

    free(error);
    return found;
}

static bool syncd_is_running(void)
{
    int fd = claim_connect("dldpsyncd");

    if (fd >= 0)
        close(fd);
    return fd >= 0;
}

struct eraser *eraser_create(struct daemon *daemon)
{
    static const struct db_client_ops ops = {.destroy = free};
    bool has_writer = syncd_is_running();

    if (has_writer)
        log_notice("dldpsyncd is running, and its verdicts apply again when dldporchd starts");
    if (!has_redis(daemon->db_config_path))
        return NULL;

    struct eraser *eraser = xzalloc(sizeof *eraser);
    eraser->db = daemon_db(daemon, STATE_DB);
    eraser->table_count = has_writer ? 1 : ARRAY_SIZE(TABLES);
    eraser->rows = mirror_create(
        eraser->db, &(struct mirror_spec){TABLES, eraser->table_count, .updated = on_rows}, eraser);
    db_add_client(eraser->db, &ops, eraser);
    return eraser;
}
