/* Clears of images and attachments. */
#pragma once

#include "image/transfer.h"

struct command_buffer;

/* One aspect of a clear value, as texel_pack_clear() takes it. */
VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect);

void clear_record(struct command_buffer *commands, struct surface target, struct box box, VkClearColorValue value);
