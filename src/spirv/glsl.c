/* The extended instruction set GLSL.std.450. */
#include <math.h>

#include <spirv/unified1/GLSL.std.450.h>

#include "spirv/translator.h"

/* An instruction with its operands fetched, and half floats widened. */
struct glsl_call {
    struct translator *t;
    struct ir_builder *b;
    enum GLSLstd450 function;
    const struct value *arguments[3];
    struct value *result;
    bool orders_zeros;
};

/* Each entry is 1 + an enum ir_math, so that 0 marks the other instructions. */
static const uint8_t elementary_functions[GLSLstd450Count] = {
    [GLSLstd450Sin] = 1 + IR_MATH_SIN,     [GLSLstd450Cos] = 1 + IR_MATH_COS,     [GLSLstd450Tan] = 1 + IR_MATH_TAN,
    [GLSLstd450Asin] = 1 + IR_MATH_ASIN,   [GLSLstd450Acos] = 1 + IR_MATH_ACOS,   [GLSLstd450Atan] = 1 + IR_MATH_ATAN,
    [GLSLstd450Atan2] = 1 + IR_MATH_ATAN2, [GLSLstd450Sinh] = 1 + IR_MATH_SINH,   [GLSLstd450Cosh] = 1 + IR_MATH_COSH,
    [GLSLstd450Tanh] = 1 + IR_MATH_TANH,   [GLSLstd450Asinh] = 1 + IR_MATH_ASINH, [GLSLstd450Acosh] = 1 + IR_MATH_ACOSH,
    [GLSLstd450Atanh] = 1 + IR_MATH_ATANH, [GLSLstd450Exp] = 1 + IR_MATH_EXP,     [GLSLstd450Exp2] = 1 + IR_MATH_EXP2,
    [GLSLstd450Log] = 1 + IR_MATH_LOG,     [GLSLstd450Log2] = 1 + IR_MATH_LOG2,   [GLSLstd450Pow] = 1 + IR_MATH_POW,
};

static const struct value *argument(const struct glsl_call *call, unsigned index)
{
    if (!call->arguments[index])
        spirv_reject(call->t, "GLSL.std.450 instruction %u has too few operands", call->function);
    return call->arguments[index];
}

static ir_value arg(const struct glsl_call *call, unsigned index, uint32_t component)
{
    const struct value *value = argument(call, index);
    ir_value x = broadcast_part(call->t, value, component);
    return value->type->is_float ? widen(call->b, x) : x;
}

/* A float constant as wide as `model`. */
static ir_value float_like(struct ir_builder *b, ir_value model, double value)
{
    return ir_float(b, ir_bits(b, model), value);
}

static ir_value dot(const struct glsl_call *call, unsigned x, unsigned y)
{
    return spirv_dot_product(call->t, argument(call, x), argument(call, y), true);
}

struct float_layout {
    unsigned mantissa_bits;
    int bias;
};

static struct float_layout layout_of(unsigned bits)
{
    return bits == 64 ? (struct float_layout){52, 1023} : (struct float_layout){23, 127};
}

/*
 * Ldexp. 2^exponent may not fit in a float even if the result does, so x is multiplied by three normal powers of two.
 * The one nearest to 1 comes first, which puts the step that may underflow last.
 */
static ir_value scale_by_power(struct ir_builder *b, ir_value x, ir_value exponent)
{
    unsigned bits = ir_bits(b, x);
    struct float_layout layout = layout_of(bits);
    unsigned wide = MAX(ir_bits(b, exponent), 32);
    int64_t reach = 3 * (int64_t)(layout.bias - 1);
    exponent = ir_uresize(b, ir_smin_imm(b, ir_smax_imm(b, ir_sresize(b, exponent, wide), -reach), reach), 32);
    ir_value steps[3];
    for (unsigned i = 0; i < 3; i++) {
        steps[i] = ir_smin_imm(b, ir_smax_imm(b, exponent, 1 - layout.bias), layout.bias);
        exponent = ir_isub(b, exponent, steps[i]);
    }
    for (unsigned i = 3; i-- > 0;)
        x = ir_fmul(b, x,
                    ir_shl_imm(b, ir_uresize(b, ir_iadd_imm(b, steps[i], layout.bias), bits), layout.mantissa_bits));
    return x;
}

/* Frexp. A denormal is first scaled by 2^64 to make it normal. Zeros, infinities and NaNs are returned unchanged. */
static ir_value split_exponent(struct ir_builder *b, ir_value x, ir_value *exponent)
{
    enum { BOOST = 64 };
    unsigned bits = ir_bits(b, x);
    struct float_layout layout = layout_of(bits);
    uint64_t field = low_bits(bits - 1) & ~low_bits(layout.mantissa_bits);
    ir_value is_denormal = ir_ieq_imm(b, ir_and_imm(b, x, field), 0);
    ir_value normal = ir_select(b, is_denormal, ir_fmul_imm(b, x, 0x1p64), x);
    ir_value biased = ir_uresize(b, ir_ushr_imm(b, ir_and_imm(b, normal, field), layout.mantissa_bits), 32);
    ir_value bias = ir_select(b, is_denormal, ir_u32(b, layout.bias - 1 + BOOST), ir_u32(b, layout.bias - 1));
    ir_value is_special = ir_or(b, ir_feq_imm(b, x, 0), ir_ieq_imm(b, ir_and_imm(b, x, field), field));
    *exponent = ir_select(b, is_special, ir_u32(b, 0), ir_isub(b, biased, bias));
    return ir_select(b, is_special, x, ir_or(b, ir_and_imm(b, normal, ~field), float_like(b, x, 0.5)));
}

/* Modf. The fraction has the sign of x, and is zero for an infinity. */
static ir_value split_whole(struct ir_builder *b, ir_value x, ir_value *whole)
{
    *whole = ir_ftrunc(b, x);
    ir_value fraction = ir_select(b, ir_feq(b, x, *whole), float_like(b, x, 0), ir_fabs(b, ir_fsub(b, x, *whole)));
    return ir_or(b, fraction, ir_and(b, x, float_like(b, x, -0.0)));
}

/* Modf and Frexp, whose second result goes through a pointer or into the second half of a struct. */
static void split(const struct glsl_call *call)
{
    struct ir_builder *b = call->b;
    const struct value *x = argument(call, 0);
    bool is_modf = call->function == GLSLstd450Modf || call->function == GLSLstd450ModfStruct;
    bool in_struct = call->function == GLSLstd450ModfStruct || call->function == GLSLstd450FrexpStruct;
    uint32_t count = x->type->part_count;
    uint32_t first = 0;
    const struct type *second_type =
        in_struct ? spirv_child_type(call->t, call->result->type, 1, &first) : argument(call, 1)->pointee;
    if (!second_type || second_type->part_count != count || !second_type->bits)
        spirv_reject(call->t, "the second result of a Modf or Frexp has the wrong type");
    spirv_require_parts(call->t, call->result, in_struct ? 2 * count : count);

    struct value *second = spirv_new_value(call->t, second_type);
    for (uint32_t i = 0; i < count; i++) {
        ir_value other;
        ir_value main = (is_modf ? split_whole : split_exponent)(b, arg(call, 0, i), &other);
        call->result->parts[i] = ir_fresize(b, main, x->type->bits);
        second->parts[i] = is_modf ? ir_fresize(b, other, x->type->bits) : ir_sresize(b, other, second_type->bits);
        if (in_struct)
            call->result->parts[count + i] = second->parts[i];
    }
    if (!in_struct)
        spirv_store_value(call->t, argument(call, 1), second);
}

/* The determinant of the submatrix with these masks of rows and columns, by expansion along its first column. */
static ir_value determinant(const struct glsl_call *call, unsigned size, unsigned rows, unsigned columns)
{
    struct ir_builder *b = call->b;
    unsigned column = __builtin_ctz(columns);
    unsigned rest = columns & (columns - 1);
    ir_value sum = IR_NONE;
    bool negative = false;
    for_each_bit(row, rows) {
        ir_value element = arg(call, 0, column * size + row);
        if (!rest)
            return element;
        ir_value minor = determinant(call, size, rows & ~(1U << row), rest);
        sum = sum ? ir_ffma(b, negative ? ir_fneg(b, element) : element, minor, sum) : ir_fmul(b, element, minor);
        negative = !negative;
    }
    return sum;
}

/* Determinant, or component i of MatrixInverse, which is the adjugate divided by the determinant. */
static ir_value of_matrix(const struct glsl_call *call, uint32_t i)
{
    const struct type *type = argument(call, 0)->type;
    unsigned size = type->length;
    unsigned all = (unsigned)low_bits(size);
    if (type->kind != TYPE_MATRIX || type->part_count != size * size || i >= type->part_count)
        spirv_reject(call->t, "a determinant or inverse needs a square matrix");
    ir_value whole = determinant(call, size, all, all);
    if (call->function == GLSLstd450Determinant)
        return whole;
    unsigned column = i / size;
    unsigned row = i % size;
    ir_value cofactor = determinant(call, size, all & ~(1U << column), all & ~(1U << row));
    ir_value scale = ir_fdiv(call->b, float_like(call->b, whole, 1), whole);
    return ir_fmul(call->b, (row + column) % 2 ? ir_fneg(call->b, cofactor) : cofactor, scale);
}

static ir_value distance(const struct glsl_call *call)
{
    struct value *difference = spirv_new_value(call->t, argument(call, 0)->type);
    for (uint32_t i = 0; i < difference->type->part_count; i++)
        difference->parts[i] = ir_fsub(call->b, arg(call, 0, i), arg(call, 1, i));
    if (difference->type->part_count == 1)
        return ir_fabs(call->b, difference->parts[0]);
    return ir_fsqrt(call->b, spirv_dot_product(call->t, difference, difference, true));
}

static ir_value refract(const struct glsl_call *call, uint32_t i)
{
    struct ir_builder *b = call->b;
    ir_value cosine = dot(call, 1, 0);
    ir_value one = float_like(b, cosine, 1);
    ir_value eta = ir_fresize(b, arg(call, 2, 0), ir_bits(b, cosine));
    ir_value k = ir_fsub(b, one, ir_fmul(b, ir_fmul(b, eta, eta), ir_fsub(b, one, ir_fmul(b, cosine, cosine))));
    ir_value along_normal = ir_ffma(b, eta, cosine, ir_fsqrt(b, k));
    ir_value ray = ir_ffma(b, ir_fneg(b, along_normal), arg(call, 1, i), ir_fmul(b, eta, arg(call, 0, i)));
    return ir_select(b, ir_flt_imm(b, k, 0), float_like(b, k, 0), ray);
}

static ir_value geometric(const struct glsl_call *call, uint32_t i)
{
    struct ir_builder *b = call->b;
    ir_value x = arg(call, 0, i);
    switch (call->function) {
    case GLSLstd450Length:
        return argument(call, 0)->type->part_count == 1 ? ir_fabs(b, x) : ir_fsqrt(b, dot(call, 0, 0));
    case GLSLstd450Distance: return distance(call);
    case GLSLstd450Normalize: return ir_fmul(b, x, ir_fdiv(b, float_like(b, x, 1), ir_fsqrt(b, dot(call, 0, 0))));
    case GLSLstd450Cross: {
        uint32_t j = (i + 1) % 3;
        uint32_t k = (i + 2) % 3;
        return ir_fsub(b, ir_fmul(b, arg(call, 0, j), arg(call, 1, k)), ir_fmul(b, arg(call, 0, k), arg(call, 1, j)));
    }
    case GLSLstd450FaceForward: return ir_select(b, ir_flt_imm(b, dot(call, 2, 1), 0), x, ir_fneg(b, x));
    case GLSLstd450Reflect: return ir_ffma(b, ir_fmul_imm(b, dot(call, 1, 0), -2), arg(call, 1, i), x);
    default: return refract(call, i);
    }
}

static ir_value pack(const struct glsl_call *call)
{
    struct ir_builder *b = call->b;
    unsigned count = argument(call, 0)->type->part_count;
    unsigned bits = call->result->type->bits;
    if (count != 2 && count != 4)
        spirv_reject(call->t, "only 2 or 4 components can be packed");
    bool is_signed = call->function == GLSLstd450PackSnorm4x8 || call->function == GLSLstd450PackSnorm2x16;
    uint64_t width = bits / count;
    ir_value packed = ir_const(b, bits, 0);
    for (unsigned i = 0; i < count; i++) {
        ir_value x = arg(call, 0, i);
        if (call->function == GLSLstd450PackHalf2x16) {
            x = ir_fresize(b, x, 16);
        } else if (call->function != GLSLstd450PackDouble2x32) {
            x = ir_fclamp(b, x, ir_f32(b, is_signed ? -1 : 0), ir_f32(b, 1));
            x = ir_and_imm(b, ir_f2i_round(b, ir_fmul_imm(b, x, (double)low_bits(width - is_signed))), low_bits(width));
        }
        packed = ir_or(b, packed, ir_shl_imm(b, ir_uresize(b, x, bits), i * width));
    }
    return packed;
}

static ir_value unpack(const struct glsl_call *call, uint64_t i)
{
    struct ir_builder *b = call->b;
    ir_value packed = arg(call, 0, 0);
    unsigned width = ir_bits(b, packed) / call->result->type->part_count;
    if (width < 8 || !is_power_of_two(width))
        spirv_reject(call->t, "only 2 or 4 components can be unpacked");
    ir_value field = ir_uresize(b, ir_ushr_imm(b, packed, i * width), width);
    switch (call->function) {
    case GLSLstd450UnpackDouble2x32: return field;
    case GLSLstd450UnpackHalf2x16: return ir_fresize(b, field, 32);
    case GLSLstd450UnpackUnorm2x16:
    case GLSLstd450UnpackUnorm4x8: return ir_fdiv_imm(b, ir_i2f(b, ir_uresize(b, field, 32)), (double)low_bits(width));
    default:
        return ir_fmax_imm(b, ir_fdiv_imm(b, ir_i2f(b, ir_sresize(b, field, 32)), (double)low_bits(width - 1)), -1);
    }
}

static ir_value highest_bit(struct ir_builder *b, ir_value x, unsigned bits)
{
    return ir_sresize(b, ir_isub(b, ir_const(b, ir_bits(b, x), ir_bits(b, x) - 1), ir_clz(b, x)), bits);
}

static ir_value of_integers(const struct glsl_call *call, uint32_t i)
{
    struct ir_builder *b = call->b;
    ir_value x = arg(call, 0, i);
    unsigned bits = call->result->type->bits;
    switch (call->function) {
    case GLSLstd450SAbs: return ir_smax(b, x, ir_ineg(b, x));
    case GLSLstd450SSign: return ir_smin_imm(b, ir_smax_imm(b, x, -1), 1);
    case GLSLstd450UMin: return ir_umin(b, x, arg(call, 1, i));
    case GLSLstd450SMin: return ir_smin(b, x, arg(call, 1, i));
    case GLSLstd450UMax: return ir_umax(b, x, arg(call, 1, i));
    case GLSLstd450SMax: return ir_smax(b, x, arg(call, 1, i));
    case GLSLstd450UClamp: return ir_umin(b, ir_umax(b, x, arg(call, 1, i)), arg(call, 2, i));
    case GLSLstd450SClamp: return ir_sclamp(b, x, arg(call, 1, i), arg(call, 2, i));
    case GLSLstd450FindILsb: return highest_bit(b, ir_and(b, x, ir_ineg(b, x)), bits);
    case GLSLstd450FindSMsb: return highest_bit(b, ir_xor(b, x, ir_sshr_imm(b, x, ir_bits(b, x) - 1)), bits);
    case GLSLstd450FindUMsb: return highest_bit(b, x, bits);
    default: return IR_NONE;
    }
}

/*
 * The IR's minimum and maximum return their second source for a NaN. A constant is therefore put second, so that it
 * wins over a NaN as it does on GPUs. If the shader preserves signed zeros, -0 is less than +0.
 */
static ir_value min_or_max(const struct glsl_call *call, enum ir_op op, ir_value x, ir_value y, bool avoids_nan)
{
    struct ir_builder *b = call->b;
    bool swap = ir_is_const(b, x);
    ir_value extreme =
        avoids_nan ? spirv_nan_avoiding(b, op, x, y) : IR_EMIT(b, op, ir_bits(b, x), 0, swap ? y : x, swap ? x : y);
    if (!call->orders_zeros)
        return extreme;
    return ir_select(b, ir_feq(b, x, y), op == IR_FMIN ? ir_or(b, x, y) : ir_and(b, x, y), extreme);
}

static ir_value smooth_step(struct ir_builder *b, ir_value low, ir_value high, ir_value x)
{
    ir_value t = ir_saturate(b, ir_fdiv(b, ir_fsub(b, x, low), ir_fsub(b, high, low)));
    return ir_fmul(b, ir_fmul(b, t, t), ir_ffma(b, t, float_like(b, t, -2), float_like(b, t, 3)));
}

static ir_value of_floats(const struct glsl_call *call, uint32_t i)
{
    struct ir_builder *b = call->b;
    ir_value x = arg(call, 0, i);
    ir_value one = float_like(b, x, 1);
    ir_value zero = float_like(b, x, 0);
    if (elementary_functions[call->function])
        return IR_EMIT(b, IR_MATH, 32, elementary_functions[call->function] - 1, ir_fresize(b, x, 32),
                       call->function == GLSLstd450Pow || call->function == GLSLstd450Atan2
                           ? ir_fresize(b, arg(call, 1, i), 32)
                           : IR_NONE);
    switch (call->function) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return ir_fround(b, x);
    case GLSLstd450Trunc: return ir_ftrunc(b, x);
    case GLSLstd450FAbs: return ir_fabs(b, x);
    case GLSLstd450FSign:
        return ir_select(b, ir_flt(b, zero, ir_fabs(b, x)), ir_or(b, ir_and(b, x, float_like(b, x, -0.0)), one), zero);
    case GLSLstd450Floor: return ir_ffloor(b, x);
    case GLSLstd450Ceil: return ir_fceil(b, x);
    case GLSLstd450Fract: return ir_fsub(b, x, ir_ffloor(b, x));
    case GLSLstd450Radians: return ir_fmul_imm(b, x, M_PI / 180);
    case GLSLstd450Degrees:
        /* The spec asks for a correctly rounded constant, which we round to the precision of the result. */
        return ir_fmul(b, x, widen(b, ir_float(b, MAX(call->result->type->bits, 16), 180 / M_PI)));
    case GLSLstd450Sqrt: return ir_fsqrt(b, x);
    case GLSLstd450InverseSqrt: return ir_fdiv(b, one, ir_fsqrt(b, x));
    case GLSLstd450FMin: return min_or_max(call, IR_FMIN, x, arg(call, 1, i), false);
    case GLSLstd450FMax: return min_or_max(call, IR_FMAX, x, arg(call, 1, i), false);
    case GLSLstd450FClamp: return ir_fclamp(b, x, arg(call, 1, i), arg(call, 2, i));
    case GLSLstd450NMin: return min_or_max(call, IR_FMIN, x, arg(call, 1, i), true);
    case GLSLstd450NMax: return min_or_max(call, IR_FMAX, x, arg(call, 1, i), true);
    case GLSLstd450NClamp:
        return spirv_nan_avoiding(b, IR_FMIN, spirv_nan_avoiding(b, IR_FMAX, x, arg(call, 1, i)), arg(call, 2, i));
    case GLSLstd450FMix:
        return ir_ffma(b, arg(call, 1, i), arg(call, 2, i), ir_fmul(b, x, ir_fsub(b, one, arg(call, 2, i))));
    case GLSLstd450Step: return ir_select(b, ir_flt(b, arg(call, 1, i), x), zero, one);
    case GLSLstd450SmoothStep: return smooth_step(b, x, arg(call, 1, i), arg(call, 2, i));
    case GLSLstd450Fma: return ir_ffma(b, x, arg(call, 1, i), arg(call, 2, i));
    case GLSLstd450Ldexp: return scale_by_power(b, x, arg(call, 1, i));
    case GLSLstd450Determinant:
    case GLSLstd450MatrixInverse: return of_matrix(call, i);
    case GLSLstd450Length ... GLSLstd450Refract: return geometric(call, i);
    default: spirv_reject(call->t, "GLSL.std.450 instruction %u does not apply to its operands", call->function);
    }
}

static ir_value component(const struct glsl_call *call, uint32_t i)
{
    if (call->function >= GLSLstd450PackSnorm4x8 && call->function <= GLSLstd450PackDouble2x32)
        return pack(call);
    if (call->function >= GLSLstd450UnpackSnorm2x16 && call->function <= GLSLstd450UnpackDouble2x32)
        return unpack(call, i);
    ir_value integer = of_integers(call, i);
    return integer ? integer : ir_fresize(call->b, of_floats(call, i), call->result->type->bits);
}

static void interpolate(const struct glsl_call *call)
{
    const struct value *pointer = argument(call, 0);
    if (!pointer->interface || pointer->interface->is_output)
        spirv_reject(call->t, "only inputs can be interpolated");
    union ir_slot point = {.sample_point = AT_CENTROID};
    ir_value where[2] = {IR_NONE, IR_NONE};
    if (call->function == GLSLstd450InterpolateAtSample) {
        point.sample_point = AT_SAMPLE;
        where[0] = ir_uresize(call->b, arg(call, 1, 0), 32);
    } else if (call->function == GLSLstd450InterpolateAtOffset) {
        point.sample_point = AT_OFFSET;
        for (unsigned axis = 0; axis < 2; axis++)
            where[axis] = ir_fresize(call->b, arg(call, 1, axis), 32);
    }
    spirv_load_interface(call->t, pointer, &point, where, call->result);
}

void spirv_translate_glsl(struct translator *t, const struct instruction *in)
{
    struct glsl_call call = {.t = t, .b = t->b, .function = spirv_word(t, in, 1)};
    call.orders_zeros = !spirv_allows(t, in, SpvFPFastMathModeNSZMask);
    if (call.function >= GLSLstd450Count)
        spirv_reject(t, "GLSL.std.450 has no instruction %u", call.function);
    for (uint32_t i = 0; i < ARRAY_SIZE(call.arguments) && 2 + i < in->count; i++)
        call.arguments[i] = spirv_operand(t, in, 2 + i);
    call.result = spirv_define_result(t, in);
    if (call.result->type->minifloat || (call.arguments[0] && call.arguments[0]->type->minifloat))
        spirv_reject(t, "GLSL.std.450 instruction %u needs IEEE 754 floats", call.function);

    spirv_push_float_controls(t, in);
    switch (call.function) {
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct:
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct: split(&call); break;
    case GLSLstd450InterpolateAtCentroid ... GLSLstd450InterpolateAtOffset: interpolate(&call); break;
    default:
        if (call.result->type->bits < 8)
            spirv_reject(t, "GLSL.std.450 instruction %u cannot make a value of type %%%u", call.function, in->type_id);
        for (uint32_t i = 0; i < call.result->type->part_count; i++)
            call.result->parts[i] = component(&call, i);
    }
    spirv_pop_float_controls(t, in, call.result);
}
