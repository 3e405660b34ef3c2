/* Creates swapchains, and lets the application acquire their images. Presenting is in present.c. */
#include "icd/wsi/swapchain.h"

#include <sched.h>

#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"
#include "os/cpu.h"

uint8_t *swapchain_image_bytes(VkSwapchainKHR handle, uint32_t index, uint64_t size)
{
    const struct swapchain *swapchain = swapchain_from_handle(handle);
    if (index >= swapchain->image_count || size > image_from_handle(swapchain->images[index].image)->layout.size)
        return REFUSE(NULL, "vkBindImageMemory2: the swapchain has no image %u of the size needed", index);
    return swapchain->images[index].buffer.backing.bytes;
}

struct swapchain_image *swapchain_acquired_image(struct swapchain *swapchain, uint32_t index, const char *call)
{
    if (index < swapchain->image_count && swapchain->images[index].is_acquired)
        return &swapchain->images[index];
    log_line("%s: image %u of %s has not been acquired", call, index, object_name(&swapchain->object, "the swapchain"));
    return NULL;
}

/* Allocates an image's memory. It is shared with the window system if possible, so that a present copies nothing. */
static VkResult create_window_buffer(struct window_surface *surface, struct image *image, struct window_buffer *buffer)
{
    bool is_shared = surface->system && backing_create_shared(&buffer->backing, image->layout.size);
    if (!is_shared && !backing_create(&buffer->backing, image->layout.size))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    buffer->surface = image_surface(&image->layout, 0, buffer->backing.bytes, 0, 0);
    VkResult result = surface->system ? surface->system->attach(surface, buffer) : VK_SUCCESS;
    if (result == VK_SUCCESS)
        image_bind(image, buffer->backing.bytes);
    else
        backing_free(&buffer->backing);
    return result;
}

static void report_image(struct device *device, struct swapchain_image *added, VkResult result)
{
    const struct image *image = image_from_handle(added->image);
    if (result == VK_SUCCESS) {
        added->reported = (struct reported_memory){VK_OBJECT_TYPE_IMAGE, &image->object, .size = image->layout.size};
        report_memory_created(device, &added->reported, &added->buffer.backing);
        image_report_addresses(device, image, ADDRESSES_CREATED);
    } else if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY) {
        report_memory_failed(device, VK_OBJECT_TYPE_IMAGE, image->layout.size);
    }
}

static VkResult add_image(VkDevice device, struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                          const VkAllocationCallbacks *allocator)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = is_mutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0,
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

    added->swapchain = swapchain;
    added->buffer.has_alpha = info->compositeAlpha == VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    result = create_window_buffer(swapchain->surface, image_from_handle(added->image), &added->buffer);
    report_image(device_from_handle(device), added, result);
    if (result == VK_SUCCESS)
        swapchain->image_count++;
    else
        tuff_DestroyImage(device, added->image, allocator);
    return result;
}

/* Frees the surface for another swapchain, unless another owns it already. */
static void retire(struct swapchain *swapchain)
{
    atomic_compare_exchange_strong(&swapchain->surface->owner, &(struct swapchain *){swapchain}, NULL);
}

static VkResult check_surface(const struct window_surface *surface, VkFormat format)
{
    if (!surface)
        return window_surface_refuse_foreign();
    if (!window_surface_has_format(surface, format))
        return REFUSE(VK_ERROR_INITIALIZATION_FAILED, "the surface does not take format %d", format);
    if (!surface->is_supported)
        return REFUSE(VK_ERROR_SURFACE_LOST_KHR, "the window is gone, or its depth is not 24 or 32 bits");
    if (surface->system && surface->owner)
        return REFUSE(VK_ERROR_NATIVE_WINDOW_IN_USE_KHR,
                      "the window has a swapchain that is not given as oldSwapchain");
    return VK_SUCCESS;
}

VkResult tuff_CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                 const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle)
{
    /* The old swapchain is retired even if the new one cannot be created (Vulkan, "WSI Swapchain"). */
    if (info->oldSwapchain)
        retire(swapchain_from_handle(info->oldSwapchain));
    struct window_surface *surface = window_surface_if_ours(info->surface);
    VkResult result = check_surface(surface, info->imageFormat);
    if (result != VK_SUCCESS)
        return result;

    uint32_t count = MAX(info->minImageCount, 1);
    struct swapchain *swapchain =
        object_create(device_from_handle(device), allocator, sizeof *swapchain + count * sizeof *swapchain->images);
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->surface = surface;
    swapchain->size = info->imageExtent;
    swapchain->mode = info->presentMode;
    surface->owner = swapchain;

    while (result == VK_SUCCESS && swapchain->image_count < count)
        result = add_image(device, swapchain, info, allocator);
    if (result == VK_SUCCESS)
        *handle = swapchain_to_handle(swapchain);
    else
        tuff_DestroySwapchainKHR(device, swapchain_to_handle(swapchain), allocator);
    return result;
}

static VkResult wait_until_shown(VkDevice device, struct swapchain *swapchain, uint64_t present_number,
                                 uint64_t timeout)
{
    struct timeline_point shown = {&swapchain->shown, .value = present_number};
    return timeline_wait(&device_from_handle(device)->timelines, &shown, 1, false, timeout);
}

void tuff_DestroySwapchainKHR(VkDevice device, VkSwapchainKHR handle, const VkAllocationCallbacks *allocator)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);
    if (!swapchain)
        return;
    wait_until_shown(device, swapchain, swapchain->present_count, UINT64_MAX);

    /* On a lost device that wait returns at once, while the queues may still be showing this swapchain's images. */
    while (swapchain->unfinished_shows)
        sched_yield();
    retire(swapchain);
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        struct swapchain_image *image = &swapchain->images[i];
        if (swapchain->surface->system)
            swapchain->surface->system->detach(swapchain->surface, &image->buffer);
        report_memory_destroyed(device_from_handle(device), &image->reported);
        tuff_DestroyImage(device, image->image, allocator);
        backing_free(&image->buffer.backing);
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

/* An image that the window system has released goes first. Among equals, the one presented longer ago does. */
static bool is_free_sooner(const struct swapchain_image *image, const struct swapchain_image *other)
{
    bool is_held = image->buffer.is_held;
    return is_held == other->buffer.is_held ? image->present_number < other->present_number : !is_held;
}

/* Returns the best image to acquire next, or NULL if the application has acquired them all. */
static struct swapchain_image *soonest_free_image(struct swapchain *swapchain)
{
    struct swapchain_image *soonest = NULL;
    for (struct swapchain_image *image = swapchain->images; image < swapchain->images + swapchain->image_count; image++)
        if (!image->is_acquired && (!soonest || is_free_sooner(image, soonest)))
            soonest = image;
    return soonest;
}

/* UINT64_MAX is no limit, and stays so. */
static uint64_t time_left(uint64_t start, uint64_t timeout)
{
    uint64_t passed = timeout == UINT64_MAX ? 0 : cpu_nanoseconds() - start;
    return timeout - MIN(passed, timeout);
}

/*
 * An image is free once its present has run and the window system has released it. The window system is asked at least
 * once, even with a timeout of 0, because releases are noticed only then.
 */
static VkResult wait_for_free_image(VkDevice device, struct swapchain *swapchain, uint64_t timeout,
                                    struct swapchain_image **found)
{
    uint64_t start = cpu_nanoseconds();
    for (bool has_asked = false;; has_asked = true) {
        struct swapchain_image *image = *found = soonest_free_image(swapchain);
        if (!image)
            return VK_TIMEOUT;
        VkResult result = wait_until_shown(device, swapchain, image->present_number, time_left(start, timeout));
        if (result != VK_SUCCESS || !image->buffer.is_held)
            return result;
        uint64_t left = time_left(start, timeout);
        if (has_asked && !left)
            return VK_TIMEOUT;
        assert(swapchain->surface->system);
        result = swapchain->surface->system->await_release(swapchain->surface, &image->buffer, left);
        if (result != VK_SUCCESS)
            return result;
    }
}

VkResult tuff_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout, VkSemaphore semaphore,
                                  VkFence fence, uint32_t *index)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);
    struct timeline_domain *timelines = &device_from_handle(device)->timelines;
    struct swapchain_image *image;
    VkResult result = swapchain->status;
    if (result == VK_SUCCESS)
        result = wait_for_free_image(device, swapchain, timeout, &image);
    debug_deliver_messages();

    /* No present can follow on a lost surface, so wake the threads that wait for a present ID. */
    if (result == VK_ERROR_SURFACE_LOST_KHR) {
        swapchain->status = result;
        timeline_set(timelines, (struct timeline_point){&swapchain->ended, .value = 1});
    }
    if (result != VK_SUCCESS)
        return result == VK_TIMEOUT && !timeout ? VK_NOT_READY : result;

    /* The image is free already, so the semaphore and the fence are signalled at once. */
    image->is_acquired = true;
    *index = (uint32_t)(image - swapchain->images);
    struct timeline_point signals[2];
    uint32_t signal_count = 0;
    if (semaphore)
        signals[signal_count++] = semaphore_signal_point(semaphore_from_handle(semaphore), 0);
    if (fence)
        signals[signal_count++] = fence_point(fence_from_handle(fence));
    timeline_set_all(timelines, signals, signal_count);
    return VK_SUCCESS;
}

VkResult tuff_AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR *info, uint32_t *index)
{
    return tuff_AcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VkResult tuff_ReleaseSwapchainImagesKHR(UNUSED VkDevice device, const VkReleaseSwapchainImagesInfoKHR *info)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < info->imageIndexCount; i++) {
        struct swapchain_image *image = swapchain_acquired_image(swapchain_from_handle(info->swapchain),
                                                                 info->pImageIndices[i], "vkReleaseSwapchainImagesKHR");
        if (image)
            image->is_acquired = false;
        else
            result = VK_ERROR_UNKNOWN;
    }
    return result;
}

/*
 * Vulkan does not say how the metadata is used ("HDR Metadata"). It has no effect on sRGB, which is the only colour
 * space that surfaces offer.
 */
void tuff_SetHdrMetadataEXT(UNUSED VkDevice device, UNUSED uint32_t count, UNUSED const VkSwapchainKHR *swapchains,
                            UNUSED const VkHdrMetadataEXT *metadata)
{
}
