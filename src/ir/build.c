/* The builder's helpers that take more than an instruction or two. */
#include "ir/build.h"

#include "image/texel.h"

ir_value ir_float(struct ir_builder *b, unsigned bits, double value)
{
    uint64_t wide;
    memcpy(&wide, &value, sizeof wide);
    return ir_const(b, bits, bits == 64 ? wide : bits == 32 ? float_bits((float)value) : half_from_float((float)value));
}

static ir_value resize(struct ir_builder *b, ir_value x, unsigned bits, enum ir_op extend)
{
    return bits == ir_bits(b, x) ? x : IR_EMIT(b, bits < ir_bits(b, x) ? IR_TRUNC : extend, bits, 0, x);
}

ir_value ir_uresize(struct ir_builder *b, ir_value x, unsigned bits)
{
    return resize(b, x, bits, IR_ZEXT);
}

ir_value ir_sresize(struct ir_builder *b, ir_value x, unsigned bits)
{
    return resize(b, x, bits, IR_SEXT);
}

/*
 * Converts a double to a float with rounding to odd: it truncates, and sets the last bit if that lost anything. Going
 * to a half through a float that is rounded to nearest could round twice, because the first step may land exactly on a
 * tie of the second. The odd last bit acts as a sticky bit and prevents that.
 */
static ir_value narrow_to_odd(struct ir_builder *b, ir_value x)
{
    ir_value nearest = IR_EMIT(b, IR_F2F, 32, 0, x);
    ir_value exact = ir_fabs(b, x);
    ir_value rounded = ir_fabs(b, IR_EMIT(b, IR_F2F, 64, 0, nearest));
    ir_value too_large = ir_flt(b, exact, rounded);
    ir_value too_small = ir_flt(b, rounded, exact);
    ir_value toward_zero = ir_isub(b, nearest, ir_uresize(b, too_large, 32));
    return ir_or(b, toward_zero, ir_uresize(b, ir_or(b, too_large, too_small), 32));
}

ir_value ir_fresize(struct ir_builder *b, ir_value x, unsigned bits)
{
    unsigned from = ir_bits(b, x);
    if (from == bits)
        return x;
    if (from != 32 && bits != 32)
        x = from == 64 ? narrow_to_odd(b, x) : IR_EMIT(b, IR_F2F, 32, 0, x);
    return IR_EMIT(b, IR_F2F, bits, 0, x);
}

/*
 * The IR converts only to signed integers, and gives the lowest one, which is negative, if the value does not fit. In
 * that case we convert x - 2^(bits - 1) instead, and set the top bit.
 */
ir_value ir_f2u(struct ir_builder *b, ir_value x, unsigned bits)
{
    uint64_t top = UINT64_C(1) << (bits - 1);
    ir_value low = IR_EMIT(b, IR_F2I, bits, 0, ir_fmax_imm(b, x, 0));
    ir_value high = ir_or_imm(b, IR_EMIT(b, IR_F2I, bits, 0, ir_fsub_imm(b, x, (double)top)), top);
    high = ir_select(b, ir_flt_imm(b, x, 2 * (double)top), high, ir_const(b, bits, UINT64_MAX));
    return ir_select(b, ir_slt_imm(b, low, 0), high, low);
}

ir_value ir_join_words(struct ir_builder *b, ir_value low, ir_value high)
{
    return ir_or(b, ir_uresize(b, low, 64), ir_shl_imm(b, ir_uresize(b, high, 64), 32));
}

ir_value ir_word_of(struct ir_builder *b, ir_value wide, unsigned index)
{
    assert(index < 2);
    return ir_uresize(b, ir_ushr_imm(b, wide, 32 * (uint64_t)index), 32);
}

ir_value ir_compare(struct ir_builder *b, VkCompareOp op, bool is_float, ir_value x, ir_value y)
{
    enum ir_op less = is_float ? IR_FLT : IR_ULT;
    enum ir_op at_most = is_float ? IR_FLE : IR_ULE;
    enum ir_op equal = is_float ? IR_FEQ : IR_IEQ;
    switch (op) {
    case VK_COMPARE_OP_LESS: return IR_EMIT(b, less, 1, 0, x, y);
    case VK_COMPARE_OP_LESS_OR_EQUAL: return IR_EMIT(b, at_most, 1, 0, x, y);
    case VK_COMPARE_OP_GREATER: return IR_EMIT(b, less, 1, 0, y, x);
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return IR_EMIT(b, at_most, 1, 0, y, x);
    case VK_COMPARE_OP_EQUAL: return IR_EMIT(b, equal, 1, 0, x, y);
    case VK_COMPARE_OP_NOT_EQUAL: return ir_not(b, IR_EMIT(b, equal, 1, 0, x, y));
    default: return ir_bool(b, op == VK_COMPARE_OP_ALWAYS);
    }
}

ir_value ir_swizzle(struct ir_builder *b, ir_value x, unsigned keep, unsigned flip)
{
    uint64_t nibbles = 0;
    for (unsigned lane = 0; lane < SUBGROUP_SIZE; lane++)
        nibbles |= (uint64_t)(((lane & keep) ^ flip) % SUBGROUP_SIZE) << 4 * lane;
    return IR_EMIT(b, IR_SWIZZLE, ir_bits(b, x), nibbles, x);
}

ir_value ir_derivative(struct ir_builder *b, ir_value x, unsigned axis, bool fine)
{
    assert(axis < 2);
    unsigned step = 1U << axis;
    unsigned keep = fine ? ~step : ~3U;
    return ir_fsub(b, ir_swizzle(b, x, keep, step), ir_swizzle(b, x, keep, 0));
}

ir_value ir_any_lane(struct ir_builder *b, ir_value condition)
{
    return ir_ine_imm(b, IR_EMIT(b, IR_BALLOT, 32, 0, condition), 0);
}

ir_value ir_every_lane(struct ir_builder *b, ir_value condition)
{
    return ir_ieq_imm(b, IR_EMIT(b, IR_BALLOT, 32, 0, condition), low_bits(b->program.width));
}

ir_value ir_active_ballot(struct ir_builder *b, ir_value condition)
{
    return IR_EMIT(b, IR_BALLOT, 32, 0, ir_and(b, ir_nullary(b, IR_ACTIVE, 1, 0), condition));
}

ir_value ir_read_first(struct ir_builder *b, ir_value x)
{
    return ir_read_lane(b, x, ir_ctz(b, ir_active_ballot(b, ir_bool(b, true))));
}

ir_value ir_variable(struct ir_builder *b, ir_value first_value)
{
    ir_value variable = ir_nullary(b, IR_VARIABLE, 32, 1);
    if (first_value)
        ir_set(b, variable, first_value);
    return variable;
}

ir_value ir_get(struct ir_builder *b, ir_value variable, unsigned bits)
{
    return IR_EMIT(b, IR_GET, bits, 0, variable, ir_u32(b, 0));
}

void ir_set(struct ir_builder *b, ir_value variable, ir_value value)
{
    IR_EMIT(b, IR_SET, 0, 0, variable, ir_u32(b, 0), value);
}

static uint64_t access_imm(unsigned flags, unsigned components, enum ir_atomic atomic)
{
    union ir_access access = {.imm = 0};
    access.flags = flags;
    access.hints = flags >> 8;
    access.components = components;
    access.atomic = atomic;
    return access.imm;
}

ir_value ir_load(struct ir_builder *b, struct ir_address address, unsigned bits)
{
    return IR_EMIT(b, IR_LOAD, bits, access_imm(address.flags, 1, 0), address.base, address.offset, address.limit);
}

void ir_load_vector(struct ir_builder *b, struct ir_address address, unsigned bits, unsigned count, ir_value *values)
{
    assert(count <= IR_MAX_COMPONENTS);
    uint64_t imm = access_imm(address.flags, count, 0);
    ir_value load = IR_EMIT(b, IR_LOAD, bits, imm, address.base, address.offset, address.limit);
    for (unsigned i = 0; i < count; i++)
        values[i] = count == 1 ? load : ir_result(b, load, i, bits);
}

void ir_store_vector(struct ir_builder *b, struct ir_address address, unsigned count, const ir_value *values)
{
    assert(count <= IR_MAX_COMPONENTS);
    ir_value sources[IR_OPERAND + IR_MAX_COMPONENTS] = {address.base, address.offset, address.limit};
    memcpy(&sources[IR_OPERAND], values, count * sizeof *values);
    ir_emit(b, IR_STORE, 0, access_imm(address.flags, count, 0), IR_OPERAND + count, sources);
}

ir_value ir_atomic(struct ir_builder *b, enum ir_atomic atomic, struct ir_address address, ir_value operand,
                   ir_value comparand)
{
    return IR_EMIT(b, IR_ATOMIC, ir_bits(b, operand), access_imm(address.flags, 1, atomic), address.base,
                   address.offset, address.limit, operand, comparand);
}

struct ir_for ir_push_for(struct ir_builder *b, ir_value end, uint32_t step)
{
    assert(step > 0);
    ir_value zero = ir_u32(b, 0);

    /* A body that runs once needs no loop. The step of 0 tells ir_pop_for() that there is nothing to close. */
    if (ir_is_const(b, end) && ir_def(b, end)->imm <= step)
        return (struct ir_for){.index = zero};
    ir_value exit = ir_push_block(b);
    ir_value loop = ir_push_loop(b, 1, &zero);
    return (struct ir_for){exit, IR_EMIT(b, IR_PARAM, 32, 0, loop), end, step};
}

void ir_pop_for(struct ir_builder *b, const struct ir_for *loop)
{
    if (!loop->step)
        return;
    ir_value next = ir_iadd_imm(b, loop->index, loop->step);
    ir_break_if(b, ir_ule(b, loop->end, next), loop->exit);
    ir_continue_with(b, 1, &next);
    ir_pop_loop(b);
    ir_pop_block(b, loop->exit);
}
