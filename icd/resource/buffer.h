/* VkBuffer. Its device address is its host address. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/compiler.h"

struct buffer {
    struct object object;
    uint8_t *bytes;
    uint64_t size;
    struct addressed_range range;
};

DEFINE_HANDLE(buffer, VkBuffer)

static inline uint8_t *buffer_address(VkBuffer handle, uint64_t offset)
{
    return buffer_from_handle(handle)->bytes + offset;
}

/* How much of a range, which may be VK_WHOLE_SIZE, lies inside the buffer. */
static inline uint64_t buffer_range(const struct buffer *buffer, uint64_t offset, uint64_t size)
{
    return offset < buffer->size ? MIN(size, buffer->size - offset) : 0;
}
