/* Subgroups come together again after control flow. */
#include "harness/dispatch.h"

TEST(a_whole_subgroup_meets_after_a_loop_and_a_switch)
{
    need("shaderSubgroupUniformControlFlow");
    enum { WORKGROUPS = 4, LANES = 64 * WORKGROUPS };
    struct buffer inputs = any_words(LANES);
    const uint32_t *results = run_kernel("reconverging.comp", 0, &inputs, 4 * (size_t)LANES, WORKGROUPS);
    for (size_t i = 0; i < LANES; i++) {
        uint32_t size = results[4 * i + 2];
        assert_int_not_equal(size, 0);
        check_words(&results[4 * i], (uint32_t[]){size, size}, 2);
    }
}
