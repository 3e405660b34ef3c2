/* Descriptor sets with layouts that the support library cannot describe. They last until the end of the case. */
#pragma once

#include "harness/dispatch.h"

#define MAX_LAYOUT_BINDINGS 20

/* Bindings are numbered by their place, up to the first with a count of 0, and visible to compute shaders. */
struct layout_info {
    struct {
        VkDescriptorType type;
        uint32_t count;
        const VkSampler *immutable_samplers;
    } bindings[MAX_LAYOUT_BINDINGS];
    VkDescriptorSetLayoutCreateFlags flags;
    VkDescriptorBindingFlags binding_flags; /* of every binding */
    uint32_t variable_count;                /* if not 0, the last binding is variable, and this long in the set */
    const void *next;
};

VkDescriptorSetLayout set_layout_create(const struct layout_info *info);

/* Nothing is written to it yet. */
struct set empty_set_create(const struct layout_info *info);

void set_write(const struct set *set, uint32_t number, uint32_t element, struct binding binding);
void set_write_texels(const struct set *set, uint32_t number, uint32_t element, VkDescriptorType type,
                      VkBufferView view);

/* An image in the general layout. */
struct binding image_binding(VkDescriptorType type, VkImageView view, VkSampler sampler);

/* Creates a pipeline, dispatches it and waits. */
void run_with_set(const char *shader, uint32_t variant, const struct set *set, uint32_t workgroups);

/* What a compute pipeline can have besides a shader and a set. */
struct pipeline_extensions {
    const void *next, *stage_next;
    VkPipelineCreateFlags flags;
    VkPipelineShaderStageCreateFlags stage_flags;
    const VkSpecializationInfo *constants;
};

/* Owned, and without push constants. */
VkPipelineLayout pipeline_layout_of(const struct set *set);

/* Like run_with_set(), for one workgroup. */
void run_extended(const char *shader, const struct set *set, struct pipeline_extensions extensions);
