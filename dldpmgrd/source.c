#include "dldpmgrd/source.h"

#include "common/base/tables.h"
#include "common/settings/settings.h"
#include "common/sonic/sonic.h"

/* Validation needs only a secret's length and its forbidden characters, so keep no more. */
static void blank_secrets(struct row *row)
{
    char *secret = (char *)row_get(row, setting_name(SETTING_PASSKEY));

    for (; secret && *secret; secret++) {
        if ((unsigned char)*secret >= ' ' && *secret != '"' && *secret != '\x7f')
            *secret = 'x';
    }
}

struct mirror *source_create(struct db *config_db,
                             void (*updated)(void *context, const struct mirror_update *update),
                             void *context)
{
    static const struct mirror_table tables[] = {
        [CFG_GLOBAL] = {CONFIG_GLOBAL_TABLE, "*"},
        [CFG_PORTS] = {CONFIG_PORT_TABLE, "*"},
        [CFG_ACCEPT_KEYS] = {CONFIG_ACCEPT_KEY_TABLE, "*"},
        [CFG_METADATA] = {"DEVICE_METADATA", "localhost"},
        [CFG_SONIC_MARKER] = {SONIC_CONFIG_MARKER},
    };
    const struct mirror_spec spec = {tables, ARRAY_SIZE(tables), .updated = updated,
                                     .scrub = blank_secrets};

    return mirror_create(config_db, &spec, context);
}
