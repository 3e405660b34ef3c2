/* Runs one tile: sorts the segments of its bin into the order of the commands, and rasterizes and shades each. */
#include "raster/tile/tile.h"
#include "util/trace.h"
#include "util/tuning.h"

#include <stdlib.h>

void tile_run_quads(struct tile *tile, const struct draw_state *state, const struct triangle *triangles, bool is_one)
{
    if (!tile->quad_count)
        return;
    struct fragment_call *call = &tile->call;
    struct program_slot *slot = is_one ? state->large_triangle_program : state->programs[STAGE_FRAGMENT];
    struct program_code *code = program_prepare_call(&call->shader, slot, state->bindings, tile->shader_memory);
    uint32_t count = tile->quad_count;
    tile->quad_count = 0;
    if (!code) {
        tile->bins->failed = true;
        return;
    }

    /* The program works on whole vectors, so fill the last one with quads that cover nothing. */
    for (; count % (code->width / 4); count++) {
        tile->quads[count] = (struct quad){SPARE_PLACE, tile->quads[count - 1].triangle};
        memset(tile->sample_coverage[count], 0, sizeof tile->sample_coverage[count]);
    }
    assert(count <= QUAD_LIST_SIZE);

    /* Code that takes any triangles adds each quad's offset, so that is taken off again for a single triangle. */
    bool adds_offset = is_one && !code->takes_one_triangle;
    call->quad_count = count;
    call->triangles = triangles - (adds_offset ? tile->quads[0].triangle / sizeof *triangles : 0);
    program_run(slot, code, &call->shader, 4 * (uint64_t)count);
    if (state->samples_passed)
        atomic_fetch_add_explicit(state->samples_passed, call->samples_passed, memory_order_relaxed);
    if (state->fragment_invocations)
        atomic_fetch_add_explicit(state->fragment_invocations, call->invocations, memory_order_relaxed);
    if (state->linkage->written_attachments >> DEPTH_ATTACHMENT & 1)
        tile->hiz.stale_quads += count;
}

void tile_shade_quads(struct tile *tile, const struct triangle *only)
{
    if (!tile->quad_count)
        return;
    if (UNLIKELY(tile->state->raster->discard_rectangle_count))
        discard_rectangles_test(tile);
    if (tile->deferral.is_on)
        deferral_add_quads(tile, only);
    else if (UNLIKELY(tile->state->linkage->is_coarse))
        coarse_shade_quads(tile, only);
    else
        tile_run_quads(tile, tile->state, only ? only : tile->triangles, only);
}

void tile_shade_triangles(struct tile *tile)
{
    tile_shade_quads(tile, NULL);
    /* Deferred quads still refer to their triangles, so those stay in the store until it is nearly full. */
    if (tile->deferral.is_on)
        tile->triangles += tile->triangle_count;
    tile->triangle_count = 0;
    if (tile->triangles > tile->triangle_store + (MAX_DEFERRED_TRIANGLES - MAX_WAITING_TRIANGLES)) {
        deferral_run_quads(tile);
        tile->triangles = tile->triangle_store;
    }
}

/* Vulkan, "Depth Clamping and Range Adjustment". */
static void set_depth_limits(struct tile *tile)
{
    const struct raster_state *state = tile->state->raster;
    const VkViewport *viewport = &state->viewports[tile->viewport].viewport;
    const struct format *format = tile->pass->attachments[DEPTH_ATTACHMENT].surface.format;
    VkDepthClampRangeEXT range = {MIN(viewport->minDepth, viewport->maxDepth),
                                  MAX(viewport->minDepth, viewport->maxDepth)};
    if (state->depth_clamp.has_range)
        range = state->depth_clamp.range;
    float low = state->clamps_depth ? range.minDepthClamp : -INFINITY;
    float high = state->clamps_depth ? range.maxDepthClamp : INFINITY;
    bool is_restricted = !state->depth_unrestricted || !format || format->numeric != NUMERIC_SFLOAT;
    tile->call.depth_limits[0] = is_restricted ? CLAMP(low, 0, 1) : low;
    tile->call.depth_limits[1] = is_restricted ? CLAMP(high, 0, 1) : high;
}

/* A bit for each block that lies wholly inside a box. */
static uint64_t blocks_within(struct box2d box)
{
    if (box_is_empty(box))
        return 0;
    uint64_t columns = low_bits((box.x1 + 1) / BLOCK_SIZE) & ~low_bits(divide_up(box.x0, BLOCK_SIZE));
    uint64_t rows =
        low_bits((box.y1 + 1) / BLOCK_SIZE * BLOCKS_ACROSS) & ~low_bits(divide_up(box.y0, BLOCK_SIZE) * BLOCKS_ACROSS);
    return columns * 0x0101010101010101 & rows;
}

/* Finishes the waiting quads, and switches to a segment's draw state and viewport. */
static void enter_state(struct tile *tile, const struct segment *segment)
{
    const struct draw_state *state = segment->state;
    const struct linkage *linkage = state->linkage;
    tile_shade_triangles(tile);
    if (tile->deferral.is_on && (!deferral_suits(tile, state) ||
                                 memcmp(&tile->color_slots, &state->color_slots, sizeof tile->color_slots) != 0))
        deferral_end(tile);
    bool keeps_viewport = tile->state && tile->state->raster == state->raster && tile->viewport == segment->viewport;
    tile->state = state;
    tile->viewport = segment->viewport;

    struct fragment_call *call = &tile->call;
    call->shader.view = segment->view;
    if (!keeps_viewport) {
        call->values = &state->raster->fragment;
        set_depth_limits(tile);
        tile->projection = projection_for(state->raster, segment->viewport, tile->bins->area);
        struct box2d pixels = tile->projection.pixels;
        int32_t x = (int32_t)call->tile_x;
        int32_t y = (int32_t)call->tile_y;
        tile->projection.pixels =
            box_overlap((struct box2d){pixels.x0 - x, pixels.y0 - y, pixels.x1 - x, pixels.y1 - y}, tile->box);
        tile->uncut_blocks = blocks_within(tile->projection.pixels);
        tile->coarse.known = 0;
        if (state->raster->discard_rectangle_count)
            discard_rectangles_enter(tile);
    }

    tile_buffer_bind(tile, state);
    /* Writes under another direction of the test can move depths away, which invalidates hierarchical Z. */
    if (linkage->written_attachments >> DEPTH_ATTACHMENT & 1 && linkage->depth_order != tile->hiz.order)
        tile->hiz.order = 0;
    deferral_consider(tile);
}

static void rasterize_entries(struct tile *tile, const struct bin_entry *entries, uint32_t count)
{
    (tile->state->raster->conservative_mode ? rasterize_conservatively : tile->rasterize)(tile, entries, count);
}

static void rasterize_gathered(struct tile *tile)
{
    if (tile->gathered_count)
        rasterize_entries(tile, tile->gathered, tile->gathered_count);
    tile->gathered_count = 0;
}

/* Short segments of one state are gathered, so that their triangles fill the vectors of set-up. */
static void add_entries(struct tile *tile, const struct bin_entry *entries, uint32_t count)
{
    if (tile->gathered_count + count > ARRAY_SIZE(tile->gathered))
        rasterize_gathered(tile);
    if (count > ARRAY_SIZE(tile->gathered) / 2 && !tile->gathered_count) {
        rasterize_entries(tile, entries, count);
        return;
    }
    memcpy(&tile->gathered[tile->gathered_count], entries, count * sizeof *entries);
    tile->gathered_count += count;
}

static void run_segment(struct tile *tile, const struct segment *segment)
{
    bool changes_state = segment->state != tile->state || segment->viewport != tile->viewport;
    if (changes_state || !segment->entry_count)
        rasterize_gathered(tile);
    if (!segment->entry_count) {
        tile_shade_quads(tile, NULL);
        deferral_end(tile);
        tile_buffer_clear(tile, segment->clear);
        tile->state = NULL;
        return;
    }
    if (changes_state)
        enter_state(tile, segment);
    add_entries(tile, bins_at(tile->bins, segment->entries), segment->entry_count);
}

/* Shades the segment's quads at once, or the trace would charge their time to the next draw. */
static void run_traced_segment(struct tile *tile, const struct segment *segment)
{
    uint64_t start = trace_begin();
    run_segment(tile, segment);
    rasterize_gathered(tile);
    tile_shade_quads(tile, NULL);
    if (segment->entry_count)
        trace_end(start, "draw's fragments", segment->state->bindings->name);
}

struct numbered_segment {
    uint64_t number;
    const struct segment *segment;
};

static int by_falling_number(const void *left, const void *right)
{
    const struct numbered_segment *a = left;
    const struct numbered_segment *b = right;
    return a->number > b->number ? -1 : a->number < b->number;
}

/*
 * Sorts by falling number. Threads take chunks in order and push to the front, so the list is nearly sorted already and
 * insertion sort is fastest. With many threads it may not be, so qsort() takes over if there are too many moves.
 */
static void sort_segments(struct numbered_segment *list, size_t count)
{
    size_t moves = 0;
    for (size_t i = 1; i < count; i++) {
        struct numbered_segment moving = list[i];
        size_t hole = i;
        for (; hole && list[hole - 1].number < moving.number; hole--)
            list[hole] = list[hole - 1];
        list[hole] = moving;
        moves += i - hole;
        if (moves > 32 * count) {
            qsort(list, count, sizeof *list, by_falling_number);
            return;
        }
    }
}

/*
 * The bins were written long ago, perhaps by another core, and a tile's part of them is scattered. So the entries of a
 * segment are prefetched some segments ahead, and then the records of its first triangles and its state.
 */
static void prefetch_segments(const struct tile *tile, const struct numbered_segment *list, size_t current)
{
    if (current >= 2 * TUNE_PREFETCH_SEGMENTS) {
        const struct segment *far = list[current - 2 * TUNE_PREFETCH_SEGMENTS].segment;
        const struct bin_entry *entries = bins_at(tile->bins, far->entries);
        for (uint32_t i = 0; i < MIN(far->entry_count, 4 * TUNE_PREFETCH_TRIANGLES); i += CACHE_LINE / sizeof *entries)
            __builtin_prefetch(&entries[i]);
    }
    if (current >= TUNE_PREFETCH_SEGMENTS) {
        const struct segment *near = list[current - TUNE_PREFETCH_SEGMENTS].segment;
        __builtin_prefetch(near->state);
        tile_prefetch_records(tile, bins_at(tile->bins, near->entries),
                              MIN(near->entry_count, TUNE_PREFETCH_TRIANGLES));
    }
}

static bool run_segments(struct tile *tile, uint32_t last_segment)
{
    const struct bins *bins = tile->bins;
    if (!pages_reserve(&tile->sorted_segments,
                       align_up(bins->used, 64 << 20) / sizeof(struct segment) * sizeof(struct numbered_segment)))
        return false;
    struct numbered_segment *list = (struct numbered_segment *)tile->sorted_segments.bytes;
    size_t count = 0;
    for (uint32_t offset = last_segment; offset; offset = list[count++].segment->next) {
        const struct segment *segment = bins_at(bins, offset);
        list[count] = (struct numbered_segment){segment->number, segment};
        __builtin_prefetch(bins_at(bins, segment->entries));
    }
    sort_segments(list, count);

    tile->state = NULL;
    tile->hiz.order = 0;
    tile->hiz.stale_quads = 0;
    tile->triangles = tile->triangle_store;
    bool is_traced = trace_is_on();
    for (size_t i = count; !bins->failed && i--;) {
        prefetch_segments(tile, list, i);
        (is_traced ? run_traced_segment : run_segment)(tile, list[i].segment);
    }
    rasterize_gathered(tile);
    tile_shade_quads(tile, NULL);
    deferral_end(tile);

    /* One bin can hold most segments, and in time every thread would get it and keep a list that long. */
    if (count * sizeof *list > TUNE_THREAD_BIN_BYTES)
        pages_free(&tile->sorted_segments);
    return !bins->failed;
}

void tile_run(struct tile *tile, uint32_t number, const struct tile_band *band, uint64_t end, enum tile_finish finish)
{
    struct bins *bins = tile->bins;
    assert(number < bins->columns * bins->rows * bins->layers);
    struct bin *bin = &bins->bins[number];
    int32_t x = (int32_t)(number % bins->columns) * TILE_SIZE;
    int32_t y = (int32_t)(number / bins->columns % bins->rows) * TILE_SIZE;
    uint32_t layer = number / bins->columns / bins->rows;
    uint32_t view_mask = tile->pass->view_mask;
    struct box2d area = {bins->area.x0 - x, bins->area.y0 - y, bins->area.x1 - x, bins->area.y1 - y};
    tile->box = box_overlap(
        area, (struct box2d){0, band ? band->first_row : 0, TILE_SIZE - 1, band ? band->last_row : TILE_SIZE - 1});
    if (box_is_empty(tile->box) || (view_mask && !(view_mask >> layer & 1)))
        return;

    uint32_t segments = band ? band->segments : bins_take_segments(bins, bin, end);
    if (!segments && end != ALL_SEGMENTS)
        return;

    struct fragment_call *call = &tile->call;
    tile->number = number;
    call->tile_x = x;
    call->tile_y = y;
    call->layer = layer;
    call->quads = tile->quads;
    call->sample_coverage = tile->sample_coverage[0];
    call->records = bins->region.bytes;
    tile->is_started = band ? band->is_started : bin->started;
    tile->resident = tile->changed = 0;
    if (!tile_buffer_lay_out(tile) || (segments && !run_segments(tile, segments)))
        bins->failed = true;
    else
        tile_buffer_finish(tile, finish);
    if (!band)
        bin->started = true;
}
