/* VkSamplerYcbcrConversion. It reaches shaders through the image view, which must name the sampler's conversion. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct ycbcr_conversion {
    struct object object;
    union image_key key; /* only the swizzle and the YCbCr fields */
};

DEFINE_HANDLE(ycbcr_conversion, VkSamplerYcbcrConversion)
