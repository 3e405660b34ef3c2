/*
 * Vulkan, "Depth Bounds Test", "Stencil Test" and "Depth Test". A tile holds depth in the attachment's own encoding, so
 * UNORM depths are compared as integers.
 */
#include "lower/stage/fragment.h"

static const struct format *depth_format(const struct fragment *f)
{
    return format_from_id(f->key->formats[DEPTH_ATTACHMENT]);
}

/* Returns the shader's depth or stencil output. With EarlyFragmentTests the tests do not see those. */
static ir_value late_output_or(struct fragment *f, unsigned slot, ir_value otherwise)
{
    return f->stage.shader->info.early_tests ? otherwise : stage_output_or(&f->stage, slot, otherwise);
}

static ir_value encode_depth(struct fragment *f, ir_value depth)
{
    const struct format *format = depth_format(f);
    if (format->numeric == NUMERIC_SFLOAT)
        return depth;
    return ir_f2i_round(f->b, ir_fmul_imm(f->b, depth, (double)low_bits(format->channels[0].bits)));
}

/* The sample's depth, clamped and encoded. For a UNORM format the limits lie in [0, 1], so the encoding fits. */
static ir_value fragment_depth(struct fragment *f, ir_value sample)
{
    ir_value depth = late_output_or(f, SLOT_DEPTH, fragment_evaluate_plane(f, PLANE_Z, fragment_at_sample(f, sample)));
    depth = ir_fclamp(f->b, depth, FRAGMENT_FIELD(f, depth_limits[0]), FRAGMENT_FIELD(f, depth_limits[1]));

    /* The clamp has turned a NaN into the lower limit. */
    return encode_depth(f, ir_raw_bits(f->b, depth));
}

static ir_value compare_depths(struct fragment *f, VkCompareOp op, ir_value x, ir_value y)
{
    return ir_compare(f->b, op, depth_format(f)->numeric == NUMERIC_SFLOAT, x, y);
}

static ir_value within_bounds(struct fragment *f, ir_value stored)
{
    struct ir_builder *b = f->b;
    ir_value bounds[2];
    for (unsigned i = 0; i < 2; i++)
        bounds[i] = encode_depth(f, lower_clamp_to_format(b, depth_format(f), VALUES_FIELD(f, depth_bounds[i])));
    return ir_and(b, compare_depths(f, VK_COMPARE_OP_LESS_OR_EQUAL, bounds[0], stored),
                  compare_depths(f, VK_COMPARE_OP_LESS_OR_EQUAL, stored, bounds[1]));
}

static ir_value apply_stencil_op(struct ir_builder *b, VkStencilOp op, ir_value stored, ir_value reference)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO: return ir_u32(b, 0);
    case VK_STENCIL_OP_REPLACE: return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return ir_smin_imm(b, ir_iadd_imm(b, stored, 1), UINT8_MAX);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return ir_smax_imm(b, ir_isub_imm(b, stored, 1), 0);
    case VK_STENCIL_OP_INVERT: return ir_not(b, stored);
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return ir_iadd_imm(b, stored, 1);
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return ir_isub_imm(b, stored, 1);
    default: return stored;
    }
}

#define FACE_VALUE(f, member)                                                                     \
    ir_and_imm((f)->b,                                                                            \
               ir_select((f)->b, fragment_is_front_facing(f), VALUES_FIELD(f, stencil[0].member), \
                         VALUES_FIELD(f, stencil[1].member)),                                     \
               UINT8_MAX)

/* Returns whether the stencil test passes, and updates the samples in `tested`. */
static ir_value test_stencil(struct fragment *f, ir_value sample, ir_value tested, ir_value passes_depth)
{
    struct ir_builder *b = f->b;
    ir_value stored = fragment_load_attachment(f, STENCIL_ATTACHMENT, sample).word[0];
    ir_value compare_mask = FACE_VALUE(f, compare_mask);
    ir_value reference = late_output_or(f, SLOT_STENCIL, FACE_VALUE(f, reference));
    ir_value passes[2], updated[2];
    for (unsigned face = 0; face < 2; face++) {
        const struct stencil_key *key = &f->key->stencil[face];
        passes[face] =
            ir_compare(b, key->compare, false, ir_and(b, reference, compare_mask), ir_and(b, stored, compare_mask));
        ir_value if_passed = ir_select(b, passes_depth, apply_stencil_op(b, key->on_pass, stored, reference),
                                       apply_stencil_op(b, key->on_depth_fail, stored, reference));
        updated[face] = ir_select(b, passes[face], if_passed, apply_stencil_op(b, key->on_fail, stored, reference));
    }
    ir_value changes = ir_xor(b, ir_select(b, fragment_is_front_facing(f), updated[0], updated[1]), stored);
    if (!ir_equals(b, changes, 0))
        fragment_store_attachment(f, STENCIL_ATTACHMENT, sample, 0, stored,
                                  ir_xor(b, stored, ir_and(b, changes, FACE_VALUE(f, write_mask))), tested);
    return ir_select(b, fragment_is_front_facing(f), passes[0], passes[1]);
}

static void test_sample(struct fragment *f, ir_value sample, bool writes)
{
    struct ir_builder *b = f->b;
    const struct fragment_key *key = f->key;
    ir_value passes = fragment_covers_sample(f, sample);
    ir_value passes_depth = ir_bool(b, true);
    ir_value depth = IR_NONE;
    ir_value stored = IR_NONE;
    if (key->tests_depth || key->tests_bounds) {
        stored = fragment_load_attachment(f, DEPTH_ATTACHMENT, sample).word[0];
        depth = fragment_depth(f, sample);
        if (key->tests_bounds)
            passes = ir_and(b, passes, within_bounds(f, stored));
        if (key->tests_depth)
            passes_depth = compare_depths(f, key->depth_compare, depth, stored);
    }
    if (key->tests_stencil)
        passes = ir_and(b, passes, test_stencil(f, sample, passes, passes_depth));
    passes = ir_and(b, passes, passes_depth);
    if (key->writes_depth && writes)
        fragment_store_attachment(f, DEPTH_ATTACHMENT, sample, 0, stored, depth, passes);
    fragment_keep_sample_if(f, sample, passes);
}

void lower_depth_stencil_tests(struct fragment *f, bool writes)
{
    const struct fragment_key *key = f->key;
    if (key->tests_depth || key->tests_bounds || key->tests_stencil)
        fragment_for_each_sample(samples, f, !key->tests_stencil) test_sample(f, samples.sample, writes);
}
