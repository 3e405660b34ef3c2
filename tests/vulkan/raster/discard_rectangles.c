/* Discard rectangles, on a target of several tiles. */
#include "harness/frame.h"
#include "harness/samples.h"

enum { SIZE = 128, PIXELS = SIZE * SIZE, SCALE = SIZE / FRAME_SIZE };

static bool keeps(const struct rectangle_state *rectangles, uint32_t x, uint32_t y)
{
    bool is_inside = false;
    for (const VkRect2D *area = rectangles->areas; area < rectangles->areas + rectangles->count; area++)
        is_inside |= x - area->offset.x < area->extent.width && y - area->offset.y < area->extent.height;
    return !rectangles->count || is_inside == (rectangles->mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT);
}

/* Each draw adds up many rectangles, large ones and tiny ones that overlap in a vector. */
static void check_draws(enum state_method method, uint32_t samples, VkExtent2D fragment_size)
{
    need(VK_EXT_DISCARD_RECTANGLES_EXTENSION_NAME);
    enum { DRAWN = 40 };
    struct frame *frame = frame_begin((struct frame_info){.method = method, .samples = samples, .size = SIZE});
    frame->state.blend[0] = blend_add;
    frame->state.rate.size = fragment_size;
    color *expected = colors_create((size_t)PIXELS * samples);
    for (uint32_t draw = 0; draw < 2 * (STATE_RECTANGLES + 1); draw++) {
        struct rectangle_state *rectangles = &frame->state.rectangles;
        *rectangles = (struct rectangle_state){.count = (draw + 1) % (STATE_RECTANGLES + 1), .mode = draw % 2};
        for (uint32_t i = 0; i < 2 * rectangles->count; i++) {
            VkRect2D *area = &rectangles->areas[i / 2];
            *(i % 2 ? &area->offset.y : &area->offset.x) = (int32_t)any_below(SIZE - 30);
            *(i % 2 ? &area->extent.height : &area->extent.width) = any_below(SIZE);
        }
        struct vertex vertices[DRAWN][RECTANGLE_VERTICES];
        for (int i = 0; i < DRAWN; i++) {
            VkRect2D area = i % 8 ? AREA(15 + i / 3 % 2, 15 + i / 16, 1, 1) : any_frame_area();
            vec4 value = {(float)draw, (float)i, 1, 0};
            frame_rectangle_vertices(vertices[i], area, 0, value);
            for (uint32_t j = 0; j < PIXELS * samples; j++) {
                uint32_t x = j / samples % SIZE;
                uint32_t y = j / samples / SIZE;
                if (area_holds(area, (int)(y / SCALE * FRAME_SIZE + x / SCALE)) && keeps(rectangles, x, y))
                    expected[j] += TO_COLOR(value);
            }
        }
        frame_draw(frame, vertices[0], DRAWN * RECTANGLE_VERTICES);
    }
    frame_finish(frame);
    if (samples > 1)
        check_samples(&frame->colors[0], expected, EXACT);
    else
        check_pixels(&frame->colors[0], 0, expected, EXACT);
}

STATE_TEST(rectangles_keep_or_discard_their_pixels)
{
    check_draws(method, 1, (VkExtent2D){1, 1});
}

TEST(rectangles_discard_all_samples_of_a_pixel)
{
    check_draws(METHOD_DYNAMIC, 4, (VkExtent2D){1, 1});
}

TEST(rectangles_cut_through_coarse_fragments)
{
    need("pipelineFragmentShadingRate");
    check_draws(METHOD_DYNAMIC, 1, (VkExtent2D){2, 2});
}
