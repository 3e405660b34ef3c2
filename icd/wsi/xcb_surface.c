/* The entry points of VK_KHR_xcb_surface. The work is in x11_window.c. */
#define VK_USE_PLATFORM_XCB_KHR
#include "icd/wsi/x11_window.h"

VkResult tuff_CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *info,
                                  const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    return x11_surface_create(instance, info->connection, info->window, allocator, handle);
}

VkBool32 tuff_GetPhysicalDeviceXcbPresentationSupportKHR(UNUSED VkPhysicalDevice device, UNUSED uint32_t family,
                                                         xcb_connection_t *connection, xcb_visualid_t visual)
{
    return x11_visual_is_supported(connection, visual);
}
