/* Barycentric weights and inputs for each vertex. corners.frag shows both. */
#include "harness/frame.h"

static struct frame *begin(enum state_method method)
{
    need("fragmentShaderBarycentric");
    struct frame *frame = frame_begin((struct frame_info){.method = method, .color_count = 2});
    frame->state.fixed.fragment = "corners.frag";
    return frame;
}

/* Its value has its number in all channels. */
static struct vertex corner_at(float x, float y, float z, float w, float number)
{
    struct vertex vertex = frame_vertex(x, y, z, WHITE * number);
    vertex.position *= w;
    return vertex;
}

struct expectation {
    color *perspective, *linear;
};

static struct expectation expect_nothing(void)
{
    return (struct expectation){frame_pixels((vec4){0}), frame_pixels((vec4){0})};
}

static void expect_pixel(struct expectation e, int pixel, const struct vertex *const corners[3],
                         const double weights[3])
{
    double sum = 0;
    for (int i = 0; i < 3; i++)
        sum += weights[i] / corners[i]->position[3];
    for (int i = 0; i < 3; i++) {
        e.linear[pixel][i] = weights[i];
        e.perspective[pixel][i] = weights[i] / corners[i]->position[3] / sum;
    }
    e.perspective[pixel][3] = corners[0]->color[0] + 10 * corners[1]->color[0] + 100 * corners[2]->color[0];
    e.linear[pixel][3] = corners[pixel % FRAME_SIZE % 3]->color[0];
}

static void check_frame(struct frame *frame, struct expectation e)
{
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, e.perspective, 1e-4);
    check_pixels(&frame->colors[1], 0, e.linear, 1e-4);
}

/* The triangle covers the frame. With `is_clipped`, the near plane cuts off its first corner and four columns. */
static void check_triangle(enum state_method method, VkProvokingVertexModeEXT provoking, bool is_clipped)
{
    describe_round("provoking mode %d, %s", provoking, is_clipped ? "clipped" : "whole");
    float near = is_clipped ? -1.0F / 32 : 0;
    const struct vertex v[] = {corner_at(0, 0, near, 1, 1), corner_at(128, 0, near + 1, 4, 2),
                               corner_at(0, 64, near, 2, 3)};
    struct frame *frame = begin(method);
    frame->state.provoking_vertex = provoking;
    frame_draw(frame, v, 3);
    struct expectation e = expect_nothing();
    for (int y = 0; y < FRAME_SIZE; y++) {
        for (int x = is_clipped ? 4 : 0; x < FRAME_SIZE; x++) {
            double weights[] = {1 - (x + 0.5) / 128 - (y + 0.5) / 64, (x + 0.5) / 128, (y + 0.5) / 64};
            expect_pixel(e, y * FRAME_SIZE + x, (const struct vertex *[]){v, v + 1, v + 2}, weights);
        }
    }
    check_frame(frame, e);
}

STATE_TEST(weights_and_values_are_those_of_the_whole_triangle_in_its_order)
{
    for (int round = 0; round < 4; round++)
        check_triangle(method, round % 2, round / 2);
}

TEST(a_line_repeats_its_second_vertex)
{
    struct frame *frame = begin(METHOD_STATIC);
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    const struct vertex v[] = {corner_at(0, 3.5F, 0, 1, 1), corner_at(32, 3.5F, 0, 2, 2),
                               corner_at(0, 7.5F, -0.25F, 2, 3), corner_at(32, 7.5F, 0.75F, 1, 4)};
    frame_draw(frame, v, 4);
    struct expectation e = expect_nothing();
    for (int x = 0; x < FRAME_SIZE; x++) {
        double weights[] = {1 - (x + 0.5) / 32, (x + 0.5) / 32, 0};
        expect_pixel(e, 3 * FRAME_SIZE + x, (const struct vertex *[]){v, v + 1, v + 1}, weights);
        if (x >= 8)
            expect_pixel(e, 7 * FRAME_SIZE + x, (const struct vertex *[]){v + 2, v + 3, v + 3}, weights);
    }
    check_frame(frame, e);
}

TEST(a_point_has_all_its_weight_at_its_one_vertex)
{
    need("maintenance5");
    struct frame *frame = begin(METHOD_STATIC);
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    const struct vertex v[] = {corner_at(3.5F, 1.5F, 0, 2, 1), corner_at(4.5F, 1.5F, 0, 1, 2),
                               corner_at(5.5F, 1.5F, 0, 4, 3)};
    frame_draw(frame, v, 3);
    struct expectation e = expect_nothing();
    for (int i = 0; i < 3; i++)
        expect_pixel(e, FRAME_SIZE + 3 + i, (const struct vertex *[]){v + i, v + i, v + i}, (double[]){1, 0, 0});
    check_frame(frame, e);
}
