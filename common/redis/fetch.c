#include "common/redis/fetch.h"

#include <stdlib.h>
#include <string.h>

/* Bounds on what another program can make us hold. Longer values are cut, which leaves them far too
 * long for any setting. The longest that we write is a list of 10,000 port names. */
#define FIELDS_MAX 256
#define TEXT_MAX ((size_t)256 * 1024)

struct fetch {
    fetch_fn *done;
    void *context;
    char *key;
};

static size_t bounded_len(const redisReply *text)
{
    return text->len < TEXT_MAX ? text->len : TEXT_MAX;
}

static void fill_row(struct row *row, redisReply *reply)
{
    row->wrong_type = reply->type == REDIS_REPLY_ERROR;
    if (reply->type == REDIS_REPLY_STRING)
        row_add_bytes(row, "value", strlen("value"), reply->str, bounded_len(reply));

    for (size_t i = 0; reply->type == REDIS_REPLY_ARRAY && i + 1 < reply->elements; i += 2) {
        redisReply *name = reply->element[i];
        redisReply *value = reply->element[i + 1];

        if (!name->str || !value->str)
            continue;
        if (row->count < FIELDS_MAX)
            row_add_bytes(row, name->str, bounded_len(name), value->str, bounded_len(value));
        explicit_bzero(value->str, value->len);
    }
}

static void on_reply(void *context, redisReply *reply)
{
    struct fetch *fetch = context;
    struct row row = {0};

    if (reply) {
        fill_row(&row, reply);
        fetch->done(fetch->context, fetch->key, &row);
        row_clear(&row);
    }
    free(fetch->key);
    free(fetch);
}

void fetch_row(struct db *db, const char *key, enum key_type type, fetch_fn *done, void *context)
{
    struct fetch *fetch = xzalloc(sizeof *fetch);

    *fetch = (struct fetch){done, context, xstrdup(key)};
    DB_COMMAND(db, on_reply, fetch, type == KEY_HASH ? "HGETALL" : "GET", key);
}

void fetch_barrier(struct db *db, db_reply_fn *done, void *context)
{
    /* Not PING, which a server refuses after a failed snapshot. */
    DB_COMMAND(db, done, context, "ECHO", "");
}
