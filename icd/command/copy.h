/* Copies to and from images, which commands and host image copies have in common. */
#pragma once

#include "icd/resource/image.h"

struct command_buffer;
struct device;

/* With `commands`, a copy is recorded there. Without, it is done at once. */
struct copier {
    struct device *device;
    struct command_buffer *commands;
};

void copy_image_to_image(struct copier copier, VkImage source, VkImage target, const VkImageCopy2 *region);

/* `region->bufferOffset` counts from `bytes`. */
void copy_bytes_to_image(struct copier copier, const void *bytes, VkImage image, const VkBufferImageCopy2 *region);
void copy_image_to_bytes(struct copier copier, VkImage image, void *bytes, const VkBufferImageCopy2 *region);

/* One aspect of an image-to-image region. */
struct transfer_copy copy_of_aspect(const struct image *source, const struct image *target, const VkImageCopy2 *region,
                                    VkImageAspectFlags source_aspect);

/* A region that names one aspect on each side may pair different ones. Otherwise each goes to its like. */
static inline VkImageAspectFlags paired_aspect(VkImageAspectFlags source_aspect, VkImageAspectFlags target_aspects)
{
    return is_power_of_two(target_aspects) ? target_aspects : source_aspect;
}
