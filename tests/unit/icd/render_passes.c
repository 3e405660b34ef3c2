/* The passes, loads and stores that render passes and dynamic rendering are recorded as. */
#include "fixture.h"
#include "icd/command/command_buffer.h"

#define FORMAT VK_FORMAT_R8G8B8A8_UNORM

static const VkAttachmentReference only_attachment = {0, VK_IMAGE_LAYOUT_GENERAL};
static const VkRect2D whole_area = {.extent = {8, 8}};
static const struct command *cursor;

static const struct command *expect_command(enum command_type type)
{
    const struct command *command = cursor;
    assert_non_null(command);
    assert_int_equal(command->type, type);
    cursor = command->next;
    return command;
}

static void expect_pass(VkAttachmentLoadOp load, VkAttachmentStoreOp store)
{
    const struct attachment *attachment = &expect_command(COMMAND_BEGIN_PASS)->begin_pass.attachments[0];
    assert_int_equal(attachment->load, load);
    assert_int_equal(attachment->store, store);
    expect_command(COMMAND_END_PASS);
}

static VkImageView make_attachment(void)
{
    VkImageCreateInfo info = image_info(FORMAT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    info.arrayLayers = 2;
    return make_view(make_image(info), FORMAT);
}

/* Two subpasses draw to one attachment, which is cleared and then discarded. */
static void record_two_subpasses(uint32_t first_views, uint32_t second_views)
{
    const uint32_t view_masks[] = {first_views, second_views};
    VkRenderPassMultiviewCreateInfo multiview = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 2,
                                                 .pViewMasks = view_masks};
    VkAttachmentDescription attachment = {
        .format = FORMAT, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &only_attachment};
    const VkSubpassDescription subpasses[] = {subpass, subpass};
    VkRenderPassCreateInfo pass = {.pNext = &multiview,
                                   .attachmentCount = 1,
                                   .pAttachments = &attachment,
                                   .subpassCount = 2,
                                   .pSubpasses = subpasses};
    VkImageView view = make_attachment();
    VkFramebufferCreateInfo framebuffer = {.attachmentCount = 1, .pAttachments = &view, .layers = 1};
    VkRenderPassBeginInfo begin = {
        .renderArea = whole_area, .clearValueCount = 1, .pClearValues = &(VkClearValue){.color = {{0}}}};
    assert_success(tuff_CreateRenderPass(fixture.device, &pass, NULL, &begin.renderPass));
    assert_success(tuff_CreateFramebuffer(fixture.device, &framebuffer, NULL, &begin.framebuffer));

    tuff_CmdBeginRenderPass(fixture.commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    tuff_CmdNextSubpass(fixture.commands, VK_SUBPASS_CONTENTS_INLINE);
    tuff_CmdEndRenderPass(fixture.commands);
    tuff_DestroyFramebuffer(fixture.device, begin.framebuffer, NULL);
    tuff_DestroyRenderPass(fixture.device, begin.renderPass, NULL);
    cursor = command_buffer_from_handle(fixture.commands)->first;
}

static void merged_subpasses_load_at_the_first_use_and_store_at_the_last(UNUSED void **state)
{
    record_two_subpasses(0, 0);
    const struct attachment *attachment = expect_command(COMMAND_BEGIN_PASS)->begin_pass.attachments;
    assert_int_equal(attachment->load, VK_ATTACHMENT_LOAD_OP_CLEAR);
    assert_int_equal(attachment->store, VK_ATTACHMENT_STORE_OP_DONT_CARE);
    expect_command(COMMAND_ENTER_SUBPASS);
    expect_command(COMMAND_BARRIER);
    expect_command(COMMAND_ENTER_SUBPASS);
    expect_command(COMMAND_END_PASS);
}

static void each_view_is_cleared_at_its_first_use(UNUSED void **state)
{
    record_two_subpasses(1, 3);
    expect_pass(VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE);
    struct box cleared = expect_command(COMMAND_CLEAR)->clear.box;
    assert_int_equal(cleared.offset.z, 1);
    assert_int_equal(cleared.extent.depth, 1);
    expect_pass(VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE);
}

static void begin_rendering(VkImageView view, VkRenderingFlags flags, VkRect2D area)
{
    VkRenderingAttachmentInfo attachment = {
        .imageView = view, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    VkRenderingInfo info = {.flags = flags,
                            .renderArea = area,
                            .layerCount = 1,
                            .colorAttachmentCount = 1,
                            .pColorAttachments = &attachment};
    tuff_CmdBeginRendering(fixture.commands, &info);
}

static void a_suspended_pass_keeps_its_contents(UNUSED void **state)
{
    VkImageView view = make_attachment();
    begin_rendering(view, VK_RENDERING_SUSPENDING_BIT, whole_area);
    tuff_CmdEndRendering(fixture.commands);
    begin_rendering(view, VK_RENDERING_RESUMING_BIT, whole_area);
    tuff_CmdEndRendering(fixture.commands);
    cursor = command_buffer_from_handle(fixture.commands)->first;
    expect_pass(VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE);
    expect_pass(VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE);
}

static void only_a_barrier_inside_a_pass_is_recorded(UNUSED void **state)
{
    tuff_CmdPipelineBarrier2(fixture.commands, &(VkDependencyInfo){0});
    begin_rendering(make_attachment(), 0, whole_area);
    tuff_CmdPipelineBarrier2(fixture.commands, &(VkDependencyInfo){0});
    cursor = command_buffer_from_handle(fixture.commands)->first;
    expect_command(COMMAND_BEGIN_PASS);
    expect_command(COMMAND_BARRIER);
}

static void an_area_beyond_the_attachment_fails_the_recording(UNUSED void **state)
{
    begin_rendering(make_attachment(), 0, (VkRect2D){{1, 0}, {8, 8}});
    tuff_CmdEndRendering(fixture.commands);
    assert_int_equal(tuff_EndCommandBuffer(fixture.commands), VK_ERROR_UNKNOWN);
    assert_null(command_buffer_from_handle(fixture.commands)->first);
}

int run_render_pass_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(merged_subpasses_load_at_the_first_use_and_store_at_the_last),
        API_TEST(each_view_is_cleared_at_its_first_use),

        API_TEST(a_suspended_pass_keeps_its_contents),
        API_TEST(only_a_barrier_inside_a_pass_is_recorded),
        API_TEST(an_area_beyond_the_attachment_fails_the_recording),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
