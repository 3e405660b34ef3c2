#include "decode.h"

#include "command_buffer.h"
#include "device.h"

/* Sampling and blitting read the decoded planes; copies read the blocks. */
static bool needs_decoding(const struct image *image)
{
    const VkImageUsageFlags readers = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    return image->layout.format->encoding == ENCODING_COMPRESSED &&
           ((image->usage & readers) || (image->flags & VK_IMAGE_CREATE_ALIAS_BIT));
}

void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box)
{
    if (!needs_decoding(image))
        return;
    for (unsigned plane = DECODED_PLANE; plane < image->layout.plane_count; plane++) {
        struct transfer_decode job = {image_level(image, 0, level), image_level(image, plane, level), box};
        job.blocks.format = image->layout.planes[plane].decoded_from;

        /* A region that was given in whole blocks may reach beyond the level's edge. */
        job.box.extent.width = MIN(box.extent.width, job.blocks.width - box.offset.x);
        job.box.extent.height = MIN(box.extent.height, job.blocks.height - box.offset.y);
        if (commands)
            RECORD_COMMAND(commands, DECODE, job);
        else
            transfer_decode(device->pool, &job);
    }
}

static void decode_range(struct device *device, struct command_buffer *commands, const struct image *image,
                         const VkImageSubresourceRange *range)
{
    for (uint32_t i = 0; i < image_level_count(image, range); i++) {
        struct surface blocks = image_level(image, 0, range->baseMipLevel + i);
        decode_box(device, commands, image, range->baseMipLevel + i, image_range_box(image, &blocks, range));
    }
}

void decode_at_barrier(struct device *device, struct command_buffer *commands, const struct image *image,
                       const VkImageSubresourceRange *range, VkImageLayout old_layout)
{
    if (!needs_decoding(image) || old_layout == VK_IMAGE_LAYOUT_UNDEFINED)
        return;

    /* Blocks of zeros do not decode to texels of zeros. */
    bool was_zeroed = old_layout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT;
    bool was_storage = (image->usage & VK_IMAGE_USAGE_STORAGE_BIT) && old_layout == VK_IMAGE_LAYOUT_GENERAL;
    if (was_zeroed || was_storage || image->tiling == VK_IMAGE_TILING_LINEAR)
        decode_range(device, commands, image, range);
}

void watch_if_mapped_image(struct device *device, struct image *image, const struct device_memory *memory)
{
    if (!needs_decoding(image) || image->tiling != VK_IMAGE_TILING_LINEAR)
        return;
    pthread_mutex_lock(&device->mapped_images_lock);
    if (!image->mapped_from)
        list_insert(&device->mapped_images, &image->mapped_link);
    image->mapped_from = memory;
    pthread_mutex_unlock(&device->mapped_images_lock);
}

static void forget_where(struct device *device, const struct image *wanted, const struct device_memory *memory)
{
    pthread_mutex_lock(&device->mapped_images_lock);
    for (struct link *link = device->mapped_images; link; link = link->next) {
        struct image *image = CONTAINER_OF(link, struct image, mapped_link);
        if (image == wanted || image->mapped_from == memory) {
            list_remove(link);
            image->mapped_from = NULL;
        }
    }
    pthread_mutex_unlock(&device->mapped_images_lock);
}

void forget_mapped_image(struct device *device, struct image *image)
{
    if (image->tiling == VK_IMAGE_TILING_LINEAR)
        forget_where(device, image, NULL);
}

void forget_mapped_images_in(struct device *device, const struct device_memory *memory)
{
    forget_where(device, NULL, memory);
}

bool has_mapped_images(struct device *device)
{
    pthread_mutex_lock(&device->mapped_images_lock);
    bool any = device->mapped_images;
    pthread_mutex_unlock(&device->mapped_images_lock);
    return any;
}

void decode_mapped_images(void *context)
{
    static const VkImageSubresourceRange everything = {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0,
                                                       VK_REMAINING_ARRAY_LAYERS};
    struct device *device = context;
    pthread_mutex_lock(&device->mapped_images_lock);
    for (struct link *link = device->mapped_images; link; link = link->next)
        decode_range(device, NULL, CONTAINER_OF(link, struct image, mapped_link), &everything);
    pthread_mutex_unlock(&device->mapped_images_lock);
}
