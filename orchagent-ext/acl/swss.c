#include "orchagent-ext/acl/swss.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/tables.h"
#include "common/sonic/sonic.h"

#define TYPES "ACL_TABLE_TYPE_TABLE"
#define TABLES "ACL_TABLE_TABLE"
#define RULES "ACL_RULE_TABLE"

/* Narrow, so that an operator's DLDP_SOMETHING is not taken for one of ours. */
#define OUR_TYPES ACL_TABLE_PREFIX "*V1"
#define OUR_TABLES ACL_TABLE_PREFIX "????_[AB]"
#define OUR_RULES OUR_TABLES "[:|]*"

/* Indexes into the mirrors. Those that an acl_kind is added to take up one for each kind. */
enum { QUEUED = 0, TAKEN = ACL_KIND_COUNT, PORTS_MARKER = 2 * ACL_KIND_COUNT, LAG_MEMBERS };
enum { TABLE_STATUSES, RULE_STATUSES, PORT_STATES, WARM_SWITCH, WARM_ORCHAGENT };
enum { CONFIG_MARKER, CONFIG_PORTS, CONFIG_LAG_MEMBERS };

struct swss {
    /* The entries and the marker share a mirror, so that a flush takes both away at once. */
    struct mirror *appl;
    struct mirror *state;
    struct mirror *config;
    struct map lags;            /* port -> the name of its LAG in APPL_DB */
    struct map configured_lags; /* The same for CONFIG_DB. */
    void (*changed)(void *context);
    void *context;
};

const char *acl_kind_table(enum acl_kind kind)
{
    static const char *const tables[] = {
        [ACL_TYPE] = TYPES, [ACL_TABLE] = TABLES, [ACL_RULE] = RULES};

    return tables[kind];
}

/* The names of 'members' are "<lag><separator><port>". */
static void index_members(struct map *lags, const struct map *members)
{
    map_clear(lags, free);
    MAP_FOR_EACH (node, members) {
        size_t len = strcspn(node->key, ":|");

        if (node->key[len])
            free(map_put(lags, node->key + len + 1, xasprintf("%.*s", (int)len, node->key)));
    }
}

static void on_appl(void *context, const struct mirror_update *update)
{
    struct swss *swss = context;

    if (map_count(&update->changed[LAG_MEMBERS]))
        index_members(&swss->lags, mirror_rows(swss->appl, LAG_MEMBERS));
    swss->changed(swss->context);
}

static void on_state(void *context, const struct mirror_update *update)
{
    struct swss *swss = context;

    (void)update;
    swss->changed(swss->context);
}

static void on_config(void *context, const struct mirror_update *update)
{
    struct swss *swss = context;

    if (map_count(&update->changed[CONFIG_LAG_MEMBERS]))
        index_members(&swss->configured_lags, mirror_rows(swss->config, CONFIG_LAG_MEMBERS));
    swss->changed(swss->context);
}

struct swss *swss_create(struct daemon *daemon, void (*changed)(void *context), void *context)
{
    static const struct mirror_table appl[] = {
        [QUEUED + ACL_TYPE] = {"_" TYPES, OUR_TYPES},
        [QUEUED + ACL_TABLE] = {"_" TABLES, OUR_TABLES},
        [QUEUED + ACL_RULE] = {"_" RULES, OUR_RULES},
        [TAKEN + ACL_TYPE] = {TYPES, OUR_TYPES},
        [TAKEN + ACL_TABLE] = {TABLES, OUR_TABLES},
        [TAKEN + ACL_RULE] = {RULES, OUR_RULES},
        [PORTS_MARKER] = {SONIC_PORTS_MARKER},
        [LAG_MEMBERS] = {"LAG_MEMBER_TABLE", "*"},
    };
    static const struct mirror_table state[] = {
        [TABLE_STATUSES] = {TABLES, OUR_TABLES},
        [RULE_STATUSES] = {RULES, OUR_RULES},
        [PORT_STATES] = {SONIC_PORT_STATES},
        [WARM_SWITCH] = {SONIC_WARM_ENABLE_TABLE, "*"},
        [WARM_ORCHAGENT] = {SONIC_WARM_RESTART_TABLE, "orchagent"},
    };
    static const struct mirror_table config[] = {
        [CONFIG_MARKER] = {SONIC_CONFIG_MARKER},
        [CONFIG_PORTS] = {"PORT", "*"},
        [CONFIG_LAG_MEMBERS] = {"PORTCHANNEL_MEMBER", "*"},
    };
    struct swss *swss = xzalloc(sizeof *swss);

    swss->changed = changed;
    swss->context = context;
    swss->appl =
        mirror_create(daemon_db(daemon, APPL_DB),
                      &(struct mirror_spec){appl, ARRAY_SIZE(appl), .updated = on_appl}, swss);
    swss->state =
        mirror_create(daemon_db(daemon, STATE_DB),
                      &(struct mirror_spec){state, ARRAY_SIZE(state), .updated = on_state}, swss);
    swss->config = mirror_create(
        daemon_db(daemon, CONFIG_DB),
        &(struct mirror_spec){config, ARRAY_SIZE(config), .updated = on_config}, swss);
    return swss;
}

void swss_destroy(struct swss *swss)
{
    map_clear(&swss->lags, free);
    map_clear(&swss->configured_lags, free);
    free(swss);
}

bool swss_is_loaded(const struct swss *swss)
{
    return mirror_is_loaded(swss->appl) && mirror_is_loaded(swss->state);
}

bool swss_config_is_read(const struct swss *swss)
{
    return mirror_is_loaded(swss->config);
}

static bool is_warm(const struct swss *swss, const char *name)
{
    return row_is(mirror_get(swss->state, WARM_SWITCH, name), "enable", "true");
}

bool swss_restarts_warm(const struct swss *swss)
{
    return is_warm(swss, "system") || is_warm(swss, "swss");
}

/* From the wipe of STATE_DB before a warm reboot, until swss is back. */
static bool is_rebooting(const struct swss *swss)
{
    MAP_FOR_EACH (node, mirror_rows(swss->state, PORT_STATES)) {
        if (swss_port_is_ready(swss, node->key))
            return false;
    }
    return is_warm(swss, "system");
}

/* A cold start zeroes the count, and may leave the state of a restore that failed. */
static bool is_restoring(const struct swss *swss)
{
    const struct row *row = mirror_get(swss->state, WARM_ORCHAGENT, "orchagent");

    return row_uint(row, "restore_count", UINT32_MAX) &&
           (row_is(row, "state", "initialized") || row_is(row, "state", "restored"));
}

bool swss_is_listening(const struct swss *swss)
{
    return sonic_ports_are_created(swss->appl, PORTS_MARKER) && !is_rebooting(swss) &&
           !is_restoring(swss);
}

bool swss_port_is_ready(const struct swss *swss, const char *port)
{
    return sonic_port_is_ready(swss->state, PORT_STATES, port);
}

bool swss_port_is_removed(const struct swss *swss, const char *port)
{
    return sonic_config_is_loaded(swss->config, CONFIG_MARKER) &&
           !mirror_get(swss->config, CONFIG_PORTS, port);
}

const char *swss_lag_of(const struct swss *swss, const char *port)
{
    return map_get(&swss->lags, port);
}

bool swss_port_is_for_lag(const struct swss *swss, const char *port)
{
    return map_contains(&swss->lags, port) || map_contains(&swss->configured_lags, port);
}

const char *swss_bind_point_of(const struct swss *swss, const char *port)
{
    const char *lag = swss_lag_of(swss, port);

    if (!lag)
        lag = map_get(&swss->configured_lags, port);
    return lag ? lag : port;
}

/* A rule's key has the separator of its database in it. The caller frees the result. */
static char *with_separator(const char *key, char separator)
{
    char *copy = xstrdup(key);
    char *old = strpbrk(copy, ":|");

    if (old)
        *old = separator;
    return copy;
}

static size_t statuses_of(enum acl_kind kind)
{
    return kind == ACL_TABLE ? TABLE_STATUSES : RULE_STATUSES;
}

static void add_keys(struct map *keys, const struct map *rows)
{
    MAP_FOR_EACH (node, rows) {
        char *key = with_separator(node->key, ':');

        map_add(keys, key);
        free(key);
    }
}

void swss_list_entries(const struct swss *swss, enum acl_kind kind, struct map *keys)
{
    add_keys(keys, mirror_rows(swss->appl, QUEUED + kind));
    add_keys(keys, mirror_rows(swss->appl, TAKEN + kind));
    if (kind != ACL_TYPE)
        add_keys(keys, mirror_rows(swss->state, statuses_of(kind)));
}

struct acl_traces swss_find_entry(const struct swss *swss, enum acl_kind kind, const char *key)
{
    struct acl_traces traces = {.queued = mirror_get(swss->appl, QUEUED + kind, key),
                                .taken = mirror_get(swss->appl, TAKEN + kind, key)};

    if (kind != ACL_TYPE) {
        char *state_key = with_separator(key, '|');

        traces.status = row_get(mirror_get(swss->state, statuses_of(kind), state_key), "status");
        free(state_key);
    }
    return traces;
}
