/*
 * Divergence analysis, as an optimistic data-flow analysis. Each value starts unknown and can only move down this
 * lattice, so sweeping the program until nothing changes reaches a fixed point:
 *
 *     unknown  ->  linear with some stride (0 is uniform)  ->  varying
 *
 * Divergent control flow does not make a loop's params vary, because all lanes that are still in the loop take its one
 * back edge together. Values leave a loop only as results of a block, and those vary if lanes can reach the block's end
 * at different times.
 */
#include "ir/divergence.h"

struct analysis {
    const struct ir_program *program;
    struct ir_divergence *lanes;
    struct ir_divergence **merges; /* of each block and loop: its results or params */
    ir_value *first_wait;          /* of each divergent block: from where on lanes may be waiting at its end */
    LIST(ir_value) open;
    struct arena *arena;
    bool changed;
};

static const struct ir_divergence uniform = {.kind = IR_LANES_LINEAR};
static const struct ir_divergence varying = {.kind = IR_LANES_VARYING};

static struct ir_divergence linear(uint32_t stride)
{
    return (struct ir_divergence){.kind = IR_LANES_LINEAR, .stride = (int32_t)stride};
}

static struct ir_divergence meet(struct ir_divergence a, struct ir_divergence b)
{
    if (a.kind == IR_LANES_UNKNOWN || b.kind == IR_LANES_UNKNOWN)
        return a.kind == IR_LANES_UNKNOWN ? b : a;
    return a.kind == b.kind && a.stride == b.stride ? a : varying;
}

static void meet_into(struct analysis *a, struct ir_divergence *lanes, struct ir_divergence other)
{
    struct ir_divergence met = meet(*lanes, other);
    a->changed |= lanes->kind != IR_LANES_UNKNOWN && met.kind != lanes->kind;
    lanes->kind = met.kind;
    lanes->stride = met.stride;
}

/*
 * Whether `x & mask` has the stride of x. It does if the mask clears only bits below the stride's lowest set bit,
 * because those bits are the same in all lanes.
 */
static bool keeps_stride(uint32_t mask, uint32_t stride)
{
    return ~mask < (stride & -stride);
}

/* Classifies an instruction whose sources are all linear, and not all uniform. */
static struct ir_divergence of_linear_sources(const struct analysis *a, const struct ir_instr *instr)
{
    struct ir_divergence x = a->lanes[instr->sources[0]];
    if (instr->op == IR_WINDOW)
        return x.stride >= -IR_WINDOW_STRIDE && x.stride <= IR_WINDOW_STRIDE ? x : varying;
    if (instr->source_count < 2)
        return varying;

    struct ir_divergence y = a->lanes[instr->sources[1]];
    const struct ir_instr *factor = ir_at(a->program, instr->sources[1]);
    switch (instr->op) {
    case IR_IADD: return linear((uint32_t)x.stride + (uint32_t)y.stride);
    case IR_ISUB: return linear((uint32_t)x.stride - (uint32_t)y.stride);
    case IR_IMUL: return factor->op == IR_CONST ? linear((uint32_t)x.stride * (uint32_t)factor->imm) : varying;
    case IR_AND: return factor->op == IR_CONST && keeps_stride((uint32_t)factor->imm, x.stride) ? x : varying;
    case IR_SELECT: return meet(y, a->lanes[instr->sources[2]]);
    default: return varying;
    }
}

static struct ir_divergence of_value(const struct analysis *a, const struct ir_instr *instr)
{
    switch (instr->op) {
    case IR_LANE: return linear(1);
    case IR_BALLOT:
    case IR_READ_LANE: return uniform;
    case IR_SHUFFLE: return ir_is_uniform(a->lanes[instr->sources[0]]) ? uniform : varying;
    case IR_PARAM: return a->merges[instr->sources[0]][instr->imm];
    case IR_RESULT:
        if (a->merges[instr->sources[0]])
            return a->lanes[instr->sources[0]].divergent ? varying : a->merges[instr->sources[0]][instr->imm];
        break;
    default: break;
    }
    bool follows_sources = instr->op == IR_ADDRESS_OF || instr->op == IR_MATH;
    if (ir_has_flag(instr, IR_PER_LANE) || (ir_has_flag(instr, IR_ABSTRACT) && !follows_sources))
        return varying;

    bool all_uniform = true;
    for (uint32_t i = 0; i < instr->source_count; i++) {
        if (a->lanes[instr->sources[i]].kind == IR_LANES_VARYING)
            return varying;
        all_uniform &= ir_is_uniform(a->lanes[instr->sources[i]]);
    }
    return all_uniform ? uniform : of_linear_sources(a, instr);
}

static void merge_sources(struct analysis *a, const struct ir_instr *instr, ir_value opener)
{
    if (!a->merges[opener])
        a->merges[opener] = ARENA_NEW(a->arena, struct ir_divergence, instr->source_count);
    for (uint32_t i = 0; i < instr->source_count; i++)
        meet_into(a, &a->merges[opener][i], a->lanes[instr->sources[i]]);
}

/*
 * A break is divergent if other lanes may be waiting at the end of a construct that it jumps out of. Lanes that take it
 * then wait at the end of its target. If it leaves a loop, they wait during later iterations too, so the wait counts
 * from the top of that loop.
 */
static void visit_break(struct analysis *a, ir_value jump)
{
    ir_value target = ir_at(a->program, jump)->link;
    ir_value waits_from = jump;
    uint32_t depth = a->open.count;
    bool divergent = false;
    for (; a->open.items[depth - 1] != target; depth--) {
        assert(depth > 1 && "the target of a break is open");
        ir_value opener = a->open.items[depth - 1];
        divergent |= a->lanes[opener].divergent && a->first_wait[opener] <= jump;
        if (ir_at(a->program, opener)->op == IR_LOOP)
            waits_from = opener;
    }
    if (!divergent || a->lanes[jump].divergent)
        return;

    a->changed = true;
    a->first_wait[target] = a->lanes[target].divergent ? MIN(a->first_wait[target], waits_from) : waits_from;
    a->lanes[jump].divergent = a->lanes[target].divergent = true;
    for (; depth < a->open.count; depth++)
        a->lanes[a->open.items[depth]].leaks = true;
}

static void sweep(struct analysis *a)
{
    ir_for_each(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        if (instr->bits)
            meet_into(a, &a->lanes[value], of_value(a, instr));
        if (instr->op == IR_IF)
            a->lanes[value].divergent = !ir_is_uniform(a->lanes[instr->sources[0]]);
        if (instr->op == IR_LOOP || ir_is_jump(instr))
            merge_sources(a, instr, instr->op == IR_LOOP ? value : instr->link);
        if (instr->op == IR_BREAK)
            visit_break(a, value);

        if (ir_has_flag(instr, IR_OPENS))
            LIST_PUSH(a->arena, a->open, value);
        else if (instr->op == IR_END)
            a->open.count--;
    }
}

struct ir_divergence *ir_analyze_divergence(struct arena *arena, const struct ir_program *program)
{
    struct analysis a = {
        .program = program,
        .arena = arena,
        .lanes = ARENA_NEW(arena, struct ir_divergence, program->code.count),
        .merges = ARENA_NEW(arena, struct ir_divergence *, program->code.count),
        .first_wait = ARENA_NEW(arena, ir_value, program->code.count),
    };
    do {
        a.changed = false;
        sweep(&a);
    } while (a.changed);
    return a.lanes;
}
