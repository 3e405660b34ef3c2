#include "raster/geometry/culling.h"

#include "raster/simd.h"

static void project(const struct projection *p, const uint8_t *records, uint32_t stride, uint32_t count,
                    coded_vertex *vertices)
{
    const float low = GUARD_LOW * SUBPIXELS, high = GUARD_HIGH * SUBPIXELS;
    const int32_t depth_codes = p->clips_depth ? OUTSIDE_NEAR | OUTSIDE_FAR : 0;
    for (size_t first = 0; first < count; first += LANES) {
        const void *addresses[LANES];
        for (size_t lane = 0; lane < LANES; lane++)
            addresses[lane] = records + (first + lane) * stride;
        ints clip[4];
        load_columns(addresses, clip);

        floats z = (floats)clip[2], w = (floats)clip[3], inverse_w = 1.0F / w, screen[3];
        for (unsigned axis = 0; axis < 3; axis++)
            screen[axis] =
                fused((floats)clip[axis] * inverse_w, all_floats(p->scale[axis]), all_floats(p->offset[axis]));
        ints is_sound = (w > W_TINY) & (w < W_HUGE) & (abs_floats(screen[0] + screen[1] + screen[2]) < INFINITY);
        ints codes = ((screen[0] < low) & OUTSIDE_LEFT) | ((screen[0] > high) & OUTSIDE_RIGHT) |
                     ((screen[1] < low) & OUTSIDE_TOP) | ((screen[1] > high) & OUTSIDE_BOTTOM);
        codes = choose(is_sound, codes, all_ints(OUTSIDE_EYE));
        codes |= (((z < w * p->near) & OUTSIDE_NEAR) | ((z > w) & OUTSIDE_FAR)) & depth_codes;

        ints x = (ints)((uints)round_to_ints(screen[0]) << OUTCODE_BITS) | codes;
        store_columns(&vertices[first], sizeof *vertices, x, round_to_ints(screen[1]), (ints)screen[2],
                      (ints)inverse_w);
    }
}

static uint32_t cull(const struct culling *c, struct survivor *survivors)
{
    const struct projection *p = c->projection;
    const ints culls_front = all_ints(c->state->cull_mode & VK_CULL_MODE_FRONT_BIT ? -1 : 0);
    const ints culls_back = all_ints(c->state->cull_mode & VK_CULL_MODE_BACK_BIT ? -1 : 0);
    const ints flips = all_ints(c->state->clockwise_is_front ? -1 : 0);
    const int32_t round_up = SUBPIXELS - 1 - p->sample_reach[1], round_down = p->sample_reach[0];
    uint32_t count = 0;
    for (uint32_t first = 0; first < c->count; first += LANES) {
        ints x[3], y[3], any_code = {0}, shared_codes = all_ints(OUTSIDE_EYE - 1);
        for (size_t corner = 0; corner < 3; corner++) {
            const void *addresses[LANES];
            for (size_t lane = 0; lane < LANES; lane++)
                addresses[lane] = &c->vertices[c->corners[3 * (first + lane) + corner]];
            ints columns[4];
            load_columns(addresses, columns);
            x[corner] = columns[0] >> OUTCODE_BITS;
            y[corner] = columns[1];
            any_code |= columns[0];
            shared_codes &= columns[0];
        }
        ints needs_clip = (any_code & (int32_t)low_bits(OUTCODE_BITS)) != 0;
        for (size_t corner = 0; corner < 3; corner++)
            y[corner] &= ~needs_clip;

        floats area = cross_product(to_floats(x[1] - x[0]), to_floats(y[2] - y[0]), to_floats(x[2] - x[0]),
                                    to_floats(y[1] - y[0]));
        ints is_front = (area < 0) ^ flips;
        ints x0 = max_ints((min_ints(min_ints(x[0], x[1]), x[2]) + round_up) >> SUBPIXEL_BITS, all_ints(p->pixels.x0));
        ints y0 = max_ints((min_ints(min_ints(y[0], y[1]), y[2]) + round_up) >> SUBPIXEL_BITS, all_ints(p->pixels.y0));
        ints x1 =
            min_ints((max_ints(max_ints(x[0], x[1]), x[2]) - round_down) >> SUBPIXEL_BITS, all_ints(p->pixels.x1));
        ints y1 =
            min_ints((max_ints(max_ints(y[0], y[1]), y[2]) - round_down) >> SUBPIXEL_BITS, all_ints(p->pixels.y1));
        ints is_hidden = (area == 0) | choose(is_front, culls_front, culls_back) | (x0 > x1) | (y0 > y1);
        ints number = lane_numbers() + (int32_t)first;
        uint32_t kept = sign_bits((shared_codes == 0) & (needs_clip | ~is_hidden) & (number < (int32_t)c->count));

        ints verdict = number << 2 | choose(needs_clip, all_ints(VERDICT_CLIP), is_front & VERDICT_FRONT);
        uints tiles = (uints)x0 >> TILE_SHIFT | (uints)y0 >> TILE_SHIFT << 8 | (uints)x1 >> TILE_SHIFT << 16 |
                      (uints)y1 >> TILE_SHIFT << 24;
        for (unsigned lane = 0; kept && lane < LANES; lane++) {
            survivors[count] = (struct survivor){verdict[lane], tiles[lane]};
            count += kept >> lane & 1;
        }
    }
    return count;
}

const struct culling_kernels FOR_ISA(culling) = {project, cull};
