/* One thread's tile: its buffer, its list of quads, and its bounds on depth. */
#pragma once

#include "raster/geometry/viewport.h"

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
struct hiz {
    int order; /* 0: the bounds are void */
    uint32_t stale_quads;
    float farthest[BLOCKS_ACROSS * BLOCKS_ACROSS];
    float farthest_around[BLOCKS_ACROSS * BLOCKS_ACROSS]; /* of a block and those to its right and below */
};

enum { MAX_DEFERRED_TRIANGLES = 2048, MAX_DEFERRED_QUADS = 8192, MAX_DEFERRED_BATCHES = 512 };

/* In the order of hierarchical Z. A fragment lies between the plane and `thickness` behind it. */
struct depth_slab {
    _Alignas(16) float origin;
    float per_x, per_y, thickness;
};

/* The quads of one call of a fragment program. */
struct deferred_batch {
    const struct draw_state *state;
    uint32_t first_triangle, end_quad;
    float depth_limits[2];
    uint16_t view;
    int16_t only; /* see tile_shade_quads(); negative for none */
};

struct deferral {
    bool is_on;
    int order;
    uint32_t colors; /* the attachments that all its draws write */
    uint32_t batch_count, quad_count;
    int64_t profit; /* of this thread's recent tiles, in instructions for a quad */
    uint32_t chances;

    _Alignas(
        CACHE_LINE) float nearest[TILE_SIZE * TILE_SIZE]; /* laid out as a plane; nothing farther can stay visible */
    struct deferred_batch batches[MAX_DEFERRED_BATCHES];
    struct depth_slab slabs[MAX_DEFERRED_TRIANGLES];
    struct quad quads[MAX_DEFERRED_QUADS];
    uint32_t sample_coverage[MAX_DEFERRED_QUADS][4];
};

struct tile;

typedef void triangle_rasterizer(struct tile *tile, const struct bin_entry *entries, uint32_t count);
triangle_rasterizer rasterize_avx2, rasterize_avx512;

struct tile {
    _Alignas(CACHE_LINE) struct quad quads[QUAD_LIST_SIZE];
    uint32_t sample_coverage[QUAD_LIST_SIZE][4];
    struct triangle *triangles; /* those that the waiting quads count from */
    uint32_t triangle_count, quad_count;
    struct hiz depth;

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

    _Alignas(CACHE_LINE) struct triangle triangle_store[MAX_DEFERRED_TRIANGLES];
    struct deferral deferral;
};

enum tile_finish {
    FINISH_LATER, /* more of the pass is to come */
    FINISH_PASS,
};

/* tile.c */
void tile_run(struct tile *tile, uint32_t number, enum tile_finish finish);

/* Runs or defers the waiting quads. With `only`, they all belong to that triangle. */
void tile_shade_quads(struct tile *tile, const struct triangle *only);
void tile_run_quads(struct tile *tile, const struct draw_state *state, const struct triangle *triangles, bool is_one);

/* Also makes room for MAX_WAITING_TRIANGLES new triangles. */
void tile_shade_triangles(struct tile *tile);

/* deferral.c. No quads may be waiting, except for deferral_add_quads(). */
bool deferral_suits(const struct tile *tile, const struct draw_state *state);
void deferral_consider(struct tile *tile);
void deferral_add_quads(struct tile *tile, const struct triangle *only);
void deferral_run_quads(struct tile *tile);
void deferral_end(struct tile *tile);

/* tile_buffer.c */
bool tile_buffer_lay_out(struct tile *tile);
void tile_buffer_make_resident(struct tile *tile, uint32_t attachments);
void tile_buffer_store_changes(const struct tile *tile, struct box2d box);
void tile_buffer_clear(struct tile *tile, const struct attachment_clear *clear);
void tile_buffer_finish(struct tile *tile, enum tile_finish finish);

/* depth_bounds.c */
void hiz_refresh(struct tile *tile, int order);

/* How far apart two depths must be for the attachment to keep their order. */
float hiz_depth_rounding(const struct tile *tile);

/* Of two quads' places. */
static ALWAYS_INLINE bool quads_overlap(uint32_t a, uint32_t b)
{
    return ((uint16_t)(a ^ b) < QUAD_BYTES) & ((a & b & (QUAD_BYTES - 1)) != 0);
}
