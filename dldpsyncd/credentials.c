#include "dldpsyncd/credentials.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/tables.h"
#include "common/redis/mirror.h"

enum { SECRETS_GLOBAL, SECRETS_PORTS, SECRETS_ACCEPT };

struct credentials {
    struct mirror *secrets;
    credentials_changed_fn *changed;
    void *context;
};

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

static void copy_key(struct passkey *key, const struct row *row)
{
    const char *text = row_text(row, setting_name(SETTING_PASSKEY));

    key->len = strnlen(text, sizeof key->bytes);
    memcpy(key->bytes, text, key->len);
}

bool credentials_find(const struct credentials *credentials, const struct port_view *view,
                      struct speaker_keys *keys)
{
    enum auth_mode mode = (enum auth_mode)settings_get(&view->settings, SETTING_AUTH_MODE);
    struct settings_error error;

    *keys = (struct speaker_keys){.mode = mode};
    if (mode == AUTH_NONE)
        return true;

    struct entry global = read_entry(credentials->secrets, GLOBAL_KEY, SCOPE_GLOBAL);
    struct entry port = read_entry(credentials->secrets, view->name, SCOPE_PORT);
    struct settings merged = settings_merge(&global.settings, &port.settings);
    const struct entry *source = settings_has(&port.settings, SETTING_PASSKEY) ? &port : &global;

    if (has_bad_value(&global, SETTING_AUTH_MODE) || has_bad_value(&port, SETTING_AUTH_MODE))
        settings_put(&merged, SETTING_AUTH_MODE, mode);
    if (!global.row || !port.row || has_bad_value(&port, SETTING_PASSKEY) ||
        settings_get(&merged, SETTING_AUTH_MODE) != mode || !settings_check(&merged, &error))
        return false;
    /* A key in a rejected entry does not replace a running one. After a restart it is all we have.
     */
    if (!source->valid && view->status.has_credentials)
        return false;

    copy_key(&keys->key, source->row);
    if (settings_has(&merged, SETTING_ACCEPT_KEY))
        copy_key(&keys->accept_key, settings_has(&port.settings, SETTING_ACCEPT_KEY)
                                        ? port.accept_row
                                        : global.accept_row);
    return true;
}

bool credentials_are_loaded(const struct credentials *credentials)
{
    return mirror_is_loaded(credentials->secrets);
}

static void on_secrets(void *context, const struct mirror_update *update)
{
    struct credentials *credentials = context;

    if (update->reloaded || map_count(&update->changed[SECRETS_GLOBAL]) ||
        map_contains(&update->changed[SECRETS_ACCEPT], GLOBAL_KEY)) {
        credentials->changed(credentials->context, NULL);
        return;
    }
    MAP_FOR_EACH (node, &update->changed[SECRETS_PORTS])
        credentials->changed(credentials->context, node->key);
    MAP_FOR_EACH (node, &update->changed[SECRETS_ACCEPT])
        credentials->changed(credentials->context, node->key);
}

struct credentials *credentials_create(struct db *config_db, credentials_changed_fn *changed,
                                       void *context)
{
    static const struct mirror_table tables[] = {
        [SECRETS_GLOBAL] = {CONFIG_GLOBAL_TABLE, GLOBAL_KEY},
        [SECRETS_PORTS] = {CONFIG_PORT_TABLE, "*"},
        [SECRETS_ACCEPT] = {CONFIG_ACCEPT_KEY_TABLE, "*"},
    };
    struct credentials *credentials = xzalloc(sizeof *credentials);

    credentials->changed = changed;
    credentials->context = context;
    credentials->secrets = mirror_create(
        config_db, &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_secrets},
        credentials);
    return credentials;
}

void credentials_destroy(struct credentials *credentials)
{
    free(credentials);
}
