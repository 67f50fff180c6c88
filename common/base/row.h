/* The fields of one Redis hash, packed into a single buffer. A zeroed struct is an empty row.
 * Memory is wiped when it is released, because a row may hold a passkey. */
#ifndef COMMON_BASE_ROW_H
#define COMMON_BASE_ROW_H

#include "common/base/util.h"

struct row {
    char *data; /* name, NUL, value, NUL, ... */
    size_t len;
    size_t capacity;
    size_t count;
    bool wrong_type; /* The key exists, and is not a hash. */
};

struct row_field {
    const char *name;
    const char *value;
};

#define ROW_FOR_EACH(field, row) for (struct row_field field = {0}; row_next(row, &field);)

/* 'row' may be NULL, which reads as empty. */
bool row_next(const struct row *row, struct row_field *field);
const char *row_get(const struct row *row, const char *name);  /* NULL if absent. */
const char *row_text(const struct row *row, const char *name); /* "" if absent. */
bool row_is(const struct row *row, const char *name, const char *value);
uint64_t row_uint(const struct row *row, const char *name, uint64_t max); /* 0 if unusable. */

/* These append; the caller gives each name once. A NUL inside a name or value becomes 0x01, which
 * is still a control character to whoever validates it. */
void row_add_bytes(struct row *row, const char *name, size_t name_len, const char *value,
                   size_t value_len);
void row_add(struct row *row, const char *name, const char *value);
void row_add_uint(struct row *row, const char *name, uint64_t value);
void row_add_bool(struct row *row, const char *name, bool value);

/* Order does not matter. */
bool row_equal(const struct row *a, const struct row *b);

/* A heap copy that is no larger than it must be. Release it with row_free(). */
struct row *row_clone(const struct row *row);
void row_free(void *row);
void row_clear(struct row *row);

#endif
