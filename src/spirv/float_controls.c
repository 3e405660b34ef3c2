/*
 * The execution modes RoundingModeRTZ and DenormFlushToZero, and OpFmaKHR (Vulkan, "Precision and Operation of SPIR-V
 * Instructions"). Each width of float has its own modes.
 *
 * Toward zero, every step of the instruction rounds that way. For halves the steps are floats, and rounding toward zero
 * twice is the same as once. Flushing applies to an instruction's operands and to its result, not to its steps.
 */
#include <spirv/unified1/GLSL.std.450.h>

#include "spirv/translator.h"

void spirv_note_float_mode(struct translator *t, const struct instruction *in)
{
    SpvExecutionMode mode = spirv_word(t, in, 1);
    if (mode != SpvExecutionModeRoundingModeRTZ && mode != SpvExecutionModeDenormFlushToZero)
        return;
    uint32_t bits = spirv_word(t, in, 2);
    if (bits != 16 && bits != 32 && bits != 64)
        spirv_reject(t, "%s names floats of %u bits", SpvExecutionModeToString(mode), bits);
    *(mode == SpvExecutionModeRoundingModeRTZ ? &t->truncated_widths : &t->flushed_widths) |= bits;
}

/* 0 unless the type is made of IEEE 754 floats. */
static unsigned float_width(const struct type *type)
{
    return type->is_float ? type->bits : 0;
}

static bool is_glsl(const struct translator *t, const struct instruction *in, enum GLSLstd450 function)
{
    return in->op == SpvOpExtInst && spirv_word(t, in, 1) == function;
}

/* Instructions that only move floats between lanes, or to and from integers, must keep their bits. */
static bool moves_floats(const struct translator *t, const struct instruction *in)
{
    if (in->op == SpvOpExtInst)
        return is_glsl(t, in, GLSLstd450PackDouble2x32) || is_glsl(t, in, GLSLstd450UnpackDouble2x32);
    bool is_reduction = in->op >= SpvOpGroupNonUniformIAdd && in->op <= SpvOpGroupNonUniformLogicalXor;
    return in->op >= SpvOpGroupNonUniformElect && in->op != SpvOpFmaKHR && !is_reduction;
}

void spirv_push_float_controls(struct translator *t, const struct instruction *in)
{
    t->is_flushing = t->flushed_widths && !moves_floats(t, in);
    if (!t->truncated_widths)
        return;
    unsigned bits = is_glsl(t, in, GLSLstd450PackHalf2x16) ? 16 : float_width(spirv_type_at(t, in->type_id));
    t->b->rounds_toward_zero = t->truncated_widths & bits && in->op != SpvOpQuantizeToF16 &&
                               !spirv_has_decoration(t, in->result_id, NO_MEMBER, SpvDecorationFPRoundingMode);
}

/* x is a float of any width, which is flushed if it is below the least normal number of `model_bits` bits. */
static ir_value flush(struct ir_builder *b, ir_value x, unsigned model_bits)
{
    unsigned bits = ir_bits(b, x);
    uint64_t sign = UINT64_C(1) << (bits - 1);
    ir_value least = ir_float(b, bits, model_bits == 16 ? 0x1p-14 : model_bits == 32 ? 0x1p-126 : 0x1p-1022);
    return ir_select(b, ir_ult(b, ir_and_imm(b, x, ~sign), least), ir_and_imm(b, x, sign), x);
}

ir_value spirv_flush_operand(const struct translator *t, const struct type *type, ir_value x)
{
    return t->flushed_widths & float_width(type) ? flush(t->b, x, type->bits) : x;
}

void spirv_pop_float_controls(struct translator *t, const struct instruction *in, struct value *result)
{
    const struct type *type = is_glsl(t, in, GLSLstd450ModfStruct) ? spirv_operand(t, in, 2)->type : result->type;
    unsigned bits = is_glsl(t, in, GLSLstd450UnpackHalf2x16) && t->flushed_widths & 16 ? 16 : float_width(type);
    bool flushes = t->is_flushing && t->flushed_widths & bits;

    /* A later sum must not fuse with a product that it would then see unrounded. */
    if (flushes || t->b->rounds_toward_zero)
        result->factors[0] = result->factors[1] = NULL;
    t->b->rounds_toward_zero = t->is_flushing = false;
    for (uint32_t i = 0; flushes && i < result->type->part_count; i++)
        result->parts[i] = flush(t->b, spirv_part(t, result, i), bits);
}

/*
 * Halves are fused as doubles. As a float, a product that lies on a tie between two halves could lose a tiny z, and
 * then be rounded the wrong way. A double has room for both whenever the result is finite.
 */
void spirv_translate_fma(struct translator *t, const struct instruction *in)
{
    struct value *result = spirv_new_value(t, spirv_type_at(t, in->type_id));
    unsigned bits = float_width(result->type);
    if (!bits || (result->type->kind != TYPE_FLOAT && result->type->kind != TYPE_VECTOR))
        spirv_reject(t, "OpFmaKHR cannot make a value of type %%%u", in->type_id);
    spirv_push_float_controls(t, in);
    unsigned wide = bits == 16 && !t->b->rounds_toward_zero ? 64 : MAX(bits, 32);
    for (uint32_t i = 0; i < result->type->part_count; i++) {
        ir_value terms[3];
        for (unsigned term = 0; term < ARRAY_SIZE(terms); term++)
            terms[term] = ir_fresize(t->b, spirv_part(t, spirv_operand(t, in, term), i), wide);
        result->parts[i] = ir_fresize(t->b, ir_ffma(t->b, terms[0], terms[1], terms[2]), bits);
    }
    spirv_pop_float_controls(t, in, result);
    spirv_id_at(t, in->result_id)->value = result;
}

bool spirv_controls_atomic(const struct translator *t, enum ir_atomic atomic, unsigned bits)
{
    unsigned widths = t->flushed_widths | (atomic == IR_ATOMIC_FADD ? t->truncated_widths : 0);
    return ir_atomic_is_float(atomic) && widths & bits;
}

/* As in the IR's atomics, a number wins over a NaN, and -0 is less than +0. */
ir_value spirv_atomic_update(struct translator *t, enum ir_atomic atomic, ir_value old, ir_value operand)
{
    struct ir_builder *b = t->b;
    unsigned bits = ir_bits(b, old);
    if (t->flushed_widths & bits) {
        old = flush(b, old, bits);
        operand = flush(b, operand, bits);
    }
    ir_value x = widen(b, old);
    ir_value y = widen(b, operand);
    ir_value result;
    if (atomic == IR_ATOMIC_FADD) {
        b->rounds_toward_zero = t->truncated_widths & bits;
        result = ir_fresize(b, ir_fadd(b, x, y), bits);
        b->rounds_toward_zero = false;
    } else {
        bool is_min = atomic == IR_ATOMIC_FMIN;
        ir_value replaces = ir_or(b, ir_flt(b, is_min ? y : x, is_min ? x : y), ir_is_nan(b, x));
        result = ir_select(b, ir_feq(b, x, y), is_min ? ir_or(b, old, operand) : ir_and(b, old, operand),
                           ir_select(b, replaces, operand, old));
    }
    return t->flushed_widths & bits ? flush(b, result, bits) : result;
}
