/* VkSurfaceKHR. */
#pragma once

#include <stdatomic.h>

#include "icd/device/object.h"
#include "icd/resource/backing.h"
#include "image/layout.h"

#define MAX_DAMAGE_RECTANGLES 16

struct swapchain;
struct window_surface;

/* A swapchain image as a window system sees it. */
struct picture {
    struct backing backing;
    struct surface surface;
    bool has_alpha;      /* else the window is opaque */
    atomic_bool is_held; /* set at a present, and cleared by the window system when it reads the memory no more */
    union {
        struct {
            uint32_t segment; /* 0 if the server does not share the memory */
            unsigned receipt; /* the sequence number of a request that follows the picture's */
            bool has_receipt;
        } x11;
        struct wl_proxy *wayland_buffer;
    };
};

/* How a picture is to be shown. */
struct showing {
    bool is_paced;     /* not before the window system has drawn the previous picture */
    bool is_confirmed; /* show() returns only when the window system has taken the picture */
    uint32_t damage_count;
    VkRect2D damage[MAX_DAMAGE_RECTANGLES]; /* what has changed: inside the picture, and none empty */
};

/* What a kind of window does. A headless surface has no window system. A lost one gives VK_ERROR_SURFACE_LOST_KHR. */
struct window_system {
    /* Whether show() must be called inside vkQueuePresentKHR. Otherwise the queue's thread calls it. */
    bool shows_inside_present;

    /* NULL if a window takes the size of its pictures. */
    VkResult (*get_size)(struct window_surface *surface, VkExtent2D *size);

    /* Makes a picture known to the window system. Its memory has a file descriptor if one could be had. */
    VkResult (*attach)(struct window_surface *surface, struct picture *picture);
    void (*detach)(struct window_surface *surface, struct picture *picture);

    VkResult (*show)(struct window_surface *surface, struct picture *picture, const struct showing *showing);

    /* Waits for news of a held picture that has been shown. It may return early, and with another one released. */
    VkResult (*await_release)(struct window_surface *surface, struct picture *picture, uint64_t timeout);

    void (*close)(struct window_surface *surface);
};

struct window_surface {
    struct object object;
    const struct window_system *system; /* NULL: headless */
    bool is_supported;                  /* the window has pixels that B8G8R8A8 pictures can be put into */
    VkCompositeAlphaFlagsKHR alpha_modes;
    struct swapchain *_Atomic owner;                /* the swapchain that is not retired, or NULL */
    const struct swapchain *_Atomic last_presenter; /* only to compare with */
};

DEFINE_HANDLE(window_surface, VkSurfaceKHR)

/* `size` is that of a structure that begins with a `struct window_surface`. The surface starts as a headless one. */
void *window_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator, size_t size);

bool window_surface_has_format(const struct window_surface *surface, VkFormat format);
