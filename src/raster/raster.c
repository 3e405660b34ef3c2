/*
 * Cuts draws into batches, groups batches into chunks of similar cost, and decides when the threads run geometry and
 * when they run tiles.
 */
#include "raster/raster.h"

#include <stdlib.h>

#include "raster/geometry/geometry.h"
#include "raster/tile/tile.h"
#include "util/options.h"
#include "util/trace.h"
#include "util/tuning.h"

enum {
    MAX_BATCHES = 8192,
    CHUNK_COST = MAX_BATCH_PRIMITIVES, /* a chunk is closed at this cost, in primitives */
};

struct raster_worker {
    struct pages shader_memory;
    struct tile tile;
    struct geometry_worker geometry;
};

struct raster {
    struct pool *pool;
    struct pages worker_memory, batch_memory;
    struct raster_worker *workers;

    struct pass pass;
    struct bins bins;
    struct feedback_buffer *feedback;
    struct fallible_arena states; /* copies of the draw states that queued batches and bins refer to */
    const struct draw_state *last_state;

    struct geometry_batch *batches;
    uint32_t batch_count, chunk_count, open_cost;
    uint32_t chunk_ends[MAX_BATCHES]; /* for each chunk, the index after its last batch */
    uint64_t chunks_before; /* how many have run since the last full flush, so that segment numbers keep rising */
    _Alignas(CACHE_LINE) _Atomic uint32_t next_chunk;

    enum tile_finish finish;
    bool visits_all_tiles, is_traced;
};

/* The code that is built once for each instruction set. */
static const struct {
    triangle_rasterizer *rasterize;
    const struct culling_kernels *culling;
} kernels[ISA_COUNT] = {
    [ISA_AVX2] = {rasterize_avx2, &culling_avx2},
    [ISA_AVX512] = {rasterize_avx512, &culling_avx512},
};

/* A worker is set up on first use, so that a thread which never gets work never touches its pages. */
static struct raster_worker *worker_for(struct raster *raster, unsigned thread)
{
    assert(thread < pool_size(raster->pool));
    struct raster_worker *worker = &raster->workers[thread];
    if (worker->tile.bins)
        return worker;
    worker->tile.rasterize = kernels[options_get()->isa].rasterize;
    worker->geometry.kernels = kernels[options_get()->isa].culling;
    worker->tile.bins = worker->geometry.binner.bins = &raster->bins;
    worker->tile.pass = worker->geometry.pass = &raster->pass;
    worker->tile.shader_memory = worker->geometry.shader_memory = &worker->shader_memory;
    return worker;
}

static void tile_task(void *context, uint32_t index, unsigned thread)
{
    struct raster *raster = context;
    uint64_t start = trace_begin();
    tile_run(&worker_for(raster, thread)->tile, raster->visits_all_tiles ? index : raster->bins.touched[index],
             raster->finish);
    trace_end(start, "tile", NULL);
}

/* Runs the tiles that have something in their bins, or all tiles, and leaves the bins empty. */
static void run_tiles(struct raster *raster, enum tile_finish finish, bool visits_all)
{
    struct bins *bins = &raster->bins;
    raster->finish = finish;
    raster->visits_all_tiles = visits_all;
    if (!bins->failed)
        pool_run_apart(raster->pool, visits_all ? bins->columns * bins->rows * bins->layers : bins->touched_count,
                       tile_task, raster);
    bins_empty(bins);
    for (unsigned i = 0; i < pool_size(raster->pool); i++)
        if (raster->workers[i].tile.bins)
            raster->workers[i].geometry.binner.allocator = (struct bin_allocator){0};
}

/*
 * Takes chunks until none are left or the bins have reached their budget. A chunk that is taken is always finished, so
 * the bins hold a prefix of the primitives, and the tiles can run at that point without breaking their order.
 */
static void geometry_task(void *context, uint32_t index UNUSED, unsigned thread)
{
    struct raster *raster = context;
    struct geometry_worker *worker = &worker_for(raster, thread)->geometry;
    worker->feedback = raster->feedback;
    while (atomic_load_explicit(&raster->bins.used, memory_order_relaxed) < TUNE_BIN_BYTES) {
        uint32_t chunk = atomic_fetch_add_explicit(&raster->next_chunk, 1, memory_order_relaxed);
        if (chunk >= raster->chunk_count)
            return;
        worker->binner.segment.number = (raster->chunks_before + chunk) << 32;
        for (uint32_t i = chunk ? raster->chunk_ends[chunk - 1] : 0; i < raster->chunk_ends[chunk]; i++) {
            const struct geometry_batch *batch = &raster->batches[i];
            uint64_t start = raster->is_traced && batch->state ? trace_begin() : 0;
            geometry_run_batch(worker, batch);
            trace_end(start, "draw's geometry", start ? batch->state->bindings->name : NULL);
        }
    }
}

static void close_chunk(struct raster *raster)
{
    if (raster->open_cost)
        raster->chunk_ends[raster->chunk_count++] = raster->batch_count;
    raster->open_cost = 0;
}

void raster_flush_geometry(struct raster *raster)
{
    close_chunk(raster);
    raster->next_chunk = 0;
    while (raster->next_chunk < raster->chunk_count && !raster->bins.failed) {
        if (raster->bins.used >= TUNE_BIN_BYTES)
            run_tiles(raster, FINISH_LATER, false);

        /* Transform feedback appends in the order of the primitives. */
        uint32_t threads =
            raster->feedback ? 1 : MIN(raster->chunk_count - raster->next_chunk, pool_size(raster->pool));
        pool_run(raster->pool, threads, geometry_task, raster);
    }
    raster->chunks_before += raster->chunk_count;
    raster->batch_count = raster->chunk_count = 0;
}

static void flush_all(struct raster *raster, enum tile_finish finish)
{
    /* Clears and resolves apply even to tiles that no triangle touches. */
    bool has_work_everywhere = false;
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment *attachment = &raster->pass.attachments[i];
        has_work_everywhere |= attachment->surface.texels && (attachment->load == VK_ATTACHMENT_LOAD_OP_CLEAR ||
                                                              (attachment->resolve_mode && finish == FINISH_PASS));
    }
    raster_flush_geometry(raster);
    run_tiles(raster, finish, has_work_everywhere);

    /* The clears are in memory, so the rest of the pass must load what is there. */
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        if (raster->pass.attachments[i].load == VK_ATTACHMENT_LOAD_OP_CLEAR)
            raster->pass.attachments[i].load = VK_ATTACHMENT_LOAD_OP_LOAD;
    fallible_arena_reset(&raster->states);
    raster->last_state = NULL;
    raster->chunks_before = 0;
}

void raster_flush(struct raster *raster)
{
    flush_all(raster, FINISH_LATER);
}

void raster_begin_pass(struct raster *raster, const struct pass *pass)
{
    raster->pass = *pass;
    if (!bins_begin_pass(&raster->bins, pass))
        raster->bins.failed = true;
}

void raster_end_pass(struct raster *raster)
{
    flush_all(raster, FINISH_PASS);
    bins_end_pass(&raster->bins);
}

static void add_batch(struct raster *raster, const struct geometry_batch *batch, uint32_t cost)
{
    if (raster->batch_count == MAX_BATCHES)
        raster_flush_geometry(raster);
    raster->batches[raster->batch_count++] = *batch;
    raster->open_cost += cost + TUNE_BATCH_COST;
    if (raster->open_cost >= CHUNK_COST)
        close_chunk(raster);
}

void raster_clear(struct raster *raster, const struct attachment_clear *clear)
{
    add_batch(raster, &(struct geometry_batch){.clear = clear}, 0);
}

/* Cuts one view of a draw into batches. */
static void add_batches(struct raster *raster, const struct draw *draw, uint32_t view)
{
    const struct draw_state *state = raster->last_state;
    uint32_t cost = state->linkage->last_stage == STAGE_VERTEX ? 1 : TUNE_AMPLIFIED_COST;
    uint32_t limit = MIN(MAX_BATCH_PRIMITIVES / cost, MAX_BATCH_CORNERS / geometry_corners_per_primitive(state));
    for (uint32_t instance = 0; instance < draw->instance_count && !raster->bins.failed;) {
        struct geometry_batch batch;
        struct geometry_batch cursor = {
            .state = state, .draw = *draw, .first_instance = instance, .instance_count = 1, .view = view};
        geometry_take_primitives(&batch, &cursor, limit);
        if (!batch.primitive_count)
            return;

        /* If a whole instance fits in the batch, later instances join it, so that they fill its vectors. */
        if (cursor.strip_start >= draw->count)
            batch.instance_count = MIN(limit / batch.primitive_count, draw->instance_count - instance);
        instance += batch.instance_count;
        for (; batch.primitive_count; geometry_take_primitives(&batch, &cursor, limit))
            add_batch(raster, &batch, batch.primitive_count * batch.instance_count * cost);
    }
}

void raster_draw(struct raster *raster, const struct draw_state *state, const struct draw *draw)
{
    if (!raster->last_state || memcmp(raster->last_state, state, sizeof *state) != 0) {
        if (raster->states.capacity > TUNE_DRAW_STATE_BYTES)
            raster_flush(raster);
        raster->last_state = fallible_arena_copy(&raster->states, state, sizeof *state);
        if (!raster->last_state)
            raster->bins.failed = true;
    }

    /* In an indexed mesh, several corners share a vertex. */
    uint64_t corners = (uint64_t)draw->count * draw->instance_count;
    program_expect(state->programs[STAGE_VERTEX], draw->indices.index_size ? corners / 4 : corners);
    if (!raster->bins.failed)
        for_each_bit(view, raster->pass.view_mask ? raster->pass.view_mask : 1)
            add_batches(raster, draw, view);
}

void raster_set_feedback(struct raster *raster, struct feedback_buffer *buffers)
{
    raster_flush_geometry(raster);
    raster->feedback = buffers;
}

uint64_t raster_counter(const struct raster *raster, enum counter counter)
{
    assert(counter < COUNTER_COUNT);
    uint64_t sum = 0;
    for (unsigned i = 0; i < pool_size(raster->pool); i++)
        sum += raster->workers[i].geometry.counters[counter];
    return sum;
}

bool raster_has_failed(const struct raster *raster)
{
    return raster->bins.failed;
}

struct raster *raster_create(struct pool *pool)
{
    struct raster *raster = aligned_alloc(_Alignof(struct raster), sizeof *raster);
    if (!raster)
        return NULL;
    *raster = (struct raster){.pool = pool, .is_traced = trace_is_on()};
    if (!pages_reserve(&raster->worker_memory, pool_size(pool) * sizeof(struct raster_worker)) ||
        !pages_reserve(&raster->batch_memory, MAX_BATCHES * sizeof(struct geometry_batch))) {
        pages_free(&raster->worker_memory);
        free(raster);
        return NULL;
    }
    raster->workers = (struct raster_worker *)raster->worker_memory.bytes;
    raster->batches = (struct geometry_batch *)raster->batch_memory.bytes;
    return raster;
}

void raster_destroy(struct raster *raster)
{
    if (!raster)
        return;
    for (struct raster_worker *worker = raster->workers; worker < raster->workers + pool_size(raster->pool); worker++) {
        if (!worker->tile.bins)
            continue;
        struct geometry_worker *geometry = &worker->geometry;
        struct pages *all[] = {&worker->shader_memory, &worker->tile.buffer, &worker->tile.sorted_segments,
                               &geometry->projected, &geometry->marks};
        for (size_t i = 0; i < ARRAY_SIZE(all); i++)
            pages_free(all[i]);
        for (size_t i = 0; i < ARRAY_SIZE(geometry->records); i++)
            pages_free(&geometry->records[i]);
    }
    pages_free(&raster->worker_memory);
    pages_free(&raster->batch_memory);
    bins_free(&raster->bins);
    fallible_arena_free(&raster->states);
    free(raster);
}
