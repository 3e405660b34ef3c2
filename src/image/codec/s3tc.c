/* Decodes BC1 to BC5. The spec defines their texels as real numbers, and each gets the nearest 8-bit code. */
#include "image/codec/codec.h"

/* What index 3 means in a block whose first colour is not the greater. BC2 and BC3 have no such blocks. */
enum black { BLACK_NEVER, BLACK_OPAQUE, BLACK_TRANSPARENT };

/*
 * Turns the sum of `count` 5:6:5 colours into their mean in 8 bits. A mean is either an exact tie or more than 1/400
 * from one, so adding 0.501 rounds all of them correctly despite the error of the floats.
 */
static uint32_t mean_color(i32x4 sum, float count)
{
    f32x4 scale = (f32x4){255.0F / 31, 255.0F / 63, 255.0F / 31, 255} / count;
    return i32x4_to_rgba8(__builtin_convertvector(__builtin_convertvector(sum, f32x4) * scale + 0.501F, i32x4));
}

static i32x4 split_565(int32_t color)
{
    return (i32x4){color >> 11, color >> 5 & 63, color & 31, 1};
}

static ALWAYS_INLINE void decode_colors(uint64_t block, enum black black, union block_texels *texels)
{
    int32_t first_code = (int32_t)bit_field(block, 0, 16);
    int32_t second_code = (int32_t)bit_field(block, 16, 16);
    i32x4 first = split_565(first_code);
    i32x4 second = split_565(second_code);
    uint32_t palette[4] = {mean_color(first, 1), mean_color(second, 1)};
    if (black == BLACK_NEVER || first_code > second_code) {
        palette[2] = mean_color(first + first + second, 3);
        palette[3] = mean_color(first + second + second, 3);
    } else {
        palette[2] = mean_color(first + second, 2);
        palette[3] = black == BLACK_OPAQUE ? RGBA8_ALPHA : 0;
    }
    f32x8 colors = (f32x8)(u32x8){palette[0], palette[1], palette[2], palette[3]};
    for (int half = 0; half < 2; half++) {
        i32x8 indices = (int32_t)bit_field(block, 32 + 16 * half, 16) >> (i32x8){0, 2, 4, 6, 8, 10, 12, 14} & 3;
        ((f32x8 *)texels->rgba)[half] = f32x8_permute(colors, indices);
    }
}

/* Decodes one channel with two 8-bit endpoints and 3-bit indices, to bytes that are `stride` apart. */
static ALWAYS_INLINE void decode_channel(uint64_t block, bool is_signed, uint8_t *target, size_t stride)
{
    /* Signed values are biased by 128, so that the same unsigned arithmetic serves. -128 counts as -127. */
    unsigned bias = is_signed ? 0x80 : 0;
    unsigned lowest = is_signed;
    unsigned first = bit_field(block, 0, 8) ^ bias;
    unsigned second = bit_field(block, 8, 8) ^ bias;
    bool has_limits = first <= second;
    first = MAX(first, lowest);
    second = MAX(second, lowest);

    const u16x8 sevenths = {0, 7, 1, 2, 3, 4, 5, 6};
    const u16x8 fifths = {0, 5, 1, 2, 3, 4};
    u16x8 palette = ((7 - sevenths) * (uint16_t)first + sevenths * (uint16_t)second + 3) / 7;
    if (has_limits) {
        palette = ((5 - fifths) * (uint16_t)first + fifths * (uint16_t)second + 2) / 5;
        palette[6] = lowest;
        palette[7] = 255;
    }
    palette ^= (uint16_t)bias;
#pragma GCC unroll 16
    for (unsigned i = 0; i < 16; i++)
        target[i * stride] = palette[bit_field(block, 16 + 3 * i, 3)];
}

void codec_decode_bc1(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    decode_colors(load_u64(block), format->channels[3].bits ? BLACK_TRANSPARENT : BLACK_OPAQUE, texels);
}

void codec_decode_bc2(UNUSED const struct format *format, const uint8_t *block, union block_texels *texels)
{
    decode_colors(load_u64(block + 8), BLACK_NEVER, texels);
    uint64_t alphas = load_u64(block);
    for (unsigned i = 0; i < 16; i++)
        texels->bytes[4 * i + 3] = bit_field(alphas, 4 * i, 4) * 17;
}

void codec_decode_bc3(UNUSED const struct format *format, const uint8_t *block, union block_texels *texels)
{
    decode_colors(load_u64(block + 8), BLACK_NEVER, texels);
    decode_channel(load_u64(block), false, &texels->bytes[3], 4);
}

void codec_decode_rgtc(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    bool is_signed = format_is_signed(format);
    if (!format->channels[1].bits) {
        decode_channel(load_u64(block), is_signed, texels->bytes, 1);
        return;
    }
    for (size_t i = 0; i < 2; i++)
        decode_channel(load_u64(block + 8 * i), is_signed, &texels->bytes[i], 2);
}
