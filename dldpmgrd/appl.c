/* Writing APPL_DB. It is also our memory: after a restart, the last good settings come from there.
 */
#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "dldpmgrd/manager.h"

/* Lists the fields that the entry itself sets, as opposed to those that it inherits. */
#define CONFIGURED_FIELD "configured"

static const char *configured_word(enum setting setting)
{
    return setting == SETTING_ACCEPT_KEY ? "accept_key" : setting_name(setting);
}

static void add_configured(struct row *row, const struct settings *own)
{
    char list[SETTING_COUNT * 24] = "";
    size_t len = 0;

    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (settings_has(own, setting))
            len += (size_t)snprintf(list + len, sizeof list - len, "%s%s", len ? "," : "",
                                    configured_word(setting));
    }
    row_add(row, CONFIGURED_FIELD, list);
}

/* The entry that produced 'row'. A secret's length is not published, so any valid one stands in. */
static struct settings read_configured(const struct row *row, const struct settings *effective)
{
    char *list = xasprintf(",%s,", row_text(row, CONFIGURED_FIELD));
    struct settings own = {0};

    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        bool secret = setting == SETTING_PASSKEY || setting == SETTING_ACCEPT_KEY;
        char *word = xasprintf(",%s,", configured_word(setting));

        if (strstr(list, word))
            settings_put(&own, setting, secret ? 1 : settings_get(effective, setting));
        free(word);
    }
    free(list);
    return own;
}

struct publisher *appl_create_publisher(struct db *db)
{
    static const char *const tables[] = {
        [APPL_PORTS] = APPL_PORT_TABLE, [APPL_GLOBAL] = APPL_GLOBAL_TABLE};

    return publisher_create(db, &(struct publisher_spec){tables, ARRAY_SIZE(tables), true});
}

void appl_publish(struct manager *manager)
{
    struct row row = {0};
    struct map listed = {0};

    if (!manager->has_global || !readiness_admit_ports(manager))
        return;

    MAP_FOR_EACH (node, &manager->ports) {
        const struct port *port = node->value;
        struct settings settings = port->effective;

        if (port->admission != PORT_ADMITTED) {
            publisher_remove(manager->appl, APPL_PORTS, node->key);
            continue;
        }
        settings_put(&settings, SETTING_PORT_ID, port->id);
        settings_format(&settings, SCOPE_PORT, &row);
        add_configured(&row, &port->own);
        publisher_set(manager->appl, APPL_PORTS, node->key, &row);
        map_add(&listed, node->key);
    }

    char *names = port_names_join(&listed);

    settings_format(&manager->global, SCOPE_GLOBAL, &row);
    add_configured(&row, &manager->global);
    row_add(&row, "bridge_mac", mac_text(manager->bridge_mac).text);
    row_add(&row, "hostname", manager->hostname);
    row_add(&row, "ports", names);
    free(names);
    map_clear(&listed, NULL);
    publisher_set(manager->appl, APPL_GLOBAL, GLOBAL_KEY, &row);
    publisher_start(manager->appl);
    manager->has_published = true;
}

static void restore(struct manager *manager, const struct mirror *previous)
{
    const struct row *global = mirror_get(previous, APPL_GLOBAL, GLOBAL_KEY);
    struct settings settings;

    if (!settings_read(&settings, global) ||
        !parse_mac(row_text(global, "bridge_mac"), manager->bridge_mac))
        return;
    manager->global = read_configured(global, &settings);
    manager->has_global = manager->has_bridge_mac = manager->has_published = true;
    copy_text(manager->hostname, sizeof manager->hostname, row_text(global, "hostname"));

    MAP_FOR_EACH (node, mirror_rows(previous, APPL_PORTS)) {
        if (!port_name_is_valid(node->key) || !settings_read(&settings, node->value) ||
            map_count(&manager->ports) == PORT_ID_MAX)
            continue;

        struct port *port = xzalloc(sizeof *port);
        port->admission = PORT_ADMITTED;
        port->effective = settings;
        port->own = read_configured(node->value, &settings);
        port->id = (unsigned)settings_get(&settings, SETTING_PORT_ID);
        port->derived_id = settings_has(&port->own, SETTING_PORT_ID) ? 0 : port->id;
        map_put(&manager->ports, node->key, port);
    }
}

static void on_read_back(void *context, const struct mirror_update *update)
{
    struct manager *manager = context;

    (void)update;
    restore(manager, manager->previous);
    manager->restored = true;
    manager_evaluate(manager);
}

void appl_read_back(struct db *db, struct manager *manager)
{
    static const struct mirror_table tables[] = {
        [APPL_PORTS] = {APPL_PORT_TABLE, "*"}, [APPL_GLOBAL] = {APPL_GLOBAL_TABLE, GLOBAL_KEY}};
    const struct mirror_spec spec = {tables, ARRAY_SIZE(tables), .updated = on_read_back,
                                     .once = true};

    manager->previous = mirror_create(db, &spec, manager);
}
