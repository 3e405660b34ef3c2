/* The front end refuses cooperative matrices that it cannot hold, or that do not fit together, with a clear line. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "small_module.h"
#include "spirv/spirv.h"
#include "util/log.h"

/* A shader that works out A * A + C, where C has 16 x 16 floats. */
struct product {
    uint32_t scope, a_rows, a_bits;
    SpvOp a_component;
    SpvStorageClass storage; /* of a pointer to C */
};

static const struct product good = {SpvScopeSubgroup, 16, 16, SpvOpTypeFloat, SpvStorageClassFunction};
static char last_line[256];

static void keep_line(const char *line)
{
    snprintf(last_line, sizeof last_line, "%s", line);
}

static void translate(struct arena *arena, void *context)
{
    enum { MAIN = 1, VOID, FUNCTION, UINT, FLOAT, COMPONENT, SCOPE, ROWS, SIDE, USE, A_TYPE, C_TYPE, POINTER };
    enum { A = POINTER + 1, C, LABEL, RESULT, BOUND, MAIN_IN_ASCII = 0x6e69616d };
    const struct product *p = context;
    bool is_float = p->a_component == SpvOpTypeFloat;
    /* clang-format off */
    const uint32_t words[] = {
        SpvMagicNumber, 0x10600, 0, BOUND, 0,
        OPCODE(Capability, 2), SpvCapabilityCooperativeMatrixKHR,
        OPCODE(EntryPoint, 5), SpvExecutionModelGLCompute, MAIN, MAIN_IN_ASCII, 0,
        OPCODE(ExecutionMode, 6), MAIN, SpvExecutionModeLocalSize, 64, 1, 1,
        OPCODE(TypeVoid, 2), VOID,
        OPCODE(TypeFunction, 3), FUNCTION, VOID,
        OPCODE(TypeInt, 4), UINT, 32, 0,
        OPCODE(TypeFloat, 3), FLOAT, 32,
        is_float ? OPCODE(TypeFloat, 3) : OPCODE(TypeInt, 4), COMPONENT, p->a_bits, is_float ? OPCODE(NoLine, 1) : 0,
        OPCODE(Constant, 4), UINT, SCOPE, p->scope,
        OPCODE(Constant, 4), UINT, ROWS, p->a_rows,
        OPCODE(Constant, 4), UINT, SIDE, 16,
        OPCODE(Constant, 4), UINT, USE, SpvCooperativeMatrixUseMatrixAKHR,
        OPCODE(TypeCooperativeMatrixKHR, 7), A_TYPE, COMPONENT, SCOPE, ROWS, SIDE, USE,
        OPCODE(TypeCooperativeMatrixKHR, 7), C_TYPE, FLOAT, SCOPE, SIDE, SIDE, USE,
        OPCODE(TypePointer, 4), POINTER, p->storage, C_TYPE,
        OPCODE(ConstantNull, 3), A_TYPE, A,
        OPCODE(ConstantNull, 3), C_TYPE, C,
        OPCODE(Function, 5), VOID, MAIN, 0, FUNCTION,
        OPCODE(Label, 2), LABEL,
        OPCODE(CooperativeMatrixMulAddKHR, 6), C_TYPE, RESULT, A, A, C,
        OPCODE(Return, 1),
        OPCODE(FunctionEnd, 1),
    };
    /* clang-format on */
    static const struct set_layout sets[MAX_DESCRIPTOR_SETS];
    struct spirv_source source = {words, ARRAY_SIZE(words), STAGE_COMPUTE, "main", .sets = sets};
    spirv_translate(arena, &(struct compile_options){0}, &source);
}

static bool is_accepted(struct product product)
{
    struct fallible_arena memory = {0};
    *last_line = '\0';
    enum arena_failure failure = arena_try(&memory, translate, &product);
    fallible_arena_free(&memory);
    return failure == ARENA_SUCCESS;
}

#define CHECK_REFUSAL(member, value, words)                         \
    do {                                                            \
        struct product bad = good;                                  \
        bad.member = value;                                         \
        assert_false(is_accepted(bad));                             \
        if (!strstr(last_line, words))                              \
            fail_msg("'%s' is missing from: %s", words, last_line); \
    } while (0)

static void a_bad_matrix_is_refused_with_its_fault(void **state UNUSED)
{
    assert_true(is_accepted(good));
    CHECK_REFUSAL(scope, SpvScopeWorkgroup, "must belong to a subgroup");
    CHECK_REFUSAL(a_bits, 64, "at most 32 bits");
    CHECK_REFUSAL(a_rows, 8, "has a side of 8");
    CHECK_REFUSAL(a_rows, 272, "has a side of 272");
    CHECK_REFUSAL(a_rows, 32, "do not fit each other");
    CHECK_REFUSAL(a_component, SpvOpTypeInt, "mixes integers and floats");
    CHECK_REFUSAL(storage, SpvStorageClassWorkgroup, "cannot lie in Workgroup memory");
}

int main(void)
{
    log_set_listener(keep_line);
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_bad_matrix_is_refused_with_its_fault)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
