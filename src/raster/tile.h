/* One thread's tile: its buffer, its list of quads, and its bounds on depth. */
#pragma once

#include "raster/viewport.h"

#define BLOCK_SHIFT 3
#define BLOCK_SIZE (1 << BLOCK_SHIFT)
#define BLOCKS_ACROSS (TILE_SIZE / BLOCK_SIZE)
#define QUADS_ACROSS (TILE_SIZE / 2)
#define TILE_QUADS (QUADS_ACROSS * QUADS_ACROSS)

enum {
    MAX_WAITING_TRIANGLES = 128,
    MAX_WAITING_QUADS = 256, /* checked between triangles */
    QUAD_LIST_SIZE = MAX_WAITING_QUADS + TILE_QUADS + 4 * SUBGROUP_SIZE,
};

/* Hierarchical Z. Depths are multiplied by `order`, so that greater is always farther. */
struct depth_bounds {
    int order; /* 0: the bounds are void */
    uint32_t stale_quads;
    float farthest[BLOCKS_ACROSS * BLOCKS_ACROSS];
    float farthest_around[BLOCKS_ACROSS * BLOCKS_ACROSS]; /* of a block and those to its right and below */
};

struct tile;

typedef void triangle_rasterizer(struct tile *tile, const struct entry *entries, uint32_t count);
triangle_rasterizer rasterize_avx2, rasterize_avx512;

struct tile {
    _Alignas(CACHE_LINE) struct triangle triangles[MAX_WAITING_TRIANGLES];
    struct quad quads[QUAD_LIST_SIZE];
    uint32_t sample_coverage[QUAD_LIST_SIZE][4];
    uint32_t triangle_count, quad_count;
    struct depth_bounds depth;

    triangle_rasterizer *rasterize;
    struct bins *bins;
    const struct pass *pass;
    struct pages *shader_memory;
    struct pages buffer, order;

    struct box2d box; /* what is inside the render area, from the tile's corner */
    bool is_started;
    uint32_t resident, changed; /* masks of attachments */

    /* Of the segment at hand. */
    const struct draw_state *state;
    unsigned viewport;
    struct projection projection; /* with its pixels from the tile's corner */
    struct fragment_call call;
};

enum tile_finish {
    FINISH_LATER, /* more of the pass is to come */
    FINISH_PASS,
};

/* tile.c */
void run_tile(struct tile *tile, uint32_t number, enum tile_finish finish);

/* Runs the waiting quads. With `only`, they all belong to that triangle. */
void shade_quads(struct tile *tile, const struct triangle *only);

/* tile_buffer.c */
bool lay_out_tile_buffer(struct tile *tile);
void make_resident(struct tile *tile, uint32_t attachments);
void store_changes(const struct tile *tile, struct box2d box);
void clear_in_tile(struct tile *tile, const struct attachment_clear *clear);
void finish_attachments(struct tile *tile, enum tile_finish finish);

/* depth_bounds.c */
void refresh_depth_bounds(struct tile *tile, int order);
