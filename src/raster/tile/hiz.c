/*
 * Hierarchical Z: keeps the farthest depth of each block of 8 x 8 pixels, so that hidden triangles and blocks can be
 * rejected before their coverage is computed.
 *
 * The bounds are not updated on each write, but read from the tile buffer from time to time. While all writes pass
 * depth tests of one direction, depths only come nearer, so an old bound is still a valid one.
 */
#include "raster/tile/tile.h"
#include "simd/simd.h"

enum extreme { GREATEST_INTEGER, LEAST_INTEGER, GREATEST_FLOAT };

static ALWAYS_INLINE f32x8 pick(enum extreme extreme, f32x8 a, f32x8 b)
{
    return extreme == GREATEST_FLOAT     ? f32x8_max(a, b)
           : extreme == GREATEST_INTEGER ? (f32x8)i32x8_max((i32x8)a, (i32x8)b)
                                         : (f32x8)i32x8_min((i32x8)a, (i32x8)b);
}

/*
 * The extreme value of each of the eight blocks in a row, one in each lane. Each block is first reduced to a vector,
 * and then the eight vectors are reduced pairwise into one.
 */
static ALWAYS_INLINE f32x8 extremes_in_row(const void *planes, size_t samples, size_t row, enum extreme extreme)
{
    enum { ROWS_OF_QUADS = BLOCK_SIZE / 2, VECTORS_ACROSS = 2 * BLOCKS_ACROSS };
    const f32x8 *first = (const f32x8 *)planes + row * ROWS_OF_QUADS * VECTORS_ACROSS;
    f32x8 v[BLOCKS_ACROSS];
    for (size_t block = 0; block < BLOCKS_ACROSS; block++)
        v[block] = first[2 * block];
    for (size_t sample = 0; sample < samples; sample++)
        for (size_t i = 0; i < ROWS_OF_QUADS; i++) {
            const f32x8 *quads = first + sample * (PLANE_BYTES / sizeof *first) + i * VECTORS_ACROSS;
            for (size_t block = 0; block < BLOCKS_ACROSS; block++)
                v[block] = pick(extreme, v[block], pick(extreme, quads[2 * block], quads[2 * block + 1]));
        }
    for (size_t count = BLOCKS_ACROSS / 2; count > 1; count /= 2)
        for (size_t i = 0; i < count; i++)
            v[i] = pick(extreme, __builtin_shufflevector(v[2 * i], v[2 * i + 1], 0, 2, 8, 10, 4, 6, 12, 14),
                        __builtin_shufflevector(v[2 * i], v[2 * i + 1], 1, 3, 9, 11, 5, 7, 13, 15));
    return pick(extreme, __builtin_shufflevector(v[0], v[1], 0, 1, 2, 3, 8, 9, 10, 11),
                __builtin_shufflevector(v[0], v[1], 4, 5, 6, 7, 12, 13, 14, 15));
}

/* A UNORM code stands for all depths that round to it. Four steps cover that and the error of the conversion. */
float hiz_depth_rounding(const struct tile *tile)
{
    const struct format *format = tile->pass->attachments[DEPTH_ATTACHMENT].surface.format;
    return format->numeric == NUMERIC_SFLOAT ? 0 : 4 / (float)low_bits(format->channels[0].bits);
}

/*
 * Compares depths as integers, which suits UNORM codes and floats that are not negative. A block whose extreme is a
 * negative float gets a bound that is safe but loose.
 */
static void read_depth_buffer(struct tile *tile, int order)
{
    const uint8_t *planes = tile->call.planes[DEPTH_ATTACHMENT];
    uint32_t samples = tile->pass->attachments[DEPTH_ATTACHMENT].samples;
    float rounding = hiz_depth_rounding(tile);
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        f32x8 stored = order > 0 ? extremes_in_row(planes, samples, row, GREATEST_INTEGER)
                                 : extremes_in_row(planes, samples, row, LEAST_INTEGER);
        f32x8 depths =
            rounding > 0 ? (f32x8)((f32x8_from_integers((i32x8)stored) * ((float)order / 4) + 1) * rounding)
                         : f32x8_select((i32x8)stored < 0, f32x8_all(order > 0 ? 0 : INFINITY), stored * (float)order);
        ((f32x8 *)tile->hiz.farthest)[row] = f32x8_min(depths, f32x8_all(INFINITY));
    }
}

/* While quads are deferred the depth buffer lags behind, but it will come at least as near as `nearest`. */
static void read_deferred_depths(struct tile *tile)
{
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        f32x8 *farthest = (f32x8 *)tile->hiz.farthest + row;
        *farthest = f32x8_min(extremes_in_row(tile->deferral.nearest, 1, row, GREATEST_FLOAT), *farthest);
    }
}

void hiz_refresh(struct tile *tile, int order)
{
    assert(order == 1 || order == -1);
    struct hiz *bounds = &tile->hiz;
    bounds->stale_quads = 0;
    if (!(tile->resident >> DEPTH_ATTACHMENT & 1))
        return;
    bounds->order = order;
    if (tile->deferral.is_on)
        read_deferred_depths(tile);
    else
        read_depth_buffer(tile, order);
    const f32x8 *rows = (const f32x8 *)bounds->farthest;
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        f32x8 with_below = f32x8_max(rows[row], rows[MIN(row + 1, BLOCKS_ACROSS - 1)]);
        f32x8 to_the_right = __builtin_shufflevector(with_below, with_below, 1, 2, 3, 4, 5, 6, 7, 7);
        ((f32x8 *)bounds->farthest_around)[row] = f32x8_max(with_below, to_the_right);
    }
}
