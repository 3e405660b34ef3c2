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
    struct external_payload *external; /* the one that holds the timeline, if any; see payload.h */
};

/* All timelines of a device share one lock and condition, so that a thread can wait for any of several. */
struct timeline_domain {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_bool is_setting;  /* timeline_set_all() has stored only some of its values; it holds the lock meanwhile */
    atomic_uint busy_queues; /* those between timeline_domain_enter() and timeline_domain_leave() */
    atomic_bool lost;        /* the queues must stop */
    atomic_bool has_stopped; /* and they have, so the application may be told */
    atomic_bool is_closing;  /* the device is being destroyed, so its queues stop waiting for other processes */
    char reason[256];        /* why the device was lost */
};

void timeline_domain_init(struct timeline_domain *domain);
void timeline_domain_finish(struct timeline_domain *domain);

/*
 * Ends all present and future waits with VK_ERROR_DEVICE_LOST. The first reason is logged and kept. An application that
 * gets this result may free what its submissions use (Vulkan, "Lost Device"), so its waits end only once every queue
 * has left the domain.
 */
void timeline_domain_lose(struct timeline_domain *domain, const char *reason);

/* A queue touches the application's objects only between these two calls, and not at all if the first returns false. */
bool timeline_domain_enter(struct timeline_domain *domain);
void timeline_domain_leave(struct timeline_domain *domain);

/*
 * Returns VK_SUCCESS or VK_ERROR_DEVICE_LOST. Whoever reads a timeline's value directly calls this afterwards, because
 * it also waits for the values that are set together with that one.
 */
VkResult timeline_domain_status(struct timeline_domain *domain);

/*
 * Stores the values, which may also be lower than before, and wakes the waiters. No wait for one of them returns until
 * all are stored, so a waiter may destroy the other timelines.
 */
void timeline_set_all(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count);

static inline void timeline_set(struct timeline_domain *domain, struct timeline_point point)
{
    timeline_set_all(domain, &point, 1);
}

/* Sleeps, without spinning first, until the point is reached or the time has passed. */
void timeline_sleep(struct timeline_domain *domain, struct timeline_point point, uint64_t nanoseconds);

/* Waits until all points, or any, are reached: VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. */
VkResult timeline_wait(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count, bool any,
                       uint64_t timeout_nanoseconds);
