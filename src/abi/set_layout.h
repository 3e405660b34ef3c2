/* Where a shader finds the descriptors of a set. */
#pragma once

#include "abi/descriptor.h"

/*
 * Descriptor i lies at offset + i * stride of bound_set.descriptors or, for the dynamic buffer types, of
 * bound_set.dynamic_buffers. An inline uniform block is `count` bytes at `offset`. In a binding of the mutable type
 * each element is a combined_descriptor: samplers go to its sampler, everything else to its start. In a descriptor
 * buffer it is only as large as its largest type, and a sampler without an image goes to the start too.
 */
struct binding_layout {
    uint32_t number;
    VkDescriptorType type;
    VkDescriptorBindingFlags flags; /* with those of enum binding_flag */
    uint32_t count, offset, stride;
};

enum binding_flag {
    BINDING_SAMPLER_FIRST = 1 << 29, /* it is mutable, and the application puts a lone sampler at an element's start */
    BINDING_IN_BUFFER = 1 << 30,     /* it lies in a descriptor buffer, so what is not used may be garbage */
};

static inline bool binding_has_variable_count(const struct binding_layout *binding)
{
    return binding->flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
}

static inline bool descriptor_is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

/*
 * A set whose last binding has a variable count begins with that count, as a uint32_t in this many bytes.
 *
 * A set in a descriptor buffer has no such count, and no dynamic buffers. There, bound_set.dynamic_buffers points to
 * one buffer_descriptor for that binding: its first element, and as `size` how many elements fit in the buffer. If
 * none does, it points to a null descriptor.
 */
#define VARIABLE_COUNT_BYTES 16

struct set_layout {
    uint32_t binding_count;
    const struct binding_layout *bindings; /* by rising number */
};

/* A hash of where the first `count` bindings lie, and of what size of descriptor they hold. It is never 0. */
static inline uint32_t set_layout_signature(const struct set_layout *layout, uint32_t count)
{
    const uint32_t placing_flags = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT | BINDING_IN_BUFFER;
    uint64_t hash = count;
    for (const struct binding_layout *binding = layout->bindings; count--; binding++) {
        const uint32_t facts[] = {binding->count, binding->offset, binding->stride,
                                  descriptor_is_dynamic(binding->type), binding->flags & placing_flags};
        for (size_t i = 0; i < ARRAY_SIZE(facts); i++)
            hash = (hash ^ hash >> 29 ^ facts[i]) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return (uint32_t)(hash >> 32) | 1;
}

/* Returns NULL if the set has no binding with this number. */
static inline const struct binding_layout *set_layout_find(const struct set_layout *layout, uint32_t number)
{
    uint32_t low = 0;
    uint32_t high = layout->binding_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (layout->bindings[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low < layout->binding_count && layout->bindings[low].number == number ? &layout->bindings[low] : NULL;
}
