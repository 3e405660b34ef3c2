/* A render pass instance, as the rasterizer sees it: one dynamic rendering. */
#pragma once

#include "abi/limits.h"
#include "image/layout.h"

struct memory_range {
    const uint8_t *start, *end;
};

struct attachment {
    struct surface surface; /* from the view's first layer; texels == NULL: unused */
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    uint8_t clear_texel[16]; /* from texel_pack() */
    VkResolveModeFlagBits resolve_mode;
    struct surface resolve;      /* with the format of `surface` */
    bool resolve_raw;            /* average sRGB codes as they are, not as linear values */
    struct memory_range exposed; /* its whole image, if it is cleared and shaders may read it in the pass; else empty */
};

struct pass {
    VkRect2D area;
    uint32_t layers; /* ignored under a view mask */
    uint32_t view_mask;
    struct attachment attachments[ATTACHMENT_COUNT];
    bool has_linear_image; /* among the attachments, so that a buffer in the same memory may show what it holds */
    const char *name;      /* for the trace; optional */
};

/* One aspect of one rectangle of vkCmdClearAttachments. */
struct attachment_clear {
    uint32_t attachment;
    VkClearRect rect;
    VkClearColorValue value; /* as texel_pack() takes it */
};
