/*
 * The variables, built-ins and instructions of ray pipelines (SPV_KHR_ray_tracing). All of them are reached through the
 * shader's struct ray_call. A pointer to a payload, to callable data or to hit attributes has the address of its slots,
 * the number of a slot, and the size of them all in bytes.
 */
#include "spirv/rays.h"

#define CALL_MEMBER(t, member) IR_FIELD((t)->b, address_of((t)->b, REGION_CALL, 0), struct ray_call, member)
#define HELPER(t, name) IR_FIELD((t)->b, CALL_MEMBER(t, helpers), struct ray_helpers, name)

/* In any other stage, the members of the call that these things use are null or not there. */
static void require(const struct translator *t, bool is_allowed, const char *thing)
{
    if (!is_allowed)
        spirv_reject(t, "a %s shader cannot use %s", stage_name(t->info->stage), thing);
}

static struct ray_place query_at(struct translator *t, ir_value address)
{
    return (struct ray_place){address, ir_u32(t->b, 0)};
}

void spirv_define_payload(struct translator *t, struct value *pointer)
{
    uint64_t bytes = pointer->pointee->part_count * sizeof(struct ray_slot);
    pointer->parts[POINTER_BASE] = ray_take_private_memory(t, bytes);
    pointer->parts[POINTER_LIMIT] = ir_u32(t->b, (uint32_t)bytes);
}

void spirv_point_at_record(struct translator *t, struct value *pointer)
{
    struct ir_builder *b = t->b;
    require(t, spirv_is_ray_stage(t), "a shader record");
    pointer->parts[POINTER_BASE] = CALL_MEMBER(t, record_data);
    pointer->parts[POINTER_OFFSET] =
        ray_load(b, query_at(t, address_of(b, REGION_CALL, 0)), offsetof(struct ray_call, record_offsets), 0);
    pointer->parts[POINTER_LIMIT] = ir_u32(b, UINT32_MAX);
    pointer->access_flags = IR_ACCESS_CONSTANT;
}

/* A callee may declare a larger payload than its caller has, so the limit is the caller's. */
void spirv_point_at_incoming(struct translator *t, struct value *pointer)
{
    enum stage stage = t->info->stage;
    SpvStorageClass storage = pointer->type->storage;
    require(t,
            storage == SpvStorageClassIncomingCallableDataKHR ? stage == STAGE_CALLABLE
                                                              : stage_has(stage, STAGE_HAS_RAY),
            SpvStorageClassToString(storage));
    if (storage != SpvStorageClassHitAttributeKHR) {
        pointer->parts[POINTER_BASE] = CALL_MEMBER(t, payload);
        pointer->parts[POINTER_LIMIT] = CALL_MEMBER(t, payload_bytes);
        return;
    }
    uint32_t slots = MIN(pointer->pointee->part_count, MAX_HIT_ATTRIBUTE_SLOTS);
    if (stage == STAGE_INTERSECTION)
        t->info->attribute_slots = MAX(t->info->attribute_slots, slots);
    pointer->parts[POINTER_BASE] = CALL_MEMBER(t, attributes);
    pointer->parts[POINTER_LIMIT] = ir_u32(t->b, slots * sizeof(struct ray_slot));
}

static struct ir_address slot_address(struct translator *t, const struct value *pointer, uint32_t part, unsigned half)
{
    struct ir_builder *b = t->b;
    ir_value slot =
        ir_imul_imm(b, ir_iadd_imm(b, spirv_part(t, pointer, POINTER_OFFSET), part), sizeof(struct ray_slot));
    ir_value limit = spirv_part(t, pointer, POINTER_LIMIT);
    if (ir_is_const(b, slot) && ir_is_const(b, limit) && ir_def(b, slot)->imm < ir_def(b, limit)->imm)
        limit = IR_NONE;
    ir_value offset =
        ir_iadd(b, ir_imul_imm(b, ir_lane(b), sizeof(uint32_t)), ir_iadd_imm(b, slot, half * sizeof(lane_words)));
    return (struct ir_address){spirv_part(t, pointer, POINTER_BASE), offset, limit,
                               IR_ACCESS_OWNED | (limit ? 0 : IR_ACCESS_SAFE)};
}

void spirv_load_slots(struct translator *t, const struct value *pointer, struct value *result)
{
    struct ir_builder *b = t->b;
    const uint8_t *widths = spirv_part_widths(t, result->type);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        ir_value low = ir_load(b, slot_address(t, pointer, i, 0), 32);
        result->parts[i] = widths[i] == 64  ? ir_join_words(b, low, ir_load(b, slot_address(t, pointer, i, 1), 32))
                           : widths[i] == 1 ? ir_ine_imm(b, low, 0)
                                            : ir_uresize(b, low, widths[i]);
    }
}

void spirv_store_slots(struct translator *t, const struct value *pointer, const struct value *value)
{
    struct ir_builder *b = t->b;
    for (uint32_t i = 0; i < value->type->part_count; i++) {
        ir_store(b, slot_address(t, pointer, i, 0), ir_uresize(b, value->parts[i], 32));
        if (ir_bits(b, value->parts[i]) == 64)
            ir_store(b, slot_address(t, pointer, i, 1), ir_word_of(b, value->parts[i], 1));
    }
}

static const struct {
    SpvBuiltIn name;
    bool is_of_hit;
    uint32_t member, count;
} built_ins[] = {
    {SpvBuiltInWorldRayOriginKHR, false, QUERY_MEMBER(origin), 3},
    {SpvBuiltInWorldRayDirectionKHR, false, QUERY_MEMBER(direction), 3},
    {SpvBuiltInRayTminKHR, false, QUERY_MEMBER(t_min), 1},
    {SpvBuiltInIncomingRayFlagsKHR, false, QUERY_MEMBER(flags), 1},
    {SpvBuiltInCullMaskKHR, false, QUERY_MEMBER(mask), 1},
    {SpvBuiltInRayTmaxKHR, true, HIT_MEMBER(t), 1},
    {SpvBuiltInHitKindKHR, true, HIT_MEMBER(kind), 1},
    {SpvBuiltInPrimitiveId, true, HIT_MEMBER(primitive), 1},
    {SpvBuiltInRayGeometryIndexKHR, true, HIT_MEMBER(geometry), 1},
    {SpvBuiltInInstanceId, true, HIT_MEMBER(instance_id), 1},
    {SpvBuiltInInstanceCustomIndexKHR, true, HIT_MEMBER(custom_index), 1},
    {SpvBuiltInObjectRayOriginKHR, true, HIT_MEMBER(object_origin), 3},
    {SpvBuiltInObjectRayDirectionKHR, true, HIT_MEMBER(object_direction), 3},
    {SpvBuiltInObjectToWorldKHR, true, HIT_OBJECT_TO_WORLD, 12},
    {SpvBuiltInWorldToObjectKHR, true, HIT_WORLD_TO_OBJECT, 12},
    {SpvBuiltInHitTriangleVertexPositionsKHR, true, HIT_MEMBER(vertices), 9},
};

ir_value spirv_ray_built_in(struct translator *t, union ir_built_in built_in)
{
    struct ir_builder *b = t->b;
    enum stage stage = t->info->stage;
    if (!spirv_is_ray_stage(t))
        return IR_NONE;
    if (built_in.name == SpvBuiltInLaunchIdKHR)
        return ray_load(b, query_at(t, CALL_MEMBER(t, launch_id)), 0, built_in.component % 3);
    if (built_in.name == SpvBuiltInLaunchSizeKHR)
        return CALL_MEMBER(t, launch_size[built_in.component % 3]);
    for (size_t i = 0; i < ARRAY_SIZE(built_ins); i++) {
        if (built_ins[i].name != built_in.name)
            continue;
        require(t, stage_has(stage, STAGE_HAS_RAY), SpvBuiltInToString(built_in.name));
        struct ray_place ray = query_at(t, CALL_MEMBER(t, incoming));
        uint32_t index = built_in.component % built_ins[i].count;

        /* For an intersection shader, RayTmaxKHR is the closest hit so far, and changes as it reports. */
        bool is_committed = !stage_has(stage, STAGE_HAS_CANDIDATE) ||
                            (stage == STAGE_INTERSECTION && built_in.name == SpvBuiltInRayTmaxKHR);
        return built_ins[i].is_of_hit
                   ? ray_load_from_hit(b, ray_hit_in(b, ray, is_committed), built_ins[i].member, index)
                   : ray_load(b, ray, built_ins[i].member, index);
    }
    return IR_NONE;
}

static void call_with_payload(struct translator *t, const struct instruction *in, uint32_t index, ir_value helper)
{
    struct ir_builder *b = t->b;
    const struct value *payload = spirv_pointer_operand(t, in, index);
    if (!storage_has_slots(payload->type->storage))
        spirv_reject(t, "an %s needs a payload or callable data", SpvOpToString(in->op));
    IR_EMIT(b, IR_CALL, 0, 0, helper, address_of(b, REGION_CALL, 0), ray_active_lanes(b),
            ir_read_first(b, spirv_part(t, payload, POINTER_BASE)),
            ir_uresize(b, ir_read_first(b, spirv_part(t, payload, POINTER_LIMIT)), 64));
}

/* Only the low bits of the operands that choose a record count (SPV_KHR_ray_tracing, OpTraceRayKHR). */
static void trace(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    require(t, stage_has(t->info->stage, STAGE_TRACES), SpvOpToString(in->op));
    struct ray_place ray = query_at(t, CALL_MEMBER(t, outgoing));
    ray_begin(t, in, ray, 0, 6);
    ray_store(b, ray, QUERY_MEMBER(record_offset), 0, ir_bit_field(b, ray_word_operand(t, in, 3, 0), 0, 4));
    ray_store(b, ray, QUERY_MEMBER(record_stride), 0, ir_bit_field(b, ray_word_operand(t, in, 4, 0), 0, 4));
    ray_store(b, ray, QUERY_MEMBER(record_index), 0, ir_bit_field(b, ray_word_operand(t, in, 5, 0), 0, 16));
    call_with_payload(t, in, 10, HELPER(t, trace));
}

static void execute_callable(struct translator *t, const struct instruction *in)
{
    require(t, stage_has(t->info->stage, STAGE_CALLS), SpvOpToString(in->op));
    ray_store(t->b, query_at(t, CALL_MEMBER(t, outgoing)), QUERY_MEMBER(record_index), 0,
              ray_word_operand(t, in, 0, 0));
    call_with_payload(t, in, 1, HELPER(t, execute_callable));
}

/* If the hit ends the ray, it ends the intersection shader too. */
static void report(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    require(t, t->info->stage == STAGE_INTERSECTION, SpvOpToString(in->op));
    struct ray_place ray = query_at(t, CALL_MEMBER(t, incoming));
    ray_store(b, ray, QUERY_MEMBER(candidate.t), 0, ray_word_operand(t, in, 0, 0));
    ray_store(b, ray, QUERY_MEMBER(candidate.kind), 0, ray_word_operand(t, in, 1, 0));
    ir_value accepted = IR_EMIT(b, IR_CALL, 32, 0, HELPER(t, report), address_of(b, REGION_CALL, 0),
                                ray_active_lanes(b), IR_NONE, IR_NONE);
    if (!t->shader_exit)
        spirv_reject(t, "it reports a hit outside any function");
    ir_break_if(b, ir_ieq_imm(b, ray_load(b, ray, QUERY_MEMBER(state), 0), RAY_DONE), t->shader_exit);
    spirv_define_result(t, in)->parts[0] = ir_bit_is_set(b, accepted, ir_lane(b));
}

void spirv_end_any_hit(struct translator *t, const struct instruction *in)
{
    require(t, t->info->stage == STAGE_ANY_HIT, SpvOpToString(in->op));
    ray_store(t->b, query_at(t, CALL_MEMBER(t, incoming)), QUERY_MEMBER(verdict), 0,
              ir_u32(t->b, in->op == SpvOpIgnoreIntersectionKHR ? VERDICT_IGNORE : VERDICT_ACCEPT_AND_END));
    ir_break(t->b, t->shader_exit);
}

/* The value of an acceleration structure is its address. */
static void convert_address(struct translator *t, const struct instruction *in)
{
    const struct value *address = spirv_operand(t, in, 0);
    spirv_define_result(t, in)->parts[0] =
        address->type->part_count == 2
            ? ir_join_words(t->b, ray_word_operand(t, in, 0, 0), ray_word_operand(t, in, 0, 1))
            : ir_uresize(t->b, spirv_part(t, address, 0), 64);
}

bool spirv_translate_ray_stage(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpTraceRayKHR: trace(t, in); return true;
    case SpvOpExecuteCallableKHR: execute_callable(t, in); return true;
    case SpvOpReportIntersectionKHR: report(t, in); return true;
    case SpvOpConvertUToAccelerationStructureKHR: convert_address(t, in); return true;
    default: return false;
    }
}
