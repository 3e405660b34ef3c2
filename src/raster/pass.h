/* A render pass instance, as the rasterizer sees it: one dynamic rendering, or some subpasses in a row. */
#pragma once

#include "abi/limits.h"
#include "image/layout.h"

struct memory_range {
    const uint8_t *start, *end;
};

struct attachment {
    struct surface surface; /* from the view's first layer; texels == NULL: unused */
    uint32_t samples;       /* in the tile buffer; see attachment_is_expanded() */
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    uint8_t clear_texel[16]; /* from texel_pack() */
    VkResolveModeFlagBits resolve_mode;
    struct surface resolve;                     /* with the format of `surface` */
    bool resolve_raw;                           /* average sRGB codes as they are, not as linear values */
    bool is_exposed;                            /* it is cleared, and shaders may read it in the pass */
    struct memory_range memory, resolve_memory; /* the whole images */
};

/*
 * Whether a single-sampled image is rendered to with several samples (Vulkan, "Multisampled Render to Single-Sampled").
 * Loading then replicates each texel, and storing resolves with `resolve_mode` into `resolve`, which is `surface`
 * again.
 */
static inline bool attachment_is_expanded(const struct attachment *attachment)
{
    return attachment->samples > attachment->surface.samples;
}

/* For each colour attachment of a subpass, its place among those of the pass. */
struct color_slots {
    uint8_t of[MAX_COLOR_ATTACHMENTS];
};

#define OWN_COLOR_SLOTS ((struct color_slots){{0, 1, 2, 3, 4, 5, 6, 7}})

static inline unsigned slot_of_attachment(struct color_slots slots, unsigned attachment)
{
    return attachment < MAX_COLOR_ATTACHMENTS ? slots.of[attachment] : attachment;
}

/* Vulkan, "Attachment Fragment Shading Rate". */
struct rate_attachment {
    struct surface surface; /* of bytes, with just the view's layers; texels == NULL: none */
    VkExtent2D texel_size;
};

struct pass {
    VkRect2D area;
    uint32_t layers; /* ignored under a view mask */
    uint32_t view_mask;
    struct attachment attachments[ATTACHMENT_COUNT];
    struct rate_attachment rates;
    bool has_linear_image; /* among the attachments, so that a buffer in the same memory may show what it holds */
    const char *name;      /* for the trace; optional */
};

/* One aspect of one rectangle of vkCmdClearAttachments. */
struct attachment_clear {
    uint32_t attachment;
    VkClearRect rect;
    VkClearColorValue value; /* as texel_pack() takes it */
};
