/* VkBufferView: a ready descriptor. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct buffer_view {
    struct object object;
    struct image_descriptor descriptor;
};

DEFINE_HANDLE(buffer_view, VkBufferView)

VkResult describe_texel_buffer(VkFormat vk_format, uint8_t *bytes, uint64_t size, struct image_descriptor *descriptor);
