/* What the libFuzzer targets share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/row.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

static inline bool is_printable(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

/* Reads lines of "name=value" into 'row'. As in Redis, a name comes once. */
static inline void row_from_lines(struct row *row, const uint8_t *data, size_t size)
{
    for (const uint8_t *end = data + size, *next; data < end; data = next + 1) {
        next = memchr(data, '\n', (size_t)(end - data));
        next = next ? next : end;

        const uint8_t *equals = memchr(data, '=', (size_t)(next - data));
        struct row field = {0};
        if (!equals)
            continue;
        row_add_bytes(&field, (const char *)data, (size_t)(equals - data), (const char *)equals + 1,
                      (size_t)(next - equals - 1));
        ROW_FOR_EACH (it, &field) {
            if (!row_get(row, it.name))
                row_add(row, it.name, it.value);
        }
        row_clear(&field);
    }
}

#endif
