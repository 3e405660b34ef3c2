/* Conservative rasterization. Draws add up, so that a pixel which is covered twice shows. */
#include <math.h>
#include <stdlib.h>

#include "harness/frame.h"
#include "harness/samples.h"

#define OVER VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT
#define UNDER VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT

enum { SIZE = 128, PIXELS = SIZE * SIZE, MAX_CORNERS = 12 };

/* Convex, and in pixels. */
struct shape {
    int count;
    double corners[MAX_CORNERS][2];
};

struct scene {
    struct frame *frame;
    color *expected;
    VkPhysicalDeviceConservativeRasterizationPropertiesEXT properties;
};

static struct scene begin(enum state_method method, VkConservativeRasterizationModeEXT mode, uint32_t samples)
{
    need(VK_EXT_CONSERVATIVE_RASTERIZATION_EXTENSION_NAME);
    struct scene scene = {frame_begin((struct frame_info){.method = method, .samples = samples, .size = SIZE}),
                          colors_create((size_t)PIXELS * samples),
                          {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONSERVATIVE_RASTERIZATION_PROPERTIES_EXT}};
    gpu_get_properties(&scene.properties);
    need_that(scene.properties.primitiveUnderestimation && scene.properties.fullyCoveredFragmentShaderInputVariable,
              "underestimation");
    scene.frame->state.fixed.fragment = "fully_covered.frag";
    scene.frame->state.conservative_mode = mode;
    scene.frame->state.blend[0] = blend_add;
    return scene;
}

static struct vertex vertex_at(double x, double y, float z, float value)
{
    return frame_vertex((float)x * FRAME_SIZE / SIZE, (float)y * FRAME_SIZE / SIZE, z, WHITE * value);
}

/* The part of a shape where sign * (its coordinate - limit) <= 0. */
static struct shape cut(const struct shape *shape, int axis, double sign, double limit)
{
    struct shape kept = {0};
    for (int i = 0; i < shape->count; i++) {
        const double *a = shape->corners[i];
        const double *b = shape->corners[(i + 1) % shape->count];
        double from = sign * (a[axis] - limit);
        double to = sign * (b[axis] - limit);
        for (int side = 0; side < 2; side++) {
            if (side ? (from <= 0) == (to <= 0) : from > 0)
                continue;
            for (int j = 0; j < 2; j++)
                kept.corners[kept.count][j] = a[j] + (side ? from / (from - to) * (b[j] - a[j]) : 0);
            kept.count++;
        }
    }
    return kept;
}

/* Whether the shape touches the square of this reach around a pixel's centre. */
static bool touches(struct shape shape, int x, int y, double reach)
{
    for (int side = 0; side < 4 && shape.count; side++)
        shape = cut(&shape, side / 2, side % 2 ? 1 : -1, (side / 2 ? y : x) + 0.5 + (side % 2 ? reach : -reach));
    return shape.count;
}

/* Whether all four corners of the pixel are inside, and on no edge. */
static bool holds_pixel(const struct shape *shape, int x, int y)
{
    int sides = 0;
    for (int i = 0; i < shape->count; i++) {
        const double *a = shape->corners[i];
        const double *b = shape->corners[(i + 1) % shape->count];
        for (int corner = 0; corner < 4; corner++) {
            double side = (b[0] - a[0]) * (y + (corner >> 1) - a[1]) - (b[1] - a[1]) * (x + (corner & 1) - a[0]);
            sides += (side > 0) - (side < 0);
        }
    }
    return abs(sides) == 4 * shape->count;
}

static void expect_shape(struct scene *scene, const struct shape *shape, double value)
{
    const struct draw_state *state = &scene->frame->state;
    double reach = 0.5 + 1e-9 + state->overestimation;
    for (int pixel = 0; pixel < PIXELS; pixel++) {
        int x = pixel % SIZE;
        int y = pixel / SIZE;
        if (!touches(*shape, x, y, reach + scene->properties.primitiveOverestimationSize))
            continue;
        bool is_whole = holds_pixel(shape, x, y);
        bool is_open = state->conservative_mode == OVER && !touches(*shape, x, y, reach);
        for (uint32_t i = 0; i < state->samples && (is_whole || state->conservative_mode == OVER); i++)
            scene->expected[pixel * state->samples + i] += (color){is_open ? NAN : value, is_whole, state->samples};
    }
}

static void check_scene(const struct scene *scene)
{
    frame_finish(scene->frame);
    if (scene->frame->state.samples > 1)
        check_samples(&scene->frame->colors[0], scene->expected, EXACT);
    else
        check_pixels(&scene->frame->colors[0], 0, scene->expected, EXACT);
}

/* Triangles from far below a pixel's size to a few tiles. */
static void draw_triangles(struct scene *scene, int count)
{
    struct vertex *vertices = case_memory(sizeof *vertices * 3 * count);
    for (int i = 0; i < count; i++) {
        struct shape shape = {.count = 3};
        uint32_t sixteenths = i % 4 == 0 ? 2000 : 8U << 2 * (i % 4 - 1);
        for (int corner = 0; corner < 3; corner++) {
            double *at = shape.corners[corner];
            for (int axis = 0; axis < 2; axis++)
                at[axis] = (i % 4 ? 60 + (i >> axis) % 7 : 0) +
                           (any_below(sixteenths) + 0.125 * corner * (corner - axis)) / 16;
            vertices[3 * i + corner] = vertex_at(at[0], at[1], 0, (float)i + 1);
        }
        expect_shape(scene, &shape, i + 1);
    }
    frame_draw(scene->frame, vertices, 3 * count);
}

STATE_TEST(overestimation_covers_each_pixel_that_is_touched)
{
    struct scene scene = begin(method, OVER, 1);
    draw_triangles(&scene, 12);
    scene.frame->state.overestimation = 0.75F;
    draw_triangles(&scene, 4);
    check_scene(&scene);
}

STATE_TEST(underestimation_covers_only_whole_pixels)
{
    struct scene scene = begin(method, UNDER, 1);
    draw_triangles(&scene, 20);
    check_scene(&scene);
}

TEST(a_pixel_that_is_touched_has_all_its_samples)
{
    struct scene scene = begin(METHOD_STATIC, OVER, 4);
    draw_triangles(&scene, 4);
    check_scene(&scene);
}

/* The near plane leaves a quadrilateral, whose diagonal must neither show twice nor leave a crack. */
TEST(a_clipped_triangle_has_no_seam)
{
    for (VkConservativeRasterizationModeEXT mode = OVER; mode <= UNDER; mode++) {
        struct scene scene = begin(METHOD_STATIC, mode, 1);
        const struct shape whole = {3, {{10.25, 50.25}, {110.25, 3.25}, {110.25, 121.25}}};
        frame_draw(scene.frame,
                   (struct vertex[]){vertex_at(10.25, 50.25, -0.25F, 1), vertex_at(110.25, 3.25, 0.75F, 1),
                                     vertex_at(110.25, 121.25, 0.75F, 1)},
                   3);
        struct shape clipped = cut(&whole, 0, -1, 35.25);
        expect_shape(&scene, &clipped, 1);
        check_scene(&scene);
    }
}

/* Snapping flattens the first triangle to a line, and shrinks the second to a point. */
TEST(degenerate_triangles_face_back_and_have_the_values_of_their_provoking_vertex)
{
    const double tiny = 1.0 / 2048;
    const struct vertex vertices[] = {vertex_at(50.5, 60.25, 0, 1),     vertex_at(80.5, 60.25 + tiny, 0, 2),
                                      vertex_at(70.5, 60.25, 0, 3),     vertex_at(9.5, 9.5, 0, 4),
                                      vertex_at(9.5 + tiny, 9.5, 0, 5), vertex_at(9.5, 9.5 + tiny, 0, 6)};
    for (int round = 0; round < 3; round++) {
        struct scene scene = begin(METHOD_DYNAMIC, OVER, 1);
        need_that(scene.properties.degenerateTrianglesRasterized, "degenerate triangles");
        scene.frame->state.fixed.fragment = "smooth.frag";
        scene.frame->state.provoking_vertex = round % 2;
        scene.frame->state.cull_mode = round == 2 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT;
        frame_draw(scene.frame, vertices, COUNT_OF(vertices));
        for (int x = 50; x <= 80 && round < 2; x++)
            scene.expected[60 * SIZE + x] += 1 + 2 * round;
        scene.expected[9 * SIZE + 9] += round < 2 ? 4 + 2 * round : 0;
        check_scene(&scene);
    }
}

TEST(points_and_lines_are_conservative_too)
{
    need("maintenance5");
    for (VkConservativeRasterizationModeEXT mode = OVER; mode <= UNDER; mode++) {
        struct scene scene = begin(METHOD_STATIC, mode, 1);
        need_that(scene.properties.conservativePointAndLineRasterization, "conservative points and lines");
        scene.frame->state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
        frame_draw(scene.frame, (struct vertex[]){vertex_at(63.75, 5.75, 0, 1)}, 1);
        expect_shape(&scene, &(struct shape){4, {{63.25, 5.25}, {64.25, 5.25}, {64.25, 6.25}, {63.25, 6.25}}}, 1);

        /* Its direction is (4, 3) / 5. */
        scene.frame->state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
        scene.frame->state.line_width = 5;
        frame_draw(scene.frame, (struct vertex[]){vertex_at(20.25, 30.125, 0, 2), vertex_at(100.25, 90.125, 0, 2)}, 2);
        expect_shape(&scene, &(struct shape){4, {{21.75, 28.125}, {101.75, 88.125}, {98.75, 92.125}, {18.75, 32.125}}},
                     2);
        check_scene(&scene);
    }
}
