/*
 * Keeps the decoded planes of compressed images up to date.
 *
 * The blocks of most images are written only by copies, which decode their region. But shaders and passes can write
 * them through a block-texel view, and with linear tiling so can the host or an aliasing resource. No command names
 * those writes, so such an image is "watched": wherever a write can become visible, its blocks are compared with a
 * copy of those last decoded, and the rows that differ are decoded again. The copy and the decoded planes are in
 * memory of the image's own, because the memory that it is bound to may be serving another resource by then.
 */
#pragma once

#include "icd/resource/image.h"

struct command_buffer;
struct device;
struct device_memory;

/* Does nothing unless the image has decoded planes. The work is recorded or, with `commands` NULL, done at once. */
void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box);

/* The same for what may have been written before a barrier on the image, or a layout transition. */
void decode_at_barrier(struct device *device, struct command_buffer *commands, const struct image *image,
                       const VkImageSubresourceRange *range, VkImageLayout old_layout);

/* For a dependency that names no image: a global memory barrier, or one of a render pass. */
void decode_at_global_barrier(struct command_buffer *commands);

/* After image_bind(). Does nothing for an image that needs no watching. */
VkResult decode_watch_image(struct device *device, struct image *image, const struct device_memory *memory);
void decode_forget_image(struct device *device, struct image *image);
void decode_forget_images_in(struct device *device, const struct device_memory *memory);
bool decode_has_watched_images(struct device *device);

/* A `submission.finish` whose context is the device. */
void decode_watched_images(void *context);
