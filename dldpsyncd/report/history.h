/* A port's last transitions. In STATE_DB each is a field named for its slot, holding
 * "<sequence> <Unix ms> <from> <to> <reason or -> <ms that the port had been down>". */
#ifndef DLDPSYNCD_REPORT_HISTORY_H
#define DLDPSYNCD_REPORT_HISTORY_H

#include "common/base/row.h"

#define HISTORY_MAX 32

/* A zeroed struct is an empty history. */
struct history {
    uint64_t next_sequence;
    size_t slots; /* Up to HISTORY_MAX. Most ports never need more than one. */
    char **entries;
};

struct transition {
    usec_t wall_time;
    const char *from, *to;
    const char *reason; /* One word, or "". */
    usec_t down_for;
};

void history_add(struct history *history, const struct transition *transition);
void history_write(const struct history *history, struct row *row);

/* Skips entries that are damaged. */
void history_read(struct history *history, const struct row *row);
void history_clear(struct history *history);

#endif
