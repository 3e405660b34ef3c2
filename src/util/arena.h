/* Memory that is handed out in pieces and given back all at once. */
#pragma once

#include <setjmp.h>

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

/* AddressSanitizer is told of each piece, and gets a gap between them. */

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define ARENA_GAP 16
#define ARENA_OPEN(bytes, size) __asan_unpoison_memory_region(bytes, size)
#define ARENA_CLOSE(bytes, size) __asan_poison_memory_region(bytes, size)
#else
#define ARENA_GAP 0
#define ARENA_OPEN(bytes, size) ((void)0)
#define ARENA_CLOSE(bytes, size) ((void)0)
#endif

struct arena_block;

/* All zeros is an empty arena. */
struct arena {
    const VkAllocationCallbacks *allocator; /* NULL: blocks.h */
    jmp_buf *on_failure;                    /* if set, a failed allocation jumps there instead of returning NULL */
    struct arena_block *blocks, *spare_blocks;
    char *next, *end;
    size_t capacity; /* bytes in `blocks` */
};

void *arena_alloc_in_new_block(struct arena *arena, size_t size);

/* Uninitialised, aligned to 16 bytes. */
static inline void *arena_alloc(struct arena *arena, size_t size)
{
    size_t taken = (size + ARENA_GAP + 15) & ~(size_t)15;
    char *piece = arena->next;
    if (UNLIKELY(taken >= (size_t)(arena->end - arena->next)))
        piece = arena_alloc_in_new_block(arena, taken);
    else
        arena->next += taken;
    ARENA_OPEN(piece, piece ? size : 0);
    return piece;
}

void *arena_zalloc(struct arena *arena, size_t size);
void *arena_copy(struct arena *arena, const void *data, size_t size);

/* `count` zeroed elements. */
#define ARENA_NEW(arena, type, count) ((type *)arena_zalloc(arena, sizeof(type) * (size_t)(count)))

/* Makes room for element number `count` of a growing array.  */
void *arena_grow(struct arena *arena, void *array, uint32_t count, uint32_t *capacity, size_t element_size);

/* A growing array in an arena that has `on_failure` set. All zeros is an empty list. */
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

/* Forgets the contents and keeps the memory for reuse. */
void arena_reset(struct arena *arena);

/* Gives the memory back. The arena is empty and usable afterwards. */
void arena_free(struct arena *arena);
