/* VkPipelineBinaryKHR: one stage of a pipeline. */
#pragma once

#include "icd/pipeline/pipeline.h"

/* Puts the contents of the binaries into `cache`. False when out of memory. */
bool binaries_read(const VkPipelineBinaryInfoKHR *binaries, struct code_cache *cache);

/* False if none of the binaries holds this stage. */
bool binaries_name_shader(const VkPipelineBinaryInfoKHR *binaries, enum stage stage, struct hash *name);
