#include "common/settings/settings.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/base/tables.h"
#include "common/settings/table.h"

#define WORD_SIZE 32 /* Longer than any value but a secret. */
#define BLANKS " \t\r\n"

const char *setting_name(enum setting setting)
{
    return SETTINGS[setting].name;
}

const char *setting_word(enum setting setting, uint64_t value)
{
    return SETTINGS[setting].choices[value].word;
}

bool settings_has(const struct settings *settings, enum setting setting)
{
    return settings->set & (1U << setting);
}

void settings_put(struct settings *settings, enum setting setting, uint64_t value)
{
    settings->set |= 1U << setting;
    settings->values[setting] = value;
}

uint64_t settings_get(const struct settings *settings, enum setting setting)
{
    return settings_has(settings, setting) ? settings->values[setting] : SETTINGS[setting].fallback;
}

bool settings_is_default(const struct settings *settings, enum setting setting)
{
    return settings_get(settings, setting) == SETTINGS[setting].fallback;
}

void settings_fill_defaults(struct settings *settings)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        settings->values[setting] = settings_get(settings, setting);
}

void settings_get_mac(const struct settings *settings, enum setting setting, uint8_t mac[MAC_LEN])
{
    for (int i = 0; i < MAC_LEN; i++)
        mac[i] = (uint8_t)(settings_get(settings, setting) >> (8 * (MAC_LEN - 1 - i)));
}

static void PRINTF_FORMAT(2, 3) append(struct settings_error *error, const char *format, ...)
{
    size_t len = strlen(error->text);
    va_list args;

    va_start(args, format);
    vsnprintf(error->text + len, sizeof error->text - len, format, args);
    va_end(args);
}

/* Compares without regard to case, or to '-' against '_'. */
static bool same_word(const char *typed, const char *word, size_t word_len)
{
    if (strlen(typed) != word_len)
        return false;
    for (size_t i = 0; i < word_len; i++) {
        if (tolower((unsigned char)typed[i]) != word[i] &&
            !(strchr("-_", typed[i]) && strchr("-_", word[i])))
            return false;
    }
    return true;
}

static bool parse_choice(const struct choice *choices, const char *typed, uint64_t *value)
{
    for (*value = 0; choices[*value].word; ++*value) {
        if (same_word(typed, choices[*value].word, strlen(choices[*value].word)))
            return true;
        for (const char *also = choices[*value].also; *also; also += strspn(also, " ")) {
            size_t len = strcspn(also, " ");

            if (same_word(typed, also, len))
                return true;
            also += len;
        }
    }
    return false;
}

static bool parse_multicast_mac(const char *typed, uint64_t *value)
{
    uint8_t mac[MAC_LEN];

    if (!parse_mac(typed, mac))
        return false;
    *value = 0;
    for (int i = 0; i < MAC_LEN; i++)
        *value = *value << 8 | mac[i];
    return (mac[0] & 1) && *value != 0xffffffffffff;
}

/* A double quote would defeat the pattern with which SONiC's techsupport masks a passkey. */
static bool has_forbidden_character(const char *secret)
{
    for (; *secret; secret++) {
        if (iscntrl((unsigned char)*secret) || *secret == '"')
            return true;
    }
    return false;
}

static bool parse_value(const struct setting_info *info, const char *text, uint64_t *value)
{
    char word[WORD_SIZE];

    /* A secret is taken exactly as written, spaces and all. */
    if (info->type == TYPE_SECRET) {
        *value = strlen(text);
        return *value >= info->min && *value <= info->max && !has_forbidden_character(text);
    }

    text += strspn(text, BLANKS);
    size_t len = strcspn(text, BLANKS);
    if (len >= sizeof word || text[len + strspn(text + len, BLANKS)])
        return false;
    copy_text(word, len + 1, text);

    if (info->type == TYPE_CHOICE)
        return parse_choice(info->choices, word, value);
    if (info->type == TYPE_MAC)
        return parse_multicast_mac(word, value);
    return parse_uint(word, info->max, value) &&
           (*value >= info->min || (!*value && info->zero_too));
}

static void explain_bad_value(const struct setting_info *info, const char *text,
                              struct settings_error *error)
{
    if (info->type == TYPE_SECRET) {
        if (has_forbidden_character(text))
            append(error, "%s has a control character or a double quote", info->name);
        else
            append(error, "%s is %s", info->name, *text ? "too long" : "empty");
        append(error, "; allowed: 1 to %d bytes, or up to %d for hmac-sha256", CLASSIC_PASSKEY_MAX,
               PASSKEY_MAX);
        return;
    }

    append(error, "%s is \"%s\"; allowed: ", info->name, safe_text(text).text);
    if (info->type == TYPE_CHOICE) {
        for (const struct choice *choice = info->choices; choice->word; choice++)
            append(error, "%s%s", choice == info->choices ? "" : ", ", choice->word);
    } else if (info->type == TYPE_MAC) {
        append(error, "a multicast MAC address, such as 01:0f:e2:00:00:01");
    } else {
        append(error, "%" PRIu64 " to %" PRIu64 "%s%s%s", info->min, info->max,
               info->unit ? " " : "", info->unit ? info->unit : "",
               info->zero_too ? ", or 0 for off" : "");
    }
}

/* Returns SETTING_COUNT if there is none. */
static enum setting find_setting(const char *name, unsigned scopes)
{
    enum setting setting = 0;

    while (setting < SETTING_COUNT &&
           !((SETTINGS[setting].scopes & scopes) && strcmp(SETTINGS[setting].name, name) == 0))
        setting++;
    return setting;
}

/* The value is left out: under a misspelt name, it may be a passkey. */
static void explain_bad_name(const char *name, enum scope scope, struct settings_error *error)
{
    const char *separator = "";

    append(error, "unknown field \"%s\"; allowed: ", safe_text(name).text);
    for (const struct setting_info *info = SETTINGS; info < SETTINGS + SETTING_COUNT; info++) {
        if (info->scopes & scope) {
            append(error, "%s%s", separator, info->name);
            separator = ", ";
        }
    }
}

bool settings_parse(struct settings *settings, const struct row *row, enum scope scope,
                    struct settings_error *error)
{
    error->text[0] = '\0';
    if (row && row->wrong_type)
        append(error, "the key is not a hash; delete it, and write it with HSET");

    ROW_FOR_EACH (field, row) {
        enum setting setting = find_setting(field.name, scope);
        uint64_t value = 0;

        /* SONiC's placeholder for an entry without fields. */
        if (strcmp(field.name, "NULL") == 0)
            continue;
        if (setting != SETTING_COUNT && parse_value(&SETTINGS[setting], field.value, &value))
            settings_put(settings, setting, value);
        else if (!*error->text && setting == SETTING_COUNT)
            explain_bad_name(field.name, scope, error);
        else if (!*error->text)
            explain_bad_value(&SETTINGS[setting], field.value, error);
    }
    return !*error->text;
}

bool settings_use_digest(const struct settings *settings)
{
    uint64_t mode = settings_get(settings, SETTING_AUTH_MODE);

    return mode != AUTH_NONE && mode != AUTH_SIMPLE;
}

unsigned settings_protocols(const struct settings *settings)
{
    uint64_t protocol = settings_get(settings, SETTING_PROTOCOL);

    if (settings_get(settings, SETTING_AUTH_MODE) != AUTH_NONE)
        return PROTOCOLS_DEFAULT;
    return protocol == PROTOCOL_AUTO ? PROTOCOLS_ALL : 1U << protocol;
}

struct settings settings_merge(const struct settings *global, const struct settings *port)
{
    struct settings merged = *global;

    /* A port with a key of its own must not be opened by the box-wide second key. */
    if (settings_has(port, SETTING_PASSKEY))
        merged.set &= ~(1U << SETTING_ACCEPT_KEY);
    if (settings_use_digest(global) && settings_get(port, SETTING_AUTH_MODE) == AUTH_SIMPLE)
        merged.set &= ~(1U << SETTING_PASSKEY);
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (settings_has(port, setting))
            settings_put(&merged, setting, port->values[setting]);
    }
    settings_put(&merged, SETTING_ADMIN_MODE,
                 settings_get(global, SETTING_ADMIN_MODE) &&
                     settings_get(port, SETTING_ADMIN_MODE));
    return merged;
}

bool settings_check(const struct settings *settings, struct settings_error *error)
{
    enum auth_mode mode = (enum auth_mode)settings_get(settings, SETTING_AUTH_MODE);
    const char *word = setting_word(SETTING_AUTH_MODE, mode);
    size_t max = mode == AUTH_HMAC_SHA256 ? PASSKEY_MAX : CLASSIC_PASSKEY_MAX;

    error->text[0] = '\0';
    if (mode == AUTH_NONE)
        return true;

    if (!settings_has(settings, SETTING_PASSKEY))
        append(error, "passkey is missing; auth_mode %s needs 1 to %zu bytes%s", word, max,
               mode == AUTH_SIMPLE ? ", and inherits no key that is set for a digest mode" : "");
    else if (settings_get(settings, SETTING_PASSKEY) > max)
        append(error, "passkey is too long; allowed: 1 to %zu bytes for auth_mode %s", max, word);
    else if (settings_get(settings, SETTING_ACCEPT_KEY) > max)
        append(error,
               "the passkey in " CONFIG_ACCEPT_KEY_TABLE
               " is too long; allowed: 1 to %zu bytes for auth_mode %s",
               max, word);
    else if (mode == AUTH_HMAC_SHA256 && !settings_get(settings, SETTING_EXTENSIONS))
        append(error, "extensions is \"off\"; allowed with auth_mode hmac-sha256: auto");
    return !*error->text;
}

void settings_format_one(const struct settings *settings, enum setting setting, struct row *row)
{
    const struct setting_info *info = &SETTINGS[setting];
    uint8_t mac[MAC_LEN];

    if (info->type == TYPE_CHOICE) {
        row_add(row, info->name, setting_word(setting, settings_get(settings, setting)));
    } else if (info->type == TYPE_NUMBER) {
        row_add_uint(row, info->name, settings_get(settings, setting));
    } else if (info->type == TYPE_MAC) {
        settings_get_mac(settings, setting, mac);
        row_add(row, info->name, mac_text(mac).text);
    }
}

void settings_format(const struct settings *settings, enum scope scope, struct row *row)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (SETTINGS[setting].scopes & scope)
            settings_format_one(settings, setting, row);
    }
}

void settings_shrink_row(struct row *row)
{
    struct row kept = {.wrong_type = row->wrong_type};

    ROW_FOR_EACH (field, row) {
        enum setting setting = find_setting(field.name, SCOPE_GLOBAL | SCOPE_PORT);
        uint64_t value = 0;

        if (setting == SETTING_COUNT || setting == SETTING_ADMIN_MODE ||
            setting == SETTING_AUTH_MODE || !parse_value(&SETTINGS[setting], field.value, &value) ||
            value != SETTINGS[setting].fallback)
            row_add(&kept, field.name, field.value);
    }
    row_clear(row);
    *row = kept;
}

bool settings_read(struct settings *settings, const struct row *row)
{
    *settings = (struct settings){0};
    ROW_FOR_EACH (field, row) {
        enum setting setting = find_setting(field.name, SCOPE_GLOBAL | SCOPE_PORT);
        uint64_t value = 0;

        if (setting == SETTING_COUNT || SETTINGS[setting].type == TYPE_SECRET)
            continue;
        if (!parse_value(&SETTINGS[setting], field.value, &value))
            return false;
        settings_put(settings, setting, value);
    }
    /* Without auth_mode, the default would turn authentication off. */
    return settings_has(settings, SETTING_ADMIN_MODE) && settings_has(settings, SETTING_AUTH_MODE);
}
