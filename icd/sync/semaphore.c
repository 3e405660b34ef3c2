/* The entry points that create, import and export semaphores, and that signal, query and wait for them on the host. */
#include "icd/sync/semaphore.h"

#include "icd/sync/host_wait.h"

VkResult tuff_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkSemaphore *handle)
{
    struct semaphore *semaphore = object_create(device_from_handle(device), allocator, sizeof *semaphore);
    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkSemaphoreTypeCreateInfo *type = FIND_IN_CHAIN(info, VkSemaphoreTypeCreateInfo);
    const VkExportSemaphoreCreateInfo *exported = FIND_IN_CHAIN(info, VkExportSemaphoreCreateInfo);
    uint64_t value = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? type->initialValue : 0;
    VkResult result =
        sync_object_init(&semaphore->sync, semaphore_type_of(type), value, exported ? exported->handleTypes : 0);
    if (result == VK_SUCCESS)
        *handle = semaphore_to_handle(semaphore);
    else
        object_destroy(device_from_handle(device), allocator, semaphore);
    return result;
}

void tuff_DestroySemaphore(VkDevice device, VkSemaphore handle, const VkAllocationCallbacks *allocator)
{
    struct semaphore *semaphore = semaphore_from_handle(handle);
    if (semaphore)
        sync_object_finish(&semaphore->sync);
    object_destroy(device_from_handle(device), allocator, semaphore);
}

VkResult tuff_GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *value)
{
    *value =
        host_poll(device_from_handle(device), &sync_object_payload(&semaphore_from_handle(semaphore)->sync)->timeline);
    return host_result_unless_lost(device, VK_SUCCESS);
}

VkResult tuff_SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    timeline_set(&device_from_handle(device)->timelines,
                 semaphore_signal_point(semaphore_from_handle(info->semaphore), info->value));
    return VK_SUCCESS;
}

static struct timeline_point point_of_wait(UNUSED struct device *device, const void *context, uint32_t index)
{
    const VkSemaphoreWaitInfo *info = context;
    return semaphore_wait_point(semaphore_from_handle(info->pSemaphores[index]), info->pValues[index]);
}

VkResult tuff_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    return host_wait(device_from_handle(device), point_of_wait, info, info->semaphoreCount,
                     info->flags & VK_SEMAPHORE_WAIT_ANY_BIT, timeout);
}

VkResult tuff_ImportSemaphoreFdKHR(UNUSED VkDevice device, const VkImportSemaphoreFdInfoKHR *info)
{
    return sync_object_import(&semaphore_from_handle(info->semaphore)->sync, info->handleType, info->fd,
                              info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}

VkResult tuff_GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    return sync_object_export(device_from_handle(device), &semaphore_from_handle(info->semaphore)->sync,
                              info->handleType, fd);
}
