/* Render pass objects of two subpasses, from both sets of commands, and the load and store ops that do nothing. */
#include "harness/frame.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define SAMPLES VK_SAMPLE_COUNT_4_BIT

/* Subpass 0 draws with four samples and resolves. Subpass 1 reads the resolved colour, and writes the last. */
enum attachment { COLOR, DEPTH, RESOLVED_COLOR, LAST_COLOR, RESOLVED_DEPTH, ATTACHMENT_COUNT };

struct recipe {
    bool is_version_2; /* which can also resolve the depth */
    bool is_imageless;
    VkSubpassContents contents;
};

static const VkSubpassDependency dependency = {0,
                                               1,
                                               VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                               VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                               VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                               VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                               VK_DEPENDENCY_BY_REGION_BIT};

static VkAttachmentLoadOp load_op_of(enum attachment attachment)
{
    return attachment == RESOLVED_COLOR ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : VK_ATTACHMENT_LOAD_OP_CLEAR;
}

static VkRenderPass create_version_1(const struct image images[ATTACHMENT_COUNT])
{
    VkAttachmentDescription attachments[RESOLVED_DEPTH];
    VkAttachmentReference uses[RESOLVED_DEPTH];
    for (uint32_t i = 0; i < RESOLVED_DEPTH; i++) {
        attachments[i] = (VkAttachmentDescription){0,
                                                   images[i].format,
                                                   images[i].samples,
                                                   load_op_of(i),
                                                   .finalLayout = GENERAL,
                                                   .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE};
        uses[i] = (VkAttachmentReference){i, GENERAL};
    }
    VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, &uses[COLOR], &uses[RESOLVED_COLOR], &uses[DEPTH]},
        {.inputAttachmentCount = 1, &uses[RESOLVED_COLOR], .colorAttachmentCount = 1, &uses[LAST_COLOR]},
    };
    VkInputAttachmentAspectReference aspect = {1, 0, VK_IMAGE_ASPECT_COLOR_BIT};
    VkRenderPassInputAttachmentAspectCreateInfo aspects = {
        VK_STRUCTURE_TYPE_RENDER_PASS_INPUT_ATTACHMENT_ASPECT_CREATE_INFO, NULL, 1, &aspect};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   &aspects,
                                   0,
                                   RESOLVED_DEPTH,
                                   attachments,
                                   2,
                                   subpasses,
                                   1,
                                   &dependency};
    VkRenderPass pass;
    CHECK(vkCreateRenderPass(gpu.device, &info, NULL, &pass));
    return pass;
}

static VkRenderPass create_version_2(const struct image images[ATTACHMENT_COUNT])
{
    VkAttachmentDescription2 attachments[ATTACHMENT_COUNT];
    VkAttachmentReference2 uses[ATTACHMENT_COUNT];
    for (uint32_t i = 0; i < ATTACHMENT_COUNT; i++) {
        attachments[i] = (VkAttachmentDescription2){VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
                                                    NULL,
                                                    0,
                                                    images[i].format,
                                                    images[i].samples,
                                                    load_op_of(i),
                                                    .finalLayout = GENERAL,
                                                    .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE};
        uses[i] = (VkAttachmentReference2){VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, NULL, i, GENERAL,
                                           image_format_aspects(images[i].format)};
    }
    VkSubpassDescriptionDepthStencilResolve resolve = {VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
                                                       NULL, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, VK_RESOLVE_MODE_NONE,
                                                       &uses[RESOLVED_DEPTH]};
    VkSubpassDescription2 subpasses[] = {
        {VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, &resolve, .colorAttachmentCount = 1, &uses[COLOR],
         &uses[RESOLVED_COLOR], &uses[DEPTH]},
        {VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, .inputAttachmentCount = 1, &uses[RESOLVED_COLOR],
         .colorAttachmentCount = 1, &uses[LAST_COLOR]},
    };
    VkSubpassDependency2 dependency2 = {VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                                        NULL,
                                        0,
                                        1,
                                        dependency.srcStageMask,
                                        dependency.dstStageMask,
                                        dependency.srcAccessMask,
                                        dependency.dstAccessMask,
                                        dependency.dependencyFlags,
                                        0};
    VkRenderPassCreateInfo2 info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                                    NULL,
                                    0,
                                    ATTACHMENT_COUNT,
                                    attachments,
                                    2,
                                    subpasses,
                                    1,
                                    &dependency2,
                                    0,
                                    NULL};
    VkRenderPass pass;
    CHECK(vkCreateRenderPass2(gpu.device, &info, NULL, &pass));
    return pass;
}

static void begin_pass(VkCommandBuffer commands, VkRenderPass pass, const struct image images[ATTACHMENT_COUNT],
                       struct recipe recipe)
{
    uint32_t count = recipe.is_version_2 ? ATTACHMENT_COUNT : RESOLVED_DEPTH;
    VkImageView views[ATTACHMENT_COUNT];
    VkFramebufferAttachmentImageInfo descriptions[ATTACHMENT_COUNT];
    for (uint32_t i = 0; i < count; i++) {
        views[i] = images[i].view;
        descriptions[i] = (VkFramebufferAttachmentImageInfo){VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                                             NULL,
                                                             0,
                                                             images[i].usage,
                                                             FRAME_SIZE,
                                                             FRAME_SIZE,
                                                             1,
                                                             1,
                                                             &images[i].format};
    }
    VkFramebufferAttachmentsCreateInfo described = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, count,
                                                    descriptions};
    VkRenderPassAttachmentBeginInfo late_views = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, NULL, count,
                                                  views};
    VkFramebufferCreateInfo info = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, pass, count, views, FRAME_SIZE, FRAME_SIZE, 1};
    VkClearValue clears[ATTACHMENT_COUNT] = {
        [COLOR].color = {{8, 8, 8, 8}}, [DEPTH].depthStencil.depth = 1, [LAST_COLOR].color = {{1, 1, 1, 1}}};
    VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, pass, VK_NULL_HANDLE, WHOLE_FRAME, count, clears};
    if (recipe.is_imageless) {
        info.pNext = &described;
        info.flags = VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
        info.pAttachments = NULL;
        begin.pNext = &late_views;
    }
    CHECK(vkCreateFramebuffer(gpu.device, &info, NULL, &begin.framebuffer));
    OWN(vkDestroyFramebuffer, begin.framebuffer);
    if (recipe.is_version_2)
        vkCmdBeginRenderPass2(commands, &begin,
                              &(VkSubpassBeginInfo){VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO, NULL, recipe.contents});
    else
        vkCmdBeginRenderPass(commands, &begin, recipe.contents);
}

/* A rectangle, and a clear of the corner to 6. */
static void record_subpass(struct frame *frame, struct recipe recipe, VkRect2D area, VkRect2D corner)
{
    VkCommandBufferInheritanceInfo inheritance = {.renderPass = frame->state.fixed.render_pass,
                                                  .subpass = frame->state.fixed.subpass};
    VkCommandBuffer primary =
        recipe.contents == VK_SUBPASS_CONTENTS_INLINE ? NULL : frame_begin_secondary(frame, inheritance);
    frame_draw_rectangle(frame, area, 0.5f, 4 * WHITE);
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{6, 6, 6, 6}}}};
    vkCmdClearAttachments(frame->commands, 1, &clear, 1, &(VkClearRect){corner, 0, 1});
    if (primary)
        frame_execute_secondary(frame, primary);
}

static void check_subpasses(struct recipe recipe)
{
    const VkSubpassEndInfo end = {.sType = VK_STRUCTURE_TYPE_SUBPASS_END_INFO};
    const VkRect2D first = AREA(3, 4, 15, 20);
    const VkRect2D second = AREA(0, 0, 25, 12);
    struct frame *frame = frame_create((struct frame_info){.depth_format = VK_FORMAT_D32_SFLOAT, .samples = SAMPLES});
    struct image images[ATTACHMENT_COUNT] = {frame->colors[0], frame->depth};
    for (int i = RESOLVED_COLOR; i < ATTACHMENT_COUNT; i++) {
        images[i] = images[i == RESOLVED_DEPTH ? DEPTH : COLOR];
        images[i].samples = VK_SAMPLE_COUNT_1_BIT;
        images[i] = image_create(images[i]);
    }
    VkRenderPass pass = frame->state.fixed.render_pass =
        (recipe.is_version_2 ? create_version_2 : create_version_1)(images);
    OWN(vkDestroyRenderPass, pass);
    begin_pass(frame->commands, pass, images, recipe);
    frame_write_depth(frame);
    frame->state.sample_mask = 1;
    record_subpass(frame, recipe, first, AREA(0, 0, 2, 2));
    if (recipe.is_version_2)
        vkCmdNextSubpass2(frame->commands,
                          &(VkSubpassBeginInfo){VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO, NULL, recipe.contents}, &end);
    else
        vkCmdNextSubpass(frame->commands, recipe.contents);

    struct set set = SET_OF(input_attachment(&images[RESOLVED_COLOR]));
    frame->state.fixed.subpass = 1;
    frame->state.fixed.fragment = "halved.frag";
    frame->state.fixed.set = &set;
    frame->state.samples = VK_SAMPLE_COUNT_1_BIT;
    record_subpass(frame, recipe, second, AREA(30, 30, 2, 2));
    if (recipe.is_version_2)
        vkCmdEndRenderPass2(frame->commands, &end);
    else
        vkCmdEndRenderPass(frame->commands);
    frame_finish(frame);

    color *expected = frame_pixels(8 * WHITE);
    paint_area(expected, first, WHITE * (4 + 3 * 8) / 4);
    paint_area(expected, AREA(0, 0, 2, 2), 6 * WHITE);
    check_pixels(&images[RESOLVED_COLOR], 0, expected, EXACT);
    for (int i = 0; i < FRAME_PIXELS; i++)
        expected[i] = area_holds(second, i) ? expected[i] / 2 + 4 : TO_COLOR(WHITE);
    paint_area(expected, AREA(30, 30, 2, 2), 6 * WHITE);
    check_pixels(&images[LAST_COLOR], 0, expected, EXACT);
    expected = frame_pixels(WHITE);
    paint_area(expected, first, WHITE / 2);
    if (recipe.is_version_2)
        check_pixels(&images[RESOLVED_DEPTH], 0, expected, EXACT);
}

TEST(a_subpass_reads_what_the_one_before_resolved)
{
    check_subpasses((struct recipe){.is_version_2 = false});
    check_subpasses((struct recipe){.is_version_2 = true});
}

TEST(subpasses_can_be_in_secondary_command_buffers)
{
    check_subpasses((struct recipe){.contents = VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS});
}

TEST(an_imageless_framebuffer_takes_its_views_when_the_pass_begins)
{
    need("imagelessFramebuffer");
    check_subpasses((struct recipe){.is_imageless = true});
    check_subpasses((struct recipe){true, true, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS});
}

/* The second rendering writes only attachment 1, where the depth that it loads but does not store lets it. */
TEST(attachments_that_are_not_written_survive_the_ops_of_none)
{
    need(VK_KHR_LOAD_STORE_OP_NONE_EXTENSION_NAME);
    const VkRect2D area = AREA(5, 6, 17, 11);
    struct frame *frame =
        frame_begin((struct frame_info){.color_count = 2, .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
    frame->state.fixed.fragment = "four_outputs.frag";
    frame_write_depth(frame);
    frame_write_stencil(frame, 3);
    frame_draw_rectangle(frame, area, 0.5f, 3 * WHITE);
    frame_end_rendering(frame);

    frame->color_attachments[0].loadOp = frame->stencil_attachment.loadOp = VK_ATTACHMENT_LOAD_OP_NONE;
    frame->color_attachments[0].storeOp = frame->stencil_attachment.storeOp = VK_ATTACHMENT_STORE_OP_NONE;
    frame->depth_attachment.storeOp = VK_ATTACHMENT_STORE_OP_NONE;
    frame->state.blend[0].colorWriteMask = 0;
    frame->state.writes_depth = frame->state.tests_stencil = false;
    frame->state.depth_compare = VK_COMPARE_OP_LESS;
    frame_begin_rendering(frame);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0.75f, WHITE);
    frame_finish(frame);

    color *expected = colors_create(FRAME_PIXELS);
    paint_area(expected, area, 3 * WHITE);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
    check_stencil(&frame->depth, expected);
    expected = frame_pixels(2 * WHITE);
    paint_area(expected, area, 6 * WHITE);
    check_pixels(&frame->colors[1], 0, expected, EXACT);
    expected = frame_pixels(WHITE);
    paint_area(expected, area, WHITE / 2);
    check_pixels(&frame->depth, 0, expected, EXACT);
}

/*
 * The load op of a view belongs to the first subpass that has the view, so subpass 1 clears view 2 but not view 0.
 * No subpass has view 1.
 */
TEST(each_view_is_cleared_by_the_first_subpass_that_uses_it)
{
    const uint32_t masks[] = {1, 5};
    const VkRect2D areas[] = {AREA(1, 2, 9, 8), AREA(6, 7, 20, 13)};
    struct frame *frame = frame_create((struct frame_info){.layers = 3});
    const struct image *image = &frame->colors[0];
    image_write(image, 0, case_memory(sizeof(vec4[3 * FRAME_PIXELS])), sizeof(vec4));
    VkAttachmentDescription attachment = {
        0, image->format, 1, VK_ATTACHMENT_LOAD_OP_CLEAR, .initialLayout = GENERAL, GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1, &(VkAttachmentReference){0, GENERAL}};
    VkRenderPassMultiviewCreateInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 2,
                                             masks};
    VkSubpassDependency order = {
        0, 1, dependency.srcStageMask, dependency.srcStageMask, dependency.srcAccessMask, dependency.srcAccessMask, 0};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,  &views, 0,     1, &attachment, 2,
                                   (VkSubpassDescription[]){subpass, subpass}, 1,      &order};
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderArea = WHOLE_FRAME, 1,
                                   &(VkClearValue){{{7, 7, 7, 7}}}};
    CHECK(vkCreateRenderPass(gpu.device, &info, NULL, &begin.renderPass));
    OWN(vkDestroyRenderPass, begin.renderPass);
    VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                           NULL,
                                           0,
                                           begin.renderPass,
                                           1,
                                           &image->view,
                                           FRAME_SIZE,
                                           FRAME_SIZE,
                                           1};
    CHECK(vkCreateFramebuffer(gpu.device, &framebuffer, NULL, &begin.framebuffer));
    OWN(vkDestroyFramebuffer, begin.framebuffer);

    vkCmdBeginRenderPass(frame->commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    frame->state.fixed.render_pass = begin.renderPass;
    frame_draw_rectangle(frame, areas[0], 0, WHITE);
    vkCmdNextSubpass(frame->commands, VK_SUBPASS_CONTENTS_INLINE);
    frame->state.fixed.subpass = 1;
    frame_draw_rectangle(frame, areas[1], 0, 2 * WHITE);
    vkCmdEndRenderPass(frame->commands);
    frame_finish(frame);

    color *expected = colors_create(3 * FRAME_PIXELS);
    for (int view = 0; view < 3; view += 2) {
        paint_area(expected + view * FRAME_PIXELS, WHOLE_FRAME, 7 * WHITE);
        for (int i = 0; i < 2; i++)
            if (masks[i] >> view & 1)
                paint_area(expected + view * FRAME_PIXELS, areas[i], WHITE * (float)(i + 1));
    }
    check_pixels(image, 0, expected, EXACT);
}
