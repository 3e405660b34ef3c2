/* VkPipelineBinaryKHR: one stage of a pipeline. */
#pragma once

#include "icd/pipeline/pipeline.h"

/* Puts the contents of the binaries into `cache`. False when out of memory. */
bool pipeline_binaries_read(const VkPipelineBinaryInfoKHR *binaries, struct code_cache *cache);

/* False if none of the binaries holds this stage. */
bool pipeline_binaries_shader_key(const VkPipelineBinaryInfoKHR *binaries, enum stage stage, uint32_t index,
                                  struct hash *key);
