/* The near and far planes, those of the shader, and the viewport. */
#include "harness/targets.h"
#include <math.h>

#include "harness/shapes.h"

/* Fills the viewport, from in front of the near plane to beyond the far one. Its colour is linear across all of it. */
static void check_steep_wall(bool depth_clamp)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .clear_depth = 1});
    VkPipelineDepthStencilStateCreateInfo always = depth_less;
    always.depthCompareOp = VK_COMPARE_OP_ALWAYS;
    struct brush brush =
        brush_create(canvas, SHADING_SMOOTH, (struct pipeline_info){.depth = &always, .depth_clamp = depth_clamp});
    struct vertex *wall = rectangle((VkRect2D){.extent = {VIEWPORT_SIZE, VIEWPORT_SIZE}}, 0, (vec4){0});
    for (int i = 0; i < 6; i++) {
        wall[i].position[2] = 0.45f + 0.71f * wall[i].position[0] + 0.37f * wall[i].position[1];
        wall[i].color = 0.5f + 0.25f * wall[i].position;
    }
    brush_draw(&brush, wall, 6);
    canvas_check(canvas, LSB);
}

TEST(the_near_and_far_planes_cut_triangles)
{
    check_steep_wall(false);
}

TEST(depth_clamp_turns_the_near_and_far_planes_off)
{
    check_steep_wall(true);
}

TEST(triangles_on_the_near_and_far_planes_stay_and_those_beyond_go)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    const float depths[] = {0, 1, -0.001f, 1.001f};
    struct vertex *vertices = any_triangles(200, 50);
    for (uint32_t i = 0; i < 600; i++)
        vertices[i].position[2] = depths[i / 3 % COUNT_OF(depths)];
    brush_draw(&brush, vertices, 600);
    canvas_check(canvas, EXACT);
}

/* The eye is 1 above a floor whose colour tells the place. Each pixel's ray gives the expected value. */
TEST(a_floor_that_passes_behind_the_eye_is_clipped)
{
    const float near = 1.7f, far = 9.3f, reach = 16;
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_SMOOTH, (struct pipeline_info){.blend = &blend_add});
    struct vertex *floor = rectangle((VkRect2D){.extent = {VIEWPORT_SIZE, VIEWPORT_SIZE}}, 0, (vec4){0});
    for (int i = 0; i < 6; i++) {
        float side = floor[i].position[0] * reach, distance = floor[i].position[1] * reach;
        floor[i].position = (vec4){side, 1, (distance - near) * far / (far - near), distance};
        floor[i].color = (vec4){0.5f + side / (2 * reach), 0.5f + distance / (2 * reach), 0.4f, 0.4f};
    }
    brush_bind(&brush, floor, 6);
    vkCmdDraw(canvas->commands, 6, 1, 0, 0);

    for (int y = 0; y < CANVAS_HEIGHT; y++) {
        double distance = 1 / (2 * (y + 0.5) / VIEWPORT_SIZE - 1);
        for (int x = 0; x < CANVAS_WIDTH && distance >= near && distance <= far; x++) {
            double side = (2 * (x + 0.5) / VIEWPORT_SIZE - 1) * distance;
            model_pixel(&canvas->model, x, y)->color =
                (color){0.5 + side / (2 * reach), 0.5 + distance / (2 * reach), 0.4, 0.4};
        }
    }
    canvas_check(canvas, LSB);
}

static const vec4 color_inside_planes = {0.2f, 0.4f, 0, 0.4f};

/* The windows tile an area, and their edges pass through pixel centres, where the top-left rule must decide. */
TEST(windows_cut_by_clip_distances_leave_no_gap_and_no_overlap)
{
    const int left = 7, top = 11, width = 31, height = 23, columns = 4, rows = 3;
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush =
        brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.vertex = "planes.vert", .blend = &blend_add});
    for (int window = 0; window < columns * rows; window++) {
        struct vertex *wall = rectangle((VkRect2D){.extent = {VIEWPORT_SIZE, VIEWPORT_SIZE}}, 0, (vec4){0});
        int x0 = left + window % columns * width, y0 = top + window / columns * height;
        for (int i = 0; i < 6; i++) {
            vec4 inside = (wall[i].position + 1) * (VIEWPORT_SIZE / 2.0f) - (vec4){(float)x0, (float)y0} - 0.5f;
            wall[i].color = (vec4){inside[0], (float)width - inside[0], inside[1], (float)height - inside[1]};
        }
        brush_bind(&brush, wall, 6);
        vkCmdDraw(canvas->commands, 6, 1, 0, 0);
    }
    brush_expect(&brush, rectangle((VkRect2D){{left, top}, {columns * width, rows * height}}, 0, color_inside_planes),
                 6);
    canvas_check(canvas, EXACT);
}

TEST(triangles_stay_at_a_clip_distance_of_zero_or_infinity_and_go_below_or_at_nan)
{
    enum { COUNT = 200 };
    const float distances[] = {0, INFINITY, 1, -1e-30f, -INFINITY, NAN};
    struct canvas *canvas = canvas_begin((struct canvas_info){0});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.vertex = "planes.vert"});
    struct vertex *vertices = any_triangles(COUNT, 30);
    for (size_t i = 0; i < COUNT; i++) {
        struct vertex *corners = &vertices[3 * i];
        float distance = distances[i % COUNT_OF(distances)];
        corners[0].color = corners[1].color = corners[2].color = color_inside_planes;
        if (distance >= 0)
            brush_expect(&brush, corners, 3);
        for (int corner = 0; corner < 3; corner++)
            corners[corner].color[i / COUNT_OF(distances) % 4] = distance;
    }
    brush_bind(&brush, vertices, 3 * COUNT);
    vkCmdDraw(canvas->commands, 3 * COUNT, 1, 0, 0);
    canvas_check(canvas, EXACT);
}

TEST(the_viewport_places_flips_and_bounds_a_triangle)
{
    const VkRect2D area = {{41, 23}, {150, 101}};
    struct canvas *canvas = canvas_begin((struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .clear_depth = 1});
    struct brush brush = brush_create(canvas, SHADING_SMOOTH, (struct pipeline_info){.depth = &depth_less});
    VkViewport upside_down = {(float)area.offset.x,
                              (float)(area.offset.y + area.extent.height),
                              (float)area.extent.width,
                              -(float)area.extent.height,
                              0.25f,
                              0.5f};
    vkCmdSetViewport(canvas->commands, 0, 1, &upside_down);
    const struct vertex oversized[] = {
        {{-2, -2, 0.5f, 1}, {-0.5f, -0.5f, 0, 1}},
        {{6, -2, 0.5f, 1}, {3.5f, -0.5f, 0, 1}},
        {{-2, 6, 0.5f, 1}, {-0.5f, 3.5f, 0, 1}},
    };
    brush_bind(&brush, oversized, 3);
    vkCmdDraw(canvas->commands, 3, 1, 0, 0);

    for (int y = 0; y < (int)area.extent.height; y++)
        for (int x = 0; x < (int)area.extent.width; x++)
            *model_pixel(&canvas->model, area.offset.x + x, area.offset.y + y) = (struct model_sample){
                .color = {(x + 0.5) / area.extent.width, 1 - (y + 0.5) / area.extent.height, 0, 1}, .depth = 0.375};
    canvas_check(canvas, LSB);
}

TEST(sixteen_distances_clip_and_cull)
{
    enum { SIZE = 128, CLIPPED_COLUMNS = 12 };
    need_that(gpu.properties.limits.maxCombinedClipAndCullDistances >= 16, "16 clip and cull distances");
    struct target target = target_create((VkExtent3D){SIZE, SIZE, 1}, NULL, 0);
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        .pass = &target.pass, .vertex = "sixteen_planes.vert", .fragment = "flat.frag", .blend = &blend_add});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &target.pass);
    pipeline_bind(commands, &pipeline, NULL);
    vkCmdDraw(commands, 3, 6, 0, 0);
    pass_end(commands);
    commands_run(commands);

    color *expected = colors_create((size_t)SIZE * SIZE);
    for (int i = 0; i < SIZE * SIZE; i++)
        expected[i] += i % SIZE < CLIPPED_COLUMNS ? 0 : 1 + 6;
    check_pixels(&target.image, 0, expected, EXACT);
}
