/* VkAccelerationStructureKHR: a range of a buffer. What is built there is the business of src/ray. */
#pragma once

#include "icd/resource/buffer.h"
#include "ray/structure.h"

struct acceleration_structure {
    struct object object;
    VkBuffer buffer; /* which may get its memory after the structure has been created */
    uint64_t offset, size;
    uint8_t *bytes;     /* instead of a buffer and an offset */
    struct pages alias; /* holds `bytes` if a replay has moved the buffer; see replay.h */
};

DEFINE_HANDLE(acceleration_structure, VkAccelerationStructureKHR)

/* It is empty for VK_NULL_HANDLE, and without memory. */
struct ray_storage acceleration_structure_storage(VkAccelerationStructureKHR handle);

/* The version that serialised structures of this driver have. */
struct ray_version acceleration_structure_version(void);
