/* One image operation, either emitted in place or as a call of a routine. */
#pragma once

#include "lower/stage/stage.h"
#include "lower/texture/sampling.h"

/* images.c. It fills in the access's descriptor and format. */
struct texel texture_emit_operation(struct image_access access);

/* routine_calls.c */

/* Returns the address of the routine for the descriptors' keys. A rare call's look-up is not hoisted. */
ir_value routine_look_up(struct stage_context *stage, union image_op op, const ir_value *sources, bool is_rare);

/* The descriptors' addresses must be uniform. */
struct texel routine_call(struct stage_context *stage, ir_value routine, union image_op op, const ir_value *sources);

/* The keys in the descriptors of an operation. */
ir_value routine_image_key(struct ir_builder *b, const ir_value *sources);
ir_value routine_sampler_key(struct ir_builder *b, const ir_value *sources);

/* A scalar member of the thread's struct routine_arguments. */
struct ir_address routine_argument(struct stage_context *stage, size_t offset);
