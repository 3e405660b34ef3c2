/* The common 32-bit operations as loops that the compiler vectorises. All others go through ir_fold(), lane by lane. */
#include <math.h>

#include "interpreter/machine.h"
#include "simd/simd.h"

uint32_t interpreter_true_lanes(const union vector_register *boolean)
{
    const u32x8 *halves = (const u32x8 *)boolean->words;
    return i32x8_sign_bits((i32x8)(halves[0] << 31)) | i32x8_sign_bits((i32x8)(halves[1] << 31)) << 8;
}

/* A cast would be undefined where the IR's conversion is not. */
static ALWAYS_INLINE int32_t to_integer(float whole)
{
    return (int32_t)(fabsf(whole) < 0x1p31F ? whole : -0x1p31F);
}

/* clang-format off */
/*      opcode      result  its value in lane i, from the sources x, y and z */
#define VECTOR_OPS(OP) \
    OP(IADD,       words,  x->words[i] + y->words[i]) \
    OP(ISUB,       words,  x->words[i] - y->words[i]) \
    OP(IMUL,       words,  x->words[i] * y->words[i]) \
    OP(UMIN,       words,  MIN(x->words[i], y->words[i])) \
    OP(UMAX,       words,  MAX(x->words[i], y->words[i])) \
    OP(SMIN,       ints,   MIN(x->ints[i], y->ints[i])) \
    OP(SMAX,       ints,   MAX(x->ints[i], y->ints[i])) \
    OP(AND,        words,  x->words[i] & y->words[i]) \
    OP(OR,         words,  x->words[i] | y->words[i]) \
    OP(XOR,        words,  x->words[i] ^ y->words[i]) \
    OP(SHL,        words,  x->words[i] << y->words[i] % 32) \
    OP(USHR,       words,  x->words[i] >> y->words[i] % 32) \
    OP(SSHR,       ints,   x->ints[i] >> y->words[i] % 32) \
    OP(IEQ,        words,  x->words[i] == y->words[i]) \
    OP(INE,        words,  x->words[i] != y->words[i]) \
    OP(ULT,        words,  x->words[i] < y->words[i]) \
    OP(ULE,        words,  x->words[i] <= y->words[i]) \
    OP(SLT,        words,  x->ints[i] < y->ints[i]) \
    OP(SLE,        words,  x->ints[i] <= y->ints[i]) \
    OP(SELECT,     words,  (y->words[i] & -x->words[i]) | (z->words[i] & (x->words[i] - 1))) \
    OP(ZEXT,       words,  x->words[i]) \
    OP(WINDOW,     words,  MIN(x->words[i] + IR_WINDOW_BIAS, 2U * IR_WINDOW_BIAS)) \
    OP(FADD,       floats, x->floats[i] + y->floats[i]) \
    OP(FSUB,       floats, x->floats[i] - y->floats[i]) \
    OP(FMUL,       floats, x->floats[i] * y->floats[i]) \
    OP(FDIV,       floats, x->floats[i] / y->floats[i]) \
    OP(FFMA,       floats, fmaf(x->floats[i], y->floats[i], z->floats[i])) \
    OP(FMIN,       floats, MIN(x->floats[i], y->floats[i])) \
    OP(FMAX,       floats, MAX(x->floats[i], y->floats[i])) \
    OP(FNEG,       floats, -x->floats[i]) \
    OP(FABS,       floats, fabsf(x->floats[i])) \
    OP(FSQRT,      floats, sqrtf(x->floats[i])) \
    OP(FFLOOR,     floats, floorf(x->floats[i])) \
    OP(FROUND,     floats, nearbyintf(x->floats[i])) \
    OP(FEQ,        words,  x->floats[i] == y->floats[i]) \
    OP(FLT,        words,  x->floats[i] < y->floats[i]) \
    OP(FLE,        words,  x->floats[i] <= y->floats[i]) \
    OP(I2F,        floats, (float)x->ints[i]) \
    OP(U2F,        floats, (float)x->words[i]) \
    OP(F2I,        ints,   to_integer(x->floats[i])) \
    OP(F2I_ROUND,  ints,   to_integer(nearbyintf(x->floats[i]))) \
    OP(ADD16X2,    halves, x->halves[i] + y->halves[i]) \
    OP(SUB16X2,    halves, x->halves[i] - y->halves[i]) \
    OP(MUL16X2,    halves, (uint32_t)x->halves[i] * y->halves[i]) \
    OP(UMULHI16X2, halves, (uint32_t)x->halves[i] * y->halves[i] >> 16)
/* clang-format on */

#define OP(id, member, value)                                                                                      \
    static const struct step *run_##id(struct machine *m, const struct step *step)                                 \
    {                                                                                                              \
        UNUSED const union vector_register *x = &m->cells[step->cells[0]], *y = &m->cells[step->cells[1]];         \
        UNUSED const union vector_register *z = &m->cells[step->cells[2]];                                         \
        union vector_register *restrict result = &m->cells[step->result.cell];                                     \
        _Pragma("omp simd") for (unsigned i = 0; i < ARRAY_SIZE(result->member); i++) result->member[i] = (value); \
        return step + 1;                                                                                           \
    }
VECTOR_OPS(OP)
#undef OP

static const struct step *pick_bytes(struct machine *m, const struct step *step)
{
    const union vector_register *x = &m->cells[step->cells[0]];
    union vector_register picked = {0};
    for (unsigned byte = 0; byte < 4; byte++) {
        unsigned from = step->imm >> 4 * byte & 7;
        for (unsigned i = 0; i < LANE_COUNT && from < 4; i++)
            picked.words[i] |= (x->words[i] >> 8 * from & UINT8_MAX) << 8 * byte;
    }
    m->cells[step->result.cell] = picked;
    return step + 1;
}

static const struct step *pack_bytes(struct machine *m, const struct step *step)
{
    union vector_register packed = {0};
    for (unsigned byte = 0; byte < 4; byte++) {
        const union vector_register *x = &m->cells[step->sources[byte].cell];
        for (unsigned i = 0; i < LANE_COUNT; i++)
            packed.words[i] |= (uint32_t)CLAMP(x->ints[i], 0, UINT8_MAX) << 8 * byte;
    }
    m->cells[step->result.cell] = packed;
    return step + 1;
}

static uint64_t fold_lane(const struct machine *m, const struct step *step, unsigned lane)
{
    uint64_t sources[4] = {0};
    for (uint32_t i = 0; i < step->source_count; i++)
        sources[i] = read_lane(m, step->sources[i], lane);

    /* Most 64-bit work is on addresses. */
    if (step->result.bits == 64 && (step->op == IR_IADD || step->op == IR_AND || step->op == IR_ZEXT))
        return step->op == IR_AND ? sources[0] & sources[1] : sources[0] + sources[1];
    return ir_fold(step->op, step->result.bits, step->sources[step->source_count - 1].bits, step->imm, sources);
}

static const struct step *fold(struct machine *m, const struct step *step)
{
    if (step->result.is_uniform)
        write_all_lanes(m, step->result, fold_lane(m, step, 0));
    for_each_bit(lane, step->result.is_uniform ? 0 : m->all_lanes)
        write_lane(m, step->result, lane, fold_lane(m, step, lane));
    return step + 1;
}

static const struct step *swizzle_words(struct machine *m, const struct step *step)
{
    const union vector_register *x = &m->cells[step->cells[0]];
    union vector_register *result = &m->cells[step->result.cell];
    for (unsigned lane = 0; lane < LANE_COUNT; lane++)
        result->words[lane] = x->words[step->imm >> 4 * lane & (LANE_COUNT - 1)];
    return step + 1;
}

static const struct step *move_between_lanes(struct machine *m, const struct step *step)
{
    unsigned last_lane = __builtin_popcount(m->all_lanes) - 1;
    for (unsigned lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t from = step->op == IR_SWIZZLE ? step->imm >> 4 * lane : read_lane(m, step->sources[1], lane);
        write_lane(m, step->result, lane, read_lane(m, step->sources[0], from & last_lane));
    }
    return step + 1;
}

static const struct step *ballot(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result, interpreter_true_lanes(&m->cells[step->cells[0]]) & m->all_lanes);
    return step + 1;
}

static const struct step *number_lanes(struct machine *m, const struct step *step)
{
    for (unsigned lane = 0; lane < LANE_COUNT; lane++)
        m->cells[step->result.cell].words[lane] = step->op == IR_LANE ? lane : m->mask >> lane & 1;
    return step + 1;
}

static bool fits_vector_op(const struct step *step)
{
    bool ignores_width = step->op == IR_SELECT || step->op == IR_ZEXT || (step->op >= IR_AND && step->op <= IR_XOR);
    unsigned source_bits = step->sources[step->source_count - 1].bits;
    return step->result.bits <= 32 && (ignores_width || source_bits == 32);
}

handler *interpreter_arithmetic_handler(const struct step *step)
{
    static handler *const vector_ops[IR_OP_COUNT] = {
#define OP(id, member, value) [IR_##id] = run_##id,
        VECTOR_OPS(OP)
#undef OP
            [IR_PICK_BYTES] = pick_bytes,
        [IR_PACK_BYTES] = pack_bytes,
    };
    if (vector_ops[step->op] && fits_vector_op(step))
        return vector_ops[step->op];
    switch (step->op) {
    case IR_SWIZZLE: return step->result.bits <= 32 ? swizzle_words : move_between_lanes;
    case IR_SHUFFLE:
    case IR_READ_LANE: return move_between_lanes;
    case IR_BALLOT: return ballot;
    case IR_LANE:
    case IR_ACTIVE: return number_lanes;
    default: return ir_opcodes[step->op].flags & IR_FOLDS ? fold : NULL;
    }
}
