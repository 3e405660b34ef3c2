/*
 * Translates control flow. Uniform control flow becomes plain branches, and divergent control flow becomes masks.
 *
 * A divergent `if` narrows the mask, and is skipped if no lane is left. A divergent break cannot jump to its target,
 * because other lanes still have to run the code in between. It adds its lanes to the target's exit mask, blends their
 * results into the target's slots, and jumps to the end of the innermost divergent construct, where other lanes may be
 * waiting.
 *
 *                          active lanes
 *     block                1 1 1 1
 *       if (lane < 2)      1 1 0 0
 *         break            the block's exit mask becomes 1 1 0 0
 *       end                0 0 1 1
 *       break              the block's exit mask becomes 1 1 1 1
 *     end                  1 1 1 1
 *
 * Masks, results and params live in stack slots, from which LLVM's mem2reg makes the phis.
 */
#include "jit/llvm/emitter.h"

/* Gives each result of a block and each param of a loop a stack slot, and lists them at their opener. */
void llvm_find_merges(struct emitter *e)
{
    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        if (instr->op == IR_LOOP || instr->op == IR_BREAK) {
            struct emitted *opener = &e->emitted[instr->op == IR_LOOP ? value : instr->link];
            opener->merge_count = instr->source_count;
            if (!opener->merges)
                opener->merges = ARENA_NEW(e->arena, ir_value, instr->source_count);
        } else if (instr->op == IR_PARAM || (instr->op == IR_RESULT && e->emitted[instr->sources[0]].merges)) {
            assert(instr->imm < e->emitted[instr->sources[0]].merge_count);
            e->emitted[instr->sources[0]].merges[instr->imm] = value;
            e->emitted[value].slot = llvm_stack_slot(e, llvm_type_in_form(e, instr->bits, llvm_form_of(e, value)));
        }
    }
}

static LLVMTypeRef mask_type(const struct emitter *e)
{
    return llvm_type_in_form(e, 1, AS_VECTOR);
}

static LLVMValueRef mask_slot(struct emitter *e, LLVMValueRef mask)
{
    LLVMValueRef slot = llvm_stack_slot(e, mask_type(e));
    LLVMBuildStore(e->builder, mask, slot);
    return slot;
}

static void jump_to(struct emitter *e, LLVMBasicBlockRef target)
{
    LLVMBuildBr(e->builder, target);
    e->terminated = true;
}

static struct construct *open_construct(struct emitter *e)
{
    LIST_PUSH(e->arena, e->open,
              (struct construct){
                  .opener = e->current,
                  .target = llvm_new_block(e),
                  .entry_mask = e->mask ? mask_slot(e, e->mask) : NULL,
                  .exit_mask = e->lanes[e->current].leaks ? mask_slot(e, LLVMConstNull(mask_type(e))) : NULL,
              });
    return &LIST_LAST(e->open);
}

static void add_to_exit_mask(struct emitter *e, const struct construct *construct)
{
    if (!construct->exit_mask)
        return;
    LLVMValueRef mask = llvm_active_lanes(e);
    if (e->lanes[construct->opener].divergent)
        mask = LLVMBuildOr(e->builder, llvm_read_slot(e, construct->exit_mask), mask, "");
    LLVMBuildStore(e->builder, mask, construct->exit_mask);
}

/* Stores a jump's values in the target's slots. In a divergent block, lanes that arrived earlier keep theirs. */
static void pass_values(struct emitter *e, const struct ir_instr *instr, ir_value opener)
{
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value merge = e->emitted[opener].merges[i];
        if (e->emitted[merge].is_carried && instr->op == IR_LOOP)
            llvm_store_to_spill_slot(e, merge, instr->sources[i]);
        if (!merge || e->emitted[merge].is_carried)
            continue;

        LLVMValueRef value = llvm_operand(e, instr->sources[i], llvm_form_of(e, merge));
        LLVMValueRef slot = e->emitted[merge].slot;
        if (e->lanes[opener].divergent && e->mask)
            value = LLVMBuildSelect(e->builder, llvm_predicate_of(e, e->mask), value, llvm_read_slot(e, slot), "");
        LLVMBuildStore(e->builder, value, slot);
    }
}

/* Where control goes when no lane is active: the end of the innermost divergent construct. */
static LLVMBasicBlockRef nearest_waiting_point(const struct emitter *e)
{
    const struct construct *construct = &LIST_LAST(e->open);
    while (!e->lanes[construct->opener].divergent) {
        assert(construct > e->open.items && "only a divergent construct can run out of lanes");
        construct--;
    }
    return construct->target;
}

static void begin_block(struct emitter *e)
{
    const struct emitted *block = &e->emitted[e->current];
    for (uint32_t i = 0; i < block->merge_count && e->lanes[e->current].divergent; i++) {
        LLVMValueRef slot = e->emitted[block->merges[i]].slot;
        if (slot)
            LLVMBuildStore(e->builder, LLVMConstNull(LLVMGetAllocatedType(slot)), slot);
    }
    open_construct(e);
}

static void begin_if(struct emitter *e, const struct ir_instr *instr)
{
    struct construct *construct = open_construct(e);
    bool divergent = e->lanes[e->current].divergent;
    LLVMValueRef condition = llvm_operand(e, instr->sources[0], divergent ? AS_VECTOR : AS_SCALAR);
    if (construct->exit_mask)
        LLVMBuildStore(e->builder,
                       divergent ? llvm_and_active(e, LLVMBuildNot(e->builder, condition, "")) : llvm_active_lanes(e),
                       construct->exit_mask);
    if (divergent) {
        e->mask = llvm_and_active(e, condition);
        condition = llvm_any_lane(e, e->mask);
    }
    LLVMBasicBlockRef body = llvm_new_block(e);
    llvm_branch_if(e, condition, body, construct->target, (enum ir_branch_hint)instr->imm);
    llvm_enter_block(e, body);
}

/* A loop's `exit_mask` holds the lanes that go round again. */
static void begin_loop(struct emitter *e, const struct ir_instr *instr)
{
    struct construct *loop = open_construct(e);
    pass_values(e, instr, e->current);
    add_to_exit_mask(e, loop);
    jump_to(e, loop->target);
    llvm_enter_block(e, loop->target);
    if (loop->exit_mask)
        e->mask = llvm_read_slot(e, loop->exit_mask);
    else if (loop->entry_mask)
        e->mask = llvm_read_slot(e, loop->entry_mask);
}

static void emit_jump(struct emitter *e, const struct ir_instr *instr)
{
    const struct construct *construct = &LIST_LAST(e->open);
    while (construct->opener != instr->link) {
        assert(construct > e->open.items && "the target of a jump is open");
        construct--;
    }
    pass_values(e, instr, instr->link);
    add_to_exit_mask(e, construct);
    jump_to(e, e->lanes[e->current].divergent ? nearest_waiting_point(e) : construct->target);
}

static void end_construct(struct emitter *e)
{
    assert(e->open.count > 0);
    struct construct construct = e->open.items[--e->open.count];
    if (ir_at(e->program, construct.opener)->op == IR_LOOP)
        return;
    if (!e->terminated) {
        add_to_exit_mask(e, &construct);
        jump_to(e, construct.target);
    }
    llvm_enter_block(e, construct.target);
    LLVMValueRef slot = construct.exit_mask ? construct.exit_mask : construct.entry_mask;
    e->mask = slot ? llvm_read_slot(e, slot) : NULL;

    /* All lanes may have left by breaks to outer blocks, and code must not run with an empty mask. */
    if (construct.exit_mask && e->lanes[construct.opener].divergent) {
        LLVMBasicBlockRef next = llvm_new_block(e);
        llvm_branch_if(e, llvm_any_lane(e, e->mask), next, nearest_waiting_point(e), IR_BRANCH_ANY);
        llvm_enter_block(e, next);
    }
}

void llvm_emit_control(struct emitter *e, const struct ir_instr *instr)
{
    switch (instr->op) {
    case IR_BLOCK: begin_block(e); break;
    case IR_IF: begin_if(e, instr); break;
    case IR_LOOP: begin_loop(e, instr); break;
    case IR_END: end_construct(e); break;
    default: emit_jump(e, instr); break;
    }
}
