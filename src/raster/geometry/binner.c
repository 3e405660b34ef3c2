/* The binner's targets, the tiles of large triangles, and the flush. */
#include "raster/geometry/binner.h"

#include "util/tuning.h"

_Static_assert(MAX_TILES <= 1 << 16 && MAX_BINNER_ENTRIES <= 1 << 15, "a placement fits an int32_t");

static uint32_t tiles_of_layer(const struct bins *bins)
{
    return bins->columns * bins->rows;
}

static void keep_only_current_target(struct binner *binner)
{
    binner->targets[0] = binner->target;
    binner->target_count = 1;
    binner->first_tile = 0;
}

void binner_begin(struct binner *binner, const struct draw_state *state, uint32_t view)
{
    assert(!binner->count);
    binner->segment.state = state;
    binner->segment.view = view;
    binner->target = (struct bin_target){view, 0};
    keep_only_current_target(binner);
    binner->placement_limit = MIN(binner->share / sizeof(struct bin_entry), MAX_BINNER_PLACEMENTS);

    binner->columns = binner->bins->columns;
    int32_t below = (int32_t)binner->columns;
    binner->neighbours[1] = binner->neighbours[3] = (i32x4){0, 1, below, below + 1};
    binner->neighbours[2] = (i32x4){0, below};
}

static bool targets_overlap(struct bin_target a, struct bin_target b, const struct projection *projections)
{
    return a.layer == b.layer &&
           !box_is_empty(box_overlap(projections[a.viewport].pixels, projections[b.viewport].pixels));
}

void binner_switch_target(struct binner *binner, struct bin_target target, const struct projection *projections)
{
    uint32_t tiles = tiles_of_layer(binner->bins);
    binner->target = target;
    for (uint32_t i = 0; i < binner->target_count; i++) {
        if (binner->targets[i].layer == target.layer && binner->targets[i].viewport == target.viewport) {
            binner->first_tile = i * tiles;
            return;
        }
    }

    bool can_join = binner->target_count < MAX_BINNER_TARGETS && (binner->target_count + 1) * tiles <= MAX_TILES;
    for (uint32_t i = 0; i < binner->target_count; i++)
        can_join &= !targets_overlap(binner->targets[i], target, projections);
    if (!can_join) {
        binner_flush(binner);
        return;
    }
    binner->first_tile = binner->target_count * tiles;
    binner->targets[binner->target_count++] = target;
}

void binner_add_small_triangles(struct binner *binner, u32x8 tiles)
{
    /* With the lanes in this order, the transposed vector i has the four candidates of triangles 2i and 2i + 1. */
    const i32x8 order = {0, 2, 4, 6, 1, 3, 5, 7};
    i32x8 box = (i32x8)f32x8_permute((f32x8)tiles, order);
    i32x8 is_narrow = ((box ^ box >> 16) & 0xff) == 0;
    i32x8 is_low = ((box ^ box >> 16) & 0xff00) == 0;
    int32_t columns = (int32_t)binner->columns;
    i32x8 first = (order + (int32_t)binner->count) << 16 |
                  ((int32_t)binner->first_tile + (box >> 8 & 0xff) * columns + (box & 0xff));

    /* A tile that the triangle does not reach is made negative. */
    i32xN candidates[] = {first, (first + 1) | is_narrow, (first + columns) | is_low,
                          (first + columns + 1) | is_narrow | is_low};
    binner->corners_crossed += __builtin_popcount(i32xN_sign_bits(~candidates[3]));
    i32xN_transpose(candidates);
    uint32_t count = binner->placement_count;
    for (unsigned i = 0; i < 4; i++) {
        uint32_t chosen = i32xN_sign_bits(~candidates[i]);
        u32xN_store_chosen(&binner->placements[count], (u32xN)candidates[i], chosen);
        count += __builtin_popcount(chosen);
    }
    binner->placement_count = count;
    binner->count += VECTOR_LANES;
}

/* For a row of tiles in each lane, the first and the last column. */
struct spans {
    i32x8 first, last;
};

/*
 * Narrows the spans of the rows from `first_row` on to the columns that a triangle can touch. Within a row, each edge
 * that is not level keeps the triangle on one side of a line, which reaches furthest at the row's top or bottom.
 *
 * The differences of coordinates are exact as floats. Where the line's x is within the framebuffer, its terms are below
 * 2^24 subpixels, so the two roundings move it by less than MARGIN.
 */
static struct spans narrow_spans(struct spans spans, const struct screen_vertex *const v[3], int32_t first_row)
{
    enum { TILE_SUBPIXELS = TILE_SIZE * SUBPIXELS, MARGIN = 4 };
    bool is_clockwise =
        (int64_t)(v[1]->x - v[0]->x) * (v[2]->y - v[0]->y) > (int64_t)(v[2]->x - v[0]->x) * (v[1]->y - v[0]->y);
    i32x8 tops = ((i32x8){0, 1, 2, 3, 4, 5, 6, 7} + first_row) * TILE_SUBPIXELS;
    for (unsigned edge = 0; edge < 3; edge++) {
        const struct screen_vertex *from = v[edge];
        const struct screen_vertex *to = v[(edge + 1) % 3];
        if (from->y == to->y)
            continue;
        bool is_right = (to->y > from->y) == is_clockwise;
        float slope = (float)(to->x - from->x) / (float)(to->y - from->y);
        f32x8 y = f32x8_from_integers(tops + ((slope > 0) == is_right ? TILE_SUBPIXELS : 0) - from->y);
        f32x8 x = f32x8_fma(y, f32x8_all(slope), f32x8_all((float)(from->x + (is_right ? MARGIN : -MARGIN))));
        i32x8 column =
            f32x8_round(f32x8_clamp(x, -1, MAX_FRAMEBUFFER_SIZE * SUBPIXELS)) >> (TILE_SHIFT + SUBPIXEL_BITS);
        spans.first = i32x8_max(spans.first, is_right ? spans.first : column);
        spans.last = i32x8_min(spans.last, is_right ? column : spans.last);
    }
    return spans;
}

void binner_place_large(struct binner *binner, uint32_t tiles)
{
    uint32_t index = binner->count - 1;
    const uint32_t *offsets = binner->entries[index].vertices;
    const struct screen_vertex *const vertices[] = {
        bins_at(binner->bins, offsets[0] & -16U), bins_at(binner->bins, offsets[1]), bins_at(binner->bins, offsets[2])};
    struct box2d box = binner_unpack_tiles(tiles);
    int32_t corners = (box.x1 - box.x0) * (box.y1 - box.y0);
    bool traces_edges = corners >= TUNE_TRACED_TILE_CORNERS && !(offsets[0] & TRIANGLE_SQUARE) &&
                        !binner->segment.state->raster->conservative_mode;

    uint32_t count = binner->placement_count;
    for (int32_t first_row = box.y0; first_row <= box.y1; first_row += VECTOR_LANES) {
        struct spans spans = {i32x8_all(box.x0), i32x8_all(box.x1)};
        if (traces_edges)
            spans = narrow_spans(spans, vertices, first_row);
        for (int32_t lane = 0; lane < MIN(box.y1 + 1 - first_row, VECTOR_LANES); lane++) {
            uint32_t first =
                (index << 16) + binner->first_tile + (first_row + lane) * binner->columns + spans.first[lane];
            uint32_t length = MAX(spans.last[lane] + 1 - spans.first[lane], 0);
            for (uint32_t i = 0; i < length; i += VECTOR_LANES)
                *(u32x8 *)&binner->placements[count + i] = (u32x8){0, 1, 2, 3, 4, 5, 6, 7} + (first + i);
            count += length;
        }
    }
    /* A thin triangle fills far less of its bounds than the half that announce_fragments() assumes. */
    binner->corners_crossed += MIN((uint32_t)corners, 2 * (count - binner->placement_count));
    binner->placement_count = count;
}

/*
 * Tells the fragment program how much is coming. A rectangle at a random place holds on average as many corners of
 * tiles as its area is in tiles, and a triangle fills about half of its bounds.
 */
static void announce_fragments(const struct binner *binner)
{
    const struct draw_state *state = binner->segment.state;
    program_expect(state->programs[STAGE_FRAGMENT], (uint64_t)binner->count * TUNE_SMALL_TRIANGLE_INVOCATIONS);
    program_expect(state->large_triangle_program, (uint64_t)binner->corners_crossed * (TILE_SIZE * TILE_SIZE / 2));
}

/* Counts and ranks the placements of each tile, and returns how many tiles have any. */
static uint32_t count_placements(struct binner *binner)
{
    uint32_t touched_count = 0;
    for (uint32_t i = 0, end = binner->placement_count; i < end; i++) {
        uint16_t tile = (uint16_t)binner->placements[i];
        uint32_t rank = binner->tile_counts[tile]++;
        binner->ranks[i] = rank;
        if (UNLIKELY(!rank))
            binner->touched[touched_count++] = tile;
    }
    return touched_count;
}

/* Gives each tile a segment of the entries at `start`, and replaces its count by the offset of its first entry. */
static void push_segments(struct binner *binner, uint32_t touched_count, uint32_t start)
{
    uint32_t tiles = tiles_of_layer(binner->bins);
    struct segment segment = binner->segment;
    for (uint32_t i = 0; i < touched_count; i++) {
        uint32_t tile = binner->touched[i];
        uint32_t target = binner->target_count == 1 ? 0 : tile / tiles;
        segment.viewport = binner->targets[target].viewport;
        segment.entries = start;
        segment.entry_count = binner->tile_counts[tile];
        bins_push(binner->bins, &binner->allocator, (binner->targets[target].layer - target) * tiles + tile, segment);
        binner->tile_counts[tile] = start;
        start += segment.entry_count * sizeof(struct bin_entry);
    }
}

static void scatter_entries(struct binner *binner)
{
    enum { RUN = 256 };
    uint8_t *region = bins_at(binner->bins, 0);
    for (uint32_t first = 0, end = binner->placement_count; first < end; first += RUN) {
        uint32_t count = MIN(end - first, RUN);
        uint32_t offsets[RUN];
        for (uint32_t i = 0; i < count; i++)
            offsets[i] = binner->tile_counts[(uint16_t)binner->placements[first + i]] +
                         binner->ranks[first + i] * sizeof(struct bin_entry);
        for (uint32_t i = 0; i < count; i++)
            *(struct bin_entry *)(region + offsets[i]) = binner->entries[binner->placements[first + i] >> 16];
    }
}

void binner_flush(struct binner *binner)
{
    size_t size = binner->placement_count * sizeof(struct bin_entry);
    uint32_t start = size ? bins_alloc(binner->bins, &binner->allocator, size) : 0;
    if (start) {
        announce_fragments(binner);
        uint32_t touched_count = count_placements(binner);
        push_segments(binner, touched_count, start);
        scatter_entries(binner);
        for (uint32_t i = 0; i < touched_count; i++)
            binner->tile_counts[binner->touched[i]] = 0;
        binner->segment.number++;
    }
    binner->count = binner->placement_count = binner->corners_crossed = 0;
    keep_only_current_target(binner);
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
