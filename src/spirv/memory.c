/* Loads, stores, atomics and barriers. */
#include "spirv/translator.h"

static struct ir_address unchecked_address(struct translator *t, const struct value *pointer, uint32_t offset,
                                           uint32_t bytes, unsigned flags)
{
    struct ir_builder *b = t->b;
    ir_value base = spirv_part(t, pointer, POINTER_BASE);
    flags |= IR_ACCESS_PROBE | pointer->access_flags;
    if (flags & IR_ACCESS_VOLATILE)
        flags &= ~IR_ACCESS_CONSTANT;
    if (pointer->type->storage == SpvStorageClassPhysicalStorageBuffer)
        return (struct ir_address){base, ir_u32(b, offset), IR_NONE, flags};

    ir_value position = ir_iadd_imm(b, spirv_part(t, pointer, POINTER_OFFSET), offset);
    ir_value limit = spirv_part(t, pointer, POINTER_LIMIT);
    if (pointer->type->storage == SpvStorageClassWorkgroup)
        return (struct ir_address){address_of(b, REGION_WORKGROUP, 0), IR_EMIT(b, IR_WINDOW, 32, 0, position), IR_NONE,
                                   flags | IR_ACCESS_SAFE | IR_ACCESS_OWNED};

    /* An access that is known to be in bounds needs no check. */
    if (ir_is_const(b, position) && ir_is_const(b, limit) && ir_def(b, position)->imm + bytes <= ir_def(b, limit)->imm)
        limit = IR_NONE;
    return (struct ir_address){base, position, limit, flags};
}

/* The address `offset` bytes past a pointer into memory. */
static struct ir_address address_at(struct translator *t, const struct value *pointer, uint32_t offset, uint32_t bytes,
                                    unsigned flags)
{
    struct ir_address address = unchecked_address(t, pointer, offset, bytes, flags);
    spirv_check_access(t, pointer, &address, bytes);
    return address;
}

struct transfer {
    const struct value *pointer;
    unsigned flags;
    bool stores;
};

/* Loads or stores adjacent scalars in one access. A boolean takes 32 bits in memory. */
static void transfer_run(struct translator *t, const struct transfer *transfer, uint32_t offset, unsigned bits,
                         uint32_t count, ir_value *parts)
{
    assert(count <= IR_MAX_COMPONENTS);
    struct ir_builder *b = t->b;
    unsigned stored_bits = bits == 1 ? 32 : bits;
    struct ir_address address = address_at(t, transfer->pointer, offset, count * stored_bits / 8, transfer->flags);
    ir_value stored[IR_MAX_COMPONENTS];
    if (transfer->stores) {
        for (uint32_t i = 0; i < count; i++)
            stored[i] = ir_uresize(b, parts[i], stored_bits);
        ir_store_vector(b, address, count, stored);
        return;
    }
    ir_load_vector(b, address, stored_bits, count, stored);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = bits == 1 ? ir_ine_imm(b, stored[i], 0) : stored[i];
}

/* Walks a type's layout, and moves each run of adjacent scalars in one access. */
static void transfer_type(struct translator *t, const struct transfer *transfer, const struct type *type,
                          uint32_t offset, ir_value *parts)
{
    if (type_kind_is_opaque(type->kind) || (type->kind == TYPE_POINTER && type->part_count != 1))
        spirv_reject(t, "a value of type %%%u cannot lie in memory", type->id);
    if (is_scalar(type) || type->kind == TYPE_POINTER ||
        (type->kind == TYPE_VECTOR && type->stride == type->element->size)) {
        transfer_run(t, transfer, offset, type->bits, type->part_count, parts);
        return;
    }
    for (uint32_t i = 0; i < type->length && type->part_count; i++) {
        uint32_t first = 0;
        const struct type *child = spirv_child_type(t, type, i, &first);
        transfer_type(t, transfer, child,
                      offset + (type->kind == TYPE_STRUCT ? type->members[i].offset : i * type->stride), parts + first);
    }
}

bool spirv_is_variable(const struct translator *t, const struct value *pointer)
{
    if (pointer->type->storage != SpvStorageClassFunction && pointer->type->storage != SpvStorageClassPrivate)
        return false;
    if (!t->b->unreachable && ir_def(t->b, spirv_part(t, pointer, POINTER_BASE))->op != IR_VARIABLE)
        spirv_reject(t, "a pointer to a function or private variable is chosen at run time");
    return true;
}

static void load_opaque(struct translator *t, const struct value *pointer, struct value *result)
{
    if (!type_kind_is_opaque(result->type->kind))
        spirv_reject(t, "a descriptor cannot be loaded as the type %%%u", result->type->id);
    result->origin = pointer->origin;
    if (result->type->kind == TYPE_ACCELERATION_STRUCTURE) {
        /* A binding's pointer leads to the structure already, as it would to a buffer. */
        result->parts[0] = pointer->origin ? spirv_part(t, pointer, POINTER_BASE)
                                           : IR_FIELD(t->b, spirv_descriptor_in_heap(t, pointer, result->type->size),
                                                      struct buffer_descriptor, bytes);
        return;
    }
    if (!pointer->sampler) {
        result->parts[0] = spirv_descriptor_in_heap(t, pointer, result->type->size);
        return;
    }
    result->parts[0] = result->type->kind == TYPE_SAMPLER ? pointer->sampler : spirv_part(t, pointer, POINTER_BASE);
    result->parts[1] = pointer->sampler;
}

struct value *spirv_load_value(struct translator *t, const struct value *pointer, unsigned flags)
{
    struct ir_builder *b = t->b;
    struct value *result = spirv_new_value(t, pointer->pointee);
    if (pointer->binding || pointer->texel)
        spirv_reject(t, "a whole array of descriptors, or a texel pointer, cannot be loaded");
    if (pointer->interface) {
        spirv_load_interface(t, pointer, NULL, (ir_value[]){IR_NONE, IR_NONE}, result);
    } else if (pointer->matrix) {
        result->parts[0] = spirv_load_component(t, pointer);
    } else if (result->type->kind == TYPE_RAY_QUERY) {
        result->parts[0] = spirv_load_ray_query(t, pointer);
    } else if (pointer->in_heap ? type_kind_is_opaque(result->type->kind)
                                : pointer->type->storage == SpvStorageClassUniformConstant) {
        load_opaque(t, pointer, result);
    } else if (storage_has_slots(pointer->type->storage)) {
        spirv_load_slots(t, pointer, result);
    } else if (spirv_is_variable(t, pointer)) {
        const uint8_t *widths = spirv_part_widths(t, result->type);
        for (uint32_t i = 0; i < result->type->part_count; i++)
            result->parts[i] = IR_EMIT(b, IR_GET, widths[i], 0, pointer->parts[POINTER_BASE],
                                       ir_iadd_imm(b, pointer->parts[POINTER_OFFSET], i));
        spirv_copy_tiles(t, result);
    } else {
        transfer_type(t, &(struct transfer){pointer, flags, false}, result->type, 0, result->parts);
    }
    return result;
}

void spirv_push_visible_write(struct translator *t)
{
    bool has_helpers = stage_has(t->info->stage, STAGE_HAS_HELPERS);
    ir_push_if(t->b, has_helpers ? ir_not(t->b, ir_nullary(t->b, IR_IS_HELPER, 1, 0)) : ir_bool(t->b, true),
               IR_BRANCH_ANY);
}

void spirv_pop_visible_write(struct translator *t)
{
    ir_pop_if(t->b);
}

void spirv_store_value(struct translator *t, const struct value *pointer, const struct value *value)
{
    spirv_require_parts(t, value, pointer->pointee->part_count);
    for (uint32_t i = 0; i < value->type->part_count; i++)
        spirv_part(t, value, i);
    if (pointer->binding || pointer->texel || pointer->type->storage == SpvStorageClassUniformConstant ||
        pointer->type->storage == SpvStorageClassPushConstant)
        spirv_reject(t, "it stores to a descriptor, a texel pointer or a push constant");

    if (pointer->interface) {
        spirv_store_interface(t, pointer, value);
    } else if (pointer->matrix) {
        spirv_store_component(t, pointer, spirv_part(t, value, 0));
    } else if (pointer->pointee->kind == TYPE_RAY_QUERY) {
        spirv_store_ray_query(t, pointer, value);
    } else if (storage_has_slots(pointer->type->storage)) {
        spirv_store_slots(t, pointer, value);
    } else if (spirv_is_variable(t, pointer)) {
        spirv_set_variable(t, pointer->parts[POINTER_BASE], pointer->parts[POINTER_OFFSET], value);
    } else {
        spirv_push_visible_write(t);
        transfer_type(t, &(struct transfer){pointer, 0, true}, pointer->pointee, 0, value->parts);
        spirv_pop_visible_write(t);
    }
}

static void load(struct translator *t, const struct instruction *in)
{
    const uint32_t sees_other_writes =
        SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerVisibleMask | SpvMemoryAccessNonPrivatePointerMask;
    struct value *result =
        spirv_load_value(t, spirv_pointer_operand_to(t, in, 0, spirv_type_at(t, in->type_id)),
                         in->count > 1 && in->operands[1] & sees_other_writes ? IR_ACCESS_VOLATILE : 0);

    /* The pointee may carry a matrix layout, which means nothing once the value is loaded. */
    spirv_require_parts(t, result, spirv_type_at(t, in->type_id)->part_count);
    result->type = spirv_type_at(t, in->type_id);
    spirv_id_at(t, in->result_id)->value = result;
}

static void copy_memory(struct translator *t, const struct instruction *in)
{
    const struct value *target = spirv_pointer_operand(t, in, 0);
    const struct value *source = spirv_pointer_operand(t, in, 1);
    const struct type *type = target->type->is_untyped ? source->pointee : target->pointee;
    spirv_store_value(t, spirv_pointer_operand_to(t, in, 0, type),
                      spirv_load_value(t, spirv_pointer_operand_to(t, in, 1, type), 0));
}

static struct ir_address address_past(struct translator *t, const struct value *pointer, ir_value bytes, uint32_t size)
{
    if (pointer->binding || pointer->texel || pointer->interface || spirv_is_variable(t, pointer))
        spirv_reject(t, "an OpCopyMemorySized needs memory that has a layout");
    ir_value parts[POINTER_PARTS] = {0};
    struct value moved = *pointer;
    moved.parts = memcpy(parts, pointer->parts, pointer->type->part_count * sizeof *parts);
    ir_value *position = &parts[pointer->type->part_count == 1 ? POINTER_BASE : POINTER_OFFSET];
    *position = ir_iadd(t->b, *position, ir_uresize(t->b, bytes, ir_bits(t->b, *position)));
    return address_at(t, &moved, 0, size, 0);
}

static void copy_bytes(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    ir_value size = ir_uresize(b, spirv_scalar_operand(t, in, 2), 32);
    unsigned step = ir_is_const(b, size) && ir_def(b, size)->imm % sizeof(uint32_t) == 0 ? sizeof(uint32_t) : 1;
    spirv_push_visible_write(t);
    ir_push_if(b, ir_ine_imm(b, size, 0), IR_BRANCH_LIKELY);
    struct ir_for loop = ir_push_for(b, size, step);
    ir_value unit = ir_load(b, address_past(t, spirv_pointer_operand(t, in, 1), loop.index, step), 8 * step);
    ir_store(b, address_past(t, spirv_pointer_operand(t, in, 0), loop.index, step), unit);
    ir_pop_for(b, &loop);
    ir_pop_if(b);
    spirv_pop_visible_write(t);
}

/* Acquire and release. x86 needs no instruction for that, and arm64 needs one only between threads. */
static void fence(struct translator *t, uint32_t scope_id)
{
    uint64_t scope = spirv_constant_at(t, scope_id);
    bool is_local = scope == SpvScopeWorkgroup || scope == SpvScopeSubgroup || scope == SpvScopeInvocation;
    ir_nullary(t->b, IR_FENCE, 0, is_local ? IR_FENCE_IN_THREAD : IR_FENCE_ACROSS_THREADS);
}

static ir_value read_modify_write(struct translator *t, const struct value *pointer, enum ir_atomic atomic,
                                  ir_value operand, ir_value comparand)
{
    if (!is_scalar(pointer->pointee) || ir_bits(t->b, operand) < 8 || pointer->interface || pointer->binding ||
        spirv_is_variable(t, pointer))
        spirv_reject(t, "an atomic needs a number in a buffer, an image or workgroup memory");
    spirv_push_visible_write(t);
    ir_value old = pointer->texel ? spirv_emit_image_atomic(t, pointer, atomic, operand, comparand)
                                  : ir_atomic(t->b, atomic, address_at(t, pointer, 0, pointer->pointee->size, 0),
                                              operand, comparand);
    spirv_pop_visible_write(t);
    return old;
}

/* Retries a compare-and-exchange until it finds the value from which the new one was computed. The first guess is 0. */
static ir_value update_in_loop(struct translator *t, const struct value *pointer, enum ir_atomic atomic,
                               ir_value operand)
{
    struct ir_builder *b = t->b;
    unsigned bits = ir_bits(b, operand);
    ir_value guess = ir_variable(b, ir_const(b, bits, 0));
    spirv_push_visible_write(t);
    ir_value done = ir_push_block(b);
    ir_push_loop(b, 0, NULL);
    ir_value old = ir_get(b, guess, bits);
    ir_value found =
        read_modify_write(t, pointer, IR_ATOMIC_COMPARE_EXCHANGE, spirv_atomic_update(t, atomic, old, operand), old);
    ir_break_if(b, ir_ieq(b, found, old), done);
    ir_set(b, guess, found);
    ir_continue_with(b, 0, NULL);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    spirv_pop_visible_write(t);
    return ir_get(b, guess, bits);
}

static bool atomic_for(SpvOp op, enum ir_atomic *atomic)
{
    static const struct {
        SpvOp op;
        enum ir_atomic atomic;
    } atomics[] = {
        {SpvOpAtomicExchange, IR_ATOMIC_EXCHANGE}, {SpvOpAtomicIAdd, IR_ATOMIC_ADD},
        {SpvOpAtomicSMin, IR_ATOMIC_SMIN},         {SpvOpAtomicUMin, IR_ATOMIC_UMIN},
        {SpvOpAtomicSMax, IR_ATOMIC_SMAX},         {SpvOpAtomicUMax, IR_ATOMIC_UMAX},
        {SpvOpAtomicAnd, IR_ATOMIC_AND},           {SpvOpAtomicOr, IR_ATOMIC_OR},
        {SpvOpAtomicXor, IR_ATOMIC_XOR},           {SpvOpAtomicFAddEXT, IR_ATOMIC_FADD},
        {SpvOpAtomicFMinEXT, IR_ATOMIC_FMIN},      {SpvOpAtomicFMaxEXT, IR_ATOMIC_FMAX},
    };
    for (size_t i = 0; i < ARRAY_SIZE(atomics); i++) {
        *atomic = atomics[i].atomic;
        if (atomics[i].op == op)
            return true;
    }
    return false;
}

static ir_value atomic_result(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *pointer =
        spirv_pointer_operand_to(t, in, 0, in->type_id ? spirv_type_at(t, in->type_id) : spirv_operand(t, in, 3)->type);
    unsigned bits = MAX(pointer->pointee->bits, 8);
    enum ir_atomic atomic;
    switch (in->op) {
    case SpvOpAtomicLoad:
        if (pointer->texel)
            return read_modify_write(t, pointer, IR_ATOMIC_OR, ir_const(b, bits, 0), IR_NONE);
        fence(t, spirv_word(t, in, 1));
        ir_value value = spirv_part(t, spirv_load_value(t, pointer, IR_ACCESS_VOLATILE), 0);
        fence(t, spirv_word(t, in, 1));
        return value;
    case SpvOpAtomicStore:
        return read_modify_write(t, pointer, IR_ATOMIC_EXCHANGE, spirv_scalar_operand(t, in, 3), IR_NONE);
    case SpvOpAtomicCompareExchange:
        return read_modify_write(t, pointer, IR_ATOMIC_COMPARE_EXCHANGE, spirv_scalar_operand(t, in, 4),
                                 spirv_scalar_operand(t, in, 5));
    case SpvOpAtomicIIncrement: return read_modify_write(t, pointer, IR_ATOMIC_ADD, ir_const(b, bits, 1), IR_NONE);
    case SpvOpAtomicIDecrement:
        return read_modify_write(t, pointer, IR_ATOMIC_ADD, ir_const(b, bits, UINT64_MAX), IR_NONE);
    case SpvOpAtomicISub:
        return read_modify_write(t, pointer, IR_ATOMIC_ADD, ir_ineg(b, spirv_scalar_operand(t, in, 3)), IR_NONE);
    default:
        if (!atomic_for(in->op, &atomic))
            spirv_reject(t, "%s is not supported", SpvOpToString(in->op));
        if (spirv_controls_atomic(t, atomic, bits))
            return update_in_loop(t, pointer, atomic, spirv_scalar_operand(t, in, 3));
        return read_modify_write(t, pointer, atomic, spirv_scalar_operand(t, in, 3), IR_NONE);
    }
}

static void control_barrier(struct translator *t, const struct instruction *in)
{
    /* The lanes of a subgroup run in lockstep, so only a workgroup barrier has to wait. */
    bool has_workgroups = stage_has(t->info->stage, STAGE_HAS_WORKGROUPS);
    SpvScope scope = spirv_constant_at(t, spirv_word(t, in, 0));
    t->info->uses_subgroups |= scope == SpvScopeSubgroup && t->info->subgroup_parts > 1;
    fence(t, spirv_word(t, in, 1));
    if (has_workgroups && scope == SpvScopeWorkgroup)
        ir_nullary(t->b, IR_BARRIER, 0, 0);
}

bool spirv_translate_memory(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpLoad: load(t, in); return true;
    case SpvOpStore:
        spirv_store_value(t, spirv_pointer_operand_to(t, in, 0, spirv_operand(t, in, 1)->type),
                          spirv_operand(t, in, 1));
        return true;
    case SpvOpCopyMemory: copy_memory(t, in); return true;
    case SpvOpCopyMemorySized: copy_bytes(t, in); return true;
    case SpvOpAtomicLoad ... SpvOpAtomicXor:
    case SpvOpAtomicFAddEXT:
    case SpvOpAtomicFMinEXT:
    case SpvOpAtomicFMaxEXT: {
        ir_value old = atomic_result(t, in);
        if (in->result_id)
            spirv_define_result(t, in)->parts[0] = old;
        return true;
    }
    case SpvOpControlBarrier: control_barrier(t, in); return true;
    case SpvOpMemoryBarrier: fence(t, spirv_word(t, in, 0)); return true;
    default: return false;
    }
}
