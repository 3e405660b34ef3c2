/* What BC6H and BC7 share: partitions, indices and interpolation. */
#pragma once

#include "image/codec/bits.h"
#include "simd/simd.h"

struct bptc_partition {
    uint32_t subsets; /* two bits a texel */
    uint16_t anchors; /* a bit for each texel whose index is stored without its top bit */
};

struct bptc_partition bptc_partition(unsigned subset_count, unsigned number);

/* Reads the 16 indices, of 2 to 4 bits, as weights from 0 to 64. */
void bptc_take_weights(uint128 *stream, unsigned index_bits, uint16_t anchors, uint8_t weights[16]);

/* Interpolates between the endpoints of a texel's subset s, which are endpoints[2 * s] and the next. */
static inline i32x4 bptc_interpolate(const i32x4 *endpoints, struct bptc_partition partition, unsigned texel,
                                     i32x4 weights)
{
    const i32x4 *pair = &endpoints[2 * bit_field(partition.subsets, 2 * texel, 2)];
    return pair[0] + (((pair[1] - pair[0]) * weights + 32) >> 6);
}
