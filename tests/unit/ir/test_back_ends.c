/*
 * Random programs, optimised or not, must store the same as bytecode and as machine code as they do one lane after
 * another. Usage: test_back_ends BACKEND.so [PROGRAM_COUNT]
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "interpret.h"
#include "interpreter/interpreter.h"
#include "ir/build.h"
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "jit/backend.h"
#include "jit/link.h"
#include "support.h"

static const struct backend *backend;
static uint32_t program_count = 60;

static struct {
    struct memory memory;
    _Alignas(CACHE_LINE) uint8_t private_memory[1 << 16];
} call;

struct target {
    enum isa isa; /* ISA_NONE: bytecode */
    unsigned width;
};

/* What a stage's lowering would do. */
static struct ir_program place_private_memory(const struct ir_program *program, unsigned width)
{
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, &test_arena, width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        if (ir_at(program, value)->op == IR_ADDRESS_OF)
            rewrite.map[value] =
                ir_iadd_imm(&b, ir_nullary(&b, IR_ARGUMENT, 64, 0), offsetof(__typeof__(call), private_memory));
        else
            ir_copy(&rewrite, value);
    }
    return b.program;
}

static struct ir_program prepare(struct ir_program program, unsigned width, bool optimizes)
{
    program = find_pass("copy")(&test_arena, &program);
    program = find_pass(optimizes ? "optimize_shader" : "promote")(&test_arena, &program);
    if (!optimizes)
        program = find_pass("arrays")(&test_arena, &program);
    program = place_private_memory(&program, width);
    return optimizes ? find_pass("optimize_program")(&test_arena, &program) : program;
}

static void run_machine_code(const struct ir_program *program, enum isa isa, bool optimizes)
{
    struct backend_request request = {test_arena.memory, program, ir_analyze_divergence(&test_arena, program),
                                      cpu_target(isa), .quick = !optimizes};
    struct backend_result result = backend->compile(&request);
    struct machine_code code;
    assert_non_null(result.object);
    assert_null(jit_link_object(&test_arena, result.object, &code));
    jit_function *function = jit_load(&code, "random program");
    function(&call);
    jit_unload(function, code.size);
}

static void check_target(void **state)
{
    const struct target *target = *state;
    if (target->isa > cpu_best_isa()) {
        print_message("skipped: this CPU lacks the instruction set\n");
        skip();
    }
    for (uint32_t round = 0; round < 2 * program_count * (target->isa == ISA_NONE ? 10 : 1); round++) {
        uint32_t seed = round / 2 + 100000 * (target->isa + target->width);
        bool optimizes = round % 2;
        fallible_arena_reset(test_arena.memory);
        struct ir_program program = parse_or_fail(generate_program(&test_arena, seed));
        struct memory expected = call.memory = first_memory(seed);
        assert_null(evaluate_lanes(&test_arena, &program, NULL, target->width, &expected));

        program = prepare(program, target->width, optimizes);
        if (target->isa == ISA_NONE)
            interpreter_run(bytecode_create(&test_arena, &test_arena, &program, 1), &call);
        else
            run_machine_code(&program, target->isa, optimizes);
        if (memcmp(&call.memory, &expected, sizeof expected) != 0) {
            fputs(ir_print(&test_arena, &program), stderr);
            fail_msg("seed %u, %s: the stores differ", seed, optimizes ? "optimised" : "not optimised");
        }
    }
}

#define TARGET(isa, width)                                                             \
    {                                                                                  \
        #isa " with " #width " lanes", check_target, .initial_state = &(struct target) \
        {                                                                              \
            ISA_##isa, width                                                           \
        }                                                                              \
    }

static int check_targets(void)
{
    const struct CMUnitTest tests[] = {TARGET(NONE, 8), TARGET(NONE, 16), TARGET(AVX2, 8), TARGET(AVX2, 16),
                                       TARGET(AVX512, 16)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

int main(int argc, char **argv)
{
    void *library = argc > 1 ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (!library)
        return 2;
    backend = dlsym(library, BACKEND_SYMBOL);
    if (argc > 2)
        program_count = (uint32_t)strtoul(argv[2], NULL, 10);
    return run_with_arena(check_targets);
}
