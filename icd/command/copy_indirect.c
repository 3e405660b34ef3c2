/* The copies whose regions are in memory (VK_KHR_copy_memory_indirect). */
#include "icd/command/copy.h"
#include "icd/command/generator.h"

#define MEMORY_COPY "vkCmdCopyMemoryIndirectKHR"
#define IMAGE_COPY "vkCmdCopyMemoryToImageIndirectKHR"

struct indirect_copies {
    struct recorder recorder;
    const uint8_t *regions; /* aligned to only 4 bytes */
    uint64_t stride;
    VkImage image;
};

static void record_memory_copies(const struct recorder *recorder, struct command_buffer *commands, uint32_t first,
                                 uint32_t end)
{
    const struct indirect_copies *copies = CONTAINER_OF(recorder, const struct indirect_copies, recorder);
    for (uint32_t i = first; i < end; i++) {
        VkCopyMemoryIndirectCommandKHR region;
        memcpy(&region, copies->regions + i * copies->stride, sizeof region);
        copy_addresses((struct api_call){commands, MEMORY_COPY},
                       (VkDeviceAddressRangeKHR){region.srcAddress, region.size},
                       (VkDeviceAddressRangeKHR){region.dstAddress, region.size});
    }
}

/* In this command alone, the layers of a 3D image stand for its slices. */
static void take_slices_from_layers(const struct image *image, VkBufferImageCopy2 *region)
{
    const VkImageSubresourceLayers *layers = &region->imageSubresource;
    uint32_t slices = image_level(image, 0, layers->mipLevel).slices;
    bool takes_rest = layers->layerCount == VK_REMAINING_ARRAY_LAYERS;
    region->imageOffset.z = (int32_t)layers->baseArrayLayer;
    region->imageExtent.depth = takes_rest ? slices - MIN(layers->baseArrayLayer, slices) : layers->layerCount;
}

/* A region repeats the subresources that were given with the command, so those need not be kept. */
static void record_image_copies(const struct recorder *recorder, struct command_buffer *commands, uint32_t first,
                                uint32_t end)
{
    const struct indirect_copies *copies = CONTAINER_OF(recorder, const struct indirect_copies, recorder);
    const struct image *image = image_from_handle(copies->image);
    struct copier copier = {commands->device, {commands, IMAGE_COPY}};
    for (uint32_t i = first; i < end; i++) {
        VkCopyMemoryToImageIndirectCommandKHR given;
        memcpy(&given, copies->regions + i * copies->stride, sizeof given);
        VkBufferImageCopy2 region = {
            .bufferRowLength = given.bufferRowLength,
            .bufferImageHeight = given.bufferImageHeight,
            .imageSubresource = given.imageSubresource,
            .imageOffset = given.imageOffset,
            .imageExtent = given.imageExtent,
        };

        /* The source has no size, so it may reach as far as there are addresses. */
        struct span source =
            misuse_check_addresses(copier.call, (VkDeviceAddressRangeKHR){given.srcAddress, ~given.srcAddress}, 0);
        if (!source.bytes || !misuse_check_layers(copier.call, image, &region.imageSubresource))
            continue;
        if (image->type == VK_IMAGE_TYPE_3D)
            take_slices_from_layers(image, &region);
        copy_bytes_to_image(copier, source, copies->image, &region);
    }
}

static void append_copies(struct api_call call, recorder_function *record, VkStridedDeviceAddressRangeKHR range,
                          uint32_t count, size_t region_size, VkImage image)
{
    if (!count)
        return;
    __uint128_t size = (__uint128_t)(count - 1) * range.stride + region_size;
    struct span regions = misuse_check_addresses(call, (VkDeviceAddressRangeKHR){range.address, range.size},
                                                 (uint64_t)MIN(size, UINT64_MAX));
    struct indirect_copies *copies = regions.bytes ? command_buffer_alloc(call.commands, sizeof *copies) : NULL;
    if (!copies)
        return;
    *copies = (struct indirect_copies){{record, call.commands->device}, regions.bytes, range.stride, image};
    generator_append(call.commands, &copies->recorder, (struct generator){.count = count});
}

void tuff_CmdCopyMemoryIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryIndirectInfoKHR *info)
{
    append_copies(API_CALL(commands, MEMORY_COPY), record_memory_copies, info->copyAddressRange, info->copyCount,
                  sizeof(VkCopyMemoryIndirectCommandKHR), VK_NULL_HANDLE);
}

void tuff_CmdCopyMemoryToImageIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryToImageIndirectInfoKHR *info)
{
    append_copies(API_CALL(commands, IMAGE_COPY), record_image_copies, info->copyAddressRange, info->copyCount,
                  sizeof(VkCopyMemoryToImageIndirectCommandKHR), info->dstImage);
}
