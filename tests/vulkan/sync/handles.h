/* Fences and semaphores that go in and out by file descriptor. The objects last until the end of the case. */
#pragma once

#include "harness/submission.h"

#define MILLISECOND UINT64_C(1000000)
#define PATIENCE (30000 * MILLISECOND) /* for a wait that must end */

enum handle { OPAQUE, SYNC_FILE };
enum permanence { PERMANENT, TEMPORARY };

VkFence exportable_fence(enum handle handle, VkFenceCreateFlags flags);
VkSemaphore exportable_semaphore(enum handle handle, VkSemaphoreType type, uint64_t value);

int export_fence(VkFence fence, enum handle handle);
int export_semaphore(VkSemaphore semaphore, enum handle handle);

VkResult import_fence(VkFence fence, enum handle handle, enum permanence permanence, int fd);
VkResult import_semaphore(VkSemaphore semaphore, enum handle handle, enum permanence permanence, int fd);

/* A new object. The import is permanent if the handle allows that. */
VkFence imported_fence(enum handle handle, int fd);
VkSemaphore imported_semaphore(enum handle handle, VkSemaphoreType type, int fd);

void submit_empty(struct submission submission);

/* Returns a fence that is signalled once the queue has waited for the semaphore. */
VkFence fence_behind(VkSemaphore semaphore, uint64_t value);

/* Holds the queue up until the gate is opened. */
VkSemaphore close_gate(void);
void open_gate(VkSemaphore gate);

void signal_timeline(VkSemaphore timeline, uint64_t value);
VkResult wait_for_timeline(VkSemaphore timeline, uint64_t value, uint64_t timeout);
uint64_t timeline_value(VkSemaphore timeline);

void check_signalled(VkFence fence);

/* Also after a wait that is long enough to sleep. */
void check_unsignalled(VkFence fence);
