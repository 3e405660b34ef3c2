/*
 * The geometry stages, as one thread runs them on a batch: assembly, shaders, transform feedback, clipping and binning.
 */
#pragma once

#include "raster/geometry/culling.h"

/* These are the same on every machine, so that results and statistics are too. */
#define MAX_BATCH_PRIMITIVES 2048
#define MAX_BATCH_CORNERS (3 * MAX_BATCH_PRIMITIVES)
#define MAX_TILES (MAX_FRAMEBUFFER_SIZE / TILE_SIZE * (MAX_FRAMEBUFFER_SIZE / TILE_SIZE))

/* The most that the tessellator can make of one patch. */
#define MAX_PATCH_POINTS ((MAX_TESSELLATION_LEVEL + 1) * (MAX_TESSELLATION_LEVEL + 1))
#define MAX_PATCH_CORNERS (6 * MAX_PATCH_POINTS)

/* The most that a geometry shader can make of one primitive. */
#define MAX_EMITTED_VERTICES (MAX_GEOMETRY_INVOCATIONS * MAX_GEOMETRY_VERTICES)

/* Arrays are read and written in whole vectors, so they need room for one more vector of triangles. */
#define PADDED(count) ((count) + 3 * SUBGROUP_SIZE)

/*
 * A range of one draw's primitives, in one or several of its instances; or a clear. An element is a position in the
 * draw's sequence of vertices or indices. A strip is a run of elements between primitive restarts, whatever the
 * topology.
 */
struct geometry_batch {
    const struct draw_state *state;
    const struct attachment_clear *clear;
    struct draw draw;
    uint32_t first_instance, instance_count; /* relative to the draw's first instance */
    uint32_t strip_start, strip_primitive;   /* the first strip's first element, and how many primitives to skip */
    uint32_t primitive_count, first_primitive_id;
    uint32_t view;
};

/* A list of primitives, as one stage hands it to the next. Each has `corner_count` entries in `corners`. */
struct primitives {
    const uint8_t *records;
    uint32_t stride, vertex_count;
    uint32_t *corners; /* numbers of vertices, PADDED */
    uint32_t corner_count, count;
    const uint32_t *ids;
    bool are_strips;
};

/* Triangles that wait to be sorted into bins. They share a layer and a viewport. */
struct binner {
    struct bins *bins;
    struct bin_allocator allocator;
    struct segment segment; /* all but the entries */
    uint32_t layer;
    uint32_t count, touched_count;
    uint64_t placements;      /* the sum of `tile_counts` */
    uint64_t corners_crossed; /* the corners between tiles that lie within the triangles' bounds */
    struct bin_entry entries[MAX_BATCH_PRIMITIVES];
    uint32_t tiles[MAX_BATCH_PRIMITIVES]; /* as in struct survivor */
    uint32_t tile_counts[MAX_TILES];      /* by row << 8 | column; all zeros after a flush */
    uint16_t touched[MAX_TILES];
};

/* The tessellator's output for one patch: points in its domain, and the primitives that connect them. */
struct tessellated {
    uint32_t point_count, corner_count;
    float coordinates[3][PADDED(MAX_PATCH_POINTS)];
    uint32_t corners[MAX_PATCH_CORNERS];
};

enum { INDEX_TABLE_SIZE = 1 << 14 };

struct geometry_worker {
    const struct culling_kernels *kernels;
    const struct pass *pass;
    struct feedback_buffer *feedback;
    struct pages *shader_memory;
    struct pages records[STAGE_COUNT], projected, marks;
    uint64_t counters[COUNTER_COUNT];

    const struct geometry_batch *batch;
    const struct draw_state *state;
    struct projection projection;
    double stipple_position;

    uint32_t corners[PADDED(MAX_BATCH_CORNERS)], ids[PADDED(MAX_BATCH_PRIMITIVES)];
    uint32_t vertex_indices[PADDED(MAX_BATCH_CORNERS)], instance_indices[PADDED(MAX_BATCH_CORNERS)];
    uint16_t index_table[INDEX_TABLE_SIZE];
    struct survivor survivors[PADDED(MAX_BATCH_PRIMITIVES)];
    struct binner binner;

    struct tessellated tessellated;
    uint32_t patch_corners[PADDED(2 * MAX_PATCH_CORNERS)], patch_ids[2 * MAX_PATCH_CORNERS];
    uint32_t emitted_corners[PADDED(3 * MAX_EMITTED_VERTICES)], emitted_ids[MAX_EMITTED_VERTICES];
};

/* The layout of the records that reach the rasterizer. */
static inline const struct slot_set *geometry_output_layout(const struct linkage *linkage)
{
    return &linkage->records[linkage->last_stage];
}

/* assembly.c */
uint32_t geometry_corners_per_primitive(const struct draw_state *state);

/* Makes `batch` of up to `limit` primitives from the position of `cursor`, and advances the cursor past them. */
void geometry_take_primitives(struct geometry_batch *batch, struct geometry_batch *cursor, uint32_t limit);

/* Assembles the worker's batch. It lists the vertices to shade in the worker's vertex and instance indices. */
struct primitives geometry_assemble(struct geometry_worker *worker);

/* geometry.c */
void geometry_run_batch(struct geometry_worker *worker, const struct geometry_batch *batch);

/* Takes the last shader stage's output through transform feedback and, if its stream is rasterized, to the bins. */
void geometry_output_primitives(struct geometry_worker *worker, struct primitives *primitives, unsigned stream);

/* When out of memory, these return NULL or false, and mark the bins as failed. */
uint8_t *geometry_reserve_memory(struct geometry_worker *worker, struct pages *pages, size_t size);
bool geometry_run_program(struct geometry_worker *worker, enum stage stage, struct shader_call *call,
                          uint32_t invocations);

/* These run the tessellation stages or the geometry shader, and then all later stages. They overwrite the corners. */
void geometry_run_tessellation(struct geometry_worker *worker, struct primitives *patches);
void geometry_run_shader(struct geometry_worker *worker, struct primitives *in);

/* tessellator.c. `levels` holds the four outer levels and then the two inner ones. Point mode ignores the corners. */
void tessellator_run(const struct tessellation_modes *modes, bool domain_starts_low, const float levels[6],
                     struct tessellated *out);

/* binning.c */
void binner_add_primitives(struct geometry_worker *worker, struct primitives *primitives);
void binner_add_clear(struct geometry_worker *worker, const struct attachment_clear *clear);
void binner_add_triangle(struct binner *binner, struct bin_entry entry, uint32_t tiles);

/* Moves the waiting triangles into the bins, as one segment for each tile that they touch. */
void binner_flush(struct binner *binner);

/* clipping.c: the general path, for any one primitive. */
void geometry_clip_and_bin(struct geometry_worker *worker, const struct primitives *primitives, uint32_t number);
