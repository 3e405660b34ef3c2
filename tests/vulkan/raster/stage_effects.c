/* Stores, atomics and point sizes in each of the stages before the rasterizer. */
#include "harness/dispatch.h"
#include "harness/frame.h"

enum { VERTEX, CONTROL, EVALUATION, GEOMETRY, STAGE_COUNT };
enum { POINTS = 3, SPACING = 10, MARKS = STAGE_COUNT + 1 };

/* Each stage makes its point one pixel larger, stores that size, and sets its own bit in the last mark. */
static void check_growing_points(enum state_method method, bool tessellates, bool has_geometry)
{
    describe_round("tessellation %d, geometry %d", tessellates, has_geometry);
    const bool runs[STAGE_COUNT] = {true, tessellates, tessellates, has_geometry};
    struct buffer marks = zero_words(POINTS * MARKS);
    struct set set = SET_OF(storage_buffer(&marks));
    struct frame *frame = frame_begin((struct frame_info){.method = method});
    frame->state.fixed.set = &set;
    frame->state.fixed.vertex = "growing.vert";
    frame->state.fixed.control = tessellates ? "growing.tesc" : NULL;
    frame->state.fixed.evaluation = tessellates ? "growing.tese" : NULL;
    frame->state.fixed.geometry = has_geometry ? "growing.geom" : NULL;
    frame->state.fixed.fragment = "ones.frag";
    frame->state.topology = tessellates ? VK_PRIMITIVE_TOPOLOGY_PATCH_LIST : VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    frame->state.patch_size = 1;

    struct vertex vertices[POINTS];
    uint32_t expected_marks[POINTS][MARKS] = {0};
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t point = 0; point < POINTS; point++) {
        uint32_t size = point;
        for (uint32_t stage = 0; stage < STAGE_COUNT; stage++) {
            if (runs[stage]) {
                expected_marks[point][stage] = ++size;
                expected_marks[point][STAGE_COUNT] |= 1U << stage;
            }
        }
        vertices[point] = frame_vertex((float)(SPACING * point) + (float)size / 2, (float)size / 2, 0, WHITE);
        paint_area(expected, AREA(SPACING * point, 0, size, size), WHITE);
        if (tessellates)
            paint_area(expected, AREA(SPACING * point, FRAME_SIZE / 2, size, size), WHITE);
    }
    frame_draw(frame, vertices, POINTS);
    frame_finish(frame);
    check_words(marks.data, (uint32_t *)expected_marks, POINTS * MARKS);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

STATE_TEST(every_stage_writes_memory_and_passes_the_point_size_on)
{
    need("vertexPipelineStoresAndAtomics");
    need("shaderTessellationAndGeometryPointSize");
    need("largePoints");
    check_growing_points(method, false, true);
    check_growing_points(method, true, false);
    check_growing_points(method, true, true);
}
