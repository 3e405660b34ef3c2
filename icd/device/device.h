/* VkDevice, and the allocation of the objects that belong to it. */
#pragma once

#include "exec/timeline.h"
#include "icd/debug/memory_report.h"
#include "icd/device/object.h"
#include "icd/resource/sparse.h"
#include "icd/sync/queue.h"
#include "util/list.h"

struct device {
    struct object object;
    VkAllocationCallbacks allocator;
    struct extensions extensions; /* those enabled on the device and its instance, and the core versions in use */
    struct features features;     /* enabled */
    struct pool *pool;
    struct timeline_domain timelines;
    atomic_bool has_reported_loss;   /* through vkGetDeviceFaultReportsKHR */
    atomic_bool has_borrowed_memory; /* it has ever imported a host pointer */
    struct compiler *compiler;
    struct sparse_file sparse_file;
    struct memory_reports reports;

    pthread_mutex_t descriptor_buffer_lock;
    struct link *descriptor_buffers; /* see icd/descriptor/buffer.h */

    pthread_mutex_t private_data_lock;
    _Atomic uint64_t private_data_slot_count;

    uint32_t queue_count;
    struct device_queue queues[];
};

DEFINE_HANDLE(device, VkDevice)

/*
 * Allocates a zeroed structure that begins with a `struct object`, or returns NULL. `allocator` is the entry point's
 * pAllocator; if it is NULL, the device's is used.
 */
void *object_create(struct device *device, const VkAllocationCallbacks *allocator, size_t size);

/* Frees an object with its private data. `object` may be NULL. */
void object_destroy(struct device *device, const VkAllocationCallbacks *allocator, void *object);
