/* Types: how a value splits into scalars, and how it lies in memory. */
#include "abi/matrix.h"
#include "spirv/translator.h"

enum { MAX_TYPE_DEPTH = 300, MAX_PARTS = 1 << 22 };

/* What an untyped pointer points at until an instruction says more. */
static const struct type no_type = {.kind = TYPE_VOID, .alignment = 1};

bool spirv_defines_type(SpvOp op)
{
    return (op >= SpvOpTypeVoid && op <= SpvOpTypeForwardPointer) || op == SpvOpTypeUntypedPointerKHR ||
           op == SpvOpTypeBufferEXT || op == SpvOpTypeAccelerationStructureKHR || op == SpvOpTypeRayQueryKHR ||
           op == SpvOpTypeCooperativeMatrixKHR;
}

const struct type *spirv_type_at(const struct translator *t, uint32_t id)
{
    if (!spirv_id_at(t, id)->type)
        spirv_reject(t, "%%%u is not a type", id);
    return spirv_id_at(t, id)->type;
}

static uint32_t saturate(uint64_t value)
{
    return (uint32_t)MIN(value, UINT32_MAX);
}

/* Reads a stride or an offset, which a decoration gives as a literal or, for descriptor heaps, as a constant's id. */
static uint32_t distance_or(struct translator *t, uint32_t id, uint32_t member, SpvDecoration literal,
                            SpvDecoration by_id, uint32_t otherwise)
{
    uint32_t constant = spirv_decoration_or(t, id, member, by_id, 0);
    return constant ? saturate(spirv_constant_at(t, constant)) : spirv_decoration_or(t, id, member, literal, otherwise);
}

static void set_scalar(struct translator *t, struct type *type, enum type_kind kind, uint32_t bits)
{
    type->is_float = kind == TYPE_FLOAT && !type->minifloat;
    if (kind != TYPE_BOOL && (!is_power_of_two(bits) || bits < (type->is_float ? 16 : 8) || bits > 64))
        spirv_reject(t, "there is no such scalar of %u bits", bits);
    type->kind = kind;
    type->bits = bits;
    type->part_count = 1;
    type->size = type->alignment = bits == 1 ? 4 : bits / 8;
}

static void set_sequence(struct type *type, enum type_kind kind, const struct type *element, uint32_t length,
                         uint32_t stride)
{
    assert(type_kind_is_sequence(kind));
    type->kind = kind;
    type->element = element;
    type->length = length;
    type->depth = element->depth + 1;
    type->part_count = saturate((uint64_t)length * element->part_count);
    type->stride = stride ? stride : element->size;
    type->size = length ? saturate((uint64_t)(length - 1) * type->stride + element->size) : 0;
    type->alignment = element->alignment;
    type->has_tiles = element->has_tiles && length;
    if (kind != TYPE_ARRAY) {
        type->bits = element->bits;
        type->is_signed = element->is_signed;
        type->is_float = element->is_float;
        type->minifloat = element->minifloat;
    }
}

/* The layout of a matrix is written on the struct member that holds it, perhaps inside arrays. */
static const struct type *with_matrix_layout(struct translator *t, const struct type *type, uint32_t stride,
                                             bool row_major)
{
    if (type->kind != TYPE_ARRAY && type->kind != TYPE_MATRIX)
        return type;
    struct type *copy = arena_copy(t->arena, type, sizeof *type);
    if (type->kind == TYPE_ARRAY) {
        set_sequence(copy, TYPE_ARRAY, with_matrix_layout(t, type->element, stride, row_major), type->length,
                     type->stride);
        return copy;
    }
    struct type *column = arena_copy(t->arena, type->element, sizeof *type);
    set_sequence(column, TYPE_VECTOR, column->element, column->length, row_major ? stride : 0);
    set_sequence(copy, TYPE_MATRIX, column, type->length, row_major ? column->element->size : stride);
    return copy;
}

static void set_struct(struct translator *t, struct type *type, const struct instruction *in)
{
    type->kind = TYPE_STRUCT;
    type->length = in->count;
    type->members = ARENA_NEW(t->arena, struct member, in->count);
    for (uint32_t i = 0; i < in->count; i++) {
        const struct type *member = spirv_type_at(t, in->operands[i]);
        if (member == type)
            spirv_reject(t, "the struct %%%u holds itself", type->id);
        uint32_t matrix_stride = spirv_decoration_or(t, type->id, i, SpvDecorationMatrixStride, 0);
        if (matrix_stride)
            member = with_matrix_layout(t, member, matrix_stride,
                                        spirv_has_decoration(t, type->id, i, SpvDecorationRowMajor));
        uint32_t offset = distance_or(t, type->id, i, SpvDecorationOffset, SpvDecorationOffsetIdEXT,
                                      saturate(align_up(type->size, member->alignment)));
        type->members[i] = (struct member){member, offset, type->part_count};
        type->part_count = saturate((uint64_t)type->part_count + member->part_count);
        type->size = MAX(type->size, saturate((uint64_t)offset + member->size));
        type->alignment = MAX(type->alignment, member->alignment);
        type->depth = MAX(type->depth, member->depth + 1);
        type->has_tiles |= member->has_tiles;
    }
    type->size = saturate(align_up(type->size, type->alignment));
}

static void set_pointer(struct translator *t, struct type *type, SpvStorageClass storage)
{
    type->kind = TYPE_POINTER;
    type->storage = storage;
    type->part_count = storage == SpvStorageClassPhysicalStorageBuffer ? 1 : POINTER_PARTS;
    type->bits = 64;
    type->size = type->alignment = sizeof(uint64_t);
    type->stride = spirv_decoration_or(t, type->id, NO_MEMBER, SpvDecorationArrayStride, 0);
}

static void set_opaque(struct type *type, enum type_kind kind, const struct type *element)
{
    assert(type_kind_is_opaque(kind));
    type->kind = kind;
    type->element = element;
    type->bits = 64;
    type->part_count = kind == TYPE_SAMPLED_IMAGE ? 2 : 1;
    type->size = type->alignment = kind == TYPE_BUFFER || kind == TYPE_ACCELERATION_STRUCTURE
                                       ? sizeof(struct buffer_descriptor)
                                   : kind == TYPE_SAMPLER ? sizeof(struct sampler_descriptor)
                                                          : sizeof(struct image_descriptor);
}

static const struct type *element_of_kind(const struct translator *t, const struct instruction *in,
                                          enum type_kind first, enum type_kind last)
{
    const struct type *element = spirv_type_at(t, spirv_word(t, in, 0));
    if (element->kind < first || element->kind > last)
        spirv_reject(t, "an %s is made of the wrong type", SpvOpToString(in->op));
    return element;
}

static uint32_t short_length(const struct translator *t, const struct instruction *in)
{
    if (spirv_word(t, in, 1) < 2 || spirv_word(t, in, 1) > 4)
        spirv_reject(t, "an %s has %u elements, not 2 to 4", SpvOpToString(in->op), spirv_word(t, in, 1));
    return spirv_word(t, in, 1);
}

static uint32_t matrix_side(struct translator *t, const struct instruction *in, uint32_t index)
{
    uint64_t side = spirv_constant_at(t, spirv_word(t, in, index));
    if (!side || side % MATRIX_BLOCK_SIDE || side > MAX_MATRIX_SIDE)
        spirv_reject(t, "a cooperative matrix has a side of %llu, not a multiple of %u up to %u",
                     (unsigned long long)side, MATRIX_BLOCK_SIDE, MAX_MATRIX_SIDE);
    return (uint32_t)side;
}

/* All uses of a matrix have one layout. Its `bits` stay 0, so that no instruction takes its part for a number. */
static void set_cooperative_matrix(struct translator *t, struct type *type, const struct instruction *in)
{
    type->kind = TYPE_COOPERATIVE_MATRIX;
    type->element = element_of_kind(t, in, TYPE_INT, TYPE_FLOAT);
    if (type->element->bits > 32 || spirv_constant_at(t, spirv_word(t, in, 1)) != SpvScopeSubgroup)
        spirv_reject(t, "a cooperative matrix must belong to a subgroup, and have components of at most 32 bits");
    type->rows = matrix_side(t, in, 2);
    type->columns = matrix_side(t, in, 3);
    type->use = (uint32_t)spirv_constant_at(t, spirv_word(t, in, 4));
    type->part_count = 1;
    type->has_tiles = t->has_matrices = true;
}

static void set_pointee(const struct translator *t, struct type *type, const struct type *pointee)
{
    if (pointee->has_tiles && type->storage != SpvStorageClassFunction && type->storage != SpvStorageClassPrivate)
        spirv_reject(t, "a cooperative matrix cannot lie in %s memory", SpvStorageClassToString(type->storage));
    type->element = pointee;
}

void spirv_define_type(struct translator *t, const struct instruction *in)
{
    uint32_t id = in->op == SpvOpTypeForwardPointer ? spirv_word(t, in, 0) : in->result_id;
    struct type *type = spirv_id_at(t, id)->type;
    if (type &&
        ((in->op != SpvOpTypePointer && in->op != SpvOpTypeUntypedPointerKHR) || spirv_word(t, in, 0) != type->storage))
        spirv_reject(t, "%%%u is declared as a pointer and defined as something else", id);
    if (!type) {
        type = ARENA_NEW(t->arena, struct type, 1);
        *type = (struct type){.id = id, .alignment = 1};
    }

    uint32_t array_stride = distance_or(t, id, NO_MEMBER, SpvDecorationArrayStride, SpvDecorationArrayStrideIdEXT, 0);
    switch (in->op) {
    case SpvOpTypeBool: set_scalar(t, type, TYPE_BOOL, 1); break;
    case SpvOpTypeInt:
        set_scalar(t, type, TYPE_INT, spirv_word(t, in, 0));
        type->is_signed = spirv_word(t, in, 1);
        break;
    case SpvOpTypeFloat:
        type->minifloat = spirv_minifloat_of(t, in);
        set_scalar(t, type, TYPE_FLOAT, spirv_word(t, in, 0));
        break;
    case SpvOpTypeVector:
        set_sequence(type, TYPE_VECTOR, element_of_kind(t, in, TYPE_BOOL, TYPE_FLOAT), short_length(t, in), 0);
        break;
    case SpvOpTypeMatrix:
        set_sequence(type, TYPE_MATRIX, element_of_kind(t, in, TYPE_VECTOR, TYPE_VECTOR), short_length(t, in), 0);
        break;
    case SpvOpTypeArray:
        set_sequence(type, TYPE_ARRAY, spirv_type_at(t, spirv_word(t, in, 0)),
                     saturate(spirv_constant_at(t, spirv_word(t, in, 1))), array_stride);
        break;
    case SpvOpTypeRuntimeArray:
        set_sequence(type, TYPE_ARRAY, spirv_type_at(t, spirv_word(t, in, 0)), 0, array_stride);
        break;
    case SpvOpTypeStruct: set_struct(t, type, in); break;
    case SpvOpTypeForwardPointer: set_pointer(t, type, spirv_word(t, in, 1)); break;
    case SpvOpTypePointer:
        set_pointer(t, type, spirv_word(t, in, 0));
        set_pointee(t, type, spirv_type_at(t, spirv_word(t, in, 1)));
        break;
    case SpvOpTypeUntypedPointerKHR:
        set_pointer(t, type, spirv_word(t, in, 0));
        type->element = &no_type;
        type->is_untyped = true;
        break;
    case SpvOpTypeBufferEXT: set_opaque(type, TYPE_BUFFER, NULL); break;
    case SpvOpTypeAccelerationStructureKHR: set_opaque(type, TYPE_ACCELERATION_STRUCTURE, NULL); break;
    case SpvOpTypeRayQueryKHR: set_opaque(type, TYPE_RAY_QUERY, NULL); break;
    case SpvOpTypeCooperativeMatrixKHR: set_cooperative_matrix(t, type, in); break;
    case SpvOpTypeImage:
        set_opaque(type, TYPE_IMAGE, spirv_type_at(t, spirv_word(t, in, 0)));
        type->dimension = spirv_word(t, in, 1);
        type->arrayed = spirv_word(t, in, 3);
        type->is_storage_image = spirv_word(t, in, 5) == 2;
        break;
    case SpvOpTypeSampler: set_opaque(type, TYPE_SAMPLER, NULL); break;
    case SpvOpTypeSampledImage:
        set_opaque(type, TYPE_SAMPLED_IMAGE, element_of_kind(t, in, TYPE_IMAGE, TYPE_IMAGE));
        break;
    default: break; /* void and functions have no values */
    }
    if (type->depth > MAX_TYPE_DEPTH)
        spirv_reject(t, "types nest more than %u deep", MAX_TYPE_DEPTH);
    spirv_id_at(t, id)->type = type;
}

const struct type *spirv_child_type(const struct translator *t, const struct type *type, uint32_t index,
                                    uint32_t *first_part)
{
    if (!type_kind_is_composite(type->kind) || index >= type->length)
        spirv_reject(t, "the type %%%u has no element %u", type->id, index);
    *first_part += type->kind == TYPE_STRUCT ? type->members[index].first_part : index * type->element->part_count;
    return type->kind == TYPE_STRUCT ? type->members[index].type : type->element;
}

static void fill_widths(const struct translator *t, const struct type *type, uint8_t *widths)
{
    if (type->kind == TYPE_POINTER) {
        memset(widths, 32, type->part_count);
        widths[POINTER_BASE] = 64;
    } else if (type->kind == TYPE_COOPERATIVE_MATRIX) {
        widths[0] = 32;
    } else if (type->bits || !type->part_count) {
        memset(widths, (int)type->bits, type->part_count);
    } else {
        for (uint32_t i = 0; i < type->length; i++) {
            uint32_t first = 0;
            const struct type *child = spirv_child_type(t, type, i, &first);
            fill_widths(t, child, widths + first);
        }
    }
}

const uint8_t *spirv_part_widths(struct translator *t, const struct type *type)
{
    if (type->part_count > MAX_PARTS)
        spirv_reject(t, "a value of type %%%u has more than %u scalars", type->id, MAX_PARTS);
    uint8_t *widths = arena_alloc(t->arena, type->part_count);
    fill_widths(t, type, widths);
    return widths;
}
