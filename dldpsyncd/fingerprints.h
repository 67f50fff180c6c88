/* A set of keys that holds none of them: only hashes, salted for this process. */
#ifndef DLDPSYNCD_FINGERPRINTS_H
#define DLDPSYNCD_FINGERPRINTS_H

#include <stdint.h>

#include "common/base/map.h"

/* A zeroed struct is an empty set. */
struct fingerprints {
    uint8_t salt[16];
    struct map hashes;
};

/* 'key' may be NULL. When the set is full, the key that was added longest ago is forgotten. */
void fingerprints_add(struct fingerprints *set, const char *key);
bool fingerprints_contain(const struct fingerprints *set, const char *key);
void fingerprints_clear(struct fingerprints *set);

#endif
