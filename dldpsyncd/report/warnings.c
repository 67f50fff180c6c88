#include "dldpsyncd/report/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct warning *warn(struct warnings *warnings, const char *name, const char *format, ...)
{
    va_list args;

    if (warnings->count < WARNINGS_MAX)
        warnings->count++;

    struct warning *warning = &warnings->all[warnings->count - 1];
    warning->name = name;
    warning->is_routine = false;
    va_start(args, format);
    vsnprintf(warning->detail, sizeof warning->detail, format, args);
    va_end(args);
    return warning;
}

const struct warning *warnings_gravest(const struct warnings *warnings)
{
    static const struct warning none = {.name = ""};

    return warnings->count ? warnings->all : &none;
}

struct warning_names warnings_names(const struct warnings *warnings)
{
    struct warning_names names = {""};

    for (size_t i = 0; i < warnings->count; i++) {
        size_t len = strlen(names.text);

        snprintf(names.text + len, sizeof names.text - len, "%s%s", i ? "," : "",
                 warnings->all[i].name);
    }
    return names;
}

bool warning_is_named(const struct warning *warning, const char *names)
{
    for (size_t len = 0; names && *names; names += len + (names[len] == ',')) {
        len = strcspn(names, ",");
        if (len == strlen(warning->name) && strncmp(names, warning->name, len) == 0)
            return true;
    }
    return false;
}

void warnings_to_row(const struct warnings *warnings, struct row *row)
{
    row_add(row, "warnings", warnings_names(warnings).text);
    for (size_t i = 0; i < warnings->count; i++) {
        char field[40];

        snprintf(field, sizeof field, "detail_%s", warnings->all[i].name);
        row_add(row, field, warnings->all[i].detail);
    }
}
