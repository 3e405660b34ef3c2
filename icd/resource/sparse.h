/*
 * Sparse resources. A sparse resource reserves its addresses when it is created, and a bind maps pages of a file into
 * them. Only memory of MEMORY_TYPE_SPARSE lies in that file, so other memory stays private and can have huge pages.
 * The exceptions are in memory_mapping.h and replay.h.
 */
#pragma once

#include <pthread.h>

#include "icd/device/object.h"
#include "util/holes.h"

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

/* The addresses of a sparse buffer or image. All zeros for any other. */
struct sparse_resource {
    struct pages reserved; /* holds all of the below */
    struct pages blocks;
    struct pages regions; /* the blocks and their padding, if they are claimed in the map of holes; else empty */
    unsigned guards;      /* of that claim */

    /* What each block will map once the binds so far are applied; see sparse_binds.c. [-1] and the end are zeros. */
    uint64_t *sources;
};

struct sparse_request {
    uint64_t size;
    bool is_partly_resident;
    unsigned guards;
    bool is_repeatable; /* see pages_map_repeatable() */
    uint64_t address;
};

/* False if the addresses cannot be had. There is nothing to finish then. */
bool sparse_resource_init(struct sparse_resource *resource, struct sparse_request request);
void sparse_resource_finish(struct sparse_resource *resource);

/* sparse_binds.c */

/* Checks all batches of a call, and that the process can afford their mappings. If it fails, nothing has changed. */
VkResult sparse_binds_admit(struct device *device, uint32_t count, const VkBindSparseInfo *infos);

/* The binds of one batch that was admitted, as the queue's thread applies them. */
struct sparse_binds;

VkResult sparse_binds_create(struct device *device, const VkBindSparseInfo *info, struct sparse_binds **created);
void sparse_binds_free(struct sparse_binds *binds);

/* Applies a struct sparse_binds, and frees it. */
void sparse_binds_apply(void *context);
