/* Cuts draws into batches, and groups batches into chunks of similar cost. */
#include "raster/raster.h"

#include <stdlib.h>

#include "raster/scheduler.h"
#include "util/arena.h"
#include "util/tuning.h"

enum { MAX_BATCHES = MAX_CHUNKS };

struct raster {
    struct scheduler scheduler;
    struct fallible_arena states; /* copies of the draw states that queued batches and bins refer to */
    const struct draw_state *last_state;

    struct pages batch_memory;
    uint32_t batch_count, total_cost;
    uint32_t costs[MAX_BATCHES]; /* in primitives */
    struct chunks chunks;
};

static void group_batches(struct raster *raster)
{
    unsigned threads = pool_size(raster->scheduler.pool);
    uint32_t even = threads > 1 ? raster->total_cost / (threads * TUNE_CHUNKS_PER_THREAD) : UINT32_MAX;
    uint32_t limit = CLAMP(even, TUNE_MIN_CHUNK_COST, MAX_BATCH_PRIMITIVES);
    for (uint32_t i = 0, cost = 0; i < raster->batch_count; i++) {
        cost += raster->costs[i];
        if (cost >= limit || i + 1 == raster->batch_count) {
            raster->chunks.ends[raster->chunks.count++] = i + 1;
            cost = 0;
        }
    }
}

void raster_flush_geometry(struct raster *raster)
{
    group_batches(raster);
    scheduler_run_geometry(&raster->scheduler, &raster->chunks);
    raster->batch_count = raster->total_cost = raster->chunks.count = 0;
    raster->chunks.working_bytes = 0;
}

/* Clears and resolves apply even to tiles that no triangle touches. */
static bool has_work_everywhere(const struct pass *pass, bool ends_pass)
{
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment *attachment = &pass->attachments[i];
        bool resolves = attachment->resolve_mode && ends_pass && !attachment_is_expanded(attachment);
        if (attachment->surface.texels && (attachment->load == VK_ATTACHMENT_LOAD_OP_CLEAR || resolves))
            return true;
    }
    return false;
}

void raster_flush(struct raster *raster)
{
    raster_flush_geometry(raster);
    scheduler_run_tiles(&raster->scheduler, has_work_everywhere(&raster->scheduler.pass, false));

    /* The clears are in memory, so the rest of the pass must load what is there. */
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        if (raster->scheduler.pass.attachments[i].load == VK_ATTACHMENT_LOAD_OP_CLEAR)
            raster->scheduler.pass.attachments[i].load = VK_ATTACHMENT_LOAD_OP_LOAD;
    fallible_arena_reset(&raster->states);
    raster->last_state = NULL;
}

void raster_begin_pass(struct raster *raster, const struct pass *pass)
{
    /* The draw states of running passes stay in the arena. */
    if (raster->states.capacity > TUNE_DRAW_STATE_BYTES / TUNE_RUNNING_PASS_SHARE)
        raster_finish_passes(raster);
    scheduler_begin_pass(&raster->scheduler, pass);
    if (!raster->scheduler.running_count)
        fallible_arena_reset(&raster->states);
    raster->last_state = NULL;
}

void raster_keep_tiles_whole(struct raster *raster)
{
    raster->scheduler.keeps_tiles_whole = true;
}

void raster_end_pass(struct raster *raster)
{
    assert(!raster->batch_count);
    scheduler_end_pass(&raster->scheduler, has_work_everywhere(&raster->scheduler.pass, true));
}

void raster_finish_passes(struct raster *raster)
{
    scheduler_finish_passes(&raster->scheduler);
}

static void add_batch(struct raster *raster, const struct geometry_batch *batch, uint32_t cost, size_t working_bytes)
{
    if (raster->batch_count == MAX_BATCHES)
        raster_flush_geometry(raster);
    struct geometry_batch *queued = &raster->chunks.batches[raster->batch_count++];
    *queued = *batch;
    if (raster->scheduler.feedback)
        geometry_reserve_feedback(queued, raster->scheduler.feedback);
    raster->chunks.working_bytes = MAX(raster->chunks.working_bytes, working_bytes);
    raster->costs[raster->batch_count - 1] = cost + TUNE_BATCH_COST;
    raster->total_cost += cost + TUNE_BATCH_COST;
}

void raster_clear(struct raster *raster, const struct attachment_clear *given)
{
    if (raster->states.capacity > TUNE_DRAW_STATE_BYTES)
        raster_flush(raster);
    const struct attachment_clear *clear = fallible_arena_copy(&raster->states, given, sizeof *given);
    if (!clear) {
        raster->scheduler.bins.failed = true;
        return;
    }

    uint32_t view_mask = raster->scheduler.pass.view_mask;
    for (uint32_t layer = 0; layer < raster->scheduler.bins.layers; layer++)
        if (view_mask ? view_mask >> layer & 1 : layer - clear->rect.baseArrayLayer < clear->rect.layerCount)
            add_batch(raster, &(struct geometry_batch){.clear = clear, .view = layer}, 0, 0);
}

/* Cuts one view of a draw into batches. */
static void add_batches(struct raster *raster, const struct draw *draw, uint32_t view)
{
    const struct draw_state *state = raster->last_state;
    uint32_t cost = geometry_primitive_cost(state);
    uint32_t corners = geometry_corners_per_primitive(state);
    uint32_t limit = MIN(MAX_BATCH_PRIMITIVES / cost, MAX_BATCH_CORNERS / corners);
    for (uint32_t instance = 0; instance < draw->instance_count && !raster->scheduler.bins.failed;) {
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
        size_t working_bytes = geometry_working_bytes(state, batch.primitive_count * batch.instance_count * corners);
        for (; batch.primitive_count; geometry_take_primitives(&batch, &cursor, limit))
            add_batch(raster, &batch, batch.primitive_count * batch.instance_count * cost, working_bytes);
    }
}

/* Makes `last_state` a copy of the state. */
static void keep_state(struct raster *raster, const struct draw_state *state, bool needs_order)
{
    if (!raster->last_state || memcmp(raster->last_state, state, sizeof *state) != 0) {
        if (raster->states.capacity > TUNE_DRAW_STATE_BYTES)
            raster_flush(raster);
        raster->last_state = fallible_arena_copy(&raster->states, state, sizeof *state);
        if (!raster->last_state)
            raster->scheduler.bins.failed = true;
        if (!raster->scheduler.first_program)
            raster->scheduler.first_program = state->programs[STAGE_FRAGMENT];
        /* What hierarchical Z rejects is not counted, and that depends on the other quads of the tile. */
        if (state->fragment_invocations)
            raster_keep_tiles_whole(raster);
    }

    if (needs_order != raster->chunks.needs_order)
        raster_flush_geometry(raster);
    raster->chunks.needs_order = needs_order;
}

void raster_draw(struct raster *raster, const struct draw_state *state, const struct draw *draw)
{
    keep_state(raster, state, geometry_needs_order(state, draw, raster->scheduler.feedback));

    /* In an indexed mesh, several corners share a vertex. */
    uint64_t corners = (uint64_t)draw->count * draw->instance_count;
    program_expect(state->programs[STAGE_VERTEX], draw->indices.index_size ? corners / 4 : corners);
    if (!raster->scheduler.bins.failed)
        for_each_bit(view, raster->scheduler.pass.view_mask ? raster->scheduler.pass.view_mask : 1)
            add_batches(raster, draw, view);
}

void raster_draw_mesh(struct raster *raster, const struct draw_state *state, const uint32_t grid[3],
                      uint32_t draw_index)
{
    keep_state(raster, state, false);
    const struct linkage *linkage = state->linkage;
    uint32_t count = geometry_mesh_group_count(grid);
    bool has_tasks = state->programs[STAGE_TASK];
    if (has_tasks)
        program_expect(state->programs[STAGE_TASK], (uint64_t)count * linkage->task.invocations);
    program_expect(state->programs[STAGE_MESH], (uint64_t)count * linkage->mesh.invocations);

    /* What a task will make is not known, so a few tasks get a batch each. */
    uint32_t step = has_tasks ? CLAMP(count / TUNE_TASK_BATCHES, 1, MAX_BATCH_PRIMITIVES / TUNE_AMPLIFIED_COST)
                              : MAX_BATCH_PRIMITIVES / geometry_mesh_group_cost(linkage);
    uint32_t cost = has_tasks ? MAX_BATCH_PRIMITIVES / step : geometry_mesh_group_cost(linkage);
    size_t working_bytes = (size_t)MAX_BATCH_PRIMITIVES * slots_record_bytes(&linkage->records[STAGE_MESH]);
    struct geometry_batch batch = {
        .state = raster->last_state, .draw.draw_index = draw_index, .grid = {grid[0], grid[1], grid[2]}};
    for_each_bit(view, raster->scheduler.pass.view_mask ? raster->scheduler.pass.view_mask : 1) {
        batch.view = view;
        for (uint32_t first = 0; first < count && !raster->scheduler.bins.failed; first += step) {
            batch.first_primitive_id = first;
            batch.primitive_count = MIN(step, count - first);
            add_batch(raster, &batch, batch.primitive_count * cost, working_bytes);
        }
    }
}

void raster_set_feedback(struct raster *raster, struct feedback_buffer *buffers)
{
    raster_flush_geometry(raster);
    raster->scheduler.feedback = buffers;
}

uint64_t raster_counter(const struct raster *raster, enum counter counter)
{
    return scheduler_counter(&raster->scheduler, counter);
}

bool raster_has_failed(const struct raster *raster)
{
    return raster->scheduler.bins.failed;
}

struct raster *raster_create(struct pool *pool)
{
    struct raster *raster = calloc(1, sizeof *raster);
    if (!raster)
        return NULL;
    if (!scheduler_init(&raster->scheduler, pool) ||
        !pages_reserve(&raster->batch_memory, MAX_BATCHES * sizeof(struct geometry_batch))) {
        raster_destroy(raster);
        return NULL;
    }
    raster->chunks.batches = (struct geometry_batch *)raster->batch_memory.bytes;
    return raster;
}

void raster_destroy(struct raster *raster)
{
    if (!raster)
        return;
    scheduler_free(&raster->scheduler);
    pages_free(&raster->batch_memory);
    fallible_arena_free(&raster->states);
    free(raster);
}
