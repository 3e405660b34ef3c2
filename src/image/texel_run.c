/*
 * Unpacks in two steps, and packs in the reverse two. The first splits texels into vectors of 32-bit words, and depends
 * only on the texel's size. The second turns words into channels, and depends only on the numeric format. So there is a
 * loop for each size and one for each numeric format, not one for each format.
 */
#include "image/texel_run.h"

#include "image/codec/bits.h"
#include "image/texel.h"

enum {
    FLOAT_BIAS = 127,
    FLOAT_MANTISSA_BITS = 23,
    SMALL_FLOAT_BIAS = 15,
    SMALL_FLOAT_EXPONENT_BITS = 5,
    SHARED_MANTISSA_BITS = 9,
    SHARED_EXPONENT_SHIFT = 3 * SHARED_MANTISSA_BITS,
};

#define SHARED_EXPONENT_MAX 65408.0F

/* Word w of eight texels is in groups[][w]. */
struct word_run {
    _Alignas(VECTOR_BYTES) u32x8 groups[RUN_TEXELS / VECTOR_LANES][4];
};

static void deinterleave(u32x8 low, u32x8 high, u32x8 *even, u32x8 *odd)
{
    *even = __builtin_shufflevector(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
    *odd = __builtin_shufflevector(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
}

static void interleave(u32x8 even, u32x8 odd, u32x8 *low, u32x8 *high)
{
    *low = __builtin_shufflevector(even, odd, 0, 8, 1, 9, 2, 10, 3, 11);
    *high = __builtin_shufflevector(even, odd, 4, 12, 5, 13, 6, 14, 7, 15);
}

static ALWAYS_INLINE uint32_t load_two_to_four_bytes(const uint8_t *bytes, unsigned count)
{
    if (count >= 4)
        return load_u32(bytes);
    return bytes[0] | bytes[1] << 8 | (count == 3 ? bytes[2] << 16 : 0);
}

static ALWAYS_INLINE void split_group(unsigned bytes, const uint8_t *texels, u32x8 words[4])
{
    const u32x8 *vectors = (const u32x8 *)texels;
    u32x8 halfway[4];
    switch (bytes) {
    case 1: words[0] = u32x8_from_u8(*(const u8x8 *)texels); break;
    case 2: words[0] = u32x8_from_u16(*(const u16x8 *)texels); break;
    case 4: words[0] = vectors[0]; break;
    case 8: deinterleave(vectors[0], vectors[1], &words[0], &words[1]); break;
    case 16:
        deinterleave(vectors[0], vectors[1], &halfway[0], &halfway[1]);
        deinterleave(vectors[2], vectors[3], &halfway[2], &halfway[3]);
        deinterleave(halfway[0], halfway[2], &words[0], &words[2]);
        deinterleave(halfway[1], halfway[3], &words[1], &words[3]);
        break;
    default:
        for (size_t lane = 0; lane < VECTOR_LANES; lane++) {
#pragma GCC unroll 3
            for (unsigned start = 0; start < bytes; start += 4)
                words[start / 4][lane] = load_two_to_four_bytes(texels + lane * bytes + start, bytes - start);
        }
    }
}

static ALWAYS_INLINE void join_group(unsigned bytes, const u32x8 words[4], uint8_t *texels)
{
    u32x8 *vectors = (u32x8 *)texels;
    u32x8 halfway[4];
    switch (bytes) {
    case 1: *(u8x8 *)texels = u32x8_to_u8(words[0]); break;
    case 2: *(u16x8 *)texels = u32x8_to_u16(words[0]); break;
    case 4: vectors[0] = words[0]; break;
    case 8: interleave(words[0], words[1], &vectors[0], &vectors[1]); break;
    case 16:
        interleave(words[0], words[2], &halfway[0], &halfway[2]);
        interleave(words[1], words[3], &halfway[1], &halfway[3]);
        interleave(halfway[0], halfway[1], &vectors[0], &vectors[1]);
        interleave(halfway[2], halfway[3], &vectors[2], &vectors[3]);
        break;
    default:
        for (size_t lane = 0; lane < VECTOR_LANES; lane++) {
            uint32_t texel[4] = {words[0][lane], words[1][lane], words[2][lane]};
            memcpy(texels + lane * bytes, texel, bytes);
        }
    }
}

static ALWAYS_INLINE void split_run(size_t bytes, const uint8_t *texels, uint32_t count, struct word_run *words)
{
    uint32_t whole = count / VECTOR_LANES;
    for (uint32_t group = 0; group < whole; group++, texels += VECTOR_LANES * bytes)
        split_group(bytes, texels, words->groups[group]);
    if (count % VECTOR_LANES) {
        uint8_t rest[VECTOR_LANES * MAX_RUN_TEXEL_BYTES] = {0};
        memcpy(rest, texels, count % VECTOR_LANES * bytes);
        split_group(bytes, rest, words->groups[whole]);
    }
}

static ALWAYS_INLINE void join_run(size_t bytes, const struct word_run *words, uint32_t count, uint8_t *texels)
{
    uint32_t whole = count / VECTOR_LANES;
    for (uint32_t group = 0; group < whole; group++, texels += VECTOR_LANES * bytes)
        join_group(bytes, words->groups[group], texels);
    if (count % VECTOR_LANES) {
        uint8_t rest[VECTOR_LANES * MAX_RUN_TEXEL_BYTES];
        join_group(bytes, words->groups[whole], rest);
        memcpy(texels, rest, count % VECTOR_LANES * bytes);
    }
}

static f32x8 power_of_two(i32x8 exponent)
{
    return (f32x8)((exponent + FLOAT_BIAS) << FLOAT_MANTISSA_BITS);
}

/* Packs to an unsigned float of 10 or 11 bits, rounding to nearest even. */
static u32x8 pack_unsigned_float(f32x8 value, unsigned bits)
{
    int mantissa_bits = (int)bits - SMALL_FLOAT_EXPONENT_BITS;
    int dropped = FLOAT_MANTISSA_BITS - mantissa_bits;
    int infinity = (int)low_bits(SMALL_FLOAT_EXPONENT_BITS) << mantissa_bits;

    /* 2^16 is the first value with the exponent of infinity. */
    f32x8 clamped = f32x8_clamp(value, 0, 0x1p16F);
    i32x8 rebiased = (i32x8)clamped - ((FLOAT_BIAS - SMALL_FLOAT_BIAS) << FLOAT_MANTISSA_BITS);
    /* Adding just under a half, and 1 more if the result is odd, sends ties to even. A carry raises the exponent. */
    i32x8 normal = (rebiased + (int)low_bits(dropped - 1) + (rebiased >> dropped & 1)) >> dropped;
    i32x8 denormal = f32x8_round(clamped * (float)(1 << (SMALL_FLOAT_BIAS - 1 + mantissa_bits)));
    i32x8 code = i32x8_select(clamped < 0x1p-14F, denormal, normal);
    return (u32x8)i32x8_select(f32x8_is_nan(value), i32x8_all(infinity | 1 << (mantissa_bits - 1)), code);
}

/* Computes floor(value / 2^(exponent - bias - 9) + 1/2). Truncating twice the quotient keeps every step exact. */
static i32x8 shared_mantissa(f32x8 value, i32x8 exponent)
{
    f32x8 doubled = value * power_of_two(SMALL_FLOAT_BIAS + SHARED_MANTISSA_BITS + 1 - exponent);
    return (__builtin_convertvector(doubled, i32x8) + 1) >> 1;
}

static u32x8 pack_shared_exponent(const struct texel_group *group)
{
    f32x8 clamped[3];
    for (unsigned i = 0; i < 3; i++)
        clamped[i] = f32x8_clamp(group->vectors[i], 0, SHARED_EXPONENT_MAX);
    f32x8 largest = f32x8_max(f32x8_max(clamped[0], clamped[1]), clamped[2]);
    i32x8 exponent = ((i32x8)largest >> FLOAT_MANTISSA_BITS) - FLOAT_BIAS + SMALL_FLOAT_BIAS + 1;
    exponent = i32x8_clamp(exponent, 0, INT32_MAX);
    /* If the largest mantissa rounds up to 2^9, it needs the next exponent. */
    exponent += shared_mantissa(largest, exponent) >> SHARED_MANTISSA_BITS;

    u32x8 word = (u32x8)exponent << SHARED_EXPONENT_SHIFT;
    for (unsigned i = 0; i < 3; i++)
        word |= (u32x8)shared_mantissa(clamped[i], exponent) << (i * SHARED_MANTISSA_BITS);
    return word;
}

static enum format_numeric channel_numeric(const struct format *format, unsigned channel)
{
    if (format->encoding == ENCODING_SHARED_EXPONENT)
        return NUMERIC_USCALED;
    return format->numeric == NUMERIC_SRGB && channel == 3 ? NUMERIC_UNORM : format->numeric;
}

static ALWAYS_INLINE f32x8 unpack_field(enum format_numeric numeric, u32x8 word, unsigned shift, unsigned bits,
                                        float largest, float reciprocal)
{
    u32x8 field = word >> shift & (uint32_t)low_bits(bits);
    i32x8 signed_field = (i32x8)(word << (32 - shift - bits)) >> (32 - bits);
    switch (numeric) {
    case NUMERIC_UNORM:
        if (bits > 16)
            return f32x8_from_integers((i32x8)field) / largest;
        return f32x8_from_integers((i32x8)field) * reciprocal;
    case NUMERIC_SNORM: return f32x8_max(f32x8_from_integers(signed_field) * reciprocal, f32x8_all(-1));
    case NUMERIC_USCALED: return f32x8_from_integers((i32x8)field);
    case NUMERIC_SSCALED: return f32x8_from_integers(signed_field);
    case NUMERIC_UINT: return (f32x8)field;
    case NUMERIC_SINT: return (f32x8)signed_field;
    case NUMERIC_SRGB: return f32x8_look_up(srgb_to_linear, (i32x8)field);
    case NUMERIC_SFLOAT: return bits == 32 ? (f32x8)word : f32x8_from_halves(u32x8_to_u16(field));
    /* An unsigned float has the exponent of a 16-bit float, with no sign and a shorter mantissa. */
    default: return f32x8_from_halves(u32x8_to_u16(field << (15 - bits)));
    }
}

/* The result may have bits set above the field's width, which the caller masks off. */
static ALWAYS_INLINE u32x8 pack_field(enum format_numeric numeric, f32x8 value, unsigned bits)
{
    float largest = (float)(int64_t)low_bits(bits);
    int32_t largest_signed = (int32_t)low_bits(bits - 1);
    f32x8 number = (f32x8)((i32x8)value & ~f32x8_is_nan(value));
    switch (numeric) {
    case NUMERIC_UNORM: return (u32x8)f32x8_round(f32x8_clamp(value, 0, 1) * largest);
    case NUMERIC_SNORM: return (u32x8)f32x8_round(f32x8_clamp(number, -1, 1) * (float)largest_signed);
    case NUMERIC_USCALED: return (u32x8)f32x8_round(f32x8_clamp(value, 0, largest));
    case NUMERIC_SSCALED: return (u32x8)f32x8_round(f32x8_clamp(number, (float)~largest_signed, (float)largest_signed));
    case NUMERIC_UINT: return u32x8_min((u32x8)value, (uint32_t)low_bits(bits));
    case NUMERIC_SINT: return (u32x8)i32x8_clamp((i32x8)value, ~largest_signed, largest_signed);
    case NUMERIC_SRGB: return (u32x8)f32x8_round(srgb_encode(value));
    case NUMERIC_SFLOAT: return bits == 32 ? (u32x8)value : u32x8_from_u16(f32x8_to_halves(value));
    default: return pack_unsigned_float(value, bits);
    }
}

static ALWAYS_INLINE void unpack_channel(enum format_numeric numeric, struct format_channel field, unsigned channel,
                                         const struct word_run *words, uint32_t groups, struct texel_run *run)
{
    float largest = (float)(int64_t)low_bits(numeric == NUMERIC_SNORM ? field.bits - 1 : field.bits);
    float reciprocal = 1 / largest;
    for (uint32_t i = 0; i < groups; i++)
        run->groups[i].vectors[channel] = unpack_field(numeric, words->groups[i][field.shift / 32], field.shift % 32,
                                                       field.bits, largest, reciprocal);
}

static ALWAYS_INLINE void pack_channel(enum format_numeric numeric, struct format_channel field, unsigned channel,
                                       const struct texel_run *run, uint32_t groups, struct word_run *words)
{
    for (uint32_t i = 0; i < groups; i++) {
        u32x8 code = pack_field(numeric, run->groups[i].vectors[channel], field.bits);
        words->groups[i][field.shift / 32] |= (code & (uint32_t)low_bits(field.bits)) << field.shift % 32;
    }
}

/* Calls an inlined loop with the numeric format as a constant, so that no switch is left inside it. */
#define WITH_CONSTANT_NUMERIC(numeric, function, ...)                    \
    switch (numeric) {                                                   \
    case NUMERIC_UNORM: function(NUMERIC_UNORM, __VA_ARGS__); break;     \
    case NUMERIC_SNORM: function(NUMERIC_SNORM, __VA_ARGS__); break;     \
    case NUMERIC_USCALED: function(NUMERIC_USCALED, __VA_ARGS__); break; \
    case NUMERIC_SSCALED: function(NUMERIC_SSCALED, __VA_ARGS__); break; \
    case NUMERIC_UINT: function(NUMERIC_UINT, __VA_ARGS__); break;       \
    case NUMERIC_SINT: function(NUMERIC_SINT, __VA_ARGS__); break;       \
    case NUMERIC_SRGB: function(NUMERIC_SRGB, __VA_ARGS__); break;       \
    case NUMERIC_SFLOAT: function(NUMERIC_SFLOAT, __VA_ARGS__); break;   \
    case NUMERIC_UFLOAT: function(NUMERIC_UFLOAT, __VA_ARGS__); break;   \
    }

static void fill_absent_channel(const struct format *format, unsigned channel, uint32_t groups, struct texel_run *run)
{
    f32x8 one = format_is_integer(format) ? (f32x8)i32x8_all(1) : f32x8_all(1);
    f32x8 value = channel == 3 ? one : f32x8_all(0);
    for (uint32_t i = 0; i < groups; i++)
        run->groups[i].vectors[channel] = value;
}

static void apply_shared_exponent(const struct word_run *words, uint32_t groups, struct texel_run *run)
{
    for (uint32_t i = 0; i < groups; i++) {
        i32x8 exponent = (i32x8)(words->groups[i][0] >> SHARED_EXPONENT_SHIFT);
        for (unsigned channel = 0; channel < 3; channel++)
            run->groups[i].vectors[channel] *= power_of_two(exponent - SMALL_FLOAT_BIAS - SHARED_MANTISSA_BITS);
    }
}

void texel_run_unpack(const struct format *format, const uint8_t *texels, uint32_t count, struct texel_run *run)
{
    assert(count <= RUN_TEXELS);
    struct word_run words;
    uint32_t groups = group_count(count);
    WITH_CONSTANT_TEXEL_SIZE(format->block_bytes, split_run, texels, count, &words)
    for (unsigned i = 0; i < 4; i++) {
        if (format->channels[i].bits) {
            WITH_CONSTANT_NUMERIC(channel_numeric(format, i), unpack_channel, format->channels[i], i, &words, groups,
                                  run)
        } else {
            fill_absent_channel(format, i, groups, run);
        }
    }
    if (format->encoding == ENCODING_SHARED_EXPONENT)
        apply_shared_exponent(&words, groups, run);
}

void texel_run_pack(const struct format *format, const struct texel_run *run, uint32_t count, uint8_t *texels)
{
    assert(count <= RUN_TEXELS);
    struct word_run words;
    uint32_t groups = group_count(count);
    memset(&words, 0, groups * sizeof words.groups[0]);
    if (format->encoding == ENCODING_SHARED_EXPONENT) {
        for (uint32_t i = 0; i < groups; i++)
            words.groups[i][0] = pack_shared_exponent(&run->groups[i]);
    } else {
        for (unsigned i = 0; i < 4; i++) {
            if (format->channels[i].bits)
                WITH_CONSTANT_NUMERIC(channel_numeric(format, i), pack_channel, format->channels[i], i, run, groups,
                                      &words)
        }
    }
    WITH_CONSTANT_TEXEL_SIZE(format->block_bytes, join_run, &words, count, texels)
}

void texel_run_interpolate(const struct texel_run *first, const struct texel_run *second, float weight, uint32_t count,
                           struct texel_run *result)
{
    for (uint32_t i = 0; i < group_count(count); i++) {
#pragma GCC unroll 4
        for (unsigned j = 0; j < 4; j++)
            result->groups[i].vectors[j] =
                interpolate(first->groups[i].vectors[j], second->groups[i].vectors[j], f32x8_all(weight));
    }
}

struct format format_as_codes(const struct format *format)
{
    struct format codes = *format;
    if (codes.numeric == NUMERIC_UNORM)
        codes.numeric = NUMERIC_USCALED;
    return codes;
}

bool format_is_array_of(const struct format *format, unsigned bits)
{
    unsigned total = 0;
    for (unsigned i = 0; i < 4; i++)
        total += format->channels[i].bits == bits ? bits : 0;
    return total == format->block_bytes * 8U;
}
