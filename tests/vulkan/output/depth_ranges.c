/* What decides a fragment's depth: the clip volume, clamping and bias. Also depth bounds, and stencil state. */
#include "harness/frame.h"

/* A row of the frame, whose depth in clip space runs from `left` to `right`. */
static void draw_ramp(struct frame *frame, uint32_t row, float left, float right)
{
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, AREA(0, row, FRAME_SIZE, 1), 0, WHITE);
    for (int i = 0; i < RECTANGLE_VERTICES; i++)
        vertices[i].position[2] = vertices[i].position[0] < 0 ? left : right;
    frame_draw(frame, vertices, RECTANGLE_VERTICES);
}

static double ramp_at(int x, double left, double right)
{
    return left + (right - left) * (x + 0.5) / FRAME_SIZE;
}

/* Sections "Primitive Clipping", "Controlling the Viewport" and "Depth Clamping and Range Adjustment". */
static void check_depth_ranges(enum state_method method, const float ranges[2][2])
{
    struct frame *frame = frame_begin((struct frame_info){method, .depth_format = VK_FORMAT_D32_SFLOAT});
    struct draw_state *state = &frame->state;
    color *colors = colors_create(FRAME_PIXELS);
    color *depths = frame_pixels((vec4){1});
    frame_write_depth(frame);
    for (uint32_t row = 0; row < 16; row++) {
        /* In the order of a Gray code, so that one value changes at a time. */
        uint32_t bits = row ^ row >> 1;
        state->clamps_depth = bits & 1;
        state->clips_depth = bits >> 1 & 1;
        state->depth_from_minus_one = bits >> 2 & 1;
        double near = state->viewports[0].minDepth = ranges[bits >> 3][0];
        double far = state->viewports[0].maxDepth = ranges[bits >> 3][1];

        /* A depth that is neither clipped nor clamped to the viewport's range is undefined, so it is not written. */
        state->writes_depth = state->clamps_depth || state->clips_depth;
        draw_ramp(frame, row, -2, 2);
        for (int x = 0; x < FRAME_SIZE; x++) {
            double z = state->depth_from_minus_one ? (ramp_at(x, -2, 2) + 1) / 2 : ramp_at(x, -2, 2);
            if (state->clips_depth && (z < 0 || z > 1))
                continue;
            colors[row * FRAME_SIZE + x] = TO_COLOR(WHITE);
            if (state->writes_depth)
                depths[row * FRAME_SIZE + x][0] = near + (far - near) * fmin(fmax(z, 0), 1);
        }
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, colors, EXACT);
    check_pixels(&frame->depth, 0, depths, 1e-5);
}

STATE_TEST(clipping_and_clamping_of_depth_are_independent)
{
    check_depth_ranges(method, (float[2][2]){{0.25f, 0.75f}, {1, 0.125f}});
}

TEST(depths_may_lie_beyond_zero_and_one)
{
    need(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME);
    check_depth_ranges(METHOD_STATIC, (float[2][2]){{-3, 5}, {7, 2}});
}

/* The constant factors are in units of r, whose value depends on the format and the representation. */
static const struct bias_state biases[] = {
    {.slope = 3},
    {.slope = -2},
    {.slope = 8, .clamp = 0.03125f},
    {.slope = -8, .clamp = -0.015625f},
    {.slope = 1, .clamp = -0.001f},
    {.constant = 0.0625f},
    {.constant = -0.03125f, .slope = 1},
    {.constant = 0.125f, .clamp = 0.1f},
};

/* Section "Depth Bias Computation". The depths lie between 0.25 and 0.5, so their exponent is -2. */
static void check_biases(enum state_method method, VkFormat format, struct bias_state kind, double r)
{
    const float left = 0.25f;
    const float right = 0.4375f;
    struct frame *frame = frame_begin((struct frame_info){method, .depth_format = format});
    color *expected = frame_pixels((vec4){1});
    frame_write_depth(frame);
    for (uint32_t row = 0; row < 2 * COUNT_OF(biases); row++) {
        struct bias_state bias = biases[row / 2];
        double offset = bias.constant + bias.slope * (right - left) / FRAME_SIZE;
        if (bias.clamp != 0)
            offset = bias.clamp > 0 ? fmin(offset, bias.clamp) : fmax(offset, bias.clamp);
        frame->state.bias =
            (struct bias_state){bias.constant / r, bias.clamp, bias.slope, kind.representation, kind.is_exact};
        frame->state.biases_depth = row % 4 == 1 || row % 4 == 2;
        draw_ramp(frame, row, left, right);
        for (int x = 0; x < FRAME_SIZE; x++)
            expected[row * FRAME_SIZE + x][0] = ramp_at(x, left, right) + (frame->state.biases_depth ? offset : 0);
    }
    frame_finish(frame);
    check_pixels(&frame->depth, 0, expected, format == VK_FORMAT_D16_UNORM ? 1.0 / 65535 : 1e-6);
}

STATE_TEST(depth_bias_follows_the_slope_the_constant_and_the_clamp)
{
    need("depthBiasClamp");
    check_biases(method, VK_FORMAT_D32_SFLOAT, (struct bias_state){0}, ldexp(1, -2 - 23));
}

STATE_TEST(each_representation_of_depth_bias_has_its_unit)
{
    need("depthBiasExact");
    need("floatRepresentation");
    need("leastRepresentableValueForceUnormRepresentation");
    static const struct {
        VkFormat format;
        VkDepthBiasRepresentationEXT representation;
        int exponent;
    } units[] = {
        {VK_FORMAT_D16_UNORM, VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT, -16},
        {VK_FORMAT_D24_UNORM_S8_UINT, VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT, -24},
        {VK_FORMAT_D32_SFLOAT, VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT, -24},
        {VK_FORMAT_D32_SFLOAT, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, 0},
        {VK_FORMAT_D16_UNORM, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, 0},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        describe_round("unit %zu", i);
        struct bias_state kind = {.representation = units[i].representation, .is_exact = true};
        check_biases(method, units[i].format, kind, ldexp(1, units[i].exponent));
    }
}

STATE_TEST(depth_bounds_test_the_stored_depth)
{
    need("depthBounds");
    static const VkFormat formats[] = {VK_FORMAT_D32_SFLOAT, VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        describe_round("format %d", formats[i]);
        struct frame *frame = frame_begin((struct frame_info){method, .depth_format = formats[i]});
        frame_write_depth(frame);
        frame->state.blend[0].colorWriteMask = 0;
        for (uint32_t row = 0; row < 8; row++)
            draw_ramp(frame, row, 0, 1);

        color *expected = colors_create(FRAME_PIXELS);
        frame->state.tests_depth = false;
        frame->state.blend[0].colorWriteMask = RGBA_CHANNELS;
        for (uint32_t row = 0; row < 10; row++) {
            /* The bounds fall between the columns' depths. The last rows still hold 1, which a bound of 1 includes. */
            uint32_t first = any_below(FRAME_SIZE / 2);
            uint32_t end = row == 8 ? FRAME_SIZE : first + any_below(FRAME_SIZE / 2);
            frame->state.depth_bounds[0] = (float)first / FRAME_SIZE;
            frame->state.depth_bounds[1] = (float)end / FRAME_SIZE;
            frame->state.tests_bounds = row != 3;
            frame_draw_rectangle(frame, AREA(0, row, FRAME_SIZE, 1), 0, WHITE);
            if (row == 3 || row == 8)
                paint_area(expected, AREA(0, row, FRAME_SIZE, 1), WHITE);
            else if (row < 8)
                paint_area(expected, AREA(first, row, end - first, 1), WHITE);
        }
        frame_finish(frame);
        check_pixels(&frame->colors[0], 0, expected, EXACT);
    }
}

/* exported.frag takes the reference from red. Only its low 8 bits count. */
STATE_TEST(a_shader_can_export_the_stencil_reference)
{
    need(VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME);
    struct frame *frame = frame_begin((struct frame_info){method, .depth_format = VK_FORMAT_S8_UINT});
    frame->state.fixed.fragment = "exported.frag";
    frame_write_stencil(frame, 77);
    frame->state.stencil[1].compareOp = VK_COMPARE_OP_GREATER;
    frame->state.stencil[1].compareMask = 255;
    color *expected = colors_create(FRAME_PIXELS);
    for (int round = 0; round < 20; round++) {
        VkRect2D area = any_frame_area();
        uint32_t reference = any_below(1000);
        frame_draw_rectangle(frame, area, 0, (vec4){(float)reference});
        for (int i = 0; i < FRAME_PIXELS; i++)
            if (area_holds(area, i))
                expected[i][0] = fmax(expected[i][0], reference & 255);
    }
    frame_finish(frame);
    check_stencil(&frame->depth, expected);
}

/* Changes one value of the state, to one of those that expect_tests() knows. */
static void change_one_test(struct draw_state *state, int round)
{
    VkStencilOpState *face = &state->stencil[any_below(2)];
    switch (round % 9) {
    case 0: face->reference = any_below(256); break;
    case 1: face->writeMask = any_below(256); break;
    case 2: face->compareMask = any_below(256); break;
    case 3: face->compareOp ^= VK_COMPARE_OP_ALWAYS ^ VK_COMPARE_OP_LESS; break;
    case 4: state->front_face ^= 1; break;
    case 5: state->depth_compare ^= VK_COMPARE_OP_ALWAYS ^ VK_COMPARE_OP_LESS; break;
    case 6: state->writes_depth = round % 27 != 6; break;
    case 7: state->tests_depth = round % 27 != 16; break;
    default: state->tests_stencil = round % 27 != 8; break;
    }
}

static void expect_tests(const struct draw_state *state, double z, color *depth, color *stencil)
{
    const VkStencilOpState *face = &state->stencil[state->front_face != VK_FRONT_FACE_CLOCKWISE];
    uint32_t stored = (uint32_t)(*stencil)[0];
    bool passes_stencil = !state->tests_stencil || face->compareOp == VK_COMPARE_OP_ALWAYS ||
                          (face->reference & face->compareMask) < (stored & face->compareMask);
    bool passes_depth = !state->tests_depth || state->depth_compare == VK_COMPARE_OP_ALWAYS || z < (*depth)[0];
    uint32_t result = !passes_stencil ? ~stored : !passes_depth ? stored + 1 : face->reference;
    if (state->tests_stencil)
        (*stencil)[0] = (result & face->writeMask) | (stored & ~face->writeMask);
    if (passes_stencil && passes_depth && state->tests_depth && state->writes_depth)
        (*depth)[0] = z;
}

STATE_TEST(depth_and_stencil_state_may_change_between_any_two_draws)
{
    struct frame *frame = frame_begin((struct frame_info){method, .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
    frame_write_depth(frame);
    frame_write_stencil(frame, 200);
    for (int face = 0; face < 2; face++) {
        frame->state.stencil[face].failOp = VK_STENCIL_OP_INVERT;
        frame->state.stencil[face].depthFailOp = VK_STENCIL_OP_INCREMENT_AND_WRAP;
    }
    color *depths = frame_pixels((vec4){1});
    color *stencils = colors_create(FRAME_PIXELS);
    for (int round = 0; round < 54; round++) {
        change_one_test(&frame->state, round);
        VkRect2D area = any_frame_area();
        float z = (float)any_below(64) / 64;
        frame_draw_rectangle(frame, area, z, WHITE);
        for (int i = 0; i < FRAME_PIXELS; i++)
            if (area_holds(area, i))
                expect_tests(&frame->state, z, &depths[i], &stencils[i]);
    }
    frame_finish(frame);
    check_pixels(&frame->depth, 0, depths, EXACT);
    check_stencil(&frame->depth, stencils);
}

static void change_aspect_layout(const struct frame *frame, VkImageAspectFlags aspect, VkImageLayout from,
                                 VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = frame->depth.handle,
        .subresourceRange = {aspect, 0, 1, 0, 1},
    };
    vkCmdPipelineBarrier(frame->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         NULL, 0, NULL, 1, &barrier);
}

/* The stencil is given up between the passes, and then written wherever the depth, which is read-only, lets it. */
TEST(depth_and_stencil_have_layouts_of_their_own)
{
    need("separateDepthStencilLayouts");
    const VkImageLayout read_only = VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL;
    const VkImageLayout written = VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL;
    const VkRect2D wall = AREA(3, 5, 21, 13);
    struct frame *frame = frame_begin((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
    frame_write_depth(frame);
    frame_draw_rectangle(frame, wall, 0.125f, WHITE);
    frame_end_rendering(frame);

    change_aspect_layout(frame, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_LAYOUT_GENERAL, read_only);
    change_aspect_layout(frame, VK_IMAGE_ASPECT_STENCIL_BIT, VK_IMAGE_LAYOUT_UNDEFINED, written);
    frame->depth_attachment.imageLayout = read_only;
    frame->depth_attachment.storeOp = VK_ATTACHMENT_STORE_OP_NONE;
    frame->stencil_attachment.imageLayout = written;
    frame->stencil_attachment.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    frame_begin_rendering(frame);
    frame->state.writes_depth = false;
    frame->state.depth_compare = VK_COMPARE_OP_LESS;
    frame_write_stencil(frame, 7);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0.5f, WHITE);
    frame_end_rendering(frame);
    change_aspect_layout(frame, VK_IMAGE_ASPECT_DEPTH_BIT, read_only, VK_IMAGE_LAYOUT_GENERAL);
    change_aspect_layout(frame, VK_IMAGE_ASPECT_STENCIL_BIT, written, VK_IMAGE_LAYOUT_GENERAL);
    frame_finish(frame);

    color *depths = frame_pixels(WHITE);
    color *stencil = frame_pixels(7 * WHITE);
    paint_area(depths, wall, WHITE / 8);
    paint_area(stencil, wall, (vec4){0});
    check_pixels(&frame->depth, 0, depths, EXACT);
    check_stencil(&frame->depth, stencil);
}
