/*
 * Chooses mip levels and mixes them: Vulkan, "Scale Factor Operation, LOD Operation and Image Level(s) Selection".
 *
 * The gradients of the coordinates along the screen's x and y, measured in texels, have the lengths rho_x and rho_y.
 * With rho_max the longer and rho_min the shorter:
 *
 *     ratio = clamp(rho_max / rho_min, 1, maxAnisotropy)       or 1 without anisotropy
 *     lod   = log2(rho_max / ratio) + bias
 *
 * We work with the squared lengths and halve the logarithm, so isotropic filtering needs no square root. Anisotropic
 * filtering averages about `ratio` taps that are spread evenly along the longer gradient.
 */
#include "lower/texture/sampling.h"
#include <float.h>

struct detail {
    ir_value lod;
    ir_value tap_count; /* IR_NONE without anisotropy */
    ir_value axis[3];   /* the longer gradient */
};

/*
 * Returns log2(x) / 2 + bias. For x = 2^e (1 + m), the bits of x read as an integer are 2^23 (e + 127 + m). That gives
 * e + m, where we want e + log2(1 + m). The parabola 0.346573 m (1 - m) makes up the difference, so that the result is
 * within 0.004. It is exact at powers of two.
 */
static ir_value half_log2(struct ir_builder *b, ir_value x, ir_value bias)
{
    const float bend = 0.5F * 0.346573F;
    ir_value straight = ir_ffma(b, ir_i2f(b, x), ir_f32(b, 0x1p-24F), ir_f32(b, -63.5F));
    ir_value mantissa = ir_i2f(b, ir_and_imm(b, x, low_bits(23)));
    ir_value slope = ir_ffma(b, mantissa, ir_f32(b, -bend * 0x1p-46F), ir_f32(b, bend * 0x1p-23F));
    return ir_fadd(b, ir_ffma(b, slope, mantissa, straight), bias);
}

static ir_value in_sampler_steps(struct ir_builder *b, ir_value steps)
{
    return ir_fmul_imm(b, ir_i2f(b, ir_sresize(b, steps, 32)), SAMPLER_STEP);
}

static bool is_anisotropic(const struct image_access *a)
{
    return a->sampler.anisotropic && !a->op.integer && a->op.dimension != DIMENSION_3D && !a->sampler.reduction;
}

static ir_value squared_length(const struct image_access *a, const struct cube_projection *cube, unsigned axes,
                               ir_value gradient[3])
{
    struct ir_builder *b = a->b;
    struct level base = texture_find_level(a, IR_NONE);
    if (cube)
        cube_project_gradient(b, cube, gradient);
    ir_value sum = IR_NONE;
    for (unsigned axis = 0; axis < axes; axis++) {
        ir_value texels = ir_fmul(b, gradient[axis], ir_i2f(b, base.size[axis]));
        sum = sum ? ir_ffma(b, texels, texels, sum) : ir_fmul(b, texels, texels);
    }
    return sum;
}

/* The gradients along x and y, and their squared lengths in texels. */
static void measure_gradients(const struct image_access *a, unsigned axes, const struct cube_projection *cube,
                              ir_value gradients[2][3], ir_value squares[2])
{
    struct ir_builder *b = a->b;
    const ir_value *s = a->sources;
    if (s[IMAGE_DX] || cube) {
        for (unsigned along = 0; along < 2; along++) {
            for (unsigned axis = 0; axis < (cube ? 3 : axes); axis++)
                gradients[along][axis] = s[IMAGE_DX] ? s[(along ? IMAGE_DY : IMAGE_DX) + axis]
                                                     : ir_derivative(b, s[IMAGE_COORDINATE + axis], along, false);
            squares[along] = squared_length(a, cube, axes, gradients[along]);
        }
        return;
    }

    /*
     * Relative to a quad's first lane, the second lane holds the step along x and the third the step along y. So one
     * computation gives both squared lengths, in different lanes.
     */
    ir_value steps[3];
    for (unsigned axis = 0; axis < axes; axis++)
        steps[axis] = ir_fsub(b, s[IMAGE_COORDINATE + axis], ir_quad_lane(b, s[IMAGE_COORDINATE + axis], 0));
    ir_value square = squared_length(a, NULL, axes, steps);
    for (unsigned along = 0; along < 2; along++) {
        squares[along] = ir_quad_lane(b, square, 1 + along);
        for (unsigned axis = 0; axis < axes; axis++)
            gradients[along][axis] = ir_quad_lane(b, steps[axis], 1 + along);
    }
}

static struct detail detail_from_gradients(const struct image_access *a, unsigned axes,
                                           const struct cube_projection *cube, ir_value bias)
{
    struct ir_builder *b = a->b;
    ir_value gradients[2][3] = {0};
    ir_value squares[2];
    measure_gradients(a, axes, cube, gradients, squares);

    struct detail detail = {0};

    /* The minimum makes a NaN the longest gradient. */
    ir_value longer = ir_fmin_imm(b, ir_fmax(b, squares[0], squares[1]), FLT_MAX);
    ir_value reduced = longer;
    if (is_anisotropic(a)) {
        /*
         * Dividing the longer gradient by the clamped ratio gives the shorter one, within two bounds. Taps less than a
         * texel apart add nothing, so the shorter gradient counts as at least 1. The tap count is rounded up only if
         * the ratio is a quarter or more past a whole number.
         */
        ir_value most = in_sampler_steps(b, SAMPLER_FIELD(a, max_anisotropy));
        ir_value shorter = ir_fmax_imm(b, ir_fmin(b, squares[0], squares[1]), 1);
        ir_value least = ir_fmul(b, longer, ir_fdiv(b, ir_f32(b, 1), ir_fmul(b, most, most)));
        reduced = ir_fmin(b, ir_fmax(b, shorter, least), longer);
        ir_value ratio = ir_fclamp(b, ir_fsqrt(b, ir_fdiv(b, longer, reduced)), ir_f32(b, 1), most);
        detail.tap_count = ir_ffloor(b, ir_fadd_imm(b, ratio, 0.75));
        for (unsigned axis = 0; axis < axes; axis++)
            detail.axis[axis] = ir_select(b, ir_flt(b, squares[0], squares[1]), gradients[1][axis], gradients[0][axis]);
    }
    detail.lod = half_log2(b, reduced, bias);
    return detail;
}

/* The level of detail with its biases, before any clamp. */
static struct detail find_detail(const struct image_access *a, unsigned axes, const struct cube_projection *cube)
{
    struct ir_builder *b = a->b;
    const ir_value *s = a->sources;

    ir_value bias = in_sampler_steps(b, SAMPLER_FIELD(a, lod_bias));
    if (s[IMAGE_BIAS])
        bias = ir_fclamp(b, ir_fadd(b, bias, s[IMAGE_BIAS]), ir_f32(b, -MAX_LOD_BIAS), ir_f32(b, MAX_LOD_BIAS));
    return s[IMAGE_LOD] ? (struct detail){.lod = ir_fadd(b, s[IMAGE_LOD], bias)}
                        : detail_from_gradients(a, axes, cube, bias);
}

static ir_value clamp_lod(const struct image_access *a, ir_value lod)
{
    ir_value lowest = SAMPLER_FIELD(a, min_lod);
    if (a->sources[IMAGE_MIN_LOD])
        lowest = ir_fmax(a->b, a->sources[IMAGE_MIN_LOD], lowest);
    lod = ir_fclamp(a->b, lod, lowest, SAMPLER_FIELD(a, max_lod));
    return a->image.has_min_lod ? ir_fmax(a->b, lod, IMAGE_FIELD(a, min_lod)) : lod;
}

/*
 * Returns the level as a float, which the caller truncates. The sampler's clamp and the image's are merged into one
 * pair of bounds first. Those are usually uniform, so each lane clamps only once.
 */
static ir_value choose_level(const struct image_access *a, ir_value lod)
{
    struct ir_builder *b = a->b;
    ir_value zero = ir_f32(b, 0);
    ir_value last = ir_i2f(b, ir_isub_imm(b, IMAGE_FIELD(a, level_count), 1));
    ir_value lowest = ir_fclamp(b, clamp_lod(a, ir_f32(b, -MAX_MIP_LEVELS)), zero, last);
    ir_value level = ir_fclamp(b, lod, lowest, ir_fclamp(b, clamp_lod(a, ir_f32(b, MAX_MIP_LEVELS)), zero, last));

    /* For a nearest mip filter, truncating this gives the nearer level, and the finer one in a tie. */
    return a->sampler.mip_linear && !a->op.integer ? level : ir_fadd_imm(b, level, 0.5 - 0x1p-16);
}

/*
 * Filters one level. With anisotropy it averages n taps, of which tap i lies (i + 1/2) / n - 1/2 gradients from the
 * centre (Vulkan, "Texel Anisotropic Filtering"). The loop carries four sums and i, until every lane is done.
 */
static struct texel filter_anisotropic(const struct image_access *a, const struct footprint *centre,
                                       const struct detail *detail, const struct level *level)
{
    struct ir_builder *b = a->b;
    if (!detail->tap_count)
        return texture_filter_level(a, centre, level);

    ir_value share = ir_fdiv(b, ir_f32(b, 1), detail->tap_count);
    ir_value done = ir_push_block(b);
    ir_value zero = ir_f32(b, 0);
    ir_value loop = ir_push_loop(b, 5, (ir_value[]){zero, zero, zero, zero, zero});
    ir_value state[5];
    for (unsigned i = 0; i < 5; i++)
        state[i] = IR_EMIT(b, IR_PARAM, 32, i, loop);
    ir_value tap = state[4];
    ir_value along = ir_ffma(b, ir_fadd_imm(b, tap, 0.5), share, ir_f32(b, -0.5F));

    struct footprint footprint = *centre;
    for (unsigned axis = 0; axis < centre->axes; axis++)
        footprint.coordinates[axis] = ir_ffma(b, detail->axis[axis], along, centre->coordinates[axis]);
    struct texel texel = texture_filter_level(a, &footprint, level);
    for (unsigned i = 0; i < 4; i++)
        state[i] = ir_fadd(b, state[i], ir_select(b, ir_flt(b, tap, detail->tap_count), texel.channel[i], zero));
    state[4] = ir_fadd_imm(b, tap, 1);
    ir_push_if(b, ir_not(b, ir_any_lane(b, ir_flt(b, state[4], detail->tap_count))), IR_BRANCH_ANY);
    ir_break_with(b, done, 4, state);
    ir_pop_if(b);
    ir_continue_with(b, 5, state);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_fmul(b, ir_result(b, done, i, 32), share);
    return texel;
}

/*
 * Vulkan, "Texel Mipmap Filtering". This is a loop of one or two iterations, so that the filter's code is emitted only
 * once. The second level is skipped if its weight is 0 in all lanes.
 */
static struct texel mix_levels(const struct image_access *a, const struct footprint *footprint,
                               const struct detail *detail, ir_value level)
{
    struct ir_builder *b = a->b;
    ir_value finer = ir_f2i(b, level);
    ir_value zero = ir_u32(b, 0);
    ir_value weight = ir_fsub(b, level, ir_i2f(b, finer));
    ir_value mixes = ir_flt(b, ir_f32(b, 0), weight);
    ir_value any_mixes = ir_any_lane(b, mixes);
    struct level levels[2];
    texture_find_cached_levels(a, finer, 2, levels);

    struct {
        struct texel first;
        struct level level;
        ir_value is_second;
    } round = {{{zero, zero, zero, zero}}, levels[0], zero};
    enum { ROUND_VALUES = sizeof round / sizeof(ir_value) };
    ir_value *params = (ir_value *)&round;
    ir_value done = ir_push_block(b);
    ir_value loop = ir_push_loop(b, ROUND_VALUES, params);
    for (unsigned i = 0; i < ROUND_VALUES; i++)
        params[i] = IR_EMIT(b, IR_PARAM, 32, i, loop);
    struct texel texel = filter_anisotropic(a, footprint, detail, &round.level);

    /*
     * A lane must get the same bits whether or not other lanes need the second level. A weight of 0 ensures that unless
     * the second level holds an infinity or a NaN, so formats other than UNORM and sRGB take a select.
     */
    ir_push_if(b, ir_ine_imm(b, round.is_second, 0), IR_BRANCH_KEPT);
    struct texel mixed = texture_reduce_texels(a, round.first, texel, weight);
    for (unsigned i = 0; i < 4 && a->format->numeric != NUMERIC_UNORM && a->format->numeric != NUMERIC_SRGB; i++)
        mixed.channel[i] = ir_select(b, mixes, mixed.channel[i], round.first.channel[i]);
    ir_break_with(b, done, 4, mixed.channel);
    ir_pop_if(b);
    ir_push_if(b, ir_not(b, any_mixes), IR_BRANCH_KEPT);
    ir_break_with(b, done, 4, texel.channel);
    ir_pop_if(b);
    round.first = texel;
    round.level = levels[1];
    round.is_second = ir_u32(b, 1);
    ir_continue_with(b, ROUND_VALUES, params);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    return lower_texel_results(b, done);
}

static struct footprint find_footprint(const struct image_access *a, struct cube_projection *cube)
{
    struct ir_builder *b = a->b;
    const ir_value *s = a->sources;
    bool is_cube = a->op.dimension == DIMENSION_CUBE;
    struct footprint footprint = {.axes = is_cube ? 2 : a->op.dimension + 1};
    memcpy(footprint.coordinates, &s[IMAGE_COORDINATE], sizeof footprint.coordinates);

    ir_value slices = IMAGE_FIELD(a, slices);
    if (s[IMAGE_LAYER]) {
        ir_value layers = ir_umax_imm(b, is_cube ? ir_udiv_imm(b, slices, CUBE_FACES) : slices, 1);
        footprint.slice =
            ir_f2i_round(b, ir_fclamp(b, s[IMAGE_LAYER], ir_f32(b, 0), ir_i2f(b, ir_isub_imm(b, layers, 1))));
    }
    if (is_cube) {
        *cube = cube_project(b, &s[IMAGE_COORDINATE], footprint.coordinates);
        footprint.slice = footprint.slice ? ir_imul_imm(b, footprint.slice, CUBE_FACES) : ir_u32(b, 0);
        if (a->sampler.non_seamless_cube)
            footprint.slice = ir_iadd(b, footprint.slice, cube->face);
        else
            footprint.face = cube->face;
    }
    return footprint;
}

struct texel texture_sample(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    struct cube_projection cube;
    struct footprint footprint = find_footprint(a, &cube);
    struct level base = texture_find_level(a, IR_NONE);
    if (a->op.action == IMAGE_GATHER) {
        footprint.linear = ir_bool(b, true);
        return texture_gather_level(a, &footprint, &base);
    }

    struct detail detail = a->sampler.unnormalized
                               ? (struct detail){.lod = ir_f32(b, 0)}
                               : find_detail(a, footprint.axes, a->op.dimension == DIMENSION_CUBE ? &cube : NULL);
    ir_value lod = clamp_lod(a, detail.lod);
    ir_value level = choose_level(a, detail.lod);
    if (a->op.action == IMAGE_QUERY_LOD)
        return (struct texel){{a->sampler.mip_linear && !a->op.integer ? level : ir_ffloor(b, level), detail.lod,
                               ir_u32(b, 0), ir_u32(b, 0)}};

    footprint.linear = a->op.integer ? ir_bool(b, false)
                                     : ir_select(b, ir_fle_imm(b, lod, 0), ir_bool(b, a->sampler.mag_linear),
                                                 ir_bool(b, a->sampler.min_linear));
    if (!a->image.has_mips || (a->sampler.first_level_only && !a->image.has_min_lod))
        return texture_swizzle_texel(a, filter_anisotropic(a, &footprint, &detail, &base));
    if (a->sampler.mip_linear && !a->op.integer)
        return texture_swizzle_texel(a, mix_levels(a, &footprint, &detail, level));
    struct level found;
    texture_find_cached_levels(a, ir_f2i(b, level), 1, &found);
    return texture_swizzle_texel(a, filter_anisotropic(a, &footprint, &detail, &found));
}
