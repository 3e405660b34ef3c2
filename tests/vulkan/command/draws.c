/* How draw commands find their vertices, instances and constants. */
#include <string.h>

#include "harness/shapes.h"

#define RESTART UINT32_MAX

/* A brush on a new canvas. Flat shading shows which vertex provokes, and culling shows the winding. */
static struct brush begin_with_brush(struct pipeline_info state)
{
    return brush_create(canvas_begin((struct canvas_info){0}), SHADING_FLAT, state);
}

/* A random walk, so that vertices with near numbers make small triangles. */
static struct vertex *any_path(uint32_t count)
{
    struct vertex *vertices = case_memory(sizeof *vertices * count);
    float place[2] = {100, 100};
    for (uint32_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 2; axis++)
            place[axis] = VIEWPORT_SIZE - fabsf(VIEWPORT_SIZE - fabsf(place[axis] + any_between(-12, 12)));
        vertices[i] = vertex_at(place[0], place[1], 0, any_color());
    }
    return vertices;
}

/* Cuts the indices to the type's size. They start at an offset in their buffer. */
static void bind_indices(const struct brush *brush, const uint32_t *indices, uint32_t count, VkIndexType type)
{
    const size_t size = type == VK_INDEX_TYPE_UINT16 ? 2 : 4, offset = 12;
    struct buffer buffer = buffer_create(offset + size * count, NULL);
    for (uint32_t i = 0; i < count; i++)
        memcpy((char *)buffer.data + offset + size * i, &indices[i], size);
    vkCmdBindIndexBuffer(brush->canvas->commands, buffer.handle, offset, type);
}

static void expect_triangle(const struct brush *brush, const struct vertex *vertices, uint32_t a, uint32_t b,
                            uint32_t c)
{
    brush_expect(brush, (struct vertex[]){vertices[a], vertices[b], vertices[c]}, 3);
}

/* The triangle that index number `i` of a run completes, if any. */
static void expect_assembled(const struct brush *brush, const struct vertex *vertices, const uint32_t *run, uint32_t i)
{
    VkPrimitiveTopology topology = *brush->state.topology;
    if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST && i % 3 == 2)
        expect_triangle(brush, vertices, run[i - 2], run[i - 1], run[i]);
    else if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP && i >= 2)
        expect_triangle(brush, vertices, run[i - 2], run[i - 1 + i % 2], run[i - i % 2]);
    else if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN && i >= 2)
        expect_triangle(brush, vertices, run[i - 1], run[i], run[0]);
}

static void expect_indexed(const struct brush *brush, const struct vertex *vertices, const uint32_t *indices,
                           uint32_t count)
{
    for (uint32_t i = 0, start = 0; i < count; i++) {
        if (indices[i] == RESTART)
            start = i + 1;
        else
            expect_assembled(brush, vertices, indices + start, i - start);
    }
}

static void check_unindexed(VkPrimitiveTopology topology, uint32_t count)
{
    const uint32_t first = 5;
    struct brush brush = begin_with_brush((struct pipeline_info){.topology = &topology, .cull = VK_CULL_MODE_BACK_BIT});
    struct vertex *vertices = any_path(first + count + 2);
    uint32_t *indices = case_memory(sizeof *indices * count);
    for (uint32_t i = 0; i < count; i++)
        indices[i] = first + i;
    brush_bind(&brush, vertices, first + count + 2);
    vkCmdDraw(brush.canvas->commands, count, 1, first, 0);
    expect_indexed(&brush, vertices, indices, count);
    canvas_check(brush.canvas, EXACT);
}

TEST(a_list_drops_its_incomplete_last_triangle)
{
    check_unindexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 3 * 1500 + 2);
}

TEST(a_long_strip_keeps_its_winding)
{
    check_unindexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, 5001);
}

TEST(a_long_fan_keeps_its_hub)
{
    check_unindexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 1300);
}

static void check_indexed(VkPrimitiveTopology topology, VkIndexType type, uint32_t mean_run)
{
    describe_round("topology %d, index type %d, runs of %u", topology, type, mean_run);
    const uint32_t count = 6000, first_index = 7, vertex_count = type == VK_INDEX_TYPE_UINT16 ? 65000 : 70000;
    struct brush brush = begin_with_brush(
        (struct pipeline_info){.topology = &topology, .primitive_restart = mean_run, .cull = VK_CULL_MODE_BACK_BIT});
    struct vertex *vertices = any_path(vertex_count);

    /* Indices repeat, and now and then leap. The vertex offset is negative. */
    const uint32_t bias = 100;
    uint32_t *indices = case_memory(sizeof *indices * count), *biased = case_memory(sizeof *biased * count);
    for (uint32_t i = 0, base = vertex_count - 300; i < count; i++) {
        base = i % 192 == 191 ? any_below(vertex_count - 300) : base + i % 2;
        indices[i] = mean_run && any_below(mean_run) == 0 ? RESTART : base + any_below(8);
        biased[i] = indices[i] == RESTART ? RESTART : indices[i] + bias;
    }
    brush_bind(&brush, vertices, vertex_count);
    bind_indices(&brush, biased, count, type);
    vkCmdDrawIndexed(brush.canvas->commands, count - first_index, 1, first_index, -(int32_t)bias, 0);
    expect_indexed(&brush, vertices, indices + first_index, count - first_index);
    canvas_check(brush.canvas, EXACT);
}

TEST(indices_of_both_sizes_select_vertices)
{
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_INDEX_TYPE_UINT16, 0);
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_INDEX_TYPE_UINT32, 0);
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, VK_INDEX_TYPE_UINT32, 0);
}

TEST(a_restart_begins_a_new_strip)
{
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, VK_INDEX_TYPE_UINT16, 5);
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, VK_INDEX_TYPE_UINT32, 900);
}

TEST(a_restart_begins_a_new_fan)
{
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, VK_INDEX_TYPE_UINT32, 5);
    check_indexed(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, VK_INDEX_TYPE_UINT16, 60);
}

/* Shifts take whole steps of 1/16 pixel, and keep a small shape at the top left within the viewport. */
static vec4 any_shift(void)
{
    uint32_t x = any_below(16 * (VIEWPORT_SIZE - 16)), y = any_below(16 * (VIEWPORT_SIZE - 16));
    return (vec4){(float)x, (float)y} / (8 * VIEWPORT_SIZE);
}

#define SHAPE_VERTICES 6
#define INSTANCE_COUNT 3000

static struct vertex *small_shape(void)
{
    return rectangle((VkRect2D){{1, 2}, {7, 4}}, 0, (vec4){0, 0, 0, 1});
}

static void expect_shifted_shape(const struct brush *brush, vec4 shift, const vec4 colors[2])
{
    struct vertex *shape = small_shape();
    for (int i = 0; i < SHAPE_VERTICES; i++)
        shape[i] = (struct vertex){shape[i].position + shift, colors[i / 3]};
    brush_expect(brush, shape, SHAPE_VERTICES);
}

struct instances {
    struct brush brush;
    vec4 *shifts;
};

/* The shape starts at vertex 3, and its indices at index 2. */
static struct instances begin_instances(void)
{
    struct brush brush = begin_with_brush((struct pipeline_info){
        .vertex = "instanced.vert",
        .instance_stride = sizeof(vec4),
        .attributes[2] = {2, 1, VK_FORMAT_R32G32_SFLOAT, 0},
    });
    struct buffer buffer = buffer_create(sizeof(vec4) * INSTANCE_COUNT, NULL);
    for (int i = 0; i < INSTANCE_COUNT; i++)
        ((vec4 *)buffer.data)[i] = any_shift();
    struct vertex vertices[3 + SHAPE_VERTICES] = {0};
    memcpy(vertices + 3, small_shape(), sizeof(struct vertex[SHAPE_VERTICES]));
    brush_bind(&brush, vertices, COUNT_OF(vertices));
    bind_vertex_buffer(brush.canvas->commands, 1, &buffer);
    bind_indices(&brush, (uint32_t[]){0, 0, 0, 1, 2, 3, 4, 5}, 2 + SHAPE_VERTICES, VK_INDEX_TYPE_UINT16);
    return (struct instances){brush, buffer.data};
}

static void expect_instances(const struct instances *instances, uint32_t first, uint32_t count)
{
    for (uint32_t i = first; i < first + count; i++) {
        vec4 numbers = {(float)(i & 255), (float)(i >> 8), 3, 255};
        expect_shifted_shape(&instances->brush, instances->shifts[i],
                             (vec4[]){numbers / 255, (numbers + (vec4){0, 0, 3}) / 255});
    }
}

TEST(instances_get_their_own_attributes_and_numbers)
{
    struct instances instances = begin_instances();
    VkCommandBuffer commands = instances.brush.canvas->commands;
    vkCmdDraw(commands, SHAPE_VERTICES, 1700, 3, 11);
    expect_instances(&instances, 11, 1700);
    vkCmdDraw(commands, SHAPE_VERTICES, 0, 3, 0);
    vkCmdDrawIndexed(commands, SHAPE_VERTICES, 1000, 2, 3, 2000);
    expect_instances(&instances, 2000, 1000);
    canvas_check(instances.brush.canvas, EXACT);
}

/* The commands are written after recording, and read with a stride that skips every other one. */
TEST(indirect_draws_read_their_commands_when_they_run)
{
    struct instances instances = begin_instances();
    VkCommandBuffer commands = instances.brush.canvas->commands;
    struct buffer plain = buffer_create(sizeof(VkDrawIndirectCommand[6]), NULL);
    struct buffer indexed = buffer_create(sizeof(VkDrawIndexedIndirectCommand[6]), NULL);
    vkCmdDrawIndirect(commands, plain.handle, plain.size / 6, 3, plain.size / 3);
    vkCmdDrawIndexedIndirect(commands, indexed.handle, indexed.size / 6, 3, indexed.size / 3);
    for (uint32_t i = 0; i < 6; i++) {
        ((VkDrawIndirectCommand *)plain.data)[i] = (VkDrawIndirectCommand){SHAPE_VERTICES, 40 * i, 3, 200 * i};
        ((VkDrawIndexedIndirectCommand *)indexed.data)[i] =
            (VkDrawIndexedIndirectCommand){SHAPE_VERTICES, 40 * i, 2, 3, 1500 + 200 * i};
    }
    for (uint32_t base = 0; base <= 1500; base += 1500)
        for (uint32_t i = 1; i < 6; i += 2)
            expect_instances(&instances, base + 200 * i, 40 * i);
    canvas_check(instances.brush.canvas, EXACT);
}

#define CONSTANT_DRAWS 500

/* The shift is for the vertex shader and the colour for the fragment shader. Draws change one, the other or both. */
TEST(each_draw_sees_the_push_constants_of_its_time)
{
    struct brush brush = begin_with_brush((struct pipeline_info){.vertex = "pushed.vert", .fragment = "pushed.frag"});
    VkCommandBuffer commands = brush.canvas->commands;
    brush_bind(&brush, small_shape(), SHAPE_VERTICES);
    vec4 shift = {0}, value = {0};
    for (int draw = 0; draw < CONSTANT_DRAWS; draw++) {
        if (draw % 5 != 1) {
            shift = any_shift();
            pipeline_push(commands, &brush.pipeline, &shift, sizeof shift);
        }
        if (draw % 3 != 2) {
            value = any_color();
            vkCmdPushConstants(commands, brush.pipeline.layout, VK_SHADER_STAGE_ALL, PUSH_CONSTANT_BYTES - sizeof value,
                               sizeof value, &value);
        }
        vkCmdDraw(commands, SHAPE_VERTICES, 1, 0, 0);
        expect_shifted_shape(&brush, shift, (vec4[]){value, value});
    }
    canvas_check(brush.canvas, EXACT);
}

TEST(each_draw_sees_its_dynamic_uniform_offsets)
{
    const uint32_t stride = 256; /* the largest alignment that a device may ask for */
    struct buffer shifts = buffer_create(stride * CONSTANT_DRAWS, NULL), colors = buffer_create(shifts.size, NULL);
    struct set set =
        SET_OF(dynamic_uniform_buffer(&shifts, sizeof(vec4)), dynamic_uniform_buffer(&colors, sizeof(vec4)));
    struct brush brush =
        begin_with_brush((struct pipeline_info){.vertex = "uniform.vert", .fragment = "uniform.frag", .sets = {&set}});
    VkCommandBuffer commands = brush.canvas->commands;
    brush_bind(&brush, small_shape(), SHAPE_VERTICES);
    for (uint32_t draw = 0; draw < CONSTANT_DRAWS; draw++) {
        uint32_t offsets[] = {stride * draw, stride * (CONSTANT_DRAWS - 1 - draw)};
        vec4 shift = any_shift(), value = any_color();
        memcpy((char *)shifts.data + offsets[0], &shift, sizeof shift);
        memcpy((char *)colors.data + offsets[1], &value, sizeof value);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, brush.pipeline.layout, 0, 1, &set.handle, 2,
                                offsets);
        vkCmdDraw(commands, SHAPE_VERTICES, 1, 0, 0);
        expect_shifted_shape(&brush, shift, (vec4[]){value, value});
    }
    canvas_check(brush.canvas, EXACT);
}
