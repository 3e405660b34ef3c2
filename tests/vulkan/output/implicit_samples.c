/* Multisampled rendering to single-sampled attachments. */
#include "harness/frame.h"
#include "harness/query_pools.h"

/* Covers two of the four samples in the area's last column, and all in the others. */
static void draw_to_mid_pixel(struct frame *frame, VkRect2D area, float z, vec4 value)
{
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, area, z, value);
    float right = frame_vertex((float)area.offset.x + (float)area.extent.width, 0, z, value).position[0];
    for (int i = 0; i < RECTANGLE_VERTICES; i++)
        vertices[i].position[0] -= vertices[i].position[0] == right ? 1.0f / FRAME_SIZE : 0;
    frame_draw(frame, vertices, RECTANGLE_VERTICES);
}

/* So many queries make Tuff run the tiles between the two draws, and the samples must outlast that. */
static void check_implicit_samples(uint32_t timestamps)
{
    need("multisampledRenderToSingleSampled");
    VkQueryPool queries = queries_create(VK_QUERY_TYPE_TIMESTAMP, 0, timestamps + 1);
    struct frame *frame = frame_create((struct frame_info){
        .depth_format = VK_FORMAT_D32_SFLOAT, .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
    const vec4 ground = {1, 2, 3, 4}, first = {64, 64, 64, 64}, second = {9, 8, 7, 6};
    frame_begin_rendering(frame);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, ground);
    frame_end_rendering(frame);

    VkMultisampledRenderToSingleSampledInfoEXT samples = {
        VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, NULL, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
    frame->rendering.pNext = &samples;
    frame->color_attachments[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    frame->depth_attachment.resolveMode = VK_RESOLVE_MODE_MAX_BIT;
    frame->state.samples = VK_SAMPLE_COUNT_4_BIT;
    frame_write_depth(frame);
    frame_begin_rendering(frame);
    draw_to_mid_pixel(frame, AREA(3, 4, 10, 20), 0.5f, first);
    for (uint32_t i = 0; i < timestamps; i++)
        vkCmdWriteTimestamp(frame->commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, i);
    draw_to_mid_pixel(frame, AREA(3, 4, 10, 20), 0.25f, second);
    frame_finish(frame);

    color *colors = frame_pixels(ground), *depths = frame_pixels(WHITE);
    paint_area(colors, AREA(3, 4, 9, 20), second);
    paint_area(colors, AREA(12, 4, 1, 20), (ground + second) / 2);
    paint_area(depths, AREA(3, 4, 9, 20), WHITE / 4);
    check_pixels(&frame->colors[0], 0, colors, EXACT);
    check_pixels(&frame->depth, 0, depths, EXACT);
}

TEST(a_single_sampled_attachment_is_replicated_and_resolved)
{
    check_implicit_samples(0);
}

TEST(implicit_samples_outlast_a_split_of_the_pass)
{
    check_implicit_samples(3000);
}
