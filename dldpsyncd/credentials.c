#include "dldpsyncd/credentials.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/tables.h"
#include "common/base/timer.h"
#include "common/redis/mirror.h"
#include "dldpsyncd/fingerprints.h"

enum { SECRETS_GLOBAL, SECRETS_PORTS, SECRETS_ACCEPT };

/* How long CONFIG_DB must stand still before a field that is missing counts as left out on purpose.
 * At the start the ports are silent meanwhile, and their neighbours will not wait for long. */
#define SETTLE_TIME (5 * SECOND)
#define SETTLE_TIME_AT_START SECOND

struct credentials {
    struct mirror *secrets;
    struct fingerprints digest_keys;
    struct fingerprints simple_keys; /* These may go out in the clear without a wait. */
    struct map simple_entries;       /* Those whose own mode was simple at the last look. */
    struct map withheld_earlier;     /* Ports whose keys have yet to be noted. */
    struct timer settle_timer;
    bool settled;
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

static bool says_simple(const struct entry *entry)
{
    return settings_get(&entry->settings, SETTING_AUTH_MODE) == AUTH_SIMPLE;
}

static void copy_key(struct passkey *key, const struct row *row)
{
    const char *text = row_text(row, setting_name(SETTING_PASSKEY));

    key->len = strnlen(text, sizeof key->bytes);
    memcpy(key->bytes, text, key->len);
}

/* A port's settings as CONFIG_DB has them, and the rows that its keys come from. */
struct pairing {
    struct entry global;
    struct entry port;
    struct settings merged;
    bool has_own_key;
    const struct row *key_row;
    const struct row *accept_row;
};

static struct pairing read_pairing(const struct credentials *credentials, const char *name)
{
    struct pairing out = {.global = read_entry(credentials->secrets, GLOBAL_KEY, SCOPE_GLOBAL),
                          .port = read_entry(credentials->secrets, name, SCOPE_PORT)};

    out.merged = settings_merge(&out.global.settings, &out.port.settings);
    out.has_own_key = settings_has(&out.port.settings, SETTING_PASSKEY);
    out.key_row = out.has_own_key ? out.port.row : out.global.row;
    if (settings_has(&out.merged, SETTING_ACCEPT_KEY))
        out.accept_row = settings_has(&out.port.settings, SETTING_ACCEPT_KEY)
                             ? out.port.accept_row
                             : out.global.accept_row;
    return out;
}

static void note_key(struct fingerprints *set, const struct row *row)
{
    fingerprints_add(set, row_get(row, setting_name(SETTING_PASSKEY)));
}

/* Keys that stand beside a digest mode are plainly meant for it. Beside simple, a new passkey may
 * only be ahead of its own mode, unless simple is what was written last. */
static void note_entry(struct credentials *credentials, const char *name, enum scope scope)
{
    struct entry entry = read_entry(credentials->secrets, name, scope);
    bool was_simple = map_contains(&credentials->simple_entries, name);

    map_remove(&credentials->simple_entries, name);
    if (settings_use_digest(&entry.settings)) {
        note_key(&credentials->digest_keys, entry.row);
        note_key(&credentials->digest_keys, entry.accept_row);
    } else if (says_simple(&entry)) {
        map_add(&credentials->simple_entries, name);
        note_key(&credentials->simple_keys, entry.accept_row);
        if (!was_simple)
            note_key(&credentials->simple_keys, entry.row);
    }
}

/* Those that meet one by inheritance may only be waiting for a mode of their own to be written. */
static void note_pairing(struct credentials *credentials, const char *name)
{
    struct pairing pairing = read_pairing(credentials, name);

    if (settings_use_digest(&pairing.merged)) {
        note_key(&credentials->digest_keys, pairing.key_row);
        note_key(&credentials->digest_keys, pairing.accept_row);
    }
}

/* The last run took its memory of the keys with it, so those that its ports have now stand in. */
static void note_withheld_earlier(struct credentials *credentials)
{
    MAP_FOR_EACH (node, &credentials->withheld_earlier) {
        struct pairing pairing = read_pairing(credentials, node->key);

        if (!settings_has(&pairing.merged, SETTING_PASSKEY))
            continue;
        note_key(&credentials->digest_keys, pairing.key_row);
        map_remove(&credentials->withheld_earlier, node->key);
    }
}

void credentials_keep_withholding(struct credentials *credentials, const char *port)
{
    map_add(&credentials->withheld_earlier, port);
    note_withheld_earlier(credentials);
}

void credentials_confirm(struct credentials *credentials, const struct port_view *view)
{
    if (view->keys == KEYS_FOUND && settings_use_digest(view->settings))
        note_pairing(credentials, view->name);
}

static enum keys_state judge_clear_key(struct credentials *credentials,
                                       const struct pairing *pairing)
{
    const struct entry *source = pairing->has_own_key ? &pairing->port : &pairing->global;
    const char *key = row_text(source->row, setting_name(SETTING_PASSKEY));

    if (fingerprints_contain(&credentials->digest_keys, key))
        return KEYS_WITHHELD;
    /* The key's own mode may be misspelt, or still to come. */
    if (!says_simple(source) && (!pairing->global.valid || !pairing->port.valid))
        return KEYS_MISSING;
    if (!credentials->settled && !fingerprints_contain(&credentials->simple_keys, key))
        return KEYS_AWAITED;
    note_key(&credentials->simple_keys, pairing->key_row);
    note_key(&credentials->simple_keys, pairing->accept_row);
    return KEYS_FOUND;
}

static bool is_usable(struct pairing *pairing, enum auth_mode mode, bool has_keys)
{
    const struct entry *global = &pairing->global;
    const struct entry *port = &pairing->port;
    struct settings_error error;

    if (has_bad_value(global, SETTING_AUTH_MODE) || has_bad_value(port, SETTING_AUTH_MODE))
        settings_put(&pairing->merged, SETTING_AUTH_MODE, mode);
    if (!global->row || !port->row || has_bad_value(port, SETTING_PASSKEY) ||
        settings_get(&pairing->merged, SETTING_AUTH_MODE) != mode ||
        !settings_check(&pairing->merged, &error))
        return false;
    /* A key in a rejected entry does not replace a running one. After a restart it is all we have.
     */
    return (pairing->has_own_key ? port : global)->valid || !has_keys;
}

enum keys_state credentials_find(struct credentials *credentials, const char *port,
                                 enum auth_mode mode, const struct port_view *view,
                                 struct keys *keys)
{
    bool stays_withheld =
        mode == AUTH_SIMPLE &&
        (view->keys == KEYS_WITHHELD || map_contains(&credentials->withheld_earlier, port));

    *keys = (struct keys){.mode = mode};
    if (mode == AUTH_NONE)
        return KEYS_FOUND;
    if (!mirror_is_loaded(credentials->secrets))
        return stays_withheld ? KEYS_WITHHELD : KEYS_AWAITED;

    struct pairing pairing = read_pairing(credentials, port);
    if (!is_usable(&pairing, mode, view->status->has_keys))
        return stays_withheld ? KEYS_WITHHELD : KEYS_MISSING;

    enum keys_state state =
        mode == AUTH_SIMPLE ? judge_clear_key(credentials, &pairing) : KEYS_FOUND;
    if (state == KEYS_FOUND) {
        copy_key(&keys->key, pairing.key_row);
        copy_key(&keys->accept_key, pairing.accept_row);
    }
    return state;
}

static void on_settled(void *context)
{
    struct credentials *credentials = context;

    credentials->settled = true;
    /* A key that is still absent has been removed, and the next one will be another. */
    if (mirror_get(credentials->secrets, SECRETS_GLOBAL, GLOBAL_KEY))
        map_clear(&credentials->withheld_earlier, NULL);
    MAP_FOR_EACH (node, mirror_rows(credentials->secrets, SECRETS_PORTS))
        note_pairing(credentials, node->key);
    credentials->changed(credentials->context, NULL);
}

static void on_secrets(void *context, const struct mirror_update *update)
{
    struct credentials *credentials = context;
    bool is_first = !credentials->settled && !timer_pending(&credentials->settle_timer);
    struct map names = {0};

    credentials->settled = false;
    timer_start(&credentials->settle_timer, is_first ? SETTLE_TIME_AT_START : SETTLE_TIME);
    for (size_t table = SECRETS_GLOBAL; table <= SECRETS_ACCEPT; table++) {
        MAP_FOR_EACH (node, &update->changed[table])
            map_add(&names, node->key);
    }
    MAP_FOR_EACH (node, &names) {
        note_entry(credentials, node->key,
                   strcmp(node->key, GLOBAL_KEY) == 0 ? SCOPE_GLOBAL : SCOPE_PORT);
        /* What was stored before we started is not a fill that is under way. */
        if (is_first)
            note_pairing(credentials, node->key);
    }
    note_withheld_earlier(credentials);

    if (update->reloaded || map_contains(&names, GLOBAL_KEY)) {
        credentials->changed(credentials->context, NULL);
    } else {
        MAP_FOR_EACH (node, &names)
            credentials->changed(credentials->context, node->key);
    }
    map_clear(&names, NULL);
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
    timer_init(&credentials->settle_timer, db_event_base(config_db), on_settled, credentials);
    credentials->secrets = mirror_create(
        config_db, &(struct mirror_spec){tables, ARRAY_SIZE(tables), .updated = on_secrets},
        credentials);
    return credentials;
}

void credentials_destroy(struct credentials *credentials)
{
    if (!credentials)
        return;
    timer_destroy(&credentials->settle_timer);
    fingerprints_clear(&credentials->digest_keys);
    fingerprints_clear(&credentials->simple_keys);
    map_clear(&credentials->simple_entries, NULL);
    map_clear(&credentials->withheld_earlier, NULL);
    free(credentials);
}
