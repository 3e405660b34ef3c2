#include "util/fallible_arena.h"

#include "util/blocks.h"

enum { SMALLEST_BLOCK = 4096, LARGEST_BLOCK = 1 << 19 };

struct arena_block {
    struct arena_block *next;
    size_t size;
    _Alignas(16) char bytes[];
};

static struct arena_block *take_spare_block(struct fallible_arena *arena, size_t size)
{
    for (struct arena_block **link = &arena->spare_blocks; *link; link = &(*link)->next) {
        struct arena_block *block = *link;
        if (block->size >= size) {
            *link = block->next;
            return block;
        }
    }
    return NULL;
}

static void *take_block(UNUSED void *context, size_t size, UNUSED size_t alignment,
                        UNUSED VkSystemAllocationScope scope)
{
    return block_take(size);
}

static void give_block_back(UNUSED void *context, void *memory)
{
    struct arena_block *block = memory;
    block_give_back(block, sizeof *block + block->size);
}

/*
 * The back end's library has a copy of this code and of blocks.c. Through these callbacks, an arena that began in the
 * driver goes on using the driver's blocks there.
 */
static const VkAllocationCallbacks block_allocator = {.pfnAllocation = take_block, .pfnFree = give_block_back};

/* Each block doubles the arena's capacity, up to LARGEST_BLOCK. Sizes are powers of two, so blocks.h wastes nothing. */
static struct arena_block *allocate_block(struct fallible_arena *arena, size_t size)
{
    size_t needed = sizeof(struct arena_block) + size;
    size_t wanted = CLAMP(arena->capacity, SMALLEST_BLOCK, LARGEST_BLOCK);
    size_t total = needed > LARGEST_BLOCK ? needed : UINT64_C(2) << (63 - __builtin_clzll(MAX(wanted, needed) - 1));
    if (!arena->allocator)
        arena->allocator = &block_allocator;
    struct arena_block *block =
        arena->allocator->pfnAllocation(arena->allocator->pUserData, total, 16, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (block)
        block->size = total - sizeof *block;
    return block;
}

void *fallible_arena_alloc_in_new_block(struct fallible_arena *arena, size_t size)
{
    struct arena_block *block = take_spare_block(arena, size);
    if (!block)
        block = allocate_block(arena, size);
    if (!block)
        return NULL;
    ARENA_CLOSE(block->bytes, block->size);
    block->next = arena->blocks;
    arena->blocks = block;
    arena->capacity += block->size;

    /* Later allocations come from whichever block has more room left. */
    if (!arena->next || block->size - size > (size_t)(arena->end - arena->next)) {
        arena->next = block->bytes + size;
        arena->end = block->bytes + block->size;
    }
    return block->bytes;
}

void *fallible_arena_zalloc(struct fallible_arena *arena, size_t size)
{
    void *memory = fallible_arena_alloc(arena, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void *fallible_arena_copy(struct fallible_arena *arena, const void *data, size_t size)
{
    void *memory = fallible_arena_alloc(arena, size);
    return memory && size ? memcpy(memory, data, size) : memory;
}

void fallible_arena_reset(struct fallible_arena *arena)
{
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->next;
        ARENA_CLOSE(block->bytes, block->size);
        block->next = arena->spare_blocks;
        arena->spare_blocks = block;
    }
    arena->next = arena->end = NULL;
    arena->capacity = 0;
}

void fallible_arena_free(struct fallible_arena *arena)
{
    fallible_arena_reset(arena);
    while (arena->spare_blocks) {
        struct arena_block *block = arena->spare_blocks;
        arena->spare_blocks = block->next;
        ARENA_OPEN(block->bytes, block->size);
        arena->allocator->pfnFree(arena->allocator->pUserData, block);
    }
}
