/* Creates buffer views. Shaders see a texel buffer as an image of one row. */
#include "icd/resource/buffer_view.h"

#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "image/format_features.h"

VkResult buffer_view_describe(VkFormat vk_format, uint8_t *bytes, uint64_t size, struct image_descriptor *descriptor)
{
    const struct format *format = format_get(vk_format);
    if (!format_buffer_features(format))
        return REFUSE(VK_ERROR_UNKNOWN, "a texel buffer cannot have format %d", vk_format);
    *descriptor = (struct image_descriptor){
        .width = (uint32_t)MIN(size / format->block_bytes, MAX_TEXEL_BUFFER_ELEMENTS),
        .height = 1,
        .slices = 1,
        .level_count = 1,
        .samples = 1,
    };
    descriptor->texels = bytes;
    descriptor->key.format = format_id_of(format);
    descriptor->key.swizzle = SWIZZLE_IDENTITY;
    descriptor->key.sparse = holes_may_lie_at(bytes);
    return VK_SUCCESS;
}

VkResult tuff_CreateBufferView(VkDevice device, const VkBufferViewCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkBufferView *handle)
{
    struct span range = buffer_span(info->buffer, info->offset, info->range);
    if (!range.size)
        return REFUSE(VK_ERROR_UNKNOWN, "vkCreateBufferView: the buffer has no memory bound, or nothing at the offset");
    struct image_descriptor descriptor;
    VkResult result = buffer_view_describe(info->format, range.bytes, range.size, &descriptor);
    if (result != VK_SUCCESS)
        return result;
    struct buffer_view *view = object_create(device_from_handle(device), allocator, sizeof *view);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    view->descriptor = descriptor;
    *handle = buffer_view_to_handle(view);
    return VK_SUCCESS;
}

void tuff_DestroyBufferView(VkDevice device, VkBufferView view, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, buffer_view_from_handle(view));
}
