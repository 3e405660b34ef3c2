/*
 * The binned surface area heuristic (Wald, "On fast Construction of SAH-based Bounding Volume Hierarchies", 2007). The
 * items are sorted into bins along each axis by their centres. The split is at that boundary between bins for which the
 * sum, over both sides, of the box's area times the count of leaves is least.
 *
 * Boxes and counts can be joined in any order, and the partition is stable, so the chunks do not change the result.
 */
#include "ray/split.h"

#include "util/tuning.h"

struct split {
    const struct splitter *splitter;
    struct range range;
    struct chunk *chunks;
    uint32_t chunk_count, bin_count;
    f32x4 scale;
    unsigned axis;
    int32_t boundary; /* the first bin of the second half */
};

uint32_t split_chunk_count(uint32_t item_count)
{
    return CLAMP(item_count / TUNE_MIN_CHUNK_PRIMITIVES, 1, MAX_CHUNKS);
}

uint32_t split_chunk_start(const struct range *range, uint32_t chunk_count, uint32_t index)
{
    return index == chunk_count ? range->end : range->begin + (index ? range_count(range) / chunk_count * index : 0);
}

static ALWAYS_INLINE i32x4 bins_of(f32x8 centre, f32x4 lowest, f32x4 scale)
{
    return __builtin_convertvector((f32x8_low(centre) - lowest) * scale, i32x4);
}

static void fill_bins(void *context, uint32_t index)
{
    const struct split *split = context;
    struct chunk *chunk = &split->chunks[index];
    for (uint32_t bin = 0; bin < split->bin_count; bin++)
        for (unsigned axis = 0; axis < 3; axis++) {
            chunk->boxes[bin][axis] = box_empty();
            chunk->counts[bin][axis] = 0;
        }
    const f32x8 *items = split->splitter->buffers[split->range.buffer];
    f32x4 lowest = box_low(split->range.centres);
    f32x4 scale = split->scale;
    uint32_t end = split_chunk_start(&split->range, split->chunk_count, index + 1);
    for (uint32_t i = split_chunk_start(&split->range, split->chunk_count, index); i < end; i++) {
        f32x8 item = items[i];
        i32x4 bins = bins_of(item_centre(item), lowest, scale);
        for (unsigned axis = 0; axis < 3; axis++) {
            uint32_t bin = bins[axis];
            assert(bin < split->bin_count);
            chunk->boxes[bin][axis] = box_union(chunk->boxes[bin][axis], item);
            chunk->counts[bin][axis]++;
        }
    }
}

struct side {
    f32x8 box;
    uint32_t count;
};

static ALWAYS_INLINE void add_bin(const struct split *split, struct side *side, uint32_t bin, unsigned axis)
{
    for (uint32_t i = 0; i < split->chunk_count; i++) {
        side->box = box_union(side->box, split->chunks[i].boxes[bin][axis]);
        side->count += split->chunks[i].counts[bin][axis];
    }
}

/* A leaf costs the same however full it is. */
static ALWAYS_INLINE float cost_of(const struct split *split, struct side side)
{
    uint32_t leaves =
        split->splitter->leaf_capacity == 1 ? side.count : (side.count + MAX_LEAF_TRIANGLES - 1) / MAX_LEAF_TRIANGLES;
    return box_half_area(side.box) * (float)leaves;
}

/* The lowest centre is in the first bin and the highest in the last, so each boundary has items on both sides. */
static void choose_boundary(struct split *split)
{
    float least = INFINITY;
    for (unsigned axis = 0; axis < 3; axis++) {
        if (split->scale[axis] == 0)
            continue;
        float costs_after[MAX_BINS];
        struct side side = {box_empty(), 0};
        for (uint32_t bin = split->bin_count - 1; bin > 0; bin--) {
            add_bin(split, &side, bin, axis);
            costs_after[bin] = cost_of(split, side);
        }
        side = (struct side){box_empty(), 0};
        for (uint32_t bin = 1; bin < split->bin_count; bin++) {
            add_bin(split, &side, bin - 1, axis);
            float cost = cost_of(split, side) + costs_after[bin];
            bool is_better = cost < least;
            least = is_better ? cost : least;
            split->axis = is_better ? axis : split->axis;
            split->boundary = is_better ? (int32_t)bin : split->boundary;
        }
    }
    assert(least < INFINITY);
}

/* Finds the halves' boxes and extents, and where each chunk is to put its items. */
static void plan_partition(struct split *split, struct range halves[2])
{
    uint32_t target = split->range.begin;
    for (unsigned half = 0; half < 2; half++) {
        halves[half] = (struct range){box_empty(), box_empty(), target, .buffer = !split->range.buffer};
        for (struct chunk *chunk = split->chunks; chunk < split->chunks + split->chunk_count; chunk++) {
            chunk->targets[half] = target;
            for (uint32_t bin = half ? split->boundary : 0; bin < (half ? split->bin_count : (uint32_t)split->boundary);
                 bin++) {
                halves[half].box = box_union(halves[half].box, chunk->boxes[bin][split->axis]);
                target += chunk->counts[bin][split->axis];
            }
        }
        halves[half].end = target;
        assert(range_count(&halves[half]));
    }
}

/* Which side an item goes to cannot be predicted, so there is no branch on it. */
static void partition(void *context, uint32_t index)
{
    const struct split *split = context;
    struct chunk *chunk = &split->chunks[index];
    const f32x8 *items = split->splitter->buffers[split->range.buffer];
    f32x8 *moved = split->splitter->buffers[!split->range.buffer];
    f32x8 lowest = f32x8_all(split->range.centres[split->axis]);
    f32x8 scale = f32x8_all(split->scale[split->axis]);
    f32x8 boundary = f32x8_all((float)split->boundary);
    i32x8 axis = i32x8_all((int32_t)split->axis);
    f32x8 centres[2] = {box_empty(), box_empty()};
    uint32_t first = chunk->targets[0];
    uint32_t second = chunk->targets[1];
    uint32_t end = split_chunk_start(&split->range, split->chunk_count, index + 1);
    for (uint32_t i = split_chunk_start(&split->range, split->chunk_count, index); i < end; i++) {
        f32x8 item = items[i];
        f32x8 centre = item_centre(item);
        i32x8 is_first = (f32x8_permute(centre, axis) - lowest) * scale < boundary;
        centres[0] = box_union(centres[0], f32x8_select(is_first, centre, box_empty()));
        centres[1] = box_union(centres[1], f32x8_select(is_first, box_empty(), centre));
        uint32_t mask = is_first[0];
        moved[second ^ ((first ^ second) & mask)] = item;
        first -= mask;
        second += 1 + mask;
    }
    memcpy(chunk->centres, centres, sizeof centres);
}

static ALWAYS_INLINE void for_each_chunk(struct split *split, team_task *task)
{
    if (split->chunk_count == 1)
        task(split, 0);
    else
        team_run(split->splitter->team, split->chunk_count, task, split);
}

unsigned split_by_cost(const struct splitter *splitter, struct range range, struct range halves[2])
{
    struct chunk alone;
    struct split split = {
        .splitter = splitter,
        .range = range,
        .chunks = splitter->chunks ? splitter->chunks : &alone,
        .chunk_count = splitter->chunks ? split_chunk_count(range_count(&range)) : 1,
        .bin_count = MIN(MAX_BINS, TUNE_MIN_BINS + range_count(&range) / TUNE_PRIMITIVES_PER_BIN),
    };
    f32x4 extent = box_high(range.centres) - box_low(range.centres);
    i32x4 has_extent = (extent > 0x1p-100F) & (i32x4){-1, -1, -1, 0};
    if (!i32x4_sign_bits(has_extent))
        return split_in_the_middle(splitter, range, halves);
    split.scale = f32x4_select(has_extent, 0.999F * (float)split.bin_count / extent, f32x4_all(0));

    for_each_chunk(&split, fill_bins);
    choose_boundary(&split);
    plan_partition(&split, halves);
    for_each_chunk(&split, partition);
    for (uint32_t i = 0; i < split.chunk_count; i++)
        for (unsigned half = 0; half < 2; half++)
            halves[half].centres = box_union(halves[half].centres, split.chunks[i].centres[half]);
    return split.axis;
}

unsigned split_in_the_middle(const struct splitter *splitter, struct range range, struct range halves[2])
{
    const f32x8 *items = splitter->buffers[range.buffer];
    for (unsigned half = 0; half < 2; half++) {
        struct range *own = &halves[half];
        *own = (struct range){box_empty(), box_empty(), split_chunk_start(&range, 2, half),
                              split_chunk_start(&range, 2, half + 1), range.buffer};
        for (uint32_t i = own->begin; i < own->end; i++) {
            own->box = box_union(own->box, items[i]);
            own->centres = box_union(own->centres, item_centre(items[i]));
        }
    }
    return 0;
}
