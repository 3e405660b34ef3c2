/*
 * The geometry stages, as one thread runs them on a batch: assembly, shaders, transform feedback, clipping and binning.
 */
#pragma once

#include "raster/geometry/binner.h"
#include "raster/geometry/culling.h"

/* The most that the tessellator can make of one patch. */
#define MAX_PATCH_POINTS ((MAX_TESSELLATION_LEVEL + 1) * (MAX_TESSELLATION_LEVEL + 1))
#define MAX_PATCH_CORNERS (6 * MAX_PATCH_POINTS)

/* The most that a geometry shader can make of one primitive. */
#define MAX_EMITTED_VERTICES (MAX_GEOMETRY_INVOCATIONS * MAX_GEOMETRY_VERTICES)

/*
 * A range of one draw's primitives, in one or several of its instances; or one layer of a clear. An element is a
 * position in the draw's sequence of vertices or indices. A strip is a run of elements between primitive restarts,
  * whatever the topology. A mesh draw has workgroups in place of primitives, and only the `draw_index` of a draw.

 */
struct geometry_batch {
    const struct draw_state *state;
    const struct attachment_clear *clear;
    struct draw draw;
    uint32_t first_instance, instance_count; /* relative to the draw's first instance */
    uint32_t strip_start, strip_primitive;   /* the first strip's first element, and how many primitives to skip */
    uint32_t primitive_count, first_primitive_id;
    uint32_t view; /* of a clear: the layer */
    union {
        uint64_t feedback_used[MAX_FEEDBACK_BUFFERS]; /* see geometry_reserve_feedback() */
        uint32_t grid[3];                             /* of a mesh draw */
    };
};

/* A list of primitives, as one stage hands it to the next. Each has `corner_count` entries in `corners`. */
struct primitives {
    const uint8_t *records;
    uint32_t stride, vertex_count;
    uint32_t *corners; /* numbers of vertices, PADDED */
    uint32_t corner_count, count;
    const uint32_t *ids;
    bool are_strips;
    double stipple_start; /* where the first line takes up the pattern, if an earlier batch began its strip */
};

/* The lists that a thread can pause in, innermost first. */
enum piece_kind {
    PIECE_OUTPUT,
    PIECE_GEOMETRY_INPUT,
    PIECE_PATCHES,
    PIECE_BATCHES,
    PIECE_KIND_COUNT,

    /* A mesh draw has these two in their place. */
    PIECE_MESH_GROUPS = PIECE_GEOMETRY_INPUT,
    PIECE_TASK_GROUPS = PIECE_PATCHES,
};

/* The mesh workgroups that one task has asked for. */
struct mesh_grid {
    uint8_t *payload; /* NULL: they are those of the draw */
    uint32_t payload_bytes, size[3];
};

/*
 * What a thread takes at a time: a range of batches, or of the primitives that wait for one stage of a batch. Its
 * segments count up from `number`. If it pauses, the pieces that finish it divide the rest of its `span` of numbers.
 */
struct piece {
    enum piece_kind kind;
    const struct geometry_batch *batch; /* of PIECE_BATCHES: the array that the range refers to */
    struct primitives list;
    struct mesh_grid grid; /* of PIECE_MESH_GROUPS */
    uint32_t first, end;
    uint32_t most_items;  /* if not 0, the range is best cut into pieces no larger, whatever they add to the bins */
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

enum weight_kind { WEIGHT_PERSPECTIVE, WEIGHT_LINEAR, WEIGHT_KINDS };

/* Where the records that reach the rasterizer have what it needs. An index of 0 stands for a word that is not there. */
struct record_words {
    uint8_t layer, viewport; /* these two only if there is more than one to choose from */
    uint8_t point_size, point_coord, line_edges;
    uint8_t barycentrics[WEIGHT_KINDS], corner_records;

    /* The words that are not flat, by kind of interpolation. Whole triangles need no lists, so they are made on demand.
     */
    bool has_lists;
    uint8_t counts[WEIGHT_KINDS], lists[WEIGHT_KINDS][SLOT_COUNT];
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
    struct record_words words;
    struct projection projections[MAX_VIEWPORTS];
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
    struct survivors survivors;
    uint32_t diverted_corners[PADDED(MAX_BATCH_CORNERS)];
    struct binner binner;

    struct tessellated tessellated;
    uint32_t patch_corners[PADDED(2 * MAX_PATCH_CORNERS)], patch_ids[2 * MAX_PATCH_CORNERS];
    uint32_t emitted_corners[PADDED(3 * MAX_EMITTED_VERTICES)], emitted_ids[MAX_EMITTED_VERTICES];
};

static inline const float *geometry_record(const struct primitives *primitives, uint32_t vertex)
{
    return (const float *)(primitives->records + (size_t)vertex * primitives->stride);
}

/* The layout of the records that reach the rasterizer. */
static inline const struct slot_set *geometry_output_layout(const struct linkage *linkage)
{
    return &linkage->records[linkage->last_stage];
}

/* The viewport that a record names. An index past the last viewport is taken as 0. */
static inline uint32_t geometry_viewport_of(const struct geometry_worker *worker, const float *record)
{
    uint32_t viewport = worker->words.viewport ? float_bits(record[worker->words.viewport]) : 0;
    return viewport < worker->state->raster->viewport_count ? viewport : 0;
}

/* Switches the binner to a provoking vertex's layer and viewport. Returns false if the pass has no such layer. */
static inline bool geometry_select_target(struct geometry_worker *worker, const float *provoking)
{
    struct binner *binner = &worker->binner;
    if (LIKELY(!worker->words.layer && !worker->words.viewport))
        return true;
    struct bin_target target = {worker->words.layer ? float_bits(provoking[worker->words.layer]) : worker->batch->view,
                                geometry_viewport_of(worker, provoking)};
    if (target.layer >= binner->bins->layers)
        return false;
    if (target.layer != binner->target.layer || target.viewport != binner->target.viewport)
        binner_switch_target(binner, target, worker->projections);
    return true;
}

/* The projection of the binner's target. */
static inline const struct projection *geometry_projection(const struct geometry_worker *worker)
{
    return &worker->projections[worker->binner.target.viewport];
}

/* Each loop that amplifies asks this after each step, with the binner flushed. If so, it calls geometry_postpone(). */
static inline bool geometry_must_pause(struct geometry_worker *worker)
{
    if (LIKELY(!binner_is_full(&worker->binner)))
        return worker->remainder_count;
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

/* Whether the draw's own topology is a line strip, and it is stippled. */
bool geometry_stipples_strips(const struct draw_state *state);

/* Makes `batch` of up to `limit` primitives from the position of `cursor`, and advances the cursor past them. */
void geometry_take_primitives(struct geometry_batch *batch, struct geometry_batch *cursor, uint32_t limit);

/* Assembles the worker's batch. It lists the vertices to shade in the worker's vertex and instance indices. */
struct primitives geometry_assemble(struct geometry_worker *worker);

/* geometry.c. What a primitive of the draw counts for when batches and chunks are made. */
uint32_t geometry_primitive_cost(const struct draw_state *state);

/*
 * Whether one thread must run the draw's batches in order. That is so if a batch depends on the output of those before
 * it: for its place in the buffers of transform feedback, or for its place in the stipple pattern of a long strip.
 */
bool geometry_needs_order(const struct draw_state *state, const struct draw *draw, bool captures);

void geometry_run_batch(struct geometry_worker *worker, const struct geometry_batch *batch);

/* Takes the last shader stage's output through transform feedback and, if its stream is rasterized, to the bins. */
void geometry_output_primitives(struct geometry_worker *worker, struct primitives *primitives, unsigned stream);

/* When out of memory, these return NULL or false, and mark the bins as failed. */
uint8_t *geometry_reserve_memory(struct geometry_worker *worker, struct pages *pages, size_t size);
bool geometry_run_program(struct geometry_worker *worker, enum stage stage, struct shader_call *call,
                          uint32_t invocations);

/* feedback.c. If the size of the batch's output is known, gives it the next part of the buffers. */
void geometry_reserve_feedback(struct geometry_batch *batch, struct feedback_buffer *buffers);
void geometry_capture(struct geometry_worker *worker, const struct primitives *primitives, unsigned stream);

/* amplification.c. Shaders address their input records by byte offset, not by vertex number. */
void geometry_corners_to_offsets(struct primitives *primitives);

/* These run the tessellation stages or the geometry shader, and then all later stages. The corners are offsets. */
void geometry_run_tessellation(struct geometry_worker *worker, const struct primitives *patches);
void geometry_run_shader(struct geometry_worker *worker, const struct primitives *in);

/* mesh.c. Runs a piece of PIECE_TASK_GROUPS or PIECE_MESH_GROUPS, and all later stages. */
void geometry_run_workgroups(struct geometry_worker *worker, const struct piece *piece);

/* A grid past the limits has no workgroups. */
uint32_t geometry_mesh_group_count(const uint32_t size[3]);

/* What a mesh workgroup counts for, in primitives, when work is divided. */
uint32_t geometry_mesh_group_cost(const struct linkage *linkage);

/* tessellator.c. `levels` holds the four outer levels and then the two inner ones. Point mode ignores the corners. */
void tessellator_run(const struct tessellation_modes *modes, bool domain_starts_low, const float levels[6],
                     struct tessellated *out);

/* binning.c. The primitives before `first`, and that many dashes of the next, are in the bins already. */
void geometry_bin_primitives(struct geometry_worker *worker, struct primitives *primitives, uint32_t first,
                             uint32_t dashes_done);

/*
 * Whether the primitives are filled triangles, and not conservative ones. Those are culled a vector at a time, which
 * writes past their corners.
 */
bool geometry_fills_triangles(const struct draw_state *state, const struct primitives *primitives);

/* clipping.c: the general path, for any one primitive. */
void geometry_clip_and_bin(struct geometry_worker *worker, const struct primitives *primitives, uint32_t number);
