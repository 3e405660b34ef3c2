/* The commands that copy between buffers and images, and that update and fill buffers (Vulkan, "Copy Commands"). */
#include "icd/command/copy.h"

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/decode.h"

static void run_copy(struct copier copier, const struct transfer_copy *copy)
{
    if (copier.commands)
        RECORD_COMMAND(copier.commands, COPY, *copy);
    else
        transfer_copy(copier.device->pool, copy);
}

/*
 * Copies, and then decodes what was written if the target is compressed. The copy's extent is in texels of the source
 * and whole blocks are copied, so it is rescaled to texels of the target (Vulkan, "Copying Data Between Images").
 */
static void run_copy_to_image(struct copier copier, const struct transfer_copy *copy, const struct image *image,
                              uint32_t level)
{
    run_copy(copier, copy);
    const struct format *from = copy->source.format;
    const struct format *to = copy->target.format;
    VkExtent3D extent = copy->source_box.extent;
    extent.width = (uint32_t)divide_up(extent.width, from->block_width) * to->block_width;
    extent.height = (uint32_t)divide_up(extent.height, from->block_height) * to->block_height;
    decode_box(copier.device, copier.commands, image, level, (struct box){copy->target_offset, extent});
}

struct transfer_copy copy_of_aspect(const struct image *source, const struct image *target, const VkImageCopy2 *region,
                                    VkImageAspectFlags source_aspect)
{
    const VkImageSubresourceLayers *from = &region->srcSubresource;
    const VkImageSubresourceLayers *to = &region->dstSubresource;
    return (struct transfer_copy){
        .source = image_aspect_level(source, source_aspect, from->mipLevel),
        .target = image_aspect_level(target, copy_target_aspect(source_aspect, to->aspectMask), to->mipLevel),
        .source_box = image_region_box(source, from, region->srcOffset, region->extent),
        .target_offset = image_region_box(target, to, region->dstOffset, region->extent).offset,
    };
}

void copy_image_to_image(struct copier copier, VkImage source, VkImage target, const VkImageCopy2 *region)
{
    for_each_bit(bit, region->srcSubresource.aspectMask) {
        struct transfer_copy copy =
            copy_of_aspect(image_from_handle(source), image_from_handle(target), region, 1U << bit);
        run_copy_to_image(copier, &copy, image_from_handle(target), region->dstSubresource.mipLevel);
    }
}

/*
 * Describes the copy from the image to linear memory, which it treats as one more surface. An upload is the same copy
 * reversed. A row length or image height of 0 means tightly packed (Vulkan, "Copying Data Between Buffers and Images").
 */
static struct transfer_copy download_of(const struct image *image, const void *bytes, const VkBufferImageCopy2 *region)
{
    const VkImageSubresourceLayers *layers = &region->imageSubresource;
    struct surface level = image_aspect_level(image, layers->aspectMask, layers->mipLevel);
    struct box box = image_region_box(image, layers, region->imageOffset, region->imageExtent);
    uint32_t width = region->bufferRowLength ? region->bufferRowLength : box.extent.width;
    uint32_t height = region->bufferImageHeight ? region->bufferImageHeight : box.extent.height;
    uint64_t row_pitch = divide_up(width, level.format->block_width) * level.format->block_bytes;
    uint64_t sample_bytes = row_pitch * divide_up(height, level.format->block_height);
    struct surface packed = {
        .texels = (uint8_t *)bytes + region->bufferOffset,
        .format = level.format,
        .width = width,
        .height = height,
        .slices = box.extent.depth,
        .samples = level.samples,
        .row_pitch = (uint32_t)row_pitch,
        .slice_pitch = sample_bytes * level.samples,
        .sample_pitch = sample_bytes,
    };
    return (struct transfer_copy){.source = level, .target = packed, .source_box = box};
}

void copy_image_to_bytes(struct copier copier, VkImage image, void *bytes, const VkBufferImageCopy2 *region)
{
    struct transfer_copy download = download_of(image_from_handle(image), bytes, region);
    run_copy(copier, &download);
}

void copy_bytes_to_image(struct copier copier, const void *bytes, VkImage image, const VkBufferImageCopy2 *region)
{
    struct transfer_copy download = download_of(image_from_handle(image), bytes, region);
    struct transfer_copy upload = {
        .source = download.target,
        .target = download.source,
        .source_box.extent = download.source_box.extent,
        .target_offset = download.source_box.offset,
    };
    run_copy_to_image(copier, &upload, image_from_handle(image), region->imageSubresource.mipLevel);
}

static struct copier command_copier(VkCommandBuffer handle)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    return (struct copier){commands->device, commands};
}

void tuff_CmdCopyImage2(VkCommandBuffer handle, const VkCopyImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image_to_image(command_copier(handle), info->srcImage, info->dstImage, &info->pRegions[i]);
}

void tuff_CmdCopyBufferToImage2(VkCommandBuffer handle, const VkCopyBufferToImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_bytes_to_image(command_copier(handle), buffer_address(info->srcBuffer, 0), info->dstImage,
                            &info->pRegions[i]);
}

void tuff_CmdCopyImageToBuffer2(VkCommandBuffer handle, const VkCopyImageToBufferInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image_to_bytes(command_copier(handle), info->srcImage, buffer_address(info->dstBuffer, 0),
                            &info->pRegions[i]);
}

static void record_bytes_copy(VkCommandBuffer handle, VkBuffer buffer, uint64_t offset, const void *source,
                              uint64_t size)
{
    struct bytes_copy copy = {buffer_address(buffer, offset), source,
                              buffer_range(buffer_from_handle(buffer), offset, size)};
    RECORD_COMMAND(command_buffer_from_handle(handle), COPY_BYTES, copy);
}

void tuff_CmdCopyBuffer2(VkCommandBuffer handle, const VkCopyBufferInfo2 *info)
{
    for (const VkBufferCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++)
        record_bytes_copy(handle, info->dstBuffer, region->dstOffset,
                          buffer_address(info->srcBuffer, region->srcOffset),
                          buffer_range(buffer_from_handle(info->srcBuffer), region->srcOffset, region->size));
}

void tuff_CmdUpdateBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                          const void *data)
{
    void *kept = command_buffer_alloc(command_buffer_from_handle(handle), size);
    if (kept)
        record_bytes_copy(handle, buffer, offset, memcpy(kept, data, size), size);
}

/* With VK_WHOLE_SIZE, the size is rounded down to whole words (Vulkan, "Filling Buffers"). */
void tuff_CmdFillBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word)
{
    uint64_t whole_words = buffer_range(buffer_from_handle(buffer), offset, size) / sizeof word;
    struct words_fill fill = {buffer_address(buffer, offset), whole_words * sizeof word, word};
    RECORD_COMMAND(command_buffer_from_handle(handle), FILL_WORDS, fill);
}
