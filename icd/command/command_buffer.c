/* Begins, ends and resets command buffers, and appends commands to them. */
#include "icd/command/command_buffer.h"

#include "icd/command/misuse.h"
#include "icd/descriptor/heap.h"
#include "icd/resource/buffer.h"
#include "icd/sync/query_pool.h"

void command_buffer_fail(struct command_buffer *commands, VkResult error)
{
    assert(error != VK_SUCCESS);
    if (commands->result == VK_SUCCESS)
        commands->result = error;
}

void *command_buffer_alloc(struct command_buffer *commands, size_t size)
{
    void *memory = fallible_arena_alloc(&commands->arena, size);
    if (UNLIKELY(!memory))
        command_buffer_fail(commands, VK_ERROR_OUT_OF_HOST_MEMORY);
    return memory;
}

void *command_buffer_append(struct command_buffer *commands, enum command_type type, size_t member_size)
{
    /* The members are a union, so any of them gives the offset. */
    const size_t member_offset = offsetof(struct command, end_pass);
    struct command *command = command_buffer_alloc(commands, member_offset + member_size);
    if (!command)
        return NULL;
    assert(commands->last_link);
    command->next = NULL;
    command->type = type;
    *commands->last_link = command;
    commands->last_link = &command->next;
    return (char *)command + member_offset;
}

void command_buffer_reset(struct command_buffer *commands, bool release)
{
    if (release)
        fallible_arena_free(&commands->arena);
    else
        fallible_arena_reset(&commands->arena);
    commands->result = VK_SUCCESS;
    commands->first = NULL;
    commands->last_link = &commands->first;
    memset(commands->pushed_sets, 0, sizeof commands->pushed_sets);
    commands->rendering = (struct rendering){0};
    commands->label = NULL;
    commands->reported = NULL;
    commands->open_queries = NULL;
}

VkResult tuff_ResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags)
{
    command_buffer_reset(command_buffer_from_handle(handle), flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

VkResult tuff_BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    command_buffer_reset(commands, false);
    command_state_reset(&commands->state);
    if (commands->level == VK_COMMAND_BUFFER_LEVEL_PRIMARY || !info->pInheritanceInfo)
        return VK_SUCCESS;
    descriptor_heap_inherit(commands, info->pInheritanceInfo);
    if (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT)
        rendering_inherit(commands, info->pInheritanceInfo);
    return VK_SUCCESS;
}

VkResult tuff_EndCommandBuffer(VkCommandBuffer handle)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);

    /* The queue must not be left with pointers into this recording. */
    query_end_all(commands);
    if (commands->level == VK_COMMAND_BUFFER_LEVEL_PRIMARY && commands->rendering.active) {
        misuse_report(API_CALL(handle, "vkEndCommandBuffer"), "a render pass instance has not been ended");
        rendering_end(commands);
    }

    /* A failed recording may lack commands that the others depend on, so none of them may run. */
    if (commands->result != VK_SUCCESS)
        commands->first = NULL;
    return commands->result;
}

void tuff_CmdExecuteCommands(VkCommandBuffer handle, uint32_t count, const VkCommandBuffer *secondaries)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct command *first = command_buffer_from_handle(secondaries[i])->first;
        if (first)
            RECORD_COMMAND(command_buffer_from_handle(handle), EXECUTE, first);
    }
}

void tuff_CmdBeginConditionalRendering2EXT(VkCommandBuffer handle, const VkConditionalRenderingBeginInfo2EXT *info)
{
    struct api_call call = API_CALL(handle, "vkCmdBeginConditionalRendering2EXT");
    struct condition condition = {
        .predicate = (const uint32_t *)misuse_check_addresses(call, info->addressRange, sizeof(uint32_t)).bytes,
        .inverted = info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT,
    };
    RECORD_COMMAND(call.commands, SET_CONDITION, condition);
}

void tuff_CmdEndConditionalRenderingEXT(VkCommandBuffer handle)
{
    RECORD_COMMAND(command_buffer_from_handle(handle), SET_CONDITION, (struct condition){0});
}

/* A device group has one device, so the only valid mask is 1. */
void tuff_CmdSetDeviceMask(UNUSED VkCommandBuffer handle, UNUSED uint32_t mask)
{
}
