/* Which vertices make each primitive: section "Primitive Topologies", with both provoking vertices and restarts. */
#include <string.h>

#include "harness/capture.h"

#define TOPOLOGY(name) VK_PRIMITIVE_TOPOLOGY_##name
#define LAST_TOPOLOGY TOPOLOGY(TRIANGLE_STRIP_WITH_ADJACENCY)

/* A primitive takes `size` vertices, and the next begins `step` later. It has `corners` without its neighbours. */
static const struct {
    uint32_t size, step, corners;
} shapes[] = {
    [TOPOLOGY(POINT_LIST)] = {1, 1, 1},
    [TOPOLOGY(LINE_LIST)] = {2, 2, 2},
    [TOPOLOGY(LINE_STRIP)] = {2, 1, 2},
    [TOPOLOGY(TRIANGLE_LIST)] = {3, 3, 3},
    [TOPOLOGY(TRIANGLE_STRIP)] = {3, 1, 3},
    [TOPOLOGY(TRIANGLE_FAN)] = {3, 1, 3},
    [TOPOLOGY(LINE_LIST_WITH_ADJACENCY)] = {4, 4, 2},
    [TOPOLOGY(LINE_STRIP_WITH_ADJACENCY)] = {4, 1, 2},
    [TOPOLOGY(TRIANGLE_LIST_WITH_ADJACENCY)] = {6, 6, 3},
    [TOPOLOGY(TRIANGLE_STRIP_WITH_ADJACENCY)] = {6, 2, 3},
};

struct primitive {
    uint32_t vertices[6];
};

static uint32_t primitive_count(VkPrimitiveTopology topology, uint32_t vertex_count)
{
    return vertex_count < shapes[topology].size ? 0
                                                : (vertex_count - shapes[topology].size) / shapes[topology].step + 1;
}

/* Primitive `i` of `count`, with its neighbours. */
static struct primitive whole_primitive(VkPrimitiveTopology topology, uint32_t i, uint32_t count)
{
    uint32_t v = i * shapes[topology].step;
    uint32_t ahead = i == count - 1 ? v + 5 : v + 6;
    switch (topology) {
    case TOPOLOGY(TRIANGLE_STRIP): return (struct primitive){{v, v + 1 + i % 2, v + 2 - i % 2}};
    case TOPOLOGY(TRIANGLE_FAN): return (struct primitive){{v + 1, v + 2, 0}};
    case TOPOLOGY(TRIANGLE_STRIP_WITH_ADJACENCY):
        if (i % 2)
            return (struct primitive){{v, v + 3, v + 4, ahead, v + 2, v - 2}};
        return (struct primitive){{v, i ? v - 2 : 1, v + 2, ahead, v + 4, v + 3}};
    default: return (struct primitive){{v, v + 1, v + 2, v + 3, v + 4, v + 5}};
    }
}

/* The corners in their winding, with the provoking vertex first or last. That is the latest vertex, if it is last. */
static struct primitive corners_of(VkPrimitiveTopology topology, uint32_t i, uint32_t count, bool provokes_last)
{
    struct primitive whole = whole_primitive(topology, i, count);
    const uint32_t *v = whole.vertices;
    if (shapes[topology].size == 4)
        return (struct primitive){{v[1], v[2]}};
    struct primitive corners = shapes[topology].size == 6 ? (struct primitive){{v[0], v[2], v[4]}} : whole;
    v = corners.vertices;
    if (provokes_last && shapes[topology].corners == 3 && v[1] > v[2])
        return (struct primitive){{v[2], v[0], v[1]}};
    return corners;
}

/* captured.vert writes the vertex and the instance. */
static void expect_run(struct capture *capture, const uint32_t *indices, uint32_t vertex_count, int32_t offset)
{
    const struct draw_state *state = &capture->frame->state;
    uint32_t count = primitive_count(state->topology, vertex_count);
    for (uint32_t i = 0; i < count; i++) {
        struct primitive corners = corners_of(state->topology, i, count, state->provoking_vertex);
        for (uint32_t corner = 0; corner < shapes[state->topology].corners; corner++)
            EXPECT_WORDS(capture, indices[corners.vertices[corner]] + offset, 0);
    }
}

/* Runs of many lengths, between restarts. */
static void draw_runs(struct capture *capture, VkIndexType type, uint32_t index_size, uint32_t restart)
{
    static const uint32_t lengths[] = {7, 0, 1, 13, 2, 6, 44, 3};
    const int32_t offset = 1000;
    struct buffer buffer = unwritten_words(128);
    uint32_t count = 0;
    for (size_t run = 0; run < COUNT_OF(lengths); run++) {
        uint32_t indices[64];
        for (uint32_t i = 0; i <= lengths[run]; i++) {
            indices[i] = i < lengths[run] ? 10 + any_below(240) : restart;
            memcpy((char *)buffer.data + index_size * count++, &indices[i], index_size);
        }
        expect_run(capture, indices, lengths[run], offset);
    }
    vkCmdBindIndexBuffer(capture->frame->commands, buffer.handle, 0, type);
    if (restart != UINT32_MAX)
        DEVICE_FUNCTION(vkCmdSetPrimitiveRestartIndexEXT)(capture->frame->commands, restart);
    vkCmdDrawIndexed(capture->frame->commands, count - 1, 1, 0, offset, 0);
}

static void check_topologies(enum state_method method, uint32_t restart)
{
    need("transformFeedbackPreservesProvokingVertex");
    need("primitiveTopologyListRestart");
    need("indexTypeUint8");
    for (uint32_t round = 0; round < 2 * (LAST_TOPOLOGY + 1); round++) {
        describe_round("topology %u, provoking vertex mode %u", round / 2, round % 2);
        struct frame *frame = capture_frame(method, "captured.vert");
        frame->state.topology = round / 2;
        frame->state.provoking_vertex = round % 2;
        frame->state.restarts = true;
        struct capture *capture = capture_begin(frame);
        draw_runs(capture, VK_INDEX_TYPE_UINT8, 1, restart);
        draw_runs(capture, VK_INDEX_TYPE_UINT16, 2, UINT32_MAX); /* binding undoes a custom restart index */
        draw_runs(capture, VK_INDEX_TYPE_UINT32, 4, restart);
        capture_check(capture);
    }
}

STATE_TEST(every_topology_assembles_and_restarts)
{
    check_topologies(method, UINT32_MAX);
}

TEST(any_index_can_be_the_restart_index)
{
    need("primitiveRestartIndex");
    check_topologies(METHOD_STATIC, 7);
}

/* The first strip is short, so that the batches of the second begin at odd primitives. Several threads capture them. */
TEST(long_strips_are_captured_across_batches)
{
    enum { FIRST = 5, SECOND = 7000, COUNT = FIRST + 1 + SECOND, WORDS = 6 * COUNT };
    static const VkPrimitiveTopology topologies[] = {TOPOLOGY(LINE_STRIP), TOPOLOGY(TRIANGLE_STRIP),
                                                     TOPOLOGY(TRIANGLE_FAN), TOPOLOGY(LINE_STRIP_WITH_ADJACENCY)};
    for (size_t round = 0; round < COUNT_OF(topologies); round++) {
        VkPrimitiveTopology topology = topologies[round];
        describe_round("topology %u", topology);
        struct buffer buffer = unwritten_words(COUNT), captured = unwritten_words(WORDS);
        uint32_t *indices = buffer.data, *expected = unwritten_words(WORDS).data, *next = expected;
        for (uint32_t i = 0; i < COUNT; i++)
            indices[i] = i == FIRST ? UINT32_MAX : any_below(100000);
        for (uint32_t strip = 0; strip < 2; strip++) {
            uint32_t count = primitive_count(topology, strip ? SECOND : FIRST);
            for (uint32_t i = 0; i < count * shapes[topology].corners; i++) {
                struct primitive corners = corners_of(topology, i / shapes[topology].corners, count, false);
                *next++ = indices[strip * (FIRST + 1) + corners.vertices[i % shapes[topology].corners]];
                *next++ = 0;
            }
        }

        struct frame *frame = capture_frame(METHOD_STATIC, "captured.vert");
        frame->state.topology = topology;
        frame->state.restarts = true;
        frame_bind(frame, NULL, 0);
        vkCmdBindIndexBuffer(frame->commands, buffer.handle, 0, VK_INDEX_TYPE_UINT32);
        DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(frame->commands, 0, 1, &captured.handle,
                                                              &(VkDeviceSize){0}, NULL);
        DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(frame->commands, 0, 0, NULL, NULL);
        vkCmdDrawIndexed(frame->commands, COUNT, 1, 0, 0, 0);
        DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(frame->commands, 0, 0, NULL, NULL);
        frame_finish(frame);
        check_words(captured.data, expected, WORDS);
    }
}

TEST(a_geometry_shader_sees_the_neighbours)
{
    for (uint32_t topology = TOPOLOGY(LINE_LIST_WITH_ADJACENCY); topology <= LAST_TOPOLOGY; topology++) {
        describe_round("topology %u", topology);
        struct frame *frame = capture_frame(METHOD_STATIC, "numbered.vert");
        frame->state.fixed.geometry = shapes[topology].size == 4 ? "line_neighbours.geom" : "triangle_neighbours.geom";
        frame->state.topology = topology;
        struct capture *capture = capture_begin(frame);
        for (uint32_t vertex_count = 5; vertex_count < 16; vertex_count++) {
            vkCmdDraw(frame->commands, vertex_count, 1, 0, 0);
            uint32_t count = primitive_count(topology, vertex_count);
            for (uint32_t i = 0; i < count; i++)
                for (uint32_t corner = 0; corner < shapes[topology].size; corner++)
                    EXPECT_WORDS(capture, whole_primitive(topology, i, count).vertices[corner], i);
        }
        capture_check(capture);
    }
}

/* Each vertex has a bit of its own. Blending adds them, so the picture shows which vertices provoked. */
STATE_TEST(flat_inputs_come_from_the_provoking_vertex)
{
    enum { VERTICES = 12 };
    struct vertex vertices[VERTICES];
    for (int i = 0; i < VERTICES; i++)
        vertices[i] =
            frame_vertex(2 + 2.5f * (float)i, (float)(i % 2 ? 28 : 2 + i % 4 * 6), 0, (vec4){(float)(1 << i)});
    for (uint32_t round = 2 * TOPOLOGY(LINE_LIST); round < 2 * (LAST_TOPOLOGY + 1); round++) {
        VkPrimitiveTopology topology = round / 2;
        bool provokes_last = round % 2;
        describe_round("topology %u, provoking vertex mode %u", topology, provokes_last);
        struct frame *frame = frame_begin((struct frame_info){.method = method});
        frame->state.topology = topology;
        frame->state.provoking_vertex = provokes_last;
        frame->state.blend[0] = blend_add;
        frame_draw(frame, vertices, VERTICES);
        frame_finish(frame);

        uint32_t expected = 0;
        uint32_t count = primitive_count(topology, VERTICES);
        for (uint32_t i = 0; i < count; i++)
            expected |= 1U << corners_of(topology, i, count, provokes_last)
                                  .vertices[provokes_last ? shapes[topology].corners - 1 : 0];
        uint32_t seen = 0;
        const vec4 *pixels = image_read(&frame->colors[0], 0, sizeof *pixels);
        for (int i = 0; i < FRAME_PIXELS; i++)
            seen |= (uint32_t)pixels[i][0];
        check_words(&seen, &expected, 1);
    }
}

TEST(indices_beyond_the_bound_size_or_in_no_buffer_are_zero)
{
    need("maintenance6");
    need("robustBufferAccess2");
    struct buffer indices = buffer_create(sizeof(uint32_t[6]), (uint32_t[]){9, 0xfffffff0, 7, 6, 5, 4});
    struct frame *frame = capture_frame(METHOD_STATIC, "captured.vert");
    struct capture *capture = capture_begin(frame);
    DEVICE_FUNCTION(vkCmdBindIndexBuffer2)(frame->commands, indices.handle, 4, 12, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(frame->commands, 5, 1, 0, 2, 0);
    EXPECT_WORDS(capture, 0xfffffff2, 0, 9, 0, 8, 0, 2, 0, 2, 0);
    DEVICE_FUNCTION(vkCmdBindIndexBuffer2)(frame->commands, VK_NULL_HANDLE, 0, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(frame->commands, 2, 1, 0, 30, 0);
    EXPECT_WORDS(capture, 30, 0, 30, 0);
    capture_check(capture);
}

STATE_TEST(culling_follows_the_front_face)
{
    struct frame *frame = frame_begin((struct frame_info){.method = method});
    frame->state.fixed.fragment = "facing.frag";
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t i = 0; i < 16; i++) {
        /* In the order of a Gray code, so that one value changes at a time. */
        uint32_t bits = i ^ i >> 1;
        frame->state.front_face = bits & 1;
        frame->state.cull_mode = bits >> 1 & 3;
        frame->state.discards = bits >> 3;
        frame_draw_rectangle(frame, AREA(2 * i, 0, 2, 9), 0, WHITE);
        bool is_front = frame->state.front_face == VK_FRONT_FACE_CLOCKWISE;
        if (!frame->state.discards &&
            !(frame->state.cull_mode & (is_front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)))
            paint_area(expected, AREA(2 * i, 0, 2, 9), (vec4){is_front, 1, 1, 1});
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}
