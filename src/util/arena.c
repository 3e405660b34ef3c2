#include "util/arena.h"

enum arena_failure arena_try(struct fallible_arena *memory, void (*work)(struct arena *arena, void *context),
                             void *context)
{
    jmp_buf on_failure;

    /* C allows the result of setjmp() to be tested, but not to be stored (C11 7.13.1.1). */
    switch (setjmp(on_failure)) {
    case ARENA_SUCCESS: work(&(struct arena){memory, &on_failure}, context); return ARENA_SUCCESS;
    case ARENA_TOO_LARGE: return ARENA_TOO_LARGE;
    case ARENA_BAD_INPUT: return ARENA_BAD_INPUT;
    default: return ARENA_OUT_OF_MEMORY;
    }
}

void arena_fail(const struct arena *arena, enum arena_failure failure)
{
    assert(failure != ARENA_SUCCESS);
    longjmp(*arena->on_failure, failure);
}

void *arena_zalloc(struct arena *arena, size_t size)
{
    return memset(arena_alloc(arena, size), 0, size);
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = arena_alloc(arena, size);
    return size ? memcpy(copy, data, size) : copy;
}

void *arena_grow(struct arena *arena, void *array, uint32_t count, uint32_t *capacity, size_t element_size)
{
    if (count < *capacity)
        return array;
    uint32_t new_capacity = MAX(2 * count, 16);
    void *grown = arena_alloc(arena, new_capacity * element_size);
    if (array)
        memcpy(grown, array, *capacity * element_size);
    *capacity = new_capacity;
    return grown;
}
