/*
 * Pipeline barriers and event waits. Memory is coherent, an image is stored the same way in every layout, and only the
 * tiles of a pass run on while the queue goes to later commands. So a barrier has only the tiles to see to.
 */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/debug/poison.h"
#include "icd/sync/event.h"
#include "util/options.h"

/* No work of the tiles is in these stages or in logically earlier ones (Vulkan, "Pipeline Stages"). */
#define STAGES_WITHOUT_TILES                                                                                       \
    (VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_HOST_BIT | VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT | \
     VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT |         \
     VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT |                                \
     VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_2_COMMAND_PREPROCESS_BIT_EXT |                      \
     VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR)

/* The stages after the barrier do not matter, since a further barrier could chain any of them to later tiles. */
static void order_tiles(struct command_buffer *commands, VkPipelineStageFlags2 before)
{
    if (commands->rendering.active || (before & ~STAGES_WITHOUT_TILES))
        APPEND_COMMAND(commands, BARRIER);
}

static VkPipelineStageFlags2 stages_before(const VkDependencyInfo *dependency)
{
    VkPipelineStageFlags2 stages = 0;
    for (uint32_t i = 0; i < dependency->memoryBarrierCount; i++)
        stages |= dependency->pMemoryBarriers[i].srcStageMask;
    for (uint32_t i = 0; i < dependency->bufferMemoryBarrierCount; i++)
        stages |= dependency->pBufferMemoryBarriers[i].srcStageMask;
    for (uint32_t i = 0; i < dependency->imageMemoryBarrierCount; i++)
        stages |= dependency->pImageMemoryBarriers[i].srcStageMask;
    const VkMemoryRangeBarriersInfoKHR *ranges = FIND_IN_CHAIN(dependency, VkMemoryRangeBarriersInfoKHR);
    for (uint32_t i = 0; ranges && i < ranges->memoryRangeBarrierCount; i++)
        stages |= ranges->pMemoryRangeBarriers[i].srcStageMask;
    return stages;
}

static void record_image_barrier(struct command_buffer *commands, VkImage image, const VkImageSubresourceRange *range,
                                 VkImageLayout old_layout, VkImageLayout new_layout)
{
    if (!misuse_check_subresources((struct api_call){commands, "an image barrier"}, image_from_handle(image), range))
        return;
    if (old_layout == VK_IMAGE_LAYOUT_UNDEFINED && new_layout != old_layout && debug_enabled(DEBUG_POISON))
        poison_range(commands->device, commands, image_from_handle(image), range);
}

void tuff_CmdPipelineBarrier2(VkCommandBuffer handle, const VkDependencyInfo *dependency)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    order_tiles(commands, stages_before(dependency));
    for (uint32_t i = 0; i < dependency->imageMemoryBarrierCount; i++) {
        const VkImageMemoryBarrier2 *barrier = &dependency->pImageMemoryBarriers[i];
        record_image_barrier(commands, barrier->image, &barrier->subresourceRange, barrier->oldLayout,
                             barrier->newLayout);
    }
}

void tuff_CmdPipelineBarrier(VkCommandBuffer handle, VkPipelineStageFlags before, UNUSED VkPipelineStageFlags after,
                             UNUSED VkDependencyFlags flags, UNUSED uint32_t memory_count,
                             UNUSED const VkMemoryBarrier *memories, UNUSED uint32_t buffer_count,
                             UNUSED const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                             const VkImageMemoryBarrier *images)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    order_tiles(commands, before);
    for (uint32_t i = 0; i < image_count; i++)
        record_image_barrier(commands, images[i].image, &images[i].subresourceRange, images[i].oldLayout,
                             images[i].newLayout);
}

static void record_waits(VkCommandBuffer commands, uint32_t count, const VkEvent *events)
{
    for (uint32_t i = 0; i < count; i++)
        RECORD_COMMAND(command_buffer_from_handle(commands), WAIT_EVENT, event_point(events[i], true));
}

void tuff_CmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent *events,
                         const VkDependencyInfo *dependencies)
{
    record_waits(commands, count, events);
    for (uint32_t i = 0; i < count; i++)
        tuff_CmdPipelineBarrier2(commands, &dependencies[i]);
}

void tuff_CmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent *events, VkPipelineStageFlags before,
                        VkPipelineStageFlags after, uint32_t memory_count, const VkMemoryBarrier *memories,
                        uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                        const VkImageMemoryBarrier *images)
{
    record_waits(commands, count, events);
    tuff_CmdPipelineBarrier(commands, before, after, 0, memory_count, memories, buffer_count, buffers, image_count,
                            images);
}
