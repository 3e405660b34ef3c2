/* Geometry streams with their queries, and the counters of transform feedback. */
#include "harness/capture.h"
#include "harness/query_pools.h"

#define POINTS 29

/* For point n, streams.geom emits n to stream 0, and n % 3 points down column n to stream 1. */
static void check_streams(enum state_method method, bool discards)
{
    need("primitivesGeneratedQueryWithNonZeroStreams");
    need("primitivesGeneratedQueryWithRasterizerDiscard");
    const uint32_t room = 20;
    struct buffer second = unwritten_words(room + 1);
    VkQueryPool written[2];
    VkQueryPool generated[2];
    struct frame *frame = capture_frame(method, "numbered.vert");
    frame->state.fixed.geometry = "streams.geom";
    frame->state.fixed.fragment = "ones.frag";
    frame->state.discards = discards;
    frame->state.stream = !discards;
    for (uint32_t stream = 0; stream < 2; stream++) {
        written[stream] = query_create(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 0);
        generated[stream] = query_create(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 0);
        DEVICE_FUNCTION(vkCmdBeginQueryIndexedEXT)(frame->commands, written[stream], 0, 0, stream);
        DEVICE_FUNCTION(vkCmdBeginQueryIndexedEXT)(frame->commands, generated[stream], 0, 0, stream);
    }
    VkDeviceSize range[] = {0, sizeof(uint32_t) * room};
    DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(frame->commands, 1, 1, &second.handle, &range[0], &range[1]);
    struct capture *capture = capture_begin(frame);
    vkCmdDraw(frame->commands, POINTS, 1, 0, 0);
    for (uint32_t stream = 0; stream < 2; stream++) {
        DEVICE_FUNCTION(vkCmdEndQueryIndexedEXT)(frame->commands, written[stream], 0, stream);
        DEVICE_FUNCTION(vkCmdEndQueryIndexedEXT)(frame->commands, generated[stream], 0, stream);
    }

    color *pixels = colors_create(FRAME_PIXELS);
    uint32_t expected[2 * POINTS];
    uint32_t count = 0;
    for (uint32_t n = 0; n < POINTS; n++) {
        EXPECT_WORDS(capture, n);
        for (uint32_t row = 0; row < n % 3; row++)
            expected[count++] = 10 * n + row;
        paint_area(pixels, AREA(n, 0, 1, discards ? 0 : n % 3), WHITE);
    }
    expected[room] = UNWRITTEN;
    capture_check(capture);
    check_words(second.data, expected, room + 1);
    check_query(written[0], (uint32_t[]){POINTS, POINTS}, 2);
    check_query(written[1], (uint32_t[]){room, count}, 2);
    check_query(generated[0], &(uint32_t){POINTS}, 1);
    check_query(generated[1], &count, 1);
    check_pixels(&frame->colors[0], 0, pixels, EXACT);
}

TEST(each_stream_has_its_own_buffer_and_queries)
{
    check_streams(METHOD_STATIC, true);
}

STATE_TEST(the_rasterizer_takes_the_chosen_stream)
{
    VkPhysicalDeviceTransformFeedbackPropertiesEXT properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_PROPERTIES_EXT};
    gpu_get_properties(&properties);
    need_that(properties.transformFeedbackRasterizationStreamSelect, "a choice of the rasterization stream");
    check_streams(method, false);
}

TEST(generated_primitives_count_without_transform_feedback)
{
    need("primitivesGeneratedQuery");
    VkQueryPool query = query_create(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 0);
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.cull_mode = VK_CULL_MODE_FRONT_AND_BACK;
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);
    vkCmdBeginQuery(frame->commands, query, 0, 0);
    vkCmdDraw(frame->commands, RECTANGLE_VERTICES, 7, 0, 0);
    vkCmdEndQuery(frame->commands, query, 0);
    frame_finish(frame);
    check_query(query, &(uint32_t){2 * 7}, 1);
}

TEST(a_counter_resumes_the_capture_and_sizes_a_draw)
{
    const uint32_t stride = 8;
    const VkDeviceSize offset = 4;
    struct buffer counter = unwritten_words(3);
    struct frame *frame = capture_frame(METHOD_STATIC, "captured.vert");
    struct capture *capture = capture_begin(frame);
    vkCmdDraw(frame->commands, 5, 1, 10, 0);
    DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(frame->commands, 0, 1, &counter.handle, &offset);
    vkCmdDraw(frame->commands, 4, 1, 20, 0);
    frame_end_rendering(frame);

    frame_begin_rendering(frame);
    DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(frame->commands, 0, 1, &counter.handle, &offset);
    DEVICE_FUNCTION(vkCmdDrawIndirectByteCountEXT)(frame->commands, 2, 6, counter.handle, offset, 2 * stride, stride);
    for (uint32_t i = 0; i < 5; i++)
        EXPECT_WORDS(capture, 10 + i, 0);
    for (uint32_t i = 0; i < 2 * 3; i++)
        EXPECT_WORDS(capture, i % 3, 6 + i / 3);
    capture_check(capture);
    check_words(counter.data, (uint32_t[]){UNWRITTEN, 5 * stride, UNWRITTEN}, 3);
}
