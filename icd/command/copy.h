/* Copies, shared by the direct and the indirect copy commands and by host image copies. */
#pragma once

#include "icd/command/misuse.h"

struct device;

/* Says where a copy goes: it is recorded into `call.commands` or, if that is NULL, done at once. */
struct copier {
    struct device *device;
    struct api_call call;
};

/* These three return false if they have dropped the copy as invalid. */
bool copy_image_to_image(struct copier copier, VkImage source, VkImage target, const VkImageCopy2 *region);

/* `region->bufferOffset` counts from `bytes`. */
bool copy_bytes_to_image(struct copier copier, struct span bytes, VkImage image, const VkBufferImageCopy2 *region);
bool copy_image_to_bytes(struct copier copier, VkImage image, struct span bytes, const VkBufferImageCopy2 *region);

/* Records the copy of all of one range to the start of another. */
void copy_addresses(struct api_call call, VkDeviceAddressRangeKHR from, VkDeviceAddressRangeKHR to);

/* Describes the copy of one aspect of an image-to-image region. Returns false if the images do not allow it. */
bool copy_of_aspect(struct api_call call, const struct image *source, const struct image *target,
                    const VkImageCopy2 *region, VkImageAspectFlags source_aspect, struct transfer_copy *copy);

/*
 * Returns the aspect that a source aspect is copied to. A single target aspect may differ from the source's, as when a
 * plane is copied to a colour image. With both depth and stencil, each goes to the same aspect.
 */
static inline VkImageAspectFlags copy_target_aspect(VkImageAspectFlags source_aspect, VkImageAspectFlags target_aspects)
{
    return is_power_of_two(target_aspects) ? target_aspects : source_aspect;
}
