/* Ranges of device addresses, and the objects of VK_EXT_device_generated_commands. */
#pragma once

#include "harness.h"

#define TOKEN_TYPE(name) VK_INDIRECT_COMMANDS_TOKEN_TYPE_##name##_EXT
#define SET_OF_PIPELINES VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT
#define SET_OF_SHADERS VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT

/* The arguments after `place` are the token's data, or 0. */
#define TOKEN(name, place, ...)          \
    ((VkIndirectCommandsLayoutTokenEXT){ \
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, NULL, TOKEN_TYPE(name), {__VA_ARGS__}, place})
#define PUSHED(stages, offset, size)                           \
    .pPushConstant = &(VkIndirectCommandsPushConstantTokenEXT) \
    {                                                          \
        {                                                      \
            stages, offset, size                               \
        }                                                      \
    }
#define CHOSEN(type, stages)                                   \
    .pExecutionSet = &(VkIndirectCommandsExecutionSetTokenEXT) \
    {                                                          \
        type, stages                                           \
    }

/* Like need(), and gives all later buffers an address. */
void need_with_addresses(const char *name);

/* A size of VK_WHOLE_SIZE reaches to the buffer's end. */
VkDeviceAddressRangeKHR address_range(const struct buffer *buffer, VkDeviceSize offset, VkDeviceSize size);
VkStridedDeviceAddressRangeKHR strided_range(const struct buffer *buffer, VkDeviceSize offset, VkDeviceSize stride);

/* Lets `stages` use the pipeline layout, which may be null. */
VkIndirectCommandsLayoutCreateInfoEXT tokens_info(VkShaderStageFlags stages, VkPipelineLayout layout, uint32_t stride,
                                                  const VkIndirectCommandsLayoutTokenEXT *tokens, uint32_t count);

/* One execution of generated commands. */
struct generation {
    VkIndirectCommandsLayoutCreateInfoEXT tokens;
    VkIndirectExecutionSetEXT set;
    VkPipeline pipeline; /* without a set, the one that is bound */
    struct buffer sequences;
    uint32_t count, max_draw_count;
    VkDeviceAddress count_address;
};

/* With explicit preprocessing, that is recorded in `commands` too, which must then be outside a pass. */
void generation_record(VkCommandBuffer commands, struct generation generation);

/* Sets of `capacity` entries, with only their initial ones. */
VkIndirectExecutionSetEXT pipeline_set_create(VkPipeline initial, uint32_t capacity);
VkIndirectExecutionSetEXT shader_set_create(const VkShaderEXT *initial, uint32_t count, uint32_t capacity,
                                            bool uses_heaps);
void pipeline_set_write(VkIndirectExecutionSetEXT set, uint32_t index, VkPipeline pipeline);
void shader_set_write(VkIndirectExecutionSetEXT set, uint32_t index, VkShaderEXT shader);

/* For an execution set. With a null layout, or with `uses_heaps`, they are for descriptor heaps. */
VkPipeline bindable_compute_pipeline(const char *name, uint32_t variant, VkPipelineLayout layout);
VkShaderEXT bindable_shader(VkShaderStageFlagBits stage, const char *name, uint32_t variant, bool uses_heaps);
