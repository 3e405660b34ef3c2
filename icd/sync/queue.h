/* VkQueue: the API's side of a queue. The thread that runs the commands is in src/exec/queue.c. */
#pragma once

#include "exec/queue.h"
#include "icd/device/object.h"
#include "util/fallible_arena.h"

struct device;

struct device_queue {
    struct object object;
    struct device *device;
    uint32_t family, index;
    VkDeviceQueueCreateFlags flags;
    struct queue *queue;
    struct fallible_arena scratch; /* the arrays of the submission that is being put together */
    pthread_mutex_t lock;          /* used only if the queue is internally synchronized */
    _Atomic uint64_t frame_start;  /* for a trace; see icd/wsi/frames.h */
};

DEFINE_HANDLE(device_queue, VkQueue)

/* Makes all later submissions to the queue wait for these binary semaphores. */
VkResult device_queue_wait_for(struct device_queue *queue, const VkSemaphore *semaphores, uint32_t count);
