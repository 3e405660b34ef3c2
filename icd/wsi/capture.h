/* TUFF_CAPTURE: presented images as PNG files. */
#pragma once

#include "image/layout.h"

/* The number of the next presented image. All swapchains share one count, which starts at 0. */
uint64_t capture_count_frame(void);

/* Writes the image if the options ask for this frame. The first failure gets a line, and ends the capture. */
void capture_frame(uint64_t frame, const struct surface *pixels, VkFormat format);
