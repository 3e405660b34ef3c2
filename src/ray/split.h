/* Splits a range of primitives in two, which is the step that a build repeats. */
#pragma once

#include "ray/layout.h"

enum { MAX_BINS = 16, MAX_CHUNKS = 64 };

/* An item is a primitive's box, with its ID in the spare lanes. The mark makes those normal floats, which are fast. */
#define ITEM_MARK (1U << 30)

static ALWAYS_INLINE f32x8 item_of(f32x8 box, struct primitive_id id)
{
    i32x8 words = (i32x8)box;
    words[3] = (int32_t)(id.primitive | ITEM_MARK);
    words[7] = (int32_t)(id.geometry | ITEM_MARK);
    return (f32x8)words;
}

static ALWAYS_INLINE struct primitive_id item_id(f32x8 item)
{
    return (struct primitive_id){((i32x8)item)[3] & ~ITEM_MARK, ((i32x8)item)[7] & ~ITEM_MARK};
}

/* Twice the item's centre, as a box. */
static ALWAYS_INLINE f32x8 item_centre(f32x8 item)
{
    return item - __builtin_shufflevector(item, item, 4, 5, 6, 7, 0, 1, 2, 3);
}

struct range {
    f32x8 box, centres;
    uint32_t begin, end;
    uint32_t buffer; /* which of the two has its items; a split moves them to the other */
};

static inline uint32_t range_count(const struct range *range)
{
    return range->end - range->begin;
}

/* One thread's part of a range. */
struct chunk {
    f32x8 boxes[MAX_BINS][3];
    uint32_t counts[MAX_BINS][3];
    uint32_t targets[2]; /* where its items go on each side */
    f32x8 centres[2];
};

struct splitter {
    f32x8 *buffers[2];
    uint32_t leaf_capacity;
    struct team *team;
    struct chunk *chunks; /* MAX_CHUNKS of them, or NULL to work alone */
};

/* How many chunks are worth while for so many items, and where chunk number `index` of them starts. */
uint32_t split_chunk_count(uint32_t item_count);
uint32_t split_chunk_start(const struct range *range, uint32_t chunk_count, uint32_t index);

/* Both return the axis along which halves[0] lies before halves[1]. The order of the items is kept within each half. */
unsigned split_by_cost(const struct splitter *splitter, struct range range, struct range halves[2]);
unsigned split_in_the_middle(const struct splitter *splitter, struct range range, struct range halves[2]);
