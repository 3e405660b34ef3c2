/*
 * Arithmetic and the operations across lanes. Each is a loop over the lanes that the C compiler vectorises, and gives
 * the bits of ir_fold(), except for which NaN it makes.
 */
#include <tgmath.h>

#include "interpreter/machine.h"
#include "simd/simd.h"

uint32_t interpreter_true_lanes(const uint32_t boolean[LANE_COUNT])
{
    const u32x8 *halves = (const u32x8 *)boolean;
    return i32x8_sign_bits((i32x8)(halves[0] << 31)) | i32x8_sign_bits((i32x8)(halves[1] << 31)) << 8;
}

/*
 * Defines a handler whose result in each lane is `value`, as a `result_type`. In `value`, x, y and z are the lane's
 * sources as `source_type`s, and `bits` is the sources' width.
 */
#define HANDLER(name, result_type, source_type, width, value)                  \
    static const struct step *name(struct machine *m, const struct step *step) \
    {                                                                          \
        typedef source_type source;                                            \
        typedef result_type result;                                            \
        const source *xs = register_at(m, step->offsets[0]);                   \
        const source *ys = register_at(m, step->offsets[1]);                   \
        const source *zs = register_at(m, step->offsets[2]);                   \
        result *restrict results = register_at(m, step->result.offset);        \
        UNUSED const unsigned bits = (width);                                  \
        UNUSED const unsigned result_bits = step->result.bits;                 \
        for_each_lane(lane) {                                                  \
            UNUSED const source x = xs[lane];                                  \
            UNUSED const source y = ys[lane];                                  \
            UNUSED const source z = zs[lane];                                  \
            results[lane] = (result)(value);                                   \
        }                                                                      \
        return step + 1;                                                       \
    }

/* Integers. A narrow one is kept with zeros above it, so it is sign-extended when read and cut off when written. */
#define SPARE_BITS (8 * (unsigned)sizeof(source) - bits)
#define SIGNED(x) \
    (_Generic((x), uint32_t: (int32_t)((x) << SPARE_BITS), default: (int64_t)((x) << SPARE_BITS)) >> SPARE_BITS)
#define CUT(x) ((source)(x) & (source) - 1 >> SPARE_BITS)
#define SHIFT_COUNT (y & (bits - 1))

/* A divisor that would trap counts as 1. Binary64 divides integers of up to 32 bits exactly, and does so in vectors. */
#define DIVISOR (y + (y == 0))
#define SIGNED_DIVISOR (SIGNED(y) * (1 - 2 * (SIGNED(y) == -1 && x == (source)1 << (bits - 1))) + (y == 0))
#define QUOTIENT (bits == 64 ? x / DIVISOR : (uint32_t)((double)x / (double)DIVISOR))
#define SIGNED_QUOTIENT \
    (source)(bits == 64 ? SIGNED(x) / SIGNED_DIVISOR : (int32_t)((double)SIGNED(x) / (double)SIGNED_DIVISOR))

static ALWAYS_INLINE uint32_t reverse_word(uint32_t x)
{
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    x = (x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f);
    return __builtin_bswap32(x);
}

#define REVERSED \
    (bits == 64 ? (uint64_t)reverse_word(x) << 32 | reverse_word((uint64_t)x >> 32) : reverse_word(x) >> SPARE_BITS)

/* clang-format off */
/*      opcode    nanoseconds  value */
#define INTEGER_OPS(OP) \
    OP(IADD,      1,  x + y) \
    OP(ISUB,      1,  x - y) \
    OP(IMUL,      1,  x * y) \
    OP(UDIV,      8,  QUOTIENT) \
    OP(SDIV,      8,  SIGNED_QUOTIENT) \
    OP(UREM,      8,  x - QUOTIENT * DIVISOR) \
    OP(SREM,      8,  x - SIGNED_QUOTIENT * (source)SIGNED_DIVISOR) \
    OP(UMIN,      1,  MIN(x, y)) \
    OP(UMAX,      1,  MAX(x, y)) \
    OP(SMIN,      1,  MIN(SIGNED(x), SIGNED(y))) \
    OP(SMAX,      1,  MAX(SIGNED(x), SIGNED(y))) \
    OP(AND,       1,  x & y) \
    OP(OR,        1,  x | y) \
    OP(XOR,       1,  x ^ y) \
    OP(SHL,       1,  x << SHIFT_COUNT) \
    OP(USHR,      1,  x >> SHIFT_COUNT) \
    OP(SSHR,      1,  SIGNED(x) >> SHIFT_COUNT) \
    OP(POPCOUNT,  4,  __builtin_popcountll(x)) \
    OP(CLZ,       5,  x ? __builtin_clzll(x) - (64 - bits) : bits) \
    OP(CTZ,       5,  x ? (unsigned)__builtin_ctzll(x) : bits) \
    OP(REVERSE,   3,  REVERSED)

#define INTEGER_COMPARISONS(OP) \
    OP(IEQ,       1,  x == y) \
    OP(INE,       1,  x != y) \
    OP(ULT,       1,  x < y) \
    OP(ULE,       1,  x <= y) \
    OP(SLT,       1,  SIGNED(x) < SIGNED(y)) \
    OP(SLE,       1,  SIGNED(x) <= SIGNED(y))

#define FLOAT_OPS(OP) \
    OP(FADD,      1,  x + y) \
    OP(FSUB,      1,  x - y) \
    OP(FMUL,      1,  x * y) \
    OP(FDIV,      2,  x / y) \
    OP(FFMA,      1,  _Generic(x, float: simd_fma(x, y, z), default: fma(x, y, z))) \
    OP(FMIN,      1,  MIN(x, y)) \
    OP(FMAX,      1,  MAX(x, y)) \
    OP(FNEG,      1,  -x) \
    OP(FABS,      1,  fabs(x)) \
    OP(FSQRT,     3,  sqrt(x)) \
    OP(FFLOOR,    1,  floor(x)) \
    OP(FCEIL,     1,  ceil(x)) \
    OP(FTRUNC,    1,  trunc(x)) \
    OP(FROUND,    1,  nearbyint(x))

#define FLOAT_COMPARISONS(OP) \
    OP(FEQ,       1,  x == y) \
    OP(FLT,       1,  x < y) \
    OP(FLE,       1,  x <= y)

/* A cast would be undefined where the IR's conversion is not. */
#define TO_INTEGER(whole, limit) (fabs(whole) < (source)(limit) ? (whole) : -(source)(limit))

/* The conversions between kinds of cells, where 32 stands for any width up to 32. */
/*      opcode     from  to  source    result    nanoseconds  value */
#define CONVERSIONS(OP) \
    OP(ZEXT,       32,   32, uint32_t, uint32_t, 1,  x) \
    OP(ZEXT,       32,   64, uint32_t, uint64_t, 2,  x) \
    OP(SEXT,       32,   32, uint32_t, uint32_t, 1,  SIGNED(x) & UINT32_MAX >> (32 - result_bits)) \
    OP(SEXT,       32,   64, uint32_t, int64_t,  2,  SIGNED(x)) \
    OP(TRUNC,      32,   32, uint32_t, uint32_t, 1,  x & UINT32_MAX >> (32 - result_bits)) \
    OP(TRUNC,      64,   32, uint64_t, uint32_t, 2,  (uint32_t)x & UINT32_MAX >> (32 - result_bits)) \
    OP(F2F,        32,   64, float,    double,   2,  x) \
    OP(F2F,        64,   32, double,   float,    2,  x) \
    OP(I2F,        32,   32, int32_t,  float,    1,  x) \
    OP(I2F,        32,   64, int32_t,  double,   2,  x) \
    OP(I2F,        64,   32, int64_t,  float,    8,  simd_keep_scalar((float)x)) \
    OP(I2F,        64,   64, int64_t,  double,   8,  x) \
    OP(U2F,        32,   32, uint32_t, float,    2,  x) \
    OP(U2F,        32,   64, uint32_t, double,   3,  x) \
    OP(U2F,        64,   32, uint64_t, float,    12, simd_keep_scalar((float)x)) \
    OP(U2F,        64,   64, uint64_t, double,   12, x) \
    OP(F2I,        32,   32, float,    int32_t,  1,  TO_INTEGER(x, 0x1p31)) \
    OP(F2I,        32,   64, float,    int64_t,  8,  TO_INTEGER(x, 0x1p63)) \
    OP(F2I,        64,   32, double,   int32_t,  2,  TO_INTEGER(x, 0x1p31)) \
    OP(F2I,        64,   64, double,   int64_t,  8,  TO_INTEGER(x, 0x1p63)) \
    OP(F2I_ROUND,  32,   32, float,    int32_t,  1,  TO_INTEGER(nearbyint(x), 0x1p31)) \
    OP(WINDOW,     32,   32, uint32_t, uint32_t, 1,  MIN(x + IR_WINDOW_BIAS, 2U * IR_WINDOW_BIAS))

#define PACKED_OPS(OP) \
    OP(ADD16X2,    x + y) \
    OP(SUB16X2,    x - y) \
    OP(MUL16X2,    x * y) \
    OP(UMULHI16X2, x * y >> 16) \
    OP(USUBSAT16X2, x - MIN(x, y))
/* clang-format on */

#define OP(id, nanoseconds, value)                                               \
    HANDLER(id##_narrow, uint32_t, uint32_t, step->source_bits & 31, CUT(value)) \
    HANDLER(id##_32, uint32_t, uint32_t, 32, value)                              \
    HANDLER(id##_64, uint64_t, uint64_t, 64, value)
INTEGER_OPS(OP)
#undef OP

#define OP(id, nanoseconds, value)                                     \
    HANDLER(id##_narrow, uint32_t, uint32_t, step->source_bits, value) \
    HANDLER(id##_32, uint32_t, uint32_t, 32, value)                    \
    HANDLER(id##_64, uint32_t, uint64_t, 64, value)
INTEGER_COMPARISONS(OP)
#undef OP

#define OP(id, nanoseconds, value) HANDLER(id##_32, float, float, 32, value) HANDLER(id##_64, double, double, 64, value)
FLOAT_OPS(OP)
#undef OP

#define OP(id, nanoseconds, value) \
    HANDLER(id##_32, uint32_t, float, 32, value) HANDLER(id##_64, uint32_t, double, 64, value)
FLOAT_COMPARISONS(OP)
#undef OP

#define OP(id, from, to, source_type, result_type, nanoseconds, value) \
    HANDLER(id##_##from##_##to, result_type, source_type, step->source_bits, value)
CONVERSIONS(OP)
#undef OP

#define OP(id, value)                                                              \
    static const struct step *id##_32(struct machine *m, const struct step *step)  \
    {                                                                              \
        const uint16_t *xs = register_at(m, step->offsets[0]);                     \
        const uint16_t *ys = register_at(m, step->offsets[1]);                     \
        uint16_t *restrict results = register_at(m, step->result.offset);          \
        _Pragma("omp simd") for (unsigned half = 0; half < 2 * LANE_COUNT; half++) \
        {                                                                          \
            uint32_t x = xs[half];                                                 \
            uint32_t y = ys[half];                                                 \
            results[half] = (uint16_t)(value);                                     \
        }                                                                          \
        return step + 1;                                                           \
    }
PACKED_OPS(OP)
#undef OP

HANDLER(dot_halves, uint32_t, int32_t, 32, (uint32_t)((int16_t)x *(int16_t)y) + (uint32_t)((x >> 16) * (y >> 16)))
HANDLER(select_32, uint32_t, uint32_t, 32, (y & -x) | (z & (x - 1)))

static const struct step *select_64(struct machine *m, const struct step *step)
{
    const uint32_t *conditions = words_at(m, step->offsets[0]);
    const uint64_t *if_true = register_at(m, step->offsets[1]);
    const uint64_t *if_false = register_at(m, step->offsets[2]);
    uint64_t *restrict results = register_at(m, step->result.offset);
    for_each_lane(lane)
        results[lane] =
            (if_true[lane] & -(uint64_t)conditions[lane]) | (if_false[lane] & (conditions[lane] - UINT64_C(1)));
    return step + 1;
}

/* Serves `f2f`, whose imm is 0, and `unpack_half`. */
static const struct step *widen_halves(struct machine *m, const struct step *step)
{
    const u32x8 *halves = register_at(m, step->offsets[0]);
    f32x8 *floats = register_at(m, step->result.offset);
    for (unsigned i = 0; i < LANE_COUNT / 8; i++)
        floats[i] = f32x8_from_halves(u32x8_to_u16(halves[i] >> 16 * (uint32_t)step->imm & UINT16_MAX));
    return step + 1;
}

static const struct step *narrow_to_halves(struct machine *m, const struct step *step)
{
    const f32x8 *floats = register_at(m, step->offsets[0]);
    u32x8 *halves = register_at(m, step->result.offset);
    for (unsigned i = 0; i < LANE_COUNT / 8; i++)
        halves[i] = u32x8_from_u16(f32x8_to_halves(floats[i]));
    return step + 1;
}

static const struct step *dot_bytes(struct machine *m, const struct step *step)
{
    const uint32_t *xs = words_at(m, step->offsets[0]);
    const uint32_t *ys = words_at(m, step->offsets[1]);
    union ir_dot dot = {.imm = step->imm};
    uint32_t x_sign = dot.bytes[0] == IR_BYTES_SIGNED ? 0x80 : 0;
    uint32_t y_sign = dot.bytes[1] == IR_BYTES_SIGNED ? 0x80 : 0;
    union cell sums = {0};
    for (unsigned i = 0; i < 32; i += 8)
        for_each_lane(lane)
            sums.words[lane] +=
                (((xs[lane] >> i & 0xff) ^ x_sign) - x_sign) * (((ys[lane] >> i & 0xff) ^ y_sign) - y_sign);
    *(union cell *)register_at(m, step->result.offset) = sums;
    return step + 1;
}

static const struct step *pick_bytes(struct machine *m, const struct step *step)
{
    const uint32_t *words = words_at(m, step->offsets[0]);
    union cell picked = {0};
    for (unsigned byte = 0; byte < 4; byte++) {
        unsigned from = step->imm >> 4 * byte & 7;
        uint32_t kept = from < 4 ? UINT8_MAX : 0;
        for_each_lane(lane)
            picked.words[lane] |= (words[lane] >> 8 * (from & 3) & kept) << 8 * byte;
    }
    *(union cell *)register_at(m, step->result.offset) = picked;
    return step + 1;
}

static const struct step *pack_bytes(struct machine *m, const struct step *step)
{
    union cell packed = {0};
    for (unsigned byte = 0; byte < 4; byte++) {
        const int32_t *integers = register_at(m, step->sources[byte].offset);
        for_each_lane(lane)
            packed.words[lane] |= (uint32_t)CLAMP(integers[lane], 0, UINT8_MAX) << 8 * byte;
    }
    *(union cell *)register_at(m, step->result.offset) = packed;
    return step + 1;
}

static const struct step *fold_once(struct machine *m, const struct step *step)
{
    uint64_t sources[] = {read_lane(m, step->sources[0], 0), read_lane(m, step->sources[step->source_count - 1], 0)};
    write_all_lanes(m, step->result, ir_fold(step->op, step->result.bits, step->source_bits, step->imm, sources));
    return step + 1;
}

static const struct step *swizzle_words(struct machine *m, const struct step *step)
{
    const uint32_t *words = words_at(m, step->offsets[0]);
    uint32_t *restrict results = words_at(m, step->result.offset);
    unsigned last_lane = m->bytecode->width - 1;
    for (unsigned lane = 0; lane < LANE_COUNT; lane++)
        results[lane] = words[step->imm >> 4 * lane & last_lane];
    return step + 1;
}

static const struct step *move_between_lanes(struct machine *m, const struct step *step)
{
    unsigned last_lane = m->bytecode->width - 1;
    for (unsigned lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t from = step->op == IR_SWIZZLE ? step->imm >> 4 * lane : words_at(m, step->offsets[1])[lane];
        write_lane(m, step->result, lane, read_lane(m, step->sources[0], from & last_lane));
    }
    return step + 1;
}

static const struct step *broadcast_lane(struct machine *m, const struct step *step)
{
    unsigned lane = words_at(m, step->offsets[1])[0] & (m->bytecode->width - 1);
    write_all_lanes(m, step->result, read_lane(m, step->sources[0], lane));
    return step + 1;
}

static const struct step *ballot(struct machine *m, const struct step *step)
{
    write_all_lanes(m, step->result, interpreter_true_lanes(words_at(m, step->offsets[0])) & m->all_lanes);
    return step + 1;
}

HANDLER(number_lanes, uint32_t, uint32_t, 32, lane)
HANDLER(mark_active, uint32_t, uint32_t, 32, m->mask >> lane & 1)

enum { NARROW, WORD, DOUBLE_WORD, WIDTH_CLASS_COUNT };

static struct implementation implement_by_width(const struct step *step)
{
    static const struct implementation table[IR_OP_COUNT][WIDTH_CLASS_COUNT] = {
#define OP(id, time, value) [IR_##id] = {{id##_narrow, time}, {id##_32, time}, {id##_64, 2 * (time)}},
        INTEGER_OPS(OP) INTEGER_COMPARISONS(OP)
#undef OP
#define OP(id, time, value) [IR_##id] = {[WORD] = {id##_32, time}, {id##_64, 2 * (time)}},
            FLOAT_OPS(OP) FLOAT_COMPARISONS(OP)
#undef OP
#define OP(id, value) [IR_##id][WORD] = {id##_32, 1},
                PACKED_OPS(OP)
#undef OP
                    [IR_SELECT] = {{select_32, 1}, {select_32, 1}, {select_64, 2}},
        [IR_SDOT16X2][WORD] = {dot_halves, 1},
        [IR_DOT8X4][WORD] = {dot_bytes, 4},
        [IR_UNPACK_HALF][WORD] = {widen_halves, 2},
        [IR_PICK_BYTES][WORD] = {pick_bytes, 3},
        [IR_PACK_BYTES][WORD] = {pack_bytes, 3},
        [IR_SWIZZLE] = {{swizzle_words, 5}, {swizzle_words, 5}, {move_between_lanes, 10}},
    };
    return table[step->op][step->source_bits == 64 ? DOUBLE_WORD : step->source_bits == 32 ? WORD : NARROW];
}

static struct implementation implement_conversion(const struct step *step)
{
    static const struct implementation table[IR_OP_COUNT][2][2] = {
#define OP(id, from, to, source, result, time, value) [IR_##id][(from) == 64][(to) == 64] = {id##_##from##_##to, time},
        CONVERSIONS(OP)
#undef OP
    };
    if (step->op == IR_F2F && MIN(step->source_bits, step->result.bits) == 16)
        return (struct implementation){step->source_bits == 16 ? widen_halves : narrow_to_halves, 2};
    return table[step->op][step->source_bits == 64][step->result.bits == 64];
}

struct implementation interpreter_implement_arithmetic(const struct step *step)
{
    enum { FOLD_NANOSECONDS = 6 };
    switch (step->op) {
    case IR_SHUFFLE: return (struct implementation){move_between_lanes, 10};
    case IR_READ_LANE: return (struct implementation){broadcast_lane, 2};
    case IR_BALLOT: return (struct implementation){ballot, 2};
    case IR_LANE: return (struct implementation){number_lanes, 1};
    case IR_ACTIVE: return (struct implementation){mark_active, 1};
    default: break;
    }
    struct implementation chosen = implement_by_width(step);
    if (!chosen.run)
        chosen = implement_conversion(step);

    /* What is slow in sixteen lanes is done in one if all lanes are alike. */
    bool folds =
        chosen.nanoseconds > FOLD_NANOSECONDS && step->result.is_uniform && ir_opcodes[step->op].flags & IR_FOLDS;
    return folds ? (struct implementation){fold_once, FOLD_NANOSECONDS} : chosen;
}
