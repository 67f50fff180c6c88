/* The table of warnings. These functions only choose; they keep and write nothing. */
#ifndef DLDPSYNCD_REPORT_WARNINGS_H
#define DLDPSYNCD_REPORT_WARNINGS_H

#include "dldpsyncd/report/warning.h"

#define WARNINGS_MAX 16

/* The gravest first. */
struct warnings {
    size_t count;
    struct warning all[WARNINGS_MAX];
};

void warnings_of_port(const struct facts *facts, struct warnings *found);
void warnings_of_box(const struct survey *survey, struct warnings *found);

/* One with an empty name if there is none. */
const struct warning *warnings_gravest(const struct warnings *warnings);

/* With commas between them. 'names' is such a text, or NULL. */
struct warning_names {
    char text[WARNINGS_MAX * 24];
};
struct warning_names warnings_names(const struct warnings *warnings);
bool warning_is_named(const struct warning *warning, const char *names);

/* The fields `warnings`, and `detail_<name>` for each. */
void warnings_to_row(const struct warnings *warnings, struct row *row);

#endif
