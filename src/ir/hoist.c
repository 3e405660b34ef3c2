/*
 * Moves values out of the loops that they do not depend on. Programs loop over their work, so this also takes
 * what is fixed for a whole draw out of the shader.
 *
 *     loop                         %2 = fmul %a, %b
 *       %2 = fmul %a, %b    =>     loop
 *       use %2                       use %2
 *     end                          end
 */
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "util/tuning.h"

struct motion {
    ir_value before;            /* the loop that it moves in front of, or IR_NONE */
    ir_value first, last, next; /* what moves in front of a loop, as a list */
    uint32_t branches_before;   /* how many `if`s come before it */
    uint32_t hoisted;           /* of a loop: how many values have moved in front of it */
};

/* Returns the position after which all sources are available. A hoisted source is ready just before its loop. */
static ir_value ready_at(const struct ir_program *program, const struct motion *motions, const struct ir_instr *instr)
{
    ir_value ready = IR_NONE;
    for (uint32_t i = 0; i < instr->source_count; i++) {
        ir_value source = instr->sources[i];
        if (!ir_is_literal(ir_at(program, source)))
            ready = MAX(ready, motions[source].before ? motions[source].before - 1 : source);
    }
    return ready;
}

static void move_before(struct motion *motions, ir_value value, ir_value loop)
{
    motions[value].before = loop;
    *(motions[loop].last ? &motions[motions[loop].last].next : &motions[loop].first) = value;
    motions[loop].last = value;
    motions[loop].hoisted++;
}

static bool is_loop(const struct ir_instr *opener)
{
    return opener->op == IR_LOOP || opener->op == IR_SUBGROUPS;
}

/*
 * A hoisted value is live through every branch of its loop, and LLVM's time grows with the product of the two. So the
 * more branches a loop has, the fewer values leave it. Those are the earliest, which are the likeliest to be needed.
 */
static bool has_room(const struct ir_program *program, const struct motion *motions, ir_value loop)
{
    uint64_t branches = motions[ir_at(program, loop)->link].branches_before - motions[loop].branches_before;
    return motions[loop].hoisted * branches * branches < TUNE_HOISTING_BUDGET;
}

/* Nothing is hoisted out of an unlikely branch, because it would then be computed when it is seldom needed. */
static struct motion *plan_motions(struct arena *arena, const struct ir_program *program)
{
    struct motion *motions = ARENA_NEW(arena, struct motion, program->code.count);
    ir_for_each(value, program)
        motions[value].branches_before = motions[value - 1].branches_before + (ir_at(program, value - 1)->op == IR_IF);

    LIST(ir_value) open = {0};
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (is_loop(instr) || ir_is_unlikely(instr)) {
            LIST_PUSH(arena, open, value);
        } else if (instr->op == IR_END && open.count && LIST_LAST(open) == instr->link) {
            open.count--;
        } else if (ir_is_speculable(instr) && !ir_is_literal(instr)) {
            /* Find the outermost loop that starts after the sources are ready, with no unlikely branch in between. */
            ir_value ready = ready_at(program, motions, instr);
            ir_value loop = IR_NONE;
            for (uint32_t i = open.count; i && open.items[i - 1] > ready && is_loop(ir_at(program, open.items[i - 1]));
                 i--)
                loop = open.items[i - 1];
            if (loop && has_room(program, motions, loop))
                move_before(motions, value, loop);
        }
    }
    return motions;
}

struct ir_program ir_hoist_invariants(struct arena *arena, const struct ir_program *program)
{
    const struct motion *motions = plan_motions(arena, program);
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        for (ir_value moved = motions[value].first; moved; moved = motions[moved].next)
            ir_copy(&rewrite, moved);
        if (!motions[value].before)
            ir_copy(&rewrite, value);
    }
    return b.program;
}
