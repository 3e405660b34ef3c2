/* Reads the application's triangles, boxes and instances. A primitive that is inactive or not finite gets an empty box.
 */
#pragma once

#include "image/texel.h"
#include "ray/layout.h"

/* A geometry with its build range applied. */
struct geometry {
    const uint8_t *data; /* vertices, boxes or instances */
    uint64_t stride;
    uint32_t first, count; /* its primitives among those of all geometries */
    bool is_opaque;

    /* Triangles. */
    uint8_t index_bytes;
    const uint8_t *indices;
    const struct format *format; /* NULL if a vertex begins with three floats */
    const uint8_t *transform;    /* optional */

    /* Instances. */
    bool holds_pointers;
    ray_handle_resolver *resolve;
};

/* All the input of one build. */
struct geometries {
    VkGeometryTypeKHR type;
    uint32_t count, primitive_count;
    const struct geometry *items;
    uint64_t shape;
};

VkAccelerationStructureBuildRangeInfoKHR geometry_range(const struct ray_build *build, uint32_t index);

/* Fills in `items`, and returns NULL, or else why the build cannot be done. */
const char *geometries_read(const struct ray_build *build, struct geometry *items, struct geometries *geometries);

/* For any format, and with the geometry's transform. */
f32x4 geometry_convert_vertex(const struct geometry *geometry, const uint8_t *address);

f32x8 geometry_read_box(const struct geometry *geometry, uint32_t primitive);

/* Returns the instance's box in the world. With a NULL `instance` it finds only that. */
f32x8 geometry_read_instance(const struct geometry *geometry, uint32_t primitive, struct ray_instance *instance);

static ALWAYS_INLINE uint32_t geometry_vertex_number(const struct geometry *geometry, uint32_t corner)
{
    uint32_t word;
    uint16_t half;
    switch (geometry->index_bytes) {
    case sizeof word: memcpy(&word, geometry->indices + corner * sizeof word, sizeof word); return word;
    case sizeof half: memcpy(&half, geometry->indices + corner * sizeof half, sizeof half); return half;
    default: return corner;
    }
}

/* A triangle with an empty box has all its corners at 0, so that no ray hits it in a leaf that it shares. */
static ALWAYS_INLINE f32x8 geometry_read_triangle(const struct geometry *geometry, uint32_t primitive, f32x4 corners[3])
{
    for (uint32_t i = 0; i < 3; i++) {
        const uint8_t *address =
            geometry->data + geometry_vertex_number(geometry, 3 * primitive + i) * geometry->stride;
        corners[i] =
            geometry->format || geometry->transform ? geometry_convert_vertex(geometry, address) : point_load(address);
    }
    if (LIKELY(on_all_axes(point_finite_lanes(corners[0]) & point_finite_lanes(corners[1]) &
                           point_finite_lanes(corners[2]))))
        return box_between(f32x4_min(f32x4_min(corners[0], corners[1]), corners[2]),
                           f32x4_max(f32x4_max(corners[0], corners[1]), corners[2]));
    corners[0] = corners[1] = corners[2] = f32x4_all(0);
    return box_empty();
}
