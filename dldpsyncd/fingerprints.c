#include "dldpsyncd/fingerprints.h"

#include <sha2.h> /* Not libcrypto, whose configuration may refuse any algorithm. */
#include <stdlib.h>
#include <string.h>

#include "common/settings/settings.h"

/* Two keys for every port, and their successors. */
#define FINGERPRINTS_MAX ((size_t)4 * PORT_ID_MAX)

struct hash {
    char text[SHA256_DIGEST_STRING_LENGTH];
};

static struct hash hash_of(const struct fingerprints *set, const char *key)
{
    struct hash hash;
    SHA2_CTX context;

    SHA256Init(&context);
    SHA256Update(&context, set->salt, sizeof set->salt);
    SHA256Update(&context, (const uint8_t *)key, strlen(key));
    SHA256End(&context, hash.text);
    explicit_bzero(&context, sizeof context);
    return hash;
}

void fingerprints_add(struct fingerprints *set, const char *key)
{
    if (!key)
        return;
    if (!map_count(&set->hashes))
        arc4random_buf(set->salt, sizeof set->salt);

    struct hash hash = hash_of(set, key);
    map_remove(&set->hashes, hash.text);
    map_add(&set->hashes, hash.text);
    if (map_count(&set->hashes) > FINGERPRINTS_MAX)
        map_remove(&set->hashes, set->hashes.head->key);
}

bool fingerprints_contain(const struct fingerprints *set, const char *key)
{
    return map_contains(&set->hashes, hash_of(set, key).text);
}

void fingerprints_clear(struct fingerprints *set)
{
    map_clear(&set->hashes, NULL);
}
