/* The entry points of VK_KHR_xlib_surface. They use the xcb connection that lies under every Xlib display. */
#define VK_USE_PLATFORM_XLIB_KHR
#include <dlfcn.h>

#include "icd/wsi/x11_window.h"

/* Returns the connection, which the display owns. Logs why and returns NULL if libX11-xcb is missing. */
static xcb_connection_t *connection_of(Display *display)
{
    void *library = dlopen("libX11-xcb.so.1", RTLD_NOW | RTLD_LOCAL);
    xcb_connection_t *(*get_connection)(Display *) = library ? dlsym(library, "XGetXCBConnection") : NULL;
    xcb_connection_t *connection = get_connection ? get_connection(display) : NULL;
    if (library)
        dlclose(library);
    if (!connection)
        log_line("Xlib surfaces need libX11-xcb.so.1, which cannot be loaded");
    return connection;
}

VkResult tuff_CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *info,
                                   const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    xcb_connection_t *connection = connection_of(info->dpy);
    if (!connection)
        return VK_ERROR_UNKNOWN;
    return x11_surface_create(instance, connection, (xcb_window_t)info->window, allocator, handle);
}

VkBool32 tuff_GetPhysicalDeviceXlibPresentationSupportKHR(UNUSED VkPhysicalDevice device, UNUSED uint32_t family,
                                                          Display *display, VisualID visual)
{
    xcb_connection_t *connection = connection_of(display);
    return connection && x11_visual_is_supported(connection, (xcb_visualid_t)visual);
}
