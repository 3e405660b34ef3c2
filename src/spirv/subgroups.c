/* Builds subgroup and quad operations from ballots and shuffles. See Vulkan, "Group Operations". */
#include <math.h>

#include "spirv/translator.h"

ir_value spirv_subgroup_built_in(struct translator *t, union ir_built_in built_in)
{
    struct ir_builder *b = t->b;
    ir_value own = ir_shl(b, ir_u32(b, 1), ir_lane(b));
    ir_value below = ir_isub_imm(b, own, 1);
    ir_value mask;
    const uint64_t all = low_bits(SUBGROUP_SIZE);
    switch (built_in.name) {
    case SpvBuiltInSubgroupSize: return ir_u32(b, SUBGROUP_SIZE);
    case SpvBuiltInSubgroupId:
    case SpvBuiltInNumSubgroups: mask = IR_NONE; break;
    case SpvBuiltInSubgroupLocalInvocationId: mask = ir_lane(b); break;
    case SpvBuiltInSubgroupEqMask: mask = own; break;
    case SpvBuiltInSubgroupLtMask: mask = below; break;
    case SpvBuiltInSubgroupLeMask: mask = ir_or(b, below, own); break;
    case SpvBuiltInSubgroupGeMask: mask = ir_xor_imm(b, below, all); break;
    case SpvBuiltInSubgroupGtMask: mask = ir_xor_imm(b, ir_or(b, below, own), all); break;
    default: return IR_NONE;
    }
    t->info->uses_subgroups = true;
    return built_in.component ? ir_u32(b, 0) : mask;
}

static ir_value active(struct ir_builder *b)
{
    return ir_nullary(b, IR_ACTIVE, 1, 0);
}

static ir_value all_active(struct ir_builder *b, ir_value condition)
{
    return ir_ieq_imm(b, ir_active_ballot(b, ir_not(b, condition)), 0);
}

static ir_value all_equal(struct translator *t, const struct value *value)
{
    struct ir_builder *b = t->b;
    ir_value equal = ir_bool(b, true);
    for (uint32_t i = 0; i < value->type->part_count; i++) {
        ir_value x = value->type->is_float ? widen(b, spirv_part(t, value, i)) : spirv_part(t, value, i);
        equal = ir_and(b, equal, ir_compare(b, VK_COMPARE_OP_EQUAL, value->type->is_float, x, ir_read_first(b, x)));
    }
    return all_active(b, equal);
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

/* Each lane reads the lane `distance` below it; the lowest get `fill`. */
static ir_value shift_up(struct ir_builder *b, ir_value x, unsigned distance, ir_value fill)
{
    uint64_t nibbles = UINT64_C(0xfedcba9876543210) << 4 * distance;
    return ir_select(b, ir_ult_imm(b, ir_lane(b), distance), fill, IR_EMIT(b, IR_SWIZZLE, ir_bits(b, x), nibbles, x));
}

/*
 * Reductions and scans take log2(16) steps, with the identity in inactive lanes. A scan combines each lane with the one
 * 1, 2, 4 and 8 below it. A reduction is a butterfly: it combines lanes whose numbers differ in one bit.
 */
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

    if (operation == SpvGroupOperationInclusiveScan || operation == SpvGroupOperationExclusiveScan) {
        if (operation == SpvGroupOperationExclusiveScan)
            x = shift_up(b, x, 1, identity);
        for (unsigned distance = 1; distance < SUBGROUP_SIZE; distance *= 2)
            x = combine(b, reduction.op, shift_up(b, x, distance, identity), x);
    } else {
        uint64_t cluster =
            operation == SpvGroupOperationClusteredReduce ? spirv_constant_at(t, spirv_word(t, in, 3)) : SUBGROUP_SIZE;
        for (unsigned distance = 1; distance < MIN(cluster, SUBGROUP_SIZE); distance *= 2)
            x = combine(b, reduction.op, x, ir_swizzle(b, x, ~0U, distance));

        /* Reading one lane tells divergence analysis that the result is uniform. */
        if (cluster >= SUBGROUP_SIZE)
            x = ir_read_lane(b, x, ir_u32(b, 0));
    }
    return is_float ? ir_fresize(b, x, bits) : x;
}

static ir_value index_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return ir_uresize(t->b, spirv_scalar_operand(t, in, index), 32);
}

/* The lane whose value each lane takes. */
static ir_value source_lane(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    ir_value lane = ir_lane(b);
    ir_value amount = index_operand(t, in, 2);
    switch (in->op) {
    case SpvOpGroupNonUniformShuffleXor: return ir_xor(b, lane, amount);
    case SpvOpGroupNonUniformShuffleUp: return ir_isub(b, lane, amount);
    case SpvOpGroupNonUniformShuffleDown: return ir_iadd(b, lane, amount);
    case SpvOpGroupNonUniformQuadBroadcast: return ir_or(b, ir_and_imm(b, lane, ~3U), ir_and_imm(b, amount, 3));
    case SpvOpGroupNonUniformQuadSwap: return ir_xor(b, lane, ir_and_imm(b, ir_iadd_imm(b, amount, 1), 3));
    case SpvOpGroupNonUniformRotateKHR: {
        uint64_t within = (in->count > 3 ? spirv_constant_at(t, spirv_word(t, in, 3)) : SUBGROUP_SIZE) - 1;
        return ir_or(b, ir_and_imm(b, lane, ~within), ir_and_imm(b, ir_iadd(b, lane, amount), within));
    }
    default: return amount;
    }
}

static ir_value ballot_operand(struct translator *t, const struct instruction *in, uint32_t index)
{
    return ir_and_imm(t->b, index_operand(t, in, index), low_bits(SUBGROUP_SIZE));
}

static ir_value count_ballot(struct translator *t, const struct instruction *in)
{
    ir_value ballot = ballot_operand(t, in, 2);
    if (spirv_word(t, in, 1) != SpvGroupOperationReduce) {
        SpvBuiltIn counted = spirv_word(t, in, 1) == SpvGroupOperationInclusiveScan ? SpvBuiltInSubgroupLeMask
                                                                                    : SpvBuiltInSubgroupLtMask;
        ballot = ir_and(t->b, ballot, spirv_subgroup_built_in(t, (union ir_built_in){.name = counted}));
    }
    return ir_popcount(t->b, ballot);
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
    case SpvOpGroupNonUniformElect: return ir_ieq(b, ir_lane(b), ir_read_first(b, ir_lane(b)));
    case SpvOpGroupNonUniformAll:
    case SpvOpSubgroupAllKHR: return all_active(b, spirv_scalar_operand(t, in, first));
    case SpvOpGroupNonUniformAny:
    case SpvOpSubgroupAnyKHR: return ir_ine_imm(b, ir_active_ballot(b, spirv_scalar_operand(t, in, first)), 0);
    case SpvOpGroupNonUniformAllEqual:
    case SpvOpSubgroupAllEqualKHR: return all_equal(t, spirv_operand(t, in, first));
    case SpvOpGroupNonUniformBroadcast:
    case SpvOpSubgroupReadInvocationKHR:
        return ir_read_lane(b, spirv_part(t, spirv_operand(t, in, first), i),
                            ir_read_first(b, index_operand(t, in, first + 1)));
    case SpvOpGroupNonUniformBroadcastFirst:
    case SpvOpSubgroupFirstInvocationKHR: return ir_read_first(b, spirv_part(t, spirv_operand(t, in, first), i));
    case SpvOpGroupNonUniformBallot:
    case SpvOpSubgroupBallotKHR: return i ? ir_u32(b, 0) : ir_active_ballot(b, spirv_scalar_operand(t, in, first));
    case SpvOpGroupNonUniformInverseBallot: return ir_bit_is_set(b, ballot_operand(t, in, 1), ir_lane(b));
    case SpvOpGroupNonUniformBallotBitExtract:
        return ir_bit_is_set(b, ballot_operand(t, in, 1), index_operand(t, in, 2));
    case SpvOpGroupNonUniformBallotBitCount: return count_ballot(t, in);
    case SpvOpGroupNonUniformBallotFindLSB: return ir_ctz(b, ballot_operand(t, in, 1));
    case SpvOpGroupNonUniformBallotFindMSB: return ir_isub(b, ir_u32(b, 31), ir_clz(b, ballot_operand(t, in, 1)));
    case SpvOpGroupNonUniformIAdd ... SpvOpGroupNonUniformLogicalXor:
        return reduce(t, in, spirv_part(t, spirv_operand(t, in, 2), i));
    case SpvOpGroupNonUniformQuadAnyKHR: return any_in_quad(b, spirv_scalar_operand(t, in, 0));
    case SpvOpGroupNonUniformQuadAllKHR: return ir_not(b, any_in_quad(b, ir_not(b, spirv_scalar_operand(t, in, 0))));
    default: return ir_shuffle(b, spirv_part(t, spirv_operand(t, in, 1), i), source_lane(t, in));
    }
}

bool spirv_translate_subgroup(struct translator *t, const struct instruction *in)
{
    bool is_older = in->op >= SpvOpSubgroupBallotKHR && in->op <= SpvOpSubgroupReadInvocationKHR &&
                    in->op != SpvOpGroupNonUniformRotateKHR;
    if (!is_older && !(in->op >= SpvOpGroupNonUniformElect && in->op <= SpvOpGroupNonUniformQuadSwap) &&
        in->op != SpvOpGroupNonUniformRotateKHR && in->op != SpvOpGroupNonUniformQuadAllKHR &&
        in->op != SpvOpGroupNonUniformQuadAnyKHR)
        return false;

    t->info->uses_subgroups = true;
    struct value *result = spirv_new_value(t, spirv_type_at(t, in->type_id));
    if (!result->type->bits)
        spirv_reject(t, "%s cannot make a value of type %%%u", SpvOpToString(in->op), in->type_id);
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = ir_uresize(t->b, component(t, in, !is_older, i), result->type->bits);
    spirv_id_at(t, in->result_id)->value = result;
    return true;
}
