/* VkSurfaceKHR, and the interface that each window system implements. */
#pragma once

#include <stdatomic.h>

#include "icd/device/object.h"
#include "icd/resource/backing.h"
#include "icd/wsi/refresh.h"
#include "image/layout.h"

#define MAX_DAMAGE_RECTANGLES 16

struct swapchain;
struct window_surface;

/* The memory of a swapchain image, and the window system's handle for it. */
struct window_buffer {
    struct backing backing;
    struct surface surface;
    bool has_alpha;      /* if false, the window is opaque */
    atomic_bool is_held; /* set by a present; cleared once the window system has finished reading the memory */
    union {
        struct {
            uint32_t segment;      /* the MIT-SHM segment, or 0 if the server cannot map the memory */
            unsigned sync_request; /* a request sent after the pixels, whose reply shows that they were read */
            bool has_sync_request;
        } x11;
        struct wl_proxy *wayland_buffer;
    };
};

/* How one present is to be shown. */
struct present_params {
    bool is_paced;     /* wait until the window system has drawn the previous frame (FIFO) */
    bool is_confirmed; /* show() returns only when the window system has taken the buffer */
    uint32_t damage_count;
    VkRect2D damage[MAX_DAMAGE_RECTANGLES]; /* what has changed; each lies inside the image, and none is empty */
};

/*
 * The operations of one window system. They return VK_ERROR_SURFACE_LOST_KHR once the window or the connection is gone.
 * A headless surface has no window system.
 */
struct window_system {
    /* Whether show() must be called inside vkQueuePresentKHR. Otherwise the queue's thread calls it. */
    bool shows_inside_present;

    /* Whether show() heeds `is_paced`. Otherwise TUFF_REFRESH applies. */
    bool has_own_pace;

    /* Asks for the window's size. NULL where a window takes its size from the buffer that it shows. */
    VkResult (*get_size)(struct window_surface *surface, VkExtent2D *size);

    /* Registers a buffer with the window system. Its `backing.fd` is -1 if no shared memory could be made. */
    VkResult (*attach)(struct window_surface *surface, struct window_buffer *buffer);
    void (*detach)(struct window_surface *surface, struct window_buffer *buffer);

    VkResult (*show)(struct window_surface *surface, struct window_buffer *buffer, const struct present_params *params);

    /* Waits for the release of a buffer that was shown. It may return early, so the caller checks `is_held` again. */
    VkResult (*await_release)(struct window_surface *surface, struct window_buffer *buffer, uint64_t timeout);

    void (*close)(struct window_surface *surface);
};

struct window_surface {
    struct object object;
    const struct window_system *system; /* NULL for a headless surface */
    bool is_supported;                  /* the window can show B8G8R8A8 pixels */
    VkCompositeAlphaFlagsKHR alpha_modes;
    struct swapchain *_Atomic owner;                /* the swapchain that is not retired, or NULL */
    const struct swapchain *_Atomic last_presenter; /* may dangle, so it is only compared */
    struct refresh refresh;
};

DEFINE_HANDLE(window_surface, VkSurfaceKHR)

/*
 * For a kind of surface that the driver cannot create, loaders up to 1.3.275 pass their own VkIcdSurfaceBase. That
 * begins with a small platform number where our objects have the loader's magic value. Returns NULL for such a handle.
 */
struct window_surface *window_surface_if_ours(VkSurfaceKHR handle);

/* Logs that a surface is not ours, and returns the error for it. */
VkResult window_surface_refuse_foreign(void);

/*
 * Allocates a structure of `size` bytes that begins with a `struct window_surface`. The surface is headless until the
 * caller sets its `system`. Returns NULL when out of memory.
 */
void *window_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator, size_t size);

bool window_surface_has_format(const struct window_surface *surface, VkFormat format);
