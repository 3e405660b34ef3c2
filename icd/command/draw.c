/* The commands that draw, and that bind vertex and index buffers (Vulkan, "Drawing Commands"). */
#include "icd/command/draw.h"

#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/pipeline/state_values.h"

void draw_bind_vertex_buffer(struct command_state *state, uint32_t binding, struct span range, bool lacks_padding)
{
    assert(binding < MAX_VERTEX_BINDINGS);
    state->vertex_buffers[binding] = range;
    state->bound_vertex_buffers |= 1U << binding;
    state->stale |= STALE_ATTRIBUTES;
    bool is_far = range.size > UINT32_MAX || lacks_padding;
    if (is_far != (state->graphics.far_bindings >> binding & 1)) {
        state->graphics.far_bindings ^= 1U << binding;
        state->stale |= STALE_PROGRAMS;
    }
}

/*
 * An address does not tell whose memory it is in. But only imported host memory lacks padding, and it ends with a page.
 * So a read past a range is harmless if it stays in the range's last page.
 */
static bool may_lack_padding(const struct device *device, struct span range)
{
    uintptr_t end = (uintptr_t)range.bytes + range.size;
    return range.size && device->has_borrowed_memory && align_up(end, PAGE_BYTES) - end < OVERREAD_BYTES;
}

void tuff_CmdBindVertexBuffers3KHR(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                   const VkBindVertexBuffer3InfoKHR *infos)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    for (uint32_t i = 0; i < fitting(first, count, MAX_VERTEX_BINDINGS); i++) {
        struct span range = span_of_addresses(infos[i].addressRange.address, infos[i].addressRange.size);
        draw_bind_vertex_buffer(&commands->state, first + i, range, may_lack_padding(commands->device, range));
        if (infos[i].setStride)
            commands->state.graphics.strides[first + i] = (uint32_t)infos[i].addressRange.stride;
    }
}

void tuff_CmdSetPrimitiveRestartIndexEXT(VkCommandBuffer commands, uint32_t index)
{
    struct command_state *state = command_state_of(commands);
    state->stale |= index == state->restart_index ? 0 : STALE_RASTER;
    state->restart_index = index;
}

void tuff_CmdBindIndexBuffer3KHR(VkCommandBuffer commands, const VkBindIndexBuffer3InfoKHR *info)
{
    uint32_t index_size = info->indexType == VK_INDEX_TYPE_UINT32 ? 4 : info->indexType == VK_INDEX_TYPE_UINT16 ? 2 : 1;
    struct span range = span_of_addresses(info->addressRange.address, info->addressRange.size);
    command_state_of(commands)->indices = (struct index_buffer){range.bytes, range.size / index_size, index_size};

    /* Binding an index buffer resets a custom restart index to the default, which is all ones. */
    tuff_CmdSetPrimitiveRestartIndexEXT(commands, (uint32_t)low_bits(8 * index_size));
}

enum draw_kind { DRAW_PLAIN, DRAW_INDEXED, DRAW_MESH };

/* Returns NULL if the draw must be dropped. */
static const struct draw_setup *setup_for(struct command_buffer *commands, enum draw_kind kind)
{
    const struct draw_setup *setup = command_state_for_draw(commands);
    if (!setup || (setup->linked->programs[STAGE_MESH] != NULL) == (kind == DRAW_MESH))
        return setup;
    misuse_report((struct api_call){commands, "a draw"}, "the command needs a %s shader, and none is bound",
                  stage_name(kind == DRAW_MESH ? STAGE_MESH : STAGE_VERTEX));
    return NULL;
}

static void record_draw(VkCommandBuffer handle, enum draw_kind kind, struct draw draw,
                        const struct indirect_draws *indirect)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const struct draw_setup *setup = setup_for(commands, kind);
    struct indirect_draws *kept = indirect ? command_buffer_alloc(commands, sizeof *kept) : NULL;
    if (kept)
        *kept = *indirect;
    if (kind == DRAW_INDEXED) {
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
        RECORD_COMMAND(commands, DRAW, (struct draw_command){setup, kept, .draw = draw});
}

void tuff_CmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                  uint32_t first_instance)
{
    record_draw(commands, DRAW_PLAIN, (struct draw){{0}, count, first, instance_count, first_instance, 0, 0}, NULL);
}

void tuff_CmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                         int32_t vertex_offset, uint32_t first_instance)
{
    record_draw(commands, DRAW_INDEXED,
                (struct draw){{0}, count, first, instance_count, first_instance, vertex_offset, 0}, NULL);
}

void tuff_CmdDrawMultiEXT(VkCommandBuffer commands, uint32_t draw_count, const VkMultiDrawInfoEXT *infos,
                          uint32_t instance_count, uint32_t first_instance, uint32_t stride)
{
    for (uint32_t i = 0; i < draw_count; i++) {
        const VkMultiDrawInfoEXT *info = (const VkMultiDrawInfoEXT *)((const char *)infos + (size_t)i * stride);
        record_draw(commands, DRAW_PLAIN,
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
        record_draw(commands, DRAW_INDEXED,
                    (struct draw){{0}, info->indexCount, info->firstIndex, instance_count, first_instance, offset, i},
                    NULL);
    }
}

void tuff_CmdDrawMeshTasksEXT(VkCommandBuffer handle, uint32_t x, uint32_t y, uint32_t z)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const struct draw_setup *setup = setup_for(commands, DRAW_MESH);
    if ((__uint128_t)x * y * z > MAX_MESH_WORKGROUPS)
        misuse_report(API_CALL(handle, "vkCmdDrawMeshTasksEXT"), "%u x %u x %u workgroups are too many", x, y, z);
    else if (setup)
        RECORD_COMMAND(commands, DRAW, (struct draw_command){setup, .grid = {x, y, z}});
}

/*
 * Records the draws whose arguments lie inside the range. With a count in a buffer, `count` is only an upper limit,
 * and the draws that are really made may all be among those.
 */
static void record_indirect(VkCommandBuffer handle, enum draw_kind kind, const VkStridedDeviceAddressRangeKHR *range,
                            uint32_t count, const uint32_t *count_in_buffer)
{
    struct api_call call = API_CALL(handle, "an indirect draw");
    static const uint8_t sizes[] = {[DRAW_PLAIN] = sizeof(VkDrawIndirectCommand),
                                    [DRAW_INDEXED] = sizeof(VkDrawIndexedIndirectCommand),
                                    [DRAW_MESH] = sizeof(VkDrawMeshTasksIndirectCommandEXT)};
    size_t size = sizes[kind];
    VkDeviceAddressRangeKHR whole = {range->address, range->size};
    struct indirect_draws draws = {count ? misuse_check_addresses(call, whole, size).bytes : NULL, range->stride, count,
                                   .count_in_buffer = count_in_buffer};
    if (!draws.arguments)
        return;
    uint64_t room = range->size - size;
    if ((__uint128_t)(count - 1) * draws.stride > room) {
        misuse_report(call, "the arguments of %u draws reach past the end of their buffer", count);
        if (!count_in_buffer)
            return;
        draws.count = (uint32_t)(room / draws.stride + 1);
    }
    record_draw(handle, kind, (struct draw){0}, &draws);
}

void tuff_CmdDrawIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR *info)
{
    record_indirect(commands, DRAW_PLAIN, &info->addressRange, info->drawCount, NULL);
}

void tuff_CmdDrawIndexedIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR *info)
{
    record_indirect(commands, DRAW_INDEXED, &info->addressRange, info->drawCount, NULL);
}

void tuff_CmdDrawMeshTasksIndirect2EXT(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR *info)
{
    record_indirect(commands, DRAW_MESH, &info->addressRange, info->drawCount, NULL);
}

/* Returns NULL if the range has no room for a counter. */
static const uint32_t *counter_in(VkCommandBuffer commands, VkDeviceAddressRangeKHR range)
{
    struct api_call call = API_CALL(commands, "an indirect draw");
    return (const uint32_t *)misuse_check_addresses(call, range, sizeof(uint32_t)).bytes;
}

static void record_counted(VkCommandBuffer commands, enum draw_kind kind, const VkDrawIndirectCount2InfoKHR *info)
{
    const uint32_t *count = counter_in(commands, info->countAddressRange);
    if (count)
        record_indirect(commands, kind, &info->addressRange, info->maxDrawCount, count);
}

void tuff_CmdDrawIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR *info)
{
    record_counted(commands, DRAW_PLAIN, info);
}

void tuff_CmdDrawIndexedIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR *info)
{
    record_counted(commands, DRAW_INDEXED, info);
}

void tuff_CmdDrawMeshTasksIndirectCount2EXT(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR *info)
{
    record_counted(commands, DRAW_MESH, info);
}

void tuff_CmdDrawIndirectByteCount2EXT(VkCommandBuffer commands, uint32_t instance_count, uint32_t first_instance,
                                       const VkBindTransformFeedbackBuffer2InfoEXT *counter, uint32_t skipped_bytes,
                                       uint32_t stride)
{
    struct indirect_draws draws = {
        .stride = stride, .byte_count = counter_in(commands, counter->addressRange), .skipped_bytes = skipped_bytes};
    if (draws.byte_count)
        record_draw(commands, DRAW_PLAIN,
                    (struct draw){.instance_count = instance_count, .first_instance = first_instance}, &draws);
}
