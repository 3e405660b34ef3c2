/* Large blocks are mappings of their own. The others come from a buddy allocator whose regions are huge pages. */
#include "util/blocks.h"

#include <pthread.h>

#include "os/pages.h"
#include "util/tuning.h"

enum {
    UNIT = BLOCK_ALIGNMENT, /* a block of order n has UNIT << n bytes */
    REGION_ORDER = 9,
    REGION_BYTES = UNIT << REGION_ORDER,
    LARGEST_CUT = REGION_BYTES / 2,
};

_Static_assert(REGION_BYTES == HUGE_PAGE_BYTES, "a region is one huge page");

struct free_block {
    struct free_block *next, **link;
};

static struct {
    pthread_mutex_t lock;
    struct free_block *lists[REGION_ORDER + 1];
    size_t taken, regions, spare_regions;
} heap = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* The extra page makes it safe to read past the last block. */
static size_t mapped_size(size_t size)
{
    return align_up(size, UNIT) + UNIT;
}

static uint8_t *map_block(size_t size, bool wants_huge_pages)
{
    uint8_t *block = pages_map_aligned(mapped_size(size)).bytes;
    if (block && wants_huge_pages && size >= HUGE_PAGE_BYTES)
        pages_ask_for_huge(block, size - size % HUGE_PAGE_BYTES);
    return block;
}

/* A small program never fills the first region, so that one is made of small pages, which cost less memory. */
static uint8_t *map_region(void)
{
    uint8_t *region = map_block(REGION_BYTES, heap.regions > 0);
    heap.regions += region != NULL;
    return region;
}

static void unmap_block(void *start, size_t size)
{
    pages_free(&(struct pages){start, mapped_size(size)});
}

/*
 * The page after a region has a mark for each unit: 1 + the order of the free block that starts there, or 0. That is
 * how a freed block learns whether it can merge with its buddy.
 */
static uint8_t *mark_of(void *block)
{
    size_t offset = (uintptr_t)block % REGION_BYTES;
    return (uint8_t *)block - offset + REGION_BYTES + UNIT / 2 + offset / UNIT;
}

static void list_as_free(struct free_block *block, unsigned order)
{
    *block = (struct free_block){heap.lists[order], &heap.lists[order]};
    if (block->next)
        block->next->link = &block->next;
    heap.lists[order] = block;
    heap.spare_regions += order == REGION_ORDER;
    *mark_of(block) = order + 1;
}

static uint8_t *unlist(struct free_block *block, unsigned order)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    heap.spare_regions -= order == REGION_ORDER;
    *mark_of(block) = 0;
    return (uint8_t *)block;
}

static unsigned order_of(size_t size)
{
    return size <= UNIT ? 0 : 64 - __builtin_clzll((size - 1) / UNIT);
}

void *block_take(size_t size)
{
    if (size > LARGEST_CUT)
        return size < SIZE_MAX / 2 ? map_block(size, true) : NULL;

    pthread_mutex_lock(&heap.lock);
    unsigned wanted = order_of(size);
    unsigned order = wanted;
    while (order < REGION_ORDER && !heap.lists[order])
        order++;
    uint8_t *block = heap.lists[order] ? unlist(heap.lists[order], order) : map_region();
    while (block && order-- > wanted)
        list_as_free((struct free_block *)(block + ((size_t)UNIT << order)), order);
    heap.taken += block != NULL;
    pthread_mutex_unlock(&heap.lock);
    return block;
}

/* Unmaps surplus free regions, and all of them once the last block is back, so that an idle driver keeps none. */
static void count_one_less(void)
{
    assert(heap.taken > 0);
    heap.taken--;
    while (heap.spare_regions > (heap.taken ? TUNE_SPARE_HUGE_PAGES : 0)) {
        unmap_block(unlist(heap.lists[REGION_ORDER], REGION_ORDER), REGION_BYTES);
        heap.regions--;
    }
}

void block_give_back(void *block, size_t size)
{
    if (size > LARGEST_CUT) {
        unmap_block(block, size);
        return;
    }

    pthread_mutex_lock(&heap.lock);
    unsigned order = order_of(size);
    for (; order < REGION_ORDER; order++) {
        size_t bytes = (size_t)UNIT << order;
        bool is_upper = (uintptr_t)block & bytes;
        void *buddy = is_upper ? (uint8_t *)block - bytes : (uint8_t *)block + bytes;
        if (*mark_of(buddy) != order + 1)
            break;
        unlist(buddy, order);
        block = is_upper ? buddy : block;
    }
    list_as_free(block, order);

    count_one_less();
    pthread_mutex_unlock(&heap.lock);
}

void blocks_hold(void)
{
    pthread_mutex_lock(&heap.lock);
    heap.taken++;
    pthread_mutex_unlock(&heap.lock);
}

void blocks_release(void)
{
    pthread_mutex_lock(&heap.lock);
    count_one_less();
    pthread_mutex_unlock(&heap.lock);
}
