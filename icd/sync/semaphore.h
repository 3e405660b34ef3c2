/* VkSemaphore. Both kinds are timelines. A binary semaphore counts its signals, so a wait never has to reset it. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/object.h"

struct semaphore {
    struct object object;
    struct timeline timeline;
    bool is_binary;
    _Atomic uint64_t submitted_signals; /* of a binary semaphore: the value that its latest signal will set */
};

DEFINE_HANDLE(semaphore, VkSemaphore)

/*
 * Returns the point to wait for. A binary semaphore ignores `value` and waits for its latest signal, which must have
 * been submitted before the wait (VUID-vkQueueSubmit-pWaitSemaphores-03238).
 */
static inline struct timeline_point semaphore_wait_point(struct semaphore *semaphore, uint64_t value)
{
    return (struct timeline_point){&semaphore->timeline, semaphore->is_binary ? semaphore->submitted_signals : value};
}

/* Returns the point to signal. For a binary semaphore this takes the next value, so call it once for each signal. */
static inline struct timeline_point semaphore_signal_point(struct semaphore *semaphore, uint64_t value)
{
    return (struct timeline_point){&semaphore->timeline, semaphore->is_binary ? ++semaphore->submitted_signals : value};
}
