#include "orchagent-ext/intake.h"

#include <stdlib.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "common/verdict/server.h"

enum { RECORD_PORTS, RECORD_GLOBAL };

struct intake {
    struct db *db;
    struct ledger *ledger;
    struct mirror *record;
    struct verdict_server *server;
    void (*record_changed)(void *context, const char *port);
    void *context;
};

static const struct row *global_row(const struct intake *intake)
{
    return mirror_get(intake->record, RECORD_GLOBAL, GLOBAL_KEY);
}

static void take_row(struct intake *intake, const char *port)
{
    const struct row *row = mirror_get(intake->record, RECORD_PORTS, port);
    const struct verdict *held = ledger_verdict(intake->ledger, port);
    struct verdict verdict = verdict_from_row(row);

    if (!row)
        return;
    /* Release 1.0.0 wrote no generations. Its word counts until a roster shows that it has gone. */
    if (!row_get(row, "generation")) {
        if (intake->ledger->roster)
            return;
        if (verdict.generation && held && held->block != verdict.block)
            verdict.generation = generation_next();
    }
    ledger_take_verdict(intake->ledger, port, &verdict);
}

static void on_record(void *context, const struct mirror_update *update)
{
    struct intake *intake = context;
    bool all = update->reloaded || map_count(&update->changed[RECORD_GLOBAL]);
    const struct map *ports =
        all ? mirror_rows(intake->record, RECORD_PORTS) : &update->changed[RECORD_PORTS];

    /* A snapshot may be from before a block was lifted, and a boot. */
    if (!db_row_is_from_snapshot(intake->db, global_row(intake))) {
        struct roster roster = roster_from_row(all ? global_row(intake) : NULL);

        ledger_take_roster(intake->ledger, &roster);
        roster_clear(&roster);
        MAP_FOR_EACH (node, ports)
            take_row(intake, node->key);
    }
    if (all)
        intake->record_changed(intake->context, NULL);
    MAP_FOR_EACH (node, &update->changed[RECORD_PORTS])
        intake->record_changed(intake->context, node->key);
}

static void on_greeted(void *context)
{
    struct intake *intake = context;

    MAP_FOR_EACH (node, &intake->ledger->entries) {
        const struct ledger_entry *entry = node->value;

        verdict_server_tell(intake->server, node->key, &entry->verdict);
    }
}

static void on_roster(void *context, const struct roster *roster)
{
    struct intake *intake = context;

    ledger_take_roster(intake->ledger, roster);
}

static void on_verdict(void *context, const char *port, const struct verdict *verdict)
{
    struct intake *intake = context;

    ledger_take_verdict(intake->ledger, port, verdict);

    const struct verdict *held = ledger_verdict(intake->ledger, port);
    if (held && verdict_supersedes(held, verdict))
        verdict_server_tell(intake->server, port, held);
}

void intake_share(struct intake *intake, const char *port)
{
    const struct verdict *verdict = ledger_verdict(intake->ledger, port);

    /* Only a back end's finding is neither dldpsyncd's own word nor there when it connects. */
    if (verdict && verdict->generation == GENERATION_EARLIER)
        verdict_server_tell(intake->server, port, verdict);
}

const char *intake_run(const struct intake *intake)
{
    return verdict_server_run(intake->server);
}

bool intake_has_read_record(const struct intake *intake)
{
    return mirror_is_loaded(intake->record);
}

bool intake_has_heard(const struct intake *intake)
{
    return global_row(intake) && !db_row_is_from_snapshot(intake->db, global_row(intake));
}

bool intake_record_lags(const struct intake *intake, const char *port)
{
    const struct row *row = mirror_get(intake->record, RECORD_PORTS, port);
    const struct verdict *held = ledger_verdict(intake->ledger, port);

    if (!row || !held)
        return !row != !held;
    return row_get(row, "generation") && held->generation > GENERATION_EARLIER &&
           held->generation > verdict_from_row(row).generation;
}

bool intake_is_unjudged(const struct intake *intake, const char *port)
{
    return !verdict_from_row(mirror_get(intake->record, RECORD_PORTS, port)).generation;
}

struct intake *intake_create(struct db *state_db, struct claim *claim, struct ledger *ledger,
                             void (*record_changed)(void *context, const char *port), void *context)
{
    static const struct mirror_table tables[] = {
        [RECORD_PORTS] = {STATE_PORT_TABLE, "*"},
        [RECORD_GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
    };
    static const struct verdict_server_ops ops = {on_greeted, on_roster, on_verdict};
    struct intake *intake = xzalloc(sizeof *intake);
    struct db_address_text source = db_address_text(db_address(state_db));

    *intake =
        (struct intake){state_db, ledger, .record_changed = record_changed, .context = context};
    intake->record = mirror_create(
        state_db,
        &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_record, .whole_rows = true},
        intake);
    intake->server =
        verdict_server_create(db_event_base(state_db), claim, source.text, &ops, intake);
    return intake;
}

void intake_destroy(struct intake *intake)
{
    if (!intake)
        return;
    verdict_server_destroy(intake->server);
    free(intake);
}
