/* Built-in inputs that the rasterizer makes, and which fragments reach the shader at all. */
#include "harness/dispatch.h"
#include "harness/frame.h"

/* sized.vert makes points of 256 times the depth. Section "Basic Point Rasterization". */
TEST(point_coordinates_run_across_the_square)
{
    need("largePoints");
    const float points[][3] = {{6.25f, 7.75f, 9}, {20, 9.125f, 3.5f}, {29.75f, 26.25f, 14}};
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.fixed.vertex = "sized.vert";
    frame->state.fixed.fragment = "point_coord.frag";
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    struct vertex vertices[COUNT_OF(points)];
    color *expected = colors_create(FRAME_PIXELS);
    for (size_t n = 0; n < COUNT_OF(points); n++) {
        vertices[n] = frame_vertex(points[n][0], points[n][1], points[n][2] / 256, WHITE);
        for (int y = 0; y < FRAME_SIZE; y++) {
            for (int x = 0; x < FRAME_SIZE; x++) {
                double s = 0.5 + (x + 0.5 - points[n][0]) / points[n][2];
                double t = 0.5 + (y + 0.5 - points[n][1]) / points[n][2];
                if (s > 0 && s < 1 && t > 0 && t < 1)
                    expected[y * FRAME_SIZE + x] = (color){s, t, (double)n, 1};
            }
        }
    }
    frame_draw(frame, vertices, COUNT_OF(vertices));
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, 1e-4);
}

/* Each triangle holds one pixel centre. Every third faces away and is culled, but still has its number. */
static void check_primitive_ids(struct frame *frame, uint32_t factor)
{
    enum { TRIANGLES = 150 };
    struct vertex vertices[3 * TRIANGLES];
    color *expected = colors_create(FRAME_PIXELS);
    for (int n = 0; n < TRIANGLES; n++) {
        int row = n / FRAME_SIZE;
        bool is_culled = n % 3 == 1;
        vertices[3 * n] = frame_vertex((float)(n % FRAME_SIZE), (float)row, 0, WHITE);
        vertices[3 * n + 1 + is_culled] = frame_vertex((float)(n % FRAME_SIZE), (float)row + 1.25f, 0, WHITE);
        vertices[3 * n + 2 - is_culled] = frame_vertex((float)(n % FRAME_SIZE) + 1.25f, (float)row, 0, WHITE);
        if (!is_culled)
            expected[n] = (color){factor * n, 0, 0, 1};
    }
    frame->state.fixed.fragment = "primitive_id.frag";
    frame->state.cull_mode = VK_CULL_MODE_BACK_BIT;
    frame_bind(frame, vertices, COUNT_OF(vertices));
    vkCmdDraw(frame->commands, COUNT_OF(vertices), 2, 0, 0);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

TEST(primitives_are_numbered_afresh_in_each_instance)
{
    check_primitive_ids(frame_begin((struct frame_info){0}), 1);
}

TEST(a_geometry_shader_renumbers_primitives)
{
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.fixed.geometry = "renumbered.geom";
    check_primitive_ids(frame, 5);
}

/* The geometry shader turns each triangle into a strip along two of its sides. */
TEST(a_geometry_shader_emits_line_strips)
{
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.fixed.geometry = "outline.geom";
    frame->state.fixed.fragment = "ones.frag";
    frame->state.line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM;
    frame->state.blend[0] = blend_add;
    frame_draw(frame,
               (struct vertex[]){frame_vertex(3.5f, 4.5f, 0, WHITE), frame_vertex(20.5f, 4.5f, 0, WHITE),
                                 frame_vertex(20.5f, 25.5f, 0, WHITE)},
               3);
    frame_finish(frame);
    color *expected = colors_create(FRAME_PIXELS);
    paint_area(expected, AREA(3, 4, 17, 1), WHITE);
    paint_area(expected, AREA(20, 4, 1, 21), WHITE);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/*
 * The shaders count themselves in their pixel's word, and discard the odd columns. With early tests, hidden fragments
 * are not shaded, and a discard comes too late to spare the depth.
 */
static void check_side_effects(bool is_early)
{
    const VkRect2D wall = AREA(0, 0, FRAME_SIZE, 9);
    const VkRect2D area = AREA(3, 5, 21, 13);
    struct buffer counts = zero_words(FRAME_PIXELS);
    struct set set = SET_OF(storage_buffer(&counts));
    struct frame *frame = frame_begin((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT});
    frame_write_depth(frame);
    frame_draw_rectangle(frame, wall, 0.25f, WHITE);
    frame->state.depth_compare = VK_COMPARE_OP_LESS;
    frame->state.fixed.fragment = is_early ? "counted_early.frag" : "counted_late.frag";
    frame->state.fixed.set = &set;
    frame_draw_rectangle(frame, area, 0.5f, WHITE);
    frame_finish(frame);

    uint32_t expected[FRAME_PIXELS];
    color *depths = frame_pixels(WHITE);
    for (int i = 0; i < FRAME_PIXELS; i++) {
        expected[i] = area_holds(area, i) && !(is_early && area_holds(wall, i));
        if (area_holds(area, i) && (is_early || i % 2 == 0))
            depths[i][0] = 0.5;
    }
    paint_area(depths, wall, WHITE / 4);
    check_words(counts.data, expected, FRAME_PIXELS);
    check_pixels(&frame->depth, 0, depths, EXACT);
}

TEST(hidden_fragments_have_side_effects_unless_the_tests_come_early)
{
    need("fragmentStoresAndAtomics");
    check_side_effects(false);
    check_side_effects(true);
}

TEST(an_attribute_without_a_description_reads_as_zeros)
{
    need("vertexAttributeRobustness");
    struct frame *frame = frame_begin((struct frame_info){0});
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);
    frame->state.input.count = 1;
    frame->state.blend[0].colorWriteMask &= ~VK_COLOR_COMPONENT_A_BIT; /* which may be 0 or 1 */
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, frame_pixels((vec4){0, 0, 0, 1}), EXACT);
}
