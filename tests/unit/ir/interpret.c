#include "interpret.h"

#include <stdio.h>

enum { MAX_STEPS = 100000, MAX_NESTING = 64, MAX_SOURCES = 128, PRIVATE_BYTES = 1 << 14 };

#define UNDEFINED UINT64_C(0xbadc0debadc0de55)

/*
 * Lanes are together at an instruction if each loop around it is in the same trip; "when" is a hash of those trips.
 * What lanes must agree on there is noted by the first to arrive.
 */
struct note {
    uint64_t when, what;
};

typedef LIST(struct note) note_list;

struct node {
    uint64_t value;
    uint64_t *slots; /* a variable's elements, a loop's params or a block's results */
    note_list notes, exit_notes;
};

struct frame {
    ir_value opener;
    uint64_t when; /* outside it */
};

struct machine {
    struct arena *arena;
    const struct ir_program *program;
    const struct ir_divergence *claims;
    struct memory *memory;
    struct node *nodes;
    struct frame frames[MAX_NESTING];
    uint32_t depth, lane;
    uint64_t when;
    uint64_t sources[MAX_SOURCES]; /* of the instruction that runs */
    const char *fault;
    char private_memory[PRIVATE_BYTES];
};

static uint64_t mix(uint64_t a, uint64_t b)
{
    return (a ^ a >> 31) * 0x9e3779b97f4a7c15 + b;
}

static void report(struct machine *m, ir_value value, const char *fault)
{
    enum { LINE_BYTES = 100 };
    uint32_t line = 0;
    for (ir_value before = 1; before <= value; before++)
        line += ir_at(m->program, before)->op != IR_NOP && !ir_is_literal(ir_at(m->program, before));
    char *text = arena_alloc(m->arena, LINE_BYTES);
    snprintf(text, LINE_BYTES, "line %u, lane %u: %s", line, m->lane, fault);
    m->fault = text;
}

static bool lanes_agree(struct machine *m, note_list *notes, uint64_t when, uint64_t what)
{
    for (uint32_t i = 0; i < notes->count; i++)
        if (notes->items[i].when == when)
            return notes->items[i].what == what;
    LIST_PUSH(m->arena, *notes, (struct note){when, what});
    return true;
}

static void set_slots(struct machine *m, ir_value opener, uint32_t count, const uint64_t *values)
{
    struct node *node = &m->nodes[opener];
    if (!node->slots)
        node->slots = ARENA_NEW(m->arena, uint64_t, count);
    memcpy(node->slots, values, count * sizeof *values);
}

/* `escape` stands for the break that jumps past the construct's end, and is 0 if there is none. */
static void leave(struct machine *m, uint64_t escape)
{
    struct frame frame = m->frames[--m->depth];
    m->when = frame.when;
    if (m->claims && !m->claims[frame.opener].leaks &&
        !lanes_agree(m, &m->nodes[frame.opener].exit_notes, m->when, escape))
        report(m, frame.opener, "it leaks");
}

static void take_break(struct machine *m, ir_value jump)
{
    ir_value block = ir_at(m->program, jump)->link;
    uint64_t way = mix(m->when, jump);
    while (m->frames[m->depth - 1].opener != block)
        leave(m, way);
    leave(m, 0);
    if (m->claims && !m->claims[block].divergent && !lanes_agree(m, &m->nodes[block].notes, m->when, way))
        report(m, block, "it is divergent");
}

static uint32_t *word_at(const uint64_t *sources)
{
    char *base;
    memcpy(&base, &sources[IR_BASE], sizeof base);
    return (uint32_t *)(base + sources[IR_OFFSET]);
}

static uint64_t *element_at(const struct machine *m, ir_value variable, uint64_t index)
{
    return &m->nodes[variable].slots[MIN(index, ir_at(m->program, variable)->imm - 1)];
}

static uint64_t evaluate(struct machine *m, const struct ir_instr *instr, const uint64_t *sources)
{
    switch (instr->op) {
    case IR_ARGUMENT: return (uintptr_t)m->memory;
    case IR_ADDRESS_OF: return (uintptr_t)m->private_memory;
    case IR_DATA: return (uintptr_t)m->program->tables.items[instr->imm].bytes;
    case IR_LANE: return m->lane;
    case IR_PARAM:
    case IR_RESULT: return m->nodes[instr->sources[0]].slots[instr->imm];
    case IR_GET: return *element_at(m, instr->sources[0], sources[1]);
    case IR_LOAD: return *word_at(sources);
    default: break;
    }
    unsigned source_bits = ir_at(m->program, instr->sources[instr->source_count - 1])->bits;
    return ir_fold(instr->op, instr->bits, source_bits, instr->imm, sources);
}

static void define(struct machine *m, ir_value value, const uint64_t *sources)
{
    const struct ir_instr *instr = ir_at(m->program, value);
    struct node *node = &m->nodes[value];
    node->value = evaluate(m, instr, sources);
    if (!m->claims || m->claims[value].kind == IR_LANES_VARYING)
        return;
    uint64_t of_lane_0 = (node->value - m->lane * (uint64_t)m->claims[value].stride) & low_bits(instr->bits);
    if (!lanes_agree(m, &node->notes, m->when, of_lane_0))
        report(m, value, "it is not uniform or linear");
}

/* Returns the instruction after which the lane goes on. */
static ir_value step(struct machine *m, ir_value value)
{
    const struct ir_instr *instr = ir_at(m->program, value);
    uint64_t *sources = m->sources;
    for (uint32_t i = 0; i < instr->source_count; i++)
        sources[i] = m->nodes[instr->sources[i]].value;
    if (instr->op == IR_IF && !sources[0])
        return instr->link;
    if (ir_has_flag(instr, IR_OPENS))
        m->frames[m->depth++] = (struct frame){value, m->when};

    switch (instr->op) {
    case IR_NOP:
    case IR_CONST:
    case IR_UNDEF:
    case IR_BLOCK:
    case IR_IF: return value;
    case IR_END: leave(m, 0); return value;
    case IR_LOOP:
    case IR_CONTINUE:
        value = m->frames[m->depth - 1].opener;
        set_slots(m, value, instr->source_count, sources);
        m->when = mix(m->when, value);
        return value;
    case IR_BREAK:
        set_slots(m, instr->link, instr->source_count, sources);
        take_break(m, value);
        return ir_at(m->program, instr->link)->link;
    case IR_VARIABLE: m->nodes[value].slots = ARENA_NEW(m->arena, uint64_t, instr->imm); return value;
    case IR_SET: *element_at(m, instr->sources[0], sources[1]) = sources[2]; return value;
    case IR_STORE: *word_at(sources) = (uint32_t)sources[IR_OPERAND]; return value;
    default: define(m, value, sources); return value;
    }
}

const char *evaluate_lanes(struct arena *arena, const struct ir_program *program, const struct ir_divergence *claims,
                           unsigned lane_count, struct memory *memory)
{
    struct machine m = {.arena = arena, .program = program, .claims = claims, .memory = memory};
    m.nodes = ARENA_NEW(arena, struct node, program->code.count);
    for (; m.lane < lane_count && !m.fault; m.lane++) {
        ir_for_each(value, program) {
            const struct ir_instr *instr = ir_at(program, value);
            m.nodes[value].value = instr->op == IR_CONST ? instr->imm : UNDEFINED & low_bits(instr->bits);
        }
        uint32_t steps = 0;
        for (ir_value value = 1; value < program->code.count && !m.fault; value = step(&m, value) + 1)
            if (++steps == MAX_STEPS)
                report(&m, value, "the program does not end");
    }
    return m.fault;
}

struct memory first_memory(uint32_t seed)
{
    struct memory memory = {0};
    for (uint32_t i = 0; i < INPUT_WORDS; i++)
        memory.inputs[i] = (seed + i) * 0x9e3779b9 >> 7;
    return memory;
}
