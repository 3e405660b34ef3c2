/* Values as lists of scalars: constants, and the instructions that only rearrange the lists. */
#include "spirv/translator.h"

/* Bounds the memory and time that a small module can ask for. */
#define MAX_TRANSLATED (UINT64_C(1) << 26)

void spirv_count_work(struct translator *t, uint64_t amount)
{
    t->translated += amount;
    if (t->translated > MAX_TRANSLATED)
        spirv_reject(t, "it is too large once its calls are inlined and its composites split");
}

struct value *spirv_new_value(struct translator *t, const struct type *type)
{
    spirv_count_work(t, (uint64_t)type->part_count + sizeof(struct value) / sizeof(ir_value));
    struct value *value = ARENA_NEW(t->arena, struct value, 1);
    value->type = type;

    /* There is always room for four parts, so that code which writes a fixed few is safe with any result type. */
    value->parts = ARENA_NEW(t->arena, ir_value, MAX(type->part_count, 4));
    value->pointee = type->kind == TYPE_POINTER ? type->element : NULL;
    return value;
}

struct value *spirv_define_result(struct translator *t, const struct instruction *in)
{
    struct value *value = spirv_new_value(t, spirv_type_at(t, in->type_id));
    spirv_id_at(t, in->result_id)->value = value;
    return value;
}

const struct value *spirv_value_at(struct translator *t, uint32_t id)
{
    const struct id *entry = spirv_id_at(t, id);
    if (entry->value)
        return entry->value;
    SpvOp op = entry->definition ? spirv_decode(t, entry->definition).op : SpvOpNop;
    if (op != SpvOpVariable && op != SpvOpUntypedVariableKHR)
        spirv_reject(t, "%%%u is used where it has no value", id);
    return spirv_point_at_global(t, id);
}

const struct value *spirv_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return spirv_value_at(t, spirv_word(t, in, index));
}

ir_value spirv_part(const struct translator *t, const struct value *value, uint32_t index)
{
    if (index >= value->type->part_count || !value->parts[index])
        spirv_reject(t, "a value of type %%%u is used as one of another shape", value->type->id);
    return t->is_flushing ? spirv_flush_operand(t, value->type, value->parts[index]) : value->parts[index];
}

ir_value spirv_scalar_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return spirv_part(t, spirv_operand(t, in, index), 0);
}

uint64_t spirv_constant_at(struct translator *t, uint32_t id)
{
    const struct ir_instr *instr = ir_def(t->b, spirv_part(t, spirv_value_at(t, id), 0));
    if (!ir_is_literal(instr))
        spirv_reject(t, "%%%u is not a constant", id);
    return instr->imm;
}

void spirv_require_parts(const struct translator *t, const struct value *value, uint32_t count)
{
    if (value->type->part_count != count)
        spirv_reject(t, "a value of type %%%u stands where one of %u scalars belongs", value->type->id, count);
}

static struct value *filled_value(struct translator *t, const struct type *type, enum ir_op literal)
{
    const uint8_t *widths = spirv_part_widths(t, type);
    struct value *value = spirv_new_value(t, type);
    for (uint32_t i = 0; i < type->part_count; i++)
        value->parts[i] = ir_nullary(t->b, literal, widths[i], 0);
    spirv_give_tiles(t, value, literal == IR_CONST);
    return value;
}

struct value *spirv_null_value(struct translator *t, const struct type *type)
{
    return filled_value(t, type, IR_CONST);
}

bool spirv_find_specialization(const struct translator *t, uint32_t id, const uint8_t **bytes, size_t *size)
{
    const VkSpecializationInfo *info = t->source->specialization;
    if (!info || !spirv_has_decoration(t, id, NO_MEMBER, SpvDecorationSpecId))
        return false;
    uint32_t constant_id = spirv_decoration_or(t, id, NO_MEMBER, SpvDecorationSpecId, 0);
    for (uint32_t i = info->mapEntryCount; i-- > 0;) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->constantID != constant_id)
            continue;
        if (entry->size > info->dataSize || entry->offset > info->dataSize - entry->size)
            spirv_reject(t, "specialization constant %u lies outside its data", constant_id);
        *bytes = (const uint8_t *)info->pData + entry->offset;
        *size = entry->size;
        return true;
    }
    return false;
}

static uint64_t specialize(const struct translator *t, uint32_t id, uint64_t value)
{
    const uint8_t *bytes;
    size_t size;
    if (!spirv_find_specialization(t, id, &bytes, &size))
        return value;
    if (size > sizeof value)
        spirv_reject(t, "the specialization of %%%u has %zu bytes", id, size);
    value = 0;
    memcpy(&value, bytes, size);
    return value;
}

static void define_scalar(struct translator *t, const struct instruction *in)
{
    struct value *result = spirv_define_result(t, in);
    if (!is_scalar(result->type))
        spirv_reject(t, "the constant %%%u is not a scalar", in->result_id);
    uint64_t value = in->op == SpvOpConstantTrue || in->op == SpvOpSpecConstantTrue;
    if (in->op == SpvOpConstant || in->op == SpvOpSpecConstant)
        value = spirv_word(t, in, 0) | (result->type->bits == 64 ? (uint64_t)spirv_word(t, in, 1) << 32 : 0);
    if (in->op == SpvOpConstantSizeOfEXT)
        value = spirv_type_at(t, spirv_word(t, in, 0))->size;
    value = specialize(t, in->result_id, value);
    result->parts[0] = ir_const(t->b, result->type->bits, result->type->bits == 1 ? value != 0 : value);
}

static void construct(struct translator *t, const struct instruction *in, bool replicates)
{
    struct value *result = spirv_define_result(t, in);
    if (result->type->kind == TYPE_COOPERATIVE_MATRIX) {
        result->parts[0] = spirv_uniform_matrix(t, result->type, spirv_scalar_operand(t, in, 0));
        return;
    }
    uint32_t filled = 0;
    for (uint32_t i = 0; filled < result->type->part_count; i++) {
        const struct value *constituent = spirv_operand(t, in, replicates ? 0 : i);
        if (constituent->type->part_count > result->type->part_count - filled ||
            (replicates && !constituent->type->part_count))
            spirv_reject(t, "the pieces of %%%u do not fit its type", in->result_id);
        for (uint32_t p = 0; p < constituent->type->part_count; p++)
            result->parts[filled++] = spirv_part(t, constituent, p);
    }
}

bool spirv_translate_constant(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpConstantTrue:
    case SpvOpConstantFalse:
    case SpvOpConstant:
    case SpvOpConstantSizeOfEXT:
    case SpvOpSpecConstantTrue:
    case SpvOpSpecConstantFalse:
    case SpvOpSpecConstant: define_scalar(t, in); return true;
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite: construct(t, in, false); return true;
    case SpvOpConstantCompositeReplicateEXT:
    case SpvOpSpecConstantCompositeReplicateEXT: construct(t, in, true); return true;
    case SpvOpConstantNull:
    case SpvOpUndef:
        spirv_id_at(t, in->result_id)->value =
            filled_value(t, spirv_type_at(t, in->type_id), in->op == SpvOpUndef ? IR_UNDEF : IR_CONST);
        return true;
    case SpvOpSpecConstantOp: {
        /* Its operands are constants, so translating the inner instruction makes the builder fold it. */
        struct instruction inner = {spirv_word(t, in, 0), in->count - 1, in->operands + 1,
                                    in->type_id,          in->result_id, in->next};
        bool reads_matrix = inner.op == SpvOpCooperativeMatrixLengthKHR || inner.op == SpvOpCompositeExtract ||
                            inner.op == SpvOpCompositeInsert;
        if (!(reads_matrix && spirv_translate_matrix(t, &inner)) && !spirv_translate_arithmetic(t, &inner) &&
            !spirv_translate_composite(t, &inner))
            spirv_reject(t, "%s cannot make a specialization constant", SpvOpToString(inner.op));
        return true;
    }
    default: return false;
    }
}

/* Returns the index of the first part that the literal indices select. The selection must be as large as `element`. */
static uint32_t locate(struct translator *t, const struct instruction *in, uint32_t first_index,
                       const struct type *type, const struct value *element)
{
    uint32_t first = 0;
    for (uint32_t i = first_index; i < in->count; i++)
        type = spirv_child_type(t, type, in->operands[i], &first);
    spirv_require_parts(t, element, type->part_count);
    return first;
}

static void copy_parts(struct value *target, uint32_t to, const struct value *source, uint32_t from, uint32_t count)
{
    memcpy(&target->parts[to], &source->parts[from], count * sizeof(ir_value));
}

static struct value *define_copy(struct translator *t, const struct instruction *in, const struct value *original)
{
    struct value *result = spirv_define_result(t, in);
    spirv_require_parts(t, original, result->type->part_count);
    copy_parts(result, 0, original, 0, result->type->part_count);
    return result;
}

static void shuffle_vectors(struct translator *t, const struct instruction *in)
{
    const struct value *x = spirv_operand(t, in, 0);
    const struct value *y = spirv_operand(t, in, 1);
    struct value *result = spirv_define_result(t, in);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        uint32_t pick = spirv_word(t, in, 2 + i);
        result->parts[i] = pick == UINT32_MAX           ? ir_undef(t->b, x->type->bits)
                           : pick < x->type->part_count ? spirv_part(t, x, pick)
                                                        : spirv_part(t, y, pick - x->type->part_count);
    }
}

static void extract_dynamic(struct translator *t, const struct instruction *in)
{
    const struct value *vector = spirv_operand(t, in, 0);
    ir_value index = spirv_scalar_operand(t, in, 1);
    ir_value chosen = spirv_part(t, vector, 0);
    for (uint32_t i = 1; i < vector->type->part_count; i++)
        chosen = ir_select(t->b, ir_ieq_imm(t->b, index, i), spirv_part(t, vector, i), chosen);
    spirv_define_result(t, in)->parts[0] = chosen;
}

static void insert_dynamic(struct translator *t, const struct instruction *in)
{
    ir_value element = spirv_scalar_operand(t, in, 1);
    ir_value index = spirv_scalar_operand(t, in, 2);
    struct value *result = define_copy(t, in, spirv_operand(t, in, 0));
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = ir_select(t->b, ir_ieq_imm(t->b, index, i), element, spirv_part(t, result, i));
}

static void select_parts(struct translator *t, const struct instruction *in)
{
    const struct value *condition = spirv_operand(t, in, 0);
    const struct value *x = spirv_operand(t, in, 1);
    const struct value *y = spirv_operand(t, in, 2);
    struct value *result = spirv_define_result(t, in);
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = ir_select(t->b, broadcast_part(t, condition, i), spirv_part(t, x, i), spirv_part(t, y, i));
    spirv_copy_tiles(t, result);
}

static void transpose(struct translator *t, const struct instruction *in)
{
    const struct value *matrix = spirv_operand(t, in, 0);
    struct value *result = spirv_define_result(t, in);
    uint32_t columns = MAX(matrix->type->length, 1);
    uint32_t rows = result->type->length;
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = spirv_part(t, matrix, i % columns * rows + i / columns);
}

/* SPIR-V, OpBitcast: regroups the same bits into components of another width, with the lowest bits first. */
static void bitcast(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *source = spirv_operand(t, in, 0);
    struct value *result = spirv_define_result(t, in);
    uint32_t from = source->type->bits;
    uint32_t to = result->type->bits;
    if (from < 8 || to < 8)
        spirv_reject(t, "%%%u casts something that has no bits", in->result_id);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        ir_value bits = ir_const(b, to, 0);
        for (uint32_t at = i * to; at < (i + 1) * to; at += MIN(from, to)) {
            ir_value field = ir_uresize(b, ir_ushr_imm(b, spirv_part(t, source, at / from), at % from), to);
            bits = ir_or(b, bits, ir_shl_imm(b, field, at % to));
        }
        result->parts[i] = bits;
    }
}

bool spirv_translate_composite(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpCompositeConstruct:
    case SpvOpSampledImage: construct(t, in, false); return true;
    case SpvOpCompositeConstructReplicateEXT: construct(t, in, true); return true;
    case SpvOpCompositeExtract: {
        const struct value *composite = spirv_operand(t, in, 0);
        struct value *result = spirv_define_result(t, in);
        copy_parts(result, 0, composite, locate(t, in, 1, composite->type, result), result->type->part_count);
        return true;
    }
    case SpvOpCompositeInsert: {
        const struct value *element = spirv_operand(t, in, 0);
        struct value *result = define_copy(t, in, spirv_operand(t, in, 1));
        copy_parts(result, locate(t, in, 2, result->type, element), element, 0, element->type->part_count);
        return true;
    }
    case SpvOpCopyObject:
    case SpvOpExpectKHR: spirv_id_at(t, in->result_id)->value = spirv_operand(t, in, 0); return true;
    case SpvOpCopyLogical: define_copy(t, in, spirv_operand(t, in, 0)); return true;
    case SpvOpVectorShuffle: shuffle_vectors(t, in); return true;
    case SpvOpVectorExtractDynamic: extract_dynamic(t, in); return true;
    case SpvOpVectorInsertDynamic: insert_dynamic(t, in); return true;
    case SpvOpSelect: select_parts(t, in); return true;
    case SpvOpTranspose: transpose(t, in); return true;
    case SpvOpBitcast: bitcast(t, in); return true;
    default: return false;
    }
}
