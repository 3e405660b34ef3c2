#include "support.h"

static VkImageCreateInfo image_info(VkFormat format, uint32_t width, uint32_t height)
{
    return (VkImageCreateInfo){
        .format = format, .extent = {width, height, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = 1};
}

static struct image_layout layout_of(VkImageCreateInfo info)
{
    struct image_layout layout;
    image_layout_init(&layout, &info);
    return layout;
}

static void check_parts_follow_each_other(VkImageCreateInfo info)
{
    struct image_layout layout = layout_of(info);
    uint8_t *memory = malloc(layout.size), *end = memory;
    for (unsigned plane = 0; plane < layout.plane_count; plane++) {
        for (uint32_t level = 0; level < info.mipLevels; level++) {
            struct surface surface = image_surface(&layout, plane, memory + layout.planes[plane].offset, level, 0);
            const struct format *format = surface.format;
            assert_true(surface.texels >= end);
            assert_int_equal((surface.texels - memory) % CACHE_LINE, 0);
            assert_int_equal(surface.row_pitch % 16, 0);
            assert_true(surface.row_pitch >= divide_up(surface.width, format->block_width) * format->block_bytes);
            assert_true(surface.sample_pitch >= surface.row_pitch * divide_up(surface.height, format->block_height));
            assert_true(surface.slice_pitch >= surface.sample_pitch * info.samples);
            assert_int_equal(surface.slices, MAX(info.extent.depth >> level, 1) * info.arrayLayers);
            end = surface.texels + surface.slices * surface.slice_pitch;
        }
        assert_true(end <= memory + layout.planes[plane].offset + layout.planes[plane].size);
    }
    assert_true(end <= memory + layout.size);
    free(memory);
}

static void test_nothing_overlaps(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, any_format);) {
        VkImageCreateInfo layered = image_info(format->vk, 70, 38), volume = layered, multisampled = layered;
        layered.arrayLayers = multisampled.arrayLayers = 3;
        layered.mipLevels = volume.mipLevels = 7;
        layered.flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
        volume.extent.depth = 9;
        multisampled.samples = VK_SAMPLE_COUNT_4_BIT;
        check_parts_follow_each_other(layered);
        check_parts_follow_each_other(volume);
        check_parts_follow_each_other(multisampled);
    }
}

static void test_optimal_pitches_avoid_cache_aliasing(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1024, 4);
    assert_int_equal(layout_of(info).planes[0].levels[0].row_pitch, 4096 + 64);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    assert_int_equal(layout_of(info).planes[0].levels[0].row_pitch, 4096);
}

static void test_a_plane_is_laid_out_as_an_image(UNUSED void **state)
{
    struct image_layout planar = layout_of(image_info(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 1024, 60));
    struct image_layout chroma = layout_of(image_info(VK_FORMAT_R16_UINT, 512, 30));
    assert_int_equal(planar.planes[1].size, chroma.size);
    assert_int_equal(planar.planes[1].levels[0].row_pitch, chroma.planes[0].levels[0].row_pitch);
    assert_int_equal(planar.planes[1].levels[0].height, 30);
}

static void test_sizes_beyond_32_bits(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R32G32B32A32_SFLOAT, 16384, 16384);
    info.arrayLayers = 2048;
    info.tiling = VK_IMAGE_TILING_LINEAR;
    assert_int_equal(layout_of(info).size, UINT64_C(1) << 43);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_nothing_overlaps),
        cmocka_unit_test(test_optimal_pitches_avoid_cache_aliasing),
        cmocka_unit_test(test_a_plane_is_laid_out_as_an_image),
        cmocka_unit_test(test_sizes_beyond_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
