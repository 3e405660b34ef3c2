/* VkImageView: ready descriptors, and the surfaces that a pass draws to. */
#pragma once

#include "abi/descriptor.h"
#include "icd/resource/image.h"

struct image_view {
    struct object object;
    const struct image *image;
    const struct format *format;
    VkImageAspectFlags aspects;
    VkImageUsageFlags usage;
    uint32_t level, first_slice, slices;

    struct image_descriptor sampled;
    struct image_descriptor storage; /* also for input attachments */
};

DEFINE_HANDLE(image_view, VkImageView)

/* The descriptors point at nothing in the view, and so outlast it. */
VkResult image_view_init(struct image_view *view, const VkImageViewCreateInfo *info);

/* Fills in `plane_descriptors`, once memory is bound. */
void image_view_describe_planes(struct image *image);

/* The view's first level as an attachment. Depth and stencil are there whatever the view's aspect mask says. */
struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect);

/* For the `swizzle` of a `union image_key`. */
uint32_t image_view_swizzle(VkComponentMapping mapping);
