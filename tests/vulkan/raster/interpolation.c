/* The values that reach a fragment shader. */
#include "harness/shapes.h"

#define FLOAT_TOLERANCE 1e-3

static void check_shading(enum shading shading, VkFormat format, bool perspective, double tolerance)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.format = format});
    struct brush brush = brush_create(canvas, shading, (struct pipeline_info){0});
    for (int size = VIEWPORT_SIZE; size >= 4; size /= 4) {
        uint32_t count = 3 * (10 + 40000 / (size * size));
        struct vertex *vertices = any_triangles(count / 3, (float)size);
        vary_colors(vertices, count);
        tilt_triangles(vertices, count);
        for (uint32_t i = 0; perspective && i < count; i++)
            vertices[i].position *= (float)(1 << any_below(4));
        brush_draw(&brush, vertices, count);
    }
    canvas_check(canvas, tolerance);
}

TEST(flat_inputs_come_from_the_first_vertex)
{
    check_shading(SHADING_FLAT, VK_FORMAT_R32G32B32A32_SFLOAT, true, 0);
}

TEST(smooth_inputs_are_correct_in_perspective)
{
    check_shading(SHADING_SMOOTH, VK_FORMAT_R32G32B32A32_SFLOAT, true, FLOAT_TOLERANCE);
}

TEST(smooth_colors_round_to_the_nearest_8_bit_value)
{
    check_shading(SHADING_SMOOTH, VK_FORMAT_R8G8B8A8_UNORM, false, 0.6 * LSB);
}

TEST(noperspective_inputs_are_linear_on_the_screen)
{
    check_shading(SHADING_LINEAR, VK_FORMAT_R32G32B32A32_SFLOAT, true, FLOAT_TOLERANCE);
}

TEST(frag_coord_holds_the_pixel_centre_depth_and_inverse_w)
{
    check_shading(SHADING_FRAG_COORD, VK_FORMAT_R32G32B32A32_SFLOAT, true, FLOAT_TOLERANCE / 4);
}

TEST(derivatives_hold_where_a_quad_is_partly_covered)
{
    check_shading(SHADING_SLOPES, VK_FORMAT_R32G32B32A32_SFLOAT, false, FLOAT_TOLERANCE);
}
