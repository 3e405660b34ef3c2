/* Linear filters for formats with 8-bit channels, which work on two 16-bit numbers in each word. */
#pragma once

#include "lower/texture/taps.h"

/* Whether these apply: UNORM or sRGB bytes that are mixed linearly, with no border colour to substitute. */
bool byte_filter_suits(const struct image_access *a);

/* The channels that the format lacks are left undefined. */
struct texel byte_filter(const struct taps *taps);
