/*
 * Variables and access chains. A pointer is a base, an offset and a limit:
 *
 *     buffers, push constants, heaps         an address, bytes, and the size
 *     task payloads                          the same
 *     workgroup memory                       1, and bytes
 *     function and private variables         an IR variable, and the number of a scalar
 *     components of cooperative matrices     an IR variable, the number of the matrix, and that of the component
 *     inputs and outputs                     the vertex, and the number of a scalar
 *     payloads and hit attributes            an address, the number of a scalar, and the size
 *     ray queries                            an address, the number of a query, and the last such number
 *     descriptors                            the number of an element, until the arrays are passed; then an address
 */
#include "spirv/translator.h"

static struct value *new_pointer(struct translator *t, const struct type *type)
{
    if (type->kind != TYPE_POINTER || !type->element)
        spirv_reject(t, "the type %%%u is used as a pointer", type->id);
    return spirv_null_value(t, type);
}

static struct value *copy_pointer(struct translator *t, const struct value *pointer, const struct type *type)
{
    struct value *copy = new_pointer(t, type);
    if (type->storage != pointer->type->storage)
        spirv_reject(t, "a pointer of type %%%u changes its storage class", pointer->type->id);
    ir_value *parts = copy->parts;
    memcpy(parts, pointer->parts, type->part_count * sizeof *parts);
    *copy = *pointer;
    copy->type = type;
    copy->parts = parts;
    return copy;
}

const struct value *spirv_pointer_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    const struct value *pointer = spirv_operand(t, in, index);
    if (!pointer->pointee)
        spirv_reject(t, "an %s needs a pointer", SpvOpToString(in->op));
    return pointer;
}

/* Whether the pointer's offset counts scalars instead of bytes. */
static bool counts_scalars(const struct value *pointer)
{
    return pointer->interface || pointer->type->storage == SpvStorageClassFunction ||
           pointer->type->storage == SpvStorageClassPrivate || storage_has_slots(pointer->type->storage);
}

/* Returns a pointer to `pointee`. One that has this type already is kept, as it may know the layout of a matrix. */
static const struct value *retyped(struct translator *t, const struct value *pointer, const struct type *pointee)
{
    if (pointer->pointee->id == pointee->id)
        return pointer;
    if (counts_scalars(pointer))
        spirv_reject(t, "memory that has no layout is read as the type %%%u", pointee->id);
    struct value *copy = copy_pointer(t, pointer, pointer->type);
    copy->pointee = pointee;
    spirv_resolve_descriptor(t, copy);
    return copy;
}

const struct value *spirv_pointer_operand_to(struct translator *t, const struct instruction *in, uint32_t index,
                                             const struct type *pointee)
{
    const struct value *pointer = spirv_pointer_operand(t, in, index);
    return pointer->type->is_untyped ? retyped(t, pointer, pointee) : pointer;
}

/* An untyped variable names its type, if it has one, ahead of its initializer. */
static struct value *new_variable_pointer(struct translator *t, const struct instruction *in)
{
    struct value *pointer = new_pointer(t, spirv_type_at(t, in->type_id));
    if (in->op == SpvOpUntypedVariableKHR && in->count > 1)
        pointer->pointee = spirv_type_at(t, in->operands[1]);
    return pointer;
}

/* Allocates a workgroup variable at its first use. Blocks that are decorated Aliased all start at offset 0. */
static void point_at_workgroup(struct translator *t, const struct instruction *in, struct value *pointer)
{
    const struct type *type = pointer->pointee;
    bool overlaps = spirv_has_decoration(t, type->id, NO_MEMBER, SpvDecorationBlock) &&
                    spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationAliased);
    uint64_t offset = overlaps ? 0 : align_up(t->workgroup_bytes, type->alignment);
    if (offset + type->size > MAX_WORKGROUP_BYTES)
        spirv_reject(t, "it needs more than %u bytes of workgroup memory", MAX_WORKGROUP_BYTES);
    t->workgroup_bytes = MAX(t->workgroup_bytes, (uint32_t)offset + type->size);
    t->zeroes_workgroup |= in->count > (in->op == SpvOpVariable ? 1 : 2);

    /* One workgroup memory serves all pointers, so the base only has to differ from a null pointer's. */
    pointer->parts[POINTER_BASE] = ir_const(t->b, 64, 1);
    pointer->parts[POINTER_OFFSET] = ir_u32(t->b, (uint32_t)offset);
    spirv_id_at(t, in->result_id)->value = pointer;
}

const struct value *spirv_point_at_global(struct translator *t, uint32_t id)
{
    struct instruction in = spirv_decode(t, spirv_id_at(t, id)->definition);
    struct value *pointer = new_variable_pointer(t, &in);
    uint32_t built_in = spirv_decoration_or(t, id, NO_MEMBER, SpvDecorationBuiltIn, SpvBuiltInMax);
    if ((built_in == SpvBuiltInResourceHeapEXT || built_in == SpvBuiltInSamplerHeapEXT) &&
        pointer->type->part_count == POINTER_PARTS) {
        spirv_point_at_heap(t, pointer, built_in == SpvBuiltInResourceHeapEXT ? HEAP_RESOURCES : HEAP_SAMPLERS);
        return pointer;
    }
    switch (pointer->type->storage) {
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer: spirv_point_at_binding(t, id, pointer); break;
    case SpvStorageClassPushConstant:
        pointer->parts[POINTER_BASE] = address_of(t->b, REGION_PUSH_CONSTANTS, 0);
        pointer->parts[POINTER_LIMIT] = ir_u32(t->b, MAX_PUSH_CONSTANT_BYTES);
        pointer->access_flags = IR_ACCESS_FIXED;
        break;
    case SpvStorageClassWorkgroup: point_at_workgroup(t, &in, pointer); break;
    case SpvStorageClassTaskPayloadWorkgroupEXT: spirv_point_at_task_payload(t, pointer); break;
    case SpvStorageClassIncomingRayPayloadKHR:
    case SpvStorageClassIncomingCallableDataKHR:
    case SpvStorageClassHitAttributeKHR: spirv_point_at_incoming(t, pointer); break;
    case SpvStorageClassShaderRecordBufferKHR: spirv_point_at_record(t, pointer); break;
    default:
        spirv_reject(t, "the %s variable %%%u cannot be used here", SpvStorageClassToString(pointer->type->storage),
                     id);
    }
    return pointer;
}

static bool is_in_interface(const struct translator *t, uint32_t id)
{
    const struct instruction *entry = &t->entry_point;
    for (uint32_t i = 3 + strlen(spirv_string_operand(t, entry, 2)) / 4; i < entry->count; i++)
        if (entry->operands[i] == id)
            return true;
    return false;
}

/* Defines the variables that the invocation owns, and its inputs. spirv_point_at_global() handles the others on use. */
void spirv_define_variable(struct translator *t, const struct instruction *in)
{
    struct value *pointer = new_pointer(t, spirv_type_at(t, in->type_id));
    SpvStorageClass storage = pointer->type->storage;
    bool is_own = storage == SpvStorageClassFunction || storage == SpvStorageClassPrivate;
    if (is_own && without_arrays(pointer->pointee)->kind == TYPE_RAY_QUERY) {
        spirv_define_ray_queries(t, pointer);
    } else if ((storage == SpvStorageClassRayPayloadKHR || storage == SpvStorageClassCallableDataKHR) &&
               spirv_is_ray_stage(t)) {
        spirv_define_payload(t, pointer);
    } else if (is_own) {
        pointer->parts[POINTER_BASE] = spirv_new_variable(t, pointer->pointee);
    } else if ((storage == SpvStorageClassInput || storage == SpvStorageClassOutput) &&
               is_in_interface(t, in->result_id)) {
        spirv_define_interface(t, in->result_id, pointer);
    } else {
        return;
    }
    spirv_id_at(t, in->result_id)->value = pointer;
    if (in->count > 1)
        spirv_store_value(t, pointer, spirv_operand(t, in, 1));
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

/* Adds index * stride to the pointer. `step` tracks a divisor of all run-time terms, for interface.c. */
static void advance(struct translator *t, struct value *pointer, ir_value index, uint32_t stride)
{
    struct ir_builder *b = t->b;
    bool is_physical = pointer->type->storage == SpvStorageClassPhysicalStorageBuffer;
    ir_value *position = &pointer->parts[is_physical ? POINTER_BASE : POINTER_OFFSET];
    *position = ir_iadd(b, *position, ir_imul_imm(b, ir_sresize(b, index, ir_bits(b, *position)), stride));
    if (!ir_is_const(b, index))
        pointer->step = common_divisor(pointer->step, stride);
}

static void step_into(struct translator *t, struct value *pointer, uint32_t index_id)
{
    const struct type *type = pointer->pointee;
    pointer->array_stride = type->kind == TYPE_ARRAY ? type->stride : 0;
    if (type->kind == TYPE_STRUCT) {
        uint32_t member = (uint32_t)spirv_constant_at(t, index_id);
        uint32_t first_part = 0;
        pointer->pointee = spirv_child_type(t, type, member, &first_part);
        advance(t, pointer, ir_u32(t->b, 1), counts_scalars(pointer) ? first_part : type->members[member].offset);
        return;
    }
    if (type->kind == TYPE_COOPERATIVE_MATRIX) {
        pointer->matrix = type;
        pointer->pointee = type->element;
        pointer->parts[POINTER_LIMIT] = ir_uresize(t->b, spirv_part(t, spirv_value_at(t, index_id), 0), 32);
        return;
    }
    if (!type_kind_is_sequence(type->kind))
        spirv_reject(t, "an access chain goes past the type %%%u", type->id);

    ir_value index = spirv_part(t, spirv_value_at(t, index_id), 0);
    spirv_check_index(t, pointer, index,
                      pointer->binding && !type->length ? pointer->binding->layout->count : type->length);
    pointer->pointee = type->element;
    if (pointer->before_vertex) {
        pointer->parts[POINTER_BASE] = ir_sresize(t->b, index, 32);
        pointer->before_vertex = false;
    } else if (pointer->binding) {
        pointer->parts[POINTER_OFFSET] = ir_imul_imm(t->b, pointer->parts[POINTER_OFFSET], type->length);
        advance(t, pointer, index, 1);
        spirv_resolve_descriptor(t, pointer);
    } else {
        advance(t, pointer, index, counts_scalars(pointer) ? type->element->part_count : type->stride);
    }
}

/* The stride for OpPtrAccessChain. Workgroup memory may have an implicit layout, so there the array's stride wins. */
static uint32_t pointer_stride(const struct value *pointer)
{
    if (pointer->type->storage == SpvStorageClassWorkgroup && !pointer->type->is_untyped && pointer->array_stride)
        return pointer->array_stride;
    return pointer->type->stride ? pointer->type->stride : pointer->pointee->size;
}

/* The untyped forms of these instructions name the type first. Moves `*next` past the pointer. */
static const struct value *base_operand(struct translator *t, const struct instruction *in, uint32_t *next)
{
    bool is_untyped = in->op >= SpvOpUntypedAccessChainKHR;
    *next = 1 + is_untyped;
    const struct value *base = spirv_pointer_operand(t, in, is_untyped);
    return is_untyped ? retyped(t, base, spirv_type_at(t, spirv_word(t, in, 0))) : base;
}

static void access_chain(struct translator *t, const struct instruction *in, bool has_element)
{
    uint32_t next;
    const struct value *base = base_operand(t, in, &next);
    struct value *pointer = copy_pointer(t, base, spirv_type_at(t, in->type_id));
    if (has_element)
        advance(t, pointer, spirv_scalar_operand(t, in, next++), pointer_stride(base));
    for (; next < in->count; next++)
        step_into(t, pointer, in->operands[next]);
    spirv_id_at(t, in->result_id)->value = pointer;
}

static void cast_pointer(struct translator *t, const struct instruction *in)
{
    const struct value *pointer = copy_pointer(t, spirv_pointer_operand(t, in, 0), spirv_type_at(t, in->type_id));
    spirv_id_at(t, in->result_id)->value =
        pointer->type->is_untyped ? pointer : retyped(t, pointer, pointer->type->element);
}

static void point_at_heap_buffer(struct translator *t, const struct instruction *in)
{
    struct value *pointer = new_pointer(t, spirv_type_at(t, in->type_id));
    if (pointer->type->storage != SpvStorageClassUniform && pointer->type->storage != SpvStorageClassStorageBuffer)
        spirv_reject(t, "an OpBufferPointerEXT must give a pointer into a buffer");
    spirv_point_into_buffer(
        t, pointer, spirv_descriptor_in_heap(t, spirv_pointer_operand(t, in, 0), sizeof(struct buffer_descriptor)));
    pointer->access_flags = pointer->type->storage == SpvStorageClassUniform ? IR_ACCESS_CONSTANT : 0;
    spirv_id_at(t, in->result_id)->value = pointer;
}

static void array_length(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    uint32_t next;
    uint32_t unused = 0;
    const struct value *pointer = base_operand(t, in, &next);
    uint32_t member = spirv_word(t, in, next);
    const struct type *array = spirv_child_type(t, pointer->pointee, member, &unused);
    if (pointer->pointee->kind != TYPE_STRUCT)
        spirv_reject(t, "an OpArrayLength needs a struct");
    ir_value start = ir_iadd_imm(b, spirv_part(t, pointer, POINTER_OFFSET), pointer->pointee->members[member].offset);
    ir_value bytes = ir_isub(b, ir_umax(b, spirv_part(t, pointer, POINTER_LIMIT), start), start);
    struct value *result = spirv_define_result(t, in);
    result->parts[0] = ir_uresize(b, ir_udiv_imm(b, bytes, array->stride), MAX(result->type->bits, 8));
}

static void compare_pointers(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *pointers[] = {spirv_pointer_operand(t, in, 0), spirv_pointer_operand(t, in, 1)};
    ir_value addresses[2];
    for (unsigned i = 0; i < 2; i++) {
        addresses[i] = ir_uresize(b, spirv_part(t, pointers[i], POINTER_BASE), 64);
        if (pointers[i]->type->part_count > POINTER_OFFSET)
            addresses[i] = ir_add_offset(b, addresses[i], spirv_part(t, pointers[i], POINTER_OFFSET));
    }
    struct value *result = spirv_define_result(t, in);
    if (in->op != SpvOpPtrDiff) {
        result->parts[0] = IR_EMIT(b, in->op == SpvOpPtrEqual ? IR_IEQ : IR_INE, 1, 0, addresses[0], addresses[1]);
        return;
    }
    bool counts_bytes = pointers[0]->type->is_untyped && !pointers[0]->type->stride;
    ir_value distance = IR_EMIT(b, IR_SDIV, 64, 0, ir_isub(b, addresses[0], addresses[1]),
                                ir_const(b, 64, counts_bytes ? 1 : pointer_stride(pointers[0])));
    result->parts[0] = ir_sresize(b, distance, MAX(result->type->bits, 8));
}

bool spirv_translate_pointer(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpVariable: spirv_define_variable(t, in); return true;
    case SpvOpUntypedVariableKHR: /* only in storage classes that wait for spirv_point_at_global() */
    case SpvOpUntypedPrefetchKHR: return true;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR: access_chain(t, in, false); return true;
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
    case SpvOpUntypedPtrAccessChainKHR:
    case SpvOpUntypedInBoundsPtrAccessChainKHR: access_chain(t, in, true); return true;
    case SpvOpArrayLength:
    case SpvOpUntypedArrayLengthKHR: array_length(t, in); return true;
    case SpvOpPtrEqual ... SpvOpPtrDiff: compare_pointers(t, in); return true;
    case SpvOpBufferPointerEXT: point_at_heap_buffer(t, in); return true;
    case SpvOpBitcast:
        /* A physical pointer is a plain 64-bit number, so values.c casts it like any other. */
        if (spirv_type_at(t, in->type_id)->kind != TYPE_POINTER || spirv_type_at(t, in->type_id)->part_count == 1)
            return false;
        cast_pointer(t, in);
        return true;
    default: return false;
    }
}
