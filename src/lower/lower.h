/* Whole programs: a shader, wrapped in the fixed function of its stage and in a loop over the work. */
#pragma once

#include "lower/keys.h"
#include "util/compile_options.h"

/* The program takes its stage's call structure from abi.h. It is not yet optimised. */
struct ir_program lower_stage(struct arena *arena, const struct compile_options *options,
                              const struct shader_ir *shader, const struct stage_key *key);

/* The program takes a struct routine_arguments. */
struct ir_program lower_image_routine(struct arena *arena, union image_op op, struct site_key key, unsigned width);

/* How many subgroups of a stage can be under way on one thread. */
unsigned lower_subgroup_count(const struct shader_info *info, unsigned width);

/* Whether a fragment program runs its depth and stencil tests before the shader, or to the same effect. */
bool lower_tests_ignore_shader(const struct shader_info *info);
