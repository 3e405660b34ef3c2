/* Depth and stencil tests. Early and hierarchical rejection must never change a result. */
#include "harness/shapes.h"

#define COMPARE_OP_COUNT 8
#define STENCIL_OP_COUNT 8

static VkPipelineDepthStencilStateCreateInfo *depth_state(VkCompareOp op, bool write)
{
    VkPipelineDepthStencilStateCreateInfo *state = case_memory(sizeof *state);
    *state = depth_less;
    state->depthCompareOp = op;
    state->depthWriteEnable = write;
    return state;
}

static struct brush depth_brush(struct canvas *canvas, enum shading shading, VkCompareOp op, bool write)
{
    return brush_create(canvas, shading, (struct pipeline_info){.depth = depth_state(op, write)});
}

static struct canvas *begin_with_depth(VkFormat format, float clear_depth)
{
    return canvas_begin((struct canvas_info){.depth_format = format, .clear_depth = clear_depth});
}

/* Triangles that cover whole tiles, blocks and single pixels, level and sloping. */
static void draw_layers(const struct brush *brush)
{
    for (int size = VIEWPORT_SIZE; size >= 4; size /= 8) {
        uint32_t count = 6 + 1200 / size;
        draw_any_triangles(brush, count, (float)size);
        struct vertex *sloping = any_triangles(count, (float)size);
        tilt_triangles(sloping, 3 * count);
        brush_draw(brush, sloping, 3 * count);
    }
}

static struct brush costly_brush(struct canvas *canvas, enum shading shading, VkCompareOp op, bool write,
                                 const VkPipelineColorBlendAttachmentState *blend)
{
    return brush_create(canvas, shading,
                        (struct pipeline_info){.fragment = "costly.frag",
                                               .variant = shading == SHADING_HOLES,
                                               .depth = depth_state(op, write),
                                               .blend = blend});
}

static void check_deferred_shading(VkFormat format, bool multisampled, VkCompareOp op, VkCompareOp or_equal)
{
    static const VkPipelineColorBlendAttachmentState only_red = {.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
    float farthest = op == VK_COMPARE_OP_LESS;
    struct canvas *canvas = canvas_begin(
        (struct canvas_info){.depth_format = format, .multisampled = multisampled, .clear_depth = farthest});
    const struct brush brushes[] = {
        costly_brush(canvas, SHADING_FLAT, op, true, NULL),
        costly_brush(canvas, SHADING_FLAT, or_equal, true, NULL),
        costly_brush(canvas, SHADING_HOLES, op, true, NULL),
        costly_brush(canvas, SHADING_FLAT, op, false, NULL),
        costly_brush(canvas, SHADING_FLAT, op, true, &blend_over),
        costly_brush(canvas, SHADING_FLAT, op, true, &only_red),
    };

    /* Layers from back to front make deferring pay. The rest hides some of itself. */
    for (int layer = 1; layer < 8; layer++)
        brush_draw(&brushes[0], rectangle(WHOLE_CANVAS, fabsf(farthest - (float)layer / 1024), any_color()), 6);
    draw_any_triangles(&brushes[1], 20000, 3);
    for (int round = 0; round < 60; round++) {
        const struct brush *brush = &brushes[any_below(round < 30 ? 4 : COUNT_OF(brushes))];
        uint32_t size = 6 << round % 5, count = 1 + 600 / size;
        struct vertex *triangles = any_triangles(count, (float)size);
        if (round % 2)
            tilt_triangles(triangles, 3 * count);
        brush_draw(brush, triangles, 3 * count);
        if (round == 20)
            canvas_clear(canvas, any_area(), any_color(), farthest);
    }
    canvas_check(canvas, 3 * LSB);
}

TEST(shading_that_waits_for_later_draws_changes_nothing)
{
    for (int round = 0; round < 6; round++) {
        describe_round("%d", round);
        check_deferred_shading(round / 2 == 1 ? VK_FORMAT_D16_UNORM : VK_FORMAT_D32_SFLOAT, round / 2 == 2,
                               round % 2 ? VK_COMPARE_OP_GREATER : VK_COMPARE_OP_LESS,
                               round % 2 ? VK_COMPARE_OP_GREATER_OR_EQUAL : VK_COMPARE_OP_LESS_OR_EQUAL);
    }
}

static void check_every_compare_op(VkFormat format)
{
    for (VkCompareOp op = VK_COMPARE_OP_NEVER; op < COMPARE_OP_COUNT; op++) {
        describe_round("compare op %d", op);
        struct canvas *canvas = begin_with_depth(format, 0.75f);
        /* The ground is drawn, since a clear need not round depths as a draw does. */
        struct brush ground = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_ALWAYS, true);
        brush_draw(&ground, rectangle(WHOLE_CANVAS, 0.46875f, any_color()), 6);
        draw_any_triangles(&ground, 10, 200);
        struct brush brush = depth_brush(canvas, SHADING_FLAT, op, true);
        for (int round = 0; round < 3; round++)
            draw_layers(&brush);
        canvas_check(canvas, EXACT);
    }
}

TEST(every_compare_op_holds_on_32_bit_depth)
{
    check_every_compare_op(VK_FORMAT_D32_SFLOAT);
}

TEST(every_compare_op_holds_on_16_bit_depth)
{
    check_every_compare_op(VK_FORMAT_D16_UNORM);
}

/* Depths rise as well as fall, so a bound on a tile's depths that only ever tightens would be wrong. */
TEST(compare_ops_and_write_masks_may_change_within_a_pass)
{
    struct canvas *canvas = begin_with_depth(VK_FORMAT_D32_SFLOAT, 1);
    const struct brush brushes[] = {
        depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_LESS, true),
        depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_GREATER, true),
        depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_LESS_OR_EQUAL, false),
        depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_ALWAYS, true),
        depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_GREATER_OR_EQUAL, false),
        brush_create(canvas, SHADING_FLAT, (struct pipeline_info){0}),
    };
    for (int round = 0; round < 90; round++) {
        const struct brush *brush = &brushes[any_below(COUNT_OF(brushes))];
        if (round % 5 == 0)
            brush_draw(brush, rectangle(any_area(), (float)any_below(32) / 32, (vec4){0, 0, 1, 1}), 6);
        draw_any_triangles(brush, 2, 250);
        draw_any_triangles(brush, 40, 12);
    }
    canvas_check(canvas, EXACT);
}

TEST(a_depth_prepass_lets_only_the_same_surface_through)
{
    struct canvas *canvas = begin_with_depth(VK_FORMAT_D32_SFLOAT, 1);
    struct vertex *vertices = any_triangles(100, 120);
    tilt_triangles(vertices, 300);
    struct pipeline_info depth_only = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_LESS, true).state;
    struct brush prepass = {canvas, SHADING_FLAT, depth_only, {0}};
    depth_only.fragment = NULL;
    depth_only.blend = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = 0};
    prepass.pipeline = pipeline_create(depth_only);
    brush_bind(&prepass, vertices, 300);
    vkCmdDraw(canvas->commands, 300, 1, 0, 0);

    struct brush equal = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_EQUAL, false);
    brush_bind(&equal, vertices, 300);
    vkCmdDraw(canvas->commands, 300, 1, 0, 0);
    brush_expect(&prepass, vertices, 300);
    canvas_check(canvas, EXACT);
}

TEST(a_discarded_fragment_leaves_the_depth)
{
    struct canvas *canvas = begin_with_depth(VK_FORMAT_D32_SFLOAT, 1);
    struct brush holes = depth_brush(canvas, SHADING_HOLES, VK_COMPARE_OP_LESS, true);
    struct brush solid = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_LESS, true);
    brush_draw(&holes, rectangle(WHOLE_CANVAS, 0.375f, any_color()), 6);
    draw_layers(&solid);
    draw_layers(&holes);
    draw_layers(&solid);
    canvas_check(canvas, EXACT);
}

TEST(the_depth_that_a_shader_writes_is_the_one_tested)
{
    struct canvas *canvas = begin_with_depth(VK_FORMAT_D32_SFLOAT, 1);
    struct brush solid = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_LESS, true);
    struct brush writer = depth_brush(canvas, SHADING_ALPHA_DEPTH, VK_COMPARE_OP_LESS, true);
    brush_draw(&solid, rectangle(WHOLE_CANVAS, 0.1875f, any_color()), 6); /* hides every triangle's own depth */
    draw_layers(&writer);
    solid = depth_brush(canvas, SHADING_FLAT, VK_COMPARE_OP_GREATER, true);
    draw_any_triangles(&solid, 10, 100);
    draw_layers(&writer);
    canvas_check(canvas, EXACT);
}

static VkStencilOpState any_stencil_face(VkCompareOp compare_op, VkStencilOp op)
{
    VkStencilOpState face = {
        .passOp = op,
        .failOp = (op + 3) % STENCIL_OP_COUNT,
        .depthFailOp = (op + 5) % STENCIL_OP_COUNT,
        .compareOp = compare_op,
    };
    face.compareMask = op % 2 ? 0xFF : 0x83;
    face.writeMask = op % 3 ? 0xFF : any_below(256);
    face.reference = op % 4 ? any_below(3) : any_below(256);
    return face;
}

static void check_stencil_ops(enum shading shading, bool multisampled)
{
    struct canvas *canvas = canvas_begin((struct canvas_info){
        .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT, .multisampled = multisampled, .clear_depth = 0.625f});
    for (int round = 0; round < COMPARE_OP_COUNT; round++) {
        VkPipelineDepthStencilStateCreateInfo *state = depth_state(VK_COMPARE_OP_LESS, round % 2);
        state->stencilTestEnable = VK_TRUE;
        state->front = any_stencil_face(round, (3 * round + 1) % STENCIL_OP_COUNT);
        state->back = any_stencil_face(COMPARE_OP_COUNT - 1 - round, round);
        struct brush brush = brush_create(canvas, shading, (struct pipeline_info){.depth = state});
        draw_any_triangles(&brush, 8, 250);
        draw_any_triangles(&brush, 600, 10);
    }
    canvas_check(canvas, multisampled ? LSB : EXACT);
}

TEST(every_stencil_op_holds_on_both_faces)
{
    check_stencil_ops(SHADING_FLAT, false);
}

TEST(a_discarded_fragment_leaves_the_stencil)
{
    check_stencil_ops(SHADING_HOLES, false);
}

TEST(each_sample_has_its_own_stencil)
{
    check_stencil_ops(SHADING_FLAT, true);
}

/* Shadow volumes count on the fragments that lie behind everything. */
TEST(hidden_triangles_still_update_the_stencil)
{
    struct canvas *canvas = begin_with_depth(VK_FORMAT_D32_SFLOAT_S8_UINT, 0.125f);
    VkPipelineDepthStencilStateCreateInfo *state = depth_state(VK_COMPARE_OP_LESS, false);
    state->stencilTestEnable = VK_TRUE;
    state->front = state->back = (VkStencilOpState){
        .depthFailOp = VK_STENCIL_OP_INCREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF};
    struct brush brush = brush_create(canvas, SHADING_FLAT, (struct pipeline_info){.depth = state});
    draw_layers(&brush);
    canvas_check(canvas, EXACT);
}
