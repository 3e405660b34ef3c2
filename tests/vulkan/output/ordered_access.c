/* Shaders that read what earlier fragments of the same pixel wrote: by interlock, input attachments or sampling. */
#include "harness/dispatch.h"
#include "harness/frame.h"
#include "harness/samples.h"

#define RECTANGLES 40

/* Rectangle n has the depth n / 64, and n + 1 in red. */
struct pile {
    VkRect2D areas[RECTANGLES];
    struct vertex vertices[RECTANGLES][RECTANGLE_VERTICES];
};

static struct pile *any_pile(void)
{
    struct pile *pile = case_memory(sizeof *pile);
    for (int n = 0; n < RECTANGLES; n++) {
        pile->areas[n] = n % 2 ? any_frame_area() : AREA(n / 16, n / 8, 3, 2); /* small ones share a batch of lanes */
        frame_rectangle_vertices(pile->vertices[n], pile->areas[n], (float)n / 64, (vec4){(float)n + 1, 1, 2, 3});
    }
    return pile;
}

static void draw_pile(struct frame *frame, const struct pile *pile)
{
    frame_draw(frame, (const struct vertex *)pile->vertices, RECTANGLES * RECTANGLE_VERTICES);
}

/* Each fragment multiplies its word by the variant, and adds its red. A factor of 1 makes the order immaterial. */
static void check_interlock(const char *shader, uint32_t factor, VkSampleCountFlagBits samples)
{
    struct buffer words = zero_words(FRAME_PIXELS * samples);
    struct set set = SET_OF(storage_buffer(&words));
    struct pile *pile = any_pile();
    struct frame *frame = frame_begin((struct frame_info){.samples = samples});
    frame->state.fixed.fragment = shader;
    frame->state.fixed.variant = factor;
    frame->state.fixed.set = &set;
    frame->state.blend[0].colorWriteMask = 0;
    draw_pile(frame, pile);
    draw_pile(frame, pile);
    frame_finish(frame);

    uint32_t *expected = case_memory(words.size);
    for (uint32_t n = 0; n < 2 * RECTANGLES; n++)
        for (uint32_t i = 0; i < FRAME_PIXELS * samples; i++)
            if (area_holds(pile->areas[n % RECTANGLES], (int)(i / samples)))
                expected[i] = expected[i] * factor + n % RECTANGLES + 1;
    check_words(words.data, expected, FRAME_PIXELS * samples);
}

TEST(pixel_interlock_lets_one_fragment_in_at_a_time)
{
    need("fragmentShaderPixelInterlock");
    check_interlock("pixel_ordered.frag", 31, VK_SAMPLE_COUNT_1_BIT);
    check_interlock("pixel_unordered.frag", 1, VK_SAMPLE_COUNT_1_BIT);
}

TEST(sample_interlock_lets_one_fragment_in_at_a_time)
{
    need("fragmentShaderSampleInterlock");
    check_interlock("sample_ordered.frag", 31, VK_SAMPLE_COUNT_4_BIT);
    check_interlock("sample_unordered.frag", 1, VK_SAMPLE_COUNT_4_BIT);
}

/* The shaders write half of what they read, and their input. */
static void check_halving(struct frame *frame, const struct pile *pile)
{
    uint32_t samples = frame->state.samples;
    color *expected = colors_create(FRAME_PIXELS * samples);
    for (int n = 0; n < RECTANGLES; n++)
        for (uint32_t i = 0; i < FRAME_PIXELS * samples; i++)
            if (area_holds(pile->areas[n], (int)(i / samples)))
                expected[i] = expected[i] / 2 + TO_COLOR(pile->vertices[n][0].color) + (double)(i % samples);
    check_samples(&frame->colors[0], expected, 1e-4);
}

static struct frame *begin_halving(struct frame_info info)
{
    need("dynamicRenderingLocalRead");
    struct frame *frame = frame_begin(info);
    struct set *set = case_memory(sizeof *set);
    *set = SET_OF(input_attachment(&frame->colors[0]));
    frame->state.fixed.set = set;
    frame->state.fixed.fragment = info.samples > 1 ? "halved_samples.frag" : "halved.frag";
    return frame;
}

TEST(ordered_access_shows_a_shader_the_latest_color)
{
    need("rasterizationOrderColorAttachmentAccess");
    for (VkSampleCountFlagBits samples = 1; samples <= 4; samples *= 4) {
        struct pile *pile = any_pile();
        struct frame *frame = begin_halving((struct frame_info){.samples = samples});
        frame->state.fixed.orders_attachment_access = true;
        draw_pile(frame, pile);
        frame_finish(frame);
        check_halving(frame, pile);
    }
}

STATE_TEST(a_local_read_sees_the_draws_before_the_barrier)
{
    struct pile *pile = any_pile();
    struct frame *frame = begin_halving((struct frame_info){.method = method});
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                               VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    for (int n = 0; n < RECTANGLES; n++) {
        vkCmdPipelineBarrier(frame->commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                             VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL,
                             0, NULL);
        frame_draw(frame, pile->vertices[n], RECTANGLE_VERTICES);
    }
    frame_finish(frame);
    check_halving(frame, pile);
}

/* Each fragment shows the depth and the stencil that it found, and then writes its depth and counts itself. */
TEST(ordered_access_shows_a_shader_the_latest_depth_and_stencil)
{
    need("rasterizationOrderDepthAttachmentAccess");
    need("rasterizationOrderStencilAttachmentAccess");
    struct pile *pile = any_pile();
    struct frame *frame = frame_begin((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
    struct image depth = image_aspect_viewed(frame->depth, VK_IMAGE_ASPECT_DEPTH_BIT);
    struct image stencil = image_aspect_viewed(frame->depth, VK_IMAGE_ASPECT_STENCIL_BIT);
    struct set set = SET_OF(input_attachment(&depth), input_attachment(&stencil));
    VkRenderingInputAttachmentIndexInfo indices = {
        VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO, NULL, 1, NULL, &(uint32_t){1}, &(uint32_t){2}};
    frame->state.fixed.fragment = "found.frag";
    frame->state.fixed.set = &set;
    frame->state.fixed.input_indices = &indices;
    frame->state.fixed.orders_attachment_access = true;
    frame_write_depth(frame);
    frame_write_stencil(frame, 0);
    frame->state.stencil[1].passOp = VK_STENCIL_OP_INCREMENT_AND_WRAP;
    draw_pile(frame, pile);
    frame_finish(frame);

    color *expected = colors_create(FRAME_PIXELS);
    for (int i = 0; i < FRAME_PIXELS; i++) {
        color stored = {1, 0, 0, 1};
        for (int n = 0; n < RECTANGLES; n++) {
            if (!area_holds(pile->areas[n], i))
                continue;
            expected[i] = stored;
            stored = (color){n / 64.0, stored[1] + 1, 0, 1};
        }
    }
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

static void change_layout(VkCommandBuffer commands, const struct image *image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = image->handle,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
}

STATE_TEST(a_feedback_loop_samples_the_attachment)
{
    need("attachmentFeedbackLoopLayout");
    need("attachmentFeedbackLoopDynamicState");
    const VkImageLayout layout = VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
    struct pile *pile = any_pile();
    struct frame *frame =
        frame_create((struct frame_info){method, .usage = VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT});
    struct binding binding = sampled_image(
        &frame->colors[0], sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1)));
    binding.image.imageLayout = frame->color_attachments[0].imageLayout = layout;
    struct set set = SET_OF(binding);
    frame->state.fixed.fragment = "halved_texel.frag";
    frame->state.fixed.set = &set;
    frame->state.feedback_loops = VK_IMAGE_ASPECT_COLOR_BIT;
    change_layout(frame->commands, &frame->colors[0], VK_IMAGE_LAYOUT_GENERAL, layout);
    frame_begin_rendering(frame);
    for (int n = 0; n < RECTANGLES; n++) {
        frame_end_rendering(frame);
        frame_begin_rendering(frame);
        frame_draw(frame, pile->vertices[n], RECTANGLE_VERTICES);
    }
    frame_end_rendering(frame);
    change_layout(frame->commands, &frame->colors[0], layout, VK_IMAGE_LAYOUT_GENERAL);
    frame_finish(frame);
    check_halving(frame, pile);
}
