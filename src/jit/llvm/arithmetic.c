/* Translates arithmetic, which must give the bits of ir_fold(), and the operations across lanes. */
#include "jit/llvm/instructions.h"

enum method { BY_SPECIAL_CASE, BY_OPCODE, BY_INTRINSIC, BY_INTEGER_COMPARE, BY_FLOAT_COMPARE };

static const struct llvm_operation {
    enum method method;
    int code;
    const char *intrinsic;
} translations[IR_OP_COUNT] = {
    [IR_IADD] = {BY_OPCODE, LLVMAdd, NULL},
    [IR_ISUB] = {BY_OPCODE, LLVMSub, NULL},
    [IR_IMUL] = {BY_OPCODE, LLVMMul, NULL},
    [IR_AND] = {BY_OPCODE, LLVMAnd, NULL},
    [IR_OR] = {BY_OPCODE, LLVMOr, NULL},
    [IR_XOR] = {BY_OPCODE, LLVMXor, NULL},
    [IR_FADD] = {BY_OPCODE, LLVMFAdd, NULL},
    [IR_FSUB] = {BY_OPCODE, LLVMFSub, NULL},
    [IR_FMUL] = {BY_OPCODE, LLVMFMul, NULL},
    [IR_FDIV] = {BY_OPCODE, LLVMFDiv, NULL},
    [IR_SHL] = {BY_SPECIAL_CASE, LLVMShl, NULL},
    [IR_USHR] = {BY_SPECIAL_CASE, LLVMLShr, NULL},
    [IR_SSHR] = {BY_SPECIAL_CASE, LLVMAShr, NULL},
    [IR_ADD16X2] = {BY_SPECIAL_CASE, LLVMAdd, NULL},
    [IR_SUB16X2] = {BY_SPECIAL_CASE, LLVMSub, NULL},
    [IR_MUL16X2] = {BY_SPECIAL_CASE, LLVMMul, NULL},
    [IR_UMIN] = {BY_INTRINSIC, 0, "llvm.umin"},
    [IR_UMAX] = {BY_INTRINSIC, 0, "llvm.umax"},
    [IR_SMIN] = {BY_INTRINSIC, 0, "llvm.smin"},
    [IR_SMAX] = {BY_INTRINSIC, 0, "llvm.smax"},
    [IR_POPCOUNT] = {BY_INTRINSIC, 0, "llvm.ctpop"},
    [IR_REVERSE] = {BY_INTRINSIC, 0, "llvm.bitreverse"},
    [IR_CLZ] = {BY_SPECIAL_CASE, 0, "llvm.ctlz"},
    [IR_CTZ] = {BY_SPECIAL_CASE, 0, "llvm.cttz"},
    [IR_FFMA] = {BY_INTRINSIC, 0, "llvm.fma"},
    [IR_FABS] = {BY_INTRINSIC, 0, "llvm.fabs"},
    [IR_FSQRT] = {BY_INTRINSIC, 0, "llvm.sqrt"},
    [IR_FFLOOR] = {BY_INTRINSIC, 0, "llvm.floor"},
    [IR_FCEIL] = {BY_INTRINSIC, 0, "llvm.ceil"},
    [IR_FTRUNC] = {BY_INTRINSIC, 0, "llvm.trunc"},
    [IR_FROUND] = {BY_INTRINSIC, 0, "llvm.roundeven"},
    [IR_IEQ] = {BY_INTEGER_COMPARE, LLVMIntEQ, NULL},
    [IR_INE] = {BY_INTEGER_COMPARE, LLVMIntNE, NULL},
    [IR_ULT] = {BY_INTEGER_COMPARE, LLVMIntULT, NULL},
    [IR_ULE] = {BY_INTEGER_COMPARE, LLVMIntULE, NULL},
    [IR_SLT] = {BY_INTEGER_COMPARE, LLVMIntSLT, NULL},
    [IR_SLE] = {BY_INTEGER_COMPARE, LLVMIntSLE, NULL},
    [IR_FEQ] = {BY_FLOAT_COMPARE, LLVMRealOEQ, NULL},
    [IR_FLT] = {BY_FLOAT_COMPARE, LLVMRealOLT, NULL},
    [IR_FLE] = {BY_FLOAT_COMPARE, LLVMRealOLE, NULL},
    [IR_FMIN] = {BY_SPECIAL_CASE, LLVMRealOLT, NULL},
    [IR_FMAX] = {BY_SPECIAL_CASE, LLVMRealOGT, NULL},
};

/*
 * x86 has no vector integer division, so we divide doubles and truncate. That is exact for up to 32 bits: a quotient
 * that is not whole lies at least 1 / y from the next integer, and rounding moves it by less than (2^32 / y) * 2^-53.
 */
static LLVMValueRef divide_as_doubles(struct emitter *e, LLVMValueRef x, LLVMValueRef y, bool is_signed)
{
    LLVMTypeRef doubles = llvm_type_in_form(e, 64, AS_VECTOR | AS_FLOAT);
    LLVMOpcode widen = is_signed ? LLVMSIToFP : LLVMUIToFP;
    LLVMValueRef quotient = LLVMBuildFDiv(e->builder, LLVMBuildCast(e->builder, widen, x, doubles, ""),
                                          LLVMBuildCast(e->builder, widen, y, doubles, ""), "");
    return LLVMBuildCast(e->builder, is_signed ? LLVMFPToSI : LLVMFPToUI, quotient, LLVMTypeOf(x), "");
}

/* A divisor that would trap is replaced by 1. LLVM turns division by other constants into multiplication. */
static LLVMValueRef divide(struct emitter *e, const struct ir_instr *instr, unsigned form, LLVMValueRef x,
                           LLVMValueRef y)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef type = LLVMTypeOf(x);
    bool is_signed = instr->op == IR_SDIV || instr->op == IR_SREM;
    const struct ir_instr *divisor = ir_at(e->program, instr->sources[1]);
    bool is_plain_constant = divisor->op == IR_CONST && divisor->imm && divisor->imm != low_bits(instr->bits);
    if (!is_plain_constant) {
        LLVMValueRef traps = LLVMBuildICmp(b, LLVMIntEQ, y, llvm_constant(type, 0), "");
        if (is_signed) {
            LLVMValueRef lowest =
                LLVMBuildICmp(b, LLVMIntEQ, x, llvm_constant(type, UINT64_C(1) << (instr->bits - 1)), "");
            LLVMValueRef minus_one = LLVMBuildICmp(b, LLVMIntEQ, y, llvm_constant(type, UINT64_MAX), "");
            traps = LLVMBuildOr(b, traps, LLVMBuildAnd(b, lowest, minus_one, ""), "");
        }
        y = LLVMBuildSelect(b, traps, llvm_constant(type, 1), y, "");
    }
    LLVMValueRef quotient = form & AS_VECTOR && instr->bits <= 32 && !is_plain_constant
                                ? divide_as_doubles(e, x, y, is_signed)
                                : LLVMBuildBinOp(b, is_signed ? LLVMSDiv : LLVMUDiv, x, y, "");
    if (instr->op == IR_UDIV || instr->op == IR_SDIV)
        return quotient;
    return LLVMBuildSub(b, x, LLVMBuildMul(b, quotient, y, ""), "");
}

static LLVMValueRef bitcast_words(struct emitter *e, LLVMValueRef words, unsigned bits)
{
    return LLVMBuildBitCast(e->builder, words, LLVMVectorType(llvm_int_type(e, bits), e->width * 32 / bits), "");
}

static LLVMValueRef pack_bytes(struct emitter *e, const LLVMValueRef *s)
{
    LLVMValueRef halves[2];
    for (size_t i = 0; i < 2; i++)
        halves[i] = llvm_packed_instruction(e, PACK_WORDS, s[2 * i], s[2 * i + 1]);
    LLVMValueRef bytes = llvm_packed_instruction(e, PACK_HALVES, halves[0], halves[1]);

    /* The packs leave each quad's 16 bytes ordered by source. Transpose them, so that they are ordered by lane. */
    unsigned indices[4 * IR_MAX_WIDTH];
    for (unsigned i = 0; i < 4 * e->width; i++)
        indices[i] = (i & ~15U) | (i & 3) << 2 | (i >> 2 & 3);
    return llvm_shuffle(e, bytes, NULL, indices, 4 * e->width);
}

static LLVMValueRef pick_bytes(struct emitter *e, LLVMValueRef words, uint64_t nibbles)
{
    LLVMValueRef bytes = bitcast_words(e, words, 8);
    unsigned indices[4 * IR_MAX_WIDTH];
    for (unsigned i = 0; i < 4 * e->width; i++) {
        unsigned pick = nibbles >> 4 * (i & 3) & 7;
        indices[i] = pick < 4 ? (i & ~3U) + pick : 4 * e->width + i;
    }
    return llvm_shuffle(e, bytes, LLVMConstNull(LLVMTypeOf(bytes)), indices, 4 * e->width);
}

/* Both halves of a word share the first shuffle, which puts all low halves before all high ones in each register. */
static LLVMValueRef unpack_half(struct emitter *e, LLVMValueRef words, unsigned index)
{
    if (e->has_quad_registers) {
        words = LLVMBuildLShr(e->builder, words, llvm_constant(LLVMTypeOf(words), 16 * (uint64_t)index), "");
        return llvm_widen_half(e, LLVMBuildTrunc(e->builder, words, llvm_type_in_form(e, 16, AS_VECTOR), ""));
    }
    unsigned length = llvm_register_lanes(e);
    unsigned order[2 * SUBGROUP_SIZE];
    for (unsigned i = 0; i < 2 * length; i++)
        order[i] = i % length * 2 + i / length;
    LLVMTypeRef halves = LLVMVectorType(LLVMHalfTypeInContext(e->context), length);
    LLVMValueRef floats[IR_MAX_WIDTH / 8];
    for (unsigned i = 0; i < e->width / length; i++) {
        LLVMValueRef part = LLVMBuildBitCast(e->builder, llvm_slice(e, words, i * length, length),
                                             LLVMVectorType(llvm_int_type(e, 16), 2 * length), "");
        part = llvm_slice(e, llvm_opaque(e, llvm_shuffle(e, part, NULL, order, 2 * length)), index * length, length);
        floats[i] = LLVMBuildFPExt(e->builder, LLVMBuildBitCast(e->builder, part, halves, ""),
                                   LLVMVectorType(LLVMFloatTypeInContext(e->context), length), "");
    }
    return llvm_concatenate(e, floats, e->width / length);
}

static LLVMValueRef combine_halves(struct emitter *e, enum ir_op op, LLVMValueRef x, LLVMValueRef y)
{
    LLVMTypeRef type = LLVMTypeOf(x);
    switch (op) {
    case IR_UMULHI16X2: return llvm_packed_instruction(e, MULTIPLY_HIGH, x, y);
    case IR_SDOT16X2: return llvm_packed_instruction(e, MULTIPLY_AND_ADD, x, y);
    case IR_USUBSAT16X2: return llvm_call_intrinsic(e, "llvm.usub.sat", &type, 1, (LLVMValueRef[]){x, y}, 2);
    default: return LLVMBuildBinOp(e->builder, translations[op].code, x, y, "");
    }
}

/* The low (0) or the high (1) byte of each half, extended to the whole half. */
static LLVMValueRef extend_bytes(struct emitter *e, LLVMValueRef words, enum ir_bytes kind, unsigned index)
{
    LLVMValueRef halves = bitcast_words(e, words, 16);
    LLVMValueRef eight = llvm_constant(LLVMTypeOf(halves), 8);
    if (index == 0)
        halves = LLVMBuildShl(e->builder, halves, eight, "");
    return LLVMBuildBinOp(e->builder, kind == IR_BYTES_SIGNED ? LLVMAShr : LLVMLShr, halves, eight, "");
}

static LLVMValueRef dot_bytes(struct emitter *e, const LLVMValueRef *s, union ir_dot dot)
{
    if (e->has_byte_dots)
        return llvm_dot_bytes(e, s, dot);

    /* pmaddubsw saturates, but two products of a small and a signed byte are at most 2 * 127 * 128. */
    for (unsigned small = 0; small < 2 && !e->is_neon; small++) {
        if (dot.bytes[small] != IR_BYTES_SMALL || dot.bytes[1 - small] == IR_BYTES_UNSIGNED)
            continue;
        LLVMValueRef pairs = llvm_packed_instruction(e, MULTIPLY_BYTES, bitcast_words(e, s[small], 8),
                                                     bitcast_words(e, s[1 - small], 8));
        return combine_halves(e, IR_SDOT16X2, pairs, llvm_constant(LLVMTypeOf(pairs), 1));
    }
    LLVMValueRef sums[2];
    for (unsigned i = 0; i < 2; i++)
        sums[i] = combine_halves(e, IR_SDOT16X2, extend_bytes(e, s[0], dot.bytes[0], i),
                                 extend_bytes(e, s[1], dot.bytes[1], i));
    return LLVMBuildAdd(e->builder, sums[0], sums[1], "");
}

/* These have no scalar instructions, so uniform sources take the vector path too. */
static LLVMValueRef emit_packed(struct emitter *e, const struct ir_instr *instr, unsigned form)
{
    LLVMValueRef s[4] = {0};
    LLVMValueRef result;
    for (uint32_t i = 0; i < instr->source_count; i++)
        s[i] = llvm_operand(e, instr->sources[i], AS_VECTOR);
    if (instr->op == IR_PACK_BYTES)
        result = pack_bytes(e, s);
    else if (instr->op == IR_PICK_BYTES)
        result = pick_bytes(e, s[0], instr->imm);
    else if (instr->op == IR_DOT8X4)
        result = dot_bytes(e, s, (union ir_dot){.imm = instr->imm});
    else if (instr->op == IR_UNPACK_HALF)
        result = unpack_half(e, s[0], (unsigned)instr->imm);
    else
        result = combine_halves(e, instr->op, bitcast_words(e, s[0], 16), bitcast_words(e, s[1], 16));
    result = bitcast_words(e, result, 32);
    return form & AS_VECTOR ? result : llvm_lane_of(e, result, 0);
}

static LLVMValueRef select_between(struct emitter *e, const struct ir_instr *instr, unsigned form)
{
    ir_value condition = instr->sources[0];

    /* A boolean that is a word of ones or zeros is a mask already, which LLVM cannot know. */
    for (unsigned zero = 1; zero <= 2 && form & AS_VECTOR && instr->bits == 32 && !e->has_mask_registers; zero++) {
        const struct ir_instr *source = ir_at(e->program, instr->sources[zero]);
        if (source->op != IR_CONST || source->imm)
            continue;
        LLVMValueRef mask = llvm_operand(e, condition, form);
        return LLVMBuildAnd(e->builder, zero == 1 ? LLVMBuildNot(e->builder, mask, "") : mask,
                            llvm_operand(e, instr->sources[3 - zero], form), "");
    }
    if (ir_has_flag(ir_at(e->program, instr->sources[1]), IR_FLOAT) ||
        ir_has_flag(ir_at(e->program, instr->sources[2]), IR_FLOAT))
        form |= e->lanes[e->current].stride ? 0 : AS_FLOAT;

    /* A scalar condition would become a branch. */
    LLVMValueRef predicate = llvm_predicate_of(e, llvm_operand(e, condition, form & AS_VECTOR));
    LLVMValueRef if_true = llvm_operand(e, instr->sources[1], form);
    return LLVMBuildSelect(e->builder, predicate, if_true, llvm_operand(e, instr->sources[2], form), "");
}

/* LLVM's own conversion gives poison for what does not fit, and its optimiser makes use of that. */
static LLVMValueRef float_to_integer(struct emitter *e, const struct ir_instr *instr, unsigned form, LLVMValueRef x)
{
    assert(instr->op == IR_F2I || instr->op == IR_F2I_ROUND);
    unsigned source_bits = ir_at(e->program, instr->sources[0])->bits;
    if (form & AS_VECTOR && instr->bits == 32 && source_bits == 32)
        return llvm_floats_to_words(e, instr->sources[0], instr->op == IR_F2I_ROUND);

    LLVMBuilderRef b = e->builder;
    LLVMTypeRef floats = LLVMTypeOf(x);
    LLVMTypeRef integers = llvm_type_in_form(e, instr->bits, form);
    if (instr->op == IR_F2I_ROUND)
        x = llvm_call_intrinsic(e, "llvm.roundeven", &floats, 1, &x, 1);
    LLVMValueRef lowest = llvm_constant(integers, UINT64_C(1) << (instr->bits - 1));
    LLVMValueRef magnitude = llvm_call_intrinsic(e, "llvm.fabs", &floats, 1, &x, 1);
    LLVMValueRef fits = LLVMBuildFCmp(b, LLVMRealOLT, magnitude, LLVMBuildUIToFP(b, lowest, floats, ""), "");
    return LLVMBuildSelect(b, fits, LLVMBuildFPToSI(b, x, integers, ""), lowest, "");
}

static LLVMValueRef resize_float(struct emitter *e, const struct ir_instr *instr, unsigned form, LLVMValueRef x)
{
    if (instr->bits == 16)
        return llvm_narrow_to_half(e, x);
    if (ir_at(e->program, instr->sources[0])->bits == 16)
        return llvm_widen_half(e, x);
    return LLVMBuildFPCast(e->builder, x, llvm_type_in_form(e, instr->bits, form | AS_FLOAT), "");
}

static LLVMValueRef convert(struct emitter *e, const struct ir_instr *instr, unsigned form, LLVMValueRef x)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef integers = llvm_type_in_form(e, instr->bits, form);
    if (ir_at(e->program, instr->sources[0])->bits == 1)
        x = llvm_predicate_of(e, x);
    switch (instr->op) {
    case IR_ZEXT: return LLVMBuildZExt(b, x, integers, "");
    case IR_SEXT: return LLVMBuildSExt(b, x, integers, "");
    case IR_TRUNC:
        if (instr->bits == 1 && form & AS_VECTOR)
            return llvm_boolean_of(e, LLVMBuildTrunc(b, x, LLVMVectorType(llvm_int_type(e, 1), e->width), ""));
        return LLVMBuildTrunc(b, x, integers, "");
    case IR_F2F: return LLVMBuildBitCast(b, resize_float(e, instr, form, x), integers, "");
    case IR_I2F: return LLVMBuildSIToFP(b, x, llvm_type_in_form(e, instr->bits, form | AS_FLOAT), "");
    case IR_U2F: return LLVMBuildUIToFP(b, x, llvm_type_in_form(e, instr->bits, form | AS_FLOAT), "");
    default: return float_to_integer(e, instr, form, x);
    }
}

static LLVMValueRef emit_special_case(struct emitter *e, const struct ir_instr *instr, unsigned form, LLVMValueRef *s)
{
    LLVMBuilderRef b = e->builder;
    const struct llvm_operation *translation = &translations[instr->op];
    LLVMTypeRef type = LLVMTypeOf(s[0]);
    switch (instr->op) {
    case IR_UDIV:
    case IR_SDIV:
    case IR_UREM:
    case IR_SREM: return divide(e, instr, form, s[0], s[1]);
    case IR_SHL:
    case IR_USHR:
    case IR_SSHR:
        return LLVMBuildBinOp(b, translation->code, s[0],
                              LLVMBuildAnd(b, s[1], llvm_constant(type, instr->bits - 1), ""), "");
    case IR_CLZ:
    case IR_CTZ:
        s[1] = llvm_constant(llvm_int_type(e, 1), false);
        return llvm_call_intrinsic(e, translation->intrinsic, &type, 1, s, 2);
    case IR_FMIN:
    case IR_FMAX: return LLVMBuildSelect(b, LLVMBuildFCmp(b, translation->code, s[0], s[1], ""), s[0], s[1], "");
    case IR_FNEG: return LLVMBuildFNeg(b, s[0], "");
    default: return convert(e, instr, form, s[0]);
    }
}

/* A ballot that is only compared with no lanes or with all needs no bit for each lane. NULL for other instructions. */
static LLVMValueRef emit_vote(struct emitter *e, const struct ir_instr *instr)
{
    if (instr->op != IR_IEQ && instr->op != IR_INE)
        return NULL;
    const struct ir_instr *ballot = ir_at(e->program, instr->sources[0]);
    const struct ir_instr *lanes = ir_at(e->program, instr->sources[1]);
    if (ballot->op != IR_BALLOT || lanes->op != IR_CONST || (lanes->imm && lanes->imm != low_bits(e->width)) ||
        e->emitted[instr->sources[0]].region != e->emitted[e->current].region)
        return NULL;
    LLVMValueRef condition = llvm_operand(e, ballot->sources[0], AS_VECTOR);
    LLVMValueRef vote = lanes->imm ? llvm_every_lane(e, condition) : llvm_any_lane(e, condition);
    return (instr->op == IR_IEQ) == (lanes->imm != 0) ? vote : LLVMBuildNot(e->builder, vote, "");
}

LLVMValueRef llvm_emit_arithmetic(struct emitter *e, const struct ir_instr *instr)
{
    unsigned form = llvm_form_of(e, e->current);
    if (instr->op == IR_SELECT)
        return select_between(e, instr, form);
    if (ir_op_is_packed(instr->op))
        return emit_packed(e, instr, form);

    LLVMValueRef vote = emit_vote(e, instr);
    if (vote)
        return vote;

    assert(instr->source_count <= 3);
    LLVMValueRef s[3] = {0};
    for (uint32_t i = 0; i < instr->source_count; i++)
        s[i] = ir_op_reads_floats(instr->op) ? llvm_float_operand(e, instr->sources[i], form)
                                             : llvm_operand(e, instr->sources[i], form);
    if (instr->op == IR_FFMA && !e->has_fma)
        return soft_fma(e, s);
    LLVMValueRef on_neon = e->is_neon ? neon_emit_arithmetic(e, instr, s) : NULL;
    if (on_neon)
        return on_neon;

    const struct llvm_operation *translation = &translations[instr->op];
    LLVMTypeRef type = LLVMTypeOf(s[0]);
    switch (translation->method) {
    case BY_OPCODE: return LLVMBuildBinOp(e->builder, translation->code, s[0], s[1], "");
    case BY_INTRINSIC: return llvm_call_intrinsic(e, translation->intrinsic, &type, 1, s, instr->source_count);
    case BY_INTEGER_COMPARE: return llvm_boolean_of(e, LLVMBuildICmp(e->builder, translation->code, s[0], s[1], ""));
    case BY_FLOAT_COMPARE: return llvm_boolean_of(e, LLVMBuildFCmp(e->builder, translation->code, s[0], s[1], ""));
    default: return emit_special_case(e, instr, form, s);
    }
}

static LLVMValueRef permute(struct emitter *e, LLVMValueRef vector, LLVMValueRef lanes)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef type = LLVMTypeOf(vector);
    LLVMTypeRef words = LLVMTypeOf(lanes);
    LLVMValueRef low = llvm_permute_words(e, LLVMBuildIntCast2(b, vector, words, false, ""), lanes);
    low = LLVMBuildIntCast2(b, low, type, false, "");
    if (LLVMGetElementType(type) != e->i64)
        return low;
    LLVMValueRef high = LLVMBuildTrunc(b, LLVMBuildLShr(b, vector, llvm_constant(type, 32), ""), words, "");
    high = LLVMBuildZExt(b, llvm_permute_words(e, high, lanes), type, "");
    return LLVMBuildOr(b, low, LLVMBuildShl(b, high, llvm_constant(type, 32), ""), "");
}

LLVMValueRef llvm_emit_cross_lane(struct emitter *e, const struct ir_instr *instr)
{
    if (instr->op != IR_BALLOT && ir_is_uniform(e->lanes[instr->sources[0]]))
        return llvm_operand(e, instr->sources[0], AS_SCALAR);

    LLVMValueRef vector = llvm_operand(e, instr->sources[0], AS_VECTOR);
    if (instr->op == IR_BALLOT)
        return llvm_lane_bits(e, vector);
    if (instr->op == IR_SHUFFLE)
        return permute(e, vector, llvm_operand(e, instr->sources[1], AS_VECTOR));
    if (instr->op == IR_READ_LANE) {
        LLVMValueRef lane = LLVMBuildAnd(e->builder, llvm_operand(e, instr->sources[1], AS_SCALAR),
                                         llvm_constant(e->i32, e->width - 1), "");
        LLVMValueRef element = LLVMBuildExtractElement(e->builder, vector, lane, "");
        return LLVMBuildTruncOrBitCast(e->builder, element, llvm_int_type(e, instr->bits), "");
    }

    unsigned indices[IR_MAX_WIDTH];
    for (unsigned lane = 0; lane < e->width; lane++)
        indices[lane] = ((lane & SUBGROUP_SIZE) | (instr->imm >> 4 * (lane % SUBGROUP_SIZE) & 15)) & (e->width - 1);
    return llvm_shuffle(e, vector, NULL, indices, e->width);
}
