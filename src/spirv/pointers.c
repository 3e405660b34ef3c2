/*
 * Variables and access chains. A pointer is a base, an offset and a limit:
 *
 *     buffers, push constants, workgroup     an address, bytes, and the size
 *     function and private variables         an IR variable, and the number of a scalar
 *     inputs and outputs                     the vertex, and the number of a scalar
 *     descriptors                            the number of an element, until the arrays are passed; then an address
 */
#include "spirv/translator.h"

static ir_value address_of(struct ir_builder *b, enum ir_region region, uint32_t set)
{
    return ir_nullary(b, IR_ADDRESS_OF, 64, (union ir_place){.region = region, .set = set}.imm);
}

static struct value *new_pointer(struct translator *t, const struct type *type)
{
    if (type->kind != TYPE_POINTER || !type->element)
        reject(t, "the type %%%u is used as a pointer", type->id);
    return null_value(t, type);
}

static struct value *copy_pointer(struct translator *t, const struct value *pointer, const struct type *type)
{
    struct value *copy = new_pointer(t, type);
    if (type->storage != pointer->type->storage)
        reject(t, "a pointer of type %%%u changes its storage class", pointer->type->id);
    ir_value *parts = copy->parts;
    memcpy(parts, pointer->parts, type->part_count * sizeof *parts);
    *copy = *pointer;
    copy->type = type;
    copy->parts = parts;
    return copy;
}

const struct value *pointer_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    const struct value *pointer = operand(t, in, index);
    if (!pointer->pointee)
        reject(t, "an %s needs a pointer", SpvOpToString(in->op));
    return pointer;
}

static bool is_dynamic_buffer(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

/* What a binding that the layout lacks or leaves empty gets: a null descriptor. */
static const struct combined_descriptor null_descriptor;
static const struct binding_layout missing_binding;

static ir_value descriptor_address(struct translator *t, const struct value *pointer)
{
    struct ir_builder *b = t->b;
    const struct binding_layout *binding = pointer->binding;
    if (!binding->count)
        return ir_data(b, &null_descriptor, sizeof null_descriptor);

    ir_value set = address_of(b, is_dynamic_buffer(binding->type) ? REGION_DYNAMIC_BUFFERS : REGION_SET, pointer->set);
    ir_value index = ir_umin_imm(b, pointer->parts[POINTER_OFFSET], binding->count - 1);
    if (binding->flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT && !ir_equals(b, index, 0))
        index = ir_umin(b, index, ir_isub_imm(b, ir_umax_imm(b, ir_load_fixed(b, set, ir_u32(b, 0), 32), 1), 1));
    return ir_iadd_imm(b, ir_add_offset(b, set, ir_imul_imm(b, index, binding->stride)), binding->offset);
}

/* Once an access chain has passed the arrays of a binding, the pointer moves on to what the descriptor describes. */
static void settle_descriptor(struct translator *t, struct value *pointer)
{
    struct ir_builder *b = t->b;
    const struct binding_layout *binding = pointer->binding;
    if (!binding || pointer->pointee->kind == TYPE_ARRAY)
        return;

    ir_value descriptor = descriptor_address(t, pointer), *parts = pointer->parts;
    parts[POINTER_OFFSET] = ir_u32(b, 0);
    if (pointer->type->storage == SpvStorageClassUniformConstant) {
        bool is_combined = binding->type != VK_DESCRIPTOR_TYPE_SAMPLER;
        parts[POINTER_BASE] = descriptor;
        parts[POINTER_OFFSET] = ir_u32(b, is_combined ? offsetof(struct combined_descriptor, sampler) : 0);
    } else if (binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        parts[POINTER_BASE] = descriptor;
        parts[POINTER_LIMIT] = binding->flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT
                                   ? ir_load_fixed(b, address_of(b, REGION_SET, pointer->set), ir_u32(b, 0), 32)
                                   : ir_u32(b, binding->count);
    } else {
        parts[POINTER_BASE] = IR_FIELD(b, descriptor, struct buffer_descriptor, bytes);
        parts[POINTER_LIMIT] = IR_FIELD(b, descriptor, struct buffer_descriptor, size);
    }
    pointer->binding = NULL;
}

static bool is_read_only(const struct translator *t, uint32_t variable, const struct value *pointer)
{
    const struct type *block = pointer->pointee;
    while (block->kind == TYPE_ARRAY)
        block = block->element;
    if (pointer->type->storage == SpvStorageClassUniform &&
        !has_decoration(t, block->id, NO_MEMBER, SpvDecorationBufferBlock))
        return true;

    /* A buffer that this shader only reads may still change under it through another binding, if it says so. */
    static const SpvDecoration changing[] = {SpvDecorationAliased, SpvDecorationCoherent, SpvDecorationVolatile};
    bool all_read_only = true;
    for (uint32_t member = NO_MEMBER; member == NO_MEMBER || member < block->length; member++) {
        uint32_t id = member == NO_MEMBER ? variable : block->id;
        for (size_t i = 0; i < ARRAY_SIZE(changing); i++)
            if (has_decoration(t, id, member, changing[i]))
                return false;
        all_read_only &= member == NO_MEMBER || has_decoration(t, id, member, SpvDecorationNonWritable);
    }
    return all_read_only || has_decoration(t, variable, NO_MEMBER, SpvDecorationNonWritable);
}

static void point_at_binding(struct translator *t, uint32_t id, struct value *pointer)
{
    pointer->set = decoration_or(t, id, NO_MEMBER, SpvDecorationDescriptorSet, 0);
    uint32_t number = decoration_or(t, id, NO_MEMBER, SpvDecorationBinding, 0);
    if (pointer->set < MAX_DESCRIPTOR_SETS)
        pointer->binding = set_layout_find(&t->source->sets[pointer->set], number);
    if (!pointer->binding)
        pointer->binding = &missing_binding;

    /* A partially bound descriptor may be stale, so nothing is read through it early. */
    if (is_read_only(t, id, pointer))
        pointer->access_flags =
            pointer->binding->flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT ? IR_ACCESS_CONSTANT : IR_ACCESS_FIXED;
    settle_descriptor(t, pointer);
}

/* Variables get their place at first use. Blocks with an explicit layout all start at 0. */
static void point_at_workgroup(struct translator *t, const struct instruction *in, struct value *pointer)
{
    const struct type *type = pointer->pointee;
    bool is_block = has_decoration(t, type->id, NO_MEMBER, SpvDecorationBlock);
    uint64_t offset = is_block ? 0 : align_up(t->workgroup_bytes, type->alignment);
    if (offset + type->size > MAX_WORKGROUP_BYTES)
        reject(t, "it needs more than %u bytes of workgroup memory", MAX_WORKGROUP_BYTES);
    t->workgroup_bytes = MAX(t->workgroup_bytes, (uint32_t)offset + type->size);
    t->zeroes_workgroup |= in->count > 1;

    /* One workgroup memory serves all pointers, so the base only has to differ from a null pointer's. */
    pointer->parts[POINTER_BASE] = ir_const(t->b, 64, 1);
    pointer->parts[POINTER_OFFSET] = ir_u32(t->b, (uint32_t)offset);
    id_at(t, in->result_id)->value = pointer;
}

const struct value *point_at_global(struct translator *t, uint32_t id)
{
    struct instruction in = decode(t, id_at(t, id)->definition);
    struct value *pointer = new_pointer(t, type_at(t, in.type_id));
    switch (pointer->type->storage) {
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer: point_at_binding(t, id, pointer); break;
    case SpvStorageClassPushConstant:
        pointer->parts[POINTER_BASE] = address_of(t->b, REGION_PUSH_CONSTANTS, 0);
        pointer->parts[POINTER_LIMIT] = ir_u32(t->b, MAX_PUSH_CONSTANT_BYTES);
        pointer->access_flags = IR_ACCESS_FIXED;
        break;
    case SpvStorageClassWorkgroup: point_at_workgroup(t, &in, pointer); break;
    default: reject(t, "the %s variable %%%u cannot be used here", SpvStorageClassToString(pointer->type->storage), id);
    }
    return pointer;
}

static bool is_in_interface(const struct translator *t, uint32_t id)
{
    const struct instruction *entry = &t->entry_point;
    for (uint32_t i = 3 + strlen(string_operand(t, entry, 2)) / 4; i < entry->count; i++)
        if (entry->operands[i] == id)
            return true;
    return false;
}

/* The other storage classes wait for point_at_global(). */
void define_variable(struct translator *t, const struct instruction *in)
{
    struct value *pointer = new_pointer(t, type_at(t, in->type_id));
    SpvStorageClass storage = pointer->type->storage;
    if (storage == SpvStorageClassFunction || storage == SpvStorageClassPrivate) {
        part_widths(t, pointer->pointee);
        pointer->parts[POINTER_BASE] = ir_nullary(t->b, IR_VARIABLE, 32, MAX(pointer->pointee->part_count, 1));
    } else if ((storage == SpvStorageClassInput || storage == SpvStorageClassOutput) &&
               is_in_interface(t, in->result_id)) {
        define_interface(t, in->result_id, pointer);
    } else {
        return;
    }
    id_at(t, in->result_id)->value = pointer;
    if (in->count > 1)
        store_value(t, pointer, operand(t, in, 1));
}

static bool counts_scalars(const struct value *pointer)
{
    return pointer->interface || pointer->type->storage == SpvStorageClassFunction ||
           pointer->type->storage == SpvStorageClassPrivate;
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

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
    if (type->kind == TYPE_STRUCT) {
        uint32_t member = (uint32_t)constant_at(t, index_id), first_part = 0;
        pointer->pointee = child_type(t, type, member, &first_part);
        advance(t, pointer, ir_u32(t->b, 1), counts_scalars(pointer) ? first_part : type->members[member].offset);
        return;
    }
    if (type->kind < TYPE_VECTOR || type->kind > TYPE_ARRAY)
        reject(t, "an access chain goes past the type %%%u", type->id);

    ir_value index = part(t, value_at(t, index_id), 0);
    pointer->pointee = type->element;
    if (pointer->before_vertex) {
        pointer->parts[POINTER_BASE] = ir_sresize(t->b, index, 32);
        pointer->before_vertex = false;
    } else if (pointer->binding) {
        pointer->parts[POINTER_OFFSET] = ir_imul_imm(t->b, pointer->parts[POINTER_OFFSET], type->length);
        advance(t, pointer, index, 1);
        settle_descriptor(t, pointer);
    } else {
        advance(t, pointer, index, counts_scalars(pointer) ? type->element->part_count : type->stride);
    }
}

/* From one element to the next, for a pointer into an array. */
static uint32_t pointer_stride(const struct value *pointer)
{
    return pointer->type->stride ? pointer->type->stride : pointer->pointee->size;
}

static void access_chain(struct translator *t, const struct instruction *in)
{
    const struct value *base = pointer_operand(t, in, 0);
    struct value *pointer = copy_pointer(t, base, type_at(t, in->type_id));
    uint32_t next = 1;
    if (in->op == SpvOpPtrAccessChain || in->op == SpvOpInBoundsPtrAccessChain)
        advance(t, pointer, scalar_operand(t, in, next++), pointer_stride(base));
    for (; next < in->count; next++)
        step_into(t, pointer, in->operands[next]);
    id_at(t, in->result_id)->value = pointer;
}

static void array_length(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *pointer = pointer_operand(t, in, 0);
    uint32_t unused = 0;
    const struct type *array = child_type(t, pointer->pointee, word(t, in, 1), &unused);
    if (pointer->pointee->kind != TYPE_STRUCT)
        reject(t, "an OpArrayLength needs a struct");
    ir_value start = ir_iadd_imm(b, part(t, pointer, POINTER_OFFSET), pointer->pointee->members[word(t, in, 1)].offset);
    ir_value bytes = ir_isub(b, ir_umax(b, part(t, pointer, POINTER_LIMIT), start), start);
    struct value *result = define_result(t, in);
    result->parts[0] = ir_uresize(b, ir_udiv_imm(b, bytes, array->stride), MAX(result->type->bits, 8));
}

static void compare_pointers(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *pointers[] = {pointer_operand(t, in, 0), pointer_operand(t, in, 1)};
    ir_value addresses[2];
    for (unsigned i = 0; i < 2; i++) {
        addresses[i] = ir_uresize(b, part(t, pointers[i], POINTER_BASE), 64);
        if (pointers[i]->type->part_count > POINTER_OFFSET)
            addresses[i] = ir_add_offset(b, addresses[i], part(t, pointers[i], POINTER_OFFSET));
    }
    struct value *result = define_result(t, in);
    if (in->op != SpvOpPtrDiff) {
        result->parts[0] = IR_EMIT(b, in->op == SpvOpPtrEqual ? IR_IEQ : IR_INE, 1, 0, addresses[0], addresses[1]);
        return;
    }
    ir_value distance = IR_EMIT(b, IR_SDIV, 64, 0, ir_isub(b, addresses[0], addresses[1]),
                                ir_const(b, 64, pointer_stride(pointers[0])));
    result->parts[0] = ir_sresize(b, distance, MAX(result->type->bits, 8));
}

bool translate_pointer(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpVariable: define_variable(t, in); return true;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain: access_chain(t, in); return true;
    case SpvOpArrayLength: array_length(t, in); return true;
    case SpvOpPtrEqual ... SpvOpPtrDiff: compare_pointers(t, in); return true;
    default: return false;
    }
}
