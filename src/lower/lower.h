/* Lowering makes whole programs: it wraps a shader in its stage's fixed function and in a loop over the work. */
#pragma once

#include "lower/keys.h"
#include "util/compile_options.h"

/* Returns a program that is not yet optimised. Its argument is the stage's call structure from abi/abi.h. */
struct ir_program lower_stage(struct arena *arena, const struct compile_options *options,
                              const struct shader_ir *shader, const struct stage_key *key);

/* Returns a program for one image operation and one key. Its argument is a struct routine_arguments. */
struct ir_program lower_image_routine(struct arena *arena, union image_op op, struct site_key key, unsigned width);

/* How many subgroups of a stage can be live at once on one thread. Without barriers that is one. */
unsigned lower_subgroup_count(const struct shader_info *info, unsigned width);

/* Whether the depth and stencil tests come before the shader, or would give the same results if they did. */
bool lower_tests_ignore_shader(const struct shader_info *info);
