/* A stage's code as text, for VK_KHR_pipeline_executable_properties. */
#pragma once

#include "pipeline/program.h"

enum listing { LISTING_SHADER, LISTING_PROGRAM, LISTING_LLVM, LISTING_ASSEMBLY, LISTING_COUNT };

/* Makes the texts in `memory`, for which it compiles the program once more. Without a program, only the first is set.
 */
VkResult listing_make(struct fallible_arena *memory, const struct shader *shader, const struct program *program,
                      const char *texts[LISTING_COUNT]);
