/*
 * Filtering within one level: mixes the texels that taps.c finds (Vulkan, "Texel Linear Filtering").
 *
 * The general filter is the sum of the corners, each times the product of its weights along the axes. Those products
 * have at most 24 bits, so they are exact. A corner with a weight of 0 leaves the sum as it is, to the bit and even if
 * it is infinite. So the code may skip a column or a row to which no lane gives a weight, as in a blur along one axis.
 */
#include "lower/texture/byte_filters.h"

static bool has_channel(const struct image_access *a, unsigned channel)
{
    return a->format->channels[channel].bits && (!a->image.channels || channel < a->image.channels);
}

static struct texel fill_absent_channels(const struct image_access *a, struct texel texel)
{
    for (unsigned i = 0; i < 4; i++)
        if (!has_channel(a, i))
            texel.channel[i] = lower_absent_channel(a->b, a->format, i);
    return texel;
}

struct texel texture_decode_texel(const struct image_access *a, struct words words)
{
    return fill_absent_channels(a, lower_unpack_texel(a->b, a->format, words));
}

/* Vulkan, "Component Swizzle". The result of a depth comparison is not swizzled. */
struct texel texture_swizzle_texel(const struct image_access *a, struct texel texel)
{
    if (a->sources[IMAGE_REFERENCE])
        return texel;
    struct texel swizzled;
    for (unsigned i = 0; i < 4; i++) {
        unsigned pick = a->image.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS);
        swizzled.channel[i] = pick <= SWIZZLE_A ? texel.channel[pick]
                                                : lower_absent_channel(a->b, a->format, pick == SWIZZLE_ONE ? 3 : 0);
    }
    return swizzled;
}

static ir_value border_channel(const struct image_access *a, unsigned index)
{
    if (a->op.residency)
        return ir_u32(a->b, 0);
    ir_value value = SAMPLER_FIELD(a, border.uint32[index]);
    if (a->op.high_words)
        return format_is_signed(a->format) ? ir_sshr_imm(a->b, value, 31) : ir_u32(a->b, 0);
    return lower_clamp_to_format(a->b, a->format, value);
}

static ir_value is_inside(const struct taps *taps, unsigned corner)
{
    ir_value inside = ir_bool(taps->a->b, true);
    for (unsigned axis = 0; axis < taps->footprint->axes; axis++)
        inside = ir_and(taps->a->b, inside, taps->spans[axis].inside[corner >> axis & 1]);
    return inside;
}

/* Decodes a corner, and applies Vulkan, "Border Replacement" and "Depth Compare Operation" to it. */
static struct texel corner_texel(const struct image_access *a, struct words words, ir_value inside)
{
    struct ir_builder *b = a->b;
    struct texel texel = texture_decode_texel(a, words);
    for (unsigned i = 0; i < 4; i++)
        if (has_channel(a, i))
            texel.channel[i] = ir_select(b, inside, texel.channel[i], border_channel(a, i));

    ir_value reference = a->sources[IMAGE_REFERENCE];
    if (!reference)
        return texel;
    if (a->format->numeric == NUMERIC_UNORM)
        reference = ir_saturate(b, reference);
    ir_value passes = ir_select(b, ir_compare(b, a->sampler.compare_op, true, reference, texel.channel[0]),
                                ir_f32(b, 1), ir_f32(b, 0));
    return (struct texel){{passes, passes, passes, passes}};
}

static struct texel load_first_corner(const struct taps *taps)
{
    struct words words;
    taps_load(taps, 0, 1, &words);
    return corner_texel(taps->a, words, is_inside(taps, 0));
}

static bool may_be_infinite(const struct image_access *a)
{
    return lower_stores_floats(a->format) && !a->sources[IMAGE_REFERENCE];
}

struct texel texture_reduce_texels(const struct image_access *a, struct texel first, struct texel second,
                                   ir_value weight)
{
    struct ir_builder *b = a->b;
    for (unsigned i = 0; i < 4; i++) {
        ir_value x = first.channel[i];
        ir_value y = second.channel[i];
        if (x == y)
            continue;
        if (a->sampler.reduction) {
            ir_value extreme =
                a->sampler.reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? ir_fmin(b, x, y) : ir_fmax(b, x, y);
            first.channel[i] = ir_select(b, ir_feq_imm(b, weight, 0), x, extreme);
        } else if (may_be_infinite(a)) {
            /* x + (y - x) * weight is cheaper, but y - x could overflow, or lose the smaller value altogether. */
            first.channel[i] = ir_ffma(b, y, weight, ir_fmul(b, x, ir_fsub(b, ir_f32(b, 1), weight)));
        } else {
            first.channel[i] = ir_lerp(b, x, y, weight);
        }
    }
    return first;
}

static ir_value weight_along(const struct taps *taps, unsigned axis)
{
    return ir_fmul_imm(taps->a->b, ir_i2f(taps->a->b, taps->spans[axis].weight), 1.0 / ONE_TEXEL);
}

/* Takes the minimum or the maximum of the corners that have a weight. */
static struct texel reduce_corners(const struct taps *taps)
{
    struct words corners[MAX_CORNERS];
    struct texel texels[MAX_CORNERS];
    unsigned count = 1U << taps->footprint->axes;
    taps_load(taps, 0, count, corners);
    for (unsigned corner = 0; corner < count; corner++)
        texels[corner] = corner_texel(taps->a, corners[corner], is_inside(taps, corner));
    for (unsigned axis = 0; axis < taps->footprint->axes; axis++) {
        count /= 2;
        for (size_t i = 0; i < count; i++)
            texels[i] = texture_reduce_texels(taps->a, texels[2 * i], texels[2 * i + 1], weight_along(taps, axis));
    }
    return texels[0];
}

/*
 * Returns the corner's weight, negated. Adding +0 makes a weight of 0 into +0, so that its term is subtracted as +0,
 * which changes no sum, not even -0.
 */
static ir_value negated_weight(const struct taps *taps, unsigned corner)
{
    struct ir_builder *b = taps->a->b;
    ir_value product = ir_f32(b, -1);
    for (unsigned axis = taps->footprint->axes; axis-- > 0;) {
        ir_value weight = weight_along(taps, axis);
        weight = corner >> axis & 1 ? weight : ir_fsub(b, ir_f32(b, 1), weight);
        product = axis ? ir_fmul(b, weight, product) : ir_ffma(b, weight, product, ir_f32(b, 0));
    }
    return product;
}

/* Adds a corner to the sum, or starts the sum with corner 0. A float texel without a weight is replaced by zeros. */
static void add_corner(const struct taps *taps, unsigned corner, struct words words, struct texel *sum)
{
    const struct image_access *a = taps->a;
    struct ir_builder *b = a->b;
    ir_value weight = negated_weight(taps, corner);
    ir_value counts = corner && may_be_infinite(a) ? ir_slt_imm(b, weight, 0) : ir_bool(b, true);
    struct texel texel =
        corner_texel(a, lower_zero_unless(b, counts, words), ir_or(b, is_inside(taps, corner), ir_not(b, counts)));
    for (unsigned i = 0; i < 4; i++) {
        ir_value negated = ir_fneg(b, texel.channel[i]);
        sum->channel[i] = !has_channel(a, i) && !a->sources[IMAGE_REFERENCE] ? texel.channel[i]
                          : corner ? ir_ffma(b, negated, weight, sum->channel[i])
                                   : ir_fmul(b, texel.channel[i], ir_fneg(b, weight));
    }
}

/* Opens the code for the corners on the far side of an axis, which is skipped if they have no weight. */
static ir_value push_far_side(const struct taps *taps, unsigned axis, bool may_skip, const struct texel *sum)
{
    struct ir_builder *b = taps->a->b;
    ir_value is_idle = may_skip ? ir_not(b, taps_any_weight(taps, 1U << axis)) : ir_bool(b, false);
    ir_value merge = ir_push_if_else(b, is_idle, IR_BRANCH_KEPT);
    ir_break_with(b, merge, 4, sum->channel);
    ir_push_else(b, merge);
    return merge;
}

static void pop_far_side(struct ir_builder *b, ir_value merge, struct texel *sum)
{
    ir_break_with(b, merge, 4, sum->channel);
    ir_pop_if_else(b, merge);
    *sum = lower_texel_results(b, merge);
}

static void add_row(const struct taps *taps, unsigned row, bool may_skip, struct texel *sum)
{
    struct words pair[2];
    bool in_pairs = taps_come_in_pairs(taps);
    taps_load(taps, 2 * row, 1 + in_pairs, pair);
    add_corner(taps, 2 * row, pair[0], sum);
    ir_value merge = push_far_side(taps, 0, may_skip, sum);
    if (!in_pairs)
        taps_load(taps, 2 * row + 1, 1, &pair[1]);
    add_corner(taps, 2 * row + 1, pair[1], sum);
    pop_far_side(taps->a->b, merge, sum);
}

static struct texel sum_all_corners(const struct taps *taps)
{
    struct words corners[MAX_CORNERS];
    struct texel sum;
    taps_load(taps, 0, 1U << taps->footprint->axes, corners);
    for (unsigned corner = 0; corner < 1U << taps->footprint->axes; corner++)
        add_corner(taps, corner, corners[corner], &sum);
    return sum;
}

/* For a 2D image that is read at its own scale, where whole rows and columns often have no weight. */
static struct texel sum_weighted_corners(const struct taps *taps)
{
    assert(taps->footprint->axes == 2);
    struct ir_builder *b = taps->a->b;
    ir_value done = ir_push_if_else(b, ir_not(b, taps_any_weight(taps, 3)), IR_BRANCH_KEPT);
    struct texel sum = load_first_corner(taps);

    /* The product makes a NaN canonical, as the sum would. */
    for (unsigned i = 0; i < 4 && may_be_infinite(taps->a); i++)
        sum.channel[i] = ir_fmul_imm(b, sum.channel[i], 1);
    ir_break_with(b, done, 4, sum.channel);
    ir_push_else(b, done);

    /* Skipping a column saves only its decoding, which is little for small texels. */
    bool skips_columns = taps->a->format->block_bytes >= 8;
    add_row(taps, 0, skips_columns, &sum);
    ir_value merge = push_far_side(taps, 1, true, &sum);
    add_row(taps, 1, skips_columns, &sum);
    pop_far_side(b, merge, &sum);
    pop_far_side(b, done, &sum);
    return sum;
}

struct texel texture_filter_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level)
{
    struct taps taps = taps_find(a, footprint, level);
    if (!taps.filters)
        return load_first_corner(&taps);
    if (byte_filter_suits(a))
        return fill_absent_channels(a, byte_filter(&taps));
    if (a->sampler.reduction)
        return reduce_corners(&taps);

    /* A shadow map is seldom read at its texels' centres. */
    bool may_skip = texture_keeps_scale(a) && !a->sources[IMAGE_REFERENCE];
    return may_skip ? sum_weighted_corners(&taps) : sum_all_corners(&taps);
}

struct texel texture_gather_level(const struct image_access *a, const struct footprint *footprint,
                                  const struct level *level)
{
    /* Vulkan, "Texel Gathering" returns the texels i0j1, i1j1, i1j0 and i0j0. */
    static const unsigned corner_order[] = {2, 3, 1, 0};
    struct taps taps = taps_find(a, footprint, level);
    struct words corners[MAX_CORNERS];
    taps_load(&taps, 0, 1U << footprint->axes, corners);

    /* A view's minimum LOD can hide the level that gathers read. */
    ir_value is_hidden =
        a->image.has_min_lod ? ir_fle(a->b, ir_f32(a->b, 1), IMAGE_FIELD(a, min_lod)) : ir_bool(a->b, false);
    struct texel gathered;
    for (unsigned i = 0; i < 4; i++) {
        unsigned corner = corner_order[i] % (1U << footprint->axes);
        struct texel texel = texture_swizzle_texel(a, corner_texel(a, corners[corner], is_inside(&taps, corner)));
        gathered.channel[i] = ir_select(a->b, is_hidden, ir_u32(a->b, 0), texel.channel[a->op.component]);
    }
    return gathered;
}
