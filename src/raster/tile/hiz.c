/*
 * Hierarchical Z: the farthest depth in each block, read off the tile buffer from time to time. While all writes pass
 * tests of one order, depths only come nearer, so old bounds stay true.
 */
#include <immintrin.h>

#include "raster/tile/tile.h"

enum extreme { GREATEST_INTEGER, LEAST_INTEGER, GREATEST_FLOAT };

static ALWAYS_INLINE __m256 pick(enum extreme extreme, __m256 a, __m256 b)
{
    return extreme == GREATEST_FLOAT     ? _mm256_max_ps(a, b)
           : extreme == GREATEST_INTEGER ? (__m256)_mm256_max_epi32((__m256i)a, (__m256i)b)
                                         : (__m256)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

/* A lane for each block of a row. */
static ALWAYS_INLINE __m256 extremes_in_row(const void *planes, size_t samples, size_t row, enum extreme extreme)
{
    enum { ROWS_OF_QUADS = BLOCK_SIZE / 2, VECTORS_ACROSS = 2 * BLOCKS_ACROSS };
    const __m256 *first = (const __m256 *)planes + row * ROWS_OF_QUADS * VECTORS_ACROSS;
    __m256 v[BLOCKS_ACROSS];
    for (size_t block = 0; block < BLOCKS_ACROSS; block++)
        v[block] = first[2 * block];
    for (size_t sample = 0; sample < samples; sample++)
        for (size_t i = 0; i < ROWS_OF_QUADS; i++) {
            const __m256 *quads = first + sample * (PLANE_BYTES / sizeof *first) + i * VECTORS_ACROSS;
            for (size_t block = 0; block < BLOCKS_ACROSS; block++)
                v[block] = pick(extreme, v[block], pick(extreme, quads[2 * block], quads[2 * block + 1]));
        }
    for (size_t count = BLOCKS_ACROSS / 2; count > 1; count /= 2)
        for (size_t i = 0; i < count; i++)
            v[i] = pick(extreme, _mm256_shuffle_ps(v[2 * i], v[2 * i + 1], 0x88),
                        _mm256_shuffle_ps(v[2 * i], v[2 * i + 1], 0xdd));
    return pick(extreme, _mm256_permute2f128_ps(v[0], v[1], 0x20), _mm256_permute2f128_ps(v[0], v[1], 0x31));
}

/* An integer depth stands for all that round to it; four steps cover that and the error of the conversion. */
float hiz_depth_rounding(const struct tile *tile)
{
    const struct format *format = tile->pass->attachments[DEPTH_ATTACHMENT].surface.format;
    return format->numeric == NUMERIC_SFLOAT ? 0 : 4 / (float)low_bits(format->channels[0].bits);
}

/* Floats order as their bits do unless they are negative, and those get a bound that is merely safe. */
static void read_depth_buffer(struct tile *tile, int order)
{
    const uint8_t *planes = tile->call.planes[DEPTH_ATTACHMENT];
    uint32_t samples = tile->pass->attachments[DEPTH_ATTACHMENT].surface.samples;
    float rounding = hiz_depth_rounding(tile);
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        __m256 stored = order > 0 ? extremes_in_row(planes, samples, row, GREATEST_INTEGER)
                                  : extremes_in_row(planes, samples, row, LEAST_INTEGER);
        __m256 depths = rounding > 0
                            ? (__m256)((_mm256_cvtepi32_ps((__m256i)stored) * ((float)order / 4) + 1) * rounding)
                            : _mm256_blendv_ps(stored * (float)order, _mm256_set1_ps(order > 0 ? 0 : INFINITY), stored);
        _mm256_storeu_ps(&tile->depth.farthest[row * BLOCKS_ACROSS], _mm256_min_ps(depths, _mm256_set1_ps(INFINITY)));
    }
}

/* The depth buffer will come at least this near once the deferred quads have run. */
static void read_deferred_depths(struct tile *tile)
{
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        float *farthest = &tile->depth.farthest[row * BLOCKS_ACROSS];
        _mm256_storeu_ps(farthest, _mm256_min_ps(extremes_in_row(tile->deferral.nearest, 1, row, GREATEST_FLOAT),
                                                 _mm256_loadu_ps(farthest)));
    }
}

void hiz_refresh(struct tile *tile, int order)
{
    struct hiz *bounds = &tile->depth;
    bounds->stale_quads = 0;
    if (!(tile->resident >> DEPTH_ATTACHMENT & 1))
        return;
    bounds->order = order;
    if (tile->deferral.is_on)
        read_deferred_depths(tile);
    else
        read_depth_buffer(tile, order);
    const __m256i to_right = _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 7);
    for (size_t row = 0; row < BLOCKS_ACROSS; row++) {
        __m256 both =
            _mm256_max_ps(_mm256_loadu_ps(&bounds->farthest[row * BLOCKS_ACROSS]),
                          _mm256_loadu_ps(&bounds->farthest[MIN(row + 1, BLOCKS_ACROSS - 1) * BLOCKS_ACROSS]));
        _mm256_storeu_ps(&bounds->farthest_around[row * BLOCKS_ACROSS],
                         _mm256_max_ps(both, _mm256_permutevar8x32_ps(both, to_right)));
    }
}
