/* VK_EXT_conditional_rendering. */
#include "harness/dispatch.h"
#include "harness/frame.h"

/* Round n takes the predicate n / 2, and inverts it if n is odd. */
static const uint32_t predicates[] = {0, 1, 0x80000000, 0x100};
#define ROUNDS (2 * COUNT_OF(predicates))

static bool passes(uint32_t round)
{
    return (predicates[round / 2] != 0) != round % 2;
}

/* The predicates arrive by a command, so that they cannot be read while recording. */
static struct buffer record_predicates(VkCommandBuffer commands)
{
    need("conditionalRendering");
    struct buffer buffer = buffer_create(sizeof predicates, (uint32_t[COUNT_OF(predicates)]){1});
    vkCmdUpdateBuffer(commands, buffer.handle, 0, sizeof predicates, predicates);
    commands_barrier(commands);
    return buffer;
}

static void begin_condition(VkCommandBuffer commands, const struct buffer *buffer, uint32_t round)
{
    VkConditionalRenderingBeginInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
        .buffer = buffer->handle,
        .offset = sizeof *predicates * (round / 2),
        .flags = round % 2 ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0,
    };
    DEVICE_FUNCTION(vkCmdBeginConditionalRenderingEXT)(commands, &info);
}

static void end_condition(VkCommandBuffer commands)
{
    DEVICE_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
}

/* A draw, an indirect draw and a clear, side by side in the round's row. */
static void record_work(struct frame *frame, uint32_t round, color *expected)
{
    frame_draw_rectangle(frame, AREA(0, round, 4, 1), 0, WHITE);
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, AREA(4, round, 4, 1), 0, WHITE);
    frame_bind(frame, vertices, RECTANGLE_VERTICES);
    VkDrawIndirectCommand draw = {RECTANGLE_VERTICES, 1, 0, 0};
    vkCmdDrawIndirect(frame->commands, buffer_create(sizeof draw, &draw).handle, 0, 1, 0);
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{1, 1, 1, 1}}}};
    vkCmdClearAttachments(frame->commands, 1, &clear, 1, &(VkClearRect){AREA(8, round, 4, 1), 0, 1});
    if (passes(round))
        paint_area(expected, AREA(0, round, 12, 1), WHITE);
}

TEST(a_condition_decides_on_draws_and_clears_until_it_ends)
{
    struct frame *frame = frame_create((struct frame_info){0});
    struct buffer buffer = record_predicates(frame->commands);
    color *expected = colors_create(FRAME_PIXELS);
    frame_begin_rendering(frame);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        begin_condition(frame->commands, &buffer, round);
        record_work(frame, round, expected);
        end_condition(frame->commands);
        frame_draw_rectangle(frame, AREA(20, round, 4, 1), 0, WHITE);
        paint_area(expected, AREA(20, round, 4, 1), WHITE);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

TEST(a_secondary_command_buffer_inherits_a_condition_or_has_its_own)
{
    need("inheritedConditionalRendering");
    VkCommandBufferInheritanceConditionalRenderingInfoEXT inherits = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_CONDITIONAL_RENDERING_INFO_EXT, NULL, true};
    for (int is_inherited = 0; is_inherited < 2; is_inherited++) {
        struct frame *frame = frame_create((struct frame_info){0});
        struct buffer buffer = record_predicates(frame->commands);
        color *expected = colors_create(FRAME_PIXELS);
        frame->rendering.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
        for (uint32_t round = 0; round < ROUNDS; round++) {
            if (is_inherited)
                begin_condition(frame->commands, &buffer, round);
            frame_begin_rendering(frame);
            VkCommandBuffer primary = frame_begin_secondary(
                frame, (VkCommandBufferInheritanceInfo){.pNext = is_inherited ? &inherits : NULL});
            if (!is_inherited)
                begin_condition(frame->commands, &buffer, round);
            record_work(frame, round, expected);
            if (!is_inherited)
                end_condition(frame->commands);
            frame_execute_secondary(frame, primary);
            frame_end_rendering(frame);
            if (is_inherited)
                end_condition(frame->commands);
        }
        frame_finish(frame);
        check_pixels(&frame->colors[0], 0, expected, EXACT);
    }
}

TEST(a_condition_decides_on_dispatches_but_not_on_transfers)
{
    struct buffer grid = buffer_create(sizeof(uint32_t[3]), (uint32_t[]){2, 1, 1});
    VkCommandBuffer commands = commands_begin();
    struct buffer buffer = record_predicates(commands);
    struct buffer outputs[ROUNDS];
    for (uint32_t round = 0; round < ROUNDS; round++) {
        outputs[round] = zero_words(3);
        struct kernel kernel = kernel_create("tally.comp", 0, &grid, &outputs[round]);
        begin_condition(commands, &buffer, round);
        kernel_record(commands, &kernel, 1);
        commands_barrier(commands);
        vkCmdDispatchIndirect(commands, grid.handle, 0);
        commands_barrier(commands);
        vkCmdFillBuffer(commands, outputs[round].handle, 8, 4, 9);
        end_condition(commands);
    }
    commands_run(commands);
    for (uint32_t round = 0; round < ROUNDS; round++)
        check_words(outputs[round].data, (uint32_t[]){2 * passes(round), passes(round), 9}, 3);
}

TEST(a_condition_does_not_stop_a_load_op_or_a_resolve)
{
    struct frame *frame = frame_create((struct frame_info){.samples = VK_SAMPLE_COUNT_4_BIT});
    struct image target = attachment_create(frame->formats[0], FRAME_SIZE, FRAME_SIZE, 1);
    frame->color_attachments[0].clearValue.color = (VkClearColorValue){{1, 2, 3, 4}};
    frame->color_attachments[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    frame->color_attachments[0].resolveImageView = target.view;
    struct buffer buffer = record_predicates(frame->commands);
    begin_condition(frame->commands, &buffer, 0);
    frame_begin_rendering(frame);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);
    frame_end_rendering(frame);
    end_condition(frame->commands);
    frame_finish(frame);
    check_pixels(&target, 0, frame_pixels((vec4){1, 2, 3, 4}), EXACT);
}
