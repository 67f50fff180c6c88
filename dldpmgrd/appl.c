#include "dldpmgrd/appl.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "common/redis/mirror.h"
#include "common/redis/publisher.h"

/* Lists the fields that the entry itself sets, as opposed to those that it inherits. */
#define CONFIGURED_FIELD "configured"

#define LOST_FIELD "entry_lost"

enum { APPL_PORTS, APPL_GLOBAL };

struct appl {
    struct db *db;
    struct entries *entries;
    struct identity *identity;
    void (*restored)(void *context);
    void *context;
    struct mirror *previous; /* APPL_DB as we found it. */
    struct publisher *publisher;
    bool has_published;
};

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

void appl_publish(struct appl *appl)
{
    const struct entries *entries = appl->entries;
    struct row row = {0};
    struct map listed = {0};

    MAP_FOR_EACH (node, &entries->ports) {
        const struct port *port = node->value;
        struct settings settings = port->effective;

        if (port->admission != PORT_ADMITTED)
            continue;
        settings_put(&settings, SETTING_PORT_ID, port->id);
        settings_format(&settings, SCOPE_PORT, &row);
        add_configured(&row, &port->own);
        row_add_bool(&row, LOST_FIELD, port->is_lost);
        publisher_set(appl->publisher, APPL_PORTS, node->key, &row);
        map_add(&listed, node->key);
    }
    publisher_keep_only(appl->publisher, APPL_PORTS, &listed);

    char *names = port_names_join(&listed);

    settings_format(&entries->global, SCOPE_GLOBAL, &row);
    add_configured(&row, &entries->global);
    row_add_bool(&row, LOST_FIELD, entries->global_is_lost);
    row_add(&row, "bridge_mac", mac_text(appl->identity->bridge_mac).text);
    row_add(&row, "hostname", appl->identity->hostname);
    row_add(&row, "ports", names);
    free(names);
    map_clear(&listed, NULL);
    publisher_set(appl->publisher, APPL_GLOBAL, GLOBAL_KEY, &row);
    publisher_start(appl->publisher);
    appl->has_published = true;
}

static void restore(struct appl *appl)
{
    const struct row *global = mirror_get(appl->previous, APPL_GLOBAL, GLOBAL_KEY);
    struct entries *entries = appl->entries;
    struct identity *identity = appl->identity;
    struct settings settings;

    if (!settings_read(&settings, global) ||
        !parse_mac(row_text(global, "bridge_mac"), identity->bridge_mac))
        return;
    entries->global = read_configured(global, &settings);
    entries->global_is_lost = row_is(global, LOST_FIELD, "true");
    entries->has_global = appl->has_published = true;
    /* A snapshot may be another machine's, on a cloned disk. */
    identity->has_bridge_mac = !db_row_is_from_snapshot(appl->db, global);
    copy_text(identity->hostname, sizeof identity->hostname, row_text(global, "hostname"));

    MAP_FOR_EACH (node, mirror_rows(appl->previous, APPL_PORTS)) {
        if (!port_name_is_valid(node->key) || !settings_read(&settings, node->value) ||
            map_count(&entries->ports) == PORT_ID_MAX)
            continue;

        struct port *port = xzalloc(sizeof *port);
        port->admission = PORT_ADMITTED;
        port->effective = settings;
        port->is_lost = row_is(node->value, LOST_FIELD, "true");
        port->own = read_configured(node->value, &settings);
        port->id = (unsigned)settings_get(&settings, SETTING_PORT_ID);
        port->derived_id = settings_has(&port->own, SETTING_PORT_ID) ? 0 : port->id;
        map_put(&entries->ports, node->key, port);
    }
}

static void on_read_back(void *context, const struct mirror_update *update)
{
    struct appl *appl = context;

    (void)update;
    restore(appl);
    appl->restored(appl->context);
}

struct appl *appl_create(struct db *appl_db, struct entries *entries, struct identity *identity,
                         void (*restored)(void *context), void *context)
{
    static const char *const written[] = {
        [APPL_PORTS] = APPL_PORT_TABLE, [APPL_GLOBAL] = APPL_GLOBAL_TABLE};
    static const struct mirror_table read[] = {
        [APPL_PORTS] = {APPL_PORT_TABLE, "*"}, [APPL_GLOBAL] = {APPL_GLOBAL_TABLE, GLOBAL_KEY}};
    const struct mirror_spec spec = {read, ARRAY_SIZE(read), .updated = on_read_back, .once = true};
    struct appl *appl = xzalloc(sizeof *appl);

    *appl = (struct appl){appl_db, entries, identity, restored, context};
    appl->publisher =
        publisher_create(appl_db, &(struct publisher_spec){written, ARRAY_SIZE(written), true});
    appl->previous = mirror_create(appl_db, &spec, appl);
    return appl;
}

bool appl_has_published(const struct appl *appl)
{
    return appl->has_published;
}

bool appl_is_busy(const struct appl *appl)
{
    return publisher_is_busy(appl->publisher);
}
