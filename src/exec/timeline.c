/* Signals timelines and waits for them. A waiter spins for a moment, and then sleeps on the domain's condition. */
#include "exec/timeline.h"

#include <errno.h>
#include <stdio.h>

#include "os/cpu.h"
#include "os/tsan.h"
#include "util/log.h"
#include "util/pool.h"

void timeline_domain_init(struct timeline_domain *domain)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&domain->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&domain->lock, NULL);
    domain->lost = false;
}

void timeline_domain_finish(struct timeline_domain *domain)
{
    pthread_cond_destroy(&domain->changed);
    pthread_mutex_destroy(&domain->lock);
}

/*
 * A waiter holds the lock from its last test of the values until it sleeps. Once we have taken the lock, each waiter is
 * either asleep or has yet to test, so the wake-up cannot be lost.
 */
static void wake_waiters(struct timeline_domain *domain)
{
    pthread_mutex_lock(&domain->lock);
    pthread_mutex_unlock(&domain->lock);
    pthread_cond_broadcast(&domain->changed);
}

void timeline_domain_lose(struct timeline_domain *domain, const char *reason)
{
    pthread_mutex_lock(&domain->lock);
    if (!domain->lost) {
        snprintf(domain->reason, sizeof domain->reason, "%s", reason);
        log_line("the device is lost: %s", reason);
    }
    domain->lost = true;
    pthread_mutex_unlock(&domain->lock);
    pthread_cond_broadcast(&domain->changed);
}

void timeline_set(struct timeline_domain *domain, struct timeline_point point)
{
    tsan_release(point.timeline);
    point.timeline->value = point.value;
    wake_waiters(domain);
}

static VkResult status(const struct timeline_domain *domain, const struct timeline_point *points, uint32_t count,
                       bool any)
{
    uint32_t reached = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (points[i].timeline->value >= points[i].value) {
            tsan_acquire(points[i].timeline);
            reached++;
        }
    }
    if (domain->lost)
        return VK_ERROR_DEVICE_LOST;
    return reached == count || (any && reached) ? VK_SUCCESS : VK_TIMEOUT;
}

VkResult timeline_wait(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count, bool any,
                       uint64_t timeout_nanoseconds)
{
    VkResult result = status(domain, points, count, any);
    if (result != VK_TIMEOUT || !timeout_nanoseconds)
        return result;

    /* The cap, more than a century, keeps the deadline from overflowing. */
    uint64_t end = cpu_nanoseconds() + MIN(timeout_nanoseconds, (uint64_t)INT64_MAX / 2);
    for (uint64_t since = 0; result == VK_TIMEOUT && thread_keep_spinning(&since);)
        result = status(domain, points, count, any);
    if (result != VK_TIMEOUT)
        return result;

    struct timespec deadline = {.tv_sec = (time_t)(end / 1000000000), .tv_nsec = (long)(end % 1000000000)};
    pthread_mutex_lock(&domain->lock);
    bool expired = false;
    while ((result = status(domain, points, count, any)) == VK_TIMEOUT && !expired)
        expired = pthread_cond_timedwait(&domain->changed, &domain->lock, &deadline) == ETIMEDOUT;
    pthread_mutex_unlock(&domain->lock);
    return result;
}
