/* VkRenderPass: for each subpass, which attachments it uses and whether it is the first or last to. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/targets.h"

/* Indices into the render pass's attachments, or VK_ATTACHMENT_UNUSED. */
struct subpass {
    uint32_t view_mask;
    uint32_t color_count; /* unused ones included */
    uint32_t attachments[ATTACHMENT_COUNT], resolves[ATTACHMENT_COUNT];
    VkResolveModeFlagBits resolve_modes[ATTACHMENT_COUNT];
    uint32_t input_count;
    uint32_t *inputs;
};

/* What one subpass does with one attachment. */
struct subpass_usage {
    bool drawn, resolved, read;
    bool used_later;
    uint32_t first_views; /* those that no earlier subpass has used; without multiview, bit 0 is all layers */
};

struct render_pass {
    struct object object;
    uint32_t attachment_count, subpass_count;
    VkAttachmentDescription *attachments;
    struct subpass *subpasses;
    struct subpass_usage *usages;
};

DEFINE_HANDLE(render_pass, VkRenderPass)

static inline struct subpass_usage *render_pass_usage(const struct render_pass *pass, uint32_t subpass,
                                                      uint32_t attachment)
{
    return &pass->usages[(size_t)subpass * pass->attachment_count + attachment];
}

static inline uint32_t subpass_views(const struct subpass *subpass)
{
    return subpass->view_mask ? subpass->view_mask : 1;
}

struct render_targets render_pass_targets(const struct render_pass *pass, uint32_t subpass);
