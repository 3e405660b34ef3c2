/* Barriers inside a pass and between subpasses, on targets of several tiles. */
#include "harness/pixels.h"

enum { WIDTH = 200, HEIGHT = 150, PIXELS = WIDTH * HEIGHT };

static struct image create_color(void)
{
    return image_create((struct image){VK_FORMAT_R32G32B32A32_SFLOAT, WIDTH, HEIGHT,
                                       .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                                VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
}

static void draw_after_barrier(VkCommandBuffer commands, const struct pipeline *pipeline, const struct set *set,
                               int32_t left, uint32_t width)
{
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    VkPipelineStageFlags stages = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
    vkCmdPipelineBarrier(commands, stages, stages, VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL, 0, NULL);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{left, 0}, {width, HEIGHT}});
    draw_fullscreen(commands, pipeline, set);
}

/* Vulkan promises only a fragment's own pixel. Programs that come from OpenGL's texture barriers rely on more. */
TEST(a_barrier_orders_reads_of_the_own_pixel_and_of_others)
{
    if (!device_is_tuff())
        skip_case("Vulkan leaves the other pixels undefined");
    struct image image = create_color();
    struct pass pass = pass_create((struct pass_info){.colors = {&image}, .reads_color = true});
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    struct set set = SET_OF(input_attachment(&image), sampled_image(&image, sampler));
    enum { NUMBER, DOUBLE, TURN_ROUND, STEPS };
    struct pipeline steps[STEPS];
    for (uint32_t i = 0; i < STEPS; i++)
        steps[i] = pipeline_create((struct pipeline_info){
            .pass = &pass, .vertex = "fullscreen.vert", .fragment = "stepped.frag", .variant = i, .sets = {&set}});

    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    draw_fullscreen(commands, &steps[NUMBER], &set);
    draw_after_barrier(commands, &steps[DOUBLE], &set, 0, WIDTH);
    draw_after_barrier(commands, &steps[DOUBLE], &set, 0, WIDTH);
    draw_after_barrier(commands, &steps[TURN_ROUND], &set, WIDTH / 2, WIDTH / 2);
    draw_after_barrier(commands, &steps[NUMBER], &set, 0, WIDTH / 2);
    pass_end(commands);
    commands_run(commands);

    color *expected = colors_create(PIXELS);
    for (int i = 0; i < PIXELS; i++) {
        int x = i % WIDTH, y = i / WIDTH;
        expected[i] = x < WIDTH / 2 ? (color){x, y, 1, 0} : 4 * (color){WIDTH - 1 - x, HEIGHT - 1 - y, 1, 0} + 3;
    }
    check_pixels(&image, 0, expected, EXACT);
}

enum { IMAGES = 4, SUBPASSES = 3 };

/* Each subpass reads the two images that the one before has written, and writes the others in another order. */
static const uint32_t inputs[SUBPASSES][2] = {{2, 3}, {0, 1}, {2, 3}}, outputs[SUBPASSES][2] = {{0, 1}, {3, 2}, {1, 0}};

static struct pass create_relay(const struct image images[IMAGES])
{
    VkAttachmentDescription descriptions[IMAGES];
    VkImageView views[IMAGES];
    for (uint32_t i = 0; i < IMAGES; i++) {
        descriptions[i] = (VkAttachmentDescription){.format = images[i].format,
                                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                                    .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
                                                    .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                    .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
        views[i] = images[i].view;
    }
    VkAttachmentReference references[SUBPASSES][4];
    VkSubpassDescription subpasses[SUBPASSES];
    VkSubpassDependency dependencies[SUBPASSES];
    for (uint32_t i = 0; i < SUBPASSES; i++) {
        for (int k = 0; k < 4; k++)
            references[i][k] =
                (VkAttachmentReference){k < 2 ? inputs[i][k] : outputs[i][k - 2], VK_IMAGE_LAYOUT_GENERAL};
        subpasses[i] = (VkSubpassDescription){.inputAttachmentCount = 2,
                                              .pInputAttachments = references[i],
                                              .colorAttachmentCount = 2,
                                              .pColorAttachments = &references[i][2]};
        dependencies[i] = (VkSubpassDependency){i,
                                                i + 1,
                                                VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                                VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                                VK_ACCESS_MEMORY_WRITE_BIT,
                                                VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                                VK_DEPENDENCY_BY_REGION_BIT};
    }
    struct pass pass = {.extent = {WIDTH, HEIGHT}, .samples = VK_SAMPLE_COUNT_1_BIT, .color_count = 2};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   NULL,
                                   0,
                                   IMAGES,
                                   descriptions,
                                   SUBPASSES,
                                   subpasses,
                                   SUBPASSES - 1,
                                   dependencies};
    CHECK(vkCreateRenderPass(gpu.device, &info, NULL, &pass.handle));
    OWN(vkDestroyRenderPass, pass.handle);
    VkFramebufferCreateInfo framebuffer = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, pass.handle, IMAGES, views, WIDTH, HEIGHT, 1};
    CHECK(vkCreateFramebuffer(gpu.device, &framebuffer, NULL, &pass.framebuffer));
    OWN(vkDestroyFramebuffer, pass.framebuffer);
    return pass;
}

TEST(subpasses_hand_attachments_on_in_any_order)
{
    struct image images[IMAGES];
    color *expected[IMAGES];
    for (int i = 0; i < IMAGES; i++) {
        vec4 *texels = case_memory(sizeof(vec4[PIXELS]));
        expected[i] = colors_create(PIXELS);
        for (int k = 0; k < PIXELS; k++) {
            texels[k] += (float)any_below(100);
            expected[i][k] = TO_COLOR(texels[k]);
        }
        images[i] = create_color();
        image_write(&images[i], 0, texels, sizeof *texels);
    }
    struct pass pass = create_relay(images);
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    for (uint32_t i = 0; i < SUBPASSES; i++) {
        if ((pass.subpass = i))
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        struct set set = SET_OF(input_attachment(&images[inputs[i][0]]), input_attachment(&images[inputs[i][1]]));
        struct pipeline pipeline = pipeline_create((struct pipeline_info){
            .pass = &pass, .vertex = "fullscreen.vert", .fragment = "two_from_two.frag", .sets = {&set}});
        draw_fullscreen(commands, &pipeline, &set);
        VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 1, {{{0}}}};
        vkCmdClearAttachments(commands, 1, &clear, 1, &(VkClearRect){{{0, 0}, {WIDTH, 10 * (SUBPASSES - i)}}, 0, 1});
        for (uint32_t k = 0; k < PIXELS; k++) {
            uint32_t x = k % WIDTH, y = k / WIDTH;
            expected[outputs[i][0]][k] = expected[inputs[i][0]][k] + 2 * expected[inputs[i][1]][k];
            expected[outputs[i][1]][k] = y < 10 * (SUBPASSES - i) ? (color){0} : (color){x, y, 0, 1};
        }
    }
    pass_end(commands);
    commands_run(commands);
    for (int i = 0; i < IMAGES; i++)
        check_pixels(&images[i], 0, expected[i], EXACT);
}
