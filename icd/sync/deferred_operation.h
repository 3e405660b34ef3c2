/* VkDeferredOperationKHR: a command whose work is done by the application's threads that join it. */
#pragma once

#include "icd/device/device.h"
#include "util/team.h"

/* Does the work of a command, and returns its result. */
typedef VkResult deferred_work(struct team *team, void *arguments);

/*
 * Without an operation, this does the work at once on the device's threads. With one, it keeps a copy of the arguments
 * and returns VK_OPERATION_DEFERRED_KHR. What they point to stays valid (Vulkan, "Deferred Host Operations").
 */
VkResult deferred_operation_run(struct device *device, VkDeferredOperationKHR handle, deferred_work *work,
                                void *arguments, size_t size);
