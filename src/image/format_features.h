/* What each format can be used for, derived from its row in the format table. */
#pragma once

#include "image/format.h"

VkFormatFeatureFlags2 format_image_features(const struct format *format, VkImageTiling tiling);
VkFormatFeatureFlags2 format_buffer_features(const struct format *format);
