#include "dldpsyncd/appl.h"

#include <stdlib.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "dldpsyncd/previous.h"

enum { PORTS, GLOBAL };

struct appl {
    struct db *db;
    struct mirror *mirror;
    struct previous *previous;
    struct ports *ports;
    struct report *report;
    bool applied;
    bool stopped;
    bool is_behind; /* Changes were skipped while APPL_DB was incomplete. */
};

/* Whether APPL_DB holds all that dldpmgrd has to say, so that a missing port really is off. */
static bool is_complete(const struct appl *appl)
{
    const struct row *global = mirror_get(appl->mirror, GLOBAL, GLOBAL_KEY);

    return global && !db_row_is_from_snapshot(appl->db, global);
}

/* Makes one port's session match APPL_DB. */
static void refresh_port(struct appl *appl, const char *name)
{
    const struct row *row = mirror_get(appl->mirror, PORTS, name);
    struct session *session = map_get(ports_sessions(appl->ports), name);
    struct settings settings;

    if (appl->stopped || !is_complete(appl))
        return;
    if (!row) {
        if (session)
            ports_turn_off(appl->ports, name);
    } else if (!port_name_is_valid(name) || !settings_read(&settings, row) ||
               !settings_has(&settings, SETTING_PORT_ID)) {
        log_error("ignoring " APPL_PORT_TABLE ":%s, which dldpmgrd did not write",
                  safe_text(name).text);
    } else if (session) {
        session_configure(session, &settings);
    } else {
        struct session_past past = previous_find(appl->previous, name);

        ports_add(appl->ports, name, &settings, appl->applied ? NULL : &past);
    }
}

static bool read_global(struct appl *appl)
{
    const struct row *row = mirror_get(appl->mirror, GLOBAL, GLOBAL_KEY);
    struct box_view box = {0};

    if (!settings_read(&box.settings, row) ||
        !parse_mac(row_text(row, "bridge_mac"), box.bridge_mac)) {
        log_error("ignoring " APPL_GLOBAL_TABLE ", which dldpmgrd did not write");
        return false;
    }
    copy_text(box.hostname, sizeof box.hostname, row_text(row, "hostname"));
    ports_set_box(appl->ports, &box);
    return true;
}

static void refresh_all(void *context)
{
    struct appl *appl = context;
    struct map names = {0};

    appl->is_behind = !is_complete(appl) || !previous_is_loaded(appl->previous) || appl->stopped ||
                      !read_global(appl);
    if (appl->is_behind)
        return;

    MAP_FOR_EACH (node, ports_sessions(appl->ports))
        map_add(&names, node->key);
    MAP_FOR_EACH (node, mirror_rows(appl->mirror, PORTS))
        map_add(&names, node->key);
    map_sort(&names);
    MAP_FOR_EACH (node, &names)
        refresh_port(appl, node->key);
    map_clear(&names, NULL);

    if (appl->applied)
        return;
    appl->applied = true;
    previous_forget(appl->previous);
    report_start(appl->report);
}

static void on_update(void *context, const struct mirror_update *update)
{
    struct appl *appl = context;

    if (update->reloaded || appl->is_behind || map_count(&update->changed[GLOBAL])) {
        refresh_all(appl);
        return;
    }
    MAP_FOR_EACH (node, &update->changed[PORTS])
        refresh_port(appl, node->key);
}

bool appl_is_applied(const struct appl *appl)
{
    return appl->applied;
}

void appl_stop(struct appl *appl)
{
    appl->stopped = true;
}

struct appl *appl_create(struct daemon *daemon, struct ports *ports, struct report *report)
{
    static const struct mirror_table tables[] = {
        [PORTS] = {APPL_PORT_TABLE, "*"},
        [GLOBAL] = {APPL_GLOBAL_TABLE, GLOBAL_KEY},
    };
    struct appl *appl = xzalloc(sizeof *appl);

    *appl = (struct appl){daemon_db(daemon, APPL_DB), .ports = ports, .report = report};
    appl->mirror = mirror_create(
        appl->db, &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_update}, appl);
    appl->previous = previous_create(daemon_db(daemon, STATE_DB), refresh_all, appl);
    return appl;
}

void appl_destroy(struct appl *appl)
{
    previous_destroy(appl->previous);
    free(appl);
}
