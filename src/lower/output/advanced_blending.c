/* Vulkan, "Advanced Blend Operations". As in that section, `s` is the source and `d` the destination. */
#include "lower/stage/fragment.h"

#define ALPHA 3

static ir_value one_minus(struct ir_builder *b, ir_value x)
{
    return ir_fsub(b, ir_f32(b, 1), x);
}

static ir_value twice(struct ir_builder *b, ir_value x)
{
    return ir_fadd(b, x, x);
}

static ir_value is_positive(struct ir_builder *b, ir_value x)
{
    return ir_flt(b, ir_f32(b, 0), x);
}

static ir_value positive_part(struct ir_builder *b, ir_value x)
{
    return ir_fmax_imm(b, x, 0);
}

/* The functions f(Cs, Cd) that treat each channel of the base colours on its own. */

static ir_value keep_source(UNUSED struct ir_builder *b, ir_value s, UNUSED ir_value d)
{
    return s;
}

static ir_value keep_destination(UNUSED struct ir_builder *b, UNUSED ir_value s, ir_value d)
{
    return d;
}

static ir_value screen(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_ffma(b, s, one_minus(b, d), d);
}

static ir_value hard_light(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_select(b, ir_fle_imm(b, s, 0.5), twice(b, ir_fmul(b, s, d)),
                     one_minus(b, twice(b, ir_fmul(b, one_minus(b, s), one_minus(b, d)))));
}

static ir_value overlay(struct ir_builder *b, ir_value s, ir_value d)
{
    return hard_light(b, d, s);
}

/* min(1, x / y), and 1 unless y is positive. */
static ir_value capped_ratio(struct ir_builder *b, ir_value x, ir_value y)
{
    return ir_select(b, is_positive(b, y), ir_fmin_imm(b, ir_fdiv(b, x, y), 1), ir_f32(b, 1));
}

static ir_value color_dodge(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_select(b, is_positive(b, d), capped_ratio(b, d, one_minus(b, s)), ir_f32(b, 0));
}

static ir_value color_burn(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_select(b, ir_flt_imm(b, d, 1), one_minus(b, capped_ratio(b, one_minus(b, d), s)), ir_f32(b, 1));
}

static ir_value soft_light(struct ir_builder *b, ir_value s, ir_value d)
{
    ir_value darker = ir_fmul(b, d, one_minus(b, d));
    ir_value cubic = ir_fmul(b, d, ir_ffma(b, ir_ffma(b, d, ir_f32(b, 16), ir_f32(b, -12)), d, ir_f32(b, 3)));
    ir_value lighter = ir_select(b, ir_fle_imm(b, d, 0.25), cubic, ir_fsub(b, ir_fsqrt(b, d), d));
    return ir_ffma(b, ir_fsub_imm(b, twice(b, s), 1), ir_select(b, ir_fle_imm(b, s, 0.5), darker, lighter), d);
}

static ir_value difference(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_fabs(b, ir_fsub(b, d, s));
}

static ir_value exclusion(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_ffma(b, s, one_minus(b, twice(b, d)), d);
}

static ir_value invert(struct ir_builder *b, UNUSED ir_value s, ir_value d)
{
    return one_minus(b, d);
}

static ir_value invert_rgb(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_fmul(b, s, one_minus(b, d));
}

static ir_value capped_sum(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_fmin_imm(b, ir_fadd(b, s, d), 1);
}

static ir_value linear_burn(struct ir_builder *b, ir_value s, ir_value d)
{
    return positive_part(b, ir_fsub_imm(b, ir_fadd(b, s, d), 1));
}

static ir_value vivid_light(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_select(b, ir_flt_imm(b, s, 0.5), one_minus(b, capped_ratio(b, one_minus(b, d), twice(b, s))),
                     capped_ratio(b, d, twice(b, one_minus(b, s))));
}

static ir_value linear_light(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_fmin_imm(b, linear_burn(b, twice(b, s), d), 1);
}

static ir_value pin_light(struct ir_builder *b, ir_value s, ir_value d)
{
    ir_value floor = ir_fsub_imm(b, twice(b, s), 1);
    return ir_select(b, ir_flt(b, d, floor), positive_part(b, floor), ir_fmin(b, twice(b, s), d));
}

static ir_value hard_mix(struct ir_builder *b, ir_value s, ir_value d)
{
    return ir_select(b, ir_flt_imm(b, ir_fadd(b, s, d), 1), ir_f32(b, 0), ir_f32(b, 1));
}

/* The functions f(Cs, Cd) of hue, saturation and luminosity. */

static ir_value lowest(struct ir_builder *b, struct texel c)
{
    return ir_fmin(b, ir_fmin(b, c.channel[0], c.channel[1]), c.channel[2]);
}

static ir_value highest(struct ir_builder *b, struct texel c)
{
    return ir_fmax(b, ir_fmax(b, c.channel[0], c.channel[1]), c.channel[2]);
}

static ir_value luminosity(struct ir_builder *b, struct texel c)
{
    ir_value sum = ir_fmul_imm(b, c.channel[0], 0.30);
    sum = ir_ffma(b, c.channel[1], ir_f32(b, 0.59f), sum);
    return ir_ffma(b, c.channel[2], ir_f32(b, 0.11f), sum);
}

static ir_value saturation(struct ir_builder *b, struct texel c)
{
    return ir_fsub(b, highest(b, c), lowest(b, c));
}

/* Where `applies`, scales the colour about `grey` so that `extreme` lands on `limit`. */
static struct texel pull_in(struct ir_builder *b, struct texel c, ir_value applies, ir_value grey, ir_value extreme,
                            float limit)
{
    /* A grey cannot be pulled in, and rounding can leave black or white just outside the range. */
    ir_value reach = ir_fsub(b, extreme, grey);
    ir_value scale = ir_fdiv(b, ir_fsub(b, ir_f32(b, limit), grey), reach);
    applies = ir_and(b, applies, ir_not(b, ir_feq_imm(b, reach, 0)));
    for (unsigned i = 0; i < ALPHA; i++)
        c.channel[i] = ir_select(b, applies, ir_lerp(b, grey, c.channel[i], scale), c.channel[i]);
    return c;
}

static struct texel clip_color(struct ir_builder *b, struct texel c)
{
    ir_value grey = luminosity(b, c);
    ir_value low = lowest(b, c);
    ir_value high = highest(b, c);
    c = pull_in(b, c, ir_flt_imm(b, low, 0), grey, low, 0);
    return pull_in(b, c, ir_flt(b, ir_f32(b, 1), high), grey, high, 1);
}

static struct texel with_luminosity_of(struct ir_builder *b, struct texel base, struct texel other)
{
    ir_value shift = ir_fsub(b, luminosity(b, other), luminosity(b, base));
    for (unsigned i = 0; i < ALPHA; i++)
        base.channel[i] = ir_fadd(b, base.channel[i], shift);
    return clip_color(b, base);
}

static struct texel with_saturation_of(struct ir_builder *b, struct texel base, struct texel other)
{
    ir_value low = lowest(b, base);
    ir_value own = saturation(b, base);
    ir_value scale = ir_select(b, is_positive(b, own), ir_fdiv(b, saturation(b, other), own), ir_f32(b, 0));
    for (unsigned i = 0; i < ALPHA; i++)
        base.channel[i] = ir_fmul(b, ir_fsub(b, base.channel[i], low), scale);
    return base;
}

static struct texel hsl_hue(struct ir_builder *b, struct texel s, struct texel d)
{
    return with_luminosity_of(b, with_saturation_of(b, s, d), d);
}

static struct texel hsl_saturation(struct ir_builder *b, struct texel s, struct texel d)
{
    return with_luminosity_of(b, with_saturation_of(b, d, s), d);
}

static struct texel hsl_luminosity(struct ir_builder *b, struct texel s, struct texel d)
{
    return with_luminosity_of(b, d, s);
}

/* The "additional RGB" operations: one channel of the result, from premultiplied colours. */

struct operands {
    ir_value s, d, s_alpha, d_alpha;
    unsigned channel;
};

static ir_value plus(struct ir_builder *b, struct operands x)
{
    return ir_fadd(b, x.s, x.d);
}

static ir_value plus_clamped(struct ir_builder *b, struct operands x)
{
    return capped_sum(b, x.s, x.d);
}

static ir_value plus_clamped_alpha(struct ir_builder *b, struct operands x)
{
    return ir_fmin(b, capped_sum(b, x.s_alpha, x.d_alpha), plus(b, x));
}

static ir_value plus_darker(struct ir_builder *b, struct operands x)
{
    ir_value darkness = ir_fadd(b, ir_fsub(b, x.s_alpha, x.s), ir_fsub(b, x.d_alpha, x.d));
    return positive_part(b, ir_fsub(b, capped_sum(b, x.s_alpha, x.d_alpha), darkness));
}

static ir_value minus(struct ir_builder *b, struct operands x)
{
    return ir_fsub(b, x.d, x.s);
}

static ir_value minus_clamped(struct ir_builder *b, struct operands x)
{
    return positive_part(b, minus(b, x));
}

static ir_value contrast(struct ir_builder *b, struct operands x)
{
    if (x.channel == ALPHA)
        return x.d;
    ir_value middle = ir_fmul_imm(b, x.d_alpha, 0.5);
    return ir_ffma(b, ir_fsub(b, x.d, middle), ir_fsub(b, twice(b, x.s), x.s_alpha), middle);
}

static ir_value invert_ovg(struct ir_builder *b, struct operands x)
{
    return x.channel == ALPHA ? screen(b, x.s, x.d) : exclusion(b, x.s_alpha, x.d);
}

static ir_value red(UNUSED struct ir_builder *b, struct operands x)
{
    return x.channel == 0 ? x.s : x.d;
}

static ir_value green(UNUSED struct ir_builder *b, struct operands x)
{
    return x.channel == 1 ? x.s : x.d;
}

static ir_value blue(UNUSED struct ir_builder *b, struct operands x)
{
    return x.channel == 2 ? x.s : x.d;
}

/* The parts of a pixel that both cover, that only the source covers, and that only the destination covers. */
enum region { BOTH, SOURCE_ONLY, DESTINATION_ONLY, REGION_COUNT };

#define OPERATION(name) [VK_BLEND_OP_##name##_EXT - VK_BLEND_OP_ZERO_EXT]

static const struct operation {
    bool keeps[REGION_COUNT]; /* the spec's X, Y and Z */
    ir_value (*each_channel)(struct ir_builder *b, ir_value s, ir_value d);
    struct texel (*whole_color)(struct ir_builder *b, struct texel s, struct texel d);
    ir_value (*additional)(struct ir_builder *b, struct operands x);
} operations[] = {
    OPERATION(ZERO) = {.keeps = {0, 0, 0}},
    OPERATION(SRC) = {{1, 1, 0}, .each_channel = keep_source},
    OPERATION(DST) = {{1, 0, 1}, .each_channel = keep_destination},
    OPERATION(SRC_OVER) = {{1, 1, 1}, .each_channel = keep_source},
    OPERATION(DST_OVER) = {{1, 1, 1}, .each_channel = keep_destination},
    OPERATION(SRC_IN) = {{1, 0, 0}, .each_channel = keep_source},
    OPERATION(DST_IN) = {{1, 0, 0}, .each_channel = keep_destination},
    OPERATION(SRC_OUT) = {.keeps = {0, 1, 0}},
    OPERATION(DST_OUT) = {.keeps = {0, 0, 1}},
    OPERATION(SRC_ATOP) = {{1, 0, 1}, .each_channel = keep_source},
    OPERATION(DST_ATOP) = {{1, 1, 0}, .each_channel = keep_destination},
    OPERATION(XOR) = {.keeps = {0, 1, 1}},
    OPERATION(MULTIPLY) = {{1, 1, 1}, .each_channel = ir_fmul},
    OPERATION(SCREEN) = {{1, 1, 1}, .each_channel = screen},
    OPERATION(OVERLAY) = {{1, 1, 1}, .each_channel = overlay},
    OPERATION(DARKEN) = {{1, 1, 1}, .each_channel = ir_fmin},
    OPERATION(LIGHTEN) = {{1, 1, 1}, .each_channel = ir_fmax},
    OPERATION(COLORDODGE) = {{1, 1, 1}, .each_channel = color_dodge},
    OPERATION(COLORBURN) = {{1, 1, 1}, .each_channel = color_burn},
    OPERATION(HARDLIGHT) = {{1, 1, 1}, .each_channel = hard_light},
    OPERATION(SOFTLIGHT) = {{1, 1, 1}, .each_channel = soft_light},
    OPERATION(DIFFERENCE) = {{1, 1, 1}, .each_channel = difference},
    OPERATION(EXCLUSION) = {{1, 1, 1}, .each_channel = exclusion},
    OPERATION(INVERT) = {{1, 0, 1}, .each_channel = invert},
    OPERATION(INVERT_RGB) = {{1, 0, 1}, .each_channel = invert_rgb},
    OPERATION(LINEARDODGE) = {{1, 1, 1}, .each_channel = capped_sum},
    OPERATION(LINEARBURN) = {{1, 1, 1}, .each_channel = linear_burn},
    OPERATION(VIVIDLIGHT) = {{1, 1, 1}, .each_channel = vivid_light},
    OPERATION(LINEARLIGHT) = {{1, 1, 1}, .each_channel = linear_light},
    OPERATION(PINLIGHT) = {{1, 1, 1}, .each_channel = pin_light},
    OPERATION(HARDMIX) = {{1, 1, 1}, .each_channel = hard_mix},
    OPERATION(HSL_HUE) = {{1, 1, 1}, .whole_color = hsl_hue},
    OPERATION(HSL_SATURATION) = {{1, 1, 1}, .whole_color = hsl_saturation},
    OPERATION(HSL_COLOR) = {{1, 1, 1}, .whole_color = with_luminosity_of},
    OPERATION(HSL_LUMINOSITY) = {{1, 1, 1}, .whole_color = hsl_luminosity},
    OPERATION(PLUS) = {.additional = plus},
    OPERATION(PLUS_CLAMPED) = {.additional = plus_clamped},
    OPERATION(PLUS_CLAMPED_ALPHA) = {.additional = plus_clamped_alpha},
    OPERATION(PLUS_DARKER) = {.additional = plus_darker},
    OPERATION(MINUS) = {.additional = minus},
    OPERATION(MINUS_CLAMPED) = {.additional = minus_clamped},
    OPERATION(CONTRAST) = {.additional = contrast},
    OPERATION(INVERT_OVG) = {.additional = invert_ovg},
    OPERATION(RED) = {.additional = red},
    OPERATION(GREEN) = {.additional = green},
    OPERATION(BLUE) = {.additional = blue},
};

static struct texel times_alpha(struct ir_builder *b, struct texel c)
{
    for (unsigned i = 0; i < ALPHA; i++)
        c.channel[i] = ir_fmul(b, c.channel[i], c.channel[ALPHA]);
    return c;
}

/*
 * Undoes premultiplication. It divides, because a reciprocal would not give exactly 1 for a channel that equals alpha,
 * and some blend functions are discontinuous there.
 */
static struct texel over_alpha(struct ir_builder *b, struct texel c)
{
    ir_value is_clear = ir_feq_imm(b, c.channel[ALPHA], 0);
    for (unsigned i = 0; i < ALPHA; i++)
        c.channel[i] = ir_select(b, is_clear, ir_f32(b, 0), ir_fdiv(b, c.channel[i], c.channel[ALPHA]));
    return c;
}

static ir_value shared_area(struct ir_builder *b, VkBlendOverlapEXT overlap, ir_value s_alpha, ir_value d_alpha)
{
    switch (overlap) {
    case VK_BLEND_OVERLAP_CONJOINT_EXT: return ir_fmin(b, s_alpha, d_alpha);
    case VK_BLEND_OVERLAP_DISJOINT_EXT: return linear_burn(b, s_alpha, d_alpha);
    default: return ir_fmul(b, s_alpha, d_alpha);
    }
}

/*
 * Sums the colours of the three regions, weighted by their areas. The spec calls the shared area p0. Its p1 and p2 are
 * what p0 leaves of the source's and the destination's alpha.
 */
static struct texel blend_regions(struct ir_builder *b, const struct operation *operation, VkBlendOverlapEXT overlap,
                                  struct texel s, struct texel d, double target_error)
{
    ir_value shared = shared_area(b, overlap, s.channel[ALPHA], d.channel[ALPHA]);
    const ir_value areas[] = {shared, ir_fsub(b, s.channel[ALPHA], shared), ir_fsub(b, d.channel[ALPHA], shared)};
    struct texel colors[] = {operation->whole_color ? operation->whole_color(b, s, d) : s, s, d};
    struct texel sum;
    for (unsigned i = 0; i < ALPHA && operation->each_channel; i++) {
        /* Hard mix jumps at a sum of 1, which must not be missed only because the target was rounded. */
        ir_value target = operation->each_channel == hard_mix ? ir_fadd(b, d.channel[i], ir_f32(b, (float)target_error))
                                                              : d.channel[i];
        colors[BOTH].channel[i] = operation->each_channel(b, s.channel[i], target);
    }

    for (unsigned i = 0; i < 4; i++) {
        sum.channel[i] = ir_f32(b, 0);
        for (unsigned region = 0; region < REGION_COUNT; region++) {
            ir_value value = i == ALPHA ? ir_f32(b, 1) : colors[region].channel[i];
            if (operation->keeps[region])
                sum.channel[i] = ir_ffma(b, value, areas[region], sum.channel[i]);
        }
    }
    return sum;
}

static struct texel blend_additional(struct ir_builder *b, const struct operation *operation, struct texel s,
                                     struct texel d)
{
    struct texel result;
    for (unsigned i = 0; i < 4; i++)
        result.channel[i] = operation->additional(
            b, (struct operands){s.channel[i], d.channel[i], s.channel[ALPHA], d.channel[ALPHA], i});
    return result;
}

struct texel lower_advanced_blend(struct ir_builder *b, const struct color_key *key, const struct format *format,
                                  struct texel source, struct texel target)
{
    double target_error = format->numeric == NUMERIC_UNORM ? 0.5 / ((1 << format->channels[0].bits) - 1) : 0;
    const struct operation *operation = &operations[(key->advanced_op - 1U) % ARRAY_SIZE(operations)];
    struct texel result;
    if (operation->additional)
        result = blend_additional(b, operation, key->source_premultiplied ? source : times_alpha(b, source),
                                  key->target_premultiplied ? target : times_alpha(b, target));
    else
        result = blend_regions(b, operation, key->overlap, key->source_premultiplied ? over_alpha(b, source) : source,
                               key->target_premultiplied ? over_alpha(b, target) : target, target_error);
    return key->target_premultiplied ? result : over_alpha(b, result);
}
