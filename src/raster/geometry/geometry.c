/* Runs a batch through the geometry stages in order. */
#include "raster/geometry/geometry.h"
#include "util/tuning.h"

uint8_t *geometry_reserve_memory(struct geometry_worker *worker, struct pages *pages, size_t size)
{
    enum { MIN_RESERVATION = 1 << 20 };
    if (!pages_reserve(pages, MAX(size + OVERREAD_BYTES, MIN_RESERVATION)))
        worker->binner.bins->failed = true;
    return pages->bytes;
}

bool geometry_run_program(struct geometry_worker *worker, enum stage stage, struct shader_call *call,
                          uint32_t invocations)
{
    struct program_slot *slot = worker->state->programs[stage];
    call->view = worker->batch->view;
    struct program_code *code = program_prepare_call(call, slot, worker->state->bindings, worker->shader_memory);
    if (code)
        program_run(slot, code, call, invocations);
    else
        worker->binner.bins->failed = true;
    return code != NULL;
}

void geometry_output_primitives(struct geometry_worker *worker, struct primitives *primitives, unsigned stream)
{
    assert(stream < MAX_STREAMS);
    const struct raster_state *state = worker->state->raster;
    worker->counters[COUNTER_GENERATED + stream] += primitives->count;
    if (worker->feedback)
        geometry_capture(worker, primitives, stream);
    if (stream != state->stream || primitives->corner_count > 3)
        return;
    worker->counters[COUNTER_CLIPPER_INPUTS] += primitives->count;
    worker->counters[COUNTER_CLIPPER_OUTPUTS] += primitives->count;
    /* Single-sample fragment programs do not test the sample mask, so an empty mask is handled here. */
    bool has_samples = state->fragment.sample_mask & low_bits(state->samples);
    if (worker->state->programs[STAGE_FRAGMENT] && has_samples && primitives->count)
        geometry_bin_primitives(worker, primitives, 0, 0);
}

static bool shade_vertices(struct geometry_worker *worker, struct primitives *p)
{
    const struct draw *draw = &worker->batch->draw;
    p->stride = slots_record_bytes(&worker->state->linkage->records[STAGE_VERTEX]);
    struct vertex_call call = {
        .attributes = worker->state->attributes,
        .vertex_indices = worker->vertex_indices,
        .instance_indices = worker->instance_indices,
        .count = p->vertex_count,
        .records = geometry_reserve_memory(worker, &worker->records[STAGE_VERTEX],
                                           (size_t)PADDED(p->vertex_count) * p->stride),
        .base_vertex = draw->indices.index_size ? draw->vertex_offset : draw->first,
        .base_instance = draw->first_instance,
        .draw_index = draw->draw_index,
    };
    if (!call.records || !geometry_run_program(worker, STAGE_VERTEX, &call.shader, call.count))
        return false;
    worker->counters[COUNTER_VERTEX_INVOCATIONS] += call.count;
    p->records = call.records;
    return true;
}

uint32_t geometry_primitive_cost(const struct draw_state *state)
{
    const struct geometry_modes *modes = &state->linkage->geometry;
    if (state->programs[STAGE_TESS_EVALUATION])
        return TUNE_AMPLIFIED_COST;
    return state->programs[STAGE_GEOMETRY] ? CLAMP(modes->max_vertices * modes->invocations, 1, TUNE_AMPLIFIED_COST)
                                           : 1;
}

bool geometry_needs_order(const struct draw_state *state, const struct draw *draw, bool captures)
{
    if (state->linkage->last_stage != STAGE_VERTEX)
        return captures;
    return geometry_stipples_strips(state) && draw->count > MAX_BATCH_PRIMITIVES + 1;
}

void geometry_run_batch(struct geometry_worker *worker, const struct geometry_batch *batch)
{
    worker->batch = batch;
    worker->state = batch->state;
    if (batch->clear) {
        binner_add_clear(&worker->binner, batch->clear, batch->view);
        return;
    }

    if (batch->state->programs[STAGE_MESH]) {
        bool has_tasks = batch->state->programs[STAGE_TASK];
        geometry_run_workgroups(worker, &(struct piece){has_tasks ? PIECE_TASK_GROUPS : PIECE_MESH_GROUPS, batch,
                                                        .first = batch->first_primitive_id,
                                                        .end = batch->first_primitive_id + batch->primitive_count,
                                                        .most_items = has_tasks});
        return;
    }

    struct primitives primitives = geometry_assemble(worker);
    if (batch->strip_primitive && geometry_stipples_strips(batch->state))
        primitives.stipple_start = worker->stipple_position;
    worker->counters[COUNTER_PRIMITIVES] += primitives.count;
    if (!primitives.count || !shade_vertices(worker, &primitives))
        return;
    if (batch->state->linkage->last_stage != STAGE_VERTEX)
        geometry_corners_to_offsets(&primitives);
    if (batch->state->programs[STAGE_TESS_EVALUATION])
        geometry_run_tessellation(worker, &primitives);
    else if (batch->state->programs[STAGE_GEOMETRY])
        geometry_run_shader(worker, &primitives);
    else
        geometry_output_primitives(worker, &primitives, 0);
}
