/* The fragment stage: a loop over vectors of quads, and the order of the operations on each. */
#include "lower/stage/fragment.h"
#include "util/tuning.h"

#include <spirv/unified1/spirv.h>

/* Whether a fragment may have several samples, so that its coverage is a mask. */
static bool is_multisampled(const struct fragment *f)
{
    return f->key->samples > 1 || f->is_coarse;
}

static ir_value get_coverage(struct fragment *f)
{
    return ir_get(f->b, f->coverage, is_multisampled(f) ? 32 : 1);
}

struct sample_loop fragment_first_sample(struct fragment *f, bool is_short)
{
    uint32_t count = f->sample ? 1 : f->key->samples;
    bool is_unrolled = is_short && count <= TUNE_UNROLLED_SAMPLES;
    struct sample_loop samples = {.loop = ir_push_for(f->b, ir_u32(f->b, is_unrolled ? 1 : count), 1),
                                  .left = is_unrolled ? count : 1};
    samples.sample = f->sample ? f->sample : samples.loop.index;
    return samples;
}

void fragment_next_sample(struct fragment *f, struct sample_loop *samples)
{
    if (--samples->left)
        samples->sample = ir_iadd_imm(f->b, samples->sample, 1);
    else
        ir_pop_for(f->b, &samples->loop);
}

static ir_value sample_bit(struct fragment *f, ir_value sample)
{
    return ir_shl(f->b, ir_u32(f->b, 1), sample);
}

ir_value fragment_covers_sample(struct fragment *f, ir_value sample)
{
    if (!is_multisampled(f))
        return get_coverage(f);
    return ir_ieq(f->b, ir_and(f->b, get_coverage(f), sample_bit(f, sample)), sample_bit(f, sample));
}

ir_value fragment_covers_any(struct fragment *f)
{
    return ir_ine_imm(f->b, get_coverage(f), 0);
}

static void keep_samples(struct fragment *f, ir_value mask)
{
    ir_set(f->b, f->coverage, ir_and(f->b, get_coverage(f), ir_uresize(f->b, mask, is_multisampled(f) ? 32 : 1)));
}

static void keep_pixel_if(struct fragment *f, ir_value condition)
{
    keep_samples(f, ir_sresize(f->b, condition, 32));
}

void fragment_keep_sample_if(struct fragment *f, ir_value sample, ir_value condition)
{
    struct ir_builder *b = f->b;
    keep_samples(f, is_multisampled(f) ? ir_or(b, ir_sresize(b, condition, 32), ir_not(b, sample_bit(f, sample)))
                                       : condition);
}

/* The addresses of the quads in an attachment's first plane for a sample. */
static void find_quads(struct fragment *f, unsigned attachment, ir_value sample, ir_value *addresses)
{
    assert(attachment < ATTACHMENT_COUNT && f->quad_count <= MAX_QUADS);
    struct ir_builder *b = f->b;
    uint64_t sample_bytes = planes_per_sample(format_from_id(f->key->formats[attachment])) * (uint64_t)PLANE_BYTES;
    ir_value plane = ir_add_offset(b, FRAGMENT_FIELD(f, planes[attachment]), ir_imul_imm(b, sample, sample_bytes));
    for (unsigned quad = 0; quad < f->quad_count; quad++)
        addresses[quad] = ir_iadd(b, plane, f->quad_offsets[quad]);
}

static uint64_t plane_access(unsigned word)
{
    union ir_access access = {.imm = 0};
    access.displacement = word * PLANE_BYTES;
    return access.imm;
}

struct words fragment_load_attachment(struct fragment *f, unsigned attachment, ir_value sample)
{
    ir_value addresses[MAX_QUADS];
    find_quads(f, attachment, sample, addresses);
    struct words words = {.count = planes_per_sample(format_from_id(f->key->formats[attachment]))};
    for (unsigned i = 0; i < words.count; i++)
        words.word[i] = ir_emit(f->b, IR_LOAD_QUADS, 32, plane_access(i), f->quad_count, addresses);
    return words;
}

void fragment_store_attachment(struct fragment *f, unsigned attachment, ir_value sample, unsigned word, ir_value stored,
                               ir_value value, ir_value condition)
{
    /* The quads of one triangle never overlap, so the whole vector can be merged with what was loaded. */
    if (f->key->one_triangle) {
        value = ir_select(f->b, condition, value, stored);
        condition = ir_bool(f->b, true);
    }
    ir_value sources[2 + MAX_QUADS] = {value, condition};
    find_quads(f, attachment, sample, &sources[2]);
    ir_emit(f->b, IR_STORE_QUADS, 0, plane_access(word), 2 + f->quad_count, sources);
}

/* The format is not known here, so this loads four words. A hot form drops those that its format lacks. */
void fragment_offer_tile_texel(struct stage_context *stage, unsigned site, ir_value sources[IMAGE_SOURCE_COUNT])
{
    struct ir_builder *b = stage->b;
    struct fragment *f = CONTAINER_OF(stage, struct fragment, stage);
    ir_value input = ir_iadd_imm(b, stage->call, offsetof(struct fragment_call, inputs[site]));
    ir_value planes = IR_FIELD(b, input, struct tile_input, planes);
    ir_value samples = IR_FIELD(b, input, struct tile_input, samples);
    ir_value sample = sources[IMAGE_SAMPLE_INDEX];
    ir_value addresses[MAX_QUADS];
    for (unsigned quad = 0; quad < f->quad_count; quad++)
        addresses[quad] = ir_iadd(b, planes, f->quad_offsets[quad]);
    ir_value offset = f->is_coarse ? f->lane_offset : IR_NONE;
    if (sample) {
        sample = ir_select(b, ir_ult(b, sample, samples), sample, ir_u32(b, 0));
        offset = ir_iadd(b, f->lane_offset, ir_imul(b, sample, IR_FIELD(b, input, struct tile_input, sample_bytes)));
    }
    for (unsigned i = 0; i < 4; i++) {
        struct ir_address word = {ir_iadd_imm(b, planes, (uint64_t)i * PLANE_BYTES), offset, IR_NONE, IR_ACCESS_SAFE};
        sources[IMAGE_DATA + i] =
            offset ? ir_load(b, word, 32) : ir_emit(b, IR_LOAD_QUADS, 32, plane_access(i), f->quad_count, addresses);
    }
    sources[IMAGE_HAS_TEXEL] = samples;
}

static ir_value frag_coord(struct fragment *f, unsigned component)
{
    struct ir_builder *b = f->b;
    if (component >= 2)
        return fragment_evaluate_plane(f, component == 2 ? PLANE_Z : PLANE_INVERSE_W,
                                       f->sample ? fragment_at_sample(f, f->sample) : f->centre);
    if (f->is_coarse)
        return f->middle[component];
    ir_value centre = ir_fadd_imm(b, ir_i2f(b, f->stage.pixel[component]), 0.5);
    return f->sample ? ir_fadd(b, centre, fragment_sample_offset(f, f->sample, component)) : centre;
}

static ir_value fragment_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    struct fragment *f = CONTAINER_OF(stage, struct fragment, stage);
    if (instr->op == IR_INPUT)
        return fragment_read_input(f, (union ir_slot){.imm = instr->imm}, sources);
    if (instr->op == IR_IS_HELPER)
        return ir_or(b, f->is_helper, ir_get(b, f->demoted, 1));
    if (instr->op == IR_DEMOTE)
        ir_set(b, f->demoted, ir_bool(b, true));

    union ir_built_in built_in = {.imm = instr->imm};
    switch (instr->op == IR_BUILT_IN ? built_in.name : SpvBuiltInMax) {
    case SpvBuiltInFragCoord: return frag_coord(f, built_in.component);
    case SpvBuiltInFrontFacing: return ir_uresize(b, fragment_is_front_facing(f), 32);
    case SpvBuiltInShadingRateKHR: return f->is_coarse ? FRAGMENT_FIELD(f, shading_rate) : IR_NONE;
    case SpvBuiltInSampleId: return f->sample;
    case SpvBuiltInSampleMask: return built_in.component ? IR_NONE : f->sample_mask;
    case SpvBuiltInSamplePosition:
        return f->sample ? ir_fadd_imm(b, fragment_sample_offset(f, f->sample, built_in.component & 1), 0.5)
                         : ir_f32(b, 0.5F);
    default: return IR_NONE;
    }
}

/* Gives each lane the struct quad of its own quad, as one word. */
static ir_value quad_entries(struct ir_builder *b, ir_value quads)
{
    const uint64_t lane_to_quad = 0x3333222211110000;
    ir_value entries = IR_EMIT(b, IR_SWIZZLE, 32, lane_to_quad, stage_load_lane_words(b, quads, ir_u32(b, 0)));
    if (b->program.width <= SUBGROUP_SIZE)
        return entries;
    /*
     * A swizzle cannot cross subgroups. The second one needs entries 4 to 7 in its first lanes, so it loads from a
     * shifted address.
     */
    ir_value shifted =
        stage_load_lane_words(b, ir_isub_imm(b, quads, (SUBGROUP_SIZE - 4) * sizeof(struct quad)), ir_u32(b, 0));
    return ir_select(b, ir_ult_imm(b, ir_lane(b), SUBGROUP_SIZE), entries,
                     IR_EMIT(b, IR_SWIZZLE, 32, lane_to_quad, shifted));
}

/* Finds the triangles, plane offsets and pixels of the quads from number `first` on. */
static void enter_quads(struct fragment *f, ir_value first)
{
    struct ir_builder *b = f->b;
    ir_value quads = ir_add_offset(b, FRAGMENT_FIELD(f, quads), ir_imul_imm(b, first, sizeof(struct quad)));
    for (unsigned i = 0; i < f->quad_count; i++) {
        ir_value quad = ir_iadd_imm(b, quads, i * sizeof(struct quad));
        f->quad_offsets[i] =
            ir_and_imm(b, ir_uresize(b, IR_FIELD(b, quad, struct quad, place), 64), ~(QUAD_BYTES - 1ULL));
        f->triangles[i] = FRAGMENT_FIELD(f, triangles);
        if (!f->key->one_triangle)
            f->triangles[i] = ir_add_offset(b, f->triangles[i], IR_FIELD(b, quad, struct quad, triangle));
    }

    ir_value place = quad_entries(b, quads);
    ir_value lane = ir_lane(b);
    f->lane_offset =
        ir_or(b, ir_and_imm(b, place, UINT16_MAX & ~(QUAD_BYTES - 1U)), ir_shl_imm(b, ir_and_imm(b, lane, 3), 2));
    ir_value local[2];

    for (unsigned axis = 0; axis < 2; axis++) {
        unsigned shift = __builtin_ctz(QUAD_BYTES) + axis * (TILE_SHIFT - 1);

        /* A plane stores its quads row by row, so the quad's x and y are bit fields of its offset. */
        f->corner[axis] = ir_and_imm(b, ir_ushr_imm(b, place, shift - 1), TILE_SIZE - 2);
        ir_value pixel = ir_or(b, f->corner[axis], ir_bit_field(b, lane, axis, 1));
        f->stage.pixel[axis] = ir_iadd(b, pixel, axis ? FRAGMENT_FIELD(f, tile_y) : FRAGMENT_FIELD(f, tile_x));
        local[axis] = ir_fsub(b, ir_i2f(b, pixel), fragment_triangle_word(f, offsetof(struct triangle, origin[axis])));
    }
    f->centre = (struct point){local[0], local[1]};

    ir_value own_bit = ir_shl(b, ir_u32(b, 1), ir_and_imm(b, lane, 3));
    f->covered = is_multisampled(f)
                     ? stage_load_lane_words(b, FRAGMENT_FIELD(f, sample_coverage), ir_imul_imm(b, first, 4))
                     : ir_ieq(b, ir_and(b, place, own_bit), own_bit);
    if (f->key->has_full_coverage) {
        ir_value word = stage_load_lane_words(b, FRAGMENT_FIELD(f, sample_coverage), ir_imul_imm(b, first, 4));
        f->is_fully_covered = ir_and_imm(b, word, PIXEL_FULLY_COVERED);
        f->covered = is_multisampled(f) ? ir_xor(b, word, f->is_fully_covered) : f->covered;
    }
    if (f->is_coarse)
        coarse_enter_quads(f);
}

static bool changes_coverage(const struct fragment *f)
{
    const struct shader_info *info = &f->stage.shader->info;
    return info->demotes || slots_have(&info->outputs, SLOT_SAMPLE_MASK) || f->key->alpha_to_coverage;
}

static void apply_shader_coverage(struct fragment *f)
{
    struct ir_builder *b = f->b;
    keep_pixel_if(f, ir_not(b, ir_get(b, f->demoted, 1)));
    keep_samples(f, stage_output_or(&f->stage, SLOT_SAMPLE_MASK, ir_u32(b, UINT32_MAX)));
    if (f->key->alpha_to_coverage) {
        ir_value alpha = ir_saturate(b, stage_output_or(&f->stage, SLOT_LOCATION + 3, ir_f32(b, 1)));
        ir_value count = ir_f2i_round(b, ir_fmul_imm(b, alpha, f->key->samples));
        keep_samples(f, coarse_repeat_mask(f, ir_isub_imm(b, sample_bit(f, count), 1)));
    }
}

static void add_lanes(struct ir_builder *b, ir_value counter, ir_value condition)
{
    ir_set(b, counter, ir_iadd(b, ir_get(b, counter, 32), ir_popcount(b, IR_EMIT(b, IR_BALLOT, 32, 0, condition))));
}

static void count_samples(struct fragment *f, ir_value counter)
{
    struct pixel_loop loop;
    struct fragment *pixels = coarse_push_pixels(f, &loop);
    fragment_for_each_sample(samples, pixels, true)
        add_lanes(f->b, counter, fragment_covers_sample(pixels, samples.sample));
    coarse_pop_pixels(f, &loop, false);
}

static bool has_tests(const struct fragment_key *key)
{
    return key->tests_depth || key->tests_stencil || key->tests_bounds;
}

static void test_early(struct fragment *f, bool writes)
{
    struct pixel_loop loop;
    lower_depth_stencil_tests(coarse_push_pixels(f, &loop), writes);
    coarse_pop_pixels(f, &loop, true);
}

/* The operations after the shader. */
static void finish_pixels(struct fragment *f, bool tests, ir_value samples_passed)
{
    struct pixel_loop loop;
    struct fragment *pixels = coarse_push_pixels(f, &loop);
    if (tests)
        lower_depth_stencil_tests(pixels, true);
    if (!f->stage.shader->info.early_tests)
        count_samples(pixels, samples_passed);
    lower_color_output(pixels);
    coarse_pop_pixels(f, &loop, false);
}

bool lower_tests_ignore_shader(const struct shader_info *info)
{
    return info->early_tests ||
           !(info->writes_memory || slots_have(&info->outputs, SLOT_DEPTH) || slots_have(&info->outputs, SLOT_STENCIL));
}

/*
 * Emits the operations on one vector (Vulkan, "Fragment Operations"). The depth and stencil tests run before the shader
 * if it asks for that, or if nothing can tell the difference. If the shader may drop samples or read depths from the
 * tile buffer, the writes must wait for it, but an early test without writes still saves shading hidden fragments.
 */
static void shade(struct fragment *f, ir_value samples_passed, ir_value invocations)
{
    struct ir_builder *b = f->b;
    const struct shader_info *info = &f->stage.shader->info;
    bool may_go_first = lower_tests_ignore_shader(info);
    bool sees_writes = info->reads_attachments && (f->key->writes_depth || f->key->tests_stencil);
    bool tests_first = info->early_tests || (may_go_first && !changes_coverage(f) && !sees_writes);

    f->coverage = ir_variable(b, f->covered);
    f->demoted = ir_variable(b, ir_bool(b, false));
    stage_declare_outputs(&f->stage);
    if (is_multisampled(f))
        keep_samples(f, f->sample ? ir_and(b, VALUES_FIELD(f, sample_mask), sample_bit(f, f->sample))
                                  : coarse_repeat_mask(f, VALUES_FIELD(f, sample_mask)));
    f->sample_mask = ir_uresize(b, get_coverage(f), 32);
    if (has_tests(f->key) && (tests_first || (may_go_first && !f->key->tests_stencil)))
        test_early(f, tests_first);
    if (info->post_depth_coverage)
        f->sample_mask = ir_uresize(b, get_coverage(f), 32);

    /* The rasterizer sends no vector without coverage, so only the tests and the sample mask can empty one. */
    bool may_be_empty = is_multisampled(f) || has_tests(f->key);
    ir_push_if(b, may_be_empty ? ir_any_lane(b, fragment_covers_any(f)) : ir_bool(b, true), IR_BRANCH_KEPT);
    f->is_helper = ir_not(b, fragment_covers_any(f));
    add_lanes(b, invocations, fragment_covers_any(f));
    if (info->early_tests)
        count_samples(f, samples_passed);
    f->centre_w = fragment_find_centre_w(f);
    stage_inline_shader(&f->stage);
    apply_shader_coverage(f);
    ir_push_if(b, changes_coverage(f) ? ir_any_lane(b, fragment_covers_any(f)) : ir_bool(b, true), IR_BRANCH_KEPT);
    finish_pixels(f, !tests_first, samples_passed);
    ir_pop_if(b);
    ir_pop_if(b);
}

void lower_fragment(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct fragment f = {.stage = *stage, .b = b, .key = &stage->key->fragment, .quad_count = b->program.width / 4};
    f.stage.hook = fragment_hook;
    f.is_coarse = f.key->is_coarse;
    ir_value samples_passed = ir_variable(b, ir_u32(b, 0));
    ir_value invocations = ir_variable(b, ir_u32(b, 0));

    struct ir_for vectors = ir_push_for(b, FRAGMENT_FIELD(&f, quad_count), f.quad_count);
    enter_quads(&f, vectors.index);
    struct ir_for samples = ir_push_for(b, ir_u32(b, f.key->per_sample ? f.key->samples : 1), 1);
    f.sample = f.key->per_sample ? samples.index : IR_NONE;
    shade(&f, samples_passed, invocations);
    ir_pop_for(b, &samples);
    ir_pop_for(b, &vectors);

    ir_value counts[] = {ir_get(b, samples_passed, 32), ir_get(b, invocations, 32)};
    ir_store_vector(
        b, (struct ir_address){stage->call, ir_u32(b, offsetof(struct fragment_call, samples_passed)), IR_NONE, 0}, 2,
        counts);
}
