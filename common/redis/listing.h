/* Finding keys by pattern, a thousand at a time. KEYS would hold a switch's Redis, with its million
 * routes, for over a second. A key that comes or goes meanwhile may be missed, and a key may be
 * found twice. */
#ifndef COMMON_REDIS_LISTING_H
#define COMMON_REDIS_LISTING_H

#include "common/redis/db.h"

struct listing_ops {
    /* Gets every key that matches a pattern, and perhaps others. */
    void (*found)(void *context, const char *key);
    /* Runs exactly once. 'steps' is the number of commands, or 0 if the connection was lost. */
    void (*ended)(void *context, unsigned steps);
};

/* Walks the database once, however many patterns there are. 'ops' must be static. */
void listing_start(struct db *db, const char *const *patterns, size_t count,
                   const struct listing_ops *ops, void *context);

/* Whether 'pattern' can match more than one key. */
bool listing_is_needed(const char *pattern);

#endif
