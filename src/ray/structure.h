/*
 * Acceleration structures: what the rest of the driver may do with one. A structure lies wholly in the application's
 * buffer and holds no address of its own parts, so a copy is a copy of bytes. src/ray/layout.h has its inside.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/team.h"

struct ray_structure;

/* Vulkan, vkGetAccelerationStructureDeviceAddressKHR. */
#define RAY_STRUCTURE_ALIGNMENT 256

#define MAX_RAY_GEOMETRIES ((1U << 24) - 1)
#define MAX_RAY_INSTANCES ((1U << 24) - 1)
#define MAX_RAY_PRIMITIVES ((1U << 29) - 1)

/* The memory for a structure. It has `capacity` bytes. */
struct ray_storage {
    struct ray_structure *structure;
    uint64_t capacity;
};

/* A buffer is less aligned than a structure, so the structure starts a little way in. All sizes below allow for that.
 */
struct ray_storage ray_storage_in(uint8_t *bytes, uint64_t size);

/* Instances that were given on the host refer to their structures by handle. This finds the structure of one. */
typedef const struct ray_structure *ray_handle_resolver(uint64_t handle);

/* A build or an update. A device address is a host address, so it serves for both kinds of command. */
struct ray_build {
    struct ray_storage target;
    const struct ray_structure *source; /* NULL unless it is an update */
    uint8_t *scratch;
    bool is_top_level;
    uint32_t geometry_count;
    const VkAccelerationStructureGeometryKHR *geometries;
    const uint8_t *ranges; /* a VkAccelerationStructureBuildRangeInfoKHR for each geometry */
    size_t range_stride;
    ray_handle_resolver *resolve; /* NULL if instances hold addresses */
};

struct ray_build_sizes {
    uint64_t structure, scratch, update_scratch;
};

struct ray_build_sizes ray_build_sizes(VkGeometryTypeKHR type, uint32_t geometry_count, uint64_t primitive_count);

/* The results do not depend on the team. A build that cannot be done gets a line, and leaves a structure that no ray
 * hits. Returns whether all were done. */
bool ray_build_all(struct team *team, const struct ray_build *builds, uint32_t count);

/* The answer to a query of one of the types for acceleration structures. */
uint64_t ray_structure_property(const struct ray_structure *structure, VkQueryType type);

/* Serialised data begins with these two. */
struct ray_version {
    uint8_t driver[VK_UUID_SIZE], format[VK_UUID_SIZE];
};

struct ray_version ray_current_version(const uint8_t driver_uuid[VK_UUID_SIZE]);

/* A copy between two structures, or between one and its serialised form in `data`. */
struct ray_copy {
    VkCopyAccelerationStructureModeKHR mode;
    struct ray_storage target;
    const struct ray_structure *source;
    uint8_t *data;
    struct ray_version version;
    ray_handle_resolver *resolve;
    bool is_on_host; /* instances then keep the handles that they were built with */
};

/* Does a copy in any mode. Returns false after a line. */
bool ray_copy(const struct ray_copy *copy);
