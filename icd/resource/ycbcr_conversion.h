/*
 * VkSamplerYcbcrConversion. Shaders get it from the image view and not from the sampler. That is enough because both
 * must have the same conversion (VUID-VkWriteDescriptorSet-descriptorType-01948).
 */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct ycbcr_conversion {
    struct object object;
    union image_key key; /* only the swizzle and the YCbCr fields */
};

DEFINE_HANDLE(ycbcr_conversion, VkSamplerYcbcrConversion)
