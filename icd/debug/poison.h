/*
 * TUFF_DEBUG=poison for images. Contents that Vulkan leaves undefined are cleared to a value that stands out, so that
 * an application which relies on them fails visibly.
 */
#pragma once

#include "icd/pass/rendering.h"
#include "icd/resource/image.h"

struct device;

/*
 * Returns a copy of the setup in which each DONT_CARE load is a clear, or NULL when out of memory. The copy lasts as
 * long as the recording.
 */
const struct rendering_setup *poison_loads(struct command_buffer *commands, const struct rendering_setup *setup);

/* Poisons the render area of an attachment. Call it outside the pass; the arguments are rendering_clear_ahead()'s. */
void poison_attachment(struct command_buffer *commands, const struct rendering_setup *setup,
                       const struct image_view *view, VkImageAspectFlags aspects, uint32_t views);

/* Poisons the attachments whose store operation is DONT_CARE. Call it after the pass has ended. */
void poison_stores(struct command_buffer *commands, const struct rendering_setup *setup);

/*
 * Poisons a range that leaves VK_IMAGE_LAYOUT_UNDEFINED. The work is recorded or, if `commands` is NULL, done at once.
 */
void poison_range(struct device *device, struct command_buffer *commands, const struct image *image,
                  const VkImageSubresourceRange *range);
