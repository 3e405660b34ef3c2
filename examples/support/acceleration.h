/* Acceleration structures of one geometry each, built on a device from gpu_open_for_rays(). */
#pragma once

#include "support/mesh.h"

/* What a structure is built from. The functions below make it opaque, so that no any-hit shader runs. */
struct ray_geometry {
    VkAccelerationStructureGeometryKHR info;
    uint32_t primitive_count;
};

/* Each vertex starts with its position as three floats, and each triangle is three 32-bit indices. */
struct ray_geometry ray_geometry_of_triangles(const struct buffer *vertices, uint32_t vertex_stride,
                                              VkDeviceAddress indices, uint32_t triangle_count);
struct ray_geometry ray_geometry_of_mesh(const struct mesh *mesh);

/* These two copy their arrays to the device. */
struct ray_geometry ray_geometry_of_boxes(const VkAabbPositionsKHR *boxes, uint32_t count);
struct ray_geometry ray_geometry_of_instances(const VkAccelerationStructureInstanceKHR *instances, uint32_t count);

/* Of the top level if its geometry is instances, and otherwise of the bottom level. */
struct acceleration {
    VkAccelerationStructureKHR handle;
    VkDeviceAddress address, scratch;
    VkBuildAccelerationStructureFlagsKHR flags;
    struct ray_geometry geometry; /* the next build or update reads this */
};

/* Makes room for a structure that prefers fast tracing and has `flags` besides, but does not build it. */
struct acceleration acceleration_create(struct ray_geometry geometry, VkBuildAccelerationStructureFlagsKHR flags);

/* An update is in place. */
void acceleration_record(VkCommandBuffer commands, const struct acceleration *structure,
                         VkBuildAccelerationStructureModeKHR mode);

/* Creates, builds and waits. */
struct acceleration acceleration_build(struct ray_geometry geometry, VkBuildAccelerationStructureFlagsKHR flags);

/* Visible to all rays, with hit record 0 and custom index 0. */
VkAccelerationStructureInstanceKHR acceleration_instance(const struct acceleration *bottom, mat4 object_to_world);

struct binding acceleration_binding(const struct acceleration *top);
