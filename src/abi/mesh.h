/* What task and mesh programs share with the rasterizer. */
#pragma once

#include "abi/abi.h"
#include "ir/ir.h"

/* Runs one workgroup of a task or a mesh shader. */
struct mesh_call {
    struct compute_call compute;
    uint8_t *payload;
    uint8_t *outputs; /* of a mesh shader: MESH_OUTPUT_BYTES */
    uint32_t draw_index;
    uint32_t counts[3]; /* results: a task's grid of mesh workgroups, or a mesh's vertices and primitives */
};

enum { MESH_VERTEX_COUNT, MESH_PRIMITIVE_COUNT };

/*
 * A mesh shader's outputs lie in planes, one for each slot of a vertex and each slot of a primitive, so that
 * neighbouring invocations write with one vector store. Each plane starts a window (see IR_WINDOW_BYTES), which keeps
 * any index inside this memory. The padding keeps the planes in different cache sets.
 */
#define MESH_PLANE_BYTES (MAX_MESH_OUTPUTS * sizeof(uint32_t) + CACHE_LINE)
#define MESH_OUTPUT_BYTES (MESH_PLANE_BYTES * 2 * SLOT_COUNT + IR_WINDOW_BYTES)

static inline size_t mesh_plane_offset(unsigned slot, bool is_per_primitive)
{
    assert(slot < SLOT_COUNT);
    return (slot + (is_per_primitive ? SLOT_COUNT : 0)) * MESH_PLANE_BYTES;
}
