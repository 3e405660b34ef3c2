#include "buffer_view.h"

#include "buffer.h"
#include "capabilities.h"
#include "device.h"
#include "image/format_features.h"

VkResult tuff_CreateBufferView(VkDevice device, const VkBufferViewCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkBufferView *handle)
{
    const struct format *format = format_get(info->format);
    if (!format_buffer_features(format))
        return REFUSE(VK_ERROR_UNKNOWN, "vkCreateBufferView: buffers cannot have format %d", info->format);
    struct buffer_view *view = object_create(device_from_handle(device), allocator, sizeof *view);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    uint64_t texels = buffer_range(buffer_from_handle(info->buffer), info->offset, info->range) / format->block_bytes;
    view->descriptor = (struct image_descriptor){
        .texels = buffer_address(info->buffer, info->offset),
        .width = (uint32_t)MIN(texels, MAX_TEXEL_BUFFER_ELEMENTS),
        .height = 1,
        .slices = 1,
        .level_count = 1,
        .samples = 1,
    };
    view->descriptor.key.format = format_id_of(format);
    view->descriptor.key.swizzle = SWIZZLE_IDENTITY;
    *handle = buffer_view_to_handle(view);
    return VK_SUCCESS;
}

void tuff_DestroyBufferView(VkDevice device, VkBufferView view, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, buffer_view_from_handle(view));
}
