/* VkDevice, and the making of its child objects. */
#pragma once

#include "exec/timeline.h"
#include "icd/device/list.h"
#include "icd/device/object.h"
#include "icd/sync/queue.h"

struct device {
    struct object object;
    VkAllocationCallbacks allocator;
    struct extensions extensions; /* enabled, with those of the instance and the application's core versions */
    struct features features;     /* enabled */
    struct pool *pool;
    struct timeline_domain timelines;
    struct compiler *compiler;

    pthread_mutex_t private_data_lock;
    _Atomic uint64_t private_data_slot_count;

    pthread_mutex_t watched_images_lock;
    struct link *watched_images; /* see decode.h */

    uint32_t queue_count;
    struct device_queue queues[];
};

DEFINE_HANDLE(device, VkDevice)

/* Zeroed memory for a structure that begins with a `struct object`. `allocator` is the entry point's, or NULL. */
void *object_create(struct device *device, const VkAllocationCallbacks *allocator, size_t size);

/* Does nothing for NULL. */
void object_destroy(struct device *device, const VkAllocationCallbacks *allocator, void *object);
