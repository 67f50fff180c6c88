#include "common/base/map.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/util.h"

static struct map_node *find(const struct map *map, const void *key, size_t len)
{
    struct map_node *node = NULL;

    HASH_FIND(hh, map->head, key, len, node);
    return node;
}

static void *get(const struct map *map, const void *key, size_t len)
{
    struct map_node *node = find(map, key, len);

    return node ? node->value : NULL;
}

static void *put(struct map *map, const void *key, size_t len, void *value)
{
    struct map_node *node = find(map, key, len);

    if (!node) {
        node = xzalloc(sizeof *node + len + 1);
        memcpy(node->key, key, len);
        HASH_ADD_KEYPTR(hh, map->head, node->key, len, node);
    }

    void *old = node->value;
    node->value = value;
    return old;
}

static void *drop(struct map *map, const void *key, size_t len)
{
    struct map_node *node = find(map, key, len);

    if (!node)
        return NULL;

    void *value = node->value;
    HASH_DEL(map->head, node);
    free(node);
    return value;
}

void *map_get(const struct map *map, const char *key)
{
    return get(map, key, strlen(key));
}

void *map_put(struct map *map, const char *key, void *value)
{
    return put(map, key, strlen(key), value);
}

void *map_remove(struct map *map, const char *key)
{
    return drop(map, key, strlen(key));
}

void *map_get_int(const struct map *map, int key)
{
    return get(map, &key, sizeof key);
}

void *map_put_int(struct map *map, int key, void *value)
{
    return put(map, &key, sizeof key, value);
}

void *map_remove_int(struct map *map, int key)
{
    return drop(map, &key, sizeof key);
}

void map_add(struct map *map, const char *key)
{
    map_put(map, key, NULL);
}

bool map_contains(const struct map *map, const char *key)
{
    return find(map, key, strlen(key)) != NULL;
}

size_t map_count(const struct map *map)
{
    return HASH_COUNT(map->head);
}

static int compare_keys(const struct map_node *a, const struct map_node *b)
{
    return strverscmp(a->key, b->key);
}

void map_sort(struct map *map)
{
    HASH_SORT(map->head, compare_keys);
}

struct map map_take(struct map *map)
{
    struct map taken = *map;

    map->head = NULL;
    return taken;
}

void map_clear(struct map *map, void (*free_value)(void *))
{
    struct map_node *node = map->head;

    HASH_CLEAR(hh, map->head);
    while (node) {
        struct map_node *next = node->hh.next;

        if (free_value && node->value)
            free_value(node->value);
        free(node);
        node = next;
    }
}
