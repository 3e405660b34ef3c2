/* The state of the tile that one thread is working on: its buffer, its list of quads, and its bounds on depth. */
#pragma once

#include "raster/geometry/viewport.h"

#define BLOCK_SHIFT 3
#define BLOCK_SIZE (1 << BLOCK_SHIFT)
#define BLOCKS_ACROSS (TILE_SIZE / BLOCK_SIZE)
#define QUADS_ACROSS (TILE_SIZE / 2)
#define TILE_QUADS (QUADS_ACROSS * QUADS_ACROSS)

enum {
    MAX_WAITING_TRIANGLES = 128,
    MAX_WAITING_QUADS = 256, /* checked only between triangles, so a whole tile of quads can come on top */
    QUAD_LIST_SIZE = MAX_WAITING_QUADS + TILE_QUADS + 4 * SUBGROUP_SIZE,
};

/*
 * Hierarchical Z. It works in signed depths: depth times `order`, so that greater is farther under either direction of
 * the depth test.
 */
struct hiz {
    int order;            /* as linkage.depth_order; 0 if the bounds are invalid */
    uint32_t stale_quads; /* how many quads may have changed the depths since the last refresh */
    float farthest[BLOCKS_ACROSS * BLOCKS_ACROSS];
    float farthest_around[BLOCKS_ACROSS * BLOCKS_ACROSS]; /* of a block and those to its right and below */
};

enum { MAX_DEFERRED_TRIANGLES = 2048, MAX_DEFERRED_QUADS = 8192, MAX_DEFERRED_BATCHES = 512 };

/* Bounds on a triangle's signed depth: each fragment lies between this plane and `thickness` behind it. */
struct depth_slab {
    _Alignas(16) float origin;
    float per_x, per_y, thickness;
};

/* A call of a fragment program that has been put off. Its quads start where those of the previous batch end. */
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
    int64_t profit;   /* the shading saved minus the cost of recording, as a decaying sum over recent tiles */
    uint32_t chances; /* counts the times that it could have started while `profit` was negative */

    /* For each pixel, the signed depth behind which nothing can stay visible. It is laid out like a plane. */
    _Alignas(CACHE_LINE) float nearest[TILE_SIZE * TILE_SIZE];
    struct deferred_batch batches[MAX_DEFERRED_BATCHES];
    struct depth_slab slabs[MAX_DEFERRED_TRIANGLES];
    struct quad quads[MAX_DEFERRED_QUADS];
    uint32_t sample_coverage[MAX_DEFERRED_QUADS][4];
};

/* A quad of coarse fragments, while the quads of its pixels are gathered. */
struct coarse_quad {
    uint64_t coverage; /* MAX_FRAGMENT_COVERAGE bits for each fragment */
    struct quad quad;  /* without coverage */
    uint32_t rate;
};

struct coarse {
    /* The final rate of each block, for each rate of a primitive whose bit is in `known`. */
    uint32_t known;
    uint8_t rates[16][BLOCKS_ACROSS * BLOCKS_ACROSS];

    /* By place: the index in `quads`. It is never cleared, so an index counts only if that quad has the place. */
    uint16_t index_at[TILE_QUADS];
    struct coarse_quad quads[QUAD_LIST_SIZE];
};

struct tile;

typedef void triangle_rasterizer(struct tile *tile, const struct bin_entry *entries, uint32_t count);
triangle_rasterizer rasterize_x8, rasterize_x16, rasterize_conservatively;

struct tile {
    _Alignas(CACHE_LINE) struct quad quads[QUAD_LIST_SIZE];
    uint32_t sample_coverage[QUAD_LIST_SIZE][4];
    struct triangle *triangles; /* the part of `triangle_store` that the waiting quads refer to */
    uint32_t triangle_count, quad_count;
    struct hiz hiz;

    triangle_rasterizer *rasterize;
    struct bins *bins;
    const struct pass *pass;
    struct pages *shader_memory;
    struct pages buffer, sorted_segments;

    struct box2d box;                  /* what is inside the render area, from the tile's corner */
    bool is_started;                   /* the tile has run before in this pass, so its load operations are done */
    uint8_t *planes[ATTACHMENT_COUNT]; /* of the pass's attachments; the call has those of the subpass */
    uint8_t *spare_planes;
    uint32_t number;
    uint32_t over_holes;        /* a mask of the attachments that are not wholly resident here */
    uint32_t resident, changed; /* masks of attachments: those in the buffer, and those that need storing */

    /* The state of the current segment. */
    const struct draw_state *state;
    struct color_slots color_slots;
    uint32_t input_sites; /* for which the call has planes */
    unsigned viewport;
    struct projection projection; /* with its pixels from the tile's corner */
    uint64_t uncut_blocks;        /* a bit for each block that lies wholly within those pixels */
    struct fragment_call call;

    uint32_t gathered_count;
    struct bin_entry gathered[MAX_WAITING_TRIANGLES];

    _Alignas(CACHE_LINE) struct triangle triangle_store[MAX_DEFERRED_TRIANGLES];
    struct deferral deferral;
    struct coarse coarse;
    uint64_t kept_pixels[TILE_SIZE]; /* by the discard rectangles: a bit for each pixel of each row */
};

enum tile_finish {
    FINISH_LATER, /* more of the pass is to come */
    FINISH_PASS,
};

/* Some rows of a tile. Its bands run at the same time, so they get a copy of the bin, and leave the bin itself alone.
 */
struct tile_band {
    uint32_t segments;
    bool is_started;
    uint8_t first_row, last_row;
};

/*
 * Renders the segments of one bin that have numbers below `end`: loads what they need, runs them, and stores. `band` is
 * NULL for the whole tile.
 */
void tile_run(struct tile *tile, uint32_t number, const struct tile_band *band, uint64_t end, enum tile_finish finish);

/* Shades or defers the waiting quads. If `only` is set, they all belong to that triangle. */
void tile_shade_quads(struct tile *tile, const struct triangle *only);

/* Runs the fragment program on the waiting quads. `is_one` selects the variant for one large triangle. */
void tile_run_quads(struct tile *tile, const struct draw_state *state, const struct triangle *triangles, bool is_one);

/* Shades or defers the waiting quads, and makes room for MAX_WAITING_TRIANGLES new triangles. */
void tile_shade_triangles(struct tile *tile);

/* coarse.c. Merges the waiting quads into quads of coarse fragments, and shades those. */
void coarse_shade_quads(struct tile *tile, const struct triangle *only);

/* discard_rectangles.c */

/* Finds `kept_pixels` for the current state. */
void discard_rectangles_enter(struct tile *tile);

/* Takes the other pixels out of the waiting quads. */
void discard_rectangles_test(struct tile *tile);

/* deferral.c */

/* Whether a draw's quads may be deferred, together with any that already are. */
bool deferral_suits(const struct tile *tile, const struct draw_state *state);

/* Starts deferring if the current draw suits it and it is likely to pay. No quads may be waiting. */
void deferral_consider(struct tile *tile);

/* Records the waiting quads. `only` is as for tile_shade_quads(). */
void deferral_add_quads(struct tile *tile, const struct triangle *only);

/* Both shade the recorded quads that may be visible; the second also stops deferring. No quads may be waiting. */
void deferral_run_quads(struct tile *tile);
void deferral_end(struct tile *tile);

/* tile_buffer.c */

/* Gives each attachment its planes in the buffer. Returns false when out of memory. */
bool tile_buffer_lay_out(struct tile *tile);

/* What each tile of the pass needs of `bins.spill`; 0 if no attachment is expanded. */
size_t tile_buffer_spill_bytes(const struct pass *pass);

/* Points the fragment call at the planes of a draw's attachments, and makes those resident. */
void tile_buffer_bind(struct tile *tile, const struct draw_state *state);

/* Loads or clears those attachments of the mask that are not yet in the buffer. */
void tile_buffer_make_resident(struct tile *tile, uint32_t attachments);

/* Writes a box of the changed attachments to memory. They stay in the buffer, but for what lies over holes. */
void tile_buffer_store_changes(const struct tile *tile, struct box2d box);
void tile_buffer_clear(struct tile *tile, const struct attachment_clear *clear);

/* Stores the attachments and, at the end of the pass, resolves them. */
void tile_buffer_finish(struct tile *tile, enum tile_finish finish);

/* hiz.c */

/* Recomputes the bounds for depth tests of this direction, if the depth attachment is in the buffer. */
void hiz_refresh(struct tile *tile, int order);

/* How far apart two depths must be for the attachment to keep their order. */
float hiz_depth_rounding(const struct tile *tile);

static ALWAYS_INLINE void tile_prefetch_records(const struct tile *tile, const struct bin_entry *entries,
                                                uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        for (unsigned corner = 0; corner < 3; corner++)
            __builtin_prefetch(tile->call.records + entries[i].vertices[corner]);
}

/* Whether two quads cover a common pixel. Each argument has a quad's `place` in its low 16 bits. */
static ALWAYS_INLINE bool quads_overlap(uint32_t a, uint32_t b)
{
    return ((uint16_t)(a ^ b) < QUAD_BYTES) & ((a & b & (QUAD_BYTES - 1)) != 0);
}

/*
 * Quads that share a vector must not cover the same pixel. If `quad` would after the first `count`, this pads the
 * current vector. Returns the index at which to put it.
 */
static ALWAYS_INLINE uint32_t tile_next_free_index(struct tile *tile, uint32_t count, struct quad quad,
                                                   uint32_t vector_quads)
{
    bool collides = false;
    for (uint32_t i = count & -vector_quads; i < count; i++)
        collides |= quads_overlap(tile->quads[i].place, quad.place);
    for (; UNLIKELY(collides) && count % vector_quads; count++) {
        tile->quads[count] = (struct quad){SPARE_PLACE, quad.triangle};
        memset(tile->sample_coverage[count], 0, sizeof tile->sample_coverage[count]);
    }
    return count;
}

/* Appends a quad, given a mask of samples for each lane. It is kept apart from others for programs of any width. */
static ALWAYS_INLINE void tile_append_quad(struct tile *tile, struct quad quad, const uint32_t samples[4])
{
    for (unsigned lane = 0; lane < 4; lane++)
        quad.place |= (samples[lane] != 0) << lane;
    uint32_t index = tile_next_free_index(tile, tile->quad_count, quad, SUBGROUP_SIZE / 4);
    assert(index < QUAD_LIST_SIZE);
    tile->quads[index] = quad;
    memcpy(tile->sample_coverage[index], samples, sizeof *tile->sample_coverage);
    tile->quad_count = index + 1;
}

/* The column or the row of a quad's first pixel, within the tile. */
static ALWAYS_INLINE unsigned quad_corner(struct quad quad, unsigned axis)
{
    unsigned number = quad.place / QUAD_BYTES;
    return 2 * (axis ? number / QUADS_ACROSS : number % QUADS_ACROSS);
}

/* The place of the quad that has a pixel of the tile. */
static ALWAYS_INLINE uint16_t quad_place(unsigned x, unsigned y)
{
    return (y / 2 * QUADS_ACROSS + x / 2) * QUAD_BYTES;
}
