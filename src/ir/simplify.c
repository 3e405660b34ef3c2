/*
 * Local rules that the builder tries on each instruction. All keep every bit of the result.
 *
 *     %3 = iadd %1, 4              %3 = imul %1, 8
 *     %4 = imul %3, 8        =>    %4 = iadd %3, 32
 *
 * Constants move to the outside of integer sums, where addresses can absorb them.
 */
#include "ir/build.h"

/* Matches `op x, constant`. */
static bool match_constant(const struct ir_builder *b, ir_value value, enum ir_op op, ir_value *x, uint64_t *constant)
{
    const struct ir_instr *instr = ir_def(b, value);
    if (instr->op != op || !ir_is_const(b, instr->sources[1]))
        return false;
    *x = instr->sources[0];
    *constant = ir_def(b, instr->sources[1])->imm;
    return true;
}

static ir_value fold_constants(struct ir_builder *b, const struct ir_instr *instr)
{
    uint64_t values[4];
    for (uint32_t i = 0; i < instr->source_count; i++) {
        if (!ir_is_literal(ir_def(b, instr->sources[i])))
            return IR_NONE;
        values[i] = ir_def(b, instr->sources[i])->imm;
    }
    unsigned source_bits = ir_bits(b, instr->sources[instr->source_count - 1]);
    return ir_const(b, instr->bits, ir_fold(instr->op, instr->bits, source_bits, instr->imm, values));
}

static ir_value simplify_sum(struct ir_builder *b, ir_value x, ir_value y)
{
    ir_value inner;
    uint64_t constant;
    if (ir_equals(b, y, 0))
        return x;
    if (match_constant(b, x, IR_IADD, &inner, &constant))
        return ir_is_const(b, y) ? ir_iadd_imm(b, inner, constant + ir_def(b, y)->imm)
                                 : ir_iadd_imm(b, ir_iadd(b, inner, y), constant);
    if (match_constant(b, y, IR_IADD, &inner, &constant))
        return ir_iadd_imm(b, ir_iadd(b, x, inner), constant);
    return IR_NONE;
}

static ir_value simplify_product(struct ir_builder *b, ir_value x, uint64_t factor)
{
    ir_value inner;
    uint64_t constant;
    if (factor <= 1)
        return factor ? x : ir_const(b, ir_bits(b, x), 0);
    if (match_constant(b, x, IR_IMUL, &inner, &constant))
        return ir_imul_imm(b, inner, constant * factor);
    if (match_constant(b, x, IR_IADD, &inner, &constant))
        return ir_iadd_imm(b, ir_imul_imm(b, inner, factor), constant * factor);

    /*
     * (x >> n) * (k << n) becomes (x & ~(2^n - 1)) * k. Shaders divide an index like this to address wider elements,
     * and divergence analysis can follow a stride through a mask but not through a shift.
     */
    if (match_constant(b, x, IR_USHR, &inner, &constant) && constant < ir_bits(b, x) && !(factor & low_bits(constant)))
        return ir_imul_imm(b, ir_and_imm(b, inner, ~low_bits(constant)), factor >> constant);
    return IR_NONE;
}

static ir_value invert_comparison(struct ir_builder *b, ir_value comparison)
{
    static const uint8_t opposite[IR_OP_COUNT] = {[IR_IEQ] = IR_INE, [IR_INE] = IR_IEQ, [IR_ULT] = IR_ULE,
                                                  [IR_ULE] = IR_ULT, [IR_SLT] = IR_SLE, [IR_SLE] = IR_SLT};
    const struct ir_instr *instr = ir_def(b, comparison);
    return opposite[instr->op] ? IR_EMIT(b, opposite[instr->op], 1, 0, instr->sources[1], instr->sources[0]) : IR_NONE;
}

/* Comparing a boolean with a constant gives the boolean or its inverse, even if it was widened in between. */
static ir_value simplify_equality(struct ir_builder *b, bool equal, ir_value x, uint64_t constant)
{
    const struct ir_instr *instr = ir_def(b, x);
    if (instr->op == IR_ZEXT && ir_bits(b, instr->sources[0]) == 1 && constant <= 1)
        x = instr->sources[0];
    if (ir_bits(b, x) != 1)
        return IR_NONE;
    return equal == (constant == 1) ? x : ir_not(b, x);
}

static ir_value simplify_with_constant(struct ir_builder *b, enum ir_op op, ir_value x, uint64_t c)
{
    unsigned bits = ir_bits(b, x);
    uint64_t ones = low_bits(bits);
    uint64_t inner_constant;
    ir_value inner;
    switch (op) {
    case IR_ISUB: return ir_iadd_imm(b, x, -c);
    case IR_IMUL: return simplify_product(b, x, c);
    case IR_SHL: return ir_imul_imm(b, x, UINT64_C(1) << c % bits);
    case IR_USHR:
    case IR_SSHR: return c % bits == 0 ? x : IR_NONE;
    case IR_UDIV: return is_power_of_two(c) ? ir_ushr_imm(b, x, __builtin_ctzll(c)) : IR_NONE;
    case IR_UREM: return is_power_of_two(c) ? ir_and_imm(b, x, c - 1) : IR_NONE;
    case IR_UMIN: return c == 0 ? ir_const(b, bits, 0) : IR_NONE;
    case IR_OR: return c == 0 ? x : c == ones ? ir_const(b, bits, c) : IR_NONE;
    case IR_AND:
        if (match_constant(b, x, IR_AND, &inner, &inner_constant))
            return ir_and_imm(b, inner, c & inner_constant);
        if (c && is_power_of_two((~c & ones) + 1) && match_constant(b, x, IR_IADD, &inner, &inner_constant) &&
            !(inner_constant & ~c))
            return ir_iadd_imm(b, ir_and_imm(b, inner, c), inner_constant);

        return c == ones ? x : c == 0 ? ir_const(b, bits, 0) : IR_NONE;
    case IR_XOR:
        if (match_constant(b, x, IR_XOR, &inner, &inner_constant))
            return ir_xor_imm(b, inner, c ^ inner_constant);
        return c == 0 ? x : bits == 1 ? invert_comparison(b, x) : IR_NONE;
    case IR_IEQ:
    case IR_INE: return simplify_equality(b, op == IR_IEQ, x, c);
    case IR_ULT: return c == 0 ? ir_bool(b, false) : IR_NONE;
    default: return IR_NONE;
    }
}

static bool is_float_constant(struct ir_builder *b, ir_value value, double constant)
{
    return ir_is_const(b, value) && value == ir_float(b, ir_bits(b, value), constant);
}

/* Division by a power of two becomes a multiplication. That is exact if the divisor and its reciprocal are normal. */
static ir_value simplify_quotient(struct ir_builder *b, ir_value x, ir_value y)
{
    if (!ir_is_const(b, y) || ir_bits(b, y) != 32)
        return IR_NONE;
    uint32_t divisor = (uint32_t)ir_def(b, y)->imm;
    uint32_t exponent = divisor >> 23 & 0xff;
    if (divisor & low_bits(23) || exponent == 0 || exponent >= 254)
        return IR_NONE;
    return ir_fmul(b, x, ir_f32(b, 1.0F / float_from_bits(divisor)));
}

/* An operation that changes no number still makes a NaN canonical. It can go only if its source has done that. */
static bool is_made(const struct ir_builder *b, ir_value value)
{
    return ir_op_makes_float(ir_def(b, value)->op);
}

static ir_value simplify_binary(struct ir_builder *b, enum ir_op op, ir_value x, ir_value y)
{
    switch (op) {
    case IR_IADD: return simplify_sum(b, x, y);
    case IR_FMUL: return is_float_constant(b, y, 1) && is_made(b, x) ? x : IR_NONE;
    case IR_FDIV: return simplify_quotient(b, x, y);
    case IR_FSUB: return ir_equals(b, y, 0) && is_made(b, x) ? x : IR_NONE;
    default: break;
    }
    if (ir_is_const(b, y))
        return simplify_with_constant(b, op, x, ir_def(b, y)->imm);

    if (x != y)
        return IR_NONE;
    switch (op) {
    case IR_AND:
    case IR_OR: return x;
    case IR_ISUB:
    case IR_XOR: return ir_const(b, ir_bits(b, x), 0);
    case IR_IEQ:
    case IR_INE: return ir_bool(b, op == IR_IEQ);
    default: return IR_NONE;
    }
}

static ir_value simplify_select(struct ir_builder *b, ir_value condition, ir_value x, ir_value y)
{
    ir_value inner;
    uint64_t constant;
    if (ir_is_literal(ir_def(b, condition)))
        return ir_equals(b, condition, 1) ? x : y;
    if (x == y || ir_def(b, y)->op == IR_UNDEF)
        return x;
    if (ir_def(b, x)->op == IR_UNDEF)
        return y;
    if (match_constant(b, condition, IR_XOR, &inner, &constant))
        return ir_select(b, inner, y, x);
    if (ir_bits(b, x) != 1)
        return IR_NONE;
    if (ir_is_const(b, x))
        return ir_equals(b, x, 1) ? ir_or(b, condition, y) : ir_and(b, ir_not(b, condition), y);
    if (ir_is_const(b, y))
        return ir_equals(b, y, 1) ? ir_or(b, ir_not(b, condition), x) : ir_and(b, condition, x);
    return IR_NONE;
}

static ir_value simplify_truncation(struct ir_builder *b, ir_value x, unsigned bits)
{
    const struct ir_instr *inner = ir_def(b, x);
    if (inner->op == IR_ZEXT)
        return ir_uresize(b, inner->sources[0], bits);
    return inner->op == IR_SEXT ? ir_sresize(b, inner->sources[0], bits) : IR_NONE;
}

static ir_value simplify_window(struct ir_builder *b, ir_value offset)
{
    ir_value inner;
    uint64_t constant;
    if (ir_is_literal(ir_def(b, offset)))
        return ir_umin_imm(b, ir_iadd_imm(b, offset, IR_WINDOW_BIAS), 2 * (uint64_t)IR_WINDOW_BIAS);
    if (match_constant(b, offset, IR_IADD, &inner, &constant) && constant <= IR_WINDOW_REACH)
        return ir_iadd_imm(b, IR_EMIT(b, IR_WINDOW, 32, 0, inner), constant);
    return IR_NONE;
}

/*
 * Moves the constant of `window x + constant` into the displacement. A window's offset is small, so the 32-bit sum does
 * not wrap around.
 */
static ir_value simplify_access(struct ir_builder *b, const struct ir_instr *instr)
{
    ir_value inner, sources[IR_OPERAND + IR_MAX_COMPONENTS];
    uint64_t constant;
    if (instr->sources[IR_LIMIT] || !match_constant(b, instr->sources[IR_OFFSET], IR_IADD, &inner, &constant) ||
        ir_def(b, inner)->op != IR_WINDOW)
        return IR_NONE;
    assert(instr->source_count <= ARRAY_SIZE(sources));
    memcpy(sources, instr->sources, instr->source_count * sizeof *sources);
    sources[IR_OFFSET] = inner;
    union ir_access access = ir_access_of(instr);
    access.displacement += (uint32_t)constant;
    return ir_emit(b, instr->op, instr->bits, access.imm, instr->source_count, sources);
}

/* The bits that may be set in a value, as far as a few masks and shifts before it tell. */
static uint64_t possible_bits(const struct ir_builder *b, ir_value value, unsigned depth)
{
    enum { MAX_DEPTH = 4 };
    const struct ir_instr *instr = ir_def(b, value);
    ir_value inner;
    uint64_t constant;
    if (instr->op == IR_CONST || depth == MAX_DEPTH)
        return instr->op == IR_CONST ? instr->imm : low_bits(instr->bits);
    if (instr->op == IR_AND || instr->op == IR_OR) {
        uint64_t x = possible_bits(b, instr->sources[0], depth + 1), y = possible_bits(b, instr->sources[1], depth + 1);
        return instr->op == IR_AND ? x & y : x | y;
    }
    if (match_constant(b, value, IR_USHR, &inner, &constant))
        return possible_bits(b, inner, depth + 1) >> constant % instr->bits;
    if (match_constant(b, value, IR_IMUL, &inner, &constant) && is_power_of_two(constant))
        return possible_bits(b, inner, depth + 1) * constant & low_bits(instr->bits);
    return low_bits(instr->bits);
}

/* Quantised weights are a few bits of each byte. Machine code for them is shorter. */
static ir_value simplify_dot(struct ir_builder *b, const struct ir_instr *instr)
{
    union ir_dot dot = {.imm = instr->imm};
    for (unsigned side = 0; side < 2; side++)
        if (!(possible_bits(b, instr->sources[side], 0) & 0x80808080))
            dot.bytes[side] = IR_BYTES_SMALL;
    return dot.imm == instr->imm ? IR_NONE : IR_EMIT(b, IR_DOT8X4, 32, dot.imm, instr->sources[0], instr->sources[1]);
}

/* A half that is widened and narrowed again is rounded in neither step. Only a NaN changes, and this one is canonical.
 */
static ir_value simplify_float_conversion(const struct ir_builder *b, ir_value x, unsigned bits)
{
    const struct ir_instr *widened = ir_def(b, x);
    if (widened->op != IR_F2F || widened->bits < bits || ir_bits(b, widened->sources[0]) != bits)
        return IR_NONE;
    return is_made(b, widened->sources[0]) ? widened->sources[0] : IR_NONE;
}

/* A nop with sources is a block that the builder has dissolved. One without sources was never left. */
static ir_value simplify_result(struct ir_builder *b, const struct ir_instr *instr)
{
    const struct ir_instr *producer = ir_def(b, instr->sources[0]);
    if (producer->op == IR_NOP && producer->sources)
        return producer->sources[instr->imm];
    return producer->op == IR_NOP || producer->op == IR_UNDEF ? ir_undef(b, instr->bits) : IR_NONE;
}

ir_value ir_simplify(struct ir_builder *b, const struct ir_instr *instr)
{
    const ir_value *s = instr->sources;
    if (instr->op == IR_SELECT)
        return simplify_select(b, s[0], s[1], s[2]);
    if (ir_has_flag(instr, IR_FOLDS)) {
        ir_value constant = fold_constants(b, instr);
        if (constant)
            return constant;
        if (instr->op == IR_DOT8X4)
            return simplify_dot(b, instr);
        if (instr->source_count == 2)

            return simplify_binary(b, instr->op, s[0], s[1]);
    }
    switch (instr->op) {
    case IR_FFMA: return is_float_constant(b, s[1], 1) ? ir_fadd(b, s[0], s[2]) : IR_NONE;
    case IR_FNEG:
        return ir_def(b, s[0])->op == IR_FNEG && is_made(b, ir_def(b, s[0])->sources[0]) ? ir_def(b, s[0])->sources[0]
                                                                                         : IR_NONE;
    case IR_F2F: return simplify_float_conversion(b, s[0], instr->bits);
    case IR_TRUNC: return simplify_truncation(b, s[0], instr->bits);
    case IR_BALLOT: return ir_equals(b, s[0], 0) ? ir_u32(b, 0) : IR_NONE;
    case IR_RAW_BITS:
    case IR_READ_LANE:
    case IR_SHUFFLE:
    case IR_SWIZZLE: return ir_is_literal(ir_def(b, s[0])) ? s[0] : IR_NONE;
    case IR_WINDOW: return simplify_window(b, s[0]);
    case IR_LOAD:
    case IR_STORE:
    case IR_ATOMIC: return simplify_access(b, instr);
    case IR_RESULT: return simplify_result(b, instr);
    default: return IR_NONE;
    }
}
