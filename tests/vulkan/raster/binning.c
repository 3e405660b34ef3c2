/* The ways into the bins, on targets of many tiles: with and without the clipper, and to many layers and viewports. */
#include "harness/frame.h"

#define SUBPIXELS 256

/* A frame of `size` x `size` pixels, which adds colours up. */
static struct frame *begin_large_frame(uint32_t size, uint32_t layers)
{
    struct frame *frame = frame_create((struct frame_info){.layers = layers});
    frame->colors[0] = image_create((struct image){VK_FORMAT_R32G32B32A32_SFLOAT, size, size, .layers = layers,
                                                   .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    frame->color_attachments[0].imageView = frame->colors[0].view;
    frame->rendering.renderArea = frame->state.scissors[0] = AREA(0, 0, size, size);
    frame->state.viewports[0] = (VkViewport){0, 0, (float)size, (float)size, 0, 1};
    frame->state.blend[0] = blend_add;
    frame_begin_rendering(frame);
    return frame;
}

/* In perspective. A few lie past the sides of the view, or behind its far plane. */
static struct vertex any_vertex(void)
{
    float w = any_between(0.5f, 4);
    return (struct vertex){{any_between(-1.1f, 1.1f) * w, any_between(-1.1f, 1.1f) * w, any_between(0, 1.1f) * w, w},
                           {any_between(0, 1), any_between(0, 1), any_between(0, 1), any_between(0, 1)}};
}

/* On Tuff, a negative cull distance sends a primitive through the clipper, though nothing is cut off. */
TEST(lines_and_outlines_have_the_same_bits_through_the_clipper)
{
    enum { SIZE = 200, VERTICES = 240, WORDS = 4 * SIZE * SIZE };
    need("fillModeNonSolid");
    need("smoothLines");
    need("wideLines");
    for (uint32_t round = 0; round < 14; round++) {
        describe_round("round %u", round);
        struct vertex vertices[VERTICES];
        for (size_t i = 0; i < VERTICES; i++)
            vertices[i] = any_vertex();
        const uint32_t *pictures[2];
        for (uint32_t instance = 0; instance < 2; instance++) {
            struct frame *frame = begin_large_frame(SIZE, 1);
            struct draw_state *state = &frame->state;
            state->fixed.vertex = "three_ways.vert";
            state->fixed.fragment = "three_ways.frag";
            state->topology = round < 6 ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
            state->polygon_mode = round < 12 ? VK_POLYGON_MODE_LINE : VK_POLYGON_MODE_POINT;
            state->line_mode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR + round % 3;
            state->line_width = round % 2 ? 3.5f : 1;
            state->provoking_vertex = round % 2;
            state->cull_mode = round % 4 ? VK_CULL_MODE_NONE : VK_CULL_MODE_BACK_BIT;
            state->biases_depth = round % 2;
            state->bias.slope = 2;
            frame_bind(frame, vertices, VERTICES);
            vkCmdDraw(frame->commands, VERTICES, 1, 0, instance);
            frame_finish(frame);
            pictures[instance] = image_read(&frame->colors[0], 0, sizeof(vec4));
        }
        uint32_t drawn = 0;
        for (size_t i = 0; i < WORDS; i += 4)
            drawn += pictures[0][i] != 0;
        assert_true(drawn > VERTICES);
        check_words(pictures[0], pictures[1], WORDS);
    }
}

/* Their sides lie on whole and half pixels, so half of them pass through centres. The left and top ones count. */
TEST(points_follow_the_top_left_rule_across_tiles)
{
    enum { SIZE = 256, POINTS = 300 };
    struct vertex points[POINTS];
    color *expected = colors_create(SIZE * SIZE);
    for (size_t i = 0; i < POINTS; i++) {
        int size = 1 + (int)any_below(i % 30 ? 9 : 200);
        int half_x = (int)any_below(2 * SIZE), half_y = (int)any_below(2 * SIZE);
        points[i] =
            (struct vertex){{(float)half_x / SIZE - 1, (float)half_y / SIZE - 1, (float)size / 256, 1}, {1, (float)i}};
        for (int y = 0; y < SIZE; y++)
            for (int x = 0; x < SIZE && 2 * y + 1 >= half_y - size && 2 * y + 1 < half_y + size; x++)
                if (2 * x + 1 >= half_x - size && 2 * x + 1 < half_x + size)
                    expected[y * SIZE + x] += TO_COLOR(points[i].color);
    }
    struct frame *frame = begin_large_frame(SIZE, 1);
    frame->state.fixed.vertex = "sized.vert";
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    frame_draw(frame, points, POINTS);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* In subpixels. */
struct spot {
    int64_t x, y;
};

static int64_t side_of(struct spot from, struct spot to, struct spot point)
{
    return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
}

static bool covers(const struct spot corners[3], struct spot point)
{
    bool is_reversed = side_of(corners[0], corners[1], corners[2]) < 0;
    for (int edge = 0; edge < 3; edge++) {
        struct spot from = corners[(edge + is_reversed) % 3], to = corners[(edge + !is_reversed) % 3];
        bool is_top_or_left = to.y < from.y || (to.y == from.y && to.x > from.x);
        if (side_of(from, to, point) < !is_top_or_left)
            return false;
    }
    return true;
}

static int64_t any_around(int64_t middle, uint32_t pixels)
{
    return middle + (int64_t)any_below(2 * pixels * SUBPIXELS) - (int64_t)pixels * SUBPIXELS;
}

/* Most are needles, some of them nearly level or upright, and some reach far outside. */
TEST(long_triangles_reach_all_their_tiles)
{
    enum { SIZE = 1024, TRIANGLES = 32, MIDDLE = SIZE * SUBPIXELS / 2 };
    struct vertex vertices[3 * TRIANGLES];
    color *expected = colors_create(SIZE * SIZE);
    for (int i = 0; i < TRIANGLES; i++) {
        struct spot corners[3];
        corners[0] = (struct spot){any_around(MIDDLE, SIZE / 2), any_around(MIDDLE, SIZE / 2)};
        corners[1] = (struct spot){any_around(corners[0].x, i % 4 == 1 ? 70
                                                            : i % 5    ? SIZE
                                                                       : 6000),
                                   any_around(corners[0].y, i % 4 == 2 ? 70
                                                            : i % 5    ? SIZE
                                                                       : 6000)};
        corners[2] =
            (struct spot){any_around(corners[0].x, i % 8 ? 3 : 300), any_around(corners[0].y, i % 8 ? 3 : 300)};
        for (int c = 0; c < 3; c++)
            vertices[3 * i + c] = (struct vertex){
                {(float)(corners[c].x - MIDDLE) / MIDDLE, (float)(corners[c].y - MIDDLE) / MIDDLE, 0, 1},
                {1, (float)i}};
        for (int64_t pixel = 0; pixel < SIZE * SIZE; pixel++)
            if (covers(corners, (struct spot){pixel % SIZE * SUBPIXELS + SUBPIXELS / 2,
                                              pixel / SIZE * SUBPIXELS + SUBPIXELS / 2}))
                expected[pixel] += (color){1, i};
    }
    struct frame *frame = begin_large_frame(SIZE, 1);
    frame_draw(frame, vertices, COUNT_OF(vertices));
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/*
 * route.vert takes the viewport from red and the layer from green, and route.frag writes both and the depth. The first
 * two viewports are apart, and the others overlap them. The last rectangle on each pixel must win.
 */
TEST(rectangles_keep_their_order_across_layers_and_viewports)
{
    enum { SIZE = 128, LAYERS = 40, RECTANGLES = 1500, VIEW = 2 * FRAME_SIZE };
    static const uint32_t origins[STATE_VIEWPORTS][2] = {{0, 0}, {64, 64}, {30, 40}, {50, 10}};
    need("multiViewport");
    need(VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME);
    struct frame *frame = begin_large_frame(SIZE, LAYERS);
    frame->state.fixed.vertex = "route.vert";
    frame->state.fixed.fragment = "route.frag";
    frame->state.blend[0].blendEnable = false;
    frame->state.viewport_count = STATE_VIEWPORTS;
    for (size_t i = 0; i < STATE_VIEWPORTS; i++) {
        frame->state.viewports[i] = (VkViewport){(float)origins[i][0], (float)origins[i][1], VIEW, VIEW, 0, 1};
        frame->state.scissors[i] = AREA(origins[i][0], origins[i][1], VIEW, VIEW);
    }

    color *expected = colors_create(LAYERS * SIZE * SIZE);
    struct vertex *vertices = case_memory(sizeof *vertices * RECTANGLES * RECTANGLE_VERTICES);
    for (size_t i = 0; i < RECTANGLES; i++) {
        bool is_early = i < RECTANGLES / 2;
        uint32_t viewport = any_below(is_early ? 2 : STATE_VIEWPORTS), layer = any_below(is_early ? LAYERS : 3);
        VkRect2D area = any_frame_area();
        float depth = (float)i / 2048;
        frame_rectangle_vertices(&vertices[i * RECTANGLE_VERTICES], area, depth, (vec4){(float)viewport, (float)layer});
        for (uint32_t y = 0; y < VIEW; y++)
            for (uint32_t x = 0; x < VIEW; x++)
                if (area_holds(area, (int)(y / 2 * FRAME_SIZE + x / 2)))
                    expected[(layer * SIZE + origins[viewport][1] + y) * SIZE + origins[viewport][0] + x] =
                        (color){viewport, layer, depth, 1};
    }
    frame_draw(frame, vertices, RECTANGLES * RECTANGLE_VERTICES);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
