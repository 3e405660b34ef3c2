/* Clears, loads and stores of attachments. */
#include <string.h>
#include <sys/param.h>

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

static VkRect2D any_small_part_of(VkRect2D area)
{
    uint32_t x = any_below(area.extent.width), y = any_below(area.extent.height);
    uint32_t width = 1 + any_below(MIN(area.extent.width - x, 9)),
             height = 1 + any_below(MIN(area.extent.height - y, 9));
    return (VkRect2D){{area.offset.x + (int32_t)x, area.offset.y + (int32_t)y}, {width, height}};
}

/* Small clears make Tuff load and store the tiles, and show where it has put their pixels in between. */
static void check_round_trip(VkFormat format, size_t bytes, VkRect2D area)
{
    enum { WIDTH = 200, HEIGHT = 140, CLEARS = 300 };
    struct image image = attachment_create(format, WIDTH, HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    size_t words = bytes * WIDTH * HEIGHT / sizeof(uint32_t);
    uint8_t *expected = any_words(words).data;
    image_write(&image, 0, expected, bytes);
    struct pass pass = pass_create((struct pass_info){.colors = {&image}, .load = true});
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderPass = pass.handle,
                                   .framebuffer = pass.framebuffer, .renderArea = area};
    VkCommandBuffer commands = commands_begin();
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    for (int i = 0; i < CLEARS; i++) {
        VkClearAttachment clear = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT};
        uint32_t texel[] = {any_bits(), any_bits(), any_bits(), any_bits()};
        memcpy(&clear.clearValue, texel, bytes);
        VkRect2D part = any_small_part_of(area);
        vkCmdClearAttachments(commands, 1, &clear, 1, &(VkClearRect){part, 0, 1});
        for (size_t y = part.offset.y; y < part.offset.y + part.extent.height; y++)
            for (size_t x = part.offset.x; x < part.offset.x + part.extent.width; x++)
                memcpy(expected + (y * WIDTH + x) * bytes, texel, bytes);
    }
    pass_end(commands);
    commands_run(commands);
    check_words(image_read(&image, 0, bytes), (const uint32_t *)expected, words);
}

TEST(texels_of_every_size_are_loaded_and_stored_within_the_render_area)
{
    /* Each has twice the bytes of the one before. */
    static const VkFormat formats[] = {VK_FORMAT_R8_UINT, VK_FORMAT_R16_UINT, VK_FORMAT_R32_UINT, VK_FORMAT_R32G32_UINT,
                                       VK_FORMAT_R32G32B32A32_UINT};
    static const VkRect2D areas[] = {
        {{0, 0}, {200, 140}}, {{37, 21}, {131, 110}}, {{0, 63}, {193, 2}}, {{63, 1}, {2, 138}}, {{65, 67}, {1, 1}},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        for (size_t area = 0; area < COUNT_OF(areas); area++) {
            describe_round("format %d, area %zu", formats[i], area);
            check_round_trip(formats[i], (size_t)1 << i, areas[area]);
        }
    }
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
