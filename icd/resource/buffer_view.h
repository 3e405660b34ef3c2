/* VkBufferView: a ready descriptor. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct buffer_view {
    struct object object;
    struct image_descriptor descriptor;
};

DEFINE_HANDLE(buffer_view, VkBufferView)

VkResult buffer_view_describe(VkFormat vk_format, uint8_t *bytes, uint64_t size, struct image_descriptor *descriptor);
