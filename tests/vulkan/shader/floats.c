/* Floats of every width: what the float controls promise, and the built-in functions. */
#include <float.h>
#include <math.h>
#include <stdio.h>

#include "harness/dispatch.h"
#include "table.h"

static unsigned bits;

/* Of either sign, between 1/2 and 2 in size, with more places than a float of 32 bits has. */
static double any_moderate(void)
{
    return (any_below(2) ? 1 : -1) * (0.5 + 1.5 * ldexp(any_bits(), -32)) * (1 + ldexp(any_bits(), -56));
}

/* The first invocations get every pair of notable values. */
static struct table table_with_notable_floats(void)
{
    const double tiniest = float_from_bits(1, bits);
    const double largest = bits == 16 ? 65504 : bits == 32 ? FLT_MAX : DBL_MAX;
    const double notable[] = {0, -0.0, 1, 3 * tiniest, -700 * tiniest, largest, INFINITY, -INFINITY, NAN};
    struct table table = table_create();
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        for (uint32_t number = 0; number < 3; number++)
            set_float_operand(&table, number, i, round_to_float(any_moderate(), bits));
        set_float_operand(&table, 3, i, any_moderate());
        table.operands[4][i] = (int64_t)table.operands[4][i] >> any_below(64);
    }
    for (uint32_t i = 0; i < COUNT_OF(notable) * COUNT_OF(notable); i++) {
        set_float_operand(&table, 0, i, notable[i % COUNT_OF(notable)]);
        set_float_operand(&table, 1, i, notable[i / COUNT_OF(notable)]);
    }
    /* Ties and near ties between two half floats. Rounding to 32 bits first would make ties of them all. */
    set_float_operand(&table, 3, 0, 1 + 0x1p-11);
    set_float_operand(&table, 3, 1, 1 + 0x3p-11);
    set_float_operand(&table, 3, 2, 1 + 0x1p-11 + 0x1p-40);
    set_float_operand(&table, 3, 3, 1 + 0x3p-11 - 0x1p-40);
    return table;
}

static void float_control_rows(struct table *table)
{
    double a = float_operand(table, 0);
    double b = float_operand(table, 1);
    double c = float_operand(table, 2);
    double unrounded = float_operand(table, 3);
    int64_t n = (int64_t)operand(table, 4);
#include "shaders/float_controls.inc"
}

TEST(floats_keep_denormals_zeros_and_nans_and_round_to_even)
{
    need("shaderFloat16");
    VkPhysicalDeviceFloatControlsProperties controls = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FLOAT_CONTROLS_PROPERTIES};
    gpu_get_properties(&controls);
    if (!controls.shaderDenormPreserveFloat16 || !controls.shaderDenormPreserveFloat32 ||
        !controls.shaderDenormPreserveFloat64)
        skip_case("the device does not promise to keep denormals");
    for (bits = 16; bits <= 64; bits *= 2) {
        char shader[32];
        snprintf(shader, sizeof shader, "float_controls_%u.comp", bits);
        describe_round("%u bits", bits);
        struct table table = table_with_notable_floats();
        table_run(&table, shader, 0, NULL);
        table_check(&table, float_control_rows);
    }
}

static void function_rows(struct table *table)
{
    double a = float_operand(table, 0);
    double b = float_operand(table, 1);
    double c = float_operand(table, 2);
    double t = float_operand(table, 3);
    double quarters = float_operand(table, 4);
    double uu = a * a + b * b + c * c;
    double uv = a * t + b * a + c * b;
    double determinant = 8 * (64 - a * t) - c * (8 * a - a * b) + b * (a * t - 8 * b);
    int exponent;

    /* "Precision of Individual Operations" asks no more of 64 bits than of 32. */
    double epsilon = bits == 16 ? 0x1p-10 : FLT_EPSILON;
    double trigonometric = bits == 16 ? 0x1p-7 : 0x1p-11;
#include "shaders/functions.inc"
    if (bits < 64) {
#include "shaders/elementary.inc"
    }
}

TEST(built_in_functions_hold_at_every_width)
{
    need("shaderFloat16");
    for (bits = 16; bits <= 64; bits *= 2) {
        describe_round("%u bits", bits);
        struct table table = table_create();
        for (uint32_t i = 0; i < INVOCATIONS; i++) {
            for (uint32_t number = 0; number < 3; number++)
                set_float_operand(&table, number, i, round_to_float(any_moderate(), bits));
            set_float_operand(&table, 3, i, round_to_float(any_between(0.01F, 0.95F), bits));
            set_float_operand(&table, 4, i, i % 21 / 4.0 - 2.5);
        }
        table_run(&table, "functions.comp", bits, NULL);
        table_check(&table, function_rows);
    }
}

/* x is 1 + 2^-12, whose square is 1 + 2^-11 + 2^-24. The last term is lost unless the product is fused. */
TEST(a_fast_math_mode_of_none_forbids_fusing_and_reordering)
{
    need("shaderFloatControls2");
    const float inputs[] = {1 + 0x1p-12F, -(1 + 0x1p-11F), 0x1p30F, INFINITY, -0.0F};
    struct buffer buffer = buffer_create(sizeof inputs, inputs);
    const uint32_t *results = run_kernel("fast_math.comp", 0, &buffer, 5, 1);
    check_words(results, (uint32_t[]){0, 0, 0, 0x3F800000}, 4);
    assert_true(isnan(float_from_bits(results[4], 32)));
}

/* Each float is a normal half with 13 more bits of mantissa. The first is nearer to 2^16 than to the largest half. */
TEST(a_conversion_to_a_half_rounds_as_it_is_decorated)
{
    need("storageBuffer16BitAccess");
    enum { FLOATS = 64, EXTRA_BITS = 13, TIE = 1 << (EXTRA_BITS - 1), LEAST_HALF = 0x400, LARGEST_HALF = 0x7BFF };
    const uint32_t bias_difference = (127 - 15) << 23;
    uint32_t inputs[FLOATS];
    uint32_t expected[FLOATS];
    for (uint32_t i = 0; i < FLOATS; i++) {
        uint32_t half = i == 0 ? LARGEST_HALF : LEAST_HALF + any_below(LARGEST_HALF - LEAST_HALF);
        uint32_t extra = i % 4 == 3 ? any_below(2 * TIE) : TIE + 1 - i % 4;
        uint32_t sign = any_below(2);
        inputs[i] = sign << 31 | ((half << EXTRA_BITS | extra) + bias_difference);
        uint32_t truncated = sign << 15 | half;
        uint32_t nearest = truncated + (extra > TIE || (extra == TIE && half % 2));
        expected[i] = truncated << 16 | nearest;
    }
    struct buffer buffer = buffer_create(sizeof inputs, inputs);
    check_words(run_kernel("rounding_modes.comp", 0, &buffer, FLOATS, 1), expected, FLOATS);
}
