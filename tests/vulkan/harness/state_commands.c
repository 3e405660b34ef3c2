/* A `struct draw_state` as dynamic state. */
#include <string.h>

#include "draw_state.h"

/* The states whose command takes just one member: the VkDynamicState, the command, and the member. */
#define SIMPLE_STATES(STATE)                                                                      \
    STATE(PRIMITIVE_TOPOLOGY, PrimitiveTopology, topology)                                        \
    STATE(PRIMITIVE_RESTART_ENABLE, PrimitiveRestartEnable, restarts)                             \
    STATE(PATCH_CONTROL_POINTS_EXT, PatchControlPointsEXT, patch_size)                            \
    STATE(TESSELLATION_DOMAIN_ORIGIN_EXT, TessellationDomainOriginEXT, domain_origin)             \
    STATE(DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, DepthClipNegativeOneToOneEXT, depth_from_minus_one) \
    STATE(DEPTH_CLAMP_ENABLE_EXT, DepthClampEnableEXT, clamps_depth)                              \
    STATE(DEPTH_CLIP_ENABLE_EXT, DepthClipEnableEXT, clips_depth)                                 \
    STATE(RASTERIZER_DISCARD_ENABLE, RasterizerDiscardEnable, discards)                           \
    STATE(POLYGON_MODE_EXT, PolygonModeEXT, polygon_mode)                                         \
    STATE(CULL_MODE, CullMode, cull_mode)                                                         \
    STATE(FRONT_FACE, FrontFace, front_face)                                                      \
    STATE(PROVOKING_VERTEX_MODE_EXT, ProvokingVertexModeEXT, provoking_vertex)                    \
    STATE(DEPTH_BIAS_ENABLE, DepthBiasEnable, biases_depth)                                       \
    STATE(LINE_WIDTH, LineWidth, line_width)                                                      \
    STATE(LINE_RASTERIZATION_MODE_EXT, LineRasterizationModeEXT, line_mode)                       \
    STATE(LINE_STIPPLE_ENABLE_EXT, LineStippleEnableEXT, stipples)                                \
    STATE(RASTERIZATION_SAMPLES_EXT, RasterizationSamplesEXT, samples)                            \
    STATE(ALPHA_TO_COVERAGE_ENABLE_EXT, AlphaToCoverageEnableEXT, alpha_to_coverage)              \
    STATE(ALPHA_TO_ONE_ENABLE_EXT, AlphaToOneEnableEXT, alpha_to_one)                             \
    STATE(DEPTH_TEST_ENABLE, DepthTestEnable, tests_depth)                                        \
    STATE(DEPTH_WRITE_ENABLE, DepthWriteEnable, writes_depth)                                     \
    STATE(DEPTH_COMPARE_OP, DepthCompareOp, depth_compare)                                        \
    STATE(DEPTH_BOUNDS_TEST_ENABLE, DepthBoundsTestEnable, tests_bounds)                          \
    STATE(STENCIL_TEST_ENABLE, StencilTestEnable, tests_stencil)                                  \
    STATE(LOGIC_OP_ENABLE_EXT, LogicOpEnableEXT, has_logic_op)                                    \
    STATE(LOGIC_OP_EXT, LogicOpEXT, logic_op)

#define DYNAMIC(name, ...) {VK_DYNAMIC_STATE_##name, NULL},
#define OPTIONAL(name, feature) {VK_DYNAMIC_STATE_##name, feature},

static const struct {
    VkDynamicState state;
    const char *feature; /* if not every driver with extended dynamic state 3 has it */
} dynamic_states[] = {
    /* clang-format off */
    SIMPLE_STATES(DYNAMIC)
    DYNAMIC(VERTEX_INPUT_EXT) DYNAMIC(VIEWPORT_WITH_COUNT) DYNAMIC(SCISSOR_WITH_COUNT)
    DYNAMIC(DEPTH_BIAS) DYNAMIC(LINE_STIPPLE) DYNAMIC(SAMPLE_MASK_EXT) DYNAMIC(DEPTH_BOUNDS)
    DYNAMIC(STENCIL_OP) DYNAMIC(STENCIL_COMPARE_MASK) DYNAMIC(STENCIL_WRITE_MASK) DYNAMIC(STENCIL_REFERENCE)
    DYNAMIC(COLOR_BLEND_ENABLE_EXT) DYNAMIC(COLOR_BLEND_EQUATION_EXT) DYNAMIC(COLOR_WRITE_MASK_EXT)
    DYNAMIC(COLOR_WRITE_ENABLE_EXT) DYNAMIC(BLEND_CONSTANTS)
    OPTIONAL(RASTERIZATION_STREAM_EXT, "extendedDynamicState3RasterizationStream")
    OPTIONAL(SAMPLE_LOCATIONS_ENABLE_EXT, "extendedDynamicState3SampleLocationsEnable")
    OPTIONAL(SAMPLE_LOCATIONS_EXT, "extendedDynamicState3SampleLocationsEnable")
    OPTIONAL(COLOR_BLEND_ADVANCED_EXT, "extendedDynamicState3ColorBlendAdvanced")
    OPTIONAL(ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT, "attachmentFeedbackLoopDynamicState")
    OPTIONAL(DEPTH_CLAMP_RANGE_EXT, "depthClampControl")
    OPTIONAL(CONSERVATIVE_RASTERIZATION_MODE_EXT, "extendedDynamicState3ConservativeRasterizationMode")
    OPTIONAL(EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT, "extendedDynamicState3ExtraPrimitiveOverestimationSize")
    OPTIONAL(FRAGMENT_SHADING_RATE_KHR, "pipelineFragmentShadingRate")
    OPTIONAL(DISCARD_RECTANGLE_EXT, "VK_EXT_discard_rectangles")
    OPTIONAL(DISCARD_RECTANGLE_ENABLE_EXT, "VK_EXT_discard_rectangles")
    OPTIONAL(DISCARD_RECTANGLE_MODE_EXT, "VK_EXT_discard_rectangles")
    /* clang-format on */
};

VkPipelineDynamicStateCreateInfo all_dynamic_states(void)
{
    need(VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME);
    need("vertexInputDynamicState");
    VkDynamicState *states = case_memory(sizeof *states * COUNT_OF(dynamic_states));
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(dynamic_states); i++)
        if (!dynamic_states[i].feature || device_has(dynamic_states[i].feature))
            states[count++] = dynamic_states[i].state;
    return (VkPipelineDynamicStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, count,
                                              states};
}

/* `before` may be null, in which case everything differs. */
static bool differs(const struct draw_state *state, const struct draw_state *before, const void *member, size_t size)
{
    ptrdiff_t offset = (const char *)member - (const char *)state;
    return !before || memcmp(member, (const char *)before + offset, size) != 0;
}

/* These two speak of the parameters that all functions below have. */
#define CHANGED(member) differs(state, before, &state->member, sizeof state->member)
#define SET(command, ...) DEVICE_FUNCTION(vkCmdSet##command)(commands, __VA_ARGS__)

static void set_vertex_input(VkCommandBuffer commands, const struct input_state *input)
{
    VkVertexInputBindingDescription2EXT bindings[STATE_BINDINGS];
    VkVertexInputAttributeDescription2EXT attributes[STATE_BINDINGS];
    for (uint32_t i = 0; i < input->count; i++) {
        const struct input_binding *binding = &input->bindings[i];
        bindings[i] = (VkVertexInputBindingDescription2EXT){VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                            NULL,
                                                            i,
                                                            binding->stride,
                                                            binding->rate,
                                                            binding->divisor};
        attributes[i] = (VkVertexInputAttributeDescription2EXT){
            VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, NULL, i, i, binding->format, binding->offset};
    }
    SET(VertexInputEXT, input->count, bindings, input->count, attributes);
}

static void set_depth_bias(VkCommandBuffer commands, const struct bias_state *bias)
{
    VkDepthBiasRepresentationInfoEXT representation = {VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, NULL,
                                                       bias->representation, true};
    VkDepthBiasInfoEXT info = {VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &representation, bias->constant, bias->clamp,
                               bias->slope};
    if (bias->is_exact)
        SET(DepthBias2EXT, &info);
    else
        SET(DepthBias, bias->constant, bias->clamp, bias->slope);
}

static void set_rasterization(VkCommandBuffer commands, const struct draw_state *state, const struct draw_state *before)
{
    if (CHANGED(viewport_count) || CHANGED(viewports))
        SET(ViewportWithCount, state->viewport_count, state->viewports);
    if (CHANGED(viewport_count) || CHANGED(scissors))
        SET(ScissorWithCount, state->viewport_count, state->scissors);
    if (CHANGED(stream) && device_has("extendedDynamicState3RasterizationStream"))
        SET(RasterizationStreamEXT, state->stream);
    if (CHANGED(bias))
        set_depth_bias(commands, &state->bias);
    if (CHANGED(stipple))
        SET(LineStipple, state->stipple.factor, state->stipple.pattern);
    if (CHANGED(samples) || CHANGED(sample_mask))
        SET(SampleMaskEXT, state->samples, &state->sample_mask);
    bool moves_samples = !before || state->sample_locations != before->sample_locations;
    if (moves_samples && device_has("extendedDynamicState3SampleLocationsEnable"))
        SET(SampleLocationsEnableEXT, state->sample_locations != NULL);
    if (moves_samples && state->sample_locations)
        SET(SampleLocationsEXT, state->sample_locations);
}

/* Without a count from a pipeline, all of the device's rectangles take part. */
static void set_rectangles(VkCommandBuffer commands, const struct rectangle_state *rectangles)
{
    VkPhysicalDeviceDiscardRectanglePropertiesEXT limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DISCARD_RECTANGLE_PROPERTIES_EXT};
    gpu_get_properties(&limits);
    SET(DiscardRectangleEnableEXT, rectangles->count != 0);
    SET(DiscardRectangleModeEXT, rectangles->mode);
    for (uint32_t i = 0; i < limits.maxDiscardRectangles; i++)
        SET(DiscardRectangleEXT, i, 1, i < rectangles->count ? &rectangles->areas[i] : &(VkRect2D){0});
}

static void set_optional_state(VkCommandBuffer commands, const struct draw_state *state,
                               const struct draw_state *before)
{
    if ((!before || state->clamp_range != before->clamp_range) && device_has("depthClampControl"))
        SET(DepthClampRangeEXT, (VkDepthClampModeEXT)(state->clamp_range != NULL), state->clamp_range);
    if (CHANGED(conservative_mode) && device_has("extendedDynamicState3ConservativeRasterizationMode"))
        SET(ConservativeRasterizationModeEXT, state->conservative_mode);
    if (CHANGED(overestimation) && device_has("extendedDynamicState3ExtraPrimitiveOverestimationSize"))
        SET(ExtraPrimitiveOverestimationSizeEXT, state->overestimation);
    if (CHANGED(rate) && device_has("pipelineFragmentShadingRate"))
        SET(FragmentShadingRateKHR, &state->rate.size, state->rate.combiners);
    if (CHANGED(rectangles) && device_has("VK_EXT_discard_rectangles"))
        set_rectangles(commands, &state->rectangles);
}

static void set_stencil(VkCommandBuffer commands, const struct draw_state *state, const struct draw_state *before,
                        int i)
{
    const VkStencilOpState *stencil = &state->stencil[i];
    VkStencilFaceFlags face = VK_STENCIL_FACE_FRONT_BIT << i;
    if (CHANGED(stencil[i].failOp) || CHANGED(stencil[i].passOp) || CHANGED(stencil[i].depthFailOp) ||
        CHANGED(stencil[i].compareOp))
        SET(StencilOp, face, stencil->failOp, stencil->passOp, stencil->depthFailOp, stencil->compareOp);
    if (CHANGED(stencil[i].compareMask))
        SET(StencilCompareMask, face, stencil->compareMask);
    if (CHANGED(stencil[i].writeMask))
        SET(StencilWriteMask, face, stencil->writeMask);
    if (CHANGED(stencil[i].reference))
        SET(StencilReference, face, stencil->reference);
}

static void set_blending(VkCommandBuffer commands, const struct draw_state *state, const struct draw_state *before,
                         uint32_t i)
{
    const VkPipelineColorBlendAttachmentState *blend = &state->blend[i];
    if (CHANGED(blend[i].blendEnable))
        SET(ColorBlendEnableEXT, i, 1, &blend->blendEnable);
    if (CHANGED(blend[i].colorWriteMask))
        SET(ColorWriteMaskEXT, i, 1, &blend->colorWriteMask);

    /* The six members of the equation follow each other in both structures. */
    VkColorBlendEquationEXT equation;
    memcpy(&equation, &blend->srcColorBlendFactor, sizeof equation);
    if (!differs(state, before, &blend->srcColorBlendFactor, sizeof equation))
        return;
    VkColorBlendAdvancedEXT advanced = {blend->colorBlendOp, true, true, VK_BLEND_OVERLAP_UNCORRELATED_EXT, false};
    if (blend->colorBlendOp > VK_BLEND_OP_MAX)
        SET(ColorBlendAdvancedEXT, i, 1, &advanced);
    else
        SET(ColorBlendEquationEXT, i, 1, &equation);
}

void state_set_dynamically(VkCommandBuffer commands, const struct draw_state *state, const struct draw_state *before)
{
#define SET_IF_CHANGED(name, command, member) \
    if (CHANGED(member))                      \
        SET(command, state->member);
    SIMPLE_STATES(SET_IF_CHANGED)
#undef SET_IF_CHANGED

    if (CHANGED(input))
        set_vertex_input(commands, &state->input);
    set_rasterization(commands, state, before);
    set_optional_state(commands, state, before);
    if (CHANGED(depth_bounds))
        SET(DepthBounds, state->depth_bounds[0], state->depth_bounds[1]);
    for (int face = 0; face < 2; face++)
        set_stencil(commands, state, before, face);
    for (uint32_t i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        set_blending(commands, state, before, i);
    if (CHANGED(writes_color))
        SET(ColorWriteEnableEXT, MAX_COLOR_ATTACHMENTS, state->writes_color);
    if (CHANGED(blend_constants))
        SET(BlendConstants, state->blend_constants);
    if (CHANGED(feedback_loops) && device_has("attachmentFeedbackLoopDynamicState"))
        SET(AttachmentFeedbackLoopEnableEXT, state->feedback_loops);
}
