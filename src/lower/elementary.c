/*
 * The elementary functions, as range reduction and a polynomial. The polynomials are minimax fits, with the lowest
 * power first. Errors are measured against binary64, and "the spec" means the table "Precision of GLSL.std.450
 * Instructions" in Vulkan, "Precision of Individual Operations".
 *
 * The IR's fmin and fmax return their second source for a NaN, and the order of their sources here relies on that.
 * Where a NaN is taken apart with ir_raw_bits(), another path carries it to the result.
 */
#include "lower/elementary.h"

#include <float.h>
#include <math.h>

#define SIGN_BIT 0x80000000
#define MANTISSA_BITS 23
#define EXPONENT_BIAS 127

/* Adding this to a float below 2^22 rounds the float to an integer, which lands in the lowest bits of the sum. */
#define ROUNDER 0x1.8p23

#define POLYNOMIAL(b, x, ...) polynomial(b, x, (const float[]){__VA_ARGS__}, ARRAY_SIZE(((float[]){__VA_ARGS__})))

static ir_value polynomial(struct ir_builder *b, ir_value x, const float *coefficients, unsigned count)
{
    ir_value sum = ir_f32(b, coefficients[count - 1]);
    for (unsigned i = count - 1; i-- > 0;)
        sum = ir_ffma(b, sum, x, ir_f32(b, coefficients[i]));
    return sum;
}

/* These two clamps pass a NaN through. */
static ir_value at_most(struct ir_builder *b, ir_value x, float limit)
{
    return ir_fmin(b, ir_f32(b, limit), x);
}

static ir_value at_least(struct ir_builder *b, ir_value x, float limit)
{
    return ir_fmax(b, ir_f32(b, limit), x);
}

static ir_value subtract_from(struct ir_builder *b, double constant, ir_value x)
{
    return ir_fsub(b, ir_float(b, 32, constant), x);
}

static ir_value with_sign_of(struct ir_builder *b, ir_value magnitude, ir_value x)
{
    return ir_or(b, magnitude, ir_and_imm(b, x, SIGN_BIT));
}

/* x = n pi + rest, with |rest| <= pi / 2. The sine and cosine of one angle share this work. */
struct half_turns {
    ir_value rest, rest_squared;
    ir_value sign; /* set if n is odd */
};

static struct half_turns remove_half_turns(struct ir_builder *b, ir_value x)
{
    /*
     * Cody and Waite's reduction, with pi in two parts. The high one is rounded down so that both are positive, which
     * keeps the sign of -0.
     */
    const float pi_high = 0x1.921fb4p1F;
    const float pi_low = (float)(M_PI - pi_high);
    ir_value rounded = ir_ffma(b, x, ir_float(b, 32, M_1_PI), ir_f32(b, ROUNDER));
    ir_value n = ir_fsub_imm(b, rounded, ROUNDER);
    ir_value rest = ir_ffma(b, n, ir_f32(b, -pi_low), ir_ffma(b, n, ir_f32(b, -pi_high), x));
    return (struct half_turns){rest, ir_fmul(b, rest, rest), ir_shl_imm(b, ir_raw_bits(b, rounded), 31)};
}

static ir_value sine_of_rest(struct ir_builder *b, struct half_turns angle)
{
    return ir_fmul(
        b, angle.rest,
        POLYNOMIAL(b, angle.rest_squared, 1, -0.166666567F, 0.00833300874F, -0.000198060385F, 2.59886633e-6F));
}

/* Reducing a huge angle can leave any remainder. With its square clamped to 9, the polynomial stays within [-1, 1]. */
static ir_value cosine_of_rest(struct ir_builder *b, struct half_turns angle)
{
    ir_value squared = at_most(b, angle.rest_squared, 9);
    return POLYNOMIAL(b, squared, 1, -0.499999315F, 0.0416639633F, -0.00138557085F, 2.31890335e-5F);
}

/* Absolute error below 2.5e-7 for |x| <= 1e5; the spec allows 2^-11 for |x| <= pi. Always within [-1, 1]. */
static ir_value sine(struct ir_builder *b, ir_value x)
{
    struct half_turns angle = remove_half_turns(b, x);
    angle.rest = ir_xor(b, ir_raw_bits(b, angle.rest), angle.sign);
    return at_least(b, at_most(b, sine_of_rest(b, angle), 1), -1);
}

/* The error and the range are those of sine(). */
static ir_value cosine(struct ir_builder *b, ir_value x)
{
    struct half_turns angle = remove_half_turns(b, x);
    return ir_fmul(b, cosine_of_rest(b, angle), ir_or(b, angle.sign, ir_f32(b, 1)));
}

/* Sine over cosine, whose signs cancel. Relative error below 2.5e-7 / |cos x|. */
static ir_value tangent(struct ir_builder *b, ir_value x)
{
    struct half_turns angle = remove_half_turns(b, x);
    return ir_fdiv(b, sine_of_rest(b, angle), cosine_of_rest(b, angle));
}

/* NaN outside [-1, 1]. As functions of this root, the arcsine and arccosine are smooth at |x| = 1. */
static ir_value root_of_distance_to_one(struct ir_builder *b, ir_value x)
{
    return ir_fsqrt(b, subtract_from(b, 1, ir_fabs(b, x)));
}

/* x P(sqrt(1 - |x|)). Relative error below 1e-5; the spec allows 4096 ULP, which is 2.4e-4 or more. */
static ir_value arcsine(struct ir_builder *b, ir_value x)
{
    ir_value root = root_of_distance_to_one(b, x);
    return ir_fmul(b, x,
                   POLYNOMIAL(b, root, 1.57079637F, -1.41383243F, 1.56105888F, -1.44697058F, 1.20771682F, -0.673945487F,
                              0.195176423F));
}

static ir_value mirror_if_negative(struct ir_builder *b, ir_value angle, ir_value x)
{
    return ir_select(b, ir_slt_imm(b, x, 0), subtract_from(b, M_PI, angle), angle);
}

/* sqrt(1 - |x|) P(|x|). Relative error below 1.2e-6; the spec allows 4096 ULP. */
static ir_value arccosine(struct ir_builder *b, ir_value x)
{
    ir_value factor = POLYNOMIAL(b, ir_fabs(b, x), (float)M_PI_2, -0.214536339F, 0.0880106539F, -0.0452641249F,
                                 0.0196529478F, -0.00444715936F);
    return mirror_if_negative(b, ir_fmul(b, root_of_distance_to_one(b, x), factor), x);
}

/* An angle of the first quadrant from its shorter side over its longer one. The fit is exact at the diagonal. */
static ir_value quadrant_angle(struct ir_builder *b, ir_value ratio, ir_value is_steep)
{
    ir_value squared = ir_fmul(b, ratio, ratio);
    ir_value angle = ir_fmul(
        b, ratio, POLYNOMIAL(b, squared, 1, -0.333090395F, 0.196167484F, -0.122381471F, 0.0585103743F, -0.0138077987F));
    return ir_select(b, is_steep, subtract_from(b, M_PI_2, angle), angle);
}

/* An odd polynomial of |x| or 1 / |x|. Relative error below 1e-5; the spec allows 4096 ULP. */
static ir_value arctangent(struct ir_builder *b, ir_value x)
{
    ir_value slope = ir_fabs(b, x);
    ir_value ratio = ir_fdiv(b, at_most(b, slope, 1), at_least(b, slope, 1));
    return with_sign_of(b, quadrant_angle(b, ratio, ir_flt(b, ir_f32(b, 1), slope)), x);
}

/* The method and the error are those of arctangent(). Zeros and infinities give what IEEE 754 asks for. */
static ir_value arctangent2(struct ir_builder *b, ir_value y, ir_value x)
{
    ir_value rise = ir_fabs(b, y);
    ir_value run = ir_fabs(b, x);

    /* Compared as integers, NaN is the longer side. The least denormal stands in for 0, to avoid 0 / 0. */
    ir_value shorter = ir_umin(b, rise, run);
    ir_value longer = ir_umax_imm(b, ir_umax(b, rise, run), 1);
    ir_value ratio = ir_select(b, ir_feq(b, shorter, longer), ir_f32(b, 1), ir_fdiv(b, shorter, longer));
    return with_sign_of(b, mirror_if_negative(b, quadrant_angle(b, ratio, ir_flt(b, run, rise)), x), y);
}

/* 2^x = scale (1 + fraction slope). */
struct power_of_two {
    ir_value scale, fraction, slope;
};

/* For x >= -127. The scale is 0 below -126 and infinite from 128 on. The fit is exact at both ends. */
static struct power_of_two split_power(struct ir_builder *b, ir_value x)
{
    /* The clamp is not at 128 itself, where a fraction of 0 times the infinite scale would give a NaN. */
    x = at_most(b, x, 128.5F);
    ir_value whole = ir_ffloor(b, x);
    ir_value fraction = ir_fsub(b, x, whole);
    return (struct power_of_two){
        .scale = ir_shl_imm(b, ir_raw_bits(b, ir_fadd_imm(b, whole, ROUNDER + EXPONENT_BIAS)), MANTISSA_BITS),
        .fraction = fraction,
        .slope = POLYNOMIAL(b, fraction, 0.693152964F, 0.240147248F, 0.0558549725F, 0.00894809421F, 0.00189672131F),
    };
}

/* Error below 2.5 ULP; the spec allows 3 + 2|x|. Exact for integers. Denormal results become 0, as on GPUs. */
static ir_value exponential2(struct ir_builder *b, ir_value x)
{
    struct power_of_two power = split_power(b, at_least(b, x, -EXPONENT_BIAS));
    return ir_fmul(b, ir_ffma(b, power.fraction, power.slope, ir_f32(b, 1)), power.scale);
}

/* Rounding the product adds up to 1.25|x| ULP, within the same bound of the spec. */
static ir_value exponential(struct ir_builder *b, ir_value x)
{
    return exponential2(b, ir_fmul_imm(b, x, M_LOG2E));
}

/* e^(factor x) - 1 for x >= 0, without cancellation near 0. */
static ir_value exponential_minus_one(struct ir_builder *b, ir_value x, double factor)
{
    struct power_of_two power = split_power(b, ir_fmul_imm(b, x, factor * M_LOG2E));
    return ir_ffma(b, ir_fmul(b, power.fraction, power.slope), power.scale, ir_fsub_imm(b, power.scale, 1));
}

/* (m + m / (m + 1)) / 2 with m = e^|x| - 1. The error is that of exp times cosh x, and relatively below 1e-5. */
static ir_value hyperbolic_sine(struct ir_builder *b, ir_value x)
{
    ir_value m = exponential_minus_one(b, ir_fabs(b, x), 1);

    /* The minimum turns infinity over infinity into 1. */
    ir_value quotient = ir_fmin_imm(b, ir_fdiv(b, m, ir_fadd_imm(b, m, 1)), 1);
    return with_sign_of(b, ir_fmul_imm(b, ir_fadd(b, m, quotient), 0.5), x);
}

/* (e + 1 / e) / 2 with e = e^|x|. The error is that of exp. */
static ir_value hyperbolic_cosine(struct ir_builder *b, ir_value x)
{
    ir_value e = exponential(b, ir_fabs(b, x));
    ir_value half = ir_f32(b, 0.5F);
    return ir_ffma(b, e, half, ir_fdiv(b, half, e));
}

/* m / (m + 2) with m = e^2|x| - 1, which is 1 from 10 on. Absolute error below 1.5e-7, relative below 1e-5. */
static ir_value hyperbolic_tangent(struct ir_builder *b, ir_value x)
{
    ir_value m = exponential_minus_one(b, at_most(b, ir_fabs(b, x), 10), 2);
    return with_sign_of(b, ir_fdiv(b, m, ir_fadd_imm(b, m, 2)), x);
}

/* n + f P(f) for x = 2^n (1 + f), with 1 + f between sqrt(1/2) and sqrt(2). `of_zero` serves all x below FLT_MIN. */
static ir_value logarithm2_or(struct ir_builder *b, ir_value x, float of_zero)
{
    uint32_t lowest = float_bits((float)M_SQRT1_2);
    ir_value shifted = ir_isub_imm(b, ir_raw_bits(b, x), lowest);
    ir_value n = ir_i2f(b, ir_sshr_imm(b, shifted, MANTISSA_BITS));
    ir_value f = ir_fsub_imm(b, ir_iadd_imm(b, ir_bit_field(b, shifted, 0, MANTISSA_BITS), lowest), 1);
    ir_value slope = POLYNOMIAL(b, f, 1.44269478F, -0.721357107F, 0.480938882F, -0.360088199F, 0.286717117F,
                                -0.250068098F, 0.236835927F, -0.145688444F);

    /* x - FLT_MAX wins the maximum only if x is infinite or NaN, which passes those through. */
    ir_value result = ir_fmax(b, ir_ffma(b, f, slope, n), ir_fsub_imm(b, x, FLT_MAX));
    return ir_select(b, ir_flt_imm(b, x, FLT_MIN), ir_f32(b, of_zero), result);
}

/*
 * Absolute error below 1.5e-7 in [0.5, 2] and 1.3 ULP outside; the spec allows 2^-21 and 3 ULP. Exact for powers of
 * two. Denormals count as 0, as on GPUs.
 */
static ir_value logarithm2(struct ir_builder *b, ir_value x)
{
    /* A negative x gives the NaN with all bits set, because LLVM can then turn the select into an OR. */
    return ir_select(b, ir_flt_imm(b, x, 0), ir_u32(b, UINT32_MAX), logarithm2_or(b, x, -INFINITY));
}

/* Absolute error below 1.5e-7 in [0.5, 2] and 2.2 ULP outside. */
static ir_value logarithm(struct ir_builder *b, ir_value x)
{
    return ir_fmul_imm(b, logarithm2(b, x), M_LN2);
}

/* The spec's formula for asinh (1) and acosh (-1), with the error of log. Infinite once x^2 overflows. */
static ir_value inverse_hyperbolic(struct ir_builder *b, ir_value x, float addend)
{
    return logarithm(b, ir_fadd(b, x, ir_fsqrt(b, ir_ffma(b, x, x, ir_f32(b, addend)))));
}

/* The spec's formula, with the error of log. */
static ir_value hyperbolic_arctangent(struct ir_builder *b, ir_value x)
{
    return ir_fmul_imm(b, logarithm2(b, ir_fdiv(b, ir_fadd_imm(b, x, 1), subtract_from(b, 1, x))), M_LN2 / 2);
}

/* x^(halves / 2) by squaring. Relative error below (1 + halves / 2) 2^-24, under that of the general way. */
static ir_value power_by_products(struct ir_builder *b, ir_value x, unsigned halves)
{
    ir_value product = halves & 1 ? ir_fsqrt(b, x) : ir_f32(b, 1);
    for (unsigned left = halves / 2; left; left /= 2) {
        if (left & 1)
            product = ir_fmul(b, product, x);
        if (left > 1)
            x = ir_fmul(b, x, x);
    }
    return product;
}

/*
 * 2^(y log2 x), from which the spec derives its bound. A finite logarithm of 0 makes 0^0 = 1. Negative x, for which
 * the result is undefined, count as 0.
 */
static ir_value power(struct ir_builder *b, ir_value x, ir_value y)
{
    enum { MAX_HALVES = 512 };
    if (ir_is_const(b, y)) {
        float exponent = float_from_bits((uint32_t)ir_def(b, y)->imm);
        float halves = 2 * fabsf(exponent);
        if (halves <= MAX_HALVES && halves == floorf(halves)) {
            ir_value product = power_by_products(b, x, (unsigned)halves);
            return exponent < 0 ? ir_fdiv(b, ir_f32(b, 1), product) : product;
        }
    }
    return exponential2(b, ir_fmul(b, y, logarithm2_or(b, x, -FLT_MAX)));
}

ir_value lower_math(struct ir_builder *b, enum ir_math function, ir_value x, ir_value y)
{
    switch (function) {
    case IR_MATH_SIN: return sine(b, x);
    case IR_MATH_COS: return cosine(b, x);
    case IR_MATH_TAN: return tangent(b, x);
    case IR_MATH_ASIN: return arcsine(b, x);
    case IR_MATH_ACOS: return arccosine(b, x);
    case IR_MATH_ATAN: return arctangent(b, x);
    case IR_MATH_ATAN2: return arctangent2(b, x, y);
    case IR_MATH_SINH: return hyperbolic_sine(b, x);
    case IR_MATH_COSH: return hyperbolic_cosine(b, x);
    case IR_MATH_TANH: return hyperbolic_tangent(b, x);
    case IR_MATH_ASINH: return with_sign_of(b, inverse_hyperbolic(b, ir_fabs(b, x), 1), x);
    case IR_MATH_ACOSH: return inverse_hyperbolic(b, x, -1);
    case IR_MATH_ATANH: return hyperbolic_arctangent(b, x);
    case IR_MATH_EXP: return exponential(b, x);
    case IR_MATH_EXP2: return exponential2(b, x);
    case IR_MATH_LOG: return logarithm(b, x);
    case IR_MATH_LOG2: return logarithm2(b, x);
    case IR_MATH_POW: return power(b, x, y);
    }
    return ir_undef(b, 32);
}
