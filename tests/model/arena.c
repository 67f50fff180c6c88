#include "tests/model/arena.h"

#include <string.h>

#include "tests/model/story.h"

struct arena arena;

void *arena_calloc(size_t count, size_t size)
{
    size_t needed = (count * size + ARENA_UNIT - 1) / ARENA_UNIT;
    size_t first = 0;

    for (size_t unit = 0; unit < ARENA_UNITS;) {
        if (arena.lengths[unit]) {
            first = unit += arena.lengths[unit];
        } else if (++unit - first == needed) {
            arena.lengths[first] = (uint8_t)needed;
            return arena.units[first];
        }
    }
    story_abort("the arena is full");
}

void arena_free(void *block)
{
    size_t first = ((uintptr_t)block - (uintptr_t)arena.units) / ARENA_UNIT;

    if (!block)
        return;
    if (first >= ARENA_UNITS || !arena.lengths[first])
        story_abort("a block is freed that is not allocated");
    memset(block, 0, (size_t)arena.lengths[first] * ARENA_UNIT);
    arena.lengths[first] = 0;
}
