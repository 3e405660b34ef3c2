/* Depth clamps whose range is not the viewport's. */
#include "harness/frame.h"

/* Draws a row at each depth, and expects it between two limits. */
static void draw_rows(struct frame *frame, int first_row, color *expected, float low, float high)
{
    for (int i = 0; i < 8; i++) {
        float z = (float)(i - 2) / 4;
        VkRect2D row = AREA(0, first_row + i, FRAME_SIZE, 1);
        frame_draw_rectangle(frame, row, z, WHITE);
        paint_area(expected, row, WHITE * (z < low ? low : z > high ? high : z));
    }
}

static struct frame *begin(enum state_method method, VkFormat format)
{
    struct frame *frame = frame_begin((struct frame_info){.method = method, .depth_format = format});
    frame_write_depth(frame);
    frame->state.clips_depth = false;
    return frame;
}

STATE_TEST(a_range_of_its_own_replaces_the_viewports_while_clamping_is_on)
{
    need("depthClampControl");
    need(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME);
    static const VkDepthClampRangeEXT narrow = {0.375F, 0.625F};
    static const VkDepthClampRangeEXT wide = {-0.375F, 1.125F};
    struct frame *frame = begin(method, VK_FORMAT_D32_SFLOAT);
    color *expected = frame_pixels(WHITE);
    frame->state.clamp_range = &narrow;
    draw_rows(frame, 0, expected, -1, 2);
    frame->state.clamps_depth = true;
    draw_rows(frame, 8, expected, narrow.minDepthClamp, narrow.maxDepthClamp);
    frame->state.clamp_range = &wide;
    draw_rows(frame, 16, expected, wide.minDepthClamp, wide.maxDepthClamp);
    frame->state.clamp_range = NULL;
    draw_rows(frame, 24, expected, 0, 1);
    frame_finish(frame);
    check_pixels(&frame->depth, 0, expected, EXACT);
}

TEST(fixed_point_depths_stay_between_zero_and_one_without_a_clamp)
{
    need("depthClampZeroOne");
    struct frame *frame = begin(METHOD_STATIC, VK_FORMAT_D16_UNORM);
    color *expected = frame_pixels(WHITE);
    draw_rows(frame, 0, expected, 0, 1);
    frame_finish(frame);
    check_pixels(&frame->depth, 0, expected, 1.0 / UINT16_MAX);
}
