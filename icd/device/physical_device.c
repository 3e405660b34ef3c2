/* The queries on a VkPhysicalDevice, apart from those on formats and surfaces. */
#include "icd/device/capabilities.h"
#include "icd/device/instance.h"
#include "icd/device/registry_tables.h"

VkResult tuff_EnumerateDeviceExtensionProperties(UNUSED VkPhysicalDevice device, const char *layer, uint32_t *count,
                                                 VkExtensionProperties *properties)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : extensions_list(&offered_extensions, true, count, properties);
}

VkResult tuff_EnumerateDeviceLayerProperties(UNUSED VkPhysicalDevice device, uint32_t *count,
                                             VkLayerProperties *properties)
{
    return tuff_EnumerateInstanceLayerProperties(count, properties);
}

VkResult tuff_GetPhysicalDeviceToolProperties(UNUSED VkPhysicalDevice device, uint32_t *count,
                                              UNUSED VkPhysicalDeviceToolProperties *tools)
{
    *count = 0;
    return VK_SUCCESS;
}

void tuff_GetPhysicalDeviceFeatures(UNUSED VkPhysicalDevice device, VkPhysicalDeviceFeatures *features)
{
    registry_fill_chain(registry_structures_of_features, &offered_features, &offered_extensions, UNCHAINED_FEATURES,
                        features);
}

void tuff_GetPhysicalDeviceFeatures2(VkPhysicalDevice device, VkPhysicalDeviceFeatures2 *features)
{
    tuff_GetPhysicalDeviceFeatures(device, &features->features);
    for_each_in_chain(link, features)
        registry_fill_chain(registry_structures_of_features, &offered_features, &offered_extensions, link->sType, link);
}

void tuff_GetPhysicalDeviceProperties(UNUSED VkPhysicalDevice device, VkPhysicalDeviceProperties *properties)
{
    offered_core_properties(properties);
}

/* An image is stored the same way in every layout, so host copies support them all. */
static void list_host_copy_layouts(uint32_t *count, VkImageLayout *layouts)
{
    static const VkImageLayout all_layouts[] = {
        VK_IMAGE_LAYOUT_GENERAL,
        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        VK_IMAGE_LAYOUT_PREINITIALIZED,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
        VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
        VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR,
        VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
    };
    output_all(layouts, count, all_layouts, ARRAY_SIZE(all_layouts), sizeof *all_layouts);
}

/*
 * These structures point to arrays of the application's. registry_fill_chain() overwrites every member, so the counts
 * and pointers go into the flat structure first, and come back from there.
 */
#define ADOPT_HOST_COPY_LAYOUTS(flat, structure)                                      \
    do {                                                                              \
        (flat)->copySrcLayoutCount = (structure)->copySrcLayoutCount;                 \
        (flat)->pCopySrcLayouts = (structure)->pCopySrcLayouts;                       \
        (flat)->copyDstLayoutCount = (structure)->copyDstLayoutCount;                 \
        (flat)->pCopyDstLayouts = (structure)->pCopyDstLayouts;                       \
        list_host_copy_layouts(&(flat)->copySrcLayoutCount, (flat)->pCopySrcLayouts); \
        list_host_copy_layouts(&(flat)->copyDstLayoutCount, (flat)->pCopyDstLayouts); \
    } while (0)

void tuff_GetPhysicalDeviceProperties2(UNUSED VkPhysicalDevice device, VkPhysicalDeviceProperties2 *properties)
{
    offered_core_properties(&properties->properties);
    struct properties flat;
    offered_properties(&flat);
    for_each_in_chain(link, properties) {
        if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES)
            ADOPT_HOST_COPY_LAYOUTS(&flat, (VkPhysicalDeviceVulkan14Properties *)link);
        else if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES)
            ADOPT_HOST_COPY_LAYOUTS(&flat, (VkPhysicalDeviceHostImageCopyProperties *)link);
        else if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR)
            ((VkPhysicalDeviceLayeredApiPropertiesListKHR *)link)->layeredApiCount = 0;
        registry_fill_chain(registry_structures_of_properties, &flat, &offered_extensions, link->sType, link);
    }
}

void tuff_GetPhysicalDeviceMultisamplePropertiesEXT(UNUSED VkPhysicalDevice device, VkSampleCountFlagBits samples,
                                                    VkMultisamplePropertiesEXT *properties)
{
    struct properties flat;
    offered_properties(&flat);
    bool is_programmable = samples & flat.sampleLocationSampleCounts;
    properties->maxSampleLocationGridSize = is_programmable ? flat.maxSampleLocationGridSize : (VkExtent2D){0, 0};
}

void tuff_GetPhysicalDeviceQueueFamilyProperties(UNUSED VkPhysicalDevice device, uint32_t *count,
                                                 VkQueueFamilyProperties *families)
{
    output_all(families, count, offered_queue_families, QUEUE_FAMILY_COUNT, sizeof *families);
}

static void describe_queue_family(uint32_t index, VkQueueFamilyProperties2 *family)
{
    family->queueFamilyProperties = offered_queue_families[index];

    VkQueueFamilyGlobalPriorityProperties *priorities = FIND_IN_CHAIN(family, VkQueueFamilyGlobalPriorityProperties);
    if (priorities) {
        priorities->priorityCount = 0;

        /* The priorities are consecutive powers of two. */
        for (uint32_t level = VK_QUEUE_GLOBAL_PRIORITY_LOW; level <= VK_QUEUE_GLOBAL_PRIORITY_REALTIME; level *= 2)
            priorities->priorities[priorities->priorityCount++] = level;
    }

    VkQueueFamilyOwnershipTransferPropertiesKHR *ownership =
        FIND_IN_CHAIN(family, VkQueueFamilyOwnershipTransferPropertiesKHR);
    if (ownership)
        ownership->optimalImageTransferToQueueFamilies = (uint32_t)low_bits(QUEUE_FAMILY_COUNT);

    VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR *granularity =
        FIND_IN_CHAIN(family, VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR);
    if (granularity)
        granularity->optimalImageTransferGranularity = offered_queue_families[index].minImageTransferGranularity;
}

void tuff_GetPhysicalDeviceQueueFamilyProperties2(UNUSED VkPhysicalDevice device, uint32_t *count,
                                                  VkQueueFamilyProperties2 *families)
{
    *count = families ? MIN(*count, QUEUE_FAMILY_COUNT) : QUEUE_FAMILY_COUNT;
    for (uint32_t i = 0; families && i < *count; i++)
        describe_queue_family(i, &families[i]);
}
