/* VkSampler. It holds a finished descriptor, which a descriptor write only has to copy. */
#pragma once

#include "abi/descriptor.h"
#include "icd/device/object.h"

struct sampler {
    struct object object;
    struct sampler_descriptor descriptor;
};

DEFINE_HANDLE(sampler, VkSampler)

struct sampler_descriptor sampler_describe(const VkSamplerCreateInfo *info);
