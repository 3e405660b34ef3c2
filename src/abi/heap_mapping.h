/* Where a shader's bindings lie when it uses descriptor heaps. Mappings are hashed and stored as bytes. */
#pragma once

#include "abi/descriptor.h"

/* The way to a descriptor: the members of the VkDescriptorMappingSource* structures, with 0 for any that one lacks. */
struct heap_route {
    uint32_t heap_offset;
    uint32_t push_offset; /* in the push data, or in the shader record */
    uint32_t address_offset, index_stride, array_stride;
};

struct heap_mapping {
    uint32_t set, first_binding, binding_count;
    VkSpirvResourceTypeFlagsEXT resource_mask;
    VkDescriptorMappingSourceEXT source;
    struct heap_route route, sampler_route; /* the second is for the sampler of a combined descriptor */
    VkBool32 shares_index;                  /* one word holds the indices of both routes */
    VkBool32 embeds_sampler;
    struct sampler_descriptor sampler;
};

struct heap_mappings {
    uint32_t count;
    const struct heap_mapping *items;
};
