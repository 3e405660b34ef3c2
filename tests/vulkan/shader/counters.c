/* Atomic adds to one address, which Tuff's machine code joins into one for each vector. */
#include <stdlib.h>

#include "harness/dispatch.h"

/* As in tickets.comp. */
enum { WORKGROUP_SIZE = 50, TURNS = 3 };
enum variant { IN_WORD, IN_WIDE_WORD, IN_WORKGROUP };

enum { FIRST_VALUE = 1000 };
#define NO_TICKET UINT64_MAX

struct add {
    uint64_t old, amount;
};

struct outcome {
    struct add *adds;
    size_t count;
    const uint64_t *cells; /* two, of which only the first is bound */
};

static struct outcome run_adds(enum variant variant, uint32_t workgroups, uint32_t counter)
{
    need("shaderBufferInt64Atomics");
    size_t count = (size_t)workgroups * WORKGROUP_SIZE * TURNS;
    struct buffer inputs = zero_words(count), outputs = buffer_create(sizeof(uint64_t) * count, NULL);
    struct buffer cells = buffer_create(sizeof(uint64_t[2]), (uint64_t[]){FIRST_VALUE, FIRST_VALUE});
    uint32_t *amounts = inputs.data;
    uint64_t *tickets = outputs.data;
    for (size_t i = 0; i < count; i++) {
        amounts[i] = any_below(1 << 16);
        tickets[i] = NO_TICKET;
    }
    struct binding first_cell = storage_buffer(&cells);
    first_cell.buffer.range = sizeof(uint64_t);
    struct set set = SET_OF(storage_buffer(&inputs), storage_buffer(&outputs), first_cell);
    struct pipeline pipeline = compute_pipeline_create("tickets.comp", variant, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &counter, sizeof counter);
    vkCmdDispatch(commands, workgroups, 1, 1);
    commands_run(commands);

    struct outcome outcome = {case_memory(sizeof *outcome.adds * count), 0, cells.data};
    bool has_left = false;
    for (size_t i = 0; i < count; i++) {
        has_left &= i % TURNS != 0;
        if (has_left || amounts[i] % 4 == 0) {
            assert_int_equal(tickets[i], NO_TICKET);
            continue;
        }
        outcome.adds[outcome.count++] =
            (struct add){tickets[i], (uint64_t)amounts[i] << (variant == IN_WIDE_WORD ? 20 : 0)};
        has_left = amounts[i] % 2;
    }
    return outcome;
}

static int by_old_value(const void *left, const void *right)
{
    const struct add *a = left, *b = right;
    return (a->old > b->old) - (a->old < b->old);
}

/* The counter only grows. So in the order of their old values, each add must start where the one before ended. */
static void check_adds_take_turns(enum variant variant, uint32_t workgroups)
{
    struct outcome outcome = run_adds(variant, workgroups, 0);
    qsort(outcome.adds, outcome.count, sizeof *outcome.adds, by_old_value);
    uint64_t value = FIRST_VALUE;
    for (size_t i = 0; i < outcome.count; i++) {
        assert_int_equal(outcome.adds[i].old, value);
        value += outcome.adds[i].amount;
    }
    assert_int_equal(outcome.cells[0], value);
}

TEST(divergent_adds_to_a_counter_take_turns)
{
    check_adds_take_turns(IN_WORD, 100);
}

TEST(divergent_adds_to_a_counter_of_64_bits_take_turns)
{
    check_adds_take_turns(IN_WIDE_WORD, 100);
}

TEST(divergent_adds_to_a_counter_in_workgroup_memory_take_turns)
{
    check_adds_take_turns(IN_WORKGROUP, 1);
}

TEST(adds_to_a_counter_past_the_range_give_zeros_and_change_nothing)
{
    if (!device_is_tuff())
        skip_case("another driver need not check the range");
    struct outcome outcome = run_adds(IN_WIDE_WORD, 2, 1);
    for (size_t i = 0; i < outcome.count; i++)
        assert_int_equal(outcome.adds[i].old, 0);
    assert_int_equal(outcome.cells[0], FIRST_VALUE);
    assert_int_equal(outcome.cells[1], FIRST_VALUE);
}
