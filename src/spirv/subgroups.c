/* Builds subgroup and quad operations from ballots and shuffles. See Vulkan, "Group Operations". */
#include <math.h>

#include "spirv/translator.h"

/* One of the four words of a mask as SPIR-V has it. */
static ir_value word_of_mask(struct ir_builder *b, ir_value mask, uint32_t index)
{
    if (index >= ir_bits(b, mask) / 32)
        return ir_u32(b, 0);
    return ir_bits(b, mask) == 64 ? ir_word_of(b, mask, index) : mask;
}

/* Returns IR_NONE for a built-in that is no mask. */
static ir_value built_in_mask(struct translator *t, SpvBuiltIn name)
{
    struct ir_builder *b = t->b;
    unsigned bits = subgroup_mask_bits(t);
    ir_value own = ir_shl(b, ir_const(b, bits, 1), ir_uresize(b, subgroup_invocation(t), bits));
    ir_value below = ir_isub_imm(b, own, 1);
    const uint64_t all = low_bits(t->info->subgroup_size);
    switch (name) {
    case SpvBuiltInSubgroupEqMask: return own;
    case SpvBuiltInSubgroupLtMask: return below;
    case SpvBuiltInSubgroupLeMask: return ir_or(b, below, own);
    case SpvBuiltInSubgroupGeMask: return ir_xor_imm(b, below, all);
    case SpvBuiltInSubgroupGtMask: return ir_xor_imm(b, ir_or(b, below, own), all);
    default: return IR_NONE;
    }
}

ir_value spirv_subgroup_built_in(struct translator *t, union ir_built_in built_in)
{
    ir_value mask = built_in_mask(t, built_in.name);
    bool is_own_number = built_in.name == SpvBuiltInSubgroupLocalInvocationId;
    t->info->uses_subgroups |=
        mask || is_own_number || built_in.name == SpvBuiltInSubgroupId || built_in.name == SpvBuiltInNumSubgroups;
    if (built_in.name == SpvBuiltInSubgroupSize)
        return ir_u32(t->b, t->info->subgroup_size);
    if (is_own_number)
        return subgroup_invocation(t);
    return mask ? word_of_mask(t->b, mask, built_in.component) : IR_NONE;
}

static ir_value active(struct ir_builder *b)
{
    return ir_nullary(b, IR_ACTIVE, 1, 0);
}

static ir_value all_active(struct translator *t, ir_value condition)
{
    return ir_ieq_imm(t->b, subgroup_ballot(t, ir_not(t->b, condition)), 0);
}

/* Whether each invocation's value equals that of the given one or, with IR_NONE, of the first active one. */
static ir_value equals_that_of(struct translator *t, const struct value *value, ir_value invocation)
{
    struct ir_builder *b = t->b;
    ir_value equal = ir_bool(b, true);
    for (uint32_t i = 0; i < value->type->part_count; i++) {
        ir_value x = value->type->is_float ? widen(b, spirv_part(t, value, i)) : spirv_part(t, value, i);
        ir_value other = invocation ? subgroup_broadcast(t, x, invocation) : subgroup_read_first(t, x);
        equal = ir_and(b, equal, ir_compare(b, VK_COMPARE_OP_EQUAL, value->type->is_float, x, other));
    }
    return equal;
}

/* The mask of the active invocations that have the same value. One with a NaN is alone. */
static ir_value partition(struct translator *t, const struct value *value)
{
    struct ir_builder *b = t->b;
    unsigned bits = subgroup_mask_bits(t);
    ir_value mask = ir_variable(b, built_in_mask(t, SpvBuiltInSubgroupEqMask));
    ir_value others = subgroup_ballot(t, ir_bool(b, true));
    struct ir_for loop = ir_push_for(b, ir_u32(b, t->info->subgroup_size), 1);
    ir_value bit =
        ir_shl(b, ir_uresize(b, equals_that_of(t, value, loop.index), bits), ir_uresize(b, loop.index, bits));
    ir_set(b, mask, ir_or(b, ir_get(b, mask, bits), ir_and(b, bit, others)));
    ir_pop_for(b, &loop);
    return ir_get(b, mask, bits);
}

static ir_value ballot_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    const struct value *words = spirv_operand(t, in, index);
    ir_value mask = ir_uresize(t->b, spirv_part(t, words, 0), 32);
    if (subgroup_mask_bits(t) == 64)
        mask = ir_join_words(t->b, mask, ir_uresize(t->b, spirv_part(t, words, 1), 32));
    return ir_and_imm(t->b, mask, low_bits(t->info->subgroup_size));
}

static ir_value mask_has(struct ir_builder *b, ir_value mask, ir_value invocation)
{
    return ir_ine_imm(b, ir_and_imm(b, ir_ushr(b, mask, ir_uresize(b, invocation, ir_bits(b, mask))), 1), 0);
}

/* Cuts a mask to the invocations that an inclusive or an exclusive scan takes in. */
static ir_value scanned(struct translator *t, ir_value mask, SpvGroupOperation operation)
{
    bool is_inclusive =
        operation == SpvGroupOperationInclusiveScan || operation == SpvGroupOperationPartitionedInclusiveScanEXT;
    if (operation == SpvGroupOperationReduce || operation == SpvGroupOperationPartitionedReduceEXT)
        return mask;
    return ir_and(t->b, mask, built_in_mask(t, is_inclusive ? SpvBuiltInSubgroupLeMask : SpvBuiltInSubgroupLtMask));
}

static const struct reduction {
    enum ir_op op;
    double identity;
} reductions[] = {
    /* In the order of the opcodes, from SpvOpGroupNonUniformIAdd on. */
    {IR_IADD, 0},        {IR_FADD, 0}, {IR_IMUL, 1}, {IR_FMUL, 1},         {IR_SMIN, 0}, {IR_UMIN, -1},
    {IR_FMIN, INFINITY}, {IR_SMAX, 0}, {IR_UMAX, 0}, {IR_FMAX, -INFINITY}, {IR_AND, -1}, {IR_OR, 0},
    {IR_XOR, 0},         {IR_AND, -1}, {IR_OR, 0},   {IR_XOR, 0},
};

static ir_value identity_of(struct ir_builder *b, struct reduction reduction, unsigned bits)
{
    if (ir_opcodes[reduction.op].flags & IR_FLOAT)
        return ir_float(b, bits, reduction.identity);
    if (reduction.op == IR_SMIN || reduction.op == IR_SMAX)
        return ir_const(b, bits, low_bits(bits - 1) + (reduction.op == IR_SMAX));
    return ir_const(b, bits, (uint64_t)(int64_t)reduction.identity);
}

static ir_value combine(struct ir_builder *b, enum ir_op op, ir_value x, ir_value y)
{
    return op == IR_FMIN || op == IR_FMAX ? spirv_nan_avoiding(b, op, x, y) : IR_EMIT(b, op, ir_bits(b, x), 0, x, y);
}

/* How many lanes of a vector belong to one subgroup. */
static unsigned lanes_together(const struct translator *t)
{
    return MIN(t->info->subgroup_size, SUBGROUP_SIZE);
}

/* Each lane reads the lane `distance` below it; the lowest of a subgroup, or of its part, get `fill`. */
static ir_value shift_up(struct translator *t, ir_value x, unsigned distance, ir_value fill)
{
    struct ir_builder *b = t->b;
    uint64_t nibbles = UINT64_C(0xfedcba9876543210) << 4 * distance;
    ir_value lane = lanes_together(t) < SUBGROUP_SIZE ? subgroup_invocation(t) : ir_lane(b);
    return ir_select(b, ir_ult_imm(b, lane, distance), fill, IR_EMIT(b, IR_SWIZZLE, ir_bits(b, x), nibbles, x));
}

/* Combines each lane with the one 1, 2, 4 and 8 below it, and then with the totals of the parts before its own. */
static ir_value scan(struct translator *t, enum ir_op op, ir_value x, ir_value identity, bool is_exclusive)
{
    struct ir_builder *b = t->b;
    ir_value sum = is_exclusive ? shift_up(t, x, 1, identity) : x;
    for (unsigned distance = 1; distance < lanes_together(t); distance *= 2)
        sum = combine(b, op, shift_up(t, sum, distance, identity), sum);
    ir_value total = ir_read_lane(b, is_exclusive ? combine(b, op, sum, x) : sum, ir_u32(b, SUBGROUP_SIZE - 1));
    for (unsigned part = t->info->subgroup_parts - 1; part-- > 0;)
        sum = ir_select(b, ir_ult(b, ir_u32(b, part), subgroup_part(t)),
                        combine(b, op, subgroup_from_part(t, total, part), sum), sum);
    return sum;
}

/* A butterfly: it combines the invocations whose numbers differ in one bit, for one bit after another. */
static ir_value reduce_clusters(struct translator *t, enum ir_op op, ir_value x, uint64_t cluster)
{
    struct ir_builder *b = t->b;
    for (unsigned distance = 1; distance < MIN(cluster, lanes_together(t)); distance *= 2)
        x = combine(b, op, x, ir_swizzle(b, x, ~0U, distance));
    if (MIN(cluster, t->info->subgroup_size) < SUBGROUP_SIZE)
        return x;

    /* Reading one lane tells divergence analysis that the result is uniform. */
    x = ir_read_lane(b, x, ir_u32(b, 0));
    for (unsigned distance = SUBGROUP_SIZE; distance < MIN(cluster, (uint64_t)t->info->subgroup_parts * SUBGROUP_SIZE);
         distance *= 2) {
        ir_value first = ir_imul_imm(b, subgroup_part(t), SUBGROUP_SIZE);
        x = combine(b, op, subgroup_broadcast(t, x, ir_and_imm(b, first, ~distance)),
                    subgroup_broadcast(t, x, ir_or_imm(b, first, distance)));
    }
    return x;
}

/* Combines the invocations of each one's mask, from the lowest up. */
static ir_value reduce_partitions(struct translator *t, enum ir_op op, ir_value x, ir_value identity, ir_value mask)
{
    struct ir_builder *b = t->b;
    ir_value variable = ir_variable(b, identity);
    mask = ir_and(b, mask, subgroup_ballot(t, ir_bool(b, true)));
    struct ir_for loop = ir_push_for(b, ir_u32(b, t->info->subgroup_size), 1);
    ir_value sum = ir_get(b, variable, ir_bits(b, x));
    ir_set(b, variable,
           ir_select(b, mask_has(b, mask, loop.index), combine(b, op, sum, subgroup_broadcast(t, x, loop.index)), sum));
    ir_pop_for(b, &loop);
    return ir_get(b, variable, ir_bits(b, x));
}

/* Inactive lanes take part with the identity. */
static ir_value reduce(struct translator *t, const struct instruction *in, ir_value x)
{
    assert(in->op - SpvOpGroupNonUniformIAdd < ARRAY_SIZE(reductions));
    struct ir_builder *b = t->b;
    struct reduction reduction = reductions[in->op - SpvOpGroupNonUniformIAdd];
    SpvGroupOperation operation = spirv_word(t, in, 1);
    unsigned bits = ir_bits(b, x);
    bool is_float = ir_opcodes[reduction.op].flags & IR_FLOAT;
    x = is_float ? widen(b, x) : x;
    ir_value identity = identity_of(b, reduction, ir_bits(b, x));
    x = ir_select(b, active(b), x, identity);
    switch (operation) {
    case SpvGroupOperationReduce: x = reduce_clusters(t, reduction.op, x, MAX_SUBGROUP_SIZE); break;
    case SpvGroupOperationClusteredReduce:
        x = reduce_clusters(t, reduction.op, x, spirv_constant_at(t, spirv_word(t, in, 3)));
        break;
    case SpvGroupOperationInclusiveScan:
    case SpvGroupOperationExclusiveScan:
        x = scan(t, reduction.op, x, identity, operation == SpvGroupOperationExclusiveScan);
        break;
    default: x = reduce_partitions(t, reduction.op, x, identity, scanned(t, ballot_operand(t, in, 3), operation));
    }
    return is_float ? ir_fresize(b, x, bits) : x;
}

static ir_value index_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return ir_uresize(t->b, spirv_scalar_operand(t, in, index), 32);
}

/* The invocation whose value each one takes. */
static ir_value source_lane(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    ir_value lane = subgroup_invocation(t);
    ir_value amount = index_operand(t, in, 2);
    switch (in->op) {
    case SpvOpGroupNonUniformShuffleXor: return ir_xor(b, lane, amount);
    case SpvOpGroupNonUniformShuffleUp: return ir_isub(b, lane, amount);
    case SpvOpGroupNonUniformShuffleDown: return ir_iadd(b, lane, amount);
    case SpvOpGroupNonUniformQuadBroadcast: return ir_or(b, ir_and_imm(b, lane, ~3U), ir_and_imm(b, amount, 3));
    case SpvOpGroupNonUniformQuadSwap: return ir_xor(b, lane, ir_and_imm(b, ir_iadd_imm(b, amount, 1), 3));
    case SpvOpGroupNonUniformRotateKHR: {
        uint64_t within = (in->count > 3 ? spirv_constant_at(t, spirv_word(t, in, 3)) : t->info->subgroup_size) - 1;
        return ir_or(b, ir_and_imm(b, lane, ~within), ir_and_imm(b, ir_iadd(b, lane, amount), within));
    }
    default: return amount;
    }
}

static ir_value any_in_quad(struct ir_builder *b, ir_value condition)
{
    condition = ir_and(b, condition, active(b));
    condition = ir_or(b, condition, ir_swizzle(b, condition, ~0U, 1));
    return ir_or(b, condition, ir_swizzle(b, condition, ~0U, 2));
}

/* `first` is the first operand after the scope, which the older extensions do not have. */
static ir_value component(struct translator *t, const struct instruction *in, uint32_t first, uint32_t i)
{
    struct ir_builder *b = t->b;
    switch (in->op) {
    case SpvOpGroupNonUniformElect:
        return ir_ieq(b, subgroup_invocation(t), subgroup_read_first(t, subgroup_invocation(t)));
    case SpvOpGroupNonUniformAll:
    case SpvOpSubgroupAllKHR: return all_active(t, spirv_scalar_operand(t, in, first));
    case SpvOpGroupNonUniformAny:
    case SpvOpSubgroupAnyKHR: return ir_ine_imm(b, subgroup_ballot(t, spirv_scalar_operand(t, in, first)), 0);
    case SpvOpGroupNonUniformAllEqual:
    case SpvOpSubgroupAllEqualKHR: return all_active(t, equals_that_of(t, spirv_operand(t, in, first), IR_NONE));
    case SpvOpGroupNonUniformBroadcast:
    case SpvOpSubgroupReadInvocationKHR:
        return subgroup_broadcast(t, spirv_part(t, spirv_operand(t, in, first), i),
                                  subgroup_read_first(t, index_operand(t, in, first + 1)));
    case SpvOpGroupNonUniformBroadcastFirst:
    case SpvOpSubgroupFirstInvocationKHR: return subgroup_read_first(t, spirv_part(t, spirv_operand(t, in, first), i));
    case SpvOpGroupNonUniformBallot:
    case SpvOpSubgroupBallotKHR: return word_of_mask(b, subgroup_ballot(t, spirv_scalar_operand(t, in, first)), i);
    case SpvOpGroupNonUniformPartitionEXT: return word_of_mask(b, partition(t, spirv_operand(t, in, 0)), i);
    case SpvOpGroupNonUniformInverseBallot: return mask_has(b, ballot_operand(t, in, 1), subgroup_invocation(t));
    case SpvOpGroupNonUniformBallotBitExtract: return mask_has(b, ballot_operand(t, in, 1), index_operand(t, in, 2));
    case SpvOpGroupNonUniformBallotBitCount:
        return ir_popcount(b, scanned(t, ballot_operand(t, in, 2), spirv_word(t, in, 1)));
    case SpvOpGroupNonUniformBallotFindLSB: return ir_ctz(b, ballot_operand(t, in, 1));
    case SpvOpGroupNonUniformBallotFindMSB:
        return ir_isub(b, ir_const(b, subgroup_mask_bits(t), subgroup_mask_bits(t) - 1),
                       ir_clz(b, ballot_operand(t, in, 1)));
    case SpvOpGroupNonUniformIAdd ... SpvOpGroupNonUniformLogicalXor:
        return reduce(t, in, spirv_part(t, spirv_operand(t, in, 2), i));
    case SpvOpGroupNonUniformQuadAnyKHR: return any_in_quad(b, spirv_scalar_operand(t, in, 0));
    case SpvOpGroupNonUniformQuadAllKHR: return ir_not(b, any_in_quad(b, ir_not(b, spirv_scalar_operand(t, in, 0))));
    default: return subgroup_shuffle(t, spirv_part(t, spirv_operand(t, in, 1), i), source_lane(t, in));
    }
}

bool spirv_translate_subgroup(struct translator *t, const struct instruction *in)
{
    bool is_older = in->op >= SpvOpSubgroupBallotKHR && in->op <= SpvOpSubgroupReadInvocationKHR &&
                    in->op != SpvOpGroupNonUniformRotateKHR;
    if (!is_older && !(in->op >= SpvOpGroupNonUniformElect && in->op <= SpvOpGroupNonUniformQuadSwap) &&
        in->op != SpvOpGroupNonUniformRotateKHR && in->op != SpvOpGroupNonUniformQuadAllKHR &&
        in->op != SpvOpGroupNonUniformQuadAnyKHR && in->op != SpvOpGroupNonUniformPartitionEXT)
        return false;

    t->info->uses_subgroups = true;
    struct value *result = spirv_new_value(t, spirv_type_at(t, in->type_id));
    if (!result->type->bits)
        spirv_reject(t, "%s cannot make a value of type %%%u", SpvOpToString(in->op), in->type_id);
    spirv_push_float_controls(t, in);
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = ir_uresize(t->b, component(t, in, !is_older, i), result->type->bits);
    spirv_pop_float_controls(t, in, result);
    spirv_id_at(t, in->result_id)->value = result;
    return true;
}
