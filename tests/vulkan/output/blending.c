/* Blending, and the order of fragments that it depends on. */
#include "harness/shapes.h"

#define BLEND_FACTOR_COUNT (VK_BLEND_FACTOR_SRC_ALPHA_SATURATE + 1)

/* Every pixel of a strip is blended once, over a varied ground. */
static void check_blend_states(VkFormat format, const VkPipelineColorBlendAttachmentState *states, uint32_t count)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.format = format, .clear_color = any_color()});
    struct brush ground = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0});
    draw_any_triangles(&ground, 2000, 20);
    const uint32_t height = CANVAS_HEIGHT / count;
    describe_round("strips of %u rows", height);
    for (uint32_t i = 0; i < count; i++) {
        struct pipeline_info state = {.blend = &states[i], .blend_constants = {0.2f, 0.4f, 0.8f, 0.6f}};
        struct brush brush = brush_create(canvas, SHADING_SMOOTH, state);
        struct vertex *strip = rectangle((VkRect2D){{0, (int32_t)(i * height)}, {CANVAS_WIDTH, height}}, 0, (vec4){0});
        for (int corner = 0; corner < 6; corner++)
            strip[corner].color = 0.5f + strip[corner].position[0] * (vec4){0.7f, -0.4f, 0.2f, -0.6f};
        brush_draw(&brush, strip, 6);
    }
    canvas_check(canvas, format == VK_FORMAT_R8G8B8A8_UNORM ? 2 * LSB : 1e-5);
}

/* Each factor appears once in each of the four places. */
static void check_every_factor(VkFormat format)
{
    VkPipelineColorBlendAttachmentState states[BLEND_FACTOR_COUNT];
    for (int i = 0; i < BLEND_FACTOR_COUNT; i++) {
        states[i] = blend_add;
        states[i].srcColorBlendFactor = i;
        states[i].dstColorBlendFactor = (i + 4) % BLEND_FACTOR_COUNT;
        states[i].srcAlphaBlendFactor = (i + 7) % BLEND_FACTOR_COUNT;
        states[i].dstAlphaBlendFactor = (i + 12) % BLEND_FACTOR_COUNT;
    }
    check_blend_states(format, states, BLEND_FACTOR_COUNT);
}

TEST(every_blend_factor_holds_on_8_bit_colors)
{
    check_every_factor(VK_FORMAT_R8G8B8A8_UNORM);
}

TEST(every_blend_factor_holds_on_float_colors)
{
    check_every_factor(VK_FORMAT_R32G32B32A32_SFLOAT);
}

TEST(every_blend_op_holds)
{
    VkPipelineColorBlendAttachmentState states[VK_BLEND_OP_MAX + 1];
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        states[i] = blend_over;
        states[i].colorBlendOp = i;
        states[i].alphaBlendOp = (i + 2) % COUNT_OF(states);
    }
    check_blend_states(VK_FORMAT_R8G8B8A8_UNORM, states, COUNT_OF(states));
}

TEST(write_masks_spare_channels)
{
    const VkColorComponentFlags masks[] = {0x0, 0x1, 0x6, 0x7, 0x8, 0xD};
    VkPipelineColorBlendAttachmentState states[COUNT_OF(masks)];
    for (size_t i = 0; i < COUNT_OF(masks); i++) {
        states[i] = blend_over;
        states[i].blendEnable = i % 2;
        states[i].colorWriteMask = masks[i];
    }
    check_blend_states(VK_FORMAT_R8G8B8A8_UNORM, states, COUNT_OF(states));
}

/* Moves triangles onto the one before them where they fit, so that neighbours in the order overlap. */
static void crowd_triangles(struct vertex *vertices, uint32_t count)
{
    for (uint32_t first = 3; first < count; first += 3) {
        vec4 shift = (vertices[first - 3].position - vertices[first].position) * (vec4){1, 1, 0, 0};
        bool moves = any_below(6) != 0;
        for (uint32_t i = first; i < first + 3; i++)
            moves &= fabsf(vertices[i].position[0] + shift[0]) <= 1 && fabsf(vertices[i].position[1] + shift[1]) <= 1;
        for (uint32_t i = first; moves && i < first + 3; i++)
            vertices[i].position += shift;
    }
}

/* Each layer halves those below it. So the order shows, and rounding errors do not pile up. */
static void check_order(VkFormat format, uint32_t draws, uint32_t triangles_a_draw, float size)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){.format = format});
    struct brush brushes[] = {
        brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.blend = &blend_over}),
        brush_create(canvas, SHADING_HOLES, (struct pipeline_info){.blend = &blend_over}),
    };
    uint32_t count = 3 * triangles_a_draw;
    struct vertex *vertices = any_triangles(draws * triangles_a_draw, size);
    crowd_triangles(vertices, draws * count);
    for (uint32_t i = 0; i < draws * count; i++)
        vertices[i].color[3] = 0.5f;
    brush_bind(&brushes[0], vertices, draws * count);
    for (uint32_t draw = 0; draw < draws; draw++) {
        const struct brush *brush = &brushes[draw % 7 == 6];
        pipeline_bind(canvas->commands, &brush->pipeline, NULL);
        vkCmdDraw(canvas->commands, count, 1, draw * count, 0);
        brush_expect(brush, vertices + draw * count, count);
    }
    canvas_check(canvas, format == VK_FORMAT_R8G8B8A8_UNORM ? 3 * LSB : 1e-5);
}

TEST(small_triangles_of_one_draw_blend_in_order)
{
    check_order(VK_FORMAT_R32G32B32A32_SFLOAT, 1, 60000, 5);
}

TEST(small_triangles_of_many_draws_blend_in_order)
{
    check_order(VK_FORMAT_R8G8B8A8_UNORM, 6000, 5, 8);
}

TEST(large_triangles_blend_in_order)
{
    check_order(VK_FORMAT_R8G8B8A8_UNORM, 40, 9, 120);
}
