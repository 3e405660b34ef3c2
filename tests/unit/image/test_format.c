/* The table against what the formats' names say, and the features against the spec's rules. */
#include "support.h"

#include <ctype.h>
#include <stdio.h>

#include "image/format_features.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

static void test_every_id_has_its_format(UNUSED void **state)
{
    unsigned count = 0;
    for (const struct format *format = NULL; next_format(&format, any_format);) {
        assert_ptr_equal(format_get(format->vk), format);
        count++;
    }
    assert_int_equal(count, 184 + 34 + 4 + 2 + 2 + 14);
    assert_int_equal(format_id_of(FORMAT(UNDEFINED)), 0);
    assert_int_equal(format_id_of(FORMAT(PVRTC1_2BPP_UNORM_BLOCK_IMG)), 0);
    assert_int_equal(format_id_of(format_get(VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1)), 0);
    assert_int_equal(format_id_of(FORMAT(MAX_ENUM)), 0);
}

static bool has_bit_fields(const struct format *format)
{
    return format->encoding != ENCODING_COMPRESSED && format->encoding != ENCODING_PLANAR;
}

/* A name lists fields from the lowest byte up, but inside a packed word from the highest bit down. */
static void check_fields_against_name(const struct format *format)
{
    const char *pack = strstr(format->name, "PACK");
    unsigned word_bits = pack ? strtoul(pack + 4, NULL, 10) : 0, position = 0;
    struct format_channel expected[4] = {0};
    for (char *next = (char *)format->name; isalpha(next[0]) && isdigit(next[1]); next += *next == '_') {
        char letter = *next;
        unsigned bits = strtoul(next + 1, &next, 10), shift = position;
        if (pack)
            shift = position / word_bits * word_bits + word_bits - position % word_bits - bits;
        position += bits;
        const char *letters = "RGBADS", *found = strchr(letters, letter);
        unsigned channel = found && found - letters < 4 ? found - letters : 0;
        if (found && expected[channel].bits)
            assert_int_equal(format->second_luma_shift, shift);
        else if (found)
            expected[channel] = (struct format_channel){shift, bits};
    }
    assert_int_equal(position, 8 * format->block_bytes);
    if (memcmp(expected, format->channels, sizeof expected) != 0)
        fail_msg("%s has the wrong channels", format->name);
}

static void test_fields_follow_names(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, has_bit_fields);)
        check_fields_against_name(format);
}

static void test_numeric_formats_follow_names(UNUSED void **state)
{
    const char *names[] = {"_UNORM", "_SNORM", "_USCALED", "_SSCALED", "_UINT", "_SINT", "_SRGB", "_SFLOAT", "_UFLOAT"};
    for (const struct format *format = NULL; next_format(&format, any_format);)
        assert_non_null(strstr(format->name, names[format->numeric]));
}

static bool is_planar_ycbcr(const struct format *format)
{
    return strstr(format->name, "PLANE") != NULL;
}

static void test_planes_follow_names(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_planar_ycbcr);) {
        assert_int_equal(format->plane_count, strstr(format->name, "PLANE")[-1] - '0');
        for (unsigned i = 0; i < format->plane_count; i++) {
            const struct format *plane = format_of_aspect(format, VK_IMAGE_ASPECT_PLANE_0_BIT << i);
            assert_int_equal(plane->channels[0].bits, strtoul(format->name + 1, NULL, 10));
            assert_int_equal(plane->channels[1].bits != 0, i == 1 && format->plane_count == 2);
            assert_int_equal(format->planes[i].width_shift, i && !strstr(format->name, "_444"));
            assert_int_equal(format->planes[i].height_shift, i && strstr(format->name, "_420"));
        }
    }
}

static void test_depth_and_stencil_aspects(UNUSED void **state)
{
    const struct format *both = FORMAT(D24_UNORM_S8_UINT);
    assert_ptr_equal(format_of_aspect(both, VK_IMAGE_ASPECT_DEPTH_BIT), FORMAT(X8_D24_UNORM_PACK32));
    assert_ptr_equal(format_of_aspect(both, VK_IMAGE_ASPECT_STENCIL_BIT), FORMAT(S8_UINT));
    assert_int_equal(format_plane_of_aspect(both, VK_IMAGE_ASPECT_STENCIL_BIT), 1);
    assert_int_equal(format_plane_of_aspect(FORMAT(S8_UINT), VK_IMAGE_ASPECT_STENCIL_BIT), 0);
}

static void check_readings(const struct format *format, bool is_mutable, bool has_decode_modes, unsigned count,
                           const struct format *last)
{
    const struct format *readings[MAX_READINGS];
    assert_int_equal(format_list_readings(format, is_mutable, has_decode_modes, readings), count);
    assert_ptr_equal(readings[0], format);
    assert_ptr_equal(readings[count - 1], last);
    for (unsigned i = 0; i < count; i++) {
        assert_int_equal(readings[i]->block_width, format->block_width);
        assert_int_equal(readings[i]->block_height, format->block_height);
    }
}

static void test_readings(UNUSED void **state)
{
    check_readings(FORMAT(BC5_UNORM_BLOCK), true, true, 2, FORMAT(BC5_SNORM_BLOCK));
    check_readings(FORMAT(BC5_UNORM_BLOCK), false, true, 1, FORMAT(BC5_UNORM_BLOCK));
    check_readings(FORMAT(BC6H_SFLOAT_BLOCK), true, false, 2, FORMAT(BC6H_UFLOAT_BLOCK));
    check_readings(FORMAT(EAC_R11_SNORM_BLOCK), true, false, 2, FORMAT(EAC_R11_UNORM_BLOCK));
    check_readings(FORMAT(BC7_UNORM_BLOCK), true, true, 1, FORMAT(BC7_UNORM_BLOCK));
    check_readings(FORMAT(ASTC_6x5_UNORM_BLOCK), false, false, 1, FORMAT(ASTC_6x5_UNORM_BLOCK));
    check_readings(FORMAT(ASTC_6x5_SRGB_BLOCK), false, true, 1, FORMAT(ASTC_6x5_SRGB_BLOCK));
    check_readings(FORMAT(ASTC_10x8_SRGB_BLOCK), true, false, 2, FORMAT(ASTC_10x8_SFLOAT_BLOCK));

    const struct format *hdr = FORMAT(ASTC_12x10_SFLOAT_BLOCK);
    check_readings(hdr, true, false, 3, FORMAT(ASTC_12x10_SRGB_BLOCK));
    check_readings(hdr, true, true, MAX_READINGS, format_with_decode_mode(hdr, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32));
    assert_null(format_with_decode_mode(hdr, VK_FORMAT_R32_SFLOAT));
}

static void test_features_keep_the_rules(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, any_format);) {
        VkFormatFeatureFlags2 image = format_image_features(format, VK_IMAGE_TILING_OPTIMAL);
        VkFormatFeatureFlags2 linear = format_image_features(format, VK_IMAGE_TILING_LINEAR);
        assert_int_equal(image & FEATURE(TRANSFER_SRC) && image & FEATURE(TRANSFER_DST), !format_is_scaled(format));
        assert_int_equal(linear, image & ~FEATURE(DEPTH_STENCIL_ATTACHMENT));
        assert_int_equal(!!(image & FEATURE(DISJOINT)), is_planar_ycbcr(format));
        if (format_is_integer(format))
            assert_false(image & (FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(COLOR_ATTACHMENT_BLEND)));
        if (!is_convertible(format) || format_is_ycbcr(format))
            assert_false(image & FEATURE(COLOR_ATTACHMENT));
        if (format_is_ycbcr(format) || !has_bit_fields(format) || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
            assert_int_equal(format_buffer_features(format), 0);
    }
    assert_int_equal(format_image_features(FORMAT(UNDEFINED), VK_IMAGE_TILING_OPTIMAL), 0);
    assert_int_equal(format_buffer_features(FORMAT(UNDEFINED)), 0);
}

static void test_formats_with_atomics(UNUSED void **state)
{
    char names[256] = "";
    for (const struct format *format = NULL; next_format(&format, any_format);) {
        bool has_atomics = format_image_features(format, VK_IMAGE_TILING_OPTIMAL) & FEATURE(STORAGE_IMAGE_ATOMIC);
        assert_int_equal(!!(format_buffer_features(format) & FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC)), has_atomics);
        if (has_atomics)
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s ", format->name);
    }
    assert_string_equal(names, "R32_UINT R32_SINT R32_SFLOAT R64_UINT R64_SINT ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_id_has_its_format),      cmocka_unit_test(test_fields_follow_names),
        cmocka_unit_test(test_numeric_formats_follow_names), cmocka_unit_test(test_planes_follow_names),
        cmocka_unit_test(test_depth_and_stencil_aspects),    cmocka_unit_test(test_readings),
        cmocka_unit_test(test_features_keep_the_rules),      cmocka_unit_test(test_formats_with_atomics),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
