/* Says why a device was lost (Vulkan, "Device Fault Diagnosis"). That is its only fault, and has no address. */
#include <stdio.h>

#include "abi/program.h"
#include "icd/device/device.h"
#include "pipeline/compiler.h"

VkResult tuff_GetDeviceFaultInfoEXT(VkDevice device, VkDeviceFaultCountsEXT *counts, VkDeviceFaultInfoEXT *info)
{
    counts->addressInfoCount = counts->vendorInfoCount = 0;
    counts->vendorBinarySize = 0;
    const struct timeline_domain *domain = &device_from_handle(device)->timelines;
    if (info)
        snprintf(info->description, sizeof info->description, "%s", domain->lost ? domain->reason : "");
    return VK_SUCCESS;
}

/* Only a loss ends a wait for a timeline that nobody signals. */
static bool wait_for_loss(struct device *device, uint64_t timeout)
{
    struct timeline never = {0};
    struct timeline_point point = {&never, .value = 1};
    return timeline_wait(&device->timelines, &point, 1, false, timeout) == VK_ERROR_DEVICE_LOST;
}

/* Once the report has been taken, the call gives none at once: no other can follow it. */
VkResult tuff_GetDeviceFaultReportsKHR(VkDevice handle, uint64_t timeout, uint32_t *count,
                                       VkDeviceFaultInfoKHR *reports)
{
    struct device *device = device_from_handle(handle);
    bool is_available = wait_for_loss(device, timeout) && !device->has_reported_loss;
    if (is_available && reports && !*count)
        return VK_INCOMPLETE;
    if (is_available && reports)
        is_available = !atomic_exchange(&device->has_reported_loss, true);
    *count = is_available;
    if (!is_available)
        return VK_TIMEOUT;
    if (!reports)
        return VK_SUCCESS;

    const struct stop_signal *stop = compiler_stop_signal(device->compiler);
    *reports =
        (VkDeviceFaultInfoKHR){reports->sType, reports->pNext, VK_DEVICE_FAULT_FLAG_DEVICE_LOST_KHR, .groupId = 1};
    if (stop->is_set && !stop->has_aborted)
        reports->flags |= VK_DEVICE_FAULT_FLAG_WATCHDOG_TIMEOUT_KHR;
    snprintf(reports->description, sizeof reports->description, "%s", device->timelines.reason);
    return VK_SUCCESS;
}

/* The data is the size of the one message, and then its bytes. Without room for both, none is written. */
static VkResult get_abort_message(struct device *device, VkDeviceFaultShaderAbortMessageInfoKHR *info)
{
    const struct stop_signal *stop = compiler_stop_signal(device->compiler);
    uint64_t size = wait_for_loss(device, 0) && stop->message ? sizeof stop->message_bytes + stop->message_bytes : 0;
    bool fits = !info->pMessageData || info->messageDataSize >= size;
    info->messageDataSize = fits ? size : 0;
    if (info->pMessageData && info->messageDataSize) {
        memcpy(info->pMessageData, &stop->message_bytes, sizeof stop->message_bytes);
        memcpy((uint8_t *)info->pMessageData + sizeof stop->message_bytes, stop->message, stop->message_bytes);
    }
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult tuff_GetDeviceFaultDebugInfoKHR(VkDevice device, VkDeviceFaultDebugInfoKHR *info)
{
    info->vendorBinarySize = 0;
    VkDeviceFaultShaderAbortMessageInfoKHR *message = FIND_IN_CHAIN(info, VkDeviceFaultShaderAbortMessageInfoKHR);
    return message ? get_abort_message(device_from_handle(device), message) : VK_SUCCESS;
}
