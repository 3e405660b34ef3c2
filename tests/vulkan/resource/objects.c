#include "objects.h"

#include <inttypes.h>
#include <sys/param.h>

uint32_t mappable_type(VkMemoryRequirements requirements)
{
    const VkMemoryPropertyFlags wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(gpu.physical_device, &properties);
    for (uint32_t type = 0; type < properties.memoryTypeCount; type++)
        if (requirements.memoryTypeBits >> type & 1 && !(wanted & ~properties.memoryTypes[type].propertyFlags))
            return type;
    fail_case("none of the memory types %#x can be mapped", requirements.memoryTypeBits);
}

VkDeviceMemory memory_create(VkMemoryRequirements requirements, const void *next)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, requirements.size,
                                 mappable_type(requirements)};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &info, NULL, &memory));
    OWN(vkFreeMemory, memory);
    return memory;
}

void *memory_map(VkDeviceMemory memory)
{
    void *data;
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &data));
    return data;
}

VkBuffer unbound_buffer_create(VkDeviceSize size, VkBufferUsageFlags usage, const void *next,
                               VkMemoryRequirements *requirements)
{
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .pNext = next, .size = size, .usage = usage};
    VkBuffer buffer;
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    OWN(vkDestroyBuffer, buffer);
    vkGetBufferMemoryRequirements(gpu.device, buffer, requirements);
    return buffer;
}

struct buffer addressable_buffer_create(VkDeviceSize size)
{
    need("bufferDeviceAddress");
    VkMemoryRequirements requirements;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                     VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                                     VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    VkBuffer handle = unbound_buffer_create(size, usage, NULL, &requirements);
    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkDeviceMemory memory = memory_create(requirements, &flags);
    CHECK(vkBindBufferMemory(gpu.device, handle, memory, 0));
    uint8_t *bytes = memory_map(memory);
    for (VkDeviceSize i = 0; i < size; i++)
        bytes[i] = any_bits();
    return (struct buffer){handle, size, bytes};
}

VkDeviceAddress address_of(const struct buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer->handle};
    return vkGetBufferDeviceAddress(gpu.device, &info);
}

VkBufferView texel_view_create(const struct buffer *buffer, VkFormat format, VkDeviceSize offset, VkDeviceSize range)
{
    VkBufferViewCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, buffer->handle, format, offset, range};

    /* A format that is fit for only one of the buffer's two uses needs a view that says so. */
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT};
    if (!(features_of(format).bufferFeatures & VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT))
        info.pNext = &usage;
    VkBufferView view;
    CHECK(vkCreateBufferView(gpu.device, &info, NULL, &view));
    OWN(vkDestroyBufferView, view);
    return view;
}

VkImage unbound_image_create(VkImageCreateInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
    info.mipLevels = MAX(info.mipLevels, 1);
    info.arrayLayers = MAX(info.arrayLayers, 1);
    info.samples = MAX(info.samples, VK_SAMPLE_COUNT_1_BIT);
    VkImage image;
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
    OWN(vkDestroyImage, image);
    return image;
}

VkImageView view_create(VkImageViewCreateInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO;
    if (!info.subresourceRange.levelCount)
        info.subresourceRange.levelCount = VK_REMAINING_MIP_LEVELS;
    if (!info.subresourceRange.layerCount)
        info.subresourceRange.layerCount = VK_REMAINING_ARRAY_LAYERS;
    VkImageView view;
    CHECK(vkCreateImageView(gpu.device, &info, NULL, &view));
    OWN(vkDestroyImageView, view);
    return view;
}

void image_bind(VkImage image)
{
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, image, &requirements);
    CHECK(vkBindImageMemory(gpu.device, image, memory_create(requirements, NULL), 0));
}

void image_change_layout(VkImage image, VkImageAspectFlags aspects, VkImageLayout from)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .oldLayout = from,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = image,
        .subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS},
    };
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    commands_run(commands);
}

VkImage general_image_create(VkImageCreateInfo info, VkImageAspectFlags aspects)
{
    VkImage image = unbound_image_create(info);
    image_bind(image);
    image_change_layout(image, aspects, VK_IMAGE_LAYOUT_UNDEFINED);
    return image;
}

void image_upload(VkImage image, VkImageSubresourceLayers where, VkExtent3D extent, const void *bytes, size_t size)
{
    struct buffer staging = buffer_create(size, bytes);
    VkBufferImageCopy region = {.imageSubresource = where, .imageExtent = extent};
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_run(commands);
}

void *image_download(VkImage image, VkImageSubresourceLayers where, VkExtent3D extent, size_t size)
{
    struct buffer staging = buffer_create(size, NULL);
    VkBufferImageCopy region = {.imageSubresource = where, .imageExtent = extent};
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    commands_run(commands);
    return staging.data;
}

VkFormatProperties3 features_of(VkFormat format)
{
    VkFormatProperties3 features = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, .pNext = &features};
    vkGetPhysicalDeviceFormatProperties2(gpu.physical_device, format, &properties);
    return features;
}

bool has_features(VkFormatFeatureFlags2 offered, VkFormatFeatureFlags2 wanted)
{
    if (wanted & ~offered && device_is_tuff())
        fail_case("the format lacks the features %#" PRIx64, wanted & ~offered);
    return !(wanted & ~offered);
}
