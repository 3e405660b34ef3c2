/*
 * The opcodes. A value is 1, 8, 16, 32 or 64 untyped bits of one lane; the operation says what they mean.
 * Float arithmetic is 32 or 64 bits wide and correctly rounded. No operation traps or has an undefined result.
 * A NaN that a float operation or conversion gives is always ir_canonical_nan(); see nans.c.
 */
#pragma once

#include <stdbool.h>

enum ir_opcode_flag {
    IR_PURE = 1 << 0,     /* depends on its sources alone: may be shared, moved and dropped */
    IR_FOLDS = 1 << 1,    /* ir_fold() evaluates it */
    IR_COMMUTES = 1 << 2, /* in its first two sources */
    IR_EFFECT = 1 << 3,   /* stays even if its value is unused */
    IR_FLOAT = 1 << 4,    /* the result is a float */
    IR_OPENS = 1 << 5,    /* starts a construct that an `end` closes */
    IR_PER_LANE = 1 << 6, /* varies even if its sources do not */
    IR_ABSTRACT = 1 << 7, /* lowered before the back end */
    IR_ALU = IR_PURE | IR_FOLDS,
};

#define IR_ANY_COUNT (-1)

/* clang-format off */
/*      id            name            sources       flags */
#define IR_OPCODES(OP) \
    OP(NOP,           nop,            0,            0) \
    OP(CONST,         const,          0,            IR_PURE)  /* imm: the bits */ \
    OP(UNDEF,         undef,          0,            IR_PURE)  /* any value will do; 0 if it reaches the back end */ \
    OP(ARGUMENT,      argument,       0,            IR_PURE)  /* the address that the program is called with */ \
    OP(DATA,          data,           0,            IR_PURE)  /* the address of the program's table number imm */ \
    OP(LANE,          lane,           0,            IR_PURE | IR_PER_LANE) \
    OP(RESULT,        result,         1,            IR_PURE)  /* value number imm of a block, a load or an image op */ \
    \
    /* Control flow. A value is visible from its definition to the end of the construct that holds it. */ \
    OP(BLOCK,         block,          0,            IR_OPENS)  /* left only by a break */ \
    OP(IF,            if,             1,            IR_OPENS)  /* imm: enum ir_branch_hint */ \
    OP(LOOP,          loop,           IR_ANY_COUNT, IR_OPENS)  /* sources: the first values of its params */ \
    OP(SUBGROUPS,     subgroups,      2,            IR_OPENS)  /* count, address of frames. Value: which subgroup */ \
    OP(END,           end,            0,            0) \
    OP(PARAM,         param,          1,            0)  /* param number imm of a loop */ \
    OP(BREAK,         break,          IR_ANY_COUNT, 0)  /* to the end of any enclosing block, with its results */ \
    OP(CONTINUE,      continue,       IR_ANY_COUNT, 0)  /* last in a loop, with the next values of its params */ \
    OP(BARRIER,       barrier,        0,            IR_EFFECT)  /* waits for the other `subgroups` */ \
    \
    /* Variables: arrays of values, private to a lane. */ \
    OP(VARIABLE,      variable,       0,            IR_ABSTRACT)  /* imm: how many elements */ \
    OP(GET,           get,            2,            IR_ABSTRACT)  /* variable, index */ \
    OP(SET,           set,            3,            IR_ABSTRACT | IR_EFFECT)  /* variable, index, value */ \
    \
    OP(IADD,          iadd,           2,            IR_ALU | IR_COMMUTES) \
    OP(ISUB,          isub,           2,            IR_ALU) \
    OP(IMUL,          imul,           2,            IR_ALU | IR_COMMUTES) \
    OP(UDIV,          udiv,           2,            IR_ALU)  /* a divisor that would trap counts as 1 */ \
    OP(SDIV,          sdiv,           2,            IR_ALU) \
    OP(UREM,          urem,           2,            IR_ALU) \
    OP(SREM,          srem,           2,            IR_ALU) \
    OP(UMIN,          umin,           2,            IR_ALU | IR_COMMUTES) \
    OP(UMAX,          umax,           2,            IR_ALU | IR_COMMUTES) \
    OP(SMIN,          smin,           2,            IR_ALU | IR_COMMUTES) \
    OP(SMAX,          smax,           2,            IR_ALU | IR_COMMUTES) \
    OP(AND,           and,            2,            IR_ALU | IR_COMMUTES) \
    OP(OR,            or,             2,            IR_ALU | IR_COMMUTES) \
    OP(XOR,           xor,            2,            IR_ALU | IR_COMMUTES) \
    OP(SHL,           shl,            2,            IR_ALU)  /* the count is taken modulo the width */ \
    OP(USHR,          ushr,           2,            IR_ALU) \
    OP(SSHR,          sshr,           2,            IR_ALU) \
    OP(POPCOUNT,      popcount,       1,            IR_ALU) \
    OP(CLZ,           clz,            1,            IR_ALU)  /* the width, for 0 */ \
    OP(CTZ,           ctz,            1,            IR_ALU) \
    OP(REVERSE,       reverse,        1,            IR_ALU) \
    OP(IEQ,           ieq,            2,            IR_ALU | IR_COMMUTES) \
    OP(INE,           ine,            2,            IR_ALU | IR_COMMUTES) \
    OP(ULT,           ult,            2,            IR_ALU) \
    OP(ULE,           ule,            2,            IR_ALU) \
    OP(SLT,           slt,            2,            IR_ALU) \
    OP(SLE,           sle,            2,            IR_ALU) \
    OP(SELECT,        select,         3,            IR_ALU) \
    \
    OP(FADD,          fadd,           2,            IR_ALU | IR_FLOAT | IR_COMMUTES) \
    OP(FSUB,          fsub,           2,            IR_ALU | IR_FLOAT) \
    OP(FMUL,          fmul,           2,            IR_ALU | IR_FLOAT | IR_COMMUTES) \
    OP(FDIV,          fdiv,           2,            IR_ALU | IR_FLOAT) \
    OP(FFMA,          ffma,           3,            IR_ALU | IR_FLOAT | IR_COMMUTES) \
    OP(FMIN,          fmin,           2,            IR_ALU | IR_FLOAT)  /* a < b ? a : b, so b if either is NaN */ \
    OP(FMAX,          fmax,           2,            IR_ALU | IR_FLOAT)  /* a > b ? a : b */ \
    OP(FNEG,          fneg,           1,            IR_ALU | IR_FLOAT) \
    OP(FABS,          fabs,           1,            IR_ALU | IR_FLOAT) \
    OP(FSQRT,         fsqrt,          1,            IR_ALU | IR_FLOAT) \
    OP(FFLOOR,        ffloor,         1,            IR_ALU | IR_FLOAT) \
    OP(FCEIL,         fceil,          1,            IR_ALU | IR_FLOAT) \
    OP(FTRUNC,        ftrunc,         1,            IR_ALU | IR_FLOAT) \
    OP(FROUND,        fround,         1,            IR_ALU | IR_FLOAT)  /* to nearest, ties to even */ \
    OP(FEQ,           feq,            2,            IR_ALU | IR_COMMUTES)  /* all three are false for NaN */ \
    OP(FLT,           flt,            2,            IR_ALU) \
    OP(FLE,           fle,            2,            IR_ALU) \
    \
    OP(ZEXT,          zext,           1,            IR_ALU) \
    OP(SEXT,          sext,           1,            IR_ALU) \
    OP(TRUNC,         trunc,          1,            IR_ALU) \
    OP(F2F,           f2f,            1,            IR_ALU)  /* between 32 bits and 16 or 64 */ \
    OP(I2F,           i2f,            1,            IR_ALU | IR_FLOAT) \
    OP(U2F,           u2f,            1,            IR_ALU | IR_FLOAT) \
    OP(F2I,           f2i,            1,            IR_ALU)  /* toward 0; the lowest integer if it does not fit */ \
    OP(F2I_ROUND,     f2i_round,      1,            IR_ALU)  /* the same to nearest even, 32 bits only */ \
    OP(RAW_BITS,      raw_bits,       1,            IR_PURE)  /* of a float, where any NaN will do: see nans.c */ \
    \
    /* Packed operations, which treat 32 bits as two halves or as four bytes. */ \
    OP(ADD16X2,       add16x2,        2,            IR_ALU | IR_COMMUTES) \
    OP(SUB16X2,       sub16x2,        2,            IR_ALU) \
    OP(MUL16X2,       mul16x2,        2,            IR_ALU | IR_COMMUTES) \
    OP(UMULHI16X2,    umulhi16x2,     2,            IR_ALU | IR_COMMUTES) \
    OP(USUBSAT16X2,   usubsat16x2,    2,            IR_ALU)  /* 0 where the second is greater */ \
    OP(SDOT16X2,      sdot16x2,       2,            IR_ALU | IR_COMMUTES)  /* the sum of both signed products */ \
        OP(DOT8X4,        dot8x4,         2,            IR_ALU)  /* the sum of four products. imm: union ir_dot */ \
    OP(UNPACK_HALF,   unpack_half,    1,            IR_ALU)  /* the 16-bit float number imm, as a 32-bit one */ \
    OP(PICK_BYTES,    pick_bytes,     1,            IR_ALU)  /* imm: a nibble a byte, the source byte or 4 for zero */ \
    OP(PACK_BYTES,    pack_bytes,     4,            IR_ALU)  /* four signed integers, each clamped to 0..255 */ \
    \
    /* Operations across lanes. Pure operations run in inactive lanes too, and these can read those lanes. */ \
    OP(ACTIVE,        active,         0,            IR_PER_LANE) \
    OP(BALLOT,        ballot,         1,            IR_PURE)  /* a bit a lane */ \
    OP(READ_LANE,     read_lane,      2,            IR_PURE)  /* value, lane; the lane is the same for all */ \
    OP(SHUFFLE,       shuffle,        2,            IR_PURE)  /* value, lane */ \
    OP(SWIZZLE,       swizzle,        1,            IR_PURE)  /* imm: a nibble a lane, the lane of its subgroup to read */ \
    OP(PART,          part,           0,            IR_PURE)  /* this and the next: only before subgroup_parts.c */ \
    OP(FROM_PART,     from_part,      1,            IR_PURE)  /* what the lane has in part number imm */ \
    \
    /* Memory. Sources begin with a 64-bit base, an unsigned 32-bit offset and an optional limit. imm: ir_access */ \
    OP(LOAD,          load,           3,            0)  /* a component past the limit is 0 */ \
    OP(STORE,         store,          IR_ANY_COUNT, IR_EFFECT)  /* ..., components; those past the limit are dropped */ \
    OP(ATOMIC,        atomic,         5,            IR_EFFECT | IR_PER_LANE)  /* ..., operand, optional comparand */ \
    OP(WINDOW,        window,         1,            IR_PURE)  /* keeps an offset inside the window: see IR_WINDOW_* */ \
    OP(LOAD_QUADS,    load_quads,     IR_ANY_COUNT, IR_PER_LANE)  /* a uniform address a quad, a word a lane */ \
    OP(STORE_QUADS,   store_quads,    IR_ANY_COUNT, IR_EFFECT)  /* value, condition, addresses; one quad after another */ \
    OP(FENCE,         fence,          0,            IR_EFFECT) \
    OP(CALL,          call,           5,            IR_EFFECT)  /* function, four optional arguments; all uniform */ \
    OP(LOOK_UP,       look_up,        5,            IR_PURE)  /* the same for a function without effects */ \
    OP(CLOCK,         clock,          0,            IR_EFFECT) \
    \
    /* What a shader asks of its surroundings. src/ir/shader.h has the details. */ \
    OP(MATH,          math,           2,            IR_ABSTRACT | IR_PURE | IR_FLOAT) \
    OP(BUILT_IN,      built_in,       0,            IR_ABSTRACT | IR_PURE) \
    OP(INPUT,         input,          3,            IR_ABSTRACT | IR_PURE) \
    OP(GET_OUTPUT,    get_output,     1,            IR_ABSTRACT) \
    OP(SET_OUTPUT,    set_output,     2,            IR_ABSTRACT | IR_EFFECT) \
    OP(ADDRESS_OF,    address_of,     0,            IR_ABSTRACT | IR_PURE) \
    OP(IMAGE,         image,          IR_ANY_COUNT, IR_ABSTRACT) \
    OP(IS_HELPER,     is_helper,      0,            IR_ABSTRACT) \
    OP(CHECK_BOUNDS,  check_bounds,   3,            IR_ABSTRACT | IR_EFFECT)  /* place, address or offset, limit */ \
    OP(DEMOTE,        demote,         0,            IR_ABSTRACT | IR_EFFECT) \
    OP(EMIT_VERTEX,   emit_vertex,    0,            IR_ABSTRACT | IR_EFFECT)  /* imm: the stream */ \
    OP(END_PRIMITIVE, end_primitive,  0,            IR_ABSTRACT | IR_EFFECT)  /* imm: the stream */
/* clang-format on */

enum ir_op {
#define OP(id, name, sources, flags) IR_##id,
    IR_OPCODES(OP)
#undef OP
        IR_OP_COUNT
};

/* These predicates rely on the order of the rows in IR_OPCODES. */
static inline bool ir_op_is_float_comparison(enum ir_op op)
{
    return op >= IR_FEQ && op <= IR_FLE;
}

static inline bool ir_op_is_comparison(enum ir_op op)
{
    return (op >= IR_IEQ && op <= IR_SLE) || ir_op_is_float_comparison(op);
}

static inline bool ir_op_is_conversion(enum ir_op op)
{
    return op >= IR_ZEXT && op <= IR_F2I_ROUND;
}

static inline bool ir_op_is_packed(enum ir_op op)
{
    return op >= IR_ADD16X2 && op <= IR_PACK_BYTES;
}

/* Whether the result is a float that the operation has made, and not one that it has only moved. */
bool ir_op_makes_float(enum ir_op op);

struct ir_opcode {
    const char *name;
    int source_count;
    unsigned flags;
};

extern const struct ir_opcode ir_opcodes[IR_OP_COUNT];

static inline bool ir_op_reads_floats(enum ir_op op)
{
    if (op == IR_I2F || op == IR_U2F)
        return false;
    return ir_opcodes[op].flags & IR_FLOAT || ir_op_is_float_comparison(op) || op == IR_F2F || op == IR_F2I ||
           op == IR_F2I_ROUND;
}
