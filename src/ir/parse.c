/* A recursive-descent parser for the IR's text form, which has one instruction on each line. */
#include "ir/parse.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

struct word {
    const char *start;
    size_t length;
};

struct definition {
    struct word name;
    ir_value value;
};

struct parser {
    struct arena *arena;
    struct ir_program *program;
    const char *next;
    const char *fault; /* the first one */
    LIST(struct definition) definitions;
    LIST(ir_value) literals, open;
};

static ir_value fail(struct parser *p, const char *fault)
{
    if (!p->fault)
        p->fault = fault;
    return IR_NONE;
}

static char peek(struct parser *p)
{
    while (*p->next == ' ')
        p->next++;
    return *p->next;
}

static bool accept(struct parser *p, char c)
{
    bool found = peek(p) == c;
    p->next += found;
    return found;
}

static bool at_line_end(struct parser *p)
{
    char c = peek(p);
    return c == '\0' || c == '\n' || c == ';';
}

static struct word read_word(struct parser *p)
{
    peek(p);
    const char *start = p->next;
    while (isalnum((unsigned char)*p->next) || *p->next == '_')
        p->next++;
    return (struct word){start, p->next - start};
}

static bool same_word(struct word a, struct word b)
{
    return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

static bool word_is(struct word word, const char *text)
{
    return strncmp(word.start, text, word.length) == 0 && !text[word.length];
}

static uint64_t read_number(struct parser *p)
{
    if (!isdigit((unsigned char)peek(p)))
        return fail(p, "expected a number");
    char *end;
    uint64_t number = strtoull(p->next, &end, 0);
    p->next = end;
    return number;
}

static uint8_t read_width(struct parser *p)
{
    uint64_t bits = read_number(p);
    return bits == 1 || bits == 8 || bits == 16 || bits == 32 || bits == 64 ? bits : fail(p, "no such width");
}

static ir_value append(struct parser *p, struct ir_instr instr)
{
    LIST_PUSH(p->arena, p->program->code, instr);
    return p->program->code.count - 1;
}

/* Equal literals become one value, as they do in the builder, because passes compare values by index. */
static ir_value read_literal(struct parser *p)
{
    struct ir_instr literal = {.op = isdigit((unsigned char)peek(p)) ? IR_CONST : IR_UNDEF};
    if (literal.op == IR_CONST)
        literal.imm = read_number(p);
    else if (!word_is(read_word(p), "undef"))
        return fail(p, "expected a source");
    literal.bits = accept(p, ':') ? read_width(p) : fail(p, "a literal needs a width");
    if (literal.imm > low_bits(literal.bits))
        return fail(p, "the constant does not fit its width");

    for (uint32_t i = 0; i < p->literals.count; i++) {
        const struct ir_instr *known = ir_at(p->program, p->literals.items[i]);
        if (known->op == literal.op && known->bits == literal.bits && known->imm == literal.imm)
            return p->literals.items[i];
    }
    LIST_PUSH(p->arena, p->literals, append(p, literal));
    return LIST_LAST(p->literals);
}

static ir_value read_source(struct parser *p)
{
    if (accept(p, '_'))
        return IR_NONE;
    if (!accept(p, '%'))
        return read_literal(p);
    struct word name = read_word(p);
    for (uint32_t i = p->definitions.count; i-- > 0;)
        if (same_word(p->definitions.items[i].name, name))
            return p->definitions.items[i].value;
    return fail(p, "unknown name");
}

static void read_sources(struct parser *p, struct ir_instr *instr)
{
    LIST(ir_value) sources = {0};
    while (!p->fault && !at_line_end(p))
        LIST_PUSH(p->arena, sources, !sources.count || accept(p, ',') ? read_source(p) : fail(p, "expected a comma"));
    instr->sources = sources.items;
    instr->source_count = sources.count;
}

static enum ir_op read_opcode(struct parser *p)
{
    struct word word = read_word(p);
    for (enum ir_op op = 0; op < IR_OP_COUNT; op++)
        if (word_is(word, ir_opcodes[op].name))
            return op;
    fail(p, "unknown opcode");
    return IR_NOP;
}

static void read_instr(struct parser *p)
{
    struct ir_instr instr = {0};
    struct word name = {0};
    if (accept(p, '%')) {
        name = read_word(p);
        instr.bits = accept(p, ':') ? read_width(p) : 0;
        if (!accept(p, '='))
            fail(p, "expected an equals sign");
    }
    instr.op = read_opcode(p);
    if (accept(p, '[')) {
        instr.imm = read_number(p);
        if (!accept(p, ']'))
            fail(p, "expected a closing bracket");
    }
    if (instr.op == IR_BREAK)
        instr.link = read_source(p);
    else if ((instr.op == IR_END || instr.op == IR_CONTINUE) && p->open.count)
        instr.link = LIST_LAST(p->open);
    read_sources(p, &instr);

    ir_value value = append(p, instr);
    if (name.length)
        LIST_PUSH(p->arena, p->definitions, (struct definition){name, value});
    if (ir_has_flag(&instr, IR_OPENS))
        LIST_PUSH(p->arena, p->open, value);
    if (instr.op == IR_END && p->open.count)
        p->program->code.items[p->open.items[--p->open.count]].link = value;
}

const char *ir_parse(struct arena *arena, const char *text, struct ir_program *program)
{
    struct parser p = {.arena = arena, .program = program, .next = text};
    *program = (struct ir_program){0};
    append(&p, (struct ir_instr){.op = IR_NOP});
    for (unsigned line = 1; *p.next; line++) {
        if (!at_line_end(&p))
            read_instr(&p);
        if (p.fault) {
            enum { LINE_BYTES = 80 };
            char *message = arena_alloc(arena, LINE_BYTES);
            snprintf(message, LINE_BYTES, "line %u: %s", line, p.fault);
            return message;
        }
        p.next += strcspn(p.next, "\n");
        accept(&p, '\n');
    }
    return NULL;
}
