#include "common/settings/describe.h"

#include <jansson.h>

#include "common/base/tables.h"
#include "common/settings/settings.h"
#include "common/settings/table.h"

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
