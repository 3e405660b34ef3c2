/* The meaning of each arithmetic opcode, as host code. Generated code gives the same bits. */
#include <math.h>

#include "image/texel.h"
#include "ir/ir.h"

static double to_double(uint64_t value, unsigned bits)
{
    if (bits == 16)
        return half_to_float((uint16_t)value);
    if (bits == 32)
        return float_from_bits((uint32_t)value);
    double wide;
    memcpy(&wide, &value, sizeof wide);
    return wide;
}

static uint64_t from_double(double value, unsigned bits)
{
    if (bits == 16)
        return half_from_float((float)value);
    if (bits == 32)
        return float_bits((float)value);
    uint64_t wide;
    memcpy(&wide, &value, sizeof wide);
    return wide;
}

/* Like x86, this gives the lowest integer for a NaN and for a value that does not fit. */
static uint64_t to_integer(double whole, unsigned bits)
{
    uint64_t lowest = UINT64_C(1) << (bits - 1);
    return whole >= -(double)lowest && whole < (double)lowest ? (uint64_t)(int64_t)whole : lowest;
}

/*
 * Floats are computed as doubles and rounded again. For +, -, *, / and the square root that gives the correctly rounded
 * result, because 53 >= 2 * 24 + 2 bits. That does not hold for the FMA, which calls fmaf().
 */
static uint64_t fold_float(enum ir_op op, unsigned bits, unsigned source_bits, const uint64_t *s)
{
    double a = to_double(s[0], source_bits);
    double b = to_double(s[1], source_bits);
    double c = to_double(s[2], source_bits);
    uint64_t sign = UINT64_C(1) << (bits - 1);
    switch (op) {
    case IR_FADD: return from_double(a + b, bits);
    case IR_FSUB: return from_double(a - b, bits);
    case IR_FMUL: return from_double(a * b, bits);
    case IR_FDIV: return from_double(a / b, bits);
    case IR_FFMA: return bits == 32 ? float_bits(fmaf((float)a, (float)b, (float)c)) : from_double(fma(a, b, c), bits);
    case IR_FMIN: return a < b ? s[0] : s[1];
    case IR_FMAX: return a > b ? s[0] : s[1];
    case IR_FNEG: return s[0] ^ sign;
    case IR_FABS: return s[0] & ~sign;
    case IR_FSQRT: return from_double(sqrt(a), bits);
    case IR_FFLOOR: return from_double(floor(a), bits);
    case IR_FCEIL: return from_double(ceil(a), bits);
    case IR_FTRUNC: return from_double(trunc(a), bits);
    case IR_FROUND: return from_double(nearbyint(a), bits);
    case IR_FEQ: return a == b;
    case IR_FLT: return a < b;
    case IR_FLE: return a <= b;
    case IR_F2F: return from_double(a, bits);
    case IR_F2I: return to_integer(trunc(a), bits);
    case IR_F2I_ROUND: return to_integer(nearbyint(a), bits);
    default: return 0;
    }
}

static uint32_t fold_half(enum ir_op op, uint32_t x, uint32_t y)
{
    switch (op) {
    case IR_ADD16X2: return x + y;
    case IR_SUB16X2: return x - y;
    case IR_MUL16X2: return x * y;
    case IR_UMULHI16X2: return x * y >> 16;
    default: return x - MIN(x, y);
    }
}

static uint64_t fold_halves(enum ir_op op, uint64_t a, uint64_t b)
{
    if (op == IR_SDOT16X2)
        return (int64_t)(int16_t)a * (int16_t)b + (int64_t)(int16_t)(a >> 16) * (int16_t)(b >> 16);
    return (uint16_t)fold_half(op, (uint16_t)a, (uint16_t)b) | (uint64_t)fold_half(op, a >> 16, b >> 16) << 16;
}

static uint64_t fold_bytes(enum ir_op op, uint64_t imm, const uint64_t *s)
{
    uint64_t result = 0;
    for (unsigned i = 0; i < 4; i++) {
        uint64_t byte =
            op == IR_PICK_BYTES ? s[0] >> 8 * (imm >> 4 * i & 7) & 0xff : (uint64_t)CLAMP((int32_t)s[i], 0, 255);
        result |= byte << 8 * i;
    }
    return result;
}

static uint64_t fold_dot(union ir_dot dot, const uint64_t *s)
{
    int64_t sum = 0;
    for (unsigned i = 0; i < 32; i += 8) {
        int64_t factors[2];
        for (unsigned side = 0; side < 2; side++)
            factors[side] = dot.bytes[side] == IR_BYTES_SIGNED ? (int8_t)(s[side] >> i) : (uint8_t)(s[side] >> i);
        sum += factors[0] * factors[1];
    }
    return (uint64_t)sum;
}

static uint64_t reverse_bits(uint64_t value, unsigned bits)
{
    uint64_t reversed = 0;
    for_each_bit(bit, value)
        reversed |= UINT64_C(1) << (bits - 1 - bit);
    return reversed;
}

static uint64_t fold_unmasked(enum ir_op op, unsigned bits, unsigned source_bits, uint64_t imm, const uint64_t *s)
{
    uint64_t a = s[0];
    uint64_t b = s[1];
    int64_t signed_a = sign_extend(a, source_bits);
    int64_t signed_b = sign_extend(b, source_bits);
    bool signed_trap = b == 0 || (signed_b == -1 && a == UINT64_C(1) << (source_bits - 1));
    switch (op) {
    case IR_IADD: return a + b;
    case IR_ISUB: return a - b;
    case IR_IMUL: return a * b;
    case IR_UDIV: return b ? a / b : a;
    case IR_SDIV: return signed_trap ? a : (uint64_t)(signed_a / signed_b);
    case IR_UREM: return b ? a % b : 0;
    case IR_SREM: return signed_trap ? 0 : (uint64_t)(signed_a % signed_b);
    case IR_UMIN: return MIN(a, b);
    case IR_UMAX: return MAX(a, b);
    case IR_SMIN: return MIN(signed_a, signed_b);
    case IR_SMAX: return MAX(signed_a, signed_b);
    case IR_AND: return a & b;
    case IR_OR: return a | b;
    case IR_XOR: return a ^ b;
    case IR_SHL: return a << b % bits;
    case IR_USHR: return a >> b % bits;
    case IR_SSHR: return signed_a >> b % bits;
    case IR_POPCOUNT: return __builtin_popcountll(a);
    case IR_CLZ: return a ? __builtin_clzll(a) - (64 - bits) : bits;
    case IR_CTZ: return a ? (unsigned)__builtin_ctzll(a) : bits;
    case IR_REVERSE: return reverse_bits(a, bits);
    case IR_IEQ: return a == b;
    case IR_INE: return a != b;
    case IR_ULT: return a < b;
    case IR_ULE: return a <= b;
    case IR_SLT: return signed_a < signed_b;
    case IR_SLE: return signed_a <= signed_b;
    case IR_SELECT: return a ? b : s[2];
    case IR_ZEXT:
    case IR_TRUNC: return a;
    case IR_SEXT: return signed_a;
    case IR_I2F: return bits == 32 ? float_bits((float)signed_a) : from_double((double)signed_a, bits);
    case IR_U2F: return bits == 32 ? float_bits((float)a) : from_double((double)a, bits);
    case IR_ADD16X2:
    case IR_SUB16X2:
    case IR_MUL16X2:
    case IR_UMULHI16X2:
    case IR_USUBSAT16X2:
    case IR_SDOT16X2: return fold_halves(op, a, b);
    case IR_DOT8X4: return fold_dot((union ir_dot){.imm = imm}, s);
    case IR_UNPACK_HALF: return float_bits(half_to_float((uint16_t)(a >> 16 * imm)));
    case IR_PICK_BYTES:
    case IR_PACK_BYTES: return fold_bytes(op, imm, s);
    default: return fold_float(op, bits, source_bits, s);
    }
}

uint64_t ir_fold(enum ir_op op, unsigned bits, unsigned source_bits, uint64_t imm, const uint64_t *sources)
{
    assert(ir_opcodes[op].flags & IR_FOLDS);
    uint64_t padded[4] = {0};
    memcpy(padded, sources, ir_opcodes[op].source_count * sizeof *sources);
    uint64_t result = fold_unmasked(op, bits, source_bits, imm, padded) & low_bits(bits);
    return ir_op_makes_float(op) && isnan(to_double(result, bits)) ? ir_canonical_nan(bits) : result;
}
