/* The transfer commands of Vulkan 1.0. Each calls its `2` version once for each region, which needs no allocation. */
#include "icd/device/object.h"

/* A `2` region is an sType and a pNext, followed by the members of the older one and at most some padding. */
#define UPGRADE_REGION(newer, older)                                                                         \
    do {                                                                                                     \
        _Static_assert(sizeof(newer) - sizeof(older) - sizeof(VkBaseInStructure) < 8, "the regions differ"); \
        memcpy((char *)&(newer) + sizeof(VkBaseInStructure), &(older), sizeof(older));                       \
    } while (0)

void tuff_CmdCopyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer target, uint32_t count,
                        const VkBufferCopy *regions)
{
    VkBufferCopy2 region = {.sType = VK_STRUCTURE_TYPE_BUFFER_COPY_2};
    VkCopyBufferInfo2 info = {VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, NULL, source, target, 1, &region};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdCopyBuffer2(commands, &info);
    }
}

void tuff_CmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout source_layout, VkImage target,
                       VkImageLayout target_layout, uint32_t count, const VkImageCopy *regions)
{
    VkImageCopy2 region = {.sType = VK_STRUCTURE_TYPE_IMAGE_COPY_2};
    VkCopyImageInfo2 info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, NULL, source, source_layout, target, target_layout, 1, &region};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdCopyImage2(commands, &info);
    }
}

void tuff_CmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer source, VkImage target, VkImageLayout layout,
                               uint32_t count, const VkBufferImageCopy *regions)
{
    VkBufferImageCopy2 region = {.sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2};
    VkCopyBufferToImageInfo2 info = {
        VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, NULL, source, target, layout, 1, &region};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdCopyBufferToImage2(commands, &info);
    }
}

void tuff_CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage source, VkImageLayout layout, VkBuffer target,
                               uint32_t count, const VkBufferImageCopy *regions)
{
    VkBufferImageCopy2 region = {.sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2};
    VkCopyImageToBufferInfo2 info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, NULL, source, layout, target, 1, &region};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdCopyImageToBuffer2(commands, &info);
    }
}

void tuff_CmdBlitImage(VkCommandBuffer commands, VkImage source, VkImageLayout source_layout, VkImage target,
                       VkImageLayout target_layout, uint32_t count, const VkImageBlit *regions, VkFilter filter)
{
    VkImageBlit2 region = {.sType = VK_STRUCTURE_TYPE_IMAGE_BLIT_2};
    VkBlitImageInfo2 info = {
        VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, NULL, source, source_layout, target, target_layout, 1, &region, filter};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdBlitImage2(commands, &info);
    }
}

void tuff_CmdResolveImage(VkCommandBuffer commands, VkImage source, VkImageLayout source_layout, VkImage target,
                          VkImageLayout target_layout, uint32_t count, const VkImageResolve *regions)
{
    VkImageResolve2 region = {.sType = VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2};
    VkResolveImageInfo2 info = {
        VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2, NULL, source, source_layout, target, target_layout, 1, &region};
    for (uint32_t i = 0; i < count; i++) {
        UPGRADE_REGION(region, regions[i]);
        tuff_CmdResolveImage2(commands, &info);
    }
}
