/* Gathers the timeline points of a wait on the host into one array, which is on the stack if they are few. */
#include "icd/sync/host_wait.h"

#include "exec/payload.h"
#include "os/cpu.h"
#include "util/pool.h"
#include "util/tuning.h"

VkResult host_wait(struct device *device, host_wait_getter *get, const void *context, uint32_t count, bool any,
                   uint64_t timeout)
{
    struct timeline_point stack_points[16];
    struct timeline_point *points = stack_points;
    if (count > ARRAY_SIZE(stack_points))
        points = host_alloc(&device->allocator, count * sizeof *points, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!points)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < count; i++)
        points[i] = get(device, context, i);
    VkResult result = count ? timeline_wait(&device->timelines, points, count, any, timeout) : VK_SUCCESS;
    timeline_points_release(points, count);
    if (points != stack_points)
        host_free(&device->allocator, points);
    return debug_deliver_and_return(result);
}

uint64_t host_poll(struct device *device, struct timeline *timeline)
{
    static _Thread_local struct {
        const struct timeline *timeline;
        uint64_t value, time;
        uint32_t repeats;
    } last;
    uint64_t value = timeline->value;
    if (!pool_is_saturated(device->pool))
        return value;

    bool is_repeat =
        timeline == last.timeline && value == last.value && cpu_nanoseconds() - last.time < TUNE_POLL_GAP_NANOSECONDS;
    last.repeats = is_repeat ? last.repeats + 1 : 0;
    if (last.repeats >= TUNE_POLLS_BEFORE_SLEEP)
        timeline_sleep(&device->timelines, (struct timeline_point){timeline, value + 1, NULL},
                       TUNE_POLL_SLEEP_NANOSECONDS);
    last.timeline = timeline;
    last.value = value;
    last.time = cpu_nanoseconds();
    return timeline->value;
}
