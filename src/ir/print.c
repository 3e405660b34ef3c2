/*
 * The text form: a line an instruction, numbered afresh, with constants in place and the imm in brackets.
 *
 *     %2:32 = iadd %1, 0x10:32
 *     break %0 %2
 */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "ir/ir.h"

struct printer {
    struct arena *arena;
    const struct ir_program *program;
    LIST(char) text;
    uint32_t *names, name_count;
};

static PRINTF_LIKE(2) void print(struct printer *p, const char *format, ...)
{
    char buffer[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer, sizeof buffer, format, arguments);
    va_end(arguments);
    for (const char *c = buffer; *c; c++)
        LIST_PUSH(p->arena, p->text, *c);
}

static void print_source(struct printer *p, ir_value value)
{
    const struct ir_instr *instr = ir_at(p->program, value);
    if (!value)
        print(p, "_");
    else if (instr->op == IR_UNDEF)
        print(p, "undef:%u", instr->bits);
    else if (instr->op == IR_CONST)
        print(p, instr->imm < 4096 ? "%" PRIu64 ":%u" : "0x%" PRIx64 ":%u", instr->imm, instr->bits);
    else
        print(p, "%%%u", p->names[value]);
}

static void print_instr(struct printer *p, ir_value value)
{
    const struct ir_instr *instr = ir_at(p->program, value);
    if (instr->bits || instr->op == IR_BLOCK || instr->op == IR_LOOP) {
        p->names[value] = p->name_count++;
        print(p, instr->bits ? "%%%u:%u = " : "%%%u = ", p->names[value], instr->bits);
    }
    print(p, "%s", ir_opcodes[instr->op].name);
    if (instr->imm)
        print(p, instr->imm < 10 ? "[%" PRIu64 "]" : "[0x%" PRIx64 "]", instr->imm);
    if (instr->op == IR_BREAK)
        print(p, " %%%u", p->names[instr->link]);
    for (uint32_t i = 0; i < instr->source_count; i++) {
        print(p, i ? ", " : " ");
        print_source(p, instr->sources[i]);
    }
    print(p, "\n");
}

char *ir_print(struct arena *arena, const struct ir_program *program)
{
    struct printer p = {.arena = arena, .program = program, .names = ARENA_NEW(arena, uint32_t, program->code.count)};
    unsigned depth = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_NOP || ir_is_literal(instr))
            continue;
        depth -= instr->op == IR_END;
        for (unsigned i = 0; i < depth; i++)
            print(&p, "  ");
        print_instr(&p, value);
        depth += ir_has_flag(instr, IR_OPENS);
    }
    LIST_PUSH(arena, p.text, '\0');
    return p.text.items;
}
