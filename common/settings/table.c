#include "common/settings/table.h"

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
static const struct choice PROTOCOL_MODES[] = {
    [PROTOCOL_DLDP] = {"dldp", ""},
    [PROTOCOL_UDLD] = {"udld", ""},
    [PROTOCOL_AUTO] = {"auto", "automatic"},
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
    [SETTING_MAX_LOSS_PERCENT] = {"max_loss_percent", TYPE_NUMBER, ANYWHERE, 0, .min = 1, .max = 99,
                                  .zero_too = true, .unit = "percent"},
    [SETTING_PROTOCOL] = {"protocol", TYPE_CHOICE, ANYWHERE, PROTOCOL_DLDP,
                          .choices = PROTOCOL_MODES},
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
