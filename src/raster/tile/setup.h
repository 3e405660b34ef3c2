/*
 * Triangle set-up within a tile, with one triangle in each lane.
 *
 * Set-up turns three snapped vertices into edge functions, which decide coverage in exact integers, and into plane
 * equations in floats, from which the fragment program interpolates (Vulkan, "Basic Polygon Rasterization"). All
 * coordinates are measured from the centre of the tile's first pixel, with y pointing down.
 */
#pragma once

#include "raster/depth_bias.h"
#include "raster/tile/tile.h"
#include "raster/triangle_bounds.h"

/*
 * One edge of each lane's triangle. Its function at the centre of pixel (x, y) is origin + x * per_x + y * per_y. A
 * pixel is covered where none of the three is negative, so the sign bit of their OR is the whole test.
 */
struct edges {
    i32xN origin, per_x, per_y;
    i32xN remainder; /* what the division of `origin` by SUBPIXELS dropped; only multisampling needs it */
};

struct setup {
    struct edges edges[3];
    struct triangle_bounds bounds;
    i32xN flags;

    /* Lower bounds on a fragment's signed depth (see struct hiz): a constant, and a plane over the tile. */
    f32xN nearest, depth_origin, depth_per_x, depth_per_y;
};

/*
 * Sets up the edge from one vertex to the next. With S = SUBPIXELS, a = from_y - to_y, b = to_x - from_x, and (x, y) =
 * -from, the exact edge function at the centre of pixel (i, j) is
 *
 *     E = a * (x + S * i) + b * (y + S * j) - tie
 *
 * a and b are negated for the reversed winding, so that the inside is always E >= 0. `tie` is 0 on a top or left edge
 * and 1 on any other, which gives a sample on a shared edge to exactly one of the two triangles.
 *
 * E needs 48 bits. But it changes by a multiple of S from pixel to pixel, and rounding down keeps the sign, so
 *
 *     floor(E / S) = floor((a * x + b * y - tie) / S) + a * i + b * j
 *
 * gives the same coverage. Its first term is `origin`. To find that with 32-bit products, split each factor as v = S *
 * v_high + v_low:
 *
 *     a * x = S * (a * x_high + a_high * x_low) + a_low * x_low
 *
 * Only the small last terms, `fine`, go through the division. The others may wrap around, but their sum is right
 * whenever the true origin fits in 32 bits. A float estimate tells when it is beyond 2^30. The guard band keeps the
 * change across a tile below 2^30, so such an edge has one sign in the whole tile, and +-2^30 stands in for it.
 */
static ALWAYS_INLINE struct edges set_up_edge(i32xN from_x, i32xN from_y, i32xN to_x, i32xN to_y, i32xN is_reversed)
{
    const int32_t far = 1 << 30;
    i32xN a = ((from_y - to_y) ^ is_reversed) - is_reversed;
    i32xN b = ((to_x - from_x) ^ is_reversed) - is_reversed;
    i32xN x = -from_x;
    i32xN y = -from_y;
    i32xN fine_x = x & (SUBPIXELS - 1);
    i32xN fine_y = y & (SUBPIXELS - 1);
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

/*
 * Finds the bounds on each triangle's depth that hierarchical Z and deferral use.
 *
 * The fragment program evaluates the depth plane in another order, so it rounds differently. Each rounding is at most
 * 2^-24 of the terms involved. `margin` is 2^-20 of the sum of their largest sizes in the tile, which covers 16 of
 * them.
 */
static ALWAYS_INLINE void bound_depth(struct tile *tile, struct setup *setup, const f32xN z[3], f32xN bias,
                                      const f32xN origin[2], f32xN per_x, f32xN per_y)
{
    float order = (float)tile->hiz.order;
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
    /* With multisampling, depth is taken at samples up to half a pixel from the centre along each axis. */
    f32xN to_samples = (f32xN_abs(per_x) + f32xN_abs(per_y)) * (tile->state->raster->samples > 1 ? 0.5F : 0);
    i32xN_store_columns(&tile->deferral.slabs[tile->triangles - tile->triangle_store + tile->triangle_count],
                        sizeof(struct depth_slab), (i32xN)(setup->depth_origin - to_samples), (i32xN)setup->depth_per_x,
                        (i32xN)setup->depth_per_y, (i32xN)(2 * (margin + to_samples)));
}

/*
 * Sets up `count` triangles, and writes their plane equations to `triangles`. It works on a whole vector, so the
 * entries past `count` must be valid triangles too.
 */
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

    /* A square's right and bottom sides are those of its bounds, which shrink by a subpixel for the top-left rule. */
    i32xN is_square = (setup->flags & TRIANGLE_SQUARE) != 0;
    setup->bounds = triangle_bounds(&tile->projection, (i32xN[]){x[0], x[1] + is_square, x[2]},
                                    (i32xN[]){y[0], y[1], y[2] + is_square}, SUBPIXELS / 2);
    /* Lanes past the count get x1 = -1, which makes their bounds empty. */
    setup->bounds.x1 |= i32xN_lane_numbers() >= (int32_t)count;

    f32xN dx1 = f32xN_from_integers(x[1] - x[0]);
    f32xN dy1 = f32xN_from_integers(y[1] - y[0]);
    f32xN dx2 = f32xN_from_integers(x[2] - x[0]);
    f32xN dy2 = f32xN_from_integers(y[2] - y[0]);
    f32xN area = f32xN_cross_product(dx1, dy2, dx2, dy1);
    f32xN scale = (float)SUBPIXELS / area;
    for (unsigned edge = 0; edge < 3; edge++)
        setup->edges[edge] = set_up_edge(x[edge], y[edge], x[(edge + 1) % 3], y[(edge + 1) % 3], area < 0);
    /* A square's diagonal excludes nothing. */
    setup->edges[1].origin &= ~is_square;
    setup->edges[1].per_x &= ~is_square;
    setup->edges[1].per_y &= ~is_square;

    /*
     * A point p is v0 + b1 * (v1 - v0) + b2 * (v2 - v0). Cramer's rule gives the barycentric weights:
     *
     *     b1 = ( dy2 * (p.x - x0) - dx2 * (p.y - y0)) / area
     *     b2 = (-dy1 * (p.x - x0) + dx1 * (p.y - y0)) / area
     *
     * where `area` is twice the signed area. These are their steps for one pixel along x and along y. A value f that is
     * linear on the screen then steps by step(b1) * (f1 - f0) + step(b2) * (f2 - f0).
     */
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

    f32xN bias = {0};
    f32xN origin[] = {f32xN_from_integers(x[0]) / SUBPIXELS, f32xN_from_integers(y[0]) / SUBPIXELS};
    if (tile->state->raster->biases_depth) {
        f32xN max_slope = f32xN_max(f32xN_abs(depth_steps[0]), f32xN_abs(depth_steps[1]));
        bias = depth_bias_offset(&tile->state->raster->depth_bias,
                                 tile->pass->attachments[DEPTH_ATTACHMENT].surface.format, max_slope, z, 3);
        bias = (f32xN)((i32xN)bias & ((setup->flags & TRIANGLE_UNBIASED) == 0));
    }
    i32xN_store_columns(triangles->origin, sizeof *triangles, (i32xN)origin[0], (i32xN)origin[1], (i32xN)inverse_w[0],
                        (i32xN)(z[0] + bias));
    if (tile->hiz.order)
        bound_depth(tile, setup, z, bias, origin, depth_steps[0], depth_steps[1]);
}
