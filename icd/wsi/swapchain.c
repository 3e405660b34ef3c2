#include "wsi/swapchain.h"

#include <sched.h>

#include "device.h"
#include "fence.h"
#include "image.h"
#include "semaphore.h"
#include "wsi/surface.h"

struct swapchain_image {
    struct swapchain *swapchain;
    VkImage image;
    struct picture picture;
    bool is_acquired;
    atomic_bool is_being_shown; /* a queue has yet to return from show_image() */
    uint64_t last_present;      /* in the swapchain's count */
    struct timeline shown;      /* reaches `last_present` when the image is free again */
};

struct swapchain {
    struct object object;
    struct window_surface *surface;
    VkExtent2D size;
    _Atomic VkResult status; /* an error, once a present has found the window resized or gone */
    uint64_t present_count;
    uint32_t image_count;
    struct swapchain_image images[];
};

DEFINE_HANDLE(swapchain, VkSwapchainKHR)

uint8_t *swapchain_image_bytes(VkSwapchainKHR handle, uint32_t index)
{
    return swapchain_from_handle(handle)->images[index].picture.backing.bytes;
}

static VkResult add_image(VkDevice device, struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                          const VkAllocationCallbacks *allocator)
{
    VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = info->imageArrayLayers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage,
    };
    struct swapchain_image *added = &swapchain->images[swapchain->image_count];
    VkResult result = tuff_CreateImage(device, &image_info, allocator, &added->image);
    if (result != VK_SUCCESS)
        return result;

    struct image *image = image_from_handle(added->image);
    struct picture *picture = &added->picture;
    const struct window_system *system = swapchain->surface->system;
    bool is_shared = system && backing_create_shared(&picture->backing, image->layout.size);
    if (!is_shared && !backing_create(&picture->backing, image->layout.size)) {
        tuff_DestroyImage(device, added->image, allocator);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    image_bind(image, picture->backing.bytes);
    picture->surface = image_level(image, 0, 0);
    if (is_shared)
        system->attach(swapchain->surface, picture);
    added->swapchain = swapchain;
    swapchain->image_count++;
    return VK_SUCCESS;
}

VkResult tuff_CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                 const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle)
{
    struct window_surface *surface = window_surface_from_handle(info->surface);
    if (!window_surface_has_format(surface, info->imageFormat))
        return REFUSE(VK_ERROR_INITIALIZATION_FAILED, "the surface does not take format %d", info->imageFormat);
    if (surface->system && !surface->system->is_supported(surface))
        return REFUSE(VK_ERROR_SURFACE_LOST_KHR, "the window is gone, or its depth is not 24 or 32 bits");

    uint32_t count = MAX(info->minImageCount, 1);
    struct swapchain *swapchain =
        object_create(device_from_handle(device), allocator, sizeof *swapchain + count * sizeof *swapchain->images);
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->surface = surface;
    swapchain->size = info->imageExtent;

    VkResult result = VK_SUCCESS;
    while (result == VK_SUCCESS && swapchain->image_count < count)
        result = add_image(device, swapchain, info, allocator);
    if (result == VK_SUCCESS)
        *handle = swapchain_to_handle(swapchain);
    else
        tuff_DestroySwapchainKHR(device, swapchain_to_handle(swapchain), allocator);
    return result;
}

static VkResult wait_until_shown(VkDevice device, struct swapchain_image *image, uint64_t timeout)
{
    struct timeline_point shown = {&image->shown, image->last_present};
    return timeline_wait(&device_from_handle(device)->timelines, &shown, 1, false, timeout);
}

void tuff_DestroySwapchainKHR(VkDevice device, VkSwapchainKHR handle, const VkAllocationCallbacks *allocator)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);
    for (uint32_t i = 0; swapchain && i < swapchain->image_count; i++) {
        struct swapchain_image *image = &swapchain->images[i];
        wait_until_shown(device, image, UINT64_MAX);

        /* A lost device ends the wait at once, but its queues still finish the presents that they hold. */
        while (image->is_being_shown)
            sched_yield();
        if (image->picture.segment)
            swapchain->surface->system->detach(swapchain->surface, &image->picture);
        backing_free(&image->picture.backing);
        tuff_DestroyImage(device, image->image, allocator);
    }
    object_destroy(device_from_handle(device), allocator, swapchain);
}

VkResult tuff_GetSwapchainImagesKHR(UNUSED VkDevice device, VkSwapchainKHR handle, uint32_t *count, VkImage *images)
{
    const struct swapchain *swapchain = swapchain_from_handle(handle);
    struct output_array output = output_begin((void *)images, count, sizeof(VkImage));
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        VkImage *next = output_next(&output);
        if (next)
            *next = swapchain->images[i].image;
    }
    return output.result;
}

/* NULL if the application holds them all. */
static struct swapchain_image *longest_presented_image(struct swapchain *swapchain)
{
    struct swapchain_image *oldest = NULL;
    for (struct swapchain_image *image = swapchain->images; image < swapchain->images + swapchain->image_count; image++)
        if (!image->is_acquired && (!oldest || image->last_present < oldest->last_present))
            oldest = image;
    return oldest;
}

VkResult tuff_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout, VkSemaphore semaphore,
                                  VkFence fence, uint32_t *index)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);
    if (swapchain->status != VK_SUCCESS)
        return swapchain->status;
    struct swapchain_image *image = longest_presented_image(swapchain);
    VkResult result = image ? wait_until_shown(device, image, timeout) : VK_TIMEOUT;
    if (result != VK_SUCCESS)
        return result == VK_TIMEOUT && !timeout ? VK_NOT_READY : result;

    image->is_acquired = true;
    *index = (uint32_t)(image - swapchain->images);
    struct timeline_domain *timelines = &device_from_handle(device)->timelines;
    if (semaphore)
        timeline_set(timelines, semaphore_signal_point(semaphore_from_handle(semaphore), 0));
    if (fence)
        timeline_set(timelines, fence_point(fence_from_handle(fence)));
    return VK_SUCCESS;
}

VkResult tuff_AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR *info, uint32_t *index)
{
    return tuff_AcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

/* Runs on the queue's thread. */
static void show_image(void *context)
{
    struct swapchain_image *image = context;
    struct swapchain *swapchain = image->swapchain;
    const struct window_system *system = swapchain->surface->system;
    system->show(swapchain->surface, &image->picture);

    VkExtent2D size;
    VkResult result = system->get_size(swapchain->surface, &size);
    if (result != VK_SUCCESS)
        swapchain->status = result;
    else if (size.width != swapchain->size.width || size.height != swapchain->size.height)
        swapchain->status = VK_ERROR_OUT_OF_DATE_KHR;
    image->is_being_shown = false;
}

static VkResult present(struct device_queue *queue, struct swapchain *swapchain, uint32_t index)
{
    if (index >= swapchain->image_count || !swapchain->images[index].is_acquired)
        return REFUSE(VK_ERROR_UNKNOWN, "vkQueuePresentKHR: image %u has not been acquired", index);
    struct swapchain_image *image = &swapchain->images[index];
    struct timeline_point shown = {&image->shown, swapchain->present_count + 1};
    struct submission submission = {
        .signals = &shown,
        .signal_count = 1,
        .finish = swapchain->surface->system ? show_image : NULL,
        .finish_context = image,
    };
    image->is_being_shown = submission.finish != NULL;
    VkResult result = queue_submit(queue->queue, &submission);
    if (result != VK_SUCCESS) {
        image->is_being_shown = false;
        return result;
    }
    image->last_present = ++swapchain->present_count;
    image->is_acquired = false;
    return swapchain->status;
}

VkResult tuff_QueuePresentKHR(VkQueue handle, const VkPresentInfoKHR *info)
{
    struct device_queue *queue = device_queue_from_handle(handle);
    VkResult waited = device_queue_wait_for(queue, info->pWaitSemaphores, info->waitSemaphoreCount);
    VkResult overall = VK_SUCCESS;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        VkResult result = waited;
        if (waited == VK_SUCCESS)
            result = present(queue, swapchain_from_handle(info->pSwapchains[i]), info->pImageIndices[i]);
        if (info->pResults)
            info->pResults[i] = result;
        if (overall == VK_SUCCESS)
            overall = result;
    }
    return overall;
}
