/* Interprets what lower_math() emits and compares it with libm in binary64. */
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "lower/elementary.h"

#include <cmocka.h>

#ifndef SWEEP_STEPS
#define SWEEP_STEPS 12000
#endif

enum { MAX_INSTRUCTIONS = 128 };

struct routine {
    struct ir_program program;
    ir_value result;
};

static struct fallible_arena memory;
static struct arena arena = {.memory = &memory};

/* The arguments are inputs 0 and 1, unless `constant_y` is given. */
static struct routine emit(enum ir_math function, const float *constant_y)
{
    struct ir_builder b;
    ir_builder_init(&b, &arena, 0);
    ir_value x = IR_EMIT(&b, IR_INPUT, 32, 0, IR_NONE, IR_NONE, IR_NONE);
    ir_value y = constant_y ? ir_f32(&b, *constant_y) : IR_EMIT(&b, IR_INPUT, 32, 1, IR_NONE, IR_NONE, IR_NONE);
    ir_value result = lower_math(&b, function, x, y);
    assert_null(ir_validate(&arena, &b.program));
    assert_true(b.program.code.count <= MAX_INSTRUCTIONS);
    return (struct routine){b.program, result};
}

static float run(const struct routine *routine, float x, float y)
{
    static uint64_t values[MAX_INSTRUCTIONS];
    ir_for_each(value, &routine->program) {
        const struct ir_instr *instr = ir_at(&routine->program, value);
        uint64_t sources[3] = {0};
        for (uint32_t i = 0; i < instr->source_count; i++)
            sources[i] = values[instr->sources[i]];
        if (instr->op == IR_INPUT)
            values[value] = float_bits(instr->imm ? y : x);
        else if (instr->op == IR_RAW_BITS)
            values[value] = sources[0];
        else
            values[value] = instr->op == IR_CONST ? instr->imm : ir_fold(instr->op, instr->bits, 32, 0, sources);
    }
    return float_from_bits((uint32_t)values[routine->result]);
}

/* Units in which errors are measured. */
static double absolute(UNUSED double x, UNUSED double exact)
{
    return 1;
}

static double relative(UNUSED double x, double exact)
{
    return fmax(fabs(exact), FLT_MIN);
}

static double ulp(double x, double exact)
{
    return ldexp(1, ilogb(relative(x, exact)) - 23);
}

static double exp_ulp(double x, double exact)
{
    return ulp(x, exact) * (2.5 + 1.25 * fabs(x));
}

static double sinh_ulp(double x, UNUSED double exact)
{
    return exp_ulp(x, cosh(x));
}

static double tan_unit(double x, double exact)
{
    return relative(x, exact) / fabs(cos(x));
}

static double ulp_from_one(double x, double exact)
{
    return ulp(x, fmax(fabs(exact), 1));
}

struct sweep {
    const char *name;
    enum ir_math function;
    double (*exact)(double);
    float low, high;
    double (*unit)(double x, double exact);
    double bound;
};

#define SWEEP(function, exact, low, high, unit, bound) \
    {#exact " from " #low " to " #high ", " #unit, IR_MATH_##function, exact, low, high, unit, bound}

static struct sweep sweeps[] = {
    SWEEP(SIN, sin, -4, 4, absolute, 2.5e-7),
    SWEEP(SIN, sin, -1e5F, 1e5F, absolute, 2.5e-7),
    SWEEP(SIN, sin, -1, 1, ulp, 2),
    SWEEP(COS, cos, -4, 4, absolute, 2.5e-7),
    SWEEP(COS, cos, -1e5F, 1e5F, absolute, 2.5e-7),
    SWEEP(TAN, tan, -1.57F, 1.57F, tan_unit, 3e-7),
    SWEEP(TAN, tan, 1.571F, 4.712F, tan_unit, 3e-7),
    SWEEP(ASIN, asin, -1, 1, relative, 1e-5),
    SWEEP(ACOS, acos, -1, 1, relative, 1.2e-6),
    SWEEP(ATAN, atan, -4, 4, relative, 1e-5),
    SWEEP(ATAN, atan, -FLT_MAX, FLT_MAX, relative, 1e-5),
    SWEEP(SINH, sinh, -88, 88, sinh_ulp, 1),
    SWEEP(SINH, sinh, -2, 2, relative, 1e-5),
    SWEEP(COSH, cosh, -88, 88, exp_ulp, 1),
    SWEEP(TANH, tanh, -12, 12, absolute, 1.5e-7),
    SWEEP(TANH, tanh, -FLT_MAX, FLT_MAX, relative, 1e-5),
    SWEEP(ASINH, asinh, -1e19F, 1e19F, ulp_from_one, 2.5),
    SWEEP(ACOSH, acosh, 1, 1e19F, ulp_from_one, 2.5),
    SWEEP(ATANH, atanh, -0.9999999F, 0.9999999F, ulp_from_one, 2.5),
    SWEEP(EXP, exp, -2, 2, exp_ulp, 1),
    SWEEP(EXP, exp, -87.3F, 88.72F, exp_ulp, 1),
    SWEEP(EXP2, exp2, -1, 1, ulp, 2.5),
    SWEEP(EXP2, exp2, -126, 127.99999F, ulp, 2.5),
    SWEEP(LOG, log, FLT_MIN, 0.5F, ulp, 2.2),
    SWEEP(LOG, log, 0.5F, 2, absolute, 1.5e-7),
    SWEEP(LOG, log, 2, 8, ulp, 2.2),
    SWEEP(LOG, log, 8, FLT_MAX, ulp, 2.2),
    SWEEP(LOG2, log2, FLT_MIN, 0.5F, ulp, 1.3),
    SWEEP(LOG2, log2, 0.5F, 2, absolute, 1.5e-7),
    SWEEP(LOG2, log2, 2, FLT_MAX, ulp, 1.3),
};

/* Floats numbered in rising order. */
static double rank_of(float x)
{
    return copysign(float_bits(fabsf(x)), x);
}

/* Even steps are evenly spaced in value and odd ones in rank, so that both large and small numbers are dense. */
static float point_of_sweep(float low, float high, unsigned step)
{
    double share = (double)step / SWEEP_STEPS;
    if (step % 2 == 0)
        return (float)(low * (1 - share) + high * share);
    double rank = rank_of(low) * (1 - share) + rank_of(high) * share;
    return copysignf(float_from_bits((uint32_t)fabs(rank)), (float)rank);
}

static void expect_near(float x, float y, float result, double exact, double tolerance)
{
    if (!(fabs(result - exact) <= tolerance))
        fail_msg("(%.9g, %.9g) gives %.9g, which is not within %.3g of %.9g", x, y, result, tolerance, exact);
}

static void test_sweep(void **state)
{
    const struct sweep *sweep = *state;
    struct routine routine = emit(sweep->function, NULL);
    for (unsigned step = 0; step <= SWEEP_STEPS; step++) {
        float x = point_of_sweep(sweep->low, sweep->high, step);
        double exact = sweep->exact(x);
        expect_near(x, 0, run(&routine, x, 0), exact, sweep->bound * sweep->unit(x, exact));
    }
}

static void expect_same(enum ir_math function, float x, float y, float expected)
{
    struct routine routine = emit(function, NULL);
    float result = run(&routine, x, y);
    if (isnan(expected) ? !isnan(result) : float_bits(result) != float_bits(expected))
        fail_msg("function %u of (%.9g, %.9g) gives %.9g, not %.9g", function, x, y, result, expected);
}

static void test_special_values(UNUSED void **state)
{
    const float inf = INFINITY, right_angle = (float)M_PI_2;
    const float arguments[] = {0, -0.0F, inf, -inf, NAN};
    /* clang-format off */
    const float results[][ARRAY_SIZE(arguments) - 1] = {
        [IR_MATH_SIN]   = {0,           -0.0F,       NAN,         NAN},
        [IR_MATH_COS]   = {1,           1,           NAN,         NAN},
        [IR_MATH_TAN]   = {0,           -0.0F,       NAN,         NAN},
        [IR_MATH_ASIN]  = {0,           -0.0F,       NAN,         NAN},
        [IR_MATH_ACOS]  = {right_angle, right_angle, NAN,         NAN},
        [IR_MATH_ATAN]  = {0,           -0.0F,       right_angle, -right_angle},
        [IR_MATH_ATAN2] = {0,           -0.0F,       right_angle, -right_angle},
        [IR_MATH_SINH]  = {0,           -0.0F,       inf,         -inf},
        [IR_MATH_COSH]  = {1,           1,           inf,         inf},
        [IR_MATH_TANH]  = {0,           -0.0F,       1,           -1},
        [IR_MATH_ASINH] = {0,           -0.0F,       inf,         -inf},
        [IR_MATH_ACOSH] = {NAN,         NAN,         inf,         NAN},
        [IR_MATH_ATANH] = {0,           0,           NAN,         NAN},
        [IR_MATH_EXP]   = {1,           1,           inf,         0},
        [IR_MATH_EXP2]  = {1,           1,           inf,         0},
        [IR_MATH_LOG]   = {-inf,        -inf,        inf,         NAN},
        [IR_MATH_LOG2]  = {-inf,        -inf,        inf,         NAN},
        [IR_MATH_POW]   = {0,           0,           inf,         0},
    };
    /* clang-format on */
    for (unsigned function = 0; function < ARRAY_SIZE(results); function++)
        for (unsigned i = 0; i < ARRAY_SIZE(arguments); i++)
            expect_same(function, arguments[i], 1, isnan(arguments[i]) ? NAN : results[function][i]);
}

static void test_landmarks(UNUSED void **state)
{
    static const struct {
        enum ir_math function;
        float x, y, expected;
    } cases[] = {
        {IR_MATH_SIN, M_PI_2, 0, 1},
        {IR_MATH_COS, M_PI, 0, -1},
        {IR_MATH_ASIN, 1, 0, M_PI_2},
        {IR_MATH_ASIN, 2, 0, NAN},
        {IR_MATH_ACOS, 1, 0, 0},
        {IR_MATH_ACOS, -1, 0, M_PI},
        {IR_MATH_ACOS, -2, 0, NAN},
        {IR_MATH_ATAN, 1, 0, M_PI_4},
        {IR_MATH_SINH, -100, 0, -INFINITY},
        {IR_MATH_TANH, 10, 0, 1},
        {IR_MATH_ACOSH, 1, 0, 0},
        {IR_MATH_ACOSH, 0.5F, 0, NAN},
        {IR_MATH_ATANH, -1, 0, -INFINITY},
        {IR_MATH_ATANH, 2, 0, NAN},
        {IR_MATH_EXP, 88.73F, 0, INFINITY},
        {IR_MATH_EXP, -104, 0, 0},
        {IR_MATH_EXP, FLT_TRUE_MIN, 0, 1},
        {IR_MATH_EXP2, -FLT_TRUE_MIN, 0, 1},
        {IR_MATH_EXP2, 128, 0, INFINITY},
        {IR_MATH_LOG, 1, 0, 0},
        {IR_MATH_LOG, -1, 0, NAN},
        {IR_MATH_LOG2, FLT_MIN / 2, 0, -INFINITY},
        {IR_MATH_POW, 0, 1e-6F, 0},
        {IR_MATH_POW, 0, 0, 1},
        {IR_MATH_POW, 1, FLT_MAX, 1},
        {IR_MATH_POW, 7, 0, 1},
        {IR_MATH_POW, 4, 1.5F, 8},
        {IR_MATH_POW, 2, NAN, NAN},
    };
    for (unsigned i = 0; i < ARRAY_SIZE(cases); i++)
        expect_same(cases[i].function, cases[i].x, cases[i].y, cases[i].expected);
}

static void test_powers_of_two_are_exact(UNUSED void **state)
{
    for (int n = -126; n <= 127; n++) {
        expect_same(IR_MATH_EXP2, (float)n, 0, ldexpf(1, n));
        expect_same(IR_MATH_LOG2, ldexpf(1, n), 0, (float)n);
    }
}

static void test_sine_and_cosine_stay_in_range(UNUSED void **state)
{
    for (enum ir_math function = IR_MATH_SIN; function <= IR_MATH_COS; function++) {
        struct routine routine = emit(function, NULL);
        for (unsigned step = 0; step <= SWEEP_STEPS; step++) {
            float anywhere = point_of_sweep(-FLT_MAX, FLT_MAX, step), peak = point_of_sweep(1.57F, 1.572F, step);
            expect_near(anywhere, 0, run(&routine, anywhere, 0), 0, 1);
            expect_near(peak, 0, run(&routine, peak, 0), 0, 1);
        }
    }
}

static void test_atan2(UNUSED void **state)
{
    static const float sides[] = {0, FLT_TRUE_MIN, FLT_MIN, 1e-20F, 0.3F, 1, 1.1F, 77, 1e20F, FLT_MAX, INFINITY, NAN};
    struct routine routine = emit(IR_MATH_ATAN2, NULL);
    for (unsigned i = 0; i < 2 * ARRAY_SIZE(sides); i++) {
        for (unsigned j = 0; j < 2 * ARRAY_SIZE(sides); j++) {
            float y = i % 2 ? -sides[i / 2] : sides[i / 2], x = j % 2 ? -sides[j / 2] : sides[j / 2];
            double exact = atan2(y, x);
            if (isnan(exact) || exact == 0)
                expect_same(IR_MATH_ATAN2, y, x, (float)exact);
            else
                expect_near(y, x, run(&routine, y, x), exact, 1e-5 * relative(x, exact));
        }
    }
}

/* Half of what the spec derives from exp2(y * log2(x)). */
static double pow_tolerance(float x, float y, double exact)
{
    double log_error = x >= 0.5 && x <= 2 ? 0x1p-21 : 3 * ulp(x, log2(x));
    return (exact * M_LN2 * fabs(y) * log_error + ulp(x, exact) * (5 + 2 * fabs(y * log2(x)))) / 2;
}

static void test_pow(UNUSED void **state)
{
    static const float exponents[] = {0, 0.5F, 1, 1.5F, 2, 2.2F, 1 / 2.4F, 3, 5, 16, 63, 256, 257, -0.5F, -1, -7.3F};
    struct routine general = emit(IR_MATH_POW, NULL);
    for (unsigned i = 0; i < ARRAY_SIZE(exponents); i++) {
        float y = exponents[i], largest = exp2f(120 / fmaxf(fabsf(y), 1));
        struct routine constant = emit(IR_MATH_POW, &y);
        for (unsigned step = 0; step <= SWEEP_STEPS; step += 7) {
            float x = point_of_sweep(1 / largest, largest, step);
            double exact = pow(x, y);
            expect_near(x, y, run(&general, x, y), exact, pow_tolerance(x, y, exact));
            expect_near(x, y, run(&constant, x, y), exact, pow_tolerance(x, y, exact));
        }
    }
}

static void test_pow_of_a_constant_is_products(UNUSED void **state)
{
    struct routine routine = emit(IR_MATH_POW, &(float){32});
    unsigned operations = 0;
    ir_for_each(value, &routine.program)
        operations += ir_has_flag(ir_at(&routine.program, value), IR_FOLDS);
    assert_int_equal(operations, 5);
}

int main(void)
{
    static jmp_buf out_of_memory;
    if (setjmp(out_of_memory))
        abort();
    arena.on_failure = &out_of_memory;

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_special_values),
        cmocka_unit_test(test_landmarks),
        cmocka_unit_test(test_powers_of_two_are_exact),
        cmocka_unit_test(test_sine_and_cosine_stay_in_range),
        cmocka_unit_test(test_atan2),
        cmocka_unit_test(test_pow),
        cmocka_unit_test(test_pow_of_a_constant_is_products),
    };
    struct CMUnitTest sweep_tests[ARRAY_SIZE(sweeps)];
    for (unsigned i = 0; i < ARRAY_SIZE(sweeps); i++)
        sweep_tests[i] = (struct CMUnitTest){sweeps[i].name, test_sweep, .initial_state = &sweeps[i]};
    int failures = cmocka_run_group_tests(tests, NULL, NULL) + cmocka_run_group_tests(sweep_tests, NULL, NULL);
    fallible_arena_free(arena.memory);
    return failures != 0;
}
