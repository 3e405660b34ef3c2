/* The order of the passes. */
#include "ir/passes.h"
#include "util/log.h"
#include "util/options.h"

enum { MAX_UNROLL_ROUNDS = 3 };

static struct ir_program checked(struct arena *arena, const char *pass, struct ir_program program)
{
    const char *fault = debug_enabled(DEBUG_CHECK) ? ir_validate(arena, &program) : NULL;
    if (fault) {
        log_dump("invalid IR", ir_print(arena, &program));
        log_line("after %s: %s", pass, fault);
        longjmp(*arena->on_failure, 1);
    }
    return program;
}

#define RUN(pass, ...) (current = checked(arena, #pass, pass(arena, &current, ##__VA_ARGS__)))

struct ir_program ir_optimize_shader(struct arena *arena, const struct ir_program *program, uint32_t *private_bytes)
{
    struct ir_program current = *program;
    bool unrolled = true;
    for (unsigned round = 0; unrolled; round++) {
        RUN(ir_promote_variables);
        RUN(ir_remove_dead_code);
        unrolled = false;
        if (round < MAX_UNROLL_ROUNDS)
            RUN(ir_unroll_loops, &unrolled);
    }
    RUN(ir_place_arrays, private_bytes);
    RUN(ir_remove_dead_code);
    return current;
}

struct ir_program ir_optimize_program(struct arena *arena, const struct ir_program *program)
{
    struct ir_program current = *program;
    RUN(ir_promote_variables);
    RUN(ir_remove_dead_code);
    RUN(ir_flatten_branches);
    RUN(ir_hoist_invariants);
    RUN(ir_remove_dead_code);
    return current;
}
