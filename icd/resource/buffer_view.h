/* VkBufferView. It holds a finished descriptor, which a descriptor write only has to copy. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct buffer_view {
    struct object object;
    struct image_descriptor descriptor;
};

DEFINE_HANDLE(buffer_view, VkBufferView)

/* Makes the descriptor of a texel buffer. Fails if texel buffers cannot have the format. */
VkResult buffer_view_describe(VkFormat vk_format, uint8_t *bytes, uint64_t size, struct image_descriptor *descriptor);
