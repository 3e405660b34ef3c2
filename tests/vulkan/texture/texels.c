#include "texels.h"

#include <string.h>

#define R(bits)     \
    {               \
        {           \
            0, bits \
        }           \
    }
#define RG(bits)       \
    {                  \
        {0, bits},     \
        {              \
            bits, bits \
        }              \
    }
#define RGB(bits)                \
    {                            \
        {0, bits}, {bits, bits}, \
        {                        \
            2 * bits, bits       \
        }                        \
    }
#define RGBA(bits)                                 \
    {                                              \
        {0, bits}, {bits, bits}, {2 * bits, bits}, \
        {                                          \
            3 * bits, bits                         \
        }                                          \
    }

const struct texel_format texel_formats[] = {
    {VK_FORMAT_R4G4B4A4_UNORM_PACK16, 2, UNORM, {{12, 4}, {8, 4}, {4, 4}, {0, 4}}, 0},
    {VK_FORMAT_A4R4G4B4_UNORM_PACK16, 2, UNORM, {{8, 4}, {4, 4}, {0, 4}, {12, 4}}, 0},
    {VK_FORMAT_A4B4G4R4_UNORM_PACK16, 2, UNORM, RGBA(4), 0},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, 2, UNORM, {{11, 5}, {5, 6}, {0, 5}}, 0},
    {VK_FORMAT_A1B5G5R5_UNORM_PACK16, 2, UNORM, {{0, 5}, {5, 5}, {10, 5}, {15, 1}}, 0},
    {VK_FORMAT_A8_UNORM, 1, UNORM, {[3] = {0, 8}}, 0},
    {VK_FORMAT_R8_UNORM, 1, UNORM, R(8), STORAGE},
    {VK_FORMAT_R8_SINT, 1, SINT, R(8), STORAGE | BUFFER},
    {VK_FORMAT_R8G8_SNORM, 2, SNORM, RG(8), STORAGE},
    {VK_FORMAT_R8G8B8A8_UNORM, 4, UNORM, RGBA(8), STORAGE | BUFFER},
    {VK_FORMAT_R8G8B8A8_UINT, 4, UINT, RGBA(8), STORAGE},
    {VK_FORMAT_B8G8R8A8_SRGB, 4, SRGB, {{16, 8}, {8, 8}, {0, 8}, {24, 8}}, 0},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4, UNORM, {{0, 10}, {10, 10}, {20, 10}, {30, 2}}, STORAGE},
    {VK_FORMAT_A2B10G10R10_UINT_PACK32, 4, UINT, {{0, 10}, {10, 10}, {20, 10}, {30, 2}}, STORAGE},
    {VK_FORMAT_R16_SFLOAT, 2, SFLOAT, R(16), STORAGE},
    {VK_FORMAT_R16G16_UNORM, 4, UNORM, RG(16), STORAGE},
    {VK_FORMAT_R16G16B16A16_SNORM, 8, SNORM, RGBA(16), STORAGE},
    {VK_FORMAT_R16G16B16A16_SINT, 8, SINT, RGBA(16), STORAGE},
    {VK_FORMAT_R16G16B16A16_SFLOAT, 8, SFLOAT, RGBA(16), STORAGE | BUFFER},
    {VK_FORMAT_R32_UINT, 4, UINT, R(32), STORAGE | BUFFER},
    {VK_FORMAT_R32G32_SFLOAT, 8, SFLOAT, RG(32), STORAGE},
    {VK_FORMAT_R32G32B32_SFLOAT, 12, SFLOAT, RGB(32), BUFFER},
    {VK_FORMAT_R32G32B32A32_SFLOAT, 16, SFLOAT, RGBA(32), STORAGE},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 4, UFLOAT, {{0, 11}, {11, 11}, {22, 10}}, STORAGE},
    {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 4, SHARED_EXPONENT, RGB(9), STORAGE},
    {VK_FORMAT_D16_UNORM, 2, UNORM, R(16), DEPTH},
    {VK_FORMAT_X8_D24_UNORM_PACK32, 4, UNORM, R(24), DEPTH},
    {VK_FORMAT_D32_SFLOAT, 4, UFLOAT, R(31), DEPTH}, /* the sign stays clear */
    {VK_FORMAT_S8_UINT, 1, UINT, R(8), STENCIL},
    {0},
};

enum { SHARED_EXPONENT_SHIFT = 27, SHARED_EXPONENT_BITS = 5, SHARED_EXPONENT_BIAS = 15 };

const struct texel_format *texel_format_of(VkFormat format)
{
    for (const struct texel_format *row = texel_formats; row->format; row++)
        if (row->format == format)
            return row;
    fail_case("the table has no format %u", format);
}

bool is_integer(const struct texel_format *format)
{
    return format->numeric == UINT || format->numeric == SINT;
}

static uint32_t field(unsigned __int128 word, unsigned shift, unsigned bits)
{
    return (uint32_t)(word >> shift) & (UINT32_MAX >> (32 - bits));
}

struct float_fields {
    unsigned mantissa_bits, exponent_bits, bias;
};

static struct float_fields float_fields_of(enum numeric numeric, unsigned bits)
{
    unsigned exponent_bits = bits > 16 ? 8 : 5;
    return (struct float_fields){bits - exponent_bits - (numeric == SFLOAT), exponent_bits,
                                 (1U << (exponent_bits - 1)) - 1};
}

static uint32_t any_channel(enum numeric numeric, unsigned bits)
{
    uint32_t code = field(any_bits(), 0, bits);
    if (numeric != SFLOAT && numeric != UFLOAT)
        return code;
    struct float_fields fields = float_fields_of(numeric, bits);
    uint32_t exponent = field(code, fields.mantissa_bits, fields.exponent_bits);
    return code ^ (exponent ^ (fields.bias - 1 - any_below(3))) << fields.mantissa_bits;
}

void fill_with_any_texels(const struct texel_format *format, uint8_t *texels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned __int128 word = 0;
        for (int c = 0; c < 4; c++)
            if (format->channels[c].bits)
                word |= (unsigned __int128)any_channel(format->numeric, format->channels[c].bits)
                        << format->channels[c].shift;
        if (format->numeric == SHARED_EXPONENT)
            word |= (SHARED_EXPONENT_BIAS - any_below(3)) << SHARED_EXPONENT_SHIFT;
        memcpy(texels + i * format->bytes, &word, format->bytes);
    }
}

static double decode_float(enum numeric numeric, uint32_t code, unsigned bits)
{
    struct float_fields fields = float_fields_of(numeric, bits);
    int exponent = (int)field(code, fields.mantissa_bits, fields.exponent_bits);
    double fraction = ldexp(field(code, 0, fields.mantissa_bits), -(int)fields.mantissa_bits);
    double size = ldexp(exponent ? 1 + fraction : 2 * fraction, exponent - (int)fields.bias);
    return numeric == SFLOAT && code >> (bits - 1) ? -size : size;
}

static double decode_channel(const struct texel_format *format, unsigned __int128 word, int channel)
{
    unsigned bits = format->channels[channel].bits;
    uint32_t code = field(word, format->channels[channel].shift, bits);
    double steps = ldexp(1, (int)bits);
    double as_signed = code < steps / 2 ? code : code - steps;
    double unit = code / (steps - 1);
    switch (format->numeric) {
    case UNORM: return unit;
    case SNORM: return fmax(as_signed / (steps / 2 - 1), -1);
    case SRGB: return channel == 3 ? unit : unit <= 0.04045 ? unit / 12.92 : pow((unit + 0.055) / 1.055, 2.4);
    case UINT: return code;
    case SINT: return as_signed;
    case SHARED_EXPONENT:
        return ldexp(code / steps,
                     (int)field(word, SHARED_EXPONENT_SHIFT, SHARED_EXPONENT_BITS) - SHARED_EXPONENT_BIAS);
    default: return decode_float(format->numeric, code, bits);
    }
}

void substitute_channels(const struct texel_format *format, color *value)
{
    for (int c = 0; c < 4; c++)
        if (!format->channels[c].bits)
            (*value)[c] = c == 3;
}

void decode_texel(const struct texel_format *format, const uint8_t *texels, size_t index, color *value)
{
    unsigned __int128 word = 0;
    memcpy(&word, texels + index * format->bytes, format->bytes);
    for (int c = 0; c < 4; c++)
        (*value)[c] = format->channels[c].bits ? decode_channel(format, word, c) : 0;
    substitute_channels(format, value);
}

double decoding_tolerance(const struct texel_format *format)
{
    return format->numeric == SRGB ? LSB / 2 : 1e-6;
}

void check_texel(const struct texel_format *format, const uint32_t words[4], const color *expected, double tolerance,
                 size_t index)
{
    digest_results(words, 4 * sizeof *words);
    for (int c = 0; c < 4; c++) {
        float as_float;
        memcpy(&as_float, &words[c], sizeof as_float);
        double actual = format->numeric == UINT   ? (double)words[c]
                        : format->numeric == SINT ? (double)(int32_t)words[c]
                                                  : as_float;
        if (!(fabs(actual - (*expected)[c]) <= tolerance))
            fail_case("channel %d of result %zu is %.7g, not %.7g", c, index, actual, (*expected)[c]);
    }
}
