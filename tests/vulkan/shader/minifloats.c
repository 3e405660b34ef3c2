/* Bfloat16 and the two 8-bit floats. Each input has three outputs, one for each format. */
#include "harness/dispatch.h"
#include "small_floats.h"

enum variant { WIDEN, FROM_FLOAT, FROM_DOUBLE, FROM_INTEGER, SATURATE, DOT, DIRECTED };
enum { COUNT = 1 << 16, FORMATS = 3, WORKGROUP_SIZE = 64 };

static const struct small_float *const formats[FORMATS] = {&bfloat16_format, &e4m3_format, &e5m2_format};

/* The modes are those of minifloat_modes.comp. */
static uint32_t directed_code(const struct small_float *format, float value)
{
    if (!isfinite(value))
        return small_float_code(format, value, false);
    uint32_t code = small_float_code(format, fabsf(value), true);
    code -= small_float_size(format, code) > fabsf(value);
    bool goes_away = format == &e4m3_format ? value > 0 : format == &e5m2_format && value < 0;
    code += goes_away && small_float_size(format, code) < fabsf(value);
    return code | (signbit(value) ? 1U << (format->bits - 1) : 0);
}

static uint32_t expected_output(enum variant variant, const struct small_float *format, uint32_t word, uint32_t other)
{
    switch (variant) {
    case WIDEN: return canonical_word(small_float_value(format, word));
    case FROM_FLOAT: return small_float_code(format, float_in_word(word), false);
    case FROM_DOUBLE: return small_float_code(format, float_in_word(word) * 1.000000000001, false);
    case FROM_INTEGER: return small_float_code(format, (int32_t)word, false);
    case SATURATE: return format->bits == 8 ? small_float_code(format, float_in_word(word), true) : 0;
    case DIRECTED: return directed_code(format, float_in_word(word));
    default: break;
    }
    float first = small_float_value(format, word) * small_float_value(format, other);
    float sum = fmaf(small_float_value(format, word >> 16), small_float_value(format, other >> 16), first);
    return format->bits == 16 ? small_float_code(format, sum, false) : 0;
}

static void check_variant(enum variant variant, uint32_t (*input)(uint32_t index))
{
    need("shaderBFloat16DotProduct");
    need("shaderFloat8");
    need_that(device_is_tuff(), "Tuff's rounding and NaNs");
    struct buffer inputs = zero_words(COUNT);
    uint32_t *words = inputs.data;
    for (uint32_t i = 0; i < COUNT; i++)
        words[i] = input(i);
    const size_t count = (size_t)COUNT * FORMATS;
    uint32_t *expected = case_memory(count * sizeof *expected);
    for (size_t i = 0; i < count; i++)
        expected[i] = expected_output(variant, formats[i % FORMATS], words[i / FORMATS], words[i / FORMATS ^ 1]);
    const char *shader = variant == DIRECTED ? "minifloat_modes.comp" : "minifloats.comp";
    check_words(run_kernel(shader, variant, &inputs, count, COUNT / WORKGROUP_SIZE), expected, count);
}

static uint32_t every_code(uint32_t index)
{
    return index;
}

/* Every upper half of a float. The lower half puts it on a tie of one of the formats, or next to one. */
static uint32_t near_ties(uint32_t index)
{
    static const int32_t steps[] = {0, 0, 1, -1, 0x7fff, 0x8000, 0x8001};
    bool is_infinite = (index & 0x7fff) == 0x7f80;
    return (index << 16) + (is_infinite ? 0 : (uint32_t)steps[any_below(COUNT_OF(steps))]);
}

/* Some lie one past a tie that is too large for a float to tell them from it. */
static uint32_t integers(uint32_t index)
{
    return index % 2 ? (uint32_t)((int32_t)any_bits() >> any_below(32)) : (any_bits() << 22) + 1;
}

static uint32_t moderate_pairs(uint32_t index)
{
    return index % 16 ? (any_bits() & 0x81ff81ff) | 0x3e003e00 : any_bits();
}

TEST(every_code_widens_exactly)
{
    check_variant(WIDEN, every_code);
}

TEST(floats_round_to_the_nearest_even_code)
{
    check_variant(FROM_FLOAT, near_ties);
}

TEST(doubles_and_integers_are_rounded_only_once)
{
    check_variant(FROM_DOUBLE, near_ties);
    check_variant(FROM_INTEGER, integers);
}

TEST(a_decoration_directs_the_rounding)
{
    check_variant(DIRECTED, near_ties);
}

TEST(saturated_conversions_stop_at_the_largest_number)
{
    check_variant(SATURATE, near_ties);
}

TEST(a_dot_product_of_bfloat16_is_summed_in_floats)
{
    check_variant(DOT, moderate_pairs);
}
