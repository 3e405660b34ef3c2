/* The general path, once a primitive is clipped: everything becomes triangles with vertices of their own. */
#pragma once

#include "raster/geometry/geometry.h"

/* The slots that the rasterizer fills itself, from SLOT_POINT_COORD on. */
#define GENERATED_SLOTS (SLOT_CLIP_DISTANCE - SLOT_POINT_COORD)

/* Near and far, the four of the guard band, the eye's and the shader's. Each can add a corner. */
enum { MAX_PLANES_TO_CLIP = 7 + MAX_CLIP_DISTANCES, MAX_POLYGON = 3 + MAX_PLANES_TO_CLIP };

/* A point of a primitive, as a mix of its corners. */
struct spot {
    double x, y; /* subpixels */
    float z, inverse_w;
    float generated[GENERATED_SLOTS];
    double weights[3], linear_weights[3]; /* for perspective-correct and for linear interpolation */
};

struct shape {
    struct geometry_worker *worker;
    const struct slot_set *layout;
    const float *records[3], *provoking;
    uint32_t corner_count, stride, id;
    uint32_t flags; /* TRIANGLE_* */
};

static inline float slot_or(const struct shape *shape, const float *record, unsigned slot, float otherwise)
{
    return slots_have(shape->layout, slot) ? record[slots_before(shape->layout, slot)] : otherwise;
}

void draw_polygon(const struct shape *shape, const struct spot *spots, unsigned count);
void draw_line(const struct shape *line, const struct spot *from, const struct spot *to);
void draw_point(const struct shape *shape, const struct spot *spot, float size);
