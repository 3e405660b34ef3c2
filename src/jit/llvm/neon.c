/* Code for arm64's NEON. The IR's meaning is x86's where the two differ: in conversions, minima and maxima. */
#include <math.h>

#include "jit/llvm/instructions.h"

/* How far bounds_of() looks back through sources. The clamps and scales of blending lie within this. */
enum { SEARCH_DEPTH = 6 };

static LLVMValueRef call_on(struct emitter *e, const char *name, LLVMTypeRef result, LLVMValueRef x, LLVMValueRef y)
{
    return llvm_call_intrinsic(e, name, &result, 1, (LLVMValueRef[]){x, y}, y ? 2 : 1);
}

static LLVMValueRef pack(struct emitter *e, const char *name, unsigned bits, LLVMValueRef x, LLVMValueRef y)
{
    LLVMTypeRef narrow = llvm_type_like(x, llvm_int_type(e, bits));
    return llvm_concatenate(e, (LLVMValueRef[]){call_on(e, name, narrow, x, NULL), call_on(e, name, narrow, y, NULL)},
                            2);
}

LLVMValueRef neon_packed_instruction(struct emitter *e, enum packed_instruction which, LLVMValueRef x, LLVMValueRef y)
{
    assert(which != MULTIPLY_BYTES);
    if (which == PACK_WORDS)
        return pack(e, "llvm.aarch64.neon.sqxtn", 16, x, y);
    if (which == PACK_HALVES)
        return pack(e, "llvm.aarch64.neon.sqxtun", 8, x, y);

    LLVMTypeRef words = LLVMVectorType(e->i32, 4);
    LLVMValueRef products[2];
    for (unsigned i = 0; i < 2; i++)
        products[i] = call_on(e, which == MULTIPLY_HIGH ? "llvm.aarch64.neon.umull" : "llvm.aarch64.neon.smull", words,
                              llvm_slice(e, x, 4 * i, 4), llvm_slice(e, y, 4 * i, 4));
    if (which == MULTIPLY_AND_ADD)
        return call_on(e, "llvm.aarch64.neon.addp", words, products[0], products[1]);
    for (unsigned i = 0; i < 2; i++)
        products[i] = LLVMBuildBitCast(e->builder, products[i], LLVMTypeOf(x), "");
    return llvm_shuffle(e, products[0], products[1], (unsigned[]){1, 3, 5, 7, 9, 11, 13, 15}, 8);
}

/* A float of 32 bits lies between these, unless it is a NaN. */
struct bounds {
    double low, high;
    bool may_be_nan;
};

static double magnitude(struct bounds x)
{
    return x.may_be_nan ? INFINITY : MAX(-x.low, x.high);
}

/* The margin covers the rounding. `limit` is a NaN for zero times infinity. */
static struct bounds within(double limit)
{
    return limit < 0x1p100 ? (struct bounds){-limit * 1.001, limit * 1.001, false}
                           : (struct bounds){-INFINITY, INFINITY, true};
}

/* The greatest that an integer can be. Those that become floats are mostly bit fields of texels. */
static uint64_t greatest_of(const struct emitter *e, ir_value value)
{
    const struct ir_instr *instr = ir_at(e->program, value);
    const struct ir_instr *second = instr->source_count == 2 ? ir_at(e->program, instr->sources[1]) : NULL;
    if (second && second->op == IR_CONST && (instr->op == IR_AND || instr->op == IR_USHR))
        return instr->op == IR_AND ? second->imm : low_bits(instr->bits) >> second->imm % instr->bits;
    const uint64_t three_zero_bytes = 0x4440;
    if (instr->op == IR_PICK_BYTES && (instr->imm & three_zero_bytes) == three_zero_bytes)
        return UINT8_MAX;
    return low_bits(instr->bits);
}

static struct bounds bounds_of(const struct emitter *e, ir_value value, unsigned depth)
{
    const struct ir_instr *instr = ir_at(e->program, value);
    double constant = float_from_bits((uint32_t)instr->imm);
    if (instr->op == IR_CONST && !isnan(constant))
        return (struct bounds){constant, constant, false};
    struct bounds s[3] = {within(INFINITY), within(INFINITY), within(INFINITY)};
    for (uint32_t i = 0; depth && ir_op_reads_floats(instr->op) && i < instr->source_count; i++)
        s[i] = bounds_of(e, instr->sources[i], depth - 1);
    switch (instr->op) {
    case IR_FMIN: /* These two give their second source if either is a NaN. */
        return (struct bounds){MIN(s[0].low, s[1].low), s[1].high, s[1].may_be_nan};
    case IR_FMAX: return (struct bounds){s[1].low, MAX(s[0].high, s[1].high), s[1].may_be_nan};
    case IR_FADD:
    case IR_FSUB: return within(magnitude(s[0]) + magnitude(s[1]));
    case IR_FMUL: return within(magnitude(s[0]) * magnitude(s[1]));
    case IR_FFMA: return within(magnitude(s[0]) * magnitude(s[1]) + magnitude(s[2]));
    case IR_I2F:
    case IR_U2F: return within((double)greatest_of(e, instr->sources[0]));
    case IR_FFLOOR: return within(magnitude(s[0]) + 1);
    default: return within(INFINITY);
    }
}

/* The instructions saturate, which is right only at the low end, and give 0 for a NaN. */
LLVMValueRef neon_floats_to_words(struct emitter *e, ir_value source, LLVMValueRef floats, bool rounds)
{
    LLVMTypeRef types[] = {llvm_type_like(floats, e->i32), LLVMTypeOf(floats)};
    LLVMValueRef words =
        llvm_call_intrinsic(e, rounds ? "llvm.aarch64.neon.fcvtns" : "llvm.aarch64.neon.fcvtzs", types, 2, &floats, 1);
    struct bounds bounds = bounds_of(e, source, SEARCH_DEPTH);
    if (!bounds.may_be_nan && bounds.high < 0x1p31)
        return words;
    LLVMValueRef limit = LLVMConstBitCast(llvm_constant(types[0], float_bits(0x1p31F)), types[1]);
    return LLVMBuildSelect(e->builder, LLVMBuildFCmp(e->builder, LLVMRealOLT, floats, limit, ""), words,
                           llvm_constant(types[0], 1U << 31), "");
}

LLVMValueRef neon_look_up_bytes(struct emitter *e, const LLVMValueRef *table, unsigned count, LLVMValueRef indices)
{
    assert(count == 2 || count == 4);
    LLVMValueRef arguments[5];
    for (unsigned i = 0; i <= count; i++)
        arguments[i] = i < count ? table[i] : indices;
    LLVMTypeRef type = LLVMTypeOf(indices);
    return llvm_call_intrinsic(e, count == 2 ? "llvm.aarch64.neon.tbl2" : "llvm.aarch64.neon.tbl4", &type, 1, arguments,
                               count + 1);
}

/* One step on pairs of lanes leaves 64 bits to test, which is quicker than a reduction across all four. */
LLVMValueRef neon_vote(struct emitter *e, LLVMValueRef boolean, LLVMOpcode how)
{
    const char *name = how == LLVMOr ? "llvm.aarch64.neon.umaxp" : "llvm.aarch64.neon.uminp";
    LLVMValueRef pairs = call_on(e, name, LLVMTypeOf(boolean), boolean, boolean);
    LLVMValueRef bits = llvm_lane_of(e, LLVMBuildBitCast(e->builder, pairs, LLVMVectorType(e->i64, 2), ""), 0);
    return LLVMBuildICmp(e->builder, how == LLVMOr ? LLVMIntNE : LLVMIntEQ, bits,
                         llvm_constant(e->i64, how == LLVMOr ? 0 : UINT64_MAX), "");
}

LLVMValueRef neon_boolean_bits(struct emitter *e, LLVMValueRef boolean)
{
    LLVMTypeRef type = llvm_type_like(boolean, llvm_int_type(e, 16));
    LLVMValueRef weights[8];
    for (unsigned i = 0; i < ARRAY_SIZE(weights); i++)
        weights[i] = llvm_constant(LLVMGetElementType(type), 1U << i);
    LLVMValueRef bits = LLVMBuildAnd(e->builder, LLVMBuildTrunc(e->builder, boolean, type, ""),
                                     LLVMConstVector(weights, LLVMGetVectorSize(type)), "");
    return LLVMBuildZExt(e->builder, call_on(e, "llvm.vector.reduce.add", type, bits, NULL), e->i32, "");
}

/* Hides from LLVM's patterns how a float was made. It costs no instruction. */
static LLVMValueRef hide(struct emitter *e, LLVMValueRef value)
{
    return call_on(e, "llvm.arithmetic.fence", LLVMTypeOf(value), value, NULL);
}

/* Whether a value cannot be a signalling NaN. */
static bool is_quiet(const struct emitter *e, ir_value value)
{
    enum ir_op op = ir_at(e->program, value)->op;
    return op == IR_FADD || op == IR_FSUB || op == IR_FMUL || op == IR_FDIV || op == IR_FFMA || op == IR_FSQRT ||
           !bounds_of(e, value, SEARCH_DEPTH).may_be_nan;
}

/*
 * The IR gives the second source unless the first is strictly beyond it. FMINNM and FMAXNM differ from that for a
 * signalling NaN in the first, any NaN in the second, and in that -0 is less than +0. A constant rules most of that
 * out. Else we compare and select, as integers, or LLVM would use those instructions all the same.
 */
static LLVMValueRef min_or_max(struct emitter *e, const struct ir_instr *instr, LLVMValueRef *s)
{
    bool is_min = instr->op == IR_FMIN;
    const struct ir_instr *limit = ir_at(e->program, instr->sources[1]);
    if (limit->op == IR_CONST && instr->bits == 32 && !isnan(float_from_bits((uint32_t)limit->imm)) &&
        limit->imm != float_bits(is_min ? 0.0F : -0.0F) && is_quiet(e, instr->sources[0]))
        return call_on(e, is_min ? "llvm.aarch64.neon.fminnm" : "llvm.aarch64.neon.fmaxnm", LLVMTypeOf(s[0]), s[0],
                       s[1]);
    LLVMValueRef takes_first = LLVMBuildFCmp(e->builder, is_min ? LLVMRealOLT : LLVMRealOGT, s[0], s[1], "");
    LLVMTypeRef integers = llvm_type_like(s[0], llvm_int_type(e, instr->bits));
    LLVMValueRef chosen = LLVMBuildSelect(e->builder, takes_first, LLVMBuildBitCast(e->builder, s[0], integers, ""),
                                          LLVMBuildBitCast(e->builder, s[1], integers, ""), "");
    return LLVMBuildBitCast(e->builder, chosen, LLVMTypeOf(s[0]), "");
}

/* LLVM 19 converts a vector by way of doubles, which rounds twice. */
static LLVMValueRef convert_each_lane(struct emitter *e, LLVMOpcode how, LLVMValueRef integers)
{
    LLVMValueRef floats = LLVMGetPoison(llvm_type_in_form(e, 32, AS_VECTOR | AS_FLOAT));
    for (unsigned lane = 0; lane < e->width; lane++) {
        LLVMValueRef one =
            LLVMBuildCast(e->builder, how, llvm_lane_of(e, integers, lane), llvm_type_in_form(e, 32, AS_FLOAT), "");
        floats = LLVMBuildInsertElement(e->builder, floats, hide(e, one), llvm_constant(e->i32, lane), "");
    }
    return floats;
}

LLVMValueRef neon_emit_arithmetic(struct emitter *e, const struct ir_instr *instr, LLVMValueRef *sources)
{
    bool is_vector = llvm_form_of(e, e->current) & AS_VECTOR;
    switch (instr->op) {
    case IR_FMIN:
    case IR_FMAX: return min_or_max(e, instr, sources);
    case IR_FNEG:
        /* LLVM 19 turns a negated scalar FMA into FNMADD, which gives +0 where the negation gives -0. */
        return is_vector ? NULL : LLVMBuildFNeg(e->builder, hide(e, sources[0]), "");
    case IR_I2F:
    case IR_U2F:
        if (!is_vector || instr->bits != 32 || ir_at(e->program, instr->sources[0])->bits != 64)
            return NULL;
        return convert_each_lane(e, instr->op == IR_I2F ? LLVMSIToFP : LLVMUIToFP, sources[0]);
    default: return NULL;
    }
}
