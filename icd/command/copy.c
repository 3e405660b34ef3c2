/* The commands that copy between memory and images, and that update and fill memory (Vulkan, "Copy Commands"). */
#include "icd/command/copy.h"

#include <inttypes.h>

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/compressed.h"
#include "image/split.h"

static void run_copy(struct copier copier, const struct transfer_copy *copy)
{
    if (copier.call.commands)
        RECORD_COMMAND(copier.call.commands, COPY, *copy);
    else
        transfer_copy(copier.device->pool, copy);
}

/*
 * Copies, and then tells the decoded copy of a compressed target. The copy's extent is in texels of the source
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
    compressed_note_write(copier.device, copier.call.commands, image, level, (struct box){copy->target_offset, extent});
}

bool copy_of_aspect(struct api_call call, const struct image *source, const struct image *target,
                    const VkImageCopy2 *region, VkImageAspectFlags source_aspect, struct transfer_copy *copy)
{
    const VkImageSubresourceLayers *from = &region->srcSubresource;
    VkImageSubresourceLayers to = region->dstSubresource;
    to.aspectMask = copy_target_aspect(source_aspect, to.aspectMask);
    if (!misuse_check_layers(call, source, from) || !misuse_check_layers(call, target, &to))
        return false;
    *copy = (struct transfer_copy){
        .source = image_aspect_level(source, source_aspect, from->mipLevel),
        .target = image_aspect_level(target, to.aspectMask, to.mipLevel),
        .source_box = image_region_box(source, from, region->srcOffset, region->extent),
        .target_offset = image_region_box(target, &to, region->dstOffset, region->extent).offset,
    };
    if (copy->source.format->block_bytes != copy->target.format->block_bytes)
        return misuse_report(call, "the texel blocks of %s and %s differ in size", copy->source.format->name,
                             copy->target.format->name);
    struct box read = transfer_box_in_blocks(copy->source.format, copy->source_box);
    struct box written = transfer_box_in_blocks(copy->target.format, (struct box){.offset = copy->target_offset});
    written.extent = read.extent;
    return misuse_check_box(call, &copy->source, read) && misuse_check_box(call, &copy->target, written);
}

bool copy_image_to_image(struct copier copier, VkImage source, VkImage target, const VkImageCopy2 *region)
{
    for_each_bit(bit, region->srcSubresource.aspectMask) {
        struct transfer_copy copy;
        if (!copy_of_aspect(copier.call, image_from_handle(source), image_from_handle(target), region, 1U << bit,
                            &copy))
            return false;
        if (copy.source.samples != copy.target.samples)
            return misuse_report(copier.call, "the source has %u samples and the destination %u", copy.source.samples,
                                 copy.target.samples);
        run_copy_to_image(copier, &copy, image_from_handle(target), region->dstSubresource.mipLevel);
    }
    return true;
}

/* Whether the blocks of a copy fit in `size` bytes of linear memory. The pitches can be large enough to overflow. */
static bool linear_memory_holds(const struct surface *packed, VkExtent3D blocks, uint64_t offset, uint64_t size)
{
    if (!blocks.width || !blocks.height || !blocks.depth)
        return offset <= size;
    __uint128_t end = (__uint128_t)offset + (__uint128_t)(blocks.depth - 1) * packed->slice_pitch +
                      (__uint128_t)(packed->samples - 1) * packed->sample_pitch +
                      (__uint128_t)(blocks.height - 1) * packed->row_pitch +
                      (__uint128_t)blocks.width * packed->format->block_bytes;
    return end <= size;
}

/*
 * Describes the copy from the image to linear memory, which it treats as one more surface. An upload is the same copy
 * reversed. A row length or image height of 0 means tightly packed (Vulkan, "Copying Data Between Buffers and Images").
 */
static bool download_of(struct api_call call, const struct image *image, struct span bytes,
                        const VkBufferImageCopy2 *region, struct transfer_copy *download)
{
    const VkImageSubresourceLayers *layers = &region->imageSubresource;
    if (!misuse_check_layers(call, image, layers))
        return false;
    struct surface level = image_aspect_level(image, layers->aspectMask, layers->mipLevel);
    struct box box = image_region_box(image, layers, region->imageOffset, region->imageExtent);
    uint32_t width = region->bufferRowLength ? region->bufferRowLength : box.extent.width;
    uint32_t height = region->bufferImageHeight ? region->bufferImageHeight : box.extent.height;
    uint64_t row_pitch = divide_up(width, level.format->block_width) * level.format->block_bytes;
    uint64_t sample_bytes = row_pitch * divide_up(height, level.format->block_height);
    struct surface packed = {
        .format = level.format,
        .width = width,
        .height = height,
        .slices = box.extent.depth,
        .samples = level.samples,
        .row_pitch = (uint32_t)row_pitch,
        .slice_pitch = sample_bytes * level.samples,
        .sample_pitch = sample_bytes,
    };
    struct box blocks = transfer_box_in_blocks(level.format, box);
    if (!misuse_check_box(call, &level, blocks))
        return false;
    if (!linear_memory_holds(&packed, blocks.extent, region->bufferOffset, bytes.size))
        return misuse_report(call,
                             "a region of %u x %u x %u at offset %" PRIu64
                             " reaches past the end of a buffer of %" PRIu64 " bytes",
                             box.extent.width, box.extent.height, box.extent.depth, region->bufferOffset, bytes.size);
    packed.texels = bytes.bytes + region->bufferOffset;
    *download = (struct transfer_copy){.source = level, .target = packed, .source_box = box};
    return true;
}

bool copy_image_to_bytes(struct copier copier, VkImage image, struct span bytes, const VkBufferImageCopy2 *region)
{
    struct transfer_copy download;
    if (!download_of(copier.call, image_from_handle(image), bytes, region, &download))
        return false;
    run_copy(copier, &download);
    return true;
}

bool copy_bytes_to_image(struct copier copier, struct span bytes, VkImage image, const VkBufferImageCopy2 *region)
{
    struct transfer_copy download;
    if (!download_of(copier.call, image_from_handle(image), bytes, region, &download))
        return false;
    struct transfer_copy upload = {
        .source = download.target,
        .target = download.source,
        .source_box.extent = download.source_box.extent,
        .target_offset = download.source_box.offset,
    };
    run_copy_to_image(copier, &upload, image_from_handle(image), region->imageSubresource.mipLevel);
    return true;
}

static struct copier command_copier(VkCommandBuffer handle, const char *name)
{
    return (struct copier){command_buffer_from_handle(handle)->device, API_CALL(handle, name)};
}

void tuff_CmdCopyImage2(VkCommandBuffer handle, const VkCopyImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image_to_image(command_copier(handle, "vkCmdCopyImage"), info->srcImage, info->dstImage,
                            &info->pRegions[i]);
}

void tuff_CmdCopyBufferToImage2(VkCommandBuffer handle, const VkCopyBufferToImageInfo2 *info)
{
    struct copier copier = command_copier(handle, "vkCmdCopyBufferToImage");
    struct span source = misuse_check_range(copier.call, info->srcBuffer, 0, VK_WHOLE_SIZE);
    for (uint32_t i = 0; source.bytes && i < info->regionCount; i++)
        copy_bytes_to_image(copier, source, info->dstImage, &info->pRegions[i]);
}

void tuff_CmdCopyImageToBuffer2(VkCommandBuffer handle, const VkCopyImageToBufferInfo2 *info)
{
    struct copier copier = command_copier(handle, "vkCmdCopyImageToBuffer");
    struct span target = misuse_check_range(copier.call, info->dstBuffer, 0, VK_WHOLE_SIZE);
    for (uint32_t i = 0; target.bytes && i < info->regionCount; i++)
        copy_image_to_bytes(copier, info->srcImage, target, &info->pRegions[i]);
}

static VkBufferImageCopy2 region_in_range(const VkDeviceMemoryImageCopyKHR *region)
{
    return (VkBufferImageCopy2){
        .bufferRowLength = region->addressRowLength,
        .bufferImageHeight = region->addressImageHeight,
        .imageSubresource = region->imageSubresource,
        .imageOffset = region->imageOffset,
        .imageExtent = region->imageExtent,
    };
}

void tuff_CmdCopyMemoryToImageKHR(VkCommandBuffer handle, const VkCopyDeviceMemoryImageInfoKHR *info)
{
    struct copier copier = command_copier(handle, "vkCmdCopyMemoryToImageKHR");
    for (uint32_t i = 0; i < info->regionCount; i++) {
        struct span source = misuse_check_addresses(copier.call, info->pRegions[i].addressRange, 0);
        VkBufferImageCopy2 region = region_in_range(&info->pRegions[i]);
        if (source.bytes)
            copy_bytes_to_image(copier, source, info->image, &region);
    }
}

void tuff_CmdCopyImageToMemoryKHR(VkCommandBuffer handle, const VkCopyDeviceMemoryImageInfoKHR *info)
{
    struct copier copier = command_copier(handle, "vkCmdCopyImageToMemoryKHR");
    for (uint32_t i = 0; i < info->regionCount; i++) {
        struct span target = misuse_check_addresses(copier.call, info->pRegions[i].addressRange, 0);
        VkBufferImageCopy2 region = region_in_range(&info->pRegions[i]);
        if (target.bytes)
            copy_image_to_bytes(copier, info->image, target, &region);
    }
}

void copy_addresses(struct api_call call, VkDeviceAddressRangeKHR from, VkDeviceAddressRangeKHR to)
{
    const uint8_t *source = from.size ? misuse_check_addresses(call, from, 0).bytes : NULL;
    uint8_t *target = source ? misuse_check_addresses(call, to, from.size).bytes : NULL;
    if (target)
        RECORD_COMMAND(call.commands, COPY_BYTES, (struct bytes_copy){target, source, from.size});
}

void tuff_CmdCopyMemoryKHR(VkCommandBuffer handle, const VkCopyDeviceMemoryInfoKHR *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_addresses(API_CALL(handle, "vkCmdCopyMemoryKHR"), info->pRegions[i].srcRange, info->pRegions[i].dstRange);
}

void tuff_CmdUpdateMemoryKHR(VkCommandBuffer handle, const VkDeviceAddressRangeKHR *range,
                             UNUSED VkAddressCommandFlagsKHR flags, VkDeviceSize size, const void *data)
{
    struct api_call call = API_CALL(handle, "vkCmdUpdateMemoryKHR");
    uint8_t *target = size ? misuse_check_addresses(call, *range, size).bytes : NULL;
    void *kept = target ? command_buffer_alloc(call.commands, size) : NULL;
    if (kept)
        RECORD_COMMAND(call.commands, COPY_BYTES, (struct bytes_copy){target, memcpy(kept, data, size), size});
}

/* The size is rounded down to whole words, as vkCmdFillBuffer needs for VK_WHOLE_SIZE. */
void tuff_CmdFillMemoryKHR(VkCommandBuffer handle, const VkDeviceAddressRangeKHR *range,
                           UNUSED VkAddressCommandFlagsKHR flags, uint32_t word)
{
    struct api_call call = API_CALL(handle, "vkCmdFillMemoryKHR");
    uint8_t *target = range->size ? misuse_check_addresses(call, *range, 0).bytes : NULL;
    if (target)
        RECORD_COMMAND(call.commands, FILL_WORDS,
                       (struct words_fill){target, range->size / sizeof word * sizeof word, word});
}
