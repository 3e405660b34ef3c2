/* Decodes the blocks of compressed images after they were written, or may have been. decode.h explains when. */
#include "icd/resource/decode.h"

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "os/pages.h"

/*
 * The state of a watched image. It lies at the end of a mapping of its own, which begins with planes that are laid out
 * like the image's:
 *
 *   | plane 0: shadow copy of the blocks | decoded planes | OVERREAD_BYTES | struct image_watch |
 */
struct image_watch {
    struct link link; /* in the device's list, until the image is destroyed or its memory freed */
    const struct image *image;
    const struct device_memory *memory;
    struct pages pages;
    bool has_been_decoded;
};

/* A box of one mip level in which a watched image may have been written. */
struct dirty_box {
    struct device *device;
    const struct image *image;
    uint32_t level;
    struct box box;
};

static const VkImageSubresourceRange all_subresources = {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0,
                                                         VK_REMAINING_ARRAY_LAYERS};

/*
 * Only sampling and blits read the decoded planes; copies read the blocks. An image with the alias flag is decoded
 * whatever its usage, because its alias may be sampled.
 */
static bool needs_decoding(const struct image *image)
{
    const VkImageUsageFlags readers = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    return image->layout.format->encoding == ENCODING_COMPRESSED &&
           ((image->usage & readers) || (image->flags & VK_IMAGE_CREATE_ALIAS_BIT));
}

/* Whether the blocks can be written by something other than a copy command. */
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

/* Decodes a box into every decoded plane. The work is recorded or, if `commands` is NULL, done at once. */
static void decode_blocks(struct device *device, struct command_buffer *commands, const struct image *image,
                          uint32_t level, struct surface blocks, struct box box)
{
    assert(image->layout.format->encoding == ENCODING_COMPRESSED);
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

/* Brings one row of blocks of the shadow copy up to date, and returns whether it had changed. */
static bool update_shadow_row(const struct surface *shadow, const struct surface *blocks, uint32_t row, uint32_t slice)
{
    size_t size = divide_up(blocks->width, blocks->format->block_width) * blocks->format->block_bytes;
    bool differs = memcmp(surface_row(shadow, row, slice, 0), surface_row(blocks, row, slice, 0), size) != 0;
    if (differs)
        memcpy(surface_row(shadow, row, slice, 0), surface_row(blocks, row, slice, 0), size);
    return differs;
}

/*
 * Decodes each run of block rows that differ from the shadow copy. It decodes from the shadow copy, which cannot change
 * meanwhile even if another queue is writing the image. The caller holds watched_images_lock.
 */
static void decode_changed_rows(const struct dirty_box *dirty, bool all_rows)
{
    const struct image *image = dirty->image;
    assert(image->watch);
    struct surface blocks = image_level(image, 0, dirty->level);
    struct surface shadow = image_surface(&image->layout, 0, image->watch->pages.bytes, dirty->level, 0);
    struct box box = dirty->box;
    uint32_t height = blocks.format->block_height;
    uint32_t end = (uint32_t)divide_up(MIN(box.offset.y + box.extent.height, blocks.height), height);
    for (uint32_t slice = box.offset.z; slice < MIN(box.offset.z + box.extent.depth, blocks.slices); slice++) {
        for (uint32_t row = box.offset.y / height; row < end; row++) {
            uint32_t first = row;
            while (row < end && (update_shadow_row(&shadow, &blocks, row, slice) || all_rows))
                row++;
            struct box run = {{0, (int32_t)(first * height), (int32_t)slice},
                              {blocks.width, (row - first) * height, 1}};
            if (row > first)
                decode_blocks(dirty->device, NULL, image, dirty->level, shadow, run);
        }
    }
}

/*
 * Brings the whole image up to date. The first call decodes every row, changed or not: both the shadow copy and the
 * decoded planes start as zeros, but blocks of zeros need not decode to zeros. The caller holds watched_images_lock.
 */
static void decode_changed_levels(struct device *device, const struct image *image)
{
    for (uint32_t level = 0; level < image->layout.level_count; level++)
        decode_changed_rows(&(struct dirty_box){device, image, level, whole_level(image, level, &all_subresources)},
                            !image->watch->has_been_decoded);
    image->watch->has_been_decoded = true;
}

static void decode_dirty_box(void *context)
{
    const struct dirty_box *dirty = context;
    pthread_mutex_lock(&dirty->device->watched_images_lock);
    if (dirty->image->watch->has_been_decoded)
        decode_changed_rows(dirty, false);
    else
        decode_changed_levels(dirty->device, dirty->image);
    pthread_mutex_unlock(&dirty->device->watched_images_lock);
}

void decode_watched_images(void *context)
{
    struct device *device = context;
    pthread_mutex_lock(&device->watched_images_lock);
    for (struct link *link = device->watched_images; link; link = link->next)
        decode_changed_levels(device, CONTAINER_OF(link, struct image_watch, link)->image);
    pthread_mutex_unlock(&device->watched_images_lock);
}

static void record_dirty_box(struct command_buffer *commands, struct dirty_box dirty)
{
    struct dirty_box *kept = command_buffer_alloc(commands, sizeof *kept);
    if (!kept)
        return;
    *kept = dirty;
    RECORD_COMMAND(commands, CALL, (struct queue_callback){decode_dirty_box, kept});
}

void decode_box(struct device *device, struct command_buffer *commands, const struct image *image, uint32_t level,
                struct box box)
{
    struct dirty_box dirty = {device, image, level, box};
    if (image->watch && commands)
        record_dirty_box(commands, dirty);
    else if (image->watch)
        decode_dirty_box(&dirty);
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

/*
 * The command is recorded even while no image is watched, because a descriptor that is updated after binding may refer
 * to an image that does not exist yet.
 */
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

/* Takes the watch of `image`, or those of all images bound to `memory`, off the device's list. */
static void remove_watches(struct device *device, const struct image *image, const struct device_memory *memory)
{
    assert(!image != !memory);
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
    remove_watches(device, image, NULL);

    /* The watch lies inside the pages that are about to be unmapped. */
    struct pages pages = image->watch->pages;
    pages_free(&pages);
    image->watch = NULL;
}

void decode_forget_images_in(struct device *device, const struct device_memory *memory)
{
    remove_watches(device, NULL, memory);
}

bool decode_has_watched_images(struct device *device)
{
    pthread_mutex_lock(&device->watched_images_lock);
    bool any = device->watched_images;
    pthread_mutex_unlock(&device->watched_images_lock);
    return any;
}
