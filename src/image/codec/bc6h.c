/* Decodes BC6H. Endpoints are interpolated as integers, and the result is the bit pattern of a 16-bit float. */
#include "image/codec/bptc.h"
#include "image/codec/codec.h"

enum { MAX_FIELDS = 23, HALF_ONE = 0x3c00, HALF_SIGN = 0x8000 };

/* A range of bits of one channel of one endpoint. The block stores them from `first` to `last`, up or down. */
struct field {
    uint8_t channel, endpoint, last, first;
    bool is_present;
};

struct bc6h_mode {
    uint8_t subset_count; /* 0: reserved */
    uint8_t endpoint_bits;
    uint8_t delta_bits[3]; /* 0: the endpoints are not stored as offsets from the first */
    struct field fields[MAX_FIELDS];
};

/* clang-format off */
#define R(endpoint, last, first) {0, endpoint, last, first, true}
#define G(endpoint, last, first) {1, endpoint, last, first, true}
#define B(endpoint, last, first) {2, endpoint, last, first, true}

static const struct bc6h_mode modes[32] = {
    [0] = {2, 10, {5, 5, 5}, {
        G(2, 4, 4), B(2, 4, 4), B(3, 4, 4), R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 4, 0), G(3, 4, 4), G(2, 3, 0),
        G(1, 4, 0), B(3, 0, 0), G(3, 3, 0), B(1, 4, 0), B(3, 1, 1), B(2, 3, 0), R(2, 4, 0), B(3, 2, 2), R(3, 4, 0),
        B(3, 3, 3)}},
    [1] = {2, 7, {6, 6, 6}, {
        G(2, 5, 5), G(3, 4, 4), G(3, 5, 5), R(0, 6, 0), B(3, 0, 0), B(3, 1, 1), B(2, 4, 4), G(0, 6, 0), B(2, 5, 5),
        B(3, 2, 2), G(2, 4, 4), B(0, 6, 0), B(3, 3, 3), B(3, 5, 5), B(3, 4, 4), R(1, 5, 0), G(2, 3, 0), G(1, 5, 0),
        G(3, 3, 0), B(1, 5, 0), B(2, 3, 0), R(2, 5, 0), R(3, 5, 0)}},
    [2] = {2, 11, {5, 4, 4}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 4, 0), R(0, 10, 10), G(2, 3, 0), G(1, 3, 0), G(0, 10, 10),
        B(3, 0, 0), G(3, 3, 0), B(1, 3, 0), B(0, 10, 10), B(3, 1, 1), B(2, 3, 0), R(2, 4, 0), B(3, 2, 2), R(3, 4, 0),
        B(3, 3, 3)}},
    [6] = {2, 11, {4, 5, 4}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 3, 0), R(0, 10, 10), G(3, 4, 4), G(2, 3, 0), G(1, 4, 0),
        G(0, 10, 10), G(3, 3, 0), B(1, 3, 0), B(0, 10, 10), B(3, 1, 1), B(2, 3, 0), R(2, 3, 0), B(3, 0, 0),
        B(3, 2, 2), R(3, 3, 0), G(2, 4, 4), B(3, 3, 3)}},
    [10] = {2, 11, {4, 4, 5}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 3, 0), R(0, 10, 10), B(2, 4, 4), G(2, 3, 0), G(1, 3, 0),
        G(0, 10, 10), B(3, 0, 0), G(3, 3, 0), B(1, 4, 0), B(0, 10, 10), B(2, 3, 0), R(2, 3, 0), B(3, 1, 1),
        B(3, 2, 2), R(3, 3, 0), B(3, 4, 4), B(3, 3, 3)}},
    [14] = {2, 9, {5, 5, 5}, {
        R(0, 8, 0), B(2, 4, 4), G(0, 8, 0), G(2, 4, 4), B(0, 8, 0), B(3, 4, 4), R(1, 4, 0), G(3, 4, 4), G(2, 3, 0),
        G(1, 4, 0), B(3, 0, 0), G(3, 3, 0), B(1, 4, 0), B(3, 1, 1), B(2, 3, 0), R(2, 4, 0), B(3, 2, 2), R(3, 4, 0),
        B(3, 3, 3)}},
    [18] = {2, 8, {6, 5, 5}, {
        R(0, 7, 0), G(3, 4, 4), B(2, 4, 4), G(0, 7, 0), B(3, 2, 2), G(2, 4, 4), B(0, 7, 0), B(3, 3, 3), B(3, 4, 4),
        R(1, 5, 0), G(2, 3, 0), G(1, 4, 0), B(3, 0, 0), G(3, 3, 0), B(1, 4, 0), B(3, 1, 1), B(2, 3, 0), R(2, 5, 0),
        R(3, 5, 0)}},
    [22] = {2, 8, {5, 6, 5}, {
        R(0, 7, 0), B(3, 0, 0), B(2, 4, 4), G(0, 7, 0), G(2, 5, 5), G(2, 4, 4), B(0, 7, 0), G(3, 5, 5), B(3, 4, 4),
        R(1, 4, 0), G(3, 4, 4), G(2, 3, 0), G(1, 5, 0), G(3, 3, 0), B(1, 4, 0), B(3, 1, 1), B(2, 3, 0), R(2, 4, 0),
        B(3, 2, 2), R(3, 4, 0), B(3, 3, 3)}},
    [26] = {2, 8, {5, 5, 6}, {
        R(0, 7, 0), B(3, 1, 1), B(2, 4, 4), G(0, 7, 0), B(2, 5, 5), G(2, 4, 4), B(0, 7, 0), B(3, 5, 5), B(3, 4, 4),
        R(1, 4, 0), G(3, 4, 4), G(2, 3, 0), G(1, 4, 0), B(3, 0, 0), G(3, 3, 0), B(1, 5, 0), B(2, 3, 0), R(2, 4, 0),
        B(3, 2, 2), R(3, 4, 0), B(3, 3, 3)}},
    [30] = {2, 6, {0}, {
        R(0, 5, 0), G(3, 4, 4), B(3, 0, 0), B(3, 1, 1), B(2, 4, 4), G(0, 5, 0), G(2, 5, 5), B(2, 5, 5), B(3, 2, 2),
        G(2, 4, 4), B(0, 5, 0), G(3, 5, 5), B(3, 3, 3), B(3, 5, 5), B(3, 4, 4), R(1, 5, 0), G(2, 3, 0), G(1, 5, 0),
        G(3, 3, 0), B(1, 5, 0), B(2, 3, 0), R(2, 5, 0), R(3, 5, 0)}},
    [3] = {1, 10, {0}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 9, 0), G(1, 9, 0), B(1, 9, 0)}},
    [7] = {1, 11, {9, 9, 9}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 8, 0), R(0, 10, 10), G(1, 8, 0), G(0, 10, 10), B(1, 8, 0),
        B(0, 10, 10)}},
    [11] = {1, 12, {8, 8, 8}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 7, 0), R(0, 10, 11), G(1, 7, 0), G(0, 10, 11), B(1, 7, 0),
        B(0, 10, 11)}},
    [15] = {1, 16, {4, 4, 4}, {
        R(0, 9, 0), G(0, 9, 0), B(0, 9, 0), R(1, 3, 0), R(0, 10, 15), G(1, 3, 0), G(0, 10, 15), B(1, 3, 0),
        B(0, 10, 15)}},
};
/* clang-format on */

static void take_fields(uint128 *stream, const struct bc6h_mode *mode, int32_t stored[4][3])
{
    for (const struct field *field = mode->fields; field < mode->fields + MAX_FIELDS && field->is_present; field++) {
        int32_t *value = &stored[field->endpoint][field->channel];
        if (field->last >= field->first) {
            *value |= (int32_t)take_bits(stream, field->last - field->first + 1) << field->first;
        } else {
            for (int bit = field->first; bit >= field->last; bit--)
                *value |= (int32_t)take_bits(stream, 1) << bit;
        }
    }
}

static int32_t unquantize_unsigned(int32_t value, unsigned bits)
{
    if (bits >= 15 || value == 0)
        return value;
    return value == (int32_t)low_bits(bits) ? 0xffff : (value * 0x8000 + 0x4000) >> (bits - 1);
}

static int32_t unquantize_signed(int32_t value, unsigned bits)
{
    if (bits >= 16 || value == 0)
        return value;
    int32_t magnitude = value < 0 ? -value : value;
    magnitude = magnitude >= (int32_t)low_bits(bits - 1) ? 0x7fff : (magnitude * 0x8000 + 0x4000) >> (bits - 1);
    return value < 0 ? -magnitude : magnitude;
}

static void take_endpoints(uint128 *stream, const struct bc6h_mode *mode, bool is_signed, i32x4 endpoints[4])
{
    int32_t stored[4][3] = {0};
    take_fields(stream, mode, stored);
    unsigned bits = mode->endpoint_bits;
    for (unsigned i = 0; i < 2U * mode->subset_count; i++) {
        int32_t channels[3];
        for (unsigned channel = 0; channel < 3; channel++) {
            int64_t value = stored[i][channel];
            if (i > 0 && mode->delta_bits[channel])
                value = stored[0][channel] + sign_extend(value, mode->delta_bits[channel]);
            channels[channel] = is_signed ? unquantize_signed((int32_t)sign_extend(value, bits), bits)
                                          : unquantize_unsigned((int32_t)(value & low_bits(bits)), bits);
        }
        endpoints[i] = (i32x4){channels[0], channels[1], channels[2]};
    }
}

/* Scales by 31/32, after halving if unsigned, so that the largest integer becomes the largest finite 16-bit float. */
static i32x4 to_halves(i32x4 value, bool is_signed)
{
    if (!is_signed)
        return value * 31 >> 6;
    i32x4 is_negative = value < 0;
    return ((value ^ is_negative) - is_negative) * 31 >> 5 | (is_negative & HALF_SIGN);
}

void codec_decode_bc6h(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    uint128 stream = load_u128(block);
    const struct bc6h_mode *mode = &modes[take_bits(&stream, block[0] & 2 ? 5 : 2)];
    bool is_signed = format_is_signed(format);
    bool has_two_subsets = mode->subset_count == 2;

    /* A reserved mode has no endpoints, and so gives black. */
    i32x4 endpoints[4] = {0};
    take_endpoints(&stream, mode, is_signed, endpoints);
    struct bptc_partition partition = has_two_subsets ? bptc_partition(2, take_bits(&stream, 5)) : bptc_partition(1, 0);
    uint8_t weights[16];
    bptc_take_weights(&stream, has_two_subsets ? 3 : 4, partition.anchors, weights);

    for (unsigned i = 0; i < 16; i++) {
        i32x4 value = bptc_interpolate(endpoints, partition, i, (i32x4){0} + weights[i]);
        i32x4 halves = to_halves(value, is_signed) | (i32x4){0, 0, 0, HALF_ONE};
        *(u16x4 *)&texels->words[4 * i] = __builtin_convertvector(halves, u16x4);
    }
}
