/* Stores and atomics. What no fast path covers is done in a loop over the lanes, lowest first. */
#include "jit/llvm/access.h"
#include "jit/llvm/instructions.h"

enum { ADDRESS_SLOT, BYTES_LEFT_SLOT, RESULT_SLOT, VALUE_SLOT };

/* A loop in the generated code over the lanes that are active and in bounds. */
struct lane_loop {
    LLVMValueRef remaining, lane, pointer;
    LLVMBasicBlockRef test, done;
};

static struct lane_loop begin_lane_loop(struct emitter *e, const struct access *access)
{
    struct lane_loop loop = {
        .remaining = llvm_stack_slot(e, e->i32), .test = llvm_new_block(e), .done = llvm_new_block(e)};
    LLVMValueRef fit = llvm_lanes_fit(e, access, access->component_bytes);
    LLVMValueRef addresses = llvm_spill(e, ADDRESS_SLOT,
                                        access->has_uniform_base ? llvm_operand(e, access->offset, AS_VECTOR)
                                                                 : llvm_lane_addresses(e, access));
    LLVMValueRef base = access->has_uniform_base ? llvm_base_pointer(e, access) : NULL;
    LLVMBuildStore(e->builder, llvm_lane_bits(e, access->flags & IR_ACCESS_ALL_LANES ? fit : llvm_and_active(e, fit)),
                   loop.remaining);
    LLVMBuildBr(e->builder, loop.test);

    llvm_enter_block(e, loop.test);
    LLVMBasicBlockRef body = llvm_new_block(e);
    LLVMValueRef bits = llvm_read_slot(e, loop.remaining);
    llvm_branch_if(e, LLVMBuildIsNotNull(e->builder, bits, ""), body, loop.done, IR_BRANCH_ANY);

    llvm_enter_block(e, body);
    loop.lane = llvm_call_intrinsic(e, "llvm.cttz", &e->i32, 1,
                                    (LLVMValueRef[]){bits, llvm_constant(llvm_int_type(e, 1), true)}, 2);
    LLVMBuildStore(e->builder,
                   LLVMBuildAnd(e->builder, bits, LLVMBuildSub(e->builder, bits, llvm_constant(e->i32, 1), ""), ""),
                   loop.remaining);
    loop.pointer = base ? llvm_byte_offset(e, base, llvm_unspill(e, addresses, e->i32, loop.lane))
                        : llvm_unspill(e, addresses, e->pointer, loop.lane);
    return loop;
}

static void end_lane_loop(struct emitter *e, const struct lane_loop *loop)
{
    LLVMBuildBr(e->builder, loop->test);
    llvm_enter_block(e, loop->done);
}

static void branch_unless(struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef otherwise,
                          enum ir_branch_hint hint)
{
    LLVMBasicBlockRef next = llvm_new_block(e);
    llvm_branch_if(e, condition, next, otherwise, hint);
    llvm_enter_block(e, next);
}

static void store_lane_by_lane(struct emitter *e, const struct access *access, const LLVMValueRef *values)
{
    LLVMValueRef slots[IR_MAX_COMPONENTS];
    LLVMValueRef bytes_left = NULL;
    for (unsigned i = 0; i < access->components; i++)
        slots[i] = llvm_spill(e, VALUE_SLOT + i, values[i]);
    if (access->limit && access->components > 1)
        bytes_left = llvm_spill(e, BYTES_LEFT_SLOT,
                                LLVMBuildSub(e->builder, llvm_operand(e, access->limit, AS_VECTOR),
                                             llvm_operand(e, access->offset, AS_VECTOR), ""));

    struct lane_loop loop = begin_lane_loop(e, access);
    for (uint64_t i = 0; i < access->components; i++) {
        if (i && bytes_left) {
            LLVMValueRef needed = llvm_constant(e->i32, (i + 1) * access->component_bytes);
            branch_unless(
                e, LLVMBuildICmp(e->builder, LLVMIntULE, needed, llvm_unspill(e, bytes_left, e->i32, loop.lane), ""),
                loop.test, IR_BRANCH_LIKELY);
        }
        llvm_store_unaligned(e, llvm_unspill(e, slots[i], llvm_int_type(e, access->bits), loop.lane),
                             llvm_byte_offset(e, loop.pointer, llvm_constant(e->i64, i * access->component_bytes)));
    }
    end_lane_loop(e, &loop);
}

static void store_every_lane(struct emitter *e, const struct access *access, const struct lane_pointers *pointers,
                             const LLVMValueRef *values)
{
    if (access->bits == 32 && access->components == 4) {
        LLVMValueRef rows[4] = {values[0], values[1], values[2], values[3]};
        llvm_transpose_quads(e, rows);
        for (unsigned lane = 0; lane < e->width; lane++)
            llvm_store_unaligned(e, llvm_slice(e, rows[lane & 3], lane & ~3U, 4),
                                 llvm_lane_pointer(e, pointers, lane, 0));
        return;
    }
    for (unsigned lane = 0; lane < e->width; lane++)
        for (uint64_t i = 0; i < access->components; i++)
            llvm_store_unaligned(e, llvm_lane_of(e, values[i], lane),
                                 llvm_lane_pointer(e, pointers, lane, i * access->component_bytes));
}

static LLVMValueRef blend_into(struct emitter *e, LLVMValueRef boolean, LLVMValueRef value, LLVMValueRef pointer)
{
    return LLVMBuildSelect(e->builder, llvm_predicate_of(e, boolean), value,
                           llvm_load_unaligned(e, LLVMTypeOf(value), pointer), "");
}

/*
 * Emits the store for the common case that all lanes are active and in bounds. Returns true if that needs a run-time
 * test; the builder is then in the block where the test has failed, and the caller must emit the general path.
 */
static bool store_fast_path(struct emitter *e, const struct access *access, const LLVMValueRef *values,
                            LLVMBasicBlockRef done)
{
    bool masked = e->mask && !(access->flags & IR_ACCESS_ALL_LANES);
    bool is_vector = access->components == 1 && access->stride == (int32_t)access->bytes;
    bool blends = masked && is_vector && access->flags & IR_ACCESS_OWNED;
    LLVMValueRef condition = masked && !blends ? llvm_every_lane(e, e->mask) : NULL;
    if (access->limit) {
        uint64_t span = (uint64_t)(e->width - 1) * access->stride + access->bytes;
        LLVMValueRef fits = access->is_linear
                                ? llvm_span_fits(e, access, llvm_operand(e, access->offset, AS_SCALAR), span)
                                : llvm_every_lane(e, llvm_lanes_fit(e, access, access->bytes));
        condition = condition ? LLVMBuildAnd(e->builder, condition, fits, "") : fits;
    }
    LLVMBasicBlockRef otherwise = condition ? llvm_new_block(e) : NULL;
    if (condition)
        branch_unless(e, condition, otherwise, IR_BRANCH_LIKELY);

    struct lane_pointers pointers;
    if (access->is_linear) {
        pointers = llvm_linear_pointers(e, access);
    } else {
        LLVMValueRef offsets = llvm_operand(e, access->offset, AS_VECTOR);
        LLVMValueRef base = llvm_base_pointer(e, access);
        if (access->components == 1 && access->flags & IR_ACCESS_PROBE) {
            LLVMBasicBlockRef scattered = llvm_new_block(e);
            branch_unless(e, llvm_offsets_are_linear(e, access, offsets, access->bytes), scattered, IR_BRANCH_ANY);
            llvm_store_unaligned(e, values[0], llvm_byte_offset(e, base, llvm_lane_of(e, offsets, 0)));
            LLVMBuildBr(e->builder, done);
            llvm_enter_block(e, scattered);
        }
        pointers = llvm_scattered_pointers(e, base, offsets);
    }
    if (is_vector)
        llvm_store_unaligned(e, blends ? blend_into(e, e->mask, values[0], pointers.base) : values[0], pointers.base);
    else
        store_every_lane(e, access, &pointers, values);
    if (otherwise) {
        LLVMBuildBr(e->builder, done);
        llvm_enter_block(e, otherwise);
    }
    return otherwise != NULL;
}

/* The fast path stores all of a lane's components or none, so it can pack narrow ones into words first. */
static bool store_words_fast_path(struct emitter *e, const struct access *access, const LLVMValueRef *values,
                                  LLVMBasicBlockRef done)
{
    if (!packs_into_words(access))
        return store_fast_path(e, access, values, done);
    struct access wide = llvm_as_words(access);
    LLVMValueRef words[IR_MAX_COMPONENTS] = {0};
    llvm_join_words(e, access, values, words);
    return store_fast_path(e, &wide, words, done);
}

/* When all lanes store to one address, the last active lane wins, as it would in the loop over the lanes. */
static void store_scalars(struct emitter *e, const struct access *access, const ir_value *sources,
                          LLVMBasicBlockRef done)
{
    LLVMValueRef offset = llvm_operand(e, access->offset, AS_SCALAR);
    LLVMValueRef pointer = llvm_byte_offset(e, llvm_base_pointer(e, access), offset);
    for (uint64_t i = 0; i < access->components; i++) {
        if (access->limit)
            branch_unless(e, llvm_span_fits(e, access, offset, (i + 1) * access->component_bytes), done,
                          IR_BRANCH_LIKELY);
        bool is_uniform = ir_is_uniform(e->lanes[sources[i]]);
        LLVMValueRef value = llvm_operand(e, sources[i], is_uniform ? AS_SCALAR : AS_VECTOR);
        if (!is_uniform) {
            LLVMValueRef arguments[] = {llvm_lane_bits(e, llvm_active_lanes(e)),
                                        llvm_constant(llvm_int_type(e, 1), true)};
            LLVMValueRef last = LLVMBuildXor(e->builder, llvm_call_intrinsic(e, "llvm.ctlz", &e->i32, 1, arguments, 2),
                                             llvm_constant(e->i32, 31), "");
            value = LLVMBuildExtractElement(e->builder, value, last, "");
        }
        llvm_store_unaligned(e, value,
                             llvm_byte_offset(e, pointer, llvm_constant(e->i64, i * access->component_bytes)));
    }
}

void llvm_emit_store(struct emitter *e, const struct ir_instr *instr)
{
    const ir_value *sources = &instr->sources[IR_OPERAND];
    struct access access = llvm_describe_access(e, instr, ir_at(e->program, sources[0])->bits);
    LLVMBasicBlockRef done = llvm_new_block(e);
    if (access.is_uniform) {
        store_scalars(e, &access, sources, done);
    } else {
        LLVMValueRef values[IR_MAX_COMPONENTS] = {0};
        for (unsigned i = 0; i < access.components; i++)
            values[i] = llvm_operand(e, sources[i], AS_VECTOR);
        bool is_short = access.is_linear && (!access.limit || access.stride == (int32_t)access.component_bytes);
        if (!access.has_uniform_base || (e->compact && !is_short) || store_words_fast_path(e, &access, values, done))
            store_lane_by_lane(e, &access, values);
    }
    if (!LLVMGetFirstUse(LLVMBasicBlockAsValue(done))) {
        LLVMAppendExistingBasicBlock(e->function, done);
        LLVMDeleteBasicBlock(done);
        return;
    }
    LLVMBuildBr(e->builder, done);
    llvm_enter_block(e, done);
}

void llvm_emit_store_quads(struct emitter *e, const struct ir_instr *instr)
{
    assert(instr->source_count == 2 + e->width / 4);
    LLVMValueRef value = llvm_operand(e, instr->sources[0], AS_VECTOR);
    LLVMValueRef wanted = llvm_operand(e, instr->sources[1], AS_VECTOR);
    for (unsigned quad = 0; quad < e->width / 4; quad++) {
        LLVMValueRef pointer =
            LLVMBuildIntToPtr(e->builder, llvm_operand(e, instr->sources[2 + quad], AS_SCALAR), e->pointer, "");
        pointer = llvm_byte_offset(e, pointer, llvm_constant(e->i64, ir_access_of(instr).displacement));
        llvm_store_unaligned(
            e, blend_into(e, llvm_slice(e, wanted, 4 * quad, 4), llvm_slice(e, value, 4 * quad, 4), pointer), pointer);
    }
}

static LLVMValueRef combine_floats(struct emitter *e, enum ir_atomic atomic, LLVMValueRef old, LLVMValueRef operand)
{
    assert(ir_atomic_is_float(atomic));
    LLVMBuilderRef b = e->builder;
    unsigned bits = LLVMGetIntTypeWidth(LLVMTypeOf(old));
    LLVMTypeRef type = llvm_type_in_form(e, bits, AS_FLOAT);
    LLVMValueRef x = bits == 16 ? llvm_widen_half(e, old) : LLVMBuildBitCast(b, old, type, "");
    LLVMValueRef y = bits == 16 ? llvm_widen_half(e, operand) : LLVMBuildBitCast(b, operand, type, "");
    if (atomic == IR_ATOMIC_FADD) {
        LLVMValueRef sum = LLVMBuildFAdd(b, x, y, "");
        return LLVMBuildSelect(
            b, LLVMBuildFCmp(b, LLVMRealUNO, sum, sum, ""), llvm_constant(LLVMTypeOf(old), ir_canonical_nan(bits)),
            bits == 16 ? llvm_narrow_to_half(e, sum) : LLVMBuildBitCast(b, sum, LLVMTypeOf(old), ""), "");
    }

    /* A number wins over a NaN, and -0 is less than +0. */
    bool is_min = atomic == IR_ATOMIC_FMIN;
    LLVMValueRef better = LLVMBuildFCmp(b, is_min ? LLVMRealOLT : LLVMRealOGT, y, x, "");
    LLVMValueRef takes_operand = LLVMBuildOr(b, better, LLVMBuildFCmp(b, LLVMRealUNO, x, x, ""), "");
    LLVMValueRef of_equals = LLVMBuildBinOp(b, is_min ? LLVMOr : LLVMAnd, old, operand, "");
    return LLVMBuildSelect(b, LLVMBuildFCmp(b, LLVMRealOEQ, x, y, ""), of_equals,
                           LLVMBuildSelect(b, takes_operand, operand, old, ""), "");
}

/* Computes the value that an atomic leaves in memory. The two tables rely on the order of enum ir_atomic. */
static LLVMValueRef combine(struct emitter *e, enum ir_atomic atomic, LLVMValueRef old, LLVMValueRef operand,
                            LLVMValueRef comparand)
{
    static const LLVMOpcode opcodes[] = {
        [IR_ATOMIC_ADD] = LLVMAdd, [IR_ATOMIC_AND] = LLVMAnd, [IR_ATOMIC_OR] = LLVMOr, [IR_ATOMIC_XOR] = LLVMXor};
    static const LLVMIntPredicate keeps_old[] = {[IR_ATOMIC_UMIN] = LLVMIntULT,
                                                 [IR_ATOMIC_UMAX] = LLVMIntUGT,
                                                 [IR_ATOMIC_SMIN] = LLVMIntSLT,
                                                 [IR_ATOMIC_SMAX] = LLVMIntSGT};
    LLVMBuilderRef b = e->builder;
    if (atomic < ARRAY_SIZE(opcodes))
        return LLVMBuildBinOp(b, opcodes[atomic], old, operand, "");
    if (atomic < ARRAY_SIZE(keeps_old))
        return LLVMBuildSelect(b, LLVMBuildICmp(b, keeps_old[atomic], old, operand, ""), old, operand, "");
    if (atomic == IR_ATOMIC_COMPARE_EXCHANGE)
        return LLVMBuildSelect(b, LLVMBuildICmp(b, LLVMIntEQ, old, comparand, ""), operand, old, "");
    return atomic == IR_ATOMIC_EXCHANGE ? operand : combine_floats(e, atomic, old, operand);
}

/* Emits one lane's atomic, and returns the old value. Memory that this thread owns needs no atomic instruction. */
static LLVMValueRef emit_atomic_update(struct emitter *e, union ir_access imm, LLVMValueRef pointer,
                                       LLVMValueRef operand, LLVMValueRef comparand)
{
    const LLVMAtomicOrdering ordering = LLVMAtomicOrderingSequentiallyConsistent;
    if (imm.flags & IR_ACCESS_OWNED) {
        LLVMValueRef old = llvm_load_unaligned(e, LLVMTypeOf(operand), pointer);
        llvm_store_unaligned(e, combine(e, imm.atomic, old, operand, comparand), pointer);
        return old;
    }
    if (imm.atomic == IR_ATOMIC_ADD || imm.atomic == IR_ATOMIC_EXCHANGE)
        return LLVMBuildAtomicRMW(e->builder,
                                  imm.atomic == IR_ATOMIC_ADD ? LLVMAtomicRMWBinOpAdd : LLVMAtomicRMWBinOpXchg, pointer,
                                  operand, ordering, false);

    /* The others are a compare-and-swap loop. An update that changes nothing is only a read, and skips the swap. */
    LLVMBasicBlockRef retry = llvm_new_block(e);
    LLVMBasicBlockRef done = llvm_new_block(e);
    LLVMBuildBr(e->builder, retry);
    llvm_enter_block(e, retry);
    LLVMValueRef old = LLVMBuildLoad2(e->builder, LLVMTypeOf(operand), pointer, "");
    LLVMSetOrdering(old, ordering);
    LLVMValueRef updated = combine(e, imm.atomic, old, operand, comparand);
    branch_unless(e, LLVMBuildICmp(e->builder, LLVMIntNE, old, updated, ""), done, IR_BRANCH_ANY);
    LLVMValueRef exchange = LLVMBuildAtomicCmpXchg(e->builder, pointer, old, updated, ordering, ordering, false);
    llvm_branch_if(e, LLVMBuildExtractValue(e->builder, exchange, 1, ""), done, retry, IR_BRANCH_LIKELY);
    llvm_enter_block(e, done);
    return old;
}

/* For each lane, the sum of the lanes up to it, in log2(width) steps. */
static LLVMValueRef running_sums(struct emitter *e, LLVMValueRef sums)
{
    for (unsigned distance = 1; distance < e->width; distance *= 2) {
        unsigned earlier[IR_MAX_WIDTH];
        for (unsigned lane = 0; lane < e->width; lane++)
            earlier[lane] = lane < distance ? e->width : lane - distance;
        sums = LLVMBuildAdd(e->builder, sums, llvm_shuffle(e, sums, LLVMConstNull(LLVMTypeOf(sums)), earlier, e->width),
                            "");
    }
    return sums;
}

/* Lanes that add to one counter make a single update, and each gets what it would have if they had taken turns. */
static LLVMValueRef add_to_counter(struct emitter *e, const struct ir_instr *instr, const struct access *access)
{
    LLVMBuilderRef b = e->builder;
    LLVMValueRef operands = llvm_operand(e, instr->sources[IR_OPERAND], AS_VECTOR);
    LLVMValueRef zeros = LLVMConstNull(LLVMTypeOf(operands));
    LLVMValueRef wanted = llvm_predicate_of(e, llvm_and_active(e, llvm_lanes_fit(e, access, access->bytes)));
    operands = LLVMBuildSelect(b, wanted, operands, zeros, "");
    LLVMValueRef sums = running_sums(e, operands);

    /* A counter past the limit is replaced by one on the stack, whose value no lane takes. */
    LLVMValueRef offset = llvm_operand(e, access->offset, AS_SCALAR);
    LLVMValueRef pointer = LLVMBuildSelect(b, llvm_span_fits(e, access, offset, access->bytes),
                                           llvm_byte_offset(e, llvm_base_pointer(e, access), offset),
                                           llvm_spill(e, RESULT_SLOT, zeros), "");
    LLVMValueRef old = emit_atomic_update(e, ir_access_of(instr), pointer, llvm_lane_of(e, sums, e->width - 1), NULL);
    return LLVMBuildSelect(b, wanted, LLVMBuildAdd(b, llvm_splat(e, old), LLVMBuildSub(b, sums, operands, ""), ""),
                           zeros, "");
}

LLVMValueRef llvm_emit_atomic(struct emitter *e, const struct ir_instr *instr)
{
    struct access access = llvm_describe_access(e, instr, instr->bits);
    if (access.is_uniform && ir_access_of(instr).atomic == IR_ATOMIC_ADD)
        return add_to_counter(e, instr, &access);
    LLVMTypeRef element = llvm_int_type(e, instr->bits);
    LLVMTypeRef vector = llvm_type_in_form(e, instr->bits, AS_VECTOR);
    LLVMValueRef results = llvm_spill(e, RESULT_SLOT, LLVMConstNull(vector));
    LLVMValueRef operands = llvm_spill(e, VALUE_SLOT, llvm_operand(e, instr->sources[IR_OPERAND], AS_VECTOR));
    ir_value comparand = instr->sources[IR_COMPARAND];
    LLVMValueRef comparands = comparand ? llvm_spill(e, VALUE_SLOT + 1, llvm_operand(e, comparand, AS_VECTOR)) : NULL;

    struct lane_loop loop = begin_lane_loop(e, &access);
    LLVMValueRef value = llvm_unspill(e, operands, element, loop.lane);
    LLVMValueRef old = emit_atomic_update(e, ir_access_of(instr), loop.pointer, value,
                                          comparand ? llvm_unspill(e, comparands, element, loop.lane) : NULL);
    LLVMBuildStore(e->builder, old, LLVMBuildGEP2(e->builder, element, results, &loop.lane, 1, ""));
    end_lane_loop(e, &loop);
    return llvm_load_unaligned(e, vector, results);
}
