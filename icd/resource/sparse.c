/* The core entry points for sparse resources. The device offers no sparse feature, so every list is empty. */
#include "icd/device/object.h"

void tuff_GetPhysicalDeviceSparseImageFormatProperties(UNUSED VkPhysicalDevice device, UNUSED VkFormat format,
                                                       UNUSED VkImageType type, UNUSED VkSampleCountFlagBits samples,
                                                       UNUSED VkImageUsageFlags usage, UNUSED VkImageTiling tiling,
                                                       uint32_t *count,
                                                       UNUSED VkSparseImageFormatProperties *properties)
{
    *count = 0;
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties2(UNUSED VkPhysicalDevice device,
                                                        UNUSED const VkPhysicalDeviceSparseImageFormatInfo2 *info,
                                                        uint32_t *count,
                                                        UNUSED VkSparseImageFormatProperties2 *properties)
{
    *count = 0;
}

void tuff_GetImageSparseMemoryRequirements(UNUSED VkDevice device, UNUSED VkImage image, uint32_t *count,
                                           UNUSED VkSparseImageMemoryRequirements *requirements)
{
    *count = 0;
}

void tuff_GetImageSparseMemoryRequirements2(UNUSED VkDevice device,
                                            UNUSED const VkImageSparseMemoryRequirementsInfo2 *info, uint32_t *count,
                                            UNUSED VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}

void tuff_GetDeviceImageSparseMemoryRequirements(UNUSED VkDevice device,
                                                 UNUSED const VkDeviceImageMemoryRequirements *info, uint32_t *count,
                                                 UNUSED VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}

VkResult tuff_QueueBindSparse(UNUSED VkQueue queue, UNUSED uint32_t count, UNUSED const VkBindSparseInfo *binds,
                              UNUSED VkFence fence)
{
    return REFUSE(VK_ERROR_UNKNOWN, "vkQueueBindSparse: no queue family supports sparse binding");
}
