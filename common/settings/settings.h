/* The settings: one table that drives parsing, defaults, error text and the description that tests
 * hold against the YANG model and the CLI. */
#ifndef COMMON_SETTINGS_SETTINGS_H
#define COMMON_SETTINGS_SETTINGS_H

#include "common/base/row.h"
#include "common/settings/names.h"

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

bool settings_is_default(const struct settings *settings, enum setting setting);

/* Lets 'values' be read directly. What is set, and what is not, stays as it is. */
void settings_fill_defaults(struct settings *settings);

/* Adds the fields of a CONFIG_DB entry, which may be NULL. On failure it describes the first bad
 * field, never quoting a secret; the good ones are still added. */
bool settings_parse(struct settings *settings, const struct row *row, enum scope scope,
                    struct settings_error *error);

/* Whether auth_mode is one that keeps the key off the wire. */
bool settings_use_digest(const struct settings *settings);

/* A bit for each protocol that the port may speak. UDLD cannot authenticate, so a port that must
 * speaks DLDP, whatever `protocol` says. */
unsigned settings_protocols(const struct settings *settings);

/* A port's effective settings. */
struct settings settings_merge(const struct settings *global, const struct settings *port);

/* Checks the rules that span fields. */
bool settings_check(const struct settings *settings, struct settings_error *error);

/* Writes every setting of 'scope' except secrets, with defaults filled in. */
void settings_format(const struct settings *settings, enum scope scope, struct row *row);
void settings_format_one(const struct settings *settings, enum setting setting, struct row *row);

/* Drops the fields without which settings_read() gives the same values: most of a row. */
void settings_shrink_row(struct row *row);

/* Reads what settings_format() wrote, skipping other fields. Fails if a value is bad, or if the row
 * is not one of these at all. */
bool settings_read(struct settings *settings, const struct row *row);

#endif
