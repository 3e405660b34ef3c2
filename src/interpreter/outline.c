/*
 * Makes a program of one loop, so that machine code can finish a loop that the interpreter has begun. The program reads
 * its inputs from the interpreter's registers, and leaves there what the interpreter's own breaks would have left.
 *
 *     block B                                if the lane is active
 *       loop %first                            %x, %next = their registers
 *         use %x                               block exit
 *         if %done                   =>          loop %next
 *           break B, %result                       use %x
 *         end                                      if %done
 *         continue %next                             B's register = %result, and these lanes wait at B's end
 *       end                                          break exit
 *     end                                          ...
 *
 * A loop with barriers gets a `subgroups` around all that, in which each subgroup finds its own registers and mask.
 */
#include "interpreter/interpreter.h"
#include "interpreter/registers.h"
#include "ir/rewrite.h"

struct outliner {
    struct ir_builder *b;
    struct ir_rewrite rewrite;
    struct register_plan plan;
    ir_value loop;                  /* in the old program */
    ir_value call, registers, exit; /* in the new one */
};

#define CALL_FIELD(o, member) IR_FIELD((o)->b, (o)->call, struct loop_call, member)

/* Where each lane's part of a register is. */
static struct ir_address lane_address(struct outliner *o, struct operand operand, unsigned flags)
{
    ir_value offset = ir_imul_imm(o->b, ir_lane(o->b), register_bytes(operand.bits) / LANE_COUNT);
    return (struct ir_address){o->registers, ir_iadd_imm(o->b, offset, operand.offset), IR_NONE, flags};
}

/* A uniform or lane-linear value is rebuilt from lane 0, so that the back end can tell what it is. */
static ir_value load_register(struct outliner *o, struct operand operand, struct ir_divergence lanes)
{
    struct ir_builder *b = o->b;
    unsigned bits = MAX(operand.bits, 32);
    ir_value value = lanes.kind == IR_LANES_VARYING ? ir_load(b, lane_address(o, operand, IR_ACCESS_FIXED), bits)
                                                    : ir_load_fixed(b, o->registers, ir_u32(b, operand.offset), bits);
    if (lanes.kind != IR_LANES_VARYING && lanes.stride)
        value = ir_iadd(b, value, ir_imul_imm(b, ir_lane(b), (uint32_t)lanes.stride));
    return ir_uresize(b, value, operand.bits);
}

static void load_input(struct outliner *o, ir_value value)
{
    if (!o->rewrite.map[value] && o->plan.operands[value].bits && !ir_is_literal(ir_at(o->rewrite.from, value)))
        o->rewrite.map[value] = load_register(o, o->plan.operands[value], o->plan.lanes[value]);
}

/* Loads what the loop takes from outside, and returns the values with which its params go on. */
static const ir_value *load_inputs(struct outliner *o)
{
    const struct ir_program *program = o->rewrite.from;
    const struct ir_instr *loop = ir_at(program, o->loop);
    ir_value *params = ARENA_NEW(o->b->arena, ir_value, loop->source_count);
    for (uint32_t i = 0; i < loop->source_count; i++)
        params[i] = ir_undef(o->b, ir_at(program, loop->sources[i])->bits);

    for (ir_value value = o->loop + 1; value < loop->link; value++) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_PARAM && instr->sources[0] == o->loop) {
            params[instr->imm] = load_register(o, o->plan.merges[o->loop].operands[instr->imm], o->plan.lanes[value]);
        } else if (instr->op == IR_RESULT && instr->sources[0] < o->loop) {
            load_input(o, value);
        } else {
            for (uint32_t i = 0; i < instr->source_count; i++)
                if (instr->sources[i] < o->loop)
                    load_input(o, instr->sources[i]);
        }
    }
    return params;
}

/* Does what break_out() in control.c does, for a break to a block around the loop. */
static void break_to_interpreter(struct outliner *o, const struct ir_instr *jump)
{
    struct ir_builder *b = o->b;
    const struct merges *merges = &o->plan.merges[jump->link];
    unsigned flags = o->plan.lanes[jump->link].divergent ? IR_ACCESS_OWNED : IR_ACCESS_ALL_LANES;
    for (uint32_t i = 0; i < merges->count; i++) {
        struct operand merge = merges->operands[i];
        if (merge.bits)
            ir_store(b, lane_address(o, merge, flags),
                     ir_uresize(b, ir_rewritten(&o->rewrite, jump->sources[i]), MAX(merge.bits, 32)));
    }
    struct ir_address waiting = {o->registers, ir_u32(b, o->plan.operands[jump->link].offset), IR_NONE, 0};
    ir_store(b, waiting, ir_or(b, ir_load(b, waiting, 32), ir_active_ballot(b, ir_bool(b, true))));
    ir_break(b, o->exit);
}

static void copy_loop(struct outliner *o)
{
    struct ir_builder *b = o->b;
    const struct ir_instr *loop = ir_at(o->rewrite.from, o->loop);
    const ir_value *params = load_inputs(o);
    o->exit = ir_push_block(b);
    ir_copy_with(&o->rewrite, o->loop, loop->source_count, params);
    for (ir_value value = o->loop + 1; value <= loop->link; value++) {
        const struct ir_instr *instr = ir_at(o->rewrite.from, value);
        if (instr->op == IR_BREAK && instr->link < o->loop)
            break_to_interpreter(o, instr);
        else if (instr->op == IR_ARGUMENT)
            o->rewrite.map[value] = CALL_FIELD(o, argument);
        else if (instr->op == IR_SUBGROUPS)
            o->rewrite.map[value] =
                ir_push_subgroups(b, ir_rewritten(&o->rewrite, instr->sources[0]), CALL_FIELD(o, frames));
        else if (!o->rewrite.map[value])
            ir_copy(&o->rewrite, value);
    }
    ir_pop_block(b, o->exit);
}

/* What lies around a loop. */
struct surroundings {
    ir_value subgroups; /* set only if the loop has a barrier of this construct's */
    bool may_lack_lanes;
};

static struct surroundings find_surroundings(const struct outliner *o)
{
    const struct ir_program *program = o->rewrite.from;
    bool has_barrier = false;
    for (ir_value value = o->loop; value < ir_at(program, o->loop)->link; value++)
        has_barrier |= ir_at(program, value)->op == IR_BARRIER;

    struct surroundings found = {0};
    for (ir_value value = 1; value < o->loop; value++) {
        const struct ir_instr *instr = ir_at(program, value);
        if (!ir_has_flag(instr, IR_OPENS) || instr->link < o->loop)
            continue;
        if (instr->op == IR_SUBGROUPS && has_barrier)
            found.subgroups = value;
        found.may_lack_lanes |= found.subgroups || o->plan.lanes[value].divergent || o->plan.lanes[value].leaks;
    }
    return found;
}

struct ir_program interpreter_outline_loop(struct arena *arena, const struct ir_program *program, ir_value loop)
{
    assert(ir_at(program, loop)->op == IR_LOOP);
    struct ir_builder builder;
    struct ir_builder *b = &builder;
    ir_builder_init(b, arena, program->width);
    struct outliner o = {.b = b, .plan = interpreter_plan_registers(arena, program), .loop = loop};
    ir_rewrite_init(&o.rewrite, b, program);
    o.call = ir_nullary(b, IR_ARGUMENT, 64, 0);
    o.registers = CALL_FIELD(&o, registers);

    struct surroundings around = find_surroundings(&o);
    ir_value subgroup = ir_u32(b, 0);
    if (around.subgroups) {
        ir_value count = ir_at(program, around.subgroups)->sources[0];
        assert(ir_is_literal(ir_at(program, count)));
        subgroup = ir_push_subgroups(b, ir_rewritten(&o.rewrite, count), CALL_FIELD(&o, frames));
        o.registers = ir_iadd(b, o.registers, ir_imul_imm(b, ir_uresize(b, subgroup, 64), o.plan.bytes));
    }
    ir_value mask = ir_load_fixed(b, CALL_FIELD(&o, masks), ir_imul_imm(b, subgroup, sizeof(uint32_t)), 32);
    ir_push_if(b, around.may_lack_lanes ? ir_bit_is_set(b, mask, ir_lane(b)) : ir_bool(b, true), IR_BRANCH_KEPT);
    copy_loop(&o);
    ir_pop_if(b);
    if (around.subgroups)
        ir_pop_subgroups(b);
    return b->program;
}
