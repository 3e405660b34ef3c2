/* Dynamic rendering. The subpasses of a VkRenderPass are built on it too. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/targets.h"
#include "raster/pass.h"

struct command_buffer;
struct image_view;
struct render_pass_instance;

/* The render pass instance that a command buffer is recording. It is all zeros outside one. */
struct rendering {
    bool active;
    struct render_targets targets;
    struct render_pass_instance *instance;  /* between vkCmdBeginRenderPass and vkCmdEndRenderPass */
    const struct rendering_setup *poisoned; /* the setup, kept for the end of the pass under TUFF_DEBUG=poison */
};

/* One aspect of an image view as an attachment. */
struct attachment_use {
    const struct image_view *view; /* NULL if the slot is unused */
    const struct image_view *resolve_view;
    VkResolveModeFlagBits resolve_mode;
    bool resolve_raw; /* average sRGB values without decoding them */
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    VkClearValue clear_value;
    bool read_by_shaders; /* shaders may read it during the pass */
    bool used_later;      /* a later subpass or a resumed rendering needs it, so `store` does not apply yet */
    bool is_suspended;    /* nor does a resolve */
};

struct rendering_setup {
    VkRect2D area;
    uint32_t layers, view_mask;
    uint32_t samples; /* if not 0, single-sampled attachments are rendered to with so many */
    struct attachment_use attachments[ATTACHMENT_COUNT];
    const struct image_view *rate_view; /* the fragment shading rate attachment; optional */
    VkExtent2D rate_texel_size;
};

/* The slots of a pass are the colour attachments, then DEPTH_ATTACHMENT, then STENCIL_ATTACHMENT. */
static inline bool attachment_is_color(unsigned attachment)
{
    assert(attachment < ATTACHMENT_COUNT);
    return attachment < MAX_COLOR_ATTACHMENTS;
}

static inline VkImageAspectFlags attachment_aspect(unsigned attachment)
{
    if (attachment_is_color(attachment))
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return attachment == DEPTH_ATTACHMENT ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
}

/* Returns the resolve mode for colour where the API has no parameter for it. Integers cannot be averaged. */
static inline VkResolveModeFlagBits color_resolve_mode(const struct format *format)
{
    return format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
}

/*
 * Returns what `struct render_targets` holds for a slot with this format, or 0 if the format lacks the slot's aspect.
 */
format_id rendering_format_id(unsigned attachment, VkFormat format);

/* Makes targets from the members of a VkPipelineRenderingCreateInfo or VkCommandBufferInheritanceRenderingInfo. */
struct render_targets rendering_targets(uint32_t view_mask, const VkFormat *colors, uint32_t color_count,
                                        VkFormat depth, VkFormat stencil);

/*
 * Returns `area`, unless a VkDeviceGroupRenderPassBeginInfo in the chain overrides it (Vulkan, "Render Pass Commands").
 */
VkRect2D rendering_area(VkRect2D area, const void *chain);

/* Returns the samples that a VkMultisampledRenderToSingleSampledInfoEXT in the chain asks for, or 0. */
uint32_t rendering_implicit_samples(const void *chain);

/* shading_rates.c. If the setup's attachment cannot be used, the recording fails. */
struct rate_attachment rendering_rate_attachment(struct command_buffer *commands, const struct rendering_setup *setup);

void rendering_begin(struct command_buffer *commands, const struct rendering_setup *setup);
void rendering_end(struct command_buffer *commands);

/* Goes on in the open pass with one of the subpasses that it was merged from. */
void rendering_enter_subpass(struct command_buffer *commands, struct render_targets targets, struct color_slots slots);

/* Sets up a secondary command buffer that continues a render pass instance. */
void rendering_inherit(struct command_buffer *commands, const VkCommandBufferInheritanceInfo *info);

/*
 * Clears the render area of an attachment in memory, outside the pass. With multiview it clears the layers in the mask
 * `views`, and otherwise all layers of the pass.
 */
void rendering_clear_ahead(struct command_buffer *commands, const struct rendering_setup *setup,
                           const struct image_view *view, VkImageAspectFlags aspects, uint32_t views,
                           const VkClearValue *value);

/* Returns the number of views, which is 1 without multiview or outside a pass. */
static inline uint32_t rendering_view_count(const struct rendering *rendering)
{
    return rendering->targets.view_mask ? (uint32_t)__builtin_popcount(rendering->targets.view_mask) : 1;
}
