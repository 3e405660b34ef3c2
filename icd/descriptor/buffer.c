/* Gives the application descriptors and their places in a set (Vulkan, "Putting Descriptors in Memory"). */
#include "icd/descriptor/buffer.h"

#include "icd/descriptor/set.h"
#include "icd/device/capabilities.h"
#include "icd/resource/buffer_view.h"

bool descriptor_buffer_is_wanted(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *wide = FIND_IN_CHAIN(info, VkBufferUsageFlags2CreateInfo);
    return (wide ? wide->usage : info->usage) &
           (VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
            VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT);
}

void descriptor_buffer_list(struct device *device, struct buffer *buffer)
{
    pthread_mutex_lock(&device->descriptor_buffer_lock);
    if (!buffer->descriptor_link.pointer_to_self)
        list_insert(&device->descriptor_buffers, &buffer->descriptor_link);
    pthread_mutex_unlock(&device->descriptor_buffer_lock);
}

void descriptor_buffer_unlist(struct device *device, struct buffer *buffer)
{
    pthread_mutex_lock(&device->descriptor_buffer_lock);
    if (buffer->descriptor_link.pointer_to_self)
        list_remove(&buffer->descriptor_link);
    pthread_mutex_unlock(&device->descriptor_buffer_lock);
}

/* Of buffers that share the memory, the application may mean any, so this takes the one that reaches furthest. */
struct span descriptor_buffer_find(struct device *device, VkDeviceAddress address)
{
    struct span found = {0};
    pthread_mutex_lock(&device->descriptor_buffer_lock);
    for (struct link *link = device->descriptor_buffers; link; link = link->next) {
        const struct buffer *buffer = CONTAINER_OF(link, struct buffer, descriptor_link);
        uint64_t offset = address - (uintptr_t)buffer->bytes;
        if (buffer_range(buffer, offset, VK_WHOLE_SIZE) > found.size)
            found = (struct span){buffer->bytes + offset, buffer->size - offset};
    }
    pthread_mutex_unlock(&device->descriptor_buffer_lock);
    return found;
}

void tuff_GetDescriptorSetLayoutSizeEXT(UNUSED VkDevice device, VkDescriptorSetLayout handle, VkDeviceSize *size)
{
    const struct descriptor_set_layout *layout = descriptor_set_layout_from_handle(handle);
    *size = set_contents_size(layout, layout->variable_binding ? layout->variable_binding->count : 0);
}

void tuff_GetDescriptorSetLayoutBindingOffsetEXT(UNUSED VkDevice device, VkDescriptorSetLayout layout, uint32_t number,
                                                 VkDeviceSize *offset)
{
    const struct binding_layout *binding = set_layout_find(&descriptor_set_layout_from_handle(layout)->layout, number);
    *offset = binding ? binding->offset : 0;
    if (!binding)
        log_line("vkGetDescriptorSetLayoutBindingOffsetEXT: the layout has no binding %u", number);
}

union any_descriptor {
    struct combined_descriptor combined;
    struct image_descriptor image;
    struct sampler_descriptor sampler;
    struct buffer_descriptor buffer;
};

/* `descriptor` starts as a null one. The members of VkDescriptorDataEXT that have one type stand for each other. */
static void describe(VkDescriptorType type, VkDescriptorDataEXT data, union any_descriptor *descriptor)
{
    const VkDescriptorImageInfo *image = data.pSampledImage;
    const VkDescriptorAddressInfoEXT *range = data.pUniformBuffer;
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        if (data.pSampler)
            descriptor->sampler = descriptor_of_sampler(*data.pSampler);
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        if (image)
            descriptor->combined = (struct combined_descriptor){descriptor_of_view(image->imageView, type),
                                                                descriptor_of_sampler(image->sampler)};
        break;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        if (image)
            descriptor->image = descriptor_of_view(image->imageView, type);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        if (range && range->address)
            buffer_view_describe(range->format, host_address(range->address), range->range, &descriptor->image);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        if (range && range->address)
            descriptor->buffer = (struct buffer_descriptor){.bytes = host_address(range->address),
                                                            .size = (uint32_t)MIN(range->range, MAX_BUFFER_RANGE)};
        break;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        descriptor->buffer.bytes = host_address(data.accelerationStructure);
        break;
    default: log_line("vkGetDescriptorEXT: a descriptor buffer cannot hold the type %d", type);
    }
}

void tuff_GetDescriptorEXT(UNUSED VkDevice device, const VkDescriptorGetInfoEXT *info, size_t size, void *target)
{
    union any_descriptor descriptor = {0};
    size_t needed = descriptor_stride(info->type);
    if (size < needed)
        log_line("vkGetDescriptorEXT: a descriptor of %zu bytes is given only %zu", needed, size);
    else
        describe(info->type, info->data, &descriptor);
    memcpy(target, &descriptor, MIN(size, needed));
}
