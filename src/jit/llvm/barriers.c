/*
 * Workgroup barriers. A workgroup runs on one thread, and `subgroups` runs its body once for each subgroup, as a
 * coroutine. Barriers cut the body into regions. In each round, every subgroup in turn runs up to its next barrier and
 * yields. Rounds repeat until one passes in which no subgroup stopped at a barrier.
 *
 * Whatever a subgroup needs across a barrier is kept in its frame:
 *
 *     | where to resume | values used in another region | masks and results of open constructs |
 *     0                 4                               values_end                             frame_bytes
 */
#include "jit/llvm/emitter.h"

enum { RESUME_AT_START, RESUME_NEVER, RESUME_AT_FIRST_BARRIER };

static uint32_t bytes_of(const struct emitter *e, ir_value value)
{
    unsigned bits = ir_at(e->program, value)->bits;
    return (bits == 1 ? 4 : bits / 8) * (llvm_form_of(e, value) == AS_VECTOR ? e->width : 1);
}

static uint32_t reserve(uint32_t *end, uint32_t bytes)
{
    uint32_t place = (uint32_t)align_up(*end, MIN(bytes, CACHE_LINE));
    *end = place + bytes;
    return place;
}

/*
 * Gives each instruction its region. A new one starts after a barrier, and also at the top of a loop and the end of any
 * construct that holds a barrier, because control can arrive there from either side of the barrier.
 */
static void number_regions(struct emitter *e)
{
    uint32_t *barriers_before = ARENA_NEW(e->arena, uint32_t, e->program->code.count);
    uint32_t region = 0;
    ir_for_each(value, e->program)
        barriers_before[value] = barriers_before[value - 1] + (ir_at(e->program, value)->op == IR_BARRIER);
    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        e->emitted[value].region = region;
        if (instr->op == IR_BARRIER ||
            ((instr->op == IR_LOOP || instr->op == IR_END) && barriers_before[instr->link] != barriers_before[value]))
            region++;
    }
}

/*
 * An accumulator in a loop with barriers would go from its next value's spill slot to the param's in every round. The
 * two share a slot where the param is dead once the next value exists.
 */
static void carry_params(struct emitter *e, ir_value jump, const ir_value *last_uses, bool *is_shared)
{
    const struct ir_instr *instr = ir_at(e->program, jump);
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value param = e->emitted[instr->link].merges[i], next = instr->sources[i];
        if (!e->emitted[param].spill_slot || !e->emitted[next].spill_slot || last_uses[param] > next ||
            ir_at(e->program, next)->op == IR_PARAM || is_shared[next] ||
            llvm_form_of(e, next) != llvm_form_of(e, param))
            continue;
        e->emitted[next].spill_slot = e->emitted[param].spill_slot;
        e->emitted[param].is_carried = is_shared[next] = true;
    }
}

/* Gives a spill slot in the frame to each value that is used outside the region that defines it. */
void llvm_plan_frame(struct emitter *e)
{
    number_regions(e);
    struct scheduler *scheduler = &e->scheduler;
    scheduler->values_end = sizeof(uint32_t);
    ir_value *last_uses = ARENA_NEW(e->arena, ir_value, e->program->code.count);
    bool *is_shared = ARENA_NEW(e->arena, bool, e->program->code.count);

    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        if (instr->op == IR_SUBGROUPS)
            scheduler->opener = value;
        for (uint32_t i = 0; i < instr->source_count && scheduler->opener; i++) {
            ir_value source = instr->sources[i];
            const struct ir_instr *definition = ir_at(e->program, source);
            last_uses[source] = value;

            if (source > scheduler->opener && definition->bits && !ir_is_literal(definition) &&
                !e->emitted[source].spill_slot && e->emitted[source].region != e->emitted[value].region)
                e->emitted[source].spill_slot = reserve(&scheduler->values_end, bytes_of(e, source));
        }
        if (instr->op == IR_CONTINUE)
            carry_params(e, value, last_uses, is_shared);
    }
    scheduler->frame_bytes = scheduler->values_end;
}

static LLVMValueRef in_frame(struct emitter *e, uint32_t place)
{
    return llvm_byte_offset(e, e->scheduler.frame, llvm_constant(e->i64, place));
}

void llvm_store_to_spill_slot(struct emitter *e, ir_value owner, ir_value value)
{
    assert(e->emitted[owner].spill_slot);
    LLVMSetAlignment(LLVMBuildStore(e->builder, llvm_operand(e, value, llvm_form_of(e, owner)),
                                    in_frame(e, e->emitted[owner].spill_slot)),
                     1);
}

LLVMValueRef llvm_load_from_spill_slot(struct emitter *e, ir_value value)
{
    assert(e->emitted[value].spill_slot);
    LLVMTypeRef type = llvm_type_in_form(e, ir_at(e->program, value)->bits, llvm_form_of(e, value));
    LLVMValueRef fetched = LLVMBuildLoad2(e->builder, type, in_frame(e, e->emitted[value].spill_slot), "");
    LLVMSetAlignment(fetched, 1);
    return fetched;
}

/* The size of a frame is known only at the end, so the code reads it from a constant that is filled in then. */
static LLVMValueRef frame_size_symbol(const struct emitter *e)
{
    LLVMValueRef symbol = LLVMGetNamedGlobal(e->module, "frame_bytes");
    return symbol ? symbol : LLVMAddGlobal(e->module, e->i32, "frame_bytes");
}

LLVMValueRef llvm_begin_subgroups(struct emitter *e, const struct ir_instr *instr)
{
    LLVMBuilderRef b = e->builder;
    struct scheduler *scheduler = &e->scheduler;
    LLVMValueRef count = llvm_operand(e, instr->sources[0], AS_SCALAR);
    LLVMValueRef zero = llvm_constant(e->i32, 0);
    LLVMValueRef frames = LLVMBuildIntToPtr(b, llvm_operand(e, instr->sources[1], AS_SCALAR), e->pointer, "");
    LLVMValueRef index_slot = llvm_stack_slot(e, e->i32);
    LLVMValueRef resuming = llvm_stack_slot(e, e->i32);
    LLVMBasicBlockRef turn = llvm_new_block(e);
    LLVMBasicBlockRef round_over = llvm_new_block(e);
    LLVMBasicBlockRef start = llvm_new_block(e);
    scheduler->waiting = llvm_stack_slot(e, e->i32);
    scheduler->next_subgroup = llvm_new_block(e);
    scheduler->done = llvm_new_block(e);
    LLVMBuildStore(b, zero, index_slot);
    LLVMBuildStore(b, zero, resuming);
    LLVMBuildStore(b, zero, scheduler->waiting);
    LLVMBuildBr(b, turn);

    llvm_enter_block(e, turn);
    LLVMValueRef index = llvm_read_slot(e, index_slot);
    scheduler->frame =
        llvm_byte_offset(e, frames, LLVMBuildMul(b, index, LLVMBuildLoad2(b, e->i32, frame_size_symbol(e), ""), ""));

    /* `resuming` is 0 in the first round, which turns whatever the frame holds into RESUME_AT_START. */
    LLVMValueRef resume =
        LLVMBuildAnd(b, LLVMBuildLoad2(b, e->i32, scheduler->frame, ""), llvm_read_slot(e, resuming), "");
    scheduler->dispatch = LLVMBuildSwitch(b, resume, scheduler->next_subgroup, 0);
    LLVMAddCase(scheduler->dispatch, llvm_constant(e->i32, RESUME_AT_START), start);

    llvm_enter_block(e, scheduler->next_subgroup);
    LLVMValueRef next = LLVMBuildAdd(b, index, llvm_constant(e->i32, 1), "");
    LLVMBuildStore(b, next, index_slot);
    llvm_branch_if(e, LLVMBuildICmp(b, LLVMIntULT, next, count, ""), turn, round_over, IR_BRANCH_LIKELY);

    llvm_enter_block(e, round_over);
    LLVMValueRef waiting = LLVMBuildIsNotNull(b, llvm_read_slot(e, scheduler->waiting), "");
    LLVMBuildStore(b, zero, index_slot);
    LLVMBuildStore(b, zero, scheduler->waiting);
    LLVMBuildStore(b, llvm_constant(e->i32, UINT32_MAX), resuming);
    llvm_branch_if(e, waiting, turn, scheduler->done, IR_BRANCH_ANY);

    llvm_enter_block(e, start);
    return index;
}

static void move_slot(struct emitter *e, LLVMValueRef slot, uint32_t *end, bool saving)
{
    if (!slot)
        return;
    LLVMTypeRef type = LLVMGetAllocatedType(slot);
    uint32_t bytes = e->width * MAX(LLVMGetIntTypeWidth(LLVMGetElementType(type)) / 8, 1);
    LLVMValueRef place = in_frame(e, reserve(end, bytes));
    if (saving)
        LLVMBuildStore(e->builder, llvm_read_slot(e, slot), place);
    else
        LLVMBuildStore(e->builder, LLVMBuildLoad2(e->builder, type, place, ""), slot);
}

/* Saves or restores the masks of the open constructs, and the results of lanes that wait at their ends. */
static void move_control_state(struct emitter *e, LLVMValueRef mask_slot, bool saving)
{
    uint32_t end = e->scheduler.values_end;
    move_slot(e, mask_slot, &end, saving);
    for (uint32_t i = 0; i < e->open.count; i++) {
        const struct construct *construct = &e->open.items[i];
        const struct emitted *opener = &e->emitted[construct->opener];
        move_slot(e, construct->entry_mask, &end, saving);
        move_slot(e, construct->exit_mask, &end, saving);
        for (uint32_t m = 0; m < opener->merge_count && e->lanes[construct->opener].divergent; m++)
            move_slot(e, e->emitted[opener->merges[m]].slot, &end, saving);
    }
    e->scheduler.frame_bytes = MAX(e->scheduler.frame_bytes, end);
}

static void yield(struct emitter *e, uint32_t resume)
{
    LLVMBuildStore(e->builder, llvm_constant(e->i32, resume), e->scheduler.frame);
    LLVMBuildBr(e->builder, e->scheduler.next_subgroup);
}

void llvm_emit_barrier(struct emitter *e)
{
    struct scheduler *scheduler = &e->scheduler;
    LLVMValueRef mask_slot = e->mask ? llvm_stack_slot(e, LLVMTypeOf(e->mask)) : NULL;
    if (mask_slot)
        LLVMBuildStore(e->builder, e->mask, mask_slot);
    move_control_state(e, mask_slot, true);
    uint32_t resume = RESUME_AT_FIRST_BARRIER + scheduler->barrier_count++;
    LLVMBuildStore(e->builder, llvm_constant(e->i32, 1), scheduler->waiting);
    yield(e, resume);

    LLVMBasicBlockRef after = llvm_new_block(e);
    LLVMAddCase(scheduler->dispatch, llvm_constant(e->i32, resume), after);
    llvm_enter_block(e, after);
    move_control_state(e, mask_slot, false);
    e->mask = mask_slot ? llvm_read_slot(e, mask_slot) : NULL;
}

void llvm_end_subgroups(struct emitter *e)
{
    struct scheduler *scheduler = &e->scheduler;
    if (!e->terminated)
        yield(e, RESUME_NEVER);
    llvm_enter_block(e, scheduler->done);
    e->mask = NULL;

    scheduler->frame_bytes = (uint32_t)align_up(scheduler->frame_bytes, 2 * (uint64_t)CACHE_LINE);
    LLVMValueRef symbol = frame_size_symbol(e);
    LLVMSetInitializer(symbol, llvm_constant(e->i32, scheduler->frame_bytes));
    LLVMSetGlobalConstant(symbol, true);
    LLVMSetLinkage(symbol, LLVMPrivateLinkage);
}
