#include "dldpsyncd/appl.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "dldpsyncd/saved-state.h"

enum { PORTS, GLOBAL };

struct appl {
    struct db *db;
    struct mirror *mirror;
    struct saved_state *saved;
    struct ports *ports;
    struct report *report;
    struct roster roster; /* Of no generation until the first settings are applied. */
    struct box_view box;
    /* Ports of the first roster that have yet to start. Any other is newly enabled. */
    struct map inherited;
    /* Ports that are off, and stay in the roster until they have said goodbye. Without it their
     * kernel would stop answering, and their frames would not be punted. */
    struct map leaving;
    bool stopped;
    bool is_behind; /* Changes were skipped while APPL_DB was incomplete. */
};

/* Only the list says that a port is off. A dldpmgrd that writes none means the rows beside it. */
static bool read_names(const struct appl *appl, const char *list, struct map *names)
{
    if (list)
        return port_names_split(list, names);
    MAP_FOR_EACH (node, mirror_rows(appl->mirror, PORTS)) {
        if (port_name_is_valid(node->key))
            map_add(names, node->key);
    }
    return true;
}

/* Fails unless APPL_DB holds dldpmgrd's present word. */
static bool read_global(const struct appl *appl, struct box_view *box, struct map *names)
{
    const struct row *row = mirror_get(appl->mirror, GLOBAL, GLOBAL_KEY);

    if (!row || db_row_is_from_snapshot(appl->db, row))
        return false;
    if (!settings_read(&box->settings, row) ||
        !parse_mac(row_text(row, "bridge_mac"), box->bridge_mac) ||
        !read_names(appl, row_get(row, "ports"), names)) {
        log_error("ignoring " APPL_GLOBAL_TABLE ", which dldpmgrd did not write");
        return false;
    }
    copy_text(box->hostname, sizeof box->hostname, row_text(row, "hostname"));
    return true;
}

static void start_inherited(struct appl *appl, const char *name, const struct settings *settings)
{
    struct saved_port saved = saved_state_port(appl->saved, name);

    /* Without a record of its identity, it has kept it. */
    if (!*saved.status.identity.device_id || !saved.status.identity.port_id)
        saved.status.identity = identity_make(
            appl->box.bridge_mac,
            (uint16_t)settings_get(settings ? settings : &saved.settings, SETTING_PORT_ID));
    ports_add(appl->ports, name, settings ? settings : &saved.settings, &saved,
              saved_state_history(appl->saved, name));
    map_remove(&appl->inherited, name);
}

/* Without its row, a port goes on as it is until dldpmgrd puts that back. */
static void refresh_port(struct appl *appl, const char *name)
{
    const struct row *row = mirror_get(appl->mirror, PORTS, name);
    struct session *session = map_get(ports_sessions(appl->ports), name);
    struct settings settings;

    if (map_contains(&appl->leaving, name) && !session)
        start_inherited(appl, name, NULL);
    if (!row || map_contains(&appl->leaving, name))
        return;
    if (!settings_read(&settings, row) || !settings_has(&settings, SETTING_PORT_ID)) {
        log_error("ignoring " APPL_PORT_TABLE ":%s, which dldpmgrd did not write", name);
    } else if (session) {
        session_configure(session, &settings);
    } else if (map_contains(&appl->inherited, name)) {
        start_inherited(appl, name, &settings);
    } else {
        ports_add(appl->ports, name, &settings, NULL, NULL);
    }
}

/* Without its row, a port speaks what it did. */
static unsigned protocols_of(const struct appl *appl, const char *name, const struct map *changed)
{
    const struct map *ports = &appl->roster.ports;
    bool is_known = map_contains(ports, name) && changed && !map_contains(changed, name);
    struct settings settings;

    if (!is_known && settings_read(&settings, mirror_get(appl->mirror, PORTS, name)))
        return settings_protocols(&settings);
    return roster_protocols(ports, name);
}

static void keep_until_gone(struct appl *appl, struct map *names, const char *name,
                            unsigned protocols)
{
    map_add(&appl->leaving, name);
    roster_put(names, name, protocols);
}

/* A port that was turned off while we were down has a neighbour that still times it. */
static void find_unannounced_departures(struct appl *appl, struct map *names)
{
    MAP_FOR_EACH (node, saved_state_ports(appl->saved)) {
        if (map_contains(names, node->key) || !port_name_is_valid(node->key))
            continue;

        struct port_status status = saved_state_port(appl->saved, node->key).status;
        if (status.state != STATE_INITIAL && *status.neighbor.device)
            keep_until_gone(appl, names, node->key, 1U << status.protocol);
    }
}

/* Exchanges the roster's ports with 'names', and turns off those that it loses. 'changed' is NULL
 * if any row may have. */
static void update_roster(struct appl *appl, struct map *names, const struct map *changed)
{
    struct roster *roster = &appl->roster;
    bool differs = !roster->generation;

    MAP_FOR_EACH (node, names) {
        unsigned protocols = protocols_of(appl, node->key, changed);

        differs |= !map_contains(&roster->ports, node->key) ||
                   protocols != roster_protocols(&roster->ports, node->key);
        roster_put(names, node->key, protocols);
        if (!roster->generation)
            map_add(&appl->inherited, node->key);
    }
    if (!roster->generation)
        find_unannounced_departures(appl, names);

    struct map old = map_take(&roster->ports);
    MAP_FOR_EACH (node, &old) {
        if (map_contains(names, node->key))
            continue;
        map_remove(&appl->inherited, node->key);
        if (ports_turn_off(appl->ports, node->key))
            differs = true;
        else
            keep_until_gone(appl, names, node->key, roster_protocols(&old, node->key));
    }
    map_sort(names);
    roster->ports = map_take(names);
    *names = old;
    if (differs)
        roster->generation = generation_next();
}

/* Whether they agree on all that a port is configured with. */
static bool is_same_to_ports(const struct box_view *a, const struct box_view *b)
{
    return memcmp(a->bridge_mac, b->bridge_mac, MAC_LEN) == 0 &&
           strcmp(a->hostname, b->hostname) == 0;
}

/* Makes the sessions match APPL_DB. 'changed' names the ports whose rows did. */
static void refresh(struct appl *appl, const struct map *changed)
{
    struct box_view box = {.roster = &appl->roster};
    struct map names = {0};
    bool was_behind = appl->is_behind;
    bool was_applied = appl_is_applied(appl);

    appl->is_behind =
        appl->stopped || !saved_state_is_loaded(appl->saved) || !read_global(appl, &box, &names);
    if (!appl->is_behind) {
        bool all = was_behind || !is_same_to_ports(&box, &appl->box);
        struct map was_leaving = map_take(&appl->leaving);

        update_roster(appl, &names, was_behind ? NULL : changed);
        appl->box = box;
        ports_set_box(appl->ports, &box);
        MAP_FOR_EACH (node, &appl->roster.ports) {
            if (all || map_contains(changed, node->key) || !map_contains(&names, node->key) ||
                map_contains(&was_leaving, node->key))
                refresh_port(appl, node->key);
        }
        map_clear(&was_leaving, NULL);
        if (!map_count(&appl->inherited))
            saved_state_forget(appl->saved);
        if (!was_applied)
            report_start(appl->report);
    }
    map_clear(&names, NULL);
}

static void on_update(void *appl, const struct mirror_update *update)
{
    refresh(appl, &update->changed[PORTS]);
}

static void on_port_stopped(void *context)
{
    struct appl *appl = context;

    if (map_count(&appl->leaving))
        refresh(appl, &(struct map){0});
}

static void on_saved_state_loaded(void *context)
{
    struct appl *appl = context;

    MAP_FOR_EACH (node, saved_state_ports(appl->saved)) {
        if (saved_state_port(appl->saved, node->key).key_withheld)
            ports_keep_withholding(appl->ports, node->key);
    }
    refresh(appl, &(struct map){0});
}

bool appl_is_applied(const struct appl *appl)
{
    return appl->roster.generation != GENERATION_NONE;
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
    appl->mirror =
        mirror_create(appl->db,
                      &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_update,
                                            .scrub = settings_shrink_row},
                      appl);
    appl->saved = saved_state_create(daemon_db(daemon, STATE_DB), on_saved_state_loaded, appl);
    ports_watch_stops(ports, on_port_stopped, appl);
    return appl;
}

void appl_destroy(struct appl *appl)
{
    saved_state_destroy(appl->saved);
    roster_clear(&appl->roster);
    map_clear(&appl->inherited, NULL);
    map_clear(&appl->leaving, NULL);
    ports_watch_stops(appl->ports, NULL, NULL);
    free(appl);
}
