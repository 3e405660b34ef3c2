/*
 * The instructions of cooperative matrices (SPV_KHR_cooperative_matrix and SPV_EXT_cooperative_matrix_maintenance1).
 * Loads, stores and products call the kernels in src/matrix, once for the subgroup. In all other instructions, each
 * invocation loops over its own components.
 */
#include "spirv/matrices.h"

#include "abi/abi.h"

#define KERNEL(name) offsetof(struct matrix_kernels, name)

static struct tile tile_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return tile_of(t, spirv_operand(t, in, index));
}

static void require_shape(const struct translator *t, const struct instruction *in, const struct type *type,
                          uint32_t rows, uint32_t columns)
{
    if (type->rows != rows || type->columns != columns)
        spirv_reject(t, "the matrices of an %s do not fit each other", SpvOpToString(in->op));
}

/* All invocations must give the same operands, so the first one's count. */
static void call_kernel(struct translator *t, size_t kernel, const ir_value arguments[4])
{
    struct ir_builder *b = t->b;
    if (t->info->stage != STAGE_COMPUTE)
        spirv_reject(t, "cooperative matrices belong in a compute shader");
    ir_push_if(b, ir_ieq_imm(b, subgroup_invocation(t), 0), IR_BRANCH_LIKELY);
    ir_value helpers = IR_FIELD(b, address_of(b, REGION_CALL, 0), struct shader_call, helpers);
    ir_value sources[5] = {
        ir_load_fixed(b, IR_FIELD(b, helpers, struct shader_helpers, matrices), ir_u32(b, (uint32_t)kernel), 64)};
    for (unsigned i = 0; i < 4; i++)
        sources[1 + i] = ir_read_lane(b, arguments[i], ir_u32(b, 0));
    ir_emit(b, IR_CALL, 0, 0, ARRAY_SIZE(sources), sources);
    ir_pop_if(b);
}

/* Where a load or a store starts, and how far it may go. A device address has no limit. */
static struct ir_address memory_behind(struct translator *t, const struct value *pointer)
{
    struct ir_builder *b = t->b;
    SpvStorageClass storage = pointer->type->storage;
    if (storage == SpvStorageClassPhysicalStorageBuffer)
        return (struct ir_address){spirv_part(t, pointer, POINTER_BASE), ir_u32(b, 0), ir_u32(b, UINT32_MAX), 0};
    if (storage == SpvStorageClassWorkgroup)
        return (struct ir_address){ir_iadd_imm(b, address_of(b, REGION_WORKGROUP, 0), IR_WINDOW_BIAS),
                                   spirv_part(t, pointer, POINTER_OFFSET), ir_u32(b, MAX_WORKGROUP_BYTES), 0};
    if ((storage != SpvStorageClassStorageBuffer && storage != SpvStorageClassUniform) || pointer->binding)
        spirv_reject(t, "a cooperative matrix is loaded or stored outside a buffer or workgroup memory");
    return (struct ir_address){spirv_part(t, pointer, POINTER_BASE), spirv_part(t, pointer, POINTER_OFFSET),
                               spirv_part(t, pointer, POINTER_LIMIT), 0};
}

/* For TUFF_DEBUG=bounds. Testing the first row or column, and the last, covers all. */
static void check_ends(struct translator *t, const struct value *pointer, struct ir_address *memory, ir_value last,
                       uint32_t line_bytes)
{
    struct ir_builder *b = t->b;
    if (!t->options->checks_bounds || pointer->type->storage == SpvStorageClassWorkgroup)
        return;
    struct ir_address ends[] = {*memory, *memory};
    ends[1].offset = ir_uresize(b, ir_umin_imm(b, ir_add_offset(b, last, memory->offset), UINT32_MAX), 32);
    for (size_t i = 0; i < ARRAY_SIZE(ends); i++) {
        spirv_check_access(t, pointer, &ends[i], line_bytes);
        memory->limit = ir_umin(b, memory->limit, ends[i].limit);
    }
}

/* k runs along the rows of A and down the columns of B. Workgroup memory is in the cache anyway. */
static enum matrix_next next_load(const struct type *type, const struct value *pointer, bool is_column_major)
{
    if (type->use > SpvCooperativeMatrixUseMatrixBKHR || pointer->type->storage == SpvStorageClassWorkgroup)
        return MATRIX_NEXT_UNKNOWN;
    return (type->use == SpvCooperativeMatrixUseMatrixAKHR) == is_column_major ? MATRIX_NEXT_AFTER_LINES
                                                                               : MATRIX_NEXT_ALONG_LINES;
}

static void transfer(struct translator *t, const struct instruction *in, struct tile tile, bool stores)
{
    struct ir_builder *b = t->b;
    const struct type *type = tile.type;
    const struct value *pointer = spirv_pointer_operand_to(t, in, 0, type->element);
    uint64_t layout = spirv_constant_at(t, spirv_word(t, in, 1 + stores));
    if (layout > SpvCooperativeMatrixLayoutColumnMajorKHR)
        spirv_reject(t, "the cooperative matrix layout %llu is not supported", (unsigned long long)layout);
    bool is_column_major = layout == SpvCooperativeMatrixLayoutColumnMajorKHR;
    uint32_t lines = is_column_major ? type->columns : type->rows;
    uint32_t line_bytes = (is_column_major ? type->rows : type->columns) * type->element->size;

    /* The stride counts what the pointer points at, which need not be the matrix's component. */
    ir_value stride = ir_const(b, 64, line_bytes);
    if (in->count > 2U + stores)
        stride = ir_imul_imm(b, ir_uresize(b, spirv_scalar_operand(t, in, 2 + stores), 64), pointer->pointee->size);

    struct ir_address memory = memory_behind(t, pointer);
    check_ends(t, pointer, &memory, ir_imul_imm(b, stride, lines - 1), line_bytes);
    ir_value room = ir_isub(b, ir_umax(b, memory.limit, memory.offset), memory.offset);
    union matrix_transfer shape = {
        .row_blocks = (uint8_t)(type->rows / MATRIX_BLOCK_SIDE),
        .column_blocks = (uint8_t)(type->columns / MATRIX_BLOCK_SIDE),
        .component_bytes = (uint8_t)type->element->size,
        .is_column_major = is_column_major,
        .next = next_load(type, pointer, is_column_major),
    };
    call_kernel(t, stores ? KERNEL(store) : KERNEL(load),
                (ir_value[]){ir_add_offset(b, tile_memory(t), tile.offset),
                             ir_add_offset(b, memory.base, memory.offset), stride,
                             ir_or_imm(b, ir_uresize(b, room, 64), shape.word)});
    t->info->writes_memory |= stores && pointer->type->storage != SpvStorageClassWorkgroup;
    if (!stores)
        tile_define(t, in, tile);
}

/* The instruction, and not the type, says whether integers are signed. */
static uint8_t product_component(const struct translator *t, struct tile tile, bool is_sum, bool is_signed)
{
    const struct type *type = tile.type->element;
    if (type->kind == TYPE_INT && type->bits == (is_sum ? 32 : 8))
        return (is_sum ? MATRIX_SINT32 : MATRIX_SINT8) + !is_signed;
    if (type->kind == TYPE_INT || (is_sum && type->bits == 8))
        spirv_reject(t, "a cooperative matrix of type %%%u cannot be a %s", tile.type->id, is_sum ? "sum" : "factor");
    switch (type->minifloat) {
    case MINIFLOAT_BFLOAT16: return MATRIX_BFLOAT16;
    case MINIFLOAT_E4M3: return MATRIX_E4M3;
    case MINIFLOAT_E5M2: return MATRIX_E5M2;
    default: return type->bits == 16 ? MATRIX_FLOAT16 : MATRIX_FLOAT32;
    }
}

static void multiply(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    struct tile x = tile_operand(t, in, 0);
    struct tile y = tile_operand(t, in, 1);
    struct tile c = tile_operand(t, in, 2);
    struct tile result = tile_for_result(t, in);
    require_shape(t, in, y.type, x.type->columns, result.type->columns);
    require_shape(t, in, c.type, x.type->rows, y.type->columns);
    require_shape(t, in, result.type, c.type->rows, c.type->columns);
    enum type_kind kind = result.type->element->kind;
    if (x.type->element->kind != kind || y.type->element->kind != kind || c.type->element->kind != kind)
        spirv_reject(t, "a product of cooperative matrices mixes integers and floats");

    uint32_t flags = in->count > 3 ? in->operands[3] : 0;
    union matrix_product product = {
        .m = (uint8_t)(c.type->rows / MATRIX_BLOCK_SIDE),
        .n = (uint8_t)(c.type->columns / MATRIX_BLOCK_SIDE),
        .k = (uint8_t)(x.type->columns / MATRIX_BLOCK_SIDE),
        .a_type = product_component(t, x, false, flags & SpvCooperativeMatrixOperandsMatrixASignedComponentsKHRMask),
        .b_type = product_component(t, y, false, flags & SpvCooperativeMatrixOperandsMatrixBSignedComponentsKHRMask),
        .c_type = product_component(t, c, true, flags & SpvCooperativeMatrixOperandsMatrixCSignedComponentsKHRMask),
        .result_type =
            product_component(t, result, true, flags & SpvCooperativeMatrixOperandsMatrixResultSignedComponentsKHRMask),
        .saturates = (flags & SpvCooperativeMatrixOperandsSaturatingAccumulationKHRMask) != 0,
    };
    call_kernel(t, KERNEL(multiply),
                (ir_value[]){tile_memory(t), ir_join_words(b, x.offset, y.offset),
                             ir_join_words(b, c.offset, result.offset), ir_const(b, 64, product.word)});
    tile_define(t, in, result);
}

struct coordinate {
    ir_value row, column;
};

static struct coordinate coordinate_of(struct ir_builder *b, const struct type *type, ir_value component)
{
    ir_value block = ir_udiv_imm(b, component, (uint64_t)MATRIX_BLOCK_SIZE);
    uint32_t across = type->columns / MATRIX_BLOCK_SIDE;
    return (struct coordinate){
        ir_iadd(b, ir_imul_imm(b, ir_udiv_imm(b, block, across), MATRIX_BLOCK_SIDE),
                ir_urem_imm(b, ir_udiv_imm(b, component, MATRIX_BLOCK_SIDE), MATRIX_BLOCK_SIDE)),
        ir_iadd(b, ir_imul_imm(b, ir_urem_imm(b, block, across), MATRIX_BLOCK_SIDE),
                ir_urem_imm(b, component, MATRIX_BLOCK_SIDE)),
    };
}

static ir_value read_at(struct translator *t, struct tile tile, ir_value row, ir_value column)
{
    struct ir_builder *b = t->b;
    ir_value block =
        ir_iadd(b, ir_imul_imm(b, ir_udiv_imm(b, row, MATRIX_BLOCK_SIDE), tile.type->columns / MATRIX_BLOCK_SIDE),
                ir_udiv_imm(b, column, MATRIX_BLOCK_SIDE));
    ir_value line = ir_iadd(b, ir_imul_imm(b, block, MATRIX_BLOCK_SIDE), ir_urem_imm(b, row, MATRIX_BLOCK_SIDE));
    return tile_read(t, tile,
                     ir_iadd(b, ir_imul_imm(b, line, MATRIX_BLOCK_SIDE), ir_urem_imm(b, column, MATRIX_BLOCK_SIDE)));
}

static const struct value *scalar_value(struct translator *t, const struct type *type, ir_value part)
{
    struct value *value = spirv_new_value(t, type);
    value->parts[0] = part;
    return value;
}

/* Returns the component of a matrix that goes with a component of the result. Any other value stands for itself. */
static const struct value *operand_at(struct translator *t, const struct instruction *in, const struct value *value,
                                      ir_value component)
{
    if (!is_cooperative_matrix(value->type))
        return value;
    const struct type *result = spirv_type_at(t, in->type_id);
    if (spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationCooperativeMatrixTransposeEXT)) {
        require_shape(t, in, value->type, result->columns, result->rows);
        struct coordinate at = coordinate_of(t->b, result, component);
        return scalar_value(t, value->type->element, read_at(t, tile_of(t, value), at.column, at.row));
    }
    require_shape(t, in, value->type, result->rows, result->columns);
    return scalar_value(t, value->type->element, tile_read(t, tile_of(t, value), component));
}

bool matrix_op_is_by_component(SpvOp op)
{
    return (op >= SpvOpConvertFToU && op <= SpvOpFConvert) || (op >= SpvOpBitcast && op <= SpvOpMatrixTimesScalar) ||
           op == SpvOpCooperativeMatrixConvertUseEXT;
}

/* Translates the instruction as one on scalars, while its operands' ids stand for their components. */
static ir_value scalar_result(struct translator *t, const struct instruction *in, const struct type *element)
{
    if (in->op == SpvOpCooperativeMatrixConvertUseEXT || in->op == SpvOpBitcast)
        return spirv_scalar_operand(t, in, 0);
    struct instruction scalar = *in;
    scalar.type_id = element->id;
    if (in->op == SpvOpMatrixTimesScalar && element->kind == TYPE_INT)
        scalar.op = SpvOpIMul;
    if (!spirv_translate_arithmetic(t, &scalar))
        spirv_reject(t, "%s cannot make a cooperative matrix", SpvOpToString(in->op));
    return spirv_part(t, spirv_value_at(t, in->result_id), 0);
}

static void work_by_component(struct translator *t, const struct instruction *in)
{
    const struct value *operands[2];
    uint32_t count = MIN(in->count, 2);
    for (uint32_t i = 0; i < count; i++)
        operands[i] = spirv_operand(t, in, i);
    bool transposes = spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationCooperativeMatrixTransposeEXT);
    struct tile result = transposes ? tile_create(t, spirv_type_at(t, in->type_id)) : tile_for_result(t, in);

    struct tile_loop loop = tile_push_loop(t, result.type);
    for (uint32_t i = 0; i < count; i++)
        spirv_id_at(t, in->operands[i])->value = operand_at(t, in, operands[i], loop.component);
    tile_write(t, result, loop.component, scalar_result(t, in, result.type->element));
    tile_pop_loop(t, &loop);

    for (uint32_t i = 0; i < count; i++)
        spirv_id_at(t, in->operands[i])->value = operands[i];
    tile_define(t, in, result);
}

/* Inlines a function. Our arguments have no ids, so each parameter's own id stands for its argument. */
static ir_value call_function(struct translator *t, uint32_t id, const struct value **arguments, uint32_t count)
{
    const uint32_t *definition = spirv_id_at(t, id)->definition;
    if (!definition || spirv_decode(t, definition).op != SpvOpFunction)
        spirv_reject(t, "%%%u is not a function", id);
    uint32_t *operands = ARENA_NEW(t->arena, uint32_t, 1 + count);
    struct instruction call = {.op = SpvOpFunctionCall, .count = 1, .operands = operands};
    for (struct instruction in = spirv_decode(t, definition); in.op != SpvOpLabel; in = spirv_decode(t, in.next)) {
        if (in.op == SpvOpFunctionParameter && call.count <= count) {
            spirv_id_at(t, in.result_id)->value = arguments[call.count - 1];
            operands[call.count++] = in.result_id;
        }
    }
    return spirv_part(t, spirv_inline_function(t, id, &call), 0);
}

static void apply_function(struct translator *t, const struct instruction *in)
{
    static const struct type index_type = {.kind = TYPE_INT, .part_count = 1, .bits = 32, .size = 4, .alignment = 4};
    uint32_t function = spirv_word(t, in, 1);
    struct tile result = tile_create(t, spirv_type_at(t, in->type_id));
    struct tile_loop loop = tile_push_loop(t, result.type);
    struct coordinate at = coordinate_of(t->b, result.type, loop.component);
    const struct value **arguments = ARENA_NEW(t->arena, const struct value *, 1 + in->count);
    arguments[0] = scalar_value(t, &index_type, at.row);
    arguments[1] = scalar_value(t, &index_type, at.column);
    for (uint32_t i = 2; i <= in->count; i++)
        arguments[i] = operand_at(t, in, spirv_operand(t, in, i == 2 ? 0 : i - 1), loop.component);
    tile_write(t, result, loop.component, call_function(t, function, arguments, 1 + in->count));
    tile_pop_loop(t, &loop);
    tile_define(t, in, result);
}

/* Each component of the result combines a window of the operand, in row-major order. */
static void reduce(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    struct tile source = tile_operand(t, in, 0);
    struct tile result = tile_create(t, spirv_type_at(t, in->type_id));
    uint32_t mode = spirv_word(t, in, 1);
    uint32_t scale = mode & SpvCooperativeMatrixReduce2x2Mask ? 2 : 1;
    bool joins_rows = mode & SpvCooperativeMatrixReduceColumnMask;
    bool joins_columns = mode & SpvCooperativeMatrixReduceRowMask;
    uint32_t height = joins_rows ? source.type->rows : scale;
    uint32_t width = joins_columns ? source.type->columns : scale;
    if (height * width == 1)
        spirv_reject(t, "an %s has nothing to combine", SpvOpToString(in->op));
    require_shape(t, in, source.type, joins_rows ? height : scale * result.type->rows,
                  joins_columns ? width : scale * result.type->columns);

    struct tile_loop loop = tile_push_loop(t, result.type);
    struct coordinate at = coordinate_of(b, result.type, loop.component);
    ir_value top = ir_imul_imm(b, at.row, joins_rows ? 0 : scale);
    ir_value left = ir_imul_imm(b, at.column, joins_columns ? 0 : scale);
    const struct type *element = source.type->element;
    ir_value total = ir_variable(b, read_at(t, source, top, left));
    struct ir_for steps = ir_push_for(b, ir_u32(b, height * width - 1), 1);
    ir_value step = ir_iadd_imm(b, steps.index, 1);
    ir_value next =
        read_at(t, source, ir_iadd(b, top, ir_udiv_imm(b, step, width)), ir_iadd(b, left, ir_urem_imm(b, step, width)));
    const struct value *pair[] = {scalar_value(t, element, ir_get(b, total, element->bits)),
                                  scalar_value(t, element, next)};
    ir_set(b, total, call_function(t, spirv_word(t, in, 2), pair, 2));
    ir_pop_for(b, &steps);
    tile_write(t, result, loop.component, ir_get(b, total, element->bits));
    tile_pop_loop(t, &loop);
    tile_define(t, in, result);
}

static const struct type *matrix_type(const struct translator *t, const struct type *type)
{
    if (!is_cooperative_matrix(type))
        spirv_reject(t, "the type %%%u is not a cooperative matrix", type->id);
    return type;
}

static void get_coordinate(struct translator *t, const struct instruction *in)
{
    const struct type *type = matrix_type(t, spirv_operand(t, in, 0)->type);
    ir_value component = tile_own_component(t, ir_uresize(t->b, spirv_scalar_operand(t, in, 1), 32));
    struct coordinate at = coordinate_of(t->b, type, component);
    struct value *result = spirv_define_result(t, in);
    result->parts[0] = at.row;
    result->parts[1] = at.column;
}

/* An OpCompositeExtract or OpCompositeInsert whose last index goes into a matrix. Returns false for any other. */
static bool access_component(struct translator *t, const struct instruction *in, bool inserts)
{
    const struct value *composite = spirv_operand(t, in, inserts);
    const struct type *type = composite->type;
    uint32_t part = 0;
    uint32_t next = 1 + inserts;
    for (; next < in->count && type->has_tiles && !is_cooperative_matrix(type); next++)
        type = spirv_child_type(t, type, in->operands[next], &part);
    if (next + 1 != in->count || !is_cooperative_matrix(type))
        return false;

    struct tile tile = tile_of(t, scalar_value(t, type, spirv_part(t, composite, part)));
    ir_value component = tile_own_component(t, ir_u32(t->b, MIN(in->operands[next], tile_length(t, type) - 1)));
    if (!inserts) {
        spirv_define_result(t, in)->parts[0] = tile_read(t, tile, component);
        return true;
    }
    struct tile copy = tile_create(t, type);
    tile_copy(t, copy, tile);
    tile_write(t, copy, component, spirv_scalar_operand(t, in, 0));
    struct value *result = spirv_define_result(t, in);
    spirv_require_parts(t, result, composite->type->part_count);
    memcpy(result->parts, composite->parts, composite->type->part_count * sizeof *result->parts);
    result->parts[part] = copy.offset;
    return true;
}

ir_value spirv_uniform_matrix(struct translator *t, const struct type *type, ir_value component)
{
    struct tile tile = tile_create(t, type);
    tile_fill(t, tile, component);
    return tile.offset;
}

bool spirv_translate_matrix(struct translator *t, const struct instruction *in)
{
    if (!t->has_matrices)
        return false;
    switch (in->op) {
    case SpvOpLoad:
    case SpvOpStore: return tile_skip_copy(t, in);
    case SpvOpCompositeExtract:
    case SpvOpCompositeInsert: return access_component(t, in, in->op == SpvOpCompositeInsert);
    case SpvOpCooperativeMatrixLoadKHR: transfer(t, in, tile_for_result(t, in), false); return true;
    case SpvOpCooperativeMatrixStoreKHR: transfer(t, in, tile_operand(t, in, 1), true); return true;
    case SpvOpCooperativeMatrixMulAddKHR: multiply(t, in); return true;
    case SpvOpCooperativeMatrixPerElementOpEXT: apply_function(t, in); return true;
    case SpvOpCooperativeMatrixReduceEXT: reduce(t, in); return true;
    case SpvOpCooperativeMatrixGetCoordinateEXT: get_coordinate(t, in); return true;
    case SpvOpCooperativeMatrixLengthKHR:
        spirv_define_result(t, in)->parts[0] =
            ir_u32(t->b, tile_length(t, matrix_type(t, spirv_type_at(t, spirv_word(t, in, 0)))));
        return true;
    default:
        if (!matrix_op_is_by_component(in->op) || !is_cooperative_matrix(spirv_type_at(t, in->type_id)))
            return false;
        work_by_component(t, in);
        return true;
    }
}
