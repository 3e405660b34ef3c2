/* The entry points that create semaphores, and that signal, query and wait for them on the host. */
#include "icd/sync/semaphore.h"

#include "icd/sync/host_wait.h"

VkResult tuff_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkSemaphore *handle)
{
    struct semaphore *semaphore = object_create(device_from_handle(device), allocator, sizeof *semaphore);
    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkSemaphoreTypeCreateInfo *type = FIND_IN_CHAIN(info, VkSemaphoreTypeCreateInfo);
    semaphore->is_binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    semaphore->timeline.value = semaphore->is_binary ? 0 : type->initialValue;
    *handle = semaphore_to_handle(semaphore);
    return VK_SUCCESS;
}

void tuff_DestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, semaphore_from_handle(semaphore));
}

VkResult tuff_GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *value)
{
    *value = semaphore_from_handle(semaphore)->timeline.value;
    return host_result_unless_lost(device, VK_SUCCESS);
}

VkResult tuff_SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    timeline_set(&device_from_handle(device)->timelines,
                 semaphore_signal_point(semaphore_from_handle(info->semaphore), info->value));
    return VK_SUCCESS;
}

static struct timeline_point point_of_wait(const void *context, uint32_t index)
{
    const VkSemaphoreWaitInfo *info = context;
    return semaphore_wait_point(semaphore_from_handle(info->pSemaphores[index]), info->pValues[index]);
}

VkResult tuff_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    return host_wait(device_from_handle(device), point_of_wait, info, info->semaphoreCount,
                     info->flags & VK_SEMAPHORE_WAIT_ANY_BIT, timeout);
}
