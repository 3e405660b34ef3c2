/* Ties a compressed image to its decoded copies (image/decoded_copy.h). These calls do nothing for other images. */
#pragma once

#include "icd/resource/image.h"

struct command_buffer;
struct device;

/* Sizes the budget of all decoded copies by the heap. */
void compressed_set_budget(void);

/* How many decoded copies the image needs room for. */
uint32_t compressed_copy_count(const struct device *device, const VkImageCreateInfo *info);

void compressed_init(const struct device *device, struct image *image, const VkImageCreateInfo *info);
void compressed_finish(struct image *image);

/* The copy that a view with this reading (format_list_readings()) samples, or else that of the image's own format. */
struct decoded_copy *compressed_copy_for(const struct image *image, const struct format *reading);

/* Follows every write to an image by a command. It is recorded or, if `commands` is NULL, done at once. */
void compressed_note_write(struct device *device, struct command_buffer *commands, const struct image *image,
                           uint32_t level, struct box box);
