/* Triangle set-up within a tile, a triangle a lane. Part of rasterize.c. */
#pragma once

#include "raster/depth_bias.h"
#include "raster/tile/tile.h"
#include "raster/triangle_bounds.h"

/* Edge functions at the centres of pixels: origin + x * per_x + y * per_y, and a pixel is inside where none is
 * negative. */
struct edges {
    i32xN origin, per_x, per_y;
    i32xN remainder; /* what the division by SUBPIXELS dropped */
};

struct setup {
    struct edges edges[3];
    struct triangle_bounds bounds;
    i32xN flags;

    /* For hierarchical Z, in its order: no fragment is nearer than `nearest`, nor than the plane. */
    f32xN nearest, depth_origin, depth_per_x, depth_per_y;
};

/*
 * The exact function has 48 bits. Divided by SUBPIXELS and rounded down, it has the same sign at every pixel. Wrapping
 * arithmetic gives that value wherever it is small; where a float estimate shows that it is not, the edge misses the
 * tile.
 */
static ALWAYS_INLINE struct edges set_up_edge(i32xN from_x, i32xN from_y, i32xN to_x, i32xN to_y, i32xN is_reversed)
{
    const int32_t far = 1 << 30;
    i32xN a = ((from_y - to_y) ^ is_reversed) - is_reversed, b = ((to_x - from_x) ^ is_reversed) - is_reversed;
    i32xN x = -from_x, y = -from_y, fine_x = x & (SUBPIXELS - 1), fine_y = y & (SUBPIXELS - 1);
    i32xN is_top_or_left = (a > 0) | ((a == 0) & (b > 0));
    i32xN fine = (a & (SUBPIXELS - 1)) * fine_x + (b & (SUBPIXELS - 1)) * fine_y + ~is_top_or_left;
    u32xN wrapped = (u32xN)a * (u32xN)(x >> SUBPIXEL_BITS) + (u32xN)b * (u32xN)(y >> SUBPIXEL_BITS) +
                    (u32xN)((a >> SUBPIXEL_BITS) * fine_x + (b >> SUBPIXEL_BITS) * fine_y + (fine >> SUBPIXEL_BITS));
    f32xN estimate =
        f32xN_fma(f32xN_from_integers(a), f32xN_from_integers(x), f32xN_from_integers(b) * f32xN_from_integers(y));
    i32xN origin = i32xN_select(f32xN_abs(estimate) < (float)far * SUBPIXELS, (i32xN)wrapped,
                                i32xN_select(estimate < 0, i32xN_all(-far), i32xN_all(far)));
    return (struct edges){origin, a, b, fine & (SUBPIXELS - 1)};
}

/* The margin is well above what rounding can do to the fragment program's value anywhere in the tile. */
static ALWAYS_INLINE void bound_depth(struct tile *tile, struct setup *setup, const f32xN z[3], f32xN bias,
                                      const f32xN origin[2], f32xN per_x, f32xN per_y)
{
    float order = (float)tile->depth.order;
    f32xN reach =
        f32xN_abs(per_x) * (f32xN_abs(origin[0]) + TILE_SIZE) + f32xN_abs(per_y) * (f32xN_abs(origin[1]) + TILE_SIZE);
    f32xN margin = (f32xN_abs(z[0]) + f32xN_abs(z[1]) + f32xN_abs(z[2]) + f32xN_abs(bias) + reach) * 0x1p-20F;
    setup->depth_per_x = per_x * order;
    setup->depth_per_y = per_y * order;
    setup->depth_origin =
        (z[0] + bias) * order - setup->depth_per_x * origin[0] - setup->depth_per_y * origin[1] - margin;
    setup->nearest = f32xN_min(f32xN_min(z[0] * order, z[1] * order), z[2] * order) + bias * order - margin;
    if (!tile->deferral.is_on)
        return;
    f32xN to_samples = (f32xN_abs(per_x) + f32xN_abs(per_y)) * (tile->state->raster->samples > 1 ? 0.5F : 0);
    i32xN_store_columns(&tile->deferral.slabs[tile->triangles - tile->triangle_store + tile->triangle_count],
                        sizeof(struct depth_slab), (i32xN)(setup->depth_origin - to_samples), (i32xN)setup->depth_per_x,
                        (i32xN)setup->depth_per_y, (i32xN)(2 * (margin + to_samples)));
}

/* Also writes the triangles' planes for the fragment program. The entries past `count` must be readable triangles. */
static ALWAYS_INLINE void set_up_triangles(struct tile *tile, const struct bin_entry *entries, uint32_t count,
                                           struct triangle *triangles, struct setup *setup)
{
    i32xN x[3], y[3];
    f32xN z[3], inverse_w[3];
    for (unsigned corner = 0; corner < 3; corner++) {
        const void *addresses[SIMD_LANES];
        for (unsigned lane = 0; lane < SIMD_LANES; lane++)
            addresses[lane] = tile->call.records + (entries[lane].vertices[corner] & -16U);
        i32xN columns[4];
        i32xN_load_columns(addresses, columns);
        x[corner] = columns[0] - (int32_t)(tile->call.tile_x * SUBPIXELS + SUBPIXELS / 2);
        y[corner] = columns[1] - (int32_t)(tile->call.tile_y * SUBPIXELS + SUBPIXELS / 2);
        z[corner] = (f32xN)columns[2];
        inverse_w[corner] = (f32xN)columns[3];
    }
    for (unsigned lane = 0; lane < SIMD_LANES; lane++) {
        memcpy(triangles[lane].vertices, &entries[lane], sizeof *entries);
        setup->flags[lane] = (int32_t)entries[lane].vertices[0];
    }

    setup->bounds = triangle_bounds(&tile->projection, x, y, SUBPIXELS / 2);
    setup->bounds.x1 |= i32xN_lane_numbers() >= (int32_t)count;

    f32xN dx1 = f32xN_from_integers(x[1] - x[0]), dy1 = f32xN_from_integers(y[1] - y[0]),
          dx2 = f32xN_from_integers(x[2] - x[0]), dy2 = f32xN_from_integers(y[2] - y[0]);
    f32xN area = f32xN_cross_product(dx1, dy2, dx2, dy1), scale = (float)SUBPIXELS / area;
    for (unsigned edge = 0; edge < 3; edge++)
        setup->edges[edge] = set_up_edge(x[edge], y[edge], x[(edge + 1) % 3], y[(edge + 1) % 3], area < 0);

    const f32xN weight_steps[2][2] = {{dy2 * scale, -dy1 * scale}, {-dx2 * scale, dx1 * scale}};
    f32xN depth_steps[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        const f32xN *step = weight_steps[axis];
        depth_steps[axis] = f32xN_fma(step[0], z[1] - z[0], step[1] * (z[2] - z[0]));
        f32xN inverse_w_step = f32xN_fma(step[0], inverse_w[1] - inverse_w[0], step[1] * (inverse_w[2] - inverse_w[0]));
        i32xN_store_columns(axis ? triangles->per_y : triangles->per_x, sizeof *triangles,
                            (i32xN)(step[0] * inverse_w[1]), (i32xN)(step[1] * inverse_w[2]), (i32xN)inverse_w_step,
                            (i32xN)depth_steps[axis]);
    }

    f32xN bias = {0}, origin[] = {f32xN_from_integers(x[0]) / SUBPIXELS, f32xN_from_integers(y[0]) / SUBPIXELS};
    if (tile->state->raster->biases_depth) {
        f32xN max_slope = f32xN_max(f32xN_abs(depth_steps[0]), f32xN_abs(depth_steps[1]));
        bias = depth_bias_offset(&tile->state->raster->depth_bias,
                                 tile->pass->attachments[DEPTH_ATTACHMENT].surface.format, max_slope, z, 3);
        bias = (f32xN)((i32xN)bias & ((setup->flags & TRIANGLE_UNBIASED) == 0));
    }
    i32xN_store_columns(triangles->origin, sizeof *triangles, (i32xN)origin[0], (i32xN)origin[1], (i32xN)inverse_w[0],
                        (i32xN)(z[0] + bias));
    if (tile->depth.order)
        bound_depth(tile, setup, z, bias, origin, depth_steps[0], depth_steps[1]);
}
