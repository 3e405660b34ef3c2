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
    bool hands_over; /* every loop of the bytecode, on its first back edge */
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
    return optimizes ? find_pass("optimize_program")(&test_arena, &program) : find_pass("nans")(&test_arena, &program);
}

/* The code that the program at hand has loaded. */
static LIST(struct machine_code) loaded;

static jit_function *compile(const struct ir_program *program, enum isa isa, bool optimizes)
{
    struct ir_program scheduled = ir_sink_values(&test_arena, program);
    assert_null(ir_validate(&test_arena, &scheduled));
    struct backend_request request = {test_arena.memory, &scheduled, ir_analyze_divergence(&test_arena, &scheduled),
                                      cpu_target(isa), .quick = !optimizes};
    struct backend_result result = backend->compile(&request);
    struct machine_code code;
    assert_non_null(result.object);
    assert_null(jit_link_object(&test_arena, result.object, &code));
    code.bytes = (const uint8_t *)jit_load(&code, "random program");
    LIST_PUSH(&test_arena, loaded, code);
    return (jit_function *)code.bytes;
}

struct hand_over {
    const struct ir_program *program;
    jit_function **loops;
    uint32_t count;
};

static struct loop_code compile_loop(void *context, ir_value loop)
{
    struct hand_over *hand_over = context;
    if (!hand_over->loops[loop]) {
        struct ir_program outlined = interpreter_outline_loop(&test_arena, hand_over->program, loop);
        hand_over->loops[loop] = compile(&outlined, cpu_has_isa(ISA_AVX2) ? ISA_AVX2 : ISA_LEAST, false);
        hand_over->count++;
    }
    return (struct loop_code){.function = hand_over->loops[loop]};
}

/* Returns how many loops were handed over. */
static uint32_t interpret(const struct ir_program *program, bool hands_over)
{
    struct hand_over context = {program, ARENA_NEW(&test_arena, jit_function *, program->code.count), 0};
    struct bytecode_options options = {.call_budget = hands_over, .compile_loop = compile_loop, .context = &context};
    interpreter_run(bytecode_create(&test_arena, &test_arena, program, &options), &call);
    return context.count;
}

static void check_target(void **state)
{
    const struct target *target = *state;
    if (target->isa != ISA_NONE && !cpu_has_isa(target->isa)) {
        print_message("skipped: this CPU lacks the instruction set\n");
        skip();
    }
    uint32_t rounds = 2 * program_count * (target->hands_over ? 2 : target->isa == ISA_NONE ? 10 : 1);
    uint32_t loops_handed_over = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        uint32_t seed = round / 2 + 100000 * (target->isa + target->width);
        bool optimizes = round % 2;
        fallible_arena_reset(test_arena.memory);
        struct ir_program program = parse_or_fail(generate_program(&test_arena, seed));
        struct memory expected = call.memory = first_memory(seed);
        assert_null(evaluate_lanes(&test_arena, &program, NULL, target->width, &expected));

        program = prepare(program, target->width, optimizes);
        if (target->isa == ISA_NONE)
            loops_handed_over += interpret(&program, target->hands_over);
        else
            compile(&program, target->isa, optimizes)(&call);
        for (uint32_t i = 0; i < loaded.count; i++)
            jit_unload((jit_function *)loaded.items[i].bytes, loaded.items[i].size);
        memset(&loaded, 0, sizeof loaded);
        const uint32_t *words = (const uint32_t *)&call.memory;
        for (size_t i = 0; i < sizeof expected / sizeof *words; i++) {
            if (words[i] == ((const uint32_t *)&expected)[i])
                continue;
            fputs(ir_print(&test_arena, &program), stderr);
            fail_msg("seed %u, %s: word %zu is %08x, not %08x", seed, optimizes ? "optimised" : "not optimised", i,
                     words[i], ((const uint32_t *)&expected)[i]);
        }
    }
    assert_int_equal(loops_handed_over > 0, target->hands_over);
}

#define TARGET(isa, width)                                                             \
    {                                                                                  \
        #isa " with " #width " lanes", check_target, .initial_state = &(struct target) \
        {                                                                              \
            ISA_##isa, width, false                                                    \
        }                                                                              \
    }

static int check_targets(void)
{
    const struct CMUnitTest tests[] = {
        TARGET(NONE, 8),
        TARGET(NONE, 16),
#ifdef __aarch64__
        TARGET(NEON, 8),
        TARGET(NEON, 16),
#else
        TARGET(SSE4, 8),
        TARGET(SSE4, 16),
        TARGET(AVX2, 8),
        TARGET(AVX2, 16),
        TARGET(AVX512, 16),
#endif
        {"bytecode that hands its loops over", check_target, .initial_state = &(struct target){ISA_NONE, 16, true}}};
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
