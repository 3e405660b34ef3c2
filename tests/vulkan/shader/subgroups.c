/* Subgroup operations, for whichever subgroup size the device has. */
#include <sys/param.h>

#include "harness/dispatch.h"

#define WORKGROUPS 6
#define COUNT (64 * WORKGROUPS)

/* As in subgroups.comp. */
struct results {
    uint32_t size, elect, any, all, ballot, ballot_count, first, sum, maximum, inclusive_sum, exclusive_xor, shuffled;
};

static bool is_active(uint32_t value, bool divergent)
{
    return !divergent || value % 3 != 0;
}

static struct results expected_results(const uint32_t *values, uint32_t size, uint32_t lane, bool divergent)
{
    struct results results = {.size = size, .all = true};
    for (uint32_t other = 0; other < size; other++) {
        uint32_t value = values[other];
        if (!is_active(value, divergent))
            continue;
        if (results.ballot_count++ == 0) {
            results.elect = other == lane;
            results.first = value;
        }
        results.any |= value % 16 == 1;
        results.all &= value % 16 != 2;
        results.ballot |= (value & 1) << other;
        results.sum += value;
        results.maximum = MAX(results.maximum, value);
        results.inclusive_sum += other <= lane ? value : 0;
        results.exclusive_xor ^= other < lane ? value : 0;
    }
    results.shuffled = values[values[lane] & (size - 1)] + 3 * values[lane ^ 1];
    return results;
}

static void check_subgroups(bool divergent)
{
    VkPhysicalDeviceSubgroupProperties subgroups = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &subgroups};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
    uint32_t size = subgroups.subgroupSize;
    assert_in_range(size, 2, 32);

    struct buffer inputs = any_words(COUNT);
    const uint32_t *values = inputs.data;
    struct results *expected = case_memory(sizeof *expected * COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        if (is_active(values[i], divergent))
            expected[i] = expected_results(values + i / size * size, size, i % size, divergent);
    size_t words = COUNT * sizeof *expected / sizeof(uint32_t);
    describe_round("%zu words an invocation", words / COUNT);
    check_words(run_kernel("subgroups.comp", divergent, &inputs, words, WORKGROUPS), (uint32_t *)expected, words);
}

TEST(subgroup_operations_span_the_subgroup)
{
    check_subgroups(false);
}

TEST(subgroup_operations_leave_inactive_lanes_out)
{
    check_subgroups(true);
}
