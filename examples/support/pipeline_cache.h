/* Pipeline caches that last from one process to the next in a file. */
#pragma once

#include "support/gpu.h"

/* What pipeline_create() and compute_pipeline_create() pass to the driver. It starts as none. */
extern GPU_STORAGE VkPipelineCache current_pipeline_cache;

/* Empty if `path` is NULL or names no file. The caller destroys it. */
VkPipelineCache pipeline_cache_load(const char *path);

/* The caller frees the data. */
void *pipeline_cache_data(VkPipelineCache cache, size_t *size);

void pipeline_cache_save(VkPipelineCache cache, const char *path);
