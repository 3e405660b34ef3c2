/* VkFramebuffer: the image views for the attachments of a render pass. */
#pragma once

#include "icd/device/object.h"

struct framebuffer {
    struct object object;
    uint32_t layers;
    uint32_t view_count; /* 0 if it is imageless */
    VkImageView views[];
};

DEFINE_HANDLE(framebuffer, VkFramebuffer)
