/* Logic ops, dual-source blending, and what each of several attachments receives. */
#include "harness/frame.h"

static const vec4 source = {0.5f, 0.25f, 0.75f, 0.125f};
static const vec4 backdrop = {0.25f, 1, 0.5f, 0.75f};

static struct frame *begin_on_backdrop(struct frame_info info)
{
    struct frame *frame = frame_create(info);
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        for (int channel = 0; channel < 4; channel++)
            frame->color_attachments[i].clearValue.color.float32[channel] = backdrop[channel];
    frame_begin_rendering(frame);
    return frame;
}

/* The bits of a VkLogicOp are its truth table, for source and destination 11, 10, 01 and 00. */
static uint32_t logic_result(VkLogicOp op, uint32_t s, uint32_t d)
{
    return (op & 1 ? s & d : 0) | (op & 2 ? s & ~d : 0) | (op & 4 ? ~s & d : 0) | (op & 8 ? ~s & ~d : 0);
}

/* Each row has an op of its own, and the row after the last has none. Blending is on, and must give way. */
static void check_logic_ops(enum state_method method, VkFormat format, uint32_t first_op, uint32_t step)
{
    need("logicOp");
    bool is_integer = format == VK_FORMAT_R8G8B8A8_UINT;
    struct frame *frame = frame_create((struct frame_info){method, .format = format});
    uint32_t *expected = any_words(FRAME_PIXELS).data;
    image_write(&frame->colors[0], 0, expected, sizeof *expected);
    frame->color_attachments[0].loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    frame_begin_rendering(frame);
    frame->state.fixed.fragment = is_integer ? "bytes.frag" : "flat.frag";
    for (uint32_t row = first_op; row < 16 + step; row += step) {
        uint32_t bits = any_bits();
        frame->state.has_logic_op = row < 16;
        frame->state.logic_op = row < 16 ? row : frame->state.logic_op;
        frame->state.blend[0] = blend_add;
        frame->state.blend[0].blendEnable = !is_integer && row == VK_LOGIC_OP_XOR;
        frame_draw_rectangle(frame, AREA(0, row, FRAME_SIZE, 1), 0, __builtin_convertvector(UNPACK_COLOR(bits), vec4));
        for (uint32_t *texel = expected + row * FRAME_SIZE; texel < expected + (row + 1) * FRAME_SIZE; texel++)
            *texel = row < 16 ? logic_result(row, bits, *texel) : bits;
    }
    frame_finish(frame);
    check_words(image_read(&frame->colors[0], 0, sizeof *expected), expected, FRAME_PIXELS);
}

STATE_TEST(every_logic_op_holds)
{
    check_logic_ops(method, VK_FORMAT_R8G8B8A8_UNORM, 0, 1);
}

TEST(logic_ops_hold_on_integers)
{
    check_logic_ops(METHOD_STATIC, VK_FORMAT_R8G8B8A8_UINT, VK_LOGIC_OP_AND_REVERSE, 4);
}

TEST(a_logic_op_leaves_floats_alone_but_turns_blending_off)
{
    need("logicOp");
    struct frame *frame = begin_on_backdrop((struct frame_info){0});
    frame->state.has_logic_op = true;
    frame->state.logic_op = VK_LOGIC_OP_XOR;
    frame->state.blend[0] = blend_add;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, source);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, frame_pixels(source), EXACT);
}

/* The second output of two_sources.frag is the first in reverse. */
STATE_TEST(blend_factors_can_come_from_a_second_source_or_the_constants)
{
    need("dualSrcBlend");
    const vec4 second = {source[3], source[2], source[1], source[0]};
    const vec4 constants[] = {{0.125f, 0.5f, 0.25f, 1}, {1, 0.375f, 0, 0.5f}};
    const struct {
        VkBlendFactor name;
        vec4 value;
    } factors[] = {
        {VK_BLEND_FACTOR_SRC1_COLOR, second},
        {VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR, 1 - second},
        {VK_BLEND_FACTOR_SRC1_ALPHA, WHITE * second[3]},
        {VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA, WHITE * (1 - second[3])},
        {VK_BLEND_FACTOR_CONSTANT_COLOR, constants[0]},
        {VK_BLEND_FACTOR_CONSTANT_COLOR, constants[1]},
    };
    struct frame *frame = begin_on_backdrop((struct frame_info){.method = method});
    frame->state.fixed.fragment = "two_sources.frag";
    color *expected = frame_pixels(backdrop);
    for (uint32_t row = 0; row < COUNT_OF(factors); row++) {
        uint32_t other = row < 4 ? (row + 1) % 4 : 0;
        frame->state.blend[0] = (VkPipelineColorBlendAttachmentState){true,
                                                                      factors[row].name,
                                                                      factors[other].name,
                                                                      VK_BLEND_OP_ADD,
                                                                      factors[other].name,
                                                                      factors[row].name,
                                                                      VK_BLEND_OP_SUBTRACT,
                                                                      RGBA_CHANNELS};
        for (int channel = 0; channel < 4; channel++)
            frame->state.blend_constants[channel] = constants[row == 5][channel];
        frame_draw_rectangle(frame, AREA(0, row, FRAME_SIZE, 1), 0, source);
        vec4 result = source * factors[row].value + backdrop * factors[other].value;
        result[3] = source[3] * factors[other].value[3] - backdrop[3] * factors[row].value[3];
        paint_area(expected, AREA(0, row, FRAME_SIZE, 1), result);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Location n of four_outputs.frag is n + 1 times its input. */
STATE_TEST(each_attachment_has_its_own_blend_mask_and_switch)
{
    need("independentBlend");
    struct frame *frame = begin_on_backdrop((struct frame_info){method, .color_count = MAX_COLOR_ATTACHMENTS});
    struct draw_state *state = &frame->state;
    state->fixed.fragment = "four_outputs.frag";
    color *expected[MAX_COLOR_ATTACHMENTS];
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++) {
        expected[i] = frame_pixels(backdrop);
        state->blend[i] = blend_add;
        state->blend[i].colorBlendOp = state->blend[i].alphaBlendOp = i % 2 ? VK_BLEND_OP_SUBTRACT : VK_BLEND_OP_ADD;
    }
    for (uint32_t row = 0; row < 7; row++) {
        frame_draw_rectangle(frame, AREA(0, row, FRAME_SIZE, 1), 0, source);
        for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++) {
            vec4 result =
                source * (float)(i + 1) + backdrop * (float)state->blend[i].blendEnable * (i % 2 ? -1.0f : 1.0f);
            for (int channel = 0; channel < 4; channel++)
                if (!state->writes_color[i] || !(state->blend[i].colorWriteMask >> channel & 1))
                    result[channel] = backdrop[channel];
            paint_area(expected[i], AREA(0, row, FRAME_SIZE, 1), result);
        }
        uint32_t changed = row % MAX_COLOR_ATTACHMENTS;
        if (row % 3 == 0)
            state->blend[changed].blendEnable = false;
        else if (row % 3 == 1)
            state->blend[changed].colorWriteMask = 5 + row;
        else
            state->writes_color[changed] = false;
    }
    frame_finish(frame);
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        check_pixels(&frame->colors[i], 0, expected[i], EXACT);
}

/* For opaque colours, multiplying is what its name says. */
STATE_TEST(an_advanced_blend_and_a_plain_one_take_turns)
{
    need("advancedBlendCoherentOperations");
    need("extendedDynamicState3ColorBlendAdvanced");
    struct frame *frame = frame_begin((struct frame_info){.method = method});
    const vec4 opaque = {0.5f, 0.25f, 0.75f, 1};
    frame->state.blend[0] = blend_add;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, opaque);
    frame->state.blend[0].colorBlendOp = frame->state.blend[0].alphaBlendOp = VK_BLEND_OP_MULTIPLY_EXT;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, opaque);
    frame->state.blend[0] = blend_add;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, backdrop);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, frame_pixels(opaque * opaque + backdrop), 1e-6);
}

/* Attachment 1 has no image, and the pipeline knows nothing of attachment 2 or of the depth. */
TEST(attachments_may_be_missing_from_the_pipeline_or_from_the_rendering)
{
    need("dynamicRenderingUnusedAttachments");
    struct frame *frame = frame_create((struct frame_info){.color_count = 4, .depth_format = VK_FORMAT_D32_SFLOAT});
    frame->color_attachments[1].imageView = VK_NULL_HANDLE;
    frame->formats[2] = frame->state.fixed.formats.depthAttachmentFormat = VK_FORMAT_UNDEFINED;
    frame->state.writes_color[2] = false;
    frame->state.fixed.fragment = "four_outputs.frag";
    frame_begin_rendering(frame);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, source);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, frame_pixels(source), EXACT);
    check_pixels(&frame->colors[2], 0, colors_create(FRAME_PIXELS), EXACT);
    check_pixels(&frame->colors[3], 0, frame_pixels(4 * source), EXACT);
    check_pixels(&frame->depth, 0, frame_pixels((vec4){1}), EXACT);
}

STATE_TEST(outputs_go_to_the_attachments_that_have_their_locations)
{
    need("dynamicRenderingLocalRead");
    const uint32_t locations[] = {2, VK_ATTACHMENT_UNUSED, 3, 0};
    VkRenderingAttachmentLocationInfo info = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO, NULL,
                                              COUNT_OF(locations), locations};
    struct frame *frame = begin_on_backdrop((struct frame_info){method, .color_count = COUNT_OF(locations)});
    frame->state.fixed.fragment = "four_outputs.frag";
    frame->state.fixed.locations = &info;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, source);
    frame_finish(frame);
    for (size_t i = 0; i < COUNT_OF(locations); i++) {
        vec4 result = locations[i] == VK_ATTACHMENT_UNUSED ? backdrop : source * (float)(locations[i] + 1);
        check_pixels(&frame->colors[i], 0, frame_pixels(result), EXACT);
    }
}
