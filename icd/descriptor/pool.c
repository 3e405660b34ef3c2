/* VkDescriptorPool. Each set is an allocation of its own, so a pool never fragments and only counts its sets. */
#include "icd/descriptor/set.h"

struct descriptor_pool {
    struct object object;
    VkAllocationCallbacks allocator;
    struct link *sets;
    uint32_t sets_left;
};

DEFINE_HANDLE(descriptor_pool, VkDescriptorPool)

VkResult tuff_CreateDescriptorPool(VkDevice device_handle, const VkDescriptorPoolCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkDescriptorPool *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct descriptor_pool *pool = object_create(device, allocator, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = *allocator_or(allocator, &device->allocator);
    pool->sets_left = info->maxSets;
    *handle = descriptor_pool_to_handle(pool);
    return VK_SUCCESS;
}

static void free_set(struct device *device, struct descriptor_pool *pool, struct descriptor_set *set)
{
    list_remove(&set->link);
    pool->sets_left++;
    descriptor_set_layout_release(device, set->contents.layout);
    object_destroy(device, &pool->allocator, set);
}

VkResult tuff_ResetDescriptorPool(VkDevice device, VkDescriptorPool handle, UNUSED VkDescriptorPoolResetFlags flags)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(handle);
    while (pool->sets)
        free_set(device_from_handle(device), pool, CONTAINER_OF(pool->sets, struct descriptor_set, link));
    return VK_SUCCESS;
}

void tuff_DestroyDescriptorPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks *allocator)
{
    if (pool)
        tuff_ResetDescriptorPool(device, pool, 0);
    object_destroy(device_from_handle(device), allocator, descriptor_pool_from_handle(pool));
}

/*
 * A set is one allocation:
 *
 *   | struct descriptor_set | dynamic buffers | padding to 16 bytes | descriptors |
 */
static VkResult allocate_set(struct device *device, struct descriptor_pool *pool, struct descriptor_set_layout *layout,
                             uint32_t variable_count, VkDescriptorSet *handle)
{
    if (layout->is_in_buffer)
        return REFUSE(VK_ERROR_UNKNOWN, "vkAllocateDescriptorSets: a layout is meant for descriptor buffers");
    if (!pool->sets_left)
        return VK_ERROR_OUT_OF_POOL_MEMORY;
    variable_count = layout->variable_binding ? MIN(variable_count, layout->variable_binding->count) : 0;
    size_t header_bytes =
        align_up(sizeof(struct descriptor_set) + layout->dynamic_count * sizeof(struct dynamic_buffer), 16);
    struct descriptor_set *set =
        object_create(device, &pool->allocator, header_bytes + set_contents_size(layout, variable_count));
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    set->contents = (struct set_contents){
        .layout = descriptor_set_layout_retain(layout),
        .descriptors = (uint8_t *)set + header_bytes,
        .dynamic_buffers = (struct dynamic_buffer *)(set + 1),
        .variable_count = variable_count,
    };
    set_contents_init(&set->contents);
    list_insert(&pool->sets, &set->link);
    pool->sets_left--;
    *handle = descriptor_set_to_handle(set);
    return VK_SUCCESS;
}

VkResult tuff_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *handles)
{
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts =
        FIND_IN_CHAIN(info, VkDescriptorSetVariableDescriptorCountAllocateInfo);
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        uint32_t variable_count = counts && i < counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0;
        VkResult result =
            allocate_set(device_from_handle(device), descriptor_pool_from_handle(info->descriptorPool),
                         descriptor_set_layout_from_handle(info->pSetLayouts[i]), variable_count, &handles[i]);
        if (result != VK_SUCCESS) {
            /* A failure must leave no set allocated and every handle null (Vulkan, "Allocation of Descriptor Sets"). */
            tuff_FreeDescriptorSets(device, info->descriptorPool, i, handles);
            memset((void *)handles, 0, info->descriptorSetCount * sizeof(VkDescriptorSet));
            return result;
        }
    }
    return VK_SUCCESS;
}

VkResult tuff_FreeDescriptorSets(VkDevice device, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet *sets)
{
    for (uint32_t i = 0; i < count; i++)
        if (sets[i])
            free_set(device_from_handle(device), descriptor_pool_from_handle(pool),
                     descriptor_set_from_handle(sets[i]));
    return VK_SUCCESS;
}
