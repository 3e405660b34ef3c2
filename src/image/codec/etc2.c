/* Decodes ETC2 and EAC. Their blocks are big-endian, and number their texels column by column. */
#include "image/codec/codec.h"

enum { FLIP_BIT = 32, MODE_BIT = 33, TRANSPARENT_INDEX = 2 };

static const uint8_t small_and_large_modifiers[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                                        {18, 60}, {24, 80}, {33, 106}, {47, 183}};
static const uint8_t distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

/* The modifiers of indices 4 to 7. That of an index i below 4 is -1 minus that of i + 4. */
static const uint8_t eac_modifiers[16][4] = {
    {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
    {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
    {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
};

static uint64_t load_block(const uint8_t *bytes)
{
    return __builtin_bswap64(load_u64(bytes));
}

static unsigned transposed(unsigned texel)
{
    return texel % 4 * 4 + texel / 4;
}

static int32_t field(uint64_t block, unsigned first, unsigned count)
{
    return (int32_t)bit_field(block, first, count);
}

/* Three fields of one width, `step` bits apart, with red the highest. */
static i32x4 color_fields(uint64_t block, unsigned blue, unsigned step, unsigned bits)
{
    return (i32x4){field(block, blue + 2 * step, bits), field(block, blue + step, bits), field(block, blue, bits)};
}

static uint32_t opaque(i32x4 color)
{
    return i32x4_to_rgba8(color) | RGBA8_ALPHA;
}

/* The individual and differential modes: a base colour and four brightness steps for each half of the block. */
static void half_palettes(uint64_t block, const i32x4 bases[2], bool is_opaque, uint32_t palettes[2][4])
{
    for (unsigned half = 0; half < 2; half++) {
        const uint8_t *modifiers = small_and_large_modifiers[field(block, 37 - 3 * half, 3)];
        int32_t small = is_opaque ? modifiers[0] : 0;
        int32_t large = modifiers[1];
        palettes[half][0] = opaque(bases[half] + small);
        palettes[half][1] = opaque(bases[half] + large);
        palettes[half][2] = opaque(bases[half] - small);
        palettes[half][3] = opaque(bases[half] - large);
    }
}

/* The T mode: one colour by itself, and three around a second one. */
static void t_palette(uint64_t block, uint32_t palette[4])
{
    i32x4 lone = {field(block, 59, 2) << 2 | field(block, 56, 2), field(block, 52, 4), field(block, 48, 4)};
    i32x4 middle = color_fields(block, 36, 4, 4) * 17;
    int32_t distance = distances[field(block, 34, 2) << 1 | field(block, 32, 1)];
    palette[0] = opaque(lone * 17);
    palette[1] = opaque(middle + distance);
    palette[2] = opaque(middle);
    palette[3] = opaque(middle - distance);
}

/* The H mode: two colours around each of two base colours. */
static void h_palette(uint64_t block, uint32_t palette[4])
{
    uint32_t first_code = field(block, 56, 7) << 5 | field(block, 51, 2) << 3 | field(block, 47, 3);
    uint32_t second_code = field(block, 35, 12);
    i32x4 first = color_fields(first_code, 0, 4, 4) * 17;
    i32x4 second = color_fields(second_code, 0, 4, 4) * 17;

    /* The lowest bit of the distance's index is not stored. The order of the two colours encodes it. */
    int32_t distance = distances[field(block, 34, 1) << 2 | field(block, 32, 1) << 1 | (first_code >= second_code)];
    palette[0] = opaque(first + distance);
    palette[1] = opaque(first - distance);
    palette[2] = opaque(second + distance);
    palette[3] = opaque(second - distance);
}

static i32x4 widen_676(int32_t red, int32_t green, int32_t blue)
{
    return (i32x4){(int32_t)replicate_bits(red, 6, 8), (int32_t)replicate_bits(green, 7, 8),
                   (int32_t)replicate_bits(blue, 6, 8)};
}

/* The planar mode: a linear gradient, given by the colours at the origin, at x = 4 and at y = 4. */
static void decode_planar(uint64_t block, union block_texels *texels)
{
    i32x4 origin = widen_676(field(block, 57, 6), field(block, 56, 1) << 6 | field(block, 49, 6),
                             field(block, 48, 1) << 5 | field(block, 43, 2) << 3 | field(block, 39, 3));
    i32x4 right = widen_676(field(block, 34, 5) << 1 | field(block, 32, 1), field(block, 25, 7), field(block, 19, 6));
    i32x4 below = widen_676(field(block, 13, 6), field(block, 6, 7), field(block, 0, 6));
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++)
        texels->rgba[i] = opaque((i % 4 * (right - origin) + i / 4 * (below - origin) + 4 * origin + 2) >> 2);
}

/* With punch-through alpha, the bit that would choose the individual mode says that the block is opaque. */
static void decode_colors(uint64_t block, bool has_punch_through, union block_texels *texels)
{
    bool mode_bit = field(block, MODE_BIT, 1);
    bool is_opaque = mode_bit || !has_punch_through;
    i32x4 first = color_fields(block, 43, 8, 5);
    i32x4 second = first + ((color_fields(block, 40, 8, 3) ^ 4) - 4);

    /* A difference that leaves the 5-bit range selects one of the other modes. */
    i32x4 overflows = second & ~31;
    uint32_t palettes[2][4];
    unsigned second_half = field(block, FLIP_BIT, 1) ? 0xff00 : 0xcccc;
    if (!mode_bit && !has_punch_through) {
        i32x4 bases[2] = {color_fields(block, 44, 8, 4) * 17, color_fields(block, 40, 8, 4) * 17};
        half_palettes(block, bases, true, palettes);
    } else if (overflows[0] || overflows[1]) {
        (overflows[0] ? t_palette : h_palette)(block, palettes[0]);
        second_half = 0;
    } else if (overflows[2]) {
        decode_planar(block, texels);
        return;
    } else {
        i32x4 bases[2] = {first << 3 | first >> 2, second << 3 | second >> 2};
        half_palettes(block, bases, is_opaque, palettes);
    }
    if (!is_opaque)
        palettes[0][TRANSPARENT_INDEX] = palettes[1][TRANSPARENT_INDEX] = 0;

#pragma GCC unroll 16
    for (unsigned i = 0; i < 16; i++) {
        unsigned index = field(block, 16 + transposed(i), 1) << 1 | field(block, transposed(i), 1);
        texels->rgba[i] = palettes[second_half >> i & 1][index];
    }
}

/* The offsets that an EAC block's indices choose from, before the multiplier. */
static i32x8 eac_offsets(uint64_t block)
{
    i32x4 positive = i32x4_from_rgba8(load_u32(eac_modifiers[field(block, 48, 4)]));
    return __builtin_shufflevector(~positive, positive, 0, 1, 2, 3, 4, 5, 6, 7);
}

static unsigned eac_index(uint64_t block, unsigned texel)
{
    return field(block, 45 - 3 * transposed(texel), 3);
}

/* The eight 11-bit values that a block's indices choose from, widened to 16 bits. */
static i32x8 eac_palette(uint64_t block, bool is_signed)
{
    i32x8 offsets = eac_offsets(block) * MAX(8 * field(block, 52, 4), 1);
    if (!is_signed) {
        i32x8 values = i32x8_clamp(offsets + 8 * field(block, 56, 8) + 4, 0, 2047);
        return values << 5 | values >> 6;
    }
    i32x8 values = i32x8_clamp(offsets + 8 * MAX((int8_t)field(block, 56, 8), -127), -1023, 1023);
    return values * 32 + values / 32;
}

void codec_decode_etc2(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    if (format->block_bytes == 8) {
        decode_colors(load_block(block), format->channels[3].bits != 0, texels);
        return;
    }
    decode_colors(load_block(block + 8), false, texels);
    uint64_t alpha = load_block(block);
    i32x8 palette = i32x8_clamp(eac_offsets(alpha) * field(alpha, 52, 4) + field(alpha, 56, 8), 0, 255);
#pragma GCC unroll 16
    for (unsigned i = 0; i < 16; i++)
        texels->bytes[4 * i + 3] = palette[eac_index(alpha, i)];
}

void codec_decode_eac(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    size_t channels = format->block_bytes / 8;
    for (size_t channel = 0; channel < channels; channel++) {
        uint64_t bits = load_block(block + 8 * channel);
        i32x8 palette = eac_palette(bits, format_is_signed(format));
#pragma GCC unroll 16
        for (unsigned i = 0; i < 16; i++)
            texels->words[i * channels + channel] = palette[eac_index(bits, i)];
    }
}
