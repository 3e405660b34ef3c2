/* The commands that clear images and attachments (Vulkan, "Clear Commands"). */
#include "icd/command/clear.h"

#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/resource/image.h"
#include "image/texel.h"

VkClearColorValue clear_value_of_aspect(const VkClearValue *value, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT)
        return (VkClearColorValue){.float32 = {value->depthStencil.depth}};
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return (VkClearColorValue){.uint32 = {value->depthStencil.stencil & UINT8_MAX}};
    return value->color;
}

void clear_record(struct command_buffer *commands, struct surface target, struct box box, VkClearColorValue value)
{
    if (!misuse_check_box((struct api_call){commands, "a clear"}, &target, box))
        return;
    struct transfer_clear clear = {.target = target, .box = box};
    texel_pack_clear(target.format, &value, clear.texel);
    RECORD_COMMAND(commands, CLEAR, clear);
}

static void record_image_clear(struct command_buffer *commands, const struct image *image, const VkClearValue *value,
                               const VkImageSubresourceRange *range)
{
    for_each_bit(bit, range->aspectMask & image->layout.format->aspects) {
        for (uint32_t i = 0; i < image_level_count(image, range); i++) {
            struct surface level = image_aspect_level(image, 1U << bit, range->baseMipLevel + i);
            clear_record(commands, level, image_range_box(image, &level, range),
                         clear_value_of_aspect(value, 1U << bit));
        }
    }
}

static bool format_allows_clear(struct api_call call, const struct format *format, VkImageAspectFlags aspects)
{
    return (format->aspects & aspects && format->encoding != ENCODING_COMPRESSED && !format_is_ycbcr(format)) ||
           misuse_report(call, "an image of %s cannot be cleared with this command", format->name);
}

/* `aspects` are those that `value` is meant for. */
static void clear_image(struct api_call call, const struct image *image, VkImageAspectFlags aspects,
                        const VkClearValue *value, uint32_t count, const VkImageSubresourceRange *ranges)
{
    for (uint32_t i = 0; i < count; i++)
        if (misuse_check_subresources(call, image, &ranges[i]) &&
            format_allows_clear(call, image->layout.format, aspects))
            record_image_clear(call.commands, image, value, &ranges[i]);
}

void tuff_CmdClearColorImage(VkCommandBuffer handle, VkImage image, UNUSED VkImageLayout layout,
                             const VkClearColorValue *color, uint32_t count, const VkImageSubresourceRange *ranges)
{
    clear_image(API_CALL(handle, "vkCmdClearColorImage"), image_from_handle(image), VK_IMAGE_ASPECT_COLOR_BIT,
                &(VkClearValue){.color = *color}, count, ranges);
}

void tuff_CmdClearDepthStencilImage(VkCommandBuffer handle, VkImage image, UNUSED VkImageLayout layout,
                                    const VkClearDepthStencilValue *value, uint32_t count,
                                    const VkImageSubresourceRange *ranges)
{
    clear_image(API_CALL(handle, "vkCmdClearDepthStencilImage"), image_from_handle(image),
                VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, &(VkClearValue){.depthStencil = *value}, count,
                ranges);
}

static bool clears_attachment(const VkClearAttachment *clear, unsigned attachment)
{
    return (clear->aspectMask & attachment_aspect(attachment)) &&
           (!attachment_is_color(attachment) || attachment == clear->colorAttachment);
}

void tuff_CmdClearAttachments(VkCommandBuffer handle, uint32_t count, const VkClearAttachment *clears,
                              uint32_t rect_count, const VkClearRect *rects)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    for (const VkClearAttachment *clear = clears; clear < clears + count; clear++) {
        for (unsigned attachment = 0; attachment < ATTACHMENT_COUNT; attachment++) {
            if (!commands->rendering.targets.formats[attachment] || !clears_attachment(clear, attachment))
                continue;
            VkClearColorValue value = clear_value_of_aspect(&clear->clearValue, attachment_aspect(attachment));
            for (uint32_t i = 0; i < rect_count; i++)
                RECORD_COMMAND(commands, CLEAR_ATTACHMENT, (struct attachment_clear){attachment, rects[i], value});
        }
    }
}
