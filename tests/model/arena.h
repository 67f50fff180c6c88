/* The product's heap. It lies in one object, so that spin can save, restore and compare it.
 * scripts/model compiles the product with calloc() and free() renamed to these functions. */
#ifndef TESTS_MODEL_ARENA_H
#define TESTS_MODEL_ARENA_H

#include <stddef.h>
#include <stdint.h>

#define ARENA_UNIT 64
#define ARENA_UNITS 128

struct arena {
    _Alignas(max_align_t) uint8_t units[ARENA_UNITS][ARENA_UNIT];
    uint8_t lengths[ARENA_UNITS]; /* In units, of the block that begins there; or 0. */
};

extern struct arena arena;

void *arena_calloc(size_t count, size_t size);

/* Zeroes the block, so that states which differ only in freed memory match. */
void arena_free(void *block);

#endif
