#include "common/base/row.h"

#include <stdlib.h>
#include <string.h>

#define INITIAL_CAPACITY 768

bool row_next(const struct row *row, struct row_field *field)
{
    if (!row || !row->len)
        return false;

    const char *name = field->value ? field->value + strlen(field->value) + 1 : row->data;
    if (name == row->data + row->len)
        return false;
    field->name = name;
    field->value = name + strlen(name) + 1;
    return true;
}

const char *row_get(const struct row *row, const char *name)
{
    ROW_FOR_EACH (field, row) {
        if (strcmp(field.name, name) == 0)
            return field.value;
    }
    return NULL;
}

const char *row_text(const struct row *row, const char *name)
{
    const char *value = row_get(row, name);

    return value ? value : "";
}

bool row_is(const struct row *row, const char *name, const char *value)
{
    const char *actual = row_get(row, name);

    return actual && strcmp(actual, value) == 0;
}

uint64_t row_uint(const struct row *row, const char *name, uint64_t max)
{
    uint64_t value = 0;

    return parse_uint(row_text(row, name), max, &value) ? value : 0;
}

static void release(char *data, size_t len)
{
    if (data)
        explicit_bzero(data, len);
    free(data);
}

/* Returns where the field now is. */
static char *append(struct row *row, const char *name, size_t name_len, const char *value,
                    size_t value_len)
{
    size_t len = name_len + value_len + 2;

    if (!row->data || row->len + len > row->capacity) {
        /* Not realloc(), which would leave a copy behind. */
        row->capacity = 2 * (row->len + len) + INITIAL_CAPACITY;
        char *data = xcheck(malloc(row->capacity));

        if (row->data)
            memcpy(data, row->data, row->len);
        release(row->data, row->len);
        row->data = data;
    }

    char *field = row->data + row->len;
    *(char *)mempcpy(field, name, name_len) = '\0';
    *(char *)mempcpy(field + name_len + 1, value, value_len) = '\0';
    row->len += len;
    row->count++;
    return field;
}

static void replace_nuls(char *text, size_t len)
{
    for (char *nul = memchr(text, 0, len); nul; nul = memchr(nul, 0, len - (size_t)(nul - text)))
        *nul = '\x01';
}

void row_add_bytes(struct row *row, const char *name, size_t name_len, const char *value,
                   size_t value_len)
{
    char *field = append(row, name, name_len, value, value_len);

    replace_nuls(field, name_len);
    replace_nuls(field + name_len + 1, value_len);
}

void row_add(struct row *row, const char *name, const char *value)
{
    append(row, name, strlen(name), value, strlen(value));
}

void row_add_uint(struct row *row, const char *name, uint64_t value)
{
    /* By hand, because printf() was most of the cost of publishing counters. */
    char digits[20];
    size_t at = sizeof digits;

    do {
        digits[--at] = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    append(row, name, strlen(name), digits + at, sizeof digits - at);
}

void row_add_bool(struct row *row, const char *name, bool value)
{
    row_add(row, name, value ? "true" : "false");
}

bool row_equal(const struct row *a, const struct row *b)
{
    if (a->len != b->len || a->count != b->count || a->wrong_type != b->wrong_type)
        return false;
    if (!a->len || memcmp(a->data, b->data, a->len) == 0)
        return true;
    ROW_FOR_EACH (field, a) {
        if (!row_is(b, field.name, field.value))
            return false;
    }
    return true;
}

struct row *row_clone(const struct row *row)
{
    struct row *copy = xzalloc(sizeof *copy);

    *copy = *row;
    copy->capacity = row->len;
    copy->data = row->len ? memcpy(xcheck(malloc(row->len)), row->data, row->len) : NULL;
    return copy;
}

void row_clear(struct row *row)
{
    release(row->data, row->len);
    *row = (struct row){0};
}

void row_free(void *row)
{
    if (row)
        row_clear(row);
    free(row);
}
