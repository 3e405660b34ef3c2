/* VK_EXT_debug_marker, in terms of VK_EXT_debug_utils, which replaced it. */
#include "icd/device/object.h"

/*
 * The two enumerations of object types agree but for a few early extensions. Of those, only a swapchain is sure to be
 * the driver's own object, which can take a name.
 */
static VkObjectType object_type_of(VkDebugReportObjectTypeEXT type)
{
    if (type <= VK_DEBUG_REPORT_OBJECT_TYPE_COMMAND_POOL_EXT ||
        type > VK_DEBUG_REPORT_OBJECT_TYPE_VALIDATION_CACHE_EXT_EXT)
        return (VkObjectType)type;
    return type == VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT ? VK_OBJECT_TYPE_SWAPCHAIN_KHR
                                                                 : VK_OBJECT_TYPE_UNKNOWN;
}

VkResult tuff_DebugMarkerSetObjectNameEXT(VkDevice device, const VkDebugMarkerObjectNameInfoEXT *info)
{
    VkDebugUtilsObjectNameInfoEXT name = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
        .objectType = object_type_of(info->objectType),
        .objectHandle = info->object,
        .pObjectName = info->pObjectName,
    };
    return tuff_SetDebugUtilsObjectNameEXT(device, &name);
}

VkResult tuff_DebugMarkerSetObjectTagEXT(VkDevice device, const VkDebugMarkerObjectTagInfoEXT *info)
{
    VkDebugUtilsObjectTagInfoEXT tag = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
        .objectType = object_type_of(info->objectType),
        .objectHandle = info->object,
        .tagName = info->tagName,
        .tagSize = info->tagSize,
        .pTag = info->pTag,
    };
    return tuff_SetDebugUtilsObjectTagEXT(device, &tag);
}

static VkDebugUtilsLabelEXT label_of(const VkDebugMarkerMarkerInfoEXT *marker)
{
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = marker->pMarkerName};
    memcpy(label.color, marker->color, sizeof label.color);
    return label;
}

void tuff_CmdDebugMarkerBeginEXT(VkCommandBuffer commands, const VkDebugMarkerMarkerInfoEXT *marker)
{
    VkDebugUtilsLabelEXT label = label_of(marker);
    tuff_CmdBeginDebugUtilsLabelEXT(commands, &label);
}

void tuff_CmdDebugMarkerEndEXT(VkCommandBuffer commands)
{
    tuff_CmdEndDebugUtilsLabelEXT(commands);
}

void tuff_CmdDebugMarkerInsertEXT(VkCommandBuffer commands, const VkDebugMarkerMarkerInfoEXT *marker)
{
    VkDebugUtilsLabelEXT label = label_of(marker);
    tuff_CmdInsertDebugUtilsLabelEXT(commands, &label);
}
