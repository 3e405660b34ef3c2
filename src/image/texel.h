/* Converts one texel of a plain or shared-exponent format to and from numbers, in C. */
#pragma once

#include "image/format.h"

/*
 * The value holds floats, or integers for an integer format. Depth and stencil are in element 0. The rules, within
 * those of Vulkan, "Fixed-Point Data Conversions":
 *
 *     to UNORM and SNORM      clamp (a NaN gives 0), multiply in binary32, round to nearest even
 *     from UNORM and SNORM    multiply by the binary32 reciprocal; above 16 bits, divide
 *     to smaller floats       round to nearest even
 *     to smaller integers     saturate
 *     64-bit channels         the value holds the bits of the first two
 *     absent channels         unpack as 0, 0, 0, 1
 */
void texel_pack(const struct format *format, const VkClearColorValue *value, void *texel);
VkClearColorValue texel_unpack(const struct format *format, const void *texel);

/* Like texel_pack(), but unsigned integers and stencil keep their low bits (Vulkan, "Clear Values"). */
void texel_pack_clear(const struct format *format, const VkClearColorValue *value, void *texel);

/* The linear value of each 8-bit sRGB code, correctly rounded. */
extern const float srgb_to_linear[256];

uint16_t half_from_float(float value);
float half_to_float(uint16_t half);
