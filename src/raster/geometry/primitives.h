/* Turns a point, a line or a clipped polygon into binned triangles. */
#pragma once

#include "raster/geometry/geometry.h"
#include "simd/simd.h"

/*
 * The clipper keeps w above this share of a primitive's largest w. That cuts off next to nothing, but is well above the
 * rounding error of an intersection.
 */
#define EYE_PLANE_SHARE 0x1p-48F

/* The planes are near, far, four of the guard band, one at the eye, and the shader's. Each can add one vertex. */
enum { MAX_PLANES_TO_CLIP = 7 + MAX_CLIP_DISTANCES, MAX_POLYGON = 3 + MAX_PLANES_TO_CLIP };

/* A projected vertex of a clipped primitive. Its attributes are a weighted sum of those at the original corners. */
struct clip_vertex {
    double x, y; /* subpixels */
    float z, inverse_w;
    double weights[WEIGHT_KINDS][3];
};

struct primitive {
    struct geometry_worker *worker;
    const float *records[3], *provoking;
    uint32_t corner_count, stride, id;
    uint32_t flags; /* TRIANGLE_* */
};

static ALWAYS_INLINE void primitive_init(struct primitive *primitive, struct geometry_worker *worker,
                                         const struct primitives *p, uint32_t number, unsigned corner_count)
{
    const uint32_t *corners = &p->corners[(size_t)number * corner_count];
    primitive->worker = worker;
    for (unsigned i = 0; i < corner_count; i++)
        primitive->records[i] = geometry_record(p, corners[i]);
    primitive->provoking = geometry_record(p, corners[worker->state->raster->provokes_last ? corner_count - 1 : 0]);
    primitive->corner_count = corner_count;
    primitive->stride = p->stride;
    primitive->id = p->ids[number];
    primitive->flags = TRIANGLE_FRONT_FACING | TRIANGLE_UNBIASED;
}

/* Rounds a vertex to subpixels. */
struct screen_vertex primitive_snap(const struct clip_vertex *vertex);

/*
 * Sets the flags of a polygon from its positions, and returns false if its facing culls it. If it is not to be filled,
 * its depths get their bias.
 */
bool primitive_orient_polygon(struct primitive *primitive, struct clip_vertex *polygon, unsigned count);

/* A convex polygon becomes a fan of triangles. A line becomes one or more quadrilaterals. */
void primitive_draw_polygon(const struct primitive *primitive, const struct clip_vertex *vertices, unsigned count);
void primitive_draw_clipped_line(const struct primitive *primitive, const struct clip_vertex *from,
                                 const struct clip_vertex *to);

/* These draw between, or at, the primitive's own corners, which have these records. */
void primitive_draw_line(const struct primitive *primitive, const struct screen_vertex *from,
                         const struct screen_vertex *to, const float *from_record, const float *to_record);
void primitive_draw_point(const struct primitive *primitive, const struct screen_vertex *centre, const float *record);
