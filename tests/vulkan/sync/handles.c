#include "handles.h"

static VkExternalFenceHandleTypeFlagBits fence_type(enum handle handle)
{
    return handle == OPAQUE ? VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT : VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
}

static VkExternalSemaphoreHandleTypeFlagBits semaphore_type(enum handle handle)
{
    return handle == OPAQUE ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
                            : VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
}

VkFence exportable_fence(enum handle handle, VkFenceCreateFlags flags)
{
    need(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    VkExportFenceCreateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL, fence_type(handle)};
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &exported, flags};
    VkFence fence;
    CHECK(vkCreateFence(gpu.device, &info, NULL, &fence));
    OWN(vkDestroyFence, fence);
    return fence;
}

VkSemaphore exportable_semaphore(enum handle handle, VkSemaphoreType type, uint64_t value)
{
    need(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    VkExportSemaphoreCreateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL,
                                            semaphore_type(handle)};
    VkSemaphoreTypeCreateInfo typed = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &exported, type, value};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &typed, 0};
    VkSemaphore semaphore;
    CHECK(vkCreateSemaphore(gpu.device, &info, NULL, &semaphore));
    OWN(vkDestroySemaphore, semaphore);
    return semaphore;
}

int export_fence(VkFence fence, enum handle handle)
{
    VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fence, fence_type(handle)};
    int fd;
    CHECK(DEVICE_FUNCTION(vkGetFenceFdKHR)(gpu.device, &info, &fd));
    return fd;
}

int export_semaphore(VkSemaphore semaphore, enum handle handle)
{
    VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL, semaphore,
                                    semaphore_type(handle)};
    int fd;
    CHECK(DEVICE_FUNCTION(vkGetSemaphoreFdKHR)(gpu.device, &info, &fd));
    return fd;
}

VkResult import_fence(VkFence fence, enum handle handle, enum permanence permanence, int fd)
{
    VkImportFenceFdInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
        .fence = fence,
        .flags = permanence == TEMPORARY ? VK_FENCE_IMPORT_TEMPORARY_BIT : 0,
        .handleType = fence_type(handle),
        .fd = fd,
    };
    return DEVICE_FUNCTION(vkImportFenceFdKHR)(gpu.device, &info);
}

VkResult import_semaphore(VkSemaphore semaphore, enum handle handle, enum permanence permanence, int fd)
{
    VkImportSemaphoreFdInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
        .semaphore = semaphore,
        .flags = permanence == TEMPORARY ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT : 0,
        .handleType = semaphore_type(handle),
        .fd = fd,
    };
    return DEVICE_FUNCTION(vkImportSemaphoreFdKHR)(gpu.device, &info);
}

VkFence imported_fence(enum handle handle, int fd)
{
    VkFence fence = create_fence(0);
    CHECK(import_fence(fence, handle, handle == OPAQUE ? PERMANENT : TEMPORARY, fd));
    return fence;
}

VkSemaphore imported_semaphore(enum handle handle, VkSemaphoreType type, int fd)
{
    VkSemaphore semaphore = create_semaphore(type);
    CHECK(import_semaphore(semaphore, handle, handle == OPAQUE ? PERMANENT : TEMPORARY, fd));
    return semaphore;
}

void submit_empty(struct submission submission)
{
    VkCommandBuffer commands = commands_begin();
    CHECK(vkEndCommandBuffer(commands));
    submit(commands, submission);
}

VkFence fence_behind(VkSemaphore semaphore, uint64_t value)
{
    VkFence fence = create_fence(0);
    submit_empty((struct submission){.wait = {semaphore, value}, .fence = fence});
    return fence;
}

VkSemaphore close_gate(void)
{
    VkSemaphore gate = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    submit_empty((struct submission){.wait = {gate, 1}});
    return gate;
}

void open_gate(VkSemaphore gate)
{
    signal_timeline(gate, 1);
}

void signal_timeline(VkSemaphore timeline, uint64_t value)
{
    VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value};
    CHECK(DEVICE_FUNCTION(vkSignalSemaphore)(gpu.device, &info));
}

VkResult wait_for_timeline(VkSemaphore timeline, uint64_t value, uint64_t timeout)
{
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &timeline, &value};
    return DEVICE_FUNCTION(vkWaitSemaphores)(gpu.device, &info, timeout);
}

uint64_t timeline_value(VkSemaphore timeline)
{
    uint64_t value;
    CHECK(DEVICE_FUNCTION(vkGetSemaphoreCounterValue)(gpu.device, timeline, &value));
    return value;
}

void check_signalled(VkFence fence)
{
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, PATIENCE), VK_SUCCESS);
    assert_int_equal(vkGetFenceStatus(gpu.device, fence), VK_SUCCESS);
}

void check_unsignalled(VkFence fence)
{
    assert_int_equal(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, 5 * MILLISECOND), VK_TIMEOUT);
    assert_int_equal(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
}
