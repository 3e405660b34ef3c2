/* Every sample count: where the samples lie, which of them are covered, and shading for each. */
#include "harness/frame.h"
#include "harness/query_pools.h"
#include "harness/samples.h"

struct point {
    double x, y;
};

static const struct point corners[] = {{1.28125, 2.59375}, {30.40625, 9.15625}, {11.71875, 29.96875}};

static VkSampleLocationEXT location_of(const struct draw_state *state, uint32_t sample)
{
    if (state->sample_locations)
        return state->sample_locations->pSampleLocations[sample];
    return standard_sample_location(state->samples, sample);
}

/* `i` counts through the samples of all pixels. */
static struct point position_of(const struct draw_state *state, uint32_t i)
{
    VkSampleLocationEXT offset = location_of(state, i % state->samples);
    uint32_t pixel = i / state->samples;
    uint32_t row = pixel / FRAME_SIZE;
    return (struct point){pixel % FRAME_SIZE + (double)offset.x, row + (double)offset.y};
}

/* No sample on a grid of sixteenths lies on an edge. */
static bool triangle_holds(struct point point)
{
    for (int i = 0; i < 3; i++) {
        struct point a = corners[i];
        struct point b = corners[(i + 1) % 3];
        if ((b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x) < 0)
            return false;
    }
    return true;
}

static uint32_t coverage_of(const struct draw_state *state, uint32_t pixel)
{
    uint32_t mask = 0;
    for (uint32_t sample = 0; sample < state->samples; sample++)
        mask |= triangle_holds(position_of(state, pixel * state->samples + sample)) << sample;
    return mask;
}

static double depth_at(struct point point)
{
    return point.x / 64 + point.y / 128;
}

/* Red and green are the position in pixels. */
static void draw_triangle(struct frame *frame)
{
    struct vertex vertices[3];
    for (int i = 0; i < 3; i++)
        vertices[i] =
            frame_vertex(corners[i].x, corners[i].y, depth_at(corners[i]), (vec4){corners[i].x, corners[i].y, 0, 1});
    frame_draw(frame, vertices, 3);
}

/* Finishes the frame. `shade` gives the colour of a covered sample. */
static void check_triangle(struct frame *frame, vec4 (*shade)(const struct draw_state *state, uint32_t i),
                           double tolerance)
{
    draw_triangle(frame);
    frame_finish(frame);
    color *expected = colors_create(FRAME_PIXELS * frame->state.samples);
    for (uint32_t i = 0; i < FRAME_PIXELS * frame->state.samples; i++)
        if (triangle_holds(position_of(&frame->state, i)))
            expected[i] = TO_COLOR(shade(&frame->state, i));
    check_samples(&frame->colors[0], expected, tolerance);
}

static vec4 whole_coverage(const struct draw_state *state, uint32_t i)
{
    return (vec4){(float)coverage_of(state, i / state->samples), 0, 0, 1};
}

static vec4 own_coverage(const struct draw_state *state, uint32_t i)
{
    return (vec4){(float)(1 << i % state->samples), 0, 0, 1};
}

/* As per_sample.frag writes it. */
static vec4 sample_inputs(const struct draw_state *state, uint32_t i)
{
    struct point at = position_of(state, i);
    VkSampleLocationEXT offset = location_of(state, i % state->samples);
    return (vec4){at.x, at.y, (float)(i % state->samples) + offset.x, offset.y};
}

/* As elsewhere.frag writes it: the input at the last sample, and at an offset from the centre. */
static vec4 inputs_elsewhere(const struct draw_state *state, uint32_t i)
{
    struct point last = position_of(state, i | (state->samples - 1));
    return (vec4){last.x, last.y, floor(last.x) + 0.5 - 0.25, floor(last.y) + 0.5 + 0.375};
}

STATE_TEST(samples_lie_at_the_standard_locations)
{
    for (VkSampleCountFlagBits samples = 2; samples <= MAX_SAMPLE_COUNT; samples *= 2) {
        if (!offers_samples(samples))
            continue;
        describe_round("%u samples", samples);
        struct frame *frame =
            frame_begin((struct frame_info){method, .depth_format = VK_FORMAT_D32_SFLOAT, .samples = samples});
        frame->state.fixed.fragment = "coverage.frag";
        frame_write_depth(frame);
        check_triangle(frame, whole_coverage, EXACT);
        color *depths = colors_create(FRAME_PIXELS * samples);
        for (uint32_t i = 0; i < FRAME_PIXELS * samples; i++)
            depths[i][0] = triangle_holds(position_of(&frame->state, i)) ? depth_at(position_of(&frame->state, i)) : 1;
        check_samples(&frame->depth, depths, 1e-6);
    }
}

TEST(sample_shading_gives_each_sample_its_own_inputs)
{
    for (VkSampleCountFlagBits samples = 2; samples <= MAX_SAMPLE_COUNT; samples *= 2) {
        if (!offers_samples(samples))
            continue;
        describe_round("%u samples", samples);
        struct frame *frame = frame_begin((struct frame_info){.samples = samples});
        frame->state.fixed.fragment = "per_sample.frag";
        check_triangle(frame, sample_inputs, 1e-4);
    }
}

TEST(the_pipeline_can_ask_for_sample_shading)
{
    struct frame *frame = frame_begin((struct frame_info){.samples = VK_SAMPLE_COUNT_4_BIT});
    frame->state.fixed.fragment = "coverage.frag";
    frame->state.fixed.min_sample_shading = 1;
    check_triangle(frame, own_coverage, EXACT);
}

TEST(inputs_can_be_interpolated_at_a_sample_or_an_offset)
{
    struct frame *frame = frame_begin((struct frame_info){.samples = VK_SAMPLE_COUNT_4_BIT});
    frame->state.fixed.fragment = "elsewhere.frag";
    frame->state.fixed.variant = 3;
    check_triangle(frame, inputs_elsewhere, 1e-4);
}

TEST(a_centroid_input_lies_in_the_pixel_and_in_the_triangle)
{
    struct frame *frame = frame_create((struct frame_info){.samples = VK_SAMPLE_COUNT_4_BIT});
    struct image resolved = attachment_create(frame->formats[0], FRAME_SIZE, FRAME_SIZE, 1);
    frame->color_attachments[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    frame->color_attachments[0].resolveImageView = resolved.view;
    frame_begin_rendering(frame);
    frame->state.fixed.fragment = "centroid.frag";
    draw_triangle(frame);
    frame_finish(frame);

    /* Alpha is the covered share, by which the resolve has scaled the position. */
    const vec4 *pixels = image_read(&resolved, 0, sizeof *pixels);
    digest_results(pixels, sizeof *pixels * FRAME_PIXELS);
    for (uint32_t i = 0; i < FRAME_PIXELS; i++) {
        describe_round("pixel %u", i);
        assert_float_equal(pixels[i][3], __builtin_popcount(coverage_of(&frame->state, i)) / 4.0, 1e-5);
        if (pixels[i][3] == 0)
            continue;
        struct point at = {pixels[i][0] / pixels[i][3], pixels[i][1] / pixels[i][3]};
        assert_true(triangle_holds(at));
        assert_int_equal((int)at.y * FRAME_SIZE + (int)at.x, i);
    }
}

STATE_TEST(samples_lie_where_the_application_puts_them)
{
    need(VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME);
    for (VkSampleCountFlagBits samples = 2; samples <= MAX_SAMPLE_COUNT; samples *= 2) {
        if (!offers_samples(samples))
            continue;
        describe_round("%u samples", samples);
        VkSampleLocationEXT locations[MAX_SAMPLE_COUNT];
        for (uint32_t i = 0; i < samples; i++)
            locations[i] = (VkSampleLocationEXT){(float)((7 * i + 1) % 16) / 16, (float)any_below(16) / 16};
        VkSampleLocationsInfoEXT info = {
            VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, NULL, samples, {1, 1}, samples, locations};
        struct frame *frame = frame_begin((struct frame_info){method, .samples = samples});
        frame->state.sample_locations = &info;
        frame->state.fixed.fragment = "per_sample.frag";
        check_triangle(frame, sample_inputs, 1e-4);
    }
}

static void paint_samples(color *expected, VkRect2D area, uint32_t mask, vec4 value)
{
    for (int i = 0; i < 4 * FRAME_PIXELS; i++)
        if (area_holds(area, i / 4) && mask >> i % 4 & 1)
            expected[i] = TO_COLOR(value);
}

/* masked.frag takes its sample mask from red. */
STATE_TEST(both_sample_masks_and_alpha_narrow_the_coverage)
{
    need("alphaToOne");
    struct frame *frame = frame_begin((struct frame_info){method, .samples = VK_SAMPLE_COUNT_4_BIT});
    frame->state.fixed.fragment = "masked.frag";
    color *expected = colors_create(4 * FRAME_PIXELS);
    for (uint32_t i = 0; i < FRAME_SIZE; i++) {
        uint32_t output_mask = any_below(16);
        uint32_t alpha = i % 2;
        frame->state.sample_mask = i / 2 % 4 ? any_below(16) : UINT32_MAX;
        frame->state.alpha_to_coverage = i / 8 == 1 || i / 8 == 2;
        frame->state.alpha_to_one = i / 8 >= 2;
        vec4 value = {(float)output_mask, 2, 3, (float)alpha};
        frame_draw_rectangle(frame, AREA(i, 3, 1, 5), 0, value);
        value[3] = frame->state.alpha_to_one ? 1 : value[3];
        if (alpha || !frame->state.alpha_to_coverage)
            paint_samples(expected, AREA(i, 3, 1, 5), output_mask & frame->state.sample_mask, value);
    }
    frame_finish(frame);
    check_samples(&frame->colors[0], expected, EXACT);
}

TEST(post_depth_coverage_leaves_out_the_samples_that_failed)
{
    need(VK_EXT_POST_DEPTH_COVERAGE_EXTENSION_NAME);
    struct frame *frame =
        frame_begin((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT});
    color *expected = colors_create(4 * FRAME_PIXELS);
    frame_write_depth(frame);
    frame->state.fixed.fragment = "masked.frag";
    frame->state.blend[0].colorWriteMask = 0;
    for (uint32_t hidden = 0; hidden < 16; hidden++) {
        frame_draw_rectangle(frame, AREA(hidden, 0, 1, 8), 0.25f, (vec4){(float)hidden});
        paint_samples(expected, AREA(hidden, 0, 1, 8), ~hidden, (vec4){(float)(15 - hidden), 0, 0, 1});
    }

    /* One triangle, since pixels on an edge between two would have a mask for each. */
    frame->state.scissors[0] = AREA(0, 0, 16, 8);
    frame->state.fixed.fragment = "post_depth.frag";
    frame->state.blend[0].colorWriteMask = RGBA_CHANNELS;
    frame->state.depth_compare = VK_COMPARE_OP_LESS;
    frame_draw(frame,
               (struct vertex[]){frame_vertex(0, 0, 0.5f, WHITE), frame_vertex(FRAME_SIZE, 0, 0.5f, WHITE),
                                 frame_vertex(0, FRAME_SIZE, 0.5f, WHITE)},
               3);
    frame_finish(frame);
    check_samples(&frame->colors[0], expected, EXACT);
}

STATE_TEST(the_sample_count_may_change_where_there_are_no_attachments)
{
    need("variableMultisampleRate");
    VkQueryPool query = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
    struct frame *frame = frame_create((struct frame_info){.method = method});
    frame->rendering.colorAttachmentCount = frame->state.fixed.formats.colorAttachmentCount = 0;
    frame->state.fixed.fragment = NULL;
    frame_begin_rendering(frame);
    vkCmdBeginQuery(frame->commands, query, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    uint32_t expected = 0;
    for (VkSampleCountFlagBits samples = 2; samples <= MAX_SAMPLE_COUNT; samples *= 2) {
        if (!offers_samples(samples))
            continue;
        frame->state.samples = samples;
        draw_triangle(frame);
        for (uint32_t pixel = 0; pixel < FRAME_PIXELS; pixel++)
            expected += __builtin_popcount(coverage_of(&frame->state, pixel));
    }
    vkCmdEndQuery(frame->commands, query, 0);
    frame_finish(frame);
    check_query(query, &expected, 1);
}
