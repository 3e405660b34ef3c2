/* VkImage: the layout of its planes, and where each is bound. */
#pragma once

#include "abi/descriptor.h"
#include "icd/debug/memory_report.h"
#include "icd/device/object.h"
#include "icd/resource/sparse.h"
#include "image/decoded_copy.h"
#include "image/layout.h"
#include "image/transfer.h"

struct image {
    struct object object;
    VkImageType type;
    VkImageTiling tiling;
    VkImageCreateFlags flags;
    VkImageUsageFlags usage; /* the union of the usage and the stencil usage */
    uint32_t layer_count;
    uint32_t padding; /* bytes that the memory must have after the texels */
    struct image_layout layout;
    uint8_t *planes[MAX_PLANES];
    struct sparse_resource sparse;
    struct image_descriptor plane_descriptors[MAX_PLANES]; /* only for a multi-planar format */
    struct decoded_copy *copies;                           /* of a compressed image; they follow this structure */
    uint32_t copy_count;
    struct pages repeatable; /* holds this structure if the image is for capture and replay; see replay.h */
};

DEFINE_HANDLE(image, VkImage)

/* Lays out an image that is not going to be created. If it could not be, this logs why and leaves `image` alone. */
bool image_describe(struct image *image, const VkImageCreateInfo *info, const char *call);

/* Binds all planes to one range of memory that starts at `bytes`. */
void image_bind(struct image *image, uint8_t *bytes);

/* Reports the addresses of all planes that have memory. */
void image_report_addresses(struct device *device, const struct image *image, enum address_event event);

/* Whether every plane has memory. */
static inline bool image_is_bound(const struct image *image)
{
    for (unsigned plane = 0; plane < image->layout.format->plane_count; plane++)
        if (!image->planes[plane])
            return false;
    return true;
}

/* Returns one mip level of one plane, with all its slices. */
static inline struct surface image_level(const struct image *image, unsigned plane, uint32_t level)
{
    return image_surface(&image->layout, plane, image->planes[plane], level, 0);
}

static inline struct surface image_aspect_level(const struct image *image, VkImageAspectFlags aspect, uint32_t level)
{
    return image_level(image, format_plane_of_aspect(image->layout.format, aspect), level);
}

/* This and image_layer_count() clamp a count to the image, which resolves the VK_REMAINING_* values. */
static inline uint32_t image_level_count(const struct image *image, const VkImageSubresourceRange *range)
{
    return MIN(range->levelCount, image->layout.level_count - range->baseMipLevel);
}

static inline uint32_t image_layer_count(const struct image *image, uint32_t first, uint32_t count)
{
    return MIN(count, image->layer_count - first);
}

/* Converts a region to a box. Unless the image is 3D, the box's z axis counts array layers. */
struct box image_region_box(const struct image *image, const VkImageSubresourceLayers *layers, VkOffset3D offset,
                            VkExtent3D extent);

/* Returns the box that covers all of a mip level in the array layers of `range`. */
struct box image_range_box(const struct image *image, const struct surface *level,
                           const VkImageSubresourceRange *range);
