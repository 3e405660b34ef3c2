/*
 * Variables to SSA, for those whose indices are all constant.
 *
 *     %1 = variable
 *     set %1, 0, %a                %2 = block
 *     if %c                          if %c
 *       set %1, 0, %b       =>         break %2, %b
 *     end                            end
 *     %3 = get %1, 0                 break %2, %a
 *                                  end
 *                                  %3 = result %2
 *
 * A value that is used after its construct has ended is treated as a variable that is set where it is defined.
 * Both kinds are "cells" here.
 *
 * Structured control flow makes dominance frontiers unnecessary. One scan finds how long each cell may be read. A
 * second lists, for each construct, the cells that it writes and that are live after it. The rewrite then passes those
 * cells along the construct's jumps, as extra results or params.
 *
 * In a long `else if` chain or a large switch, each jump would pass every variable that any arm writes. LLVM's register
 * allocator takes quadratic time for that, and divergent code blends all of them at each level. So such "tangled"
 * variables can be left as they are, to go to private memory, where an arm costs only what it touches.
 */
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "util/tuning.h"

struct variable_element {
    ir_value declared;   /* constructs that open before this do not carry it */
    ir_value last_write; /* while scanning */
    ir_value live_until;
    ir_value current; /* in the new program; IR_NONE before the first write */
    uint8_t bits;
    bool is_value; /* its definition comes before each use, so no loop carries it */
};

struct promoted_construct {
    LIST(uint32_t) cells; /* those that it changes and that may be read afterwards */
    ir_value *entry_values;
    ir_value wrapper; /* the new block around an `if` that falls through */
    uint32_t jump_count;
};

struct promotion {
    struct ir_rewrite rewrite;
    struct arena *arena;
    const struct ir_program *from;
    LIST(struct variable_element) cells;
    uint32_t *first_cell; /* of each promoted variable and each escaping value; 0 for the rest */
    struct promoted_construct **constructs;
    ir_value *scope_end; /* of each value */
    LIST(ir_value) open;
    LIST(ir_value) sources;
};

static void track_nesting(struct promotion *p, ir_value value)
{
    const struct ir_instr *instr = ir_at(p->from, value);
    if (ir_has_flag(instr, IR_OPENS))
        LIST_PUSH(p->arena, p->open, value);
    else if (instr->op == IR_END)
        p->open.count--;
}

/* Gives cells to the variables that `stays` does not mark, once it marks those with a run-time index too. */
static void assign_variable_cells(struct promotion *p, bool *stays)
{
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        if ((instr->op == IR_GET || instr->op == IR_SET) && !ir_is_literal(ir_at(p->from, instr->sources[1])))
            stays[instr->sources[0]] = true;
    }
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        if (instr->op != IR_VARIABLE || stays[value])
            continue;
        p->first_cell[value] = p->cells.count;
        for (uint64_t i = 0; i < instr->imm; i++)
            LIST_PUSH(p->arena, p->cells, (struct variable_element){.declared = value});
    }
}

/* The cell that a get or set names, or 0. An index past the end names the last element. */
static uint32_t accessed_cell(const struct promotion *p, const struct ir_instr *instr)
{
    if ((instr->op != IR_GET && instr->op != IR_SET) || !p->first_cell[instr->sources[0]])
        return 0;
    uint64_t last = ir_at(p->from, instr->sources[0])->imm - 1;
    return p->first_cell[instr->sources[0]] + (uint32_t)MIN(ir_at(p->from, instr->sources[1])->imm, last);
}

/* Whether a value is used after the end of the construct that defines it. */
static bool escapes(const struct promotion *p, ir_value definition, ir_value use)
{
    const struct ir_instr *instr = ir_at(p->from, definition);
    return definition && p->scope_end[definition] < use && !ir_is_literal(instr) && instr->op != IR_VARIABLE;
}

/*
 * Extends a cell's live range to a read. A read inside a loop may see a later write through the back edge, so the range
 * reaches the end of the outermost loop that does not hold the declaration.
 */
static void note_read(struct promotion *p, struct variable_element *cell, ir_value read)
{
    for (uint32_t i = 0; i < p->open.count; i++) {
        const struct ir_instr *opener = ir_at(p->from, p->open.items[i]);
        if (opener->op == IR_LOOP && p->open.items[i] > cell->declared) {
            read = opener->link;
            break;
        }
    }
    cell->live_until = MAX(cell->live_until, read);
}

static void find_reads(struct promotion *p)
{
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        p->scope_end[value] = p->open.count ? ir_at(p->from, LIST_LAST(p->open))->link : UINT32_MAX;
        for (uint32_t i = 0; i < instr->source_count; i++) {
            ir_value source = instr->sources[i];
            if (!escapes(p, source, value))
                continue;
            if (!p->first_cell[source]) {
                p->first_cell[source] = p->cells.count;
                LIST_PUSH(p->arena, p->cells,
                          (struct variable_element){.bits = ir_at(p->from, source)->bits, .is_value = true});
            }
            p->cells.items[p->first_cell[source]].live_until = value;
        }
        if (instr->op == IR_GET && accessed_cell(p, instr))
            note_read(p, &p->cells.items[accessed_cell(p, instr)], value);
        track_nesting(p, value);
    }
}

/*
 * Adds the cell to the constructs around a write, from the inside out. It stops at one that holds the declaration, that
 * lists the cell already because of an earlier write, or after whose end the cell is dead.
 */
static void note_write(struct promotion *p, uint32_t index, ir_value write)
{
    struct variable_element *cell = &p->cells.items[index];
    for (uint32_t depth = p->open.count; depth-- > 0;) {
        ir_value opener = p->open.items[depth];
        const struct ir_instr *instr = ir_at(p->from, opener);
        if (opener < cell->declared || opener < cell->last_write || instr->link > cell->live_until)
            break;
        if (instr->op != IR_SUBGROUPS && !(instr->op == IR_LOOP && cell->is_value))
            LIST_PUSH(p->arena, p->constructs[opener]->cells, index);
    }
    cell->last_write = write;
}

static void find_writes(struct promotion *p)
{
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        if (ir_has_flag(instr, IR_OPENS))
            p->constructs[value] = ARENA_NEW(p->arena, struct promoted_construct, 1);
        if (ir_is_jump(instr))
            p->constructs[instr->link]->jump_count++;
        if (instr->op == IR_SET && accessed_cell(p, instr)) {
            p->cells.items[accessed_cell(p, instr)].bits = ir_at(p->from, instr->sources[2])->bits;
            note_write(p, accessed_cell(p, instr), value);
        } else if (instr->op != IR_VARIABLE && p->first_cell[value]) {
            note_write(p, p->first_cell[value], value);
        }
        track_nesting(p, value);
    }
}

static struct promotion analyze(struct arena *arena, const struct ir_program *program, bool *stays)
{
    uint32_t count = program->code.count;
    struct promotion p = {
        .arena = arena,
        .from = program,
        .first_cell = ARENA_NEW(arena, uint32_t, count),
        .constructs = ARENA_NEW(arena, struct promoted_construct *, count),
        .scope_end = ARENA_NEW(arena, ir_value, count),
    };
    LIST_PUSH(arena, p.cells, (struct variable_element){0});
    assign_variable_cells(&p, stays);
    find_reads(&p);
    find_writes(&p);
    return p;
}

/* How many jumps pass a construct's cells. An `if` that falls through gets two, in its wrapper. */
static uint32_t count_jumps(const struct promotion *p, ir_value opener)
{
    if (ir_at(p->from, opener)->op != IR_IF)
        return p->constructs[opener]->jump_count;
    return ir_is_jump(ir_at(p->from, ir_last_in(p->from, opener))) ? 0 : 2;
}

/* Marks the variables that jumps would pass far more often than they are written. Returns whether there is one. */
static bool mark_tangled(const struct promotion *p, bool *stays)
{
    struct {
        uint64_t passes, writes;
    } *counts = arena_zalloc(p->arena, p->from->code.count * sizeof *counts);
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        if (instr->op == IR_SET)
            counts[instr->sources[0]].writes++;
        for (uint32_t i = 0; p->constructs[value] && i < p->constructs[value]->cells.count; i++)
            counts[p->cells.items[p->constructs[value]->cells.items[i]].declared].passes += count_jumps(p, value);
    }
    bool has_tangled = false;
    ir_for_each(value, p->from) {
        const struct ir_instr *instr = ir_at(p->from, value);
        if (instr->op == IR_VARIABLE && counts[value].passes > TUNE_FREE_PASSES * instr->imm &&
            counts[value].passes > TUNE_PASSES_PER_WRITE * counts[value].writes)
            has_tangled = stays[value] = true;
    }
    return has_tangled;
}

/* A cell that has not been written, or was written with another width, reads as undef. */
static ir_value read_cell(struct promotion *p, uint32_t index, unsigned bits)
{
    assert(index && index < p->cells.count);
    ir_value current = p->cells.items[index].current;
    return current && ir_bits(p->rewrite.b, current) == bits ? current : ir_undef(p->rewrite.b, bits);
}

static void gather_sources(struct promotion *p, ir_value value)
{
    const struct ir_instr *instr = ir_at(p->from, value);
    p->sources.count = 0;
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value source = instr->sources[i];
        LIST_PUSH(p->arena, p->sources,
                  escapes(p, source, value) ? read_cell(p, p->first_cell[source], ir_at(p->from, source)->bits)
                                            : ir_rewritten(&p->rewrite, source));
    }
}

static void append_cells(struct promotion *p, const struct promoted_construct *construct)
{
    for (uint32_t i = 0; i < construct->cells.count; i++) {
        uint32_t index = construct->cells.items[i];
        LIST_PUSH(p->arena, p->sources, read_cell(p, index, p->cells.items[index].bits));
    }
}

/* The cells take the results or params of `opener`, which follow those that it had already. */
static void receive_cells(struct promotion *p, const struct promoted_construct *construct, enum ir_op op,
                          ir_value opener, uint32_t first)
{
    for (uint32_t i = 0; i < construct->cells.count; i++) {
        struct variable_element *cell = &p->cells.items[construct->cells.items[i]];
        cell->current = IR_EMIT(p->rewrite.b, op, cell->bits, first + i, opener);
    }
}

static void open_construct(struct promotion *p, ir_value opener)
{
    const struct ir_instr *instr = ir_at(p->from, opener);
    struct promoted_construct *construct = p->constructs[opener];
    if (instr->op == IR_IF) {
        construct->entry_values = ARENA_NEW(p->arena, ir_value, construct->cells.count);
        for (uint32_t i = 0; i < construct->cells.count; i++)
            construct->entry_values[i] = p->cells.items[construct->cells.items[i]].current;
        bool falls_through = !p->rewrite.b->unreachable && !ir_is_jump(ir_at(p->from, ir_last_in(p->from, opener)));
        if (construct->cells.count && falls_through)
            construct->wrapper = ir_push_block(p->rewrite.b);
    }
    if (instr->op == IR_LOOP)
        append_cells(p, construct);
    ir_copy_with(&p->rewrite, opener, p->sources.count, p->sources.items);
    if (instr->op == IR_LOOP)
        receive_cells(p, construct, IR_PARAM, p->rewrite.map[opener], instr->source_count);
}

static void break_to_wrapper(struct promotion *p, const struct promoted_construct *construct)
{
    p->sources.count = 0;
    append_cells(p, construct);
    if (construct->wrapper)
        ir_break_with(p->rewrite.b, construct->wrapper, p->sources.count, p->sources.items);
}

/* On the path that skips the `if`, the cells keep their values from before it. The wrapper merges both paths. */
static void close_if(struct promotion *p, const struct promoted_construct *construct)
{
    break_to_wrapper(p, construct);
    ir_pop_if(p->rewrite.b);
    for (uint32_t i = 0; i < construct->cells.count; i++)
        p->cells.items[construct->cells.items[i]].current = construct->entry_values[i];
    if (construct->wrapper) {
        break_to_wrapper(p, construct);
        ir_pop_block(p->rewrite.b, construct->wrapper);
        receive_cells(p, construct, IR_RESULT, construct->wrapper, 0);
    }
}

static void rewrite_instr(struct promotion *p, ir_value value, uint32_t *result_counts)
{
    const struct ir_instr *instr = ir_at(p->from, value);
    uint32_t cell = accessed_cell(p, instr);
    gather_sources(p, value);
    if (cell && instr->op == IR_SET) {
        p->cells.items[cell].current = p->sources.items[2];
    } else if (cell) {
        p->rewrite.map[value] = read_cell(p, cell, instr->bits);
    } else if (ir_has_flag(instr, IR_OPENS)) {
        open_construct(p, value);
    } else if (instr->op == IR_END && ir_at(p->from, instr->link)->op == IR_IF) {
        close_if(p, p->constructs[instr->link]);
    } else if (instr->op == IR_END) {
        ir_copy(&p->rewrite, value);
        if (ir_at(p->from, instr->link)->op == IR_BLOCK)
            receive_cells(p, p->constructs[instr->link], IR_RESULT, p->rewrite.map[instr->link],
                          result_counts[instr->link]);
    } else if (instr->op != IR_VARIABLE || !p->first_cell[value]) {
        if (ir_is_jump(instr)) {
            result_counts[instr->link] = instr->source_count;
            append_cells(p, p->constructs[instr->link]);
        }
        ir_copy_with(&p->rewrite, value, p->sources.count, p->sources.items);
    }
    if (instr->op != IR_VARIABLE && p->first_cell[value])
        p->cells.items[p->first_cell[value]].current = p->rewrite.map[value];
}

static struct ir_program rewrite_program(struct promotion p)
{
    struct ir_builder b;
    ir_builder_init(&b, p.arena, p.from->width);
    ir_rewrite_init(&p.rewrite, &b, p.from);
    uint32_t *result_counts = ARENA_NEW(p.arena, uint32_t, p.from->code.count);
    ir_for_each(value, p.from)
        rewrite_instr(&p, value, result_counts);
    return b.program;
}

struct ir_program ir_promote_variables(struct arena *arena, const struct ir_program *program)
{
    return rewrite_program(analyze(arena, program, ARENA_NEW(arena, bool, program->code.count)));
}

struct ir_program ir_promote_untangled_variables(struct arena *arena, const struct ir_program *program)
{
    bool *stays = ARENA_NEW(arena, bool, program->code.count);
    struct promotion all = analyze(arena, program, stays);
    return rewrite_program(mark_tangled(&all, stays) ? analyze(arena, program, stays) : all);
}
