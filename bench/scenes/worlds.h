/* The geometry and the views of the scenes that run on Embree as well as on Vulkan, in host memory. */
#pragma once

#include <stdint.h>

#include "support/vectors.h"

#define MAX_WORLD_MESHES 5

struct world_mesh {
    uint32_t first_triangle, triangle_count;
};

struct world_instance {
    mat4 object_to_world;
    uint32_t mesh;
};

/* The push constants of shadows.comp. */
struct world_view {
    struct ray_camera camera;
    vec4 to_sun;
    uint32_t width, height; /* multiples of 8 */
    uint32_t occlusion_rays;
};

/* All meshes share the arrays of vertices and triangles. */
struct world {
    float (*positions)[3];
    uint32_t (*triangles)[3];
    struct world_instance *instances;
    struct world_mesh meshes[MAX_WORLD_MESHES];
    uint32_t vertex_count, triangle_count, instance_count, mesh_count;
    struct world_view view;
};

/* Hills and 400 instances of four shapes, with 300,000 distinct triangles in all. */
struct world world_of_sculptures(void);

/* One instance of a rough ring of a million triangles. The two poses differ in their positions alone. */
enum ring_pose { RING_FLAT, RING_BENT, RING_POSE_COUNT };
struct world world_of_ring(enum ring_pose pose);

/* 100,000 instances of three small meshes, in no order. */
struct world world_of_debris(void);

void world_free(struct world *world);
