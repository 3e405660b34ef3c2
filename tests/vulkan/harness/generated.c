#include "generated.h"

void need_with_addresses(const char *name)
{
    need(name);
    need("accelerationStructure");
    gpu.has_acceleration_structures = true;
}

VkDeviceAddressRangeKHR address_range(const struct buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    return (VkDeviceAddressRangeKHR){buffer_device_address(buffer) + offset,
                                     size == VK_WHOLE_SIZE ? buffer->size - offset : size};
}

VkStridedDeviceAddressRangeKHR strided_range(const struct buffer *buffer, VkDeviceSize offset, VkDeviceSize stride)
{
    return (VkStridedDeviceAddressRangeKHR){buffer_device_address(buffer) + offset, buffer->size - offset, stride};
}

VkIndirectCommandsLayoutCreateInfoEXT tokens_info(VkShaderStageFlags stages, VkPipelineLayout layout, uint32_t stride,
                                                  const VkIndirectCommandsLayoutTokenEXT *tokens, uint32_t count)
{
    return (VkIndirectCommandsLayoutCreateInfoEXT){
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT, NULL, 0, stages, stride, layout, count, tokens};
}

static void need_no_preprocess_buffer(const VkGeneratedCommandsInfoEXT *info)
{
    VkGeneratedCommandsMemoryRequirementsInfoEXT query = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT,
        info->pNext,
        info->indirectExecutionSet,
        info->indirectCommandsLayout,
        info->maxSequenceCount,
        info->maxDrawCount};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .memoryRequirements.size = 1};
    DEVICE_FUNCTION(vkGetGeneratedCommandsMemoryRequirementsEXT)(gpu.device, &query, &needs);
    need_that(!needs.memoryRequirements.size, "generated commands without a preprocess buffer");
}

void generation_record(VkCommandBuffer commands, struct generation generation)
{
    VkGeneratedCommandsPipelineInfoEXT bound = {VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, NULL,
                                                generation.pipeline};
    VkGeneratedCommandsInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
        .pNext = generation.set ? NULL : &bound,
        .shaderStages = generation.tokens.shaderStages,
        .indirectExecutionSet = generation.set,
        .indirectAddress = buffer_device_address(&generation.sequences),
        .indirectAddressSize = generation.sequences.size,
        .maxSequenceCount = generation.count,
        .sequenceCountAddress = generation.count_address,
        .maxDrawCount = generation.max_draw_count,
    };
    CHECK(DEVICE_FUNCTION(vkCreateIndirectCommandsLayoutEXT)(gpu.device, &generation.tokens, NULL,
                                                             &info.indirectCommandsLayout));
    OWN(DEVICE_FUNCTION(vkDestroyIndirectCommandsLayoutEXT), info.indirectCommandsLayout);
    need_no_preprocess_buffer(&info);
    bool preprocesses = generation.tokens.flags & VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT;
    if (preprocesses) {
        DEVICE_FUNCTION(vkCmdPreprocessGeneratedCommandsEXT)(commands, &info, commands);
        commands_barrier(commands);
    }
    DEVICE_FUNCTION(vkCmdExecuteGeneratedCommandsEXT)(commands, preprocesses, &info);
}

static VkIndirectExecutionSetEXT create_set(VkIndirectExecutionSetInfoTypeEXT type, VkIndirectExecutionSetInfoEXT of)
{
    VkIndirectExecutionSetCreateInfoEXT info = {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT, NULL, type,
                                                of};
    VkIndirectExecutionSetEXT set;
    CHECK(DEVICE_FUNCTION(vkCreateIndirectExecutionSetEXT)(gpu.device, &info, NULL, &set));
    OWN(DEVICE_FUNCTION(vkDestroyIndirectExecutionSetEXT), set);
    return set;
}

VkIndirectExecutionSetEXT pipeline_set_create(VkPipeline initial, uint32_t capacity)
{
    VkIndirectExecutionSetPipelineInfoEXT info = {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT, NULL,
                                                  initial, capacity};
    return create_set(SET_OF_PIPELINES, (VkIndirectExecutionSetInfoEXT){.pPipelineInfo = &info});
}

VkIndirectExecutionSetEXT shader_set_create(const VkShaderEXT *initial, uint32_t count, uint32_t capacity,
                                            bool uses_heaps)
{
    VkIndirectExecutionSetShaderInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_INFO_EXT,
        .shaderCount = count,
        .pInitialShaders = initial,
        .maxShaderCount = capacity,
        .pushConstantRangeCount = !uses_heaps,
        .pPushConstantRanges = uses_heaps ? NULL : &push_constant_range,
    };
    return create_set(SET_OF_SHADERS, (VkIndirectExecutionSetInfoEXT){.pShaderInfo = &info});
}

void pipeline_set_write(VkIndirectExecutionSetEXT set, uint32_t index, VkPipeline pipeline)
{
    VkWriteIndirectExecutionSetPipelineEXT write = {VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT, NULL,
                                                    index, pipeline};
    DEVICE_FUNCTION(vkUpdateIndirectExecutionSetPipelineEXT)(gpu.device, set, 1, &write);
}

void shader_set_write(VkIndirectExecutionSetEXT set, uint32_t index, VkShaderEXT shader)
{
    VkWriteIndirectExecutionSetShaderEXT write = {VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_SHADER_EXT, NULL,
                                                  index, shader};
    DEVICE_FUNCTION(vkUpdateIndirectExecutionSetShaderEXT)(gpu.device, set, 1, &write);
}

VkPipeline bindable_compute_pipeline(const char *name, uint32_t variant, VkPipelineLayout layout)
{
    VkSpecializationInfo constants = variant_constant(&variant);
    VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, NULL,
                                              VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
    flags.flags |= layout ? 0 : VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &flags,
                                        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, name, &constants),
                                        .layout = layout};
    VkPipeline pipeline;
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    OWN(vkDestroyPipeline, pipeline);
    return pipeline;
}

VkShaderEXT bindable_shader(VkShaderStageFlagBits stage, const char *name, uint32_t variant, bool uses_heaps)
{
    need("shaderObject");
    const struct embedded_shader *code = embedded_shader_named(name);
    VkSpecializationInfo constants = variant_constant(&variant);
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .flags =
            VK_SHADER_CREATE_INDIRECT_BINDABLE_BIT_EXT | (uses_heaps ? VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT : 0),
        .stage = stage,
        .nextStage = stage == VK_SHADER_STAGE_VERTEX_BIT ? VK_SHADER_STAGE_FRAGMENT_BIT : 0,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code->size,
        .pCode = code->words,
        .pName = "main",
        .pushConstantRangeCount = !uses_heaps,
        .pPushConstantRanges = uses_heaps ? NULL : &push_constant_range,
        .pSpecializationInfo = &constants,
    };
    VkShaderEXT shader;
    CHECK(DEVICE_FUNCTION(vkCreateShadersEXT)(gpu.device, 1, &info, NULL, &shader));
    OWN(DEVICE_FUNCTION(vkDestroyShaderEXT), shader);
    return shader;
}
