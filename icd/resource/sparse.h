/*
 * Sparse binding. A sparse resource reserves its addresses when it is created, and a bind maps pages of a file into
 * them. Only memory of MEMORY_TYPE_SPARSE lies in that file, so other memory stays private and can have huge pages.
 */
#pragma once

#include <pthread.h>

#include "icd/device/object.h"
#include "os/pages.h"

#define SPARSE_BLOCK_BYTES 65536

struct device;
struct device_memory;

/* A device has one file, since a descriptor for each allocation would soon run out. Its ranges are never reused. */
struct sparse_file {
    pthread_mutex_t lock;
    int fd; /* valid once `size` is not 0 */
    uint64_t size;
};

void sparse_file_close(struct sparse_file *file);

/* Moves fresh memory, which has a mapping of its own, into the file. */
bool sparse_adopt_memory(struct sparse_file *file, struct device_memory *memory);
void sparse_release_memory(struct sparse_file *file, const struct device_memory *memory);

/* The size of the range that a resource of `size` bytes reserves. Its tail absorbs over-reads. */
static inline uint64_t sparse_reserved_bytes(uint64_t size)
{
    return align_up(size, SPARSE_BLOCK_BYTES) + SPARSE_BLOCK_BYTES;
}

/* The binds of one batch, as the queue's thread applies them. */
struct sparse_binds;

VkResult sparse_binds_create(struct device *device, const VkBindSparseInfo *info, struct sparse_binds **created);

/* Applies a struct sparse_binds, and frees it. */
void sparse_binds_apply(void *context);
