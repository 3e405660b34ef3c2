/* VkEvent: a timeline whose value is 1 while the event is set, and 0 otherwise. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/object.h"

struct event {
    struct object object;
    struct timeline timeline;
};

DEFINE_HANDLE(event, VkEvent)

static inline struct timeline_point event_point(VkEvent event, bool is_set)
{
    return (struct timeline_point){&event_from_handle(event)->timeline, .value = is_set};
}
