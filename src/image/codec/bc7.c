/* Decodes BC7. A block's mode is the position of its lowest set bit. */
#include "image/codec/bptc.h"
#include "image/codec/codec.h"

/* A P-bit is an extra lowest bit, which all channels of an endpoint share. */
enum p_bit { NO_P_BIT, P_BIT_PER_ENDPOINT, P_BIT_PER_SUBSET };

/* The sizes of a block's fields, in the order in which they are stored. */
struct bc7_mode {
    uint8_t subset_count, partition_bits, rotation_bits, index_selection_bits;
    uint8_t color_bits, alpha_bits, p_bit;
    uint8_t index_bits, second_index_bits;
};

static const struct bc7_mode modes[8] = {
    {3, 4, 0, 0, 4, 0, P_BIT_PER_ENDPOINT, 3, 0}, {2, 6, 0, 0, 6, 0, P_BIT_PER_SUBSET, 3, 0},
    {3, 6, 0, 0, 5, 0, NO_P_BIT, 2, 0},           {2, 6, 0, 0, 7, 0, P_BIT_PER_ENDPOINT, 2, 0},
    {1, 0, 2, 1, 5, 6, NO_P_BIT, 2, 3},           {1, 0, 2, 0, 7, 8, NO_P_BIT, 2, 2},
    {1, 0, 0, 0, 7, 7, P_BIT_PER_ENDPOINT, 4, 0}, {2, 6, 0, 0, 5, 5, P_BIT_PER_ENDPOINT, 2, 0},
};

static void take_endpoints(uint128 *stream, const struct bc7_mode *mode, i32x4 endpoints[6])
{
    unsigned count = 2U * mode->subset_count;
    i32x4 bits = {mode->color_bits, mode->color_bits, mode->color_bits, mode->alpha_bits};
    uint32_t channels[4];
    for (unsigned channel = 0; channel < 4; channel++)
        channels[channel] = take_bits(stream, count * bits[channel]);
    unsigned has_p_bit = mode->p_bit != NO_P_BIT;
    unsigned is_shared = mode->p_bit == P_BIT_PER_SUBSET;
    uint32_t p_bits = take_bits(stream, count * has_p_bit >> is_shared);

    i32x4 all = {(int32_t)channels[0], (int32_t)channels[1], (int32_t)channels[2], (int32_t)channels[3]};
    i32x4 whole_bits = bits + (int)has_p_bit;
    for (unsigned i = 0; i < count; i++, all >>= bits) {
        i32x4 value = (all & ((1 << bits) - 1)) << (int)has_p_bit | (int)bit_field(p_bits, i >> is_shared, 1);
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
    /* The reserved mode gives transparent black. */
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
