/* Checks the structural rules of the IR, on which the passes and the back ends rely. See ir.h for the rules. */
#include <stdio.h>

#include "ir/passes.h"
#include "ir/types.h"

struct validator {
    const struct ir_program *program;
    ir_value *visible_until;
    LIST(ir_value) open;
    ir_value *first_jumps; /* to each block */
    bool after_jump, allows_escapes;
};

static bool same_widths(const struct ir_program *program, const struct ir_instr *a, const struct ir_instr *b)
{
    bool same = a->source_count == b->source_count;
    for (uint32_t i = 0; same && i < a->source_count; i++)
        same = a->sources[i] && ir_at(program, a->sources[i])->bits == ir_at(program, b->sources[i])->bits;
    return same;
}

/* All breaks to a block, and its results, agree on the widths. */
static const char *check_results(const struct validator *v, ir_value value)
{
    const struct ir_instr *instr = ir_at(v->program, value);
    if (instr->op == IR_BREAK) {
        ir_value *first = &v->first_jumps[instr->link];
        *first = *first ? *first : value;
        return same_widths(v->program, instr, ir_at(v->program, *first)) ? NULL : "the breaks to a block differ";
    }
    if (instr->op != IR_RESULT || ir_at(v->program, instr->sources[0])->op != IR_BLOCK)
        return NULL;
    const struct ir_instr *jump = ir_at(v->program, v->first_jumps[instr->sources[0]]);
    bool fits = instr->imm < jump->source_count && ir_at(v->program, jump->sources[instr->imm])->bits == instr->bits;
    return fits ? NULL : "a result that does not fit its block";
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
                                     !same_widths(v->program, instr, ir_at(v->program, innermost))))
        return "a continue that does not fit the loop around it";
    const struct ir_instr *target = ir_at(v->program, instr->link);
    if (instr->op == IR_BREAK && (target->op != IR_BLOCK || target->link < value))
        return "a break outside its block";
    return check_results(v, value);
}

/* Before promotion, a value may be used outside its construct. A variable never may. */
static bool is_visible(const struct validator *v, ir_value source, ir_value use)
{
    return source < use &&
           (v->visible_until[source] >= use || (v->allows_escapes && ir_at(v->program, source)->op != IR_VARIABLE));
}

static const char *check_instr(const struct validator *v, ir_value value)
{
    const struct ir_instr *instr = ir_at(v->program, value);
    int expected = ir_opcodes[instr->op].source_count;
    if (expected != IR_ANY_COUNT && instr->source_count != (uint32_t)expected)
        return "wrong number of sources";
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value source = instr->sources[i];
        if (source && !is_visible(v, source, value))
            return "a source is not visible here";
    }
    const char *fault = check_structure(v, value);
    return fault ? fault : ir_check_types(v->program, instr);
}

static const char *validate(struct arena *arena, const struct ir_program *program, bool allows_escapes)
{
    struct validator v = {
        .program = program,
        .visible_until = ARENA_NEW(arena, ir_value, program->code.count),
        .first_jumps = ARENA_NEW(arena, ir_value, program->code.count),
        .allows_escapes = allows_escapes,
    };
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

const char *ir_validate(struct arena *arena, const struct ir_program *program)
{
    return validate(arena, program, false);
}

const char *ir_validate_fresh(struct arena *arena, const struct ir_program *program)
{
    return validate(arena, program, true);
}
