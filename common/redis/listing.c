#include "common/redis/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KEYS_PER_STEP "1000"
#define WILDCARDS "*?[\\"

struct listing {
    struct db *db;
    const struct listing_ops *ops;
    void *context;
    char *pattern;
    unsigned steps;
};

bool listing_is_needed(const char *pattern)
{
    return strpbrk(pattern, WILDCARDS) != NULL;
}

/* SCAN takes one pattern, so "AB:*" and "CDE:*" become "[AC][BD][:E]*". */
static char *cover(const char *const *patterns, size_t count)
{
    size_t fixed = SIZE_MAX;
    char *text = NULL;
    size_t len = 0;
    FILE *out = xcheck(open_memstream(&text, &len));

    for (size_t i = 0; i < count; i++) {
        size_t own = strcspn(patterns[i], WILDCARDS);

        fixed = own < fixed ? own : fixed;
    }
    for (size_t at = 0; count && at < fixed; at++) {
        fputc('[', out);
        for (size_t i = 0; i < count; i++)
            fprintf(out, "\\%c", patterns[i][at]);
        fputc(']', out);
    }
    fputc('*', out);
    fclose(out);
    return xcheck(text);
}

static void end(struct listing *listing, unsigned steps)
{
    listing->ops->ended(listing->context, steps);
    free(listing->pattern);
    free(listing);
}

static db_reply_fn on_step;

static void step(struct listing *listing, const char *cursor)
{
    listing->steps++;
    DB_COMMAND(listing->db, on_step, listing, "SCAN", cursor, "MATCH", listing->pattern, "COUNT",
               KEYS_PER_STEP);
}

static void on_step(void *context, redisReply *reply)
{
    struct listing *listing = context;

    if (!reply || reply->elements != 2 || !reply->element[0]->str) {
        db_fail(listing->db, "unexpected reply to SCAN");
        end(listing, 0);
        return;
    }

    const redisReply *keys = reply->element[1];
    for (size_t i = 0; i < keys->elements; i++) {
        if (keys->element[i]->str)
            listing->ops->found(listing->context, keys->element[i]->str);
    }
    if (strcmp(reply->element[0]->str, "0") == 0)
        end(listing, listing->steps);
    else
        step(listing, reply->element[0]->str);
}

void listing_start(struct db *db, const char *const *patterns, size_t count,
                   const struct listing_ops *ops, void *context)
{
    struct listing *listing = xzalloc(sizeof *listing);

    *listing = (struct listing){db, ops, context, cover(patterns, count)};
    step(listing, "0");
}
