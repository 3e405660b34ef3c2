#include "sets.h"

static uint32_t binding_count(const struct layout_info *info)
{
    uint32_t count = 0;
    while (count < MAX_LAYOUT_BINDINGS && info->bindings[count].count)
        count++;
    return count;
}

VkDescriptorSetLayout set_layout_create(const struct layout_info *info)
{
    uint32_t count = binding_count(info);
    VkDescriptorSetLayoutBinding bindings[MAX_LAYOUT_BINDINGS];
    VkDescriptorBindingFlags flags[MAX_LAYOUT_BINDINGS];
    for (uint32_t i = 0; i < count; i++) {
        bindings[i] = (VkDescriptorSetLayoutBinding){i, info->bindings[i].type, info->bindings[i].count,
                                                     VK_SHADER_STAGE_COMPUTE_BIT, info->bindings[i].immutable_samplers};
        flags[i] = info->binding_flags;
        if (info->variable_count && i == count - 1)
            flags[i] |= VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
    }
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, info->next, count, flags};
    VkDescriptorSetLayoutCreateInfo create_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags_info,
                                                   info->flags, count, bindings};
    VkDescriptorSetLayout layout;
    CHECK(vkCreateDescriptorSetLayout(gpu.device, &create_info, NULL, &layout));
    OWN(vkDestroyDescriptorSetLayout, layout);
    return layout;
}

static VkDescriptorPool pool_for(const struct layout_info *info)
{
    /* A sampler with a YCbCr conversion may take a descriptor for each of three planes. */
    uint32_t count = binding_count(info);
    VkDescriptorPoolSize sizes[MAX_LAYOUT_BINDINGS];
    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){info->bindings[i].type, 3 * info->bindings[i].count};
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, count};
    VkDescriptorPoolCreateInfo create_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                              &blocks,
                                              VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT,
                                              1,
                                              count,
                                              sizes};
    VkDescriptorPool pool;
    CHECK(vkCreateDescriptorPool(gpu.device, &create_info, NULL, &pool));
    OWN(vkDestroyDescriptorPool, pool);
    return pool;
}

struct set empty_set_create(const struct layout_info *info)
{
    struct set set = {.layout = set_layout_create(info)};
    VkDescriptorSetVariableDescriptorCountAllocateInfo variable = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 1, &info->variable_count};
    VkDescriptorSetAllocateInfo allocation = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &variable, pool_for(info),
                                              1, &set.layout};
    CHECK(vkAllocateDescriptorSets(gpu.device, &allocation, &set.handle));
    return set;
}

void set_write(const struct set *set, uint32_t number, uint32_t element, struct binding binding)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  NULL,
                                  set->handle,
                                  number,
                                  element,
                                  1,
                                  binding.type,
                                  &binding.image,
                                  &binding.buffer,
                                  NULL};
    vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL);
}

void set_write_texels(const struct set *set, uint32_t number, uint32_t element, VkDescriptorType type,
                      VkBufferView view)
{
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set->handle, number, element, 1, type, NULL, NULL, &view};
    vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL);
}

struct binding image_binding(VkDescriptorType type, VkImageView view, VkSampler sampler)
{
    return (struct binding){type, .image = {sampler, view, VK_IMAGE_LAYOUT_GENERAL}};
}

void run_with_set(const char *shader, uint32_t variant, const struct set *set, uint32_t workgroups)
{
    struct kernel kernel = {compute_pipeline_create(shader, variant, set), *set};
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, workgroups);
    commands_run(commands);
}

VkPipelineLayout pipeline_layout_of(const struct set *set)
{
    VkPipelineLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 1, &set->layout, 0, NULL};
    VkPipelineLayout layout;
    CHECK(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    OWN(vkDestroyPipelineLayout, layout);
    return layout;
}

void run_extended(const char *shader, const struct set *set, struct pipeline_extensions extensions)
{
    need("maintenance5");
    const struct embedded_shader *code = embedded_shader_named(shader);
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, extensions.stage_next, 0,
                                       code->size, code->words};
    struct kernel kernel = {{.layout = pipeline_layout_of(set), .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE}, *set};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = extensions.next,
        .flags = extensions.flags,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &module, extensions.stage_flags,
                  VK_SHADER_STAGE_COMPUTE_BIT, VK_NULL_HANDLE, "main", extensions.constants},
        .layout = kernel.pipeline.layout,
    };
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &kernel.pipeline.handle));
    OWN(vkDestroyPipeline, kernel.pipeline.handle);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, 1);
    commands_run(commands);
}
