/* Random programs must stay valid and store the same after each pass, and their lanes must behave as analysed. */
#include <stdio.h>
#include <stdlib.h>

#include "interpret.h"
#include "support.h"

enum { LANE_COUNT = 5 };

static uint32_t program_count = 1000;

static const char *find_fault(const struct ir_program *program, uint32_t seed, const struct memory *expected)
{
    struct memory memory = first_memory(seed);
    const char *fault = ir_validate(&test_arena, program);
    if (!fault)
        fault = evaluate_lanes(&test_arena, program, ir_analyze_divergence(&test_arena, program), LANE_COUNT, &memory);
    return fault || memcmp(&memory, expected, sizeof memory) == 0 ? fault : "the stores differ";
}

static void check_program(uint32_t seed, const char *const *passes)
{
    struct ir_program program = parse_or_fail(generate_program(&test_arena, seed));
    struct memory expected = first_memory(seed);
    assert_null(evaluate_lanes(&test_arena, &program, NULL, LANE_COUNT, &expected));

    /* Passes only ever see what a builder has made. */
    program = find_pass("copy")(&test_arena, &program);
    for (; *passes; passes++) {
        struct ir_program next = find_pass(*passes)(&test_arena, &program);
        const char *fault = find_fault(&next, seed, &expected);
        if (fault) {
            /* cmocka cuts long messages short. */
            fprintf(stderr, "%s=>\n%s", ir_print(&test_arena, &program), ir_print(&test_arena, &next));
            fail_msg("seed %u, after %s: %s", seed, *passes, fault);
        }
        program = next;
    }
}

static void test_passes(void **state)
{
    for (uint32_t seed = 0; seed < program_count; seed++) {
        fallible_arena_reset(test_arena.memory);
        check_program(seed, *state);
    }
}

static int run_properties(void)
{
    static const char *one_by_one[] = {"promote", "dead_code", "unroll",    "promote", "arrays", "flatten",
                                       "nans",    "hoist",     "dead_code", "sink",    NULL};
    static const char *as_the_driver[] = {"optimize_shader", "optimize_program", "sink", NULL};
    const struct CMUnitTest tests[] = {
        {"each pass", test_passes, .initial_state = one_by_one},
        {"whole pipelines", test_passes, .initial_state = as_the_driver},
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* An argument asks for that many programs. */
int main(int argc, char **argv)
{
    if (argc > 1)
        program_count = (uint32_t)strtoul(argv[1], NULL, 10);
    return run_with_arena(run_properties);
}
