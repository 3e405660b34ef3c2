/* Copies, fills, clears and blits. They are large enough to be split among threads. */
#include <string.h>

#include "harness/pixels.h"

#define WIDTH 1030
#define HEIGHT 602
#define TEXELS (WIDTH * HEIGHT)
#define GENERAL VK_IMAGE_LAYOUT_GENERAL

static const VkImageSubresourceLayers top_level = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

/* An image, and what it should hold. */
struct mirrored_image {
    struct image image;
    uint32_t *texels;
};

static struct mirrored_image any_image(VkFormat format, uint32_t levels)
{
    struct mirrored_image result = {image_create((struct image){format, WIDTH, HEIGHT, .levels = levels}),
                                    any_words(TEXELS).data};
    image_write(&result.image, 0, result.texels, sizeof(uint32_t));
    return result;
}

static void check_image(const struct mirrored_image *mirrored)
{
    check_words(image_read(&mirrored->image, 0, sizeof(uint32_t)), mirrored->texels, TEXELS);
}

static uint32_t *copy_of(const struct buffer *buffer)
{
    return memcpy(case_memory(buffer->size), buffer->data, buffer->size);
}

static void copy_rows(uint32_t *to, uint32_t to_pitch, const uint32_t *from, uint32_t from_pitch, VkExtent3D extent)
{
    for (uint32_t y = 0; y < extent.height; y++)
        memcpy(to + y * to_pitch, from + y * from_pitch, sizeof *to * extent.width);
}

static uint32_t *texel_at(const struct mirrored_image *mirrored, VkOffset3D offset)
{
    return mirrored->texels + offset.y * WIDTH + offset.x;
}

TEST(buffer_copies_fills_and_updates_touch_only_their_ranges)
{
    struct buffer from = any_words(TEXELS), to = any_words(TEXELS);
    uint32_t *expected = copy_of(&to);
    const VkBufferCopy copies[] = {{1, 7, 1}, {13, 101, 1500001}, {2000000, 1600000, 64}};
    const uint32_t update[] = {1, 2, 3, 4, 5}, fill_start = 410001, fill_count = 200003, pattern = 0xC0FFEE11;
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBuffer(commands, from.handle, to.handle, COUNT_OF(copies), copies);
    vkCmdFillBuffer(commands, to.handle, 4 * fill_start, 4 * fill_count, pattern);
    commands_barrier(commands);
    vkCmdUpdateBuffer(commands, to.handle, 4 * (fill_start - 2), sizeof update, update);
    vkCmdFillBuffer(commands, to.handle, to.size - 4, VK_WHOLE_SIZE, 0);
    commands_run(commands);

    for (size_t i = 0; i < COUNT_OF(copies); i++)
        memcpy((char *)expected + copies[i].dstOffset, (char *)from.data + copies[i].srcOffset, copies[i].size);
    for (uint32_t i = 0; i < fill_count; i++)
        expected[fill_start + i] = pattern;
    memcpy(expected + fill_start - 2, update, sizeof update);
    expected[TEXELS - 1] = 0;
    check_words(to.data, expected, TEXELS);
}

TEST(copies_between_buffers_and_images_follow_offsets_and_row_lengths)
{
    struct mirrored_image target = any_image(VK_FORMAT_R8G8B8A8_UNORM, 1);
    struct buffer from = any_words(TEXELS), to = any_words(TEXELS);
    uint32_t *expected = copy_of(&to);
    const VkBufferImageCopy in = {4 * 5, 1001, 0, top_level, {17, 3, 0}, {999, 577, 1}};
    const VkBufferImageCopy out = {4 * 9, 803, 0, top_level, {2, 41, 0}, {801, 561, 1}};
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, from.handle, target.image.handle, GENERAL, 1, &in);
    commands_barrier(commands);
    vkCmdCopyImageToBuffer(commands, target.image.handle, GENERAL, to.handle, 1, &out);
    commands_run(commands);

    copy_rows(texel_at(&target, in.imageOffset), WIDTH, (uint32_t *)from.data + 5, in.bufferRowLength, in.imageExtent);
    copy_rows(expected + 9, out.bufferRowLength, texel_at(&target, out.imageOffset), WIDTH, out.imageExtent);
    check_image(&target);
    check_words(to.data, expected, TEXELS);
}

TEST(an_image_copy_moves_bits_between_formats)
{
    struct mirrored_image from = any_image(VK_FORMAT_R8G8B8A8_SRGB, 1), to = any_image(VK_FORMAT_R32_UINT, 1);
    const VkImageCopy copies[] = {{top_level, {5, 9, 0}, top_level, {100, 1, 0}, {925, 590, 1}},
                                  {top_level, {1029, 601, 0}, top_level, {0, 0, 0}, {1, 1, 1}}};
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyImage(commands, from.image.handle, GENERAL, to.image.handle, GENERAL, COUNT_OF(copies), copies);
    commands_run(commands);
    for (size_t i = 0; i < COUNT_OF(copies); i++)
        copy_rows(texel_at(&to, copies[i].dstOffset), WIDTH, texel_at(&from, copies[i].srcOffset), WIDTH,
                  copies[i].extent);
    check_image(&to);
}

TEST(an_image_clear_fills_only_its_levels)
{
    struct mirrored_image target = any_image(VK_FORMAT_R8G8B8A8_UNORM, 3);
    VkCommandBuffer commands = commands_begin();
    vkCmdClearColorImage(commands, target.image.handle, GENERAL, &(VkClearColorValue){{0.2f, 0.4f, 2, -1}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 1, VK_REMAINING_MIP_LEVELS, 0, 1});
    commands_run(commands);
    color *expected = colors_create(TEXELS / 4);
    for (int i = 0; i < TEXELS / 4; i++)
        expected[i] = (color){0.2, 0.4, 1, 0};
    check_image(&target);
    check_pixels(&target.image, 1, expected, EXACT);
    check_pixels(&target.image, 2, expected, EXACT);
}

TEST(a_nearest_blit_magnifies_mirrors_and_swaps_channels)
{
    struct mirrored_image from = any_image(VK_FORMAT_R8G8B8A8_UNORM, 1), to = any_image(VK_FORMAT_B8G8R8A8_UNORM, 1);
    const VkImageBlit blit = {top_level, {{10, 20, 0}, {310, 270, 1}}, top_level, {{950, 30, 0}, {50, 530, 1}}};
    VkCommandBuffer commands = commands_begin();
    vkCmdBlitImage(commands, from.image.handle, GENERAL, to.image.handle, GENERAL, 1, &blit, VK_FILTER_NEAREST);
    commands_run(commands);
    for (int y = 0; y < 500; y++) {
        for (int x = 0; x < 900; x++) {
            uint32_t texel = *texel_at(&from, (VkOffset3D){10 + x / 3, 20 + y / 2, 0});
            *texel_at(&to, (VkOffset3D){949 - x, 30 + y, 0}) =
                (texel & 0xFF00FF00) | (texel >> 16 & 0xFF) | (texel & 0xFF) << 16;
        }
    }
    check_image(&to);
}

/* For reductions, which never reach beyond the edge. */
static color *bilinear_reduction(const uint32_t *texels, VkExtent3D from, VkExtent3D to)
{
    color *reduced = colors_create((size_t)to.width * to.height);
    for (uint32_t row = 0; row < to.height; row++) {
        for (uint32_t column = 0; column < to.width; column++) {
            double x = (column + 0.5) * from.width / to.width - 0.5, y = (row + 0.5) * from.height / to.height - 0.5;
            for (uint32_t corner = 0; corner < 4; corner++) {
                uint32_t i = (uint32_t)x + corner % 2, j = (uint32_t)y + corner / 2, texel = texels[j * from.width + i];
                reduced[row * to.width + column] += UNPACK_COLOR(texel) * (1 - fabs(i - x)) * (1 - fabs(j - y));
            }
        }
    }
    return reduced;
}

/* The first level halves exactly, and the later ones have odd sizes. */
TEST(linear_blits_build_a_mip_chain)
{
    struct image image = any_image(VK_FORMAT_R8G8B8A8_UNORM, 5).image;
    VkCommandBuffer commands = commands_begin();
    image_build_mip_chain(commands, &image);
    commands_run(commands);
    for (uint32_t level = 1; level < image.levels; level++) {
        describe_round("level %u", level);
        color *expected = bilinear_reduction(image_read(&image, level - 1, sizeof(uint32_t)),
                                             image_level_extent(&image, level - 1), image_level_extent(&image, level));
        check_pixels(&image, level, expected, 2 * LSB);
    }
}
