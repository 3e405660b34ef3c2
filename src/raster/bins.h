/*
 * What the geometry stages leave for the tiles. It all lies in one region, so that 32-bit offsets can name it.
 * A bin is a list of segments, which any thread may push to; the tile puts them in order by their numbers.
 */
#pragma once

#include "raster/draw.h"
#include "raster/pass.h"

/* In the lowest bits of an entry's first vertex, beside TRIANGLE_FRONT_FACING. */
#define TRIANGLE_UNBIASED 2       /* it stands for a point or line */
#define TRIANGLE_CENTRE_SAMPLED 4 /* a pixel's centre decides for all its samples */

/* The last member of a struct triangle. */
struct bin_entry {
    uint32_t vertices[3], primitive_id;
};

struct segment {
    uint64_t number;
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

/* Inclusive, in pixels or tiles. */
struct box2d {
    int32_t x0, y0, x1, y1;
};

struct bins {
    struct pages region;
    _Atomic uint64_t used;
    atomic_bool failed;

    struct box2d area;
    uint32_t columns, rows, layers;
    struct pages table; /* the bins, then the numbers of those that have segments */
    struct bin *bins;
    uint32_t *touched;
    _Atomic uint32_t touched_count;
};

/* A thread's piece of the region. All zeros is empty. */
struct bin_allocator {
    uint32_t next, end;
};

bool bins_begin_pass(struct bins *bins, const struct pass *pass);
void bins_end_pass(struct bins *bins);

/* After the tiles have taken all segments. The threads' allocators must be emptied too. */
void bins_empty(struct bins *bins);
void bins_free(struct bins *bins);

/* The offset of `size` bytes, a multiple of 16. 0 when the region is full, which sets `failed`. */
uint32_t bins_alloc(struct bins *bins, struct bin_allocator *allocator, size_t size);

void bins_push(struct bins *bins, struct bin_allocator *allocator, uint32_t bin, struct segment segment);

static inline void *bins_at(const struct bins *bins, uint32_t offset)
{
    return bins->region.bytes + offset;
}

static inline struct box2d box_of_rect(VkRect2D rect)
{
    int64_t x1 = (int64_t)rect.offset.x + rect.extent.width - 1, y1 = (int64_t)rect.offset.y + rect.extent.height - 1;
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
