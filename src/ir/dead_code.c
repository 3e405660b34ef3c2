/*
 * Drops what no effect depends on: values, whole constructs, and single results and params.
 * A result or param that can only be one value becomes that value.
 *
 *     %1 = block
 *       if %c                      if %c
 *         store ...                  store ...
 *         break %1, %a, %b   =>    end
 *       end                        use %a
 *       break %1, %a, %d
 *     end
 *     use (result %1, 0)
 *
 * This is mark and sweep. Marking starts at the instructions with effects, and follows sources and enclosing
 * constructs. A "merge" is a result of a block or a param of a loop: what other IRs call a phi.
 */
#include "ir/passes.h"
#include "ir/rewrite.h"

struct node {
    ir_value parent;
    ir_value same_as;   /* of a trivial merge: the value that replaces it */
    ir_value next_jump; /* of an opener, its first jump; of a jump, the next one to the same place */
    ir_value next_loop; /* the same for the loops directly inside a construct */
    ir_value first_loop;
    uint32_t *slots; /* of a block or loop, for each result or param: 0 if dead, else 1 + its new number */
    uint32_t slot_count;
    bool live;
};

struct sweep {
    struct arena *arena;
    const struct ir_program *from;
    struct node *nodes;
    LIST(ir_value) work, sources;
};

static ir_value resolve(const struct sweep *s, ir_value value)
{
    while (s->nodes[value].same_as)
        value = s->nodes[value].same_as;
    return value;
}

static bool is_merge(const struct sweep *s, const struct ir_instr *instr)
{
    return instr->op == IR_PARAM || (instr->op == IR_RESULT && ir_at(s->from, instr->sources[0])->op == IR_BLOCK);
}

static void link_nodes(struct sweep *s)
{
    ir_value parent = IR_NONE;
    ir_for_each(value, s->from) {
        const struct ir_instr *instr = ir_at(s->from, value);
        struct node *node = &s->nodes[value];
        node->parent = parent;
        if (instr->op == IR_LOOP) {
            node->slot_count = instr->source_count;
            node->next_loop = s->nodes[parent].first_loop;
            s->nodes[parent].first_loop = value;
        }
        if (ir_has_flag(instr, IR_OPENS)) {
            parent = value;
        } else if (instr->op == IR_END) {
            struct node *opener = &s->nodes[instr->link];
            opener->slots = ARENA_NEW(s->arena, uint32_t, opener->slot_count);
            parent = opener->parent;
        } else if (ir_is_jump(instr)) {
            node->next_jump = s->nodes[instr->link].next_jump;
            s->nodes[instr->link].next_jump = value;
            s->nodes[instr->link].slot_count = instr->source_count;
        }
    }
}

/*
 * Returns the one value that a merge can have, or IR_NONE. Undefs and the merge itself do not count. The value must be
 * defined before the construct, or it would not be visible where the merge is used.
 */
static ir_value only_value(const struct sweep *s, ir_value merge)
{
    const struct ir_instr *instr = ir_at(s->from, merge);
    ir_value opener = instr->sources[0];
    ir_value undef = IR_NONE;
    ir_value only = instr->op == IR_PARAM ? resolve(s, ir_at(s->from, opener)->sources[instr->imm]) : IR_NONE;
    for (ir_value jump = s->nodes[opener].next_jump; jump; jump = s->nodes[jump].next_jump) {
        ir_value value = resolve(s, ir_at(s->from, jump)->sources[instr->imm]);
        if (ir_at(s->from, value)->op == IR_UNDEF)
            undef = value;
        else if (only && value != only && value != merge)
            return IR_NONE;
        else if (!only)
            only = value;
    }
    if (!only)
        return undef;
    return only < opener || ir_is_literal(ir_at(s->from, only)) ? only : IR_NONE;
}

static void find_trivial_merges(struct sweep *s)
{
    for (bool changed = true; changed;) {
        changed = false;
        ir_for_each(value, s->from) {
            if (is_merge(s, ir_at(s->from, value)) && !s->nodes[value].same_as) {
                s->nodes[value].same_as = only_value(s, value);
                changed |= s->nodes[value].same_as != IR_NONE;
            }
        }
    }
}

static void mark(struct sweep *s, ir_value value)
{
    value = resolve(s, value);
    if (value && !s->nodes[value].live) {
        s->nodes[value].live = true;
        if (!ir_is_literal(ir_at(s->from, value)))
            LIST_PUSH(s->arena, s->work, value);
    }
}

/* Marks all that a live instruction depends on. A jump's source is live only if the merge that receives it is. */
static void mark_needs(struct sweep *s, ir_value value)
{
    const struct ir_instr *instr = ir_at(s->from, value);
    const struct node *node = &s->nodes[value];
    mark(s, node->parent);
    if (ir_has_flag(instr, IR_OPENS)) {
        for (ir_value jump = node->next_jump; jump; jump = s->nodes[jump].next_jump)
            mark(s, jump);

        /* No code follows a loop in its construct, so without the loop the construct would not end in a jump. */
        for (ir_value loop = node->first_loop; loop; loop = s->nodes[loop].next_loop)
            mark(s, loop);
    }
    if (is_merge(s, instr)) {
        ir_value opener = instr->sources[0];
        assert(instr->imm < s->nodes[opener].slot_count);
        s->nodes[opener].slots[instr->imm] = 1;
        if (instr->op == IR_PARAM)
            mark(s, ir_at(s->from, opener)->sources[instr->imm]);
        for (ir_value jump = s->nodes[opener].next_jump; jump; jump = s->nodes[jump].next_jump)
            mark(s, ir_at(s->from, jump)->sources[instr->imm]);
    }
    if (instr->op != IR_LOOP && !ir_is_jump(instr))
        for (uint32_t i = 0; i < instr->source_count; i++)
            mark(s, instr->sources[i]);
}

static void mark_live(struct sweep *s)
{
    /* A variable that nothing reads needs no writes. */
    bool *is_read = ARENA_NEW(s->arena, bool, s->from->code.count);
    ir_for_each_reverse(value, s->from)
        if (ir_at(s->from, value)->op == IR_GET)
            is_read[ir_at(s->from, value)->sources[0]] = true;

    ir_for_each(value, s->from) {
        const struct ir_instr *instr = ir_at(s->from, value);
        if (instr->op == IR_SET && !is_read[instr->sources[0]])
            continue;
        if (instr->op == IR_SET_OUTPUT && ir_at(s->from, resolve(s, instr->sources[1]))->op == IR_UNDEF)
            continue;
        if (ir_has_effect(instr))
            mark(s, value);
    }
    while (s->work.count)
        mark_needs(s, s->work.items[--s->work.count]);
}

/* Gives the live results or params of a construct consecutive numbers. */
static void number_slots(struct node *opener)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < opener->slot_count; i++)
        if (opener->slots[i])
            opener->slots[i] = ++count;
}

/* True for a break at the end of an `if` that would reach the same block by falling through. */
static bool is_needless_break(const struct sweep *s, ir_value jump)
{
    const struct ir_instr *instr = ir_at(s->from, jump);
    const struct ir_instr *parent = ir_at(s->from, s->nodes[jump].parent);
    if (instr->op != IR_BREAK || parent->op != IR_IF || s->sources.count)
        return false;
    ir_value next = parent->link + 1;
    while (!s->nodes[next].live || ir_is_literal(ir_at(s->from, next))) {
        if (ir_at(s->from, next)->op == IR_END && s->nodes[ir_at(s->from, next)->link].live)
            return false;
        next++;
    }
    return ir_at(s->from, next)->op == IR_BREAK && ir_at(s->from, next)->link == instr->link;
}

static void copy_live(struct sweep *s, struct ir_rewrite *rewrite, ir_value value)
{
    const struct ir_instr *instr = ir_at(s->from, value);
    if (ir_has_flag(instr, IR_OPENS))
        number_slots(&s->nodes[value]);
    const uint32_t *slots = instr->op == IR_LOOP ? s->nodes[value].slots
                            : ir_is_jump(instr)  ? s->nodes[instr->link].slots
                                                 : NULL;
    s->sources.count = 0;
    for (uint32_t i = 0; i < instr->source_count; i++)
        if (!slots || slots[i])
            LIST_PUSH(s->arena, s->sources, ir_rewritten(rewrite, resolve(s, instr->sources[i])));

    if (is_merge(s, instr))
        rewrite->map[value] = ir_emit(rewrite->b, instr->op, instr->bits,
                                      s->nodes[instr->sources[0]].slots[instr->imm] - 1, 1, s->sources.items);
    else if (!is_needless_break(s, value))
        ir_copy_with(rewrite, value, s->sources.count, s->sources.items);
}

struct ir_program ir_remove_dead_code(struct arena *arena, const struct ir_program *program)
{
    struct sweep s = {.arena = arena, .from = program, .nodes = ARENA_NEW(arena, struct node, program->code.count)};
    link_nodes(&s);
    find_trivial_merges(&s);
    mark_live(&s);

    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        ir_value owner = instr->op == IR_END ? instr->link : value;
        bool runs_once = ir_at(program, owner)->op == IR_LOOP && !s.nodes[owner].next_jump;
        if (s.nodes[owner].live && !runs_once)
            copy_live(&s, &rewrite, value);
    }
    return b.program;
}
