/* Converts between stored texels and numbers: Vulkan, "Texel Decode" and "Texel Encode". */
#include "lower/texture/texels.h"

#include "image/srgb.h"

struct texel lower_texel_results(struct ir_builder *b, ir_value block)
{
    struct texel texel;
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_result(b, block, i, 32);
    return texel;
}

struct words lower_load_words(struct ir_builder *b, struct ir_address address, unsigned bytes)
{
    struct words words = {.count = (bytes + 3) / 4};
    assert(words.count <= ARRAY_SIZE(words.word));
    for (unsigned i = 0; i < words.count; i += IR_MAX_COMPONENTS) {
        ir_load_vector(b, address, 32, MIN(words.count - i, IR_MAX_COMPONENTS), &words.word[i]);
        address.base = ir_iadd_imm(b, address.base, IR_MAX_COMPONENTS * sizeof(uint32_t));
    }
    return words;
}

/* The back end may load three words as four, so each piece is a power of two. */
struct words lower_load_exact_words(struct ir_builder *b, struct ir_address address, unsigned bytes)
{
    struct words words = {.count = (bytes + 3) / 4};
    assert(words.count <= ARRAY_SIZE(words.word));
    unsigned piece = IR_MAX_COMPONENTS * sizeof(uint32_t);
    for (unsigned done = 0; done < bytes; done += piece) {
        while (piece > bytes - done)
            piece /= 2;
        ir_value *word = &words.word[done / 4];
        if (piece >= sizeof(uint32_t)) {
            ir_load_vector(b, address, 32, piece / 4, word);
        } else {
            ir_value narrow = ir_uresize(b, ir_load(b, address, 8 * piece), 32);
            *word = done % 4 ? ir_or(b, *word, ir_shl_imm(b, narrow, done % 4 * 8)) : narrow;
        }
        address.base = ir_iadd_imm(b, address.base, piece);
    }
    return words;
}

void lower_store_words(struct ir_builder *b, struct ir_address address, unsigned bytes, struct words words)
{
    unsigned bits = 8 * MIN(bytes & -bytes, 4);
    unsigned count = MIN(8 * bytes / bits, IR_MAX_COMPONENTS);
    ir_value units[IR_MAX_COMPONENTS];
    for (unsigned i = 0; i < count; i++)
        units[i] = ir_uresize(b, ir_ushr_imm(b, words.word[i * bits / 32], i * bits % 32), bits);
    ir_store_vector(b, address, count, units);
}

struct words lower_zero_unless(struct ir_builder *b, ir_value condition, struct words words)
{
    for (unsigned i = 0; i < words.count; i++)
        words.word[i] = ir_select(b, condition, words.word[i], ir_u32(b, 0));
    return words;
}

ir_value lower_absent_channel(struct ir_builder *b, const struct format *format, unsigned channel)
{
    return channel < 3 ? ir_u32(b, 0) : format_is_integer(format) ? ir_u32(b, 1) : ir_f32(b, 1);
}

static ir_value extract(struct ir_builder *b, struct words words, struct format_channel channel, bool is_signed)
{
    ir_value word = words.word[channel.shift / 32];
    unsigned shift = channel.shift % 32;
    if (is_signed)
        return ir_sshr_imm(b, ir_shl_imm(b, word, 32 - shift - channel.bits), 32 - channel.bits);
    if (shift + channel.bits == 32)
        return ir_ushr_imm(b, word, shift);
    if (channel.bits == 8 && shift && shift % 8 == 0)
        return ir_pick_bytes(b, word, 0x4440 | shift / 8);
    return ir_bit_field(b, word, shift, channel.bits);
}

/*
 * Decodes sRGB with a minimax polynomial, because a table would need a gather. The error is below 0.06 of an 8-bit
 * step, and 255 gives exactly 1.
 */
static ir_value decode_srgb(struct ir_builder *b, ir_value code)
{
    static const float terms[] = {-2.59841367e-11F, 3.1105408e-08F, 8.6950522e-06F, 0.000108321219F, 0.00107932044F};
    ir_value curve = ir_f32(b, terms[0]);
    for (size_t i = 1; i < ARRAY_SIZE(terms); i++)
        curve = ir_ffma(b, curve, code, ir_f32(b, terms[i]));
    return ir_select(b, ir_flt_imm(b, code, SRGB_TOE_END * SRGB_TOE_SLOPE), ir_fmul_imm(b, code, 1 / SRGB_TOE_SLOPE),
                     curve);
}

static ir_value encode_srgb(struct ir_builder *b, ir_value linear)
{
    ir_value x = ir_saturate(b, linear);
    ir_value root = ir_fsqrt(b, x);
    ir_value curve = ir_f32(b, srgb_curve[0]);
    for (unsigned i = 1; i < SRGB_CURVE_TERMS; i++)
        curve = ir_ffma(b, curve, root, ir_f32(b, srgb_curve[i]));
    return ir_f2i_round(b, ir_select(b, ir_flt_imm(b, x, SRGB_TOE_END), ir_fmul_imm(b, x, SRGB_TOE_SLOPE), curve));
}

static ir_value normalize(struct ir_builder *b, ir_value integer, unsigned magnitude_bits)
{
    float top = (float)low_bits(magnitude_bits);
    ir_value value = ir_i2f(b, integer);
    return magnitude_bits <= 16 ? ir_fmul(b, value, ir_f32(b, 1.0F / top)) : ir_fdiv(b, value, ir_f32(b, top));
}

static enum format_numeric numeric_of(const struct format *format, unsigned channel)
{
    return format->numeric == NUMERIC_SRGB && channel == 3 ? NUMERIC_UNORM : format->numeric;
}

/* Each is a half float without its sign and its lowest bits. The first two share a word, and its conversion. */
static ir_value unpack_unsigned_float(struct ir_builder *b, const struct format *format, ir_value word, unsigned index)
{
    ir_value halves = ir_u32(b, 0);
    for (unsigned i = index & ~1U; i <= MIN(index | 1, 2); i++) {
        struct format_channel channel = format->channels[i];
        unsigned place = 16 * (i % 2) + 15 - channel.bits;
        ir_value moved = place > channel.shift ? ir_shl_imm(b, word, place - channel.shift)
                                               : ir_ushr_imm(b, word, channel.shift - place);
        halves = ir_or(b, halves, ir_and_imm(b, moved, low_bits(channel.bits) << place));
    }
    return ir_unpack_half(b, halves, index % 2);
}

static ir_value unpack_channel(struct ir_builder *b, const struct format *format, struct words words, unsigned index)
{
    struct format_channel channel = format->channels[index];
    ir_value field = extract(b, words, channel, format_is_signed(format) && format->numeric != NUMERIC_SFLOAT);
    switch (numeric_of(format, index)) {
    case NUMERIC_UNORM: return normalize(b, field, channel.bits);
    case NUMERIC_SNORM: return ir_fmax_imm(b, normalize(b, field, channel.bits - 1), -1);
    case NUMERIC_USCALED:
    case NUMERIC_SSCALED: return ir_i2f(b, field);
    case NUMERIC_SRGB: return decode_srgb(b, ir_i2f(b, field));
    case NUMERIC_SFLOAT:
        return channel.bits == 16 ? ir_unpack_half(b, words.word[channel.shift / 32], channel.shift / 16 % 2) : field;
    case NUMERIC_UFLOAT: return unpack_unsigned_float(b, format, words.word[0], index);
    default: return field;
    }
}

enum {
    SHARED_MANTISSA_BITS = 9,
    SHARED_EXPONENT_SHIFT = 27,
    SHARED_BIAS = 15 + SHARED_MANTISSA_BITS,
    FLOAT_BIAS = 127
};

static ir_value power_of_two(struct ir_builder *b, ir_value exponent)
{
    return ir_shl_imm(b, ir_iadd_imm(b, exponent, FLOAT_BIAS), 23);
}

static ir_value unpack_shared_exponent(struct ir_builder *b, ir_value word, unsigned index)
{
    ir_value scale = power_of_two(b, ir_isub_imm(b, ir_ushr_imm(b, word, SHARED_EXPONENT_SHIFT), SHARED_BIAS));
    return ir_fmul(b, ir_i2f(b, ir_bit_field(b, word, index * SHARED_MANTISSA_BITS, SHARED_MANTISSA_BITS)), scale);
}

struct texel lower_unpack_texel(struct ir_builder *b, const struct format *format, struct words words)
{
    struct texel texel;
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = !format->channels[i].bits                      ? lower_absent_channel(b, format, i)
                           : format->encoding == ENCODING_SHARED_EXPONENT ? unpack_shared_exponent(b, words.word[0], i)
                                                                          : unpack_channel(b, format, words, i);
    return texel;
}

ir_value lower_clamp_to_format(struct ir_builder *b, const struct format *format, ir_value value)
{
    if (format->numeric == NUMERIC_UNORM || format->numeric == NUMERIC_SRGB)
        return ir_saturate(b, value);
    if (format->numeric != NUMERIC_SNORM)
        return value;
    return ir_select(b, ir_feq(b, value, value), ir_fclamp(b, value, ir_f32(b, -1), ir_f32(b, 1)), ir_f32(b, 0));
}

/*
 * Packs a float of 10 or 11 bits (Vulkan, "Unsigned 11-Bit Floating-Point Numbers"). We add and subtract a power of two
 * whose last place is that of the small float, so the adder rounds to nearest even, denormals included. The rounded
 * value converts to a half exactly, and the result is a bit field of that half.
 */
static ir_value pack_unsigned_float(struct ir_builder *b, ir_value value, unsigned bits)
{
    unsigned mantissa_bits = bits - 5;
    float largest = 65536 - (float)(32768 >> mantissa_bits);
    ir_value finite = ir_fmin_imm(b, ir_fmax_imm(b, value, 0), largest);
    ir_value binade = ir_fmax_imm(b, ir_and_imm(b, finite, 0x7f800000), 0x1p-14);
    ir_value rounder = ir_iadd_imm(b, binade, (23 - mantissa_bits) << 23);
    ir_value rounded = ir_fsub(b, ir_fadd(b, finite, rounder), rounder);
    ir_value kept = ir_select(b, ir_flt_imm(b, value, __builtin_inf()), rounded, value);
    return ir_bit_field(b, ir_uresize(b, ir_fresize(b, kept, 16), 32), 15 - bits, bits);
}

static ir_value round_half_up(struct ir_builder *b, ir_value value, ir_value exponent)
{
    ir_value scale = power_of_two(b, ir_isub(b, ir_u32(b, SHARED_BIAS), exponent));
    return ir_f2i(b, ir_ffma(b, value, scale, ir_f32(b, 0.5F)));
}

/* Packs E5B9G9R9. The largest channel sets the exponent, which grows by 1 if rounding overflows its mantissa. */
static ir_value pack_shared_exponent(struct ir_builder *b, struct texel texel)
{
    ir_value largest = ir_f32(b, 0);
    for (unsigned i = 0; i < 3; i++) {
        texel.channel[i] = ir_fmin_imm(b, ir_fmax_imm(b, texel.channel[i], 0), 65408);
        largest = ir_fmax(b, largest, texel.channel[i]);
    }
    ir_value exponent = ir_smax_imm(b, ir_isub_imm(b, ir_ushr_imm(b, largest, 23), FLOAT_BIAS - 16), 0);
    exponent = ir_iadd(b, exponent, ir_ushr_imm(b, round_half_up(b, largest, exponent), SHARED_MANTISSA_BITS));
    ir_value word = ir_shl_imm(b, exponent, SHARED_EXPONENT_SHIFT);
    for (uint64_t i = 0; i < 3; i++)
        word = ir_or(b, word, ir_shl_imm(b, round_half_up(b, texel.channel[i], exponent), i * SHARED_MANTISSA_BITS));
    return word;
}

static ir_value pack_channel(struct ir_builder *b, const struct format *format, ir_value value, unsigned index)
{
    unsigned bits = format->channels[index].bits;
    uint64_t top = low_bits(bits);
    uint64_t signed_top = low_bits(bits - 1);
    switch (numeric_of(format, index)) {
    case NUMERIC_UNORM: return ir_f2i_round(b, ir_fmul_imm(b, ir_saturate(b, value), (double)top));
    case NUMERIC_SNORM:
        return ir_and_imm(
            b, ir_f2i_round(b, ir_fmul_imm(b, lower_clamp_to_format(b, format, value), (double)signed_top)), top);
    case NUMERIC_SRGB: return encode_srgb(b, value);
    case NUMERIC_SFLOAT: return ir_uresize(b, ir_fresize(b, value, bits), 32);
    case NUMERIC_UFLOAT: return pack_unsigned_float(b, value, bits);
    case NUMERIC_SINT:
        return bits == 32 ? value : ir_and_imm(b, ir_smin_imm(b, ir_smax_imm(b, value, ~signed_top), signed_top), top);
    default: return bits == 32 ? value : ir_umin_imm(b, value, top);
    }
}

bool lower_has_four_bytes(const struct format *format)
{
    bool matches = format->block_bytes == 4 && (format->numeric == NUMERIC_UNORM || format->numeric == NUMERIC_SRGB ||
                                                format->numeric == NUMERIC_USCALED);
    for (unsigned i = 0; i < 4; i++)
        matches &= format->channels[i].bits == 8;
    return matches;
}

/*
 * Only the upper clamp is explicit, because pack_bytes clamps at 0. A NaN passes the minimum, converts to the lowest
 * integer, and so becomes 0 too.
 */
static ir_value pack_unorm_bytes(struct ir_builder *b, const struct format *format, struct texel texel)
{
    ir_value bytes[4];
    for (unsigned i = 0; i < 4; i++) {
        ir_value value = texel.channel[i];
        if (numeric_of(format, i) == NUMERIC_UNORM)
            value = ir_fmul_imm(b, ir_fmin(b, ir_f32(b, 1), value), UINT8_MAX);
        bytes[format->channels[i].shift / 8] =
            numeric_of(format, i) == NUMERIC_SRGB ? encode_srgb(b, value) : ir_f2i_round(b, value);
    }
    return ir_emit(b, IR_PACK_BYTES, 32, 0, 4, bytes);
}

struct words lower_pack_texel(struct ir_builder *b, const struct format *format, struct texel texel)
{
    if (format->encoding == ENCODING_SHARED_EXPONENT)
        return (struct words){{pack_shared_exponent(b, texel)}, 1};
    if (lower_has_four_bytes(format))
        return (struct words){{pack_unorm_bytes(b, format, texel)}, 1};

    struct words words = {.count = (format->block_bytes + 3) / 4};
    for (unsigned i = 0; i < words.count; i++)
        words.word[i] = ir_u32(b, 0);
    for (unsigned i = 0; i < 4; i++) {
        struct format_channel channel = format->channels[i];
        ir_value *word = &words.word[channel.shift / 32];
        if (channel.bits)
            *word = ir_or(b, *word, ir_shl_imm(b, pack_channel(b, format, texel.channel[i], i), channel.shift % 32));
    }
    return words;
}

uint32_t lower_channel_bits(const struct format *format, unsigned mask, unsigned index)
{
    uint32_t bits = 0;
    uint32_t all = 0;
    for (unsigned i = 0; i < 4; i++) {
        struct format_channel channel = format->channels[i];
        uint32_t field = channel.shift / 32 == index ? (uint32_t)(low_bits(channel.bits) << channel.shift % 32) : 0;
        all |= field;
        bits |= mask >> i & 1 ? field : 0;
    }

    /* Unused bits, and a shared exponent, go with a whole word. */
    return bits && bits == all ? UINT32_MAX : bits;
}
