/*
 * Each shader of a ray pipeline is a program by itself. One that traces a ray calls back to here, and we call the next
 * shaders, each once for all the lanes that need it. The lanes may have different records. A callee runs in the next
 * frame:
 *
 *     frame 0     ray generation              its `outgoing` is the ray
 *     frame 1       intersection              its `incoming` is that ray
 *     frame 2         any-hit
 *     frame 1       closest-hit or miss       which may trace a ray of its own
 *
 * Every frame has its own mapping, so nothing moves when the stack grows.
 */
#include "ray/shading.h"

#include <spirv/unified1/spirv.h>

#include "os/thread.h"
#include "ray/traversal.h"
#include "simd/simd.h"
#include "util/log.h"

/* Callable shaders may call one another without a declared limit. */
enum { MAX_CALL_DEPTH = 1024 };

/* The interpreter keeps up to 8 MiB of registers on the machine's stack. */
enum { ACTIVATION_STACK_BYTES = 10 << 20 };

struct ray_frame {
    struct ray_query outgoing;
    struct ray_slot candidate_attributes[MAX_HIT_ATTRIBUTE_SLOTS], committed_attributes[MAX_HIT_ATTRIBUTE_SLOTS];
    struct ray_call call;
    struct ray_launch *launch;
    uint32_t recursion, depth; /* how many rays, and how many calls, lead to it */
    struct pages memory, own;
    struct ray_frame *deeper;
};

/* What the shaders of one call are to see. */
struct callee {
    enum stage stage;
    enum table_kind table;
    struct ray_query *incoming;
    struct ray_slot *payload, *attributes;
    uint32_t payload_bytes, recursion;
};

enum fault { FAULT_PAST_TABLE, FAULT_UNKNOWN_HANDLE, FAULT_NO_SHADER, FAULT_RECURSION, FAULT_CALL_DEPTH };

/* A pipeline reports each fault once for each table. */
static bool is_first_fault(const struct ray_launch *launch, enum fault fault, enum table_kind table)
{
    uint64_t bit = UINT64_C(1) << (fault * TABLE_COUNT + table);
    return !(launch->linkage->reported_faults & bit) &&
           !(atomic_fetch_or(&launch->linkage->reported_faults, bit) & bit);
}

static const char *pipeline_name(const struct ray_launch *launch)
{
    return launch->bindings->name ? launch->bindings->name : "a ray pipeline";
}

static uint32_t refuse_record(const struct ray_launch *launch, enum fault fault, enum table_kind table, uint32_t index)
{
    static const char *const tables[TABLE_COUNT] = {"ray generation", "miss", "hit", "callable"};
    static const char *const faults[] = {
        [FAULT_PAST_TABLE] = "lies past the end of its binding table",
        [FAULT_UNKNOWN_HANDLE] = "has a handle that is not the pipeline's",
        [FAULT_NO_SHADER] = "is null, or has no shader of that kind",
    };
    if (is_first_fault(launch, fault, table))
        log_line("%s record %u of %s %s, so no shader runs", tables[table], index, pipeline_name(launch),
                 faults[fault]);
    return 0;
}

/* Returns 1 + the index of a record's shader, or 0. A miss or a hit may well have none (Vulkan, "Shader Binding
 * Table"). */
static uint32_t find_shader(const struct ray_launch *launch, enum table_kind kind, enum stage stage, uint32_t index)
{
    const struct binding_table *table = &launch->tables[kind];
    uint64_t offset = index * MIN(table->stride, UINT32_MAX);
    if (!table->records || offset + GROUP_HANDLE_BYTES > MIN(table->size, UINT32_MAX))
        return refuse_record(launch, FAULT_PAST_TABLE, kind, index);
    struct hash key = group_key(table->records + offset);
    bool is_null = hash_equal(key, (struct hash){0});
    const struct shader_group *group = is_null ? NULL : map_find(&launch->linkage->groups, key);
    if (!is_null && !group)
        return refuse_record(launch, FAULT_UNKNOWN_HANDLE, kind, index);
    if (group && group->shaders[stage])
        return group->shaders[stage];
    bool may_lack_one = kind == TABLE_HIT || (kind == TABLE_MISS && is_null);
    return may_lack_one ? 0 : refuse_record(launch, FAULT_NO_SHADER, kind, index);
}

static struct ray_frame *get_frame(struct ray_launch *launch, struct ray_frame **link)
{
    struct pages own = {0};
    if (!*link && pages_reserve(&own, sizeof **link)) {
        *link = (struct ray_frame *)own.bytes;
        (*link)->own = own;
    }
    if (!*link)
        launch->has_failed = true;
    return *link;
}

void ray_frames_free(struct ray_frame *frames)
{
    while (frames) {
        struct pages own = frames->own;
        pages_free(&frames->memory);
        frames = frames->deeper;
        pages_free(&own);
    }
}

/* The lanes whose word has this value. */
static ALWAYS_INLINE uint32_t lanes_with(const lane_words words, uint32_t value)
{
    const u32x8 *halves = (const u32x8 *)words;
    return i32x8_sign_bits(halves[0] == value) | i32x8_sign_bits(halves[1] == value) << VECTOR_LANES;
}

static ALWAYS_INLINE uint32_t lanes_flagged(const struct ray_query *ray, uint32_t flag)
{
    const u32x8 *halves = (const u32x8 *)ray->flags;
    return i32x8_sign_bits((halves[0] & flag) != 0) | i32x8_sign_bits((halves[1] & flag) != 0) << VECTOR_LANES;
}

static ALWAYS_INLINE i32x8 mask_of_half(uint32_t lanes, unsigned half)
{
    return ((i32x8){1, 2, 4, 8, 16, 32, 64, 128} & (int32_t)(lanes >> half * VECTOR_LANES)) != 0;
}

/* Copies some lanes of an array of lane_words. */
static ALWAYS_INLINE void copy_lanes(void *target, const void *source, size_t bytes, uint32_t lanes)
{
    for (unsigned half = 0; half < 2; half++) {
        i32x8 mask = mask_of_half(lanes, half);
        for (size_t i = half; i < bytes / sizeof(i32x8); i += 2)
            ((i32x8 *)target)[i] = i32x8_select(mask, ((const i32x8 *)source)[i], ((i32x8 *)target)[i]);
    }
}

/* Sets some lanes that are still 0. */
static ALWAYS_INLINE void set_lanes(lane_words words, uint32_t value, uint32_t lanes)
{
    for (unsigned half = 0; half < 2; half++)
        ((i32x8 *)words)[half] |= mask_of_half(lanes, half) & (int32_t)value;
}

/* The binding tables do not change during a launch, so the shaders of their first records are looked up once. */
static ALWAYS_INLINE uint32_t find_shader_again(struct ray_launch *launch, enum table_kind kind, enum stage stage,
                                                uint32_t index)
{
    if (index >= KNOWN_RECORDS)
        return find_shader(launch, kind, stage, index);
    _Atomic uint32_t *known = &launch->known_shaders[index][stage - STAGE_RAY_GENERATION];
    uint32_t complement = atomic_load_explicit(known, memory_order_relaxed);
    if (UNLIKELY(!complement)) {
        complement = ~find_shader(launch, kind, stage, index);
        atomic_store_explicit(known, complement, memory_order_relaxed);
    }
    return ~complement;
}

struct activation {
    struct ray_frame *frame;
    struct program_slot *slot;
};

static void *activate(void *context)
{
    const struct activation *activation = context;
    struct ray_frame *frame = activation->frame;
    struct program_code *code =
        program_prepare_call(&frame->call.shader, activation->slot, frame->launch->bindings, &frame->memory);
    if (code)
        program_run(activation->slot, code, &frame->call.shader, SUBGROUP_SIZE);
    else
        frame->launch->has_failed = true;
    return NULL;
}

/* Runs the shaders of the lanes' records in `frame`, whose call lacks only the records and the lanes. */
static void run_records(struct ray_frame *frame, enum table_kind kind, enum stage stage, const lane_words indices,
                        uint32_t lanes)
{
    struct ray_launch *launch = frame->launch;
    const struct binding_table *table = &launch->tables[kind];
    lane_words shaders = {0};
    for (uint32_t left = lanes; left;) {
        uint32_t index = indices[__builtin_ctz(left)];
        uint32_t same = left & lanes_with(indices, index);
        set_lanes(shaders, find_shader_again(launch, kind, stage, index), same);
        left &= ~same;
    }
    for (unsigned half = 0; half < 2; half++)
        ((u32x8 *)frame->call.record_offsets)[half] = ((const u32x8 *)indices)[half] * (uint32_t)table->stride;

    for (lanes &= ~lanes_with(shaders, 0); lanes && !launch->has_failed; lanes &= ~frame->call.lanes) {
        uint32_t shader = shaders[__builtin_ctz(lanes)];
        frame->call.lanes = lanes_with(shaders, shader);
        frame->call.record_data = table->records + GROUP_HANDLE_BYTES;
        struct activation activation = {frame, launch->slots[shader - 1]};

        /* A thread's stack holds two activations for certain. Deeper ones go on in another thread if need be. */
        if (frame->depth < 2)
            activate(&activation);
        else if (!thread_run_with_stack(ACTIVATION_STACK_BYTES, activate, &activation))
            launch->has_failed = true;
    }
}

static void call_shaders(struct ray_frame *caller, struct callee callee, const lane_words indices, uint32_t lanes)
{
    struct ray_frame *frame = lanes ? get_frame(caller->launch, &caller->deeper) : NULL;
    if (!frame)
        return;
    frame->launch = caller->launch;
    frame->recursion = callee.recursion;
    frame->depth = caller->depth + 1;

    struct ray_call *call = &frame->call;
    call->helpers = caller->call.helpers;
    call->launch_id = caller->call.launch_id;
    memcpy(call->launch_size, caller->call.launch_size, sizeof call->launch_size);
    call->incoming = callee.incoming;
    call->outgoing = &frame->outgoing;
    call->payload = callee.payload;
    call->payload_bytes = callee.payload_bytes;
    call->attributes = callee.attributes;
    run_records(frame, callee.table, callee.stage, indices, lanes);
}

/* Vulkan, "Indexing Rules". */
static void call_hit_shaders(struct ray_frame *caller, struct callee callee, const struct ray_hit *hit, uint32_t lanes)
{
    const struct ray_query *ray = callee.incoming;
    if (!lanes)
        return;
    lane_words indices;
    for (unsigned half = 0; half < 2; half++)
        ((u32x8 *)indices)[half] = ((const u32x8 *)hit->record_offset)[half] +
                                   ((const u32x8 *)ray->record_offset)[half] +
                                   ((const u32x8 *)hit->geometry)[half] * ((const u32x8 *)ray->record_stride)[half];
    callee.table = TABLE_HIT;
    call_shaders(caller, callee, indices, lanes);
}

/* The attributes of a triangle are its barycentrics. */
static void set_triangle_attributes(struct ray_slot *attributes, const struct ray_hit *hit, uint32_t lanes)
{
    for (unsigned i = 0; i < 2; i++)
        copy_lanes(attributes[i].low, hit->barycentrics[i], sizeof(lane_words), lanes);
}

/*
 * Vulkan, "Ray Intersection Confirmation". Asks the any-hit shaders about the candidates in `asked`, and commits those
 * of `lanes` that they do not ignore. Returns the lanes that were committed.
 */
static uint32_t confirm(struct ray_frame *caller, struct callee callee, uint32_t lanes, uint32_t asked)
{
    struct ray_query *ray = callee.incoming;
    memset(ray->verdict, 0, sizeof ray->verdict);
    callee.stage = STAGE_ANY_HIT;
    call_hit_shaders(caller, callee, &ray->candidate, asked);
    lanes &= ~lanes_with(ray->verdict, VERDICT_IGNORE);
    if (lanes)
        copy_lanes(&ray->committed, &ray->candidate, sizeof ray->committed, lanes);
    uint32_t ending =
        lanes_with(ray->verdict, VERDICT_ACCEPT_AND_END) | lanes_flagged(ray, SpvRayFlagsTerminateOnFirstHitKHRMask);
    _Static_assert(RAY_DONE == 0, "zeros end the rays");
    static const lane_words done;
    copy_lanes(ray->state, done, sizeof done, lanes & ending);
    return lanes;
}

static uint32_t report(struct ray_call *call, uint64_t given_lanes)
{
    struct ray_frame *frame = CONTAINER_OF(call, struct ray_frame, call);
    struct ray_query *ray = call->incoming;
    uint32_t lanes = 0;
    for_each_bit(lane, given_lanes)
        lanes |=
            (uint32_t)(ray->candidate.t[lane] >= ray->t_min[lane] && ray->candidate.t[lane] <= ray->committed.t[lane])
            << lane;
    struct callee callee = {.incoming = ray,
                            .payload = call->payload,
                            .attributes = call->attributes,
                            .payload_bytes = call->payload_bytes,
                            .recursion = frame->recursion};
    lanes = confirm(frame, callee, lanes, lanes & lanes_with(ray->candidate.is_opaque, false));
    copy_lanes(CONTAINER_OF(ray, struct ray_frame, outgoing)->committed_attributes, call->attributes,
               frame->launch->linkage->attribute_slots * sizeof(struct ray_slot), lanes);
    return lanes;
}

/* Some programs declare too little and run on other drivers, so rays are traced up to the device's own limit. */
static bool may_recurse(const struct ray_frame *frame)
{
    const struct ray_launch *launch = frame->launch;
    if (frame->recursion >= launch->linkage->max_recursion && is_first_fault(launch, FAULT_RECURSION, 0))
        log_line("%s traces rays deeper than its maxPipelineRayRecursionDepth of %u; none is traced deeper than %u",
                 pipeline_name(launch), launch->linkage->max_recursion, MAX_RAY_RECURSION);
    return frame->recursion < MAX_RAY_RECURSION;
}

static void trace(struct ray_call *call, uint64_t given_lanes, struct ray_slot *payload, uint64_t payload_bytes)
{
    struct ray_frame *frame = CONTAINER_OF(call, struct ray_frame, call);
    struct ray_query *ray = &frame->outgoing;
    uint32_t lanes = (uint32_t)given_lanes;
    if (!may_recurse(frame))
        return;
    struct callee callee = {.incoming = ray,
                            .payload = payload,
                            .attributes = frame->candidate_attributes,
                            .payload_bytes = (uint32_t)payload_bytes,
                            .recursion = frame->recursion + 1};
    for (uint32_t paused = lanes; (paused = ray_traverse(ray, paused, frame->launch->linkage->ray_flags));) {
        uint32_t triangles = paused & lanes_with(ray->candidate.type, HIT_TRIANGLE);
        if (triangles) {
            set_triangle_attributes(callee.attributes, &ray->candidate, triangles);
            confirm(frame, callee, triangles, triangles);
        }
        callee.stage = STAGE_INTERSECTION;
        call_hit_shaders(frame, callee, &ray->candidate, paused & ~triangles);
    }

    uint32_t misses = lanes & lanes_with(ray->committed.type, HIT_NONE);
    uint32_t hits = lanes & ~misses & ~lanes_flagged(ray, SpvRayFlagsSkipClosestHitShaderKHRMask);
    callee.stage = STAGE_CLOSEST_HIT;
    callee.attributes = frame->committed_attributes;
    set_triangle_attributes(callee.attributes, &ray->committed, hits & lanes_with(ray->committed.type, HIT_TRIANGLE));
    call_hit_shaders(frame, callee, &ray->committed, hits);
    callee.stage = STAGE_MISS;
    callee.table = TABLE_MISS;
    call_shaders(frame, callee, ray->record_index, misses);
}

static void execute_callable(struct ray_call *call, uint64_t lanes, struct ray_slot *data, uint64_t data_bytes)
{
    struct ray_frame *frame = CONTAINER_OF(call, struct ray_frame, call);
    struct callee callee = {STAGE_CALLABLE, TABLE_CALLABLE, .payload = data, .payload_bytes = (uint32_t)data_bytes,
                            .recursion = frame->recursion};
    if (frame->depth < MAX_CALL_DEPTH)
        call_shaders(frame, callee, frame->outgoing.record_index, (uint32_t)lanes);
    else if (is_first_fault(frame->launch, FAULT_CALL_DEPTH, 0))
        log_line("the callable shaders of %s nest more than %u deep, and deeper ones do not run",
                 pipeline_name(frame->launch), MAX_CALL_DEPTH);
}

void ray_launch_expect(struct ray_launch *launch)
{
    uint32_t shader = find_shader(launch, TABLE_RAY_GENERATION, STAGE_RAY_GENERATION, 0);
    if (shader)
        program_expect(launch->slots[shader - 1], (uint64_t)launch->size[0] * launch->size[1] * launch->size[2]);
}

void ray_launch_subgroup(struct ray_launch *launch, struct ray_frame **frames, const lane_words launch_id[3],
                         uint32_t lanes)
{
    static const struct ray_helpers helpers = {trace, execute_callable, report};
    static const lane_words first_record;
    struct ray_frame *frame = get_frame(launch, frames);
    if (!frame)
        return;
    frame->launch = launch;
    frame->call.helpers = &helpers;
    frame->call.launch_id = launch_id;
    frame->call.outgoing = &frame->outgoing;
    memcpy(frame->call.launch_size, launch->size, sizeof launch->size);
    run_records(frame, TABLE_RAY_GENERATION, STAGE_RAY_GENERATION, first_record, lanes);
}
