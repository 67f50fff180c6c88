#include "dldpsyncd/report/history.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ENTRY_MAX 128
#define SEQUENCE_MAX (UINT64_C(1) << 62)

static void put(struct history *history, uint64_t sequence, char *entry)
{
    size_t slot = sequence % HISTORY_MAX;

    if (slot >= history->slots)
        history->entries = xcheck(reallocarray(history->entries, slot + 1, sizeof(char *)));
    while (slot >= history->slots)
        history->entries[history->slots++] = NULL;
    free(history->entries[slot]);
    history->entries[slot] = entry;
    if (sequence >= history->next_sequence)
        history->next_sequence = sequence + 1;
}

void history_add(struct history *history, const struct transition *transition)
{
    put(history, history->next_sequence,
        xasprintf("%" PRIu64 " %" PRId64 " %s %s %s %" PRId64, history->next_sequence,
                  transition->wall_time / MILLISECOND, transition->from, transition->to,
                  *transition->reason ? transition->reason : "-",
                  transition->down_for / MILLISECOND));
}

void history_write(const struct history *history, struct row *row)
{
    for (unsigned slot = 0; slot < history->slots; slot++) {
        char name[12];

        if (!history->entries[slot])
            continue;
        snprintf(name, sizeof name, "%u", slot);
        row_add(row, name, history->entries[slot]);
    }
}

void history_read(struct history *history, const struct row *row)
{
    ROW_FOR_EACH (field, row) {
        size_t len = strlen(field.value);
        char *end = NULL;
        unsigned long long sequence = strtoull(field.value, &end, 10);

        if (len <= ENTRY_MAX && end != field.value && *end == ' ' && sequence < SEQUENCE_MAX &&
            strspn(field.value, "abcdefghijklmnopqrstuvwxyz0123456789_- ") == len)
            put(history, sequence, xstrdup(field.value));
    }
}

void history_clear(struct history *history)
{
    for (size_t slot = 0; slot < history->slots; slot++)
        free(history->entries[slot]);
    free(history->entries);
    *history = (struct history){0};
}
