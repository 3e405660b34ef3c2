/*
 * VkSwapchainKHR. Each of its images goes round this cycle:
 *
 *   free --acquire--> is_acquired --present--> queued --show()--> buffer.is_held --release--> free
 */
#pragma once

#include "exec/timeline.h"
#include "icd/debug/memory_report.h"
#include "icd/wsi/surface.h"

struct swapchain_image {
    struct swapchain *swapchain;
    VkImage image;
    struct window_buffer buffer;
    struct reported_memory reported;
    bool is_acquired;

    /* These describe the image's latest present. */
    uint64_t present_number; /* in the swapchain's count, from 1 */
    uint64_t frame;          /* in the count of the process; see frames.h */
    struct device_queue *queue;
    uint32_t refresh_share; /* see refresh_wait(); 0 if the present is not paced */
    struct present_params params;
};

struct swapchain {
    struct object object;
    struct window_surface *surface;
    VkExtent2D size;
    VkPresentModeKHR mode;
    _Atomic VkResult status; /* an error, once the window has been found resized or gone */

    uint64_t present_count;
    struct timeline shown;             /* counts the finished presents; they finish in order */
    struct timeline shown_id;          /* the present ID of the latest finished present that had one */
    struct timeline ended;             /* 1 after an error, when no further present ID will be reached */
    _Atomic uint32_t unfinished_shows; /* presents whose show_image() has not returned yet */

    uint32_t image_count;
    struct swapchain_image images[];
};

DEFINE_HANDLE(swapchain, VkSwapchainKHR)

/* Returns the memory of a swapchain image, for VkBindImageMemorySwapchainInfoKHR, or NULL if it lacks `size` bytes. */
uint8_t *swapchain_image_bytes(VkSwapchainKHR handle, uint32_t index, uint64_t size);

/* Returns the image if the application has acquired it. Otherwise logs an error that names `call`, and returns NULL. */
struct swapchain_image *swapchain_acquired_image(struct swapchain *swapchain, uint32_t index, const char *call);
