/* VK_KHR_copy_memory_indirect. */
#include <string.h>

#include "harness/dispatch.h"
#include "harness/generated.h"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM

/* The regions arrive by a command, 4 bytes into their buffer, so that their addresses are not aligned to 8. */
static VkStridedDeviceAddressRangeKHR record_regions(VkCommandBuffer commands, const void *regions, size_t count,
                                                     size_t stride)
{
    struct buffer buffer = zero_words(1 + count * stride / 4);
    vkCmdUpdateBuffer(commands, buffer.handle, 4, count * stride, regions);
    commands_barrier(commands);
    return strided_range(&buffer, 4, stride);
}

static void copy_to_image(VkImage image, const VkCopyMemoryToImageIndirectCommandKHR *regions, uint32_t count)
{
    VkImageSubresourceLayers *layers = case_memory(count * sizeof *layers);
    for (uint32_t i = 0; i < count; i++)
        layers[i] = regions[i].imageSubresource;
    VkCommandBuffer commands = commands_begin();
    VkCopyMemoryToImageIndirectInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,  NULL,  0,       count,
        record_regions(commands, regions, count, sizeof *regions), image, GENERAL, layers};
    DEVICE_FUNCTION(vkCmdCopyMemoryToImageIndirectKHR)(commands, &info);
    commands_run(commands);
}

TEST(hundreds_of_regions_are_copied_whatever_the_condition)
{
    enum { COUNT = 600, ROOM = 8, WORDS = (COUNT + 1) * ROOM };
    need_with_addresses("indirectMemoryCopy");
    need("conditionalRendering");
    struct buffer source = any_words(WORDS), target = zero_words(WORDS);
    uint32_t *expected = case_memory(sizeof *expected * WORDS);
    struct {
        VkCopyMemoryIndirectCommandKHR copy;
        uint64_t padding;
    } regions[COUNT + 1] = {0};
    for (size_t i = 0; i <= COUNT; i++) {
        size_t from = any_below(WORDS - ROOM), bytes = sizeof *expected * (1 + any_below(ROOM));
        regions[i].copy = (VkCopyMemoryIndirectCommandKHR){buffer_device_address(&source) + 4 * from,
                                                           buffer_device_address(&target) + 4 * i * ROOM, bytes};
        if (i < COUNT)
            memcpy(&expected[i * ROOM], (uint32_t *)source.data + from, bytes);
    }
    VkCommandBuffer commands = commands_begin();
    VkCopyMemoryIndirectInfoKHR info = {VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR, .copyCount = COUNT,
                                        record_regions(commands, regions, COUNT + 1, sizeof *regions)};
    VkConditionalRenderingBeginInfoEXT never = {VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                .buffer = zero_words(1).handle};
    DEVICE_FUNCTION(vkCmdBeginConditionalRenderingEXT)(commands, &never);
    DEVICE_FUNCTION(vkCmdCopyMemoryIndirectKHR)(commands, &info);
    DEVICE_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
    commands_run(commands);
    check_words(target.data, expected, WORDS);
}

TEST(regions_go_to_their_level_and_layers)
{
    enum { SIDE = 8, LAYERS = 3, WORDS = SIDE * SIDE * LAYERS };
    need_with_addresses("indirectMemoryToImageCopy");
    struct image image = image_create(
        (struct image){RGBA8, 2 * SIDE, 2 * SIDE, .levels = 2, .layers = LAYERS, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    struct buffer source = any_words(WORDS);
    uint32_t expected[LAYERS][SIDE][SIDE] = {0};
    image_write(&image, 1, expected, 4);
    VkDeviceAddress address = buffer_device_address(&source);
    const VkCopyMemoryToImageIndirectCommandKHR regions[] = {
        {address + 12, 0, 0, {COLOR, 1, 0, 1}, {1, 2, 0}, {5, 3, 1}},
        {address, 7, 6, {COLOR, 1, 1, VK_REMAINING_ARRAY_LAYERS}, {4, 0, 0}, {4, 5, 1}},
    };
    const uint32_t *words = source.data;
    for (int i = 0; i < 5 * 3; i++)
        expected[0][2 + i / 5][1 + i % 5] = words[3 + i];
    for (int layer = 0; layer < 2; layer++)
        for (int i = 0; i < 4 * 5; i++)
            expected[1 + layer][i / 4][4 + i % 4] = words[(layer * 6 + i / 4) * 7 + i % 4];
    copy_to_image(image.handle, regions, COUNT_OF(regions));
    check_words(image_read(&image, 1, 4), (const uint32_t *)expected, WORDS);
}

static VkImage create_volume(uint32_t side)
{
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              NULL,
                              0,
                              VK_IMAGE_TYPE_3D,
                              RGBA8,
                              {side, side, side},
                              1,
                              1,
                              VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkImage image;
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
    OWN(vkDestroyImage, image);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    OWN(vkFreeMemory, memory);
    CHECK(vkBindImageMemory(gpu.device, image, memory, 0));
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .newLayout = GENERAL, .image = image,
                                    .subresourceRange = {COLOR, 0, 1, 0, 1}};
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    commands_run(commands);
    return image;
}

TEST(the_layers_of_a_region_are_the_slices_of_a_3d_image)
{
    enum { SIDE = 4, SLICE = SIDE * SIDE, WORDS = SIDE * SLICE };
    need_with_addresses("indirectMemoryToImageCopy");
    VkImage image = create_volume(SIDE);
    struct buffer source = any_words(WORDS), target = zero_words(WORDS);
    VkDeviceAddress address = buffer_device_address(&source);
    const VkCopyMemoryToImageIndirectCommandKHR regions[] = {
        {address + sizeof(uint32_t[2][SLICE]), 0, 0, {COLOR, 0, 0, 2}, {0}, {SIDE, SIDE, 1}},
        {address, 0, 0, {COLOR, 0, 2, VK_REMAINING_ARRAY_LAYERS}, {0}, {SIDE, SIDE, 1}},
    };
    copy_to_image(image, regions, COUNT_OF(regions));
    VkCommandBuffer commands = commands_begin();
    VkBufferImageCopy whole = {.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = {SIDE, SIDE, SIDE}};
    vkCmdCopyImageToBuffer(commands, image, GENERAL, target.handle, 1, &whole);
    commands_run(commands);
    check_words(target.data, (uint32_t *)source.data + WORDS / 2, WORDS / 2);
    check_words((uint32_t *)target.data + WORDS / 2, source.data, WORDS / 2);
}

/* The image is first read so often that Tuff has a decoded copy of it. */
TEST(shaders_see_the_new_blocks_of_a_compressed_image)
{
    enum { SIDE = 64, TEXELS = SIDE * SIDE, BLOCKS = TEXELS / 16 };
    need_with_addresses("indirectMemoryToImageCopy");
    need("textureCompressionBC");
    struct image image =
        image_create((struct image){VK_FORMAT_BC1_RGB_UNORM_BLOCK, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    struct buffer blocks = zero_words((size_t)2 * BLOCKS), outputs = zero_words(TEXELS);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct set set = SET_OF(sampled_image(&image, sampler), storage_buffer(&outputs));
    struct pipeline pipeline = compute_pipeline_create("fetch_all.comp", 0, &set);
    VkCopyMemoryToImageIndirectCommandKHR region = {
        buffer_device_address(&blocks), 0, 0, {COLOR, 0, 0, 1}, {0}, {SIDE, SIDE, 1}};
    uint32_t *expected = case_memory(sizeof *expected * TEXELS);

    /* Black all over, and then a white corner. */
    for (int round = 0; round < 2; round++) {
        copy_to_image(image.handle, &region, 1);
        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, &set);
        for (int i = 0; i < 20; i++) {
            vkCmdDispatch(commands, SIDE / 16, SIDE, 1);
            commands_barrier(commands);
        }
        commands_run(commands);
        for (int i = 0; i < TEXELS; i++)
            expected[i] = round && i % SIDE < 4 && i / SIDE < 4 ? UINT32_MAX : 0xFF000000;
        check_words(outputs.data, expected, TEXELS);
        *(uint32_t *)blocks.data = 0xFFFF;
        region.imageExtent = (VkExtent3D){4, 4, 1};
    }
}
