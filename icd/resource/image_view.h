/* VkImageView. It holds finished descriptors for shaders, and gives the surfaces that a render pass draws to. */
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

/* Fills in a view without allocating. Its descriptors point only at the image, so they may outlive the view. */
VkResult image_view_init(struct image_view *view, const VkImageViewCreateInfo *info);

/* Fills in the image's `plane_descriptors` for the planes that are bound to memory. */
void image_view_describe_planes(struct image *image);

/*
 * Returns one aspect of the view's first level, as an attachment. The aspect mask of a depth/stencil view is ignored,
 * so both aspects can be asked for (Vulkan, "Framebuffers").
 */
struct surface image_view_surface(const struct image_view *view, VkImageAspectFlags aspect);

/* Packs a component mapping into the `swizzle` of a `union image_key`. */
uint32_t image_view_swizzle(VkComponentMapping mapping);
