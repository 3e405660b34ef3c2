/* Image operations in a stage: inline where the descriptors' keys are known or do not matter, else through a routine.
 */
#pragma once

#include "lower/stage/stage.h"

void lower_image_in_stage(struct stage_context *stage, const struct ir_instr *instr, const ir_value *given,
                          ir_value results[4]);

/* Optional, before the loop over the work. */
void lower_declare_level_memories(struct stage_context *stage);
