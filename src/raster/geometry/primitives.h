/* The end of the general path: turns a clipped point, line or polygon into binned triangles. */
#pragma once

#include "raster/geometry/geometry.h"

/* The slots that the rasterizer fills itself, from SLOT_POINT_COORD on. */
#define GENERATED_SLOTS (SLOT_CLIP_DISTANCE - SLOT_POINT_COORD)

/* The planes are near, far, four of the guard band, one at the eye, and the shader's. Each can add one vertex. */
enum { MAX_PLANES_TO_CLIP = 7 + MAX_CLIP_DISTANCES, MAX_POLYGON = 3 + MAX_PLANES_TO_CLIP };

/* A projected vertex of a clipped primitive. Its attributes are a weighted sum of those at the original corners. */
struct clip_vertex {
    double x, y; /* subpixels */
    float z, inverse_w;
    float generated[GENERATED_SLOTS];
    double weights[3], linear_weights[3]; /* for perspective-correct and for linear interpolation */
};

struct primitive {
    struct geometry_worker *worker;
    const struct slot_set *layout;
    const float *records[3], *provoking;
    uint32_t corner_count, stride, id;
    uint32_t flags; /* TRIANGLE_* */
};

/* The value of a slot in one of the primitive's records, or `otherwise` if the shader does not write it. */
static inline float primitive_slot_or(const struct primitive *primitive, const float *record, unsigned slot,
                                      float otherwise)
{
    return slots_have(primitive->layout, slot) ? record[slots_before(primitive->layout, slot)] : otherwise;
}

/* A convex polygon becomes a fan of triangles. A line or a point becomes one or more quadrilaterals. */
void primitive_draw_polygon(const struct primitive *primitive, const struct clip_vertex *vertices, unsigned count);
void primitive_draw_line(const struct primitive *line, const struct clip_vertex *from, const struct clip_vertex *to);
void primitive_draw_point(const struct primitive *primitive, const struct clip_vertex *vertex, float size);
