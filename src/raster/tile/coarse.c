/*
 * Turns quads of pixels into quads of coarse fragments, which abi/shading_rate.h describes. Coverage is found as for
 * any draw. The waiting quads of a triangle follow one another and are all that it has in the tile, so each of its
 * fragments is whole after one pass over them.
 */
#include <pthread.h>

#include "raster/tile/tile.h"

_Static_assert(MIN_RATE_TEXEL_SIZE == BLOCK_SIZE, "a block has one rate, and no quad crosses a block or a band");
_Static_assert(4 * MAX_FRAGMENT_COVERAGE == 64, "a quad's coverage fits one word");

/* A pixel that the attachment has no texel for gets a rate of 1 x 1. */
static unsigned attachment_rate(const struct tile *tile, unsigned block)
{
    const struct rate_attachment *rates = &tile->pass->rates;
    if (!rates->surface.texels)
        return 0;
    uint32_t x = (tile->call.tile_x + block % BLOCKS_ACROSS * BLOCK_SIZE) / rates->texel_size.width;
    uint32_t y = (tile->call.tile_y + block / BLOCKS_ACROSS * BLOCK_SIZE) / rates->texel_size.height;
    uint32_t layer = rates->surface.slices > 1 ? tile->call.layer : 0;
    if (x >= rates->surface.width || y >= rates->surface.height || layer >= rates->surface.slices)
        return 0;
    return *surface_address(&rates->surface, (VkOffset3D){(int32_t)x, (int32_t)y, (int32_t)layer}, 0) % 16;
}

/* The rate of each block for a triangle. */
static const uint8_t *rates_for(struct tile *tile, const struct triangle *triangle)
{
    const struct raster_state *state = tile->state->raster;
    unsigned word = tile->state->linkage->rate_word;
    const uint32_t *provoking = bins_at(tile->bins, triangle->vertices[0] & -16U);
    unsigned primitive = word ? provoking[word] % 16 : 0;
    uint8_t *rates = tile->coarse.rates[primitive];
    if (tile->coarse.known >> primitive & 1)
        return rates;

    tile->coarse.known |= 1U << primitive;
    for (unsigned block = 0, previous = 0; block < BLOCKS_ACROSS * BLOCKS_ACROSS; block++) {
        unsigned own = attachment_rate(tile, block);
        rates[block] = block && own == previous
                           ? rates[block - 1]
                           : shading_rate_combine(state->shading_rate, state->samples, primitive, own);
        previous = own;
    }
    return rates;
}

/* Where the samples of a pixel go in the coverage of a coarse quad. `x` and `y` count from the corner of that. */
static ALWAYS_INLINE unsigned coverage_shift(unsigned rate, unsigned samples, unsigned x, unsigned y)
{
    unsigned x_shift = shading_rate_shift(rate, 0);
    unsigned y_shift = shading_rate_shift(rate, 1);
    unsigned lane = (x >> x_shift) + 2 * (y >> y_shift);
    unsigned pixels_after = (~x & ((1U << x_shift) - 1)) + ((~y & ((1U << y_shift) - 1)) << x_shift);
    return lane * MAX_FRAGMENT_COVERAGE + pixels_after * samples;
}

/* The samples of a quad of pixels as a part of a coarse quad's coverage. `x` and `y` are as above, for its first. */
static uint64_t place_samples(unsigned rate, unsigned samples, unsigned x, unsigned y, const uint32_t masks[4])
{
    uint64_t coverage = 0;
    for (unsigned lane = 0; lane < 4; lane++)
        coverage |= (uint64_t)masks[lane] << coverage_shift(rate, samples, x + lane % 2, y + lane / 2);
    return coverage;
}

/*
 * With one sample, a table does that. A quad's pixels have the same distances in the coverage wherever it lies, so it
 * is enough to know their pattern, and where the lowest of them goes.
 */
static struct {
    uint64_t patterns[16]; /* by the quad's coverage */
    uint8_t shifts[BLOCK_SIZE / 2][BLOCK_SIZE / 2];
} single_samples[COARSEST_SHADING_RATE + 1];

static void fill_single_samples(void)
{
    const uint32_t all[] = {1, 1, 1, 1};
    for (unsigned rate = 0; rate <= COARSEST_SHADING_RATE; rate++) {
        if (shading_rate_clamp(rate, 1) != rate)
            continue;
        for (unsigned y = 0; y < 1U << shading_rate_shift(rate, 1); y++)
            for (unsigned x = 0; x < 1U << shading_rate_shift(rate, 0); x++)
                single_samples[rate].shifts[y][x] = __builtin_ctzll(place_samples(rate, 1, 2 * x, 2 * y, all));
        for (unsigned pixels = 0; pixels < 16; pixels++) {
            const uint32_t masks[] = {pixels & 1, pixels >> 1 & 1, pixels >> 2 & 1, pixels >> 3};
            single_samples[rate].patterns[pixels] =
                place_samples(rate, 1, 0, 0, masks) >> single_samples[rate].shifts[0][0];
        }
    }
}

/* Adds a waiting quad to the triangle's coarse quads, which lie from `first` to `end`. Returns the new end. */
static ALWAYS_INLINE uint32_t merge_quad(struct tile *tile, uint32_t index, const uint8_t *rates, unsigned samples,
                                         uint32_t first, uint32_t end)
{
    struct coarse *coarse = &tile->coarse;
    struct quad quad = tile->quads[index];
    unsigned x = quad_corner(quad, 0);
    unsigned y = quad_corner(quad, 1);
    unsigned rate = rates[y / BLOCK_SIZE * BLOCKS_ACROSS + x / BLOCK_SIZE];
    x &= (2U << shading_rate_shift(rate, 0)) - 1;
    y &= (2U << shading_rate_shift(rate, 1)) - 1;
    uint16_t place = (quad.place & -QUAD_BYTES) - quad_place(x, y);
    uint64_t coverage = samples > 1 ? place_samples(rate, samples, x, y, tile->sample_coverage[index])
                                    : single_samples[rate].patterns[quad.place % QUAD_BYTES]
                                          << single_samples[rate].shifts[y / 2][x / 2];

    uint32_t known = coarse->index_at[place / QUAD_BYTES];
    if (known - first < end - first && coarse->quads[known].quad.place == place) {
        coarse->quads[known].coverage |= coverage;
        return end;
    }
    coarse->index_at[place / QUAD_BYTES] = end;
    coarse->quads[end] = (struct coarse_quad){coverage, {place, quad.triangle}, rate};
    return end + 1;
}

/* Merges all waiting quads, and returns how many coarse ones they make. */
static uint32_t merge_quads(struct tile *tile)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_single_samples);
    const unsigned samples = tile->state->raster->samples;
    uint32_t count = 0;
    for (uint32_t i = 0, waiting = tile->quad_count; i < waiting;) {
        uint16_t triangle = tile->quads[i].triangle;
        const uint8_t *rates = rates_for(tile, &tile->triangles[triangle / sizeof(struct triangle)]);
        /* Padding covers nothing, and may name any triangle. */
        for (uint32_t first = count; i < waiting; i++) {
            if (tile->quads[i].place % QUAD_BYTES == 0)
                continue;
            if (tile->quads[i].triangle != triangle)
                break;
            count = merge_quad(tile, i, rates, samples, first, count);
        }
    }
    return count;
}

static void run_waiting_quads(struct tile *tile, const struct triangle *only)
{
    tile_run_quads(tile, tile->state, only ? only : tile->triangles, only);
}

/* Lists those of a triangle's quads that have one rate. A call takes only one rate, so a change ends it. */
static void list_rate(struct tile *tile, const struct triangle *only, uint32_t first, uint32_t end, unsigned rate)
{
    if (rate != tile->call.shading_rate || tile->quad_count > MAX_WAITING_QUADS)
        run_waiting_quads(tile, only);
    tile->call.shading_rate = rate;
    for (const struct coarse_quad *c = &tile->coarse.quads[first]; c < &tile->coarse.quads[end]; c++) {
        uint32_t samples[4];
        for (unsigned lane = 0; lane < 4; lane++)
            samples[lane] = c->coverage >> lane * MAX_FRAGMENT_COVERAGE & low_bits(MAX_FRAGMENT_COVERAGE);
        if (c->rate == rate)
            tile_append_quad(tile, c->quad, samples);
    }
}

void coarse_shade_quads(struct tile *tile, const struct triangle *only)
{
    const struct coarse_quad *quads = tile->coarse.quads;
    uint32_t count = merge_quads(tile);
    tile->call.first_pixel[0] = tile->box.x0;
    tile->call.first_pixel[1] = tile->box.y0;

    /* tile_run_quads() counts only the coarse quads, but hierarchical Z goes stale by their pixels. */
    if (tile->state->linkage->written_attachments >> DEPTH_ATTACHMENT & 1)
        tile->hiz.stale_quads += tile->quad_count - count;
    tile->quad_count = 0;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        uint32_t rates = 0;
        for (; end < count && quads[end].quad.triangle == quads[first].quad.triangle; end++)
            rates |= 1U << quads[end].rate;
        for_each_bit(rate, rates)
            list_rate(tile, only, first, end, rate);
    }
    run_waiting_quads(tile, only);
}
