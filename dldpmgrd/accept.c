#include "dldpmgrd/accept.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/port-name.h"
#include "common/base/tables.h"
#include "dldpmgrd/source.h"

#define LOST_ERROR "Redis evicted this entry, or it expired; write all of it again, with admin_mode"

/* One pass over CONFIG_DB. */
struct review {
    struct entries *entries;
    const struct mirror *config;
    struct map errors;
    const char *id_owners[PORT_ID_MAX + 1]; /* Who has asked for each port_id. */
};

/* The first error for a name stands. Names come from anyone, so they are made safe here. */
static void record(struct review *review, const char *table, const char *name, const char *error)
{
    struct safe_text safe = safe_text(name);
    const char *earlier = map_get(&review->errors, safe.text);

    if (!earlier || !*earlier)
        free(map_put(&review->errors, safe.text,
                     *error ? xasprintf("%s|%s: %s", table, safe.text, error) : xstrdup("")));
}

/* One field written to a lost entry makes a new one without admin_mode, which would mean "off". */
static bool is_lost(const struct mirror *config, size_t table, const char *name, bool was_lost)
{
    return mirror_is_lost(config, table, name) ||
           (was_lost &&
            !row_get(mirror_get(config, table, name), setting_name(SETTING_ADMIN_MODE)));
}

/* Parses an entry together with its second key. Returns the table at fault, or NULL. */
static const char *parse_entry(const struct mirror *config, const char *name, enum scope scope,
                               struct settings *settings, struct settings_error *error)
{
    bool global = scope == SCOPE_GLOBAL;

    *settings = (struct settings){0};
    if (!settings_parse(settings, mirror_get(config, global ? CFG_GLOBAL : CFG_PORTS, name), scope,
                        error))
        return global ? CONFIG_GLOBAL_TABLE : CONFIG_PORT_TABLE;
    if (!settings_parse(settings, mirror_get(config, CFG_ACCEPT_KEYS, name), SCOPE_ACCEPT_KEY,
                        error))
        return CONFIG_ACCEPT_KEY_TABLE;
    return NULL;
}

static void review_global(struct review *review)
{
    struct entries *entries = review->entries;
    struct settings_error error;
    struct settings settings;

    MAP_FOR_EACH (node, mirror_rows(review->config, CFG_GLOBAL)) {
        if (strcmp(node->key, GLOBAL_KEY) != 0)
            record(review, CONFIG_GLOBAL_TABLE, node->key,
                   "unknown key; allowed: " GLOBAL_KEY " (ports go in " CONFIG_PORT_TABLE ")");
    }
    entries->global_is_lost =
        is_lost(review->config, CFG_GLOBAL, GLOBAL_KEY, entries->global_is_lost);
    if (entries->global_is_lost) {
        record(review, CONFIG_GLOBAL_TABLE, GLOBAL_KEY, LOST_ERROR);
        return;
    }
    if (!mirror_get(review->config, CFG_GLOBAL, GLOBAL_KEY)) {
        entries->global = (struct settings){0};
        return;
    }

    const char *faulty = parse_entry(review->config, GLOBAL_KEY, SCOPE_GLOBAL, &settings, &error);
    if (!faulty && settings_check(&settings, &error)) {
        entries->global = settings;
        entries->has_global = true;
    }
    record(review, faulty ? faulty : CONFIG_GLOBAL_TABLE, GLOBAL_KEY, error.text);
}

static bool claim_port_id(struct review *review, const char *name, const struct settings *own,
                          struct settings_error *error)
{
    uint64_t id = settings_get(own, SETTING_PORT_ID);
    const char **owner = &review->id_owners[id];

    if (id && *owner && strcmp(*owner, name) != 0) {
        snprintf(error->text, sizeof error->text,
                 "port_id is \"%u\", which %s has; allowed: 1 to %d, unique on this device",
                 (unsigned)id, *owner, PORT_ID_MAX);
        return false;
    }
    *owner = name;
    return true;
}

/* A port's last good entry still follows the global one, unless the two no longer fit. */
static void keep_last_good(const struct entries *entries, struct port *port)
{
    struct settings effective = settings_merge(&entries->global, &port->own);
    struct settings_error error;

    if (settings_check(&effective, &error))
        port->effective = effective;
    else
        settings_put(&port->effective, SETTING_ADMIN_MODE,
                     settings_get(&effective, SETTING_ADMIN_MODE));
}

static void review_port(struct review *review, const char *name)
{
    struct entries *entries = review->entries;
    struct port *port = map_get(&entries->ports, name);
    struct settings_error error;
    struct settings own;

    if (port && port->is_lost)
        return;
    if (!port_name_is_valid(name)) {
        record(review, CONFIG_PORT_TABLE, name, "not a port name; allowed: " PORT_NAME_RULE);
        return;
    }
    if (!port && map_count(&entries->ports) == PORT_ID_MAX) {
        record(review, CONFIG_PORT_TABLE, name, "too many ports; allowed: 9999");
        return;
    }

    const char *faulty = parse_entry(review->config, name, SCOPE_PORT, &own, &error);
    struct settings effective = settings_merge(&entries->global, &own);
    bool good =
        !faulty && settings_check(&effective, &error) && claim_port_id(review, name, &own, &error);
    record(review, faulty ? faulty : CONFIG_PORT_TABLE, name, error.text);

    if (good) {
        if (!port)
            map_put(&entries->ports, name, port = xzalloc(sizeof *port));
        port->own = own;
        port->effective = effective;
    } else if (port) {
        keep_last_good(entries, port);
    }
}

static void review_ports(struct review *review)
{
    struct entries *entries = review->entries;

    MAP_FOR_EACH (node, &entries->ports) {
        struct port *port = node->value;
        struct settings_error error;
        struct settings own;

        port->is_lost = is_lost(review->config, CFG_PORTS, node->key, port->is_lost);
        if (port->is_lost) {
            record(review, CONFIG_PORT_TABLE, node->key, LOST_ERROR);
            claim_port_id(review, node->key, &port->own, &error);
            keep_last_good(entries, port);
        } else if (!mirror_get(review->config, CFG_PORTS, node->key)) {
            free(map_remove(&entries->ports, node->key));
        } else if (parse_entry(review->config, node->key, SCOPE_PORT, &own, &error) ||
                   settings_get(&own, SETTING_PORT_ID) ==
                       settings_get(&port->own, SETTING_PORT_ID)) {
            /* A port that keeps its port_id has first claim on it. */
            claim_port_id(review, node->key, &port->own, &error);
        }
    }
    MAP_FOR_EACH (node, mirror_rows(review->config, CFG_PORTS))
        review_port(review, node->key);
}

struct map accept_config(struct entries *entries, const struct mirror *config)
{
    struct review *review = xzalloc(sizeof *review);

    review->entries = entries;
    review->config = config;
    review_global(review);
    review_ports(review);

    struct map errors = review->errors;
    free(review);
    return errors;
}

static bool entry_lacks(const struct mirror *config, const char *name, enum scope scope,
                        const struct settings *accepted)
{
    struct settings_error error;
    struct settings settings;

    /* A bad entry will be rejected, and so takes nothing away. */
    return !parse_entry(config, name, scope, &settings, &error) && (accepted->set & ~settings.set);
}

bool accept_would_lose_settings(const struct entries *entries, const struct mirror *config)
{
    if (!settings_get(&entries->global, SETTING_ADMIN_MODE))
        return false;
    if (!is_lost(config, CFG_GLOBAL, GLOBAL_KEY, entries->global_is_lost) &&
        entry_lacks(config, GLOBAL_KEY, SCOPE_GLOBAL, &entries->global))
        return true;
    MAP_FOR_EACH (node, &entries->ports) {
        const struct port *port = node->value;

        if (port_is_running(port) && !is_lost(config, CFG_PORTS, node->key, port->is_lost) &&
            entry_lacks(config, node->key, SCOPE_PORT, &port->own))
            return true;
    }
    return false;
}

void accept_forget_losses(struct entries *entries)
{
    entries->global_is_lost = false;
    MAP_FOR_EACH (node, &entries->ports)
        ((struct port *)node->value)->is_lost = false;
}
