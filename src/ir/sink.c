/*
 * Schedules for register pressure, by moving values down to their first use. LLVM keeps the order that it is given, and
 * a shader's order is its author's: it often unpacks or interpolates everything at its top.
 *
 *     %1 = ffma %d, %w, %v                 ...
 *     ...                                  if %c
 *     if %c                        =>        %1 = ffma %d, %w, %v
 *       use %1                               use %1
 *     end                                  end
 *
 * Moving a value frees its register in between, but keeps its sources alive instead. So each value has a price, in
 * vector registers, for putting it off. A uniform source is free, because it is read from memory anyway. A varying one
 * costs a register, which all its users share; if it moves too, it passes on its own price instead. A value moves if
 * its price is below the one register that it frees. Along a sum the prices add up, so a long sum is cut into pieces
 * and does not keep all its terms alive.
 *
 * A value that only an unlikely branch uses moves into that branch at any price. Nothing moves into a loop.
 */
#include "ir/divergence.h"
#include "ir/passes.h"
#include "ir/rewrite.h"

enum { ONE_REGISTER = 1 << 12 };

struct placement {
    ir_value parent; /* the construct that holds it */
    uint32_t use_count, price;
    ir_value first_use, last_use; /* where those will be, once they have moved themselves */
    ir_value before;              /* the instruction that it moves in front of, or IR_NONE */
    ir_value first, next;         /* what moves in front of an instruction, as a list */
};

/* Loads for each lane stay where they are, so that their latency is hidden. */
static bool may_move(const struct ir_divergence *lanes, const struct ir_instr *instr, ir_value value)
{
    bool is_scattered = instr->op == IR_LOAD && (!ir_is_uniform(lanes[value]) || ir_access_of(instr).components > 1);
    return ir_is_speculable(instr) && !ir_is_literal(instr) && instr->op != IR_RESULT && !is_scattered;
}

static void find_parents_and_uses(const struct ir_program *program, struct placement *places)
{
    ir_value parent = IR_NONE;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        places[value].parent = parent;
        if (ir_has_flag(instr, IR_OPENS))
            parent = value;
        else if (instr->op == IR_END)
            parent = places[instr->link].parent;
        for (uint32_t i = 0; i < instr->source_count; i++)
            places[instr->sources[i]].use_count++;
    }
}

/* Divisions and square roots take long, so they too keep their distance from their uses. */
static void find_prices(const struct ir_program *program, const struct ir_divergence *lanes, struct placement *places)
{
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        bool is_slow = instr->op == IR_FDIV || instr->op == IR_FSQRT;
        uint32_t price = may_move(lanes, instr, value) && !is_slow ? 0 : ONE_REGISTER;
        for (uint32_t i = 0; i < instr->source_count && price < ONE_REGISTER; i++) {
            const struct placement *source = &places[instr->sources[i]];
            if (lanes[instr->sources[i]].kind == IR_LANES_VARYING)
                price += (uint32_t)divide_up(source->price, source->use_count);
        }
        /* A vector that becomes a scalar, as in a vote, frees more than it takes. */
        places[value].price = price && lanes[value].kind != IR_LANES_VARYING ? ONE_REGISTER : MIN(price, ONE_REGISTER);
    }
}

/* Returns the last place from which the value reaches all its uses, or IR_NONE if it is better off where it is. */
static ir_value choose_place(const struct ir_program *program, const struct placement *places, ir_value value)
{
    const struct placement *own = &places[value];
    ir_value place = own->first_use;
    bool is_unlikely = false;
    for (ir_value opener = places[place].parent; opener != own->parent; opener = places[opener].parent) {
        const struct ir_instr *construct = ir_at(program, opener);
        bool stays_outside =
            construct->link < own->last_use || construct->op == IR_LOOP || construct->op == IR_SUBGROUPS;
        place = stays_outside ? opener : place;
        is_unlikely = !stays_outside && (is_unlikely || ir_is_unlikely(construct));
    }
    return own->price < ONE_REGISTER || is_unlikely ? place : IR_NONE;
}

/* Goes backward, so that users are placed before their sources, and each list comes out in the program's order. */
static void choose_places(const struct ir_program *program, const struct ir_divergence *lanes, struct placement *places)
{
    ir_for_each_reverse(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        struct placement *own = &places[value];
        if (own->first_use && may_move(lanes, instr, value) && (own->before = choose_place(program, places, value))) {
            own->next = places[own->before].first;
            places[own->before].first = value;
        }
        ir_value position = own->before ? own->before : value;
        for (uint32_t i = 0; i < instr->source_count; i++) {
            struct placement *source = &places[instr->sources[i]];
            source->first_use = source->first_use ? MIN(source->first_use, position) : position;
            source->last_use = MAX(source->last_use, position);
        }
    }
}

struct ir_program ir_sink_values(struct arena *arena, const struct ir_program *program)
{
    const struct ir_divergence *lanes = ir_analyze_divergence(arena, program);
    struct placement *places = ARENA_NEW(arena, struct placement, program->code.count);
    find_parents_and_uses(program, places);
    find_prices(program, lanes, places);
    choose_places(program, lanes, places);

    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        for (ir_value moved = places[value].first; moved; moved = places[moved].next)
            ir_copy(&rewrite, moved);
        if (!places[value].before)
            ir_copy(&rewrite, value);
    }
    return b.program;
}
