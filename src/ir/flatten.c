/*
 * Turns short branches without effects into selects: cheaper than testing lanes and mispredicting.
 *
 *     %1 = block
 *       if %c
 *         break %1, %a
 *       end                  =>    %2 = select %c, %a, %b
 *       break %1, %b
 *     end
 *     %2 = result %1, 0
 */
#include "ir/divergence.h"
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "util/tuning.h"

enum { TOO_COSTLY = 1000 };

/* A block that holds an if-then-else: one break inside an `if`, and one at its own end. */
struct diamond {
    ir_value branch, first_break, last_break; /* branch == IR_NONE: the block stays */
    uint32_t break_count;
};

/* What it costs to run an instruction whether or not its arm is taken. */
static uint32_t cost_of(const struct ir_program *program, const struct diamond *diamonds, ir_value value)
{
    const struct ir_instr *instr = ir_at(program, value);
    switch (instr->op) {
    case IR_NOP:
    case IR_CONST:
    case IR_UNDEF: return 0;
    case IR_UDIV:
    case IR_SDIV:
    case IR_UREM:
    case IR_SREM:
    case IR_LOAD: return ir_is_speculable(instr) ? 8 : TOO_COSTLY;
    case IR_FDIV:
    case IR_FSQRT: return 6;
    case IR_LOOK_UP: return TOO_COSTLY;
    case IR_BLOCK: return diamonds[value].branch ? 0 : TOO_COSTLY;
    case IR_BREAK: return diamonds[instr->link].branch ? 0 : TOO_COSTLY;
    case IR_IF:
    case IR_END: return 0; /* an `if` matters only through the effects and breaks inside it */
    default: return ir_is_speculable(instr) ? 1 : TOO_COSTLY;
    }
}

/* Decides whether a block becomes selects. It runs at the block's end, so the blocks inside have been decided. */
static void choose_to_flatten(const struct ir_program *program, const struct ir_divergence *lanes,
                              const ir_value *parents, struct diamond *diamonds, ir_value block)
{
    struct diamond *diamond = &diamonds[block];
    ir_value branch = parents[diamond->first_break];
    if (diamond->break_count != 2 || parents[diamond->last_break] != block || parents[branch] != block ||
        ir_at(program, branch)->op != IR_IF || ir_at(program, branch)->imm != IR_BRANCH_ANY)
        return;

    diamond->branch = branch;
    uint32_t budget = lanes[branch].divergent ? TUNE_FLATTEN_DIVERGENT_BUDGET : TUNE_FLATTEN_UNIFORM_BUDGET;
    uint32_t cost = 0;
    for (ir_value value = branch; value < diamond->last_break && cost <= budget; value++)
        cost += cost_of(program, diamonds, value);
    if (cost > budget)
        diamond->branch = IR_NONE;
}

static struct diamond *find_diamonds(struct arena *arena, const struct ir_program *program, ir_value *parents)
{
    const struct ir_divergence *lanes = ir_analyze_divergence(arena, program);
    struct diamond *diamonds = ARENA_NEW(arena, struct diamond, program->code.count);
    ir_value parent = IR_NONE;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        parents[value] = parent;
        if (ir_has_flag(instr, IR_OPENS)) {
            parent = value;
        } else if (instr->op == IR_BREAK) {
            struct diamond *diamond = &diamonds[instr->link];
            *(diamond->break_count++ ? &diamond->last_break : &diamond->first_break) = value;
        } else if (instr->op == IR_END) {
            parent = parents[instr->link];
            choose_to_flatten(program, lanes, parents, diamonds, instr->link);
        }
    }
    return diamonds;
}

struct ir_program ir_flatten_branches(struct arena *arena, const struct ir_program *program)
{
    ir_value *parents = ARENA_NEW(arena, ir_value, program->code.count);
    const struct diamond *diamonds = find_diamonds(arena, program, parents);
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        ir_value opener = instr->op == IR_END || instr->op == IR_BREAK ? instr->link : value;
        if (diamonds[opener].branch || diamonds[parents[opener]].branch == opener)
            continue;
        if (instr->op != IR_RESULT || !diamonds[instr->sources[0]].branch) {
            ir_copy(&rewrite, value);
            continue;
        }
        const struct diamond *diamond = &diamonds[instr->sources[0]];
        rewrite.map[value] =
            ir_select(&b, ir_rewritten(&rewrite, ir_at(program, diamond->branch)->sources[0]),
                      ir_rewritten(&rewrite, ir_at(program, diamond->first_break)->sources[instr->imm]),
                      ir_rewritten(&rewrite, ir_at(program, diamond->last_break)->sources[instr->imm]));
    }
    return b.program;
}
