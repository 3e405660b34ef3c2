/* Vulkan, "Discard Rectangles Test". It is applied to the list of quads, so neither coverage nor programs know of it.
 */
#include "raster/tile/tile.h"

void discard_rectangles_enter(struct tile *tile)
{
    const struct raster_state *state = tile->state->raster;
    int32_t x = (int32_t)tile->call.tile_x;
    int32_t y = (int32_t)tile->call.tile_y;
    memset(tile->kept_pixels, 0, sizeof tile->kept_pixels);
    for (unsigned i = 0; i < state->discard_rectangle_count; i++) {
        struct box2d box = box_overlap(box_of_rect(raster_discard_rectangles(state)[i]),
                                       (struct box2d){x, y, x + TILE_SIZE - 1, y + TILE_SIZE - 1});
        for (int32_t row = box.y0; row <= box.y1 && !box_is_empty(box); row++)
            tile->kept_pixels[row - y] |= low_bits(box.x1 + 1 - x) & ~low_bits(box.x0 - x);
    }
    for (unsigned row = 0; row < TILE_SIZE && state->discards_inside; row++)
        tile->kept_pixels[row] = ~tile->kept_pixels[row];
}

/* Returns the pixels that the quad has left. */
static unsigned test_quad(struct tile *tile, uint32_t index)
{
    struct quad *quad = &tile->quads[index];
    const uint64_t *rows = &tile->kept_pixels[quad_corner(*quad, 1) % TILE_SIZE];
    unsigned x = quad_corner(*quad, 0);
    unsigned kept = (rows[0] >> x & 3) | (rows[1] >> x & 3) << 2;
    quad->place &= -QUAD_BYTES | kept;
    for (unsigned lane = 0; lane < 4; lane++)
        tile->sample_coverage[index][lane] &= -(kept >> lane & 1);
    return quad->place % QUAD_BYTES;
}

/* Only whole vectors leave the list, so that quads which were kept apart stay so. */
void discard_rectangles_test(struct tile *tile)
{
    uint32_t kept = 0;
    for (uint32_t first = 0; first < tile->quad_count; first += SUBGROUP_SIZE / 4) {
        uint32_t count = MIN(tile->quad_count - first, SUBGROUP_SIZE / 4);
        unsigned pixels = 0;
        for (uint32_t i = first; i < first + count; i++)
            pixels |= test_quad(tile, i);
        memmove(&tile->quads[kept], &tile->quads[first], count * sizeof *tile->quads);
        memmove(tile->sample_coverage[kept], tile->sample_coverage[first], count * sizeof *tile->sample_coverage);
        kept += pixels ? count : 0;
    }
    tile->quad_count = kept;
}
