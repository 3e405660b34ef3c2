/* Drawing to several layers: from a geometry shader, and with multiview. */
#include "harness/targets.h"

#define SIZE 128
#define LAYERS 3
#define LAYER_PIXELS (SIZE * SIZE)

/* Culling shows that a strip keeps its winding, and blending that nothing joins two strips or is drawn twice. */
TEST(geometry_invocations_emit_strips_to_their_layers)
{
    struct target target = target_create((VkExtent3D){SIZE, SIZE, LAYERS}, NULL, 0);
    struct pipeline_info state = {
        .vertex = "fullscreen.vert",
        .geometry = "bars.geom",
        .fragment = "flat.frag",
        .variant = SIZE,
        .topology = &(VkPrimitiveTopology){VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
        .cull = VK_CULL_MODE_BACK_BIT,
        .blend = &blend_add,
    };
    target_draw(&target, state, SIZE / 4);

    color *expected = colors_create((size_t)LAYERS * SIZE * SIZE);
    for (int i = 0; i < LAYERS * LAYER_PIXELS; i++) {
        int layer = i / LAYER_PIXELS, x = i % SIZE, y = i / SIZE % SIZE, point = y / 4, bar = y / 2 % 2;
        if (y % 2 == 0 && x / 8 <= (point + layer + bar) % 5)
            expected[i] = (color){point, layer, bar, 1};
    }
    check_pixels(&target.image, 0, expected, EXACT);
}

TEST(multiview_draws_each_view_of_the_mask_and_no_other)
{
    const uint32_t view_mask = 0x5;
    vec4 *ground = case_memory(sizeof(vec4[LAYERS][SIZE][SIZE]));
    color *expected = colors_create((size_t)LAYERS * SIZE * SIZE);
    for (int i = 0; i < LAYERS * LAYER_PIXELS; i++) {
        int view = i / LAYER_PIXELS;
        bool is_drawn = (view_mask >> view & 1) && i % SIZE >= view * SIZE / 4;
        ground[i] += any_between(0, 1);
        expected[i] = is_drawn ? (color){view, view, 0, 1} : TO_COLOR(ground[i]);
    }
    struct target target = target_create((VkExtent3D){SIZE, SIZE, LAYERS}, ground, view_mask);
    target_draw(&target, (struct pipeline_info){.vertex = "views.vert", .fragment = "views.frag"}, 3);
    check_pixels(&target.image, 0, expected, EXACT);
}
