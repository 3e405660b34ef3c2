/*
 * Keeps the decoded planes of compressed images up to date.
 *
 * The blocks of most images are written only by copy commands, which decode the region that they write. But shaders and
 * render passes can write blocks through a block-texel view, and with linear tiling so can the host or an aliasing
 * resource. No command names those writes, so such an image is "watched": wherever a write can become visible, its
 * blocks are compared with a shadow copy of those last decoded, and the rows that differ are decoded again.
 *
 * The driver allocates the shadow copy and the decoded planes of a watched image itself. It may decode at any barrier,
 * and by then the memory that the image is bound to may be serving another resource.
 */
#pragma once

#include "icd/resource/image.h"

struct command_buffer;
struct device;
struct device_memory;

/*
 * Decodes a box whose blocks were written, if the image has decoded planes. The work is recorded or, if `commands` is
 * NULL, done at once.
 */
void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box);

/* Like decode_box(), for whatever may have been written before an image barrier or a layout transition. */
void decode_at_barrier(struct device *device, struct command_buffer *commands, const struct image *image,
                       const VkImageSubresourceRange *range, VkImageLayout old_layout);

/* Checks all watched images, for a dependency that names no image: a global memory barrier or a subpass dependency. */
void decode_at_global_barrier(struct command_buffer *commands);

/* Starts to watch the image if it needs that. Call it after image_bind(), whose decoded planes it replaces. */
VkResult decode_watch_image(struct device *device, struct image *image, const struct device_memory *memory);

/* Stops watching an image, and frees its shadow copy and decoded planes. */
void decode_forget_image(struct device *device, struct image *image);

/* Stops watching the images that are bound to memory which is about to be freed. */
void decode_forget_images_in(struct device *device, const struct device_memory *memory);

bool decode_has_watched_images(struct device *device);

/* Brings all watched images up to date. It is a callback for the queue's thread, and `context` is the device. */
void decode_watched_images(void *context);
