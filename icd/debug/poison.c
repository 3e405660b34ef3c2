/* Records the clears that TUFF_DEBUG=poison adds for DONT_CARE operations and for undefined layouts. */
#include "icd/debug/poison.h"

#include "icd/command/clear.h"
#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/resource/compressed.h"
#include "icd/resource/image_view.h"
#include "image/texel.h"
#include "util/poison.h"

#define POISON_INTEGER 0xA5A5A5A5

/* Returns a value that stands out: magenta, an unlikely integer, or a depth that is neither near nor far. */
static VkClearValue poison_value(const struct image *image)
{
    const struct format *format = image->layout.format;
    if (!(format->aspects & VK_IMAGE_ASPECT_COLOR_BIT))
        return (VkClearValue){.depthStencil = {0.25F, POISON_INTEGER}};
    if (format_is_integer(format))
        return (VkClearValue){.color.uint32 = {POISON_INTEGER, POISON_INTEGER, POISON_INTEGER, POISON_INTEGER}};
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
            use->clear_value = poison_value(use->view->image);
        }
    }
    return copy;
}

void poison_attachment(struct command_buffer *commands, const struct rendering_setup *setup,
                       const struct image_view *view, VkImageAspectFlags aspects, uint32_t views)
{
    VkClearValue value = poison_value(view->image);
    rendering_clear_ahead(commands, setup, view, aspects, views, &value);
}

void poison_stores(struct command_buffer *commands, const struct rendering_setup *setup)
{
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment_use *use = &setup->attachments[i];
        if (use->view && use->store == VK_ATTACHMENT_STORE_OP_DONT_CARE && !use->used_later)
            poison_attachment(commands, setup, use->view, attachment_aspect(i), setup->view_mask);
    }
}

/* A format with blocks of several texels has no clear value, so it gets a pattern of bytes. */
static void pack_poison_texel(const struct image *image, struct transfer_clear *clear)
{
    const struct format *format = clear->target.format;
    VkClearValue value = poison_value(image);
    VkClearColorValue color = clear_value_of_aspect(&value, format->aspects);
    if (format->block_width > 1)
        poison_bytes(clear->texel, format->block_bytes);
    else
        texel_pack_clear(format, &color, clear->texel);
}

void poison_range(struct device *device, struct command_buffer *commands, const struct image *image,
                  const VkImageSubresourceRange *range)
{
    const struct format *format = image->layout.format;
    uint32_t planes = range->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT ? low_bits(format->plane_count) : 0;
    for_each_bit(bit, range->aspectMask)
        planes |= 1U << format_plane_of_aspect(format, 1U << bit);

    /*
     * With maintenance9, the layers of a barrier on such a 3D image select depth slices (Vulkan, "Image Memory
     * Barriers").
     */
    bool layers_are_slices = image->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT && device->features.maintenance9;

    for_each_bit(plane, planes) {
        for (uint32_t i = 0, level = range->baseMipLevel; i < image_level_count(image, range); i++, level++) {
            struct transfer_clear clear = {.target = image_level(image, plane, level)};
            clear.box = image_range_box(image, &clear.target, range);
            if (layers_are_slices) {
                clear.box.offset.z = (int32_t)MIN(range->baseArrayLayer, clear.target.slices);
                clear.box.extent.depth = MIN(range->layerCount, clear.target.slices - clear.box.offset.z);
            }
            pack_poison_texel(image, &clear);
            if (commands)
                RECORD_COMMAND(commands, CLEAR, clear);
            else
                transfer_clear(NULL, &clear);
            compressed_note_write(device, commands, image, level, clear.box);
        }
    }
}
