/*
 * Unrolls small innermost loops with a constant trip count.
 *
 *     %1 = loop 0
 *       %i = param %1, 0
 *       if (ule 2, %i) break      =>    store 0
 *       store %i                        store 1
 *       continue (iadd %i, 1)
 *     end
 *
 * The body is peeled as often as the count says, and the builder folds the tests away. The loop itself follows the
 * copies, where it is unreachable if the count was right, so a wrong count costs speed and nothing else.
 */
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "util/tuning.h"

enum {
    MAX_TEST_DEPTH = 4,
};

struct induction_variable {
    ir_value param;
    uint64_t value;
};

/* Evaluates an expression of constants and one param of the loop. The first param that it meets becomes the counter. */
static bool evaluate(const struct ir_program *program, ir_value loop, ir_value value,
                     struct induction_variable *counter, unsigned depth, uint64_t *result)
{
    const struct ir_instr *instr = ir_at(program, value);
    if (instr->op == IR_PARAM && instr->sources[0] == loop && !counter->param) {
        const struct ir_instr *first = ir_at(program, ir_at(program, loop)->sources[instr->imm]);
        if (first->op == IR_CONST)
            *counter = (struct induction_variable){value, first->imm};
    }
    *result = value == counter->param ? counter->value : instr->imm;
    if (value == counter->param || instr->op == IR_CONST)
        return true;
    if (!ir_has_flag(instr, IR_FOLDS) || depth == MAX_TEST_DEPTH)
        return false;

    uint64_t sources[4];
    for (uint32_t i = 0; i < instr->source_count; i++)
        if (!evaluate(program, loop, instr->sources[i], counter, depth + 1, &sources[i]))
            return false;
    unsigned source_bits = ir_at(program, instr->sources[instr->source_count - 1])->bits;
    *result = ir_fold(instr->op, instr->bits, source_bits, instr->imm, sources);
    return true;
}

/* Simulates the counter, and returns in which iteration, from 1, `test` first holds. Returns 0 if that is unknown. */
static uint32_t trips_until(const struct ir_program *program, ir_value loop, ir_value test)
{
    const struct ir_instr *back_edge = ir_at(program, ir_last_in(program, loop));
    struct induction_variable counter = {0};
    for (uint32_t trips = 1; trips <= TUNE_UNROLL_MAX_TRIPS + 1; trips++) {
        uint64_t done, next;
        if (!evaluate(program, loop, test, &counter, 0, &done) || !counter.param)
            return 0;
        if (done)
            return trips;
        if (!evaluate(program, loop, back_edge->sources[ir_at(program, counter.param)->imm], &counter, 0, &next))
            return 0;
        counter.value = next;
    }
    return 0;
}

/*
 * Returns how many copies of the body to make, or 0 to leave the loop alone. A loop that indexes an array has a budget
 * of its own, because unrolling may let the array live in registers.
 */
static uint32_t trips_to_unroll(const struct ir_program *program, ir_value loop)
{
    if (ir_at(program, ir_last_in(program, loop))->op != IR_CONTINUE)
        return 0;
    uint32_t trips = 0;
    uint32_t cost = 0;
    uint32_t budget = TUNE_UNROLL_BUDGET;
    uint32_t open_ifs = 0;
    for (ir_value value = loop + 1; value < ir_at(program, loop)->link; value++) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_LOOP || instr->op == IR_BARRIER || instr->op == IR_SUBGROUPS)
            return 0;
        if (instr->op == IR_IF && !open_ifs++ && !trips) {
            const struct ir_instr *last = ir_at(program, ir_last_in(program, value));
            if (last->op == IR_BREAK && last->link < loop)
                trips = trips_until(program, loop, instr->sources[0]);
        }
        if (instr->op == IR_END && ir_at(program, instr->link)->op == IR_IF)
            open_ifs--;
        if ((instr->op == IR_GET || instr->op == IR_SET) && !ir_is_literal(ir_at(program, instr->sources[1])))
            budget = TUNE_UNROLL_BUDGET_FOR_ARRAYS;
        if (instr->op == IR_IMAGE)
            cost += TUNE_UNROLL_IMAGE_COST;
        else if (instr->bits && !ir_is_literal(instr) && instr->op != IR_PARAM && instr->op != IR_RESULT)
            cost += instr->op == IR_MATH ? 16 : 1;
    }
    return (trips - 1) * (uint64_t)cost <= budget ? trips : 0;
}

static void unroll(struct ir_rewrite *rewrite, ir_value loop, uint32_t trips)
{
    assert(ir_at(rewrite->from, loop)->op == IR_LOOP);
    const struct ir_instr *opener = ir_at(rewrite->from, loop);
    size_t size = opener->source_count * sizeof(ir_value);
    ir_value *params = arena_copy(rewrite->b->arena, ir_rewritten_sources(rewrite, loop), size);
    for (uint32_t trip = 0; trip < trips; trip++) {
        for (ir_value value = loop + 1; value < opener->link; value++) {
            const struct ir_instr *instr = ir_at(rewrite->from, value);
            if (instr->op == IR_PARAM)
                rewrite->map[value] = params[instr->imm];
            else if (instr->op == IR_CONTINUE)
                params = arena_copy(rewrite->b->arena, ir_rewritten_sources(rewrite, value), size);
            else
                ir_copy(rewrite, value);
        }
    }
    ir_copy_with(rewrite, loop, opener->source_count, params);
}

struct ir_program ir_unroll_loops(struct arena *arena, const struct ir_program *program, bool *changed)
{
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    *changed = false;
    ir_for_each(value, program) {
        uint32_t trips = ir_at(program, value)->op == IR_LOOP ? trips_to_unroll(program, value) : 0;
        if (trips)
            unroll(&rewrite, value, trips);
        else
            ir_copy(&rewrite, value);
        *changed |= trips > 0;
    }
    return b.program;
}
