/* Triangle set-up within a tile, a triangle a lane. Part of rasterize.c. */
#pragma once

#include "raster/depth_bias.h"
#include "raster/simd.h"
#include "raster/tile/tile.h"

/* Edge functions at the centres of pixels: origin + x * per_x + y * per_y, and a pixel is inside where none is
 * negative. */
struct edges {
    ints origin, per_x, per_y;
    ints remainder; /* what the division by SUBPIXELS dropped */
};

struct setup {
    struct edges edges[3];
    ints x0, y0, x1, y1; /* the pixels that it may touch */
    ints flags;

    /* For hierarchical Z, in its order: no fragment is nearer than `nearest`, nor than the plane. */
    floats nearest, depth_origin, depth_per_x, depth_per_y;
};

/*
 * The exact function has 48 bits. Divided by SUBPIXELS and rounded down, it has the same sign at every pixel. Wrapping
 * arithmetic gives that value wherever it is small; where a float estimate shows that it is not, the edge misses the
 * tile.
 */
static ALWAYS_INLINE struct edges set_up_edge(ints from_x, ints from_y, ints to_x, ints to_y, ints is_reversed)
{
    const int32_t far = 1 << 30;
    ints a = ((from_y - to_y) ^ is_reversed) - is_reversed, b = ((to_x - from_x) ^ is_reversed) - is_reversed;
    ints x = -from_x, y = -from_y, fine_x = x & (SUBPIXELS - 1), fine_y = y & (SUBPIXELS - 1);
    ints is_top_or_left = (a > 0) | ((a == 0) & (b > 0));
    ints fine = (a & (SUBPIXELS - 1)) * fine_x + (b & (SUBPIXELS - 1)) * fine_y + ~is_top_or_left;
    uints wrapped = (uints)a * (uints)(x >> SUBPIXEL_BITS) + (uints)b * (uints)(y >> SUBPIXEL_BITS) +
                    (uints)((a >> SUBPIXEL_BITS) * fine_x + (b >> SUBPIXEL_BITS) * fine_y + (fine >> SUBPIXEL_BITS));
    floats estimate = fused(to_floats(a), to_floats(x), to_floats(b) * to_floats(y));
    ints origin = choose(abs_floats(estimate) < (float)far * SUBPIXELS, (ints)wrapped,
                         choose(estimate < 0, all_ints(-far), all_ints(far)));
    return (struct edges){origin, a, b, fine & (SUBPIXELS - 1)};
}

static ALWAYS_INLINE floats depth_bias_of(const struct tile *tile, const floats z[3], floats per_x, floats per_y)
{
    const struct depth_bias *bias = &tile->state->raster->depth_bias;
    struct bias_unit unit = bias_unit_of(bias, tile->pass->attachments[DEPTH_ATTACHMENT].surface.format);
    floats constant = all_floats(bias->constant * unit.size);
    if (unit.is_relative)
        constant *= (floats)max_ints(max_ints((ints)z[0] & FLOAT_EXPONENT_BITS, (ints)z[1] & FLOAT_EXPONENT_BITS),
                                     (ints)z[2] & FLOAT_EXPONENT_BITS);
    floats offset = max_floats(abs_floats(per_x), abs_floats(per_y)) * bias->slope + constant;
    return bias->clamp > 0   ? min_floats(offset, all_floats(bias->clamp))
           : bias->clamp < 0 ? max_floats(offset, all_floats(bias->clamp))
                             : offset;
}

/* The margin is well above what rounding can do to the fragment program's value anywhere in the tile. */
static ALWAYS_INLINE void bound_depth(struct tile *tile, struct setup *setup, const floats z[3], floats bias,
                                      const floats origin[2], floats per_x, floats per_y)
{
    float order = (float)tile->depth.order;
    floats reach = abs_floats(per_x) * (abs_floats(origin[0]) + TILE_SIZE) +
                   abs_floats(per_y) * (abs_floats(origin[1]) + TILE_SIZE);
    floats margin = (abs_floats(z[0]) + abs_floats(z[1]) + abs_floats(z[2]) + abs_floats(bias) + reach) * 0x1p-20F;
    setup->depth_per_x = per_x * order;
    setup->depth_per_y = per_y * order;
    setup->depth_origin =
        (z[0] + bias) * order - setup->depth_per_x * origin[0] - setup->depth_per_y * origin[1] - margin;
    setup->nearest = min_floats(min_floats(z[0] * order, z[1] * order), z[2] * order) + bias * order - margin;
    if (!tile->deferral.is_on)
        return;
    floats to_samples = (abs_floats(per_x) + abs_floats(per_y)) * (tile->state->raster->samples > 1 ? 0.5F : 0);
    store_columns(&tile->deferral.slabs[tile->triangles - tile->triangle_store + tile->triangle_count],
                  sizeof(struct depth_slab), (ints)(setup->depth_origin - to_samples), (ints)setup->depth_per_x,
                  (ints)setup->depth_per_y, (ints)(2 * (margin + to_samples)));
}

/* Also writes the triangles' planes for the fragment program. The entries past `count` must be readable triangles. */
static ALWAYS_INLINE void set_up_triangles(struct tile *tile, const struct bin_entry *entries, uint32_t count,
                                           struct triangle *triangles, struct setup *setup)
{
    ints x[3], y[3];
    floats z[3], inverse_w[3];
    for (unsigned corner = 0; corner < 3; corner++) {
        const void *addresses[LANES];
        for (unsigned lane = 0; lane < LANES; lane++)
            addresses[lane] = tile->call.records + (entries[lane].vertices[corner] & -16U);
        ints columns[4];
        load_columns(addresses, columns);
        x[corner] = columns[0] - (int32_t)(tile->call.tile_x * SUBPIXELS + SUBPIXELS / 2);
        y[corner] = columns[1] - (int32_t)(tile->call.tile_y * SUBPIXELS + SUBPIXELS / 2);
        z[corner] = (floats)columns[2];
        inverse_w[corner] = (floats)columns[3];
    }
    for (unsigned lane = 0; lane < LANES; lane++) {
        memcpy(triangles[lane].vertices, &entries[lane], sizeof *entries);
        setup->flags[lane] = (int32_t)entries[lane].vertices[0];
    }

    const struct projection *p = &tile->projection;
    int32_t round_up = SUBPIXELS - 1 - p->sample_reach[1] + SUBPIXELS / 2,
            round_down = p->sample_reach[0] - SUBPIXELS / 2;
    setup->x0 = max_ints((min_ints(min_ints(x[0], x[1]), x[2]) + round_up) >> SUBPIXEL_BITS, all_ints(p->pixels.x0));
    setup->y0 = max_ints((min_ints(min_ints(y[0], y[1]), y[2]) + round_up) >> SUBPIXEL_BITS, all_ints(p->pixels.y0));
    setup->x1 = min_ints((max_ints(max_ints(x[0], x[1]), x[2]) - round_down) >> SUBPIXEL_BITS, all_ints(p->pixels.x1));
    setup->y1 = min_ints((max_ints(max_ints(y[0], y[1]), y[2]) - round_down) >> SUBPIXEL_BITS, all_ints(p->pixels.y1));
    setup->x1 |= lane_numbers() >= (int32_t)count;

    floats dx1 = to_floats(x[1] - x[0]), dy1 = to_floats(y[1] - y[0]), dx2 = to_floats(x[2] - x[0]),
           dy2 = to_floats(y[2] - y[0]);
    floats area = cross_product(dx1, dy2, dx2, dy1), scale = (float)SUBPIXELS / area;
    for (unsigned edge = 0; edge < 3; edge++)
        setup->edges[edge] = set_up_edge(x[edge], y[edge], x[(edge + 1) % 3], y[(edge + 1) % 3], area < 0);

    const floats weight_steps[2][2] = {{dy2 * scale, -dy1 * scale}, {-dx2 * scale, dx1 * scale}};
    floats depth_steps[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        const floats *step = weight_steps[axis];
        depth_steps[axis] = fused(step[0], z[1] - z[0], step[1] * (z[2] - z[0]));
        floats inverse_w_step = fused(step[0], inverse_w[1] - inverse_w[0], step[1] * (inverse_w[2] - inverse_w[0]));
        store_columns(axis ? triangles->per_y : triangles->per_x, sizeof *triangles, (ints)(step[0] * inverse_w[1]),
                      (ints)(step[1] * inverse_w[2]), (ints)inverse_w_step, (ints)depth_steps[axis]);
    }

    floats bias = {0}, origin[] = {to_floats(x[0]) / SUBPIXELS, to_floats(y[0]) / SUBPIXELS};
    if (tile->state->raster->biases_depth)
        bias = (floats)((ints)depth_bias_of(tile, z, depth_steps[0], depth_steps[1]) &
                        ((setup->flags & TRIANGLE_UNBIASED) == 0));
    store_columns(triangles->origin, sizeof *triangles, (ints)origin[0], (ints)origin[1], (ints)inverse_w[0],
                  (ints)(z[0] + bias));
    if (tile->depth.order)
        bound_depth(tile, setup, z, bias, origin, depth_steps[0], depth_steps[1]);
}
