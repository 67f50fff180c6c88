/* APPL_DB's settings in, sessions out; and resuming after a restart. */
#include <string.h>

#include "common/base/log.h"
#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "dldpsyncd/syncd.h"

enum { APPL_PORTS, APPL_GLOBAL };
enum { PREVIOUS_PORTS, PREVIOUS_HISTORIES, PREVIOUS_GLOBAL };

/* If dldporchd holds a block whose verdict we lost, the port needs proof like any other. */
static void adopt_held_block(struct syncd *syncd, struct session *session)
{
    if (session && !session->verdict_known &&
        row_is(mirror_get(syncd->enforcement, 0, session->name), "held", "true"))
        session_adopt_block(session);
}

static void start_session(struct syncd *syncd, struct session *session)
{
    struct saved_port saved;

    if (syncd->started) {
        session_start(session, NULL);
        return;
    }

    const struct row *row = map_get(&syncd->saved_ports, session->name);
    saved_port_read(&saved, row);
    /* An old snapshot's "forwarding" may have been overtaken. */
    if (syncd->saved_is_snapshot && !saved.verdict.reason)
        saved.verdict_known = false;
    history_read(&session->history, map_get(&syncd->saved_histories, session->name));
    session_start(session, &saved);
    adopt_held_block(syncd, session);
}

/* Whether APPL_DB holds all that dldpmgrd has to say, so that a missing port really is off. */
static bool appl_is_complete(struct syncd *syncd)
{
    const struct row *global = mirror_get(syncd->appl, APPL_GLOBAL, GLOBAL_KEY);

    return global && !db_row_is_from_snapshot(daemon_db(&syncd->daemon, APPL_DB), global);
}

/* Makes one port's session match APPL_DB. */
static void refresh_port(struct syncd *syncd, const char *name)
{
    const struct row *row = mirror_get(syncd->appl, APPL_PORTS, name);
    struct session *session = map_get(&syncd->sessions, name);
    struct settings settings;

    if (syncd->stopping || !appl_is_complete(syncd))
        return;
    if (!row) {
        if (session) {
            log_info("%s: DLDP is off", name);
            session_stop(session, 0);
            report_withdraw(session);
            session_destroy(session);
        }
        return;
    }
    if (!port_name_is_valid(name) || !settings_read(&settings, row) ||
        !settings_has(&settings, SETTING_PORT_ID)) {
        log_error("ignoring " APPL_PORT_TABLE ":%s, which dldpmgrd did not write",
                  safe_text(name).text);
        return;
    }

    bool is_new = !session;
    if (is_new)
        session = session_create(syncd, name);
    session_configure(session, &settings);
    if (is_new) {
        start_session(syncd, session);
        counters_publish(session);
    }
}

static bool read_global(struct syncd *syncd)
{
    const struct row *row = mirror_get(syncd->appl, APPL_GLOBAL, GLOBAL_KEY);
    struct settings global;

    if (!settings_read(&global, row) ||
        !parse_mac(row_text(row, "bridge_mac"), syncd->bridge_mac)) {
        log_error("ignoring " APPL_GLOBAL_TABLE ", which dldpmgrd did not write");
        return false;
    }
    syncd->global = global;
    copy_text(syncd->hostname, sizeof syncd->hostname, row_text(row, "hostname"));
    return true;
}

static void refresh_all(struct syncd *syncd)
{
    struct map names = {0};

    syncd->appl_is_behind = !appl_is_complete(syncd) || !mirror_is_loaded(syncd->previous) ||
                            syncd->stopping || !read_global(syncd);
    if (syncd->appl_is_behind)
        return;

    MAP_FOR_EACH (node, &syncd->sessions)
        map_add(&names, node->key);
    MAP_FOR_EACH (node, mirror_rows(syncd->appl, APPL_PORTS))
        map_add(&names, node->key);
    map_sort(&names);
    MAP_FOR_EACH (node, &names)
        refresh_port(syncd, node->key);
    map_clear(&names, NULL);

    report_box(syncd);
    if (syncd->started)
        return;
    syncd->started = true;
    map_clear(&syncd->saved_ports, row_free);
    map_clear(&syncd->saved_histories, row_free);
    /* The first write removes whatever it does not mention, so it must mention every port. */
    report_flush(syncd);
    publisher_start(syncd->state);
    publisher_start(syncd->counters);
}

static void on_appl(void *context, const struct mirror_update *update)
{
    struct syncd *syncd = context;

    if (update->reloaded || syncd->appl_is_behind || map_count(&update->changed[APPL_GLOBAL])) {
        refresh_all(syncd);
        return;
    }
    MAP_FOR_EACH (node, &update->changed[APPL_PORTS])
        refresh_port(syncd, node->key);
}

static void on_previous_state(void *context, const struct mirror_update *update)
{
    struct syncd *syncd = context;

    (void)update;
    MAP_FOR_EACH (node, mirror_rows(syncd->previous, PREVIOUS_PORTS))
        map_put(&syncd->saved_ports, node->key, row_clone(node->value));
    MAP_FOR_EACH (node, mirror_rows(syncd->previous, PREVIOUS_HISTORIES))
        map_put(&syncd->saved_histories, node->key, row_clone(node->value));
    syncd->saved_is_snapshot =
        db_row_is_from_snapshot(daemon_db(&syncd->daemon, STATE_DB),
                                mirror_get(syncd->previous, PREVIOUS_GLOBAL, GLOBAL_KEY));
    refresh_all(syncd);
}

static void on_enforcement(void *context, const struct mirror_update *update)
{
    struct syncd *syncd = context;

    MAP_FOR_EACH (node, &update->changed[0])
        adopt_held_block(syncd, map_get(&syncd->sessions, node->key));
}

void config_open(struct syncd *syncd)
{
    static const struct mirror_table appl[] = {
        [APPL_PORTS] = {APPL_PORT_TABLE, "*"},
        [APPL_GLOBAL] = {APPL_GLOBAL_TABLE, GLOBAL_KEY},
    };
    static const struct mirror_table previous[] = {
        [PREVIOUS_PORTS] = {STATE_PORT_TABLE, "*"},
        [PREVIOUS_HISTORIES] = {STATE_HISTORY_TABLE, "*"},
        [PREVIOUS_GLOBAL] = {STATE_GLOBAL_TABLE, GLOBAL_KEY},
    };
    static const struct mirror_table enforcement[] = {{STATE_ENFORCE_TABLE, "*"}};
    struct db *state_db = daemon_db(&syncd->daemon, STATE_DB);

    syncd->appl =
        mirror_create(daemon_db(&syncd->daemon, APPL_DB),
                      &(struct mirror_spec){appl, ARRAY_SIZE(appl), .updated = on_appl}, syncd);
    syncd->previous =
        mirror_create(state_db,
                      &(struct mirror_spec){previous, ARRAY_SIZE(previous),
                                            .updated = on_previous_state, .once = true},
                      syncd);
    syncd->enforcement = mirror_create(
        state_db, &(struct mirror_spec){enforcement, 1, .updated = on_enforcement}, syncd);
}
