/* Submissions that the host does not wait for. The objects last until the end of the case. */
#pragma once

#include "harness.h"

VkFence create_fence(VkFenceCreateFlags flags);
VkSemaphore create_semaphore(VkSemaphoreType type);

/* The value matters only for a timeline. */
struct semaphore_point {
    VkSemaphore semaphore;
    uint64_t value;
};

/* Any of them may be left out. */
struct submission {
    struct semaphore_point wait, signal;
    VkFence fence;
};

/* The command buffer must have been ended. */
void submit(VkCommandBuffer commands, struct submission submission);
