#include "common/base/packed.h"

#include <stdlib.h>
#include <string.h>

struct shape {
    struct shapes *shapes;
    struct shape *next;
    size_t users;
    size_t len;
    char names[]; /* Each ends with a NUL. */
};

struct packed_row {
    struct shape *shape;
    size_t len;
    char values[]; /* The same. */
};

static struct shape *use_shape(struct shapes *shapes, const char *names, size_t len)
{
    struct shape *shape = shapes->first;

    while (shape && (shape->len != len || memcmp(shape->names, names, len) != 0))
        shape = shape->next;
    if (!shape) {
        shape = xzalloc(sizeof *shape + len);
        *shape = (struct shape){shapes, shapes->first, .len = len};
        memcpy(shape->names, names, len);
        shapes->first = shape;
    }
    shape->users++;
    return shape;
}

static void leave_shape(struct shape *shape)
{
    if (--shape->users)
        return;

    struct shape **link = &shape->shapes->first;
    while (*link != shape)
        link = &(*link)->next;
    *link = shape->next;
    free(shape);
}

struct packed_row *packed_create(struct shapes *shapes, const struct row *row)
{
    char *names = xcheck(malloc(2 * row->len + 1));
    char *values = names + row->len;
    size_t names_len = 0;
    size_t values_len = 0;

    ROW_FOR_EACH (field, row) {
        names_len = (size_t)(stpcpy(names + names_len, field.name) + 1 - names);
        values_len = (size_t)(stpcpy(values + values_len, field.value) + 1 - values);
    }

    struct packed_row *packed = xcheck(malloc(sizeof *packed + values_len));
    *packed = (struct packed_row){use_shape(shapes, names, names_len), values_len};
    memcpy(packed->values, values, values_len);
    free(names);
    return packed;
}

void packed_free(void *packed)
{
    if (packed)
        leave_shape(((struct packed_row *)packed)->shape);
    free(packed);
}

bool packed_same_names(const struct packed_row *a, const struct packed_row *b)
{
    return a->shape == b->shape;
}

bool packed_equal(const struct packed_row *a, const struct packed_row *b)
{
    return packed_same_names(a, b) && a->len == b->len && memcmp(a->values, b->values, a->len) == 0;
}

static const char *after(const char *text)
{
    return text + strlen(text) + 1;
}

void packed_unpack(const struct packed_row *packed, const struct packed_row *old, struct row *out)
{
    const char *name = packed->shape->names;
    const char *was = old ? old->values : NULL;

    for (const char *value = packed->values; value < packed->values + packed->len;
         value = after(value)) {
        if (!was || strcmp(was, value) != 0)
            row_add(out, name, value);
        name = after(name);
        was = was ? after(was) : NULL;
    }
}
