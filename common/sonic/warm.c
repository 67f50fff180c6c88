/* The daemon's row in WARM_RESTART_TABLE. It is a report and no more: we start the same way whether
 * SONiC calls the start warm or cold. */
#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/sonic/sonic.h"

enum { SWITCHES, OWN_ROW, TABLE_COUNT };

enum stage { STAGE_UNREAD, STAGE_COLD, STAGE_RECONCILING, STAGE_RECONCILED };

struct warm_start {
    const char *program;
    struct db *db;
    struct mirror_table tables[TABLE_COUNT];
    struct mirror *previous;
    bool (*is_reconciled)(void *context);
    void *context;
    enum stage stage;
    uint64_t restore_count;
};

static void write_row(void *client)
{
    static const char *const words[] = {[STAGE_COLD] = "disabled",
                                        [STAGE_RECONCILING] = "initialized",
                                        [STAGE_RECONCILED] = "reconciled"};
    struct warm_start *warm = client;
    struct row row = {0};

    if (warm->stage == STAGE_UNREAD)
        return;

    char *key = xasprintf("%s%c%s", SONIC_WARM_RESTART_TABLE, db_address(warm->db)->separator,
                          warm->program);
    row_add_uint(&row, "restore_count", warm->restore_count);
    row_add(&row, "state", words[warm->stage]);
    db_write_row(warm->db, key, &row);
    row_clear(&row);
    free(key);
}

static void on_previous(void *context, const struct mirror_update *update)
{
    struct warm_start *warm = context;
    const struct row *own = mirror_get(warm->previous, OWN_ROW, warm->program);
    bool enabled = row_is(mirror_get(warm->previous, SWITCHES, "system"), "enable", "true") ||
                   row_is(mirror_get(warm->previous, SWITCHES, SONIC_FEATURE), "enable", "true");

    (void)update;
    /* Without an earlier run there is nothing to restore, but SONiC still waits for our word. */
    warm->stage = enabled ? STAGE_RECONCILING : STAGE_COLD;
    if (enabled && row_get(own, "restore_count"))
        warm->restore_count = row_uint(own, "restore_count", UINT32_MAX - 1) + 1;
    write_row(warm);
}

static void on_tick(void *client)
{
    struct warm_start *warm = client;

    if (warm->stage != STAGE_RECONCILING || !warm->is_reconciled(warm->context))
        return;
    log_notice("reconciled after a warm start");
    warm->stage = STAGE_RECONCILED;
    write_row(warm);
}

void sonic_report_warm_start(struct db *state_db, const char *program,
                             bool (*is_reconciled)(void *context), void *context)
{
    static const struct db_client_ops ops = {.reset = write_row, .tick = on_tick, .destroy = free};

    struct warm_start *warm = xzalloc(sizeof *warm);
    *warm = (struct warm_start){
        .program = program,
        .db = state_db,
        .tables = {[SWITCHES] = {SONIC_WARM_ENABLE_TABLE, "*"},
                   [OWN_ROW] = {SONIC_WARM_RESTART_TABLE, program}},
        .is_reconciled = is_reconciled,
        .context = context,
    };
    warm->previous = mirror_create(
        warm->db,
        &(struct mirror_spec){warm->tables, TABLE_COUNT, .updated = on_previous, .once = true},
        warm);
    db_add_client(warm->db, &ops, warm);
}
