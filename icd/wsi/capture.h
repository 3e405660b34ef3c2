/* TUFF_CAPTURE, which saves the images of frames as PNG files. */
#pragma once

#include "image/layout.h"

bool capture_wants_frame(uint64_t frame);

/*
 * Writes the first slice and sample of image number `index` of a frame, if the options ask for that frame. Its format
 * must be one that texel_unpack() takes. The first failure is logged and turns capturing off.
 */
void capture_frame(uint64_t frame, uint32_t index, const struct surface *pixels);
