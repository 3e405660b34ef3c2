/*
 * FMA and conversions of half floats for SSE4.2, for which LLVM would call the C library. Code that calls out of itself
 * could not be cached. src/simd/sse4.h has the same methods for floats in C, and explains them.
 */
#include "jit/llvm/instructions.h"

/* These read the emitter `e`. A name that ends in _BY takes a constant on the right. */
#define OP(name, x, y) LLVMBuild##name(e->builder, x, y, "")
#define OP_BY(name, x, constant) with_constant(e, LLVM##name, x, constant)
#define IS(predicate, x, y) LLVMBuildICmp(e->builder, LLVMInt##predicate, x, y, "")
#define IS_BY(predicate, x, constant) compare_with_constant(e, LLVMInt##predicate, x, constant)
#define SELECT(condition, x, y) LLVMBuildSelect(e->builder, condition, x, y, "")

enum { HALF_BIAS = (127 - 15) << 23, HALF_INFINITY = 0x7c00, HALF_QUIET = 0x200, FLOAT_INFINITY = 0x7f800000 };

static LLVMValueRef constant_like(LLVMValueRef x, uint64_t constant)
{
    LLVMTypeRef type = LLVMTypeOf(x);
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? llvm_constant(type, constant)
                                                       : LLVMConstInt(type, constant, false);
}

static LLVMValueRef with_constant(struct emitter *e, LLVMOpcode opcode, LLVMValueRef x, uint64_t constant)
{
    return LLVMBuildBinOp(e->builder, opcode, x, constant_like(x, constant), "");
}

static LLVMValueRef compare_with_constant(struct emitter *e, LLVMIntPredicate how, LLVMValueRef x, uint64_t constant)
{
    return LLVMBuildICmp(e->builder, how, x, constant_like(x, constant), "");
}

static LLVMValueRef at_most(struct emitter *e, LLVMValueRef x, uint64_t limit)
{
    return SELECT(IS_BY(SLT, x, limit), x, constant_like(x, limit));
}

static LLVMValueRef cast(struct emitter *e, LLVMOpcode how, LLVMValueRef x, LLVMTypeRef element)
{
    return LLVMBuildCast(e->builder, how, x, llvm_type_like(x, element), "");
}

static LLVMValueRef as_float(struct emitter *e, LLVMValueRef words)
{
    return cast(e, LLVMBitCast, words, LLVMFloatTypeInContext(e->context));
}

LLVMValueRef soft_widen_half(struct emitter *e, LLVMValueRef bits)
{
    bits = cast(e, LLVMZExt, bits, e->i32);
    LLVMValueRef magnitude = OP_BY(And, bits, INT16_MAX);
    LLVMValueRef wide = OP_BY(Add, OP_BY(Shl, magnitude, 13), HALF_BIAS);
    wide = SELECT(IS_BY(SGE, magnitude, HALF_INFINITY), OP_BY(Add, wide, HALF_BIAS), wide);
    wide = SELECT(IS_BY(SGT, magnitude, HALF_INFINITY), OP_BY(Or, wide, HALF_QUIET << 13), wide);
    LLVMValueRef denormal = OP(FMul, cast(e, LLVMSIToFP, magnitude, LLVMFloatTypeInContext(e->context)),
                               as_float(e, constant_like(bits, float_bits(0x1p-24F))));
    wide = SELECT(IS_BY(SLT, magnitude, 1 << 10), cast(e, LLVMBitCast, denormal, e->i32), wide);
    return as_float(e, OP(Or, wide, OP_BY(Shl, OP(Xor, bits, magnitude), 16)));
}

LLVMValueRef soft_narrow_to_half(struct emitter *e, LLVMValueRef floats)
{
    LLVMValueRef bits = cast(e, LLVMBitCast, floats, e->i32);
    LLVMValueRef magnitude = OP_BY(And, bits, INT32_MAX);
    LLVMValueRef cut = OP_BY(LShr, magnitude, 13);
    LLVMValueRef half = OP_BY(AShr, OP(Add, OP_BY(Sub, magnitude, HALF_BIAS - 0xfff), OP_BY(And, cut, 1)), 13);
    half = at_most(e, half, HALF_INFINITY);
    LLVMValueRef one_half = constant_like(bits, float_bits(0.5F));
    LLVMValueRef denormal = cast(e, LLVMBitCast, OP(FAdd, as_float(e, magnitude), as_float(e, one_half)), e->i32);
    half = SELECT(IS_BY(SLT, magnitude, HALF_BIAS + (1 << 23)), OP(Sub, denormal, one_half), half);
    half = SELECT(IS_BY(SGT, magnitude, FLOAT_INFINITY), OP_BY(Or, OP_BY(And, cut, 0x3ff), HALF_INFINITY | HALF_QUIET),
                  half);
    return cast(e, LLVMTrunc, OP(Or, half, OP_BY(And, OP_BY(LShr, bits, 16), 0x8000)), llvm_int_type(e, 16));
}

static LLVMValueRef fma_of_floats(struct emitter *e, LLVMValueRef *s)
{
    LLVMTypeRef wide = LLVMDoubleTypeInContext(e->context);
    for (unsigned i = 0; i < 3; i++)
        s[i] = cast(e, LLVMFPExt, s[i], wide);
    LLVMValueRef product = OP(FMul, s[0], s[1]);
    LLVMValueRef sum = OP(FAdd, product, s[2]);
    LLVMValueRef added = OP(FSub, sum, product);
    LLVMValueRef rest_of_product = OP(FSub, product, OP(FSub, sum, added));
    LLVMValueRef error = OP(FAdd, rest_of_product, OP(FSub, s[2], added));
    LLVMValueRef is_inexact =
        cast(e, LLVMZExt, LLVMBuildFCmp(e->builder, LLVMRealONE, error, LLVMConstNull(LLVMTypeOf(error)), ""), e->i64);
    LLVMValueRef bits = cast(e, LLVMBitCast, sum, e->i64);
    LLVMValueRef went_outwards =
        OP(And, OP_BY(LShr, OP(Xor, cast(e, LLVMBitCast, error, e->i64), bits), 63), is_inexact);
    LLVMValueRef odd = cast(e, LLVMBitCast, OP(Or, OP(Sub, bits, went_outwards), is_inexact), wide);
    return cast(e, LLVMFPTrunc, odd, LLVMFloatTypeInContext(e->context));
}

enum { FRACTION_BITS = 52, DOUBLE_BIAS = 1023, SPECIAL_EXPONENT = 2047 };

/* A number that is digits * 2^exponent. The digits have 128 bits, and the exponent and the sign, 0 or 1, have 64. */
struct unpacked {
    LLVMValueRef sign, digits, exponent;
};

static LLVMValueRef widen(struct emitter *e, LLVMValueRef x)
{
    return cast(e, LLVMZExt, x, llvm_int_type(e, 128));
}

/* Moves the leading digit, which must exist, to bit `top`. */
static struct unpacked normalize(struct emitter *e, struct unpacked x, unsigned top)
{
    LLVMTypeRef type = LLVMTypeOf(x.digits);
    LLVMValueRef arguments[] = {x.digits, llvm_constant(llvm_int_type(e, 1), false)};
    LLVMValueRef zeros = cast(e, LLVMTrunc, llvm_call_intrinsic(e, "llvm.ctlz", &type, 1, arguments, 2), e->i64);
    LLVMValueRef shift = OP_BY(And, OP_BY(Sub, zeros, 127 - top), 127);
    return (struct unpacked){x.sign, OP(Shl, x.digits, widen(e, shift)), OP(Sub, x.exponent, shift)};
}

static LLVMValueRef exponent_field(struct emitter *e, LLVMValueRef bits)
{
    return OP_BY(And, OP_BY(LShr, bits, FRACTION_BITS), SPECIAL_EXPONENT);
}

static struct unpacked unpack(struct emitter *e, LLVMValueRef bits)
{
    LLVMValueRef field = exponent_field(e, bits);
    LLVMValueRef is_normal = cast(e, LLVMZExt, IS_BY(NE, field, 0), e->i64);
    LLVMValueRef digits = OP(Or, OP_BY(And, bits, low_bits(FRACTION_BITS)), OP_BY(Shl, is_normal, FRACTION_BITS));
    return (struct unpacked){OP_BY(LShr, bits, 63), widen(e, digits),
                             OP_BY(Sub, OP(Sub, field, is_normal), DOUBLE_BIAS + FRACTION_BITS - 1)};
}

/* The digits at an exponent that is no lower. If any are lost, the last is set: that is rounding to odd. */
static LLVMValueRef digits_at(struct emitter *e, struct unpacked x, LLVMValueRef exponent)
{
    LLVMValueRef shift = widen(e, at_most(e, OP(Sub, exponent, x.exponent), 127));
    LLVMValueRef kept = OP(LShr, x.digits, shift);
    return OP(Or, kept, widen(e, IS(NE, OP(Shl, kept, shift), x.digits)));
}

/* Rounds to nearest even. The leading digit lands on the exponent's last bit, and a carry out of the digits does too.
 */
static LLVMValueRef pack(struct emitter *e, struct unpacked x)
{
    enum { TOP = 126, DROPPED = TOP - FRACTION_BITS, LEAST = 1 - DOUBLE_BIAS - TOP };
    x = normalize(e, x, TOP);
    LLVMValueRef exponent =
        SELECT(IS_BY(SLT, x.exponent, (uint64_t)LEAST), constant_like(x.exponent, (uint64_t)LEAST), x.exponent);
    LLVMValueRef digits = digits_at(e, x, exponent);
    LLVMValueRef almost_half = OP_BY(Sub, OP_BY(Shl, constant_like(digits, 1), DROPPED - 1), 1);
    digits = OP(Add, OP(Add, digits, almost_half), OP_BY(And, OP_BY(LShr, digits, DROPPED), 1));
    LLVMValueRef field = at_most(e, OP_BY(Sub, exponent, (uint64_t)LEAST), SPECIAL_EXPONENT - 1);
    LLVMValueRef bits =
        OP(Add, OP_BY(Shl, field, FRACTION_BITS), cast(e, LLVMTrunc, OP_BY(LShr, digits, DROPPED), e->i64));
    const uint64_t infinity = (uint64_t)SPECIAL_EXPONENT << FRACTION_BITS;
    bits = SELECT(IS_BY(ULT, bits, infinity), bits, constant_like(bits, infinity));
    return OP(Or, bits, OP_BY(Shl, x.sign, 63));
}

/*
 * Doubles have no wider type, so this works on integers. Both terms get their leading digit at bit 125, which leaves
 * each at least 20 zeros at its end. So the smaller loses digits only if it is far smaller, and then the sum keeps far
 * more than the 55 that rounding to odd needs.
 */
static LLVMValueRef fma_of_finite_doubles(struct emitter *e, const LLVMValueRef *bits)
{
    enum { TOP = 125 };
    struct unpacked x = unpack(e, bits[0]), y = unpack(e, bits[1]);
    struct unpacked product = {OP(Xor, x.sign, y.sign), OP(Mul, x.digits, y.digits), OP(Add, x.exponent, y.exponent)};
    product = normalize(e, product, TOP);
    struct unpacked addend = normalize(e, unpack(e, bits[2]), TOP);
    LLVMValueRef exponent = SELECT(IS(SGT, product.exponent, addend.exponent), product.exponent, addend.exponent);
    LLVMValueRef first = digits_at(e, product, exponent), second = digits_at(e, addend, exponent);
    LLVMValueRef sum = SELECT(IS(EQ, product.sign, addend.sign), OP(Add, first, second), OP(Sub, first, second));
    LLVMValueRef flips = IS_BY(SLT, sum, 0);
    struct unpacked result = {SELECT(flips, addend.sign, product.sign), SELECT(flips, OP(Sub, second, first), sum),
                              exponent};
    return SELECT(IS_BY(EQ, sum, 0), constant_like(exponent, 0), pack(e, result));
}

/* With a zero, an infinity or a NaN, plain arithmetic rounds once at most. */
static LLVMValueRef fma_of_doubles(struct emitter *e, LLVMValueRef *s)
{
    LLVMValueRef bits[3], is_zero[3], is_special[3];
    for (unsigned i = 0; i < 3; i++) {
        bits[i] = cast(e, LLVMBitCast, s[i], e->i64);
        is_zero[i] = IS_BY(EQ, OP_BY(Shl, bits[i], 1), 0);
        is_special[i] = IS_BY(EQ, exponent_field(e, bits[i]), SPECIAL_EXPONENT);
    }
    LLVMValueRef product = OP(FMul, s[0], s[1]);
    LLVMValueRef product_is_exact = OP(Or, OP(Or, is_zero[0], is_zero[1]), OP(Or, is_special[0], is_special[1]));
    LLVMValueRef result = cast(e, LLVMBitCast, fma_of_finite_doubles(e, bits), LLVMTypeOf(product));
    result = SELECT(is_special[2], s[2], SELECT(is_zero[2], product, result));
    return SELECT(product_is_exact, OP(FAdd, product, s[2]), result);
}

/* An FMA takes dozens of instructions, so each kind is a function in the module, which keeps the compile short. */
static LLVMValueRef call_fma(struct emitter *e, const char *name,
                             LLVMValueRef (*emit)(struct emitter *, LLVMValueRef *), LLVMValueRef *sources)
{
    LLVMTypeRef type = LLVMTypeOf(sources[0]);
    LLVMTypeRef signature = LLVMFunctionType(type, (LLVMTypeRef[]){type, type, type}, 3, false);
    LLVMValueRef function = LLVMGetNamedFunction(e->module, name);
    if (!function) {
        function = llvm_add_function(e, name, signature);
        LLVMSetLinkage(function, LLVMPrivateLinkage);
        LLVMBasicBlockRef caller = LLVMGetInsertBlock(e->builder);
        LLVMPositionBuilderAtEnd(e->builder, LLVMAppendBasicBlockInContext(e->context, function, ""));
        LLVMValueRef parameters[3];
        LLVMGetParams(function, parameters);
        LLVMBuildRet(e->builder, emit(e, parameters));
        LLVMPositionBuilderAtEnd(e->builder, caller);
    }
    return LLVMBuildCall2(e->builder, signature, function, sources, 3, "");
}

LLVMValueRef soft_fma(struct emitter *e, LLVMValueRef *sources)
{
    LLVMTypeRef type = LLVMTypeOf(sources[0]);
    if (type == llvm_type_in_form(e, 32, AS_FLOAT))
        return call_fma(e, "fma_float", fma_of_floats, sources);
    if (type == llvm_type_in_form(e, 32, AS_FLOAT | AS_VECTOR))
        return call_fma(e, "fma_floats", fma_of_floats, sources);
    if (type == llvm_type_in_form(e, 64, AS_FLOAT))
        return call_fma(e, "fma_double", fma_of_doubles, sources);

    LLVMValueRef result = LLVMGetPoison(type);
    for (unsigned lane = 0; lane < e->width; lane++) {
        LLVMValueRef s[3];
        for (unsigned i = 0; i < 3; i++)
            s[i] = llvm_lane_of(e, sources[i], lane);
        result = LLVMBuildInsertElement(e->builder, result, soft_fma(e, s), llvm_constant(e->i32, lane), "");
    }
    return result;
}
