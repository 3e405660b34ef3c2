/* Picks the form of each operation for the instruction set, and holds those of x86. */
#include "jit/llvm/instructions.h"

/* An x86 instruction for registers of 4, 8 and 16 words. */
typedef const char *x86_names[3];

static const x86_names packed_names[] = {
    [PACK_WORDS] = {"llvm.x86.sse2.packssdw.128", "llvm.x86.avx2.packssdw", "llvm.x86.avx512.packssdw.512"},
    [PACK_HALVES] = {"llvm.x86.sse2.packuswb.128", "llvm.x86.avx2.packuswb", "llvm.x86.avx512.packuswb.512"},
    [MULTIPLY_HIGH] = {"llvm.x86.sse2.pmulhu.w", "llvm.x86.avx2.pmulhu.w", "llvm.x86.avx512.pmulhu.w.512"},
    [MULTIPLY_BYTES] = {"llvm.x86.ssse3.pmadd.ub.sw.128", "llvm.x86.avx2.pmadd.ub.sw",
                        "llvm.x86.avx512.pmaddubs.w.512"},
    [MULTIPLY_AND_ADD] = {"llvm.x86.sse2.pmadd.wd", "llvm.x86.avx2.pmadd.wd", "llvm.x86.avx512.pmaddw.d.512"},
};

static unsigned words_in_register(const struct emitter *e)
{
    return e->has_quad_registers ? 4 : llvm_register_lanes(e);
}

static LLVMValueRef call_x86(struct emitter *e, const x86_names names, LLVMValueRef *arguments, unsigned count)
{
    return llvm_call_intrinsic(e, names[words_in_register(e) / 8], NULL, 0, arguments, count);
}

/* One of the registers into which a vector with a word for each lane is split. */
static LLVMValueRef register_of(struct emitter *e, LLVMValueRef vector, unsigned index)
{
    unsigned length = LLVMGetVectorSize(LLVMTypeOf(vector)) * words_in_register(e) / e->width;
    return llvm_slice(e, vector, index * length, length);
}

LLVMValueRef llvm_packed_instruction(struct emitter *e, enum packed_instruction which, LLVMValueRef x, LLVMValueRef y)
{
    unsigned count = e->width / words_in_register(e);
    LLVMValueRef results[IR_MAX_WIDTH / 4];
    for (unsigned i = 0; i < count; i++) {
        LLVMValueRef s[] = {register_of(e, x, i), register_of(e, y, i)};
        results[i] =
            e->is_neon ? neon_packed_instruction(e, which, s[0], s[1]) : call_x86(e, packed_names[which], s, 2);
    }
    return llvm_concatenate(e, results, count);
}

static LLVMValueRef dot_instruction(struct emitter *e, const LLVMValueRef words[2], bool is_signed)
{
    static const x86_names names = {"llvm.x86.avx512.vpdpbusd.128", "llvm.x86.avx512.vpdpbusd.256",
                                    "llvm.x86.avx512.vpdpbusd.512"};
    unsigned length = words_in_register(e);
    LLVMTypeRef types[] = {LLVMVectorType(e->i32, length), LLVMVectorType(e->i8, 4 * length)};
    LLVMValueRef results[IR_MAX_WIDTH / 4];
    for (unsigned i = 0; i < e->width / length; i++) {
        LLVMValueRef s[3] = {LLVMConstNull(types[0])};
        for (unsigned side = 0; side < 2; side++)
            s[1 + side] = LLVMBuildBitCast(e->builder, register_of(e, words[side], i), types[e->is_neon], "");
        results[i] = e->is_neon
                         ? llvm_call_intrinsic(e, is_signed ? "llvm.aarch64.neon.sdot" : "llvm.aarch64.neon.udot",
                                               types, 2, s, 3)
                         : call_x86(e, names, s, 3);
    }
    return llvm_concatenate(e, results, e->width / length);
}

/*
 * VNNI multiplies unsigned by signed bytes, and Arm two of a kind. A byte x of the other kind is (x ^ 0x80) - 0x80 in
 * the wanted one, so such a source takes two instructions.
 */
LLVMValueRef llvm_dot_bytes(struct emitter *e, const LLVMValueRef *words, union ir_dot dot)
{
    bool swaps = dot.bytes[0] == IR_BYTES_SIGNED || dot.bytes[1] == IR_BYTES_UNSIGNED;
    LLVMValueRef s[] = {words[swaps], words[!swaps]};
    const uint8_t kinds[] = {dot.bytes[swaps], dot.bytes[!swaps]};
    const bool wants_sign[] = {e->is_neon && kinds[1] == IR_BYTES_SIGNED, !e->is_neon || kinds[1] == IR_BYTES_SIGNED};
    for (unsigned side = 0; side < 2; side++) {
        if (kinds[side] != (wants_sign[side] ? IR_BYTES_UNSIGNED : IR_BYTES_SIGNED))
            continue;
        LLVMValueRef signs = llvm_constant(LLVMTypeOf(s[side]), 0x80808080);
        s[side] = LLVMBuildXor(e->builder, s[side], signs, "");
        LLVMValueRef biased = dot_instruction(e, s, wants_sign[1]);
        s[side] = signs;
        return LLVMBuildSub(e->builder, biased, dot_instruction(e, s, wants_sign[1]), "");
    }
    return dot_instruction(e, s, wants_sign[1]);
}

LLVMValueRef llvm_floats_to_words(struct emitter *e, ir_value floats, bool rounds)
{
    enum { CURRENT_ROUNDING = 4 };
    static const x86_names names[] = {
        {"llvm.x86.sse2.cvttps2dq", "llvm.x86.avx.cvtt.ps2dq.256", "llvm.x86.avx512.mask.cvttps2dq.512"},
        {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", "llvm.x86.avx512.mask.cvtps2dq.512"},
    };
    unsigned length = words_in_register(e);
    LLVMValueRef x = llvm_float_operand(e, floats, AS_VECTOR);
    LLVMValueRef results[IR_MAX_WIDTH / 4];
    for (unsigned i = 0; i < e->width / length; i++) {
        LLVMValueRef arguments[] = {register_of(e, x, i), LLVMConstNull(LLVMVectorType(e->i32, length)),
                                    llvm_constant(llvm_int_type(e, 16), UINT16_MAX),
                                    llvm_constant(e->i32, CURRENT_ROUNDING)};
        results[i] = e->is_neon ? neon_floats_to_words(e, floats, arguments[0], rounds)
                                : call_x86(e, names[rounds], arguments, length == 16 ? 4 : 1);
    }
    return llvm_concatenate(e, results, e->width / length);
}

/* PSHUFB reads one register, so each is shuffled, and the bits of the index above the lowest four choose. */
static LLVMValueRef look_up_bytes(struct emitter *e, const LLVMValueRef *table, unsigned count, LLVMValueRef indices)
{
    if (e->is_neon)
        return neon_look_up_bytes(e, table, count, indices);
    if (count == 1)
        return llvm_call_intrinsic(e, "llvm.x86.ssse3.pshuf.b.128", NULL, 0, (LLVMValueRef[]){*table, indices}, 2);
    LLVMValueRef lower = look_up_bytes(e, table, count / 2, indices);
    LLVMValueRef upper = look_up_bytes(e, table + count / 2, count / 2, indices);
    LLVMValueRef bit = LLVMBuildAnd(e->builder, indices, llvm_constant(LLVMTypeOf(indices), 8 * (uint64_t)count), "");
    return LLVMBuildSelect(e->builder, LLVMBuildIsNull(e->builder, bit, ""), lower, upper, "");
}

/* Quad registers permute only bytes, so word number i becomes the byte numbers 4i to 4i + 3. */
static LLVMValueRef permute_as_bytes(struct emitter *e, LLVMValueRef words, LLVMValueRef indices)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef type = LLVMTypeOf(indices), bytes = LLVMVectorType(e->i8, 16);
    unsigned count = LLVMGetVectorSize(LLVMTypeOf(words)) / 4;
    LLVMValueRef table[SUBGROUP_SIZE / 4] = {0}, results[IR_MAX_WIDTH / 4];
    for (unsigned i = 0; i < count; i++)
        table[i] = LLVMBuildBitCast(b, llvm_slice(e, words, 4 * i, 4), bytes, "");
    indices = LLVMBuildAnd(b, indices, llvm_constant(type, 4 * count - 1), "");
    indices = LLVMBuildMul(b, indices, llvm_constant(type, 0x04040404), "");
    indices = LLVMBuildAdd(b, indices, llvm_constant(type, 0x03020100), "");
    for (unsigned i = 0; i < e->width / 4; i++)
        results[i] = look_up_bytes(e, table, count, LLVMBuildBitCast(b, register_of(e, indices, i), bytes, ""));
    return LLVMBuildBitCast(b, llvm_concatenate(e, results, e->width / 4), type, "");
}

/* AVX2 permutes only eight words. For 16 we permute each half, and bit 3 of the index chooses between them. */
LLVMValueRef llvm_permute_words(struct emitter *e, LLVMValueRef words, LLVMValueRef indices)
{
    static const x86_names names = {NULL, "llvm.x86.avx2.permd", "llvm.x86.avx512.permvar.si.512"};
    unsigned length = llvm_register_lanes(e);
    unsigned parts = LLVMGetVectorSize(LLVMTypeOf(words)) / length;
    assert(parts == 1 || parts == 2);
    if (e->has_quad_registers)
        return permute_as_bytes(e, words, indices);
    LLVMValueRef from[2] = {0};
    for (unsigned part = 0; part < parts; part++) {
        LLVMValueRef table = llvm_slice(e, words, length * part, length);
        LLVMValueRef results[IR_MAX_WIDTH / 8];
        for (unsigned i = 0; i < e->width / length; i++)
            results[i] = call_x86(e, names, (LLVMValueRef[]){table, register_of(e, indices, i)}, 2);
        from[part] = llvm_concatenate(e, results, e->width / length);
    }
    if (parts == 1)
        return from[0];
    LLVMValueRef high_bit = LLVMBuildShl(e->builder, indices, llvm_constant(LLVMTypeOf(indices), 28), "");
    LLVMValueRef is_upper = LLVMBuildICmp(e->builder, LLVMIntSLT, high_bit, LLVMConstNull(LLVMTypeOf(indices)), "");
    return LLVMBuildSelect(e->builder, is_upper, from[1], from[0], "");
}

/* Left to itself, LLVM would first narrow the words of several registers to bytes. */
LLVMValueRef llvm_boolean_bits(struct emitter *e, LLVMValueRef boolean)
{
    if (e->is_neon)
        return neon_boolean_bits(e, boolean);
    unsigned lanes = LLVMGetVectorSize(LLVMTypeOf(boolean));
    if (lanes == 8 && e->has_quad_registers) {
        LLVMValueRef low = llvm_boolean_bits(e, llvm_slice(e, boolean, 0, 4));
        LLVMValueRef high = llvm_boolean_bits(e, llvm_slice(e, boolean, 4, 4));
        return LLVMBuildOr(e->builder, low, LLVMBuildShl(e->builder, high, llvm_constant(e->i32, 4), ""), "");
    }
    LLVMValueRef floats =
        LLVMBuildBitCast(e->builder, boolean, LLVMVectorType(LLVMFloatTypeInContext(e->context), lanes), "");
    return llvm_call_intrinsic(e, lanes == 8 ? "llvm.x86.avx.movmsk.ps.256" : "llvm.x86.sse.movmsk.ps", NULL, 0,
                               &floats, 1);
}

LLVMTypeRef llvm_type_like(LLVMValueRef value, LLVMTypeRef element)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMVectorType(element, LLVMGetVectorSize(type)) : element;
}

LLVMValueRef llvm_widen_half(struct emitter *e, LLVMValueRef bits)
{
    if (!e->has_fma)
        return soft_widen_half(e, bits);
    LLVMValueRef half = LLVMBuildBitCast(e->builder, bits, llvm_type_like(bits, LLVMHalfTypeInContext(e->context)), "");
    return LLVMBuildFPExt(e->builder, half, llvm_type_like(bits, LLVMFloatTypeInContext(e->context)), "");
}

LLVMValueRef llvm_narrow_to_half(struct emitter *e, LLVMValueRef floats)
{
    if (!e->has_fma)
        return soft_narrow_to_half(e, floats);
    LLVMValueRef half =
        LLVMBuildFPTrunc(e->builder, floats, llvm_type_like(floats, LLVMHalfTypeInContext(e->context)), "");
    return LLVMBuildBitCast(e->builder, half, llvm_type_like(floats, llvm_int_type(e, 16)), "");
}
