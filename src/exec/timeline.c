/*
 * Signals timelines and waits for them. A waiter spins for a moment, and then sleeps on the domain's condition, or on
 * the payload that another process will signal.
 */
#include "exec/timeline.h"

#include <errno.h>
#include <stdio.h>

#include "exec/payload.h"
#include "os/cpu.h"
#include "os/tsan.h"
#include "util/log.h"
#include "util/pool.h"
#include "util/tuning.h"

void timeline_domain_init(struct timeline_domain *domain)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&domain->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&domain->lock, NULL);
    domain->busy_queues = 0;
    domain->is_setting = domain->lost = domain->has_stopped = domain->is_closing = false;
}

void timeline_domain_finish(struct timeline_domain *domain)
{
    pthread_cond_destroy(&domain->changed);
    pthread_mutex_destroy(&domain->lock);
}

/*
 * A waiter holds the lock from its last test of the values until it sleeps. Each change below is made under the lock
 * too, so each waiter is either asleep or has yet to test, and the wake-up cannot be lost.
 *
 * External payloads come last. Another device that sees one cannot wait for this lock, and its user may then destroy
 * the other timelines.
 */
void timeline_set_all(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count)
{
    pthread_mutex_lock(&domain->lock);
    domain->is_setting = count > 1;
    for (uint32_t i = 0; i < count; i++) {
        if (UNLIKELY(points[i].external))
            continue;
        tsan_release(points[i].timeline);
        atomic_store_explicit(&points[i].timeline->value, points[i].value, memory_order_release);
    }
    for (uint32_t i = 0; i < count; i++)
        if (UNLIKELY(points[i].external))
            external_signal(points[i].external, points[i].value);
    atomic_store_explicit(&domain->is_setting, false, memory_order_release);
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
    domain->has_stopped = domain->has_stopped || !domain->busy_queues;
    pthread_mutex_unlock(&domain->lock);
    pthread_cond_broadcast(&domain->changed);
}

/* The count goes up before `lost` is read, so a queue that misses the loss is counted by whoever declares it. */
bool timeline_domain_enter(struct timeline_domain *domain)
{
    domain->busy_queues++;
    if (!domain->lost)
        return true;
    timeline_domain_leave(domain);
    return false;
}

void timeline_domain_leave(struct timeline_domain *domain)
{
    assert(domain->busy_queues > 0);
    domain->busy_queues--;
    if (!domain->lost || domain->busy_queues)
        return;
    pthread_mutex_lock(&domain->lock);
    domain->has_stopped = true;
    pthread_mutex_unlock(&domain->lock);
    pthread_cond_broadcast(&domain->changed);
}

static bool is_lost_to_caller(const struct timeline_domain *domain)
{
    return domain->lost && (domain->has_stopped || thread_is_ours());
}

VkResult timeline_domain_status(struct timeline_domain *domain)
{
    if (domain->is_setting) {
        pthread_mutex_lock(&domain->lock);
        pthread_mutex_unlock(&domain->lock);
    }
    return is_lost_to_caller(domain) ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

static bool is_reached(const struct timeline_point *point)
{
    if (UNLIKELY(point->external))
        return external_has_reached(point->external, point->value);
    if (point->timeline->value < point->value)
        return false;
    tsan_acquire(point->timeline);
    return true;
}

static VkResult status(const struct timeline_domain *domain, const struct timeline_point *points, uint32_t count,
                       bool any)
{
    uint32_t reached = 0;
    for (uint32_t i = 0; i < count; i++)
        reached += is_reached(&points[i]);
    if (is_lost_to_caller(domain))
        return VK_ERROR_DEVICE_LOST;
    return reached == count || (any && reached) ? VK_SUCCESS : VK_TIMEOUT;
}

static VkResult sleep_on_condition(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count,
                                   bool any, uint64_t end)
{
    struct timespec deadline = {.tv_sec = (time_t)(end / 1000000000), .tv_nsec = (long)(end % 1000000000)};
    VkResult result;
    pthread_mutex_lock(&domain->lock);
    bool expired = false;
    while ((result = status(domain, points, count, any)) == VK_TIMEOUT && !expired)
        expired = pthread_cond_timedwait(&domain->changed, &domain->lock, &deadline) == ETIMEDOUT;
    pthread_mutex_unlock(&domain->lock);
    return result;
}

/*
 * No system call sleeps on a condition, futexes and files at once. So this sleeps on the first point that is missing,
 * whose signal wakes it, and looks at everything else between slices of time. That also finds a lost device, and the
 * value of a process that died before it could wake anybody. Slices are short only if any other point may end the wait.
 */
static VkResult sleep_in_slices(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count,
                                bool any, uint64_t end)
{
    const uint64_t start = cpu_nanoseconds();
    for (;;) {
        VkResult result = status(domain, points, count, any);
        uint64_t now = cpu_nanoseconds();
        if (result != VK_TIMEOUT || now >= end)
            return result;
        uint64_t slice = TUNE_REMOTE_SLICE_NANOSECONDS;
        if (any && count > 1)
            slice = MIN((now - start) / TUNE_WAIT_ANY_SLICE_FACTOR, (uint64_t)TUNE_WAIT_ANY_SLICE_NANOSECONDS);
        slice = MIN(slice, end - now);

        const struct timeline_point *missing = points;
        while (!any && missing < points + count - 1 && is_reached(missing))
            missing++;
        if (!external_is_remote(missing->external))
            sleep_on_condition(domain, missing, 1, false, now + slice);
        else if (domain->is_closing && !is_reached(missing))
            timeline_domain_lose(domain, "it is destroyed while a queue waits for a signal from outside it");
        else
            external_sleep(missing->external, missing->value, slice);
    }
}

static VkResult wait_for_points(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count,
                                bool any, uint64_t timeout_nanoseconds)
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

    for (uint32_t i = 0; i < count; i++)
        if (external_is_remote(points[i].external))
            return sleep_in_slices(domain, points, count, any, end);
    return sleep_on_condition(domain, points, count, any, end);
}

void timeline_sleep(struct timeline_domain *domain, struct timeline_point point, uint64_t nanoseconds)
{
    sleep_on_condition(domain, &point, 1, false, cpu_nanoseconds() + nanoseconds);
}

VkResult timeline_wait(struct timeline_domain *domain, const struct timeline_point *points, uint32_t count, bool any,
                       uint64_t timeout_nanoseconds)
{
    VkResult result = wait_for_points(domain, points, count, any, timeout_nanoseconds);
    return result == VK_SUCCESS ? timeline_domain_status(domain) : result;
}
