/*
 * Finds the pixels that an outline touches or covers whole (Vulkan, "Conservative Rasterization"), in exact integers.
 *
 * A square of `reach` to each side of a centre raises an edge function by at most (|a| + |b|) * reach, and lowers it by
 * as much. The square touches a convex polygon if it meets its bounds, and each edge's highest value is inside. It lies
 * in the polygon if each edge's lowest value is, and is not 0: a pixel that only reaches an edge is not whole. Along a
 * row, each edge so gives a limit on one side of a span.
 */
#include <stdlib.h>

#include "raster/outline.h"
#include "raster/tile/setup.h"

/* A bit for each pixel of a row in the tile's `box` that passes all edges. A negative reach asks for whole squares. */
static uint64_t cover_row(const struct tile *tile, const struct outline *outline, struct box2d box, int32_t row,
                          int32_t reach)
{
    if (row < box.y0 || row > box.y1)
        return 0;
    int64_t x = (int64_t)tile->call.tile_x * SUBPIXELS + SUBPIXELS / 2;
    int64_t y = ((int64_t)tile->call.tile_y + row) * SUBPIXELS + SUBPIXELS / 2;
    int64_t first = box.x0;
    int64_t last = box.x1;
    for (const struct outline_edge *e = outline->edges; e < outline->edges + outline->edge_count; e++) {
        int64_t value = e->a * x + e->b * y - e->least + ((int64_t)abs(e->a) + abs(e->b)) * reach - (reach < 0);
        int64_t step = (int64_t)e->a * SUBPIXELS;
        if (value + step * (step > 0 ? last : first) < 0)
            return 0;
        if (value + step * first < 0)
            first = (step - 1 - value) / step;
        else if (value + step * last < 0)
            last = value / -step;
    }
    return low_bits(last + 1) & ~low_bits(first);
}

static void list_outline(struct tile *tile, const struct outline *outline, struct box2d box, uint16_t triangle)
{
    const struct raster_state *state = tile->state->raster;
    bool underestimates = state->conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT;
    uint32_t full = tile->state->linkage->has_full_coverage ? PIXEL_FULLY_COVERED : 0;

    /* A polygon that has shrunk to a point has no edges. */
    bool finds_whole = (underestimates || full) && outline->edge_count;
    for (int32_t y = box.y0 & ~1; y <= box.y1; y += 2) {
        uint64_t whole[2], covered[2];
        for (int32_t i = 0; i < 2; i++) {
            whole[i] = finds_whole ? cover_row(tile, outline, box, y + i, -SUBPIXELS / 2) : 0;
            covered[i] = underestimates ? whole[i] : cover_row(tile, outline, box, y + i, outline_reach(state));
        }
        uint64_t columns = covered[0] | covered[1];
        for_each_bit(x, (columns | columns >> 1) & 0x5555555555555555) {
            uint32_t samples[4];
            for (unsigned lane = 0; lane < 4; lane++)
                samples[lane] = (covered[lane / 2] >> (x + lane % 2) & 1) * low_bits(state->samples) |
                                (whole[lane / 2] >> (x + lane % 2) & 1) * full;
            tile_append_quad(tile, (struct quad){quad_place(x, y), triangle}, samples);
        }
    }
}

/*
 * Depth is taken outside the triangle too, for a sliver at many times its width. Set-up rounds several times on the way
 * to the slopes, so they are found again in doubles.
 */
static void refine_depth_slopes(const struct tile *tile, struct triangle *triangle)
{
    const struct screen_vertex *first = bins_at(tile->bins, triangle->vertices[0] & -16U);
    double x[2], y[2], z[2];
    for (unsigned i = 0; i < 2; i++) {
        const struct screen_vertex *other = bins_at(tile->bins, triangle->vertices[i + 1]);
        x[i] = other->x - first->x;
        y[i] = other->y - first->y;
        z[i] = (double)other->z - first->z;
    }
    double area = (x[0] * y[1] - x[1] * y[0]) / SUBPIXELS;
    triangle->per_x[PLANE_Z] = (float)((z[0] * y[1] - z[1] * y[0]) / area);
    triangle->per_y[PLANE_Z] = (float)((x[0] * z[1] - x[1] * z[0]) / area);
}

static void rasterize_outline(struct tile *tile, const struct bin_entry *entry, uint32_t number)
{
    const struct outline *outline = outline_of(tile->bins, entry);
    int32_t x = (int32_t)tile->call.tile_x;
    int32_t y = (int32_t)tile->call.tile_y;
    struct box2d box = outline->pixels;
    box = box_overlap((struct box2d){box.x0 - x, box.y0 - y, box.x1 - x, box.y1 - y}, tile->box);
    if (box_is_empty(box))
        return;
    refine_depth_slopes(tile, &tile->triangles[number]);
    list_outline(tile, outline, box, number * sizeof(struct triangle));
    bool stores_each = tile->state->stores_each_primitive || tile->over_holes;
    if (tile->quad_count > MAX_WAITING_QUADS || stores_each)
        tile_shade_quads(tile, NULL);
    if (stores_each)
        tile_buffer_store_changes(tile, box);
}

/* Depths outside a triangle go beyond those of its corners, so hierarchical Z is not asked. */
void rasterize_conservatively(struct tile *tile, const struct bin_entry *entries, uint32_t count)
{
    for (uint32_t first = 0; first < count; first += SIMD_LANES) {
        if (tile->triangle_count + SIMD_LANES > MAX_WAITING_TRIANGLES)
            tile_shade_triangles(tile);
        uint32_t taken = MIN(count - first, SIMD_LANES);
        struct bin_entry vector[SIMD_LANES];
        for (uint32_t lane = 0; lane < SIMD_LANES; lane++)
            vector[lane] = entries[MIN(first + lane, count - 1)];
        struct setup setup = {0};
        set_up_triangles(tile, vector, taken, &tile->triangles[tile->triangle_count], &setup);
        for (uint32_t lane = 0; lane < taken; lane++)
            rasterize_outline(tile, &vector[lane], tile->triangle_count + lane);
        tile->triangle_count += taken;
    }
}
