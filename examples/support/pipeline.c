#include "support/pipeline.h"

#include <string.h>

#include "support/pipeline_cache.h"

#define GRAPHICS_STAGES 8
#define ALL_CHANNELS \
    (VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT)

const VkPushConstantRange push_constant_range = {VK_SHADER_STAGE_ALL, 0, PUSH_CONSTANT_BYTES};

const VkPipelineDepthStencilStateCreateInfo depth_less = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
    .depthTestEnable = VK_TRUE,
    .depthWriteEnable = VK_TRUE,
    .depthCompareOp = VK_COMPARE_OP_LESS,
};

const VkPipelineColorBlendAttachmentState blend_over = {
    .blendEnable = VK_TRUE,
    .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
    .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
    .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
    .colorWriteMask = ALL_CHANNELS,
};

const VkPipelineColorBlendAttachmentState blend_add = {
    .blendEnable = VK_TRUE,
    .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
    .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
    .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .colorWriteMask = ALL_CHANNELS,
};

static const VkPipelineColorBlendAttachmentState blend_off = {.colorWriteMask = ALL_CHANNELS};

static const VkPipelineDepthStencilStateCreateInfo depth_off = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
};

static const VkPipelineViewportStateCreateInfo one_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
    .viewportCount = 1,
    .scissorCount = 1,
};

static const VkDynamicState dynamic_states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};

static const VkPipelineDynamicStateCreateInfo dynamic_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
    .dynamicStateCount = COUNT_OF(dynamic_states),
    .pDynamicStates = dynamic_states,
};

VkSpecializationInfo variant_constant(const uint32_t *variant)
{
    static const VkSpecializationMapEntry entry = {.size = sizeof *variant};
    return (VkSpecializationInfo){1, &entry, sizeof *variant, variant};
}

const struct embedded_shader *embedded_shader_named(const char *name)
{
    const struct embedded_shader *shader = embedded_shaders;
    while (shader->name && strcmp(shader->name, name) != 0)
        shader++;
    if (!shader->name)
        gpu_fail("no shader named %s is built in", name);
    return shader;
}

VkPipelineShaderStageCreateInfo stage_of_shader(VkShaderStageFlagBits stage, const char *name,
                                                const VkSpecializationInfo *constants)
{
    const struct embedded_shader *shader = embedded_shader_named(name);
    VkShaderModuleCreateInfo module_info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = shader->size,
        .pCode = shader->words,
    };
    VkPipelineShaderStageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = stage,
        .pName = "main",
        .pSpecializationInfo = constants,
    };
    CHECK(vkCreateShaderModule(gpu.device, &module_info, NULL, &info.module));
    OWN(vkDestroyShaderModule, info.module);
    return info;
}

VkPipelineLayout layout_of_sets(const struct set *const sets[MAX_SETS])
{
    VkDescriptorSetLayout set_layouts[MAX_SETS];
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .pSetLayouts = set_layouts,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &push_constant_range,
    };
    for (int i = 0; i < MAX_SETS && sets[i]; i++)
        set_layouts[info.setLayoutCount++] = sets[i]->layout;
    VkPipelineLayout layout;
    CHECK(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    OWN(vkDestroyPipelineLayout, layout);
    return layout;
}

static VkPipelineVertexInputStateCreateInfo vertex_input_state(const struct pipeline_info *info,
                                                               VkVertexInputBindingDescription bindings[2])
{
    uint32_t binding_count = 0, attribute_count = 0;
    if (info->vertex_stride)
        bindings[binding_count++] =
            (VkVertexInputBindingDescription){0, info->vertex_stride, VK_VERTEX_INPUT_RATE_VERTEX};
    if (info->instance_stride)
        bindings[binding_count++] =
            (VkVertexInputBindingDescription){1, info->instance_stride, VK_VERTEX_INPUT_RATE_INSTANCE};
    while (attribute_count < MAX_ATTRIBUTES && info->attributes[attribute_count].format)
        attribute_count++;
    return (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = binding_count,
        .pVertexBindingDescriptions = bindings,
        .vertexAttributeDescriptionCount = attribute_count,
        .pVertexAttributeDescriptions = info->attributes,
    };
}

static VkPipelineRasterizationStateCreateInfo rasterization_state(const struct pipeline_info *info)
{
    return (VkPipelineRasterizationStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .depthClampEnable = info->depth_clamp,
        .cullMode = info->cull,
        .depthBiasEnable = info->depth_bias_constant != 0 || info->depth_bias_slope != 0,
        .depthBiasConstantFactor = info->depth_bias_constant,
        .depthBiasSlopeFactor = info->depth_bias_slope,
        .lineWidth = 1,
    };
}

static VkPipelineColorBlendStateCreateInfo blend_state(const struct pipeline_info *info,
                                                       VkPipelineColorBlendAttachmentState *attachments)
{
    for (uint32_t i = 0; i < info->pass->color_count; i++)
        attachments[i] = info->blend ? *info->blend : blend_off;
    VkPipelineColorBlendStateCreateInfo state = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .pNext = info->advanced_blend,
        .attachmentCount = info->pass->color_count,
        .pAttachments = attachments,
    };
    memcpy(state.blendConstants, info->blend_constants, sizeof state.blendConstants);
    return state;
}

/* Returns how many there are. */
static uint32_t create_graphics_stages(const struct pipeline_info *info, const VkSpecializationInfo *constants,
                                       VkPipelineShaderStageCreateInfo stages[GRAPHICS_STAGES])
{
    /* In the order of VkShaderStageFlagBits, which has compute among them. */
    const char *names[GRAPHICS_STAGES] = {info->vertex,   info->control, info->evaluation, info->geometry,
                                          info->fragment, NULL,          info->task,       info->mesh};
    uint32_t count = 0;
    for (uint32_t i = 0; i < GRAPHICS_STAGES; i++)
        if (names[i])
            stages[count++] = stage_of_shader(1U << i, names[i], constants);
    return count;
}

struct pipeline pipeline_create(struct pipeline_info info)
{
    VkSpecializationInfo constants = variant_constant(&info.variant);
    VkPipelineShaderStageCreateInfo stages[GRAPHICS_STAGES];
    uint32_t stage_count = create_graphics_stages(&info, &constants, stages);

    VkVertexInputBindingDescription bindings[2];
    VkPipelineColorBlendAttachmentState attachments[MAX_COLOR_ATTACHMENTS];
    VkPipelineVertexInputStateCreateInfo vertex_input = vertex_input_state(&info, bindings);
    VkPipelineRasterizationStateCreateInfo rasterization = rasterization_state(&info);
    VkPipelineColorBlendStateCreateInfo blend = blend_state(&info, attachments);
    VkPipelineInputAssemblyStateCreateInfo assembly = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = info.topology ? *info.topology : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
        .primitiveRestartEnable = info.primitive_restart,
    };
    if (info.patch_size)
        assembly.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    VkPipelineTessellationStateCreateInfo tessellation = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
        .patchControlPoints = info.patch_size,
    };
    VkPipelineMultisampleStateCreateInfo multisample = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = info.pass->samples,
    };

    struct pipeline pipeline = {.layout = layout_of_sets(info.sets), .bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS};
    VkGraphicsPipelineCreateInfo create_info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .flags = info.flags,
        .stageCount = stage_count,
        .pStages = stages,
        .pVertexInputState = &vertex_input,
        .pInputAssemblyState = &assembly,
        .pTessellationState = info.patch_size ? &tessellation : NULL,
        .pViewportState = &one_viewport,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &multisample,
        .pDepthStencilState = info.depth ? info.depth : &depth_off,
        .pColorBlendState = &blend,
        .pDynamicState = &dynamic_viewport,
        .layout = pipeline.layout,
        .renderPass = info.pass->handle,
        .subpass = info.pass->subpass,
    };
    CHECK(vkCreateGraphicsPipelines(gpu.device, current_pipeline_cache, 1, &create_info, NULL, &pipeline.handle));
    OWN(vkDestroyPipeline, pipeline.handle);
    return pipeline;
}

struct pipeline compute_pipeline_create(const char *shader, uint32_t variant, const struct set *set)
{
    const struct set *sets[MAX_SETS] = {set};
    struct pipeline pipeline = {.layout = layout_of_sets(sets), .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    VkSpecializationInfo constants = variant_constant(&variant);
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, shader, &constants),
        .layout = pipeline.layout,
    };
    CHECK(vkCreateComputePipelines(gpu.device, current_pipeline_cache, 1, &info, NULL, &pipeline.handle));
    OWN(vkDestroyPipeline, pipeline.handle);
    return pipeline;
}

void pipeline_bind(VkCommandBuffer commands, const struct pipeline *pipeline, const struct set *set)
{
    vkCmdBindPipeline(commands, pipeline->bind_point, pipeline->handle);
    if (set)
        pipeline_bind_set(commands, pipeline, 0, set);
}

void pipeline_bind_set(VkCommandBuffer commands, const struct pipeline *pipeline, uint32_t number,
                       const struct set *set)
{
    vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, number, 1, &set->handle, 0, NULL);
}

void pipeline_push(VkCommandBuffer commands, const struct pipeline *pipeline, const void *constants, uint32_t size)
{
    vkCmdPushConstants(commands, pipeline->layout, VK_SHADER_STAGE_ALL, 0, size, constants);
}

void bind_vertex_buffer(VkCommandBuffer commands, uint32_t binding, const struct buffer *buffer)
{
    vkCmdBindVertexBuffers(commands, binding, 1, &buffer->handle, &(VkDeviceSize){0});
}

void draw_fullscreen(VkCommandBuffer commands, const struct pipeline *pipeline, const struct set *set)
{
    pipeline_bind(commands, pipeline, set);
    vkCmdDraw(commands, 3, 1, 0, 0);
}
