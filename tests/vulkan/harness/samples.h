/* The samples of multisampled images, one by one. */
#pragma once

#include "pixels.h"

#define MAX_SAMPLE_COUNT 16

/* From the table "Standard Sample Locations" of the specification, in pixels from the upper left corner. */
VkSampleLocationEXT standard_sample_location(uint32_t count, uint32_t index);

/* Whether attachments may have so many samples. Tuff's must. */
bool offers_samples(VkSampleCountFlagBits count);

/* Like check_pixels(), for an image that can be sampled. The samples of a pixel follow each other in `expected`. */
void check_samples(const struct image *image, const color *expected, double tolerance);
