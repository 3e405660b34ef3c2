/*
 * Runs a piece of geometry work, and sets aside what is left of it when the bins are full.
 *
 * The stages are nested loops, each over a list that the stage before has made. To pause, each loop from the innermost
 * outwards saves the part of its list that it has not reached. No other state is kept, so any thread can go on with any
 * range of such a list, and no shader runs twice.
 */
#include "raster/geometry/geometry.h"
#include "util/trace.h"

/* Returns a copy in the bins' region, where the data of an earlier pause is already. */
static void *keep_in_bins(struct binner *binner, const void *data, size_t size, size_t padding)
{
    if ((uintptr_t)data - (uintptr_t)binner->bins->region.bytes < binner->bins->region.size)
        return (void *)data;
    uint32_t offset = bins_alloc(binner->bins, &binner->allocator, align_up(size + padding, 16));
    return offset ? memcpy(bins_at(binner->bins, offset), data, size) : NULL;
}

void geometry_postpone(struct geometry_worker *worker, struct piece rest, uint32_t done, uint64_t total_before)
{
    if (rest.first == rest.end)
        return;
    struct binner *binner = &worker->binner;
    uint64_t item_bytes = (binner->allocator.total - total_before) / MAX(done, 1);
    struct primitives *p = &rest.list;
    if (rest.grid.payload)
        rest.grid.payload = keep_in_bins(binner, rest.grid.payload, rest.grid.payload_bytes, OVERREAD_BYTES);
    if (p->records) {
        p->records =
            keep_in_bins(binner, p->records, (size_t)p->vertex_count * p->stride, (size_t)PADDED(0) * p->stride);
        p->corners = keep_in_bins(binner, p->corners, sizeof *p->corners * p->count * p->corner_count, 0);
        p->ids = keep_in_bins(binner, p->ids, sizeof *p->ids * p->count, 0);
    }
    assert(worker->remainder_count < PIECE_KIND_COUNT);
    worker->remainders[worker->remainder_count++] = (struct remainder){.whole = rest, .item_bytes = item_bytes};
}

static struct primitives range_of(const struct piece *piece)
{
    struct primitives range = piece->list;
    range.corners += (size_t)piece->first * range.corner_count;
    range.ids += piece->first;
    range.count = piece->end - piece->first;
    return range;
}

/* Gives triangles corners of their own, and records too if they use only few of the list's. False if out of memory. */
static bool detach_triangles(struct geometry_worker *worker, struct primitives *p)
{
    _Static_assert(sizeof worker->emitted_corners >= sizeof worker->patch_corners &&
                       sizeof worker->emitted_corners >= sizeof worker->corners,
                   "any list fits");
    uint32_t corner_count = 3 * p->count;
    p->corners = memcpy(worker->emitted_corners, p->corners, corner_count * sizeof *p->corners);
    if (corner_count >= p->vertex_count)
        return true;
    uint8_t *records = geometry_reserve_memory(worker, &worker->records[worker->state->linkage->last_stage],
                                               (size_t)PADDED(corner_count) * p->stride);
    for (uint32_t i = 0; records && i < corner_count; i++) {
        memcpy(records + (size_t)i * p->stride, p->records + (size_t)p->corners[i] * p->stride, p->stride);
        p->corners[i] = i;
    }
    p->records = records;
    p->vertex_count = corner_count;
    return records != NULL;
}

static void resume_list(struct geometry_worker *worker, const struct piece *piece)
{
    worker->batch = piece->batch;
    worker->state = piece->batch->state;
    if (worker->state->programs[STAGE_MESH] && piece->kind != PIECE_OUTPUT) {
        geometry_run_workgroups(worker, piece);
        return;
    }
    struct primitives range = range_of(piece);
    if (piece->kind == PIECE_PATCHES) {
        geometry_run_tessellation(worker, &range);
    } else if (piece->kind == PIECE_GEOMETRY_INPUT) {
        geometry_run_shader(worker, &range);
    } else if (!geometry_fills_triangles(worker->state, &range)) {
        /* A stippled line depends on those before it, so the list keeps its start. */
        struct primitives up_to_end = piece->list;
        up_to_end.count = piece->end;
        geometry_bin_primitives(worker, &up_to_end, piece->first, piece->dashes_done);
    } else if (detach_triangles(worker, &range)) {
        geometry_bin_primitives(worker, &range, 0, 0);
    }
}

static void end_trace(uint64_t start, const struct geometry_batch *batch)
{
    if (start && batch->state)
        trace_end(start, "draw's geometry", batch->state->bindings->name);
}

void geometry_run_piece(struct geometry_worker *worker, const struct piece *piece)
{
    bool is_traced = trace_is_on();
    worker->binner.segment.number = piece->number;
    worker->binner.allocator.total = 0;
    if (piece->kind != PIECE_BATCHES) {
        uint64_t start = trace_begin();
        resume_list(worker, piece);
        end_trace(start, piece->batch);
        return;
    }
    for (struct piece rest = *piece; rest.first < rest.end;) {
        const struct geometry_batch *batch = &rest.batch[rest.first++];
        uint64_t start = is_traced ? trace_begin() : 0;
        geometry_run_batch(worker, batch);
        end_trace(start, batch);
        if (rest.first < rest.end && geometry_must_pause(worker)) {
            geometry_postpone(worker, rest, rest.first - piece->first, 0);
            return;
        }
    }
}

size_t geometry_working_bytes(const struct draw_state *state, uint32_t corner_count)
{
    const struct linkage *linkage = state->linkage;
    size_t bytes = (size_t)corner_count * slots_record_bytes(&linkage->records[STAGE_VERTEX]);
    if (state->programs[STAGE_TESS_EVALUATION])
        bytes += (size_t)(MAX_BATCH_PRIMITIVES + MAX_PATCH_POINTS) *
                     slots_record_bytes(&linkage->records[STAGE_TESS_EVALUATION]) +
                 2 * sizeof(struct tessellated);
    if (state->programs[STAGE_GEOMETRY])
        bytes += (size_t)MAX(linkage->geometry.max_vertices * linkage->geometry.invocations, MAX_BATCH_PRIMITIVES) *
                 slots_record_bytes(&linkage->records[STAGE_GEOMETRY]);
    return bytes;
}
