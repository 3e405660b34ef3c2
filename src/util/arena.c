#include "util/arena.h"
#include "util/blocks.h"

enum { SMALLEST_BLOCK = 4096, LARGEST_BLOCK = 1 << 19 };

struct arena_block {
    struct arena_block *next;
    size_t size;
    _Alignas(16) char bytes[];
};

static struct arena_block *take_spare_block(struct arena *arena, size_t size)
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

static struct arena_block *allocate_block(const struct arena *arena, size_t size)
{
    const VkAllocationCallbacks *allocator = arena->allocator;
    size_t total = CLAMP(arena->capacity, SMALLEST_BLOCK, LARGEST_BLOCK), needed = sizeof(struct arena_block) + size;
    total = needed > LARGEST_BLOCK ? needed : UINT64_C(2) << (63 - __builtin_clzll(MAX(total, needed) - 1));
    struct arena_block *block =
        allocator ? allocator->pfnAllocation(allocator->pUserData, total, 16, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)
                  : block_take(total);
    if (block)
        block->size = total - sizeof *block;
    return block;
}

void *arena_alloc_in_new_block(struct arena *arena, size_t size)
{
    struct arena_block *block = take_spare_block(arena, size);
    if (!block)
        block = allocate_block(arena, size);
    if (!block) {
        if (arena->on_failure)
            longjmp(*arena->on_failure, 1);
        return NULL;
    }
    ARENA_CLOSE(block->bytes, block->size);
    block->next = arena->blocks;
    arena->blocks = block;
    arena->capacity += block->size;
    if (!arena->next || block->size - size > (size_t)(arena->end - arena->next)) {
        arena->next = block->bytes + size;
        arena->end = block->bytes + block->size;
    }
    return block->bytes;
}

void *arena_zalloc(struct arena *arena, size_t size)
{
    void *memory = arena_alloc(arena, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *memory = arena_alloc(arena, size);
    return memory && size ? memcpy(memory, data, size) : memory;
}

void *arena_grow(struct arena *arena, void *array, uint32_t count, uint32_t *capacity, size_t element_size)
{
    if (count < *capacity)
        return array;
    uint32_t new_capacity = MAX(2 * count, 16);
    char *grown = arena_alloc(arena, new_capacity * element_size);
    if (!grown)
        return NULL;
    if (array)
        memcpy(grown, array, *capacity * element_size);
    *capacity = new_capacity;
    return grown;
}

void arena_reset(struct arena *arena)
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

void arena_free(struct arena *arena)
{
    arena_reset(arena);
    while (arena->spare_blocks) {
        struct arena_block *block = arena->spare_blocks;
        arena->spare_blocks = block->next;
        ARENA_OPEN(block->bytes, block->size);
        if (arena->allocator)
            arena->allocator->pfnFree(arena->allocator->pUserData, block);
        else
            block_give_back(block, sizeof *block + block->size);
    }
}
