/*
 * Makes the bits of NaNs the same everywhere. Which NaN an operation gives depends on the CPU and on the order in which
 * LLVM puts its operands. So every NaN that a float operation gives counts as the canonical one, and this pass makes it
 * so wherever its bits can be seen: in stores, calls and integer operations.
 *
 *     %1 = fadd %a, %b             %1 = fadd %a, %b
 *     %2 = fmul %1, %c     =>      %2 = fmul %1, %c
 *     store %2                     %3 = select (feq %2, %2), %2, NaN
 *                                  store %3
 *
 * A value that is only moved keeps its bits. Selects, lane shuffles, params and results merge values. If a merge has
 * only made values, it is made canonical where it is seen. If it has moved ones too, the made ones are made canonical
 * on their way in.
 *
 * Lowering takes floats apart in places where a NaN's bits cannot reach the result, as in a logarithm whose result is a
 * NaN anyway. It says so with `raw_bits`, which this pass removes.
 */
#include <float.h>
#include <math.h>

#include "ir/passes.h"
#include "ir/rewrite.h"

/* A merge has the highest origin among its inputs. */
enum origin {
    ORIGIN_NO_NAN,
    ORIGIN_MADE,
    ORIGIN_MOVED,
};

/* What a float of 32 bits may be. Most values that fixed function takes apart are clamped, and so need nothing. */
struct range {
    bool may_be_nan;
    double low, high;
};

struct facts {
    enum origin origin;
    bool is_seen; /* something reads its bits */
    struct range range;
    ir_value *merges; /* of a block or loop: its results or params */
};

struct analysis {
    const struct ir_program *program;
    struct facts *facts;
    bool has_changed;
};

static const struct range any_float = {true, -INFINITY, INFINITY};

static double magnitude(struct range range)
{
    return range.may_be_nan ? INFINITY : MAX(-range.low, range.high);
}

/* The result of arithmetic on finite numbers is no NaN. The margin covers its rounding. */
static struct range up_to(double bound)
{
    return bound < FLT_MAX / 2 ? (struct range){false, -bound * 1.001, bound * 1.001} : any_float;
}

static struct range range_of(const struct analysis *a, const struct ir_instr *instr)
{
    struct range s[3] = {any_float, any_float, any_float};
    for (uint32_t i = 0; i < MIN(instr->source_count, 3); i++)
        s[i] = a->facts[instr->sources[i]].range;
    double constant = float_from_bits((uint32_t)instr->imm);
    switch (instr->bits == 32 ? instr->op : IR_NOP) {
    case IR_CONST: return isnan(constant) ? any_float : (struct range){false, constant, constant};
    case IR_I2F:
    case IR_U2F: return up_to(0x1p64);
    case IR_FADD:
    case IR_FSUB: return up_to(magnitude(s[0]) + magnitude(s[1]));
    case IR_FMUL: return up_to(magnitude(s[0]) * magnitude(s[1]));
    case IR_FFMA: return up_to(magnitude(s[0]) * magnitude(s[1]) + magnitude(s[2]));
    case IR_FFLOOR:
    case IR_FCEIL:
    case IR_FTRUNC:
    case IR_FROUND: return up_to(magnitude(s[0]) + 1);
    case IR_FNEG:
    case IR_FABS: return up_to(magnitude(s[0]));
    case IR_FMIN: /* These two give their second source if either is a NaN. */
        return (struct range){s[1].may_be_nan, MIN(s[0].low, s[1].low),
                              s[0].may_be_nan ? s[1].high : MIN(s[0].high, s[1].high)};
    case IR_FMAX:
        return (struct range){s[1].may_be_nan, s[0].may_be_nan ? s[1].low : MAX(s[0].low, s[1].low),
                              MAX(s[0].high, s[1].high)};
    case IR_SELECT:
        return (struct range){s[1].may_be_nan || s[2].may_be_nan, MIN(s[1].low, s[2].low), MAX(s[1].high, s[2].high)};
    default: return any_float;
    }
}

/* The value into which a source is merged, or IR_NONE if the instruction does something else with it. */
static ir_value merged_into(const struct analysis *a, ir_value value, uint32_t source)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    switch (instr->op) {
    case IR_SELECT: return source ? value : IR_NONE;
    case IR_READ_LANE:
    case IR_SHUFFLE:
    case IR_SWIZZLE: return source ? IR_NONE : value;
    case IR_LOOP: return a->facts[value].merges[source];
    case IR_BREAK:
    case IR_CONTINUE: return a->facts[instr->link].merges[source];
    default: return IR_NONE;
    }
}

static bool is_merge(const struct analysis *a, const struct ir_instr *instr)
{
    return instr->op == IR_SELECT || instr->op == IR_READ_LANE || instr->op == IR_SHUFFLE || instr->op == IR_SWIZZLE ||
           instr->op == IR_PARAM || (instr->op == IR_RESULT && a->facts[instr->sources[0]].merges);
}

static bool is_nan_pattern(uint64_t value, unsigned bits)
{
    uint64_t infinity = ir_canonical_nan(bits) & (ir_canonical_nan(bits) - 1);
    return (value & low_bits(bits - 1)) > infinity;
}

/* A merge starts as ORIGIN_NO_NAN, and rises with its inputs. */
static enum origin first_origin(const struct analysis *a, ir_value value)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    if (instr->bits < 16 || is_merge(a, instr))
        return ORIGIN_NO_NAN;
    if (ir_is_literal(instr))
        return is_nan_pattern(instr->imm, instr->bits) ? ORIGIN_MOVED : ORIGIN_NO_NAN;
    if (!ir_op_makes_float(instr->op))
        return ORIGIN_MOVED;
    const struct facts *number = &a->facts[instr->op == IR_F2F ? instr->sources[0] : value];
    return number->range.may_be_nan && instr->op != IR_I2F && instr->op != IR_U2F ? ORIGIN_MADE : ORIGIN_NO_NAN;
}

static void gather_facts(struct analysis *a, struct arena *arena)
{
    a->facts[IR_NONE].range = any_float;
    ir_for_each(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        struct facts *opener = &a->facts[instr->op == IR_BREAK ? instr->link : value];
        if ((instr->op == IR_LOOP || instr->op == IR_BREAK) && !opener->merges)
            opener->merges = ARENA_NEW(arena, ir_value, instr->source_count);
        if ((instr->op == IR_PARAM || instr->op == IR_RESULT) && is_merge(a, instr))
            a->facts[instr->sources[0]].merges[instr->imm] = value;
        a->facts[value].range = range_of(a, instr);
        a->facts[value].origin = first_origin(a, value);
    }
}

static void spread_origins(struct analysis *a)
{
    ir_for_each(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        for (uint32_t i = 0; i < instr->source_count; i++) {
            ir_value merge = merged_into(a, value, i);
            enum origin origin = a->facts[instr->sources[i]].origin;
            if (merge && origin > a->facts[merge].origin) {
                a->facts[merge].origin = origin;
                a->has_changed |= merge < value;
            }
        }
    }
}

/* Whether an instruction can tell one NaN from another in this source, or passes it to a merge that keeps its bits. */
static bool sees_bits(const struct analysis *a, ir_value value, uint32_t source)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    ir_value merge = merged_into(a, value, source);
    if (merge)
        return a->facts[merge].origin == ORIGIN_MOVED && a->facts[merge].is_seen;
    return !ir_op_reads_floats(instr->op) && instr->op != IR_RAW_BITS && instr->op != IR_LOOP && !ir_is_jump(instr);
}

static void spread_sight(struct analysis *a)
{
    ir_for_each_reverse(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        for (uint32_t i = 0; i < instr->source_count; i++) {
            struct facts *source = &a->facts[instr->sources[i]];
            if (!source->is_seen && sees_bits(a, value, i)) {
                source->is_seen = true;
                a->has_changed |= ir_at(a->program, instr->sources[i])->op == IR_PARAM;
            }
        }
    }
}

static ir_value make_canonical(struct ir_builder *b, ir_value x)
{
    unsigned bits = ir_bits(b, x);
    ir_value nan = ir_const(b, bits, ir_canonical_nan(bits));
    if (bits > 16)
        return ir_select(b, ir_feq(b, x, x), x, nan);

    /* The canonical NaN converts to the canonical NaN, and 32 bits are the cheaper width to test. */
    if (ir_def(b, x)->op == IR_F2F)
        return IR_EMIT(b, IR_F2F, 16, 0, make_canonical(b, ir_def(b, x)->sources[0]));
    const uint16_t infinity = 0x7c00;
    return ir_select(b, ir_ule_imm(b, ir_and_imm(b, x, INT16_MAX), infinity), x, nan);
}

struct ir_program ir_canonicalize_nans(struct arena *arena, const struct ir_program *program)
{
    struct analysis a = {program, ARENA_NEW(arena, struct facts, program->code.count), false};
    gather_facts(&a, arena);
    do {
        a.has_changed = false;
        spread_origins(&a);
    } while (a.has_changed);
    do {
        a.has_changed = false;
        spread_sight(&a);
    } while (a.has_changed);

    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        ir_value *sources = ir_rewritten_sources(&rewrite, value);
        for (uint32_t i = 0; i < instr->source_count; i++)
            if (a.facts[instr->sources[i]].origin == ORIGIN_MADE && sees_bits(&a, value, i))
                sources[i] = make_canonical(&b, sources[i]);
        if (instr->op == IR_RAW_BITS)
            rewrite.map[value] = sources[0];
        else
            ir_copy_with(&rewrite, value, instr->source_count, sources);
    }
    return b.program;
}
