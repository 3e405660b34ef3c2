/* VkFence: a timeline whose value is 1 while the fence is signalled, and 0 otherwise. */
#pragma once

#include "icd/sync/sync_object.h"

struct fence {
    struct object object;
    struct sync_object sync;
};

DEFINE_HANDLE(fence, VkFence)

/* Returns the point at which the fence is signalled. */
static inline struct timeline_point fence_point(struct fence *fence)
{
    return sync_object_point(&fence->sync, 1);
}
