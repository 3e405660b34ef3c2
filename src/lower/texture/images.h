/*
 * Image operations in a stage. An operation is inlined if its descriptors' keys are known or do not matter. Otherwise
 * it calls a routine that is compiled for the keys that it finds at run time.
 */
#pragma once

#include "lower/stage/stage.h"

/* Lowers one `image` instruction of the shader. `given` holds its rewritten sources. */
void lower_image_in_stage(struct stage_context *stage, const struct ir_instr *instr, const ir_value *given,
                          ir_value results[4]);

/* Gives the shader's sampling operations a struct level_cache each. If used, it must precede the loop over the work. */
void lower_declare_level_caches(struct stage_context *stage);
