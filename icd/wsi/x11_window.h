/* The X11 window system, on which both xcb and Xlib surfaces are built. */
#pragma once

#include <xcb/xcb.h>

#include "icd/device/object.h"

VkResult x11_surface_create(VkInstance instance, xcb_connection_t *connection, xcb_window_t window,
                            const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle);

/* Returns whether a window with this visual can be presented to, which takes a depth of 24 or 32 bits. */
bool x11_visual_is_supported(xcb_connection_t *connection, xcb_visualid_t visual);
