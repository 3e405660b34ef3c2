/* However the blocks of a compressed image are written, its decoded texels follow. */
#include "fixture.h"
#include "icd/resource/image_view.h"

#define FORMAT VK_FORMAT_BC1_RGBA_UNORM_BLOCK
#define OPAQUE_BLACK 0xFF000000
#define OPAQUE_RED 0xFF0000FF

/* Both end points are pure red. */
static const uint8_t red_block[8] = {0x00, 0xF8, 0x00, 0xF8};
static const VkImageSubresourceLayers first_layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

static uint32_t sampled_texel(VkImage image, uint32_t x, uint32_t y)
{
    const struct image_descriptor *sampled = &image_view_from_handle(make_view(image, FORMAT))->sampled;
    return ((const uint32_t *)(sampled->texels + y * sampled->row_pitch))[x];
}

static void barrier(VkImage image, VkImageLayout old_layout)
{
    VkImageMemoryBarrier2 transition = {
        .oldLayout = old_layout, .image = image, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    tuff_CmdPipelineBarrier2(fixture.commands,
                             &(VkDependencyInfo){.imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &transition});
}

static void copy_from_an_uncompressed_image(UNUSED void **state)
{
    VkImage source = make_image(image_info(VK_FORMAT_R32G32_UINT, VK_IMAGE_USAGE_TRANSFER_SRC_BIT));
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    memcpy(fixture.mapped, red_block, sizeof red_block);
    VkImageCopy region = {first_layer, {0, 0, 0}, first_layer, {4, 4, 0}, {1, 1, 1}};
    tuff_CmdCopyImage(fixture.commands, source, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    run_commands();
    assert_int_equal(sampled_texel(image, 7, 7), OPAQUE_RED);
}

static void copy_on_the_host(UNUSED void **state)
{
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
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
    memcpy(fixture.mapped, red_block, sizeof red_block);
    tuff_CmdFillBuffer(fixture.commands, make_buffer(4), 0, VK_WHOLE_SIZE, 0);
    run_commands();
    assert_int_equal(sampled_texel(image, 3, 3), OPAQUE_RED);
}

static void write_through_a_block_texel_view(UNUSED void **state)
{
    VkImageCreateInfo info = image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    info.flags = VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT | VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    VkImage image = make_image(info);
    const struct image_descriptor *blocks = &image_view_from_handle(make_view(image, VK_FORMAT_R32G32_UINT))->storage;
    assert_int_equal(blocks->width, 2);
    memcpy(blocks->texels + blocks->row_pitch, red_block, sizeof red_block);
    barrier(image, VK_IMAGE_LAYOUT_GENERAL);
    run_commands();
    assert_int_equal(sampled_texel(image, 0, 4), OPAQUE_RED);
}

static void zero_initialisation(UNUSED void **state)
{
    VkImage image = make_image(image_info(FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT));
    barrier(image, VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT);
    run_commands();
    assert_int_equal(sampled_texel(image, 0, 0), OPAQUE_BLACK);
}

int run_compressed_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(copy_from_an_uncompressed_image),
        API_TEST(copy_on_the_host),
        API_TEST(write_through_mapped_memory),
        API_TEST(write_through_a_block_texel_view),
        API_TEST(zero_initialisation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
