/* VkPipelineCache: shaders, and the machine code that is made of them. See cache/memory_cache.h. */
#pragma once

#include "cache/memory_cache.h"
#include "icd/device/object.h"

struct pipeline_cache {
    struct object object;
    struct code_cache code;
};

DEFINE_HANDLE(pipeline_cache, VkPipelineCache)
