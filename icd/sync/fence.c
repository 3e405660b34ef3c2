/* The entry points that create, reset, query, wait for, import and export fences. */
#include "icd/sync/fence.h"

#include "icd/sync/host_wait.h"

VkResult tuff_CreateFence(VkDevice device, const VkFenceCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkFence *handle)
{
    struct fence *fence = object_create(device_from_handle(device), allocator, sizeof *fence);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkExportFenceCreateInfo *exported = FIND_IN_CHAIN(info, VkExportFenceCreateInfo);
    VkResult result = sync_object_init(&fence->sync, PAYLOAD_FENCE, (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0,
                                       exported ? exported->handleTypes : 0);
    if (result == VK_SUCCESS)
        *handle = fence_to_handle(fence);
    else
        object_destroy(device_from_handle(device), allocator, fence);
    return result;
}

void tuff_DestroyFence(VkDevice device, VkFence handle, const VkAllocationCallbacks *allocator)
{
    struct fence *fence = fence_from_handle(handle);
    if (fence)
        sync_object_finish(&fence->sync);
    object_destroy(device_from_handle(device), allocator, fence);
}

VkResult tuff_ResetFences(UNUSED VkDevice device, uint32_t count, const VkFence *fences)
{
    for (uint32_t i = 0; i < count; i++) {
        struct sync_object *sync = &fence_from_handle(fences[i])->sync;
        sync_object_restore(sync);
        sync_object_payload(sync)->timeline.value = 0;
    }
    return VK_SUCCESS;
}

VkResult tuff_GetFenceStatus(VkDevice device, VkFence fence)
{
    struct sync_object *sync = &fence_from_handle(fence)->sync;
    if (LIKELY(!sync->was_external)) {
        bool is_signalled = sync->own.timeline.value || host_poll(device_from_handle(device), &sync->own.timeline);
        return host_result_unless_lost(device, is_signalled ? VK_SUCCESS : VK_NOT_READY);
    }
    VkResult result = tuff_WaitForFences(device, 1, &fence, true, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

/* vkGetFenceFdKHR needs no external synchronization, and another thread may be replacing the payload in it. */
static struct timeline_point point_of_fence(struct device *device, const void *fences, uint32_t index)
{
    struct fence *fence = fence_from_handle(((const VkFence *)fences)[index]);
    if (LIKELY(!fence->sync.was_external))
        return fence_point(fence);
    pthread_mutex_lock(&device->timelines.lock);
    struct timeline_point point = fence_point(fence);
    timeline_points_retain(&point, 1);
    pthread_mutex_unlock(&device->timelines.lock);
    return point;
}

VkResult tuff_WaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all, uint64_t timeout)
{
    return host_wait(device_from_handle(device), point_of_fence, (const void *)fences, count, !all, timeout);
}

VkResult tuff_ImportFenceFdKHR(UNUSED VkDevice device, const VkImportFenceFdInfoKHR *info)
{
    return sync_object_import(&fence_from_handle(info->fence)->sync, info->handleType, info->fd,
                              info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}

VkResult tuff_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info, int *fd)
{
    return sync_object_export(device_from_handle(device), &fence_from_handle(info->fence)->sync, info->handleType, fd);
}
