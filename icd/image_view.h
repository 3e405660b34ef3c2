/* VkImageView: ready descriptors, and the surfaces that a pass draws to. */
#pragma once

#include "descriptor.h"
#include "image.h"

struct image_view {
    struct object object;
    const struct image *image;
    const struct format *format;
    VkImageAspectFlags aspects;
    VkImageUsageFlags usage;
    uint32_t level, first_slice, slices;

    struct image_descriptor sampled;
    struct image_descriptor storage;            /* also for input attachments */
    struct image_descriptor planes[MAX_PLANES]; /* what sampled.planes points at */
    struct level_layout level_in_blocks;        /* what the descriptors of a block-texel view point at */
};

DEFINE_HANDLE(image_view, VkImageView)

/* The view's first level as an attachment. Depth and stencil are there whatever the view's aspect mask says. */
struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect);

/* For the `swizzle` of a `union image_key`. */
uint32_t swizzle_from_mapping(VkComponentMapping mapping);
