/* The entry points that create, reset, query and wait for fences. */
#include "icd/sync/fence.h"

#include "icd/sync/host_wait.h"

VkResult tuff_CreateFence(VkDevice device, const VkFenceCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkFence *handle)
{
    struct fence *fence = object_create(device_from_handle(device), allocator, sizeof *fence);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fence->timeline.value = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
    *handle = fence_to_handle(fence);
    return VK_SUCCESS;
}

void tuff_DestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, fence_from_handle(fence));
}

VkResult tuff_ResetFences(UNUSED VkDevice device, uint32_t count, const VkFence *fences)
{
    for (uint32_t i = 0; i < count; i++)
        fence_from_handle(fences[i])->timeline.value = 0;
    return VK_SUCCESS;
}

VkResult tuff_GetFenceStatus(VkDevice device, VkFence fence)
{
    return host_result_unless_lost(device, fence_from_handle(fence)->timeline.value ? VK_SUCCESS : VK_NOT_READY);
}

static struct timeline_point point_of_fence(const void *fences, uint32_t index)
{
    return fence_point(fence_from_handle(((const VkFence *)fences)[index]));
}

VkResult tuff_WaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all, uint64_t timeout)
{
    return host_wait(device_from_handle(device), point_of_fence, (const void *)fences, count, !all, timeout);
}
