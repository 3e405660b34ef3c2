/* The passes. Each builds a new program in `arena` that gives the same bits as the old one. */
#pragma once

#include "ir/ir.h"
#include "util/compile_options.h"

struct shader_info;

/* Turns variables into SSA values. It also repairs uses of values outside their construct, so it must run first. */
struct ir_program ir_promote_variables(struct arena *arena, const struct ir_program *program);

/* Does the same, but leaves for ir_place_arrays() those that very many jumps would have to pass. */
struct ir_program ir_promote_untangled_variables(struct arena *arena, const struct ir_program *program);

struct ir_program ir_remove_dead_code(struct arena *arena, const struct ir_program *program);
struct ir_program ir_unroll_loops(struct arena *arena, const struct ir_program *program, bool *changed);
struct ir_program ir_flatten_branches(struct arena *arena, const struct ir_program *program);
struct ir_program ir_hoist_invariants(struct arena *arena, const struct ir_program *program);

/* Moves values closer to their uses where that frees registers. Only machine code gains from it. */
struct ir_program ir_sink_values(struct arena *arena, const struct ir_program *program);

/* Merges the neighbouring loads of a lane. Only the LLVM back end can take the result. */
struct ir_program ir_merge_loads(struct arena *arena, const struct ir_program *program);

/* Makes each NaN that a float operation gives the canonical one, wherever its bits can be seen. */
struct ir_program ir_canonicalize_nans(struct arena *arena, const struct ir_program *program);

/* Moves the variables that are left into tables or private memory, and adds to what a subgroup needs of that. */
struct ir_program ir_place_arrays(struct arena *arena, const struct ir_program *program, uint32_t *private_bytes);

/* Repeats the code for each part of a subgroup that is wider than a vector, and gives each part private memory. */
struct ir_program ir_repeat_for_parts(struct arena *arena, const struct ir_program *program, struct shader_info *info);

/* Validates and optimises a shader from the front end. An invalid one fails the arena with ARENA_BAD_INPUT. */
struct ir_program ir_optimize_shader(struct arena *arena, const struct compile_options *options,
                                     const struct ir_program *program, struct shader_info *info);

/* Does the same for a lowered program, which is then ready for the back end or the interpreter. */
struct ir_program ir_optimize_program(struct arena *arena, const struct compile_options *options,
                                      const struct ir_program *program);

/* The last instruction of a construct's body that is not a nop or a literal; the opener if there is none. */
static inline ir_value ir_last_in(const struct ir_program *program, ir_value opener)
{
    ir_value last = ir_at(program, opener)->link - 1;
    while (ir_at(program, last)->op == IR_NOP || ir_is_literal(ir_at(program, last)))
        last--;
    return last;
}
