#include "common/settings/table.h"

#include <jansson.h>

#include "common/base/tables.h"

#define ANYWHERE (SCOPE_GLOBAL | SCOPE_PORT)

static const struct choice ADMIN_MODES[] = {
    {"disabled", "disable off false no 0"}, {"enabled", "enable on true yes 1"}, {0}};
static const struct choice BOOLEANS[] = {
    {"false", "disabled disable off no 0"}, {"true", "enabled enable on yes 1"}, {0}};
static const struct choice EXTENSION_MODES[] = {
    {"off", "disabled disable false no"}, {"auto", "enabled enable on true yes"}, {0}};
static const struct choice WORK_MODES[] = {
    [WORK_NORMAL] = {"normal", ""}, [WORK_ENHANCED] = {"enhanced", "enhance"}, {0}};
static const struct choice SHUTDOWN_MODES[] = {
    [SHUTDOWN_AUTO] = {"auto", "automatic"},
    [SHUTDOWN_MANUAL] = {"manual", ""},
    [SHUTDOWN_HYBRID] = {"hybrid", ""},
    {0},
};
static const struct choice AUTH_MODES[] = {
    [AUTH_NONE] = {"none", ""},
    [AUTH_SIMPLE] = {"simple", ""},
    [AUTH_MD5] = {"md5", ""},
    [AUTH_SHA256] = {"sha256", "sha sha-256"},
    [AUTH_HMAC_SHA256] = {"hmac-sha256", "hmac-sha-256"},
    {0},
};
static const struct choice POLICIES[] = {
    [DISABLE_ON_ALL] = {"all_neighbors", "all all_neighbours"},
    [DISABLE_ON_ANY] = {"any_neighbor", "any any_neighbour"},
    {0},
};
static const struct choice PUNTS[] = {[PUNT_ACL] = {"acl", ""}, [PUNT_NONE] = {"none", ""}, {0}};

const struct setting_info SETTINGS[SETTING_COUNT] = {
    [SETTING_ADMIN_MODE] = {"admin_mode", TYPE_CHOICE, ANYWHERE, false, .choices = ADMIN_MODES},
    [SETTING_INTERVAL] = {"interval", TYPE_NUMBER, ANYWHERE, 5, .min = 1, .max = 100,
                          .unit = "seconds"},
    [SETTING_WORK_MODE] = {"work_mode", TYPE_CHOICE, ANYWHERE, WORK_ENHANCED,
                           .choices = WORK_MODES},
    [SETTING_SHUTDOWN_MODE] = {"shutdown_mode", TYPE_CHOICE, ANYWHERE, SHUTDOWN_AUTO,
                               .choices = SHUTDOWN_MODES},
    [SETTING_DELAYDOWN] = {"delaydown", TYPE_NUMBER, ANYWHERE, 1, .min = 1, .max = 5,
                           .unit = "seconds"},
    [SETTING_AUTH_MODE] = {"auth_mode", TYPE_CHOICE, ANYWHERE, AUTH_NONE, .choices = AUTH_MODES},
    [SETTING_PASSKEY] = {"passkey", TYPE_SECRET, ANYWHERE, .min = 1, .max = PASSKEY_MAX},
    [SETTING_DISABLE_ON] = {"disable_on", TYPE_CHOICE, ANYWHERE, DISABLE_ON_ALL,
                            .choices = POLICIES},
    [SETTING_REQUIRE_NEIGHBOR] = {"require_neighbor", TYPE_CHOICE, ANYWHERE, false,
                                  .choices = BOOLEANS},
    [SETTING_INITIAL_DELAY] = {"initial_delay", TYPE_NUMBER, ANYWHERE, 10, .max = 300,
                               .unit = "seconds"},
    [SETTING_DST_MAC] = {"dst_mac", TYPE_MAC, ANYWHERE, .fallback = 0x010fe2000001},
    [SETTING_EXTENSIONS] = {"extensions", TYPE_CHOICE, ANYWHERE, true, .choices = EXTENSION_MODES},
    [SETTING_FAST_INTERVAL_MS] = {"fast_interval_ms", TYPE_NUMBER, ANYWHERE, 0,
                                  .min = FAST_INTERVAL_MIN_MS, .max = FAST_INTERVAL_MAX_MS,
                                  .zero_too = true, .unit = "milliseconds"},
    [SETTING_HOLD_TIME] = {"hold_time", TYPE_NUMBER, ANYWHERE, 300, .min = 1, .max = 3600,
                           .unit = "seconds"},
    [SETTING_FLAP_DAMPING] = {"flap_damping", TYPE_NUMBER, ANYWHERE, 0, .min = 1, .max = 600,
                              .zero_too = true, .unit = "seconds"},
    [SETTING_PORT_ID] = {"port_id", TYPE_NUMBER, SCOPE_PORT, .min = 1, .max = PORT_ID_MAX},
    [SETTING_MASS_FAILURE_PERCENT] = {"mass_failure_percent", TYPE_NUMBER, SCOPE_GLOBAL, 0,
                                      .min = 1, .max = 99, .zero_too = true, .unit = "percent"},
    [SETTING_PUNT_BUDGET_PPS] = {"punt_budget_pps", TYPE_NUMBER, SCOPE_GLOBAL, 0, .max = 1000000,
                                 .unit = "frames a second"},
    [SETTING_PUNT] = {"punt", TYPE_CHOICE, SCOPE_GLOBAL, PUNT_ACL, .choices = PUNTS},
    [SETTING_EGRESS_BLOCK] = {"egress_block", TYPE_CHOICE, SCOPE_GLOBAL, false,
                              .choices = BOOLEANS},
    [SETTING_ACCEPT_KEY] = {"passkey", TYPE_SECRET, SCOPE_ACCEPT_KEY, .min = 1, .max = PASSKEY_MAX},
};

static json_t *describe(const struct setting_info *info, const struct row *defaults)
{
    static const char *const types[] = {"choice", "number", "mac", "secret"};
    json_t *entry = json_pack("{s:s, s:s?}", "type", types[info->type], "default",
                              info->type == TYPE_SECRET ? NULL : row_get(defaults, info->name));

    if (info->type == TYPE_CHOICE) {
        json_t *choices = json_object();

        for (const struct choice *choice = info->choices; choice->word; choice++)
            json_object_set_new(choices, choice->word, json_string(choice->also));
        json_object_set_new(entry, "choices", choices);
    } else if (info->type != TYPE_MAC) {
        json_object_set_new(entry, "min", json_integer((json_int_t)info->min));
        json_object_set_new(entry, "max", json_integer((json_int_t)info->max));
        json_object_set_new(entry, "zero_too", json_boolean(info->zero_too));
    }
    return entry;
}

void settings_describe(FILE *out)
{
    static const struct {
        const char *table;
        enum scope scope;
    } tables[] = {{CONFIG_GLOBAL_TABLE, SCOPE_GLOBAL},
                  {CONFIG_PORT_TABLE, SCOPE_PORT},
                  {CONFIG_ACCEPT_KEY_TABLE, SCOPE_ACCEPT_KEY}};
    json_t *root = json_object();
    struct row defaults = {0};

    settings_format(&(struct settings){0}, SCOPE_GLOBAL, &defaults);
    for (size_t t = 0; t < ARRAY_SIZE(tables); t++) {
        json_t *fields = json_object();

        for (const struct setting_info *info = SETTINGS; info < SETTINGS + SETTING_COUNT; info++) {
            if (info->scopes & tables[t].scope)
                json_object_set_new(fields, info->name, describe(info, &defaults));
        }
        json_object_set_new(root, tables[t].table, fields);
    }
    json_dumpf(root, out, JSON_INDENT(2));
    fputc('\n', out);
    json_decref(root);
    row_clear(&defaults);
}
