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

struct span {
    uint8_t *bytes;
    uint64_t size;
};

/* A part of a buffer, cut to the buffer's end. A null buffer has no bytes. */
static inline struct span buffer_span(VkBuffer buffer, uint64_t offset, uint64_t size)
{
    if (!buffer)
        return (struct span){0};
    return (struct span){buffer_address(buffer, offset), buffer_range(buffer_from_handle(buffer), offset, size)};
}

/* NULL for a null buffer. */
static inline uint32_t *buffer_word(VkBuffer buffer, uint64_t offset)
{
    return buffer ? (uint32_t *)buffer_address(buffer, offset) : NULL;
}
