#include "support.h"

#include "image/texel.h"

static uint64_t random_state;

bool next_format(const struct format **format, bool (*filter)(const struct format *))
{
    do
        *format = format_from_id(*format ? format_id_of(*format) + 1 : 1);
    while ((*format)->vk && !filter(*format));
    return (*format)->vk != VK_FORMAT_UNDEFINED;
}

bool any_format(UNUSED const struct format *format)
{
    return true;
}

bool is_convertible(const struct format *format)
{
    return (format->encoding == ENCODING_PLAIN || format->encoding == ENCODING_SHARED_EXPONENT) &&
           format->channels[0].bits <= 32;
}

void seed_random(uint64_t seed)
{
    random_state = seed;
}

uint32_t random_below(uint32_t limit)
{
    random_state = random_state * 6364136223846793005 + 1442695040888963407;
    return (uint32_t)((random_state >> 32) * limit >> 32);
}

void fill_random(void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = random_below(256);
}

uint8_t *texel_at(const struct surface *surface, uint32_t x, uint32_t y, uint32_t z, uint32_t sample)
{
    const struct format *format = surface->format;
    return surface_row(surface, y / format->block_height, z, sample) + x / format->block_width * format->block_bytes;
}

size_t surface_size(const struct surface *surface)
{
    return surface->slices * surface->slice_pitch - surface->row_pitch +
           divide_up(surface->width, surface->format->block_width) * surface->format->block_bytes;
}

struct surface random_surface(const struct format *format, VkExtent3D extent, uint32_t samples)
{
    struct surface surface = {
        .format = format, .width = extent.width, .height = extent.height, .slices = extent.depth, .samples = samples};
    surface.row_pitch = divide_up(extent.width, format->block_width) * format->block_bytes + 4 * random_below(3);
    surface.sample_pitch = surface.row_pitch * divide_up(extent.height, format->block_height);
    surface.slice_pitch = surface.sample_pitch * samples;
    surface.texels = malloc(surface_size(&surface));
    assert_non_null(surface.texels);
    fill_random(surface.texels, surface_size(&surface));
    return surface;
}

struct surface copy_of_surface(const struct surface *surface)
{
    struct surface copy = *surface;
    copy.texels = malloc(surface_size(surface));
    assert_non_null(copy.texels);
    memcpy(copy.texels, surface->texels, surface_size(surface));
    return copy;
}

void make_finite(const struct surface *surface)
{
    if (surface->format->numeric != NUMERIC_SFLOAT && surface->format->numeric != NUMERIC_UFLOAT)
        return;

    /* Slices and samples follow each other without a gap, so they count as further rows. */
    for (uint32_t y = 0; y < surface->height * surface->slices * surface->samples; y++) {
        for (uint32_t x = 0; x < surface->width; x++) {
            VkClearColorValue value;
            for (unsigned i = 0; i < 4; i++)
                value.float32[i] = (float)random_below(3000000) / 1e6F - 1.25F;
            texel_pack(surface->format, &value, texel_at(surface, x, y, 0, 0));
        }
    }
}

uint32_t model_code(const struct format *format, const void *texel, unsigned channel)
{
    uint32_t code = 0;
    for (unsigned i = 0; i < format->channels[channel].bits; i++) {
        unsigned bit = format->channels[channel].shift + i;
        code |= (uint32_t)(((const uint8_t *)texel)[bit / 8] >> bit % 8 & 1) << i;
    }
    return code;
}

double model_srgb_encode(double linear)
{
    return linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

double model_srgb_decode(double encoded)
{
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

static int shared_exponent(const void *texel)
{
    return (((const uint8_t *)texel)[3] >> 3) - 24;
}

static int mantissa_bits(unsigned bits)
{
    return bits == 32 ? 23 : bits == 16 ? 10 : (int)bits - 5;
}

static double float_value(uint32_t code, unsigned bits)
{
    if (bits == 32)
        return float_from_bits(code);
    int exponent = (int)(code >> mantissa_bits(bits) & 31);
    double fraction = ldexp(code & low_bits(mantissa_bits(bits)), -mantissa_bits(bits));
    double finite = exponent ? ldexp(1 + fraction, exponent - 15) : ldexp(fraction, -14);
    double magnitude = exponent < 31 ? finite : fraction ? NAN : INFINITY;
    return code >> 15 ? -magnitude : magnitude;
}

double model_value(const struct format *format, const void *texel, unsigned channel)
{
    unsigned bits = format->channels[channel].bits;
    if (!bits)
        return channel == 3;
    uint32_t code = model_code(format, texel, channel);
    if (format->encoding == ENCODING_SHARED_EXPONENT)
        return ldexp(code, shared_exponent(texel));

    double signed_code = (double)sign_extend(code, bits), fraction = code / (double)low_bits(bits);
    switch (format->numeric) {
    case NUMERIC_UNORM: return fraction;
    case NUMERIC_SNORM: return fmax(signed_code / (double)low_bits(bits - 1), -1);
    case NUMERIC_SRGB: return channel == 3 ? fraction : model_srgb_decode(fraction);
    case NUMERIC_USCALED:
    case NUMERIC_UINT: return code;
    case NUMERIC_SSCALED:
    case NUMERIC_SINT: return signed_code;
    default: return float_value(code, bits);
    }
}

static double clamped_to_format(const struct format *format, unsigned bits, double value)
{
    double largest = (double)low_bits(format_is_signed(format) ? bits - 1 : bits);
    switch (format->numeric) {
    case NUMERIC_UNORM:
    case NUMERIC_SRGB: return CLAMP(value, 0, 1);
    case NUMERIC_SNORM: return CLAMP(value, -1, 1);
    case NUMERIC_SFLOAT: return value;
    case NUMERIC_UFLOAT: return CLAMP(value, 0, format->encoding == ENCODING_PLAIN ? INFINITY : 65408);
    default: return CLAMP(value, format_is_signed(format) ? -largest - 1 : 0, largest);
    }
}

/* The distance between representable values near `value`. */
static double spacing(const struct format *format, const void *texel, unsigned bits, double value)
{
    if (format->encoding == ENCODING_SHARED_EXPONENT)
        return ldexp(1, shared_exponent(texel));
    switch (format->numeric) {
    case NUMERIC_UNORM: return 1 / (double)low_bits(bits) + 0x1p-23;
    case NUMERIC_SNORM: return 1 / (double)low_bits(bits - 1) + 0x1p-23;
    case NUMERIC_SRGB: return 1.2 / 255;
    case NUMERIC_SFLOAT:
    case NUMERIC_UFLOAT: return ldexp(1, MAX(ilogb(value), bits == 32 ? -126 : -14) - mantissa_bits(bits));
    default: return 1;
    }
}

void assert_channel_near(const struct format *format, const void *texel, unsigned channel, double value, double slack)
{
    unsigned bits = format->channels[channel].bits;
    if (!bits)
        return;
    double actual = model_value(format, texel, channel), wanted = clamped_to_format(format, bits, value);
    if (format->numeric == NUMERIC_SRGB && channel < 3) {
        actual = model_srgb_encode(actual);
        wanted = model_srgb_encode(wanted);
    }
    if (!(fabs(actual - wanted) <= spacing(format, texel, bits, wanted) / 2 + slack))
        fail_msg("%s, channel %u: %.9g instead of %.9g", format->name, channel, actual, wanted);
}

int create_pool(void **state)
{
    *state = pool_create(3);
    return !*state;
}

int destroy_pool(void **state)
{
    pool_destroy(*state);
    return 0;
}
