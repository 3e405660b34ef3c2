/*
 * vkQueuePresentKHR, and the waits for present IDs.
 *
 * Each present is a submission without commands, so it takes its turn behind the rendering:
 *
 *   wait for the semaphores -> wait for the swapchain's previous present -> show() -> signal the present's points
 *
 * The queue's thread calls show(), and vkQueuePresentKHR does not block. Wayland is the exception: there the calling
 * thread takes these steps itself, and later work on the queue does not delay it.
 */
#include "icd/device/device.h"
#include "icd/sync/fence.h"
#include "icd/sync/host_wait.h"
#include "icd/sync/semaphore.h"
#include "icd/wsi/capture.h"
#include "icd/wsi/frames.h"
#include "icd/wsi/swapchain.h"

/* What a VkPresentInfoKHR and its chain say about one swapchain. */
struct present {
    struct swapchain *swapchain;
    uint32_t image_index;
    VkPresentModeKHR mode;
    uint64_t id;                      /* 0 if it has none */
    VkFence fence;                    /* optional */
    const VkPresentRegionKHR *region; /* NULL if the whole image has changed */
};

static struct present read_present(const VkPresentInfoKHR *info, uint32_t i)
{
    const VkSwapchainPresentModeInfoKHR *modes = FIND_IN_CHAIN(info, VkSwapchainPresentModeInfoKHR);
    const VkSwapchainPresentFenceInfoKHR *fences = FIND_IN_CHAIN(info, VkSwapchainPresentFenceInfoKHR);
    const VkPresentRegionsKHR *regions = FIND_IN_CHAIN(info, VkPresentRegionsKHR);
    const VkPresentIdKHR *ids = FIND_IN_CHAIN(info, VkPresentIdKHR);
    const VkPresentId2KHR *ids_2 = FIND_IN_CHAIN(info, VkPresentId2KHR);

    struct present present = {swapchain_from_handle(info->pSwapchains[i]), .image_index = info->pImageIndices[i]};
    present.mode = modes ? modes->pPresentModes[i] : present.swapchain->mode;
    present.fence = fences ? fences->pFences[i] : VK_NULL_HANDLE;
    if (ids && ids->pPresentIds)
        present.id = ids->pPresentIds[i];
    if (ids_2 && ids_2->pPresentIds)
        present.id = ids_2->pPresentIds[i];
    if (regions && regions->pRegions && regions->pRegions[i].rectangleCount && regions->pRegions[i].pRectangles)
        present.region = &regions->pRegions[i];
    return present;
}

static VkRect2D rectangle_between(int64_t left, int64_t top, int64_t right, int64_t bottom)
{
    return (VkRect2D){{(int32_t)left, (int32_t)top}, {(uint32_t)(right - left), (uint32_t)(bottom - top)}};
}

/* Clips a rectangle to the image and adds it. If the list is full, its last rectangle grows to cover the new one. */
static void add_damage(struct present_params *params, VkRectLayerKHR added, VkExtent2D size)
{
    int64_t left = MAX(added.offset.x, 0);
    int64_t right = MIN((int64_t)added.offset.x + added.extent.width, size.width);
    int64_t top = MAX(added.offset.y, 0);
    int64_t bottom = MIN((int64_t)added.offset.y + added.extent.height, size.height);
    if (left >= right || top >= bottom)
        return;
    if (params->damage_count == MAX_DAMAGE_RECTANGLES) {
        VkRect2D last = params->damage[--params->damage_count];
        left = MIN(left, last.offset.x);
        top = MIN(top, last.offset.y);
        right = MAX(right, (int64_t)last.offset.x + last.extent.width);
        bottom = MAX(bottom, (int64_t)last.offset.y + last.extent.height);
    }
    assert(params->damage_count < MAX_DAMAGE_RECTANGLES);
    params->damage[params->damage_count++] = rectangle_between(left, top, right, bottom);
}

static bool is_fifo(VkPresentModeKHR mode)
{
    return mode == VK_PRESENT_MODE_FIFO_KHR || mode == VK_PRESENT_MODE_FIFO_RELAXED_KHR;
}

/*
 * How many presents one refresh takes, or 0 for any number. FIFO_LATEST_READY empties the queue at each refresh, and
 * that can hold all images but the one on show (Vulkan, VkPresentModeKHR).
 */
static uint32_t refresh_share(const struct present *present)
{
    const struct swapchain *swapchain = present->swapchain;
    if (swapchain->surface->system && swapchain->surface->system->has_own_pace)
        return 0;
    if (present->mode == VK_PRESENT_MODE_FIFO_LATEST_READY_KHR)
        return MAX(swapchain->image_count - 1, 1);
    return is_fifo(present->mode);
}

static void fill_present_params(struct present_params *params, const struct present *present)
{
    struct swapchain *swapchain = present->swapchain;
    params->is_paced = is_fifo(present->mode);
    params->is_confirmed = present->id != 0;
    params->damage_count = 0;

    /*
     * A present region says what has changed since this swapchain's last present. If the window shows anything else,
     * such as another swapchain's image, all of it must be replaced.
     */
    bool shows_previous = atomic_exchange(&swapchain->surface->last_presenter, swapchain) == swapchain;
    if (present->region && shows_previous && swapchain->present_count)
        for (uint32_t i = 0; i < present->region->rectangleCount; i++)
            add_damage(params, present->region->pRectangles[i], swapchain->size);
    else
        add_damage(params, (VkRectLayerKHR){.extent = swapchain->size}, swapchain->size);
}

/* Puts the swapchain into an error state if its window has been resized or destroyed. */
static void check_window_size(struct swapchain *swapchain)
{
    const struct window_system *system = swapchain->surface->system;
    if (!system || !system->get_size)
        return;
    VkExtent2D size;
    VkResult result = system->get_size(swapchain->surface, &size);
    if (result != VK_SUCCESS)
        swapchain->status = result;
    else if (size.width != swapchain->size.width || size.height != swapchain->size.height)
        swapchain->status = VK_ERROR_OUT_OF_DATE_KHR;
}

/* Hands a rendered image to the window system. `context` is the swapchain_image. */
static void show_image(void *context)
{
    struct swapchain_image *image = context;
    struct swapchain *swapchain = image->swapchain;
    struct window_surface *surface = swapchain->surface;
    capture_frame(image->frame, 0, &image->buffer.surface);
    if (image->refresh_share)
        refresh_wait(&surface->refresh, image->refresh_share);
    VkResult result = surface->system ? surface->system->show(surface, &image->buffer, &image->params) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        swapchain->status = result;
    frame_trace(image->queue, image->frame, NULL);
    assert(swapchain->unfinished_shows > 0);
    swapchain->unfinished_shows--;
}

static bool shows_inside_present(const struct swapchain *swapchain)
{
    return swapchain->surface->system && swapchain->surface->system->shows_inside_present;
}

enum { MAX_PRESENT_SIGNALS = 4 };

/* Returns how many there are. */
static uint32_t list_signals(const struct present *present, struct timeline_point signals[MAX_PRESENT_SIGNALS])
{
    struct swapchain *swapchain = present->swapchain;
    uint32_t count = 0;
    if (present->id)
        signals[count++] = (struct timeline_point){&swapchain->shown_id, .value = present->id};
    if (swapchain->status != VK_SUCCESS)
        signals[count++] = (struct timeline_point){&swapchain->ended, .value = 1};
    signals[count++] = (struct timeline_point){&swapchain->shown, .value = swapchain->present_count + 1};
    if (present->fence)
        signals[count++] = fence_point(fence_from_handle(present->fence));
    return count;
}

/* Each present waits for the previous one of its swapchain, which keeps them in order even on different queues. */
static VkResult show_on_queue(struct device_queue *queue, const struct present *present, struct swapchain_image *image)
{
    struct swapchain *swapchain = present->swapchain;
    struct timeline_point signals[MAX_PRESENT_SIGNALS];
    struct submission submission = {
        .waits = &(struct timeline_point){&swapchain->shown, .value = swapchain->present_count},
        .wait_count = 1,
        .signals = signals,
        .signal_count = list_signals(present, signals),
        .finish = show_image,
        .finish_context = image,
    };
    swapchain->unfinished_shows++;
    VkResult result = queue_submit(queue->queue, &submission);
    if (result != VK_SUCCESS)
        swapchain->unfinished_shows--;
    return result;
}

static VkResult show_at_once(struct device_queue *queue, const struct present *present, struct swapchain_image *image)
{
    present->swapchain->unfinished_shows++;
    show_image(image);
    struct timeline_point signals[MAX_PRESENT_SIGNALS];
    timeline_set_all(&queue->device->timelines, signals, list_signals(present, signals));
    return VK_SUCCESS;
}

/* A present to a resized or lost window is still submitted, because its fence and its ID must be signalled. */
static VkResult present_image(struct device_queue *queue, const struct present *present)
{
    struct swapchain *swapchain = present->swapchain;
    struct swapchain_image *image = swapchain_acquired_image(swapchain, present->image_index, "vkQueuePresentKHR");
    if (!image)
        return VK_ERROR_UNKNOWN;
    check_window_size(swapchain);
    fill_present_params(&image->params, present);
    image->frame = frame_take_number();
    image->queue = queue;
    image->refresh_share = refresh_share(present);
    image->buffer.is_held = swapchain->surface->system != NULL;
    VkResult result = (shows_inside_present(swapchain) ? show_at_once : show_on_queue)(queue, present, image);
    if (result != VK_SUCCESS)
        return result;
    swapchain->mode = present->mode;
    image->present_number = ++swapchain->present_count;
    image->is_acquired = false;
    return swapchain->status;
}

/*
 * Ranks the results of several swapchains, of which the worst is returned (Vulkan, "WSI Swapchain"). Errors that are
 * not in the list rank above those that are, and a lost device above all.
 */
static unsigned severity_of(VkResult result)
{
    static const VkResult mildest_first[] = {VK_SUCCESS, VK_ERROR_OUT_OF_DATE_KHR, VK_ERROR_SURFACE_LOST_KHR};
    unsigned severity = 0;
    while (severity < ARRAY_SIZE(mildest_first) && mildest_first[severity] != result)
        severity++;
    return severity + (result == VK_ERROR_DEVICE_LOST);
}

static struct timeline_point point_of_wait(UNUSED struct device *device, const void *context, uint32_t index)
{
    const VkPresentInfoKHR *info = context;
    return semaphore_wait_point(semaphore_from_handle(info->pWaitSemaphores[index]), 0);
}

/*
 * If any image is shown inside this call, the host waits for the semaphores, on behalf of all the swapchains. A program
 * that gives none may still count on the queue's order, so then it waits for as much of the queue as can run.
 */
static VkResult wait_for_rendering(struct device_queue *queue, const VkPresentInfoKHR *info)
{
    bool waits_on_host = false;
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        waits_on_host |= shows_inside_present(swapchain_from_handle(info->pSwapchains[i]));
    if (!waits_on_host)
        return device_queue_wait_for(queue, info->pWaitSemaphores, info->waitSemaphoreCount);
    if (!info->waitSemaphoreCount)
        return queue_wait_idle_or_stalled(queue->queue);
    return host_wait(queue->device, point_of_wait, info, info->waitSemaphoreCount, false, UINT64_MAX);
}

VkResult tuff_QueuePresentKHR(VkQueue handle, const VkPresentInfoKHR *info)
{
    struct device_queue *queue = device_queue_from_handle(handle);
    frame_note_work(queue);
    VkResult waited = wait_for_rendering(queue, info);
    VkResult overall = VK_SUCCESS;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct present present = read_present(info, i);
        VkResult result = waited == VK_SUCCESS ? present_image(queue, &present) : waited;
        if (info->pResults)
            info->pResults[i] = result;
        if (severity_of(result) > severity_of(overall))
            overall = result;
    }
    return debug_deliver_and_return(overall);
}

VkResult tuff_WaitForPresentKHR(VkDevice device, VkSwapchainKHR handle, uint64_t id, uint64_t timeout)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);

    /* The wait also ends when the swapchain fails, since the ID may then never be reached. */
    struct timeline_point points[] = {{&swapchain->shown_id, .value = id}, {&swapchain->ended, .value = 1}};
    VkResult result = timeline_wait(&device_from_handle(device)->timelines, points, ARRAY_SIZE(points), true, timeout);
    debug_deliver_messages();
    return result == VK_SUCCESS && swapchain->shown_id.value < id ? swapchain->status : result;
}

VkResult tuff_WaitForPresent2KHR(VkDevice device, VkSwapchainKHR swapchain, const VkPresentWait2InfoKHR *info)
{
    return tuff_WaitForPresentKHR(device, swapchain, info->presentId, info->timeout);
}
