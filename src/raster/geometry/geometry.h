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
 * A range of one draw's primitives, in one or several of its instances; or one layer of a clear. An element is a
 * position in the draw's sequence of vertices or indices. A strip is a run of elements between primitive restarts,
 * whatever the topology.
 */
struct geometry_batch {
    const struct draw_state *state;
    const struct attachment_clear *clear;
    struct draw draw;
    uint32_t first_instance, instance_count; /* relative to the draw's first instance */
    uint32_t strip_start, strip_primitive;   /* the first strip's first element, and how many primitives to skip */
    uint32_t primitive_count, first_primitive_id;
    uint32_t view; /* of a clear: the layer */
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

/* The lists that a thread can pause in, innermost first. */
enum piece_kind { PIECE_OUTPUT, PIECE_GEOMETRY_INPUT, PIECE_PATCHES, PIECE_BATCHES, PIECE_KIND_COUNT };

/*
 * What a thread takes at a time: a range of batches, or of the primitives that wait for one stage of a batch. Its
 * segments count up from `number`. If it pauses, the pieces that finish it divide the rest of its `span` of numbers.
 */
struct piece {
    enum piece_kind kind;
    const struct geometry_batch *batch; /* of PIECE_BATCHES: the array that the range refers to */
    struct primitives list;
    uint32_t first, end;
    uint32_t dashes_done; /* of the first primitive of PIECE_OUTPUT */
    uint32_t call_items;  /* if not 0, the range is cut only at multiples of this, so that subgroups stay the same */
    uint64_t number, span;
};

/* What a paused thread has left of one list. It is cut into pieces of `step` items, which have this span each. */
struct remainder {
    struct piece whole;
    uint64_t item_bytes; /* how much of the bins an item has taken so far, on average */
    uint32_t step, first_piece;
};

/* Triangles that wait to be sorted into bins. They share a layer and a viewport. */
struct binner {
    struct bins *bins;
    struct bin_allocator allocator;
    uint64_t limit, share;  /* see binner_is_full() */
    struct segment segment; /* all but the entries */
    uint32_t layer;
    uint32_t count, touched_count;
    bool shares_list;         /* separate lists for the tiles would take too much memory */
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

/* As `dashes_done`, this makes a stippled line only advance the pattern. */
#define ALL_DASHES UINT32_MAX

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
    uint32_t dashes_seen, dashes_done; /* of the current primitive; a dash is drawn only if it is not done yet */

    /* If set, the thread has no others to wait for, and calls this to run the tiles instead of pausing. */
    void (*make_room)(void *context, struct geometry_worker *worker);
    void *context;
    struct remainder remainders[PIECE_KIND_COUNT];
    uint32_t remainder_count;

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

/* Whether the bins have reached their limit and this piece has had its share. That holds until the tiles have run. */
static inline bool binner_is_full(const struct binner *binner)
{
    return binner->allocator.total >= binner->share &&
           atomic_load_explicit(&binner->bins->used, memory_order_relaxed) >= binner->limit;
}

/* Each loop that amplifies asks this after each step, with the binner flushed. If so, it calls geometry_postpone(). */
static inline bool geometry_must_pause(struct geometry_worker *worker)
{
    if (LIKELY(!binner_is_full(&worker->binner)))
        return false;
    if (worker->make_room)
        worker->make_room(worker->context, worker);
    return !worker->make_room;
}

/* pieces.c */
void geometry_run_piece(struct geometry_worker *worker, const struct piece *piece);

/*
 * Leaves `rest` to other threads, with a copy of its list. The loop has got through `done` items since the allocator's
 * total was `total_before`.
 */
void geometry_postpone(struct geometry_worker *worker, struct piece rest, uint32_t done, uint64_t total_before);

/* The most memory that a thread's records take for a batch with this many corners. */
size_t geometry_working_bytes(const struct draw_state *state, uint32_t corner_count);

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

/* amplification.c. Shaders address their input records by byte offset, not by vertex number. */
void geometry_corners_to_offsets(struct primitives *primitives);

/* These run the tessellation stages or the geometry shader, and then all later stages. The corners are offsets. */
void geometry_run_tessellation(struct geometry_worker *worker, const struct primitives *patches);
void geometry_run_shader(struct geometry_worker *worker, const struct primitives *in);

/* tessellator.c. `levels` holds the four outer levels and then the two inner ones. Point mode ignores the corners. */
void tessellator_run(const struct tessellation_modes *modes, bool domain_starts_low, const float levels[6],
                     struct tessellated *out);

/* binning.c. The primitives before `first`, and that many dashes of the next, are in the bins already. */
void binner_add_primitives(struct geometry_worker *worker, struct primitives *primitives, uint32_t first,
                           uint32_t dashes_done);
void binner_add_clear(struct binner *binner, const struct attachment_clear *clear, uint32_t layer);

/* Whether primitives take the fast path, which stores all their records at once and writes past their last corner. */
bool binner_takes_fast_path(const struct draw_state *state, const struct primitives *primitives);
void binner_add_triangle(struct binner *binner, struct bin_entry entry, uint32_t tiles);

/* Moves the waiting triangles into the bins, as one segment for each tile that they touch. */
void binner_flush(struct binner *binner);

/* The stipple pattern continues only from one segment of a strip to the next (Vulkan, "Line Stipple"). */
static inline bool geometry_continues_stipple(const struct primitives *p, uint32_t number)
{
    return p->corner_count == 2 && p->are_strips && number &&
           p->corners[2 * (size_t)number] == p->corners[2 * (size_t)number - 1];
}

/* clipping.c: the general path, for any one primitive. */
void geometry_clip_and_bin(struct geometry_worker *worker, const struct primitives *primitives, uint32_t number);
