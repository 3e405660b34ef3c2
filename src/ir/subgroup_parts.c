/*
 * Runs a subgroup that is wider than a vector. It is cut into parts of SUBGROUP_SIZE invocations, and each instruction
 * is repeated for every part, so that a lane stands for several invocations in lockstep.
 *
 * The parts may go different ways, so control flow becomes predicates, as it becomes masks in the back end. Each part
 * has a variable `live`. All lanes stay active, and a real branch only skips what no invocation needs:
 *
 *     if %c                      %skipping = live and not %c       for each part
 *       store ...        =>      live = live and %c                for each part
 *     end                        if any part has a live lane
 *                                  if live: store ...              for each part
 *                                end
 *                                live = live or %skipping          for each part
 *
 * The result uses variables, and values outside their constructs, so ir_promote_variables() must follow.
 */
#include <spirv/unified1/spirv.h>

#include "ir/divergence.h"
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "ir/shader.h"

enum { MAX_PARTS = MAX_SUBGROUP_SIZE / SUBGROUP_SIZE };

struct node {
    ir_value first_result, next_result; /* the `result`s of a block, a load or an image operation, as a list */
    ir_value waiting[MAX_PARTS];        /* of an `if`, who skips it; of a block, the variables of who has arrived */
    ir_value variables[MAX_PARTS];      /* of a block's result */
    ir_value exit;                      /* the block around a loop */
};

struct splitting {
    struct ir_builder *b;
    const struct ir_program *from;
    const struct ir_divergence *lanes;
    const struct shader_info *info;
    unsigned count;
    struct ir_rewrite parts[MAX_PARTS];
    ir_value live[MAX_PARTS];
    struct node *nodes;
};

#define for_each_part(part, s) for (unsigned part = 0; (part) < (s)->count; (part)++)
#define for_each_result(result, s, value) \
    for (ir_value result = (s)->nodes[value].first_result; (result); (result) = (s)->nodes[result].next_result)

static ir_value is_live(struct splitting *s, unsigned part)
{
    return ir_get(s->b, s->live[part], 1);
}

static ir_value is_any_live(struct splitting *s)
{
    ir_value any = ir_bool(s->b, false);
    for_each_part(part, s) any = ir_or(s->b, any, is_live(s, part));
    return ir_any_lane(s->b, any);
}

/* The last subgroup may reach past the end of the workgroup. */
static void start_parts(struct splitting *s)
{
    struct ir_builder *b = s->b;
    const uint32_t *size = s->info->workgroup_size;
    uint32_t invocations = size[0] * size[1] * size[2];
    ir_value subgroup = ir_nullary(b, IR_BUILT_IN, 32, (union ir_built_in){.name = SpvBuiltInSubgroupId}.imm);
    ir_value index = ir_iadd(b, ir_imul_imm(b, subgroup, s->info->subgroup_size), ir_lane(b));
    for_each_part(part, s)
    {
        ir_rewrite_init(&s->parts[part], b, s->from);
        ir_value exists = ir_ult_imm(b, ir_iadd_imm(b, index, (uint64_t)part * SUBGROUP_SIZE), invocations);
        s->live[part] = ir_variable(b, invocations % s->info->subgroup_size ? exists : ir_bool(b, true));
    }
}

static void open_if(struct splitting *s, ir_value value)
{
    struct ir_builder *b = s->b;
    const struct ir_instr *instr = ir_at(s->from, value);
    for_each_part(part, s)
    {
        ir_value condition = ir_rewritten(&s->parts[part], instr->sources[0]);
        s->nodes[value].waiting[part] = ir_and(b, is_live(s, part), ir_not(b, condition));
        ir_set(b, s->live[part], ir_and(b, is_live(s, part), condition));
    }
    ir_push_if(b, is_any_live(s), (enum ir_branch_hint)instr->imm);
}

static void open_block(struct splitting *s, ir_value block)
{
    for_each_part(part, s)
    {
        s->nodes[block].waiting[part] = ir_variable(s->b, ir_bool(s->b, false));
        for_each_result(result, s, block) s->nodes[result].variables[part] = ir_variable(s->b, IR_NONE);
    }
}

/* Where a part's lanes all leave together, they all take the results, which so stay uniform if they were. */
static void leave_block(struct splitting *s, const struct ir_instr *jump)
{
    struct ir_builder *b = s->b;
    for_each_part(part, s)
    {
        ir_value live = is_live(s, part);
        ir_value takes = s->lanes[jump->link].divergent ? live : ir_any_lane(b, live);
        for_each_result(result, s, jump->link)
        {
            const struct ir_instr *instr = ir_at(s->from, result);
            ir_value variable = s->nodes[result].variables[part];
            ir_value passed = ir_rewritten(&s->parts[part], jump->sources[instr->imm]);
            ir_set(b, variable, ir_select(b, takes, passed, ir_get(b, variable, instr->bits)));
        }
        ir_value arrived = s->nodes[jump->link].waiting[part];
        ir_set(b, arrived, ir_or(b, ir_get(b, arrived, 1), live));
        ir_set(b, s->live[part], ir_bool(b, false));
    }
}

/* The values for a loop's params, part after part. An invocation that has left the loop reads its own no more. */
static ir_value *params_of_parts(struct splitting *s, const struct ir_instr *instr)
{
    ir_value *values = ARENA_NEW(s->b->arena, ir_value, (size_t)s->count * instr->source_count);
    for_each_part(part, s) for (uint32_t i = 0; i < instr->source_count; i++) values[part * instr->source_count + i] =
        ir_rewritten(&s->parts[part], instr->sources[i]);
    return values;
}

static void close_construct(struct splitting *s, ir_value opener)
{
    struct ir_builder *b = s->b;
    const struct node *node = &s->nodes[opener];
    enum ir_op kind = ir_at(s->from, opener)->op;
    if (kind == IR_LOOP) {
        ir_break(b, node->exit);
        ir_pop_loop(b);
        ir_pop_block(b, node->exit);
        return;
    }
    if (kind == IR_IF)
        ir_pop_if(b);
    for_each_part(part, s)
    {
        ir_set(b, s->live[part],
               kind == IR_IF ? ir_or(b, is_live(s, part), node->waiting[part]) : ir_get(b, node->waiting[part], 1));
        for_each_result(result, s, opener) s->parts[part].map[result] =
            ir_get(b, s->nodes[result].variables[part], ir_at(s->from, result)->bits);
    }
}

/* Whether the instruction does no harm in all lanes, if one of them has reached it. It then keeps a uniform value. */
static bool may_run_in_all_lanes(const struct splitting *s, const struct ir_instr *instr)
{
    if (instr->op != IR_LOAD)
        return instr->op == IR_CALL || instr->op == IR_CHECK_BOUNDS || instr->op == IR_GET || instr->op == IR_CLOCK;
    bool has_uniform_base = ir_is_uniform(s->lanes[instr->sources[IR_BASE]]);
    return ir_access_of(instr).flags & IR_ACCESS_SAFE ||
           (has_uniform_base && (instr->sources[IR_LIMIT] || ir_is_uniform(s->lanes[instr->sources[IR_OFFSET]])));
}

static void copy_guarded(struct splitting *s, unsigned part, ir_value value)
{
    struct ir_builder *b = s->b;
    const struct ir_instr *instr = ir_at(s->from, value);
    bool needs_guard = !ir_is_speculable(instr) && instr->op != IR_VARIABLE && instr->op != IR_FENCE;
    if (needs_guard)
        ir_push_if(b, may_run_in_all_lanes(s, instr) ? ir_any_lane(b, is_live(s, part)) : is_live(s, part),
                   IR_BRANCH_LIKELY);
    ir_copy(&s->parts[part], value);
    for_each_result(result, s, value) ir_copy(&s->parts[part], result);
    if (needs_guard)
        ir_pop_if(b);
}

static void copy_for_part(struct splitting *s, unsigned part, ir_value value)
{
    struct ir_builder *b = s->b;
    const struct ir_instr *instr = ir_at(s->from, value);
    ir_value *copy = &s->parts[part].map[value];
    union ir_built_in built_in = {.imm = instr->imm};
    built_in.part = part;
    switch (instr->op) {
    case IR_RESULT: break;
    case IR_PART: *copy = ir_u32(b, part); break;
    case IR_FROM_PART: *copy = ir_rewritten(&s->parts[instr->imm], instr->sources[0]); break;
    case IR_ACTIVE: *copy = is_live(s, part); break;
    case IR_BUILT_IN: *copy = ir_nullary(b, IR_BUILT_IN, instr->bits, built_in.imm); break;
    case IR_PARAM:
        *copy = IR_EMIT(b, IR_PARAM, instr->bits,
                        (uint64_t)part * ir_at(s->from, instr->sources[0])->source_count + instr->imm,
                        s->parts[0].map[instr->sources[0]]);
        break;
    default: copy_guarded(s, part, value);
    }
    if (instr->op == IR_ADDRESS_OF && (union ir_place){.imm = instr->imm}.region == REGION_PRIVATE)
        *copy = ir_iadd_imm(b, *copy, (uint64_t)part * s->info->private_bytes);
}

static void rewrite_instr(struct splitting *s, ir_value value)
{
    struct ir_builder *b = s->b;
    const struct ir_instr *instr = ir_at(s->from, value);
    switch (instr->op) {
    case IR_IF: open_if(s, value); break;
    case IR_BLOCK: open_block(s, value); break;
    case IR_BREAK: leave_block(s, instr); break;
    case IR_END: close_construct(s, instr->link); break;
    case IR_LOOP:
        s->nodes[value].exit = ir_push_block(b);
        s->parts[0].map[value] = ir_push_loop(b, s->count * instr->source_count, params_of_parts(s, instr));
        break;
    case IR_CONTINUE:
        ir_break_if(b, ir_not(b, is_any_live(s)), s->nodes[instr->link].exit);
        ir_continue_with(b, s->count * instr->source_count, params_of_parts(s, instr));
        break;
    case IR_BARRIER:
        ir_push_if(b, is_any_live(s), IR_BRANCH_LIKELY);
        ir_copy(&s->parts[0], value);
        ir_pop_if(b);
        break;
    default: for_each_part(part, s) copy_for_part(s, part, value);
    }
}

struct ir_program ir_repeat_for_parts(struct arena *arena, const struct ir_program *program, struct shader_info *info)
{
    assert(info->subgroup_parts > 1 && info->subgroup_parts <= MAX_PARTS);
    struct ir_builder b;
    ir_builder_init(&b, arena, program->width);
    struct splitting s = {.b = &b,
                          .from = program,
                          .lanes = ir_analyze_divergence(arena, program),
                          .info = info,
                          .count = info->subgroup_parts,
                          .nodes = ARENA_NEW(arena, struct node, program->code.count)};
    ir_for_each_reverse(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_RESULT) {
            s.nodes[value].next_result = s.nodes[instr->sources[0]].first_result;
            s.nodes[instr->sources[0]].first_result = value;
        }
    }
    start_parts(&s);
    ir_for_each(value, program)
        if (!ir_is_literal(ir_at(program, value)) && ir_at(program, value)->op != IR_NOP)
            rewrite_instr(&s, value);
    if (info->private_bytes > MAX_PRIVATE_BYTES / s.count)
        arena_fail(arena, ARENA_TOO_LARGE);
    info->private_bytes *= s.count;
    return b.program;
}
