/* Resources that the support library cannot describe. They last until the end of the case. */
#pragma once

#include "harness/harness.h"

#define COPY_USAGE (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)

/* The first type among `requirements` that the host can map coherently. */
uint32_t mappable_type(VkMemoryRequirements requirements);

/* Of that type. `next` extends VkMemoryAllocateInfo. */
VkDeviceMemory memory_create(VkMemoryRequirements requirements, const void *next);
void *memory_map(VkDeviceMemory memory);

VkBuffer unbound_buffer_create(VkDeviceSize size, VkBufferUsageFlags usage, const void *next,
                               VkMemoryRequirements *requirements);

/* Full of random bits. It has a device address, and can be a storage buffer or hold texels. */
struct buffer addressable_buffer_create(VkDeviceSize size);
VkDeviceAddress address_of(const struct buffer *buffer);
VkBufferView texel_view_create(const struct buffer *buffer, VkFormat format, VkDeviceSize offset, VkDeviceSize range);

/* These fill in sType. Counts of 0 stand for 1 in an image, and for all that remain in a view. */
VkImage unbound_image_create(VkImageCreateInfo info);
VkImageView view_create(VkImageViewCreateInfo info);

void image_bind(VkImage image);
void image_change_layout(VkImage image, VkImageAspectFlags aspects, VkImageLayout from);

/* All of the above: bound, and in the general layout. */
VkImage general_image_create(VkImageCreateInfo info, VkImageAspectFlags aspects);

/* These copy tightly packed texels from or to the corner of a subresource, and wait. */
void image_upload(VkImage image, VkImageSubresourceLayers where, VkExtent3D extent, const void *bytes, size_t size);
void *image_download(VkImage image, VkImageSubresourceLayers where, VkExtent3D extent, size_t size);

VkFormatProperties3 features_of(VkFormat format);

/* Whether a round can run. Like need(), it fails the case if Tuff lacks what is wanted. */
bool has_features(VkFormatFeatureFlags2 offered, VkFormatFeatureFlags2 wanted);
