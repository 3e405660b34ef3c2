/* The commands that draw, and that bind vertex and index buffers (Vulkan, "Drawing Commands"). */
#include "icd/command/command_buffer.h"
#include "icd/pipeline/state_values.h"
#include "icd/resource/buffer.h"

void tuff_CmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                                const VkDeviceSize *offsets, const VkDeviceSize *sizes, const VkDeviceSize *strides)
{
    struct command_state *state = command_state_of(commands);
    for (uint32_t i = 0; i < fitting(first, count, MAX_VERTEX_BINDINGS); i++) {
        state->vertex_buffers[first + i] = buffer_span(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        if (strides)
            state->graphics.strides[first + i] = (uint32_t)strides[i];
    }
    state->stale |= STALE_ATTRIBUTES;
}

void tuff_CmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                               const VkDeviceSize *offsets)
{
    tuff_CmdBindVertexBuffers2(commands, first, count, buffers, offsets, NULL, NULL);
}

void tuff_CmdSetPrimitiveRestartIndexEXT(VkCommandBuffer commands, uint32_t index)
{
    struct command_state *state = command_state_of(commands);
    state->stale |= index == state->restart_index ? 0 : STALE_RASTER;
    state->restart_index = index;
}

void tuff_CmdBindIndexBuffer2(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              VkIndexType type)
{
    uint32_t index_size = type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
    struct span range = buffer_span(buffer, offset, size);
    command_state_of(commands)->indices =
        (struct index_buffer){range.bytes, (uint32_t)MIN(range.size / index_size, UINT32_MAX), index_size};

    /* Binding an index buffer resets a custom restart index to the default, which is all ones. */
    tuff_CmdSetPrimitiveRestartIndexEXT(commands, (uint32_t)low_bits(8 * index_size));
}

void tuff_CmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type)
{
    tuff_CmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

static void record_draw(VkCommandBuffer handle, bool is_indexed, struct draw draw,
                        const struct indirect_draws *indirect)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const struct draw_setup *setup = command_state_for_draw(commands);
    struct indirect_draws *kept = indirect ? command_buffer_alloc(commands, sizeof *kept) : NULL;
    if (kept)
        *kept = *indirect;
    if (is_indexed) {
        draw.indices = commands->state.indices;

        /* The size is 0 if no index buffer was ever bound, and that would make the draw a non-indexed one. */
        draw.indices.index_size = MAX(draw.indices.index_size, 1);
    }
    if (setup && (!indirect || kept))
        RECORD_COMMAND(commands, DRAW, (struct draw_command){setup, kept, draw});
}

void tuff_CmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                  uint32_t first_instance)
{
    record_draw(commands, false, (struct draw){{0}, count, first, instance_count, first_instance, 0, 0}, NULL);
}

void tuff_CmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                         int32_t vertex_offset, uint32_t first_instance)
{
    record_draw(commands, true, (struct draw){{0}, count, first, instance_count, first_instance, vertex_offset, 0},
                NULL);
}

void tuff_CmdDrawMultiEXT(VkCommandBuffer commands, uint32_t draw_count, const VkMultiDrawInfoEXT *infos,
                          uint32_t instance_count, uint32_t first_instance, uint32_t stride)
{
    for (uint32_t i = 0; i < draw_count; i++) {
        const VkMultiDrawInfoEXT *info = (const VkMultiDrawInfoEXT *)((const char *)infos + (size_t)i * stride);
        record_draw(commands, false,
                    (struct draw){{0}, info->vertexCount, info->firstVertex, instance_count, first_instance, 0, i},
                    NULL);
    }
}

void tuff_CmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t draw_count, const VkMultiDrawIndexedInfoEXT *infos,
                                 uint32_t instance_count, uint32_t first_instance, uint32_t stride,
                                 const int32_t *vertex_offset)
{
    for (uint32_t i = 0; i < draw_count; i++) {
        const VkMultiDrawIndexedInfoEXT *info =
            (const VkMultiDrawIndexedInfoEXT *)((const char *)infos + (size_t)i * stride);
        uint32_t offset = vertex_offset ? *vertex_offset : info->vertexOffset;
        record_draw(commands, true,
                    (struct draw){{0}, info->indexCount, info->firstIndex, instance_count, first_instance, offset, i},
                    NULL);
    }
}

static void record_indirect(VkCommandBuffer commands, bool is_indexed, const uint8_t *arguments,
                            const uint32_t *count_in_buffer, uint32_t count, uint32_t stride)
{
    record_draw(commands, is_indexed, (struct draw){0},
                &(struct indirect_draws){
                    .arguments = arguments, .stride = stride, .count = count, .count_in_buffer = count_in_buffer});
}

void tuff_CmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                          uint32_t stride)
{
    record_indirect(commands, false, buffer_address(buffer, offset), NULL, count, stride);
}

void tuff_CmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                 uint32_t stride)
{
    record_indirect(commands, true, buffer_address(buffer, offset), NULL, count, stride);
}

void tuff_CmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer count_buffer,
                               VkDeviceSize count_offset, uint32_t max_count, uint32_t stride)
{
    record_indirect(commands, false, buffer_address(buffer, offset), buffer_word(count_buffer, count_offset), max_count,
                    stride);
}

void tuff_CmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                      VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                      uint32_t stride)
{
    record_indirect(commands, true, buffer_address(buffer, offset), buffer_word(count_buffer, count_offset), max_count,
                    stride);
}

void tuff_CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instance_count, uint32_t first_instance,
                                      VkBuffer counter, VkDeviceSize counter_offset, uint32_t skipped_bytes,
                                      uint32_t stride)
{
    record_draw(commands, false, (struct draw){.instance_count = instance_count, .first_instance = first_instance},
                &(struct indirect_draws){.stride = stride,
                                         .byte_count = buffer_word(counter, counter_offset),
                                         .skipped_bytes = skipped_bytes});
}
