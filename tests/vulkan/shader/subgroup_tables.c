/* Every kind of subgroup operation, on narrow and wide types, for whichever subgroup size the device has. */
#include <sys/param.h>

#include "table.h"

enum reduction { ADD, SUM_OF_FIELDS, MULTIPLY, UNSIGNED_MIN, UNSIGNED_MAX, SIGNED_MIN, SIGNED_MAX, AND, OR, XOR };

/* The operands: a word, whether the invocation is active, and a number below the size that a subgroup shares. */
enum { WORD, IS_ACTIVE, AMOUNT };

static uint32_t size;

static uint64_t operand_of(const struct table *table, uint32_t number, uint32_t lane)
{
    return table->operands[number][table->invocation / size * size + lane];
}

static uint64_t word_of(const struct table *table, uint32_t lane)
{
    return operand_of(table, WORD, lane);
}

/* The active invocations whose words have `value` in the bits of `mask`. */
static uint64_t ballot_of(const struct table *table, uint64_t mask, uint64_t value)
{
    uint64_t ballot = 0;
    for (uint32_t lane = 0; lane < size; lane++)
        ballot |= (uint64_t)(operand_of(table, IS_ACTIVE, lane) && (word_of(table, lane) & mask) == value) << lane;
    return ballot;
}

static uint64_t combine(enum reduction reduction, unsigned bits, uint64_t total, uint64_t word)
{
    uint64_t field = zero_extend(word, bits);
    switch (reduction) {
    case ADD: return zero_extend(total + field, bits);
    case SUM_OF_FIELDS: return total + field;
    case MULTIPLY: return zero_extend(total * field, bits);
    case UNSIGNED_MIN: return MIN(total, field);
    case UNSIGNED_MAX: return MAX(total, field);
    case SIGNED_MIN: return MIN((int64_t)total, sign_extend(word, bits));
    case SIGNED_MAX: return MAX((int64_t)total, sign_extend(word, bits));
    case AND: return total & field;
    case OR: return total | field;
    default: return total ^ field;
    }
}

/* Combines the low bits of the words of the active invocations from `first` up to `end`. */
static uint64_t fold(const struct table *table, enum reduction reduction, unsigned bits, uint64_t identity,
                     uint32_t first, uint32_t end)
{
    uint64_t total = identity;
    for (uint32_t lane = first; lane < end; lane++)
        if (operand_of(table, IS_ACTIVE, lane))
            total = combine(reduction, bits, total, word_of(table, lane));
    return total;
}

static struct table subgroup_table(void)
{
    need("shaderSubgroupExtendedTypes");
    struct table table = table_create();
    VkPhysicalDeviceSubgroupProperties subgroups = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    gpu_get_properties(&subgroups);
    size = subgroups.subgroupSize;
    if (size < 4 || size > 64)
        fail_case("the tables need subgroups of 4 to 64 invocations, not %u", size);

    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        table.operands[WORD][i] |= i < size; /* so that the votes of one subgroup are unanimous */
        table.operands[IS_ACTIVE][i] = true;
        table.operands[AMOUNT][i] = (i / size * 5 + 1) % size;
    }
    return table;
}

static void reduction_rows(struct table *table)
{
    if (!operand(table, IS_ACTIVE))
        return;
    uint32_t lane = table->invocation % size;
    uint64_t active = ballot_of(table, 0, 0);
    uint64_t odds = ballot_of(table, 1, 1);
    uint32_t first = __builtin_ctzll(active);
#include "shaders/reductions.inc"
}

TEST(scans_clusters_ballots_and_votes_take_the_active_invocations)
{
    need("VK_EXT_shader_subgroup_ballot");
    need("VK_EXT_shader_subgroup_vote");
    struct table table = subgroup_table();
    for (uint32_t i = INVOCATIONS / 2; i < INVOCATIONS; i++)
        table.operands[IS_ACTIVE][i] = any_below(3);
    table_run(&table, "reductions.comp", 0, NULL);
    table_check(&table, reduction_rows);
}

/* Adds the words of the active invocations below `end` that have the two low bits of `x`. */
static uint64_t sum_of_partition(const struct table *table, uint64_t x, uint32_t end)
{
    uint64_t members = ballot_of(table, 3, x & 3);
    uint64_t sum = 0;
    for (uint32_t lane = 0; lane < end; lane++)
        sum += members >> lane & 1 ? word_of(table, lane) : 0;
    return sum;
}

static void partition_rows(struct table *table)
{
    if (!operand(table, IS_ACTIVE))
        return;
    uint32_t lane = table->invocation % size;
    uint64_t x = operand(table, WORD);
#include "shaders/partitions.inc"
}

TEST(partitions_group_the_active_invocations_by_value)
{
    need("shaderSubgroupPartitioned");
    struct table table = subgroup_table();
    for (uint32_t i = INVOCATIONS / 2; i < INVOCATIONS; i++)
        table.operands[IS_ACTIVE][i] = any_below(3);
    table_run(&table, "partitions.comp", 0, NULL);
    table_check(&table, partition_rows);
}

static void shuffle_rows(struct table *table)
{
    uint32_t lane = table->invocation % size;
    uint64_t x = operand(table, WORD);
    uint32_t amount = operand(table, AMOUNT);
    uint64_t all = UINT64_MAX >> (64 - size);

#include "shaders/shuffles.inc"
}

TEST(shuffles_rotations_and_quads_find_their_invocations)
{
    need("subgroupBroadcastDynamicId");
    need("shaderSubgroupRotateClustered");
    need("shaderQuadControl");
    need("shaderMaximalReconvergence");
    struct table table = subgroup_table();
    table_run(&table, "shuffles.comp", 0, NULL);
    table_check(&table, shuffle_rows);
}
