/* What fences, semaphores and events share when the application waits for them or asks for their status. */
#pragma once

#include "icd/device/device.h"

typedef struct timeline_point host_wait_getter(const void *context, uint32_t index);

/* Waits until all, or `any`, of `count` points are reached. `get` returns each point from `context`. */
VkResult host_wait(struct device *device, host_wait_getter *get, const void *context, uint32_t count, bool any,
                   uint64_t timeout);

/* Reports a lost device from a status query, so that an application that polls does not spin for ever. */
static inline VkResult host_result_unless_lost(VkDevice device, VkResult result)
{
    return device_from_handle(device)->timelines.lost ? VK_ERROR_DEVICE_LOST : result;
}
