/*
 * Control flow, and the loop that runs the steps. A construct's own cell holds the lanes that wait at its end.
 * When no lane is active, the machine goes to the end of the construct that it is in.
 */
#include <alloca.h>

#include "interpreter/machine.h"

static uint32_t *waiting_lanes(struct machine *m, const struct step *opener)
{
    return &m->cells[opener->result.cell].words[0];
}

/* Only the active lanes of a divergent block's results are written. */
static void pass_value(struct machine *m, struct operand to, struct operand from, bool is_masked)
{
    if (is_masked) {
        for_each_bit(lane, m->mask)
            write_lane(m, to, lane, read_lane(m, from, lane));
        return;
    }
    m->cells[to.cell] = m->cells[from.cell];
    if (to.bits == 64)
        m->cells[to.cell + 1] = m->cells[from.cell + 1];
}

static void pass_values(struct machine *m, const struct step *step, const struct step *opener)
{
    for (uint32_t i = 0; i < step->source_count; i++)
        if (opener->merges[i].bits)
            pass_value(m, opener->merges[i], step->sources[i], opener->is_divergent && m->mask != m->all_lanes);
}

static const struct step *begin_block(struct machine *m, const struct step *step)
{
    *waiting_lanes(m, step) = 0;
    for (uint32_t i = 0; i < step->merge_count && step->is_divergent; i++)
        if (step->merges[i].bits)
            write_all_lanes(m, step->merges[i], 0);
    return step + 1;
}

static const struct step *begin_if(struct machine *m, const struct step *step)
{
    uint32_t taken = interpreter_true_lanes(&m->cells[step->cells[0]]);
    *waiting_lanes(m, step) = m->mask & ~taken;
    m->mask &= taken;
    return m->mask ? step + 1 : step->exit;
}

static const struct step *begin_loop(struct machine *m, const struct step *step)
{
    *waiting_lanes(m, step) = 0;
    pass_values(m, step, step);
    return step + 1;
}

/* A param has a register apart from the one that jumps write, so a jump may swap two params. */
static const struct step *take_param(struct machine *m, const struct step *step)
{
    pass_value(m, step->result, step->opener->merges[step->imm], false);
    return step + 1;
}

static const struct step *jump(struct machine *m, const struct step *step)
{
    pass_values(m, step, step->opener);
    if (step->op == IR_CONTINUE)
        return step->opener + 1;
    *waiting_lanes(m, step->opener) |= m->mask;
    m->mask = 0;
    return step->exit;
}

static const struct step *end(struct machine *m, const struct step *step)
{
    m->mask |= *waiting_lanes(m, step->opener);
    return m->mask ? step + 1 : step->exit;
}

const struct step *interpreter_stop(struct machine *m UNUSED, const struct step *step UNUSED)
{
    return NULL;
}

/* Returns the step that stopped it. */
static const struct step *run(struct machine *m, const struct step *step)
{
    uint64_t count = 0;
    for (const struct step *next; (next = step->run(m, step)); step = next)
        count++;
    m->step_count += count;
    return step;
}

/* Each subgroup has a copy of the registers, and runs to its next barrier in turn. imm: how many cells there are. */
static __attribute__((noinline)) const struct step *run_subgroups(struct machine *m, const struct step *step)
{
    uint32_t count = m->cells[step->cells[0]].words[0];
    union vector_register *cells =
        __builtin_alloca_with_align(count * step->imm * sizeof *cells, 8 * _Alignof(union vector_register));
    struct subgroup {
        struct machine machine;
        const struct step *next;
    } *subgroups = alloca(count * sizeof *subgroups);
    for (uint32_t i = 0; i < count; i++) {
        subgroups[i] = (struct subgroup){{cells + i * step->imm, m->mask, m->all_lanes, m->argument, 0}, step + 1};
        memcpy(subgroups[i].machine.cells, m->cells, step->result.cell * sizeof *cells);
        write_all_lanes(&subgroups[i].machine, step->result, i);
    }
    for (bool is_waiting = true; is_waiting;) {
        is_waiting = false;
        for (struct subgroup *subgroup = subgroups; subgroup < subgroups + count; subgroup++) {
            const struct step *last = subgroup->next ? run(&subgroup->machine, subgroup->next) : step;
            subgroup->next = last->op == IR_BARRIER ? last + 1 : NULL;
            is_waiting |= subgroup->next != NULL;
        }
    }
    for (uint32_t i = 0; i < count; i++)
        m->step_count += subgroups[i].machine.step_count;
    return step->exit + 1;
}

handler *interpreter_control_handler(const struct step *step)
{
    switch (step->op) {
    case IR_BLOCK: return begin_block;
    case IR_IF: return begin_if;
    case IR_LOOP: return begin_loop;
    case IR_PARAM: return take_param;
    case IR_BREAK:
    case IR_CONTINUE: return jump;
    case IR_SUBGROUPS: return run_subgroups;
    case IR_BARRIER: return interpreter_stop;
    case IR_END: return step->opener->op == IR_SUBGROUPS ? interpreter_stop : end;
    default: return NULL;
    }
}

uint64_t interpreter_run(const struct bytecode *bytecode, const void *argument)
{
    union vector_register *cells =
        __builtin_alloca_with_align(bytecode->cell_count * sizeof *cells, 8 * _Alignof(union vector_register));
    memcpy(cells, bytecode->constants, bytecode->constant_cells * sizeof *cells);
    uint32_t all_lanes = (uint32_t)low_bits(bytecode->width);
    struct machine machine = {cells, all_lanes, all_lanes, argument, 0};
    run(&machine, bytecode->steps);
    return machine.step_count;
}
