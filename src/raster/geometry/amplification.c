/*
 * Runs the tessellation and geometry stages. They can multiply their input many times over, so they take a few
 * primitives at a time and pass the output on, which bounds the memory. They can pause after each such step.
 */
#include "raster/geometry/geometry.h"

void geometry_corners_to_offsets(struct primitives *p)
{
    for (uint32_t i = 0; i < p->count * p->corner_count; i++)
        p->corners[i] *= p->stride;
}

static void flush_tessellated(struct geometry_worker *worker, struct primitives *p)
{
    if (worker->state->programs[STAGE_GEOMETRY]) {
        geometry_corners_to_offsets(p);
        geometry_run_shader(worker, p);
    } else {
        geometry_output_primitives(worker, p, 0);
    }
    p->count = p->vertex_count = 0;
}

static void read_levels(const struct slot_set *layout, const uint8_t *patch_record, float levels[6])
{
    for (unsigned i = 0; i < 6; i++) {
        unsigned slot = i < 4 ? SLOT_OUTER_LEVEL + i : SLOT_INNER_LEVEL + i - 4;
        levels[i] = slots_have(layout, slot) ? ((const float *)patch_record)[slots_before(layout, slot)] : 0;
    }
}

static void append_patch(struct geometry_worker *worker, struct primitives *out, uint32_t id)
{
    const struct tessellated *patch = &worker->tessellated;
    bool as_points = out->corner_count == 1;
    uint32_t corner_count = as_points ? patch->point_count : patch->corner_count;
    uint32_t *corners = &out->corners[(size_t)out->count * out->corner_count];
    for (uint32_t i = 0; i < corner_count; i++)
        corners[i] = out->vertex_count + (as_points ? i : patch->corners[i]);
    for (uint32_t i = 0; i < corner_count / out->corner_count; i++)
        worker->patch_ids[out->count++] = id;
    out->vertex_count += patch->point_count;
}

/*
 * Whether later patches may join these primitives. Which patches share a piece depends on the threads, and a geometry
 * shader must not be able to tell that from its subgroups.
 */
static bool waits_for_more(const struct linkage *linkage, const struct primitives *out)
{
    return out->count < MAX_BATCH_PRIMITIVES / 2 && out->vertex_count < MAX_BATCH_PRIMITIVES &&
           !linkage->geometry_uses_subgroups;
}

static uint32_t tessellated_corner_count(const struct tessellation_modes *modes)
{
    if (modes->points)
        return 1;
    return modes->domain == DOMAIN_ISOLINES ? 2 : 3;
}

void geometry_run_tessellation(struct geometry_worker *worker, const struct primitives *patches)
{
    const struct draw_state *state = worker->state;
    const struct linkage *linkage = state->linkage;
    const struct tessellation_modes *modes = &linkage->tessellation;
    struct tessellated *patch = &worker->tessellated;
    struct primitives out = {
        .stride = slots_record_bytes(&linkage->records[STAGE_TESS_EVALUATION]),
        .corners = worker->patch_corners,
        .corner_count = tessellated_corner_count(modes),
        .ids = worker->patch_ids,
    };
    uint8_t *control_records = geometry_reserve_memory(worker, &worker->records[STAGE_TESS_CONTROL],
                                                       (size_t)(MAX_PATCH_SIZE + 1) * MAX_RECORD_BYTES);
    uint8_t *records = geometry_reserve_memory(worker, &worker->records[STAGE_TESS_EVALUATION],
                                               (size_t)PADDED(2 * MAX_PATCH_POINTS) * out.stride);
    if (!control_records || !records)
        return;
    out.records = records;

    struct control_call control = {.inputs = patches->records,
                                   .corner_count = patches->corner_count,
                                   .records = control_records + MAX_RECORD_BYTES,
                                   .patch_record = control_records};
    struct evaluation_call evaluation = {
        .inputs = control.records,
        .patch_record = control.patch_record,
        .corner_count = modes->patch_size,
        .coordinates = {patch->coordinates[0], patch->coordinates[1], patch->coordinates[2]}};
    float levels[6], previous_levels[6];
    uint64_t total = worker->binner.allocator.total;
    for (uint32_t i = 0; i < patches->count; i++) {
        control.corners = &patches->corners[(size_t)i * patches->corner_count];
        control.primitive_id = evaluation.primitive_id = patches->ids[i];
        if (!geometry_run_program(worker, STAGE_TESS_CONTROL, &control.shader, modes->patch_size))
            return;
        worker->counters[COUNTER_PATCHES]++;

        read_levels(&linkage->patch, control.patch_record, levels);
        /* Neighbouring patches often have the same levels, and then the last tessellation serves again. */
        if (!i || memcmp((void *)levels, (void *)previous_levels, sizeof levels) != 0)
            tessellator_run(modes, state->raster->domain_starts_low, levels, patch);
        memcpy(previous_levels, levels, sizeof levels);
        if (!patch->point_count)
            continue;

        evaluation.count = patch->point_count;
        evaluation.records = records + (size_t)out.vertex_count * out.stride;
        if (!geometry_run_program(worker, STAGE_TESS_EVALUATION, &evaluation.shader, evaluation.count))
            return;
        worker->counters[COUNTER_EVALUATION_INVOCATIONS] += evaluation.count;
        append_patch(worker, &out, patches->ids[i]);
        if (waits_for_more(linkage, &out))
            continue;
        flush_tessellated(worker, &out);
        if (geometry_must_pause(worker)) {
            geometry_postpone(
                worker, (struct piece){PIECE_PATCHES, worker->batch, *patches, .first = i + 1, .end = patches->count},
                i + 1, total);
            return;
        }
    }
    flush_tessellated(worker, &out);
}

static ALWAYS_INLINE uint32_t assemble_strips(struct geometry_worker *worker, const struct geometry_call *call,
                                              unsigned stream, struct primitives *out, unsigned corner_count)
{
    const struct geometry_modes modes = worker->state->linkage->geometry;
    const bool provokes_last = worker->state->raster->provokes_last;
    const uint32_t *marks = call->marks;
    uint32_t *corners = out->corners;
    uint32_t recent[3] = {0};
    uint32_t streams = 0, length = 0, count = 0;
    for (uint32_t invocation = 0; invocation < call->invocation_count; invocation++) {
        uint32_t id = call->primitive_ids[invocation / modes.invocations];
        uint32_t first = invocation * modes.max_vertices;
        for (uint32_t vertex = first, end = first + call->vertex_counts[invocation]; vertex < end; vertex++) {
            streams |= 1U << (marks[vertex] & MARK_STREAM);
            if ((marks[vertex] & MARK_STREAM) != stream)
                continue;
            length = marks[vertex] & MARK_STARTS_STRIP ? 1 : length + 1;
            recent[0] = recent[1];
            recent[1] = recent[2];
            recent[2] = vertex;
            if (length < corner_count)
                continue;

            for (unsigned i = 0; i < corner_count; i++)
                corners[i] = recent[3 - corner_count + i];
            /* Every second triangle of a strip has its winding reversed. Swap the two vertices that do not provoke. */
            if (corner_count == 3 && length % 2 == 0) {
                corners[1] = provokes_last ? recent[0] : recent[2];
                corners[provokes_last ? 0 : 2] = recent[1];
            }
            corners += corner_count;
            worker->emitted_ids[count++] = id;
        }
    }
    out->count = count;
    return streams;
}

/* Turns the strips that were emitted to one stream into a list. Returns a mask of all streams that have vertices. */
static uint32_t assemble_stream(struct geometry_worker *worker, const struct geometry_call *call, unsigned stream,
                                struct primitives *out)
{
    switch (out->corner_count) {
    case 1: return assemble_strips(worker, call, stream, out, 1);
    case 2: return assemble_strips(worker, call, stream, out, 2);
    default: return assemble_strips(worker, call, stream, out, 3);
    }
}

void geometry_run_shader(struct geometry_worker *worker, const struct primitives *in)
{
    const struct linkage *linkage = worker->state->linkage;
    const struct geometry_modes *modes = &linkage->geometry;
    uint32_t vertices_per_primitive = MAX(modes->max_vertices, 1) * modes->invocations;
    uint32_t step = MAX(MAX_BATCH_PRIMITIVES / vertices_per_primitive, 1);
    struct primitives out = {
        .stride = slots_record_bytes(&linkage->records[STAGE_GEOMETRY]),
        .corners = worker->emitted_corners,
        .corner_count = modes->output_corners,
        .ids = worker->emitted_ids,
        .are_strips = true,
    };
    size_t vertices = PADDED((size_t)step * vertices_per_primitive);
    struct geometry_call call = {
        .inputs = in->records,
        .corner_count = in->corner_count,
        .records = geometry_reserve_memory(worker, &worker->records[STAGE_GEOMETRY], vertices * out.stride),
        .marks = (uint32_t *)geometry_reserve_memory(worker, &worker->marks, 2 * vertices * sizeof(uint32_t)),
    };
    if (!call.records || !call.marks)
        return;
    call.vertex_counts = call.marks + vertices;
    out.records = call.records;

    uint64_t total = worker->binner.allocator.total;
    for (uint32_t first = 0; first < in->count; first += step) {
        call.corners = &in->corners[(size_t)first * in->corner_count];
        call.primitive_ids = &in->ids[first];
        call.invocation_count = MIN(step, in->count - first) * modes->invocations;
        if (!geometry_run_program(worker, STAGE_GEOMETRY, &call.shader, call.invocation_count))
            return;
        worker->counters[COUNTER_GEOMETRY_INVOCATIONS] += call.invocation_count;

        out.vertex_count = call.invocation_count * modes->max_vertices;
        for (uint32_t stream = 0, streams = 1; streams >> stream; stream++) {
            streams = assemble_stream(worker, &call, stream, &out);
            worker->counters[COUNTER_GEOMETRY_PRIMITIVES] += out.count;
            geometry_output_primitives(worker, &out, stream);
        }
        if (geometry_must_pause(worker)) {
            uint32_t done = MIN(first + step, in->count);
            geometry_postpone(worker,
                              (struct piece){PIECE_GEOMETRY_INPUT, worker->batch, *in, .first = done, .end = in->count,
                                             .call_items = step},
                              done, total);
            return;
        }
    }
}
