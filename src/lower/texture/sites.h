/*
 * Image operations in a stage. An operation is inlined if its descriptors' keys do not matter, or are known and the
 * stage's key asks for it. Otherwise it calls a routine that is compiled for the keys that it finds at run time.
 */
#pragma once

#include "lower/stage/stage.h"

/* Plans how each image operation of the shader is lowered. It must precede the loop over the work. */
void sites_plan(struct stage_context *stage);

/* Lowers one `image` instruction of the shader. `given` holds its rewritten sources. */
void sites_lower_image(struct stage_context *stage, ir_value value, const ir_value *given, ir_value results[4]);

/* The hint for an `if` of the shader, from how often the image operations in its arms have run. */
enum ir_branch_hint sites_branch_hint(const struct stage_context *stage, ir_value branch);
