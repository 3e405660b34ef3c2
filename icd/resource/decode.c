#include "icd/resource/decode.h"

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "os/pages.h"

/* Lies at the end of its own pages. They begin with planes laid out like the image's; the first is the copy. */
struct image_watch {
    struct link link; /* in the device's list, until the image or its memory goes */
    const struct image *image;
    const struct device_memory *memory;
    struct pages pages;
    bool has_been_decoded;
};

/* A box of one level, in which a watched image may have changed. */
struct suspect_box {
    struct device *device;
    const struct image *image;
    uint32_t level;
    struct box box;
};

static const VkImageSubresourceRange everything = {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0,
                                                   VK_REMAINING_ARRAY_LAYERS};

/* Sampling and blitting read the decoded planes; copies read the blocks. */
static bool needs_decoding(const struct image *image)
{
    const VkImageUsageFlags readers = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    return image->layout.format->encoding == ENCODING_COMPRESSED &&
           ((image->usage & readers) || (image->flags & VK_IMAGE_CREATE_ALIAS_BIT));
}

static bool needs_watching(const struct image *image)
{
    const VkImageUsageFlags writers = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    return needs_decoding(image) && ((image->usage & writers) || image->tiling == VK_IMAGE_TILING_LINEAR);
}

static struct box whole_level(const struct image *image, uint32_t level, const VkImageSubresourceRange *range)
{
    struct surface blocks = image_level(image, 0, level);
    return image_range_box(image, &blocks, range);
}

static void decode_blocks(struct device *device, struct command_buffer *commands, const struct image *image,
                          uint32_t level, struct surface blocks, struct box box)
{
    /* A region that was given in whole blocks may reach beyond the level's edge. */
    box.extent.width = MIN(box.extent.width, blocks.width - box.offset.x);
    box.extent.height = MIN(box.extent.height, blocks.height - box.offset.y);
    for (unsigned plane = DECODED_PLANE; plane < image->layout.plane_count; plane++) {
        struct transfer_decode job = {blocks, image_level(image, plane, level), box};
        job.blocks.format = image->layout.planes[plane].decoded_from;
        if (commands)
            RECORD_COMMAND(commands, DECODE, job);
        else
            transfer_decode(device->pool, &job);
    }
}

/* Returns whether the copy differed. */
static bool update_copy(const struct surface *copy, const struct surface *blocks, uint32_t row, uint32_t slice)
{
    size_t size = divide_up(blocks->width, blocks->format->block_width) * blocks->format->block_bytes;
    bool differs = memcmp(surface_row(copy, row, slice, 0), surface_row(blocks, row, slice, 0), size) != 0;
    if (differs)
        memcpy(surface_row(copy, row, slice, 0), surface_row(blocks, row, slice, 0), size);
    return differs;
}

/* Under the device's lock. Decodes from the copy, which holds still even if another queue is writing the blocks. */
static void decode_changed_rows(const struct suspect_box *suspect, bool all_rows)
{
    const struct image *image = suspect->image;
    struct surface blocks = image_level(image, 0, suspect->level);
    struct surface copy = image_surface(&image->layout, 0, image->watch->pages.bytes, suspect->level, 0);
    struct box box = suspect->box;
    uint32_t height = blocks.format->block_height;
    uint32_t end = (uint32_t)divide_up(MIN(box.offset.y + box.extent.height, blocks.height), height);
    for (uint32_t slice = box.offset.z; slice < MIN(box.offset.z + box.extent.depth, blocks.slices); slice++) {
        for (uint32_t row = box.offset.y / height; row < end; row++) {
            uint32_t first = row;
            while (row < end && (update_copy(&copy, &blocks, row, slice) || all_rows))
                row++;
            struct box run = {{0, (int32_t)(first * height), (int32_t)slice},
                              {blocks.width, (row - first) * height, 1}};
            if (row > first)
                decode_blocks(suspect->device, NULL, image, suspect->level, copy, run);
        }
    }
}

/* Under the device's lock. The first time takes all rows, as blocks of zeros do not decode to texels of zeros. */
static void decode_changed_levels(struct device *device, const struct image *image)
{
    for (uint32_t level = 0; level < image->layout.level_count; level++)
        decode_changed_rows(&(struct suspect_box){device, image, level, whole_level(image, level, &everything)},
                            !image->watch->has_been_decoded);
    image->watch->has_been_decoded = true;
}

static void decode_suspect_box(void *context)
{
    const struct suspect_box *suspect = context;
    pthread_mutex_lock(&suspect->device->watched_images_lock);
    if (suspect->image->watch->has_been_decoded)
        decode_changed_rows(suspect, false);
    else
        decode_changed_levels(suspect->device, suspect->image);
    pthread_mutex_unlock(&suspect->device->watched_images_lock);
}

void decode_watched_images(void *context)
{
    struct device *device = context;
    pthread_mutex_lock(&device->watched_images_lock);
    for (struct link *link = device->watched_images; link; link = link->next)
        decode_changed_levels(device, CONTAINER_OF(link, struct image_watch, link)->image);
    pthread_mutex_unlock(&device->watched_images_lock);
}

static void record_suspect_box(struct command_buffer *commands, struct suspect_box suspect)
{
    struct suspect_box *kept = command_buffer_alloc(commands, sizeof *kept);
    if (!kept)
        return;
    *kept = suspect;
    RECORD_COMMAND(commands, CALL, (struct queue_callback){decode_suspect_box, kept});
}

void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box)
{
    struct suspect_box suspect = {device, image, level, box};
    if (image->watch && commands)
        record_suspect_box(commands, suspect);
    else if (image->watch)
        decode_suspect_box(&suspect);
    else if (needs_decoding(image))
        decode_blocks(device, commands, image, level, image_level(image, 0, level), box);
}

void decode_at_barrier(struct device *device, struct command_buffer *commands, const struct image *image,
                       const VkImageSubresourceRange *range, VkImageLayout old_layout)
{
    bool was_zeroed = old_layout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT;
    if (!needs_decoding(image) || old_layout == VK_IMAGE_LAYOUT_UNDEFINED || !(was_zeroed || image->watch))
        return;
    for (uint32_t i = 0, level = range->baseMipLevel; i < image_level_count(image, range); i++, level++)
        decode_box(device, commands, image, level, whole_level(image, level, range));
}

/* Recorded even while no image is watched: a descriptor that is updated after binding may bring one. */
void decode_at_global_barrier(struct command_buffer *commands)
{
    RECORD_COMMAND(commands, CALL, (struct queue_callback){decode_watched_images, commands->device});
}

VkResult decode_watch_image(struct device *device, struct image *image, const struct device_memory *memory)
{
    if (!needs_watching(image))
        return VK_SUCCESS;
    decode_forget_image(device, image);
    struct pages pages = {0};
    size_t planes_size = align_up(image->layout.size + OVERREAD_BYTES, _Alignof(struct image_watch));
    if (!pages_reserve(&pages, planes_size + sizeof *image->watch))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    image->watch = (struct image_watch *)(pages.bytes + planes_size);
    *image->watch = (struct image_watch){.image = image, .memory = memory, .pages = pages};
    for (unsigned plane = DECODED_PLANE; plane < image->layout.plane_count; plane++)
        image->planes[plane] = pages.bytes + image->layout.planes[plane].offset;

    pthread_mutex_lock(&device->watched_images_lock);
    list_insert(&device->watched_images, &image->watch->link);
    pthread_mutex_unlock(&device->watched_images_lock);
    return VK_SUCCESS;
}

static void unlist_where(struct device *device, const struct image *image, const struct device_memory *memory)
{
    pthread_mutex_lock(&device->watched_images_lock);
    for (struct link *link = device->watched_images; link; link = link->next) {
        const struct image_watch *watch = CONTAINER_OF(link, struct image_watch, link);
        if (watch->image == image || watch->memory == memory)
            list_remove(link);
    }
    pthread_mutex_unlock(&device->watched_images_lock);
}

void decode_forget_image(struct device *device, struct image *image)
{
    if (!image->watch)
        return;
    unlist_where(device, image, NULL);
    struct pages pages = image->watch->pages;
    pages_free(&pages);
    image->watch = NULL;
}

void decode_forget_images_in(struct device *device, const struct device_memory *memory)
{
    unlist_where(device, NULL, memory);
}

bool decode_has_watched_images(struct device *device)
{
    pthread_mutex_lock(&device->watched_images_lock);
    bool any = device->watched_images;
    pthread_mutex_unlock(&device->watched_images_lock);
    return any;
}
