/* Passkeys come straight from CONFIG_DB, the one database that SONiC's techsupport masks.
 *
 * So they bypass dldpmgrd, and must pass the same checks here. A key is only ever paired with the
 * mode that was written beside it: were the two to change out of step, a secret meant for
 * hmac-sha256 could go out in the clear as a simple password. */
#include <string.h>

#include "common/base/tables.h"
#include "dldpsyncd/syncd.h"

enum { SECRETS_GLOBAL, SECRETS_PORTS, SECRETS_ACCEPT };

struct entry {
    const struct row *row;
    const struct row *accept_row;
    struct settings settings;
    bool valid;
};

static struct entry read_entry(const struct mirror *secrets, const char *name, enum scope scope)
{
    struct settings_error error;
    struct entry entry = {
        .row = mirror_get(secrets, scope == SCOPE_GLOBAL ? SECRETS_GLOBAL : SECRETS_PORTS, name),
        .accept_row = mirror_get(secrets, SECRETS_ACCEPT, name),
    };

    entry.valid = settings_parse(&entry.settings, entry.row, scope, &error);
    entry.valid &= settings_parse(&entry.settings, entry.accept_row, SCOPE_ACCEPT_KEY, &error);
    return entry;
}

static bool has_bad_value(const struct entry *entry, enum setting setting)
{
    return row_get(entry->row, setting_name(setting)) && !settings_has(&entry->settings, setting);
}

static void copy_key(struct dldp_key *key, const struct row *row)
{
    const char *text = row_text(row, setting_name(SETTING_PASSKEY));

    key->len = strnlen(text, sizeof key->bytes);
    memcpy(key->bytes, text, key->len);
}

/* Returns false if CONFIG_DB has no good key for 'mode' just now. The caller wipes the result. */
bool credentials_find(const struct session *session, enum dldp_auth_mode mode,
                      struct dldp_credentials *credentials)
{
    struct settings_error error;

    *credentials = (struct dldp_credentials){.mode = mode};
    if (mode == DLDP_AUTH_NONE)
        return true;

    struct entry global = read_entry(session->syncd->secrets, GLOBAL_KEY, SCOPE_GLOBAL);
    struct entry port = read_entry(session->syncd->secrets, session->name, SCOPE_PORT);
    struct settings merged = settings_merge(&global.settings, &port.settings);
    const struct entry *source = settings_has(&port.settings, SETTING_PASSKEY) ? &port : &global;

    if (has_bad_value(&global, SETTING_AUTH_MODE) || has_bad_value(&port, SETTING_AUTH_MODE))
        settings_put(&merged, SETTING_AUTH_MODE, mode);
    if (!global.row || !port.row || has_bad_value(&port, SETTING_PASSKEY) ||
        settings_get(&merged, SETTING_AUTH_MODE) != mode || !settings_check(&merged, &error))
        return false;
    /* A key in a rejected entry does not replace a running one. After a restart it is all we have.
     */
    if (!source->valid && session->has_credentials)
        return false;

    copy_key(&credentials->key, source->row);
    if (settings_has(&merged, SETTING_ACCEPT_KEY))
        copy_key(&credentials->accept_key, settings_has(&port.settings, SETTING_ACCEPT_KEY)
                                               ? port.accept_row
                                               : global.accept_row);
    return true;
}

static void on_secrets(void *context, const struct mirror_update *update)
{
    struct syncd *syncd = context;
    bool all = map_count(&update->changed[SECRETS_GLOBAL]) ||
               map_contains(&update->changed[SECRETS_ACCEPT], GLOBAL_KEY);

    FOR_EACH_SESSION (session, syncd) {
        if (session->wanted_auth_mode != DLDP_AUTH_NONE &&
            (all || map_contains(&update->changed[SECRETS_PORTS], session->name) ||
             map_contains(&update->changed[SECRETS_ACCEPT], session->name)))
            session_apply(session);
    }
}

void credentials_open(struct syncd *syncd)
{
    static const struct mirror_table tables[] = {
        [SECRETS_GLOBAL] = {CONFIG_GLOBAL_TABLE, GLOBAL_KEY},
        [SECRETS_PORTS] = {CONFIG_PORT_TABLE, "*"},
        [SECRETS_ACCEPT] = {CONFIG_ACCEPT_KEY_TABLE, "*"},
    };

    syncd->secrets = mirror_create(
        daemon_db(&syncd->daemon, CONFIG_DB),
        &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_secrets}, syncd);
}
