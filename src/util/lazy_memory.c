/*
 * An allocation of eight pages or more is a mapping of its own, which rounds it up to a page. Smaller ones are slots in
 * slabs, with eight sizes of slot between one power of two and the next. All bookkeeping lies outside the mappings, so
 * that it touches none of their pages.
 */
#include "util/lazy_memory.h"

#include <pthread.h>
#include <stdlib.h>

#include "util/tuning.h"

enum {
    SIZES_PER_DOUBLING = 8,
    LARGEST_SLOT = SIZES_PER_DOUBLING * SMALL_PAGE_BYTES,
    SLOTS = 64,
    MAX_SPARES = 32,

    /* An empty slab stays if no more slots than this were ever used, so that a lone slot's reuse maps nothing. */
    KEPT_SLAB_SLOTS = 4,
};

struct slab {
    struct slab *next, **link; /* listed while it has a free slot */
    struct pages pages;
    size_t slot_size;
    uint64_t taken, ever_taken; /* a bit for each slot */
};

static struct {
    pthread_mutex_t lock;
    struct slab *slabs[LARGEST_SLOT / LAZY_ALIGNMENT + 1]; /* by the size of their slots */

    /* Freed mappings whose pages are resident, oldest first. Clearing one is much cheaper than faulting it in anew. */
    struct lazy_memory spares[MAX_SPARES];
    size_t spare_count;

    /* Of the spares and of those that are in use again, since their new owner may touch little of them. */
    size_t recycled_bytes;
} heap = {.lock = PTHREAD_MUTEX_INITIALIZER};

static size_t slot_size_for(size_t size)
{
    size_t power = UINT64_C(1) << (63 - __builtin_clzll(size | 1));
    return align_up(MAX(size, 1), MAX(power / SIZES_PER_DOUBLING, LAZY_ALIGNMENT));
}

static void list_slab(struct slab *slab)
{
    slab->link = &heap.slabs[slab->slot_size / LAZY_ALIGNMENT];
    slab->next = *slab->link;
    if (slab->next)
        slab->next->link = &slab->next;
    *slab->link = slab;
}

static void unlist_slab(struct slab *slab)
{
    *slab->link = slab->next;
    if (slab->next)
        slab->next->link = slab->link;
}

static struct slab *create_slab(size_t slot_size)
{
    struct slab *slab = calloc(1, sizeof *slab);
    if (!slab || !pages_reserve(&slab->pages, SLOTS * slot_size + LAZY_PADDING)) {
        free(slab);
        return NULL;
    }
    slab->slot_size = slot_size;
    list_slab(slab);
    return slab;
}

static void destroy_slab(struct slab *slab)
{
    unlist_slab(slab);
    pages_free(&slab->pages);
    free(slab);
}

/* Reading a page that was never written does not make it resident, so only those with something in them are cleared. */
static void clear_written_pages(uint8_t *bytes, size_t size)
{
    for (size_t part; size; bytes += part, size -= part) {
        part = MIN(size, SMALL_PAGE_BYTES - (uintptr_t)bytes % SMALL_PAGE_BYTES);
        if (bytes[0] || memcmp(bytes, bytes + 1, part - 1) != 0)
            memset(bytes, 0, part);
    }
}

static struct lazy_memory take_slot(size_t slot_size)
{
    struct slab *slab = heap.slabs[slot_size / LAZY_ALIGNMENT];
    if (!slab && !(slab = create_slab(slot_size)))
        return (struct lazy_memory){0};
    unsigned slot = __builtin_ctzll(~slab->taken);
    uint8_t *bytes = slab->pages.bytes + slot * slot_size;
    if (slab->ever_taken >> slot & 1)
        clear_written_pages(bytes, slot_size);
    slab->taken |= UINT64_C(1) << slot;
    slab->ever_taken |= slab->taken;
    if (slab->taken == UINT64_MAX)
        unlist_slab(slab);
    return (struct lazy_memory){.bytes = bytes, .slab = slab};
}

static void free_slot(struct slab *slab, const uint8_t *bytes)
{
    if (slab->taken == UINT64_MAX)
        list_slab(slab);
    slab->taken &= ~(UINT64_C(1) << (size_t)(bytes - slab->pages.bytes) / slab->slot_size);
    if (!slab->taken && slab->ever_taken >> KEPT_SLAB_SLOTS)
        destroy_slab(slab);
}

/* A last huge page that is nearly full is mapped whole, so that it can become one. */
static size_t mapped_size_for(size_t size)
{
    size_t whole = align_up(size, HUGE_PAGE_BYTES);
    size_t least = align_up(size + LAZY_PADDING, SMALL_PAGE_BYTES);
    return whole - size <= size / HUGE_PAGE_WASTE ? MAX(whole, least) : least;
}

static struct lazy_memory map(size_t size)
{
    struct pages pages = {0};
    if (size < HUGE_PAGE_BYTES)
        pages_reserve(&pages, size);
    else
        pages = pages_map_aligned(size);
    return (struct lazy_memory){
        .bytes = pages.bytes,
        .mapped_size = pages.size,
        .huge = pages.size >= HUGE_PAGE_BYTES ? huge_pages_track(pages) : NULL,
    };
}

static void unmap(struct lazy_memory memory)
{
    huge_pages_forget(memory.huge);
    pages_free(&(struct pages){memory.bytes, memory.mapped_size});
}

static struct lazy_memory remove_spare(size_t index)
{
    struct lazy_memory spare = heap.spares[index];
    memmove(&heap.spares[index], &heap.spares[index + 1], (--heap.spare_count - index) * sizeof spare);
    return spare;
}

static void drop_oldest_spare(void)
{
    heap.recycled_bytes -= heap.spares[0].mapped_size;
    unmap(remove_spare(0));
}

static struct lazy_memory take_spare(size_t mapped_size)
{
    for (size_t i = heap.spare_count; i-- > 0;)
        if (heap.spares[i].mapped_size == mapped_size)
            return remove_spare(i);

    /* The program has moved on to other sizes. Spares make way for the new mapping, so as not to add to its peak. */
    for (size_t goal = heap.recycled_bytes - MIN(mapped_size, heap.recycled_bytes);
         heap.spare_count && heap.recycled_bytes > goal;)
        drop_oldest_spare();
    return (struct lazy_memory){0};
}

static bool keep_as_spare(struct lazy_memory memory)
{
    if (memory.is_recycled)
        heap.recycled_bytes -= memory.mapped_size;
    if (memory.mapped_size > TUNE_RECYCLED_BYTES ||
        pages_resident_bytes(memory.bytes, memory.mapped_size) < memory.mapped_size / 4 * 3)
        return false;
    while (heap.spare_count == MAX_SPARES ||
           (heap.spare_count && heap.recycled_bytes + memory.mapped_size > TUNE_RECYCLED_BYTES))
        drop_oldest_spare();
    if (heap.recycled_bytes + memory.mapped_size > TUNE_RECYCLED_BYTES)
        return false;
    memory.is_recycled = true;
    heap.recycled_bytes += memory.mapped_size;
    heap.spares[heap.spare_count++] = memory;
    return true;
}

struct lazy_memory lazy_memory_alloc(size_t size)
{
    if (size > SIZE_MAX / 2)
        return (struct lazy_memory){0};
    pthread_mutex_lock(&heap.lock);
    struct lazy_memory memory =
        size <= LARGEST_SLOT ? take_slot(slot_size_for(size)) : take_spare(mapped_size_for(size));
    pthread_mutex_unlock(&heap.lock);
    if (memory.is_recycled)
        memset(memory.bytes, 0, size);
    return memory.bytes || size <= LARGEST_SLOT ? memory : map(mapped_size_for(size));
}

void lazy_memory_free(struct lazy_memory *memory)
{
    if (!memory->bytes)
        return;
    pthread_mutex_lock(&heap.lock);
    if (memory->slab)
        free_slot(memory->slab, memory->bytes);
    bool is_kept = memory->slab || keep_as_spare(*memory);
    pthread_mutex_unlock(&heap.lock);
    if (!is_kept)
        unmap(*memory);
    *memory = (struct lazy_memory){0};
}

void lazy_memory_trim(void)
{
    pthread_mutex_lock(&heap.lock);
    while (heap.spare_count)
        drop_oldest_spare();
    for (size_t i = 0; i < ARRAY_SIZE(heap.slabs); i++) {
        for (struct slab *slab = heap.slabs[i], *next; slab; slab = next) {
            next = slab->next;
            if (!slab->taken)
                destroy_slab(slab);
        }
    }
    pthread_mutex_unlock(&heap.lock);
}
