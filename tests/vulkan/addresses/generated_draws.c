/* VK_EXT_device_generated_commands with draws. */
#include <string.h>

#include "harness/capture.h"
#include "harness/generated.h"

#define VERTEX VK_SHADER_STAGE_VERTEX_BIT
#define FRAGMENT VK_SHADER_STAGE_FRAGMENT_BIT

enum { SEQUENCES = 700, VARIANTS = 3, DXGI_R32_UINT = 42, DXGI_R16_UINT = 57 };

/* A set of pipelines reads only the first entry. */
struct sequence {
    uint32_t entries[2];
    VkBindVertexBufferIndirectCommandEXT positions, colors;
    VkBindIndexBufferIndirectCommandEXT indices;
    float pushed;
    VkDrawIndexedIndirectCommand draw;
};

/* What one sequence points to. Its positions are one or two elements apart. */
struct rectangle {
    vec4 positions[2 * RECTANGLE_VERTICES], color;
    union {
        uint32_t wide[RECTANGLE_VERTICES];
        uint16_t narrow[RECTANGLE_VERTICES];
    };
};

/* Entry i is variant i of stamp.frag. */
static VkIndirectExecutionSetEXT bind_pipelines(struct frame *frame, VkPipelineLayout layout)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE,
                                            VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT};
    VkPipelineDynamicStateCreateInfo dynamic = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0,
                                                COUNT_OF(states), states};
    struct draw_state *state = &frame->state;
    state->fixed.is_indirectly_bindable = true;
    VkPipeline initial = state_pipeline_create(state, layout, &dynamic);
    VkIndirectExecutionSetEXT set = pipeline_set_create(initial, VARIANTS);
    for (state->fixed.variant = 1; state->fixed.variant < VARIANTS; state->fixed.variant++)
        pipeline_set_write(set, state->fixed.variant, state_pipeline_create(state, layout, &dynamic));
    vkCmdBindPipeline(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, initial);
    vkCmdSetViewportWithCount(frame->commands, 1, state->viewports);
    vkCmdSetScissorWithCount(frame->commands, 1, state->scissors);
    return set;
}

/* Entry 0 is the vertex shader, and entry 1 + i is variant i of stamp.frag. */
static VkIndirectExecutionSetEXT bind_objects(struct frame *frame)
{
    frame_bind(frame, NULL, 0);
    const VkShaderEXT initial[] = {bindable_shader(VERTEX, "plain.vert", 0, false),
                                   bindable_shader(FRAGMENT, "stamp.frag", 0, false)};
    VkIndirectExecutionSetEXT set = shader_set_create(initial, 2, 1 + VARIANTS, false);
    for (uint32_t i = 1; i < VARIANTS; i++)
        shader_set_write(set, 1 + i, bindable_shader(FRAGMENT, "stamp.frag", i, false));
    DEVICE_FUNCTION(vkCmdBindShadersEXT)(frame->commands, 2, (VkShaderStageFlagBits[]){VERTEX, FRAGMENT}, initial);
    return set;
}

/* Fills a rectangle that lies at `address`, and the parts of a sequence that draw it. */
static void place_rectangle(struct rectangle *rectangle, VkDeviceAddress address, VkRect2D area, bool is_dxgi,
                            struct sequence *sequence)
{
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, area, 0, WHITE);
    size_t step = 1 + any_below(2);
    bool is_wide = any_below(2);
    for (uint32_t i = 0; i < RECTANGLE_VERTICES; i++) {
        uint32_t place = RECTANGLE_VERTICES - 1 - i;
        rectangle->positions[step * place] = vertices[i].position;
        if (is_wide)
            rectangle->wide[i] = place + 9;
        else
            rectangle->narrow[i] = (uint16_t)(place + 9);
    }
    rectangle->color = (vec4){(float)any_below(100)};
    uint32_t type =
        is_dxgi ? (is_wide ? DXGI_R32_UINT : DXGI_R16_UINT) : (is_wide ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_UINT16);
    sequence->positions =
        (VkBindVertexBufferIndirectCommandEXT){address, sizeof rectangle->positions, (uint32_t)(step * sizeof(vec4))};

    /* The colour attribute's offset is that of the second vec4. */
    sequence->colors = (VkBindVertexBufferIndirectCommandEXT){
        address + offsetof(struct rectangle, color) - sizeof(vec4), 2 * sizeof(vec4), 0};
    sequence->indices =
        (VkBindIndexBufferIndirectCommandEXT){address + offsetof(struct rectangle, wide), sizeof rectangle->wide, type};
    sequence->draw = (VkDrawIndexedIndirectCommand){RECTANGLE_VERTICES, 1, 0, -9, 0};
}

/* The rectangles are small, so that hundreds of them stay in sight. */
static struct buffer make_sequences(bool has_objects, bool is_dxgi, color *expected)
{
    struct buffer buffer = buffer_create(sizeof(struct sequence[SEQUENCES]), NULL);
    struct buffer rectangles = buffer_create(sizeof(struct rectangle[SEQUENCES]), NULL);
    for (uint32_t i = 0, variant = 0; i < SEQUENCES; i++) {
        struct sequence *sequence = (struct sequence *)buffer.data + i;
        struct rectangle *rectangle = (struct rectangle *)rectangles.data + i;
        VkRect2D area = AREA(0, 0, 2, 2);
        area.offset.x = (int32_t)any_below(FRAME_SIZE - 1);
        area.offset.y = (int32_t)any_below(FRAME_SIZE - 1);
        variant = any_below(2) ? variant : any_below(VARIANTS);
        place_rectangle(rectangle, buffer_device_address(&rectangles) + i * sizeof *rectangle, area, is_dxgi, sequence);
        sequence->entries[0] = has_objects ? 0 : variant;
        sequence->entries[1] = 1 + variant;
        sequence->pushed = (float)any_below(100);
        paint_area(expected, area, (vec4){rectangle->color[0], sequence->pushed, (float)i, (float)variant});
    }
    return buffer;
}

static void check_stamps(bool has_objects, bool is_dxgi)
{
    describe_round("objects %d, DXGI %d", has_objects, is_dxgi);
    VkShaderStageFlags pushed = push_constant_range.stageFlags;
    VkIndirectCommandsIndexBufferTokenEXT mode = {is_dxgi ? VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT
                                                          : VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT};
    const VkIndirectCommandsVertexBufferTokenEXT bindings[] = {{0}, {1}};
    const VkIndirectCommandsLayoutTokenEXT tokens[] = {
        TOKEN(EXECUTION_SET, 0, CHOSEN(has_objects ? SET_OF_SHADERS : SET_OF_PIPELINES, VERTEX | FRAGMENT)),
        TOKEN(VERTEX_BUFFER, offsetof(struct sequence, positions), .pVertexBuffer = &bindings[0]),
        TOKEN(VERTEX_BUFFER, offsetof(struct sequence, colors), .pVertexBuffer = &bindings[1]),
        TOKEN(INDEX_BUFFER, offsetof(struct sequence, indices), .pIndexBuffer = &mode),
        TOKEN(PUSH_CONSTANT, offsetof(struct sequence, pushed), PUSHED(pushed, 4, 4)),
        TOKEN(SEQUENCE_INDEX, offsetof(struct sequence, pushed), PUSHED(pushed, 0, 4)),
        TOKEN(DRAW_INDEXED, offsetof(struct sequence, draw), 0),
    };
    VkPipelineLayout layout = layout_of_sets((const struct set *[MAX_SETS]){0});
    struct frame *frame = frame_begin((struct frame_info){.method = has_objects ? METHOD_OBJECTS : METHOD_STATIC});
    color *expected = frame_pixels(WHITE);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);

    struct draw_state plain = frame->state;
    frame->state.fixed.fragment = "stamp.frag";
    struct generation generation = {
        tokens_info(VERTEX | FRAGMENT, layout, sizeof(struct sequence), tokens, COUNT_OF(tokens)),
        has_objects ? bind_objects(frame) : bind_pipelines(frame, layout),
        .sequences = make_sequences(has_objects, is_dxgi, expected), .count = SEQUENCES};
    generation_record(frame->commands, generation);

    frame->state = plain;
    frame->is_bound = false;
    frame_draw_rectangle(frame, AREA(3, 5, 9, 2), 0, (vec4){7, 7, 7, 7});
    paint_area(expected, AREA(3, 5, 9, 2), (vec4){7, 7, 7, 7});
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

TEST(sequences_bind_their_own_state_and_draw_in_order_with_other_draws)
{
    need_with_addresses("deviceGeneratedCommands");
    for (int round = 0; round < 4; round++)
        check_stamps(round % 2, round / 2);
}

/* Without indices, `firstIndex` is the first vertex. Index i is 50 + 3 * i. */
static VkDrawIndexedIndirectCommand any_draw(struct capture *capture, bool is_indexed, uint32_t number)
{
    VkDrawIndexedIndirectCommand draw = {.indexCount = any_below(5)};
    draw.instanceCount = 1 + any_below(2);
    draw.firstIndex = any_below(10);
    draw.firstInstance = any_below(9);
    draw.vertexOffset = (int32_t)(is_indexed ? any_below(20) : draw.firstInstance);
    uint32_t base = is_indexed ? (uint32_t)draw.vertexOffset : draw.firstIndex;
    for (uint32_t instance = 0; capture && instance < draw.instanceCount; instance++)
        for (uint32_t i = 0; i < draw.indexCount; i++)
            EXPECT_WORDS(capture, base + (is_indexed ? 50 + 3 * (draw.firstIndex + i) : i),
                         draw.firstInstance + instance, base, draw.firstInstance, number);
    return draw;
}

static void capture_sequences(bool is_indexed, bool is_counted)
{
    enum { COUNT = 6, MAX_DRAWS = 4 };
    describe_round("indexed %d, counted %d", is_indexed, is_counted);
    struct frame *frame = capture_frame(METHOD_STATIC, "parameters.vert");
    VkPipeline pipeline = state_pipeline_create(&frame->state, layout_of_sets((const struct set *[MAX_SETS]){0}), NULL);
    vkCmdBindPipeline(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    frame->bound = frame->state;
    frame->is_bound = true;
    struct capture *capture = capture_begin(frame);
    uint32_t indices[16];
    for (uint32_t i = 0; i < COUNT_OF(indices); i++)
        indices[i] = 50 + 3 * i;
    vkCmdBindIndexBuffer(frame->commands, buffer_create(sizeof indices, indices).handle, 0, VK_INDEX_TYPE_UINT32);

    /* With a stride of 20 bytes, every other address in the sequences is not aligned to 8. */
    VkDrawIndexedIndirectCommand sequences[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        if (!is_counted) {
            sequences[i] = any_draw(capture, is_indexed, 0);
            continue;
        }
        VkDrawIndexedIndirectCommand draws[COUNT];
        for (uint32_t number = 0; number < COUNT; number++)
            draws[number] = any_draw(number < i && number < MAX_DRAWS ? capture : NULL, is_indexed, number);
        struct buffer buffer = buffer_create(sizeof draws, draws);
        VkDrawIndirectCountIndirectCommandEXT counted = {buffer_device_address(&buffer), sizeof *draws, i};
        memcpy(&sequences[i], &counted, sizeof counted);
    }
    VkIndirectCommandsLayoutTokenEXT token =
        is_counted ? (is_indexed ? TOKEN(DRAW_INDEXED_COUNT, 0, 0) : TOKEN(DRAW_COUNT, 0, 0))
                   : (is_indexed ? TOKEN(DRAW_INDEXED, 0, 0) : TOKEN(DRAW, 0, 0));
    generation_record(frame->commands, (struct generation){tokens_info(VERTEX, NULL, sizeof *sequences, &token, 1),
                                                           NULL, pipeline, buffer_create(sizeof sequences, sequences),
                                                           COUNT, .max_draw_count = MAX_DRAWS});
    capture_check(capture);
}

TEST(transform_feedback_captures_the_parameters_of_each_kind_of_draw)
{
    need_with_addresses("deviceGeneratedCommands");
    need("transformFeedback");
    for (int round = 0; round < 4; round++)
        capture_sequences(round % 2, round / 2);
}
