/*
 * Sorts triangles into the bins of the tiles that they touch.
 *
 * It is a counting sort. Triangles wait in the binner, with a placement for each of their tiles. A flush counts the
 * placements of each tile, scatters the entries so that each tile's are contiguous, and pushes one segment to each bin.
 */
#pragma once

#include "raster/geometry/viewport.h"
#include "simd/simd.h"

#define MAX_TILES (MAX_FRAMEBUFFER_SIZE / TILE_SIZE * (MAX_FRAMEBUFFER_SIZE / TILE_SIZE))

enum {
    MAX_BINNER_ENTRIES = 8192,
    MAX_BINNER_PLACEMENTS = 1 << 16, /* checked only between triangles, so all tiles of a layer can come on top */
    MAX_BINNER_TARGETS = MAX_GEOMETRY_INVOCATIONS,
};

/* Where a triangle is drawn. */
struct bin_target {
    uint32_t layer, viewport;
};

/*
 * The waiting triangles may have several targets, as long as no two of those share a pixel. Then the order between the
 * targets does not matter. The binner numbers the tiles row by row, and target by target.
 */
struct binner {
    struct bins *bins;
    struct bin_allocator allocator;
    uint64_t limit, share;  /* see binner_is_full() */
    struct segment segment; /* all but the entries and the viewport */

    struct bin_target target; /* of the next triangle */
    uint32_t first_tile;      /* of that target */
    uint32_t columns;
    uint32_t target_count, count, placement_count, placement_limit;
    uint32_t corners_crossed; /* the corners between tiles that lie within the triangles' bounds */
    i32x4 neighbours[4];      /* the steps from a tile to those of a box of 1 x 1, 2 x 1, 1 x 2 and 2 x 2 tiles */
    struct bin_target targets[MAX_BINNER_TARGETS];

    struct bin_entry entries[MAX_BINNER_ENTRIES];
    uint32_t placements[MAX_BINNER_PLACEMENTS + MAX_TILES + VECTOR_LANES]; /* an entry's index << 16 | a tile */
    uint16_t ranks[MAX_BINNER_PLACEMENTS + MAX_TILES]; /* of each placement among those of its tile */
    uint32_t tile_counts[MAX_TILES];                   /* all zeros between flushes */
    uint16_t touched[MAX_TILES];
};

/* Starts on a draw's triangles, in viewport 0 of the view's layer. The binner must be empty. */
void binner_begin(struct binner *binner, const struct draw_state *state, uint32_t view);

/* Sets the target of the triangles that follow. `projections` are those of all viewports. */
void binner_switch_target(struct binner *binner, struct bin_target target, const struct projection *projections);

/* Moves the waiting triangles into the bins, as one segment for each tile that they touch. */
void binner_flush(struct binner *binner);

void binner_add_clear(struct binner *binner, const struct attachment_clear *clear, uint32_t layer);

/* The part of binner_add_triangle() for bounds of more than 2 x 2 tiles. It places the newest entry. */
void binner_place_large(struct binner *binner, uint32_t tiles);

/*
 * `tiles` is the box of tiles under the triangle's bounds, with a byte each for the first column and row and the last
 * column and row. The triangle's records must be in the bins.
 */
static ALWAYS_INLINE void binner_add_triangle(struct binner *binner, struct bin_entry entry, uint32_t tiles)
{
    uint32_t index = binner->count++;
    binner->entries[index] = entry;
    uint32_t extent = (tiles >> 16) - (uint16_t)tiles;
    if (LIKELY(!(extent & ~0x101U))) {
        /* Whether a small triangle crosses into the next tile is too random for a branch. */
        uint32_t tile = binner->first_tile + (uint8_t)(tiles >> 8) * binner->columns + (uint8_t)tiles;
        uint32_t shape = (extent | extent >> 7) & 3;
        uint32_t first = binner->placement_count;
        binner->placement_count += 1U << __builtin_popcount(extent);
        binner->corners_crossed += shape == 3;
        *(i32x4 *)&binner->placements[first] = binner->neighbours[shape] + (int32_t)(index << 16 | tile);
    } else {
        binner_place_large(binner, tiles);
    }
    if (UNLIKELY(index + 1 == MAX_BINNER_ENTRIES || binner->placement_count >= binner->placement_limit))
        binner_flush(binner);
}

/* Whether binner_add_small_triangles() takes these. None may be on more than 2 x 2 tiles, or need a flush. */
static ALWAYS_INLINE bool binner_takes_small_triangles(const struct binner *binner, u32x8 tiles)
{
    u32x8 extents = (tiles >> 16) - (tiles & 0xffff);
    return !i32x8_sign_bits((extents & ~0x101U) != 0) && binner->count + VECTOR_LANES < MAX_BINNER_ENTRIES &&
           binner->placement_count + 4 * VECTOR_LANES < binner->placement_limit;
}

/* Places a triangle from each lane. The caller has written their entries, from `count` on. */
void binner_add_small_triangles(struct binner *binner, u32x8 tiles);

/* Packs the tiles under pixels of the framebuffer. */
static inline uint32_t binner_tiles_under(struct box2d pixels)
{
    return (uint32_t)pixels.x0 >> TILE_SHIFT | (uint32_t)pixels.y0 >> TILE_SHIFT << 8 |
           (uint32_t)pixels.x1 >> TILE_SHIFT << 16 | (uint32_t)pixels.y1 >> TILE_SHIFT << 24;
}

static inline struct box2d binner_unpack_tiles(uint32_t tiles)
{
    return (struct box2d){(uint8_t)tiles, (uint8_t)(tiles >> 8), (uint8_t)(tiles >> 16), (uint8_t)(tiles >> 24)};
}

/* Whether the bins have reached their limit and this piece has had its share. That holds until the tiles have run. */
static inline bool binner_is_full(const struct binner *binner)
{
    return binner->allocator.total >= binner->share &&
           atomic_load_explicit(&binner->bins->used, memory_order_relaxed) >= binner->limit;
}
