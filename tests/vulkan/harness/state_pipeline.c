/* A `struct draw_state` as the static state of a pipeline. The structures last until the end of the case. */
#include <string.h>

#include "draw_state.h"

static void *keep(const void *structure, size_t size)
{
    return memcpy(case_memory(size), structure, size);
}

/* A copy of Vk<type> that outlives the function, with the sType VK_STRUCTURE_TYPE_PIPELINE_<name>. */
#define KEPT(type, name, ...) \
    ((Vk##type *)keep(&(Vk##type){.sType = VK_STRUCTURE_TYPE_PIPELINE_##name, __VA_ARGS__}, sizeof(Vk##type)))

static const VkPipelineVertexInputStateCreateInfo *vertex_input(const struct input_state *input)
{
    VkVertexInputBindingDescription *bindings = case_memory(sizeof *bindings * STATE_BINDINGS);
    VkVertexInputAttributeDescription *attributes = case_memory(sizeof *attributes * STATE_BINDINGS);
    VkVertexInputBindingDivisorDescription *divisors = case_memory(sizeof *divisors * STATE_BINDINGS);
    uint32_t divisor_count = 0;
    for (uint32_t i = 0; i < input->count; i++) {
        const struct input_binding *binding = &input->bindings[i];
        bindings[i] = (VkVertexInputBindingDescription){i, binding->stride, binding->rate};
        attributes[i] = (VkVertexInputAttributeDescription){i, i, binding->format, binding->offset};
        if (binding->divisor != 1)
            divisors[divisor_count++] = (VkVertexInputBindingDivisorDescription){i, binding->divisor};
    }
    const void *divided = KEPT(PipelineVertexInputDivisorStateCreateInfo, VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO,
                               .vertexBindingDivisorCount = divisor_count, .pVertexBindingDivisors = divisors);
    return KEPT(PipelineVertexInputStateCreateInfo, VERTEX_INPUT_STATE_CREATE_INFO,
                .pNext = divisor_count ? divided : NULL, .vertexBindingDescriptionCount = input->count,
                .pVertexBindingDescriptions = bindings, .vertexAttributeDescriptionCount = input->count,
                .pVertexAttributeDescriptions = attributes);
}

static const VkPipelineTessellationStateCreateInfo *tessellation(const struct draw_state *state)
{
    const void *origin = KEPT(PipelineTessellationDomainOriginStateCreateInfo,
                              TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO, .domainOrigin = state->domain_origin);
    return KEPT(PipelineTessellationStateCreateInfo, TESSELLATION_STATE_CREATE_INFO, .pNext = origin,
                .patchControlPoints = state->patch_size);
}

static const VkPipelineViewportStateCreateInfo *viewports(const struct draw_state *state, uint32_t count)
{
    const void *control =
        KEPT(PipelineViewportDepthClipControlCreateInfoEXT, VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT,
             .negativeOneToOne = state->depth_from_minus_one);
    if (state->clamp_range)
        control = KEPT(PipelineViewportDepthClampControlCreateInfoEXT, VIEWPORT_DEPTH_CLAMP_CONTROL_CREATE_INFO_EXT,
                       .pNext = control, .depthClampMode = VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT,
                       .pDepthClampRange = state->clamp_range);
    return KEPT(PipelineViewportStateCreateInfo, VIEWPORT_STATE_CREATE_INFO, .pNext = control, .viewportCount = count,
                .pViewports = state->viewports, .scissorCount = count, .pScissors = state->scissors);
}

static const VkPipelineRasterizationStateCreateInfo *rasterization(const struct draw_state *state)
{
    VkDepthBiasRepresentationInfoEXT representation = {VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, NULL,
                                                       state->bias.representation, true};
    const void *chain = state->bias.is_exact ? keep(&representation, sizeof representation) : NULL;
    chain = KEPT(PipelineRasterizationLineStateCreateInfo, RASTERIZATION_LINE_STATE_CREATE_INFO, .pNext = chain,
                 .lineRasterizationMode = state->line_mode, .stippledLineEnable = state->stipples,
                 .lineStippleFactor = state->stipple.factor, .lineStipplePattern = state->stipple.pattern);
    chain = KEPT(PipelineRasterizationDepthClipStateCreateInfoEXT, RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT,
                 .pNext = chain, .depthClipEnable = state->clips_depth);
    chain = KEPT(PipelineRasterizationProvokingVertexStateCreateInfoEXT,
                 RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, .pNext = chain,
                 .provokingVertexMode = state->provoking_vertex);
    chain = KEPT(PipelineRasterizationStateStreamCreateInfoEXT, RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT,
                 .pNext = chain, .rasterizationStream = state->stream);
    if (state->conservative_mode)
        chain =
            KEPT(PipelineRasterizationConservativeStateCreateInfoEXT, RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT,
                 .pNext = chain, .conservativeRasterizationMode = state->conservative_mode,
                 .extraPrimitiveOverestimationSize = state->overestimation);
    return KEPT(PipelineRasterizationStateCreateInfo, RASTERIZATION_STATE_CREATE_INFO, .pNext = chain,
                .depthClampEnable = state->clamps_depth, .rasterizerDiscardEnable = state->discards,
                .polygonMode = state->polygon_mode, .cullMode = state->cull_mode, .frontFace = state->front_face,
                .depthBiasEnable = state->biases_depth, .depthBiasConstantFactor = state->bias.constant,
                .depthBiasClamp = state->bias.clamp, .depthBiasSlopeFactor = state->bias.slope,
                .lineWidth = state->line_width);
}

static const VkPipelineMultisampleStateCreateInfo *multisampling(const struct draw_state *state)
{
    const void *locations = NULL;
    if (state->sample_locations)
        locations = KEPT(PipelineSampleLocationsStateCreateInfoEXT, SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
                         .sampleLocationsEnable = true, .sampleLocationsInfo = *state->sample_locations);
    return KEPT(PipelineMultisampleStateCreateInfo, MULTISAMPLE_STATE_CREATE_INFO, .pNext = locations,
                .rasterizationSamples = state->samples, .sampleShadingEnable = state->fixed.min_sample_shading > 0,
                .minSampleShading = state->fixed.min_sample_shading, .pSampleMask = &state->sample_mask,
                .alphaToCoverageEnable = state->alpha_to_coverage, .alphaToOneEnable = state->alpha_to_one);
}

static const VkPipelineDepthStencilStateCreateInfo *depth_stencil(const struct draw_state *state)
{
    const VkFlags ordered =
        VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
        VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT;
    return KEPT(PipelineDepthStencilStateCreateInfo, DEPTH_STENCIL_STATE_CREATE_INFO,
                .flags = state->fixed.orders_attachment_access ? ordered : 0, .depthTestEnable = state->tests_depth,
                .depthWriteEnable = state->writes_depth, .depthCompareOp = state->depth_compare,
                .depthBoundsTestEnable = state->tests_bounds, .stencilTestEnable = state->tests_stencil,
                .front = state->stencil[0], .back = state->stencil[1], .minDepthBounds = state->depth_bounds[0],
                .maxDepthBounds = state->depth_bounds[1]);
}

static const VkPipelineColorBlendStateCreateInfo *blending(const struct draw_state *state)
{
    const VkFlags ordered = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    uint32_t count = state->fixed.formats.colorAttachmentCount;
    const void *writes = KEPT(PipelineColorWriteCreateInfoEXT, COLOR_WRITE_CREATE_INFO_EXT, .attachmentCount = count,
                              .pColorWriteEnables = state->writes_color);
    VkPipelineColorBlendStateCreateInfo *info =
        KEPT(PipelineColorBlendStateCreateInfo, COLOR_BLEND_STATE_CREATE_INFO, .pNext = writes,
             .flags = state->fixed.orders_attachment_access ? ordered : 0, .logicOpEnable = state->has_logic_op,
             .logicOp = state->logic_op, .attachmentCount = count, .pAttachments = state->blend);
    memcpy(info->blendConstants, state->blend_constants, sizeof info->blendConstants);
    return info;
}

static void *prepend(const void *structure, size_t size, void *chain)
{
    if (!structure)
        return chain;
    VkBaseOutStructure *copy = keep(structure, size);
    copy->pNext = chain;
    return copy;
}

static void *prepend_optional_state(const struct draw_state *state, void *chain)
{
    if (device_has("pipelineFragmentShadingRate"))
        chain = KEPT(PipelineFragmentShadingRateStateCreateInfoKHR, FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR,
                     .pNext = chain, .fragmentSize = state->rate.size,
                     .combinerOps = {state->rate.combiners[0], state->rate.combiners[1]});
    if (state->rectangles.count)
        chain = KEPT(PipelineDiscardRectangleStateCreateInfoEXT, DISCARD_RECTANGLE_STATE_CREATE_INFO_EXT,
                     .pNext = chain, .discardRectangleMode = state->rectangles.mode,
                     .discardRectangleCount = state->rectangles.count, .pDiscardRectangles = state->rectangles.areas);
    return chain;
}

VkPipeline state_pipeline_create(const struct draw_state *state, VkPipelineLayout layout,
                                 const VkPipelineDynamicStateCreateInfo *dynamic)
{
    const struct fixed_state *fixed = &state->fixed;
    const char *names[STATE_STAGES] = {fixed->vertex, fixed->control, fixed->evaluation, fixed->geometry,
                                       state->discards ? NULL : fixed->fragment};
    VkSpecializationInfo constants = variant_constant(&fixed->variant);
    VkPipelineShaderStageCreateInfo stages[STATE_STAGES];
    uint32_t stage_count = 0;
    for (int i = 0; i < STATE_STAGES; i++)
        if (names[i])
            stages[stage_count++] = stage_of_shader(1U << i, names[i], &constants);

    void *chain = prepend(fixed->render_pass ? NULL : &fixed->formats, sizeof fixed->formats, NULL);
    chain = prepend(fixed->locations, sizeof *fixed->locations, chain);
    chain = prepend(fixed->input_indices, sizeof *fixed->input_indices, chain);
    VkPipelineCreateFlags2CreateInfo bindable = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, NULL,
                                                 VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
    chain = prepend(fixed->is_indirectly_bindable ? &bindable : NULL, sizeof bindable, chain);
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = prepend_optional_state(state, chain),
        .flags =
            (state->feedback_loops ? VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT : 0) |
            (fixed->has_rate_attachment ? VK_PIPELINE_CREATE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR : 0),
        .stageCount = stage_count,
        .pStages = stages,
        .pVertexInputState = vertex_input(&state->input),
        .pInputAssemblyState = KEPT(PipelineInputAssemblyStateCreateInfo, INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                    .topology = state->topology, .primitiveRestartEnable = state->restarts),
        .pTessellationState = tessellation(state),
        .pViewportState = viewports(state, dynamic ? 0 : state->viewport_count),
        .pRasterizationState = rasterization(state),
        .pMultisampleState = multisampling(state),
        .pDepthStencilState = depth_stencil(state),
        .pColorBlendState = blending(state),
        .pDynamicState = dynamic,
        .layout = layout,
        .renderPass = fixed->render_pass,
        .subpass = fixed->subpass,
    };
    VkPipeline pipeline;
    CHECK(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    OWN(vkDestroyPipeline, pipeline);
    return pipeline;
}
