/* Descriptor sets, each with a layout and a pool of its own. */
#pragma once

#include "support/resources.h"

struct binding {
    VkDescriptorType type;
    VkDescriptorImageInfo image;
    VkDescriptorBufferInfo buffer;
    VkBufferView texels;
    VkAccelerationStructureKHR structure;
    bool is_next_element; /* of the array that the one before is in */
};

struct binding sampled_image(const struct image *image, VkSampler sampler);
struct binding storage_image(const struct image *image);
struct binding input_attachment(const struct image *image);
struct binding uniform_buffer(const struct buffer *buffer);
struct binding dynamic_uniform_buffer(const struct buffer *buffer, VkDeviceSize range);
struct binding storage_buffer(const struct buffer *buffer);
struct binding uniform_texel_buffer(VkBufferView view);
struct binding next_element(struct binding binding);

/* Sets with the same types of bindings can stand in for each other. */
struct set {
    VkDescriptorSetLayout layout;
    VkDescriptorSet handle;
};

/* The bindings are numbered from 0, and visible to all stages that may have them. */
struct set set_create(const struct binding *bindings, uint32_t count);
#define SET_OF(...) set_create((struct binding[]){__VA_ARGS__}, COUNT_OF(((struct binding[]){__VA_ARGS__})))
