/*
 * Ray queries (SPV_KHR_ray_query). A query is a struct ray_query in private memory. Only OpRayQueryProceedKHR calls out
 * to C; all other instructions are loads and stores. A pointer to a query has the address of its variable, the query's
 * index in that, and the last valid index.
 */
#include "spirv/rays.h"

static struct ir_address lane_address(struct ir_builder *b, struct ray_place place, uint32_t member, uint32_t index)
{
    ir_value offset = ir_iadd(b, place.offset, ir_imul_imm(b, ir_lane(b), sizeof(uint32_t)));
    return (struct ir_address){place.base, ir_iadd_imm(b, offset, member + index * sizeof(lane_words)), IR_NONE,
                               IR_ACCESS_SAFE | IR_ACCESS_OWNED};
}

ir_value ray_load(struct ir_builder *b, struct ray_place place, uint32_t member, uint32_t index)
{
    return ir_load(b, lane_address(b, place, member, index), 32);
}

void ray_store(struct ir_builder *b, struct ray_place place, uint32_t member, uint32_t index, ir_value value)
{
    ir_store(b, lane_address(b, place, member, index), value);
}

struct ray_place ray_hit_in(struct ir_builder *b, struct ray_place query, bool is_committed)
{
    return (struct ray_place){
        query.base, ir_iadd_imm(b, query.offset, is_committed ? QUERY_MEMBER(committed) : QUERY_MEMBER(candidate))};
}

/* Without a hit of the right type the address is stale, and the value is 0. */
static ir_value load_through(struct ir_builder *b, struct ray_place hit, uint32_t member, ir_value offset,
                             ir_value is_valid)
{
    ir_value address = ir_join_words(b, ray_load(b, hit, member, 0), ray_load(b, hit, member, 1));
    return ir_load(
        b, (struct ir_address){address, offset, ir_select(b, is_valid, ir_u32(b, INT32_MAX), ir_u32(b, 0)), 0}, 32);
}

ir_value ray_load_from_hit(struct ir_builder *b, struct ray_place hit, uint32_t member, uint32_t index)
{
    if (member < sizeof(struct ray_hit) && member != HIT_MEMBER(vertices))
        return ray_load(b, hit, member, index);
    ir_value type = ray_load(b, hit, HIT_MEMBER(type), 0);
    if (member == HIT_MEMBER(vertices))
        return load_through(b, hit, member, ir_imul_imm(b, ray_load(b, hit, HIT_MEMBER(vertex_stride), 0), index),
                            ir_ieq_imm(b, type, HIT_TRIANGLE));
    size_t matrix = member == HIT_OBJECT_TO_WORLD ? offsetof(struct ray_instance, object_to_world)
                                                  : offsetof(struct ray_instance, world_to_object);
    return load_through(b, hit, HIT_MEMBER(instance), ir_u32(b, matrix + index * sizeof(float)),
                        ir_ine_imm(b, type, HIT_NONE));
}

ir_value ray_word_operand(struct translator *t, const struct instruction *in, uint32_t index, uint32_t part)
{
    ir_value word = spirv_part(t, spirv_operand(t, in, index), part);
    if (!t->b->unreachable && ir_bits(t->b, word) != 32)
        spirv_reject(t, "operand %u of an %s does not have 32 bits", index, SpvOpToString(in->op));
    return word;
}

void ray_begin(struct translator *t, const struct instruction *in, struct ray_place query, uint32_t first,
               uint32_t second)
{
    struct ir_builder *b = t->b;
    if (spirv_operand(t, in, first)->type->kind != TYPE_ACCELERATION_STRUCTURE)
        spirv_reject(t, "an %s needs an acceleration structure", SpvOpToString(in->op));
    for (unsigned i = 0; i < 2; i++)
        ray_store(b, query, QUERY_MEMBER(scene), i, ir_word_of(b, spirv_scalar_operand(t, in, first), i));
    ray_store(b, query, QUERY_MEMBER(flags), 0, ray_word_operand(t, in, first + 1, 0));
    ray_store(b, query, QUERY_MEMBER(mask), 0, ir_and_imm(b, ray_word_operand(t, in, first + 2, 0), UINT8_MAX));
    for (unsigned axis = 0; axis < 3; axis++) {
        ray_store(b, query, QUERY_MEMBER(origin), axis, ray_word_operand(t, in, second, axis));
        ray_store(b, query, QUERY_MEMBER(direction), axis, ray_word_operand(t, in, second + 2, axis));
    }
    ray_store(b, query, QUERY_MEMBER(t_min), 0, ray_word_operand(t, in, second + 1, 0));
    ray_store(b, query, QUERY_MEMBER(committed.t), 0, ray_word_operand(t, in, second + 3, 0));
    ray_store(b, query, QUERY_MEMBER(committed.type), 0, ir_u32(b, HIT_NONE));
    ray_store(b, query, QUERY_MEMBER(candidate.type), 0, ir_u32(b, HIT_NONE));
    ray_store(b, query, QUERY_MEMBER(state), 0, ir_u32(b, RAY_NEW));
}

ir_value ray_active_lanes(struct ir_builder *b)
{
    return ir_uresize(b, ir_active_ballot(b, ir_bool(b, true)), 64);
}

ir_value ray_take_private_memory(struct translator *t, uint64_t bytes)
{
    uint32_t offset = t->info->private_bytes;
    if (bytes > MAX_PRIVATE_BYTES - offset)
        spirv_reject(t, "its ray queries and payloads need too much memory");
    t->info->private_bytes += (uint32_t)bytes;
    return ir_iadd_imm(t->b, address_of(t->b, REGION_PRIVATE, 0), offset);
}

/* Private memory holds what earlier shaders left, so each query starts as one that is done and has hit nothing. */
void spirv_define_ray_queries(struct translator *t, struct value *pointer)
{
    struct ir_builder *b = t->b;
    uint32_t count = MAX(pointer->pointee->part_count, 1);
    pointer->parts[POINTER_BASE] = ray_take_private_memory(t, count * sizeof(struct ray_query));
    pointer->parts[POINTER_LIMIT] = ir_u32(b, count - 1);
    struct ir_for loop = ir_push_for(b, ir_u32(b, count), 1);
    struct ray_place query = {pointer->parts[POINTER_BASE], ir_imul_imm(b, loop.index, sizeof(struct ray_query))};
    ray_store(b, query, QUERY_MEMBER(state), 0, ir_u32(b, RAY_DONE));
    ray_store(b, query, QUERY_MEMBER(committed.type), 0, ir_u32(b, HIT_NONE));
    ray_store(b, query, QUERY_MEMBER(candidate.type), 0, ir_u32(b, HIT_NONE));
    ir_pop_for(b, &loop);
}

static struct ray_place query_at(struct translator *t, const struct value *pointer)
{
    SpvStorageClass storage = pointer->type->storage;
    if (pointer->pointee->kind != TYPE_RAY_QUERY ||
        (storage != SpvStorageClassFunction && storage != SpvStorageClassPrivate))
        spirv_reject(t, "a pointer of type %%%u is used as one to a ray query", pointer->type->id);
    ir_value index = ir_umin(t->b, spirv_part(t, pointer, POINTER_OFFSET), spirv_part(t, pointer, POINTER_LIMIT));
    return (struct ray_place){spirv_part(t, pointer, POINTER_BASE), ir_imul_imm(t->b, index, sizeof(struct ray_query))};
}

static struct ray_place query_operand(struct translator *t, const struct instruction *in)
{
    return query_at(t, spirv_pointer_operand(t, in, 0));
}

/* SPIR-V does not allow a query to be loaded or stored, but old compilers pass one to a function that way. */
ir_value spirv_load_ray_query(struct translator *t, const struct value *pointer)
{
    struct ray_place query = query_at(t, pointer);
    return ir_add_offset(t->b, query.base, query.offset);
}

void spirv_store_ray_query(struct translator *t, const struct value *pointer, const struct value *value)
{
    struct ir_builder *b = t->b;
    struct ray_place target = query_at(t, pointer);
    if (value->type->kind != TYPE_RAY_QUERY)
        spirv_reject(t, "a value of type %%%u is stored as a ray query", value->type->id);
    const struct {
        uint32_t first, lane_stride, bytes, step;
    } parts[] = {
        {0, sizeof(uint32_t), QUERY_MEMBER(walks), sizeof(lane_words)},
        {QUERY_MEMBER(walks), RAY_WALK_BYTES, RAY_WALK_BYTES, sizeof(uint32_t)},
    };
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        struct ir_for loop = ir_push_for(b, ir_u32(b, parts[i].bytes), parts[i].step);
        ir_value offset =
            ir_iadd(b, ir_imul_imm(b, ir_lane(b), parts[i].lane_stride), ir_iadd_imm(b, loop.index, parts[i].first));
        ir_value word = ir_load(b, (struct ir_address){value->parts[0], offset, IR_NONE, 0}, 32);
        ir_store(b, (struct ir_address){target.base, ir_iadd(b, target.offset, offset), IR_NONE, IR_ACCESS_OWNED},
                 word);
        ir_pop_for(b, &loop);
    }
}

static ir_value call_proceed(struct ir_builder *b, ir_value address)
{
    ir_value helpers = IR_FIELD(b, address_of(b, REGION_CALL, 0), struct shader_call, helpers);
    ir_value paused = IR_EMIT(b, IR_CALL, 32, 0, IR_FIELD(b, helpers, struct shader_helpers, proceed), address,
                              ray_active_lanes(b), IR_NONE, IR_NONE);
    return ir_bit_is_set(b, paused, ir_lane(b));
}

/* A call takes one address. Lanes that index an array of queries differently take turns. */
static ir_value proceed(struct translator *t, struct ray_place query)
{
    struct ir_builder *b = t->b;
    ir_value address = ir_add_offset(b, query.base, query.offset);
    t->info->traces_rays = true;
    if (ir_is_const(b, query.offset))
        return call_proceed(b, ir_read_first(b, address));
    ir_value done = ir_push_block(b);
    ir_push_loop(b, 0, NULL);
    ir_value first = ir_read_first(b, address);
    ir_push_if(b, ir_ieq(b, address, first), IR_BRANCH_LIKELY);
    ir_value has_candidate = call_proceed(b, first);
    ir_break_with(b, done, 1, &has_candidate);
    ir_pop_if(b);
    ir_continue_with(b, 0, NULL);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    return ir_result(b, done, 0, 1);
}

/* Vulkan, "Ray Closest Hit Determination": a candidate of this type is committed at `distance`, if the ray gets there.
 */
static void commit(struct ir_builder *b, struct ray_place query, enum hit_type type, ir_value distance)
{
    ir_value is_on_ray = ir_and(b, ir_fle(b, ray_load(b, query, QUERY_MEMBER(t_min), 0), distance),
                                ir_fle(b, distance, ray_load(b, query, QUERY_MEMBER(committed.t), 0)));
    ir_push_if(b, ir_and(b, is_on_ray, ir_ieq_imm(b, ray_load(b, query, QUERY_MEMBER(candidate.type), 0), type)),
               IR_BRANCH_KEPT);
    for (uint32_t member = 0; member < sizeof(struct ray_hit); member += sizeof(lane_words))
        ray_store(b, query, QUERY_MEMBER(committed) + member, 0,
                  member == HIT_MEMBER(t) ? distance : ray_load(b, query, QUERY_MEMBER(candidate) + member, 0));
    ir_pop_if(b);
}

/* The instructions that only read. Those of a hit have an operand that says which. */
static const struct getter {
    SpvOp op;
    bool is_of_hit;
    uint32_t member, count;
} getters[] = {
    {SpvOpRayQueryGetRayTMinKHR, false, QUERY_MEMBER(t_min), 1},
    {SpvOpRayQueryGetRayFlagsKHR, false, QUERY_MEMBER(flags), 1},
    {SpvOpRayQueryGetWorldRayOriginKHR, false, QUERY_MEMBER(origin), 3},
    {SpvOpRayQueryGetWorldRayDirectionKHR, false, QUERY_MEMBER(direction), 3},
    {SpvOpRayQueryGetIntersectionCandidateAABBOpaqueKHR, false, QUERY_MEMBER(candidate.is_opaque), 1},
    {SpvOpRayQueryGetIntersectionTypeKHR, true, HIT_MEMBER(type), 1},
    {SpvOpRayQueryGetIntersectionTKHR, true, HIT_MEMBER(t), 1},
    {SpvOpRayQueryGetIntersectionBarycentricsKHR, true, HIT_MEMBER(barycentrics), 2},
    {SpvOpRayQueryGetIntersectionFrontFaceKHR, true, HIT_MEMBER(kind), 1},
    {SpvOpRayQueryGetIntersectionPrimitiveIndexKHR, true, HIT_MEMBER(primitive), 1},
    {SpvOpRayQueryGetIntersectionGeometryIndexKHR, true, HIT_MEMBER(geometry), 1},
    {SpvOpRayQueryGetIntersectionInstanceIdKHR, true, HIT_MEMBER(instance_id), 1},
    {SpvOpRayQueryGetIntersectionInstanceCustomIndexKHR, true, HIT_MEMBER(custom_index), 1},
    {SpvOpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR, true, HIT_MEMBER(record_offset), 1},
    {SpvOpRayQueryGetIntersectionObjectRayOriginKHR, true, HIT_MEMBER(object_origin), 3},
    {SpvOpRayQueryGetIntersectionObjectRayDirectionKHR, true, HIT_MEMBER(object_direction), 3},
    {SpvOpRayQueryGetIntersectionObjectToWorldKHR, true, HIT_OBJECT_TO_WORLD, 12},
    {SpvOpRayQueryGetIntersectionWorldToObjectKHR, true, HIT_WORLD_TO_OBJECT, 12},
    {SpvOpRayQueryGetIntersectionTriangleVertexPositionsKHR, true, HIT_MEMBER(vertices), 9},
};

static void get(struct translator *t, const struct instruction *in, const struct getter *getter)
{
    struct ir_builder *b = t->b;
    struct ray_place query = query_operand(t, in);
    struct value *result = spirv_define_result(t, in);
    spirv_require_parts(t, result, getter->count);
    bool is_committed = getter->is_of_hit && spirv_constant_at(t, spirv_word(t, in, 1));
    for (uint32_t i = 0; i < getter->count; i++)
        result->parts[i] = getter->is_of_hit
                               ? ray_load_from_hit(b, ray_hit_in(b, query, is_committed), getter->member, i)
                               : ray_load(b, query, getter->member, i);

    /* The types of candidates are numbered from the triangle on, since there always is one. */
    if (in->op == SpvOpRayQueryGetIntersectionTypeKHR && !is_committed)
        result->parts[0] = ir_isub_imm(b, result->parts[0], HIT_TRIANGLE);
    else if (in->op == SpvOpRayQueryGetIntersectionFrontFaceKHR)
        result->parts[0] = ir_ieq_imm(b, result->parts[0], HIT_KIND_FRONT);
    else if (in->op == SpvOpRayQueryGetIntersectionCandidateAABBOpaqueKHR)
        result->parts[0] = ir_ine_imm(b, result->parts[0], 0);
}

bool spirv_translate_ray_query(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    switch (in->op) {
    case SpvOpRayQueryInitializeKHR: ray_begin(t, in, query_operand(t, in), 1, 4); return true;
    case SpvOpRayQueryProceedKHR: {
        ir_value has_candidate = proceed(t, query_operand(t, in));
        spirv_define_result(t, in)->parts[0] = has_candidate;
        return true;
    }
    case SpvOpRayQueryTerminateKHR:
        ray_store(b, query_operand(t, in), QUERY_MEMBER(state), 0, ir_u32(b, RAY_DONE));
        return true;
    case SpvOpRayQueryGenerateIntersectionKHR:
        commit(b, query_operand(t, in), HIT_BOX, ray_word_operand(t, in, 1, 0));
        return true;
    case SpvOpRayQueryConfirmIntersectionKHR: {
        struct ray_place query = query_operand(t, in);
        commit(b, query, HIT_TRIANGLE, ray_load(b, query, QUERY_MEMBER(candidate.t), 0));
        return true;
    }
    default: break;
    }
    for (size_t i = 0; i < ARRAY_SIZE(getters); i++) {
        if (getters[i].op == in->op) {
            get(t, in, &getters[i]);
            return true;
        }
    }
    return false;
}
