/* VkSemaphore. A binary one is a timeline that counts its signals. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/object.h"

struct semaphore {
    struct object object;
    struct timeline timeline;
    bool is_binary;
    _Atomic uint64_t submitted_signals;
};

DEFINE_HANDLE(semaphore, VkSemaphore)

/* The spec has a binary semaphore's signal submitted before its wait, so the wait is for the latest one. */
static inline struct timeline_point semaphore_wait_point(struct semaphore *semaphore, uint64_t value)
{
    return (struct timeline_point){&semaphore->timeline, semaphore->is_binary ? semaphore->submitted_signals : value};
}

static inline struct timeline_point semaphore_signal_point(struct semaphore *semaphore, uint64_t value)
{
    return (struct timeline_point){&semaphore->timeline, semaphore->is_binary ? ++semaphore->submitted_signals : value};
}
