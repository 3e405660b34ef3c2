/* What fences, semaphores and events share when the application waits for them or asks for their status. */
#pragma once

#include "icd/debug/messenger.h"
#include "icd/device/device.h"

/* The point comes with a reference to any external payload, which the wait releases. */
typedef struct timeline_point host_wait_getter(struct device *device, const void *context, uint32_t index);

/* Waits until all, or `any`, of `count` points are reached. `get` returns each point from `context`. */
VkResult host_wait(struct device *device, host_wait_getter *get, const void *context, uint32_t count, bool any,
                   uint64_t timeout);

/*
 * Reads a timeline for a status query. A thread that spins on the query takes a core from the work that it waits for,
 * so it is put to sleep until the value rises, briefly, and only while that work can use every thread.
 */
uint64_t host_poll(struct device *device, struct timeline *timeline);

/*
 * Ends a status query, after it has read its timeline. It reports a lost device, so that an application that polls does
 * not spin for ever.
 */
static inline VkResult host_result_unless_lost(VkDevice device, VkResult result)
{
    VkResult status = timeline_domain_status(&device_from_handle(device)->timelines);
    return debug_deliver_and_return(status == VK_SUCCESS ? result : status);
}
