/*
 * Keeps the decoded planes of compressed images up to date. The blocks can be written in four ways:
 *  - by a copy, on the queue or on the host, which decodes its region;
 *  - as an attachment with a block-texel view, which is decoded when the pass ends;
 *  - as a storage image with a block-texel view, which is decoded at the next barrier on that image;
 *  - through memory, by the host or an aliasing resource, if the tiling is linear. Such a "mapped" image is decoded
 *    at barriers on it and before every submission.
 */
#pragma once

#include "image.h"

struct command_buffer;
struct device;
struct device_memory;

/* Does nothing unless the image has decoded planes. The work is recorded or, with `commands` NULL, done at once. */
void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box);

/* The same for what may have been written before a barrier or a layout transition. */
void decode_at_barrier(struct device *device, struct command_buffer *commands, const struct image *image,
                       const VkImageSubresourceRange *range, VkImageLayout old_layout);

void watch_if_mapped_image(struct device *device, struct image *image, const struct device_memory *memory);
void forget_mapped_image(struct device *device, struct image *image);
void forget_mapped_images_in(struct device *device, const struct device_memory *memory);
bool has_mapped_images(struct device *device);

/* A `submission.finish` whose context is the device. */
void decode_mapped_images(void *context);
