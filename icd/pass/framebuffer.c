/* Creates and destroys framebuffers. */
#include "icd/pass/framebuffer.h"

#include "icd/device/device.h"

VkResult tuff_CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkFramebuffer *handle)
{
    uint32_t count = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT ? 0 : info->attachmentCount;
    struct framebuffer *framebuffer =
        object_create(device_from_handle(device), allocator, sizeof *framebuffer + count * sizeof(VkImageView));
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->layers = info->layers;
    framebuffer->view_count = count;
    for (uint32_t i = 0; i < count; i++)
        framebuffer->views[i] = info->pAttachments[i];
    *handle = framebuffer_to_handle(framebuffer);
    return VK_SUCCESS;
}

void tuff_DestroyFramebuffer(VkDevice device, VkFramebuffer framebuffer, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, framebuffer_from_handle(framebuffer));
}
