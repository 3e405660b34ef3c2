/* VkSemaphore. Both kinds are timelines. A binary semaphore counts its signals, so a wait never has to reset it. */
#pragma once

#include "icd/sync/sync_object.h"

struct semaphore {
    struct object object;
    struct sync_object sync;
};

DEFINE_HANDLE(semaphore, VkSemaphore)

/*
 * Returns the point to wait for, with a reference for timeline_points_release(). A binary semaphore ignores `value` and
 * waits for its latest signal, which must have been submitted before the wait
 * (VUID-vkQueueSubmit-pWaitSemaphores-03238). This uses up a temporary payload, so call it once for each wait.
 */
static inline struct timeline_point semaphore_wait_point(struct semaphore *semaphore, uint64_t value)
{
    struct sync_object *sync = &semaphore->sync;
    bool is_binary = sync->type == PAYLOAD_BINARY_SEMAPHORE;
    struct timeline_point point =
        sync_object_point(sync, is_binary ? sync_object_payload(sync)->submitted_signals : value);
    timeline_points_retain(&point, 1);
    sync_object_restore(sync);
    return point;
}

/* Returns the point to signal. For a binary semaphore this takes the next value, so call it once for each signal. */
static inline struct timeline_point semaphore_signal_point(struct semaphore *semaphore, uint64_t value)
{
    struct sync_object *sync = &semaphore->sync;
    bool is_binary = sync->type == PAYLOAD_BINARY_SEMAPHORE;
    return sync_object_point(sync, is_binary ? ++sync_object_payload(sync)->submitted_signals : value);
}
