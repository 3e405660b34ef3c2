/*
 * An arena whose allocations always succeed: when memory runs out, they jump back to arena_try(). The compiler works
 * this way, so that its thousands of allocations need no checks. Code in between must own nothing but arena memory.
 */
#pragma once

#include <setjmp.h>

#include "util/fallible_arena.h"

/* Why work in an arena was given up. */
enum arena_failure {
    ARENA_SUCCESS,
    ARENA_OUT_OF_MEMORY,
    ARENA_TOO_LARGE, /* the input needs more instructions or private memory than the compiler allows */
    ARENA_BAD_INPUT, /* a line has already said what is wrong */
};

/* An arena only borrows its memory, so what was allocated outlives arena_try(). */
struct arena {
    struct fallible_arena *memory;
    jmp_buf *on_failure;
};

/* Calls `work` with an arena that allocates from `memory`. */
enum arena_failure arena_try(struct fallible_arena *memory, void (*work)(struct arena *arena, void *context),
                             void *context);

_Noreturn void arena_fail(const struct arena *arena, enum arena_failure failure);

/* An arena for results that are to last as long as `memory`. Its failures go where those of `arena` go. */
static inline struct arena arena_in(struct fallible_arena *memory, const struct arena *arena)
{
    return (struct arena){memory, arena->on_failure};
}

/* Uninitialised, and aligned to 16 bytes. */
static inline void *arena_alloc(struct arena *arena, size_t size)
{
    void *bytes = fallible_arena_alloc(arena->memory, size);
    if (UNLIKELY(!bytes))
        arena_fail(arena, ARENA_OUT_OF_MEMORY);
    return bytes;
}

void *arena_zalloc(struct arena *arena, size_t size);
void *arena_copy(struct arena *arena, const void *data, size_t size);

/* `count` zeroed elements. */
#define ARENA_NEW(arena, type, count) ((type *)arena_zalloc(arena, sizeof(type) * (size_t)(count)))

/* Makes room for element number `count` of a growing array. */
void *arena_grow(struct arena *arena, void *array, uint32_t count, uint32_t *capacity, size_t element_size);

/* A growing array in an arena. All zeros is an empty list. */
#define LIST(type)                \
    struct {                      \
        type *items;              \
        uint32_t count, capacity; \
    }
#define LIST_PUSH(arena, list, ...)                                                                        \
    do {                                                                                                   \
        __typeof__(*(list).items) pushed = __VA_ARGS__;                                                    \
        if ((list).count == (list).capacity)                                                               \
            (list).items = arena_grow(arena, (list).items, (list).count, &(list).capacity, sizeof pushed); \
        (list).items[(list).count++] = pushed;                                                             \
    } while (0)
#define LIST_LAST(list) ((list).items[(list).count - 1])
