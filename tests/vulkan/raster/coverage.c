/* Which pixels a triangle covers. */
#include "harness/shapes.h"

/* Large enough for one sample of four to show. */
static const vec4 one_layer = {0.4f, 0.4f, 0.4f, 0.4f};

static void check_flat_triangles(const struct vertex *vertices, uint32_t count, VkCullModeFlags cull)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FACING, (struct pipeline_info){.cull = cull});
    brush_draw(&brush, vertices, count);
    canvas_check(canvas, EXACT);
}

TEST(one_triangle_covers_its_pixels)
{
    const vec4 green = {0, 1, 0, 1};
    struct vertex corners[] = {vertex_at(20.3f, 10.9f, 0, green), vertex_at(90.1f, 200.2f, 0, green),
                               vertex_at(240.7f, 60.4f, 0, green)};
    check_flat_triangles(corners, 3, VK_CULL_MODE_NONE);
}

TEST(triangles_of_every_size_cover_their_pixels)
{
    for (int size = 1; size <= VIEWPORT_SIZE; size *= 4) {
        describe_round("size %d", size);
        uint32_t count = 8 + 20000 / (size * size);
        check_flat_triangles(any_triangles(count, (float)size), 3 * count, VK_CULL_MODE_NONE);
    }
}

TEST(slivers_cover_their_pixels)
{
    const uint32_t count = 3 * 400;
    struct vertex *vertices = any_triangles(count / 3, 250);
    for (uint32_t i = 0; i < count; i += 3)
        vertices[i + 2].position = vertices[i + 1].position + (vec4){(float)any_below(3), (float)any_below(3)} / 1024;
    check_flat_triangles(vertices, count, VK_CULL_MODE_NONE);
}

/* Corners are pixel centres, so that horizontal, vertical and diagonal edges run through many more. */
TEST(edges_through_pixel_centres_follow_the_top_left_rule)
{
    for (uint32_t step = 1; step <= 27; step *= 3) {
        describe_round("corners %u pixels apart", step);
        uint32_t count = 3 * (2000 / step);
        struct vertex *vertices = any_triangles(count / 3, 1);
        for (uint32_t first = 0; first < count; first += 3) {
            uint32_t left = any_below(VIEWPORT_SIZE - 3 * step), top = any_below(VIEWPORT_SIZE - 3 * step);
            for (uint32_t i = first; i < first + 3; i++) {
                uint32_t x = left + step * any_below(4), y = top + step * any_below(4);
                vertices[i] = vertex_at((float)x + 0.5f, (float)y + 0.5f, 0, vertices[i].color);
            }
        }
        check_flat_triangles(vertices, count, VK_CULL_MODE_NONE);
    }
}

TEST(culling_follows_the_winding)
{
    for (VkCullModeFlags cull = VK_CULL_MODE_FRONT_BIT; cull <= VK_CULL_MODE_FRONT_AND_BACK; cull++) {
        describe_round("cull mode %u", cull);
        check_flat_triangles(any_triangles(500, 30), 1500, cull);
    }
}

TEST(each_draw_has_its_own_scissor)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    for (int round = 0; round < 60; round++) {
        canvas_scissor(canvas, any_area());
        if (round % 4 == 0)
            brush_draw(&brush, rectangle(WHOLE_CANVAS, 0, any_color()), 6);
        draw_any_triangles(&brush, round % 2 ? 300 : 3, round % 2 ? 6 : 200);
    }
    canvas_check(canvas, EXACT);
}

/* Adds the triangles up, so that gaps and overlaps both show. No model is needed, so the vertices may be anywhere. */
static void check_covered_once(struct vertex *vertices, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        vertices[i].color = one_layer;
    for (int multisampled = 0; multisampled < 2; multisampled++) {
        struct canvas *canvas = canvas_begin((struct canvas_info){.multisampled = multisampled});
        struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.blend = &blend_add});
        brush_bind(&brush, vertices, count);
        vkCmdDraw(canvas->commands, count, 1, 0, 0);
        model_fill(&canvas->model, WHOLE_CANVAS, &(struct model_sample){.color = TO_COLOR(one_layer)});
        canvas_check(canvas, LSB);
    }
}

/* Off the subpixel grid, and with a w of its own, as real vertices are. */
static struct vertex loose_vertex(float x, float y)
{
    return (struct vertex){.position = (vec4){x, y, 0.5f, 1} * any_between(1, 4)};
}

/* In normalised device coordinates. */
static void check_fan(struct vertex centre, float radius, uint32_t spokes)
{
    struct vertex *vertices = case_memory(sizeof *vertices * 3 * spokes);
    for (uint32_t i = 0; i < spokes; i++) {
        float angle = TURN * ((float)i + any_between(0, 0.4f)) / (float)spokes;
        vertices[3 * i] = centre;
        vertices[3 * i + 1] = loose_vertex(radius * cosf(angle), radius * sinf(angle));
        vertices[3 * ((i + spokes - 1) % spokes) + 2] = vertices[3 * i + 1];
    }
    check_covered_once(vertices, 3 * spokes);
}

TEST(a_fan_is_watertight)
{
    describe_round("around a pixel centre");
    check_fan(vertex_at(100.5f, 128.5f, 0.5f, one_layer), 1.6f, 500);
    describe_round("around any point");
    check_fan(loose_vertex(0.313f, -0.177f), 1.6f, 37);
}

TEST(a_fan_of_huge_triangles_is_watertight)
{
    const float radii[] = {5, 60, 1000, 50000};
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        describe_round("%g viewports across", radii[i]);
        check_fan(loose_vertex(-0.21f, 0.13f), radii[i], 23);
    }
}

/* A shaken grid from -reach to reach in normalised device coordinates. */
static void check_mesh(uint32_t cells, float reach)
{
    uint32_t side = cells + 1, count = 0;
    struct vertex *grid = case_memory(sizeof *grid * side * side);
    for (uint32_t row = 0; row < side; row++) {
        for (uint32_t column = 0; column < side; column++) {
            float x = (float)column + (column % cells ? any_between(-0.2f, 0.2f) : 0);
            float y = (float)row + (row % cells ? any_between(-0.2f, 0.2f) : 0);
            grid[row * side + column] =
                loose_vertex((2 * x / (float)cells - 1) * reach, (2 * y / (float)cells - 1) * reach);
        }
    }
    struct vertex *vertices = case_memory(sizeof *vertices * 6 * cells * cells);
    for (uint32_t cell = 0; cell < cells * cells; cell++) {
        static const uint32_t splits[2][6] = {{0, 1, 2, 2, 1, 3}, {0, 3, 1, 0, 2, 3}};
        const uint32_t *corners = splits[any_below(2)];
        for (int i = 0; i < 6; i++)
            vertices[count++] = grid[(cell / cells + corners[i] / 2) * side + cell % cells + corners[i] % 2];
    }
    check_covered_once(vertices, count);
}

TEST(a_random_mesh_is_watertight)
{
    for (uint32_t cells = 1; cells < 100; cells = 4 * cells + 1) {
        describe_round("%u cells across", cells);
        check_mesh(cells, 1);
    }
}

TEST(a_mesh_of_triangles_smaller_than_pixels_is_watertight)
{
    check_mesh(300, 1);
}

TEST(a_mesh_across_the_viewport_edges_is_watertight)
{
    describe_round("slightly beyond");
    check_mesh(20, 1.37f);
    describe_round("far beyond");
    check_mesh(2, 3.5f);
}

TEST(triangles_with_nan_or_infinite_positions_spare_their_neighbours)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.blend = &blend_add});
    const float wild[] = {NAN, INFINITY, -INFINITY, 3e38f, -3e38f, 0};
    const uint32_t count = 3 * 400;
    struct vertex *vertices = any_triangles(count / 3, 40);
    for (uint32_t first = 0; first < count; first += 6) {
        brush_expect(&brush, &vertices[first], 3);
        /* Whatever a wild triangle covers, it adds nothing there. */
        for (uint32_t i = first + 3; i < first + 6; i++)
            vertices[i].color = (vec4){0};
        vec4 *position = &vertices[first + 3 + any_below(3)].position;
        uint32_t axis = any_below(4);
        (*position)[axis] = wild[any_below(COUNT_OF(wild))];
    }
    brush_bind(&brush, vertices, count);
    vkCmdDraw(canvas->commands, count, 1, 0, 0);
    canvas_check(canvas, EXACT);
}
