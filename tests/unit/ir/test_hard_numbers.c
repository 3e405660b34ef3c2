/*
 * Float operations and dot products must give the bits of ir_fold() on hard numbers: as bytecode and for every
 * instruction set of this CPU, in scalars and in vectors, quick or not. Usage: test_hard_numbers BACKEND.so
 */
#include <dlfcn.h>

#include "../hard_numbers.h"
#include "interpreter/interpreter.h"
#include "ir/build.h"
#include "jit/backend.h"
#include "jit/link.h"
#include "support.h"

enum { LANES = SUBGROUP_SIZE, ROUNDS = 4000 };

/* An operation on loaded sources, whose result may go through a second one. */
static const struct formula {
    enum ir_op op;
    unsigned source_bits, bits;
    enum ir_op then;
    float limit; /* the second source of `then` */
    union ir_dot dot;

} formulas[] = {
    {IR_FFMA, 32, .bits = 32},
    {IR_FFMA, 64, .bits = 64},
    {IR_FFMA, 32, 32, .then = IR_FNEG},
    {IR_FFMA, 64, 64, .then = IR_FNEG},
    {IR_FMIN, 32, .bits = 32},
    {IR_FMAX, 64, .bits = 64},
    {IR_FNEG, 32, 32, IR_FMIN, .limit = 1},
    {IR_FNEG, 32, 32, IR_FMAX, .limit = 1},
    {IR_FMUL, 32, 32, IR_FMIN, .limit = 0},
    {IR_FMUL, 32, 32, IR_FMIN, .limit = -0.0F},
    {IR_FMUL, 32, 32, IR_FMAX, .limit = 0},
    {IR_FMUL, 32, 32, IR_FMAX, .limit = -0.0F},
    {IR_F2F, 32, .bits = 16},
    {IR_F2F, 16, .bits = 32},
    {IR_F2I, 32, .bits = 32},
    {IR_F2I, 64, .bits = 32},
    {IR_F2I, 32, .bits = 64},
    {IR_F2I_ROUND, 32, .bits = 32},
    {IR_I2F, 64, .bits = 32},
    {IR_U2F, 64, .bits = 32},
};

static const struct backend *backend;

static struct memory {
    uint64_t sources[3][LANES], results[LANES];
} memory;

static struct ir_program build(const struct formula *formula, bool is_uniform)
{
    struct ir_builder b;
    ir_builder_init(&b, &test_arena, LANES);
    ir_value base = ir_nullary(&b, IR_ARGUMENT, 64, 0);
    ir_value offset = is_uniform ? ir_u32(&b, 0) : ir_imul_imm(&b, ir_lane(&b), sizeof(uint64_t));
    ir_value s[3];
    for (unsigned i = 0; i < 3; i++) {
        struct ir_address address = {base, ir_iadd_imm(&b, offset, i * sizeof memory.results), IR_NONE, IR_ACCESS_SAFE};
        s[i] = ir_load(&b, address, formula->source_bits);
    }
    int count = ir_opcodes[formula->op].source_count;
    ir_value result = count == 3   ? IR_EMIT(&b, formula->op, formula->bits, 0, s[0], s[1], s[2])
                      : count == 2 ? IR_EMIT(&b, formula->op, formula->bits, formula->dot.imm, s[0], s[1])

                                   : IR_EMIT(&b, formula->op, formula->bits, 0, s[0]);
    if (formula->then)
        result = formula->then == IR_FNEG ? ir_fneg(&b, result)
                                          : IR_EMIT(&b, formula->then, 32, 0, result, ir_f32(&b, formula->limit));
    offset = ir_iadd_imm(&b, offset, offsetof(struct memory, results));
    ir_store(&b, (struct ir_address){base, offset, IR_NONE, IR_ACCESS_SAFE}, result);
    return find_pass("nans")(&test_arena, &b.program);
}

static uint64_t expected_of(const struct formula *formula, unsigned lane)
{
    uint64_t s[4] = {memory.sources[0][lane], memory.sources[1][lane], memory.sources[2][lane]};
    uint64_t result = ir_fold(formula->op, formula->bits, formula->source_bits, formula->dot.imm, s);
    if (formula->then)
        result =
            ir_fold(formula->then, formula->bits, formula->bits, 0, (uint64_t[4]){result, float_bits(formula->limit)});
    uint64_t nan = ir_canonical_nan(formula->bits);
    bool is_nan = ir_op_makes_float(formula->op) && (result & low_bits(formula->bits - 1)) > (nan & (nan - 1));
    return is_nan ? nan : result;
}

static void choose_sources(const struct formula *formula, unsigned lane, uint64_t *seed)
{
    unsigned bits = formula->source_bits;
    uint64_t s[4] = {0}, choice = next_random(seed);
    for (unsigned i = 0; i < 3; i++)
        s[i] = bits == 16 ? next_random(seed) & UINT16_MAX : hard_float(seed, bits);

    /* Sums that cancel, and integers just beside a tie that a double cannot tell from it. */
    if (formula->op == IR_FFMA && choice % 4 == 0)
        s[2] = ir_fold(IR_FMUL, bits, bits, 0, s) ^ UINT64_C(1) << (bits - 1) ^ (choice >> 2 & 1);
    if ((formula->op == IR_I2F || formula->op == IR_U2F) && choice % 2)
        s[0] = (choice >> 39 << 38) + s[1] % 3 - 1;
    for (unsigned i = 0; i < 2 && formula->op == IR_DOT8X4; i++) {
        const uint32_t words[] = {0x80808080, 0x7f7f7f7f, UINT32_MAX, (uint32_t)next_random(seed)};
        s[i] = words[choice >> 2 * i & 3] & (formula->dot.bytes[i] == IR_BYTES_SMALL ? 0x7f7f7f7f : UINT32_MAX);
    }
    for (unsigned i = 0; i < 3; i++)
        memory.sources[i][lane] = s[i];
}

/* ISA_NONE is bytecode. */
static void check(const struct formula *formula, enum isa isa, bool is_uniform, bool quick)
{
    fallible_arena_reset(test_arena.memory);
    struct ir_program program = build(formula, is_uniform);
    const struct bytecode *bytecode =
        bytecode_create(&test_arena, &test_arena, &program, &(struct bytecode_options){0});
    struct machine_code code = {0};
    jit_function *function = NULL;
    if (isa != ISA_NONE) {
        struct backend_result result = backend->compile(
            &(struct backend_request){test_arena.memory, &program, ir_analyze_divergence(&test_arena, &program),
                                      cpu_target(isa), .quick = quick});
        assert_non_null(result.object);
        assert_null(jit_link_object(&test_arena, result.object, &code));
        function = jit_load(&code, "formula");
    }
    uint64_t seed = 2 * is_uniform + quick;
    unsigned lanes = is_uniform ? 1 : LANES;
    for (unsigned round = 0; round < ROUNDS; round++) {
        memset(&memory, 0, sizeof memory);
        for (unsigned lane = 0; lane < lanes; lane++)
            choose_sources(formula, lane, &seed);
        if (function)
            function(&memory);
        else
            interpreter_run(bytecode, &memory);
        for (unsigned lane = 0; lane < lanes; lane++)
            if (memory.results[lane] != expected_of(formula, lane))
                fail_msg(
                    "%s for %s (to %u bits, then %s, imm %zx, uniform %d, quick %d) of %zx, %zx, %zx is %zx, not %zx",
                    ir_opcodes[formula->op].name, isa_name(isa), formula->bits, ir_opcodes[formula->then].name,
                    formula->dot.imm, is_uniform, quick, memory.sources[0][lane], memory.sources[1][lane],
                    memory.sources[2][lane], memory.results[lane], expected_of(formula, lane));
    }
    jit_unload(function, code.size);
}

static void check_all(enum isa isa)
{
    for (unsigned way = 0; way < (isa == ISA_NONE ? 2 : 4); way++) {
        for (size_t i = 0; i < ARRAY_SIZE(formulas); i++)
            check(&formulas[i], isa, way & 1, way & 2);
        for (unsigned kinds = 0; kinds < 9; kinds++)
            check(&(struct formula){IR_DOT8X4, 32, 32, .dot.imm = kinds % 3 | kinds / 3 << 8}, isa, way & 1, way & 2);
    }
}

static void bytecode_gives_the_folded_bits(UNUSED void **state)
{
    check_all(ISA_NONE);
}

static void machine_code_gives_the_folded_bits(UNUSED void **state)
{
    for (enum isa isa = ISA_LEAST; cpu_has_isa(isa); isa++)
        check_all(isa);
}

static int check_both(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytecode_gives_the_folded_bits),
        cmocka_unit_test(machine_code_gives_the_folded_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

int main(int argc, char **argv)
{
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (!library)
        return 2;
    backend = dlsym(library, BACKEND_SYMBOL);
    return run_with_arena(check_both);
}
