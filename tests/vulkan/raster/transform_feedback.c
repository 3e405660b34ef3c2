/* VK_EXT_transform_feedback. */
#include "harness/dispatch.h"
#include "harness/query_pools.h"
#include "harness/targets.h"

/* Enough for many threads to share. */
#define TRIANGLES 5000
#define INSTANCES 3
#define WORDS_A_TRIANGLE 6

/* The bound range holds `room` triangles and most of another. The buffer goes on after it. */
static void check_capture(uint32_t room)
{
    assert_true(gpu.has_transform_feedback);
    const uint32_t drawn = TRIANGLES * INSTANCES, written = room < drawn ? room : drawn;
    const size_t words = (size_t)(room + 2) * WORDS_A_TRIANGLE;
    struct buffer indices = zero_words((size_t)3 * TRIANGLES), captured = zero_words(words);
    uint32_t *index = indices.data, *expected = case_memory(captured.size);
    for (uint32_t i = 0; i < 3 * TRIANGLES; i++)
        index[i] = i / 2 + any_below(40);
    for (uint32_t i = 0; i < 3 * written; i++) {
        expected[2 * i] = index[i % (3 * TRIANGLES)];
        expected[2 * i + 1] = i / (3 * TRIANGLES);
    }

    struct target target = target_create((VkExtent3D){1, 1, 1}, NULL, 0);
    struct pipeline pipeline = pipeline_create(
        (struct pipeline_info){.pass = &target.pass, .vertex = "captured.vert", .fragment = "ones.frag"});
    VkQueryPool query = query_create(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 0);
    VkDeviceSize offset = 0, range = captured.size - sizeof(uint32_t) * (WORDS_A_TRIANGLE + 1);
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &target.pass);
    pipeline_bind(commands, &pipeline, NULL);
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &captured.handle, &offset, &range);
    vkCmdBeginQuery(commands, query, 0, 0);
    DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    vkCmdDrawIndexed(commands, 3 * TRIANGLES, INSTANCES - 1, 0, 0, 0);
    vkCmdDrawIndexed(commands, 3 * TRIANGLES, 1, 0, 0, INSTANCES - 1);
    DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    vkCmdEndQuery(commands, query, 0);
    pass_end(commands);
    commands_run(commands);

    check_words(captured.data, expected, words);
    check_query(query, (uint32_t[]){written, drawn}, 2);
}

TEST(triangles_are_captured_in_the_order_of_the_draws)
{
    check_capture(TRIANGLES * INSTANCES + 10);
}

TEST(capture_stops_at_the_last_whole_triangle_that_fits)
{
    check_capture(TRIANGLES + 1234);
}
