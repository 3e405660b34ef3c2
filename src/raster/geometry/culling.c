/* The kernels of culling.h. This file is built once for each instruction set. */
#include "raster/geometry/culling.h"

#include "raster/triangle_bounds.h"

/* Gives each lane the scale and the offset of the viewport that its record names. */
static ALWAYS_INLINE void load_viewports(const struct projecting *job, const void *const records[SIMD_LANES],
                                         i32xN scale[4], i32xN offset[4])
{
    const void *scales[SIMD_LANES], *offsets[SIMD_LANES];
    for (size_t lane = 0; lane < SIMD_LANES; lane++) {
        uint32_t viewport = ((const uint32_t *)records[lane])[job->viewport_word];
        const struct projection *projection = &job->projections[viewport < job->viewport_count ? viewport : 0];
        scales[lane] = projection->scale;
        offsets[lane] = projection->offset;
    }
    i32xN_load_columns(scales, scale);
    i32xN_load_columns(offsets, offset);
}

static ALWAYS_INLINE void project_vertices(const struct projecting *job, coded_vertex *vertices, bool has_viewports)
{
    const struct projection *p = job->projections;
    const uint8_t *records = job->records;
    const size_t stride = job->stride;
    const float near = p->near;
    const float low = (float)((GUARD_LOW + job->guard_margin) * SUBPIXELS);
    const float high = (float)((GUARD_HIGH - job->guard_margin) * SUBPIXELS);
    const int32_t depth_codes = p->clips_depth ? OUTSIDE_NEAR | OUTSIDE_FAR : 0;
    i32xN scale[4], offset[4];
    for (unsigned axis = 0; axis < 3; axis++) {
        scale[axis] = (i32xN)f32xN_all(p->scale[axis]);
        offset[axis] = (i32xN)f32xN_all(p->offset[axis]);
    }
    for (size_t first = 0, count = job->count; first < count; first += SIMD_LANES) {
        const void *addresses[SIMD_LANES];
        for (size_t lane = 0; lane < SIMD_LANES; lane++)
            addresses[lane] = records + (first + lane) * stride;
        i32xN clip[4];
        i32xN_load_columns(addresses, clip);
        if (has_viewports)
            load_viewports(job, addresses, scale, offset);

        f32xN z = (f32xN)clip[2];
        f32xN w = (f32xN)clip[3];
        f32xN inverse_w = 1.0F / w;
        f32xN screen[3];
        for (unsigned axis = 0; axis < 3; axis++)
            screen[axis] = f32xN_fma((f32xN)clip[axis] * inverse_w, (f32xN)scale[axis], (f32xN)offset[axis]);
        i32xN is_projectable = (w > W_TINY) & (w < W_HUGE) & (f32xN_abs(screen[0] + screen[1] + screen[2]) < INFINITY);
        i32xN codes = ((screen[0] < low) & OUTSIDE_LEFT) | ((screen[0] > high) & OUTSIDE_RIGHT) |
                      ((screen[1] < low) & OUTSIDE_TOP) | ((screen[1] > high) & OUTSIDE_BOTTOM);
        codes = i32xN_select(is_projectable, codes, i32xN_all(OUTSIDE_EYE));
        codes |= (((z < w * near) & OUTSIDE_NEAR) | ((z > w) & OUTSIDE_FAR)) & depth_codes;

        i32xN x = (i32xN)((u32xN)f32xN_round(screen[0]) << OUTCODE_BITS) | codes;
        i32xN_store_columns(&vertices[first], sizeof *vertices, x, f32xN_round(screen[1]), (i32xN)screen[2],
                            (i32xN)inverse_w);
    }
}

static void project(const struct projecting *job, coded_vertex *vertices)
{
    if (job->viewport_word)
        project_vertices(job, vertices, true);
    else
        project_vertices(job, vertices, false);
}

static uint32_t cull(const struct culling *c, struct survivors *survivors)
{
    const struct projection *p = c->projection;
    const i32xN culls_front = i32xN_all(c->state->cull_mode & VK_CULL_MODE_FRONT_BIT ? -1 : 0);
    const i32xN culls_back = i32xN_all(c->state->cull_mode & VK_CULL_MODE_BACK_BIT ? -1 : 0);
    const i32xN flips = i32xN_all(c->state->clockwise_is_front ? -1 : 0);

    uint32_t count = 0;
    for (uint32_t first = 0; first < c->count; first += SIMD_LANES) {
        /* Only the outcodes below OUTSIDE_EYE each name one plane, so only those can reject a triangle. */
        i32xN x[3];
        i32xN y[3];
        i32xN any_code = {0};
        i32xN shared_codes = i32xN_all(OUTSIDE_EYE - 1);
        for (size_t corner = 0; corner < 3; corner++) {
            const void *addresses[SIMD_LANES];
            for (size_t lane = 0; lane < SIMD_LANES; lane++)
                addresses[lane] = &c->vertices[c->corners[3 * (first + lane) + corner]];
            i32xN columns[4];
            i32xN_load_columns(addresses, columns);
            x[corner] = columns[0] >> OUTCODE_BITS;
            y[corner] = columns[1];
            any_code |= columns[0];
            shared_codes &= columns[0];
        }
        i32xN needs_clip = (any_code & (int32_t)low_bits(OUTCODE_BITS)) != 0;
        /* A vertex that needs clipping may have any y, which could overflow the differences below. */
        for (size_t corner = 0; corner < 3; corner++)
            y[corner] &= ~needs_clip;

        f32xN area = f32xN_cross_product(f32xN_from_integers(x[1] - x[0]), f32xN_from_integers(y[2] - y[0]),
                                         f32xN_from_integers(x[2] - x[0]), f32xN_from_integers(y[1] - y[0]));
        /* `area` has the opposite sign to the area of Vulkan, "Basic Polygon Rasterization". */
        i32xN is_front = (area < 0) ^ flips;
        struct triangle_bounds bounds = triangle_bounds(p, x, y, 0);
        i32xN is_hidden =
            (area == 0) | i32xN_select(is_front, culls_front, culls_back) | triangle_bounds_are_empty(bounds);
        i32xN number = i32xN_lane_numbers() + (int32_t)first;
        uint32_t kept = i32xN_sign_bits((shared_codes == 0) & (needs_clip | ~is_hidden) & (number < (int32_t)c->count));

        i32xN verdict = number << 2 | i32xN_select(needs_clip, i32xN_all(VERDICT_CLIP), is_front & VERDICT_FRONT);
        u32xN_store_chosen(&survivors->triangles[count], (u32xN)verdict, kept);
        u32xN_store_chosen(&survivors->tiles[count], triangle_bounds_tiles(bounds), kept);
        count += __builtin_popcount(kept);
    }
    return count;
}

const struct culling_kernels SIMD_FOR_ISA(culling) = {project, cull};
