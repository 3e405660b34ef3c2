/* Points and lines, in the cases where all the rules that Vulkan allows agree. */
#include "harness/shapes.h"

static void draw_unmodelled(struct canvas *canvas, VkPrimitiveTopology topology, const struct vertex *vertices,
                            uint32_t count)
{
    struct brush brush =
        brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.vertex = "sized.vert", .topology = &topology});
    brush_bind(&brush, vertices, count);
    vkCmdDraw(canvas->commands, count, 1, 0, 0);
}

static void expect_area(struct canvas *canvas, VkRect2D area, vec4 value)
{
    model_draw(&canvas->model, SHADING_FLAT, &(struct pipeline_info){0}, rectangle(area, 0, value), 6);
}

static void check_points(uint32_t count, uint32_t largest)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct vertex *points = case_memory(sizeof *points * count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t size = 1 + any_below(largest), x = any_below(VIEWPORT_SIZE - size),
                 y = any_below(VIEWPORT_SIZE - size);
        float to_centre = (float)size / 2 + any_between(-0.4f, 0.4f);
        points[i] = vertex_at((float)x + to_centre, (float)y + to_centre, (float)size / VIEWPORT_SIZE, any_color());
        expect_area(canvas, (VkRect2D){{(int32_t)x, (int32_t)y}, {size, size}}, points[i].color);
    }
    draw_unmodelled(canvas, VK_PRIMITIVE_TOPOLOGY_POINT_LIST, points, count);
    canvas_check(canvas, EXACT);
}

TEST(a_point_covers_its_pixel)
{
    check_points(20000, 1);
}

TEST(a_large_point_covers_a_square)
{
    check_points(150, 40);
}

/* Each line starts a quarter of the way into its first pixel, and stops as far into the pixel after its last. */
TEST(level_and_upright_lines_cover_their_pixels)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct vertex ends[2 * 400];
    for (size_t i = 0; i < COUNT_OF(ends); i += 2) {
        bool upright = any_below(2), backwards = any_below(2);
        uint32_t length = 1 + any_below(100), low = 1 + any_below(VIEWPORT_SIZE - 2 - length),
                 row = any_below(VIEWPORT_SIZE);
        for (uint32_t end = 0; end < 2; end++) {
            float along = backwards ? (float)(low + (1 - end) * length) - 0.25f : (float)(low + end * length) + 0.25f;
            float across = (float)row + 0.5f;
            ends[i + end] = vertex_at(upright ? across : along, upright ? along : across, 0, any_color());
        }
        VkRect2D level_area = {{(int32_t)low, (int32_t)row}, {length, 1}};
        VkRect2D upright_area = {{(int32_t)row, (int32_t)low}, {1, length}};
        expect_area(canvas, upright ? upright_area : level_area, ends[i].color);
    }
    draw_unmodelled(canvas, VK_PRIMITIVE_TOPOLOGY_LINE_LIST, ends, COUNT_OF(ends));
    canvas_check(canvas, EXACT);
}

/* A graph from left to right, never steeper than a diagonal. Its ends lie outside the viewport. */
TEST(a_line_strip_has_no_gaps_and_stays_on_course)
{
    const int step = 40, left = -20;
    const float heights[] = {30.2f, 61.7f, 61.9f, 99.1f, 120.6f, 84.3f, 80.8f, 113.4f, 140};
    struct vertex vertices[COUNT_OF(heights)];
    for (int i = 0; i < (int)COUNT_OF(heights); i++)
        vertices[i] = vertex_at((float)(left + i * step), heights[i], 0, (vec4){1, 1, 1, 1});
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    draw_unmodelled(canvas, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, vertices, COUNT_OF(vertices));
    canvas_finish(canvas);

    const uint32_t *pixels = image_read(&canvas->color, 0, sizeof *pixels);
    digest_results(pixels, sizeof *pixels * CANVAS_PIXELS);
    for (int x = 0; x < CANVAS_WIDTH; x++) {
        int segment = (x - left) / step, into = (x - left) % step, drawn = 0;
        double course = heights[segment] + (heights[segment + 1] - heights[segment]) * (into + 0.5) / step;
        for (int y = 0; y < CANVAS_HEIGHT; y++) {
            drawn += pixels[y * CANVAS_WIDTH + x] != 0;
            if (pixels[y * CANVAS_WIDTH + x] && fabs(y + 0.5 - course) > 1)
                fail_case("pixel (%d, %d) is drawn, but the line passes at y = %.2f", x, y, course);
        }
        bool at_joint = x == 0 || into == 0 || into == step - 1;
        if (!drawn && !at_joint)
            fail_case("column %d is empty", x);
    }
}
