/*
 * Sorts triangles into the bins of the tiles that their bounds touch.
 *
 * It is a counting sort. Triangles wait in the binner, which counts them for each tile. A flush turns the counts into
 * offsets, scatters the entries so that each tile's are contiguous, and pushes one segment to each tile's bin.
 */
#include "raster/geometry/geometry.h"
#include "util/tuning.h"

static struct box2d unpack_tiles(uint32_t tiles)
{
    return (struct box2d){(uint8_t)tiles, (uint8_t)(tiles >> 8), (uint8_t)(tiles >> 16), (uint8_t)(tiles >> 24)};
}

static ALWAYS_INLINE bool is_one_tile(uint32_t tiles)
{
    return (uint16_t)tiles == tiles >> 16;
}

static ALWAYS_INLINE void count_in_tile(struct binner *binner, uint16_t tile)
{
    if (!binner->tile_counts[tile]++)
        binner->touched[binner->touched_count++] = tile;
    binner->placements++;
}

/*
 * Keeps the tiles' lists within the thread's share of the bins. If most triangles touch most tiles, the tiles can share
 * one list. Otherwise the binner is flushed, and this returns true.
 */
static bool limit_placements(struct binner *binner)
{
    if (binner->shares_list || binner->placements * sizeof(struct bin_entry) <= binner->share)
        return false;
    binner->shares_list = 2 * binner->placements >= (uint64_t)binner->count * binner->touched_count;
    if (binner->shares_list)
        return false;
    binner_flush(binner);
    return true;
}

/* Returns whether it has flushed the binner. */
static ALWAYS_INLINE bool add_entry(struct binner *binner, struct bin_entry entry, uint32_t tiles)
{
    bool has_flushed = UNLIKELY(binner->count == MAX_BATCH_PRIMITIVES);
    if (has_flushed)
        binner_flush(binner);
    binner->entries[binner->count] = entry;
    binner->tiles[binner->count++] = tiles;
    if (LIKELY(is_one_tile(tiles))) {
        count_in_tile(binner, (uint16_t)tiles);
        return has_flushed;
    }
    struct box2d box = unpack_tiles(tiles);
    binner->corners_crossed += (uint64_t)(box.x1 - box.x0) * (box.y1 - box.y0);
    for (int32_t y = box.y0; y <= box.y1; y++)
        for (int32_t x = box.x0; x <= box.x1; x++)
            count_in_tile(binner, y << 8 | x);
    return limit_placements(binner) || has_flushed;
}

void binner_add_triangle(struct binner *binner, struct bin_entry entry, uint32_t tiles)
{
    add_entry(binner, entry, tiles);
}

/* Copies each entry to its tiles' lists. By this point `tile_counts` holds the index of each tile's next entry. */
static void scatter_entries(struct binner *binner, struct bin_entry *sorted)
{
    for (uint32_t i = 0; i < binner->count; i++) {
        if (LIKELY(is_one_tile(binner->tiles[i]))) {
            sorted[binner->tile_counts[(uint16_t)binner->tiles[i]]++] = binner->entries[i];
            continue;
        }
        struct box2d box = unpack_tiles(binner->tiles[i]);
        for (int32_t y = box.y0; y <= box.y1; y++)
            for (int32_t x = box.x0; x <= box.x1; x++)
                sorted[binner->tile_counts[y << 8 | x]++] = binner->entries[i];
    }
}

/*
 * Tells the fragment program how much is coming. A rectangle at a random place holds on average as many corners of
 * tiles as its area is in tiles, and a triangle fills about half of its bounds.
 */
static void announce_fragments(const struct binner *binner)
{
    const struct draw_state *state = binner->segment.state;
    program_expect(state->programs[STAGE_FRAGMENT], (uint64_t)binner->count * TUNE_SMALL_TRIANGLE_INVOCATIONS);
    program_expect(state->large_triangle_program, binner->corners_crossed * (TILE_SIZE * TILE_SIZE / 2));
}

void binner_flush(struct binner *binner)
{
    struct bins *bins = binner->bins;
    if (!binner->count)
        return;
    announce_fragments(binner);

    /*
     * All tiles share one list if every triangle touches every tile, or if separate lists would take too much memory.
     * Set-up then drops the triangles that miss a tile.
     */
    bool shares_list = binner->shares_list || binner->placements == (uint64_t)binner->count * binner->touched_count;
    uint32_t start = bins_alloc(bins, &binner->allocator,
                                (shares_list ? binner->count : binner->placements) * sizeof(struct bin_entry));

    struct segment segment = binner->segment;
    for (uint32_t i = 0, next = 0; i < binner->touched_count && start; i++) {
        uint16_t tile = binner->touched[i];
        segment.entries = start + next * sizeof(struct bin_entry);
        segment.entry_count = shares_list ? binner->count : binner->tile_counts[tile];
        bins_push(bins, &binner->allocator, (binner->layer * bins->rows + (tile >> 8)) * bins->columns + (uint8_t)tile,
                  segment);
        binner->tile_counts[tile] = next;
        next += shares_list ? 0 : segment.entry_count;
    }
    if (start && shares_list)
        memcpy(bins_at(bins, start), binner->entries, binner->count * sizeof(struct bin_entry));
    else if (start)
        scatter_entries(binner, bins_at(bins, start));

    for (uint32_t i = 0; i < binner->touched_count; i++)
        binner->tile_counts[binner->touched[i]] = 0;
    binner->count = binner->touched_count = 0;
    binner->placements = binner->corners_crossed = 0;
    binner->shares_list = false;
    binner->segment.number++;
}

/* Copies the records to the bins, with their positions projected. Returns their offset, or 0 if there is no room. */
static uint32_t store_vertices(struct binner *binner, const struct primitives *p, const coded_vertex *projected)
{
    size_t size = (size_t)p->vertex_count * p->stride;
    uint32_t start = bins_alloc(binner->bins, &binner->allocator, size);
    if (!start)
        return 0;
    uint8_t *records = bins_at(binner->bins, start);
    if (p->stride > sizeof *projected)
        memcpy(records, p->records, size);
    for (size_t i = 0; i < p->vertex_count; i++) {
        struct screen_vertex *vertex = (struct screen_vertex *)(records + i * p->stride);
        *vertex = projected[i];
        vertex->x = projected[i].x >> OUTCODE_BITS;
    }
    return start;
}

/* Sends a vertex's triangles to the clipper if any of its clip or cull distances is negative or a NaN. */
static void mark_shader_planes(const struct slot_set *layout, const struct primitives *p, coded_vertex *projected)
{
    struct word_range distances = slots_distance_words(layout);
    for (unsigned word = distances.first; word < distances.end; word++)
        for (size_t i = 0; i < p->vertex_count; i++)
            projected[i].x |= ((const float *)(p->records + i * p->stride))[word] >= 0 ? 0 : OUTSIDE_SHADER_PLANE;
}

/*
 * The fast path, for filled triangles in one layer and viewport. Records are stored only if some triangle survives. It
 * begins with triangle `start`, and returns the first that it has left out because the bins are full.
 */
static uint32_t bin_triangles(struct geometry_worker *worker, struct primitives *p, uint32_t start)
{
    coded_vertex *projected = (coded_vertex *)geometry_reserve_memory(worker, &worker->projected,
                                                                      PADDED(p->vertex_count) * sizeof *projected);
    if (!projected)
        return p->count;
    worker->kernels->project(&worker->projection, p->records, p->stride, p->vertex_count, projected);
    mark_shader_planes(geometry_output_layout(worker->state->linkage), p, projected);
    memset(&p->corners[3 * (size_t)p->count], 0, sizeof *p->corners * 3 * SUBGROUP_SIZE);

    const size_t provoking = worker->state->raster->provokes_last ? 2 : 0;
    const size_t second = (provoking + 1) % 3;
    const size_t third = (provoking + 2) % 3;
    uint32_t records_offset = 0;
    uint32_t stride = p->stride;
    for (uint32_t first = start; first < p->count; first += MAX_BATCH_PRIMITIVES) {
        struct culling culling = {&worker->projection, worker->state->raster, projected, &p->corners[3 * (size_t)first],
                                  MIN(p->count - first, MAX_BATCH_PRIMITIVES)};
        uint32_t count = worker->kernels->cull(&culling, worker->survivors);
        for (const struct survivor *survivor = worker->survivors; survivor < worker->survivors + count; survivor++) {
            uint32_t number = first + (survivor->triangle >> 2);
            uint32_t verdict = survivor->triangle & 3;
            if (UNLIKELY(verdict == VERDICT_CLIP)) {
                geometry_clip_and_bin(worker, p, number);
                if (binner_is_full(&worker->binner))
                    return number + 1;
                continue;
            }
            if (UNLIKELY(!records_offset))
                records_offset = store_vertices(&worker->binner, p, projected);
            const uint32_t *corners = &p->corners[3 * (size_t)number];
            struct bin_entry entry = {{records_offset + corners[provoking] * stride + verdict,
                                       records_offset + corners[second] * stride,
                                       records_offset + corners[third] * stride},
                                      p->ids[number]};
            if (UNLIKELY(add_entry(&worker->binner, entry, survivor->tiles)) && binner_is_full(&worker->binner))
                return number + 1;
        }
    }
    return p->count;
}

/* Finds the stipple pattern's position at a line, by going through the earlier lines of its strip without drawing. */
static void replay_stipple(struct geometry_worker *worker, const struct primitives *p, uint32_t line)
{
    uint32_t first = line;
    while (geometry_continues_stipple(p, first))
        first--;
    worker->dashes_done = ALL_DASHES;
    for (; first < line; first++)
        geometry_clip_and_bin(worker, p, first);
}

/* The same as bin_triangles(), by the general path. It may stop within a primitive, after `*dashes_done` dashes. */
static uint32_t bin_one_by_one(struct geometry_worker *worker, const struct primitives *p, uint32_t start,
                               uint32_t *dashes_done)
{
    if (worker->state->raster->stipples)
        replay_stipple(worker, p, start);
    for (uint32_t i = start; i < p->count; i++) {
        worker->dashes_seen = 0;
        worker->dashes_done = *dashes_done;
        geometry_clip_and_bin(worker, p, i);
        *dashes_done = worker->dashes_done < worker->dashes_seen ? worker->dashes_done : 0;
        if (binner_is_full(&worker->binner))
            return worker->dashes_done < worker->dashes_seen ? i : i + 1;
    }
    return p->count;
}

bool binner_takes_fast_path(const struct draw_state *state, const struct primitives *p)
{
    const struct slot_set *layout = geometry_output_layout(state->linkage);
    return p->corner_count == 3 && state->raster->polygon_mode == VK_POLYGON_MODE_FILL &&
           !slots_have(layout, SLOT_LAYER) && !slots_have(layout, SLOT_VIEWPORT);
}

void binner_add_primitives(struct geometry_worker *worker, struct primitives *p, uint32_t first, uint32_t dashes_done)
{
    struct binner *binner = &worker->binner;
    binner->segment.state = worker->state;
    binner->segment.viewport = 0;
    binner->segment.view = binner->layer = worker->batch->view;
    worker->projection = projection_for(worker->state->raster, 0, binner->bins->area);

    bool is_fast = binner_takes_fast_path(worker->state, p);
    uint64_t total = binner->allocator.total;
    uint32_t next = first;
    do {
        next = is_fast ? bin_triangles(worker, p, next) : bin_one_by_one(worker, p, next, &dashes_done);
        binner_flush(binner);
    } while (next < p->count && !geometry_must_pause(worker));
    if (next < p->count)
        geometry_postpone(
            worker,
            (struct piece){PIECE_OUTPUT, worker->batch, *p, .first = next, .end = p->count, .dashes_done = dashes_done},
            next - first, total);
}

void binner_add_clear(struct binner *binner, const struct attachment_clear *clear, uint32_t layer)
{
    struct bins *bins = binner->bins;
    struct box2d box = box_overlap(box_of_rect(clear->rect.rect), bins->area);
    struct segment segment = {.number = binner->segment.number++, .clear = clear};
    for (int32_t y = box.y0 >> TILE_SHIFT; y <= box.y1 >> TILE_SHIFT && !box_is_empty(box); y++)
        for (int32_t x = box.x0 >> TILE_SHIFT; x <= box.x1 >> TILE_SHIFT; x++)
            bins_push(bins, &binner->allocator, (layer * bins->rows + y) * bins->columns + x, segment);
}
