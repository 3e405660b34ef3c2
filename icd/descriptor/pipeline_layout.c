/* Creates and destroys pipeline layouts. */
#include "icd/descriptor/pipeline_layout.h"

VkResult tuff_CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkPipelineLayout *handle)
{
    if (info->setLayoutCount > MAX_DESCRIPTOR_SETS)
        return REFUSE(VK_ERROR_UNKNOWN, "vkCreatePipelineLayout: %u sets are more than maxBoundDescriptorSets",
                      info->setLayoutCount);
    struct pipeline_layout *layout = object_create(device_from_handle(device), allocator, sizeof *layout);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->setLayoutCount; i++)
        layout->sets[i] = descriptor_set_layout_retain(descriptor_set_layout_from_handle(info->pSetLayouts[i]));
    *handle = pipeline_layout_to_handle(layout);
    return VK_SUCCESS;
}

void tuff_DestroyPipelineLayout(VkDevice device, VkPipelineLayout handle, const VkAllocationCallbacks *allocator)
{
    struct pipeline_layout *layout = pipeline_layout_from_handle(handle);
    for (unsigned i = 0; layout && i < MAX_DESCRIPTOR_SETS; i++)
        descriptor_set_layout_release(device_from_handle(device), layout->sets[i]);
    object_destroy(device_from_handle(device), allocator, layout);
}

void pipeline_layout_get_sets(const struct pipeline_layout *layout, struct set_layout sets[MAX_DESCRIPTOR_SETS])
{
    for (unsigned i = 0; i < MAX_DESCRIPTOR_SETS; i++)
        sets[i] = layout && layout->sets[i] ? layout->sets[i]->layout : (struct set_layout){0};
}
