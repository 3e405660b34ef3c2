/*
 * Hierarchical Z: the farthest depth in each block, read off the tile buffer from time to time. While all writes pass
 * tests of one order, depths only come nearer, so old bounds stay true.
 */
#include "raster/tile.h"

/* As an integer that orders as the float does. It is its own inverse. */
static ALWAYS_INLINE int32_t ordered(int32_t bits)
{
    return bits ^ (bits >> 31 & INT32_MAX);
}

/* `flip` is -1 to find the least instead of the greatest. */
static int32_t farthest_in_block(const uint8_t *planes, uint32_t samples, unsigned block, int32_t flip)
{
    enum { WORDS_ACROSS = BLOCK_SIZE * 2, ROW_WORDS = 2 * TILE_SIZE };
    int32_t lanes[WORDS_ACROSS];
    for (unsigned i = 0; i < WORDS_ACROSS; i++)
        lanes[i] = INT32_MIN;
    for (size_t sample = 0; sample < samples; sample++) {
        const int32_t *depths = (const int32_t *)(planes + sample * PLANE_BYTES) +
                                (size_t)block / BLOCKS_ACROSS * (BLOCK_SIZE / 2) * ROW_WORDS +
                                (size_t)block % BLOCKS_ACROSS * WORDS_ACROSS;
        for (size_t row = 0; row < BLOCK_SIZE / 2; row++)
            for (size_t i = 0; i < WORDS_ACROSS; i++)
                lanes[i] = MAX(lanes[i], ordered(depths[row * ROW_WORDS + i]) ^ flip);
    }
    int32_t farthest = INT32_MIN;
    for (unsigned i = 0; i < WORDS_ACROSS; i++)
        farthest = MAX(farthest, lanes[i]);
    return ordered(farthest ^ flip);
}

void refresh_depth_bounds(struct tile *tile, int order)
{
    struct depth_bounds *bounds = &tile->depth;
    const struct surface *surface = &tile->pass->attachments[DEPTH_ATTACHMENT].surface;
    bounds->stale_quads = 0;
    if (!(tile->resident >> DEPTH_ATTACHMENT & 1))
        return;
    bounds->order = order;

    /* An integer depth stands for all that round to it; four steps cover that and the error of the conversion. */
    bool is_float = surface->format->numeric == NUMERIC_SFLOAT;
    float step = 1.0F / (float)low_bits(surface->format->channels[0].bits);
    for (unsigned block = 0; block < ARRAY_SIZE(bounds->farthest); block++) {
        int32_t stored =
            farthest_in_block(tile->call.planes[DEPTH_ATTACHMENT], surface->samples, block, order < 0 ? -1 : 0);
        float depth = is_float ? (float)order * float_from_bits(stored) : ((float)order * (float)stored + 4) * step;
        bounds->farthest[block] = isnan(depth) ? INFINITY : depth;
    }
    for (unsigned block = 0; block < ARRAY_SIZE(bounds->farthest); block++) {
        const float *here = &bounds->farthest[block];
        size_t right = block % BLOCKS_ACROSS + 1 < BLOCKS_ACROSS,
               below = block / BLOCKS_ACROSS + 1 < BLOCKS_ACROSS ? BLOCKS_ACROSS : 0;
        bounds->farthest_around[block] = MAX(MAX(here[0], here[right]), MAX(here[below], here[below + right]));
    }
}
