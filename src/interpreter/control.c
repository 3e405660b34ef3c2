/*
 * Control flow, and the loop that runs the steps. A construct's own register holds the lanes that wait at its end.
 * When no lane is active, the machine goes to the end of the construct that it is in.
 */
#include "interpreter/machine.h"
#include "os/pages.h"
#include "util/tuning.h"

enum {
    MAX_SUBGROUPS = MAX_WORKGROUP_INVOCATIONS / (SUBGROUP_SIZE / 2),
    MAX_STACK_REGISTER_BYTES = 4 << 20, /* more is mapped for the call */
};

static uint32_t *waiting_lanes(struct machine *m, const struct step *opener)
{
    return words_at(m, opener->result.offset);
}

static ALWAYS_INLINE void copy_value(struct machine *m, struct operand to, struct operand from)
{
    union cell *target = register_at(m, to.offset);
    const union cell *source = register_at(m, from.offset);
    target[0] = source[0];
    if (to.bits == 64)
        target[1] = source[1];
}

#define BLEND_LANES(type)                                                                           \
    for_each_lane(lane) {                                                                           \
        type chosen = (type)0 - (mask >> lane & 1);                                                 \
        ((type *)target)[lane] ^= (((type *)target)[lane] ^ ((const type *)source)[lane]) & chosen; \
    }

static void copy_active_lanes(struct machine *m, struct operand to, struct operand from)
{
    void *restrict target = register_at(m, to.offset);
    const void *restrict source = register_at(m, from.offset);
    uint32_t mask = m->mask;
    if (to.bits == 64) {
        BLEND_LANES(uint64_t)
    } else {
        BLEND_LANES(uint32_t)
    }
}

/* Lanes reach the end of a divergent block at different times, so a break writes the results of its own lanes only. */
static ALWAYS_INLINE void pass_values(struct machine *m, const struct step *step, const struct construct *target)
{
    bool is_masked = target->is_divergent && m->mask != m->all_lanes;
    for (uint32_t i = 0; i < step->source_count; i++) {
        struct operand merge = target->merges.operands[i];
        if (merge.bits && is_masked)
            copy_active_lanes(m, merge, step->sources[i]);
        else if (merge.bits)
            copy_value(m, merge, step->sources[i]);
    }
}

static const struct step *begin_block(struct machine *m, const struct step *step)
{
    const struct construct *block = step->construct;
    m->nanoseconds += step->nanoseconds;
    *waiting_lanes(m, step) = 0;
    for (uint32_t i = 0; i < block->merges.count && block->is_divergent; i++)
        if (block->merges.operands[i].bits)
            write_all_lanes(m, block->merges.operands[i], 0);
    return step + 1;
}

static const struct step *begin_if(struct machine *m, const struct step *step)
{
    const uint32_t *condition = words_at(m, step->offsets[0]);
    uint32_t taken = step->sources[0].is_uniform ? -condition[0] : interpreter_true_lanes(condition);
    m->nanoseconds += step->nanoseconds;
    *waiting_lanes(m, step) = m->mask & ~taken;
    m->mask &= taken;
    return m->mask ? step + 1 : step->construct->end;
}

static const struct step *begin_loop(struct machine *m, const struct step *step)
{
    m->nanoseconds += step->nanoseconds;
    *waiting_lanes(m, step) = 0;
    pass_values(m, step, step->construct);
    return step + 1;
}

static const struct step *take_param(struct machine *m, const struct step *step)
{
    copy_value(m, step->result, step->opener->construct->merges.operands[step->imm]);
    return step + 1;
}

static const struct step *break_out(struct machine *m, const struct step *step)
{
    m->nanoseconds += step->nanoseconds;
    pass_values(m, step, step->opener->construct);
    *waiting_lanes(m, step->opener) |= m->mask;
    m->mask = 0;
    return step->exit;
}

/* Runs the rest of a loop as machine code, for `subgroups` sets of registers. False if that cannot be had. */
static bool hand_over(struct machine *m, struct loop *loop, struct loop_call call, uint32_t subgroups)
{
    const struct bytecode_options *options = &m->bytecode->options;
    struct loop_code code = options->compile_loop(options->context, loop->value);
    struct pages frames = {0};
    if (!code.function || !pages_reserve(&frames, (size_t)subgroups * code.frame_bytes)) {
        /* The back end may be loading, so ask again soon. */
        m->budget_start = MIN(m->budget_start + TUNE_HAND_OVER_RETRY_NANOSECONDS, m->nanoseconds);
        return false;
    }
    if (!atomic_exchange_explicit(&loop->has_code, true, memory_order_relaxed))
        m->budget_start = m->nanoseconds;
    call.argument = m->argument;
    call.frames = frames.bytes;
    code.function(&call);
    pages_free(&frames);
    return true;
}

/*
 * A loop with barriers is handed over for all subgroups at once, so they must all stop on its back edge. Only the first
 * subgroup of a round may start that: a later one cannot tell whether the others have passed the edge already.
 */
static const struct step *leave_loop(struct machine *m, const struct step *opener)
{
    struct construct *construct = opener->construct;
    if (construct->loop.has_barrier) {
        if (m->is_first_turn)
            m->gathers = opener;
        return m->gathers == opener ? NULL : opener + 1;
    }
    uint32_t mask = m->mask;
    if (!hand_over(m, &construct->loop, (struct loop_call){.registers = m->registers, .masks = &mask}, MAX_SUBGROUPS))
        return opener + 1;
    m->mask = 0;
    return construct->end;
}

static const struct step *continue_loop(struct machine *m, const struct step *step)
{
    const struct step *opener = step->opener;
    struct loop *loop = &opener->construct->loop;
    m->nanoseconds += step->nanoseconds;
    pass_values(m, step, opener->construct);
    bool is_due =
        m->nanoseconds - m->budget_start >= loop->budget || atomic_load_explicit(&loop->has_code, memory_order_relaxed);
    return UNLIKELY(is_due) ? leave_loop(m, opener) : opener + 1;
}

static const struct step *end(struct machine *m, const struct step *step)
{
    m->nanoseconds += step->nanoseconds;
    m->mask |= *waiting_lanes(m, step->opener);
    return m->mask ? step + 1 : step->exit;
}

const struct step *interpreter_stop(struct machine *m, const struct step *step)
{
    m->nanoseconds += step->nanoseconds;
    return NULL;
}

/* Returns the step that stopped it. */
static const struct step *run(struct machine *m, const struct step *step)
{
    for (const struct step *next; (next = step->run(m, step)); step = next)
        ;
    return step;
}

/* Calls `work` with `bytes` of registers in the machine, and puts the machine's own back afterwards. */
static __attribute__((noinline)) void with_registers(struct machine *m, size_t bytes, const struct step *step,
                                                     void (*work)(struct machine *, const uint8_t *,
                                                                  const struct step *))
{
    uint8_t *outer = m->registers;
    struct pages mapped = {0};
    bool is_large = bytes > MAX_STACK_REGISTER_BYTES;
    uint8_t *on_stack = __builtin_alloca_with_align(is_large ? 1 : bytes, 8 * sizeof(union cell));
    if (!is_large || pages_reserve(&mapped, bytes)) {
        m->registers = is_large ? mapped.bytes : on_stack;
        work(m, outer, step);
    } else {
        m->is_out_of_memory = true;
    }
    m->registers = outer;
    pages_free(&mapped);
}

/* The subgroups of a workgroup. Each has registers of its own, and runs to its next barrier in turn. */
struct workgroup {
    uint8_t *registers;
    uint32_t count;
    uint32_t masks[MAX_SUBGROUPS];
    const struct step *next[MAX_SUBGROUPS]; /* NULL once it has ended */
};

static void hand_over_gathered(struct machine *m, struct workgroup *group)
{
    struct construct *construct = m->gathers->construct;
    uint32_t masks[MAX_SUBGROUPS];
    for (uint32_t i = 0; i < group->count; i++)
        masks[i] = group->next[i] == m->gathers + 1 ? group->masks[i] : 0;
    if (!hand_over(m, &construct->loop, (struct loop_call){.registers = group->registers, .masks = masks},
                   group->count))
        return;
    for (uint32_t i = 0; i < group->count; i++) {
        if (masks[i]) {
            group->masks[i] = 0;
            group->next[i] = construct->end;
        }
    }
}

/* Returns whether any subgroup has more to do. */
static bool run_round(struct machine *m, struct workgroup *group)
{
    bool goes_on = false;
    m->is_first_turn = true;
    m->gathers = NULL;
    for (uint32_t i = 0; i < group->count; i++) {
        if (!group->next[i])
            continue;
        m->registers = group->registers + (size_t)i * m->bytecode->register_bytes;
        m->mask = group->masks[i];
        const struct step *last = run(m, group->next[i]);
        group->masks[i] = m->mask;
        group->next[i] = last->op == IR_BARRIER ? last + 1 : last->op == IR_CONTINUE ? last->opener + 1 : NULL;
        goes_on |= group->next[i] != NULL;
        m->is_first_turn = false;
    }
    if (m->gathers)
        hand_over_gathered(m, group);
    return goes_on;
}

static void run_workgroup(struct machine *m, const uint8_t *outer, const struct step *step)
{
    struct workgroup group;
    group.registers = m->registers;
    memcpy(&group.count, outer + step->offsets[0], sizeof group.count);
    assert(group.count <= MAX_SUBGROUPS);
    for (uint32_t i = 0; i < group.count; i++) {
        m->registers = group.registers + (size_t)i * m->bytecode->register_bytes;
        memcpy(m->registers, outer, m->bytecode->outer_bytes);
        write_all_lanes(m, step->result, i);
        group.masks[i] = m->mask;
        group.next[i] = step + 1;
    }
    while (run_round(m, &group))
        ;
}

static const struct step *begin_subgroups(struct machine *m, const struct step *step)
{
    uint32_t mask = m->mask;
    m->nanoseconds += step->nanoseconds;
    with_registers(m, (size_t)words_at(m, step->offsets[0])[0] * m->bytecode->register_bytes, step, run_workgroup);
    m->mask = mask;
    return step->construct->end + 1;
}

struct implementation interpreter_implement_control(const struct step *step)
{
    uint32_t with_values = 1 + step->source_count;
    switch (step->op) {
    case IR_BLOCK: return (struct implementation){begin_block, 1};
    case IR_IF: return (struct implementation){begin_if, 2};
    case IR_LOOP: return (struct implementation){begin_loop, with_values};
    case IR_PARAM: return (struct implementation){take_param, 1};
    case IR_BREAK: return (struct implementation){break_out, with_values};
    case IR_CONTINUE: return (struct implementation){continue_loop, with_values};
    case IR_SUBGROUPS: return (struct implementation){begin_subgroups, 200};
    case IR_BARRIER: return (struct implementation){interpreter_stop, 4};
    case IR_END: return (struct implementation){step->opener->op == IR_SUBGROUPS ? interpreter_stop : end, 1};
    default: return (struct implementation){0};
    }
}

static void run_program(struct machine *m, const uint8_t *outer UNUSED, const struct step *first)
{
    memcpy(m->registers, m->bytecode->constants, m->bytecode->constant_bytes);
    m->nanoseconds = 1 + m->bytecode->constant_bytes / sizeof(union cell);
    run(m, first);
}

struct interpreter_result interpreter_run(const struct bytecode *bytecode, const void *argument)
{
    uint32_t all_lanes = (uint32_t)low_bits(bytecode->width);
    struct machine machine = {.mask = all_lanes, .all_lanes = all_lanes, .argument = argument, .bytecode = bytecode};
    with_registers(&machine, bytecode->register_bytes, bytecode->steps, run_program);
    return (struct interpreter_result){machine.nanoseconds, machine.is_out_of_memory};
}
