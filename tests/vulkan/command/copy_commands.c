/* The second versions of the transfer commands, on layers, and transfers of depth and stencil. */
#include "harness/dispatch.h"
#include "harness/frame.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define SIDE 8
#define LAYERS 3
#define TEXELS (SIDE * SIDE * LAYERS)

static struct image layered_image(const uint32_t *texels)
{
    struct image image = image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, SIDE, SIDE, .layers = LAYERS});
    image_write(&image, 0, texels, sizeof *texels);
    return image;
}

static uint32_t place_of(uint32_t x, uint32_t y, uint32_t layer)
{
    return (layer * SIDE + y) * SIDE + x;
}

/* A box of 3 by 2 texels and two layers goes from a buffer through two images and two more buffers. */
TEST(a_box_passes_through_every_copy_command)
{
    need("maintenance5");
    struct buffer source = any_words(100);
    struct buffer middle = zero_words(12);
    struct buffer last = zero_words(14);
    uint32_t *expected_texels = any_words(TEXELS).data;
    struct image first = layered_image(expected_texels);
    struct image second = layered_image(expected_texels);
    const VkExtent3D extent = {3, 2, 1};
    const VkImageSubresourceLayers low = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2};
    const VkImageSubresourceLayers high = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2};
    const VkImageSubresourceLayers rest = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, VK_REMAINING_ARRAY_LAYERS};
    VkBufferImageCopy2 upload = {VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, NULL, 8, 5, 4, low, {1, 2, 0}, extent};
    VkImageCopy2 across = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, low, {1, 2, 0}, high, {4, 5, 0}, extent};
    VkBufferImageCopy2 download = {VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, NULL, 0, 0, 0, rest, {4, 5, 0}, extent};
    VkBufferCopy2 halves[] = {{VK_STRUCTURE_TYPE_BUFFER_COPY_2, NULL, 0, 28, 24},
                              {VK_STRUCTURE_TYPE_BUFFER_COPY_2, NULL, 24, 0, 24}};

    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage2(commands, &(VkCopyBufferToImageInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, NULL,
                                                                  source.handle, first.handle, GENERAL, 1, &upload});
    commands_barrier(commands);
    vkCmdCopyImage2(commands, &(VkCopyImageInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, NULL, first.handle, GENERAL,
                                                  second.handle, GENERAL, 1, &across});
    commands_barrier(commands);
    vkCmdCopyImageToBuffer2(commands, &(VkCopyImageToBufferInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, NULL,
                                                                  second.handle, GENERAL, middle.handle, 1, &download});
    commands_barrier(commands);
    vkCmdCopyBuffer2(commands, &(VkCopyBufferInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, NULL, middle.handle,
                                                    last.handle, 2, halves});
    commands_run(commands);

    uint32_t expected_words[14] = {0};
    for (uint32_t i = 0; i < 12; i++) {
        uint32_t x = i % 3;
        uint32_t y = i / 3 % 2;
        uint32_t layer = i / 6;
        uint32_t texel =
            ((uint32_t *)source.data)[2 + (layer * upload.bufferImageHeight + y) * upload.bufferRowLength + x];
        expected_texels[place_of(4 + x, 5 + y, 1 + layer)] = expected_words[layer ? i - 6 : i + 7] = texel;
    }
    check_words(image_read(&second, 0, sizeof(uint32_t)), expected_texels, TEXELS);
    check_words(last.data, expected_words, COUNT_OF(expected_words));
}

TEST(a_blit2_stretches_and_flips_each_layer)
{
    const uint32_t *texels = any_words(TEXELS).data;
    uint32_t *expected = any_words(TEXELS).data;
    struct image from = layered_image(texels);
    struct image to = layered_image(expected);
    VkImageBlit2 region = {VK_STRUCTURE_TYPE_IMAGE_BLIT_2,       NULL,
                           {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2}, {{2, 1, 0}, {5, 6, 1}},
                           {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {{1, 7, 0}, {7, 2, 1}}};
    VkCommandBuffer commands = commands_begin();
    vkCmdBlitImage2(commands, &(VkBlitImageInfo2){VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, NULL, from.handle, GENERAL,
                                                  to.handle, GENERAL, 1, &region, VK_FILTER_NEAREST});
    commands_run(commands);
    for (uint32_t layer = 0; layer < 2; layer++)
        for (uint32_t y = 0; y < 5; y++)
            for (uint32_t x = 0; x < 6; x++)
                expected[place_of(1 + x, 6 - y, layer)] = texels[place_of(2 + x / 2, 1 + y, 1 + layer)];
    check_words(image_read(&to, 0, sizeof *expected), expected, TEXELS);
}

static void clear_aspects(VkCommandBuffer commands, const struct image *image, VkImageAspectFlags aspects, float depth,
                          uint32_t stencil)
{
    vkCmdClearDepthStencilImage(commands, image->handle, GENERAL, &(VkClearDepthStencilValue){depth, stencil}, 1,
                                &(VkImageSubresourceRange){aspects, 0, 1, 0, 1});
    commands_barrier(commands);
}

static void check_aspect_transfers(VkFormat format)
{
    const VkImageSubresourceLayers depth = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1};
    const VkImageSubresourceLayers stencil = {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 1};
    const VkImageSubresourceLayers both = {VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 1};
    struct image from = attachment_create(format, FRAME_SIZE, FRAME_SIZE, 1);
    struct image to = attachment_create(format, FRAME_SIZE, FRAME_SIZE, 1);
    VkCommandBuffer commands = commands_begin();
    clear_aspects(commands, &from, both.aspectMask, 0.25f, 9);
    clear_aspects(commands, &to, depth.aspectMask, 0.75f, 1);
    clear_aspects(commands, &to, stencil.aspectMask, 0, 200);
    const VkImageCopy copies[] = {{depth, {0}, depth, {1, 1, 0}, {5, 4, 1}},
                                  {stencil, {0}, stencil, {10, 1, 0}, {5, 4, 1}},
                                  {both, {0}, both, {20, 1, 0}, {5, 4, 1}}};
    vkCmdCopyImage(commands, from.handle, GENERAL, to.handle, GENERAL, COUNT_OF(copies), copies);
    commands_barrier(commands);
    VkImageBlit blit = {both, {{0}, {2, 2, 1}}, both, {{3, 20, 0}, {12, 27, 1}}};
    vkCmdBlitImage(commands, from.handle, GENERAL, to.handle, GENERAL, 1, &blit, VK_FILTER_NEAREST);
    commands_run(commands);

    color *depths = frame_pixels((vec4){0.75f});
    color *stencils = frame_pixels((vec4){200});
    const VkRect2D areas[] = {AREA(1, 1, 5, 4), AREA(20, 1, 5, 4), AREA(3, 20, 9, 7), AREA(10, 1, 5, 4)};
    for (int i = 0; i < 3; i++) {
        paint_area(depths, areas[i], (vec4){0.25f});
        paint_area(stencils, areas[i + 1], (vec4){9});
    }
    check_pixels(&to, 0, depths, EXACT);
    check_stencil(&to, stencils);
}

TEST(clears_copies_and_blits_keep_depth_and_stencil_apart)
{
    check_aspect_transfers(VK_FORMAT_D32_SFLOAT_S8_UINT);
    check_aspect_transfers(VK_FORMAT_D24_UNORM_S8_UINT);
}

TEST(a_copy_turns_colors_into_depth_and_stencil)
{
    need("maintenance8");
    float depths[SIDE * SIDE];
    uint8_t stencils[SIDE * SIDE];
    color *expected_depths = colors_create(SIDE * SIDE);
    color *expected_stencils = colors_create(SIDE * SIDE);
    for (int i = 0; i < SIDE * SIDE; i++) {
        expected_depths[i][0] = depths[i] = any_between(0, 1);
        expected_stencils[i][0] = stencils[i] = any_below(256);
    }
    struct image sources[] = {image_create((struct image){VK_FORMAT_R32_SFLOAT, SIDE, .height = SIDE}),
                              image_create((struct image){VK_FORMAT_R8_UINT, SIDE, .height = SIDE})};
    image_write(&sources[0], 0, depths, sizeof *depths);
    image_write(&sources[1], 0, stencils, sizeof *stencils);
    struct image target = attachment_create(VK_FORMAT_D32_SFLOAT_S8_UINT, SIDE, SIDE, 1);
    VkCommandBuffer commands = commands_begin();
    for (int i = 0; i < 2; i++) {
        VkImageCopy region = {
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {0}, {VK_IMAGE_ASPECT_DEPTH_BIT << i, 0, 0, 1}, {0}, {SIDE, SIDE, 1}};
        vkCmdCopyImage(commands, sources[i].handle, GENERAL, target.handle, GENERAL, 1, &region);
        commands_barrier(commands);
    }
    commands_run(commands);
    check_pixels(&target, 0, expected_depths, EXACT);
    check_stencil(&target, expected_stencils);
}
