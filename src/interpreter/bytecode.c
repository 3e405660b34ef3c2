/* Gives each value a register and each instruction a step. */
#include "interpreter/machine.h"
#include "ir/divergence.h"

enum { MAX_REGISTER_BYTES = 8 << 20, TABLE_PADDING = 64 };

struct bytecode_builder {
    struct arena *keeper;
    const struct ir_program *program;
    const struct ir_divergence *lanes;
    struct operand *operands; /* of each value */
    struct operand **merges;  /* of each block and loop */
    uint32_t *merge_counts, *step_numbers;
    uint32_t cell_count, step_count;
};

static struct operand new_register(struct bytecode_builder *t, ir_value value, unsigned count)
{
    unsigned bits = ir_at(t->program, value)->bits;
    struct operand operand = {t->cell_count, bits, ir_is_uniform(t->lanes[value])};
    t->cell_count += count * cells_for(bits);
    return operand;
}

/* Cell 0 stands for absent sources. */
static void place_constants(struct bytecode_builder *t, struct bytecode *bytecode)
{
    t->cell_count = 1;
    ir_for_each(value, t->program)
        if (ir_is_literal(ir_at(t->program, value)))
            t->operands[value] = new_register(t, value, 1);
    bytecode->constant_cells = t->cell_count;

    uint8_t *memory = arena_zalloc(t->keeper, (t->cell_count + 1) * sizeof(union vector_register));
    struct machine constants = {
        .cells = (union vector_register *)(memory + -(uintptr_t)memory % sizeof(union vector_register))};
    ir_for_each(value, t->program)
        if (ir_is_literal(ir_at(t->program, value)))
            write_all_lanes(&constants, t->operands[value], ir_at(t->program, value)->imm);
    bytecode->constants = constants.cells;
}

/* A result is only another name for a register that its producer writes. The order of steps is all the fence needs. */
static bool needs_step(const struct ir_instr *instr)
{
    return instr->op != IR_NOP && instr->op != IR_RESULT && instr->op != IR_FENCE && !ir_is_literal(instr);
}

static void place_value(struct bytecode_builder *t, ir_value value)
{
    const struct ir_instr *instr = ir_at(t->program, value);
    ir_value opener = instr->op == IR_LOOP ? value : instr->op == IR_BREAK ? instr->link : IR_NONE;
    if (opener && !t->merges[opener]) {
        t->merges[opener] = ARENA_NEW(t->keeper, struct operand, instr->source_count);
        t->merge_counts[opener] = instr->source_count;
    }

    if (instr->op == IR_RESULT && !t->merges[instr->sources[0]]) {
        t->operands[value] = t->operands[instr->sources[0]];
        t->operands[value].cell += (uint32_t)instr->imm * cells_for(instr->bits);
    } else if ((instr->bits && !ir_is_literal(instr)) || ir_has_flag(instr, IR_OPENS)) {
        t->operands[value] = new_register(t, value, instr->op == IR_LOAD ? ir_access_of(instr).components : 1);
        if (instr->op == IR_RESULT || instr->op == IR_PARAM)
            t->merges[instr->sources[0]][instr->imm] =
                instr->op == IR_PARAM ? new_register(t, value, 1) : t->operands[value];
    }
    t->step_numbers[value] = t->step_count;
    t->step_count += needs_step(instr);
}

static uint64_t keep_table(struct bytecode_builder *t, uint64_t index)
{
    const struct ir_table *table = &t->program->tables.items[index];
    return (uintptr_t)memcpy(arena_zalloc(t->keeper, table->size + TABLE_PADDING), table->bytes, table->size);
}

static void fill_step(struct bytecode_builder *t, struct step *steps, ir_value value, const struct step *enclosing_end)
{
    const struct ir_instr *instr = ir_at(t->program, value);
    struct operand *sources = ARENA_NEW(t->keeper, struct operand, instr->source_count);
    struct step *step = &steps[t->step_numbers[value]];
    *step = (struct step){
        .result = t->operands[value],
        .op = instr->op,
        .is_divergent = t->lanes[value].divergent,
        .offset_stride = instr->source_count > IR_OFFSET ? t->lanes[instr->sources[IR_OFFSET]].stride : 0,
        .source_count = instr->source_count,
        .sources = sources,
        .imm = instr->op == IR_DATA        ? keep_table(t, instr->imm)
               : instr->op == IR_SUBGROUPS ? t->cell_count
                                           : instr->imm,
        .exit = ir_has_flag(instr, IR_OPENS) ? &steps[t->step_numbers[instr->link]] : enclosing_end,
        .opener = &steps[t->step_numbers[instr->op == IR_PARAM ? instr->sources[0] : instr->link]],
        .merges = t->merges[value],
        .merge_count = t->merge_counts[value],
    };
    for (uint32_t i = 0; i < instr->source_count; i++) {
        sources[i] = t->operands[instr->sources[i]];
        if (i < ARRAY_SIZE(step->cells))
            step->cells[i] = sources[i].cell;
    }
    step->run = interpreter_arithmetic_handler(step);
    if (!step->run)
        step->run =
            interpreter_memory_handler(step) ? interpreter_memory_handler(step) : interpreter_control_handler(step);
}

const struct bytecode *bytecode_create(struct arena *keeper, struct arena *scratch, const struct ir_program *program,
                                       unsigned subgroups)
{
    uint32_t count = program->code.count;
    struct bytecode_builder t = {
        .keeper = keeper,
        .program = program,
        .lanes = ir_analyze_divergence(scratch, program),
        .operands = ARENA_NEW(scratch, struct operand, count),
        .merges = ARENA_NEW(scratch, struct operand *, count),
        .merge_counts = ARENA_NEW(scratch, uint32_t, count),
        .step_numbers = ARENA_NEW(scratch, uint32_t, count),
    };
    struct bytecode *bytecode = ARENA_NEW(keeper, struct bytecode, 1);
    place_constants(&t, bytecode);
    ir_for_each(value, program)
        place_value(&t, value);
    if ((uint64_t)t.cell_count * sizeof(union vector_register) * (subgroups + 1) > MAX_REGISTER_BYTES)
        return NULL;

    struct step *steps = ARENA_NEW(keeper, struct step, t.step_count + 1);
    steps[t.step_count].run = interpreter_stop;
    LIST(const struct step *) ends = {0};
    LIST_PUSH(scratch, ends, &steps[t.step_count]);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        ends.count -= instr->op == IR_END;
        if (needs_step(instr))
            fill_step(&t, steps, value, LIST_LAST(ends));
        if (ir_has_flag(instr, IR_OPENS))
            LIST_PUSH(scratch, ends, &steps[t.step_numbers[instr->link]]);
    }
    bytecode->steps = steps;
    bytecode->cell_count = t.cell_count;
    bytecode->width = program->width;
    return bytecode;
}
