/* Invalid commands. Each gets one line on standard error and is dropped, and the commands around it still run. */
#include <string.h>

#include "harness/dispatch.h"
#include "harness/errors.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define SIDE 8
#define IMAGE_WORDS ((size_t)SIDE * SIDE)
#define RELAY_LANES 50

static void check_one_line(const char *errors, const char *words)
{
    check_mentions(errors, words);
    assert_ptr_equal(strchr(errors, '\n'), strrchr(errors, '\n'));
}

/* Makes the calls, which must log exactly one line that has the words. */
#define REPORTS(words, ...)                     \
    do {                                        \
        catch_errors();                         \
        __VA_ARGS__;                            \
        check_one_line(errors_caught(), words); \
    } while (0)

static void check_zeros(const void *words, size_t count)
{
    check_words(words, case_memory(count * sizeof(uint32_t)), count);
}

static struct image blank_image(VkFormat format, VkSampleCountFlagBits samples)
{
    struct image image = attachment_create(format, SIDE, SIDE, samples);
    VkCommandBuffer commands = commands_begin();
    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){0}, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    commands_run(commands);
    return image;
}

static const VkImageCreateInfo plain_image = {
    .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
    .imageType = VK_IMAGE_TYPE_2D,
    .format = RGBA8,
    .extent = {SIDE, SIDE, 1},
    .mipLevels = 1,
    .arrayLayers = 1,
    .samples = VK_SAMPLE_COUNT_1_BIT,
    .tiling = VK_IMAGE_TILING_LINEAR,
    .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
};

TEST(a_dispatch_needs_its_pipeline_and_a_fitting_set)
{
    struct buffer inputs = zero_words(RELAY_LANES), outputs = zero_words(RELAY_LANES);
    struct kernel kernel = kernel_create("relay.comp", 0, &inputs, &outputs);
    struct image image = image_create((struct image){RGBA8, SIDE, SIDE, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    const struct set unfit[] = {
        SET_OF(storage_buffer(&inputs)),
        SET_OF(storage_image(&image), storage_buffer(&outputs)),
        SET_OF(storage_buffer(&inputs), dynamic_uniform_buffer(&outputs, 4)),
    };
    VkCommandBuffer commands = commands_begin();
    REPORTS("no compute pipeline", vkCmdDispatch(commands, 1, 1, 1));
    pipeline_bind(commands, &kernel.pipeline, NULL);
    REPORTS("set 0, which is not bound", vkCmdDispatch(commands, 1, 1, 1), vkCmdDispatch(commands, 1, 1, 1));
    commands_run(commands);
    for (size_t i = 0; i < COUNT_OF(unfit); i++) {
        commands = commands_begin();
        pipeline_bind(commands, &kernel.pipeline, &unfit[i]);
        REPORTS("another layout in descriptor set 0", vkCmdDispatch(commands, 1, 1, 1));
        commands_run(commands);
    }
    check_zeros(outputs.data, RELAY_LANES);

    kernel.set = SET_OF(storage_buffer(&inputs), storage_buffer(&outputs), storage_image(&image));
    commands = commands_begin();
    kernel_record(commands, &kernel, 1);
    REPORTS("12 bytes at offset 192", vkCmdDispatchIndirect(commands, inputs.handle, 192));
    REPORTS("no set 1", DEVICE_FUNCTION(vkCmdPushDescriptorSet)(commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                                                                kernel.pipeline.layout, 1, 0, NULL));
    commands_run(commands);
    assert_int_equal(((uint32_t *)outputs.data)[7], 7);
}

TEST(a_draw_needs_only_the_sets_that_its_shaders_use)
{
    struct image target = blank_image(RGBA8, 1);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct buffer paint = zero_words(4);
    struct set set = SET_OF(uniform_buffer(&paint), uniform_buffer(&paint));
    struct pipeline needy =
        pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "uniform.frag", .sets = {&set}});
    struct pipeline modest =
        pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "ones.frag", .sets = {&set}});

    VkCommandBuffer commands = commands_begin();
    REPORTS("no render pass", vkCmdDraw(commands, 3, 1, 0, 0));
    pass_begin(commands, &pass);
    REPORTS("no graphics pipeline", vkCmdDraw(commands, 3, 1, 0, 0));
    draw_fullscreen(commands, &modest, NULL);
    REPORTS("the fragment shader uses descriptor set 0", draw_fullscreen(commands, &needy, NULL));
    REPORTS("has not been ended", commands_run(commands));
    assert_int_equal(*(uint32_t *)image_read(&target, 0, 4), UINT32_MAX);
}

TEST(draws_keep_to_their_buffers)
{
    struct image target = blank_image(RGBA8, 1);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct pipeline full = pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "ones.frag", .variant = 0});
    struct pipeline fetching = pipeline_create((struct pipeline_info){
        &pass, "plain.vert", "ones.frag", .vertex_stride = 16,
        .attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}, {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}}});
    struct buffer arguments = buffer_create(16, (uint32_t[]){3, 1, 0, 0});

    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    pipeline_bind(commands, &fetching, NULL);
    REPORTS("vertex buffer 0 is not bound", vkCmdDraw(commands, 3, 1, 0, 0));
    pipeline_bind(commands, &full, NULL);
    REPORTS("20 bytes at offset 0", vkCmdDrawIndexedIndirect(commands, arguments.handle, 0, 1, 0));
    REPORTS("the arguments of 1000000 draws", vkCmdDrawIndirect(commands, arguments.handle, 0, 1000000, 16));
    pass_end(commands);
    commands_run(commands);
    check_zeros(image_read(&target, 0, 4), IMAGE_WORDS);

    /* The count in the buffer is 3, and only the first of those draws has arguments. */
    commands = commands_begin();
    pass_begin(commands, &pass);
    pipeline_bind(commands, &full, NULL);
    REPORTS("4 bytes at offset 16", vkCmdDrawIndirectCount(commands, arguments.handle, 0, arguments.handle, 16, 1, 16));
    REPORTS("the arguments of 9 draws",
            vkCmdDrawIndirectCount(commands, arguments.handle, 0, arguments.handle, 0, 9, 1U << 30));
    pass_end(commands);
    commands_run(commands);
    assert_int_equal(*(uint32_t *)image_read(&target, 0, 4), UINT32_MAX);
}

TEST(buffer_transfers_keep_to_their_buffers)
{
    struct buffer source = any_words(8), target = zero_words(4);
    VkBuffer unbound;
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 16,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &unbound));
    OWN(vkDestroyBuffer, unbound);

    VkCommandBuffer commands = commands_begin();
    REPORTS("vkCmdCopyBuffer: 20 bytes at offset 0",
            vkCmdCopyBuffer(commands, source.handle, target.handle, 1, &(VkBufferCopy){0, 0, 20}));
    REPORTS("no memory bound", vkCmdCopyBuffer(commands, unbound, target.handle, 1, &(VkBufferCopy){0, 0, 4}));
    REPORTS("vkCmdFillBuffer", vkCmdFillBuffer(commands, target.handle, UINT64_MAX - 3, 8, 1));
    REPORTS("vkCmdUpdateBuffer", vkCmdUpdateBuffer(commands, target.handle, 4, 16, source.data));
    vkCmdFillBuffer(commands, target.handle, 12, 4, 9);
    commands_run(commands);
    check_words(target.data, (uint32_t[]){0, 0, 0, 9}, 4);
}

TEST(copies_between_buffers_and_images_keep_to_both)
{
    static const struct {
        const char *words;
        VkBufferImageCopy region;
    } rounds[] = {
        {"past the end of a buffer", {4, 0, 0, {COLOR, 0, 0, 1}, {0}, {SIDE, SIDE, 1}}},
        {"past the end of a buffer", {0, SIDE + 1, 0, {COLOR, 0, 0, 1}, {0}, {SIDE, SIDE, 1}}},
        {"past the end of a buffer", {UINT64_MAX - 3, 0, 0, {COLOR, 0, 0, 1}, {0}, {1, 1, 1}}},
        {"outside a mip level", {0, 0, 0, {COLOR, 0, 0, 1}, {0, 1, 0}, {1, SIDE, 1}}},
        {"outside a mip level", {0, 0, 0, {COLOR, 0, 0, 1}, {-1, 0, 0}, {1, 1, 1}}},
        {"mip levels from 1", {0, 0, 0, {COLOR, 1, 0, 1}, {0}, {1, 1, 1}}},
        {"array layers from 0", {0, 0, 0, {COLOR, 0, 0, 2}, {0}, {1, 1, 1}}},
        {"does not have the aspects", {0, 0, 0, {VK_IMAGE_ASPECT_PLANE_2_BIT, 0, 0, 1}, {0}, {1, 1, 1}}},
    };
    struct image image = blank_image(RGBA8, 1);
    struct buffer source = any_words(IMAGE_WORDS), target = zero_words(IMAGE_WORDS);
    for (size_t i = 0; i < COUNT_OF(rounds); i++) {
        describe_round("region %zu", i);
        VkCommandBuffer commands = commands_begin();
        REPORTS(rounds[i].words,
                vkCmdCopyBufferToImage(commands, source.handle, image.handle, GENERAL, 1, &rounds[i].region));
        REPORTS(rounds[i].words,
                vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, target.handle, 1, &rounds[i].region));
        commands_run(commands);
    }
    check_zeros(image_read(&image, 0, 4), IMAGE_WORDS);
}

TEST(image_transfers_need_fitting_regions_and_formats)
{
    const VkImageSubresourceLayers first = {COLOR, 0, 0, 1};
    const VkImageCopy copy = {first, {0}, first, {0}, {SIDE, SIDE, 1}};
    const VkImageResolve resolve = {first, {0}, first, {0}, {SIDE, SIDE, 1}};
    const VkImageResolve shifted = {first, {0}, first, {1, 0, 0}, {SIDE, SIDE, 1}};
    const VkImageBlit blit = {first, {{0}, {SIDE, SIDE, 1}}, first, {{0}, {SIDE, SIDE, 1}}};
    const VkImageBlit tall = {first, {{0}, {SIDE, SIDE, 1}}, first, {{0, 1 << 20, 0}, {SIDE, 0, 1}}};
    const VkClearColorValue white = {{1, 1, 1, 1}};
    struct image target = blank_image(RGBA8, 1);
    VkImage plain = blank_image(RGBA8, 1).handle, narrow = blank_image(VK_FORMAT_R8_UNORM, 1).handle;
    VkImage samples = blank_image(RGBA8, VK_SAMPLE_COUNT_4_BIT).handle;
    VkImage blocks =
        image_create((struct image){VK_FORMAT_BC1_RGB_UNORM_BLOCK, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT})
            .handle;

    VkCommandBuffer commands = commands_begin();
    vkCmdClearColorImage(commands, plain, GENERAL, &white, 1, &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    commands_barrier(commands);
    REPORTS("differ in size", vkCmdCopyImage(commands, plain, GENERAL, narrow, GENERAL, 1, &copy));
    REPORTS("4 samples", vkCmdCopyImage(commands, samples, GENERAL, target.handle, GENERAL, 1, &copy));
    REPORTS("differ in size", vkCmdResolveImage(commands, samples, GENERAL, narrow, GENERAL, 1, &resolve));
    REPORTS("outside a mip level", vkCmdResolveImage(commands, samples, GENERAL, target.handle, GENERAL, 1, &shifted));
    REPORTS("cannot be blitted",
            vkCmdBlitImage(commands, plain, GENERAL, blocks, GENERAL, 1, &blit, VK_FILTER_NEAREST));
    REPORTS("outside a mip level",
            vkCmdBlitImage(commands, plain, GENERAL, target.handle, GENERAL, 1, &tall, VK_FILTER_NEAREST));
    REPORTS("cannot be cleared",
            vkCmdClearColorImage(commands, blocks, GENERAL, &white, 1, &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1}));
    REPORTS("array layers from 3", vkCmdClearColorImage(commands, target.handle, GENERAL, &white, 1,
                                                        &(VkImageSubresourceRange){COLOR, 0, 1, 3, 1}));
    commands_run(commands);
    check_zeros(image_read(&target, 0, 4), IMAGE_WORDS);
}

TEST(an_image_without_memory_is_not_written)
{
    const VkImageSubresourceRange all = {COLOR, 0, 1, 0, 1};
    VkImage image;
    CHECK(vkCreateImage(gpu.device, &plain_image, NULL, &image));
    OWN(vkDestroyImage, image);
    VkCommandBuffer commands = commands_begin();
    REPORTS("no memory bound", vkCmdClearColorImage(commands, image, GENERAL, &(VkClearColorValue){0}, 1, &all));
    commands_run(commands);

    VkImageView view;
    VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = RGBA8, .subresourceRange = all};
    REPORTS("null descriptor", CHECK(vkCreateImageView(gpu.device, &info, NULL, &view)));
    OWN(vkDestroyImageView, view);
    info.format = VK_FORMAT_R32G32_UINT;
    REPORTS("cannot be viewed as",
            assert_int_equal(vkCreateImageView(gpu.device, &info, NULL, &view), VK_ERROR_UNKNOWN));
}

TEST(what_an_image_cannot_have_takes_no_bytes)
{
    VkImageCreateInfo info = plain_image;
    VkImageSubresource2 subresource = {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {COLOR, 1000, 0}};
    VkDeviceImageSubresourceInfo question = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, NULL, &info,
                                             &subresource};
    VkSubresourceLayout2 layout = {VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, .subresourceLayout.size = 1};
    PFN_vkGetDeviceImageSubresourceLayout get_layout = DEVICE_FUNCTION(vkGetDeviceImageSubresourceLayout);
    REPORTS("a level 1000", get_layout(gpu.device, &question, &layout));
    assert_int_equal(layout.subresourceLayout.size, 0);

    info.mipLevels = 2000;
    REPORTS("beyond the limits", get_layout(gpu.device, &question, &layout));
    VkDeviceImageMemoryRequirements image = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, .pCreateInfo = &info};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .memoryRequirements.size = 1};
    REPORTS("beyond the limits", vkGetDeviceImageMemoryRequirements(gpu.device, &image, &needs));
    assert_int_equal(needs.memoryRequirements.size, 0);
}

TEST(descriptor_updates_keep_to_their_sets)
{
    struct buffer buffer = zero_words(4);
    struct set set = SET_OF(storage_buffer(&buffer));
    VkDescriptorBufferInfo ranges[] = {{buffer.handle, 0, 16}, {buffer.handle, 0, 16}};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  NULL,
                                  set.handle,
                                  0,
                                  0,
                                  2,
                                  VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  .pBufferInfo = ranges};
    VkCopyDescriptorSet copy = {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, set.handle, 0, 0, set.handle, 0, 5, 1};
    REPORTS("outside the set", vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL));
    REPORTS("outside a set", vkUpdateDescriptorSets(gpu.device, 0, NULL, 1, &copy));
}

TEST(queries_keep_to_their_pool_and_their_buffer)
{
    const VkQueryResultFlags flags = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
    VkQueryPool pool;
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 2};
    CHECK(vkCreateQueryPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyQueryPool, pool);
    struct buffer results = zero_words(4);

    VkCommandBuffer commands = commands_begin();
    vkCmdResetQueryPool(commands, pool, 0, 2);
    REPORTS("a pool of 2", vkCmdResetQueryPool(commands, pool, 1, UINT32_MAX));
    REPORTS("from query 2 on", vkCmdBeginQuery(commands, pool, 2, 0));
    REPORTS("from query 9 on", vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 9));
    REPORTS("query 0 has not begun", vkCmdEndQuery(commands, pool, 0));
    REPORTS("do not fit in 12 bytes", vkCmdCopyQueryPoolResults(commands, pool, 0, 2, results.handle, 4, 8, flags));
    vkCmdBeginQuery(commands, pool, 1, 0);
    REPORTS("a query has not been ended", commands_run(commands));
    check_zeros(results.data, 4);

    REPORTS("a pool of 2", vkResetQueryPool(gpu.device, pool, 0, 3));
    REPORTS(
        "do not fit in 15 bytes",
        assert_int_equal(vkGetQueryPoolResults(gpu.device, pool, 0, 2, 15, results.data, 8, flags), VK_ERROR_UNKNOWN));
    CHECK(vkGetQueryPoolResults(gpu.device, pool, 0, 2, 16, results.data, 8, flags));
    check_words(results.data, (uint32_t[]){0, 1, 0, 1}, 4);
}

TEST(a_secondary_cannot_inherit_a_subpass_that_is_not_there)
{
    struct image target = blank_image(RGBA8, 1);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    VkCommandBuffer commands;
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, gpu.command_pool,
                                              VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    CHECK(vkAllocateCommandBuffers(gpu.device, &allocation, &commands));
    VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                .renderPass = pass.handle, .subpass = 1U << 30};
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                      VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inherited};
    REPORTS("no subpass", CHECK(vkBeginCommandBuffer(commands, &begin)));
    vkFreeCommandBuffers(gpu.device, gpu.command_pool, 1, &commands);
}
