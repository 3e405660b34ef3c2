/* Checks the rules that passes and the back end rely on. */
#include <stdio.h>

#include "ir/passes.h"

struct validator {
    const struct ir_program *program;
    ir_value *visible_until;
    LIST(ir_value) open;
    bool after_jump;
};

static unsigned source_bits(const struct ir_program *program, const struct ir_instr *instr, unsigned index)
{
    return ir_at(program, instr->sources[index])->bits;
}

static bool is_conversion(enum ir_op op)
{
    return op >= IR_ZEXT && op <= IR_F2I_ROUND;
}

static const char *check_widths(const struct ir_program *program, const struct ir_instr *instr)
{
    if ((instr->op == IR_IF || instr->op == IR_SELECT || instr->op == IR_BALLOT) && source_bits(program, instr, 0) != 1)
        return "the condition is not 1 bit wide";
    if (instr->op == IR_LOAD || instr->op == IR_STORE || instr->op == IR_ATOMIC)
        if (source_bits(program, instr, IR_BASE) != 64 || source_bits(program, instr, IR_OFFSET) != 32)
            return "an address needs a base of 64 bits and an offset of 32";
    if (!ir_has_flag(instr, IR_FOLDS) || is_conversion(instr->op))
        return NULL;

    unsigned bits = source_bits(program, instr, instr->source_count - 1);
    for (uint32_t i = instr->op == IR_SELECT; i < instr->source_count; i++)
        if (source_bits(program, instr, i) != bits)
            return "the sources differ in width";
    if (instr->bits != 1 && instr->bits != bits)
        return "the result differs in width from the sources";
    return ir_has_flag(instr, IR_FLOAT) && bits < 32 ? "float arithmetic needs 32 or 64 bits" : NULL;
}

static const char *check_structure(const struct validator *v, ir_value value)
{
    const struct ir_instr *instr = ir_at(v->program, value);
    ir_value innermost = v->open.count ? LIST_LAST(v->open) : IR_NONE;
    if (instr->op == IR_END) {
        enum ir_op op = ir_at(v->program, innermost)->op;
        if (!innermost || instr->link != innermost || ir_at(v->program, innermost)->link != value)
            return "an end without its opener";
        return (op == IR_BLOCK || op == IR_LOOP) && !v->after_jump ? "a block or loop must end in a jump" : NULL;
    }
    if (v->after_jump)
        return "unreachable code";
    if (instr->op == IR_CONTINUE && (instr->link != innermost || ir_at(v->program, innermost)->op != IR_LOOP ||
                                     instr->source_count != ir_at(v->program, innermost)->source_count))
        return "a continue that does not fit the loop around it";
    const struct ir_instr *target = ir_at(v->program, instr->link);
    if (instr->op == IR_BREAK && (target->op != IR_BLOCK || target->link < value))
        return "a break outside its block";
    return NULL;
}

static const char *check_instr(const struct validator *v, ir_value value)
{
    const struct ir_instr *instr = ir_at(v->program, value);
    int expected = ir_opcodes[instr->op].source_count;
    if (expected != IR_ANY_COUNT && instr->source_count != (uint32_t)expected)
        return "wrong number of sources";
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value source = instr->sources[i];
        if (source && (source >= value || v->visible_until[source] < value))
            return "a source is not visible here";
    }
    const char *fault = check_structure(v, value);
    return fault ? fault : check_widths(v->program, instr);
}

const char *ir_validate(struct arena *arena, const struct ir_program *program)
{
    struct validator v = {.program = program, .visible_until = ARENA_NEW(arena, ir_value, program->code.count)};
    uint32_t line = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_NOP)
            continue;
        v.visible_until[value] =
            v.open.count && !ir_is_literal(instr) ? ir_at(program, LIST_LAST(v.open))->link : UINT32_MAX;
        if (ir_is_literal(instr))
            continue;

        line++;
        const char *fault = check_instr(&v, value);
        if (fault) {
            enum { LINE_BYTES = 160 };
            char *text = arena_alloc(arena, LINE_BYTES);
            snprintf(text, LINE_BYTES, "line %u, %s: %s", line, ir_opcodes[instr->op].name, fault);
            return text;
        }
        v.after_jump = ir_is_jump(instr) || (instr->op == IR_END && ir_at(program, instr->link)->op == IR_LOOP);
        if (ir_has_flag(instr, IR_OPENS))
            LIST_PUSH(arena, v.open, value);
        v.open.count -= instr->op == IR_END && v.open.count;
    }
    return v.open.count ? "a construct has no end" : NULL;
}
