/* X11 windows, for both xcb and Xlib surfaces. */
#pragma once

#include <xcb/xcb.h>

#include "icd/device/object.h"

VkResult x11_surface_create(VkInstance instance, xcb_connection_t *connection, xcb_window_t window,
                            const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle);

bool x11_visual_is_supported(xcb_connection_t *connection, xcb_visualid_t visual);
