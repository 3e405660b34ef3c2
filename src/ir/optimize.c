/* The order of the passes. */
#include "ir/passes.h"
#include "ir/shader.h"
#include "util/log.h"
#include "util/tuning.h"

static void require_valid(struct arena *arena, const struct compile_options *options, const struct ir_program *program,
                          const char *fault, const char *whose_fault)
{
    if (!fault)
        return;
    if (options->validates_ir)
        log_dump("invalid IR", ir_print(arena, program));
    log_line("%s: in the IR at %s", whose_fault, fault);
    arena_fail(arena, ARENA_BAD_INPUT);
}

static struct ir_program checked(struct arena *arena, const struct compile_options *options, const char *pass,
                                 struct ir_program program)
{
    if (options->validates_ir)
        require_valid(arena, options, &program, ir_validate(arena, &program), pass);
    return program;
}

#define RUN(pass, ...) (current = checked(arena, options, #pass, pass(arena, &current, ##__VA_ARGS__)))

struct ir_program ir_optimize_shader(struct arena *arena, const struct compile_options *options,
                                     const struct ir_program *program, struct shader_info *info)
{
    struct ir_program current = *program;
    require_valid(arena, options, program, ir_validate_fresh(arena, program),
                  "cannot use the shader: its types do not agree");

    /* Unrolling makes indices constant, which lets more variables be promoted and outer loops be unrolled. */
    bool unrolled = true;
    for (unsigned round = 0; unrolled; round++) {
        RUN(ir_promote_untangled_variables);
        RUN(ir_remove_dead_code);
        unrolled = false;
        if (round < TUNE_UNROLL_ROUNDS)
            RUN(ir_unroll_loops, &unrolled);
    }
    if (info->subgroup_parts > 1) {
        current = ir_repeat_for_parts(arena, &current, info);
        RUN(ir_promote_untangled_variables);
        RUN(ir_remove_dead_code);
    }
    RUN(ir_place_arrays, &info->private_bytes);
    RUN(ir_remove_dead_code);
    return current;
}

struct ir_program ir_optimize_program(struct arena *arena, const struct compile_options *options,
                                      const struct ir_program *program)
{
    struct ir_program current = *program;
    require_valid(arena, options, program, ir_validate_fresh(arena, program),
                  "cannot use the shader: it does not fit its stage");
    RUN(ir_promote_variables);
    RUN(ir_remove_dead_code);
    RUN(ir_flatten_branches);
    RUN(ir_canonicalize_nans);
    RUN(ir_hoist_invariants);
    RUN(ir_remove_dead_code);
    return current;
}
