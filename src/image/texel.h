/* One texel of a plain or shared-exponent format to and from numbers, on the host. */
#pragma once

#include "image/format.h"

/*
 * Floats, or integers for integer formats; depth and stencil are in element 0.
 * To UNORM and SNORM: clamp (NaN gives 0), multiply in binary32, round to nearest even. Back: multiply by the
 * binary32 reciprocal up to 16 bits, divide above. To smaller floats: nearest even. Integers saturate.
 * Of 64-bit channels, the value holds the bits of the first two. Absent channels unpack as 0, 0, 0, 1.
 */
void texel_pack(const struct format *format, const VkClearColorValue *value, void *texel);
VkClearColorValue texel_unpack(const struct format *format, const void *texel);

/* texel_pack(), except that unsigned integers and stencil keep their low bits, as the spec has it for clears. */
void texel_pack_clear(const struct format *format, const VkClearColorValue *value, void *texel);

/* The linear value of each 8-bit sRGB code, correctly rounded. */
extern const float srgb_to_linear[256];

uint16_t half_from_float(float value);
float half_to_float(uint16_t half);
