/*
 * The floats that are not IEEE 754's: bfloat16 (SPV_KHR_bfloat16), and E4M3 and E5M2 (SPV_EXT_float8). To the IR they
 * are integers, and arithmetic on them is done in 32-bit floats.
 */
#include "spirv/translator.h"

enum { FLOAT_MANTISSA_BITS = 23, FLOAT_BIAS = 127, FLOAT_INFINITY = 0x7f800000 };

/* The code after the largest finite one is the infinity, or the NaN in E4M3, which has no infinity. */
static const struct layout {
    unsigned bits, mantissa_bits, bias;
    uint32_t largest, nan;
} layouts[] = {
    [MINIFLOAT_BFLOAT16] = {16, 7, 127, 0x7f7f, 0x7fc0},
    [MINIFLOAT_E4M3] = {8, 3, 7, 0x7e, 0x7f},
    [MINIFLOAT_E5M2] = {8, 2, 15, 0x7b, 0x7e},
};

enum minifloat spirv_minifloat_of(const struct translator *t, const struct instruction *type)
{
    if (type->count < 2)
        return MINIFLOAT_NONE;
    spirv_require_float_encoding(t, type->operands[1]);
    enum minifloat minifloat = type->operands[1] == SpvFPEncodingBFloat16KHR     ? MINIFLOAT_BFLOAT16
                               : type->operands[1] == SpvFPEncodingFloat8E4M3EXT ? MINIFLOAT_E4M3
                                                                                 : MINIFLOAT_E5M2;
    if (type->operands[0] != layouts[minifloat].bits)
        spirv_reject(t, "a float in the encoding %s cannot have %u bits", SpvFPEncodingToString(type->operands[1]),
                     type->operands[0]);
    return minifloat;
}

/* Bfloat16 is the upper half of a float, and E5M2 that of a half. E4M3 has the fields of a half 256 times smaller. */
ir_value spirv_widen_minifloat(struct ir_builder *b, enum minifloat minifloat, ir_value x)
{
    x = ir_uresize(b, x, 32);
    if (minifloat == MINIFLOAT_E5M2)
        return ir_unpack_half(b, ir_shl_imm(b, x, 8), 0);
    ir_value size = ir_and_imm(b, x, low_bits(layouts[minifloat].bits - 1));
    ir_value nan = ir_const(b, 32, ir_canonical_nan(32));
    if (minifloat == MINIFLOAT_BFLOAT16)
        return ir_select(b, ir_ule_imm(b, size, FLOAT_INFINITY >> 16), ir_shl_imm(b, x, 16), nan);
    ir_value half = ir_or(b, ir_shl_imm(b, ir_xor(b, x, size), 8), ir_shl_imm(b, size, 7));
    return ir_select(b, ir_ieq_imm(b, size, layouts[minifloat].nan), nan,
                     ir_fmul_imm(b, ir_unpack_half(b, half, 0), 256));
}

/*
 * Returns a float's magnitude as a code of the layout with `*shift` more bits of fraction. Codes are in the order of
 * their values, so rounding that fraction away rounds the float, and a carry goes into the exponent as it should.
 */
static ir_value unrounded_code(struct ir_builder *b, const struct layout *layout, ir_value size, ir_value *shift)
{
    *shift = ir_u32(b, FLOAT_MANTISSA_BITS - layout->mantissa_bits);
    if (layout->bias == FLOAT_BIAS)
        return size;

    /* Below the least normal exponent, the hidden bit shows, and each step down costs one more bit. */
    uint32_t least = FLOAT_BIAS + 1 - layout->bias;
    ir_value exponent = ir_umin_imm(b, ir_umax_imm(b, ir_ushr_imm(b, size, FLOAT_MANTISSA_BITS), 1), least);
    *shift = ir_umin_imm(b, ir_iadd(b, *shift, ir_isub(b, ir_u32(b, least), exponent)), 31);
    return ir_isub(b, size, ir_shl_imm(b, ir_isub_imm(b, exponent, 1), FLOAT_MANTISSA_BITS));
}

ir_value spirv_narrow_to_minifloat(struct ir_builder *b, enum minifloat minifloat, ir_value x, SpvFPRoundingMode mode,
                                   bool saturates)
{
    const struct layout *layout = &layouts[minifloat];
    x = ir_raw_bits(b, x);
    ir_value sign = ir_ushr_imm(b, x, 31);
    ir_value size = ir_and_imm(b, x, INT32_MAX);
    ir_value shift;
    ir_value code = unrounded_code(b, layout, size, &shift);
    ir_value fraction_mask = ir_isub_imm(b, ir_shl(b, ir_u32(b, 1), shift), 1);

    ir_value truncates = mode == SpvFPRoundingModeRTP || mode == SpvFPRoundingModeRTN
                             ? ir_ieq_imm(b, sign, mode == SpvFPRoundingModeRTP)
                             : ir_bool(b, mode == SpvFPRoundingModeRTZ);
    ir_value increment = mode == SpvFPRoundingModeRTE
                             ? ir_iadd(b, ir_ushr_imm(b, fraction_mask, 1), ir_and_imm(b, ir_ushr(b, code, shift), 1))
                             : ir_select(b, truncates, ir_u32(b, 0), fraction_mask);
    code = ir_ushr(b, ir_iadd(b, code, increment), shift);

    ir_value stays_finite = ir_or(b, ir_bool(b, saturates), ir_and(b, truncates, ir_ult_imm(b, size, FLOAT_INFINITY)));
    code = ir_umin(b, code, ir_select(b, stays_finite, ir_u32(b, layout->largest), ir_u32(b, layout->largest + 1)));
    ir_value is_number = ir_and(b, ir_ule_imm(b, size, FLOAT_INFINITY), ir_ine_imm(b, code, layout->nan));
    code = ir_select(b, is_number, ir_or(b, code, ir_shl_imm(b, sign, layout->bits - 1)), ir_u32(b, layout->nan));
    return ir_uresize(b, code, layout->bits);
}
