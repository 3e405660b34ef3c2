/* Render passes of one subpass, with their framebuffers. */
#pragma once

#include "support/resources.h"

#define MAX_COLOR_ATTACHMENTS 4

struct pass_info {
    const struct image *colors[MAX_COLOR_ATTACHMENTS];
    const struct image *resolve; /* of colors[0], which is then not stored */
    const struct image *depth;
    bool load, discard; /* instead of clearing */
    bool store_depth, discard_resolve;
    bool reads_color;   /* colors[0] is an input attachment too */
    bool is_unordered;  /* no subpass dependencies and no layout transitions, so only barriers order the pass */
    uint32_t view_mask; /* if 0, the framebuffer has all layers of the images */
};

struct pass {
    VkRenderPass handle;
    VkFramebuffer framebuffer;
    VkExtent2D extent;
    VkSampleCountFlagBits samples;
    uint32_t subpass, color_count;        /* what pipelines are made for */
    VkClearColorValue clear_color;        /* starts as zeros */
    VkClearDepthStencilValue clear_depth; /* starts as depth 1, stencil 0 */
};

struct pass pass_create(struct pass_info info);

/* Also sets the viewport and the scissor to the whole framebuffer. */
void pass_begin(VkCommandBuffer commands, const struct pass *pass);

/* Ends with a barrier, so that later commands can use the attachments. */
void pass_end(VkCommandBuffer commands);
