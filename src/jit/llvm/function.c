/* Walks the program, and hands each instruction to the file that translates its kind. */
#include "jit/estimate.h"
#include "jit/llvm/emitter.h"
#include "util/tuning.h"

enum { TABLE_PADDING = 64 };

/* Adds constant bytes to the module. They are padded, because a load of several words may read past the last. */
static LLVMValueRef add_table(struct emitter *e, const void *bytes, uint32_t size)
{
    char *padded = arena_zalloc(e->arena, size + TABLE_PADDING);
    if (size)
        memcpy(padded, bytes, size);
    LLVMValueRef contents = LLVMConstStringInContext(e->context, padded, size + TABLE_PADDING, true);
    LLVMValueRef table = LLVMAddGlobal(e->module, LLVMTypeOf(contents), "");
    LLVMSetInitializer(table, contents);
    LLVMSetGlobalConstant(table, true);
    LLVMSetLinkage(table, LLVMPrivateLinkage);
    LLVMSetAlignment(table, CACHE_LINE);
    return table;
}

static LLVMValueRef emit_call(struct emitter *e, const struct ir_instr *instr)
{
    enum { ARGUMENT_COUNT = 4 };
    LLVMTypeRef types[ARGUMENT_COUNT];
    LLVMValueRef arguments[ARGUMENT_COUNT];
    unsigned count = 0;
    for (; count < ARGUMENT_COUNT && instr->sources[1 + count]; count++) {
        arguments[count] = llvm_operand(e, instr->sources[1 + count], AS_SCALAR);
        types[count] = LLVMTypeOf(arguments[count]);
    }
    LLVMTypeRef result = instr->bits ? llvm_int_type(e, instr->bits) : LLVMVoidTypeInContext(e->context);
    LLVMValueRef callee = LLVMBuildIntToPtr(e->builder, llvm_operand(e, instr->sources[0], AS_SCALAR), e->pointer, "");
    return LLVMBuildCall2(e->builder, LLVMFunctionType(result, types, count, false), callee, arguments, count, "");
}

static LLVMValueRef emit_window(struct emitter *e, const struct ir_instr *instr)
{
    LLVMValueRef offset = llvm_operand(e, instr->sources[0], llvm_form_of(e, e->current));
    LLVMTypeRef type = LLVMTypeOf(offset);
    LLVMValueRef arguments[] = {LLVMBuildAdd(e->builder, offset, llvm_constant(type, IR_WINDOW_BIAS), ""),
                                llvm_constant(type, 2 * (uint64_t)IR_WINDOW_BIAS)};
    return llvm_call_intrinsic(e, "llvm.umin", &type, 1, arguments, 2);
}

static LLVMValueRef emit_instr(struct emitter *e, const struct ir_instr *instr)
{
    assert(!ir_has_flag(instr, IR_ABSTRACT));
    switch (instr->op) {
    case IR_ARGUMENT: return LLVMGetParam(e->function, 0);
    case IR_DATA: return LLVMBuildPtrToInt(e->builder, e->tables[instr->imm], e->i64, "");
    case IR_LANE: return llvm_constant(e->i32, 0);
    case IR_ACTIVE: return llvm_active_lanes(e);
    case IR_PARAM:
    case IR_RESULT:
        if (e->emitted[e->current].is_carried)
            return llvm_load_from_spill_slot(e, e->current);

        return e->emitted[e->current].slot ? llvm_read_slot(e, e->emitted[e->current].slot)
                                           : e->emitted[instr->sources[0]].components[instr->imm];
    case IR_BALLOT:
    case IR_READ_LANE:
    case IR_SHUFFLE:
    case IR_SWIZZLE: return llvm_emit_cross_lane(e, instr);
    case IR_LOAD: return llvm_emit_load(e, instr);
    case IR_LOAD_QUADS: return llvm_emit_load_quads(e, instr);
    case IR_STORE: llvm_emit_store(e, instr); return NULL;
    case IR_STORE_QUADS: llvm_emit_store_quads(e, instr); return NULL;
    case IR_ATOMIC: return llvm_emit_atomic(e, instr);
    case IR_WINDOW: return emit_window(e, instr);
    case IR_FENCE:
        return LLVMBuildFence(e->builder, LLVMAtomicOrderingAcquireRelease, instr->imm == IR_FENCE_IN_THREAD, "");
    case IR_CALL:
    case IR_LOOK_UP: return emit_call(e, instr);
    case IR_CLOCK: return llvm_call_intrinsic(e, "llvm.readcyclecounter", NULL, 0, NULL, 0);
    case IR_SUBGROUPS: return llvm_begin_subgroups(e, instr);
    case IR_BARRIER: llvm_emit_barrier(e); return NULL;
    default: break;
    }
    if (ir_has_flag(instr, IR_FOLDS))
        return llvm_emit_arithmetic(e, instr);
    if (instr->op == IR_END && instr->link == e->scheduler.opener)
        llvm_end_subgroups(e);
    else
        llvm_emit_control(e, instr);
    return NULL;
}

/* Fast paths add several basic blocks to each access. With very many accesses they cost too much compile time. */
static bool has_many_accesses(const struct emitter *e)
{
    uint32_t count = 0;
    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        if (instr->op == IR_LOAD || instr->op == IR_STORE)
            count += !ir_is_uniform(e->lanes[instr->sources[IR_OFFSET]]) &&
                     (instr->sources[IR_LIMIT] || ir_access_of(instr).flags & IR_ACCESS_PROBE);
    }
    return count > TUNE_MAX_ACCESSES_WITH_FAST_PATHS;
}

static int loop_depth_change(const struct ir_program *program, const struct ir_instr *instr)
{
    enum ir_op construct = instr->op == IR_END ? ir_at(program, instr->link)->op : instr->op;
    if (construct != IR_LOOP && construct != IR_SUBGROUPS)
        return 0;
    return instr->op == IR_END ? -1 : 1;
}

/* Shares out the probes, to the deepest loops first. */
static void plan_probes(struct emitter *e)
{
    int depth = 0;
    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        depth += loop_depth_change(e->program, instr);
        e->probes_left[MIN(depth, PROBE_DEPTHS - 1)] += jit_wants_probe(e->lanes, instr);
    }
    uint32_t left = TUNE_MAX_PROBED_LOADS;
    for (int i = PROBE_DEPTHS; i-- > 0;) {
        e->probes_left[i] = MIN(e->probes_left[i], left);
        left -= e->probes_left[i];
    }
}

void llvm_emit_function(struct emitter *e)
{
    LLVMBasicBlockRef entry = LLVMAppendBasicBlockInContext(e->context, e->function, ""), body = llvm_new_block(e);
    LLVMPositionBuilderAtEnd(e->entry_builder, entry);
    llvm_enter_block(e, body);

    e->emitted = ARENA_NEW(e->arena, struct emitted, e->program->code.count);
    e->tables = ARENA_NEW(e->arena, LLVMValueRef, e->program->tables.count);
    for (uint32_t i = 0; i < e->program->tables.count; i++)
        e->tables[i] = add_table(e, e->program->tables.items[i].bytes, e->program->tables.items[i].size);
    e->zeros = add_table(e, NULL, 0);
    e->compact = has_many_accesses(e);
    plan_probes(e);
    llvm_find_merges(e);
    llvm_plan_frame(e);

    ir_for_each(value, e->program) {
        const struct ir_instr *instr = ir_at(e->program, value);
        if (instr->op == IR_NOP || ir_is_literal(instr))
            continue;
        e->current = value;
        e->emitted[value].value = emit_instr(e, instr);
        e->loop_depth += loop_depth_change(e->program, instr);
        e->emitted[value].block = LLVMGetInsertBlock(e->builder);
        e->emitted[value].loop_depth = e->loop_depth;
        if (e->emitted[value].spill_slot && !e->emitted[value].is_carried)
            llvm_store_to_spill_slot(e, value, value);
    }
    if (!e->terminated)
        LLVMBuildRetVoid(e->builder);
    LLVMBuildBr(e->entry_builder, body);
}
