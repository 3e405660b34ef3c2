/*
 * The bins: what the geometry stages leave for the tiles. Vertex records, entries and segments all lie in one region,
 * and refer to one another by 32-bit offsets.
 *
 *     bin of a tile
 *     last_segment --> segment --next--> segment --next--> 0
 *                         |                 |
 *                      entries           entries       16 bytes for each triangle
 *                       / | \
 *                    vertex records                    shared by triangles and by tiles
 *
 * A segment is a run of triangles with one draw state, or a clear. Any thread can push one with a single atomic
 * exchange, so a bin's list is in no particular order. The tile sorts it by the segments' numbers, which restores
 * Vulkan, "Rasterization Order". Nothing is freed by itself: the region is a stack, which is cut back once the tiles
 * have run.
 */
#pragma once

#include "raster/draw.h"
#include "raster/pass.h"

/* Records are aligned to 16 bytes, so the offset of a first vertex has room for these and TRIANGLE_FRONT_FACING. */
#define TRIANGLE_UNBIASED 2       /* it is part of a point or line, so set-up adds no depth bias */
#define TRIANGLE_CENTRE_SAMPLED 4 /* a pixel's centre decides for all its samples */
#define TRIANGLE_SQUARE \
    8 /* with one sample: the top left, top right and bottom left corners stand for a whole square */

/* A binned triangle. It has the layout of the last two members of struct triangle, which set-up copies it to. */
struct bin_entry {
    uint32_t vertices[3], primitive_id;
};

struct segment {
    uint64_t number; /* rises in the order of the API; see struct piece */
    union {
        const struct draw_state *state;
        const struct attachment_clear *clear; /* if there are no entries */
    };
    uint32_t next, entries, entry_count;
    uint8_t viewport, view;
};

struct bin {
    _Atomic uint32_t last_segment; /* 0: none */
    bool started;                  /* its load operations have been done */
};

/* A rectangle of pixels or tiles. Both corners are included. */
struct box2d {
    int32_t x0, y0, x1, y1;
};

struct bins {
    struct pages region;
    _Atomic uint64_t used; /* bytes of the region that have been handed out */
    atomic_bool failed;

    struct box2d area; /* the render area, cut to the attachments */
    uint32_t columns, rows, layers;
    struct pages table; /* the memory of `bins` and `touched` */
    struct pages spill; /* the samples of expanded attachments, once tiles have had to run before the pass ends */
    struct bin *bins;

    uint32_t *touched; /* the indices of the bins that have segments */
    _Atomic uint32_t touched_count;
};

/* The block of the region that one thread allocates from, without atomics. All zeros is an empty block. */
struct bin_allocator {
    uint32_t next, end;
    uint64_t total; /* the bytes that it has given out */
};

/* Makes an empty bin for each tile of each layer. Returns false when out of memory. */
bool bins_begin_pass(struct bins *bins, const struct pass *pass);
void bins_end_pass(struct bins *bins);

/* The region's first bytes stay unused, so that an offset of 0 can mean "none". */
#define BINS_START CACHE_LINE

/* A number above that of every segment. */
#define ALL_SEGMENTS UINT64_MAX

/* Unlinks the segments with numbers below `end` from a bin, and returns their list. */
uint32_t bins_take_segments(const struct bins *bins, struct bin *bin, uint64_t end);

/*
 * Frees the region from `floor` on, after the tiles have taken every segment that lies there. The threads' allocators
 * must be reset too.
 */
void bins_cut_back(struct bins *bins, uint64_t floor);
void bins_free(struct bins *bins);

/* The part of bins_alloc() for what does not fit in the thread's block. */
uint32_t bins_alloc_past_block(struct bins *bins, struct bin_allocator *allocator, size_t size);

/*
 * Allocates `size` bytes, a multiple of 16, and returns their offset. If the region is full, sets `failed` and returns
 * 0.
 */
static inline uint32_t bins_alloc(struct bins *bins, struct bin_allocator *allocator, size_t size)
{
    assert(size % 16 == 0);
    allocator->total += size;
    if (UNLIKELY(size > allocator->end - allocator->next))
        return bins_alloc_past_block(bins, allocator, size);
    allocator->next += size;
    return allocator->next - size;
}

/* Adds a copy of the segment to a bin. Several threads may push at once, but not while tiles run. */
void bins_push(struct bins *bins, struct bin_allocator *allocator, uint32_t bin, struct segment segment);

static inline void *bins_at(const struct bins *bins, uint32_t offset)
{
    return bins->region.bytes + offset;
}

static inline struct box2d box_of_rect(VkRect2D rect)
{
    int64_t x1 = (int64_t)rect.offset.x + rect.extent.width - 1;
    int64_t y1 = (int64_t)rect.offset.y + rect.extent.height - 1;
    return (struct box2d){rect.offset.x, rect.offset.y, (int32_t)MIN(x1, INT32_MAX), (int32_t)MIN(y1, INT32_MAX)};
}

static inline struct box2d box_overlap(struct box2d a, struct box2d b)
{
    return (struct box2d){MAX(a.x0, b.x0), MAX(a.y0, b.y0), MIN(a.x1, b.x1), MIN(a.y1, b.y1)};
}

static inline bool box_is_empty(struct box2d box)
{
    return box.x0 > box.x1 || box.y0 > box.y1;
}
