/*
 * Copies to and from images on the calling thread (Vulkan, "Copying Data Between Buffers and Images"). Packed rows suit
 * every tiling, so VK_HOST_IMAGE_COPY_MEMCPY_BIT needs no path of its own.
 */
#include "icd/command/copy.h"
#include "icd/debug/poison.h"
#include "icd/device/device.h"
#include "util/options.h"

/* Converts a VkMemoryToImageCopy or a VkImageToMemoryCopy to the region that the copy commands take. */
#define AS_BUFFER_REGION(region)                         \
    (&(VkBufferImageCopy2){                              \
        .bufferRowLength = (region).memoryRowLength,     \
        .bufferImageHeight = (region).memoryImageHeight, \
        .imageSubresource = (region).imageSubresource,   \
        .imageOffset = (region).imageOffset,             \
        .imageExtent = (region).imageExtent,             \
    })

/* A copier without a command buffer does its work at once. */
static struct copier host_copier(VkDevice device, const char *name)
{
    return (struct copier){device_from_handle(device), {.name = name}};
}

/* The application does not say how much memory its pointer leads to. */
static struct span host_span(const void *pointer)
{
    return (struct span){(uint8_t *)pointer, UINT64_MAX};
}

VkResult tuff_CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        if (!copy_bytes_to_image(host_copier(device, "vkCopyMemoryToImage"), host_span(info->pRegions[i].pHostPointer),
                                 info->dstImage, AS_BUFFER_REGION(info->pRegions[i])))
            return VK_ERROR_UNKNOWN;
    return VK_SUCCESS;
}

VkResult tuff_CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        if (!copy_image_to_bytes(host_copier(device, "vkCopyImageToMemory"), info->srcImage,
                                 host_span(info->pRegions[i].pHostPointer), AS_BUFFER_REGION(info->pRegions[i])))
            return VK_ERROR_UNKNOWN;
    return VK_SUCCESS;
}

VkResult tuff_CopyImageToImage(VkDevice device, const VkCopyImageToImageInfo *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        if (!copy_image_to_image(host_copier(device, "vkCopyImageToImage"), info->srcImage, info->dstImage,
                                 &info->pRegions[i]))
            return VK_ERROR_UNKNOWN;
    return VK_SUCCESS;
}

VkResult tuff_TransitionImageLayout(VkDevice handle, uint32_t count, const VkHostImageLayoutTransitionInfo *transitions)
{
    struct device *device = device_from_handle(handle);
    for (const VkHostImageLayoutTransitionInfo *change = transitions; change < transitions + count; change++) {
        const struct image *image = image_from_handle(change->image);
        if (!misuse_check_subresources((struct api_call){.name = "vkTransitionImageLayout"}, image,
                                       &change->subresourceRange))
            return VK_ERROR_UNKNOWN;
        if (change->oldLayout == VK_IMAGE_LAYOUT_UNDEFINED && debug_enabled(DEBUG_POISON))
            poison_range(device, NULL, image, &change->subresourceRange);
    }
    return VK_SUCCESS;
}
