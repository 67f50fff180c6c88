/* A hash map that keeps insertion order. It copies keys, and does not own values. A zeroed struct
 * is an empty map. */
#ifndef COMMON_BASE_MAP_H
#define COMMON_BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <uthash.h>

struct map_node {
    UT_hash_handle hh;
    void *value;
    char key[];
};

struct map {
    struct map_node *head;
};

/* The body may remove 'node', and no other. */
#define MAP_FOR_EACH(node, map)                                                                    \
    for (struct map_node *node = (map)->head, *node##_next = NULL;                                 \
         node && (node##_next = node->hh.next, true); node = node##_next)

/* These return the value that the key had, or NULL. */
void *map_get(const struct map *map, const char *key);
void *map_put(struct map *map, const char *key, void *value);
void *map_remove(struct map *map, const char *key);

/* The same for a map whose keys are all integers. */
void *map_get_int(const struct map *map, int key);
void *map_put_int(struct map *map, int key, void *value);
void *map_remove_int(struct map *map, int key);

/* For a map used as a set. */
void map_add(struct map *map, const char *key);
bool map_contains(const struct map *map, const char *key);

size_t map_count(const struct map *map);

/* Sorts by key, with numbers in order: Ethernet4 before Ethernet12. */
void map_sort(struct map *map);

/* Leaves 'map' empty, and returns what it held. */
struct map map_take(struct map *map);

/* 'free_value' may be NULL. */
void map_clear(struct map *map, void (*free_value)(void *));

#endif
