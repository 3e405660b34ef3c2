/* Creates events, and sets and resets them from the host or a queue. Waits for them are in command/barriers.c. */
#include "icd/sync/event.h"

#include "icd/command/command_buffer.h"
#include "icd/sync/host_wait.h"

VkResult tuff_CreateEvent(VkDevice device, UNUSED const VkEventCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkEvent *handle)
{
    struct event *event = object_create(device_from_handle(device), allocator, sizeof *event);
    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = event_to_handle(event);
    return VK_SUCCESS;
}

void tuff_DestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, event_from_handle(event));
}

VkResult tuff_GetEventStatus(VkDevice device, VkEvent event)
{
    struct timeline *timeline = &event_from_handle(event)->timeline;
    bool is_set = timeline->value || host_poll(device_from_handle(device), timeline);
    return host_result_unless_lost(device, is_set ? VK_EVENT_SET : VK_EVENT_RESET);
}

VkResult tuff_SetEvent(VkDevice device, VkEvent event)
{
    timeline_set(&device_from_handle(device)->timelines, event_point(event, true));
    return VK_SUCCESS;
}

VkResult tuff_ResetEvent(VkDevice device, VkEvent event)
{
    timeline_set(&device_from_handle(device)->timelines, event_point(event, false));
    return VK_SUCCESS;
}

/* A queue finishes each command before it starts the next, so the stage masks of these commands do not matter. */

void tuff_CmdSetEvent2(VkCommandBuffer commands, VkEvent event, UNUSED const VkDependencyInfo *dependency)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), SET_EVENT, event_point(event, true));
}

void tuff_CmdSetEvent(VkCommandBuffer commands, VkEvent event, UNUSED VkPipelineStageFlags stages)
{
    tuff_CmdSetEvent2(commands, event, NULL);
}

void tuff_CmdResetEvent2(VkCommandBuffer commands, VkEvent event, UNUSED VkPipelineStageFlags2 stages)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), SET_EVENT, event_point(event, false));
}

void tuff_CmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages)
{
    tuff_CmdResetEvent2(commands, event, stages);
}
