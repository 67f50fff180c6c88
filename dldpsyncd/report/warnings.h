/* A list of standing problems, the gravest first. */
#ifndef DLDPSYNCD_REPORT_WARNINGS_H
#define DLDPSYNCD_REPORT_WARNINGS_H

#include "common/base/row.h"

#define WARNINGS_MAX 16

struct warning {
    const char *name; /* Static; "" if none. */
    char detail[320];
    bool is_routine; /* Every start goes through it, so it is not worth a line in the log. */
};

/* Set 'count' to 0 to begin. */
struct warnings {
    size_t count;
    struct warning all[WARNINGS_MAX];
};

struct warning_names {
    char text[WARNINGS_MAX * 24];
};

/* Returns the new entry. In a full list, it replaces the last. */
struct warning *warn(struct warnings *warnings, const char *name, const char *format, ...)
    PRINTF_FORMAT(3, 4);

/* One with an empty name if there is none. */
const struct warning *warnings_gravest(const struct warnings *warnings);

/* With commas between them. 'names' is such a text, or NULL. */
struct warning_names warnings_names(const struct warnings *warnings);
bool warning_is_named(const struct warning *warning, const char *names);

/* The fields `warnings`, and `detail_<name>` for each. */
void warnings_to_row(const struct warnings *warnings, struct row *row);

#endif
