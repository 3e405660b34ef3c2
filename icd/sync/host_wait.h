/* The application's waits for, and polls of, timelines. */
#pragma once

#include "icd/device/device.h"

typedef struct timeline_point point_getter(const void *context, uint32_t index);

/* timeline_wait() on the points that `get` gives. */
VkResult host_wait(struct device *device, point_getter *get, const void *context, uint32_t count, bool any,
                   uint64_t timeout);

static inline VkResult unless_lost(VkDevice device, VkResult result)
{
    return device_from_handle(device)->timelines.lost ? VK_ERROR_DEVICE_LOST : result;
}
