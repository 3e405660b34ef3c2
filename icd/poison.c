#include "poison.h"

#include "clear.h"
#include "command_buffer.h"
#include "image_view.h"

#define LOUD_INTEGER 0xA5A5A5A5

static VkClearValue loud_value(const struct image *image)
{
    const struct format *format = image->layout.format;
    if (!(format->aspects & VK_IMAGE_ASPECT_COLOR_BIT))
        return (VkClearValue){.depthStencil = {0.25F, LOUD_INTEGER}};
    if (format_is_integer(format))
        return (VkClearValue){.color.uint32 = {LOUD_INTEGER, LOUD_INTEGER, LOUD_INTEGER, LOUD_INTEGER}};
    return (VkClearValue){.color.float32 = {1, 0, 1, 1}};
}

const struct rendering_setup *poison_loads(struct command_buffer *commands, const struct rendering_setup *setup)
{
    struct rendering_setup *copy = command_buffer_alloc(commands, sizeof *copy);
    if (!copy)
        return NULL;
    *copy = *setup;
    for (struct attachment_use *use = copy->attachments; use < copy->attachments + ATTACHMENT_COUNT; use++) {
        if (use->view && use->load == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
            use->load = VK_ATTACHMENT_LOAD_OP_CLEAR;
            use->clear_value = loud_value(use->view->image);
        }
    }
    return copy;
}

void poison_stores(struct command_buffer *commands, const struct rendering_setup *setup)
{
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment_use *use = &setup->attachments[i];
        if (!use->view || use->store != VK_ATTACHMENT_STORE_OP_DONT_CARE || use->used_later)
            continue;
        VkClearValue value = loud_value(use->view->image);
        rendering_clear_ahead(commands, setup, use->view, attachment_aspect(i), setup->view_mask, &value);
    }
}

void poison_range(struct command_buffer *commands, const struct image *image, const VkImageSubresourceRange *range)
{
    /* Clears take neither blocks nor planes, and cover all slices where maintenance 9 lets a barrier name some. */
    const struct format *format = image->layout.format;
    bool is_ycbcr = format->plane_count > 1 && !(format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT);
    if (format->block_width > 1 || is_ycbcr || (image->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT))
        return;
    VkClearValue value = loud_value(image);
    record_image_clear(commands, image, &value, range);
}
