/* The commands that blit and resolve images. */
#include "icd/command/command_buffer.h"
#include "icd/command/copy.h"

/* A blit reads the decoded texels of a compressed image. */
static struct surface blit_source(const struct image *image, VkImageAspectFlags aspect, uint32_t level)
{
    const struct format *format = image->layout.format;
    if (format->encoding != ENCODING_COMPRESSED)
        return image_aspect_level(image, aspect, level);
    return image_level(image, image_decoded_plane(&image->layout, format), level);
}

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

void tuff_CmdBlitImage2(VkCommandBuffer handle, const VkBlitImageInfo2 *info)
{
    const struct image *source = image_from_handle(info->srcImage);
    const struct image *target = image_from_handle(info->dstImage);
    for (const VkImageBlit2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        for_each_bit(bit, region->srcSubresource.aspectMask) {
            struct transfer_blit blit = {
                .source = blit_source(source, 1U << bit, region->srcSubresource.mipLevel),
                .target = image_aspect_level(target, 1U << bit, region->dstSubresource.mipLevel),
                .filter = info->filter,
                .filter_depth = source->type == VK_IMAGE_TYPE_3D,
            };
            place_corners(blit.source_corners, source, &region->srcSubresource, region->srcOffsets);
            place_corners(blit.target_corners, target, &region->dstSubresource, region->dstOffsets);
            RECORD_COMMAND(command_buffer_from_handle(handle), BLIT, blit);
        }
    }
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

static struct transfer_resolve resolve_of_aspect(const VkResolveImageInfo2 *info, const VkImageResolve2 *region,
                                                 VkImageAspectFlags aspect)
{
    VkImageCopy2 copied = {
        .srcSubresource = region->srcSubresource,
        .srcOffset = region->srcOffset,
        .dstSubresource = region->dstSubresource,
        .dstOffset = region->dstOffset,
        .extent = region->extent,
    };
    struct transfer_copy copy =
        copy_of_aspect(image_from_handle(info->srcImage), image_from_handle(info->dstImage), &copied, aspect);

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
            struct transfer_resolve resolve = resolve_of_aspect(info, &info->pRegions[i], 1U << bit);
            if (resolve.mode)
                RECORD_COMMAND(command_buffer_from_handle(handle), RESOLVE, resolve);
        }
    }
}
