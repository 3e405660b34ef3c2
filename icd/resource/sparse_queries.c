/* The queries for the sparse blocks and the mip tails of partly resident images. Each plane is an aspect of its own. */
#include "icd/device/device.h"
#include "icd/resource/image.h"

/* Returns how many of `total` entries to write, and reports the count. */
static uint32_t entries_to_write(uint32_t total, uint32_t *count, const void *entries)
{
    *count = entries ? MIN(*count, total) : total;
    return entries ? *count : 0;
}

static VkImageAspectFlags plane_aspect(const struct format *format, unsigned plane)
{
    if (format->plane_count == 1)
        return format->aspects;
    return (format->aspects & VK_IMAGE_ASPECT_COLOR_BIT ? VK_IMAGE_ASPECT_PLANE_0_BIT : VK_IMAGE_ASPECT_DEPTH_BIT)
           << plane;
}

static VkSparseImageFormatProperties plane_properties(const struct format *format, unsigned plane, VkImageType type,
                                                      uint32_t samples)
{
    const struct format *texels = format_get(format->planes[plane].format);
    VkSparseImageFormatFlags flags = VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT;
    if (!is_power_of_two(texels->block_bytes))
        flags |= VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT;
    return (VkSparseImageFormatProperties){plane_aspect(format, plane),
                                           image_sparse_block_extent(texels, type, samples), flags};
}

/* How many planes such an image has, or 0 if it cannot be partly resident. */
static uint32_t sparse_plane_count(VkPhysicalDevice device, const VkPhysicalDeviceSparseImageFormatInfo2 *info)
{
    VkImageFormatProperties limits;
    VkResult result = tuff_GetPhysicalDeviceImageFormatProperties(
        device, info->format, info->type, info->tiling, info->usage,
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, &limits);
    return result == VK_SUCCESS && limits.sampleCounts & info->samples ? format_get(info->format)->plane_count : 0;
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice device,
                                                        const VkPhysicalDeviceSparseImageFormatInfo2 *info,
                                                        uint32_t *count, VkSparseImageFormatProperties2 *properties)
{
    uint32_t planes = entries_to_write(sparse_plane_count(device, info), count, properties);
    for (uint32_t i = 0; i < planes; i++)
        properties[i].properties = plane_properties(format_get(info->format), i, info->type, info->samples);
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice device, VkFormat format, VkImageType type,
                                                       VkSampleCountFlagBits samples, VkImageUsageFlags usage,
                                                       VkImageTiling tiling, uint32_t *count,
                                                       VkSparseImageFormatProperties *properties)
{
    VkPhysicalDeviceSparseImageFormatInfo2 info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2, NULL, format, type, samples, usage, tiling};
    uint32_t planes = entries_to_write(sparse_plane_count(device, &info), count, properties);
    for (uint32_t i = 0; i < planes; i++)
        properties[i] = plane_properties(format_get(format), i, type, samples);
}

static VkSparseImageMemoryRequirements plane_requirements(const struct image *image, unsigned index)
{
    const struct image_layout *layout = &image->layout;
    const struct plane_layout *plane = &layout->planes[index];
    bool has_tail = plane->first_tail_level < layout->level_count;
    uint64_t tail_start = has_tail ? plane->levels[plane->first_tail_level].offset : plane->size;
    return (VkSparseImageMemoryRequirements){
        .formatProperties = plane_properties(layout->format, index, image->type, layout->samples),
        .imageMipTailFirstLod = plane->first_tail_level,
        .imageMipTailSize = plane->size - tail_start,
        .imageMipTailOffset = has_tail ? plane->offset + tail_start : 0,
    };
}

static uint32_t tiled_plane_count(const struct image *image)
{
    return image->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT ? image->layout.plane_count : 0;
}

static void list_requirements(const struct image *image, uint32_t *count, VkSparseImageMemoryRequirements2 *list)
{
    uint32_t planes = entries_to_write(tiled_plane_count(image), count, list);
    for (uint32_t i = 0; i < planes; i++)
        list[i].memoryRequirements = plane_requirements(image, i);
}

void tuff_GetImageSparseMemoryRequirements(UNUSED VkDevice device, VkImage image, uint32_t *count,
                                           VkSparseImageMemoryRequirements *requirements)
{
    uint32_t planes = entries_to_write(tiled_plane_count(image_from_handle(image)), count, requirements);
    for (uint32_t i = 0; i < planes; i++)
        requirements[i] = plane_requirements(image_from_handle(image), i);
}

void tuff_GetImageSparseMemoryRequirements2(UNUSED VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *info,
                                            uint32_t *count, VkSparseImageMemoryRequirements2 *requirements)
{
    list_requirements(image_from_handle(info->image), count, requirements);
}

void tuff_GetDeviceImageSparseMemoryRequirements(UNUSED VkDevice device, const VkDeviceImageMemoryRequirements *info,
                                                 uint32_t *count, VkSparseImageMemoryRequirements2 *requirements)
{
    struct image image = {0};
    image_describe(&image, info->pCreateInfo, "vkGetDeviceImageSparseMemoryRequirements");
    list_requirements(&image, count, requirements);
}
