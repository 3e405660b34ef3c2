/*
 * The commands that take a buffer and an offset. Each checks its ranges against their buffers, and goes on as its form
 * in VK_KHR_device_address_commands.
 */
#include "icd/command/command_buffer.h"
#include "icd/command/copy.h"
#include "icd/command/draw.h"
#include "icd/pipeline/state_values.h"

static VkDeviceAddressRangeKHR addresses_of(struct span span)
{
    return (VkDeviceAddressRangeKHR){(uintptr_t)span.bytes, span.size};
}

/* The address is 0 if the range is not inside the buffer. */
static VkDeviceAddressRangeKHR checked_range(struct api_call call, VkBuffer buffer, uint64_t offset, uint64_t size)
{
    return addresses_of(misuse_check_range(call, buffer, offset, size));
}

/* The buffer from `offset` on. The address is 0 if that is fewer than `least_size` bytes. */
static VkStridedDeviceAddressRangeKHR checked_rest(struct api_call call, VkBuffer buffer, uint64_t offset,
                                                   uint64_t least_size, uint64_t stride)
{
    VkDeviceAddress address = checked_range(call, buffer, offset, least_size).address;
    return (VkStridedDeviceAddressRangeKHR){address, address ? buffer_from_handle(buffer)->size - offset : 0, stride};
}

/* A range that runs past the buffer's end is cut short, since every fetch is bounded. */
static struct span bound_range(struct api_call call, VkBuffer buffer, uint64_t offset, uint64_t size)
{
    if (buffer && !buffer_from_handle(buffer)->bytes)
        misuse_report(call, "the buffer has no memory bound, and reads as zeros");
    return buffer_span(buffer, offset, size);
}

/* Unlike an address, a buffer knows whether it has padding. */
void tuff_CmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                                const VkDeviceSize *offsets, const VkDeviceSize *sizes, const VkDeviceSize *strides)
{
    struct command_state *state = command_state_of(commands);
    for (uint32_t i = 0; i < fitting(first, count, MAX_VERTEX_BINDINGS); i++) {
        struct span range = bound_range(API_CALL(commands, "vkCmdBindVertexBuffers"), buffers[i], offsets[i],
                                        sizes ? sizes[i] : VK_WHOLE_SIZE);
        draw_bind_vertex_buffer(state, first + i, range, buffers[i] && buffer_from_handle(buffers[i])->lacks_padding);
        if (strides)
            state->graphics.strides[first + i] = (uint32_t)strides[i];
    }
}

void tuff_CmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                               const VkDeviceSize *offsets)
{
    tuff_CmdBindVertexBuffers2(commands, first, count, buffers, offsets, NULL, NULL);
}

void tuff_CmdBindIndexBuffer2(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkIndexType type)
{
    struct span range = bound_range(API_CALL(commands, "vkCmdBindIndexBuffer"), buffer, offset, size);
    tuff_CmdBindIndexBuffer3KHR(commands,
                                &(VkBindIndexBuffer3InfoKHR){.addressRange = addresses_of(range), .indexType = type});
}

void tuff_CmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type)
{
    tuff_CmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

/* Up to `count` draws, each with `size` bytes of arguments. */
struct draw_arguments {
    VkBuffer buffer;
    uint64_t offset;
    uint32_t count, stride, size;
};

/* The address is 0 if nothing is to be drawn. */
static VkStridedDeviceAddressRangeKHR range_of_arguments(VkCommandBuffer commands, struct draw_arguments draws)
{
    if (!draws.count)
        return (VkStridedDeviceAddressRangeKHR){0};
    return checked_rest(API_CALL(commands, "an indirect draw"), draws.buffer, draws.offset, draws.size, draws.stride);
}

static VkDeviceAddressRangeKHR range_of_counter(VkCommandBuffer commands, VkBuffer buffer, uint64_t offset)
{
    return checked_range(API_CALL(commands, "an indirect draw"), buffer, offset, sizeof(uint32_t));
}

static void draw_indirect(VkCommandBuffer commands, PFN_vkCmdDrawIndirect2KHR draw, struct draw_arguments draws)
{
    VkDrawIndirect2InfoKHR info = {.addressRange = range_of_arguments(commands, draws), .drawCount = draws.count};
    if (info.addressRange.address)
        draw(commands, &info);
}

static void draw_counted(VkCommandBuffer commands, PFN_vkCmdDrawIndirectCount2KHR draw, struct draw_arguments draws,
                         VkBuffer count_buffer, uint64_t count_offset)
{
    VkDrawIndirectCount2InfoKHR info = {
        .addressRange = range_of_arguments(commands, draws),
        .countAddressRange = range_of_counter(commands, count_buffer, count_offset),
        .maxDrawCount = draws.count,
    };
    if (info.addressRange.address && info.countAddressRange.address)
        draw(commands, &info);
}

void tuff_CmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                          uint32_t stride)
{
    draw_indirect(commands, tuff_CmdDrawIndirect2KHR,
                  (struct draw_arguments){buffer, offset, count, stride, sizeof(VkDrawIndirectCommand)});
}

void tuff_CmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                 uint32_t stride)
{
    draw_indirect(commands, tuff_CmdDrawIndexedIndirect2KHR,
                  (struct draw_arguments){buffer, offset, count, stride, sizeof(VkDrawIndexedIndirectCommand)});
}

void tuff_CmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer count_buffer,
                               VkDeviceSize count_offset, uint32_t max_count, uint32_t stride)
{
    struct draw_arguments draws = {buffer, offset, max_count, stride, sizeof(VkDrawIndirectCommand)};
    draw_counted(commands, tuff_CmdDrawIndirectCount2KHR, draws, count_buffer, count_offset);
}

void tuff_CmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                      VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                      uint32_t stride)
{
    struct draw_arguments draws = {buffer, offset, max_count, stride, sizeof(VkDrawIndexedIndirectCommand)};
    draw_counted(commands, tuff_CmdDrawIndexedIndirectCount2KHR, draws, count_buffer, count_offset);
}

void tuff_CmdDrawMeshTasksIndirectEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                      uint32_t stride)
{
    draw_indirect(commands, tuff_CmdDrawMeshTasksIndirect2EXT,
                  (struct draw_arguments){buffer, offset, count, stride, sizeof(VkDrawMeshTasksIndirectCommandEXT)});
}

void tuff_CmdDrawMeshTasksIndirectCountEXT(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                           VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                           uint32_t stride)
{
    struct draw_arguments draws = {buffer, offset, max_count, stride, sizeof(VkDrawMeshTasksIndirectCommandEXT)};
    draw_counted(commands, tuff_CmdDrawMeshTasksIndirectCount2EXT, draws, count_buffer, count_offset);
}

void tuff_CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instance_count, uint32_t first_instance,
                                      VkBuffer buffer, VkDeviceSize offset, uint32_t skipped_bytes, uint32_t stride)
{
    VkBindTransformFeedbackBuffer2InfoEXT counter = {.addressRange = range_of_counter(commands, buffer, offset)};
    if (counter.addressRange.address)
        tuff_CmdDrawIndirectByteCount2EXT(commands, instance_count, first_instance, &counter, skipped_bytes, stride);
}

void tuff_CmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset)
{
    struct api_call call = API_CALL(commands, "vkCmdDispatchIndirect");
    VkDeviceAddressRangeKHR grid = checked_range(call, buffer, offset, sizeof(VkDispatchIndirectCommand));
    if (grid.address)
        tuff_CmdDispatchIndirect2KHR(commands, &(VkDispatchIndirect2InfoKHR){.addressRange = grid});
}

void tuff_CmdBeginConditionalRenderingEXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfoEXT *info)
{
    struct api_call call = API_CALL(commands, "vkCmdBeginConditionalRenderingEXT");
    VkConditionalRenderingBeginInfo2EXT newer = {
        .addressRange = checked_range(call, info->buffer, info->offset, sizeof(uint32_t)), .flags = info->flags};
    if (newer.addressRange.address)
        tuff_CmdBeginConditionalRendering2EXT(commands, &newer);
}

void tuff_CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                             const VkBuffer *buffers, const VkDeviceSize *offsets,
                                             const VkDeviceSize *sizes)
{
    for (uint32_t i = 0; i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++) {
        VkBindTransformFeedbackBuffer2InfoEXT info = {
            .addressRange = addresses_of(buffer_span(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE))};
        tuff_CmdBindTransformFeedbackBuffers2EXT(commands, first + i, 1, &info);
    }
}

static void begin_or_end_feedback(VkCommandBuffer commands, PFN_vkCmdBeginTransformFeedback2EXT newer, uint32_t first,
                                  uint32_t count, const VkBuffer *buffers, const VkDeviceSize *offsets)
{
    struct api_call call = API_CALL(commands, "a transform feedback counter");
    VkBindTransformFeedbackBuffer2InfoEXT counters[MAX_FEEDBACK_BUFFERS] = {0};
    for (uint32_t i = 0; buffers && i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++)
        if (buffers[i])
            counters[first + i].addressRange =
                checked_range(call, buffers[i], offsets ? offsets[i] : 0, sizeof(uint32_t));
    newer(commands, 0, MAX_FEEDBACK_BUFFERS, counters);
}

void tuff_CmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer *counters, const VkDeviceSize *offsets)
{
    begin_or_end_feedback(commands, tuff_CmdBeginTransformFeedback2EXT, first, count, counters, offsets);
}

void tuff_CmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *counters,
                                     const VkDeviceSize *offsets)
{
    begin_or_end_feedback(commands, tuff_CmdEndTransformFeedback2EXT, first, count, counters, offsets);
}

void tuff_CmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2 *info)
{
    struct api_call call = API_CALL(commands, "vkCmdCopyBuffer");
    for (const VkBufferCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        VkDeviceAddressRangeKHR source = checked_range(call, info->srcBuffer, region->srcOffset, region->size);
        if (!source.address)
            continue;
        VkDeviceAddressRangeKHR target = checked_range(call, info->dstBuffer, region->dstOffset, source.size);
        if (target.address)
            copy_addresses(call, source, target);
    }
}

void tuff_CmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                          const void *data)
{
    VkDeviceAddressRangeKHR target = checked_range(API_CALL(commands, "vkCmdUpdateBuffer"), buffer, offset, size);
    if (target.address)
        tuff_CmdUpdateMemoryKHR(commands, &target, 0, target.size, data);
}

void tuff_CmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                        uint32_t word)
{
    VkDeviceAddressRangeKHR target = checked_range(API_CALL(commands, "vkCmdFillBuffer"), buffer, offset, size);
    if (target.address)
        tuff_CmdFillMemoryKHR(commands, &target, 0, word);
}

void tuff_CmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                                  VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags)
{
    VkStridedDeviceAddressRangeKHR target =
        checked_rest(API_CALL(commands, "vkCmdCopyQueryPoolResults"), buffer, offset, 0, stride);
    if (target.address)
        tuff_CmdCopyQueryPoolResultsToMemoryKHR(commands, pool, first, count, &target, 0, flags);
}
