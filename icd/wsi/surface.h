/* VkSurfaceKHR. */
#pragma once

#include "backing.h"
#include "image/layout.h"
#include "object.h"

struct window_surface;

/* A swapchain image as a window system sees it. */
struct picture {
    struct backing backing;
    struct surface surface;
    uint32_t segment; /* the window system's name for the memory if it shares it, else 0 */
};

/* What a kind of window does. A headless surface has no window system. */
struct window_system {
    /* VK_SUCCESS or VK_ERROR_SURFACE_LOST_KHR. */
    VkResult (*get_size)(struct window_surface *surface, VkExtent2D *size);

    /* Whether the window has pixels that B8G8R8A8 pictures can be put into. */
    bool (*is_supported)(struct window_surface *surface);

    /* Tries to share the picture's memory, which has a file descriptor. */
    void (*attach)(struct window_surface *surface, struct picture *picture);
    void (*detach)(struct window_surface *surface, struct picture *picture);

    /* The picture has been read once a later get_size() returns. */
    void (*show)(struct window_surface *surface, const struct picture *picture);

    void (*close)(struct window_surface *surface);
};

struct window_surface {
    struct object object;
    const struct window_system *system; /* NULL: headless */
};

DEFINE_HANDLE(window_surface, VkSurfaceKHR)

/* `size` is that of a structure that begins with a `struct window_surface`. */
void *window_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator, size_t size);

bool window_surface_has_format(const struct window_surface *surface, VkFormat format);
