/* VkDescriptorSetLayout. Sets and pipeline layouts may outlive its handle, so it is reference-counted. */
#pragma once

#include "abi/set_layout.h"
#include "icd/device/device.h"

struct descriptor_set_layout {
    struct object object;
    atomic_uint references;
    struct set_layout layout;
    const struct sampler_descriptor **immutable_samplers; /* for each of layout.bindings: its samplers, or NULL */
    const struct binding_layout *variable_binding;        /* NULL if there is none */
    uint32_t size;                                        /* bytes of descriptors, without variable_binding's */
    uint32_t dynamic_count;
    uint32_t signature; /* of all bindings; see set_layout_signature() */
    bool has_immutable_samplers, has_inline_blocks;
    bool is_in_buffer; /* its sets lie in descriptor buffers */
};

DEFINE_HANDLE(descriptor_set_layout, VkDescriptorSetLayout)

/* These add and drop a reference. Both accept NULL. */
struct descriptor_set_layout *descriptor_set_layout_retain(struct descriptor_set_layout *layout);
void descriptor_set_layout_release(struct device *device, struct descriptor_set_layout *layout);

/* Returns the bytes of one array element, or 0 for an unknown type. An inline uniform block is an array of bytes. */
uint32_t descriptor_stride(VkDescriptorType type);
