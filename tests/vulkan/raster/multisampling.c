/* Four samples a pixel, at the standard positions. */
#include "harness/shapes.h"

static void draw_all_sizes(const struct brush *brush)
{
    draw_any_triangles(brush, 12, 250);
    draw_any_triangles(brush, 200, 25);
    draw_any_triangles(brush, 4000, 2);
}

TEST(a_resolve_averages_the_covered_samples)
{
    const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        describe_round("format %d", formats[i]);
        struct canvas *canvas =
            canvas_begin((struct canvas_info){.format = formats[i], .multisampled = true, .clear_color = any_color()});
        struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
        draw_all_sizes(&brush);
        canvas_check(canvas, i ? 1e-6 : LSB);
    }
}

TEST(an_empty_pass_resolves_its_clear_color)
{
    canvas_check(canvas_begin((struct canvas_info){.multisampled = true, .clear_color = any_color()}), EXACT);
}

TEST(each_sample_has_its_own_depth)
{
    struct canvas *canvas = canvas_begin(
        (struct canvas_info){.depth_format = VK_FORMAT_D32_SFLOAT, .multisampled = true, .clear_depth = 1});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.depth = &depth_less});
    struct vertex *crossing = any_triangles(60, 250);
    tilt_triangles(crossing, 180);
    brush_draw(&brush, crossing, 180);
    draw_all_sizes(&brush);
    canvas_check(canvas, LSB);
}

TEST(each_sample_blends_with_its_own_color)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.multisampled = true});
    struct brush brush = brush_create(canvas, SHADING_HOLES, (struct pipeline_info){.blend = &blend_over});
    draw_all_sizes(&brush);
    canvas_check(canvas, 3 * LSB);
}

TEST(a_resolve_command_averages_stored_samples)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.multisampled = true, .stores_samples = true});
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    draw_all_sizes(&brush);
    canvas_begin_next_pass(canvas);
    draw_any_triangles(&brush, 100, 25);
    canvas_finish(canvas);

    struct image resolved = attachment_create(canvas->color.format, CANVAS_WIDTH, CANVAS_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    VkBufferImageCopy whole = image_level_region(&resolved, 0);
    VkImageResolve region = {whole.imageSubresource, {0}, whole.imageSubresource, {0}, whole.imageExtent};
    VkCommandBuffer commands = commands_begin();
    vkCmdResolveImage(commands, canvas->color.handle, VK_IMAGE_LAYOUT_GENERAL, resolved.handle, VK_IMAGE_LAYOUT_GENERAL,
                      1, &region);
    commands_run(commands);
    check_pixels(&resolved, 0, model_resolve(&canvas->model), LSB);
}
