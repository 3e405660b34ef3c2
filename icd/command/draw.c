/* The commands that draw, and that bind vertex and index buffers (Vulkan, "Drawing Commands"). */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/device/device.h"
#include "icd/pipeline/state_values.h"
#include "icd/resource/buffer.h"

/* A range that runs past the buffer's end is cut short, since every fetch is bounded. */
static struct span bound_range(struct api_call call, VkBuffer buffer, uint64_t offset, uint64_t size)
{
    if (buffer && !buffer_from_handle(buffer)->bytes)
        misuse_report(call, "the buffer has no memory bound, and reads as zeros");
    return buffer_span(buffer, offset, size);
}

void tuff_CmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                                const VkDeviceSize *offsets, const VkDeviceSize *sizes, const VkDeviceSize *strides)
{
    struct command_state *state = command_state_of(commands);
    uint32_t far_bindings = state->graphics.far_bindings;
    for (uint32_t i = 0; i < fitting(first, count, MAX_VERTEX_BINDINGS); i++) {
        state->vertex_buffers[first + i] = bound_range(API_CALL(commands, "vkCmdBindVertexBuffers"), buffers[i],
                                                       offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        state->bound_vertex_buffers |= 1U << (first + i);
        far_bindings &= ~(1U << (first + i));
        bool is_far = state->vertex_buffers[first + i].size > UINT32_MAX ||
                      (buffers[i] && buffer_from_handle(buffers[i])->lacks_padding);
        far_bindings |= (uint32_t)is_far << (first + i);
        if (strides)
            state->graphics.strides[first + i] = (uint32_t)strides[i];
    }
    state->stale |= STALE_ATTRIBUTES | (far_bindings == state->graphics.far_bindings ? 0 : STALE_PROGRAMS);
    state->graphics.far_bindings = far_bindings;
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
    struct span range = bound_range(API_CALL(commands, "vkCmdBindIndexBuffer"), buffer, offset, size);
    command_state_of(commands)->indices = (struct index_buffer){range.bytes, range.size / index_size, index_size};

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

        /*
         * The size is 0 if no index buffer was ever bound, and that would make the draw a non-indexed one. Only
         * maintenance6 allows such a draw (VUID-vkCmdDrawIndexed-None-07312).
         */
        if (!draw.indices.index_size && !commands->device->features.maintenance6)
            misuse_report(API_CALL(handle, "a draw"), "no index buffer is bound, so the indices read as zeros");
        if (!draw.indices.index_size)
            draw.indices.index_size = 1;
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

/*
 * Records the draws whose arguments lie inside the buffer. With a count in a buffer, `count` is only an upper limit,
 * and the draws that are really made may all be among those.
 */
static void record_indirect(VkCommandBuffer handle, bool is_indexed, VkBuffer buffer, uint64_t offset,
                            struct indirect_draws draws)
{
    struct api_call call = API_CALL(handle, "an indirect draw");
    size_t size = is_indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
    draws.arguments = draws.count ? misuse_check_range(call, buffer, offset, size).bytes : NULL;
    if (!draws.arguments)
        return;
    uint64_t room = buffer_from_handle(buffer)->size - offset - size;
    if ((uint64_t)(draws.count - 1) * draws.stride > room) {
        misuse_report(call, "the arguments of %u draws reach past the end of their buffer", draws.count);
        if (!draws.count_in_buffer)
            return;
        draws.count = (uint32_t)(room / draws.stride + 1);
    }
    record_draw(handle, is_indexed, (struct draw){0}, &draws);
}

void tuff_CmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                          uint32_t stride)
{
    record_indirect(commands, false, buffer, offset, (struct indirect_draws){.stride = stride, .count = count});
}

void tuff_CmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                 uint32_t stride)
{
    record_indirect(commands, true, buffer, offset, (struct indirect_draws){.stride = stride, .count = count});
}

/* Returns NULL if the counter is not inside its buffer. */
static const uint32_t *counter_at(VkCommandBuffer commands, VkBuffer buffer, uint64_t offset)
{
    return (const uint32_t *)misuse_check_range(API_CALL(commands, "an indirect draw"), buffer, offset,
                                                sizeof(uint32_t))
        .bytes;
}

void tuff_CmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer count_buffer,
                               VkDeviceSize count_offset, uint32_t max_count, uint32_t stride)
{
    struct indirect_draws draws = {NULL, stride, max_count,
                                   .count_in_buffer = counter_at(commands, count_buffer, count_offset)};
    if (draws.count_in_buffer)
        record_indirect(commands, false, buffer, offset, draws);
}

void tuff_CmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                      VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                      uint32_t stride)
{
    struct indirect_draws draws = {NULL, stride, max_count,
                                   .count_in_buffer = counter_at(commands, count_buffer, count_offset)};
    if (draws.count_in_buffer)
        record_indirect(commands, true, buffer, offset, draws);
}

void tuff_CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instance_count, uint32_t first_instance,
                                      VkBuffer counter, VkDeviceSize counter_offset, uint32_t skipped_bytes,
                                      uint32_t stride)
{
    struct indirect_draws draws = {
        .stride = stride, .byte_count = counter_at(commands, counter, counter_offset), .skipped_bytes = skipped_bytes};
    if (draws.byte_count)
        record_draw(commands, false, (struct draw){.instance_count = instance_count, .first_instance = first_instance},
                    &draws);
}
