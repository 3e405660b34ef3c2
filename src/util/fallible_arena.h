/* An arena whose allocations return NULL when memory runs out. Code that would rather not check uses arena.h. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

/* AddressSanitizer is told of each allocation, and gets a gap between them. */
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
struct fallible_arena {
    const VkAllocationCallbacks *allocator; /* if NULL, the first allocation sets it to the driver's blocks.h */
    struct arena_block *blocks, *spare_blocks;
    char *next, *end;
    size_t capacity; /* bytes in `blocks` */
};

void *fallible_arena_alloc_in_new_block(struct fallible_arena *arena, size_t size);

/* Uninitialised, and aligned to 16 bytes. */
static inline void *fallible_arena_alloc(struct fallible_arena *arena, size_t size)
{
    size_t taken = (size + ARENA_GAP + 15) & ~(size_t)15;
    char *bytes = arena->next;
    if (UNLIKELY(taken >= (size_t)(arena->end - arena->next)))
        bytes = fallible_arena_alloc_in_new_block(arena, taken);
    else
        arena->next += taken;
    ARENA_OPEN(bytes, bytes ? size : 0);
    return bytes;
}

void *fallible_arena_zalloc(struct fallible_arena *arena, size_t size);
void *fallible_arena_copy(struct fallible_arena *arena, const void *data, size_t size);

/* `count` zeroed elements. */
#define FALLIBLE_ARENA_NEW(arena, type, count) ((type *)fallible_arena_zalloc(arena, sizeof(type) * (size_t)(count)))

/* Forgets the contents and keeps the memory for reuse. */
void fallible_arena_reset(struct fallible_arena *arena);

/* Gives the memory back. The arena is empty and usable afterwards. */
void fallible_arena_free(struct fallible_arena *arena);
