/* Writes the shader's colours to the tile: Vulkan, "Blending", "Logical Operations" and "Color Write Mask". */
#include "lower/stage/fragment.h"

struct blend_inputs {
    struct texel source, second_source, target, constant;
};

/* Vulkan, "Blend Factors". Returns IR_NONE for a factor of 0, so that the caller can drop the term. */
static ir_value blend_factor(struct ir_builder *b, const struct blend_inputs *in, VkBlendFactor factor,
                             unsigned channel)
{
    ir_value one = ir_f32(b, 1);
    if (factor == VK_BLEND_FACTOR_ZERO || factor == VK_BLEND_FACTOR_ONE)
        return factor == VK_BLEND_FACTOR_ONE ? one : IR_NONE;
    if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return channel == 3 ? one : ir_fmin(b, in->source.channel[3], ir_fsub(b, one, in->target.channel[3]));

    /* In VkBlendFactor the others come in pairs, a value and one minus it, in the order of this table. */
    const ir_value values[] = {
        in->source.channel[channel],
        in->target.channel[channel],
        in->source.channel[3],
        in->target.channel[3],
        in->constant.channel[channel],
        in->constant.channel[3],
        in->second_source.channel[channel],
        in->second_source.channel[3],
    };
    unsigned index = factor - VK_BLEND_FACTOR_SRC_COLOR - (factor > VK_BLEND_FACTOR_SRC_ALPHA_SATURATE);
    ir_value value = values[index / 2 % ARRAY_SIZE(values)];
    return index % 2 ? ir_fsub(b, one, value) : value;
}

/* The result is `scale` times the blended value, and `target` comes scaled likewise. */
static ir_value blend_channel(struct ir_builder *b, const struct blend_inputs *in, struct blend_equation equation,
                              unsigned channel, ir_value target, double scale)
{
    ir_value source = in->source.channel[channel];
    if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX)
        return (equation.op == VK_BLEND_OP_MIN ? ir_fmin : ir_fmax)(b, ir_fmul_imm(b, source, scale), target);
    source = equation.op == VK_BLEND_OP_REVERSE_SUBTRACT ? ir_fneg(b, source) : source;
    target = equation.op == VK_BLEND_OP_SUBTRACT ? ir_fneg(b, target) : target;

    ir_value source_factor = blend_factor(b, in, equation.source, channel);
    ir_value target_factor = blend_factor(b, in, equation.target, channel);
    ir_value sum = source_factor ? ir_fmul(b, source, ir_fmul_imm(b, source_factor, scale)) : ir_f32(b, 0);
    return target_factor ? ir_ffma(b, target, target_factor, sum) : sum;
}

/* The fraction of the pixel that a smooth line covers (Vulkan, "Smooth Lines"). */
static ir_value line_coverage(struct fragment *f)
{
    struct ir_builder *b = f->b;
    ir_value coverage = ir_f32(b, 1);
    for (unsigned edge = SLOT_LINE_EDGE; edge < SLOT_LINE_EDGE + 4 && slots_have(&f->stage.key->inputs, edge); edge++)
        coverage = ir_fmul(b, coverage,
                           ir_saturate(b, ir_fsub(b, ir_f32(b, 1),
                                                  fragment_interpolate_slot(f, edge, INTERPOLATE_LINEAR, f->centre))));
    return coverage;
}

static struct texel shader_color(struct fragment *f, unsigned first_slot, const struct format *format)
{
    struct texel color;
    for (unsigned i = 0; i < 4; i++)
        color.channel[i] = stage_output_or(&f->stage, first_slot + i, lower_absent_channel(f->b, format, i));
    if (format_is_integer(format))
        return color;
    if (f->key->alpha_to_one)
        color.channel[3] = ir_f32(f->b, 1);

    /* Even a product with 1 would make a NaN canonical, and alpha is to keep its bits like the other channels. */
    if (slots_have(&f->stage.key->inputs, SLOT_LINE_EDGE))
        color.channel[3] = ir_fmul(f->b, color.channel[3], line_coverage(f));
    return color;
}

static struct texel clamped(struct ir_builder *b, const struct format *format, struct texel texel)
{
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = lower_clamp_to_format(b, format, texel.channel[i]);
    return texel;
}

static struct words blend(struct fragment *f, const struct color_key *key, const struct format *format,
                          struct texel color, struct words stored)
{
    struct ir_builder *b = f->b;
    struct blend_inputs in = {
        .source = clamped(b, format, color),
        .second_source = clamped(b, format, shader_color(f, SLOT_SECOND_COLOR, format)),
        .target = lower_unpack_texel(b, format, stored),
    };
    if (key->advanced_op)
        return lower_pack_texel(b, format, lower_advanced_blend(b, key, format, in.source, in.target));
    for (unsigned i = 0; i < 4; i++)
        in.constant.channel[i] = lower_clamp_to_format(b, format, VALUES_FIELD(f, blend_constants[i]));

    /* 8-bit UNORM targets are blended in the range 0 to 255, which saves scaling them down and up again. */
    bool as_codes = lower_has_four_bytes(format) && format->numeric == NUMERIC_UNORM;
    struct format codes = *format;
    codes.numeric = NUMERIC_USCALED;
    struct texel target = as_codes ? lower_unpack_texel(b, &codes, stored) : in.target;
    for (unsigned i = 0; i < 4; i++)
        color.channel[i] =
            blend_channel(b, &in, i < 3 ? key->color : key->alpha, i, target.channel[i], as_codes ? UINT8_MAX : 1);
    return lower_pack_texel(b, as_codes ? &codes : format, color);
}

/* The value of a VkLogicOp is its truth table: bits 0 to 3 select s & d, s & ~d, ~s & d and ~s & ~d. */
static ir_value apply_logic_op(struct ir_builder *b, unsigned op, ir_value source, ir_value target)
{
    ir_value result = ir_u32(b, 0);
    for_each_bit(row, op)
        result =
            ir_or(b, result, ir_and(b, row & 2 ? ir_not(b, source) : source, row & 1 ? ir_not(b, target) : target));
    return result;
}

/*
 * Whether a test of a vector's alphas may save its blending. Plain bytes with one sample blend so cheaply that the
 * branch cost `ui` and `particles` 8%. Four bytes come back from decoding and encoding as they were, to the bit.
 */
static bool tests_alpha_first(const struct fragment *f, const struct color_key *key, const struct format *format)
{
    return key->blends && !key->advanced_op && lower_has_four_bytes(format) &&
           (format->numeric == NUMERIC_SRGB || f->key->samples > 1);
}

/* Whether the equation gives the source where its alpha is 1. */
static bool passes_opaque_source(struct blend_equation equation)
{
    return (equation.source == VK_BLEND_FACTOR_ONE || equation.source == VK_BLEND_FACTOR_SRC_ALPHA) &&
           (equation.target == VK_BLEND_FACTOR_ZERO || equation.target == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA) &&
           equation.op == VK_BLEND_OP_ADD;
}

/* A vector of opaque fragments needs no blending, and gets the same bytes without. */
static struct words blend_unless_opaque(struct fragment *f, const struct color_key *key, const struct format *format,
                                        struct texel color, struct words stored)
{
    struct ir_builder *b = f->b;
    if (!tests_alpha_first(f, key, format) || !passes_opaque_source(key->color) || !passes_opaque_source(key->alpha) ||
        !f->key->one_triangle)
        return blend(f, key, format, color, stored);
    ir_value merge = ir_push_if_else(b, ir_every_lane(b, ir_fle(b, ir_f32(b, 1), color.channel[3])), IR_BRANCH_KEPT);
    struct texel opaque = {{color.channel[0], color.channel[1], color.channel[2], ir_f32(b, 1)}};
    struct words words = lower_pack_texel(b, format, opaque);
    ir_break_with(b, merge, 1, words.word);
    ir_push_else(b, merge);
    words = blend(f, key, format, color, stored);
    ir_break_with(b, merge, 1, words.word);
    ir_pop_if_else(b, merge);
    words.word[0] = ir_result(b, merge, 0, 32);
    return words;
}

static void write_color(struct fragment *f, unsigned attachment, ir_value sample)
{
    assert(attachment < MAX_COLOR_ATTACHMENTS);
    struct ir_builder *b = f->b;
    const struct color_key *key = &f->key->colors[attachment];
    const struct format *format = format_from_id(f->key->formats[attachment]);
    struct words stored = fragment_load_attachment(f, attachment, sample);
    struct texel color = shader_color(f, SLOT_LOCATION + 4 * key->location, format);
    struct words words =
        key->blends ? blend_unless_opaque(f, key, format, color, stored) : lower_pack_texel(b, format, color);

    /* Logical operations do not apply to float and sRGB formats. */
    bool takes_logic_op = f->key->has_logic_op && format->numeric != NUMERIC_SRGB && !lower_stores_floats(format);
    for (unsigned i = 0; i < words.count; i++) {
        uint32_t mask = lower_channel_bits(format, key->write_mask, i);
        ir_value word =
            takes_logic_op ? apply_logic_op(b, f->key->logic_op, words.word[i], stored.word[i]) : words.word[i];
        if (mask)
            fragment_store_attachment(f, attachment, sample, i, stored.word[i],
                                      ir_or(b, ir_and_imm(b, word, mask), ir_and_imm(b, stored.word[i], ~mask)),
                                      fragment_covers_sample(f, sample));
    }
}

/* Whether the equation leaves the target as it is where the source's alpha is 0. */
static bool ignores_clear_source(struct blend_equation equation, bool is_alpha)
{
    bool adds_nothing =
        equation.source == VK_BLEND_FACTOR_ZERO || equation.source == VK_BLEND_FACTOR_SRC_ALPHA || is_alpha;
    bool keeps = equation.target == VK_BLEND_FACTOR_ONE || equation.target == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
    return adds_nothing && keeps && (equation.op == VK_BLEND_OP_ADD || equation.op == VK_BLEND_OP_REVERSE_SUBTRACT);
}

/* Sprites and glyphs are transparent over much of their area, and a vector of such fragments changes nothing. */
static ir_value may_change_target(struct fragment *f, unsigned attachment)
{
    struct ir_builder *b = f->b;
    const struct color_key *key = &f->key->colors[attachment];
    const struct format *format = format_from_id(f->key->formats[attachment]);
    if (!tests_alpha_first(f, key, format) || !ignores_clear_source(key->color, false) ||
        !ignores_clear_source(key->alpha, true))
        return ir_bool(b, true);
    ir_value alpha = shader_color(f, SLOT_LOCATION + 4 * key->location, format).channel[3];
    return ir_any_lane(b, ir_flt(b, ir_f32(b, 0), alpha));
}

void lower_color_output(struct fragment *f)
{
    for (unsigned attachment = 0; attachment < MAX_COLOR_ATTACHMENTS; attachment++) {
        if (!f->key->colors[attachment].write_mask)
            continue;
        ir_push_if(f->b, may_change_target(f, attachment), IR_BRANCH_KEPT);
        fragment_for_each_sample(samples, f, !f->key->colors[attachment].blends)
            write_color(f, attachment, samples.sample);
        ir_pop_if(f->b);
    }
}
