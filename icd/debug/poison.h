/* TUFF_DEBUG=poison for images: contents that Vulkan leaves undefined are cleared to a loud value. */
#pragma once

#include "icd/pass/rendering.h"
#include "icd/resource/image.h"

struct device;

/* The setup with clears for its DONT_CARE loads. It lasts as long as the commands. NULL when out of memory. */
const struct rendering_setup *poison_loads(struct command_buffer *commands, const struct rendering_setup *setup);

/* Outside the pass, with the arguments of rendering_clear_ahead(). */
void poison_attachment(struct command_buffer *commands, const struct rendering_setup *setup,
                       const struct image_view *view, VkImageAspectFlags aspects, uint32_t views);

/* After the pass. */
void poison_stores(struct command_buffer *commands, const struct rendering_setup *setup);

/* For a transition from the undefined layout. The work is recorded or, with `commands` NULL, done at once. */
void poison_range(struct device *device, struct command_buffer *commands, const struct image *image,
                  const VkImageSubresourceRange *range);
