/* VkFence: a timeline that is 1 when signalled. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/object.h"

struct fence {
    struct object object;
    struct timeline timeline;
};

DEFINE_HANDLE(fence, VkFence)

static inline struct timeline_point fence_point(struct fence *fence)
{
    return (struct timeline_point){&fence->timeline, 1};
}
