/* Indexed triangle meshes of a few shapes. */
#pragma once

#include "support/pipeline.h"
#include "support/vectors.h"

struct mesh {
    struct buffer vertices, indices;
    uint32_t index_count;
};

/* The point at u and v from 0 to 1. From outside, u runs to the right when v runs up. */
typedef vec4 surface(float u, float v);

/* All reach about 1 from the origin. The cylinder has closed ends. */
surface sphere_surface, cylinder_surface, knot_surface;

struct mesh mesh_from_surface(surface *shape, uint32_t columns, uint32_t rows);

/* From -1 to 1 on each axis. */
struct mesh mesh_cube(void);

/* Adds the vertex input of meshes, with position, normal and uv at locations 0 to 2. Culls back faces by default. */
struct pipeline mesh_pipeline_create(struct pipeline_info info);

void mesh_draw(VkCommandBuffer commands, const struct mesh *mesh, uint32_t instances);
