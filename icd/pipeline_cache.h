/* VkPipelineCache: shaders and machine code. */
#pragma once

#include "object.h"
#include "pipeline/code_cache.h"

struct pipeline_cache {
    struct object object;
    struct code_cache code;
};

DEFINE_HANDLE(pipeline_cache, VkPipelineCache)
