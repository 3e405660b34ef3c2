/* Creates descriptor update templates, and applies them (Vulkan, "Descriptor Update Templates"). */
#include "icd/descriptor/template.h"

VkResult tuff_CreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo *info,
                                             const VkAllocationCallbacks *allocator, VkDescriptorUpdateTemplate *handle)
{
    size_t entry_bytes = info->descriptorUpdateEntryCount * sizeof *info->pDescriptorUpdateEntries;
    struct descriptor_template *template =
        object_create(device_from_handle(device), allocator, sizeof *template + entry_bytes);
    if (!template)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    template->bind_point = info->pipelineBindPoint;
    template->entry_count = info->descriptorUpdateEntryCount;
    memcpy(template->entries, info->pDescriptorUpdateEntries, entry_bytes);
    *handle = descriptor_template_to_handle(template);
    return VK_SUCCESS;
}

void tuff_DestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate template,
                                          const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, descriptor_template_from_handle(template));
}

void descriptor_template_apply(const struct descriptor_template *template, const struct set_contents *contents,
                               const void *data)
{
    for (uint32_t i = 0; i < template->entry_count; i++)
        set_contents_write_entry(contents, &template->entries[i], data);
}

void tuff_UpdateDescriptorSetWithTemplate(UNUSED VkDevice device, VkDescriptorSet set,
                                          VkDescriptorUpdateTemplate template, const void *data)
{
    descriptor_template_apply(descriptor_template_from_handle(template), &descriptor_set_from_handle(set)->contents,
                              data);
}
