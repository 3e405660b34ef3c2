/* VkFence: a timeline whose value is 1 while the fence is signalled, and 0 otherwise. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/object.h"

struct fence {
    struct object object;
    struct timeline timeline;
};

DEFINE_HANDLE(fence, VkFence)

/* Returns the point at which the fence is signalled. */
static inline struct timeline_point fence_point(struct fence *fence)
{
    return (struct timeline_point){&fence->timeline, 1};
}
