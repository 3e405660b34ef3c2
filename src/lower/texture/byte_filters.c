/*
 * Both filters mix the corners pairwise, one axis at a time. Either gives back a texel unchanged if it has all the
 * weight, or if all corners are equal. So a vector in which that holds for every lane decodes one texel and is done.
 */
#include "lower/texture/byte_filters.h"

_Static_assert(SUBTEXEL_BITS == 8, "a weight is moved as one byte");

#define BOTH_HALVES(x) ((uint32_t)(x) * 0x10001)

bool byte_filter_suits(const struct image_access *a)
{
    bool is_normalized = a->format->numeric == NUMERIC_UNORM || a->format->numeric == NUMERIC_SRGB;
    bool suits = is_normalized && a->format->block_bytes <= 4 && a->op.action == IMAGE_SAMPLE &&
                 !a->sources[IMAGE_REFERENCE] && !a->sampler.reduction;
    for (unsigned i = 0; i < 4; i++)
        suits &= a->format->channels[i].bits == 0 ||
                 (a->format->channels[i].bits == 8 && a->format->channels[i].shift % 8 == 0);
    for (unsigned axis = 0; axis <= MIN(a->op.dimension, DIMENSION_3D); axis++)
        suits &= taps_address_mode(a, axis) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    return suits;
}

static unsigned byte_of(const struct taps *taps, unsigned channel)
{
    return taps->a->format->channels[channel].shift / 8;
}

/*
 * Filters bytes `half` and `half` + 2 of the corners at once, each in 16 bits of a word, to 8.8 fixed point.
 *
 * Along x, t0 * (256 - w) + t1 * w is at most 255 * 256, so it is exact in 16 bits. On each further axis the inputs
 * already fill 16 bits, so we keep the high halves of products with w * 256:
 *
 *     m0 - (m0 * w * 256 >> 16) + (m1 * w * 256 >> 16)
 *
 * Each shift drops less than 1, and the two errors have opposite signs. So an axis adds an error below 1/256 of an
 * 8-bit step, and equal inputs come out unchanged.
 */
static ir_value mix_unorm_pair(const struct taps *taps, const struct words *corners, unsigned half)
{
    assert(half < 2);
    enum { TO_BOTH_LOW = 0x4040, TO_BOTH_HIGH = 0x0404, EVEN_BYTES = 0x00ff00ff, ODD_BYTES_LOW = 0x4341 };
    struct ir_builder *b = taps->a->b;
    unsigned count = 1U << (taps->footprint->axes - 1);
    ir_value weight = ir_pick_bytes(b, taps->spans[0].weight, TO_BOTH_LOW);
    ir_value mixed[4];
    ir_value rest = ir_sub16x2(b, ir_u32(b, BOTH_HALVES(ONE_TEXEL)), weight);
    for (unsigned i = 0; i < count; i++) {
        ir_value sides[2];
        for (unsigned side = 0; side < 2; side++) {
            ir_value word = corners[2 * i + side].word[0];
            sides[side] = half ? ir_pick_bytes(b, word, ODD_BYTES_LOW) : ir_and_imm(b, word, EVEN_BYTES);
        }
        mixed[i] = ir_add16x2(b, ir_mul16x2(b, sides[0], rest), ir_mul16x2(b, sides[1], weight));
    }
    for (unsigned axis = 1; axis < taps->footprint->axes; axis++) {
        weight = ir_pick_bytes(b, taps->spans[axis].weight, TO_BOTH_HIGH);
        count /= 2;
        for (size_t i = 0; i < count; i++)
            mixed[i] = ir_add16x2(b, ir_sub16x2(b, mixed[2 * i], ir_umulhi16x2(b, mixed[2 * i], weight)),
                                  ir_umulhi16x2(b, mixed[2 * i + 1], weight));
    }
    return mixed[0];
}

static struct texel mix_unorm(const struct taps *taps, const struct words *corners)
{
    struct ir_builder *b = taps->a->b;
    struct texel texel;
    for (unsigned i = 0; i < 4; i++) {
        ir_value pair = mix_unorm_pair(taps, corners, byte_of(taps, i) % 2);
        ir_value fixed = byte_of(taps, i) < 2 ? ir_and_imm(b, pair, UINT16_MAX) : ir_ushr_imm(b, pair, 16);
        texel.channel[i] = ir_fmul(b, ir_i2f(b, fixed), ir_f32(b, 1.0F / UINT8_MAX / ONE_TEXEL));
    }
    return texel;
}

/* What the sRGB code 255 decodes to. It fits a signed half, and its product with its reciprocal is exactly 1. */
#define SRGB_WHITE 32764

/*
 * Decodes the sRGB codes in two bytes of a word, each to a half. The transfer function is a line up to the end of its
 * toe, and leaves that line without a kink. So with x as the code and t as its distance past the toe, both in 16-bit
 * fixed point, it is x * slope + t^2 * Q(t). Q is a minimax fit for the error in codes, which is below 0.08.
 */
static ir_value decode_srgb_pair(struct ir_builder *b, ir_value word, unsigned low_byte, unsigned high_byte)
{
    enum { TOE_END = 2700, TOE_SLOPE = 2551, Q0 = 20359, Q1 = 16718, MINUS_Q2 = 3829 };
    ir_value x = ir_pick_bytes(b, word, low_byte * 0x11 | high_byte * 0x1100);
    ir_value t = ir_usubsat16x2(b, x, ir_u32(b, BOTH_HALVES(TOE_END)));
    ir_value q = ir_sub16x2(b, ir_u32(b, BOTH_HALVES(Q1)), ir_umulhi16x2(b, t, ir_u32(b, BOTH_HALVES(MINUS_Q2))));
    q = ir_add16x2(b, ir_umulhi16x2(b, t, q), ir_u32(b, BOTH_HALVES(Q0)));
    return ir_add16x2(b, ir_umulhi16x2(b, ir_umulhi16x2(b, q, t), t),
                      ir_umulhi16x2(b, x, ir_u32(b, BOTH_HALVES(TOE_SLOPE))));
}

static float srgb_scale(unsigned channel)
{
    return channel == 3 ? 1.0F / UINT8_MAX : 1.0F / SRGB_WHITE;
}

/* Mixes one channel of a corner and its right-hand neighbour, to an exact integer of 23 bits. */
static ir_value mix_srgb_row(const struct taps *taps, const struct words pair[2], unsigned channel)
{
    struct ir_builder *b = taps->a->b;
    ir_value left = pair[0].word[0];
    ir_value right = pair[1].word[0];
    ir_value both = byte_of(taps, channel) < 2
                        ? ir_or(b, ir_and_imm(b, left, UINT16_MAX), ir_shl_imm(b, right, 16))
                        : ir_or(b, ir_ushr_imm(b, left, 16), ir_and_imm(b, right, ~(uint32_t)UINT16_MAX));
    unsigned byte = byte_of(taps, channel) % 2;
    ir_value values =
        channel == 3 ? ir_pick_bytes(b, both, 0x4240 + 0x0101 * byte) : decode_srgb_pair(b, both, byte, byte + 2);
    ir_value weight = taps->spans[0].weight;
    return ir_sdot16x2(b, values, ir_or(b, ir_isub(b, ir_u32(b, ONE_TEXEL), weight), ir_shl_imm(b, weight, 16)));
}

static struct texel mix_srgb(const struct taps *taps, const struct words *corners)
{
    struct ir_builder *b = taps->a->b;
    struct texel texel;
    for (unsigned channel = 0; channel < 4; channel++) {
        ir_value mixed[MAX_CORNERS / 2];
        unsigned count = 1U << (taps->footprint->axes - 1);
        for (size_t row = 0; row < count; row++)
            mixed[row] = ir_i2f(b, mix_srgb_row(taps, &corners[2 * row], channel));
        for (unsigned axis = 1; axis < taps->footprint->axes; axis++) {
            ir_value weight = ir_fmul_imm(b, ir_i2f(b, taps->spans[axis].weight), 1.0 / ONE_TEXEL);
            count /= 2;
            for (size_t i = 0; i < count; i++)
                mixed[i] = ir_lerp(b, mixed[2 * i], mixed[2 * i + 1], weight);
        }
        texel.channel[channel] = ir_fmul(b, mixed[0], ir_f32(b, srgb_scale(channel) / ONE_TEXEL));
    }
    return texel;
}

static struct texel decode_one(const struct taps *taps, struct words words)
{
    struct ir_builder *b = taps->a->b;
    struct texel texel = lower_unpack_texel(b, taps->a->format, words);
    for (unsigned channel = 0; channel < 3 && taps->a->format->numeric == NUMERIC_SRGB; channel++) {
        unsigned byte = byte_of(taps, channel);
        ir_value pair = decode_srgb_pair(b, words.word[0], byte % 2, byte % 2 + 2);
        ir_value value = byte < 2 ? ir_and_imm(b, pair, UINT16_MAX) : ir_ushr_imm(b, pair, 16);
        texel.channel[channel] = ir_fmul(b, ir_i2f(b, value), ir_f32(b, srgb_scale(channel)));
    }
    return texel;
}

/* Plots and user interfaces are mostly of one colour. The test pays where it saves decoding sRGB. */
static ir_value are_corners_equal(const struct taps *taps, const struct words *corners)
{
    struct ir_builder *b = taps->a->b;
    const struct format *format = taps->a->format;
    if (format->numeric != NUMERIC_SRGB || format->block_bytes != 4 || !texture_keeps_scale(taps->a))
        return ir_bool(b, false);
    ir_value differences = ir_u32(b, 0);
    for (unsigned corner = 1; corner < 1U << taps->footprint->axes; corner++)
        differences = ir_or(b, differences, ir_xor(b, corners[0].word[0], corners[corner].word[0]));
    return ir_every_lane(b, ir_ieq_imm(b, differences, 0));
}

struct texel byte_filter(const struct taps *taps)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    struct words corners[MAX_CORNERS];
    ir_value done = ir_push_block(b);
    ir_value has_one = ir_push_block(b);

    /* If the image is shown at one texel to a pixel, all weights are 0. Sprites often have mips all the same. */
    bool may_hit_centres = texture_keeps_scale(a) || (a->op.dimension == DIMENSION_2D && !a->sampler.anisotropic &&
                                                      a->format->numeric == NUMERIC_UNORM);
    ir_push_if(b, may_hit_centres ? ir_not(b, taps_any_weight(taps, ~0U)) : ir_bool(b, false), IR_BRANCH_KEPT);
    taps_load(taps, 0, 1, corners);
    texture_break_with_words(b, has_one, corners, 1);
    ir_pop_if(b);

    taps_load(taps, 0, 1U << taps->footprint->axes, corners);
    ir_push_if(b, are_corners_equal(taps, corners), IR_BRANCH_KEPT);
    texture_break_with_words(b, has_one, corners, 1);
    ir_pop_if(b);
    struct texel texel = (a->format->numeric == NUMERIC_SRGB ? mix_srgb : mix_unorm)(taps, corners);
    ir_break_with(b, done, 4, texel.channel);
    ir_pop_block(b, has_one);

    texture_take_words(b, has_one, corners, 1);
    texel = decode_one(taps, corners[0]);
    ir_break_with(b, done, 4, texel.channel);
    ir_pop_block(b, done);
    return lower_texel_results(b, done);
}
