/* Indexed triangle meshes of a few shapes. */
#pragma once

#include "support/pipeline.h"
#include "support/surfaces.h"

struct mesh_vertex {
    float position[3], normal[3], uv[2];
};

struct mesh {
    struct buffer vertices, indices;
    uint32_t index_count;
};

struct mesh mesh_from_surface(surface *shape, uint32_t columns, uint32_t rows);

/* From -1 to 1 on each axis. */
struct mesh mesh_cube(void);

/* Adds the vertex input of meshes, with position, normal and uv at locations 0 to 2. Culls back faces by default. */
struct pipeline mesh_pipeline_create(struct pipeline_info info);

void mesh_draw(VkCommandBuffer commands, const struct mesh *mesh, uint32_t instances);
