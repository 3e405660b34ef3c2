/* Short names for emitting IR, so that code which generates code reads like the formula. */
#pragma once

#include "ir/builder.h"

static inline ir_value ir_const(struct ir_builder *b, unsigned bits, uint64_t value)
{
    return ir_emit(b, IR_CONST, bits, value & low_bits(bits), 0, NULL);
}

static inline ir_value ir_bool(struct ir_builder *b, bool value)
{
    return ir_const(b, 1, value);
}

static inline ir_value ir_u32(struct ir_builder *b, uint32_t value)
{
    return ir_const(b, 32, value);
}

static inline ir_value ir_f32(struct ir_builder *b, float value)
{
    return ir_const(b, 32, float_bits(value));
}

/* A float of 16, 32 or 64 bits. */
ir_value ir_float(struct ir_builder *b, unsigned bits, double value);

static inline ir_value ir_undef(struct ir_builder *b, unsigned bits)
{
    return ir_emit(b, IR_UNDEF, bits, 0, 0, NULL);
}

static inline ir_value ir_nullary(struct ir_builder *b, enum ir_op op, unsigned bits, uint64_t imm)
{
    return ir_emit(b, op, bits, imm, 0, NULL);
}

static inline ir_value ir_lane(struct ir_builder *b)
{
    return ir_nullary(b, IR_LANE, 32, 0);
}

static inline ir_value ir_result(struct ir_builder *b, ir_value producer, unsigned index, unsigned bits)
{
    return IR_EMIT(b, IR_RESULT, bits, index, producer);
}

#define IR_UNARY(name, op)                                             \
    static inline ir_value ir_##name(struct ir_builder *b, ir_value x) \
    {                                                                  \
        return IR_EMIT(b, op, ir_bits(b, x), 0, x);                    \
    }
#define IR_BINARY(name, op, bits)                                                  \
    static inline ir_value ir_##name(struct ir_builder *b, ir_value x, ir_value y) \
    {                                                                              \
        return IR_EMIT(b, op, bits, 0, x, y);                                      \
    }

/* Also defines the form with a constant on the right: ir_iadd_imm(b, x, 1). */
#define IR_INTEGER_BINARY(name, op, bits)                                                \
    IR_BINARY(name, op, bits)                                                            \
    static inline ir_value ir_##name##_imm(struct ir_builder *b, ir_value x, uint64_t y) \
    {                                                                                    \
        return ir_##name(b, x, ir_const(b, ir_bits(b, x), y));                           \
    }
#define IR_FLOAT_BINARY(name, op, bits)                                                \
    IR_BINARY(name, op, bits)                                                          \
    static inline ir_value ir_##name##_imm(struct ir_builder *b, ir_value x, double y) \
    {                                                                                  \
        return ir_##name(b, x, ir_float(b, ir_bits(b, x), y));                         \
    }

IR_INTEGER_BINARY(iadd, IR_IADD, ir_bits(b, x))
IR_INTEGER_BINARY(isub, IR_ISUB, ir_bits(b, x))
IR_INTEGER_BINARY(imul, IR_IMUL, ir_bits(b, x))
IR_INTEGER_BINARY(udiv, IR_UDIV, ir_bits(b, x))
IR_INTEGER_BINARY(urem, IR_UREM, ir_bits(b, x))
IR_INTEGER_BINARY(srem, IR_SREM, ir_bits(b, x))
IR_INTEGER_BINARY(umin, IR_UMIN, ir_bits(b, x))
IR_INTEGER_BINARY(umax, IR_UMAX, ir_bits(b, x))
IR_INTEGER_BINARY(smin, IR_SMIN, ir_bits(b, x))
IR_INTEGER_BINARY(smax, IR_SMAX, ir_bits(b, x))
IR_INTEGER_BINARY(and, IR_AND, ir_bits(b, x))
IR_INTEGER_BINARY(or, IR_OR, ir_bits(b, x))
IR_INTEGER_BINARY(xor, IR_XOR, ir_bits(b, x))
IR_INTEGER_BINARY(shl, IR_SHL, ir_bits(b, x))
IR_INTEGER_BINARY(ushr, IR_USHR, ir_bits(b, x))
IR_INTEGER_BINARY(sshr, IR_SSHR, ir_bits(b, x))
IR_INTEGER_BINARY(ieq, IR_IEQ, 1)
IR_INTEGER_BINARY(ine, IR_INE, 1)
IR_INTEGER_BINARY(ult, IR_ULT, 1)
IR_INTEGER_BINARY(ule, IR_ULE, 1)
IR_INTEGER_BINARY(slt, IR_SLT, 1)
IR_INTEGER_BINARY(sle, IR_SLE, 1)
IR_FLOAT_BINARY(fadd, IR_FADD, ir_bits(b, x))
IR_FLOAT_BINARY(fsub, IR_FSUB, ir_bits(b, x))
IR_FLOAT_BINARY(fmul, IR_FMUL, ir_bits(b, x))
IR_FLOAT_BINARY(fdiv, IR_FDIV, ir_bits(b, x))
IR_FLOAT_BINARY(fmin, IR_FMIN, ir_bits(b, x))
IR_FLOAT_BINARY(fmax, IR_FMAX, ir_bits(b, x))
IR_FLOAT_BINARY(feq, IR_FEQ, 1)
IR_FLOAT_BINARY(flt, IR_FLT, 1)
IR_FLOAT_BINARY(fle, IR_FLE, 1)
IR_BINARY(add16x2, IR_ADD16X2, 32)
IR_BINARY(sub16x2, IR_SUB16X2, 32)
IR_BINARY(mul16x2, IR_MUL16X2, 32)
IR_BINARY(umulhi16x2, IR_UMULHI16X2, 32)
IR_BINARY(usubsat16x2, IR_USUBSAT16X2, 32)
IR_BINARY(sdot16x2, IR_SDOT16X2, 32)
IR_BINARY(read_lane, IR_READ_LANE, ir_bits(b, x))
IR_BINARY(shuffle, IR_SHUFFLE, ir_bits(b, x))
IR_UNARY(popcount, IR_POPCOUNT)
IR_UNARY(clz, IR_CLZ)
IR_UNARY(ctz, IR_CTZ)
IR_UNARY(fneg, IR_FNEG)
IR_UNARY(fabs, IR_FABS)
IR_UNARY(fsqrt, IR_FSQRT)
IR_UNARY(ffloor, IR_FFLOOR)
IR_UNARY(fceil, IR_FCEIL)
IR_UNARY(ftrunc, IR_FTRUNC)
IR_UNARY(fround, IR_FROUND)
IR_UNARY(f2i, IR_F2I)
IR_UNARY(f2i_round, IR_F2I_ROUND)
IR_UNARY(raw_bits, IR_RAW_BITS)
IR_UNARY(i2f, IR_I2F)
IR_UNARY(u2f, IR_U2F)

static inline ir_value ir_not(struct ir_builder *b, ir_value x)
{
    return ir_xor_imm(b, x, UINT64_MAX);
}

static inline ir_value ir_ineg(struct ir_builder *b, ir_value x)
{
    return ir_isub(b, ir_const(b, ir_bits(b, x), 0), x);
}

static inline ir_value ir_select(struct ir_builder *b, ir_value condition, ir_value if_true, ir_value if_false)
{
    return IR_EMIT(b, IR_SELECT, ir_bits(b, if_true), 0, condition, if_true, if_false);
}

/* x * y + z, rounded once. */
static inline ir_value ir_ffma(struct ir_builder *b, ir_value x, ir_value y, ir_value z)
{
    return IR_EMIT(b, IR_FFMA, ir_bits(b, x), 0, x, y, z);
}

static inline ir_value ir_is_nan(struct ir_builder *b, ir_value x)
{
    return ir_not(b, ir_feq(b, x, x));
}

/* Clamps x to [low, high]. A NaN gives `low`. */
static inline ir_value ir_fclamp(struct ir_builder *b, ir_value x, ir_value low, ir_value high)
{
    return ir_fmin(b, ir_fmax(b, x, low), high);
}

static inline ir_value ir_saturate(struct ir_builder *b, ir_value x)
{
    return ir_fmin_imm(b, ir_fmax_imm(b, x, 0), 1);
}

static inline ir_value ir_sclamp(struct ir_builder *b, ir_value x, ir_value low, ir_value high)
{
    return ir_smin(b, ir_smax(b, x, low), high);
}

static inline ir_value ir_lerp(struct ir_builder *b, ir_value from, ir_value to, ir_value weight)
{
    return ir_ffma(b, ir_fsub(b, to, from), weight, from);
}

static inline ir_value ir_bit_field(struct ir_builder *b, ir_value x, unsigned shift, unsigned count)
{
    return ir_and_imm(b, ir_ushr_imm(b, x, shift), low_bits(count));
}

static inline ir_value ir_bit_is_set(struct ir_builder *b, ir_value x, ir_value bit)
{
    return ir_ine_imm(b, ir_and_imm(b, ir_ushr(b, x, bit), 1), 0);
}

/* Shuffles the bytes of a word. Nibble i names the source of byte i, or is 4 for a zero byte. */
static inline ir_value ir_pick_bytes(struct ir_builder *b, ir_value x, unsigned nibbles)
{
    return IR_EMIT(b, IR_PICK_BYTES, 32, nibbles, x);
}

static inline ir_value ir_unpack_half(struct ir_builder *b, ir_value word, unsigned index)
{
    return IR_EMIT(b, IR_UNPACK_HALF, 32, index, word);
}

/* These convert an integer to any width, by truncating it or by extending it with zeros or with its sign. */
ir_value ir_uresize(struct ir_builder *b, ir_value x, unsigned bits);
ir_value ir_sresize(struct ir_builder *b, ir_value x, unsigned bits);

/* Converts between floats of any width, rounding once to nearest even. */
ir_value ir_fresize(struct ir_builder *b, ir_value x, unsigned bits);

/* Converts a float to an unsigned integer of 32 or 64 bits, rounding toward zero and saturating. A NaN gives 0. */
ir_value ir_f2u(struct ir_builder *b, ir_value x, unsigned bits);

/* These build a 64-bit value from two words, and take its low (index 0) or high word. */
ir_value ir_join_words(struct ir_builder *b, ir_value low, ir_value high);
ir_value ir_word_of(struct ir_builder *b, ir_value wide, unsigned index);

/* `x op y` for floats, or for unsigned integers. */
ir_value ir_compare(struct ir_builder *b, VkCompareOp op, bool is_float, ir_value x, ir_value y);

/* Each lane reads lane ((own & keep) ^ flip). */
ir_value ir_swizzle(struct ir_builder *b, ir_value x, unsigned keep, unsigned flip);

/* Each lane reads the given lane, 0 to 3, of its own quad. */
static inline ir_value ir_quad_lane(struct ir_builder *b, ir_value x, unsigned lane)
{
    return ir_swizzle(b, x, ~3U, lane);
}

/*
 * The difference across the quad along x (axis 0) or y (axis 1). A coarse derivative is the same in all four lanes. See
 * Vulkan, "Derivative Operations".
 */
ir_value ir_derivative(struct ir_builder *b, ir_value x, unsigned axis, bool fine);

/* These votes count every lane, including the inactive ones. */
ir_value ir_any_lane(struct ir_builder *b, ir_value condition);
ir_value ir_every_lane(struct ir_builder *b, ir_value condition);

/* A bit for each active lane in which the condition holds. */
ir_value ir_active_ballot(struct ir_builder *b, ir_value condition);

/* The value of x in the lowest active lane. */
ir_value ir_read_first(struct ir_builder *b, ir_value x);

/* A scalar variable, which ir_promote_variables() turns into SSA values. `first_value` may be IR_NONE. */
ir_value ir_variable(struct ir_builder *b, ir_value first_value);
ir_value ir_get(struct ir_builder *b, ir_value variable, unsigned bits);
void ir_set(struct ir_builder *b, ir_value variable, ir_value value);

/* A 64-bit base, a 32-bit offset from it, and the size that bounds the offset, or IR_NONE for no bounds check. */
struct ir_address {
    ir_value base, offset, limit;
    unsigned flags;
};

ir_value ir_load(struct ir_builder *b, struct ir_address address, unsigned bits);
void ir_load_vector(struct ir_builder *b, struct ir_address address, unsigned bits, unsigned count, ir_value *values);
void ir_store_vector(struct ir_builder *b, struct ir_address address, unsigned count, const ir_value *values);
ir_value ir_atomic(struct ir_builder *b, enum ir_atomic atomic, struct ir_address address, ir_value operand,
                   ir_value comparand);

static inline void ir_store(struct ir_builder *b, struct ir_address address, ir_value value)
{
    ir_store_vector(b, address, 1, &value);
}

static inline ir_value ir_add_offset(struct ir_builder *b, ir_value address, ir_value offset)
{
    return ir_iadd(b, address, ir_uresize(b, offset, 64));
}

/* Reads memory that is always there and does not change while the program runs. */
static inline ir_value ir_load_fixed(struct ir_builder *b, ir_value base, ir_value offset, unsigned bits)
{
    return ir_load(b, (struct ir_address){base, offset, IR_NONE, IR_ACCESS_FIXED}, bits);
}

/* Loads a member of the C structure at `base` with ir_load_fixed(). */
#define IR_FIELD(b, base, type, member) \
    ir_load_fixed(b, base, ir_u32(b, offsetof(type, member)), 8 * sizeof(__typeof__(((type *)0)->member)))

/* Control flow. */
static inline void ir_break(struct ir_builder *b, ir_value block)
{
    ir_break_with(b, block, 0, NULL);
}

static inline void ir_break_if(struct ir_builder *b, ir_value condition, ir_value block)
{
    ir_push_if(b, condition, IR_BRANCH_ANY);
    ir_break(b, block);
    ir_pop_if(b);
}

/*
 * The IR has no `else`. An `if` inside a block stands for it, and each arm leaves the block with its results:
 *
 *     ir_value merge = ir_push_if_else(b, condition, hint);
 *         ir_break_with(b, merge, 1, &x);
 *     ir_push_else(b, merge);
 *         ir_break_with(b, merge, 1, &y);
 *     ir_pop_if_else(b, merge);
 *     ir_value x_or_y = ir_result(b, merge, 0, 32);
 */
static inline ir_value ir_push_if_else(struct ir_builder *b, ir_value condition, enum ir_branch_hint hint)
{
    ir_value merge = ir_push_block(b);
    ir_push_if(b, condition, hint);
    return merge;
}

static inline void ir_push_else(struct ir_builder *b, ir_value merge)
{
    ir_break(b, merge);
    ir_pop_if(b);
}

static inline void ir_pop_if_else(struct ir_builder *b, ir_value merge)
{
    ir_break(b, merge);
    ir_pop_block(b, merge);
}

/* Counts `index` up from 0 in steps while it is below `end`. The body runs at least once. */
struct ir_for {
    ir_value exit, index, end;
    uint32_t step;
};

struct ir_for ir_push_for(struct ir_builder *b, ir_value end, uint32_t step);
void ir_pop_for(struct ir_builder *b, const struct ir_for *loop);
