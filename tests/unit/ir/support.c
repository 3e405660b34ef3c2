#include "support.h"

#include "ir/shader.h"

#include <stdlib.h>

#include "ir/parse.h"
#include "ir/rewrite.h"

struct arena test_arena;

static const struct compile_options checking = {.validates_ir = true};

static struct ir_program copy(struct arena *arena, const struct ir_program *program)
{
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program)
        ir_copy(&rewrite, value);
    return b.program;
}

static struct ir_program simplify(struct arena *arena, const struct ir_program *program)
{
    struct ir_program copied = copy(arena, program);
    return ir_remove_dead_code(arena, &copied);
}

static struct ir_program unroll(struct arena *arena, const struct ir_program *program)
{
    return ir_unroll_loops(arena, program, &(bool){false});
}

static struct ir_program place_arrays(struct arena *arena, const struct ir_program *program)
{
    return ir_place_arrays(arena, program, &(uint32_t){0});
}

static struct ir_program optimize_shader(struct arena *arena, const struct ir_program *program)
{
    return ir_optimize_shader(arena, &checking, program, &(struct shader_info){0});
}

static struct ir_program optimize_program(struct arena *arena, const struct ir_program *program)
{
    return ir_optimize_program(arena, &checking, program);
}

pass_function *find_pass(const char *name)
{
    static const struct {
        const char *name;
        pass_function *run;
    } passes[] = {
        {"copy", copy},
        {"simplify", simplify},
        {"promote", ir_promote_variables},
        {"dead_code", ir_remove_dead_code},
        {"unroll", unroll},
        {"arrays", place_arrays},
        {"flatten", ir_flatten_branches},
        {"hoist", ir_hoist_invariants},
        {"merge_loads", ir_merge_loads},
        {"sink", ir_sink_values},
        {"nans", ir_canonicalize_nans},
        {"optimize_shader", optimize_shader},
        {"optimize_program", optimize_program},
    };
    for (unsigned i = 0; i < ARRAY_SIZE(passes); i++)
        if (strcmp(passes[i].name, name) == 0)
            return passes[i].run;
    fail_msg("no pass is called %s", name);
    abort();
}

int run_with_arena(int (*tests)(void))
{
    static jmp_buf on_failure;
    if (setjmp(on_failure)) {
        print_error("a pass gave up\n");
        abort();
    }
    static struct fallible_arena memory;
    test_arena = (struct arena){&memory, &on_failure};
    int failures = tests();
    fallible_arena_free(&memory);
    return failures != 0;
}

struct ir_program parse_or_fail(const char *text)
{
    struct ir_program program;
    const char *fault = ir_parse(&test_arena, text, &program);
    if (fault)
        fail_msg("%s in\n%s", fault, text);
    return program;
}
