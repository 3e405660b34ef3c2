/* Subgroup operations, for whichever subgroup size the device has. */
#include <stdlib.h>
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
        results.ballot |= other < 32 ? (value & 1) << other : 0;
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
    assert_in_range(size, 2, 64);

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

static struct kernel kernel_of_size(const char *shader, uint32_t size, const struct buffer *inputs,
                                    const struct buffer *outputs)
{
    struct kernel kernel = kernel_create(shader, 0, inputs, outputs);
    VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO,
        .requiredSubgroupSize = size,
    };
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, shader, NULL),
        .layout = kernel.pipeline.layout,
    };
    info.stage.pNext = &required;
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &kernel.pipeline.handle));
    OWN(vkDestroyPipeline, kernel.pipeline.handle);
    return kernel;
}

static void check_required_size(uint32_t size)
{
    enum { INVOCATIONS = 100, ROUNDS = 20 }; /* as in subgroup_sizes.comp */
    const size_t count = (size_t)INVOCATIONS * WORKGROUPS;
    struct buffer inputs = any_words(count);
    uint32_t(*expected)[4] = case_memory(sizeof *expected * count);
    uint32_t subgroups = howmany(INVOCATIONS, size);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t local = i % INVOCATIONS;
        const uint32_t *values = (const uint32_t *)inputs.data + (i - local);
        expected[i][0] = size;
        expected[i][1] = subgroups;
        for (uint32_t other = 0; other < INVOCATIONS; other++) {
            expected[i][2] += other / size == (local / size + 1) % subgroups ? values[other] : 0;
            expected[i][3] += other / size == local / size && values[other] % ROUNDS >= values[local] % ROUNDS / 2;
        }
    }

    struct buffer outputs = zero_words(4 * count);
    struct kernel kernel = kernel_of_size("subgroup_sizes.comp", size, &inputs, &outputs);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, WORKGROUPS);
    commands_run(commands);
    describe_round("subgroups of %u", size);
    check_words(outputs.data, (uint32_t *)expected, 4 * count);
}

TEST(a_pipeline_gets_the_subgroup_size_that_it_requires)
{
    need("subgroupSizeControl");
    VkPhysicalDeviceVulkan13Properties sizes = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
    gpu_get_properties(&sizes);
    const char *pinned = getenv("TUFF_SUBGROUP_SIZE");
    need_that(sizes.minSubgroupSize == (pinned ? strtoul(pinned, NULL, 10) : 4) &&
                  sizes.maxSubgroupSize == (pinned ? sizes.minSubgroupSize : 64),
              "subgroups of 4 to 64, or of the one size that TUFF_SUBGROUP_SIZE names");
    for (uint32_t size = sizes.minSubgroupSize; size <= sizes.maxSubgroupSize; size *= 2)
        check_required_size(size);
}
