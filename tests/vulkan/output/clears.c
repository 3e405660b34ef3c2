/* Clears, loads and stores of attachments. */
#include "harness/shapes.h"

TEST(an_empty_pass_stores_its_clear_values)
{
    const VkFormat depth_formats[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT, VK_FORMAT_D32_SFLOAT_S8_UINT};
    for (size_t i = 0; i < COUNT_OF(depth_formats); i++) {
        describe_round("depth format %d", depth_formats[i]);
        struct canvas_info info = {.depth_format = depth_formats[i], .clear_color = any_color(), .clear_depth = 0.3f};
        canvas_check(canvas_begin(info), EXACT);
    }
}

TEST(a_float_attachment_keeps_values_beyond_one)
{
    struct canvas_info info = {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .clear_color = {-3.5f, 1e10f, 0.1f, 2}};
    canvas_check(canvas_begin(info), 0);
}

TEST(clears_within_a_pass_keep_their_place_among_draws)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .clear_depth = 1});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.depth = &depth_less});
    for (int round = 0; round < 20; round++) {
        VkRect2D area = round == 4 ? WHOLE_CANVAS : any_area();
        if (area.extent.width && area.extent.height)
            canvas_clear(canvas, area, any_color(), round % 2 ? 1 : 0.4f);
        draw_any_triangles(&brush, 8, 200);
    }
    canvas_check(canvas, EXACT);
}

TEST(a_pass_loads_what_the_one_before_stored)
{
    struct canvas *canvas = canvas_begin(
        (struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .clear_color = any_color(), .clear_depth = 1});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.depth = &depth_less});
    /* The later passes touch only some of the tiles, and the last one none. */
    const uint32_t triangle_counts[] = {40, 10, 2, 1};
    for (size_t i = 0; i < COUNT_OF(triangle_counts); i++) {
        draw_any_triangles(&brush, triangle_counts[i], i ? 70 : 250);
        canvas_begin_next_pass(canvas);
    }
    canvas_check(canvas, EXACT);
}

TEST(a_pass_leaves_pixels_outside_its_render_area)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.clear_color = any_color()});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    draw_any_triangles(&brush, 30, 200);
    pass_end(canvas->commands);

    /* The canvas's own pass would discard the old contents, as it starts from the undefined layout. */
    struct pass loading = pass_create((struct pass_info){.colors = {&canvas->color}, .load = true});
    VkRenderPassBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = loading.handle,
        .framebuffer = loading.framebuffer,
        .renderArea = {{37, 70}, {131, 93}},
    };
    vkCmdBeginRenderPass(canvas->commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    canvas_scissor(canvas, begin.renderArea);
    canvas_clear(canvas, begin.renderArea, any_color(), 0);
    draw_any_triangles(&brush, 10, 200);
    canvas_check(canvas, EXACT);
}

TEST(an_input_attachment_shows_the_clear_of_its_own_pass)
{
    enum { SIDE = 100 };
    struct image image = image_create(
        (struct image){VK_FORMAT_R8G8B8A8_UNORM, SIDE, SIDE,
                       .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    image_write(&image, 0, any_words((size_t)SIDE * SIDE).data, sizeof(uint32_t));
    struct pass pass = pass_create((struct pass_info){.colors = {&image}, .reads_color = true});
    pass.clear_color = (VkClearColorValue){{0.2f, 0, 0.4f, 1}};
    struct set set = SET_OF(input_attachment(&image));
    struct pipeline pipeline =
        pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "doubled.frag", .sets = {&set}});

    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    draw_fullscreen(commands, &pipeline, &set);
    pass_end(commands);
    commands_run(commands);
    const uint32_t *pixels = image_read(&image, 0, sizeof *pixels);
    for (int i = 0; i < SIDE * SIDE; i++)
        assert_int_equal(pixels[i], 0xFFCC0066);
}
