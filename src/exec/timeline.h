/* Counters that threads wait on. Fences, semaphores and events are all made of them. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

struct timeline {
    _Atomic uint64_t value;
};

/* A point is reached while the timeline's value is at least `value`. */
struct timeline_point {
    struct timeline *timeline;
    uint64_t value;
};

/* All timelines of a device share one lock and condition, so that a thread can wait for any of several. */
struct timeline_domain {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_bool lost;
    char reason[256]; /* why the device was lost */
};

void timeline_domain_init(struct timeline_domain *domain);
void timeline_domain_finish(struct timeline_domain *domain);

/* Ends all present and future waits with VK_ERROR_DEVICE_LOST. The first reason is logged and kept. */
void timeline_domain_lose(struct timeline_domain *domain, const char *reason);

/* Stores the value, which may also be lower than before, and wakes the waiters. */
void timeline_set(struct timeline_domain *domain, struct timeline_point point);

/* Waits until all points, or any, are reached: VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. */
VkResult timeline_wait(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count, bool any,
                       uint64_t timeout_nanoseconds);
