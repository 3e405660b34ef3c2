/* The general path, once a primitive is clipped: everything becomes triangles with vertices of their own. */
#pragma once

#include "raster/geometry/geometry.h"

/* The slots that the rasterizer fills itself, from SLOT_POINT_COORD on. */
#define GENERATED_SLOTS (SLOT_CLIP_DISTANCE - SLOT_POINT_COORD)

/* Near and far, the four of the guard band, the eye's and the shader's. Each can add a corner. */
enum { MAX_PLANES_TO_CLIP = 7 + MAX_CLIP_DISTANCES, MAX_POLYGON = 3 + MAX_PLANES_TO_CLIP };

/* A point of a primitive, as a mix of its corners. */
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

static inline float slot_or(const struct primitive *shape, const float *record, unsigned slot, float otherwise)
{
    return slots_have(shape->layout, slot) ? record[slots_before(shape->layout, slot)] : otherwise;
}

void primitive_draw_polygon(const struct primitive *shape, const struct clip_vertex *spots, unsigned count);
void primitive_draw_line(const struct primitive *line, const struct clip_vertex *from, const struct clip_vertex *to);
void primitive_draw_point(const struct primitive *shape, const struct clip_vertex *spot, float size);
