#include "image/codec/bptc.h"
#include "image/codec/codec.h"

enum low_bit { NO_LOW_BIT, LOW_BIT_PER_ENDPOINT, LOW_BIT_PER_SUBSET };

/* The fields of a block, in their order there. */
struct bc7_mode {
    uint8_t subset_count, partition_bits, rotation_bits, index_selection_bits;
    uint8_t color_bits, alpha_bits, low_bit;
    uint8_t index_bits, second_index_bits;
};

static const struct bc7_mode modes[8] = {
    {3, 4, 0, 0, 4, 0, LOW_BIT_PER_ENDPOINT, 3, 0}, {2, 6, 0, 0, 6, 0, LOW_BIT_PER_SUBSET, 3, 0},
    {3, 6, 0, 0, 5, 0, NO_LOW_BIT, 2, 0},           {2, 6, 0, 0, 7, 0, LOW_BIT_PER_ENDPOINT, 2, 0},
    {1, 0, 2, 1, 5, 6, NO_LOW_BIT, 2, 3},           {1, 0, 2, 0, 7, 8, NO_LOW_BIT, 2, 2},
    {1, 0, 0, 0, 7, 7, LOW_BIT_PER_ENDPOINT, 4, 0}, {2, 6, 0, 0, 5, 5, LOW_BIT_PER_ENDPOINT, 2, 0},
};

static void take_endpoints(uint128 *stream, const struct bc7_mode *mode, i32x4 endpoints[6])
{
    unsigned count = 2U * mode->subset_count;
    i32x4 bits = {mode->color_bits, mode->color_bits, mode->color_bits, mode->alpha_bits};
    uint32_t channels[4];
    for (unsigned channel = 0; channel < 4; channel++)
        channels[channel] = take_bits(stream, count * bits[channel]);
    unsigned has_low_bit = mode->low_bit != NO_LOW_BIT, is_shared = mode->low_bit == LOW_BIT_PER_SUBSET;
    uint32_t lowest = take_bits(stream, count * has_low_bit >> is_shared);

    i32x4 all = {(int32_t)channels[0], (int32_t)channels[1], (int32_t)channels[2], (int32_t)channels[3]};
    i32x4 whole_bits = bits + (int)has_low_bit;
    for (unsigned i = 0; i < count; i++, all >>= bits) {
        i32x4 value = (all & ((1 << bits) - 1)) << (int)has_low_bit | (int)bit_field(lowest, i >> is_shared, 1);
        value <<= 8 - whole_bits;
        endpoints[i] = value | value >> whole_bits | (i32x4){0, 0, 0, mode->alpha_bits ? 0 : 255};
    }
}

static void swap_with_alpha(i32x4 *color, unsigned channel)
{
    int32_t alpha = (*color)[3];
    (*color)[3] = (*color)[channel];
    (*color)[channel] = alpha;
}

void codec_decode_bc7(UNUSED const struct format *format, const uint8_t *block, union block_texels *texels)
{
    if (!block[0]) {
        memset(texels, 0, 16 * sizeof texels->rgba[0]);
        return;
    }
    unsigned mode_number = __builtin_ctz(block[0]);
    const struct bc7_mode *mode = &modes[mode_number];
    uint128 stream = load_u128(block) >> (mode_number + 1);
    struct bptc_partition partition = bptc_partition(mode->subset_count, take_bits(&stream, mode->partition_bits));
    unsigned rotation = take_bits(&stream, mode->rotation_bits);
    unsigned color_set = take_bits(&stream, mode->index_selection_bits);
    i32x4 endpoints[6] = {0};
    take_endpoints(&stream, mode, endpoints);

    /* Rotating the endpoints and the choice of weight is the same as rotating each result. */
    i32x4 takes_alpha_weight = {0, 0, 0, -1};
    if (rotation) {
        swap_with_alpha(&takes_alpha_weight, rotation - 1);
        swap_with_alpha(&endpoints[0], rotation - 1);
        swap_with_alpha(&endpoints[1], rotation - 1);
    }

    uint8_t weights[2][16];
    bptc_take_weights(&stream, mode->index_bits, partition.anchors, weights[0]);
    if (mode->second_index_bits)
        bptc_take_weights(&stream, mode->second_index_bits, partition.anchors, weights[1]);
    unsigned alpha_set = mode->second_index_bits && !color_set;

    for (unsigned i = 0; i < 16; i++) {
        i32x4 weight = (takes_alpha_weight & weights[alpha_set][i]) | (~takes_alpha_weight & weights[color_set][i]);
        texels->rgba[i] = i32x4_to_rgba8(bptc_interpolate(endpoints, partition, i, weight));
    }
}
