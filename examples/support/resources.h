/* Buffers, images and samplers. */
#pragma once

#include "support/gpu.h"

/* Mapped, coherent, and fit for every use. */
struct buffer {
    VkBuffer handle;
    VkDeviceSize size;
    void *data;
};

/* `contents` may be NULL, which leaves them undefined. */
struct buffer buffer_create(VkDeviceSize size, const void *contents);
struct buffer buffer_create_for(VkDeviceSize size, const void *contents, VkBufferUsageFlags further_usage);

/* Buffers have addresses only on a device with acceleration structures. */
VkDeviceAddress buffer_device_address(const struct buffer *buffer);

static inline VkDeviceSize round_up_to(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

/* Two-dimensional, and in the general layout outside render passes. */
struct image {
    VkFormat format;
    uint32_t width, height;
    uint32_t levels;               /* 0 stands for 1 */
    VkSampleCountFlagBits samples; /* 0 stands for 1 */
    VkImageUsageFlags usage;       /* transfers are always allowed */
    uint32_t layers;               /* 0 stands for 1; more make an array */
    VkImageCreateFlags flags;      /* with the cube flag, the view is a cube */
    VkImage handle;
    VkImageView view;
};

/* Completes the description with its handles. */
struct image image_create(struct image image);

/* The same image with a view in another format or for fewer uses. One with extended usage has no view before. */
struct image image_viewed_as(struct image image, VkFormat format, VkImageUsageFlags usage);

/* The same image with a view of only its depth or its stencil. */
struct image image_aspect_viewed(struct image image, VkImageAspectFlags aspect);

VkImageAspectFlags image_format_aspects(VkFormat format);

/* A colour or depth attachment that can be sampled too, unless it is multisampled or has stencil. */
struct image attachment_create(VkFormat format, uint32_t width, uint32_t height, VkSampleCountFlagBits samples);

/* A sampled image of four bytes a texel, with a full mip chain. */
struct image texture_create(VkFormat format, uint32_t size, const void *texels);

uint32_t full_mip_chain(uint32_t width, uint32_t height);
VkExtent3D image_level_extent(const struct image *image, uint32_t level);

/* All layers of a level, tightly packed in the buffer. Of a depth and stencil image, the depth. */
VkBufferImageCopy image_level_region(const struct image *image, uint32_t level);

/* These two submit and wait. */
void image_write(const struct image *image, uint32_t level, const void *texels, size_t texel_size);
void *image_read(const struct image *image, uint32_t level, size_t texel_size);

/* Scales a whole level onto another. */
void image_blit(VkCommandBuffer commands, const struct image *from, uint32_t from_level, const struct image *to,
                uint32_t to_level, VkFilter filter);
void image_build_mip_chain(VkCommandBuffer commands, const struct image *image);

/* Filters between levels as it does within them. An anisotropy of 1 turns that off. */
VkSamplerCreateInfo sampler_info(VkFilter filter, VkSamplerAddressMode address_mode, float anisotropy);
VkSampler sampler_create(VkSamplerCreateInfo info);
