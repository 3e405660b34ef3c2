/*
 * Finds the pixels that triangles cover, and lists them as quads. This file is built once for each instruction set.
 *
 * There are three paths, by the size of a triangle's bounds:
 *
 *     tiny     up to 4 x 4 pixels    a whole vector of triangles is tested at once
 *     small    up to 8 x 8 pixels    one block, placed at the corner of the bounds
 *     large    anything else         the tile's 64 blocks are classified first, and only partly covered ones are tested
 *
 * A block's coverage is a 64-bit mask with a nibble for each quad. These are the bits of its pixels:
 *
 *      0  1 |  4  5 |  8  9 | 12 13
 *      2  3 |  6  7 | 10 11 | 14 15
 *     ------+-------+-------+------
 *     16 17 | 20 21 | ...
 *
 * A struct quad is handled here as one 32-bit word: triangle << 16 | offset in the plane | coverage.
 */
#include "raster/tile/setup.h"
#include "util/tuning.h"

enum { TINY_SIZE = 4 };

/* One lane of a struct setup, ready for testing one triangle against many pixels at a time. */
struct scalar_setup {
    int32_t origin[3], per_x[3], per_y[3];
    i32xN offsets[3]; /* from a block's corner to the pixels of its first vector */
    struct box2d box;
    uint32_t first_word; /* the word of its quad at the tile's corner, without coverage */
    uint32_t samples;
    int32_t sample_offsets[MAX_SAMPLES][3]; /* what each edge function gains from a pixel's centre to a sample */
    int32_t sample_reach[3];                /* the largest magnitude among those */
};

static ALWAYS_INLINE uint32_t quad_word(uint32_t first_word, int32_t x, int32_t y)
{
    return first_word + (uint32_t)(y / 2 * QUADS_ACROSS + x / 2) * QUAD_BYTES;
}

static ALWAYS_INLINE uint32_t *quad_words(struct tile *tile)
{
    return (uint32_t *)tile->quads;
}

/* The pixels of a block at (x, y) that lie in a box. */
static ALWAYS_INLINE uint64_t pixels_in_box(struct box2d box, int32_t x, int32_t y)
{
    static const uint16_t columns_before[] = {0x0000, 0x0005, 0x000f, 0x005f, 0x00ff, 0x05ff, 0x0fff, 0x5fff, 0xffff};
    static const uint64_t rows_before[] = {
        0, 0x3333, 0xffff, 0x3333ffff, 0xffffffff, 0x3333ffffffff, 0xffffffffffff, 0x3333ffffffffffff, UINT64_MAX};
    uint64_t columns = columns_before[MIN(box.x1 + 1 - x, BLOCK_SIZE)] & ~columns_before[MAX(box.x0 - x, 0)];
    return columns * 0x0001000100010001 & rows_before[MIN(box.y1 + 1 - y, BLOCK_SIZE)] &
           ~rows_before[MAX(box.y0 - y, 0)];
}

/* The edge functions in the lanes of one vector of a block. */
static ALWAYS_INLINE i32xN edge_in_vector(const struct scalar_setup *t, unsigned edge, int32_t x, int32_t y,
                                          int32_t vector)
{
    int32_t quad = vector * (SIMD_LANES / 4);
    uint32_t corner = (uint32_t)t->origin[edge] + (uint32_t)t->per_x[edge] * (x + quad % 4 * 2) +
                      (uint32_t)t->per_y[edge] * (y + quad / 4 * 2);
    return (i32xN)((u32xN)t->offsets[edge] + corner);
}

/* The mask of the pixels that may have a sample inside the triangle, for the block at (x, y). It is exact for one. */
static ALWAYS_INLINE uint64_t cover_block(const struct scalar_setup *t, int32_t x, int32_t y)
{
    u32xN rows[3];
    for (unsigned edge = 0; edge < 3; edge++)
        rows[edge] = (u32xN)edge_in_vector(t, edge, x, y, 0) + (uint32_t)t->sample_reach[edge];
    uint64_t outside = 0;
    for (unsigned row = 0; row < 4; row++) {
        outside |= (uint64_t)i32xN_sign_bits((i32xN)(rows[0] | rows[1] | rows[2])) << 16 * row;
        if (SIMD_LANES == 8) {
            u32xN right = (rows[0] + 4U * t->per_x[0]) | (rows[1] + 4U * t->per_x[1]) | (rows[2] + 4U * t->per_x[2]);
            outside |= (uint64_t)i32xN_sign_bits((i32xN)right) << (16 * row + 8);
        }
        for (unsigned edge = 0; edge < 3; edge++)
            rows[edge] += 2U * t->per_y[edge];
    }
    return ~outside;
}

/* The offset in a plane from a block's first quad to another of its 16. */
static ALWAYS_INLINE uint32_t quad_step(unsigned quad)
{
    return (quad / 4 * QUADS_ACROSS + quad % 4) * QUAD_BYTES;
}

/* Sets the lowest bit of each nibble that is not zero, and clears the rest. */
static ALWAYS_INLINE uint64_t quads_with_pixels(uint64_t pixels)
{
    pixels |= pixels >> 2;
    return (pixels | pixels >> 1) & 0x1111111111111111;
}

/* Appends the quads of a block that have coverage. `word` is that of its first quad. */
static ALWAYS_INLINE void list_block(struct tile *tile, uint32_t word, uint64_t pixels)
{
    uint32_t *next = quad_words(tile) + tile->quad_count;
    if (pixels == UINT64_MAX) {
        for (unsigned quad = 0; quad < 16; quad++)
            next[quad] = word + quad_step(quad) + 15;
        tile->quad_count += 16;
        return;
    }

    /* Eight quads at a time: make the words of all, and keep those that have coverage. */
    const u32x8 shifts = {0, 4, 8, 12, 16, 20, 24, 28};
    const u32x8 steps = {0, 16, 32, 48, 512, 528, 544, 560};
    _Static_assert(QUADS_ACROSS * QUAD_BYTES == 512, "the steps are those of quad_step()");
    uint64_t covered = quads_with_pixels(pixels);
    for (unsigned half = 0; half < 2; half++, pixels >>= 32, covered >>= 32, word += quad_step(8)) {
        u32x8 coverage = (u32x8)i32x8_all((int32_t)pixels) >> shifts & 15;
        *(u32x8 *)next = u32x8_compress(coverage + steps + word, (uint32_t)covered);
        next += __builtin_popcount((uint32_t)covered);
    }
    tile->quad_count = (uint32_t)(next - quad_words(tile));
}

/* Each pixel's mask of covered samples, for one vector of the block at (x, y). */
static ALWAYS_INLINE i32xN cover_samples(const struct scalar_setup *t, int32_t x, int32_t y, int32_t vector,
                                         uint32_t samples)
{
    u32xN edges[3];
    for (unsigned edge = 0; edge < 3; edge++)
        edges[edge] = (u32xN)edge_in_vector(t, edge, x, y, vector);
    i32xN covered = {0};
#pragma GCC unroll 4
    for (uint32_t sample = samples; sample-- > 0;) {
        const uint32_t *offsets = (const uint32_t *)t->sample_offsets[sample];
        covered +=
            covered - ((i32xN)((edges[0] + offsets[0]) | (edges[1] + offsets[1]) | (edges[2] + offsets[2])) > -1);
    }
    return covered;
}

/* Tests the samples of the vectors that have one of `pixels`, and appends their quads that have coverage. */
static ALWAYS_INLINE void list_samples(struct tile *tile, const struct scalar_setup *t, int32_t x, int32_t y,
                                       uint64_t pixels, uint32_t samples)
{
    const i32xN lane_bits = i32xN_all(1) << i32xN_lane_numbers();
    uint32_t count = tile->quad_count;
    uint32_t word = quad_word(t->first_word, x, y);
    while (pixels) {
        unsigned first = __builtin_ctzll(pixels) & -SIMD_LANES;
        i32xN masks = cover_samples(t, x, y, (int32_t)first / SIMD_LANES, samples) &
                      ((i32xN_all((int32_t)(pixels >> first)) & lane_bits) == lane_bits);
        uint32_t covered = i32xN_sign_bits(masks > 0);
        for (unsigned quad = 0; quad < SIMD_LANES / 4; quad++, covered >>= 4) {
            *(i32x4 *)tile->sample_coverage[count] = ((const i32x4 *)&masks)[quad];
            quad_words(tile)[count] = word + quad_step(first / 4 + quad) + (covered & 15);
            count += (covered & 15) != 0;
        }
        pixels &= ~(low_bits(SIMD_LANES) << first);
    }
    tile->quad_count = count;
}

static void list_multisampled_block(struct tile *tile, const struct scalar_setup *t, int32_t x, int32_t y,
                                    uint64_t pixels, bool is_inside)
{
    if (is_inside && pixels == UINT64_MAX) {
        uint32_t *masks = tile->sample_coverage[tile->quad_count];
        for (unsigned i = 0; i < BLOCK_SIZE * BLOCK_SIZE; i += 8)
            *(i32x8 *)((uint8_t *)masks + i * sizeof *masks) = i32x8_all((int32_t)low_bits(t->samples));
        list_block(tile, quad_word(t->first_word, x, y), pixels);
    } else if (t->samples == 4) {
        list_samples(tile, t, x, y, pixels, 4);
    } else {
        list_samples(tile, t, x, y, pixels, t->samples);
    }
}

/* Unless the scissor cuts the block, its pixels outside the bounds are outside the triangle too. */
static ALWAYS_INLINE void rasterize_block(struct tile *tile, const struct scalar_setup *t, int32_t x, int32_t y,
                                          bool is_inside, bool is_cut)
{
    uint64_t pixels = is_cut ? pixels_in_box(t->box, x, y) : UINT64_MAX;
    if (!is_inside)
        pixels &= cover_block(t, x, y);
    if (t->samples > 1)
        list_multisampled_block(tile, t, x, y, pixels, is_inside);
    else
        list_block(tile, quad_word(t->first_word, x, y), pixels);
}

/*
 * The far end of the depth clamp, as a signed depth. The clamp can pull a fragment forward to this, so a triangle is
 * hidden only if this limit is hidden too.
 */
static ALWAYS_INLINE float farthest_limit(const struct tile *tile)
{
    return tile->hiz.order > 0 ? tile->call.depth_limits[1] : -tile->call.depth_limits[0];
}

static ALWAYS_INLINE int32_t block_x_of(unsigned block)
{
    return (int32_t)(block % BLOCKS_ACROSS * BLOCK_SIZE);
}

static ALWAYS_INLINE int32_t block_y_of(unsigned block)
{
    return (int32_t)(block / BLOCKS_ACROSS * BLOCK_SIZE);
}

/*
 * Classifies the tile's blocks, one in each lane. An edge function is linear, so its extremes over a block lie at two
 * opposite corners, which the signs of its steps select. If any edge's highest value is negative, the block is outside
 * (trivial reject). If no edge's lowest value is, the block is fully covered (trivial accept).
 */
static void rasterize_large(struct tile *tile, const struct scalar_setup *t, const struct setup *setup, unsigned lane,
                            bool skips_hidden)
{
    enum { ROWS_PER_VECTOR = SIMD_LANES / BLOCKS_ACROSS, LAST = BLOCK_SIZE - 1 };
    const i32xN block_x = (i32xN_lane_numbers() % BLOCKS_ACROSS) << BLOCK_SHIFT;
    const i32xN block_y = (i32xN_lane_numbers() / BLOCKS_ACROSS) << BLOCK_SHIFT;
    const i32xN is_beside = (block_x + LAST < t->box.x0) | (block_x > t->box.x1);
    i32xN highest[3], lowest[3];
    for (unsigned edge = 0; edge < 3; edge++) {
        int32_t a = t->per_x[edge];
        int32_t b = t->per_y[edge];
        i32xN corner = block_x * a + block_y * b + t->origin[edge];
        highest[edge] = corner + ((MAX(a, 0) + MAX(b, 0)) * LAST + t->sample_reach[edge]);
        lowest[edge] = corner + ((MIN(a, 0) + MIN(b, 0)) * LAST - t->sample_reach[edge]);
    }

    uint64_t touched = 0;
    uint64_t inside = 0;
    for (int32_t row = t->box.y0 / BLOCK_SIZE / ROWS_PER_VECTOR * ROWS_PER_VECTOR; row <= t->box.y1 / BLOCK_SIZE;
         row += ROWS_PER_VECTOR) {
        i32xN y = block_y + row * BLOCK_SIZE;
        i32xN is_outside = is_beside | (y + LAST < t->box.y0) | (y > t->box.y1);
        i32xN is_partial = {0};
        for (unsigned edge = 0; edge < 3; edge++) {
            is_outside |= highest[edge] + t->per_y[edge] * row * BLOCK_SIZE;
            is_partial |= lowest[edge] + t->per_y[edge] * row * BLOCK_SIZE;
        }
        if (skips_hidden) {
            /* The depth plane, too, is nearest at a corner of the block. */
            float per_x = setup->depth_per_x[lane];
            float per_y = setup->depth_per_y[lane];
            f32xN farthest;
            f32xN nearest = (f32xN_from_integers(block_x) + (per_x < 0 ? LAST + 0.5F : -0.5F)) * per_x +
                            (f32xN_from_integers(y) + (per_y < 0 ? LAST + 0.5F : -0.5F)) * per_y;
            nearest = f32xN_max(nearest + setup->depth_origin[lane], f32xN_all(setup->nearest[lane]));
            memcpy(&farthest, &tile->hiz.farthest[(size_t)row * BLOCKS_ACROSS], sizeof farthest);
            is_outside |= (nearest > farthest) & (farthest_limit(tile) > farthest);
        }
        touched |= (uint64_t)i32xN_sign_bits(~is_outside) << row * BLOCKS_ACROSS;
        inside |= (uint64_t)i32xN_sign_bits(~is_partial) << row * BLOCKS_ACROSS;
    }

    /* Taking all full blocks and then all partial ones keeps the branches predictable. */
    uint64_t uncut = setup->flags[lane] & TRIANGLE_SQUARE ? 0 : tile->uncut_blocks;
    for_each_bit(block, touched & inside & uncut)
        rasterize_block(tile, t, block_x_of(block), block_y_of(block), true, false);
    for_each_bit(block, touched & ~inside & uncut)
        rasterize_block(tile, t, block_x_of(block), block_y_of(block), false, false);
    for_each_bit(block, touched & ~uncut)
        rasterize_block(tile, t, block_x_of(block), block_y_of(block), inside >> block & 1, true);
}

/*
 * Finds how each edge function differs between a pixel's centre and its samples. Sample positions are multiples of 1/16
 * of a pixel. With the remainder from set-up added back before rounding down, the test is as exact as the centre's.
 */
static void add_samples(struct scalar_setup *t, const struct tile *tile, const struct setup *setup, unsigned lane)
{
    float spread = setup->flags[lane] & TRIANGLE_CENTRE_SAMPLED ? 0 : 16;
    for (uint32_t sample = 0; sample < t->samples; sample++) {
        const float *position = tile->call.values->sample_positions[sample];
        int32_t x = (int32_t)(position[0] * spread);
        int32_t y = (int32_t)(position[1] * spread);
        for (unsigned edge = 0; edge < 3; edge++) {
            int32_t offset = (t->per_x[edge] * x + t->per_y[edge] * y + setup->edges[edge].remainder[lane] / 16) >> 4;
            t->sample_offsets[sample][edge] = offset;
            t->sample_reach[edge] = MAX(t->sample_reach[edge], MAX(offset, -offset));
        }
    }
}

static ALWAYS_INLINE void extract_lane(struct scalar_setup *t, const struct tile *tile, const struct setup *setup,
                                       unsigned lane, uint32_t first_word)
{
    const i32xN lanes = i32xN_lane_numbers();
    const i32xN x = (lanes >> 2) * 2 + (lanes & 1);
    const i32xN y = lanes >> 1 & 1;
    for (unsigned edge = 0; edge < 3; edge++) {
        t->origin[edge] = setup->edges[edge].origin[lane];
        t->per_x[edge] = setup->edges[edge].per_x[lane];
        t->per_y[edge] = setup->edges[edge].per_y[lane];
        t->offsets[edge] = x * t->per_x[edge] + (-y & t->per_y[edge]);
        t->sample_reach[edge] = 0;
    }
    t->box =
        (struct box2d){setup->bounds.x0[lane], setup->bounds.y0[lane], setup->bounds.x1[lane], setup->bounds.y1[lane]};
    t->first_word = first_word;
    t->samples = tile->state->raster->samples;
    if (t->samples > 1)
        add_samples(t, tile, setup, lane);
}

/* For each lane's triangle, the coverage of the 2 x 2 quads at the corner of its bounds, with a nibble for each. */
static ALWAYS_INLINE i32xN cover_tiny(const struct setup *setup)
{
    i32xN x = setup->bounds.x0 & ~1;
    i32xN y = setup->bounds.y0 & ~1;
    u32xN rows[3];
    u32xN outside = {0};
    for (unsigned edge = 0; edge < 3; edge++)
        rows[edge] = (u32xN)setup->edges[edge].origin + (u32xN)(setup->edges[edge].per_x * x) +
                     (u32xN)(setup->edges[edge].per_y * y);
#pragma GCC unroll 4
    for (int32_t row = 0; row < TINY_SIZE; row++) {
        u32xN values[3] = {rows[0], rows[1], rows[2]};
#pragma GCC unroll 4
        for (int32_t column = 0; column < TINY_SIZE; column++) {
            outside |=
                (values[0] | values[1] | values[2]) >> 31 << (row / 2 * 8 + column / 2 * 4 + row % 2 * 2 + column % 2);
            for (unsigned edge = 0; edge < 3; edge++)
                values[edge] += (u32xN)setup->edges[edge].per_x;
        }
        for (unsigned edge = 0; edge < 3; edge++)
            rows[edge] += (u32xN)setup->edges[edge].per_y;
    }

    /* The bounds include the scissor, which may cut through the quads. Each constant is one column or row. */
    i32xN right = setup->bounds.x1 - x;
    i32xN bottom = setup->bounds.y1 - y;
    i32xN cut = ((setup->bounds.x0 > x) & 0x0505) | ((right < 1) & 0x0a0a) | ((right < 2) & 0x5050) |
                ((right < 3) & 0xa0a0) | ((setup->bounds.y0 > y) & 0x0033) | ((bottom < 1) & 0x00cc) |
                ((bottom < 2) & 0x3300) | ((bottom < 3) & 0xcc00);
    return ((i32xN)outside | cut) ^ 0xffff;
}

static ALWAYS_INLINE void list_tiny(struct tile *tile, uint32_t word, uint32_t pixels)
{
    uint32_t count = tile->quad_count;
#pragma GCC unroll 4
    for (unsigned quad = 0; quad < 4; quad++) {
        uint32_t coverage = pixels >> 4 * quad & 15;
        quad_words(tile)[count] = word + quad_step(quad / 2 * 4 + quad % 2) + coverage;
        count += coverage != 0;
    }
    tile->quad_count = count;
}

/*
 * The quads from `first` on belong to a new triangle. Lanes of a vector run at once, so if one of those quads covers a
 * pixel that an older quad in its vector covers too, their order would be lost. The new quads then move to the start of
 * the next vector, and the gap is filled with quads that cover nothing.
 */
static ALWAYS_INLINE void separate_overlapping_quads(struct tile *tile, uint32_t first, uint32_t vector_quads)
{
    uint32_t *words = quad_words(tile);
    uint32_t count = tile->quad_count;
    uint32_t start = first & -vector_quads;
    uint32_t end = start + vector_quads;
    bool collides = (first != start) & (count > first) & quads_overlap(words[start], words[first]);
    for (uint32_t older = start; vector_quads > 2 && older < first; older++)
        for (uint32_t newer = first; newer < MIN(end, count); newer++)
            collides |= quads_overlap(words[older], words[newer]);
    if (LIKELY(!collides))
        return;

    memmove(&words[end], &words[first], (count - first) * sizeof *words);
    if (tile->state->raster->samples > 1)
        memmove(tile->sample_coverage[end], tile->sample_coverage[first],
                (count - first) * sizeof *tile->sample_coverage);
    for (uint32_t i = first; i < end; i++) {
        words[i] = words[start] & -QUAD_BYTES;
        memset(tile->sample_coverage[i], 0, sizeof tile->sample_coverage[i]);
    }
    tile->quad_count += end - first;
}

static void rasterize_one(struct tile *tile, const struct setup *setup, unsigned lane, uint32_t first_word,
                          bool is_small, bool skips_hidden)
{
    struct scalar_setup t;
    extract_lane(&t, tile, setup, lane, first_word);
    /* That variant treats the triangle's data as uniform, so the triangle needs a list of quads to itself. */
    bool uses_large_variant = (t.box.x1 - t.box.x0) * (t.box.y1 - t.box.y0) >= TUNE_LARGE_TRIANGLE_PIXELS;
    if (uses_large_variant)
        tile_shade_quads(tile, NULL);
    if (is_small)
        rasterize_block(tile, &t, t.box.x0 & ~1, t.box.y0 & ~1, false, true);
    else
        rasterize_large(tile, &t, setup, lane, skips_hidden);
    if (uses_large_variant)
        tile_shade_quads(tile, &tile->triangles[tile->triangle_count + lane]);
}

/*
 * A mask of the lanes that hierarchical Z rejects. It holds only for small triangles, which span at most 2 x 2 blocks.
 */
static ALWAYS_INLINE uint32_t hidden_small_triangles(const struct tile *tile, const struct setup *setup)
{
    i32xN blocks = ((setup->bounds.y0 >> BLOCK_SHIFT) * BLOCKS_ACROSS + (setup->bounds.x0 >> BLOCK_SHIFT)) &
                   (BLOCKS_ACROSS * BLOCKS_ACROSS - 1);
    f32xN farthest;
    for (unsigned lane = 0; lane < SIMD_LANES; lane++)
        farthest[lane] = tile->hiz.farthest_around[blocks[lane]];
    return i32xN_sign_bits((setup->nearest > farthest) & (farthest_limit(tile) > farthest));
}

/* Sets up and rasterizes up to one vector of triangles, and shades their quads whenever enough are waiting. */
static ALWAYS_INLINE void rasterize_vector(struct tile *tile, const struct bin_entry *entries, uint32_t count,
                                           bool skips_hidden)
{
    assert(count <= SIMD_LANES && tile->triangle_count + SIMD_LANES <= MAX_WAITING_TRIANGLES);
    struct setup setup;
    set_up_triangles(tile, entries, count, &tile->triangles[tile->triangle_count], &setup);
    i32xN x = setup.bounds.x0 & ~1;
    i32xN y = setup.bounds.y0 & ~1;
    i32xN size = i32xN_max(setup.bounds.x1 - x, setup.bounds.y1 - y);
    uint32_t visible = i32xN_sign_bits((setup.bounds.x0 <= setup.bounds.x1) & (setup.bounds.y0 <= setup.bounds.y1));
    uint32_t small = i32xN_sign_bits(size < BLOCK_SIZE);
    if (skips_hidden)
        visible &= ~(small & hidden_small_triangles(tile, &setup));

    uint32_t tiny = tile->state->raster->samples > 1 ? 0 : visible & i32xN_sign_bits(size < TINY_SIZE);
    i32xN tiny_pixels = tiny ? cover_tiny(&setup) : x;
    visible &= ~(tiny & i32xN_sign_bits(tiny_pixels == 0));
    u32xN first_words =
        (u32xN)(i32xN_lane_numbers() + (int32_t)tile->triangle_count) * (uint32_t)sizeof(struct triangle) << 16;
    u32xN tiny_words = first_words + (u32xN)(y * (QUADS_ACROSS / 2) + (x >> 1)) * QUAD_BYTES;

    bool stores_each = tile->state->stores_each_primitive || tile->over_holes;
    uint32_t vector_quads = program_width(tile->state->programs[STAGE_FRAGMENT]) / 4;
    for_each_bit(lane, visible) {
        uint32_t first = tile->quad_count;
        if (tiny >> lane & 1)
            list_tiny(tile, tiny_words[lane], tiny_pixels[lane]);
        else
            rasterize_one(tile, &setup, lane, first_words[lane], small >> lane & 1, skips_hidden);
        separate_overlapping_quads(tile, first, vector_quads);
        if (tile->quad_count > MAX_WAITING_QUADS || stores_each)
            tile_shade_quads(tile, NULL);
        /* The next triangle must find this one's pixels in memory, and not find them over holes. */
        if (UNLIKELY(stores_each))
            tile_buffer_store_changes(tile, (struct box2d){setup.bounds.x0[lane], setup.bounds.y0[lane],
                                                           setup.bounds.x1[lane], setup.bounds.y1[lane]});
    }
    tile->triangle_count += count;
}

void SIMD_FOR_ISA(rasterize)(struct tile *tile, const struct bin_entry *entries, uint32_t count)
{
    const struct linkage *linkage = tile->state->linkage;
    int order = linkage->may_skip_hidden ? linkage->depth_order : 0;
    struct bin_entry last_entries[SIMD_LANES];
    for (uint32_t first = 0; first < count; first += SIMD_LANES) {
        if (tile->triangle_count + SIMD_LANES > MAX_WAITING_TRIANGLES)
            tile_shade_triangles(tile);
        if (order && tile->hiz.stale_quads >= TUNE_HIZ_REFRESH_QUADS)
            hiz_refresh(tile, order);

        /* The segment's first records have been prefetched already. */
        uint32_t ahead = first + TUNE_PREFETCH_TRIANGLES;
        if (ahead < count) {
            tile_prefetch_records(tile, &entries[ahead], MIN(count - ahead, SIMD_LANES));
            for (uint32_t i = 0; i < SIMD_LANES; i += CACHE_LINE / sizeof *entries)
                __builtin_prefetch(&entries[MIN(ahead + 3 * TUNE_PREFETCH_TRIANGLES + i, count - 1)]);
        }

        uint32_t taken = MIN(count - first, SIMD_LANES);
        for (uint32_t lane = 0; taken < SIMD_LANES && lane < SIMD_LANES; lane++)
            last_entries[lane] = entries[MIN(first + lane, count - 1)];
        rasterize_vector(tile, taken < SIMD_LANES ? last_entries : &entries[first], taken,
                         order && order == tile->hiz.order);
    }
}
