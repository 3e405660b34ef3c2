/* Which levels of a compressed image get a decoded copy, and that the copy follows every write. */

#include "icd/resource/compressed.h"
#include "fixture.h"
#include "icd/resource/image_view.h"

#define FORMAT VK_FORMAT_BC1_RGBA_UNORM_BLOCK
#define OPAQUE_BLACK 0xFF000000
#define OPAQUE_RED 0xFF0000FF

/* Both end points are pure red. */
static const uint8_t red_block[8] = {0x00, 0xF8, 0x00, 0xF8};
static const VkImageSubresourceLayers first_layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

static struct decoded_copy *copy_of(VkImage image)
{
    return image_from_handle(image)->copies;
}

static uint32_t texel_from_blocks(VkImage image, uint32_t x, uint32_t y)
{
    static struct block_cache cache;
    cache.words[0][0][0] = x | y << 16;
    cache.words[0][1][0] = 0;
    block_cache_read(copy_of(image), &cache, 1, 1);
    return cache.words[0][0][0];
}

static bool is_decoded(VkImage image)
{
    return decoded_copy_ready_levels(copy_of(image)) & 1;
}

static void sample_much(VkImage image)
{
    for (unsigned i = 0; i < 1000; i++)
        texel_from_blocks(image, i % 8, i / 8 % 8);
}

/* What a shader would read. */
static uint32_t sampled_texel(VkImage image, uint32_t x, uint32_t y)
{
    const struct decoded_copy *copy = copy_of(image);
    if (!is_decoded(image))
        return texel_from_blocks(image, x, y);
    return ((const uint32_t *)(copy->pages.bytes + (size_t)y * copy->layout.levels[0].row_pitch))[x];
}

static void only_much_sampled_levels_are_decoded(UNUSED void **state)
{
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    assert_int_equal(sampled_texel(image, 0, 0), OPAQUE_BLACK);
    assert_false(is_decoded(image));
    sample_much(image);
    assert_true(is_decoded(image));
    assert_int_equal(sampled_texel(image, 7, 7), OPAQUE_BLACK);
}

static void the_oldest_copy_makes_room(UNUSED void **state)
{
    VkImage images[3];
    for (size_t i = 0; i < ARRAY_SIZE(images); i++)
        images[i] = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    decoded_copy_set_budget(2 * sizeof(uint32_t[8][8]), UINT64_MAX);
    decoded_copy_begin_sampling();
    for (size_t i = 0; i < ARRAY_SIZE(images); i++)
        sample_much(images[i]);
    assert_true(is_decoded(images[0]) && is_decoded(images[1]) && !is_decoded(images[2]));
    decoded_copy_end_sampling();
    sample_much(images[2]);
    assert_true(!is_decoded(images[0]) && is_decoded(images[1]) && is_decoded(images[2]));
    assert_null(copy_of(images[0])->pages.bytes);
}

static void a_write_of_the_whole_level_drops_its_copy(UNUSED void **state)
{
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    sample_much(image);
    uint8_t blocks[4][sizeof red_block];
    for (size_t i = 0; i < ARRAY_SIZE(blocks); i++)
        memcpy(blocks[i], red_block, sizeof red_block);
    VkMemoryToImageCopy region = {.pHostPointer = blocks, .imageSubresource = first_layer, .imageExtent = {8, 8, 1}};
    VkCopyMemoryToImageInfo info = {.dstImage = image, .regionCount = 1, .pRegions = &region};
    assert_success(tuff_CopyMemoryToImage(fixture.device, &info));
    assert_false(is_decoded(image));
    sample_much(image);
    assert_true(is_decoded(image));
    assert_int_equal(sampled_texel(image, 7, 7), OPAQUE_RED);
}

static void each_sign_has_its_own_copy(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_BC4_SNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT);
    info.flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    const struct image *image = image_from_handle(make_image(info));
    assert_int_equal(compressed_copy_for(image, format_get(VK_FORMAT_BC4_SNORM_BLOCK))->layout.format->vk,
                     VK_FORMAT_R8_SNORM);
    assert_int_equal(compressed_copy_for(image, format_get(VK_FORMAT_BC4_UNORM_BLOCK))->layout.format->vk,
                     VK_FORMAT_R8_UNORM);
}

static void copy_from_an_uncompressed_image(UNUSED void **state)
{
    VkImage source = make_image(image_info(VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_TRANSFER_SRC_BIT));
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    sample_much(image);
    memcpy(fixture.mapped, red_block, sizeof red_block);
    VkImageCopy region = {first_layer, {0, 0, 0}, first_layer, {4, 4, 0}, {1, 1, 1}};
    tuff_CmdCopyImage(fixture.commands, source, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    run_commands();
    assert_int_equal(sampled_texel(image, 7, 7), OPAQUE_RED);
}

static void copy_on_the_host(UNUSED void **state)
{
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    sample_much(image);
    VkMemoryToImageCopy region = {
        .pHostPointer = red_block, .imageSubresource = first_layer, .imageOffset = {4, 0, 0}, .imageExtent = {4, 4, 1}};
    VkCopyMemoryToImageInfo info = {.dstImage = image, .regionCount = 1, .pRegions = &region};
    assert_success(tuff_CopyMemoryToImage(fixture.device, &info));
    assert_int_equal(sampled_texel(image, 7, 3), OPAQUE_RED);
}

static void write_through_mapped_memory(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    VkImage image = make_image(info);
    sample_much(image);
    memcpy(fixture.mapped, red_block, sizeof red_block);
    assert_int_equal(sampled_texel(image, 3, 3), OPAQUE_RED);
}

static void write_through_a_block_texel_view(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    info.flags = VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT | VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    VkImage image = make_image(info);
    const struct image_descriptor *blocks = &image_view_from_handle(make_view(image, VK_FORMAT_R32G32_UINT))->storage;
    assert_int_equal(blocks->width, 2);
    sample_much(image);
    memcpy(blocks->texels + blocks->row_pitch, red_block, sizeof red_block);
    assert_int_equal(sampled_texel(image, 0, 4), OPAQUE_RED);
}

int run_compressed_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(copy_from_an_uncompressed_image),
        API_TEST(copy_on_the_host),
        API_TEST(write_through_mapped_memory),
        API_TEST(write_through_a_block_texel_view),
        API_TEST(only_much_sampled_levels_are_decoded),
        API_TEST(the_oldest_copy_makes_room),
        API_TEST(a_write_of_the_whole_level_drops_its_copy),
        API_TEST(each_sign_has_its_own_copy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
