/* Turns a program's instructions into steps. */
#include "interpreter/machine.h"
#include "util/tuning.h"

/* Loads of several words may read past a table's last one. */
enum { TABLE_PADDING = 64 };

struct assembler {
    struct arena *keeper;
    const struct ir_program *program;
    const struct bytecode_options *options;
    struct register_plan plan;
    struct step *steps;
    uint32_t *step_numbers; /* of each instruction */
    LIST(struct step *) open;
    uint32_t loop_depth;
    uint32_t run_nanoseconds; /* of the steps since the last control flow */
};

/* A result is only another name for a register that its producer writes. */
static bool needs_step(const struct ir_instr *instr)
{
    return instr->op != IR_NOP && instr->op != IR_RESULT && !ir_is_literal(instr);
}

static const uint8_t *keep_constants(const struct assembler *a)
{
    uint8_t *memory = arena_zalloc(a->keeper, a->plan.constant_bytes + sizeof(union cell));
    struct machine constants = {.registers = memory + -(uintptr_t)memory % sizeof(union cell)};
    ir_for_each(value, a->program)
        if (ir_is_literal(ir_at(a->program, value)))
            write_all_lanes(&constants, a->plan.operands[value], ir_at(a->program, value)->imm);
    return constants.registers;
}

static uint64_t keep_table(const struct assembler *a, uint64_t index)
{
    const struct ir_table *table = &a->program->tables.items[index];
    return (uintptr_t)memcpy(arena_zalloc(a->keeper, table->size + TABLE_PADDING), table->bytes, table->size);
}

static struct step *step_of(const struct assembler *a, ir_value value)
{
    return &a->steps[a->step_numbers[value]];
}

/*
 * Each level of nesting adds to a loop's budget. So the outermost loop that comes round in time is the one that is
 * handed over, and it takes the most work with it.
 */
static uint64_t loop_budget(const struct assembler *a)
{
    uint64_t budget = a->options->call_budget;
    return budget ? budget + budget / TUNE_LOOP_BUDGET_STEPS * a->loop_depth : UINT64_MAX;
}

static struct construct *keep_construct(const struct assembler *a, ir_value opener)
{
    struct merges merges = a->plan.merges[opener];
    struct construct *construct = ARENA_NEW(a->keeper, struct construct, 1);
    *construct = (struct construct){
        .end = step_of(a, ir_at(a->program, opener)->link),
        .merges = {arena_copy(a->keeper, merges.operands, merges.count * sizeof *merges.operands), merges.count},
        .is_divergent = a->plan.lanes[opener].divergent,
        .loop = {.value = opener, .budget = loop_budget(a)},
    };
    return construct;
}

/* Ties the steps of control flow to one another. */
static void link_step(struct assembler *a, struct arena *scratch, struct step *step, ir_value value)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    if (ir_has_flag(instr, IR_OPENS)) {
        step->construct = keep_construct(a, value);
        LIST_PUSH(scratch, a->open, step);
        a->loop_depth += instr->op == IR_LOOP;
    } else if (instr->op == IR_PARAM) {
        step->opener = step_of(a, instr->sources[0]);
    } else if (instr->op == IR_BARRIER) {
        for (uint32_t i = a->open.count; i && a->open.items[i - 1]->op != IR_SUBGROUPS; i--)
            a->open.items[i - 1]->construct->loop.has_barrier = true;
    } else if (instr->op == IR_END || ir_is_jump(instr)) {
        step->opener = step_of(a, instr->link);
        if (instr->op == IR_END) {
            a->open.count--;
            a->loop_depth -= step->opener->op == IR_LOOP;
        }
        step->exit = a->open.count ? LIST_LAST(a->open)->construct->end : step_of(a, a->program->code.count);
    }
}

/* Only control flow moves the clock. A straight run always ends in such a step, which pays for the whole run. */
static void choose_handler(struct assembler *a, struct step *step)
{
    struct implementation chosen = interpreter_implement_arithmetic(step);
    if (!chosen.run)
        chosen = interpreter_implement_memory(step);
    bool is_control = !chosen.run;
    if (is_control)
        chosen = interpreter_implement_control(step);
    assert(chosen.run && "every instruction that is not abstract has a handler");
    step->run = chosen.run;
    a->run_nanoseconds += chosen.nanoseconds;
    if (is_control && step->op != IR_PARAM) {
        step->nanoseconds = a->run_nanoseconds;
        a->run_nanoseconds = 0;
    }
}

static void fill_step(struct assembler *a, struct arena *scratch, ir_value value)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    struct operand *sources = ARENA_NEW(a->keeper, struct operand, instr->source_count);
    struct step *step = step_of(a, value);
    *step = (struct step){
        .result = a->plan.operands[value],
        .op = instr->op,
        .offset_stride = instr->source_count > IR_OFFSET ? a->plan.lanes[instr->sources[IR_OFFSET]].stride : 0,
        .source_count = instr->source_count,
        .sources = sources,
        .imm = instr->op == IR_DATA ? keep_table(a, instr->imm) : instr->imm,
    };
    for (uint32_t i = 0; i < instr->source_count; i++) {
        sources[i] = a->plan.operands[instr->sources[i]];
        step->source_bits = sources[i].bits;
        if (i < ARRAY_SIZE(step->offsets))
            step->offsets[i] = sources[i].offset;
    }
    link_step(a, scratch, step, value);
    choose_handler(a, step);
}

const struct bytecode *bytecode_create(struct arena *keeper, struct arena *scratch, const struct ir_program *program,
                                       const struct bytecode_options *options)
{
    assert(program->width <= LANE_COUNT);
    uint32_t count = program->code.count;
    struct assembler a = {
        .keeper = keeper,
        .program = program,
        .options = options,
        .plan = interpreter_plan_registers(scratch, program),
        .step_numbers = ARENA_NEW(scratch, uint32_t, count + 1),
    };
    for (ir_value value = 0; value < count; value++)
        a.step_numbers[value + 1] = a.step_numbers[value] + needs_step(ir_at(program, value));
    a.steps = ARENA_NEW(keeper, struct step, a.step_numbers[count] + 1);
    ir_for_each(value, program)
        if (needs_step(ir_at(program, value)))
            fill_step(&a, scratch, value);
    *step_of(&a, count) = (struct step){.run = interpreter_stop, .nanoseconds = a.run_nanoseconds};

    struct bytecode *bytecode = ARENA_NEW(keeper, struct bytecode, 1);
    *bytecode = (struct bytecode){
        .steps = a.steps,
        .constants = keep_constants(&a),
        .constant_bytes = a.plan.constant_bytes,
        .outer_bytes = a.plan.outer_bytes,
        .register_bytes = a.plan.bytes,
        .width = program->width,
        .options = *options,
    };
    return bytecode;
}
