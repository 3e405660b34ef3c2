#include "buffered_sets.h"

#define DESCRIPTOR_USAGE \
    (VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT)

void need_descriptor_buffers(void)
{
    need("descriptorBuffer");
    need("accelerationStructure");
    need_that(buffer_properties().combinedImageSamplerDescriptorSingleArray, "combined descriptors in one array");
    gpu.has_acceleration_structures = true;
}

VkPhysicalDeviceDescriptorBufferPropertiesEXT buffer_properties(void)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    gpu_get_properties(&properties);
    return properties;
}

size_t descriptor_size(VkDescriptorType type)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = buffer_properties();
    switch (type) {
    case TYPE(SAMPLER): return sizes.samplerDescriptorSize;
    case TYPE(COMBINED_IMAGE_SAMPLER): return sizes.combinedImageSamplerDescriptorSize;
    case TYPE(SAMPLED_IMAGE): return sizes.sampledImageDescriptorSize;
    case TYPE(STORAGE_IMAGE): return sizes.storageImageDescriptorSize;
    case TYPE(UNIFORM_TEXEL_BUFFER): return sizes.robustUniformTexelBufferDescriptorSize;
    case TYPE(STORAGE_TEXEL_BUFFER): return sizes.robustStorageTexelBufferDescriptorSize;
    case TYPE(UNIFORM_BUFFER): return sizes.robustUniformBufferDescriptorSize;
    case TYPE(STORAGE_BUFFER): return sizes.robustStorageBufferDescriptorSize;
    case TYPE(ACCELERATION_STRUCTURE_KHR): return sizes.accelerationStructureDescriptorSize;
    default: fail_case("the type %d has no size", type);
    }
}

struct set buffered_layout_create(const struct buffered_layout *info)
{
    VkDescriptorSetLayoutBinding bindings[MAX_BUFFERED_BINDINGS];
    uint32_t count = 0;
    for (; count < MAX_BUFFERED_BINDINGS && info->bindings[count].count; count++)
        bindings[count] = (VkDescriptorSetLayoutBinding){count, info->bindings[count].type, info->bindings[count].count,
                                                         VK_SHADER_STAGE_ALL, info->bindings[count].immutable_samplers};
    VkDescriptorSetLayoutCreateInfo create_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, info->next,
        info->flags | VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, count, bindings};
    struct set set = {0};
    CHECK(vkCreateDescriptorSetLayout(gpu.device, &create_info, NULL, &set.layout));
    OWN(vkDestroyDescriptorSetLayout, set.layout);
    return set;
}

struct buffered_set buffered_set_create(struct set layout, VkDeviceSize size)
{
    if (!size)
        DEVICE_FUNCTION(vkGetDescriptorSetLayoutSizeEXT)(gpu.device, layout.layout, &size);
    VkDeviceSize offset = 3 * buffer_properties().descriptorBufferOffsetAlignment;
    struct buffer buffer = buffer_create_for(offset + size, NULL, DESCRIPTOR_USAGE);
    for (VkDeviceSize i = 0; i < buffer.size; i++)
        ((uint8_t *)buffer.data)[i] = (uint8_t)any_bits();
    return (struct buffered_set){layout, buffer, offset};
}

VkDeviceSize binding_offset(const struct buffered_set *set, uint32_t number)
{
    VkDeviceSize offset;
    DEVICE_FUNCTION(vkGetDescriptorSetLayoutBindingOffsetEXT)(gpu.device, set->set.layout, number, &offset);
    return set->offset + offset;
}

void get_descriptor(VkDescriptorGetInfoEXT descriptor, void *target)
{
    descriptor.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT;
    DEVICE_FUNCTION(vkGetDescriptorEXT)(gpu.device, &descriptor, descriptor_size(descriptor.type), target);
}

uint8_t *put(const struct buffered_set *set, uint32_t number, uint32_t element, VkDescriptorGetInfoEXT descriptor)
{
    uint8_t *target =
        (uint8_t *)set->buffer.data + binding_offset(set, number) + element * descriptor_size(descriptor.type);
    get_descriptor(descriptor, target);
    return target;
}

VkDescriptorGetInfoEXT describe_buffer(VkDescriptorType type, const struct buffer *buffer)
{
    VkDescriptorAddressInfoEXT *range = buffer ? case_memory(sizeof *range) : NULL;
    if (range)
        *range = (VkDescriptorAddressInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                              buffer_device_address(buffer), buffer->size, VK_FORMAT_R32_UINT};
    return (VkDescriptorGetInfoEXT){.type = type, .data.pUniformBuffer = range};
}

VkDescriptorGetInfoEXT describe_image(VkDescriptorType type, VkImageView view, VkSampler sampler)
{
    VkDescriptorImageInfo *image = view || sampler ? case_memory(sizeof *image) : NULL;
    if (image)
        *image = (VkDescriptorImageInfo){sampler, view, VK_IMAGE_LAYOUT_UNDEFINED};
    need("descriptorBufferImageLayoutIgnored");
    return (VkDescriptorGetInfoEXT){.type = type, .data.pSampledImage = image};
}

VkDescriptorGetInfoEXT describe_sampler(VkSampler sampler)
{
    VkSampler *handle = case_memory(sizeof(VkSampler));
    *handle = sampler;
    return (VkDescriptorGetInfoEXT){.type = TYPE(SAMPLER), .data.pSampler = handle};
}

struct pipeline buffered_pipeline_create(const char *shader, uint32_t variant, const struct set *const sets[MAX_SETS])
{
    struct pipeline pipeline = {.layout = layout_of_sets(sets), .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    VkSpecializationInfo constants = variant_constant(&variant);
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, shader, &constants),
        .layout = pipeline.layout,
    };
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline.handle));
    OWN(vkDestroyPipeline, pipeline.handle);
    return pipeline;
}

void bind_buffer_of(VkCommandBuffer commands, const struct buffered_set *set)
{
    VkDescriptorBufferBindingInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                             buffer_device_address(&set->buffer), DESCRIPTOR_USAGE};
    DEVICE_FUNCTION(vkCmdBindDescriptorBuffersEXT)(commands, 1, &info);
}

void buffered_bind(VkCommandBuffer commands, const struct pipeline *pipeline, const struct buffered_set *set)
{
    pipeline_bind(commands, pipeline, NULL);
    bind_buffer_of(commands, set);
    DEVICE_FUNCTION(vkCmdSetDescriptorBufferOffsetsEXT)
    (commands, pipeline->bind_point, pipeline->layout, 0, 1, &(uint32_t){0}, &set->offset);
}

void buffered_run(const struct pipeline *pipeline, const struct buffered_set *set)
{
    VkCommandBuffer commands = commands_begin();
    buffered_bind(commands, pipeline, set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
}
