/* The three line rasterization modes with widths and stipple, and the polygon modes. */
#include "harness/frame.h"
#include "harness/samples.h"

/* A sample this close to an edge, in pixels, may fall on either side. */
#define MARGIN 0.02

static const vec4 start_color = {1, 0, 0.5f, 1};
static const vec4 end_color = {0, 1, 0.25f, 1};

struct line {
    float x0, y0, x1, y1;
};

/* From centre to centre, in each kind of direction. An odd number of steps never ties between two pixels. */
static const struct line lines[] = {
    {3.5f, 6.5f, 28.5f, 14.5f},  {27.5f, 8.5f, 4.5f, 21.5f}, {9.5f, 3.5f, 15.5f, 28.5f},
    {12.5f, 27.5f, 22.5f, 4.5f}, {4.5f, 9.5f, 27.5f, 9.5f},  {20.5f, 26.5f, 20.5f, 5.5f},
};

/* A factor of 0 stands for no stipple. */
static const struct line_style {
    float width;
    struct stipple_state stipple;
} styles[] = {{1, {0}}, {2.75f, {0}}, {1, {1, 0x8f35}}, {5, {3, 0x00b6}}};

static struct frame *begin_lines(struct frame_info info, VkLineRasterizationMode mode, const struct line_style *style)
{
    need("wideLines");
    struct frame *frame = frame_begin(info);
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    frame->state.line_mode = mode;
    frame->state.line_width = style->width;
    frame->state.stipples = style->stipple.factor != 0;
    if (frame->state.stipples)
        frame->state.stipple = style->stipple;
    frame->state.blend[0] = blend_add;
    return frame;
}

static void draw_line(struct frame *frame, struct line line)
{
    frame_draw(
        frame,
        (struct vertex[]){frame_vertex(line.x0, line.y0, 0, start_color), frame_vertex(line.x1, line.y1, 0, end_color)},
        2);
}

static bool stipple_keeps(const struct draw_state *state, double distance)
{
    return !state->stipples || state->stipple.pattern >> ((uint32_t)fmax(distance, 0) / state->stipple.factor % 16) & 1;
}

/* A point in the line's own frame of reference, in pixels. */
struct place {
    double along, across, length;
    double depth; /* how far inside the line's rectangle; negative outside */
};

static struct place place_of(struct line line, double width, double x, double y)
{
    double dx = line.x1 - line.x0;
    double dy = line.y1 - line.y0;
    struct place place = {.length = hypot(dx, dy)};
    place.along = ((x - line.x0) * dx + (y - line.y0) * dy) / place.length;
    place.across = ((y - line.y0) * dx - (x - line.x0) * dy) / place.length;
    place.depth = fmin(fmin(place.along, place.length - place.along), width / 2 - fabs(place.across));
    return place;
}

/* Section "Basic Line Segment Rasterization". Inputs are interpolated at the pixel's centre. */
static void expect_rectangle(color *expected, const struct draw_state *state, struct line line, vec4 from, vec4 to)
{
    for (uint32_t i = 0; i < FRAME_PIXELS * state->samples; i++) {
        uint32_t x = i / state->samples % FRAME_SIZE;
        uint32_t y = i / state->samples / FRAME_SIZE;
        VkSampleLocationEXT offset = standard_sample_location(state->samples, i % state->samples);
        struct place place = place_of(line, state->line_width, x + (double)offset.x, y + (double)offset.y);
        bool keeps = stipple_keeps(state, place.along - MARGIN);
        if (place.depth < -MARGIN)
            continue;
        if (place.depth < MARGIN || keeps != stipple_keeps(state, place.along + MARGIN))
            expected[i][0] = NAN;
        else if (keeps)
            expected[i] += TO_COLOR(mix4(from, to, place_of(line, 1, x + 0.5, y + 0.5).along / place.length));
    }
}

static void check_rectangular_lines(enum state_method method, VkSampleCountFlagBits samples, size_t style_count)
{
    need("stippledRectangularLines");
    for (size_t i = 0; i < style_count * COUNT_OF(lines); i++) {
        describe_round("style %zu, line %zu", i / COUNT_OF(lines), i % COUNT_OF(lines));
        struct line line = lines[i % COUNT_OF(lines)];
        line.x0 += 0.125f;
        line.y1 -= 0.25f;
        struct frame *frame = begin_lines((struct frame_info){method, .samples = samples},
                                          VK_LINE_RASTERIZATION_MODE_RECTANGULAR, &styles[i / COUNT_OF(lines)]);
        frame->state.fixed.fragment = samples == 1 ? "smooth.frag" : "flat.frag";
        draw_line(frame, line);
        frame_finish(frame);
        color *expected = colors_create(FRAME_PIXELS * samples);
        expect_rectangle(expected, &frame->state, line, start_color, samples == 1 ? end_color : start_color);
        check_samples(&frame->colors[0], expected, 1e-3);
    }
}

STATE_TEST(rectangular_lines_cover_their_rectangles)
{
    check_rectangular_lines(method, VK_SAMPLE_COUNT_1_BIT, COUNT_OF(styles));
}

TEST(rectangular_lines_cover_the_samples_in_their_rectangles)
{
    check_rectangular_lines(METHOD_STATIC, VK_SAMPLE_COUNT_4_BIT, 2);
}

/* Section "Bresenham Line Segment Rasterization": a column or row for each step but the last, with all its samples. */
static void expect_bresenham(color *expected, const struct draw_state *state, struct line line, int counter)
{
    double dx = line.x1 - line.x0;
    double dy = line.y1 - line.y0;
    bool is_x_major = fabs(dx) >= fabs(dy);
    int steps = (int)fmax(fabs(dx), fabs(dy));
    int reach = (int)roundf(state->line_width) / 2;
    for (int step = 0; step < steps; step++) {
        int pixel = (int)(line.y0 + dy * step / steps) * FRAME_SIZE + (int)(line.x0 + dx * step / steps);
        for (int side = -reach; side <= reach && stipple_keeps(state, counter + step); side++)
            for (uint32_t sample = 0; sample < state->samples; sample++)
                expected[(pixel + side * (is_x_major ? FRAME_SIZE : 1)) * state->samples + sample] +=
                    TO_COLOR(start_color);
    }
}

static void check_bresenham_lines(enum state_method method, VkSampleCountFlagBits samples)
{
    need("stippledBresenhamLines");
    for (size_t style = 0; style < COUNT_OF(styles); style++) {
        describe_round("style %zu", style);
        struct frame *frame = begin_lines((struct frame_info){method, .samples = samples},
                                          VK_LINE_RASTERIZATION_MODE_BRESENHAM, &styles[style]);
        color *expected = colors_create(FRAME_PIXELS * samples);
        for (size_t i = 0; i < COUNT_OF(lines); i++) {
            draw_line(frame, lines[i]);
            expect_bresenham(expected, &frame->state, lines[i], 0);
        }
        frame_finish(frame);
        check_samples(&frame->colors[0], expected, EXACT);
    }
}

STATE_TEST(bresenham_lines_follow_the_diamond_exit_rule)
{
    check_bresenham_lines(method, VK_SAMPLE_COUNT_1_BIT);
}

TEST(bresenham_lines_cover_all_samples_of_their_pixels)
{
    check_bresenham_lines(METHOD_STATIC, VK_SAMPLE_COUNT_4_BIT);
}

STATE_TEST(the_stipple_runs_on_through_a_strip_and_starts_again_in_a_list)
{
    need("stippledBresenhamLines");
    struct frame *frame =
        begin_lines((struct frame_info){.method = method}, VK_LINE_RASTERIZATION_MODE_BRESENHAM, &styles[2]);
    color *expected = colors_create(FRAME_PIXELS);
    for (int round = 0; round < 4; round++) {
        bool is_strip = round % 2;
        float y = 2.5f + 7 * (float)round;
        const struct line legs[] = {{1.5f, y, 12.5f, y + 4}, {12.5f, y + 4, 29.5f, y + 1}};
        struct vertex vertices[] = {
            frame_vertex(legs[0].x0, legs[0].y0, 0, start_color),
            frame_vertex(legs[0].x1, legs[0].y1, 0, start_color),
            frame_vertex(legs[1].x0, legs[1].y0, 0, start_color),
            frame_vertex(legs[1].x1, legs[1].y1, 0, start_color),
        };
        vertices[2] = vertices[2 + is_strip];
        frame->state.topology = is_strip ? VK_PRIMITIVE_TOPOLOGY_LINE_STRIP : VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
        frame->state.stipple = (struct stipple_state){1 + round / 2, any_bits() & 0xffff};
        frame_draw(frame, vertices, 4 - is_strip);
        expect_bresenham(expected, &frame->state, legs[0], 0);
        expect_bresenham(expected, &frame->state, legs[1], is_strip ? (int)(legs[0].x1 - legs[0].x0) : 0);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Strips go to and fro over one row. The first is longer than a batch, and the second starts where the first ends. */
TEST(the_stipple_runs_through_a_long_strip_and_starts_again_at_a_restart)
{
    need("stippledBresenhamLines");
    static const uint32_t strips[] = {9000, 3, 2500};
    const struct line legs[] = {{1.5f, 4.5f, 26.5f, 4.5f}, {26.5f, 4.5f, 1.5f, 4.5f}};
    const struct line_style style = {1, {7, 0x8f35}};
    const int length = (int)(legs[0].x1 - legs[0].x0);
    struct frame *frame = begin_lines((struct frame_info){0}, VK_LINE_RASTERIZATION_MODE_BRESENHAM, &style);
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
    frame->state.restarts = true;

    color *expected = colors_create(FRAME_PIXELS);
    struct buffer buffer = buffer_create(sizeof(uint16_t) << 14, NULL);
    uint16_t *indices = buffer.data;
    uint32_t count = 0;
    for (size_t strip = 0; strip < COUNT_OF(strips); strip++) {
        for (uint32_t i = 0; i <= strips[strip]; i++)
            indices[count++] = i % 2;
        indices[count++] = UINT16_MAX;
        for (uint32_t i = 0; i < strips[strip]; i++)
            expect_bresenham(expected, &frame->state, legs[i % 2], (int)i * length);
    }
    frame_bind(frame,
               (struct vertex[]){frame_vertex(legs[0].x0, legs[0].y0, 0, start_color),
                                 frame_vertex(legs[1].x0, legs[1].y0, 0, start_color)},
               2);
    vkCmdBindIndexBuffer(frame->commands, buffer.handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(frame->commands, count, 1, 0, 0, 0);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Section "Smooth Lines" asks only that alpha approximates the covered area. */
static void check_smooth_line(const struct frame *frame, struct line line)
{
    const struct draw_state *state = &frame->state;
    const vec4 *pixels = image_read(&frame->colors[0], 0, sizeof *pixels);
    digest_results(pixels, sizeof *pixels * FRAME_PIXELS);
    double total = 0;
    int partial = 0;
    for (int i = 0; i < FRAME_PIXELS; i++) {
        struct place place =
            place_of(line, state->line_width, i % FRAME_SIZE + 0.5, floor((double)i / FRAME_SIZE) + 0.5);
        int kept = stipple_keeps(state, place.along - 1) + stipple_keeps(state, place.along + 1);
        float alpha = pixels[i][3];
        if ((place.depth > 1 && kept == 2 && alpha < 0.95) || ((place.depth < -1 || kept == 0) && alpha > 0.05))
            fail_case("pixel (%d, %d) has alpha %g", i % FRAME_SIZE, i / FRAME_SIZE, alpha);
        total += alpha;
        partial += alpha > 0.1 && alpha < 0.9;
    }
    double area = 0;
    double length = place_of(line, 1, 0, 0).length;
    for (int step = 0; step < length; step++)
        area += stipple_keeps(state, step) * fmin(length - step, 1) * state->line_width;
    if (fabs(total - area) > 0.15 * area || partial == 0)
        fail_case("the alphas add up to %g for an area of %g, and %d are partial", total, area, partial);
}

STATE_TEST(smooth_lines_have_their_area_in_alpha)
{
    need("stippledSmoothLines");
    for (size_t i = 0; i < 8; i++) {
        describe_round("round %zu", i);
        struct frame *frame = begin_lines((struct frame_info){.method = method},
                                          VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH, &styles[1 + i % 2 * 2]);
        draw_line(frame, lines[i / 2]);
        frame_finish(frame);
        check_smooth_line(frame, lines[i / 2]);
    }
}

TEST(lines_are_cut_at_the_near_and_far_planes_and_the_viewport)
{
    need("rectangularLines");
    struct frame *frame = begin_lines((struct frame_info){0}, VK_LINE_RASTERIZATION_MODE_RECTANGULAR, &styles[1]);
    frame->state.fixed.fragment = "smooth.frag";
    const struct vertex vertices[] = {
        frame_vertex(2, 3, -0.5f, start_color),  frame_vertex(30, 15, 1.5f, end_color),
        frame_vertex(-4000, 24, 0, start_color), frame_vertex(4000, 24, 0, end_color),
        frame_vertex(2, 18, -1, start_color),    frame_vertex(30, 18, -0.5f, end_color),
    };
    frame_draw(frame, vertices, COUNT_OF(vertices));
    frame_finish(frame);
    color *expected = colors_create(FRAME_PIXELS);
    expect_rectangle(expected, &frame->state, (struct line){9, 6, 23, 12}, mix4(start_color, end_color, 0.25f),
                     mix4(start_color, end_color, 0.75f));
    expect_rectangle(expected, &frame->state, (struct line){-4000, 24, 4000, 24}, start_color, end_color);
    check_pixels(&frame->colors[0], 0, expected, 1e-3);
}

/* sized.vert makes points of 256 times the depth. The second triangle has the other winding, and is culled. */
STATE_TEST(polygon_modes_draw_the_edges_or_the_corners)
{
    need("fillModeNonSolid");
    need("rectangularLines");
    VkPhysicalDeviceMaintenance5Properties properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_PROPERTIES};
    gpu_get_properties(&properties);
    const uint32_t size = properties.polygonModePointSize ? 3 : 1;
    const struct line edges[] = {{4.5f, 3.5f, 9.5f, 27.5f}, {9.5f, 27.5f, 28.5f, 12.5f}, {28.5f, 12.5f, 4.5f, 3.5f}};
    struct vertex vertices[6];
    for (int i = 0; i < 3; i++)
        vertices[i] = vertices[5 - i] = frame_vertex(edges[i].x0, edges[i].y0, 3.0f / 256, i ? end_color : start_color);

    struct frame *frame =
        begin_lines((struct frame_info){.method = method}, VK_LINE_RASTERIZATION_MODE_RECTANGULAR, &styles[1]);
    frame->state.fixed.vertex = "sized.vert";
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    frame->state.cull_mode = VK_CULL_MODE_BACK_BIT;
    frame->state.polygon_mode = VK_POLYGON_MODE_LINE;
    frame_draw(frame, vertices, COUNT_OF(vertices));
    frame->state.polygon_mode = VK_POLYGON_MODE_POINT;
    frame_draw(frame, vertices, COUNT_OF(vertices));
    frame_finish(frame);

    color *expected = colors_create(FRAME_PIXELS);
    for (int i = 0; i < 3; i++) {
        expect_rectangle(expected, &frame->state, edges[i], start_color, start_color);
        for (int pixel = 0; pixel < FRAME_PIXELS; pixel++)
            if (area_holds(AREA((uint32_t)edges[i].x0 - size / 2, (uint32_t)edges[i].y0 - size / 2, size, size), pixel))
                expected[pixel] += TO_COLOR(start_color);
    }
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
