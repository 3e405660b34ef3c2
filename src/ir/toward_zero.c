/*
 * Rounding toward zero without the CPU's rounding mode. Each operation is rounded to nearest, and a second one finds
 * the sign of its error. If the result is larger in size than the exact one, it *overshoots*, and the right result is
 * the neighbouring float, whose bits are less by 1. That also turns an overflow into the largest finite number.
 *
 * The error of a product, quotient or root comes from one FMA. Its size may underflow, but not its sign: a negative
 * number rounds to -0 at least, while an exact zero is +0. With an infinite or NaN operand the error is a NaN.
 */
#include "ir/toward_zero.h"

#include <float.h>
#include <math.h>

#include "ir/build.h"

static ir_value sign_of(struct ir_builder *b, ir_value x)
{
    return ir_and_imm(b, ir_raw_bits(b, x), UINT64_C(1) << (ir_bits(b, x) - 1));
}

/* x, negated if `model` has its sign bit set. */
static ir_value times_sign(struct ir_builder *b, ir_value x, ir_value model)
{
    return ir_xor(b, ir_raw_bits(b, x), sign_of(b, model));
}

/* Whether x is below 0, or is -0. */
static ir_value is_negative(struct ir_builder *b, ir_value x)
{
    return ir_and(b, ir_ine_imm(b, sign_of(b, x), 0), ir_feq(b, x, x));
}

static ir_value step_back(struct ir_builder *b, ir_value nearest, ir_value overshoots)
{
    return ir_isub(b, nearest, ir_uresize(b, overshoots, ir_bits(b, nearest)));
}

/* Dekker's exact error of `sum`, which is x + y rounded. If the sum overflows, this is the opposite infinity. */
static ir_value error_of_sum(struct ir_builder *b, ir_value x, ir_value y, ir_value sum)
{
    ir_value swaps = ir_flt(b, ir_fabs(b, x), ir_fabs(b, y));
    return ir_fsub(b, ir_select(b, swaps, x, y), ir_fsub(b, sum, ir_select(b, swaps, y, x)));
}

static ir_value add(struct ir_builder *b, ir_value x, ir_value y)
{
    ir_value sum = ir_fadd(b, x, y);
    return step_back(b, sum, ir_flt_imm(b, times_sign(b, error_of_sum(b, x, y, sum), sum), 0));
}

static ir_value multiply(struct ir_builder *b, ir_value x, ir_value y)
{
    ir_value product = ir_fmul(b, x, y);
    ir_value error = ir_ffma(b, ir_fabs(b, x), ir_fabs(b, y), ir_fneg(b, ir_fabs(b, product)));
    return step_back(b, product, is_negative(b, error));
}

/* Whether x * y is larger in size than `limit`. */
static ir_value product_exceeds(struct ir_builder *b, ir_value x, ir_value y, ir_value limit)
{
    return is_negative(b, ir_ffma(b, ir_fneg(b, ir_fabs(b, x)), ir_fabs(b, y), ir_fabs(b, limit)));
}

static ir_value divide(struct ir_builder *b, ir_value x, ir_value y)
{
    ir_value quotient = ir_fdiv(b, x, y);
    return step_back(b, quotient, product_exceeds(b, quotient, y, x));
}

static ir_value square_root(struct ir_builder *b, ir_value x)
{
    ir_value root = ir_fsqrt(b, x);
    return step_back(b, root, product_exceeds(b, root, root, x));
}

static ir_value is_finite(struct ir_builder *b, ir_value x)
{
    return ir_flt_imm(b, ir_fabs(b, x), INFINITY);
}

/*
 * Whether x * y + z < result, for a positive and finite result. We write z - result exactly as high + low, and compare
 * t = x * y + high with -low. Rounding keeps the order, so only a tie can hide the answer. If low is 0, the sign of t
 * settles it. Otherwise x * y is within half a unit in the last place of -high, so t has no more bits than a float and
 * is exact, unless it underflows. Scaling by powers of two keeps that away, and an overflow of z - result too.
 */
static ir_value fma_is_less(struct ir_builder *b, ir_value x, ir_value y, ir_value z, ir_value result)
{
    unsigned bits = ir_bits(b, x);
    double guard = bits == 64 ? 0x1p57 : 0x1p28; /* the precision, and 4 bits more */
    double tiny = (bits == 64 ? DBL_MIN : FLT_MIN) * 4 * guard;
    ir_value one = ir_float(b, bits, 1);
    ir_value down = ir_select(b, is_finite(b, ir_fsub(b, z, result)), one, ir_float(b, bits, 0.5));
    z = ir_fmul(b, z, down);
    ir_value negated = ir_fneg(b, ir_fmul(b, result, down));
    ir_value high = ir_fadd(b, z, negated);
    ir_value up = ir_select(b, ir_flt_imm(b, ir_fabs(b, high), tiny), ir_float(b, bits, guard), one);
    ir_value low = ir_fmul(b, error_of_sum(b, z, negated, high), up);
    ir_value t = ir_ffma(b, ir_fmul(b, ir_fmul(b, x, down), up), y, ir_fmul(b, high, up));
    return ir_select(b, ir_feq_imm(b, low, 0), is_negative(b, t), ir_flt(b, t, ir_fneg(b, low)));
}

static ir_value fused_multiply_add(struct ir_builder *b, ir_value x, ir_value y, ir_value z)
{
    ir_value result = ir_ffma(b, x, y, z);
    ir_value size = ir_fabs(b, result);
    ir_value is_less = fma_is_less(b, times_sign(b, x, result), y, times_sign(b, z, result), size);
    ir_value was_finite = ir_and(b, ir_and(b, is_finite(b, x), is_finite(b, y)), is_finite(b, z));
    return step_back(
        b, result,
        ir_select(b, is_finite(b, result), ir_and(b, is_less, ir_not(b, ir_feq_imm(b, size, 0))), was_finite));
}

static ir_value narrow(struct ir_builder *b, ir_value x, unsigned bits)
{
    ir_value nearest = ir_fresize(b, x, bits);
    return step_back(b, nearest, ir_flt(b, ir_fabs(b, x), ir_fabs(b, ir_fresize(b, nearest, ir_bits(b, x)))));
}

/* Clears the bits that the float has no room for, so that the conversion is exact. */
static ir_value from_integer(struct ir_builder *b, enum ir_op op, ir_value x, unsigned bits)
{
    int spare = (int)ir_bits(b, x) - (bits == 64 ? DBL_MANT_DIG : FLT_MANT_DIG);
    if (spare <= 0)
        return IR_NONE;
    ir_value is_negated = op == IR_I2F ? ir_slt_imm(b, x, 0) : ir_bool(b, false);
    ir_value size = ir_select(b, is_negated, ir_ineg(b, x), x);
    ir_value dropped = ir_smax_imm(b, ir_isub(b, ir_const(b, ir_bits(b, x), spare), ir_clz(b, size)), 0);
    size = ir_shl(b, ir_ushr(b, size, dropped), dropped);
    return IR_EMIT(b, op, bits, 0, ir_select(b, is_negated, ir_ineg(b, size), size));
}

static ir_value expand(struct ir_builder *b, const struct ir_instr *instr)
{
    const ir_value *sources = instr->sources;
    switch (instr->op) {
    case IR_FADD: return add(b, sources[0], sources[1]);
    case IR_FSUB: return add(b, sources[0], ir_fneg(b, sources[1]));
    case IR_FMUL: return multiply(b, sources[0], sources[1]);
    case IR_FDIV: return divide(b, sources[0], sources[1]);
    case IR_FSQRT: return square_root(b, sources[0]);
    case IR_FFMA: return fused_multiply_add(b, sources[0], sources[1], sources[2]);
    case IR_F2F: return instr->bits < ir_bits(b, sources[0]) ? narrow(b, sources[0], instr->bits) : IR_NONE;
    case IR_I2F:
    case IR_U2F: return from_integer(b, instr->op, sources[0], instr->bits);
    default: return IR_NONE;
    }
}

ir_value ir_emit_toward_zero(struct ir_builder *b, const struct ir_instr *instr)
{
    assert(b->rounds_toward_zero);
    b->rounds_toward_zero = false;
    ir_value result = expand(b, instr);
    b->rounds_toward_zero = true;
    return result;
}
