/* Control flow, workgroups, barriers, shared memory and atomics. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/types.h>

#include "harness/dispatch.h"
#include "shaders/control_flow.h"

static void check_control_flow(uint32_t variant)
{
    const uint32_t workgroups = 40, count = 50 * workgroups;
    struct buffer seeds = any_words(count);
    uint32_t *expected = case_memory(seeds.size);
    for (uint32_t i = 0; i < count; i++)
        expected[i] = control_flow(variant, ((uint32_t *)seeds.data)[i]);
    check_words(run_kernel("control_flow.comp", variant, &seeds, count, workgroups), expected, count);
}

TEST(lanes_leave_a_loop_at_different_times)
{
    check_control_flow(0);
}

TEST(break_continue_and_return_diverge_in_nested_loops)
{
    check_control_flow(1);
}

TEST(a_switch_falls_through_and_continues)
{
    check_control_flow(2);
}

TEST(a_private_array_takes_indices_at_run_time)
{
    check_control_flow(3);
}

/* Workgroups of 5x3x2 fill no subgroup size evenly. The counts come from a buffer that a transfer has just written. */
TEST(an_indirect_dispatch_numbers_its_invocations)
{
    enum { WORDS = 3, INVOCATIONS = 30, COUNT = 4 * 3 * 2 * INVOCATIONS };
    const VkDispatchIndirectCommand counts = {4, 3, 2};
    struct buffer arguments = zero_words(4), outputs = zero_words(WORDS * COUNT + 64);
    struct kernel kernel = kernel_create("invocation_ids.comp", 0, &arguments, &outputs);
    VkCommandBuffer commands = commands_begin();
    vkCmdUpdateBuffer(commands, arguments.handle, 4, sizeof counts, &counts);
    commands_barrier(commands);
    pipeline_bind(commands, &kernel.pipeline, &kernel.set);
    vkCmdDispatchIndirect(commands, arguments.handle, 4);
    commands_run(commands);

    uint32_t *expected = case_memory(outputs.size);
    for (uint32_t i = 0; i < COUNT; i++) {
        uint32_t index = i % INVOCATIONS, group = i / INVOCATIONS;
        uint32_t x = index % 5, y = index / 5 % 3, z = index / 15;
        expected[WORDS * i] = x | y << 8 | z << 16;
        expected[WORDS * i + 1] = (group % 4 * 5 + x) | (group / 4 % 3 * 3 + y) << 8 | (group / 12 * 2 + z) << 16;
        expected[WORDS * i + 2] = counts.x | counts.y << 8 | counts.z << 16;
    }
    check_words(outputs.data, expected, outputs.size / sizeof *expected);
}

static int compare_words(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

TEST(barriers_in_nested_loops_sort_shared_memory)
{
    const uint32_t workgroups = 24, size = 128, count = size * workgroups;
    struct buffer values = any_words(count);
    uint32_t *sorted = run_kernel("sort.comp", 0, &values, count, workgroups);
    for (uint32_t group = 0; group < workgroups; group++)
        qsort((uint32_t *)values.data + group * size, size, sizeof(uint32_t), compare_words);
    check_words(sorted, values.data, count);
}

TEST(private_values_outlive_barriers_under_uniform_conditions)
{
    enum { WORKGROUPS = 16, SIZE = 100, COUNT = WORKGROUPS * SIZE };
    struct buffer inputs = any_words(COUNT);
    uint32_t expected[COUNT];
    for (uint32_t group = 0; group < WORKGROUPS; group++) {
        const uint32_t *first = (uint32_t *)inputs.data + group * SIZE;
        uint32_t *values = memcpy(expected + group * SIZE, first, sizeof(uint32_t[SIZE])), before[SIZE];
        for (uint32_t round = 0; round < group % 5; round++) {
            memcpy(before, values, sizeof before);
            for (uint32_t i = 0; i < SIZE && (first[0] >> round & 3); i++)
                values[i] = 3 * before[i] + before[(i + 37) % SIZE];
        }
        for (uint32_t i = 0; i < SIZE; i++)
            values[i] ^= first[i] >> 1;
    }
    check_words(run_kernel("exchange.comp", 0, &inputs, COUNT, WORKGROUPS), expected, COUNT);
}

/* The slots of atomics.comp. */
enum {
    SUM,
    MAXIMUM,
    SIGNED_MINIMUM,
    ANY_BITS,
    PARITY,
    SWAP_WINNERS,
    SWAP_SLOT,
    TICKETS,
    BINS,
    TICKET_SLOTS = BINS + 16
};

TEST(atomics_lose_no_update_and_return_the_old_value)
{
    const uint32_t workgroups = 300, count = 96 * workgroups;
    struct buffer inputs = any_words(count);
    uint32_t *expected = case_memory(sizeof *expected * (TICKET_SLOTS + count));
    for (uint32_t i = 0; i < count; i++) {
        uint32_t value = ((uint32_t *)inputs.data)[i];
        expected[SUM] += value;
        expected[MAXIMUM] = MAX(expected[MAXIMUM], value);
        expected[SIGNED_MINIMUM] = MIN((int32_t)expected[SIGNED_MINIMUM], (int32_t)value);
        expected[ANY_BITS] |= 1U << value % 23;
        expected[PARITY] ^= value;
        expected[BINS + value % 16]++;
        if (value % 3 == 0)
            expected[TICKET_SLOTS + expected[TICKETS]++] = 1;
    }
    expected[SWAP_WINNERS] = 1;
    expected[SWAP_SLOT] = 7;
    check_words(run_kernel("atomics.comp", 0, &inputs, TICKET_SLOTS + count, workgroups), expected,
                TICKET_SLOTS + count);
}

TEST(a_storage_image_is_read_and_written)
{
    enum { WIDTH = 45, HEIGHT = 27 };
    struct image info = {VK_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT};
    struct image from = image_create(info), to = image_create(info);
    uint32_t *texels = any_words(WIDTH * HEIGHT).data, expected[WIDTH * HEIGHT];
    image_write(&from, 0, texels, sizeof *texels);
    struct set set = SET_OF(storage_image(&from), storage_image(&to));
    struct pipeline pipeline = compute_pipeline_create("turn_image.comp", 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, howmany(WIDTH, 8), howmany(HEIGHT, 8), 1);
    commands_run(commands);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        expected[i] = __builtin_bswap32(texels[WIDTH * HEIGHT - 1 - i]);
    check_words(image_read(&to, 0, sizeof *texels), expected, WIDTH * HEIGHT);
}

static double inverse_sqrt(double x)
{
    return 1 / sqrt(x);
}

static double reciprocal(double x)
{
    return 1 / x;
}

/* The bound is loose. The digest is what holds these functions to the same bits on every instruction set. */
TEST(maths_functions_give_their_values)
{
    static double (*const functions[])(double) = {sin, cos, exp, log, exp2, log2, sqrt, inverse_sqrt, reciprocal, atan};
    const uint32_t workgroups = 16, count = 64 * workgroups;
    struct buffer inputs = zero_words(count);
    float *arguments = inputs.data;
    for (uint32_t i = 0; i < count; i++)
        arguments[i] = any_between(0.01f, 3.1f);
    const float *results = (float *)run_kernel("maths.comp", 0, &inputs, count * COUNT_OF(functions), workgroups);
    digest_results(results, inputs.size * COUNT_OF(functions));
    for (uint32_t i = 0; i < count * COUNT_OF(functions); i++) {
        double argument = arguments[i / COUNT_OF(functions)], expected = functions[i % COUNT_OF(functions)](argument);
        if (!(fabs(results[i] - expected) <= 5e-4 * fmax(1, fabs(expected))))
            fail_case("function %zu of %g is %g, not %g", i % COUNT_OF(functions), argument, results[i], expected);
    }
}

/* The patterns of strides.comp: runs of several strides, known or found at run time, neighbourhoods, and none. */
TEST(narrow_and_wide_elements_are_read_at_any_stride)
{
    enum { COUNT = 96, PATTERNS = 8, RESULT_WORDS = 8 };
    need("storageBuffer16BitAccess");
    struct buffer inputs = any_words(2 * 3 * COUNT);
    const uint32_t *words = inputs.data;
    for (uint32_t pattern = 0; pattern < PATTERNS; pattern++) {
        describe_round("pattern %u", pattern);
        uint32_t expected[COUNT][RESULT_WORDS];
        for (uint32_t id = 0; id < COUNT; id++) {
            uint32_t places[PATTERNS] = {id, 2 * id, 3 * id, id + 1, id, id / 4 * 9 + id % 4, id ^ 5, id * id % 251};
            uint32_t place = places[pattern], low = words[2 * place], high = words[2 * place + 1], word = words[place];
            uint32_t result[RESULT_WORDS] = {high << 16 | high >> 16,
                                             low << 16 | low >> 16,
                                             low,
                                             high,
                                             word << 16 | word >> 16,
                                             word,
                                             words[place / 2] >> place % 2 * 16 & 0xffff};
            memcpy(expected[id], result, sizeof result);
        }
        check_words(run_kernel("strides.comp", pattern, &inputs, COUNT * RESULT_WORDS, COUNT / 32), *expected,
                    COUNT * RESULT_WORDS);
    }
}

/* The run starts at an odd element, and each workgroup ends with a vector that is not full. */
TEST(a_run_of_narrow_elements_is_stored_without_its_neighbours)
{
    enum { WORKGROUPS = 3, COUNT = 40 * WORKGROUPS };
    need("storageBuffer8BitAccess");
    need("storageBuffer16BitAccess");
    struct buffer inputs = any_words(COUNT);
    for (uint32_t bytes = 1; bytes <= 2; bytes++) {
        describe_round("%u bytes", bytes);
        uint32_t expected[COUNT] = {0};
        for (size_t id = 0; id < COUNT; id++)
            memcpy((uint8_t *)expected + (id + 1) * bytes, (const uint32_t *)inputs.data + id, bytes);
        check_words(run_kernel("narrow_stores.comp", bytes, &inputs, COUNT, WORKGROUPS), expected, COUNT);
    }
}

/* The variables of such a chain stay in memory, so that it compiles in linear time. */
TEST(a_long_else_if_chain_keeps_its_variables)
{
    enum { INVOCATIONS = 64, STEPS = 100, ARMS = 256, CHOICES = 300 };
    struct buffer inputs = any_words(INVOCATIONS + STEPS);
    uint32_t expected[INVOCATIONS] = {0};
    for (uint32_t id = 0; id < INVOCATIONS; id++) {
        uint32_t r[8] = {id, 1, 2, 3, 4, 5, 6, 7};
        for (uint32_t i = 0; i < STEPS; i++) {
            uint32_t choice = ((const uint32_t *)inputs.data)[id + i] % CHOICES;
            r[choice < ARMS ? choice % 8 : 0] = choice < ARMS ? r[choice * 3 % 8] * 5 + choice : r[0] + 1;
        }
        for (int i = 0; i < 8; i++)
            expected[id] ^= r[i];
    }
    check_words(run_kernel("long_chain.comp", 0, &inputs, INVOCATIONS, 1), expected, INVOCATIONS);
}
