/* Several viewports, the viewport and layer outputs of each stage, and multiview with all stages. */
#include "harness/frame.h"
#include "harness/query_pools.h"

#define LAYERS 3

static void use_tessellation(struct draw_state *state, const char *evaluation)
{
    state->fixed.control = "passed.tesc";
    state->fixed.evaluation = evaluation;
    state->topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    state->patch_size = 3;
}

/* The shaders take the viewport from red and the layer from green. route.frag writes both, and the depth. */
static void check_routes(struct frame *frame)
{
    need("multiViewport");
    need(VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME);
    frame->state.fixed.fragment = "route.frag";
    frame->state.viewport_count = STATE_VIEWPORTS;
    color *expected = colors_create(LAYERS * FRAME_PIXELS);
    struct vertex vertices[STATE_VIEWPORTS * LAYERS][RECTANGLE_VERTICES];
    for (uint32_t i = 0; i < STATE_VIEWPORTS; i++) {
        uint32_t x = 16 * (i % 2);
        uint32_t y = 16 * (i / 2);
        float near = (float)i / 8;
        frame->state.viewports[i] = (VkViewport){(float)x, (float)y, 16, 16, near, 1};
        frame->state.scissors[i] = AREA(x, y, 16, 9 + i);
        for (uint32_t layer = 0; layer < LAYERS; layer++) {
            frame_rectangle_vertices(vertices[layer * STATE_VIEWPORTS + i], AREA(2 * layer, 4, 20, 28), 0.5f,
                                     (vec4){(float)i, (float)layer});
            paint_area(expected + layer * FRAME_PIXELS, AREA(x + layer, y + 2, 10, 7 + i),
                       (vec4){(float)i, (float)layer, (near + 1) / 2, 1});
        }
    }
    frame_draw(frame, (struct vertex *)vertices, sizeof vertices / sizeof **vertices);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, 1e-6);
}

STATE_TEST(a_vertex_shader_chooses_the_viewport_and_the_layer)
{
    struct frame *frame = frame_begin((struct frame_info){method, .layers = LAYERS});
    frame->state.fixed.vertex = "route.vert";
    check_routes(frame);
}

STATE_TEST(an_evaluation_shader_chooses_the_viewport_and_the_layer)
{
    struct frame *frame = frame_begin((struct frame_info){method, .layers = LAYERS});
    use_tessellation(&frame->state, "route.tese");
    check_routes(frame);
}

STATE_TEST(a_geometry_shader_chooses_the_viewport_and_the_layer)
{
    struct frame *frame = frame_begin((struct frame_info){method, .layers = LAYERS});
    frame->state.fixed.geometry = "route.geom";
    check_routes(frame);
}

/* The evaluation shader moves each view two pixels further right, and the geometry shader four further down. */
TEST(tessellation_and_geometry_run_for_each_view)
{
    need("multiviewTessellationShader");
    need("multiviewGeometryShader");
    const uint32_t views[] = {0, 2};
    VkQueryPool queries = queries_create(VK_QUERY_TYPE_OCCLUSION, 0, COUNT_OF(views));
    struct frame *frame = frame_begin((struct frame_info){.layers = LAYERS, .view_mask = 5});
    use_tessellation(&frame->state, "views.tese");
    frame->state.fixed.geometry = "views.geom";
    vkCmdBeginQuery(frame->commands, queries, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    frame_draw_rectangle(frame, AREA(1, 2, 9, 7), 0, WHITE);
    vkCmdEndQuery(frame->commands, queries, 0);
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{5, 6, 7, 8}}}};
    vkCmdClearAttachments(frame->commands, 1, &clear, 1, &(VkClearRect){AREA(20, 20, 5, 6), 0, 1});
    frame_end_rendering(frame);

    /* No view has touched layer 1. */
    VkImageSubresourceRange unused = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1, 1};
    vkCmdClearColorImage(frame->commands, frame->colors[0].handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){0}, 1,
                         &unused);
    frame_finish(frame);
    color *expected = colors_create(LAYERS * FRAME_PIXELS);
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        paint_area(expected + views[i] * FRAME_PIXELS, AREA(1 + 2 * views[i], 2 + 4 * views[i], 9, 7), WHITE);
        paint_area(expected + views[i] * FRAME_PIXELS, AREA(20, 20, 5, 6), (vec4){5, 6, 7, 8});
    }
    check_pixels(&frame->colors[0], 0, expected, EXACT);

    /* The count may be shared out among the views' queries in any way. */
    uint32_t counts[COUNT_OF(views)];
    CHECK(vkGetQueryPoolResults(gpu.device, queries, 0, COUNT_OF(views), sizeof counts, counts, sizeof *counts,
                                VK_QUERY_RESULT_WAIT_BIT));
    assert_int_equal(counts[0] + counts[1], COUNT_OF(views) * 9 * 7);
}

/* culled.vert has one cull distance in red, and a clip distance in green. */
TEST(a_cull_distance_drops_only_primitives_that_are_wholly_outside)
{
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.fixed.vertex = "culled.vert";
    frame->state.fixed.fragment = "ones.frag";
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t outside = 0; outside < 8; outside++) {
        /* The triangle reaches past its scissor on all sides. The clip distance is the height above row 20. */
        VkRect2D strip = AREA(4 * outside, 0, 3, FRAME_SIZE);
        struct vertex corners[3];
        for (int i = 0; i < 3; i++)
            corners[i] =
                frame_vertex(i == 1 ? 64 : 0, i == 2 ? 64 : 0, 0, (vec4){outside >> i & 1 ? -1 : 1, i == 2 ? -44 : 20});
        frame->state.scissors[0] = strip;
        frame_draw(frame, corners, 3);
        paint_area(expected, AREA(4 * outside, 0, 3, outside == 7 ? 0 : 20), WHITE);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
