#include "support/resources.h"

#include <string.h>

#define TRANSFER_USAGE (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)

static VkDeviceMemory allocate_memory(VkMemoryRequirements requirements, VkMemoryPropertyFlags flags, const void *next)
{
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(gpu.physical_device, &properties);
    for (uint32_t type = 0; type < properties.memoryTypeCount; type++) {
        if (!(requirements.memoryTypeBits >> type & 1) || (properties.memoryTypes[type].propertyFlags & flags) != flags)
            continue;
        VkMemoryAllocateInfo info = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
            .pNext = next,
            .allocationSize = requirements.size,
            .memoryTypeIndex = type,
        };
        VkDeviceMemory memory;
        CHECK(vkAllocateMemory(gpu.device, &info, NULL, &memory));
        OWN(vkFreeMemory, memory);
        return memory;
    }
    gpu_fail("no memory type has the properties %#x", flags);
}

struct buffer buffer_create(VkDeviceSize size, const void *contents)
{
    return buffer_create_for(size, contents, 0);
}

struct buffer buffer_create_for(VkDeviceSize size, const void *contents, VkBufferUsageFlags further_usage)
{
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                 VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                 VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                 VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | further_usage,
    };
    if (gpu.has_transform_feedback)
        info.usage |= VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
                      VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;
    if (gpu.has_conditional_rendering)
        info.usage |= VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT;
    if (gpu.has_acceleration_structures)
        info.usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
    if (gpu.has_ray_pipelines)
        info.usage |= VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR;
    struct buffer buffer = {.size = size};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    OWN(vkDestroyBuffer, buffer.handle);

    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(gpu.device, buffer.handle, &requirements);
    VkMemoryAllocateFlagsInfo addressed = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                           .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkDeviceMemory memory =
        allocate_memory(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                        gpu.has_acceleration_structures ? &addressed : NULL);
    CHECK(vkBindBufferMemory(gpu.device, buffer.handle, memory, 0));
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    if (contents)
        memcpy(buffer.data, contents, size);
    return buffer;
}

VkDeviceAddress buffer_device_address(const struct buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer->handle};
    return DEVICE_FUNCTION(vkGetBufferDeviceAddress)(gpu.device, &info);
}

VkImageAspectFlags image_format_aspects(VkFormat format)
{
    switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

static VkImageSubresourceRange all_levels(const struct image *image)
{
    return (VkImageSubresourceRange){image_format_aspects(image->format), 0, image->levels, 0, image->layers};
}

static void enter_general_layout(const struct image *image)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image->handle,
        .subresourceRange = all_levels(image),
    };
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    commands_run(commands);
}

static VkImageViewType view_type(const struct image *image)
{
    if (image->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)
        return VK_IMAGE_VIEW_TYPE_CUBE;
    return image->layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

static VkImageView create_view(const struct image *image, VkImageAspectFlags aspects)
{
    VkImageViewUsageCreateInfo usage = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, .usage = image->usage};
    VkImageViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .pNext = &usage,
        .image = image->handle,
        .viewType = view_type(image),
        .format = image->format,
        .subresourceRange = all_levels(image),
    };
    info.subresourceRange.aspectMask = aspects;
    VkImageView view;
    CHECK(vkCreateImageView(gpu.device, &info, NULL, &view));
    OWN(vkDestroyImageView, view);
    return view;
}

struct image image_create(struct image image)
{
    image.levels = image.levels ? image.levels : 1;
    image.layers = image.layers ? image.layers : 1;
    image.samples = image.samples ? image.samples : VK_SAMPLE_COUNT_1_BIT;
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = image.flags,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = image.format,
        .extent = image_level_extent(&image, 0),
        .mipLevels = image.levels,
        .arrayLayers = image.layers,
        .samples = image.samples,
        .usage = image.usage | TRANSFER_USAGE,
    };
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image.handle));
    OWN(vkDestroyImage, image.handle);

    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, image.handle, &requirements);
    CHECK(vkBindImageMemory(gpu.device, image.handle, allocate_memory(requirements, 0, NULL), 0));
    enter_general_layout(&image);
    if (image.usage && !(image.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT))
        image.view = create_view(&image, image_format_aspects(image.format));
    return image;
}

struct image image_viewed_as(struct image image, VkFormat format, VkImageUsageFlags usage)
{
    image.format = format;
    image.usage = usage;
    image.view = create_view(&image, image_format_aspects(image.format));
    return image;
}

struct image image_aspect_viewed(struct image image, VkImageAspectFlags aspect)
{
    image.view = create_view(&image, aspect);
    return image;
}

struct image attachment_create(VkFormat format, uint32_t width, uint32_t height, VkSampleCountFlagBits samples)
{
    VkImageAspectFlags aspects = image_format_aspects(format);
    VkImageUsageFlags usage = aspects == VK_IMAGE_ASPECT_COLOR_BIT ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                                                   : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    if (samples == 1 && !(aspects & VK_IMAGE_ASPECT_STENCIL_BIT))
        usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    return image_create((struct image){format, width, height, .samples = samples, .usage = usage});
}

struct image texture_create(VkFormat format, uint32_t size, const void *texels)
{
    struct image image = image_create(
        (struct image){format, size, size, .levels = full_mip_chain(size, size), .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, texels, 4);
    VkCommandBuffer commands = commands_begin();
    image_build_mip_chain(commands, &image);
    commands_run(commands);
    return image;
}

uint32_t full_mip_chain(uint32_t width, uint32_t height)
{
    return 32 - __builtin_clz(width | height);
}

VkExtent3D image_level_extent(const struct image *image, uint32_t level)
{
    uint32_t width = image->width >> level, height = image->height >> level;
    return (VkExtent3D){width ? width : 1, height ? height : 1, 1};
}

VkBufferImageCopy image_level_region(const struct image *image, uint32_t level)
{
    return (VkBufferImageCopy){
        .imageSubresource = {image_format_aspects(image->format) & ~VK_IMAGE_ASPECT_STENCIL_BIT, level, 0,
                             image->layers},
        .imageExtent = image_level_extent(image, level),
    };
}

static size_t texel_count(const VkBufferImageCopy *region)
{
    return (size_t)region->imageExtent.width * region->imageExtent.height * region->imageSubresource.layerCount;
}

void image_write(const struct image *image, uint32_t level, const void *texels, size_t texel_size)
{
    VkBufferImageCopy region = image_level_region(image, level);
    struct buffer staging = buffer_create(texel_size * texel_count(&region), texels);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_run(commands);
}

void *image_read(const struct image *image, uint32_t level, size_t texel_size)
{
    VkBufferImageCopy region = image_level_region(image, level);
    struct buffer staging = buffer_create(texel_size * texel_count(&region), NULL);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    commands_run(commands);
    return staging.data;
}

static VkOffset3D far_corner(VkExtent3D extent)
{
    return (VkOffset3D){(int32_t)extent.width, (int32_t)extent.height, 1};
}

void image_blit(VkCommandBuffer commands, const struct image *from, uint32_t from_level, const struct image *to,
                uint32_t to_level, VkFilter filter)
{
    VkBufferImageCopy source = image_level_region(from, from_level), target = image_level_region(to, to_level);
    VkImageBlit blit = {
        .srcSubresource = source.imageSubresource,
        .srcOffsets[1] = far_corner(source.imageExtent),
        .dstSubresource = target.imageSubresource,
        .dstOffsets[1] = far_corner(target.imageExtent),
    };
    vkCmdBlitImage(commands, from->handle, VK_IMAGE_LAYOUT_GENERAL, to->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                   filter);
}

void image_build_mip_chain(VkCommandBuffer commands, const struct image *image)
{
    for (uint32_t level = 1; level < image->levels; level++) {
        commands_barrier(commands);
        image_blit(commands, image, level - 1, image, level, VK_FILTER_LINEAR);
    }
}

VkSamplerCreateInfo sampler_info(VkFilter filter, VkSamplerAddressMode address_mode, float anisotropy)
{
    return (VkSamplerCreateInfo){
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filter,
        .minFilter = filter,
        .mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = address_mode,
        .addressModeV = address_mode,
        .addressModeW = address_mode,
        .anisotropyEnable = anisotropy > 1,
        .maxAnisotropy = anisotropy,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
}

VkSampler sampler_create(VkSamplerCreateInfo info)
{
    VkSampler sampler;
    CHECK(vkCreateSampler(gpu.device, &info, NULL, &sampler));
    OWN(vkDestroySampler, sampler);
    return sampler;
}
