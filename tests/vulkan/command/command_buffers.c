/* Secondary and nested command buffers, and the reuse of command buffers and their pools. */
#include "harness/dispatch.h"
#include "harness/frame.h"
#include "harness/query_pools.h"

/* Draws one rectangle over what is there, and returns its number of pixels. */
static uint32_t draw_any_rectangle(struct frame *frame, color *expected)
{
    VkRect2D area = any_frame_area();
    vec4 value = {(float)any_below(1000), 1, 2, 3};
    frame_draw_rectangle(frame, area, 0, value);
    paint_area(expected, area, value);
    return area.extent.width * area.extent.height;
}

STATE_TEST(secondary_command_buffers_draw_in_their_order_and_inherit_a_query)
{
    need("inheritedQueries");
    const VkCommandBufferInheritanceInfo inheritance = {.occlusionQueryEnable = true,
                                                        .queryFlags = VK_QUERY_CONTROL_PRECISE_BIT};
    VkQueryPool query = query_create(VK_QUERY_TYPE_OCCLUSION, 0);
    struct frame *frame = frame_create((struct frame_info){.method = method});
    frame->rendering.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
    vkCmdBeginQuery(frame->commands, query, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    frame_begin_rendering(frame);
    color *expected = colors_create(FRAME_PIXELS);
    uint32_t pixels = 0;
    for (int i = 0; i < 5; i++) {
        VkCommandBuffer primary = frame_begin_secondary(frame, inheritance);
        for (int draw = 0; draw < i; draw++)
            pixels += draw_any_rectangle(frame, expected);
        frame_execute_secondary(frame, primary);
    }
    frame_end_rendering(frame);
    vkCmdEndQuery(frame->commands, query, 0);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
    check_query(query, &pixels, 1);
}

TEST(nested_command_buffers_draw_between_the_draws_around_them)
{
    need("nestedCommandBufferRendering");
    struct frame *frame = frame_create((struct frame_info){0});
    frame->rendering.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_CONTENTS_INLINE_BIT_KHR;
    frame_begin_rendering(frame);
    color *expected = colors_create(FRAME_PIXELS);
    VkCommandBuffer outer[4];
    for (size_t depth = 0; depth < COUNT_OF(outer); depth++) {
        draw_any_rectangle(frame, expected);
        outer[depth] = frame_begin_secondary(frame, (VkCommandBufferInheritanceInfo){0});
    }
    for (size_t depth = COUNT_OF(outer); depth--;) {
        frame_execute_secondary(frame, outer[depth]);
        draw_any_rectangle(frame, expected);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Each level executes the one below it three times. tally.comp counts the runs of each workgroup. */
TEST(a_nested_command_buffer_can_run_many_times)
{
    need("nestedCommandBufferSimultaneousUse");
    struct buffer tallies = zero_words(2);
    struct kernel kernel = kernel_create("tally.comp", 0, &tallies, &tallies);
    struct frame *frame = frame_create((struct frame_info){0});
    VkCommandBuffer outer[3];
    for (size_t depth = 0; depth < COUNT_OF(outer); depth++)
        outer[depth] = frame_begin_secondary(frame, (VkCommandBufferInheritanceInfo){0});
    kernel_record(frame->commands, &kernel, 2);
    commands_barrier(frame->commands);
    for (size_t depth = COUNT_OF(outer); depth--;) {
        VkCommandBuffer inner = frame_execute_secondary(frame, outer[depth]);
        vkCmdExecuteCommands(frame->commands, 2, (VkCommandBuffer[]){inner, inner});
    }
    frame_finish(frame);
    check_words(tallies.data, (uint32_t[]){27, 27}, 2);
}

TEST(a_secondary_command_buffer_can_hold_a_whole_rendering)
{
    struct frame *frame = frame_create((struct frame_info){0});
    color *expected = colors_create(FRAME_PIXELS);
    VkCommandBuffer primary = frame_begin_secondary(frame, (VkCommandBufferInheritanceInfo){0});
    frame_begin_rendering(frame);
    draw_any_rectangle(frame, expected);
    frame_end_rendering(frame);
    frame_execute_secondary(frame, primary);
    frame_begin_rendering(frame);
    draw_any_rectangle(frame, expected);
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

/* Only the first part clears, although all three ask for it. */
TEST(rendering_is_suspended_and_resumed_across_command_buffers)
{
    const VkRenderingFlags flags[] = {VK_RENDERING_SUSPENDING_BIT,
                                      VK_RENDERING_RESUMING_BIT | VK_RENDERING_SUSPENDING_BIT,
                                      VK_RENDERING_RESUMING_BIT};
    struct frame *frame = frame_create((struct frame_info){.samples = VK_SAMPLE_COUNT_4_BIT});
    struct image target = attachment_create(frame->formats[0], FRAME_SIZE, FRAME_SIZE, 1);
    frame->color_attachments[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    frame->color_attachments[0].resolveImageView = target.view;
    frame->color_attachments[0].storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    color *expected = colors_create(FRAME_PIXELS);
    VkCommandBuffer parts[COUNT_OF(flags)];
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        parts[i] = frame->commands = i ? commands_begin() : frame->commands;
        frame->is_bound = false;
        frame->rendering.flags = flags[i];
        frame_begin_rendering(frame);
        draw_any_rectangle(frame, expected);
        if (device_has("maintenance10"))
            DEVICE_FUNCTION(vkCmdEndRendering2KHR)(parts[i], NULL);
        else
            vkCmdEndRendering(parts[i]);
        CHECK(vkEndCommandBuffer(parts[i]));
    }
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = COUNT_OF(parts),
                         .pCommandBuffers = parts};
    CHECK(vkQueueSubmit(gpu.queue, 1, &info, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(gpu.queue));
    check_pixels(&target, 0, expected, EXACT);
}

/* Round n dispatches workgroup n alone, so a command that outlived a reset would count twice. */
TEST(every_kind_of_reset_forgets_the_commands)
{
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL,
                                    VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, 0};
    VkCommandPool pool;
    CHECK(vkCreateCommandPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyCommandPool, pool);
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool,
                                              VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands;
    CHECK(vkAllocateCommandBuffers(gpu.device, &allocation, &commands));

    enum { ROUNDS = 6 };
    struct buffer tallies = zero_words(ROUNDS);
    struct set set = SET_OF(storage_buffer(&tallies), storage_buffer(&tallies));
    VkComputePipelineCreateInfo based = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, NULL,
                                         VK_PIPELINE_CREATE_DISPATCH_BASE_BIT,
                                         stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, "tally.comp", NULL),
                                         .layout = layout_of_sets((const struct set *[MAX_SETS]){&set})};
    struct pipeline pipeline = {.layout = based.layout, .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &based, NULL, &pipeline.handle));
    OWN(vkDestroyPipeline, pipeline.handle);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        CHECK(vkBeginCommandBuffer(commands,
                                   &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
        vkCmdSetDeviceMask(commands, 1);
        pipeline_bind(commands, &pipeline, &set);
        vkCmdDispatchBase(commands, round, 0, 0, 1, 1, 1);
        commands_submit(commands);
        CHECK(vkQueueWaitIdle(gpu.queue));

        /* The flag 1 releases resources. After that, beginning again is the reset. */
        if (round < 2)
            CHECK(vkResetCommandBuffer(commands, round));
        else if (round < 4)
            CHECK(vkResetCommandPool(gpu.device, pool, round - 2));
        vkTrimCommandPool(gpu.device, pool, 0);
    }
    check_words(tallies.data, (uint32_t[ROUNDS]){1, 1, 1, 1, 1, 1}, ROUNDS);
}
