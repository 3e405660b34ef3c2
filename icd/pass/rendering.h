/* Dynamic rendering, which the subpasses of a VkRenderPass are made of too. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/targets.h"
#include "raster/pass.h"

struct command_buffer;
struct image_view;
struct render_pass_instance;

/* The pass that a command buffer is in. All zeros outside one. */
struct rendering {
    bool active;
    struct render_targets targets;
    struct render_pass_instance *instance;  /* between vkCmdBeginRenderPass and vkCmdEndRenderPass */
    const struct rendering_setup *poisoned; /* with TUFF_DEBUG=poison */
};

/* One aspect of an image view as an attachment. */
struct attachment_use {
    const struct image_view *view; /* NULL: unused */
    const struct image_view *resolve_view;
    VkResolveModeFlagBits resolve_mode;
    bool resolve_raw;
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    VkClearValue clear_value;
    bool read_by_shaders; /* within the pass, and so from memory */
    bool used_later;      /* by another part of the render pass instance, so `store` does not apply yet */
};

struct rendering_setup {
    VkRect2D area;
    uint32_t layers, view_mask;
    struct attachment_use attachments[ATTACHMENT_COUNT];
};

static inline VkImageAspectFlags attachment_aspect(unsigned attachment)
{
    if (attachment < MAX_COLOR_ATTACHMENTS)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return attachment == DEPTH_ATTACHMENT ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
}

/* Where the API gives no choice. */
static inline VkResolveModeFlagBits color_resolve_mode(const struct format *format)
{
    return format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
}

/* What `struct render_targets` holds for an attachment of this format: 0 if the format lacks the aspect. */
format_id rendering_format_id(unsigned attachment, VkFormat format);

/* From the members of a VkPipelineRenderingCreateInfo or VkCommandBufferInheritanceRenderingInfo. */
struct render_targets rendering_targets(uint32_t view_mask, const VkFormat *colors, uint32_t color_count,
                                        VkFormat depth, VkFormat stencil);

/* The render area, unless the begin info's chain gives one for the device. */
VkRect2D rendering_area(VkRect2D area, const void *chain);

void rendering_begin(struct command_buffer *commands, const struct rendering_setup *setup);
void rendering_end(struct command_buffer *commands);

/* Starts a secondary command buffer inside a pass. */
void rendering_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info);

/* Does a load operation's clear in memory, ahead of the pass: of these views, or without a view mask of all layers. */
void rendering_clear_ahead(struct command_buffer *commands, const struct rendering_setup *setup,
                           const struct image_view *view, VkImageAspectFlags aspects, uint32_t views,
                           const VkClearValue *value);

/* How many consecutive queries a query command uses: one for each view. */
static inline uint32_t rendering_view_count(const struct rendering *rendering)
{
    return rendering->targets.view_mask ? (uint32_t)__builtin_popcount(rendering->targets.view_mask) : 1;
}
