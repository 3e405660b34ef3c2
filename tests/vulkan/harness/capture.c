#include "capture.h"

#include <string.h>

struct buffer unwritten_words(size_t count)
{
    struct buffer buffer = buffer_create(sizeof(uint32_t) * count, NULL);
    memset(buffer.data, UNWRITTEN & 255, buffer.size);
    return buffer;
}

struct frame *capture_frame(enum state_method method, const char *vertex)
{
    struct frame *frame = frame_begin((struct frame_info){.method = method});
    frame->state.fixed.vertex = vertex;
    frame->state.fixed.fragment = NULL;
    frame->state.input.count = 0;
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    frame->state.discards = true;
    return frame;
}

struct capture *capture_begin(struct frame *frame)
{
    struct capture *capture = case_memory(sizeof *capture);
    capture->frame = frame;
    capture->buffer = unwritten_words(CAPTURE_WORDS);
    frame_bind(frame, NULL, 0);
    VkDeviceSize offset = 0;
    DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(frame->commands, 0, 1, &capture->buffer.handle, &offset,
                                                          NULL);
    DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(frame->commands, 0, 0, NULL, NULL);
    return capture;
}

void capture_expect(struct capture *capture, const void *words, size_t count)
{
    assert_true(capture->expected_count + count < CAPTURE_WORDS);
    memcpy(capture->expected + capture->expected_count, words, sizeof(uint32_t) * count);
    capture->expected_count += count;
}

uint32_t capture_finish(struct capture *capture)
{
    DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(capture->frame->commands, 0, 0, NULL, NULL);
    frame_finish(capture->frame);
    const uint32_t *words = capture->buffer.data;
    uint32_t count = CAPTURE_WORDS;
    while (count && words[count - 1] == UNWRITTEN)
        count--;
    digest_results(words, sizeof *words * count);
    return count;
}

void capture_check(struct capture *capture)
{
    uint32_t count = capture_finish(capture);
    check_words(capture->buffer.data, capture->expected, capture->expected_count);
    if (count != capture->expected_count)
        fail_case("%u words were captured, not %u", count, capture->expected_count);
}
