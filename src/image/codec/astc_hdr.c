/*
 * HDR endpoints have 12 bits a channel on a scale that is close to logarithmic (Khronos Data Format Specification, "HDR
 * Endpoint Decoding" and "Weight Application"). The RGB modes store the brightest channel, the major one, and how far
 * the others lie below it. A submode trades the range of those distances for precision: it deals some spare bits to the
 * fields, and says how far all fields are shifted up.
 */
#include "image/codec/astc_hdr.h"

#include "image/codec/bits.h"

enum hdr_mode {
    HDR_LUMINANCE_WIDE = 2,
    HDR_LUMINANCE_NARROW = 3,
    HDR_RGB_SCALED = 7,
    HDR_RGB = 11,
    HDR_RGB_LDR_ALPHA = 14,
    HDR_RGBA = 15,
};

enum {
    HDR_ONE = 0x780,
    HDR_LARGEST = 0xfff,
    HALF_ONE = 0x3c00,
    HALF_LARGEST = 0x7bff,
    HALF_INFINITY = 0x7c00,
    HALF_MANTISSA_BITS = 10,
    SHARED_MANTISSA_BITS = 9,
};

/* One bit of one element of an array. */
struct bit_place {
    uint8_t index, bit;
};

static void move_spare_bits(const uint8_t *values, const struct bit_place *from, int32_t *fields,
                            const struct bit_place *to, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fields[to[i].index] |= (int32_t)bit_field(values[from[i].index], from[i].bit, 1) << to[i].bit;
}

static i32x4 opaque_gray(int32_t luminance)
{
    return (i32x4){luminance, luminance, luminance, HDR_ONE};
}

/* The fields have the major channel in red's place. */
static i32x4 with_major_channel(i32x4 color, unsigned major)
{
    i32x4 swapped = color;
    swapped[0] = color[major];
    swapped[major] = color[0];
    return swapped;
}

static void unpack_luminance(enum hdr_mode mode, const uint8_t *v, i32x4 pair[2])
{
    if (mode == HDR_LUMINANCE_WIDE) {
        bool is_ordered = v[1] >= v[0];
        pair[0] = opaque_gray(is_ordered ? 16 * v[0] : 16 * v[1] + 8);
        pair[1] = opaque_gray(is_ordered ? 16 * v[1] : 16 * v[0] - 8);
        return;
    }
    unsigned shift = 1 + (v[0] >> 7);
    int32_t rise = (int32_t)bit_field(v[1], 0, 3 + shift);
    int32_t base = (v[1] - rise) << 4 | (v[0] & 0x7f) << shift;
    pair[0] = opaque_gray(base);
    pair[1] = opaque_gray(base + (rise << shift));
}

/* The first endpoint is the second one, darker by S in every channel. */
static void unpack_rgb_scaled(const uint8_t *v, i32x4 pair[2])
{
    enum { R, G, B, S, ABSOLUTE_SUBMODE = 5 };
    static const struct bit_place spare_bits[] = {{1, 6}, {1, 5}, {2, 6}, {2, 5}, {3, 7}, {3, 6}, {3, 5}};
    static const struct bit_place submodes[][ARRAY_SIZE(spare_bits)] = {
        {{R, 9}, {R, 8}, {R, 7}, {R, 10}, {R, 6}, {S, 6}, {S, 5}},
        {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {R, 10}, {R, 9}},
        {{R, 9}, {R, 8}, {R, 7}, {R, 6}, {S, 7}, {S, 6}, {S, 5}},
        {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {S, 6}, {S, 5}},
        {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {R, 7}, {S, 5}},
        {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {S, 6}, {S, 5}},
    };
    unsigned low = v[0] >> 6;
    unsigned high = v[1] >> 7 | v[2] >> 7 << 1;
    unsigned major = high != 3 ? high : low % 3;
    unsigned submode = high != 3 ? low : 4 + low / 3;

    int32_t fields[] = {v[0] & 0x3f, v[1] & 0x1f, v[2] & 0x1f, v[3] & 0x1f};
    move_spare_bits(v, spare_bits, fields, submodes[submode], ARRAY_SIZE(spare_bits));
    i32x4 color = {fields[R], fields[R] - fields[G], fields[R] - fields[B]};
    if (submode == ABSOLUTE_SUBMODE)
        color = (i32x4){fields[R], fields[G], fields[B]};
    int32_t unit = 1 << MAX(submode, 1);
    pair[1] = with_major_channel(color * unit, major);
    pair[0] = pair[1] - fields[S] * unit;
    pair[0][3] = pair[1][3] = HDR_ONE;
}

/* The second endpoint is (A, A - B0, A - B1), and the first lies below it by (C, C + D0, C + D1). */
static void unpack_rgb(const uint8_t *v, i32x4 pair[2])
{
    enum { A, B0, B1, C, D0, D1, DIRECT = 3 };
    static const struct bit_place spare_bits[] = {{2, 6}, {3, 6}, {4, 6}, {5, 6}, {4, 5}, {5, 5}};
    static const struct {
        struct bit_place places[ARRAY_SIZE(spare_bits)];
        uint8_t d_bits;
    } submodes[] = {
        {{{B0, 6}, {B1, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}}, 7},
        {{{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {D0, 5}, {D1, 5}}, 6},
        {{{A, 9}, {C, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}}, 7},
        {{{B0, 6}, {B1, 6}, {A, 9}, {C, 6}, {D0, 5}, {D1, 5}}, 6},
        {{{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {A, 9}, {A, 10}}, 5},
        {{{A, 9}, {A, 10}, {C, 7}, {C, 6}, {D0, 5}, {D1, 5}}, 6},
        {{{B0, 6}, {B1, 6}, {A, 11}, {C, 6}, {A, 9}, {A, 10}}, 5},
        {{{A, 9}, {A, 10}, {A, 11}, {C, 6}, {D0, 5}, {D1, 5}}, 6},
    };
    unsigned major = v[4] >> 7 | v[5] >> 7 << 1;
    if (major == DIRECT) {
        for (unsigned i = 0; i < 2; i++)
            pair[i] = (i32x4){v[i] << 4, v[2 + i] << 4, (v[4 + i] & 0x7f) << 5, HDR_ONE};
        return;
    }

    unsigned submode = v[1] >> 7 | v[2] >> 7 << 1 | v[3] >> 7 << 2;
    int32_t fields[] = {v[0] | (v[1] & 0x40) << 2, v[2] & 0x3f, v[3] & 0x3f, v[1] & 0x3f, v[4] & 0x1f, v[5] & 0x1f};
    move_spare_bits(v, spare_bits, fields, submodes[submode].places, ARRAY_SIZE(spare_bits));
    unsigned d_bits = submodes[submode].d_bits;
    i32x4 second = fields[A] - (i32x4){0, fields[B0], fields[B1]};
    i32x4 first = second - fields[C] -
                  (i32x4){0, (int32_t)sign_extend(fields[D0], d_bits), (int32_t)sign_extend(fields[D1], d_bits)};
    int32_t unit = 8 >> submode / 2;
    pair[0] = with_major_channel(first * unit, major);
    pair[1] = with_major_channel(second * unit, major);
    pair[0][3] = pair[1][3] = HDR_ONE;
}

/* The second value lends its top bits to the first, and is a signed offset from it. */
static void unpack_alpha(const uint8_t *v, i32x4 pair[2])
{
    enum { DIRECT = 3 };
    unsigned submode = v[0] >> 7 | v[1] >> 7 << 1;
    int32_t first = v[0] & 0x7f;
    int32_t second = v[1] & 0x7f;
    if (submode == DIRECT) {
        pair[0][3] = first << 5;
        pair[1][3] = second << 5;
        return;
    }
    unsigned offset_bits = 6 - submode;
    int32_t unit = 16 >> submode;
    pair[0][3] = (first | second >> offset_bits << 7) * unit;
    pair[1][3] = pair[0][3] + (int32_t)sign_extend(bit_field(second, 0, offset_bits), offset_bits) * unit;
}

struct astc_endpoints astc_unpack_hdr_endpoints(unsigned mode, const uint8_t *values)
{
    struct astc_endpoints endpoints = {.is_hdr = {-1, -1, -1, mode == HDR_RGB_LDR_ALPHA ? 0 : -1}};
    i32x4 *pair = endpoints.colors;
    if (mode <= HDR_LUMINANCE_NARROW)
        unpack_luminance(mode, values, pair);
    else if (mode == HDR_RGB_SCALED)
        unpack_rgb_scaled(values, pair);
    else
        unpack_rgb(values, pair);
    if (mode == HDR_RGBA)
        unpack_alpha(&values[6], pair);

    for (unsigned end = 0; end < 2; end++) {
        for (unsigned i = 0; i < 4; i++)
            pair[end][i] = CLAMP(pair[end][i], 0, HDR_LARGEST) << 4;
        if (mode == HDR_RGB_LDR_ALPHA)
            pair[end][3] = values[6 + end] * 0x101;
    }
    return endpoints;
}

/* The top five bits are the exponent. The mantissa follows a curve of three straight pieces that is close to 2^x. */
static uint16_t half_from_logarithm(uint32_t value)
{
    uint32_t x = bit_field(value, 0, 11);
    uint32_t mantissa = (x < 512 ? 3 * x : x < 1536 ? 4 * x - 512 : 5 * x - 2048) >> 3;
    return MIN(value >> 11 << HALF_MANTISSA_BITS | mantissa, (uint32_t)HALF_LARGEST);
}

/* value / 2^16, rounded toward zero. Adding the leading one to the exponent's field makes denormals no special case. */
static uint16_t half_from_unorm(uint32_t value)
{
    if (value == UINT16_MAX)
        return HALF_ONE;
    unsigned top = 31 - __builtin_clz(value | 4);
    return ((top - 2) << HALF_MANTISSA_BITS) + (value << HALF_MANTISSA_BITS >> top);
}

u16x4 astc_to_halves(i32x4 color, i32x4 is_hdr)
{
    u16x4 halves = {0};
    for (unsigned i = 0; i < 4; i++)
        halves[i] = is_hdr[i] ? half_from_logarithm(color[i]) : half_from_unorm(color[i]);
    return halves;
}

/* Both formats count in units of 2^-24 at their lowest exponent, so the channels go through integers of that unit. */
uint32_t astc_to_shared_exponent(u16x4 halves)
{
    uint64_t units[3];
    uint64_t all = low_bits(SHARED_MANTISSA_BITS);
    for (unsigned i = 0; i < 3; i++) {
        uint32_t half = halves[i] > HALF_INFINITY ? 0 : MIN(halves[i], HALF_LARGEST);
        uint32_t shift = MAX(half >> HALF_MANTISSA_BITS, 1) - 1;
        units[i] = (uint64_t)(half - (shift << HALF_MANTISSA_BITS)) << shift;
        all |= units[i];
    }
    uint32_t exponent = 64 - SHARED_MANTISSA_BITS - __builtin_clzll(all);
    uint32_t texel = exponent << 3 * SHARED_MANTISSA_BITS;
    for (unsigned i = 0; i < 3; i++)
        texel |= (uint32_t)(units[i] >> exponent) << i * SHARED_MANTISSA_BITS;
    return texel;
}
