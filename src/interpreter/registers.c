/*
 * Register allocation by linear scan. A cell is used again after its value's last use, which keeps the registers of
 * even a large shader within the first-level cache. No instruction's result shares a cell with one of its sources.
 */
#include "interpreter/registers.h"

enum { MAX_CELLS_OF_A_VALUE = 2 * IR_MAX_COMPONENTS };

/* A range of cells in one of the allocator's lists. */
struct range {
    struct range *next;
    uint32_t offset, bytes;
};

struct allocator {
    struct arena *arena;
    const struct ir_program *program;
    struct register_plan plan;
    ir_value *last_uses;
    struct range **dying;                         /* by the instruction after which they are free */
    struct range *free[MAX_CELLS_OF_A_VALUE + 1]; /* by size */
};

static bool is_load_component(const struct ir_program *program, const struct ir_instr *instr)
{
    return instr->op == IR_RESULT && ir_at(program, instr->sources[0])->op == IR_LOAD;
}

/* A value that a loop uses, and that comes from outside it, must last until the loop's end. */
static void find_last_uses(struct allocator *a)
{
    LIST(ir_value) loops = {0};
    ir_for_each(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        a->last_uses[value] = ir_has_flag(instr, IR_OPENS) ? instr->link : value;
        for (uint32_t i = 0; i < instr->source_count; i++) {
            ir_value source = instr->sources[i];
            if (is_load_component(a->program, ir_at(a->program, source)))
                source = ir_at(a->program, source)->sources[0];
            ir_value use = value;
            for (uint32_t depth = loops.count; depth && loops.items[depth - 1] > source; depth--)
                use = ir_at(a->program, loops.items[depth - 1])->link;
            a->last_uses[source] = MAX(a->last_uses[source], use);
        }
        if (instr->op == IR_LOOP)
            LIST_PUSH(a->arena, loops, value);
        else if (instr->op == IR_END && loops.count && LIST_LAST(loops) == instr->link)
            loops.count--;
    }
}

/* Gives each block and loop its merges. Until allocate_merges(), the offset of each is the `result` or `param` that
 * reads it. */
static void find_merges(struct allocator *a)
{
    ir_for_each(value, a->program) {
        const struct ir_instr *instr = ir_at(a->program, value);
        if (instr->op == IR_LOOP || instr->op == IR_BREAK) {
            struct merges *merges = &a->plan.merges[instr->op == IR_LOOP ? value : instr->link];
            if (!merges->operands)
                *merges =
                    (struct merges){ARENA_NEW(a->arena, struct operand, instr->source_count), instr->source_count};
        } else if (instr->op == IR_PARAM || (instr->op == IR_RESULT && !is_load_component(a->program, instr))) {
            struct merges *merges = &a->plan.merges[instr->sources[0]];
            assert(instr->imm < merges->count && !merges->operands[instr->imm].offset);
            merges->operands[instr->imm].offset = value;
        }
    }
}

/* Registers for `count` values of the kind of `value`, which are free again after the instruction `last_use`. */
static struct operand allocate(struct allocator *a, ir_value value, unsigned count, ir_value last_use)
{
    unsigned bits = ir_at(a->program, value)->bits;
    uint32_t bytes = count * register_bytes(bits);
    assert(count && bytes / sizeof(union cell) <= MAX_CELLS_OF_A_VALUE);
    struct range *range = a->free[bytes / sizeof(union cell)];
    if (range) {
        a->free[bytes / sizeof(union cell)] = range->next;
    } else {
        range = ARENA_NEW(a->arena, struct range, 1);
        *range = (struct range){.offset = a->plan.bytes, .bytes = bytes};
        a->plan.bytes += bytes;
    }
    range->next = a->dying[last_use];
    a->dying[last_use] = range;
    return (struct operand){range->offset, bits, ir_is_uniform(a->plan.lanes[value])};
}

static void free_dying(struct allocator *a, ir_value value)
{
    for (struct range *range; (range = a->dying[value]);) {
        a->dying[value] = range->next;
        range->next = a->free[range->bytes / sizeof(union cell)];
        a->free[range->bytes / sizeof(union cell)] = range;
    }
}

/*
 * A block's result lives in the register that its breaks write. A param has one apart from the register that
 * `continue` writes, so that a loop may swap two params.
 */
static void allocate_merges(struct allocator *a, ir_value opener)
{
    const struct ir_instr *instr = ir_at(a->program, opener);
    const struct merges *merges = &a->plan.merges[opener];
    for (uint32_t i = 0; i < merges->count; i++) {
        ir_value reader = merges->operands[i].offset;
        if (!reader)
            continue;
        merges->operands[i] = allocate(a, reader, 1, instr->op == IR_LOOP ? instr->link : a->last_uses[reader]);
        if (instr->op == IR_BLOCK)
            a->plan.operands[reader] = merges->operands[i];
    }
}

static void allocate_value(struct allocator *a, ir_value value)
{
    const struct ir_instr *instr = ir_at(a->program, value);
    struct operand *operand = &a->plan.operands[value];
    if (instr->op == IR_SUBGROUPS)
        a->plan.outer_bytes = a->plan.bytes;
    if (is_load_component(a->program, instr))
        *operand = operand_component(a->plan.operands[instr->sources[0]], (unsigned)instr->imm);
    else if (instr->op == IR_LOAD)
        *operand = allocate(a, value, ir_access_of(instr).components, a->last_uses[value]);
    else if (ir_has_flag(instr, IR_OPENS) || (instr->bits && instr->op != IR_RESULT && !ir_is_literal(instr)))
        *operand = allocate(a, value, 1, a->last_uses[value]);
    allocate_merges(a, value);
}

struct register_plan interpreter_plan_registers(struct arena *arena, const struct ir_program *program)
{
    uint32_t count = program->code.count;
    struct allocator a = {
        .arena = arena,
        .program = program,
        .plan.lanes = ir_analyze_divergence(arena, program),
        .plan.operands = ARENA_NEW(arena, struct operand, count),
        .plan.merges = ARENA_NEW(arena, struct merges, count),
        .plan.bytes = sizeof(union cell), /* the first cell is zeros, and stands for absent sources */
        .last_uses = ARENA_NEW(arena, ir_value, count),
        .dying = ARENA_NEW(arena, struct range *, count),
    };
    find_last_uses(&a);
    find_merges(&a);

    /* Constants are never freed, since the scan does not visit instruction 0. */
    ir_for_each(value, program)
        if (ir_is_literal(ir_at(program, value)))
            a.plan.operands[value] = allocate(&a, value, 1, IR_NONE);
    a.plan.constant_bytes = a.plan.bytes;

    ir_for_each(value, program) {
        allocate_value(&a, value);
        free_dying(&a, value);
    }
    return a.plan;
}
