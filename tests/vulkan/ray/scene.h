/* Scenes that are searched twice: by ray queries, and by brute force in double precision. */
#pragma once

#include "harness/harness.h"
#include "support/acceleration.h"

#define MAX_INSTANCES 16
#define SHAPE_COUNT 3
#define COUNTS_CANDIDATES 2U /* gl_RayFlagsNoOpaqueEXT, with which search.glsl commits nothing */

struct ray {
    float origin[3], t_min, direction[3], t_max;
    uint32_t mask, flags, padding[2];
};

struct answer {
    uint32_t is_hit, instance, primitive, candidate_count, candidate_sum;
    float t, barycentrics[2], corners[9];
};

/* A bottom-level structure. A triangle is nine floats, and a box six. */
struct shape {
    bool is_boxes, is_opaque;
    uint32_t count;
    struct buffer points;
    struct acceleration structure;
};

/* At most one of the shapes is of boxes. */
struct scene {
    uint32_t count;
    const struct shape *shapes[MAX_INSTANCES];
    VkAccelerationStructureInstanceKHR instances[MAX_INSTANCES];
    struct acceleration top;
};

/* Every case starts with this. */
void need_rays(void);

/* Small primitives all over the cube from -1 to 1. The structure is not built yet. */
struct shape any_shape(bool is_boxes, bool is_opaque, uint32_t count);
void shape_scatter(const struct shape *shape);
void structure_build(const struct acceleration *structure, VkBuildAccelerationStructureModeKHR mode);

/* Builds the top level over the shapes' present structures. */
void scene_build(struct scene *scene);

/* One instance that is not moved. */
struct scene scene_of(const struct shape *shape);

/* Instances of opaque triangles, other triangles and boxes in turn, with any transforms and masks. */
struct scene any_scene(struct shape shapes[SHAPE_COUNT], uint32_t instance_count);
void scatter_instances(struct scene *scene);

/* Every other ray counts its candidates. */
struct ray *any_rays(uint32_t count);
struct ray ray_along_z(float x, float y, float z, uint32_t flags);

struct set search_set(const struct scene *scene, const struct ray *rays, uint32_t count, struct answer **answers);
struct answer *search(const struct scene *scene, const struct ray *rays, uint32_t count);
void check_answers(const struct scene *scene, const struct ray *rays, const struct answer *answers, uint32_t count);
void check_any_rays(const struct scene *scene);

/* An empty structure of the same level as `model`. */
struct acceleration structure_like(const struct acceleration *model, VkDeviceSize size);
uint64_t structure_property(const struct acceleration *structure, VkQueryType type);

/* The header of serialised data (Vulkan, "Copying Acceleration Structures"). */
struct serialized {
    uint8_t version[2 * VK_UUID_SIZE];
    uint64_t size, deserialized_size, reference_count, references[];
};

struct buffer serialize(const struct acceleration *structure);
struct acceleration deserialize(const struct acceleration *model, const struct buffer *data);
