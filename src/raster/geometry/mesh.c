/*
 * Runs task and mesh shaders (Vulkan, "Mesh Shading"). A batch is a range of a draw's workgroups. The outputs of mesh
 * workgroups are gathered into one list of primitives, which goes on as any other stage's does.
 *
 * Both loops can pause when the bins are full. A task that makes a large grid pauses at once, so that all threads
 * share it.
 */
#include "abi/mesh.h"
#include "raster/geometry/geometry.h"
#include "util/options.h"
#include "util/poison.h"
#include "util/tuning.h"

/* A list is handed on once another workgroup might take it past this many primitives or records. */
enum { MAX_LIST_SIZE = MAX_BATCH_PRIMITIVES };

struct mesh_run {
    struct geometry_worker *worker;
    const struct linkage *linkage;
    struct mesh_call call;
    struct primitives list;
    uint8_t *records;
    unsigned copies; /* see copied_corners() */
    uint32_t word_count;

    uint8_t slots[MAX_RECORD_BYTES / sizeof(uint32_t)]; /* of each word of a record */
};

/*
 * Fragments take flat values from the provoking vertex, so a primitive with attributes of its own gets its own copy of
 * that. With a viewport all corners are copied, because each is projected by itself.
 */
static unsigned copied_corners(const struct linkage *linkage)
{
    if (slots_have(&linkage->records[STAGE_MESH], SLOT_VIEWPORT))
        return linkage->geometry.output_corners;
    return linkage->has_primitive_attributes;
}

static uint32_t most_records(const struct linkage *linkage, unsigned copies)
{
    return linkage->geometry.max_vertices + copies * linkage->geometry.max_primitives;
}

static bool begin_run(struct mesh_run *run, struct geometry_worker *worker)
{
    const struct linkage *linkage = worker->state->linkage;
    const struct slot_set *layout = &linkage->records[STAGE_MESH];
    uint32_t stride = slots_record_bytes(layout);
    uint8_t *memory =
        geometry_reserve_memory(worker, &worker->records[STAGE_TASK], MAX_TASK_PAYLOAD_BYTES + MESH_OUTPUT_BYTES);
    *run = (struct mesh_run){
        .worker = worker,
        .linkage = linkage,
        .call = {.payload = memory, .draw_index = worker->batch->draw.draw_index},
        .list = {.stride = stride,
                 .corners = worker->emitted_corners,
                 .corner_count = linkage->geometry.output_corners,
                 .ids = worker->emitted_ids},
        .records =
            geometry_reserve_memory(worker, &worker->records[STAGE_MESH], (size_t)PADDED(MAX_LIST_SIZE) * stride),
        .copies = copied_corners(linkage),
    };
    if (!memory || !run->records)
        return false;
    run->call.outputs = memory + MAX_TASK_PAYLOAD_BYTES;
    run->list.records = run->records;
    for (unsigned i = 0; i < ARRAY_SIZE(layout->words); i++)
        for_each_bit(bit, layout->words[i])
            run->slots[run->word_count++] = 64 * i + bit;
    return true;
}

static uint32_t *plane_of(const struct mesh_run *run, unsigned slot, bool is_per_primitive)
{
    return (uint32_t *)(run->call.outputs + IR_WINDOW_BIAS + mesh_plane_offset(slot, is_per_primitive));
}

/* Runs one workgroup of the grid, and leaves its counts in the call. Returns false when out of memory or stopped. */
static bool run_workgroup(struct mesh_run *run, enum stage stage, const uint32_t grid[3], uint32_t number)
{
    struct geometry_worker *worker = run->worker;
    const struct workgroup_needs *needs = stage == STAGE_TASK ? &run->linkage->task : &run->linkage->mesh;
    struct program_slot *slot = worker->state->programs[stage];
    struct compute_call *call = &run->call.compute;
    call->shader.view = worker->batch->view;
    struct program_code *code =
        program_prepare_call(&call->shader, slot, worker->state->bindings, worker->shader_memory);
    if (!code) {
        worker->binner.bins->failed = true;
        return false;
    }
    memcpy(call->grid, grid, sizeof call->grid);
    call->first_group[0] = number % grid[0];
    call->first_group[1] = number / grid[0] % grid[1];
    call->first_group[2] = number / grid[0] / grid[1];
    call->group_count = 1;
    memset(run->call.counts, 0, sizeof run->call.counts);
    uint8_t *shared = call->shader.memory.workgroup_window + IR_WINDOW_BIAS;
    if (needs->zeroes_memory)
        memset(shared, 0, needs->memory_bytes);
    else if (needs->memory_bytes && debug_enabled(DEBUG_POISON))
        poison_bytes(shared, needs->memory_bytes);
    program_run(slot, code, &call->shader, needs->invocations);
    worker->counters[stage == STAGE_TASK ? COUNTER_TASK_INVOCATIONS : COUNTER_MESH_INVOCATIONS] += needs->invocations;
    return true;
}

/* Turns the planes into records, after those of the list. It writes whole vectors of vertices. */
static void append_vertices(struct mesh_run *run, uint32_t count)
{
    const size_t stride = run->list.stride;
    uint8_t *records = run->records + run->list.vertex_count * stride;
    for (size_t word = 0; word < run->word_count; word += 4) {
        const uint32_t *planes[4];
        for (size_t i = 0; i < 4; i++)
            planes[i] = plane_of(run, run->slots[word + i], false);
        for (size_t first = 0; first < count; first += SIMD_LANES)
            i32xN_store_columns(records + first * stride + word * sizeof(uint32_t), stride,
                                *(const i32xN *)&planes[0][first], *(const i32xN *)&planes[1][first],
                                *(const i32xN *)&planes[2][first], *(const i32xN *)&planes[3][first]);
    }
    run->list.vertex_count += count;
}

/* An index past the last vertex is undefined, and names the last. */
static ALWAYS_INLINE void append_corners(const struct mesh_run *run, uint32_t *restrict corners, size_t corner_count,
                                         uint32_t first_vertex, uint32_t count)
{
    const uint32_t *restrict indices = plane_of(run, SLOT_CORNER, true);
    const uint32_t last = run->list.vertex_count - first_vertex - 1;
    for (size_t i = 0; i < count; i++)
        for (size_t corner = 0; corner < corner_count; corner++)
            corners[i * corner_count + corner] =
                first_vertex + MIN(indices[corner * (MESH_PLANE_BYTES / sizeof *indices) + i], last);
}

static void copy_corners(struct mesh_run *run, uint32_t *corners, uint32_t primitive)
{
    struct primitives *list = &run->list;
    unsigned first = run->worker->state->raster->provokes_last ? list->corner_count - run->copies : 0;
    for (uint32_t *corner = &corners[first]; corner < &corners[first + run->copies]; corner++) {
        uint32_t *record = (uint32_t *)(run->records + (size_t)list->vertex_count * list->stride);
        memcpy(record, geometry_record(list, *corner), list->stride);
        for (unsigned word = SLOT_LOCATION; word < run->word_count; word++)
            if (slots_have(&run->linkage->patch, run->slots[word]))
                record[word] = plane_of(run, run->slots[word], true)[primitive];
        *corner = list->vertex_count++;
    }
}

static void append_primitives(struct mesh_run *run, uint32_t first_vertex, uint32_t count)
{
    struct primitives *list = &run->list;
    const size_t corner_count = list->corner_count;
    uint32_t *corners = &list->corners[list->count * corner_count];
    uint32_t *ids = &run->worker->emitted_ids[list->count];
    if (corner_count == 3)
        append_corners(run, corners, 3, first_vertex, count);
    else
        append_corners(run, corners, corner_count, first_vertex, count);
    if (slots_have(&run->linkage->patch, SLOT_PRIMITIVE_ID))
        memcpy(ids, plane_of(run, SLOT_PRIMITIVE_ID, true), count * sizeof *ids);
    else
        memset(ids, 0, count * sizeof *ids);

    const uint32_t *is_culled = plane_of(run, SLOT_IS_CULLED, true);
    bool may_cull = slots_have(&run->linkage->patch, SLOT_IS_CULLED);
    uint32_t kept = may_cull || run->copies ? 0 : count;
    for (uint32_t i = kept; i < count; i++) {
        if (may_cull && is_culled[i])
            continue;
        for (size_t corner = 0; corner < corner_count; corner++)
            corners[kept * corner_count + corner] = corners[i * corner_count + corner];
        ids[kept] = ids[i];
        if (run->copies)
            copy_corners(run, &corners[kept * corner_count], i);
        kept++;
    }
    list->count += kept;
    run->worker->counters[COUNTER_MESH_PRIMITIVES] += kept;
}

static bool shade_mesh(struct mesh_run *run, const uint32_t grid[3], uint32_t number)
{
    /* Many shaders set CullPrimitiveEXT only where it is true. */
    const struct geometry_modes *modes = &run->linkage->geometry;
    if (slots_have(&run->linkage->patch, SLOT_IS_CULLED))
        memset(plane_of(run, SLOT_IS_CULLED, true), 0, modes->max_primitives * sizeof(uint32_t));
    if (!run_workgroup(run, STAGE_MESH, grid, number))
        return false;
    uint32_t vertices = MIN(run->call.counts[MESH_VERTEX_COUNT], modes->max_vertices);
    uint32_t primitives = MIN(run->call.counts[MESH_PRIMITIVE_COUNT], modes->max_primitives);
    uint32_t first_vertex = run->list.vertex_count;
    if (vertices && primitives) {
        /* A store past the end of an output can reach any plane, and fragments follow the offsets in these. */
        if (slots_have(&run->linkage->records[STAGE_MESH], SLOT_CORNER_RECORD))
            memset(plane_of(run, SLOT_CORNER_RECORD, false), 0, 3 * MESH_PLANE_BYTES);
        append_vertices(run, vertices);
        append_primitives(run, first_vertex, primitives);
    }
    return true;
}

static void flush_list(struct mesh_run *run)
{
    geometry_output_primitives(run->worker, &run->list, run->worker->state->raster->stream);
    run->list.count = run->list.vertex_count = 0;
}

/* Runs a range of mesh workgroups. Returns false if it has paused or failed, and the list is then empty. */
static bool run_mesh_groups(struct mesh_run *run, struct piece range)
{
    struct geometry_worker *worker = run->worker;
    uint32_t first = range.first;
    uint64_t total = worker->binner.allocator.total;
    run->call.payload = range.grid.payload;
    while (range.first < range.end) {
        if (!shade_mesh(run, range.grid.size, range.first++))
            return false;
        if (run->list.count + run->linkage->geometry.max_primitives <= MAX_LIST_SIZE &&
            run->list.vertex_count + most_records(run->linkage, run->copies) <= MAX_LIST_SIZE)
            continue;
        flush_list(run);
        if (geometry_must_pause(worker)) {
            geometry_postpone(worker, range, range.first - first, total);
            return false;
        }
    }
    return true;
}

uint32_t geometry_mesh_group_count(const uint32_t size[3])
{
    bool fits = MAX(MAX(size[0], size[1]), size[2]) <= MAX_MESH_WORKGROUPS &&
                (uint64_t)size[0] * size[1] <= MAX_MESH_WORKGROUPS &&
                (uint64_t)size[0] * size[1] * size[2] <= MAX_MESH_WORKGROUPS;
    return fits ? size[0] * size[1] * size[2] : 0;
}

uint32_t geometry_mesh_group_cost(const struct linkage *linkage)
{
    return MAX(MAX(linkage->geometry.max_primitives, linkage->geometry.max_vertices), TUNE_BATCH_COST);
}

/* Runs the grid that a task has made, or leaves it to all threads. Returns as run_mesh_groups() does. */
static bool run_grid_of_task(struct mesh_run *run, struct piece grid)
{
    struct geometry_worker *worker = run->worker;
    if (grid.end <= TUNE_SHARED_GRID_COST / geometry_mesh_group_cost(run->linkage) || worker->make_room)
        return run_mesh_groups(run, grid);
    program_expect(worker->state->programs[STAGE_MESH], (uint64_t)grid.end * run->linkage->mesh.invocations);
    flush_list(run);
    geometry_postpone(worker, grid, 0, worker->binner.allocator.total);
    return false;
}

static struct piece grid_piece(const struct mesh_run *run, const uint32_t size[3])
{
    return (struct piece){PIECE_MESH_GROUPS, run->worker->batch,
                          .grid = {run->call.payload, run->linkage->payload_bytes, {size[0], size[1], size[2]}},
                          .end = geometry_mesh_group_count(size),
                          .most_items = MAX_LIST_SIZE / geometry_mesh_group_cost(run->linkage)};
}

static void run_task_groups(struct mesh_run *run, struct piece range)
{
    struct geometry_worker *worker = run->worker;
    uint32_t first = range.first;
    uint64_t total = worker->binner.allocator.total;
    while (range.first < range.end && run_workgroup(run, STAGE_TASK, worker->batch->grid, range.first)) {
        range.first++;
        if (!run_grid_of_task(run, grid_piece(run, run->call.counts))) {
            geometry_postpone(worker, range, range.first - first, total);
            return;
        }
    }
}

void geometry_run_workgroups(struct geometry_worker *worker, const struct piece *piece)
{
    struct mesh_run run;
    if (!begin_run(&run, worker))
        return;
    struct piece range = *piece;
    if (range.kind == PIECE_MESH_GROUPS && !range.grid.payload)
        range.grid = grid_piece(&run, worker->batch->grid).grid;
    if (range.kind == PIECE_TASK_GROUPS)
        run_task_groups(&run, range);
    else
        run_mesh_groups(&run, range);
    flush_list(&run);
}
