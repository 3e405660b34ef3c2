/* The memory of the bins, and their lock-free lists. */
#include "raster/bins.h"

/* The region is only reserved address space. TUNE_BIN_BYTES limits how much of it is touched. */
#define LARGEST_REGION (UINT64_C(2) << 30)
#define SMALLEST_REGION (UINT64_C(64) << 20)
#define BLOCK_BYTES (64 << 10)

_Static_assert(sizeof(struct triangle) - offsetof(struct triangle, vertices) == sizeof(struct bin_entry),
               "an entry is the end of a triangle");
static uint32_t bin_count(const struct bins *bins)
{
    return bins->columns * bins->rows * bins->layers;
}

bool bins_begin_pass(struct bins *bins, const struct pass *pass)
{
    for (uint64_t size = LARGEST_REGION; !bins->region.bytes && size >= SMALLEST_REGION; size /= 2)
        if (pages_reserve(&bins->region, size))
            pages_prefer_huge(&bins->region);

    bins->area =
        box_overlap(box_of_rect(pass->area), (struct box2d){0, 0, MAX_FRAMEBUFFER_SIZE - 1, MAX_FRAMEBUFFER_SIZE - 1});
    bins->layers = pass->view_mask ? 32 - (uint32_t)__builtin_clz(pass->view_mask)
                                   : CLAMP(pass->layers, 1, MAX_FRAMEBUFFER_LAYERS);
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment *attachment = &pass->attachments[i];
        const struct surface *surfaces[] = {&attachment->surface, &attachment->resolve};
        for (unsigned s = 0; s < (attachment->resolve_mode ? 2 : 1) && surfaces[s]->texels; s++)
            bins->area = box_overlap(
                bins->area, (struct box2d){0, 0, (int32_t)surfaces[s]->width - 1, (int32_t)surfaces[s]->height - 1});
    }
    bins->columns = box_is_empty(bins->area) ? 0 : (bins->area.x1 >> TILE_SHIFT) + 1;
    bins->rows = box_is_empty(bins->area) ? 0 : (bins->area.y1 >> TILE_SHIFT) + 1;

    size_t count = MAX(bin_count(bins), 1);
    if (!bins->region.bytes || !pages_reserve(&bins->table, count * (sizeof(struct bin) + sizeof(uint32_t))))
        return false;
    bins->bins = (struct bin *)bins->table.bytes;
    bins->touched = (uint32_t *)(bins->bins + count);
    bins_cut_back(bins, BINS_START);
    return true;
}

/* The table must be all zeros between passes. A very large one is cheaper to map afresh than to clear. */
void bins_end_pass(struct bins *bins)
{
    size_t size = bin_count(bins) * (sizeof(struct bin) + sizeof(uint32_t));
    if (size > (1 << 20))
        pages_free(&bins->table);
    else if (bins->table.bytes)
        memset(bins->table.bytes, 0, size);
    pages_free(&bins->spill);
}

uint32_t bins_take_segments(const struct bins *bins, struct bin *bin, uint64_t end)
{
    uint32_t taken = atomic_load_explicit(&bin->last_segment, memory_order_relaxed);
    uint32_t kept = 0;
    uint32_t *kept_end = &kept;
    for (uint32_t *link = &taken; end != ALL_SEGMENTS && *link;) {
        struct segment *segment = bins_at(bins, *link);
        if (segment->number < end) {
            link = &segment->next;
            continue;
        }
        *kept_end = *link;
        *link = segment->next;
        kept_end = &segment->next;
    }
    *kept_end = 0;
    atomic_store_explicit(&bin->last_segment, kept, memory_order_relaxed);
    return taken;
}

void bins_cut_back(struct bins *bins, uint64_t floor)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; floor > BINS_START && i < bins->touched_count; i++)
        if (bins->bins[bins->touched[i]].last_segment)
            bins->touched[kept++] = bins->touched[i];
    bins->touched_count = kept;
    bins->used = floor;
}

void bins_free(struct bins *bins)
{
    pages_free(&bins->region);
    pages_free(&bins->spill);

    pages_free(&bins->table);
}

uint32_t bins_alloc_past_block(struct bins *bins, struct bin_allocator *allocator, size_t size)
{
    /* A large request gets memory of its own, so that the rest of the thread's block is not wasted. */
    bool takes_block = size < BLOCK_BYTES / 4;
    uint64_t taken = takes_block ? BLOCK_BYTES : align_up(size, CACHE_LINE);
    uint64_t start = atomic_fetch_add_explicit(&bins->used, taken, memory_order_relaxed);
    if (start + taken + OVERREAD_BYTES > bins->region.size) {
        bins->failed = true;
        return 0;
    }
    if (takes_block)
        *allocator = (struct bin_allocator){start + size, start + taken, allocator->total};
    return (uint32_t)start;
}

void bins_push(struct bins *bins, struct bin_allocator *allocator, uint32_t bin, struct segment segment)
{
    assert(bin < bin_count(bins));
    uint32_t offset = bins_alloc(bins, allocator, sizeof segment);
    if (!offset)
        return;
    /* Relaxed order is enough, because nobody reads the list before the pool has joined its threads. */
    segment.next = atomic_exchange_explicit(&bins->bins[bin].last_segment, offset, memory_order_relaxed);
    memcpy(bins_at(bins, offset), &segment, sizeof segment);
    if (!segment.next)
        bins->touched[atomic_fetch_add_explicit(&bins->touched_count, 1, memory_order_relaxed)] = bin;
}
