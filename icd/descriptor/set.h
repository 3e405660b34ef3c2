/* VkDescriptorSet, and the writing of descriptors into sets and push descriptors. */
#pragma once

#include "icd/descriptor/set_layout.h"
#include "util/list.h"

struct dynamic_buffer {
    struct buffer_descriptor descriptor;
    uint64_t bytes_to_end; /* from descriptor.bytes to the buffer's end; limits the range after the dynamic offset */
};

/* The storage of a set or of push descriptors. */
struct set_contents {
    struct descriptor_set_layout *layout;
    uint8_t *descriptors;
    struct dynamic_buffer *dynamic_buffers;
    uint32_t variable_count;
};

struct descriptor_set {
    struct object object;
    struct link link; /* in its pool */
    struct set_contents contents;
};

DEFINE_HANDLE(descriptor_set, VkDescriptorSet)

/* These give a null descriptor for VK_NULL_HANDLE. */
struct sampler_descriptor descriptor_of_sampler(VkSampler handle);
struct image_descriptor descriptor_of_view(VkImageView handle, VkDescriptorType type);

/* Returns how many bytes `descriptors` must have. */
size_t set_contents_size(const struct descriptor_set_layout *layout, uint32_t variable_count);

/* Writes the variable count and the immutable samplers into zeroed storage. */
void set_contents_init(const struct set_contents *contents);

void set_contents_write(const struct set_contents *contents, uint32_t count, const VkWriteDescriptorSet *writes);

/* Writes the descriptors of one template entry, whose offset counts from `data`. Plain writes go this way too. */
void set_contents_write_entry(const struct set_contents *contents, const VkDescriptorUpdateTemplateEntry *entry,
                              const void *data);
