/* VkImage. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"
#include "image/layout.h"
#include "image/transfer.h"

struct image {
    struct object object;
    VkImageType type;
    VkImageTiling tiling;
    VkImageCreateFlags flags;
    VkImageUsageFlags usage; /* of any aspect */
    uint32_t layer_count;
    uint32_t padding; /* bytes that the memory must have after the texels */
    struct image_layout layout;
    uint8_t *planes[MAX_PLANES];
    struct image_descriptor plane_descriptors[MAX_PLANES]; /* of a planar format */
    struct image_watch *watch;                             /* NULL for most images; see decode.h */
};

DEFINE_HANDLE(image, VkImage)

/* Places all planes, one after another. */
void image_bind(struct image *image, uint8_t *bytes);

/* All slices of one level of one plane. */
static inline struct surface image_level(const struct image *image, unsigned plane, uint32_t level)
{
    return image_surface(&image->layout, plane, image->planes[plane], level, 0);
}

static inline struct surface image_aspect_level(const struct image *image, VkImageAspectFlags aspect, uint32_t level)
{
    return image_level(image, format_plane_of_aspect(image->layout.format, aspect), level);
}

/* These resolve VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS. */
static inline uint32_t image_level_count(const struct image *image, const VkImageSubresourceRange *range)
{
    return MIN(range->levelCount, image->layout.level_count - range->baseMipLevel);
}

static inline uint32_t image_layer_count(const struct image *image, uint32_t first, uint32_t count)
{
    return MIN(count, image->layer_count - first);
}

/* A region with its array layers as slices. */
struct box image_region_box(const struct image *image, const VkImageSubresourceLayers *layers, VkOffset3D offset,
                            VkExtent3D extent);

/* The whole of one level of a plane, in the layers of a range. */
struct box image_range_box(const struct image *image, const struct surface *level,
                           const VkImageSubresourceRange *range);
