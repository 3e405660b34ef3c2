/* The commands that blit and resolve images. */
#include <stdlib.h>

#include "icd/command/command_buffer.h"
#include "icd/command/copy.h"
#include "image/format_features.h"
#include "image/split.h"

/* Copies the corners of a blit region. Unless the image is 3D, z counts array layers. */
static void place_corners(VkOffset3D corners[2], const struct image *image, const VkImageSubresourceLayers *layers,
                          const VkOffset3D offsets[2])
{
    corners[0] = offsets[0];
    corners[1] = offsets[1];
    if (image->type != VK_IMAGE_TYPE_3D) {
        corners[0].z = (int32_t)layers->baseArrayLayer;
        corners[1].z = corners[0].z + (int32_t)image_layer_count(image, layers->baseArrayLayer, layers->layerCount);
    }
}

static struct box box_between(const VkOffset3D corners[2])
{
    VkOffset3D a = corners[0];
    VkOffset3D b = corners[1];
    return (struct box){{MIN(a.x, b.x), MIN(a.y, b.y), MIN(a.z, b.z)},
                        {llabs((int64_t)a.x - b.x), llabs((int64_t)a.y - b.y), llabs((int64_t)a.z - b.z)}};
}

static bool formats_allow_blit(struct api_call call, const struct image *source, const struct image *target)
{
    const struct format *from = source->layout.format;
    const struct format *to = target->layout.format;
    return (format_image_features(from, source->tiling) & VK_FORMAT_FEATURE_2_BLIT_SRC_BIT &&
            format_image_features(to, target->tiling) & VK_FORMAT_FEATURE_2_BLIT_DST_BIT &&
            (from->aspects != VK_IMAGE_ASPECT_COLOR_BIT || format_is_integer(from) == format_is_integer(to))) ||
           misuse_report(call, "%s cannot be blitted to %s", from->name, to->name);
}

static void record_blit(struct api_call call, const VkBlitImageInfo2 *info, const VkImageBlit2 *region,
                        VkImageAspectFlags aspect)
{
    const struct image *source = image_from_handle(info->srcImage);
    const struct image *target = image_from_handle(info->dstImage);
    VkImageSubresourceLayers to = region->dstSubresource;
    to.aspectMask = aspect;
    if (!misuse_check_layers(call, source, &region->srcSubresource) || !misuse_check_layers(call, target, &to) ||
        !formats_allow_blit(call, source, target))
        return;
    struct transfer_blit blit = {
        .source = image_aspect_level(source, aspect, region->srcSubresource.mipLevel),
        .target = image_aspect_level(target, aspect, to.mipLevel),
        .filter = info->filter,
        .filter_depth = source->type == VK_IMAGE_TYPE_3D,
    };
    place_corners(blit.source_corners, source, &region->srcSubresource, region->srcOffsets);
    place_corners(blit.target_corners, target, &to, region->dstOffsets);
    struct box read = box_between(blit.source_corners);
    if (blit.source.format->encoding == ENCODING_COMPRESSED && read.offset.x >= 0 && read.offset.y >= 0)
        read = transfer_box_in_blocks(blit.source.format, read);
    if (misuse_check_box(call, &blit.source, read) &&
        misuse_check_box(call, &blit.target, box_between(blit.target_corners)))
        RECORD_COMMAND(call.commands, BLIT, blit);
}

void tuff_CmdBlitImage2(VkCommandBuffer handle, const VkBlitImageInfo2 *info)
{
    for (const VkImageBlit2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++)
        for_each_bit(bit, region->srcSubresource.aspectMask)
            record_blit(API_CALL(handle, "vkCmdBlitImage"), info, region, 1U << bit);
}

/*
 * Returns the UNORM twin of an sRGB format, so that a resolve averages the encoded values as they are. Any other format
 * is returned unchanged. In VkFormat, each UNORM format comes before its sRGB twin.
 */
static const struct format *without_transfer_function(const struct format *format)
{
    for (VkFormat vk = VK_FORMAT_R8_UNORM; format->numeric == NUMERIC_SRGB && vk < format->vk; vk++) {
        const struct format *other = format_get(vk);
        if (other->numeric == NUMERIC_UNORM && other->block_bytes == format->block_bytes &&
            memcmp(other->channels, format->channels, sizeof format->channels) == 0)
            return other;
    }
    return format;
}

/* The mode is VK_RESOLVE_MODE_NONE if there is nothing to do. */
static struct transfer_resolve resolve_of_aspect(struct api_call call, const VkResolveImageInfo2 *info,
                                                 const VkImageResolve2 *region, VkImageAspectFlags aspect)
{
    VkImageCopy2 copied = {
        .srcSubresource = region->srcSubresource,
        .srcOffset = region->srcOffset,
        .dstSubresource = region->dstSubresource,
        .dstOffset = region->dstOffset,
        .extent = region->extent,
    };
    struct transfer_copy copy;
    if (!copy_of_aspect(call, image_from_handle(info->srcImage), image_from_handle(info->dstImage), &copied, aspect,
                        &copy))
        return (struct transfer_resolve){0};
    if (copy.source.format->block_width > 1 || copy.target.format->block_width > 1) {
        misuse_report(call, "%s cannot be resolved to %s", copy.source.format->name, copy.target.format->name);
        return (struct transfer_resolve){0};
    }

    const VkResolveImageModeInfoKHR *modes = FIND_IN_CHAIN(info, VkResolveImageModeInfoKHR);
    if (!modes)
        return (struct transfer_resolve){copy, color_resolve_mode(copy.source.format)};
    if (modes->flags & VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR)
        copy.source.format = copy.target.format = without_transfer_function(copy.source.format);
    return (struct transfer_resolve){copy, aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? modes->stencilResolveMode
                                                                                 : modes->resolveMode};
}

void tuff_CmdResolveImage2(VkCommandBuffer handle, const VkResolveImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++) {
        for_each_bit(bit, info->pRegions[i].srcSubresource.aspectMask) {
            struct transfer_resolve resolve =
                resolve_of_aspect(API_CALL(handle, "vkCmdResolveImage"), info, &info->pRegions[i], 1U << bit);
            if (resolve.mode)
                RECORD_COMMAND(command_buffer_from_handle(handle), RESOLVE, resolve);
        }
    }
}
