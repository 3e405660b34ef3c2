/* Sets in descriptor buffers. They last until the end of the case. */
#pragma once

#include "harness/dispatch.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name
#define MAX_BUFFERED_BINDINGS 10

/* Bindings are numbered by their place, up to the first with a count of 0, and visible to all stages. */
struct buffered_layout {
    struct {
        VkDescriptorType type;
        uint32_t count;
        const VkSampler *immutable_samplers;
    } bindings[MAX_BUFFERED_BINDINGS];
    VkDescriptorSetLayoutCreateFlags flags; /* besides that for descriptor buffers */
    const void *next;
};

struct buffered_set {
    struct set set; /* without a handle */
    struct buffer buffer;
    VkDeviceSize offset; /* not 0 */
};

/* Each case begins with this. */
void need_descriptor_buffers(void);

VkPhysicalDeviceDescriptorBufferPropertiesEXT buffer_properties(void);
size_t descriptor_size(VkDescriptorType type);
struct set buffered_layout_create(const struct buffered_layout *info);

/* The buffer starts as random bytes. It ends `size` bytes into the set, or with it if that is 0. */
struct buffered_set buffered_set_create(struct set layout, VkDeviceSize size);

/* From the start of the set's buffer. */
VkDeviceSize binding_offset(const struct buffered_set *set, uint32_t number);

/* Returns where the descriptor went. The elements before it are as large as its own type. */
uint8_t *put(const struct buffered_set *set, uint32_t number, uint32_t element, VkDescriptorGetInfoEXT descriptor);
void get_descriptor(VkDescriptorGetInfoEXT descriptor, void *target);

/* These two give a null descriptor for NULL. */
VkDescriptorGetInfoEXT describe_buffer(VkDescriptorType type, const struct buffer *buffer); /* texels are R32_UINT */
VkDescriptorGetInfoEXT describe_image(VkDescriptorType type, VkImageView view, VkSampler sampler);
VkDescriptorGetInfoEXT describe_sampler(VkSampler sampler);

struct pipeline buffered_pipeline_create(const char *shader, uint32_t variant, const struct set *const sets[MAX_SETS]);

void bind_buffer_of(VkCommandBuffer commands, const struct buffered_set *set);

/* Binds the pipeline, the set's buffer, and the set as number 0. */
void buffered_bind(VkCommandBuffer commands, const struct pipeline *pipeline, const struct buffered_set *set);

/* Dispatches one workgroup, and waits. */
void buffered_run(const struct pipeline *pipeline, const struct buffered_set *set);
