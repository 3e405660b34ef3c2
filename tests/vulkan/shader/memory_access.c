/* How shaders reach memory: layouts, narrow types, addresses, pointers, workgroup memory and the memory model. */
#include <string.h>

#include "harness/dispatch.h"
#include "resource/objects.h"
#include "table.h"

#define ITEM_BYTES 40

static uint64_t number_at(const void *bytes, size_t offset, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, (const char *)bytes + offset, size);
    return number;
}

static void layout_rows(struct table *table)
{
    uint32_t i = table->invocation;
#define AT(offset, size) number_at(table->operands, offset, size)
#include "shaders/layouts.inc"
}

TEST(blocks_of_every_layout_and_storage_class_hold_narrow_and_wide_members)
{
    need("scalarBlockLayout");
    need("uniformBufferStandardLayout");
    need("storagePushConstant8");
    need("storagePushConstant16");
    struct table table = table_create();
    struct buffer items = addressable_buffer_create(ITEM_BYTES * INVOCATIONS);
    struct buffer copies = addressable_buffer_create(2 * items.size);
    memcpy(items.data, table.operands, items.size);
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        table.operands[6][i] = address_of(&copies);
        table.operands[7][i] = address_of(&items);
    }

    /* Stores must leave the padding between members alone. */
    static const char members[ITEM_BYTES + 1] = "a.bbccccccddd...eeeeeeeeeeee....ffffffff";
    uint8_t *expected = memcpy(case_memory(copies.size), copies.data, copies.size);
    for (size_t i = 0; i < copies.size; i++) {
        size_t item = INVOCATIONS - 1 - i / ITEM_BYTES % INVOCATIONS;
        if (members[i % ITEM_BYTES] != '.')
            expected[i] = number_at(items.data, item * ITEM_BYTES + i % ITEM_BYTES, 1);
    }
    table_run(&table, "layouts.comp", 0, (struct binding[]){storage_buffer(&copies), {0}});
    table_check(&table, layout_rows);
    check_words(copies.data, (uint32_t *)expected, copies.size / sizeof(uint32_t));
}

TEST(workgroup_blocks_alias_one_another)
{
    need("workgroupMemoryExplicitLayoutScalarBlockLayout");
    need("workgroupMemoryExplicitLayout8BitAccess");
    need("workgroupMemoryExplicitLayout16BitAccess");
    enum { COUNT = 64, WORDS = 3 * COUNT };
    struct buffer inputs = any_words(WORDS);
    uint32_t expected[COUNT][3];
    memcpy(expected, inputs.data, sizeof expected);
    for (uint32_t i = 0; i < COUNT; i++) {
        expected[i][0] = (expected[i][0] & ~0xFF00U) | (COUNT - 1 - i) << 8;
        expected[i][1] += expected[i][2] >> 24 << 16;
    }
    check_words(run_kernel("workgroup_blocks.comp", 0, &inputs, WORDS, 1), (uint32_t *)expected, WORDS);
}

TEST(workgroup_memory_with_an_initialiser_starts_as_zeros_each_time)
{
    need("shaderZeroInitializeWorkgroupMemory");
    enum { SIZE = 64, WORKGROUPS = 20, WORDS = SIZE * WORKGROUPS };
    struct buffer inputs = any_words(WORDS);
    uint32_t expected[WORDS];
    for (uint32_t i = 0; i < WORDS; i++)
        expected[i] = ((uint32_t *)inputs.data)[i ^ (SIZE - 1)] + SIZE;
    check_words(run_kernel("zeroed_workgroup.comp", 0, &inputs, WORDS, WORKGROUPS), expected, WORDS);
}

TEST(an_acquire_sees_what_every_workgroup_released)
{
    need("vulkanMemoryModelDeviceScope");
    need("vulkanMemoryModelAvailabilityVisibilityChains");
    enum { WORKGROUPS = 500, WORDS = 16 * WORKGROUPS };
    struct buffer inputs = any_words(WORDS);
    uint32_t sum = 0;
    for (uint32_t i = 0; i < WORDS; i++)
        sum += 3 * ((uint32_t *)inputs.data)[i];
    check_words(run_kernel("last_one_sums.comp", 0, &inputs, 2 + WORDS, WORKGROUPS), (uint32_t[]){WORKGROUPS, sum}, 2);
}

enum { POINTER_LANES = 16, POINTER_WORDS = 4 * POINTER_LANES };

TEST(variable_pointers_are_selected_stored_stepped_and_compared)
{
    need("variablePointers");
    struct buffer inputs = any_words(POINTER_LANES);
    const uint32_t *x = inputs.data;
    uint32_t expected[POINTER_LANES][4] = {0};
    for (uint32_t i = 0; i < POINTER_LANES; i++) {
        expected[i][0] = x[i] % 2 ? x[i] : 7;
        expected[i][1] = x[i] % 2 ? 7 : x[i];
        for (uint32_t k = 0; k < x[i] % 8; k++)
            expected[i][2] += x[k];
        expected[i][3] = x[i] % 8 + (x[i] % 2 ? 0 : 16);
    }
    check_words(run_kernel("variable_pointers.comp", 0, &inputs, POINTER_WORDS, 1), (uint32_t *)expected,
                POINTER_WORDS);
}

TEST(untyped_pointers_take_the_type_of_each_access)
{
    need("shaderUntypedPointers");
    struct buffer inputs = any_words(POINTER_LANES + 1);
    uint32_t expected[POINTER_LANES][4];
    for (uint32_t i = 0; i < POINTER_LANES; i++) {
        expected[i][0] = number_at(inputs.data, 8 + 2 * i, 2);
        expected[i][1] = (inputs.size - 8) / 2;
        memcpy(&expected[i][2], (uint32_t *)inputs.data + i, 8);
    }
    check_words(run_kernel("untyped_pointers.comp", 0, &inputs, POINTER_WORDS, 1), (uint32_t *)expected, POINTER_WORDS);
}
