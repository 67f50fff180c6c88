/* The settings: one table that drives parsing, defaults, error text and the description that tests
 * hold against the YANG model and the CLI. */
#ifndef COMMON_SETTINGS_SETTINGS_H
#define COMMON_SETTINGS_SETTINGS_H

#include <stdio.h>

#include "common/base/row.h"

#define PORT_ID_MAX 9999
#define HOST_NAME_LEN_MAX 63
#define PASSKEY_MAX 64
#define CLASSIC_PASSKEY_MAX 16 /* For every auth_mode but hmac-sha256. */
#define FAST_INTERVAL_MIN_MS 10
#define FAST_INTERVAL_MAX_MS 999

enum setting {
    SETTING_ADMIN_MODE,
    SETTING_INTERVAL,
    SETTING_WORK_MODE,
    SETTING_SHUTDOWN_MODE,
    SETTING_DELAYDOWN,
    SETTING_AUTH_MODE,
    SETTING_PASSKEY,
    SETTING_DISABLE_ON,
    SETTING_REQUIRE_NEIGHBOR,
    SETTING_INITIAL_DELAY,
    SETTING_DST_MAC,
    SETTING_EXTENSIONS,
    SETTING_FAST_INTERVAL_MS,
    SETTING_HOLD_TIME,
    SETTING_FLAP_DAMPING,
    SETTING_PORT_ID,
    SETTING_MASS_FAILURE_PERCENT,
    SETTING_PUNT_BUDGET_PPS,
    SETTING_PUNT,
    SETTING_EGRESS_BLOCK,
    SETTING_ACCEPT_KEY, /* The passkey of a DLDP_ACCEPT_KEY entry. */
    SETTING_COUNT
};

enum work_mode { WORK_NORMAL, WORK_ENHANCED };
enum shutdown_mode { SHUTDOWN_AUTO, SHUTDOWN_MANUAL, SHUTDOWN_HYBRID };
enum auth_mode { AUTH_NONE, AUTH_SIMPLE, AUTH_MD5, AUTH_SHA256, AUTH_HMAC_SHA256 };
enum disable_on { DISABLE_ON_ALL, DISABLE_ON_ANY };
enum punt { PUNT_ACL, PUNT_NONE };

/* Where a setting may be written. */
enum scope { SCOPE_GLOBAL = 1, SCOPE_PORT = 2, SCOPE_ACCEPT_KEY = 4 };

/* A choice is held as its enum or as 0 and 1, a MAC as a 48-bit number, and a secret as its
 * length alone. A zeroed struct has nothing set. */
struct settings {
    uint32_t set; /* A bit for each setting. */
    uint64_t values[SETTING_COUNT];
};

struct settings_error {
    char text[448];
};

const char *setting_name(enum setting setting);

/* The canonical word for a value of a choice. */
const char *setting_word(enum setting setting, uint64_t value);

bool settings_has(const struct settings *settings, enum setting setting);
void settings_put(struct settings *settings, enum setting setting, uint64_t value);

/* The value, or the default. */
uint64_t settings_get(const struct settings *settings, enum setting setting);
void settings_get_mac(const struct settings *settings, enum setting setting, uint8_t mac[MAC_LEN]);

/* Adds the fields of a CONFIG_DB entry, which may be NULL. On failure it describes the first bad
 * field, never quoting a secret; the good ones are still added. */
bool settings_parse(struct settings *settings, const struct row *row, enum scope scope,
                    struct settings_error *error);

/* Whether auth_mode is one that keeps the key off the wire. */
bool settings_use_digest(const struct settings *settings);

/* A port's effective settings. */
struct settings settings_merge(const struct settings *global, const struct settings *port);

/* Checks the rules that span fields. */
bool settings_check(const struct settings *settings, struct settings_error *error);

/* Writes every setting of 'scope' except secrets, with defaults filled in. */
void settings_format(const struct settings *settings, enum scope scope, struct row *row);

/* Reads what settings_format() wrote, skipping other fields. Fails if a value is bad, or if the row
 * is not one of these at all. */
bool settings_read(struct settings *settings, const struct row *row);

/* Prints the table as JSON. */
void settings_describe(FILE *out);

#endif
