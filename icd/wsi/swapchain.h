/* VkSwapchainKHR. */
#pragma once

#include "exec/timeline.h"
#include "icd/wsi/surface.h"

struct swapchain_image {
    struct swapchain *swapchain;
    VkImage image;
    struct picture picture;
    bool is_acquired;

    /* Of its latest present. */
    uint64_t present_number; /* in the swapchain's count, from 1 */
    uint64_t frame;          /* in the count of all swapchains; see capture.h */
    struct showing showing;
};

struct swapchain {
    struct object object;
    struct window_surface *surface;
    VkFormat format;
    VkExtent2D size;
    VkPresentModeKHR mode;
    _Atomic VkResult status; /* an error, once the window has been found resized or gone */

    uint64_t present_count;
    struct timeline shown;             /* counts the presents that are done, which is in their order */
    struct timeline shown_id;          /* the application's latest present ID that is done */
    struct timeline ended;             /* 1 after an error, once no further ID will be reached */
    _Atomic uint32_t unfinished_shows; /* calls that a queue has yet to return from */

    uint32_t image_count;
    struct swapchain_image images[];
};

DEFINE_HANDLE(swapchain, VkSwapchainKHR)

/* For an image that the application binds to the memory of a swapchain's. */
uint8_t *swapchain_image_bytes(VkSwapchainKHR handle, uint32_t index);

/* NULL, and a line that names `call`, unless the application holds this image. */
struct swapchain_image *swapchain_acquired_image(struct swapchain *swapchain, uint32_t index, const char *call);
