/* VkCommandPool. It owns its command buffers and lends them its allocator; each has an arena of its own. */
#include "icd/command/command_buffer.h"
#include "icd/device/device.h"

struct command_pool {
    struct object object;
    VkAllocationCallbacks allocator;
    struct link *command_buffers;
};

DEFINE_HANDLE(command_pool, VkCommandPool)

VkResult tuff_CreateCommandPool(VkDevice device_handle, UNUSED const VkCommandPoolCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkCommandPool *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct command_pool *pool = object_create(device, allocator, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = *allocator_or(allocator, &device->allocator);
    *handle = command_pool_to_handle(pool);
    return VK_SUCCESS;
}

static void free_command_buffer(struct command_pool *pool, struct command_buffer *commands)
{
    list_remove(&commands->link);
    command_buffer_reset(commands, true);
    object_destroy(commands->device, &pool->allocator, commands);
}

void tuff_DestroyCommandPool(VkDevice device, VkCommandPool handle, const VkAllocationCallbacks *allocator)
{
    struct command_pool *pool = command_pool_from_handle(handle);
    while (pool && pool->command_buffers)
        free_command_buffer(pool, CONTAINER_OF(pool->command_buffers, struct command_buffer, link));
    object_destroy(device_from_handle(device), allocator, pool);
}

VkResult tuff_ResetCommandPool(UNUSED VkDevice device, VkCommandPool pool, VkCommandPoolResetFlags flags)
{
    for (struct link *link = command_pool_from_handle(pool)->command_buffers; link; link = link->next)
        command_buffer_reset(CONTAINER_OF(link, struct command_buffer, link),
                             flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

/* Frees the memory that empty command buffers have kept for their next recording. */
void tuff_TrimCommandPool(UNUSED VkDevice device, VkCommandPool pool, UNUSED VkCommandPoolTrimFlags flags)
{
    for (struct link *link = command_pool_from_handle(pool)->command_buffers; link; link = link->next) {
        struct fallible_arena *arena = &CONTAINER_OF(link, struct command_buffer, link)->arena;
        if (!arena->blocks)
            fallible_arena_free(arena);
    }
}

VkResult tuff_AllocateCommandBuffers(VkDevice device_handle, const VkCommandBufferAllocateInfo *info,
                                     VkCommandBuffer *handles)
{
    struct device *device = device_from_handle(device_handle);
    struct command_pool *pool = command_pool_from_handle(info->commandPool);
    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        struct command_buffer *commands = object_create(device, &pool->allocator, sizeof *commands);
        if (!commands) {
            tuff_FreeCommandBuffers(device_handle, info->commandPool, i, handles);
            memset((void *)handles, 0, info->commandBufferCount * sizeof(VkCommandBuffer));
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
        commands->device = device;
        commands->level = info->level;

        /* Unless the application has its own allocator, NULL lets the arena use the driver's huge pages. */
        commands->arena.allocator = pool->allocator.pfnFree == host_default_allocator.pfnFree ? NULL : &pool->allocator;
        command_buffer_reset(commands, false);
        list_insert(&pool->command_buffers, &commands->link);
        handles[i] = command_buffer_to_handle(commands);
    }
    return VK_SUCCESS;
}

void tuff_FreeCommandBuffers(UNUSED VkDevice device, VkCommandPool pool, uint32_t count, const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++)
        if (handles[i])
            free_command_buffer(command_pool_from_handle(pool), command_buffer_from_handle(handles[i]));
}
