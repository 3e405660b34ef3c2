/* What the clear commands share with render passes, which also clear images. */
#pragma once

#include "image/transfer.h"

struct command_buffer;

/* Returns one aspect of a clear value as texel_pack_clear() takes it: depth or stencil is the first component. */
VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect);

/* Records a clear of a box in memory, outside any render pass. */
void clear_record(struct command_buffer *commands, struct surface target, struct box box, VkClearColorValue value);
