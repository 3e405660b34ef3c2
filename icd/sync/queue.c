/* Turns the batches of vkQueueSubmit, vkQueueSubmit2 and vkQueueBindSparse into submissions for the queue's thread. */
#include "icd/sync/queue.h"

#include "icd/command/command_buffer.h"
#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"
#include "icd/wsi/frames.h"

/* One batch while it is gathered. Its arrays are in the queue's scratch arena. */
struct submission_builder {
    struct timeline_point *waits, *signals;
    const struct command **lists;
    uint32_t wait_count, list_count, signal_count;
    struct sparse_binds *binds;         /* optional */
    const VkFrameBoundaryEXT *boundary; /* optional */
};

/* Allocates the batch's arrays, with room for one more signal for the fence. Returns false when out of memory. */
static bool batch_begin(struct submission_builder *batch, struct device_queue *queue, uint32_t waits, uint32_t lists,
                        uint32_t signals)
{
    fallible_arena_reset(&queue->scratch);
    *batch = (struct submission_builder){
        .waits = FALLIBLE_ARENA_NEW(&queue->scratch, struct timeline_point, waits),
        .signals = FALLIBLE_ARENA_NEW(&queue->scratch, struct timeline_point, (size_t)signals + 1),
        .lists = FALLIBLE_ARENA_NEW(&queue->scratch, const struct command *, lists),
    };
    return batch->waits && batch->signals && batch->lists;
}

static void batch_add_wait(struct submission_builder *batch, VkSemaphore semaphore, uint64_t value)
{
    batch->waits[batch->wait_count++] = semaphore_wait_point(semaphore_from_handle(semaphore), value);
}

static void batch_add_signal(struct submission_builder *batch, VkSemaphore semaphore, uint64_t value)
{
    batch->signals[batch->signal_count++] = semaphore_signal_point(semaphore_from_handle(semaphore), value);
}

static void batch_add_commands(struct submission_builder *batch, VkCommandBuffer handle)
{
    const struct command *first = command_buffer_from_handle(handle)->first;
    if (first)
        batch->lists[batch->list_count++] = first;
}

static VkResult batch_submit(struct submission_builder *batch, struct device_queue *queue, VkFence fence)
{
    if (fence)
        batch->signals[batch->signal_count++] = fence_point(fence_from_handle(fence));
    struct submission submission = {
        .waits = batch->waits,
        .wait_count = batch->wait_count,
        .command_lists = batch->lists,
        .command_list_count = batch->list_count,
        .signals = batch->signals,
        .signal_count = batch->signal_count,
        .finish = batch->binds ? sparse_binds_apply : NULL,
        .finish_context = batch->binds,
    };
    VkResult result = frame_submit(queue, &submission, batch->boundary);
    timeline_points_release(batch->waits, batch->wait_count);
    return result;
}

VkResult device_queue_wait_for(struct device_queue *queue, const VkSemaphore *semaphores, uint32_t count)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .waitSemaphoreCount = count, .pWaitSemaphores = semaphores};
    return count ? tuff_QueueSubmit(device_queue_to_handle(queue), 1, &info, VK_NULL_HANDLE) : VK_SUCCESS;
}

/* A submission without batches still signals its fence, once the queue's earlier work is done. */
static VkResult submit_fence_alone(struct device_queue *queue, VkFence fence)
{
    if (!fence)
        return VK_SUCCESS;
    struct timeline_point point = fence_point(fence_from_handle(fence));
    return queue_submit(queue->queue, &(struct submission){.signals = &point, .signal_count = 1});
}

/*
 * Each entry point that submits begins and ends with these. On an internally synchronized queue they guard the scratch
 * arena, and keep one call's batches together. Waits and presents share nothing that needs the lock.
 */
static VkResult begin_submitting(struct device_queue *queue, uint32_t batch_count, VkFence fence)
{
    if (queue->flags & VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR)
        pthread_mutex_lock(&queue->lock);
    return batch_count ? VK_SUCCESS : submit_fence_alone(queue, fence);
}

static VkResult end_submitting(struct device_queue *queue, VkResult result)
{
    if (queue->flags & VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR)
        pthread_mutex_unlock(&queue->lock);
    return debug_deliver_and_return(result);
}

static VkResult submit_one(struct device_queue *queue, const VkSubmitInfo *info, struct sparse_binds *binds,
                           VkFence fence)
{
    static const VkTimelineSemaphoreSubmitInfo no_values;
    const VkTimelineSemaphoreSubmitInfo *values = FIND_IN_CHAIN(info, VkTimelineSemaphoreSubmitInfo);
    values = values ? values : &no_values;

    struct submission_builder batch;
    if (!batch_begin(&batch, queue, info->waitSemaphoreCount, info->commandBufferCount, info->signalSemaphoreCount))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->waitSemaphoreCount; i++) {
        bool has_value = i < values->waitSemaphoreValueCount && values->pWaitSemaphoreValues;
        batch_add_wait(&batch, info->pWaitSemaphores[i], has_value ? values->pWaitSemaphoreValues[i] : 0);
    }
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        batch_add_commands(&batch, info->pCommandBuffers[i]);
    for (uint32_t i = 0; i < info->signalSemaphoreCount; i++) {
        bool has_value = i < values->signalSemaphoreValueCount && values->pSignalSemaphoreValues;
        batch_add_signal(&batch, info->pSignalSemaphores[i], has_value ? values->pSignalSemaphoreValues[i] : 0);
    }
    batch.binds = binds;
    batch.boundary = FIND_IN_CHAIN(info, VkFrameBoundaryEXT);
    return batch_submit(&batch, queue, fence);
}

VkResult tuff_QueueSubmit(VkQueue handle, uint32_t count, const VkSubmitInfo *infos, VkFence fence)
{
    struct device_queue *queue = device_queue_from_handle(handle);
    VkResult result = begin_submitting(queue, count, fence);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = submit_one(queue, &infos[i], NULL, i + 1 == count ? fence : VK_NULL_HANDLE);
    return end_submitting(queue, result);
}

static VkResult submit_one_2(struct device_queue *queue, const VkSubmitInfo2 *info, VkFence fence)
{
    struct submission_builder batch;
    if (!batch_begin(&batch, queue, info->waitSemaphoreInfoCount, info->commandBufferInfoCount,
                     info->signalSemaphoreInfoCount))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        batch_add_wait(&batch, info->pWaitSemaphoreInfos[i].semaphore, info->pWaitSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        batch_add_commands(&batch, info->pCommandBufferInfos[i].commandBuffer);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        batch_add_signal(&batch, info->pSignalSemaphoreInfos[i].semaphore, info->pSignalSemaphoreInfos[i].value);
    batch.boundary = FIND_IN_CHAIN(info, VkFrameBoundaryEXT);
    return batch_submit(&batch, queue, fence);
}

VkResult tuff_QueueSubmit2(VkQueue handle, uint32_t count, const VkSubmitInfo2 *infos, VkFence fence)
{
    struct device_queue *queue = device_queue_from_handle(handle);
    VkResult result = begin_submitting(queue, count, fence);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = submit_one_2(queue, &infos[i], i + 1 == count ? fence : VK_NULL_HANDLE);
    return end_submitting(queue, result);
}

static VkResult bind_one(struct device_queue *queue, const VkBindSparseInfo *info, VkFence fence)
{
    struct sparse_binds *binds = NULL;
    VkResult result = sparse_binds_create(queue->device, info, &binds);
    if (result != VK_SUCCESS)
        return result;
    VkSubmitInfo semaphores = {
        .pNext = info->pNext,
        .waitSemaphoreCount = info->waitSemaphoreCount,
        .pWaitSemaphores = info->pWaitSemaphores,
        .signalSemaphoreCount = info->signalSemaphoreCount,
        .pSignalSemaphores = info->pSignalSemaphores,
    };
    result = submit_one(queue, &semaphores, binds, fence);
    if (result != VK_SUCCESS)
        sparse_binds_free(binds);
    return result;
}

VkResult tuff_QueueBindSparse(VkQueue handle, uint32_t count, const VkBindSparseInfo *infos, VkFence fence)
{
    struct device_queue *queue = device_queue_from_handle(handle);
    VkResult result = begin_submitting(queue, count, fence);
    if (result == VK_SUCCESS)
        result = sparse_binds_admit(queue->device, count, infos);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = bind_one(queue, &infos[i], i + 1 == count ? fence : VK_NULL_HANDLE);
    return end_submitting(queue, result);
}

VkResult tuff_QueueWaitIdle(VkQueue queue)
{
    return debug_deliver_and_return(queue_wait_idle(device_queue_from_handle(queue)->queue));
}
