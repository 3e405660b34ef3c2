/* VkRenderPass: which attachments each subpass uses, and whether it is the first or the last to use them. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/targets.h"
#include "raster/pass.h"

/*
 * `attachments` and `resolves` have an element for each slot: the colour attachments, then depth, then stencil. They
 * and `inputs` hold indices into the render pass's attachments, or VK_ATTACHMENT_UNUSED.
 */
struct subpass {
    uint32_t view_mask;
    uint32_t color_count; /* unused ones included */
    uint32_t attachments[ATTACHMENT_COUNT], resolves[ATTACHMENT_COUNT];
    VkResolveModeFlagBits resolve_modes[ATTACHMENT_COUNT];
    uint32_t input_count;
    uint32_t *inputs;
    uint32_t samples; /* as in struct rendering_setup */
    uint32_t rate_attachment;
    VkExtent2D rate_texel_size;

    /* Subpasses in a row are merged into one pass, whose attachments stay in the tile buffers from one to the next. */
    uint32_t merged_end;                           /* the first subpass of the next such pass */
    uint32_t merged_attachments[ATTACHMENT_COUNT]; /* of the pass; only in its first subpass */
    struct color_slots color_slots;
};

/* What one subpass does with one attachment. */
struct subpass_usage {
    bool drawn, resolved, read; /* is drawn to, is a resolve target, is an input attachment */
    bool used_later;            /* a later subpass uses it too */
    uint32_t first_views;       /* the views that no earlier subpass used; without multiview, bit 0 is all layers */
};

struct render_pass {
    struct object object;
    uint32_t attachment_count, subpass_count;
    bool has_dependencies;
    VkAttachmentDescription *attachments;
    struct subpass *subpasses;
    struct subpass_usage *usages; /* see render_pass_usage() */
};

DEFINE_HANDLE(render_pass, VkRenderPass)

static inline struct subpass_usage *render_pass_usage(const struct render_pass *pass, uint32_t subpass,
                                                      uint32_t attachment)
{
    assert(attachment < pass->attachment_count);
    return &pass->usages[(size_t)subpass * pass->attachment_count + attachment];
}

/* Returns the view mask, with a subpass without multiview counted as the single view 0. */
static inline uint32_t subpass_views(const struct subpass *subpass)
{
    return subpass->view_mask ? subpass->view_mask : 1;
}

/* Returns the attachment formats and the view mask of a subpass, which pipelines are compiled for. */
struct render_targets render_pass_targets(const struct render_pass *pass, uint32_t subpass);
