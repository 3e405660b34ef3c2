/* Things that programs have found broken on other CPU drivers. */
#include <string.h>

#include "harness/dispatch.h"

#define LANES 32 /* the workgroup size of these shaders */

/* The step feeds back, so that no compiler can replace the loop with a formula. */
static void check_long_loop(uint32_t outer, uint32_t inner)
{
    struct buffer counts = buffer_create(sizeof(uint32_t[2]), (uint32_t[]){outer, inner});
    uint32_t expected[LANES] = {0};
    for (uint32_t lane = 0; lane < LANES; lane++)
        for (uint32_t i = 0; i < outer; i++)
            for (uint32_t j = 0; j < inner + lane % 3; j++)
                expected[lane] += j + lane + (expected[lane] >> 31);
    check_words(run_kernel("long_loop.comp", outer > 1, &counts, LANES, 1), expected, LANES);
}

TEST(a_loop_of_a_million_rounds_gives_the_exact_sum)
{
    check_long_loop(1, 1000000);
}

TEST(nested_loops_of_a_million_rounds_give_the_exact_sum)
{
    check_long_loop(1000, 1000);
}

TEST(the_last_word_of_a_1_gib_binding_is_read_and_written)
{
    const uint32_t size = 1U << 30, count = size / sizeof(uint32_t);
    assert_true(gpu.properties.limits.maxStorageBufferRange >= size);
    struct buffer huge = buffer_create(size, NULL), unused = zero_words(1);
    uint32_t *tail = (uint32_t *)huge.data + count - LANES, expected[LANES];
    for (uint32_t i = 0; i < LANES; i++) {
        tail[i] = any_bits();
        expected[i] = 3 * tail[i] + count;
    }
    struct kernel kernel = kernel_create("last_words.comp", 0, &unused, &huge);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, 1);
    commands_run(commands);
    check_words(tail, expected, LANES);
}

/* The shader declares no 16-bit arithmetic. It multiplies by -4, which changes only the sign and the exponent. */
TEST(half_floats_work_for_storage_only)
{
    assert_true(gpu.has_16_bit_storage);
    const uint32_t workgroups = 8, halves = LANES * workgroups, sign = 0x8000, exponent_one = 0x400;
    struct buffer inputs = zero_words(halves / 2);
    uint16_t *expected = case_memory(inputs.size);
    for (uint32_t i = 0; i < halves; i++) {
        uint16_t half = exponent_one + any_below(27 * exponent_one);
        ((uint16_t *)inputs.data)[i] = half;
        expected[i ^ 1] = sign | (half + 2 * exponent_one);
    }
    check_words(run_kernel("half_storage.comp", 0, &inputs, halves / 2, workgroups), (uint32_t *)expected, halves / 2);
}

TEST(an_inactive_lanes_zero_divisor_does_nothing)
{
    const int32_t pairs[][2] = {{1000, 7}, {5, 0}, {INT32_MIN, -1}, {91, 13}, {0, 0}};
    int32_t inputs[LANES][2];
    uint32_t expected[LANES];
    for (uint32_t lane = 0; lane < LANES; lane++) {
        int32_t a = inputs[lane][0] = pairs[lane % COUNT_OF(pairs)][0],
                b = inputs[lane][1] = pairs[lane % COUNT_OF(pairs)][1];
        expected[lane] = b > 0 ? 101 * (a / b) + 10100 * (a % b) : 1;
    }
    struct buffer buffer = buffer_create(sizeof inputs, inputs);
    check_words(run_kernel("guarded_division.comp", 0, &buffer, LANES, 1), expected, LANES);
}

TEST(an_inactive_lanes_wild_index_does_nothing)
{
    const uint32_t wild[] = {LANES, 0x0FFFFFFF, 0x7FFFFFFF, 0x80000000, UINT32_MAX};
    uint32_t indices[2 * LANES] = {0}, expected[2 * LANES] = {0};
    for (uint32_t lane = 0; lane < LANES; lane++) {
        uint32_t index = indices[lane] = lane % 3 == 1 ? LANES - 1 - lane : wild[lane % COUNT_OF(wild)];
        indices[LANES + lane] = 1000 * lane;
        if (index < LANES)
            expected[index] = 1000 * index + 10 * index + index + lane;
    }
    struct buffer buffer = buffer_create(sizeof indices, indices);
    check_words(run_kernel("guarded_index.comp", 0, &buffer, COUNT_OF(expected), 1), expected, COUNT_OF(expected));
}

/* The fill straddles the 4 GiB mark, and the copy lies past it. An offset that wrapped would reach the start of the
 * buffer. */
TEST(transfers_reach_past_4_gib_of_one_allocation)
{
    const VkDeviceSize mark = UINT64_C(1) << 32, span = sizeof(uint32_t[LANES]);
    VkPhysicalDeviceMaintenance3Properties limits = {.sType =
                                                         VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    gpu_get_properties(&limits);
    if (limits.maxMemoryAllocationSize < mark + 2 * span)
        skip_case("the device allows no allocation beyond 4 GiB");
    struct buffer huge = buffer_create(mark + 2 * span, NULL), words = any_words(LANES);
    memcpy(huge.data, words.data, span);
    uint32_t expected[3][LANES];
    memset(expected, 0x5A, sizeof expected);
    memcpy(expected[2], words.data, span);

    VkCommandBuffer commands = commands_begin();
    vkCmdFillBuffer(commands, huge.handle, mark - span, 2 * span, expected[0][0]);
    vkCmdCopyBuffer(commands, words.handle, huge.handle, 1, &(VkBufferCopy){0, mark + span, span});
    commands_run(commands);
    check_words((uint32_t *)((char *)huge.data + mark - span), (uint32_t *)expected,
                sizeof expected / sizeof(uint32_t));
    check_words(huge.data, words.data, LANES);
}
