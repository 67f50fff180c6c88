/* A row that is kept for long, in a fraction of the memory: rows whose fields have the same names,
 * in the same order, share one copy of those. It is not wiped, so it is no place for a passkey. */
#ifndef COMMON_BASE_PACKED_H
#define COMMON_BASE_PACKED_H

#include "common/base/row.h"

struct packed_row;

/* The lists of names that are in use. A zeroed struct has none, and so has one whose rows have all
 * been freed. It must not move. */
struct shapes {
    struct shape *first;
};

struct packed_row *packed_create(struct shapes *shapes, const struct row *row);
void packed_free(void *packed);

/* These take rows of one 'struct shapes'. The order of fields matters. */
bool packed_same_names(const struct packed_row *a, const struct packed_row *b);
bool packed_equal(const struct packed_row *a, const struct packed_row *b);

/* Appends the fields to 'out', except those that have the same value in 'old'. That is NULL, or has
 * the same names. */
void packed_unpack(const struct packed_row *packed, const struct packed_row *old, struct row *out);

#endif
