/* TUFF_CAPTURE, which saves presented images as PNG files. */
#pragma once

#include "image/layout.h"

/* Takes the number of the next presented frame. All swapchains share one count, which starts at 0. */
uint64_t capture_count_frame(void);

/* Writes the image if the options ask for this frame. The first failure is logged and turns capturing off. */
void capture_frame(uint64_t frame, const struct surface *pixels, VkFormat format);
