/* The core arithmetic, logic and conversion instructions. */
#include "spirv/translator.h"

enum operand_form { SWAPPED = 1, NEGATED = 2, ON_FLOATS = 4, IS_SHIFT = 8 };

/* Instructions that are one IR operation on each pair of components. */
static const struct direct {
    uint8_t op, flags;
} direct_ops[SpvOpBitCount + 1] = {
    [SpvOpIAdd] = {IR_IADD, 0},
    [SpvOpISub] = {IR_ISUB, 0},
    [SpvOpIMul] = {IR_IMUL, 0},
    [SpvOpUDiv] = {IR_UDIV, 0},
    [SpvOpSDiv] = {IR_SDIV, 0},
    [SpvOpUMod] = {IR_UREM, 0},
    [SpvOpSRem] = {IR_SREM, 0},
    [SpvOpFDiv] = {IR_FDIV, ON_FLOATS},
    [SpvOpBitwiseAnd] = {IR_AND, 0},
    [SpvOpBitwiseOr] = {IR_OR, 0},
    [SpvOpBitwiseXor] = {IR_XOR, 0},
    [SpvOpLogicalAnd] = {IR_AND, 0},
    [SpvOpLogicalOr] = {IR_OR, 0},
    [SpvOpLogicalNotEqual] = {IR_XOR, 0},
    [SpvOpLogicalEqual] = {IR_XOR, NEGATED},
    [SpvOpShiftLeftLogical] = {IR_SHL, IS_SHIFT},
    [SpvOpShiftRightLogical] = {IR_USHR, IS_SHIFT},
    [SpvOpShiftRightArithmetic] = {IR_SSHR, IS_SHIFT},
    [SpvOpIEqual] = {IR_IEQ, 0},
    [SpvOpINotEqual] = {IR_INE, 0},
    [SpvOpULessThan] = {IR_ULT, 0},
    [SpvOpULessThanEqual] = {IR_ULE, 0},
    [SpvOpUGreaterThan] = {IR_ULT, SWAPPED},
    [SpvOpUGreaterThanEqual] = {IR_ULE, SWAPPED},
    [SpvOpSLessThan] = {IR_SLT, 0},
    [SpvOpSLessThanEqual] = {IR_SLE, 0},
    [SpvOpSGreaterThan] = {IR_SLT, SWAPPED},
    [SpvOpSGreaterThanEqual] = {IR_SLE, SWAPPED},
    [SpvOpFOrdEqual] = {IR_FEQ, ON_FLOATS},
    [SpvOpFUnordNotEqual] = {IR_FEQ, ON_FLOATS | NEGATED},
    [SpvOpFOrdLessThan] = {IR_FLT, ON_FLOATS},
    [SpvOpFOrdLessThanEqual] = {IR_FLE, ON_FLOATS},
    [SpvOpFOrdGreaterThan] = {IR_FLT, ON_FLOATS | SWAPPED},
    [SpvOpFOrdGreaterThanEqual] = {IR_FLE, ON_FLOATS | SWAPPED},
    [SpvOpFUnordLessThan] = {IR_FLE, ON_FLOATS | SWAPPED | NEGATED},
    [SpvOpFUnordLessThanEqual] = {IR_FLT, ON_FLOATS | SWAPPED | NEGATED},
    [SpvOpFUnordGreaterThan] = {IR_FLE, ON_FLOATS | NEGATED},
    [SpvOpFUnordGreaterThanEqual] = {IR_FLT, ON_FLOATS | NEGATED},
};

static ir_value emit_direct(struct ir_builder *b, struct direct direct, unsigned bits, ir_value x, ir_value y)
{
    if (direct.flags & ON_FLOATS) {
        x = widen(b, x);
        y = widen(b, y);
    }
    if (direct.flags & IS_SHIFT)
        y = ir_uresize(b, y, ir_bits(b, x));
    bool swapped = direct.flags & SWAPPED;
    ir_value result = IR_EMIT(b, direct.op, bits == 1 ? 1 : ir_bits(b, x), 0, swapped ? y : x, swapped ? x : y);
    if (direct.flags & NEGATED)
        return ir_not(b, result);
    return direct.flags & ON_FLOATS && bits != 1 ? ir_fresize(b, result, bits) : result;
}

bool spirv_allows(const struct translator *t, const struct instruction *in, uint32_t fast_math)
{
    uint32_t mode = spirv_decoration_or(t, in->result_id, NO_MEMBER, SpvDecorationFPFastMathMode,
                                        ~t->denied_fast_math & ~SpvFPFastMathModeFastMask);
    return ((mode & fast_math) == fast_math || mode & SpvFPFastMathModeFastMask) &&
           !spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationNoContraction);
}

static bool may_contract(const struct translator *t, const struct instruction *in)
{
    return spirv_allows(t, in, SpvFPFastMathModeAllowContractMask);
}

/*
 * Whether fast-math flags let us replace x * 0 by 0. Filter kernels are full of zero weights, and dropping such a
 * product also drops the texture read behind it.
 */
static bool is_product_with_zero(struct translator *t, const struct instruction *in)
{
    if ((in->op != SpvOpFMul && in->op != SpvOpVectorTimesScalar) || !spirv_allows(t, in, FINITE_FAST_MATH))
        return false;
    for (unsigned side = 0; side < 2; side++) {
        const struct value *factor = spirv_operand(t, in, side);
        bool is_zero = true;
        for (uint32_t i = 0; i < factor->type->part_count; i++)
            is_zero &= ir_equals(t->b, spirv_part(t, factor, i), 0);
        if (is_zero)
            return true;
    }
    return false;
}

static ir_value multiply_add(struct ir_builder *b, ir_value x, ir_value y, ir_value sum, bool fused)
{
    if (!sum)
        return ir_fmul(b, x, y);
    return fused ? ir_ffma(b, x, y, sum) : ir_fadd(b, sum, ir_fmul(b, x, y));
}

static ir_value float_part(struct translator *t, const struct value *value, uint32_t index)
{
    ir_value x = broadcast_part(t, value, index);
    return value->type->minifloat ? spirv_widen_minifloat(t->b, value->type->minifloat, x) : widen(t->b, x);
}

/*
 * Adds or subtracts, and fuses a multiplication that feeds the sum if both instructions allow contraction. Only the
 * form of the SPIR-V decides this, so no later optimisation can change a result.
 */
static ir_value float_sum(struct translator *t, const struct instruction *in, uint32_t i)
{
    struct ir_builder *b = t->b;
    const struct value *x = spirv_operand(t, in, 0);
    const struct value *y = spirv_operand(t, in, 1);
    bool subtracts = in->op == SpvOpFSub;
    bool fused = may_contract(t, in);
    ir_value left = float_part(t, x, i);
    ir_value right = float_part(t, y, i);
    if (fused && y->factors[0]) {
        ir_value factor = float_part(t, y->factors[0], i);
        return ir_ffma(b, subtracts ? ir_fneg(b, factor) : factor, float_part(t, y->factors[1], i), left);
    }
    if (fused && x->factors[0])
        return ir_ffma(b, float_part(t, x->factors[0], i), float_part(t, x->factors[1], i),
                       subtracts ? ir_fneg(b, right) : right);
    return subtracts ? ir_fsub(b, left, right) : ir_fadd(b, left, right);
}

ir_value spirv_dot_product(struct translator *t, const struct value *x, const struct value *y, bool fused)
{
    ir_value sum = ir_fmul(t->b, float_part(t, x, 0), float_part(t, y, 0));
    for (uint32_t i = 1; i < x->type->part_count; i++)
        sum = multiply_add(t->b, float_part(t, x, i), float_part(t, y, i), sum, fused);
    return sum;
}

/* Component i of a product of column-major matrices. A vector is a row on the left and a column on the right. */
static ir_value matrix_product(struct translator *t, const struct instruction *in, uint32_t i)
{
    const struct value *x = spirv_operand(t, in, 0);
    const struct value *y = spirv_operand(t, in, 1);
    uint32_t inner = in->op == SpvOpOuterProduct ? 1 : MAX(x->type->length, 1);
    uint32_t rows = MAX(x->type->part_count / inner, 1);
    ir_value sum = IR_NONE;
    for (uint32_t k = 0; k < inner; k++)
        sum = multiply_add(t->b, widen(t->b, spirv_part(t, x, k * rows + i % rows)),
                           widen(t->b, spirv_part(t, y, i / rows * inner + k)), sum, may_contract(t, in));
    return sum;
}

ir_value spirv_nan_avoiding(struct ir_builder *b, enum ir_op min_or_max, ir_value x, ir_value y)
{
    return ir_select(b, ir_feq(b, y, y), IR_EMIT(b, min_or_max, ir_bits(b, x), 0, x, y), x);
}

/*
 * Converts to a narrower float in a directed rounding mode. It rounds to nearest, and then steps to the neighbouring
 * float, by adding or subtracting 1 in the bits, if the result lies on the wrong side.
 */
static ir_value round_toward(struct ir_builder *b, ir_value x, unsigned bits, SpvFPRoundingMode mode)
{
    ir_value nearest = ir_fresize(b, x, bits);
    if (mode == SpvFPRoundingModeRTE || bits >= ir_bits(b, x))
        return nearest;
    ir_value size = ir_fabs(b, x);
    ir_value rounded = ir_fabs(b, ir_fresize(b, nearest, ir_bits(b, x)));
    ir_value away = mode == SpvFPRoundingModeRTZ   ? ir_bool(b, false)
                    : mode == SpvFPRoundingModeRTN ? ir_flt_imm(b, x, 0)
                                                   : ir_not(b, ir_flt_imm(b, x, 0));
    return ir_select(b, away, ir_iadd(b, nearest, ir_uresize(b, ir_flt(b, rounded, size), bits)),
                     ir_isub(b, nearest, ir_uresize(b, ir_flt(b, size, rounded), bits)));
}

/* SPIR-V, OpQuantizeToF16: a result that is denormal as a half becomes a zero. */
static ir_value quantize_to_half(struct ir_builder *b, ir_value x)
{
    ir_value rounded = ir_fresize(b, ir_fresize(b, x, 16), 32);
    return ir_select(b, ir_flt_imm(b, ir_fabs(b, rounded), 0x1p-14), ir_and_imm(b, x, 1U << 31), rounded);
}

static ir_value float_to_integer(struct ir_builder *b, ir_value x, unsigned bits, bool is_signed)
{
    unsigned wide = MAX(bits, 32);
    x = widen(b, x);
    return ir_uresize(b, is_signed || bits < 32 ? IR_EMIT(b, IR_F2I, wide, 0, x) : ir_f2u(b, x, wide), bits);
}

/* Going to a half through a float cannot round twice: an integer that is inexact as a float overflows a half anyway. */
static ir_value integer_to_float(struct ir_builder *b, ir_value x, unsigned bits, bool is_signed)
{
    unsigned from = ir_bits(b, x);
    if (from < 32)
        x = is_signed ? ir_sresize(b, x, 32) : ir_uresize(b, x, 32);
    return ir_fresize(b, IR_EMIT(b, is_signed || from < 32 ? IR_I2F : IR_U2F, MAX(bits, 32), 0, x), bits);
}

static SpvFPRoundingMode rounding_mode(const struct translator *t, const struct instruction *in)
{
    return spirv_decoration_or(t, in->result_id, NO_MEMBER, SpvDecorationFPRoundingMode, SpvFPRoundingModeRTE);
}

static ir_value unary(struct translator *t, const struct instruction *in, unsigned bits, ir_value x)
{
    struct ir_builder *b = t->b;
    switch (in->op) {
    case SpvOpSNegate: return ir_ineg(b, x);
    case SpvOpFNegate: return bits == 16 ? ir_xor_imm(b, x, 0x8000) : ir_fneg(b, x);
    case SpvOpNot:
    case SpvOpLogicalNot: return ir_not(b, x);
    case SpvOpBitReverse: return IR_EMIT(b, IR_REVERSE, bits, 0, x);
    case SpvOpBitCount: return ir_uresize(b, ir_popcount(b, x), bits);
    case SpvOpIsNan: return ir_is_nan(b, widen(b, x));
    case SpvOpIsInf: return ir_feq_imm(b, ir_fabs(b, widen(b, x)), __builtin_inf());
    case SpvOpUConvert:
    case SpvOpConvertPtrToU:
    case SpvOpConvertUToPtr: return ir_uresize(b, x, bits);
    case SpvOpSConvert: return ir_sresize(b, x, bits);
    case SpvOpFConvert: return round_toward(b, x, bits, rounding_mode(t, in));
    case SpvOpQuantizeToF16: return quantize_to_half(b, x);
    case SpvOpConvertFToS:
    case SpvOpConvertFToU: return float_to_integer(b, x, bits, in->op == SpvOpConvertFToS);
    case SpvOpConvertSToF:
    case SpvOpConvertUToF: return integer_to_float(b, x, bits, in->op == SpvOpConvertSToF);
    default: return IR_NONE;
    }
}

static ir_value derivative(struct ir_builder *b, SpvOp op, ir_value x)
{
    assert(op >= SpvOpDPdx && op <= SpvOpFwidthCoarse);
    /*
     * The opcodes come in threes (x, y, width): plain, fine, coarse. The plain ones are coarse here, to match the
     * derivatives behind an implicit LOD (Vulkan, "Derivative Operations").
     */
    unsigned which = (op - SpvOpDPdx) % 3;
    bool fine = op >= SpvOpDPdxFine && op < SpvOpDPdxCoarse;
    if (which < 2)
        return ir_derivative(b, x, which, fine);
    return ir_fadd(b, ir_fabs(b, ir_derivative(b, x, 0, fine)), ir_fabs(b, ir_derivative(b, x, 1, fine)));
}

/* The lowest `count` bits. The IR's shifts wrap their count, so the full width is a case of its own. */
static ir_value low_mask(struct ir_builder *b, ir_value count)
{
    unsigned bits = ir_bits(b, count);
    ir_value ones = ir_const(b, bits, UINT64_MAX);
    return ir_select(b, ir_ult_imm(b, count, bits), ir_not(b, ir_shl(b, ones, count)), ones);
}

static ir_value bit_field(struct translator *t, const struct instruction *in, unsigned bits, uint32_t i)
{
    struct ir_builder *b = t->b;
    bool inserts = in->op == SpvOpBitFieldInsert;
    ir_value base = spirv_part(t, spirv_operand(t, in, 0), i);
    ir_value offset = ir_uresize(b, spirv_scalar_operand(t, in, 1 + inserts), bits);
    ir_value mask = low_mask(b, ir_uresize(b, spirv_scalar_operand(t, in, 2 + inserts), bits));
    if (inserts) {
        ir_value inserted = ir_shl(b, ir_and(b, spirv_part(t, spirv_operand(t, in, 1), i), mask), offset);
        return ir_or(b, ir_and(b, base, ir_not(b, ir_shl(b, mask, offset))), inserted);
    }
    ir_value field = ir_and(b, ir_ushr(b, base, offset), mask);
    ir_value sign = ir_xor(b, mask, ir_ushr_imm(b, mask, 1));
    return in->op == SpvOpBitFieldUExtract ? field : ir_isub(b, ir_xor(b, field, sign), sign);
}

static ir_value signed_modulo(struct ir_builder *b, ir_value x, ir_value y)
{
    ir_value remainder = ir_srem(b, x, y);
    ir_value wrong_sign = ir_and(b, ir_ine_imm(b, remainder, 0), ir_slt_imm(b, ir_xor(b, remainder, y), 0));
    return ir_select(b, wrong_sign, ir_iadd(b, remainder, y), remainder);
}

static ir_value float_remainder(struct ir_builder *b, ir_value x, ir_value y, bool floored)
{
    ir_value quotient = ir_fdiv(b, x, y);
    return ir_fsub(b, x, ir_fmul(b, y, floored ? ir_ffloor(b, quotient) : ir_ftrunc(b, quotient)));
}

static ir_value ordered_not_equal(struct ir_builder *b, ir_value x, ir_value y)
{
    return ir_or(b, ir_flt(b, x, y), ir_flt(b, y, x));
}

/* Returns component i of a float operation's result, or IR_NONE if the instruction is not one. */
static ir_value float_component(struct translator *t, const struct instruction *in, uint32_t i)
{
    struct ir_builder *b = t->b;
    switch (in->op) {
    case SpvOpFAdd:
    case SpvOpFSub: return float_sum(t, in, i);
    case SpvOpFMul:
    case SpvOpVectorTimesScalar:
    case SpvOpMatrixTimesScalar:
        return ir_fmul(b, float_part(t, spirv_operand(t, in, 0), i), float_part(t, spirv_operand(t, in, 1), i));
    case SpvOpFRem:
    case SpvOpFMod:
        return float_remainder(b, float_part(t, spirv_operand(t, in, 0), i), float_part(t, spirv_operand(t, in, 1), i),
                               in->op == SpvOpFMod);
    case SpvOpDot: return spirv_dot_product(t, spirv_operand(t, in, 0), spirv_operand(t, in, 1), may_contract(t, in));
    case SpvOpVectorTimesMatrix:
    case SpvOpMatrixTimesVector:
    case SpvOpMatrixTimesMatrix:
    case SpvOpOuterProduct: return matrix_product(t, in, i);
    case SpvOpDPdx ... SpvOpFwidthCoarse: return derivative(b, in->op, float_part(t, spirv_operand(t, in, 0), i));
    default: return IR_NONE;
    }
}

/* A component of an operand, with a minifloat widened. */
static ir_value number_part(struct translator *t, const struct value *value, uint32_t index)
{
    return value->type->minifloat ? float_part(t, value, index) : spirv_part(t, value, index);
}

static ir_value component(struct translator *t, const struct instruction *in, unsigned bits, uint32_t i)
{
    struct ir_builder *b = t->b;
    ir_value result = float_component(t, in, i);
    if (result)
        return ir_fresize(b, result, bits);
    const struct value *x = spirv_operand(t, in, 0);
    if (in->op < ARRAY_SIZE(direct_ops) && direct_ops[in->op].op)
        return emit_direct(b, direct_ops[in->op], bits, number_part(t, x, i),
                           number_part(t, spirv_operand(t, in, 1), i));

    switch (in->op) {
    case SpvOpSMod: return signed_modulo(b, spirv_part(t, x, i), spirv_part(t, spirv_operand(t, in, 1), i));
    case SpvOpFOrdNotEqual: return ordered_not_equal(b, float_part(t, x, i), float_part(t, spirv_operand(t, in, 1), i));
    case SpvOpFUnordEqual:
        return ir_not(b, ordered_not_equal(b, float_part(t, x, i), float_part(t, spirv_operand(t, in, 1), i)));
    case SpvOpBitFieldInsert ... SpvOpBitFieldUExtract: return bit_field(t, in, bits, i);
    case SpvOpAny:
    case SpvOpAll:
        result = spirv_part(t, x, 0);
        for (uint32_t p = 1; p < x->type->part_count; p++)
            result = IR_EMIT(b, in->op == SpvOpAny ? IR_OR : IR_AND, 1, 0, result, spirv_part(t, x, p));
        return result;
    default: return unary(t, in, bits, number_part(t, x, i));
    }
}

/* Narrows a double, and sets the last bit if that was inexact. Rounding the float again is then like rounding once. */
static ir_value round_to_odd(struct ir_builder *b, ir_value x)
{
    ir_value truncated = round_toward(b, x, 32, SpvFPRoundingModeRTZ);
    return ir_or(b, truncated, ir_uresize(b, ir_not(b, ir_feq(b, ir_fresize(b, truncated, 64), x)), 32));
}

/* Makes the result as a float, or as a double where the operand may not fit in one, and narrows that. */
static ir_value minifloat_component(struct translator *t, const struct instruction *in, enum minifloat minifloat,
                                    uint32_t i)
{
    const struct type *source = spirv_operand(t, in, 0)->type;
    bool needs_double = source->bits > (source->is_float ? 32 : 16);
    ir_value x = component(t, in, needs_double ? 64 : 32, i);
    if (!x || ir_bits(t->b, x) != (needs_double ? 64 : 32))
        spirv_reject(t, "%s cannot make a value of type %%%u", SpvOpToString(in->op), in->type_id);
    return spirv_narrow_to_minifloat(
        t->b, minifloat, needs_double ? round_to_odd(t->b, x) : x, rounding_mode(t, in),
        spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationSaturatedToLargestFloat8NormalConversionEXT));
}

/*
 * The upper half of x * y. For 64 bits it is long multiplication in 32-bit digits. A negative operand read as unsigned
 * is 2^64 too large, so the signed result subtracts the other operand for each negative one.
 */
static ir_value high_product(struct ir_builder *b, ir_value x, ir_value y, bool is_signed)
{
    unsigned bits = ir_bits(b, x);
    ir_value (*extend)(struct ir_builder *, ir_value, unsigned) = is_signed ? ir_sresize : ir_uresize;
    if (bits < 64)
        return ir_uresize(b, ir_ushr_imm(b, ir_imul(b, extend(b, x, 2 * bits), extend(b, y, 2 * bits)), bits), bits);

    ir_value x0 = ir_and_imm(b, x, UINT32_MAX);
    ir_value x1 = ir_ushr_imm(b, x, 32);
    ir_value y0 = ir_and_imm(b, y, UINT32_MAX);
    ir_value y1 = ir_ushr_imm(b, y, 32);
    ir_value first = ir_iadd(b, ir_imul(b, x1, y0), ir_ushr_imm(b, ir_imul(b, x0, y0), 32));
    ir_value second = ir_iadd(b, ir_imul(b, x0, y1), ir_and_imm(b, first, UINT32_MAX));
    ir_value high = ir_iadd(b, ir_imul(b, x1, y1), ir_iadd(b, ir_ushr_imm(b, first, 32), ir_ushr_imm(b, second, 32)));
    if (!is_signed)
        return high;
    return ir_isub(b, high, ir_iadd(b, ir_and(b, ir_sshr_imm(b, x, 63), y), ir_and(b, ir_sshr_imm(b, y, 63), x)));
}

/* OpIAddCarry, OpISubBorrow and the extended multiplications, which return a struct of low and high halves. */
static void extended_arithmetic(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *left = spirv_operand(t, in, 0);
    const struct value *right = spirv_operand(t, in, 1);
    struct value *result = spirv_define_result(t, in);
    uint32_t count = left->type->part_count;
    spirv_require_parts(t, result, 2 * count);
    for (uint32_t i = 0; i < count; i++) {
        ir_value x = spirv_part(t, left, i);
        ir_value y = spirv_part(t, right, i);
        ir_value *low = &result->parts[i];
        ir_value *high = &result->parts[count + i];
        if (in->op == SpvOpIAddCarry) {
            *low = ir_iadd(b, x, y);
            *high = ir_uresize(b, ir_ult(b, *low, x), ir_bits(b, x));
        } else if (in->op == SpvOpISubBorrow) {
            *low = ir_isub(b, x, y);
            *high = ir_uresize(b, ir_ult(b, x, y), ir_bits(b, x));
        } else {
            *low = ir_imul(b, x, y);
            *high = high_product(b, x, y, in->op == SpvOpSMulExtended);
        }
    }
}

static ir_value saturating_add(struct ir_builder *b, ir_value x, ir_value y, bool is_signed)
{
    unsigned bits = ir_bits(b, x);
    ir_value sum = ir_iadd(b, x, y);
    if (!is_signed)
        return ir_select(b, ir_ult(b, sum, x), ir_const(b, bits, UINT64_MAX), sum);
    ir_value overflows = ir_slt_imm(b, ir_and(b, ir_xor(b, sum, x), ir_xor(b, sum, y)), 0);
    return ir_select(b, overflows, ir_xor_imm(b, ir_sshr_imm(b, x, bits - 1), low_bits(bits - 1)), sum);
}

/* Each operand is a word of four bytes, or a vector of up to four. The sum always fits in 32 bits. */
static ir_value dot_of_bytes(struct translator *t, const struct value *const vectors[2], const bool is_signed[2],
                             unsigned bits)
{
    struct ir_builder *b = t->b;
    union ir_dot dot = {.imm = 0};
    ir_value words[2];
    for (unsigned side = 0; side < 2; side++) {
        dot.bytes[side] = is_signed[side] ? IR_BYTES_SIGNED : IR_BYTES_UNSIGNED;
        words[side] = ir_u32(b, 0);
        for (uint64_t i = 0; i < vectors[0]->type->part_count; i++)
            words[side] =
                ir_or(b, words[side], ir_shl_imm(b, ir_uresize(b, spirv_part(t, vectors[side], i), 32), 8 * i));
    }
    return ir_sresize(b, IR_EMIT(b, IR_DOT8X4, 32, dot.imm, words[0], words[1]), bits);
}

static ir_value dot_of_components(struct translator *t, const struct value *const vectors[2], const bool is_signed[2],
                                  unsigned bits)
{
    struct ir_builder *b = t->b;
    ir_value sum = ir_const(b, bits, 0);
    for (uint32_t i = 0; i < vectors[0]->type->part_count; i++) {
        ir_value factors[2];
        for (unsigned side = 0; side < 2; side++) {
            ir_value x = spirv_part(t, vectors[side], i);
            factors[side] = is_signed[side] ? ir_sresize(b, x, bits) : ir_uresize(b, x, bits);
        }
        sum = ir_iadd(b, sum, ir_imul(b, factors[0], factors[1]));
    }
    return sum;
}

static void integer_dot_product(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    const struct value *vectors[] = {spirv_operand(t, in, 0), spirv_operand(t, in, 1)};
    struct value *result = spirv_define_result(t, in);
    if (result->type->kind != TYPE_INT)
        spirv_reject(t, "the dot product %%%u is not an integer", in->result_id);

    /* The opcodes come in threes (signed, unsigned, mixed): plain, then accumulating. */
    unsigned signs = (in->op - SpvOpSDot) % 3;
    unsigned bits = result->type->bits;
    bool is_signed[] = {signs != 1, signs == 0};
    bool has_bytes =
        vectors[0]->type->part_count == 1 || (vectors[0]->type->part_count <= 4 && vectors[0]->type->bits == 8);
    ir_value sum =
        has_bytes ? dot_of_bytes(t, vectors, is_signed, bits) : dot_of_components(t, vectors, is_signed, bits);
    result->parts[0] =
        in->op >= SpvOpSDotAccSat ? saturating_add(b, sum, spirv_scalar_operand(t, in, 2), is_signed[0]) : sum;
}

static bool works_by_component(SpvOp op)
{
    return (op >= SpvOpConvertFToU && op <= SpvOpConvertUToPtr) || (op >= SpvOpSNegate && op <= SpvOpDot) ||
           (op >= SpvOpAny && op <= SpvOpFwidthCoarse && op != SpvOpSelect);
}

bool spirv_translate_arithmetic(struct translator *t, const struct instruction *in)
{
    if (in->op >= SpvOpIAddCarry && in->op <= SpvOpSMulExtended) {
        extended_arithmetic(t, in);
        return true;
    }
    if (in->op >= SpvOpSDot && in->op <= SpvOpSUDotAccSat) {
        integer_dot_product(t, in);
        return true;
    }
    if (!works_by_component(in->op))
        return false;

    if (is_product_with_zero(t, in)) {
        spirv_id_at(t, in->result_id)->value = spirv_null_value(t, spirv_type_at(t, in->type_id));
        return true;
    }
    struct value *result = spirv_new_value(t, spirv_type_at(t, in->type_id));
    if (!result->type->bits)
        spirv_reject(t, "%s cannot make a value of type %%%u", SpvOpToString(in->op), in->type_id);
    spirv_push_float_controls(t, in);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        result->parts[i] = result->type->minifloat ? minifloat_component(t, in, result->type->minifloat, i)
                                                   : component(t, in, result->type->bits, i);
        if (!result->parts[i])
            return false;
    }
    if ((in->op == SpvOpFMul || in->op == SpvOpVectorTimesScalar) && may_contract(t, in)) {
        result->factors[0] = spirv_operand(t, in, 0);
        result->factors[1] = spirv_operand(t, in, 1);
    }
    spirv_pop_float_controls(t, in, result);
    spirv_id_at(t, in->result_id)->value = result;
    return true;
}
