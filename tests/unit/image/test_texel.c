#include "support.h"

#include <fenv.h>

#include "image/srgb.h"
#include "image/texel.h"

static double number_in(const struct format *format, VkClearColorValue value, unsigned channel)
{
    if (format_is_integer(format))
        return format_is_signed(format) ? (double)value.int32[channel] : (double)value.uint32[channel];
    return value.float32[channel];
}

/* For formats of up to 8 bytes. */
static uint64_t packed(const struct format *format, VkClearColorValue value)
{
    uint64_t texel = 0;
    texel_pack(format, &value, &texel);
    return texel;
}

static uint64_t packed_red(const struct format *format, float red)
{
    return packed(format, (VkClearColorValue){.float32 = {red}});
}

static void test_unpacking_matches_the_model(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_convertible);) {
        for (unsigned round = 0; round < 2000; round++) {
            uint8_t texel[16];
            fill_random(texel, sizeof texel);
            VkClearColorValue value = texel_unpack(format, texel);
            for (unsigned i = 0; i < 4; i++) {
                double actual = number_in(format, value, i), wanted = model_value(format, texel, i);
                double slack = format_is_integer(format) ? 0 : fabs(wanted) * 0x1p-23;
                if (isnan(wanted) ? !isnan(actual) : actual != wanted && !(fabs(actual - wanted) <= slack))
                    fail_msg("%s, channel %u: %.9g instead of %.9g", format->name, i, actual, wanted);
            }
        }
    }
}

static void test_packing_gives_the_nearest_value(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_convertible);) {
        for (unsigned round = 0; round < 2000; round++) {
            VkClearColorValue value;
            fill_random(&value, sizeof value);
            for (unsigned i = 0; i < 4; i++) {
                if (format_is_integer(format))
                    value.int32[i] >>= random_below(32);
                else
                    value.float32[i] = ldexpf((float)value.int32[i], (int)random_below(40) - 56);
            }
            uint8_t texel[17];
            texel[format->block_bytes] = 0x5a;
            texel_pack(format, &value, texel);
            assert_int_equal(texel[format->block_bytes], 0x5a);
            for (unsigned i = 0; i < 4; i++)
                assert_channel_near(format, texel, i, number_in(format, value, i), 0);
        }
    }
}

static void test_one_is_exact(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_convertible);) {
        uint8_t texel[16];
        VkClearColorValue one = {.float32 = {1, 1, 1, 1}};
        texel_pack(format, &one, texel);
        VkClearColorValue value = texel_unpack(format, texel);
        for (unsigned i = 0; i < 4 && !format_is_integer(format); i++)
            assert_true(value.float32[i] == (format->channels[i].bits || i == 3));
    }
}

static void test_codes_survive_a_round_trip(UNUSED void **state)
{
    const struct format *formats[] = {FORMAT(R8_SRGB), FORMAT(R16_UNORM), FORMAT(X8_D24_UNORM_PACK32)};
    for (unsigned i = 0; i < ARRAY_SIZE(formats); i++) {
        unsigned bits = formats[i]->channels[0].bits;
        for (uint32_t code = 0; code <= low_bits(bits); code += bits > 16 ? 255 : 1)
            assert_int_equal(packed(formats[i], texel_unpack(formats[i], &code)), code);
    }
}

static void test_special_values(UNUSED void **state)
{
    const struct {
        const struct format *format;
        float red;
        uint64_t texel;
    } cases[] = {
        {FORMAT(R8_UNORM), NAN, 0},
        {FORMAT(R8_SNORM), NAN, 0},
        {FORMAT(R8_SRGB), NAN, 0},
        {FORMAT(R8_SSCALED), NAN, 0},
        {FORMAT(R8_UNORM), 0.5F, 128},
        {FORMAT(R8_SNORM), -INFINITY, 0x81},
        {FORMAT(R8_USCALED), 2.5F, 2},
        {FORMAT(R16_SFLOAT), 65519, 0x7bff},
        {FORMAT(R16_SFLOAT), 65520, 0x7c00},
        {FORMAT(R16_SFLOAT), 0x1p-25F, 0},
        {FORMAT(R16_SFLOAT), 0x3p-25F, 2},
        {FORMAT(B10G11R11_UFLOAT_PACK32), -1, 0},
        {FORMAT(B10G11R11_UFLOAT_PACK32), 1 + 0x1p-7F, 0x3c0},
        {FORMAT(B10G11R11_UFLOAT_PACK32), 1 + 0x3p-7F, 0x3c2},
        {FORMAT(B10G11R11_UFLOAT_PACK32), 1e9F, 0x7c0},
        {FORMAT(B10G11R11_UFLOAT_PACK32), -NAN, 0x7e0},
        {FORMAT(E5B9G9R9_UFLOAT_PACK32), NAN, 0},
        {FORMAT(E5B9G9R9_UFLOAT_PACK32), 0.9995F, 16U << 27 | 256},
        {FORMAT(E5B9G9R9_UFLOAT_PACK32), INFINITY, 31U << 27 | 511},
    };
    for (unsigned i = 0; i < ARRAY_SIZE(cases); i++)
        assert_int_equal(packed_red(cases[i].format, cases[i].red), cases[i].texel);
    assert_int_equal(half_from_float(-2), 0xc000);
    assert_true(half_to_float(1) == 0x1p-24F);
}

static void test_clear_values(UNUSED void **state)
{
    VkClearColorValue value = {.uint32 = {0x1234, 2, 3, 4}};
    uint64_t texel[4] = {0};
    texel_pack_clear(FORMAT(R8G8_UINT), &value, texel);
    assert_int_equal(texel[0], 0x0234);
    texel_pack_clear(FORMAT(R64G64_UINT), &value, texel);
    assert_int_equal(texel[0], 0x200001234);
    assert_int_equal(texel[1], 0x400000003);
}

static void test_the_callers_rounding_mode_is_ignored_and_kept(UNUSED void **state)
{
    fesetround(FE_TOWARDZERO);
    uint64_t code = packed_red(FORMAT(R8_UNORM), 0.999F);
    volatile float almost_one = 0.75F;
    long rounded = lrintf(almost_one);
    fesetround(FE_TONEAREST);
    assert_int_equal(code, 255);
    assert_int_equal(rounded, 0);
}

static void test_srgb_table_is_correctly_rounded(UNUSED void **state)
{
    for (unsigned code = 0; code < 256; code++)
        assert_true(srgb_to_linear[code] == (float)model_srgb_decode(code / 255.0));
}

static void test_srgb_encoding_is_the_documented_formula(UNUSED void **state)
{
    uint64_t previous = 0;
    for (uint32_t bits = float_bits(1e-5F); bits <= float_bits(1); bits += 499) {
        float linear = float_from_bits(bits), curve = srgb_curve[0];
        for (unsigned i = 1; i < SRGB_CURVE_TERMS; i++)
            curve = fmaf(curve, sqrtf(linear), srgb_curve[i]);
        uint64_t code = packed_red(FORMAT(R8_SRGB), linear);
        assert_int_equal(code, lrintf(linear < SRGB_TOE_END ? linear * SRGB_TOE_SLOPE : curve));
        assert_true(fabs((double)code - 255 * model_srgb_encode(linear)) < 0.59);
        assert_true(code >= previous);
        previous = code;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_unpacking_matches_the_model),
        cmocka_unit_test(test_packing_gives_the_nearest_value),
        cmocka_unit_test(test_one_is_exact),
        cmocka_unit_test(test_codes_survive_a_round_trip),
        cmocka_unit_test(test_special_values),
        cmocka_unit_test(test_clear_values),
        cmocka_unit_test(test_the_callers_rounding_mode_is_ignored_and_kept),
        cmocka_unit_test(test_srgb_table_is_correctly_rounded),
        cmocka_unit_test(test_srgb_encoding_is_the_documented_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
