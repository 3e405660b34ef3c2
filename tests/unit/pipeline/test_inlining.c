#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "pipeline/inlining.h"
#include "util/tuning.h"

enum { VECTORS = 100 * TUNE_INLINING_SHARE, FILTER_SIZE = 3, FILTERS_IN_BUDGET = TUNE_INLINING_BUDGET / FILTER_SIZE };
enum { MANY = TUNE_MAX_INLINED_IMAGE_OPS + FILTERS_IN_BUDGET };

static struct sampler_profile profile;
static struct stage_key key;

/* Plans a shader of linear filters and then fetches, all from one image. */
static void plan(uint32_t filters, uint32_t fetches)
{
    enum { DESCRIPTOR = 1, FIRST_OP };
    static ir_value sources[IMAGE_SOURCE_COUNT] = {[IMAGE_DESCRIPTOR] = DESCRIPTOR, [IMAGE_SAMPLER] = DESCRIPTOR};
    struct ir_instr code[FIRST_OP + MANY] = {[DESCRIPTOR] = {.op = IR_ADDRESS_OF, .bits = 64}};
    uint32_t count = FIRST_OP + filters + fetches;
    assert_true(count <= ARRAY_SIZE(code));
    for (uint32_t i = 0; i < filters + fetches; i++) {
        union image_op op = {.action = i < filters ? IMAGE_SAMPLE : IMAGE_FETCH, .dimension = DIMENSION_2D};
        code[FIRST_OP + i] =
            (struct ir_instr){.op = IR_IMAGE, .imm = op.imm, .source_count = IMAGE_SOURCE_COUNT, .sources = sources};
    }
    struct shader_ir shader = {.program.code = {code, count, count}};
    shader_gather_info(&shader);
    key.sites[0].sampler.mag_linear = true;
    inlining_plan(&shader, &profile, &key);
}

static void count_calls(uint32_t first, uint32_t end, uint32_t calls)
{
    profile.vectors = VECTORS;
    for (uint32_t i = first; i < end; i++)
        profile.call_counts[i] = calls;
}

static void check_plan(uint32_t first, uint32_t end, enum image_op_plan expected)
{
    for (uint32_t i = first; i < end; i++)
        if (key.image_ops[i] != expected)
            fail_msg("operation %u has the plan %d, not %d", i, key.image_ops[i], expected);
}

static void a_few_operations_are_inlined_even_if_they_never_ran(UNUSED void **state)
{
    count_calls(0, MANY, 0);
    plan(TUNE_MAX_INLINED_IMAGE_OPS, 0);
    check_plan(0, TUNE_MAX_INLINED_IMAGE_OPS, IMAGE_OP_INLINED);
}

static void of_many_operations_the_rare_are_called_and_the_idle_are_marked(UNUSED void **state)
{
    count_calls(0, 5, VECTORS / TUNE_INLINING_SHARE - 1);
    count_calls(5, MANY - 5, 0);
    count_calls(MANY - 5, MANY, VECTORS / TUNE_INLINING_SHARE);
    plan(MANY, 0);
    check_plan(0, 5, IMAGE_OP_CALLED);
    check_plan(5, MANY - 5, IMAGE_OP_UNUSED);
    check_plan(MANY - 5, MANY, IMAGE_OP_INLINED);
}

/* The fetches have half as many calls as the filters at a third of the size, and together displace one filter. */
static void the_budget_goes_to_the_most_calls_for_their_size(UNUSED void **state)
{
    const uint32_t filters = MANY - FILTER_SIZE;
    count_calls(0, filters - 1, VECTORS);
    count_calls(filters - 1, filters, VECTORS + 1);
    count_calls(filters, MANY, VECTORS / 2);
    plan(filters, FILTER_SIZE);
    check_plan(0, FILTERS_IN_BUDGET - 2, IMAGE_OP_INLINED);
    check_plan(FILTERS_IN_BUDGET - 2, filters - 1, IMAGE_OP_CALLED);
    check_plan(filters - 1, MANY, IMAGE_OP_INLINED);
}

static void without_counts_the_budget_goes_to_the_first(UNUSED void **state)
{
    count_calls(0, MANY, 0);
    profile.vectors = 0;
    plan(MANY, 0);
    check_plan(0, FILTERS_IN_BUDGET, IMAGE_OP_INLINED);
    check_plan(FILTERS_IN_BUDGET, MANY, IMAGE_OP_CALLED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_few_operations_are_inlined_even_if_they_never_ran),
        cmocka_unit_test(of_many_operations_the_rare_are_called_and_the_idle_are_marked),
        cmocka_unit_test(the_budget_goes_to_the_most_calls_for_their_size),
        cmocka_unit_test(without_counts_the_budget_goes_to_the_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
