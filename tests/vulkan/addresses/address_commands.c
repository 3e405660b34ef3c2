/* VK_KHR_device_address_commands. */
#include <string.h>

#include "harness/capture.h"
#include "harness/dispatch.h"
#include "harness/generated.h"
#include "harness/query_pools.h"

#define TYPE(name) VK_STRUCTURE_TYPE_##name

/* What the buffers of these cases may be used for besides. */
#define USES                                                   \
    (VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR | \
     VK_ADDRESS_COMMAND_UNKNOWN_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR)

TEST(copies_updates_and_fills_write_their_ranges_alone)
{
    need_with_addresses("deviceAddressCommands");
    struct buffer source = any_words(8), target = zero_words(12);
    VkDeviceMemoryCopyKHR region = {TYPE(DEVICE_MEMORY_COPY_KHR),  NULL, address_range(&source, 4, 8), USES,
                                    address_range(&target, 4, 12), USES};
    VkDeviceAddressRangeKHR updated = address_range(&target, 20, 12), filled = address_range(&target, 36, 8);
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdCopyMemoryKHR)(
        commands, &(VkCopyDeviceMemoryInfoKHR){TYPE(COPY_DEVICE_MEMORY_INFO_KHR), NULL, 1, &region});
    DEVICE_FUNCTION(vkCmdUpdateMemoryKHR)(commands, &updated, USES, 8, (uint32_t[]){5, 6, 7});
    DEVICE_FUNCTION(vkCmdFillMemoryKHR)(commands, &filled, USES, 9);
    commands_run(commands);
    const uint32_t *words = source.data;
    check_words(target.data, (uint32_t[]){0, words[1], words[2], 0, 0, 5, 6, 0, 0, 9, 9, 0}, 12);
}

TEST(texels_go_to_an_image_and_back_with_other_pitches)
{
    enum { WIDTH = 3, HEIGHT = 2, LAYERS = 2, WORDS = 64 };
    need_with_addresses("deviceAddressCommands");
    struct image image = image_create(
        (struct image){VK_FORMAT_R8G8B8A8_UNORM, 8, 8, .layers = LAYERS, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    struct buffer source = any_words(WORDS), target = zero_words(WORDS);
    VkDeviceMemoryImageCopyKHR region = {TYPE(DEVICE_MEMORY_IMAGE_COPY_KHR),
                                         NULL,
                                         address_range(&source, 8, VK_WHOLE_SIZE),
                                         USES,
                                         5,
                                         4,
                                         {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, LAYERS},
                                         VK_IMAGE_LAYOUT_GENERAL,
                                         {4, 1, 0},
                                         {WIDTH, HEIGHT, 1}};
    VkCopyDeviceMemoryImageInfoKHR info = {TYPE(COPY_DEVICE_MEMORY_IMAGE_INFO_KHR), NULL, image.handle, 1, &region};
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdCopyMemoryToImageKHR)(commands, &info);
    commands_barrier(commands);
    region.addressRange = address_range(&target, 4, sizeof(uint32_t[LAYERS][HEIGHT][WIDTH]));
    region.addressRowLength = region.addressImageHeight = 0;
    DEVICE_FUNCTION(vkCmdCopyImageToMemoryKHR)(commands, &info);
    commands_run(commands);

    const uint32_t *texels = image_read(&image, 0, 4);
    uint32_t expected[WORDS] = {0};
    for (int i = 0; i < WIDTH * HEIGHT * LAYERS; i++) {
        int x = i % WIDTH, y = i / WIDTH % HEIGHT, layer = i / WIDTH / HEIGHT;
        expected[1 + i] = ((uint32_t *)source.data)[2 + (layer * 4 + y) * 5 + x];
        assert_int_equal(texels[(layer * 8 + 1 + y) * 8 + 4 + x], expected[1 + i]);
    }
    check_words(target.data, expected, WORDS);
}

TEST(a_dispatch_and_its_condition_are_read_from_addresses)
{
    need_with_addresses("deviceAddressCommands");
    struct buffer words = buffer_create(20, (uint32_t[]){0, 2, 1, 1, 0}), outputs = zero_words(3);
    struct kernel kernel = kernel_create("tally.comp", 0, &words, &outputs);
    VkDispatchIndirect2InfoKHR dispatch = {TYPE(DISPATCH_INDIRECT_2_INFO_KHR), NULL, address_range(&words, 4, 12),
                                           USES};
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &kernel.pipeline, &kernel.set);

    /* The predicates are 0, 2 and, inverted, 0. */
    for (size_t round = 0; round < 3; round++) {
        VkConditionalRenderingBeginInfo2EXT condition = {TYPE(CONDITIONAL_RENDERING_BEGIN_INFO_2_EXT), NULL,
                                                         address_range(&words, 4 * round * round, 4), USES,
                                                         round == 2 ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0};
        DEVICE_FUNCTION(vkCmdBeginConditionalRendering2EXT)(commands, &condition);
        DEVICE_FUNCTION(vkCmdDispatchIndirect2KHR)(commands, &dispatch);
        DEVICE_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
        commands_barrier(commands);
    }
    commands_run(commands);
    check_words(outputs.data, (uint32_t[]){2, 2, 0}, 3);
}

/* The colours of the second rectangle lie past their range, and so read as zeros. */
TEST(vertex_ranges_have_their_own_sizes_and_strides)
{
    need_with_addresses("deviceAddressCommands");
    need("robustBufferAccess2");
    struct vertex vertices[2 * RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, AREA(0, 0, 9, 9), 0, (vec4){1, 2, 3, 4});
    frame_rectangle_vertices(vertices + RECTANGLE_VERTICES, AREA(4, 4, 9, 9), 0, WHITE);
    struct buffer buffer = buffer_create(sizeof vertices, vertices);
    VkDeviceAddress address = buffer_device_address(&buffer);
    const VkBindVertexBuffer3InfoKHR infos[] = {
        {TYPE(BIND_VERTEX_BUFFER_3_INFO_KHR), NULL, true, {address, sizeof vertices, sizeof *vertices}, USES},
        {TYPE(BIND_VERTEX_BUFFER_3_INFO_KHR), NULL, false, {address, sizeof vertices / 2, 0}, USES},
    };
    struct frame *frame = frame_begin((struct frame_info){.method = METHOD_OBJECTS});
    frame->state.input.bindings[0].stride = 0;
    frame_bind(frame, NULL, 0);
    DEVICE_FUNCTION(vkCmdBindVertexBuffers3KHR)(frame->commands, 0, 2, infos);
    vkCmdDraw(frame->commands, COUNT_OF(vertices), 1, 0, 0);
    frame_finish(frame);
    color *expected = frame_pixels((vec4){0});
    paint_area(expected, AREA(0, 0, 9, 9), (vec4){1, 2, 3, 4});
    paint_area(expected, AREA(4, 4, 9, 9), (vec4){0});
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

TEST(indirect_draws_read_their_arguments_counts_and_indices_from_addresses)
{
    need_with_addresses("deviceAddressCommands");
    struct capture *capture = capture_begin(capture_frame(METHOD_STATIC, "parameters.vert"));
    VkCommandBuffer commands = capture->frame->commands;
    const uint32_t arguments[][6] = {{0}, {1, 1, 2, 5, 7}, {1, 1, 1, 6, 8}};
    struct buffer buffer = buffer_create(sizeof arguments, arguments);
    struct buffer indices = buffer_create(8, (uint16_t[]){10, 20, 30, 40});
    VkBindIndexBuffer3InfoKHR bound = {TYPE(BIND_INDEX_BUFFER_3_INFO_KHR), NULL, address_range(&indices, 2, 6), USES,
                                       VK_INDEX_TYPE_UINT16};
    VkStridedDeviceAddressRangeKHR range = strided_range(&buffer, sizeof *arguments, sizeof *arguments);
    VkDrawIndirect2InfoKHR both = {TYPE(DRAW_INDIRECT_2_INFO_KHR), NULL, range, USES, 2};
    VkDrawIndirectCount2InfoKHR first = {TYPE(DRAW_INDIRECT_COUNT_2_INFO_KHR),         NULL, range, USES,
                                         address_range(&buffer, sizeof *arguments, 4), USES, 2};
    DEVICE_FUNCTION(vkCmdBindIndexBuffer3KHR)(commands, &bound);
    DEVICE_FUNCTION(vkCmdDrawIndirect2KHR)(commands, &both);
    EXPECT_WORDS(capture, 2, 5, 2, 5, 0, 1, 6, 1, 6, 1);
    DEVICE_FUNCTION(vkCmdDrawIndirectCount2KHR)(commands, &first);
    EXPECT_WORDS(capture, 2, 5, 2, 5, 0);
    DEVICE_FUNCTION(vkCmdDrawIndexedIndirect2KHR)(commands, &both);
    EXPECT_WORDS(capture, 40 + 5, 7, 5, 7, 0, 30 + 6, 8, 6, 8, 1);
    DEVICE_FUNCTION(vkCmdDrawIndexedIndirectCount2KHR)(commands, &first);
    EXPECT_WORDS(capture, 40 + 5, 7, 5, 7, 0);
    capture_check(capture);
}

/* The capture resumes after one vertex, and its range has room for two more. */
TEST(transform_feedback_and_its_query_use_addresses)
{
    enum { VERTEX_BYTES = 20 };
    need_with_addresses("deviceAddressCommands");
    VkQueryPool query = query_create(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 0);
    struct buffer captured = zero_words(25), results = zero_words(4);
    struct buffer counters = buffer_create(12, (uint32_t[]){VERTEX_BYTES, 0, 8 + 4 * 12});
    VkBindTransformFeedbackBuffer2InfoEXT infos[4];
    for (size_t i = 0; i < COUNT_OF(infos); i++)
        infos[i] = (VkBindTransformFeedbackBuffer2InfoEXT){
            TYPE(BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT), NULL,
            i < 3 ? address_range(&counters, 4 * i, 4) : address_range(&captured, 0, (size_t)3 * VERTEX_BYTES), USES};
    struct frame *frame = capture_frame(METHOD_STATIC, "parameters.vert");
    VkCommandBuffer commands = frame->commands;
    frame_bind(frame, NULL, 0);
    vkCmdBeginQuery(commands, query, 0, 0);
    DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffers2EXT)(commands, 0, 1, &infos[3]);
    DEVICE_FUNCTION(vkCmdBeginTransformFeedback2EXT)(commands, 0, 1, &infos[0]);
    DEVICE_FUNCTION(vkCmdDrawIndirectByteCount2EXT)(commands, 1, 9, &infos[2], 8, 12);
    DEVICE_FUNCTION(vkCmdEndTransformFeedback2EXT)(commands, 0, 1, &infos[1]);
    vkCmdEndQuery(commands, query, 0);
    frame_end_rendering(frame);
    VkStridedDeviceAddressRangeKHR target = strided_range(&results, 4, 8);
    DEVICE_FUNCTION(vkCmdCopyQueryPoolResultsToMemoryKHR)(commands, query, 0, 1, &target, USES,
                                                          VK_QUERY_RESULT_WAIT_BIT);
    frame_finish(frame);
    check_words(captured.data, (uint32_t[25]){[5] = 0, 9, 0, 9, 0, 1, 9, 0, 9, 0}, 25);
    check_words(counters.data, (uint32_t[]){VERTEX_BYTES, 3 * VERTEX_BYTES}, 2);
    check_words(results.data, (uint32_t[]){0, 2, 4, 0}, 4);
}
