/*
 * The few operations that know how a subgroup lies in a vector of SUBGROUP_SIZE lanes. All others are built on them.
 *
 * - A smaller subgroup is a cluster of lanes, with others beside it.
 * - A larger one, in a stage with workgroups, has several parts, which each fill the vector (ir/subgroup_parts.c).
 * - In the other stages a subgroup need not be full, and a larger one never has more invocations than the vector.
 */
#include "spirv/translator.h"

static bool is_cluster(const struct translator *t)
{
    return t->info->subgroup_size < SUBGROUP_SIZE;
}

static ir_value first_lane_of_cluster(struct translator *t)
{
    return ir_and_imm(t->b, ir_lane(t->b), ~(t->info->subgroup_size - 1));
}

ir_value subgroup_part(struct translator *t)
{
    return t->info->subgroup_parts > 1 ? ir_nullary(t->b, IR_PART, 32, 0) : ir_u32(t->b, 0);
}

ir_value subgroup_from_part(struct translator *t, ir_value x, unsigned part)
{
    assert(part < t->info->subgroup_parts);
    return t->info->subgroup_parts > 1 ? IR_EMIT(t->b, IR_FROM_PART, ir_bits(t->b, x), part, x) : x;
}

ir_value subgroup_invocation(struct translator *t)
{
    struct ir_builder *b = t->b;
    if (is_cluster(t))
        return ir_and_imm(b, ir_lane(b), t->info->subgroup_size - 1);
    return ir_iadd(b, ir_lane(b), ir_imul_imm(b, subgroup_part(t), SUBGROUP_SIZE));
}

ir_value subgroup_ballot(struct translator *t, ir_value condition)
{
    struct ir_builder *b = t->b;
    ir_value own = ir_active_ballot(b, condition);
    if (is_cluster(t))
        return ir_and_imm(b, ir_ushr(b, own, first_lane_of_cluster(t)), low_bits(t->info->subgroup_size));
    own = ir_uresize(b, own, subgroup_mask_bits(t));
    ir_value all = subgroup_from_part(t, own, 0);
    for (unsigned part = 1; part < t->info->subgroup_parts; part++)
        all = ir_or(b, all, ir_shl_imm(b, subgroup_from_part(t, own, part), (uint64_t)part * SUBGROUP_SIZE));
    return all;
}

/* `op` is IR_SHUFFLE or IR_READ_LANE. */
static ir_value read_invocation(struct translator *t, enum ir_op op, ir_value x, ir_value invocation)
{
    struct ir_builder *b = t->b;
    unsigned bits = ir_bits(b, x);
    if (is_cluster(t))
        return ir_shuffle(b, x,
                          ir_or(b, first_lane_of_cluster(t), ir_and_imm(b, invocation, t->info->subgroup_size - 1)));
    ir_value value = IR_EMIT(b, op, bits, 0, subgroup_from_part(t, x, 0), invocation);
    for (unsigned part = 1; part < t->info->subgroup_parts; part++)
        value = ir_select(b, ir_ieq_imm(b, ir_udiv_imm(b, invocation, SUBGROUP_SIZE), part),
                          IR_EMIT(b, op, bits, 0, subgroup_from_part(t, x, part), invocation), value);
    return value;
}

ir_value subgroup_shuffle(struct translator *t, ir_value x, ir_value invocation)
{
    return read_invocation(t, IR_SHUFFLE, x, invocation);
}

ir_value subgroup_broadcast(struct translator *t, ir_value x, ir_value invocation)
{
    return read_invocation(t, IR_READ_LANE, x, invocation);
}

ir_value subgroup_read_first(struct translator *t, ir_value x)
{
    return subgroup_broadcast(t, x, ir_uresize(t->b, ir_ctz(t->b, subgroup_ballot(t, ir_bool(t->b, true))), 32));
}
