/* VkBuffer. Shaders run in the application's process, so a buffer's device address is its host address. */
#pragma once

#include "icd/device/object.h"
#include "icd/resource/sparse.h"
#include "pipeline/compiler.h"
#include "util/list.h"

struct buffer {
    struct object object;
    uint8_t *bytes;
    uint64_t size;
    struct sparse_resource sparse;
    bool lacks_padding;           /* its memory is the application's own, and may end before a page that faults */
    struct addressed_range range; /* listed with the compiler under TUFF_DEBUG=bounds */
    bool holds_descriptors;
    struct link descriptor_link; /* in the device's list of descriptor buffers */
};

DEFINE_HANDLE(buffer, VkBuffer)

static inline uint8_t *buffer_address(VkBuffer handle, uint64_t offset)
{
    return buffer_from_handle(handle)->bytes + offset;
}

/* Returns how many bytes of a range lie inside the buffer. `size` may be VK_WHOLE_SIZE. */
static inline uint64_t buffer_range(const struct buffer *buffer, uint64_t offset, uint64_t size)
{
    return offset < buffer->size ? MIN(size, buffer->size - offset) : 0;
}

struct span {
    uint8_t *bytes;
    uint64_t size;
};

/* Returns a range of a buffer, clamped to the buffer's end. It is empty for VK_NULL_HANDLE, and without memory. */
static inline struct span buffer_span(VkBuffer buffer, uint64_t offset, uint64_t size)
{
    if (!buffer || !buffer_from_handle(buffer)->bytes)
        return (struct span){0};
    return (struct span){buffer_address(buffer, offset), buffer_range(buffer_from_handle(buffer), offset, size)};
}
