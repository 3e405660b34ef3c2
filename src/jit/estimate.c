/*
 * The estimate is a sum over what makes LLVM work. Its weights are a least-squares fit to 300 programs of Godot,
 * three.js and ggml for AVX2 on a Zen 5 core, and nine in ten of those are within 0.6 to 1.3 times their real time.
 * The interpreter's estimates are for the same core, so their ratio carries over to other machines.
 */
#include "jit/estimate.h"

#include "util/tuning.h"

enum {
    BASE_NANOSECONDS = 2600000,
    INSTRUCTION_NANOSECONDS = 30000,
    GATHER_NANOSECONDS = 390000,     /* an access that is made lane by lane */
    FAST_PATH_NANOSECONDS = 1200000, /* one that first tests for a better case, and so has several blocks */
    MERGE_INPUT_NANOSECONDS = 44000,
    LIVE_VALUE_NANOSECONDS = 6000, /* for each value that is live across each branch */
    QUICK_SPEED_UP = 6,
};

struct costs {
    uint64_t code_nanoseconds; /* for the instructions, which is linear in their number */
    uint64_t flow_nanoseconds; /* for the values that live across branches and meet at their ends, which is not */
    uint32_t probes;
};

/*
 * For each instruction, by how much the number of live values changes there. A divergent block's mask counts as one,
 * which matters where hundreds are nested. Loops are left out of account.
 */
static const int32_t *find_changes_in_liveness(struct arena *arena, const struct ir_program *program,
                                               const struct ir_divergence *lanes)
{
    int32_t *changes = ARENA_NEW(arena, int32_t, program->code.count);
    bool *is_used = ARENA_NEW(arena, bool, program->code.count);
    ir_for_each_reverse(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_BLOCK && lanes[value].divergent) {
            changes[value]++;
            changes[instr->link]--;
        }
        for (uint32_t i = 0; i < instr->source_count; i++) {
            ir_value source = instr->sources[i];
            if (is_used[source] || !ir_at(program, source)->bits || ir_is_literal(ir_at(program, source)))
                continue;
            is_used[source] = true;
            changes[source]++;
            changes[value]--;
        }
    }
    return changes;
}

/* `registers` is how many registers of eight lanes a vector takes. */
static void add_access(struct costs *costs, const struct ir_divergence *lanes, const struct ir_instr *instr,
                       unsigned registers, uint64_t live)
{
    struct ir_divergence offset = lanes[instr->sources[IR_OFFSET]];
    union ir_access access = ir_access_of(instr);
    bool has_limit = instr->sources[IR_LIMIT] != IR_NONE;
    bool is_simple = ir_is_uniform(offset) || (offset.kind == IR_LANES_LINEAR && !has_limit);
    if (is_simple && ir_is_uniform(lanes[instr->sources[IR_BASE]]))
        return;
    if (access.hints & (IR_HINT_TABLE | IR_HINT_RARE))
        return;
    costs->code_nanoseconds += registers * GATHER_NANOSECONDS;
    if (jit_wants_probe(lanes, instr) && ++costs->probes > TUNE_MAX_PROBED_LOADS)
        return;
    if (has_limit || access.flags & IR_ACCESS_PROBE || access.hints & IR_HINT_ROW_STEP) {
        costs->code_nanoseconds += registers * FAST_PATH_NANOSECONDS;
        costs->flow_nanoseconds += live * LIVE_VALUE_NANOSECONDS;
    }
}

struct jit_estimate jit_estimate(struct arena *arena, const struct ir_program *program,
                                 const struct ir_divergence *lanes)
{
    const int32_t *changes = find_changes_in_liveness(arena, program, lanes);
    struct costs costs = {.code_nanoseconds = BASE_NANOSECONDS};
    unsigned registers = program->width / 8;
    uint64_t live = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        live += changes[value];
        if (instr->op == IR_NOP || ir_is_literal(instr))
            continue;
        costs.code_nanoseconds += (lanes[value].kind == IR_LANES_VARYING ? registers : 1) * INSTRUCTION_NANOSECONDS;
        if (instr->op == IR_LOAD || instr->op == IR_STORE || instr->op == IR_ATOMIC)
            add_access(&costs, lanes, instr, registers, live);
        else if (instr->op == IR_IF)
            costs.flow_nanoseconds += live * LIVE_VALUE_NANOSECONDS;
        else if (ir_is_jump(instr))
            costs.flow_nanoseconds += (uint64_t)instr->source_count * MERGE_INPUT_NANOSECONDS;
    }

    uint64_t total = costs.code_nanoseconds + costs.flow_nanoseconds;
    bool is_tangled =
        costs.flow_nanoseconds > MAX(TUNE_MAX_FLOW_SHARE * costs.code_nanoseconds, TUNE_FREE_FLOW_NANOSECONDS);
    bool must_be_quick = is_tangled || program->code.count > TUNE_MAX_OPTIMIZED_INSTRUCTIONS;
    return (struct jit_estimate){must_be_quick ? MIN(total, 2 * costs.code_nanoseconds) / QUICK_SPEED_UP : total,
                                 must_be_quick};
}
